"""Edge lists: one edge to a row, its ends given by numbers or names."""

import re
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asymptote.errors import InputError
from asymptote.networks import titles as titled
from asymptote.networks.columns import Column, read_columns
from asymptote.networks.declarations import (
    Size,
    declared_size,
    direction_notes,
    is_konect,
    unnamed_nodes,
)
from asymptote.networks.graph import Pairs
from asymptote.networks.lookalikes import OVERRIDE, refuse_matrix, refuse_unclear_ends
from asymptote.networks.numerals import GROUPED, MISSING, NUMBER, TWO_READINGS, whole
from asymptote.networks.table import SEVERAL_NUMBERS, Row, Table, counted
from asymptote.networks.weights import Edges, weighed_rows

BROKEN_ID = re.compile(r"[(\[]?\d+[,;:)\]]|[(\[]\d+|\d+(?:[,;]\d+)+")
_ROUNDED_ID = re.compile(r"\d(?:[.,]\d{1,5})?E\+[1-9]\d")


class _Heading(NamedTuple):
    """`first` is the first edge. `candidates` are the columns that may be ends, the ends first.

    They are `certain` if titles name them, or if the user has `chosen` them.
    """

    first: Row
    titles: Sequence[str]
    candidates: Sequence[int]
    certain: bool
    chosen: bool = False

    @property
    def ends(self) -> tuple[int, int]:
        return self.candidates[0], self.candidates[1]


def edge_pairs(
    table: Table,
    header: bool | None,
    columns: tuple[int, int] | None,
    weight: int | None,
    edges: Edges | None,
    nodes: int | None,
) -> Pairs:
    """`columns` and `weight` count from 1."""
    if columns is not None and (len(set(columns)) != 2 or min(columns) < 1):
        raise InputError(f"{table.path}: --ends takes two different numbers, counted from 1")
    if columns is None:
        refuse_matrix(table)
    notes = direction_notes(table)
    heading = _heading(table, header, columns, notes)
    first, ends = heading.first, heading.ends
    values = read_columns(table, first, ends)
    ids = [values[i].numbers for i in ends if i < len(values)]
    if len(integers := [x for x in ids if x is not None and x.dtype.kind == "i"]) == 2:
        named, tails, heads = _by_id(*integers)
    else:
        named, tails, heads = _by_name(table, heading, notes)
    if not heading.certain:
        _refuse_unclear(table, first, {i: values[i] for i in heading.candidates}, heading.titles)
    size = declared_size(table)
    if header is not False:
        size = _size_line(table, header, tails, heads) or size
    count = named + unnamed_nodes(table, size, nodes, named, len(tails), notes)

    others = {i: column for i, column in enumerate(values) if i not in ends}
    if others:
        notes.append(
            f"Took the ends from columns {ends[0] + 1} and {ends[1] + 1} of {len(values)}; "
            "--ends picks others."
        )
    pairs = Pairs("an edge list", count, tails, heads, notes=notes)
    return weighed_rows(
        pairs, table, first, others, heading.titles, None if weight is None else weight - 1, edges
    )


def _heading(
    table: Table, header: bool | None, columns: tuple[int, int] | None, notes: list[str]
) -> _Heading:
    top = table.head[0]
    given = (columns[0] - 1, columns[1] - 1) if columns else None
    has_header = _has_header(table, given) if header is None else header
    shown = ", ".join(top.fields[:6])
    if has_header:
        notes.append(f"Took line {top.line} ({shown}) for a header; --no-header makes it an edge.")
        if len(table.head) == 1:
            raise table.error(top.line, "there are no edges below this header (see --no-header)")
        first, titles, line = table.head[1], top.fields, top.line
        if not given and len(first.fields) > max(len(titles), 2):
            raise table.error(first.line, f"the row has more fields than the header; {OVERRIDE}")
        if all(map(NUMBER.fullmatch, titles)):
            titles = []
    else:
        first, (titles, line) = top, _titles_in_comments(table, notes)
    ends = given or titled.titled_ends(titles)
    if ends and not given and ends != (0, 1) and titled.may_be_times(titles, ends):
        raise table.error(line, f"start and end may be nodes or times; {OVERRIDE}")
    candidates = ends or _untitled_columns(table, line, titles, len(first.fields))
    by_name = not all(map(NUMBER.fullmatch, _picked(top, candidates[:2])))
    if header is None and not has_header and by_name:
        notes.append(f"Took line {top.line} ({shown}) for an edge; --header skips it.")
    # Two columns `start,end` are nodes. With two more beside them, the values have to show it.
    if ends and not given and titled.may_be_times(titles, ends):
        return _Heading(first, titles, range(max(len(first.fields), 2)), len(first.fields) < 4)
    return _Heading(first, titles, candidates, ends is not None, given is not None)


