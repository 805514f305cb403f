"""The ends of an edge list's rows, as nodes numbered from 0."""

import re
from array import array

import numpy as np

from asymptote.networks import titles as titled
from asymptote.networks.heading import Heading
from asymptote.networks.lookalikes import OVERRIDE
from asymptote.networks.numerals import GROUPED, MISSING, NUMBER, TWO_READINGS, whole
from asymptote.networks.table import SEVERAL_NUMBERS, Table, counted

Numbered = tuple[int, np.ndarray, np.ndarray]  # the count of nodes, the tails and the heads
BROKEN_ID = re.compile(r"[(\[]?\d+[,;:)\]]|[(\[]\d+|\d+(?:[,;]\d+)+")
_ROUNDED_ID = re.compile(r"\d(?:[.,]\d{1,5})?E\+[1-9]\d")


def by_id(tails: np.ndarray, heads: np.ndarray) -> Numbered:
    """Number the nodes in the order of their ids, in memory that grows with the edges only."""
    count = len(tails)
    if min(tails.min(), heads.min()) >= 0 and (top := max(tails.max(), heads.max())) < 4 * count:
        seen = np.zeros(top + 1, dtype=bool)
        seen[tails] = seen[heads] = True
        ranks = np.cumsum(seen, dtype=np.int32) - 1
        return int(ranks[-1]) + 1, ranks[tails], ranks[heads]
    ids = np.concatenate([tails, heads])
    order = ids.argsort()
    ids = ids[order]
    new = ids[1:] != ids[:-1]
    del ids
    ranks = np.zeros(2 * count, dtype=np.int32)
    ranks[order[1:]] = np.cumsum(new, dtype=np.int32)
    return int(np.count_nonzero(new)) + 1, ranks[:count], ranks[count:]


def by_name(table: Table, heading: Heading, notes: list[str]) -> tuple[Numbered, list[int]]:
    """Also the rows that name one node and no edge. They stand as self-loops."""
    first, ends = heading.first, heading.ends
    ragged = heading.chosen or bool(heading.certain and table.delimiter)
    widest = max(len(heading.titles), len(first.fields))
    index: dict[str, int] = {}
    lines, listed = array("q"), array("i")
    width, needed = len(first.fields), max(ends) + 1
    lone: list[tuple[int, int, int]] = []
    for line, fields in table.rows(first.line):
        if len(fields) < needed and heading.titles and table.delimiter == "\t":
            fields += [""] * (needed - len(fields))
        if len(fields) < needed:
            cause = f"the row has {counted(len(fields), 'field')} and an edge needs {needed}"
            if width > 2 and not ragged:
                cause += " (for an adjacency list, give --layout adjacency)"
            raise table.error(line, cause)
        if len(fields) != width and not ragged:
            raise table.error(
                line,
                f"the row has {len(fields)} fields and line {first.line} has {width}, as with "
                f"spaces in names, or in an adjacency list (--layout adjacency); {OVERRIDE}",
            )
        if not heading.chosen and any(fields[widest:]):
            raise table.error(
                line,
                "the row has more fields than there are titles, as with an unquoted comma in a "
                f"name or a number; {OVERRIDE}",
            )
        names = fields[ends[0]], fields[ends[1]]
        if "" in names and any(names) and not any(fields[needed:]):
            lone.append((len(listed) // 2, names.index(""), line))
            names = max(names), max(names)
        for name in names:
            node = index.setdefault(name, len(index))
            listed.append(node)
            if node == len(lines):
                lines.append(line)
    nodes = np.array(listed)
    rows = _checked_blanks(table, heading, nodes.reshape(-1, 2), lone, notes)
    ids = [whole(name) for name in index]
    first_lines = dict(zip(index, lines, strict=True))
    _refuse_formatted_ids(table, first_lines, ids)
    if None not in ids:
        ranks = {id_: rank for rank, id_ in enumerate(sorted({i for i in ids if i is not None}))}
        nodes = np.array([ranks[i] for i in ids if i is not None], dtype=np.int32)[nodes]
        return (len(ranks), nodes[::2], nodes[1::2]), rows
    if skipped := table.comments_after(first.line):
        notes.append(
            f"Skipped {counted(len(skipped), 'comment')} among the edges, first in line "
            f"{skipped[0]}; quote a name that begins with # or %."
        )
    notes += _checked_names(table, first_lines, heading.chosen)
    return (len(index), nodes[::2], nodes[1::2]), rows


def _checked_blanks(
    table: Table,
    heading: Heading,
    ends: np.ndarray,
    lone: list[tuple[int, int, int]],
    notes: list[str],
) -> list[int]:
    """A blank end says that a node has no edges of its own. Else a cell has been lost.

    `lone` has the index of each such row, its blank end, and its line.
    """
    counts = [np.bincount(column, minlength=ends.max() + 1) for column in ends.T] if lone else []
    for row, blank, line in lone:
        is_cut_short = row == len(ends) - 1 and not heading.titles
        node = ends[row, 0]
        if (
            max(counts[0][node], 0 if blank else counts[1][node]) > 1
            or is_cut_short
            or len(lone) == len(ends)
        ):
            raise table.error(line, "an end of the edge is missing; fill it in or drop the row")
    if lone:
        notes.append(
            f"Took {counted(len(lone), 'row')} with a blank end, first line {lone[0][2]}, "
            "to name a node and no edge."
        )
    return [row for row, _, _ in lone]


def _refuse_formatted_ids(table: Table, lines: dict[str, int], ids: list[int | None]) -> None:
    """A spreadsheet's format can make two nodes one, or one node two."""
    as_numbers = None not in ids
    for (name, line), id_ in zip(lines.items(), ids, strict=True):
        if _ROUNDED_ID.fullmatch(name):
            raise table.error(line, f"'{name}' is an id that was rounded; save the ids as text")
        digits = re.sub(r"\D", "", name) if GROUPED.fullmatch(name) else None
        merges = as_numbers and TWO_READINGS.fullmatch(name) and str(id_) in lines
        if merges or digits in lines:
            raise table.error(
                line, f"'{name}' may be the node {digits}; write ids without thousands marks"
            )


def _checked_names(table: Table, lines: dict[str, int], chosen: bool) -> list[str]:
    words = [name for name in lines if not NUMBER.fullmatch(name)]
    numbered = 2 * len(words) <= len(lines)
    for name in words:
        if not name or (numbered and name.lower() in MISSING):
            raise table.error(lines[name], "an end of the edge is missing")
        if name[0] in "#%":
            cause = "begins like a comment, so the rows that begin with it would be lost"
        elif SEVERAL_NUMBERS.fullmatch(name) or BROKEN_ID.fullmatch(name):
            cause = "is not a node; separate the two ends by one kind of delimiter only"
        elif name in ("->", "--", "<->", "{}"):
            cause = f"is not a node; {OVERRIDE}"
        elif numbered and titled.names_an_end(name):
            cause = "looks like a header among the edges"
        elif 10 * len(words) < len(lines) and not chosen:
            cause = f"stands among numbered nodes, as a total or a slip would; {OVERRIDE}"
        else:
            continue
        raise table.error(lines[name], f"'{name}' {cause}")
    if not words:
        return ["Some ids are not whole numbers, so all were compared as text."]
    if numbered:
        return [
            f"Found {counted(len(words), 'name')} among numbered nodes, first '{words[0]}' "
            f"in line {lines[words[0]]}, and took each for a node."
        ]
    return []
