"""A table as `cases` equations, one for each column, followed by those that define its names."""

from asymptote.output.printers import line_breaks
from asymptote.output.printers.escape import words
from asymptote.output.tables.cells import Cells
from asymptote.output.tables.columns import Column
from asymptote.output.tables.content import Content, Row
from asymptote.output.tables.fitting import COLUMN, defined, fitted
from asymptote.output.tables.naming import with_combination, with_constants

_ROOM = COLUMN - 2  # beside the equation's number
_MOST_BRANCHES = 9  # an equation cannot be broken across pages
_CONDITION = 10.0  # conditions that are wider together are stacked


def _shrunk(formula: str, width: float, limit: float, room: str = r"\linewidth") -> str:
    box = rf"$\displaystyle {formula}$"
    return formula if (found := fitted(box, width, limit, room)) == box else found


def _equation(formula: str, width: float, label: str) -> str:
    head = r"\begin{equation}" + (rf"\label{{{label}}}" if label else "")
    body = _shrunk(formula, width, _ROOM, r"\dimexpr\linewidth-2.5em\relax")
    return "\n".join([head, body, r"\end{equation}"])


def _branches(cells: Cells, rows: list[Row], j: int, column: Column) -> tuple[str, str, float]:
    """One column as an equation: what stands before and after its punctuation, and its width."""
    left = cells.symbol(column)
    if owner := cells.content.owner(column):
        left = rf"{{{left}}}^{{\text{{{words(owner)}}}}}"
    left += r" \simeq " if column.kind == "law" else " = "
    lines = []
    for row in rows:
        where = cells.conditions(row)
        where = [joined] if line_breaks.width(joined := r",\ ".join(where)) < _CONDITION else where
        lines.append((cells.alone(row.cells[j], column), where[0]))
        lines += [("", rf"\quad {more}") for more in where[1:]]
    width = line_breaks.width(left) + sum(
        max(map(line_breaks.width, side)) for side in zip(*lines, strict=True)
    )
    if not lines[0][1]:
        return left + lines[0][0], "", width
    body = ", \\\\\n".join(f"{shown} & {where}".lstrip() for shown, where in lines)
    return f"{left}\\begin{{cases}}\n{body}", "\n\\end{cases}", width + 2.2


def as_cases(content: Content, label: str) -> str:
    content, combination = with_combination(content)
    cells = Cells(content, words, combination)
    for limits in cells.naming_limits([13, 9, 6, 3]):
        is_long = cells.is_long(*limits, flat=True)
        rows, definitions = with_constants(content, range(len(content.rows)), is_long)
        shown = [
            _branches(cells, rows[start : start + _MOST_BRANCHES], j, column)
            for j, column in enumerate(content.columns)
            for start in range(0, len(rows), _MOST_BRANCHES)
        ]
        if max(width for _, _, width in shown) <= _ROOM:
            break
    said = cells.explanation(rows, bool(definitions), "where")
    parts = [
        _equation(
            before + ("," if said or n < len(shown) else ".") + after,
            width,
            f"{label}:{n}" if label and n > 1 else label,
        )
        for n, (before, after, width) in enumerate(shown, 1)
    ]
    if said:
        parts.append(said)
    if definitions:
        lines = (
            _shrunk(x, line_breaks.widest_line(x), COLUMN)
            for x in defined(cells, definitions, COLUMN)
        )
        parts += [
            r"{\allowdisplaybreaks\begin{gather*}",
            " \\\\[0.8ex]\n".join(lines),
            r"\end{gather*}}%",
        ]
    return "\n".join(parts + cells.caveats(rows))
