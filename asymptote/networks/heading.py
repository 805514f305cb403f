"""Where the edges of an edge list begin, and which columns hold their ends."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from asymptote.networks import titles as titled
from asymptote.networks.declarations import is_konect
from asymptote.networks.lookalikes import OVERRIDE
from asymptote.networks.numerals import NUMBER, counts_up
from asymptote.networks.table import Row, Table


class Heading(NamedTuple):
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


def heading_of(
    table: Table, header: bool | None, columns: tuple[int, int] | None, notes: list[str]
) -> Heading:
    top = table.head[0]
    given = (columns[0] - 1, columns[1] - 1) if columns else None
    has_header = _has_header(table, given) if header is None else header
    shown = ", ".join(top.fields[:6])
    if has_header:
        notes.append(f"Took line {top.line} ({shown}) for a header; --no-header makes it an edge.")
        if len(table.head) == 1:
            raise table.error(top.line, "there are no edges below this header (see --no-header)")
        first, titles, line = table.head[1], top.fields, top.line
        if len(first.fields) == len(titles) + 1 > 2 and counts_up(_column(table, 0)[1:], [1]):
            titles = ["", *titles]  # R gives the numbers of the rows no title
        if not given and any(first.fields[max(len(titles), 2) :]):
            raise table.error(first.line, f"the row has more fields than the header; {OVERRIDE}")
        if all(map(NUMBER.fullmatch, titles)):
            titles = []
        elif titled.numbers_columns(titles):
            titles = [""] * len(titles)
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
        return Heading(first, titles, range(max(len(first.fields), 2)), len(first.fields) < 4)
    return Heading(first, titles, candidates, ends is not None, given is not None)


def _has_header(table: Table, given: tuple[int, int] | None) -> bool:
    top = table.head[0]
    if ends := titled.titled_ends(top.fields):
        _refuse_titles_like_nodes(table, ends)
        return True
    indexed = len(top.fields) > 2 and titled.names_an_index(top.fields[0])
    if indexed and titled.numbers_columns(top.fields) and any(_column(table, 0)[1:]):
        return True
    usable = [i for i in range(indexed, len(top.fields)) if any(_column(table, i))]
    if counts_up(top.fields, [0]) and len(table.head) > 1:  # pandas' 0,1 above names
        return not any(NUMBER.fullmatch(x) for i in (0, 1) for x in _column(table, i)[1:])
    return _words_above_numbers(table, given or usable[:2])


def _column(table: Table, index: int) -> list[str]:
    """Of the first rows."""
    return [field for row in table.head for field in row.fields[index : index + 1]]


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
    if len(titles) > 2 and titled.names_an_index(titles[0]):
        excluded.add(0)
    excluded |= {
        i for i in range(width) if width > 2 <= len(table.head) and not any(_column(table, i))
    }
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


def _words_above_numbers(table: Table, ends: Sequence[int]) -> bool:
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
        title
        and not NUMBER.fullmatch(title)
        and all(i < len(row.fields) and NUMBER.fullmatch(row.fields[i]) for row in rest)
        for i, title in enumerate(top.fields)
    )
