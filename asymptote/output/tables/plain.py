"""A table as Markdown or as CSV."""

import csv
import io
from collections.abc import Sequence

from asymptote.output.escape import in_csv, in_markdown
from asymptote.output.files import MARK
from asymptote.output.tables.cells import Cells
from asymptote.output.tables.content import Cell, Column, Content
from asymptote.verification.results import overall


def grid(rows: Sequence[Sequence[str]]) -> str:
    """A Markdown table. The first row is its heading."""
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def markdown(content: Content, caption: str) -> str:
    cells = Cells(content, in_markdown)

    def shown(cell: Cell, column: Column) -> str:
        mark = cells.mark(cell)
        if cell.word:
            return cell.word + (mark and f"${mark}$")
        formula = cells.formula(cell, column)
        return f"${formula}{mark}$".replace(r"\|", r"\Vert ").replace("|", r"\vert ")

    heading = [
        f"{in_markdown(content.owner(c))} {cells.heading(c)}".strip() for c in content.columns
    ]
    rows = [
        [
            row.at or ", ".join(f"${c}$" for c in cells.conditions(row)),
            *map(shown, row.cells, content.columns),
        ]
        for row in content.rows
    ]
    notes = filter(None, [*cells.marks(content.rows), cells.explanation(content.rows, False)])
    title = in_markdown(caption, mathematics=True) if caption else cells.caption()
    first = 0 if any(row[0] for row in rows) else 1
    body = grid([line[first:] for line in [[cells.first_heading(), *heading], *rows]])
    return "\n\n".join(filter(None, [title, body, " ".join(notes)]))


def as_csv(rows: Sequence[Sequence[object]]) -> str:
    """The first row is the heading. CSV has no comments, so a last column marks it as ours."""
    stream = io.StringIO()
    marked = [[*row, "source" if i == 0 else MARK * (i == 1)] for i, row in enumerate(rows)]
    csv.writer(stream, lineterminator="\n").writerows(marked)
    return stream.getvalue().removesuffix("\n")


def comma_separated(content: Content) -> str:
    """Formulas are in the syntax of a model file, and decimals where they have a value."""
    show = content.models[0].text_printer()

    def shown(cell: Cell) -> str:
        if cell.is_number:
            return cell.number or ""
        return cell.word or "~ " * (cell.factor is None) + show(cell.formula)

    heading = [
        in_csv(" ".join(filter(None, [content.owner(c), c.quantity, c.kind * (c.kind != "value")])))
        for c in content.columns
    ]
    rows = [
        [
            row.at or ", ".join(show.conditions(row.conditions)),
            *map(shown, row.cells),
            overall(c.verdict for c in row.cells),
        ]
        for row in content.rows
    ]
    return as_csv([[str(content.swept or "regime"), *heading, "verdict"], *rows])
