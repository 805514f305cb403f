"""Tables with a row for each node: dense adjacency matrices, and adjacency lists.

A few rows of either may be edges as well. They are read only where that reading is absurd, and
otherwise the user is asked.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice
from statistics import mode

import numpy as np

from asymptote.networks.graph import Pairs
from asymptote.networks.lookalikes import OVERRIDE
from asymptote.networks.numerals import NUMBER, counts_up, magnitude, whole
from asymptote.networks.table import SAMPLE, Row, Table
from asymptote.networks.titles import names_a_total, titled_ends, word
from asymptote.networks.weights import Edges, by_weight

_WIDE = 6  # columns of numbers, more than an edge list has
_OR_EDGES = "or the columns of an edge list's two ends with --ends"
_entry = lru_cache(maxsize=1 << 16)(lambda field: magnitude(field) if field else 0.0)


def _is_numeric(fields: list[str]) -> bool:
    """One may be a dash or the like, as on the diagonal."""
    others = [field for field in fields if np.isnan(_entry(field))]
    return len(others) <= (1 if len(fields) > 2 else 0)


def _order(columns: list[str], rows: list[str]) -> list[int] | None:
    """The row that each column is named after. R calls the column of the row 1 V1 or X1."""
    for key in (str, word, lambda name: re.sub(r"^[VX](?=\d)", "", name)):
        place = {key(name): i for i, name in enumerate(rows)}
        if len(place) == len(columns) and place.keys() == set(map(key, columns)):
            return [place[key(name)] for name in columns]
    return None


def _cells(
    table: Table, header: bool | None, fewest: int
) -> tuple[list[str], list[str], list[Row]] | None:
    """The names of the columns and of the rows, where there are any, and the entries."""
    width = max(len(row.fields) for row in table.head)
    body = table.head[1:21]
    if width < fewest or not all(_is_numeric(row.fields[1:]) for row in body):
        return None
    rows = list(islice(table.rows(), width + 3))
    while not any(row.fields[width - 1 :] not in ([], [""]) for row in rows):
        width -= 1
    top = rows[0].fields[:width]
    if names_a_total(top[-1]):
        top, width = top[:-1], width - 1
    if header is None:
        is_named = not _is_numeric(top[1:]) or (len(rows) > width and len(set(top)) == width)
        lacks_corner = len(rows) == width and (not top[0] or np.isnan(_entry(top[0])))
        header = is_named or (len(top) < width and table.delimiter != "\t")
        header = header or (lacks_corner and len(set(top[1:])) == width - 1)
    rows = rows[1:] if header else rows
    if table.delimiter == "\t":  # empty cells at the end of a line have been stripped
        rows = [Row(line, fields + [""] * (width - len(fields))) for line, fields in rows]
    if not rows or any(len(row.fields) < width for row in rows):
        return None
    first = [row.fields[0] for row in rows]
    has_names = not _is_numeric(first) or (len(rows) != width and len(set(first)) == len(rows))
    start = 1 if has_names else 0
    entries = [Row(line, fields[start:width]) for line, fields in rows]
    return top[start - width :] if header else [], first if has_names else [], entries


def _refuse_broken(table: Table, chosen: bool) -> None:
    """Wide rows that are full of zeros were meant as a matrix."""
    widths = [len(row.fields) for row in table.head]
    width, zeros = mode(widths), sum(row.fields.count("0") for row in table.head)
    if chosen or (width > _WIDE and 3 * zeros > sum(widths)):
        odd = [n for n, own in table.head[1:] if len(own) != width or not _is_numeric(own[1:])]
        cause = "a matrix needs rows of one length, with numbers after the node's name"
        raise table.error(min(odd, default=table.head[0].line), f"{cause}; {OVERRIDE}")


def _signs(values: np.ndarray) -> int:
    """How many things speak for a square table's being a matrix. Two settle it."""
    if len(values) < 3:
        return 0
    hollow = not np.nan_to_num(values.diagonal()).any()
    symmetric = np.array_equal(values, values.T, equal_nan=True)
    binary = bool(np.isin(values, (0, 1)).all())
    return (2 if binary else 0) + [hollow, symmetric, len(values) >= _WIDE].count(True)


