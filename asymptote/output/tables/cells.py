"""A table's headings, cells and notes as LaTeX mathematics, for LaTeX and for Markdown."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from sympy import Expr, Symbol

from asymptote.model.links import Measured
from asymptote.model.model import Model
from asymptote.output.document import tree as t
from asymptote.output.places import difference
from asymptote.output.printers import line_breaks, mathematics
from asymptote.output.tables.columns import Column, letter
from asymptote.output.tables.content import DASH, Cell, Content, Row
from asymptote.output.values import MARKS, Symbols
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
        self.has_tags = len({row.tag for row in content.rows}) > 1
        self.print = LatexPrinter(list(dict.fromkeys(names)), notation)

    def subject(self, column: Column) -> str:
        """What the column's law is of: ρ, 1 − u, or ∂M/∂H."""
        symbols = Symbols.of(self.content.models[column.model or 0])
        if column.family == "relaxation":
            return self.print(symbols.relaxation)
        if column.family == "susceptibility":
            return (
                rf"\partial {self.print.name(column.quantity)}/\partial {self.print(symbols.field)}"
            )
        left = difference(Symbol(column.quantity), column.limit, column.sign)
        return mathematics.latex_of(left, self.print)

    def symbol(self, column: Column) -> str:
        """What the column's cells are equal to."""
        model = self.content.models[column.model or 0]
        symbols = Symbols.of(model)
        if column.kind == "transition":
            return r"\text{transition}"
        if column.kind == "threshold":
            places = (row.places[column.model or 0] for row in self.content.rows)
            names = dict.fromkeys(place.name(symbols) for place in places if place)
            return ", ".join(map(self.print, names or [symbols.threshold]))
        name = self.print.name(column.quantity)
        if column.kind == "exponent":
            peers = {c.quantity for c in self.content.columns if c.family == column.family}
            return letter(column, model, name, self.print(symbols.field), len(peers) > 1)
        if column.kind == "limit":
            return f"{{{name}}}^*"
        side = {"ordered": "'"}.get(column.response.partition(" ")[0], "")
        if column.kind == "amplitude":
            of = {"susceptibility": r"\chi", "isotherm": self.print(symbols.field), "decay": "t"}
            return f"A_{{{','.join(filter(None, [of.get(column.family), name]))}}}{side}"
        if small := {"isotherm": symbols.field, "decay": symbols.time}.get(column.response):
            return f"{self.subject(column)}({self.print(small)})"
        return rf"({self.subject(column)})'" if side else self.subject(column)

    def heading(self, column: Column) -> str:
        if column.kind == "transition":
            return "Transition"
        symbol = self.symbol(column)
        return rf"${symbol} \simeq$" if column.kind == "law" else f"${symbol}$"

    def first_heading(self) -> str:
        if self.content.swept is not None:
            return f"${self.print(self.content.swept)}$"
        return "Regime" if any(row.conditions for row in self.content.rows) else "Point"

    def conditions(self, row: Row) -> list[str]:
        tag = [rf"\text{{{row.tag}}}"] if row.tag and self.has_tags else []
        return [*mathematics.conditions(self.print, row.conditions), *tag]

    def _factor(self, cell: Cell, column: Column, flat: bool) -> str:
        """An exponent has a slash, as it would in its place, unless that makes it long."""
        short = column.kind == "exponent" and line_breaks.width(self.print.flat(cell.factor)) < 8
        return self.print.flat(cell.factor) if flat or short else self.print(cell.factor)

    def formula(self, cell: Cell, column: Column, flat: bool = False) -> str:
        """A law starts with its limit, unless the heading has that."""
        shown = self._departure(cell, column, flat) + (r"\ (\log)" if cell.whole else "")
        if cell.limit == 0 or column.kind != "law":
            return shown
        limit, is_minus = self.print.flat(cell.limit), shown.startswith("-")
        return f"{limit} {'-' if is_minus != (cell.sign < 0) else '+'} {shown.lstrip('- ')}"

    def _departure(self, cell: Cell, column: Column, flat: bool) -> str:
        shape = self.print.flat(cell.shape)
        if cell.factor is None:
            return rf"{self._own_subject(cell, column)} \sim {shape}"
        is_decimal = self.content.is_decimal(cell)
        factor = scientific(cell.number or "") if is_decimal else self._factor(cell, column, flat)
        if cell.shape == 1:
            return factor
        if not is_decimal and (cell.factor.is_Add or (flat and "/" in factor)):
            factor = self.print.brackets(factor)
        if cell.factor != 1 and shape.startswith("1/"):
            return (
                factor + shape[1:] if flat or is_decimal else rf"{factor}\,{self.print(cell.shape)}"
            )
        return shape if cell.factor == 1 else rf"{factor}\,{shape}"

    def _own_subject(self, cell: Cell, column: Column) -> str:
        if cell.limit == 0:
            return self.subject(column)
        limit = cell.limit if cell.limit.is_Atom else Symbol(f"{column.quantity}_c")
        return self.subject(replace(column, limit=limit, sign=cell.sign))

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
            return not self.content.is_decimal(cell) and width > limit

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
        if any(column.response.startswith("ordered") for column in self.content.columns):
            said.append("A prime marks the ordered side.")
        if any(cell.word == DASH for row in rows for cell in row.cells):
            said.append("A dash stands where the law does not apply.")
        for row in rows:
            where = (" for ", t.Conditions(row.conditions)) if row.conditions else ""
            logs = dict.fromkeys(
                rf"${self._own_subject(cell, column)} \sim {self.print.flat(cell.whole)}$"
                for cell, column in zip(row.cells, self.content.columns, strict=True)
                if cell.whole
            )
            if logs:
                opening = setter.words(("With the logarithms", where))
                said.append(f"{opening}, {mathematics.listed([*logs])}.")
            for note in row.notes:
                is_general = all(note in other.notes for other in rows if other.tag == row.tag)
                case = ("For ", t.Conditions(row.conditions), ", ")
                said.append(setter.sentence(t.capitalised(note) if is_general else (case, note)))
            said += [setter.sentence(("Not proved", where, ": ", x)) for x in row.unproved]
        return list(dict.fromkeys(said))

    def _law(self, column: Column) -> str:
        """What an exponent or an amplitude is of."""
        symbols = Symbols.of(self.content.models[column.model or 0])
        amplitude, power = (self.symbol(replace(column, kind=k)) for k in ("amplitude", "exponent"))
        small = {"isotherm": symbols.field, "decay": symbols.time}.get(column.family)
        power = {"order": "", "isotherm": "1/"}.get(column.family, "-") + power
        whole = any(
            c.kind == "amplitude" and c.family == column.family for c in self.content.columns
        )
        head = rf"\simeq {amplitude}\," if whole else r"\sim "
        return f"${self.subject(column)} {head}{self.print(small or symbols.distance)}^{{{power}}}$"

    def _distance(self, model: Model, meanings: Sequence[Expr]) -> str:
        """Each meaning that δ has, and where, if it has several."""
        symbols, found = Symbols.of(model), {}
        for x in meanings:
            shown = self.print.flat(x)
            if -x in meanings:
                shown = rf"\lvert {self.print.flat(x * x.coeff(model.control))} \rvert"
            if x.has(symbols.threshold):
                found[shown] = ""
            elif x.is_Add and model.limit is None:
                found[shown] = " at a fold"
            else:
                found[shown] = rf" where ${self.print(symbols.threshold)} = \infty$"
        ordered = sorted(found.items(), key=lambda pair: pair[1])
        parts = [f"{shown}${where if len(found) > 1 else ''}" for shown, where in ordered]
        return f"${self.print(symbols.distance)} = " + " or $".join(parts)

    def _distances(self, rows: Sequence[Row]) -> list[str]:
        """The laws that the exponents and amplitudes are of, and the definition of δ."""
        laws, meanings = [], dict[tuple[Symbol, Symbol], tuple[Model, list[Expr]]]()
        for j, column in enumerate(self.content.columns):
            model = self.content.models[column.model or 0]
            delta, own = Symbols.of(model).distance, [row.cells[j] for row in rows]
            if column.kind == "limit":
                at = "at the transition" if model.limit is None else "in the limit"
                laws.append(f"${self.symbol(column)}$ is the value {at}")
            if column.kind in ("exponent", "amplitude"):
                if not column.response.startswith("ordered"):
                    laws.append(self._law(column))
                if any(cell.limit != 0 for cell in own):
                    laws[-1] += (
                        f" (the change of ${self.subject(column)}$, where its limit is not 0)"
                    )
            elif not any(cell.shape.has(delta) for cell in own):
                continue
            key = delta, model.control
            meanings.setdefault(key, (model, []))[1].extend(c.distance for c in own if c.has_law)
        if any(column.response.startswith("ordered") for column in self.content.columns):
            for _, gaps in meanings.values():
                gaps += [-x for x in gaps if x.is_Add]
        said = [self._distance(model, own) for model, own in meanings.values() if own]
        return list(dict.fromkeys([*laws, *said]))

    def explanation(self, rows: Sequence[Row], runs_on: bool, opening: str = "Here") -> str:
        """A sentence on the symbols, which `runs_on` into displayed definitions or ends."""
        named = [f"{self.print(n)} = {self.print.flat(x)}" for n, x in self.combination.items()]
        parts = self._distances(rows) + [f"${x}$" for x in named]
        if runs_on:
            return f"{opening} {', '.join([*parts, 'and']) if parts else ''}"
        return f"{opening} {mathematics.listed(parts)}." if parts else ""

    def definitions(self, rows: Sequence[Row]) -> list[str]:
        """Each on one line, for the forms that do not break them."""
        own = {name: x for row in rows for name, x in row.definitions.items()}
        return [f"${self.print(name)} = {self.print(x)}$." for name, x in own.items()]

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
        if not solved and (limit := models[0].limit) is not None:
            subject = (
                rf"The limit ${self.print(models[0].control)} \to {self.print.flat(limit[0])}$"
            )
        network, degrees = models[0].network, models[0].degrees
        if isinstance(network, Measured):
            subject += f" on the {network.level} of a network"
        elif network is None and degrees is not None and degrees.table:
            subject += " on measured degrees"
        return f"{subject}{given and ' at ' + given}: {titles.removesuffix('.')}."
