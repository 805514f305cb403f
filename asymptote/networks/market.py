"""Matrix Market files.

SciPy reads the array form. It would refuse many coordinate files of the network collections, whose
banner is misspelt, missing, or untrue to the columns.
"""

import io
import re
from array import array

import numpy as np

from asymptote.errors import InputError
from asymptote.networks.graph import MOST_NODES, Pairs
from asymptote.networks.numerals import NUMBER, whole
from asymptote.networks.objects import matrix_pairs
from asymptote.networks.table import Row, Table
from asymptote.networks.weights import Edges, by_weight

BANNER = re.compile(rb"^[ \t]*%+[ \t]*Matrix ?Market[ \t]+(?:matrix|vector)\b.*", re.I | re.M)


def market_pairs(table: Table, edges: Edges | None) -> Pairs:
    banner = BANNER.search(table.data[:65536])
    words = set(banner[0].decode().lower().split()) if banner else set()
    if other := words & {"vector", "complex", "hermitian", "skew-symmetric"}:
        raise table.error(1, f"Matrix Market's '{min(other)}' is not read; save a real matrix")
    if "array" in words:
        from scipy.io import mmread

        try:
            return matrix_pairs(mmread(io.BytesIO(table.data)), str(table.path), edges)
        except (ValueError, OverflowError) as error:
            raise InputError(f"{table.path}: this is not valid Matrix Market: {error}") from None
    size, count = _size(table)
    if len(table.head) < 2:
        raise InputError(f"{table.path}: there are no edges")
    first = table.head[1]
    width = min(len(first.fields), 3)
    kinds = dict(enumerate(["i8", "i8", "f8"][:width]))
    entries = table.columns(first, kinds) if width > 1 else None
    if entries is None or not np.isfinite(entries[-1]).all():
        entries = _entries(table, first, size)
    rows, columns = entries[0] - 1, entries[1] - 1
    outside = (rows < 0) | (rows >= size) | (columns < 0) | (columns >= size)
    if outside.any():
        line = table.line_of(first, int(outside.argmax()))
        raise table.error(line, f"rows and columns are numbered from 1 to {size}")
    if len(rows) != count:
        raise table.error(
            table.head[0].line, f"the size line gives {count} entries but the file has {len(rows)}"
        )
    values = entries[2] if width == 3 else np.ones(count, dtype=np.int8)
    notes = ["Ignored the columns after the third."] if len(first.fields) > 3 else []
    directed = bool(words) and "symmetric" not in words
    if not words:
        notes.append("There is no banner, so took the entries as undirected.")
    pairs = Pairs("a Matrix Market file", size, rows, columns, directed, notes)
    return by_weight(pairs, values, edges, lambda i: table.place(table.line_of(first, i)))


def has_size_line(table: Table) -> bool:
    """Whether the first row can be one, and not an edge."""
    sizes = [whole(field) or 0 for field in table.head[0].fields]
    if len(sizes) != 3 or max(sizes[:2]) < 2:
        return False
    return sizes[0] == sizes[1] or sizes[2] == sum(1 for _ in table.rows()) - 1


def _size(table: Table) -> tuple[int, int]:
    line, fields = table.head[0]
    sizes = [size for field in fields if (size := whole(field)) is not None and size >= 0]
    if len(sizes) != 3 or len(fields) != 3:
        raise table.error(line, "expected Matrix Market's size line: rows, columns and entries")
    if sizes[0] != sizes[1]:
        raise table.error(line, f"an adjacency matrix is square, not {sizes[0]} by {sizes[1]}")
    if sizes[0] > MOST_NODES:
        raise table.error(line, f"there are more than {MOST_NODES} nodes")
    return sizes[0], sizes[2]


def _entries(table: Table, first: Row, size: int) -> list[np.ndarray]:
    ends, values = array("q"), array("d")
    width = max(len(first.fields), 2)
    for line, fields in table.rows(first.line):
        if len(fields) != width or not all(map(NUMBER.fullmatch, fields[:3])):
            raise table.error(line, f"expected an entry of {width} numbers")
        for field in fields[:2]:
            end = whole(field)
            if end is None or not 1 <= end <= size:
                raise table.error(line, f"rows and columns are numbered from 1 to {size}")
            ends.append(end)
        values.append(float(fields[2]) if width > 2 else 1)
    return [np.array(ends[::2]), np.array(ends[1::2]), np.array(values)]
