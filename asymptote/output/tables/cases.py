"""A table as `cases` equations, one for each column, followed by those that define its names."""

from asymptote.output.printers import line_breaks
from asymptote.output.printers.escape import words
from asymptote.output.tables.cells import Cells
from asymptote.output.tables.columns import Column
from asymptote.output.tables.content import Content, Row
from asymptote.output.tables.fitting import COLUMN, defined
from asymptote.output.tables.naming import with_combination, with_constants

_ROOM = COLUMN - 2  # beside the equation's number
_MOST_BRANCHES, _MOST_LINES = 9, 30  # an equation cannot be broken across pages
_CONDITION = 10.0  # conditions that are wider together are stacked


def _equation(formula: str, label: str) -> str:
    head = r"\begin{equation}" + (rf"\label{{{label}}}" if label else "")
    return "\n".join([head, formula, r"\end{equation}"])


def _within(latex: str, limit: float) -> str:
    return latex if line_breaks.width(latex) <= limit else line_breaks.wrapped(latex, limit)


def _branches(cells: Cells, rows: list[Row], j: int, column: Column) -> tuple[str, str, float]:
    """One column as an equation: what stands before and after its punctuation, and its width.

    That is the width with each condition beside its formula. If it is too much, they go below.
    """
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
    room = round(_ROOM - 2.2 - line_breaks.width(left), 1)
    if not lines[0][1]:
        return left + _within(lines[0][0], room + 2), "", width
    body = [f"{shown} & {where}".lstrip() for shown, where in lines]
    if width + 2.2 > _ROOM:
        body = [
            (_within(shown, room) + " \\\\\n" if shown else "")
            + r"\quad "
            + _within(where.removeprefix(r"\quad "), room)
            for shown, where in lines
        ]
    return f"{left}\\begin{{cases}}\n" + ", \\\\\n".join(body), "\n\\end{cases}", width + 2.2


def as_cases(content: Content, label: str) -> str:
    content, combination = with_combination(content)
    cells = Cells(content, words, combination)
    heights = [1 + len(cells.conditions(row)) for row in content.rows]
    runs = list(
        line_breaks.runs(
            len(heights),
            lambda run: len(run) <= _MOST_BRANCHES and sum(heights[i] for i in run) <= _MOST_LINES,
        )
    )
    for limits in cells.naming_limits([13, 9, 6, 3]):
        is_long = cells.is_long(*limits, flat=True)
        rows, definitions = with_constants(content, range(len(content.rows)), is_long)
        shown = [
            _branches(cells, rows[run.start : run.stop], j, column)
            for j, column in enumerate(content.columns)
            for run in runs
        ]
        if max(width for _, _, width in shown) <= _ROOM:
            break
    said = cells.explanation(rows, bool(definitions), "where")
    parts = [
        _equation(
            before + ("," if said or n < len(shown) else ".") + after,
            f"{label}:{n}" if label and n > 1 else label,
        )
        for n, (before, after, _) in enumerate(shown, 1)
    ]
    if said:
        parts.append(said)
    if definitions:
        parts += [
            r"{\allowdisplaybreaks\begin{gather*}",
            " \\\\[0.8ex]\n".join(defined(cells, definitions, COLUMN)),
            r"\end{gather*}}%",
        ]
    if caveats := cells.caveats(rows):
        parts += [r"{\sloppy", *caveats, r"\par}"]
    return "\n".join(parts)
