"""Files of degrees: a list, a table of nodes and their degrees, or a histogram."""

import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Literal

import numpy as np

from asymptote.errors import InputError
from asymptote.networks.declarations import declared_size, unnamed_nodes
from asymptote.networks.frame import unframed
from asymptote.networks.histogram import Histogram, count_of, degree_of, tallied
from asymptote.networks.lookalikes import has_histogram_shape
from asymptote.networks.node_names import BROKEN_ID
from asymptote.networks.numerals import (
    GROUPED,
    MISSING,
    NUMBER,
    Decimal,
    counts_up,
    plain_numbers,
    whole,
)
from asymptote.networks.table import Row, Table, counted
from asymptote.networks.titles import (
    names_a_partner,
    names_a_total,
    names_an_index,
    numbers_columns,
    titled_ends,
    word,
)
from asymptote.networks.unpacking import read_content

Layout = Literal["list", "histogram"]
Cells = list[tuple[int, str]]  # fields, each with its line

_ROLES = {
    "cumulative": r".*(?:cdf|cumul).*|cum.*",
    "degree": r"k|d|deg|(?:node|vertex|total)?degrees?k?",
    "count": r"n|nk|p|pk|f|fk|counts?|cnt|freq.*|prob.*|share|fraction|proportion|pmf|pdf|"
    r"percent.*|number|(?:n|num|number|no)(?:of)?(?:nodes|vertices)",
    "node": r"(?:node|vertex|user)(?:id|name|label|index)?|id|name|label|index|i|v|",
}
_ASK = "give --layout histogram (degree, count) or --layout list (node, degree)"
_EDGES = f"this looks like an edge list, which --network reads; if it is not, {_ASK}"


def read_degrees(
    path: Path,
    header: bool | None = None,
    layout: Layout | None = None,
    decimal: Decimal | None = None,
    nodes: int | None = None,
) -> Histogram:
    data = read_content(path)[0]
    if (bare := data.strip()).startswith(b"[") and bare.endswith(b"]") and b"\n" not in bare:
        data = bare[1:-1]
    if empty := re.search(rb'(?m)^""$', data):  # as pandas writes a missing value
        line = data.count(b"\n", 0, empty.start()) + 1
        raise InputError(f"{path}, line {line}: the degree is missing")
    notes: list[str] = []
    table = unframed(Table(path, data), header, _is_header, notes)
    rows = _without_empty_columns(list(table.rows()))
    titles = _titles(table, rows[0], header, notes) if rows else None
    if titles is not None and titles is rows[0].fields:
        rows = rows[1:]
        if len(titles) == 3 and numbers_columns(titles):
            titles, rows = None, [Row(line, fields[1:]) for line, fields in rows]
    if not rows:
        raise InputError(f"{path}: there are no degrees")
    if layout is None:
        _refuse_titled_edges(table, titles or table.commented_titles()[1])
    counts, kind = _counts(table, rows, titles, layout, decimal, notes)
    if all(count.denominator == 1 for count in counts.values()):
        named, edges = int(sum(counts.values())), int(sum(k * n for k, n in counts.items())) // 2
        isolated = unnamed_nodes(table, declared_size(table), nodes, named, edges, notes)
        counts[0] = counts.get(0, Fraction(0)) + isolated
    elif nodes is not None:
        raise InputError(f"{path}: --nodes goes with counts, and these are shares")
    return tallied(counts, kind, str(path), notes)


def _role(title: str) -> str | None:
    if set(title) & set("<>≤≥"):
        return "cumulative"
    return next((role for role, form in _ROLES.items() if re.fullmatch(form, word(title))), None)


def _is_header(fields: Sequence[str]) -> bool:
    roles = [_role(field) for field in fields]
    return "degree" in roles and all(roles) and max(map(len, fields)) > 1


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    width = max((len(row.fields) for row in rows), default=0)
    empty = {i for i in range(width) if not any(any(row.fields[i : i + 1]) for row in rows)}
    if not empty or (len(rows) == 1 and empty != {width - 1}):
        return rows
    return [Row(line, [x for i, x in enumerate(own) if i not in empty]) for line, own in rows]