def _has_header(table: Table, given: tuple[int, int] | None) -> bool:
    top = table.head[0]
    if ends := titled.titled_ends(top.fields):
        _refuse_titles_like_nodes(table, ends)
        return True
    indexed = len(top.fields) > 2 and not top.fields[0]
    return _words_above_numbers(table, given or ((1, 2) if indexed else (0, 1)))


def _titles_in_comments(table: Table, notes: list[str]) -> tuple[list[str], int]:
    """As in `# t i j`, and their line. KONECT's columns have a fixed order."""
    if is_konect(table):
        return ["source", "target", "third", "time"], 1
    comment, titles = table.commented_titles()
    if not titles or not (titled.titled_ends(titles) or titled.are_known(titles)):
        return [], table.head[0].line
    if len(titles) > 2:
        notes.append(f"Took the comment '{comment}' for the titles of the columns.")
    return titles, table.opening_comments()[-1][0]


def _untitled_columns(table: Table, line: int, titles: Sequence[str], width: int) -> list[int]:
    """The columns that no title shows to be an index, a time or a number of something."""
    statistics = titled.statistic_columns(titles)
    excluded = statistics | titled.time_columns(titles)
    excluded |= {i for i, title in enumerate(titles) if titled.word(title) == "weight"}
    if len(titles) > 2 and not titles[0]:
        excluded.add(0)
    left = [i for i in range(max(width, 2)) if i not in excluded]
    if len(left) < 2 or statistics & {0, 1}:
        kind = (
            "degrees or counts, which --degrees reads" if statistics else "no two ends of an edge"
        )
        raise table.error(line, f"the titles ({', '.join(titles[:6])}) name {kind}; {OVERRIDE}")
    pairs = titled.marked_pairs(titles)
    if width > 2 and pairs and (left[0], left[1]) not in pairs:
        raise table.error(
            line, f"the titles pair other columns than {left[0] + 1} and {left[1] + 1}; {OVERRIDE}"
        )
    return left


def _refuse_unclear(
    table: Table, first: Row, columns: dict[int, Column], titles: Sequence[str]
) -> None:
    refuse_unclear_ends(table, first, columns)
    (i, one), (j, two) = list(columns.items())[:2]
    passed_over = any(titles[k] for k in range(min(j, len(titles))) if k != i)
    if passed_over and not one.shared(two) and (i, j) not in titled.marked_pairs(titles):
        raise table.error(first.line, f"the titles do not show which are the ends; {OVERRIDE}")


def _picked(row: Row, ends: Sequence[int]) -> list[str]:
    return [row.fields[i] for i in ends if i < len(row.fields)]


def _refuse_titles_like_nodes(table: Table, ends: tuple[int, int]) -> None:
    """`node1 node2` above `node2 node3` is as likely an edge as a header."""
    top, *rest = table.head
    stems = {title.rstrip("0123456789") for title in _picked(top, ends)}
    if any(name.rstrip("0123456789") in stems for row in rest for name in _picked(row, ends)):
        raise table.error(
            top.line, "these may be titles or the names of nodes; give --header or --no-header"
        )


