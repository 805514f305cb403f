"""A table as Markdown or as CSV."""

import re

from asymptote.output.document.tree import joined
from asymptote.output.printers.escape import in_markdown, words_and_mathematics
from asymptote.output.printers.markdown import grid
from asymptote.output.printers.terminal import text_of
from asymptote.output.tables.cells import Cells
from asymptote.output.tables.content import Cell, Column, Content
from asymptote.output.tables.spreadsheet import Readable, as_csv
from asymptote.verification.results import overall


def markdown(content: Content, caption: str) -> str:
    cells = Cells(content, in_markdown)

    def shown(cell: Cell, column: Column) -> str:
        mark = cells.mark(cell)
        if cell.word:
            return cell.word + (mark and f"${mark}$")
        return f"${cells.formula(cell, column)}{mark}$"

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
    notes = filter(None, [*cells.caveats(content.rows), cells.explanation(content.rows, False)])
    title = words_and_mathematics(caption, True, in_markdown) if caption else cells.caption()
    title = re.sub(r"(?<!\\)<", r"\\lt ", title)  # in mathematics, where it could open an HTML tag
    first = 0 if any(row[0] for row in rows) else 1
    body = grid([line[first:] for line in [[cells.first_heading(), *heading], *rows]])
    return "\n\n".join(filter(None, [title, body, " ".join(notes)]))


def comma_separated(content: Content) -> str:
    """Formulas are in the syntax of a model file, and decimals where they have a value."""
    show = content.models[0].text_printer()

    def shown(cell: Cell) -> str:
        if cell.is_number or cell.word:
            return cell.number or cell.word
        return f"~ {show(cell.formula)}" if cell.factor is None else Readable(show(cell.formula))

    def title(column: Column) -> str:
        kind = "" if column.kind == "value" else column.kind
        return " ".join(filter(None, [content.owner(column), column.quantity, kind]))

    has_unproved = any(row.unproved for row in content.rows)
    rows = [[str(content.swept or "regime"), *map(title, content.columns), "verdict", "unproved"]]
    for row in content.rows:
        where = Readable(row.at or ", ".join(show.conditions(row.conditions)))
        verdict = overall(cell.verdict for cell in row.cells)
        rows.append(
            [where, *map(shown, row.cells), verdict, text_of(joined(row.unproved, " "), show)]
        )
    return as_csv([row if has_unproved else row[:-1] for row in rows])
