"""A table's headings and cells as LaTeX mathematics, for LaTeX and for Markdown."""

from collections.abc import Callable, Sequence

from asymptote.render import equations, values
from asymptote.render.tables.content import Cell, Column, Content, Row
from asymptote.syntax.latex_printer import LatexPrinter, scientific

MARKS = {"pass": "", "inconclusive": r"\dagger", "fail": r"\ddagger"}
MEANINGS = {"inconclusive": "not confirmed numerically", "fail": "failed its numerical check"}


class Cells:
    """`text` makes words safe in the form that is written."""

    def __init__(self, content: Content, text: Callable[[str], str]) -> None:
        self.content, self.text = content, text
        printers = [model.latex_printer() for model in reversed(content.models)]
        names = [n for model in content.models for n in (f"{model.control}_c", *model.names)]
        notation = {name: latex for p in printers for name, latex in p.notation.items()}
        self.print = LatexPrinter(list(dict.fromkeys(names)), notation)

    def symbol(self, column: Column) -> str:
        """What the column's cells are equal to."""
        model = self.content.models[column.model or 0]
        name = self.print.name(column.quantity) if column.quantity else ""
        return {
            "threshold": self.print(values.threshold_symbol(model)),
            "transition": r"\text{transition}",
            "exponent": rf"\beta_{{{name}}}",
            "amplitude": f"A_{{{name}}}",
        }.get(column.kind, name)

    def heading(self, column: Column) -> str:
        if column.kind == "transition":
            return "Transition"
        return f"${self.symbol(column)}" + r" \simeq" * (column.kind == "law") + "$"

    def first_heading(self) -> str:
        return "Regime" if self.content.swept is None else f"${self.print(self.content.swept)}$"

    def conditions(self, row: Row) -> list[str]:
        return equations.conditions(self.print, row.conditions)

    def formula(self, cell: Cell, column: Column, flat: bool = False) -> str:
        show = self.print.flat if flat or column.kind == "exponent" else self.print
        shape = self.print.flat(cell.shape)
        if cell.factor is None:
            return rf"{self.print.name(column.quantity)} \sim {shape}"
        if cell.shape == 1:
            return show(cell.factor)
        is_decimal = self.content.swept is not None and cell.number is not None
        factor = scientific(cell.number or "") if is_decimal else show(cell.factor)
        needs_brackets = not is_decimal and (cell.factor.is_Add or (flat and "/" in factor))
        factor = self.print.brackets(factor) if needs_brackets else factor
        return shape if cell.factor == 1 else rf"{factor}\,{shape}"

    @staticmethod
    def mark(cell: Cell) -> str:
        is_marked = MARKS[cell.verdict] and cell.word not in ("not derived", "no value")
        return f"{{}}^{{{MARKS[cell.verdict]}}}" if is_marked else ""

    def marks(self, rows: Sequence[Row]) -> list[str]:
        """A sentence on each mark that is used."""
        used = {cell.verdict for row in rows for cell in row.cells if self.mark(cell)}
        return [f"${MARKS[v]}$: {meaning}." for v, meaning in MEANINGS.items() if v in used]

    def distance(self, rows: Sequence[Row]) -> list[str]:
        """The definition of δ, if it is used."""
        model = self.content.models[0]
        delta, critical = values.distance_symbol(model), values.threshold_symbol(model)
        gap = f"{self.print(model.control)} - {self.print(critical)}"
        shown = rf"{self.print(delta)} = \lvert {gap} \rvert"
        return [shown] * any(cell.shape.has(delta) for row in rows for cell in row.cells)

    def caption(self) -> str:
        titles = " and ".join(self.text(model.title) for model in self.content.models)
        fixed = self.content.models[0].assumptions.values
        given = [
            f"${self.print(p)} = {self.print.flat(v)}$"
            for p, v in fixed.items()
            if p != self.content.swept
        ]
        return titles + (", at " + ", ".join(given) if given else "") + "."
