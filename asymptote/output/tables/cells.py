"""A table's headings, cells and notes as LaTeX mathematics, for LaTeX and for Markdown."""

import math
from collections.abc import Callable, Mapping, Sequence

from sympy import Expr, Float, Symbol

from asymptote.model.links import Measured
from asymptote.output.document.tree import Conditions
from asymptote.output.printers import line_breaks, mathematics
from asymptote.output.tables.content import Cell, Column, Content, Row
from asymptote.output.values import MARKS, Symbols
from asymptote.syntax.functions import avg
from asymptote.syntax.latex_printer import LatexPrinter, scientific

MEANINGS = {"inconclusive": "Not confirmed numerically.", "fail": "Failed its numerical check."}


class Cells:
    """`text` makes words safe in the form that is written; `combination` has names such as η."""

    def __init__(
        self,
        content: Content,
        text: Callable[[str], str],
        combination: Mapping[Symbol, Expr] | None = None,
    ) -> None:
        self.content, self.text, self.combination = content, text, combination or {}
        printers = [model.latex_printer() for model in reversed(content.models)]
        names = [n for model in content.models for n in (f"{model.control}_c", *model.names)]
        notation = {name: latex for p in printers for name, latex in p.notation.items()}
        self.print = LatexPrinter(list(dict.fromkeys(names)), notation)

    def symbol(self, column: Column) -> str:
        """What the column's cells are equal to."""
        model = self.content.models[column.model or 0]
        name = self.print.name(column.quantity) if column.quantity else ""
        return {
            "threshold": self.print(Symbols.of(model).threshold),
            "transition": r"\text{transition}",
            "exponent": rf"\beta_{{{name}}}",
            "amplitude": f"A_{{{name}}}",
        }.get(column.kind, name)

    def heading(self, column: Column) -> str:
        if column.kind == "transition":
            return "Transition"
        symbol = self.symbol(column)
        return rf"${symbol} \simeq$" if column.kind == "law" else f"${symbol}$"

    def first_heading(self) -> str:
        return "Regime" if self.content.swept is None else f"${self.print(self.content.swept)}$"

    def conditions(self, row: Row) -> list[str]:
        return mathematics.conditions(self.print, row.conditions)

    def _is_decimal(self, cell: Cell) -> bool:
        """An average over measured degrees says nothing without its value."""
        if cell.factor is None or cell.number is None:
            return False
        if self.content.swept is None and cell.factor.is_Integer:
            return False
        return self.content.decimals or cell.factor.has(avg, Float)

    def _factor(self, cell: Cell, column: Column, flat: bool) -> str:
        """An exponent has a slash, as it would in its place, unless that makes it long."""
        short = column.kind == "exponent" and line_breaks.width(self.print.flat(cell.factor)) < 8
        return self.print.flat(cell.factor) if flat or short else self.print(cell.factor)

    def formula(self, cell: Cell, column: Column, flat: bool = False) -> str:
        shape = self.print.flat(cell.shape)
        if cell.factor is None:
            return rf"{self.print.name(column.quantity)} \sim {shape}"
        is_decimal = self._is_decimal(cell)
        factor = scientific(cell.number or "") if is_decimal else self._factor(cell, column, flat)
        if cell.shape == 1:
            return factor
        if not is_decimal and (cell.factor.is_Add or (flat and "/" in factor)):
            factor = self.print.brackets(factor)
        return shape if cell.factor == 1 else rf"{factor}\,{shape}"

    def alone(self, cell: Cell, column: Column, longest: float = math.inf) -> str:
        """The cell as the right side of an equation; with slashes, unless that is too long."""
        if cell.word:
            shown = rf"\text{{{cell.word}}}"
        elif cell.factor is None:
            shown = rf"\text{{none: }} {self.formula(cell, column)}"
        else:
            flat = line_breaks.width(self.print.flat(cell.factor)) < longest
            shown = self.formula(cell, column, flat)
        return shown + self.mark(cell)

    @staticmethod
    def naming_limits(widths: Sequence[float]) -> list[tuple[float, float]]:
        """Ever stricter arguments for `is_long`. Thresholds and exponents are named last."""
        first = [(w, math.inf) for w in widths[:2]] + [(w, 16.0) for w in widths[1:]]
        return first + [(widths[-1], w) for w in widths[:-1]]

    def is_long(
        self, amplitudes: float, others: float, flat: bool = False
    ) -> Callable[[Cell, Column], bool]:
        def test(cell: Cell, column: Column) -> bool:
            limit = amplitudes if column.kind in ("amplitude", "law") else others
            width = line_breaks.width(self._factor(cell, column, flat))
            return not self._is_decimal(cell) and width > limit

        return test

    @staticmethod
    def mark(cell: Cell) -> str:
        is_marked = MARKS[cell.verdict] and cell.word not in ("not derived", "no value")
        return f"{{}}^{{{MARKS[cell.verdict]}}}" if is_marked else ""

    def caveats(self, rows: Sequence[Row]) -> list[str]:
        """A sentence on each mark that is used, and on whatever rests on samples."""
        used = {cell.verdict for row in rows for cell in row.cells if self.mark(cell)}
        said = [f"${{}}^{MARKS[v]}${meaning}" for v, meaning in MEANINGS.items() if v in used]
        setter = mathematics.Typesetter(self.print, self.text)
        for row in rows:
            where = (" for ", Conditions(row.conditions)) if row.conditions else ""
            said += [setter.sentence(("Not proved", where, ": ", x)) for x in row.unproved]
        return list(dict.fromkeys(said))

    def _distances(self, rows: Sequence[Row]) -> list[str]:
        """The law that the exponents and amplitudes are of, and the definition of δ."""
        laws = []
        distances: dict[str, dict[str, None]] = {}
        for j, column in enumerate(self.content.columns):
            model = self.content.models[column.model or 0]
            delta, own = Symbols.of(model).distance, [row.cells[j] for row in rows]
            if column.kind in ("exponent", "amplitude"):
                parts = [
                    Column(k, column.quantity, column.model) for k in ("amplitude", "exponent")
                ]
                amplitude, exponent = map(self.symbol, parts)
                whole = any(c.kind == "amplitude" for c in self.content.columns)
                head = rf"\simeq {amplitude}\," if whole else r"\sim "
                name = self.print.name(column.quantity)
                laws.append(f"{name} {head}{self.print(delta)}^{{{exponent}}}")
            elif not any(cell.shape.has(delta) for cell in own):
                continue
            ends = [self.print(model.control), self.print(Symbols.of(model).threshold)]
            gaps = {"above": " - ".join(ends), "below": " - ".join(ends[::-1])}
            sides = {cell.side for cell in own if cell.side}
            gap = gaps[min(sides)] if len(sides) == 1 else rf"\lvert {gaps['above']} \rvert"
            distances.setdefault(self.print(delta), {})[gap] = None
        meanings = [f"{name} = " + "$ or $".join(gaps) for name, gaps in distances.items()]
        return [*dict.fromkeys(laws), *meanings]

    def explanation(self, rows: Sequence[Row], runs_on: bool, opening: str = "Here") -> str:
        """A sentence on the symbols, which `runs_on` into displayed definitions or ends."""
        named = [f"{self.print(n)} = {self.print.flat(x)}" for n, x in self.combination.items()]
        parts = [f"${x}$" for x in self._distances(rows) + named]
        if runs_on:
            return f"{opening} {', '.join([*parts, 'and']) if parts else ''}"
        return f"{opening} {mathematics.listed(parts)}." if parts else ""

    def caption(self) -> str:
        models = self.content.models
        named = (f"{m.title} ({m.name})" if len(models) > 1 else m.title for m in models)
        titles = "; ".join(map(self.text, named))
        fixed = {p: v for model in models for p, v in model.assumptions.values.items()}
        given = mathematics.listed(
            [f"${self.print(p)} = {self.print.flat(v)}$" for p, v in fixed.items()]
        )
        solved = self.content.columns[0].kind == "value"
        subject = "Stationary state" if solved else "Critical behaviour"
        network, degrees = models[0].network, models[0].degrees
        if isinstance(network, Measured):
            subject += f" on the {network.level} of a network"
        elif network is None and degrees is not None and degrees.table:
            subject += " on measured degrees"
        return f"{subject}{given and ' at ' + given}: {titles.removesuffix('.')}."
