"""A table as Markdown or as CSV."""

import re

from sympy import Add, Float, S, Symbol

from asymptote.output.document.tree import joined
from asymptote.output.places import difference
from asymptote.output.printers.escape import in_markdown, words_and_mathematics
from asymptote.output.printers.markdown import grid
from asymptote.output.printers.terminal import text_of
from asymptote.output.tables.cells import Cells
from asymptote.output.tables.columns import Column
from asymptote.output.tables.content import Cell, Content
from asymptote.output.tables.spreadsheet import Readable, as_csv
from asymptote.parameters.published import held_product
from asymptote.syntax.implicit import Implicit, Named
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
    notes = [*cells.caveats(content.rows), cells.explanation(content.rows, False)]
    notes = list(filter(None, notes + cells.definitions(content.rows)))
    title = words_and_mathematics(caption, True, in_markdown) if caption else cells.caption()
    title = re.sub(r"(?<!\\)<", r"\\lt ", title)  # in mathematics, where it could open an HTML tag
    first = 0 if any(row[0] for row in rows) else 1
    body = grid([line[first:] for line in [[cells.first_heading(), *heading], *rows]])
    return "\n\n".join(filter(None, [title, body, " ".join(notes)]))


def comma_separated(content: Content) -> str:
    """Formulas are in the syntax of a model file, and decimals where they have a value."""
    show = content.models[0].text_printer()

    def shown(cell: Cell, column: Column) -> str:
        if cell.is_number or cell.word:
            return cell.number or cell.word
        if cell.factor is None:
            return f"~ {show(cell.shape)}"
        if cell.whole is not None:
            return f"~ {show(cell.whole)}"
        formula = cell.formula
        if cell.number and cell.factor.has(Implicit, Named):
            formula = held_product(Float(cell.number), cell.shape)
        if column.kind == "law" and cell.limit != 0:
            formula = Add(cell.limit, held_product(S(cell.sign), formula), evaluate=False)
        return Readable(show(formula))

    def title(column: Column) -> str:
        kind = "" if column.kind == "value" else column.kind
        name = column.quantity and difference(Symbol(column.quantity), column.limit, column.sign)
        name = column.quantity if column.limit == 0 else text_of(name, show)
        return " ".join(filter(None, [content.owner(column), name, column.response, kind]))

    lines = [[str(content.swept or "regime"), *map(title, content.columns)]]
    lines[0] += ["verdict", "place", "unproved"]
    for row in content.rows:
        where = Readable(row.at or ", ".join(show.conditions(row.conditions)))
        verdict = overall(cell.verdict for cell in row.cells)
        doubts = text_of(joined(row.unproved, " "), show)
        lines.append([where, *map(shown, row.cells, content.columns), verdict, row.tag, doubts])
    last = len(lines[0]) - 1
    unused = [j for j in (last - 1, last) if not any(line[j] for line in lines[1:])]
    return as_csv([[x for j, x in enumerate(line) if j not in unused] for line in lines])