def dense_pairs(
    table: Table, header: bool | None, chosen: bool, edges: Edges | None
) -> Pairs | None:
    """None if the table is no matrix. It is `chosen` if the user says that it is."""
    line, top = table.head[0]
    square = abs(len(top) - len(table.head)) < 2 or len(top) > SAMPLE / 2
    if not chosen and titled_ends(top) and not (square and len(top) >= _WIDE):
        return None
    if (found := _cells(table, header, 2 if chosen else 3)) is None:
        _refuse_broken(table, chosen)
        return None
    columns, names, rows = found
    values = np.array([[_entry(field) for field in row.fields] for row in rows], dtype=float)
    if len(rows) != values.shape[1]:
        if chosen or (np.isin(values, (0, 1)).all() and min(values.shape) > 2):
            count = sum(1 for _ in table.rows(rows[0].line))
            cause = f"an adjacency matrix is square, not {count} by {values.shape[1]}"
            raise table.error(line, f"{cause}; {OVERRIDE}")
        return None
    if order := _order(columns, names) if names else None:
        values = values[:, np.argsort(order)]
    by_name = order and not all(map(NUMBER.fullmatch, names))
    if not (signs := 2 if chosen or by_name else _signs(values)):
        return None
    if columns and names and not order:
        raise table.error(line, f"the rows and the columns name different nodes; {OVERRIDE}")
    if header is None and not columns and len(rows) > 3 and counts_up(top[1:]):
        raise table.error(line, "this row may number the columns; give --header or --no-header")
    if signs < 2:
        raise table.error(line, f"this may be a dense matrix; give --layout matrix, {_OR_EDGES}")
    tails, heads = np.nonzero(values)
    pairs = Pairs("an adjacency matrix", len(rows), tails, heads, directed=True)
    return by_weight(pairs, values[tails, heads], edges, lambda i: table.place(rows[tails[i]].line))


def _neighbours(fields: list[str], spaced: bool) -> list[str]:
    """The node first. A colon may follow it, and its neighbours may share a cell or brackets."""
    if spaced:
        fields = re.split(r"[\s,;]+", " ".join(fields))
    else:
        fields = [*fields[0].split(": ", 1), *(x for f in fields[1:] for x in re.split("[,;]", f))]
    names = (name.strip("[]': ") for name in fields)
    return [str(whole(name)) if name.isdecimal() else name for name in names if name] or [""]


def _is_list(table: Table, rows: Iterable[list[str]]) -> bool:
    """Each node has one row. Edges with weights would not name only nodes that have one."""
    colons = (re.match(r"[^:]+:( |$)", own[0]) or own[1:2] == [":"] for _, own in table.head)
    if all(colons) or re.search("(?i)adj(acency )?list", str(table.opening_comments())):
        return len({row.fields[0] for row in table.head}) == len(table.head)
    lists: dict[str, set[str]] = {}
    for node, *others in rows:
        lists_only_edges = len(lists) == SAMPLE and all(len(x) == 1 for x in lists.values())
        if node in lists or len(set(others)) < len(others) or lists_only_edges:
            return False
        lists[node] = set(others)
    lengths, named = {len(others) for others in lists.values()}, set().union(*lists.values())
    if max(lengths) < 2:
        return False
    if all(node in lists.get(other, ()) for node in lists for other in lists[node]):
        if lengths != {2}:
            return True
    elif named <= lists.keys() and 0 in lengths:
        return True
    elif len(lengths - {0}) < 3:
        return False
    raise table.error(
        table.head[0].line, f"this may be an adjacency list; give --layout adjacency, {_OR_EDGES}"
    )


def list_pairs(table: Table, header: bool | None, chosen: bool) -> Pairs | None:
    """None if the table is no adjacency list."""
    (line, top), notes = table.head[0], []
    is_titled = len(top) == 2 and bool(re.match("neighbou?rs|friends|adjacen", word(top[1])))
    if header or (header is None and is_titled):
        notes.append(f"Took line {line} ({', '.join(top[:6])}) for a header.")
    below = [row for row in table.head if row.line >= line + len(notes)]
    spaced = table.delimiter is None and b'"' not in table.data
    spaced = spaced or not any(re.search(r"[^\W\d]", "".join(row.fields)) for row in below)

    def rows() -> Iterator[list[str]]:
        return (_neighbours(row.fields, spaced) for row in table.rows(line + len(notes)))

    if not below or not (chosen or _is_list(table, rows())):
        return None
    index: dict[str, int] = {}
    listed = []
    for names in rows():
        node, *others = (index.setdefault(name, len(index)) for name in names)
        listed += [(node, other) for other in others]
    if "{}" in index:
        raise table.error(line, "an adjacency list with attributes is not read")
    ends = np.array(listed, dtype=np.int32).reshape(-1, 2)
    return Pairs("an adjacency list", len(index), ends[:, 0], ends[:, 1], notes=notes)