def _titles(table: Table, first: Row, header: bool | None, notes: list[str]) -> list[str] | None:
    """The first row if it is a header, or else a comment above it that names the columns."""
    line, fields = first
    if header is None:
        last = fields[-1]
        data = last.lower() in MISSING or not re.match(r"[^\W\d]|[(#]", last)
        if numbers_columns(fields) or not (data or any(map(NUMBER.fullmatch, fields))):
            header = True
    if header:
        shown = ", ".join(fields[:6])
        notes.append(f"Took line {line} ({shown}) for a header; --no-header makes it data.")
        return fields
    comment, titles = table.commented_titles()
    if header is None and titles and all(map(_role, titles)):
        notes.append(f"Took the comment '{comment}' for a header; --no-header ignores it.")
        return titles
    return None


def _refuse_titled_edges(table: Table, titles: list[str]) -> None:
    partners = titled_ends(titles) or any(map(names_a_partner, titles[1:2]))
    if partners and "degree" not in map(_role, titles):
        raise table.error(table.head[0].line, _EDGES)


def _plain(table: Table, cells: Cells, decimal: Decimal | None) -> Cells:
    lines, fields = [line for line, _ in cells], [field for _, field in cells]
    plain = plain_numbers(fields, decimal, lambda i: table.place(lines[i]))
    return list(zip(lines, plain, strict=True))


def _column(table: Table, rows: list[Row], column: int, decimal: Decimal | None) -> Cells:
    return _plain(table, [(row.line, row.fields[column]) for row in rows], decimal)


def _counts(
    table: Table,
    rows: list[Row],
    titles: list[str] | None,
    layout: Layout | None,
    decimal: Decimal | None,
    notes: list[str],
) -> tuple[dict[int, Fraction], str]:
    line, fields = rows[0]
    width = len(fields)
    roles = [_role(title) for title in titles or ()]
    one_row = len(rows) == 1 and len(roles) < 2 and layout != "histogram"
    if one_row and (width != 2 or layout == "list"):
        cells = _plain(table, [(line, field) for field in fields], decimal)
        return _listed(table, cells), "a row of degrees"
    for row in rows:
        if len(row.fields) != width:
            found = counted(len(row.fields), "field")
            raise table.error(row.line, f"the row has {found} and line {line} has {width}")
    if width == 1:
        if layout == "histogram":
            raise table.error(line, "a histogram needs two columns, the degree and its count")
        if layout is None and roles and roles[0] in ("count", "node", "cumulative"):
            raise table.error(line, "the header does not call these degrees; see --layout list")
        return _listed(table, _column(table, rows, 0, decimal)), "a list of degrees"
    if len(roles) != width:
        roles = [None] * width
    if "cumulative" in roles and "count" not in roles:
        raise table.error(line, "the header shows a cumulative distribution; give plain counts")
    if width > 2:
        if roles.count("degree") != 1 or not (layout == "list" or {"count", "node"} & set(roles)):
            raise table.error(
                line, f"there are {width} columns; title them 'degree' and 'count' or 'node'"
            )
        notes.append(f"Ignored {counted(width - 2, 'other column')}.")
    # Counts may be of each node's links, and pandas titles a histogram as it does a table.
    indexed = titles and width == 2 and names_an_index(titles[0])
    indexed = indexed and not counts_up([row.fields[0] for row in rows], [0])
    if not layout and (indexed or roles == [None, "count"]):
        roles = [None, None]
    decided = layout or _by_titles(table, line, roles) or _by_content(table, rows, decimal)
    if decided == "list":
        column = roles.index("degree") if "degree" in roles else int(roles[1] != "node")
        if layout is None:
            names = roles.index("node") if "node" in roles else 0
            _refuse_repeats(table, rows, names, "node")
            if names_a_total(name := rows[-1].fields[names]):
                raise table.error(rows[-1].line, f"if '{name}' is a node, give --layout list")
            notes.append("Took each row for one node; --layout histogram overrides this.")
        degrees = _column(table, rows, column, decimal)
        return _listed(table, degrees), "a table of nodes and their degrees"
    if width > 2 and "count" not in roles:
        raise table.error(line, "no column is titled 'count'")
    column = roles.index("degree") if "degree" in roles else int(roles[0] == "count")
    other = 1 - column if width == 2 else roles.index("count")
    counts = _paired(table, *(_column(table, rows, i, decimal) for i in (column, other)))
    if layout is None:
        _refuse_cumulative(table, line, [counts[degree] for degree in sorted(counts)])
        notes.append("Took each row for a degree and its count; --layout list overrides this.")
    return counts, "a histogram"