def _words_above_numbers(table: Table, ends: tuple[int, int]) -> bool:
    top, *rest = table.head
    if not rest or len(top.fields) < 2 or any(map(NUMBER.fullmatch, _picked(top, ends))):
        return False
    if any(set(_picked(top, ends)) & set(_picked(row, ends)) for row in rest):
        return False
    # As `user,item` stands above `u1,i7`.
    numbered = [[bool(re.search(r"\d", name)) for name in _picked(row, ends)] for row in table.head]
    if len(rest) > 2 and not any(numbered[0]) and all(map(all, numbered[1:])):
        return True
    return any(
        not NUMBER.fullmatch(title)
        and all(i < len(row.fields) and NUMBER.fullmatch(row.fields[i]) for row in rest)
        for i, title in enumerate(top.fields)
    )


def _size_line(
    table: Table, header: bool | None, tails: np.ndarray, heads: np.ndarray
) -> Size | None:
    """A first row that gives the numbers of nodes and of edges. Only --header says it does."""
    line, fields = table.head[0]
    sizes = [size for field in fields if (size := whole(field)) is not None]
    if len(sizes) != len(fields) or len(sizes) > 3 or (len(sizes) == 3 and sizes[0] != sizes[1]):
        return None
    if header and len(sizes) == 1:
        return Size(line, sizes[0], None, formal=False)
    below = slice(0 if header else 1, None)
    rows = len(tails[below])
    if rows < 2 or sizes[-1] not in (rows, rows / 2):
        return None
    if sizes[0] < len(np.union1d(tails[below], heads[below])):
        return None
    if header:
        return Size(line, sizes[0], sizes[-1])
    ids = (whole(field) or 0 for row in table.rows(line + 1) for field in row.fields[:2])
    if sizes[0] < max(ids):
        return None
    raise table.error(
        line,
        "this may be the numbers of nodes and edges; give --header if it is, or "
        "--no-header to take it for an edge",
    )


def _by_id(tails: np.ndarray, heads: np.ndarray) -> tuple[int, np.ndarray, np.ndarray]:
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


def _by_name(
    table: Table, heading: _Heading, notes: list[str]
) -> tuple[int, np.ndarray, np.ndarray]:
    first, ends = heading.first, heading.ends
    ragged = heading.chosen or bool(heading.certain and table.delimiter)
    widest = max(len(heading.titles), len(first.fields))
    index: dict[str, int] = {}
    lines, listed = array("q"), array("i")
    width, needed = len(first.fields), max(ends) + 1
    for line, fields in table.rows(first.line):
        if len(fields) < needed:
            raise table.error(
                line,
                f"the row has {counted(len(fields), 'field')} and an edge needs {needed}"
                + (" (an adjacency list is not read)" if width > 2 and not ragged else ""),
            )
        if len(fields) != width and not ragged:
            raise table.error(
                line,
                f"the row has {len(fields)} fields and line {first.line} has {width}, as in an "
                f"adjacency list or with spaces in names; {OVERRIDE}",
            )
        if not heading.chosen and any(fields[widest:]):
            raise table.error(
                line,
                "the row has more fields than there are titles, as with an unquoted comma in a "
                f"name or a number; {OVERRIDE}",
            )
        for end in ends:
            node = index.setdefault(fields[end], len(index))
            listed.append(node)
            if node == len(lines):
                lines.append(line)
    nodes = np.array(listed)
    ids = [whole(name) for name in index]
    first_lines = dict(zip(index, lines, strict=True))
    _refuse_formatted_ids(table, first_lines, ids)
    if None not in ids:
        ranks = {id_: rank for rank, id_ in enumerate(sorted({i for i in ids if i is not None}))}
        nodes = np.array([ranks[i] for i in ids if i is not None], dtype=np.int32)[nodes]
        return len(ranks), nodes[::2], nodes[1::2]
    if skipped := table.comments_after(first.line):
        notes.append(
            f"Skipped {counted(len(skipped), 'comment')} among the edges, first in line "
            f"{skipped[0]}; quote a name that begins with # or %."
        )
    notes += _checked_names(table, first_lines, heading.chosen)
    return len(index), nodes[::2], nodes[1::2]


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
