"""A table as `cases` equations, one for each column, followed by those that define its names."""

from asymptote.render import equations
from asymptote.render.escape import words
from asymptote.render.tables.cells import Cells
from asymptote.render.tables.content import Column, Content, Row
from asymptote.render.tables.fitting import COLUMN, defined, fitted
from asymptote.render.tables.naming import with_combination, with_constants

_ROOM = COLUMN - 2  # beside the equation's number
_CONDITION = 10.0  # conditions that are wider together are stacked


def _equation(mathematics: str, width: float, label: str = "") -> str:
    box = rf"$\displaystyle {mathematics}$"
    shrunk = fitted(box, width, _ROOM, r"\dimexpr\linewidth-2.5em\relax")
    head = r"\begin{equation}" + (rf"\label{{{label}}}" if label else "")
    return "\n".join([head, mathematics if shrunk == box else shrunk, r"\end{equation}"])


def _branches(cells: Cells, rows: list[Row], j: int, column: Column, end: str) -> tuple[str, float]:
    """One column as an equation, and its width."""
    left = cells.symbol(column)
    if owner := cells.owner(column):
        left = rf"{{{left}}}^{{\text{{{words(owner)}}}}}"
    left += r" \simeq " if column.kind == "law" else " = "
    lines = []
    for row in rows:
        where = cells.conditions(row)
        where = [joined] if equations.width(joined := r",\ ".join(where)) < _CONDITION else where
        lines.append((cells.alone(row.cells[j], column), where[0]))
        lines += [("", rf"\quad {more}") for more in where[1:]]
    width = equations.width(left) + sum(
        max(map(equations.width, side)) for side in zip(*lines, strict=True)
    )
    if not lines[0][1]:
        return left + lines[0][0] + end, width
    body = ", \\\\\n".join(f"{shown} & {where}".lstrip() for shown, where in lines)
    return f"{left}\\begin{{cases}}\n{body}{end}\n\\end{{cases}}", width + 2.2


def as_cases(content: Content, label: str) -> str:
    content, combination = with_combination(content)
    cells, last = Cells(content, words, combination), len(content.columns) - 1
    for limits in cells.naming_limits([13, 9, 6, 3]):
        is_long = cells.is_long(*limits, flat=True)
        rows, definitions = with_constants(content, range(len(content.rows)), is_long)
        said = cells.explanation(rows, bool(definitions), "where")
        shown = [
            _branches(cells, rows, j, column, "," if said or j < last else ".")
            for j, column in enumerate(content.columns)
        ]
        if max(width for _, width in shown) <= _ROOM:
            break
    parts = [_equation(*x, label and label + f":{j + 1}" * bool(j)) for j, x in enumerate(shown)]
    parts += [said] * bool(said)
    parts += [
        _equation(x, equations.widest_line(x)) for x in defined(cells, definitions, _ROOM - 1)
    ]
    return "\n".join(parts + cells.marks(rows))