def _by_titles(table: Table, line: int, roles: list[str | None]) -> Layout | None:
    if "degree" in roles and "count" in roles:
        if "node" in roles[1:]:
            raise table.error(line, f"the header names both nodes and counts; {_ASK}")
        return "histogram"
    if "node" in roles and "count" not in roles:
        return "list"
    if roles[1] == "degree" or roles[0] == "count" or "node" in roles:
        raise table.error(line, f"the header does not show what the columns are; {_ASK}")
    return "histogram" if "count" in roles else None


def _by_content(table: Table, rows: list[Row], decimal: Decimal | None) -> Layout:
    """A reading is ruled out if it gives some node as many neighbours as there are nodes."""
    keys = [row.fields[0] for row in rows]
    if not any(form.fullmatch(key) for key in keys for form in (NUMBER, GROUPED, BROKEN_ID)):
        return "list"
    seconds = [whole(field) for _, field in _column(table, rows, 1, decimal)]
    values = [value for value in seconds if value is not None]
    if len(values) < len(rows):
        return "histogram"
    firsts = [degree_of(key, table.place(line)) for line, key in _column(table, rows, 0, decimal)]
    _refuse_repeats(table, rows, 0, "value")
    as_list = max(values) < len(rows)
    largest = max((k for k, n in zip(firsts, values, strict=True) if n), default=0)
    as_histogram = largest < sum(values)
    if as_histogram and not as_list and _links_nodes(firsts, values):
        raise table.error(rows[0].line, _EDGES)
    if min(values) < 0 or (as_histogram and not as_list and len(rows) > 1):
        return "histogram"
    if as_list and not as_histogram and len(rows) > 10:
        return "list"
    raise table.error(rows[0].line, f"the first column may hold degrees or node ids; {_ASK}")


def _links_nodes(firsts: list[int], seconds: list[int]) -> bool:
    """Whether the rows are as well the edges of a path, a tree or a matching."""
    falling = seconds == sorted(seconds, reverse=True) and len(set(seconds)) > 1
    if falling or any(a == b for a, b in zip(firsts, seconds, strict=True)):
        return False
    if has_histogram_shape(np.array(firsts), np.array(seconds)):
        return False
    ids = {*firsts, *seconds}
    unbroken = len(ids) == max(ids) - min(ids) + 1
    return unbroken or (len(ids) <= len(firsts) + 1 and len(set(seconds)) > 2)


def _refuse_repeats(table: Table, rows: list[Row], column: int, noun: str) -> None:
    seen: dict[str, int] = {}
    for line, fields in rows:
        if (before := seen.setdefault(fields[column], line)) != line:
            raise table.error(
                line, f"the {noun} {fields[column]} is also in line {before}; is this an edge list?"
            )


def _refuse_cumulative(table: Table, line: int, shares: list[Fraction]) -> None:
    too_much = max(shares) < 1 and sum(shares) > Fraction(11, 10) and len(shares) > 4
    falling = (shares[0] == 1 or too_much) and all(a >= b for a, b in pairwise(shares))
    rising = shares[-1] == 1 and all(a <= b for a, b in pairwise(shares))
    if (falling or rising) and any(0 < share < 1 for share in shares):
        raise table.error(
            line, "the shares look cumulative; if they are not, give --layout histogram"
        )


def _listed(table: Table, fields: Cells) -> dict[int, Fraction]:
    degrees: dict[str, int] = {}
    counts: Counter[int] = Counter()
    for line, field in fields:
        if field not in degrees:
            degrees[field] = degree_of(field, table.place(line))
        counts[degrees[field]] += 1
    return {degree: Fraction(count) for degree, count in counts.items()}


def _paired(table: Table, degrees: Cells, shares: Cells) -> dict[int, Fraction]:
    counts: dict[int, Fraction] = {}
    for (line, field), (_, count) in zip(degrees, shares, strict=True):
        degree = degree_of(field, table.place(line))
        if degree in counts:
            raise table.error(line, f"the degree {degree} is listed twice")
        counts[degree] = count_of(count, table.place(line))
    return counts
