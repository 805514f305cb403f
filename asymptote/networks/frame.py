"""What stands around the data of a table: a title above it, a row of units, and totals below."""

import math
import re
from collections.abc import Callable, Sequence

from asymptote.networks.numerals import NUMBER, magnitude
from asymptote.networks.table import Row, Table
from asymptote.networks.titles import names_a_total

_MOST_TITLES = 8
_UNIT = re.compile(
    r"|[-–—#%]|\(.*\)|\[.*\]|units?|ids?|names?|counts?|numbers?|nodes|links|edges|"
    r"int(?:eger)?|float|double|str(?:ing)?|text",
    re.IGNORECASE,
)
IsHeader = Callable[[Sequence[str]], object]


def unframed(table: Table, header: bool | None, is_header: IsHeader, notes: list[str]) -> Table:
    """The table without those rows. `is_header` knows the usual titles of this kind of table."""

    def without(rows: Sequence[Row], what: str) -> Table:
        for line, fields in rows:
            notes.append(f"Skipped line {line} ({' '.join(fields).strip()[:40]}) as {what}.")
        return table.without([row.line for row in rows]) if rows else table

    if header is not False and len(table.head) > 2:
        table = without(_titles(table, is_header), "a title")
        table = without(_units(table), "a row of units")
    while len(table.head) > 2 and _is_total(table, last := table.last_row()):
        table = without([last], "a row of totals")
    return table


def _filled(row: Row) -> list[str]:
    return [field for field in row.fields if field]


def _has_number(row: Row) -> bool:
    return any(map(NUMBER.fullmatch, row.fields))


def _holds_numbers(rows: Sequence[Row], column: int) -> bool:
    fields = [row.fields[column] for row in rows if column < len(row.fields)]
    return bool(fields) and all(math.isfinite(magnitude(field)) for field in fields)


def _may_name_nodes(above: Sequence[Row], below: Sequence[Row]) -> bool:
    """As `u v` and `node1 node2` may, in a list with no header."""
    if all(map(_has_number, below)):
        return False
    stems = [
        {x.rstrip("0123456789") for row in rows for x in _filled(row)} for rows in (above, below)
    ]
    return bool(stems[0] & stems[1]) or max(map(len, above[-1].fields)) < 2


def _titles(table: Table, is_header: IsHeader) -> list[Row]:
    """The rows above the usual titles, or else those of another shape than the rows below."""
    rows = table.head
    for at, row in enumerate(rows[: min(_MOST_TITLES, len(rows) - 1)]):
        if is_header(row.fields):
            return [] if _may_name_nodes(rows[: at + 1], rows[at + 1 :]) else rows[:at]
        if NUMBER.fullmatch(_filled(row)[0]):
            break
    width = len(_filled(rows[len(rows) // 2]))

    def is_title(at: int) -> bool:
        first, *others = _filled(rows[at])
        below = rows[at + 1]
        if NUMBER.fullmatch(first) or width < 2:
            return False
        if others or not rows[at].fields[0]:
            above_titles = not _has_number(below) and _holds_numbers(rows[at + 2 :], width - 1)
            differs = len(rows[at].fields) != width or 2 * len(others) < width - 1
            return above_titles and differs and width <= len(below.fields)
        return " " in first or _has_number(rows[len(rows) // 2])

    return list(rows[: next((at for at in range(len(rows) - 2) if not is_title(at)), 0)])


def _units(table: Table) -> list[Row]:
    if len(table.head) < 3:
        return []
    top, row, *rest = table.head
    units = [bool(_UNIT.fullmatch(field)) for field in row.fields]
    if _has_number(top) or _has_number(row) or not any(units) or row.fields == ["-"]:
        return []
    below = rest[:-1] or rest
    return [row] if all(unit or _holds_numbers(below, i) for i, unit in enumerate(units)) else []


def _is_total(table: Table, last: Row) -> bool:
    """A node may be called Total too. So the row must differ in kind, or its numbers add up."""
    label, *numbers = _filled(last)
    if not names_a_total(label) or not all(math.isfinite(magnitude(x)) for x in numbers):
        return False
    above = [row for row in table.head[1:] if row.line < last.line]
    for i, field in enumerate(last.fields):
        if not field or _holds_numbers(above, i) == (field == label):
            return True
    rows = [row.fields for row in table.rows() if row.line < last.line]
    values = [magnitude(row[-1]) for row in rows]
    return bool(numbers) and math.isclose(
        sum(filter(math.isfinite, values)), magnitude(numbers[-1]), rel_tol=1e-6
    )
