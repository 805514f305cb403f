"""Pajek files.

NetworkX's reader takes edges for vertices where not all of these are listed, merges vertices with
one label, and takes edges that follow an empty list of arcs for arcs. So it is not used.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from asymptote.errors import InputError
from asymptote.networks.graph import Pairs
from asymptote.networks.numerals import NUMBER, whole
from asymptote.networks.weights import Edges, by_weight

_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")


def _rows(path: Path, data: bytes) -> Iterator[tuple[str, int, list[str]]]:
    """Each with its section and its line. The first is the number of vertices."""
    section, networks, aside = "", 0, False
    for line, text in enumerate(data.decode().split("\n"), 1):
        if heading := re.match(r"\s*\*\s*(\w*)", text):
            section = heading[1].lower()
            aside = section in _OTHER_OBJECTS or (aside and section != "network")
            if section == "vertices" and not aside:
                networks += 1
                if networks > 1:
                    raise InputError(f"{path}, line {line}: a second network begins; save one")
                yield section, line, text[heading.end() :].split()
            elif not aside and section not in (*_LINKS, "network"):
                raise InputError(f"{path}, line {line}: Pajek's *{heading[1]} is not read")
        elif section in _LINKS and not aside and (fields := text.partition("%")[0].split()):
            yield section, line, fields


def pajek_pairs(path: Path, data: bytes, edges: Edges | None) -> Pairs:
    rows = _rows(path, data)
    section, line, fields = next(rows, ("", 1, []))
    if section != "vertices" or not fields or not (size := whole(fields[0])):
        raise InputError(f"{path}, line {line}: expected *Vertices and their number")
    listed, matrix_rows = [], 0
    for section, line, fields in rows:
        ends = [(fields[0], other) for other in fields[1:]]
        weights = ["1"] * len(ends)
        if section == "matrix":
            matrix_rows += 1
            if len(fields) != size:
                raise InputError(f"{path}, line {line}: a row of the matrix needs {size} entries")
            columns = [i for i, x in enumerate(fields) if not re.fullmatch(r"0\.?0*", x)]
            ends = [(str(matrix_rows), str(i + 1)) for i in columns]
            weights = [fields[i] for i in columns]
        elif not section.endswith("list"):
            ends = ends[:1] or [(fields[0], "")]
            weights = [x for x in fields[2:3] if NUMBER.fullmatch(x)] or ["1"]
        for pair, weight in zip(ends, weights, strict=True):
            tail, head = (whole(end) or 0 for end in pair)
            if not (0 < tail <= size and 0 < head <= size and NUMBER.fullmatch(weight)):
                raise InputError(f"{path}, line {line}: expected vertices from 1 to {size}")
            listed.append((tail - 1, head - 1, float(weight), line, section.startswith("edges")))
    table = np.array(listed).reshape(-1, 5)
    if directed := not table[:, 4].all():  # among arcs, an edge stands for two
        table = np.concatenate([table, table[table[:, 4] > 0][:, [1, 0, 2, 3, 4]]])
    pairs = Pairs("a Pajek file", size, table[:, 0].astype(int), table[:, 1].astype(int), directed)
    return by_weight(pairs, table[:, 2], edges, lambda i: f"{path}, line {table[i, 3]:.0f}")
