"""A table as LaTeX to `\\input`: a booktabs float, `cases` equations, or macros.

Widths are estimates, in ems. Whatever is still too wide for its line is shrunk to fit.
"""

import re
from collections.abc import Iterator
from itertools import groupby

from asymptote.render import equations
from asymptote.render.escape import words, words_and_mathematics
from asymptote.render.sections import numeral
from asymptote.render.tables.cells import Cells
from asymptote.render.tables.content import Cell, Column, Content, Row
from asymptote.render.tables.naming import Definitions, with_combination, with_constants
from asymptote.syntax.latex_printer import scientific

COLUMN, PAGE = 24.0, 36.0
_DIGITS = ("Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")


def _fitted(box: str, room: str = r"\linewidth") -> str:
    return rf"\resizebox{{\ifdim\width>{room}{room}\else\width\fi}}{{!}}{{%" + f"\n{box}}}"


def _displayed(mathematics: str, room: str = r"\linewidth") -> str:
    return _fitted(rf"$\displaystyle {mathematics}$", room)


def _defined(cells: Cells, definitions: Definitions, limit: float) -> list[str]:
    return [
        equations.equation(cells.print, cells.print(name), "=", [value], limit)
        for name, value in definitions.items()
    ]


def _at_the_point(number: str, mark: str = "") -> str:
    """Two columns that meet at the decimal point."""
    mantissa, _, exponent = number.partition("e")
    whole, point, rest = mantissa.partition(".")
    rest = point * bool(rest) + rest + (rf"\times10^{{{int(exponent)}}}" if exponent else "") + mark
    return f"${whole}$ & " + (f"${{}}{rest}$" if rest else "")


class _Float:
    def __init__(self, content: Content) -> None:
        self.content, self.combination = with_combination(content)
        self.cells = Cells(self.content, words)
        self.numeric = content.swept is not None
        self.span = 1 + self.numeric
        self.named = self.numeric or any(row.conditions for row in content.rows)

    def _centred(self, text: str, count: int = 1) -> str:
        return (
            rf"\multicolumn{{{count * self.span}}}{{c}}{{{text}}}"
            if count * self.span > 1
            else text
        )

    def _cell(self, cell: Cell, column: Column) -> str:
        mark = self.cells.mark(cell)
        if cell.word:
            return self._centred(cell.word + (mark and f"${mark}$"))
        if self.numeric and cell.number is not None and cell.shape == 1:
            return _at_the_point("0" if cell.factor == 0 else cell.number, mark)
        return self._centred(rf"$\displaystyle {self.cells.formula(cell, column)}{mark}$")

    def _first(self, row: Row) -> str:
        if self.numeric:
            return _at_the_point(row.at)
        lines = [f"${c}$" for c in self.cells.conditions(row)]
        if equations.width(", ".join(lines)) < 12:
            return ", ".join(lines)
        return r"\begin{tabular}{@{}l@{}}" + r" \\ ".join(lines) + r"\end{tabular}"

    def _width(self, rows: list[Row]) -> float:
        def width(cell: Cell, column: Column) -> float:
            if self.numeric and cell.number and cell.shape == 1:
                return 0.5 * len(cell.number) + 2 * ("e" in cell.number)
            return 0.5 * len(cell.word) or equations.width(self.cells.formula(cell, column))

        first = max(
            equations.width(c) for row in rows for c in self.cells.conditions(row) or [row.at]
        )
        return first + sum(
            1.3 + max(width(row.cells[j], column) for row in rows)
            for j, column in enumerate(self.content.columns)
        )

    def _named(self, numbers: range) -> tuple[list[Row], Definitions]:
        """Ever shorter factors are named, until the table fits the page."""
        for limit in (13, 10, 7, 4):

            def is_long(cell: Cell, limit: float = limit) -> bool:
                return not self.numeric and equations.width(self.cells.print(cell.factor)) > limit

            rows, definitions = with_constants(self.content, numbers, is_long)
            if self._width(rows) <= PAGE:
                break
        return rows, definitions

    def _headings(self) -> Iterator[str]:
        content, lead = self.content, [self._centred("")] * self.named
        if len(content.models) > 1:
            groups, rules, start = [], [], 1 + self.span * self.named
            for index, run in groupby(content.columns, lambda column: column.model):
                count = len(list(run))
                name = "" if index is None else words(content.models[index].name)
                groups.append(rf"\multicolumn{{{count * self.span}}}{{c}}{{{name}}}")
                rules += [rf"\cmidrule(lr){{{start}-{start + count * self.span - 1}}}"] * bool(name)
                start += count * self.span
            yield " & ".join(lead + groups) + r" \\ " + " ".join(rules)
        titles = [self.cells.first_heading()] * self.named + [
            *map(self.cells.heading, content.columns)
        ]
        yield " & ".join(map(self._centred, titles)) + r" \\"

    def _page(self, numbers: range, caption: str, label: str) -> str:
        rows, definitions = self._named(numbers)
        wide = self._width(rows) > COLUMN
        body = [
            " & ".join(
                [self._first(row)] * self.named
                + [*map(self._cell, row.cells, self.content.columns)]
            )
            + r" \\"
            for row in rows
        ]
        shape = (
            "r@{}l" * (1 + len(self.content.columns))
            if self.numeric
            else "l" * self.named + "c" * len(self.content.columns)
        )
        tabular = [rf"\begin{{tabular}}{{{shape}}}", r"\toprule", *self._headings(), r"\midrule"]
        tabular += [
            ("\n" if self.numeric else "\n\\addlinespace\n").join(body),
            r"\bottomrule",
            r"\end{tabular}",
        ]
        inline = self.cells.distance(rows) + [
            f"{self.cells.print(name)} = {self.cells.print.flat(x)}"
            for name, x in self.combination.items()
        ]
        said = [f"Here {' and '.join(f'${x}$' for x in inline)}."] * bool(
            inline
        ) + self.cells.marks(rows)
        notes = [" ".join(said)] * bool(said)
        notes += map(_displayed, _defined(self.cells, definitions, (PAGE if wide else COLUMN) - 2))
        kind = "table*" if wide else "table"
        return "\n".join(
            [
                rf"\begin{{{kind}}}",
                rf"\caption{{{caption}}}" + (rf"\label{{{label}}}" if label else ""),
                r"\centering\small\smallskip",
                _fitted("\n".join(tabular)),
                *(rf"\par\medskip {note}" for note in notes),
                rf"\end{{{kind}}}",
            ]
        )

    def _pages(self) -> Iterator[range]:
        """Runs of rows that fit a page, with the definitions under them."""
        start = 0
        for end in range(1, len(self.content.rows)):
            if self.numeric:
                lines = float(end + 1 - start)
            else:
                rows, definitions = self._named(range(start, end + 1))
                lines = sum(max(2.8, 1.2 * len(self.cells.conditions(row))) for row in rows)
                lines += sum(
                    2.8 * (1 + x.count("\\\\")) for x in _defined(self.cells, definitions, COLUMN)
                )
            if lines > 38:
                yield range(start, end)
                start = end
        yield range(start, len(self.content.rows))

    def text(self, caption: str, label: str) -> str:
        caption = words_and_mathematics(caption) if caption else self.cells.caption()
        return "\n".join(
            self._page(rows, caption + " (Continued.)" * bool(i), label * (not i))
            for i, rows in enumerate(self._pages())
        )


def table(content: Content, caption: str, label: str) -> str:
    return _Float(content).text(caption, label)


def _equation(mathematics: str, label: str = "") -> str:
    fitted = _displayed(mathematics, r"\dimexpr\linewidth-3em\relax")
    return (
        "\\begin{equation}"
        + (rf"\label{{{label}}}" if label else "")
        + f"\n{fitted}\n\\end{{equation}}"
    )


def cases(content: Content, label: str) -> str:
    """An equation for each column, followed by those that define its names."""
    content, combination = with_combination(content)
    cells = Cells(content, words)
    rows, definitions = with_constants(
        content,
        range(len(content.rows)),
        lambda cell: equations.width(cells.print.flat(cell.formula)) > 9,
    )
    parts = []
    for j, column in enumerate(content.columns):
        branches = []
        for row in rows:
            cell = row.cells[j]
            shown = (
                rf"\text{{{cell.word}}}" if cell.word else cells.formula(cell, column, flat=True)
            )
            branches.append((shown + cells.mark(cell), r",\ ".join(cells.conditions(row))))
        lines = ", \\\\\n".join(f"{shown} & {where}" for shown, where in branches)
        right = f"\\begin{{cases}}\n{lines}\n\\end{{cases}}" if branches[0][1] else branches[0][0]
        left = cells.symbol(column)
        if len(content.models) > 1 and column.model is not None:
            left = rf"{{{left}}}^{{\text{{{words(content.models[column.model].name)}}}}}"
        relation = r"\simeq" if column.kind == "law" else "="
        parts.append(
            _equation(f"{left} {relation} {right}", label and label + f":{j + 1}" * bool(j))
        )
    inline = cells.distance(rows) + [
        f"{cells.print(n)} = {cells.print.flat(x)}" for n, x in combination.items()
    ]
    said = " and ".join(f"${x}$" for x in inline)
    if said or definitions:
        parts.append("where " + said + (", and" * bool(said) if definitions else "."))
    defined = _defined(cells, definitions, COLUMN - 3)
    parts += [_equation(x + ("." if x is defined[-1] else ",")) for x in defined]
    return "\n".join(parts + cells.marks(rows))


def _camel(name: str) -> str:
    pieces = re.findall(r"[A-Za-z]+|[0-9]", name)
    return "".join(_DIGITS[int(p)] if p.isdigit() else p[0].upper() + p[1:] for p in pieces)


def macros(content: Content) -> str:
    """\\TSisRhoExponentIII is that of ρ in the third row of t-sis; …Value is a decimal."""
    cells, found = Cells(content, words), {}
    for number, row in enumerate(content.rows, 1):
        roman = numeral(number).strip("()").upper() if number < 40 else _camel(str(number))
        suffix = roman * (len(content.rows) > 1)
        for cell, column in zip(row.cells, content.columns, strict=True):
            owners = content.models if column.model is None else [content.models[column.model]]
            for stem in (_camel(model.name) or "Model" for model in owners):
                if where := r",\ ".join(cells.conditions(row)) or row.at:
                    found[f"{stem}{'At' if row.at else 'Regime'}{suffix}"] = where
                name = (
                    stem + _camel(column.quantity) + _camel(column.kind) * (column.kind != "value")
                )
                shown = (
                    rf"\text{{{cell.word}}}"
                    if cell.word
                    else cells.formula(cell, column, flat=True)
                )
                if column.kind != "value" or cell.word:
                    found[name + "Value" * (column.kind == "value") + suffix] = shown + cells.mark(
                        cell
                    )
                if cell.number is not None and cell.shape == 1:
                    found[f"{name}Value{suffix}"] = scientific(cell.number) + cells.mark(cell)
    return "\n".join(rf"\newcommand{{\{name}}}{{\ensuremath{{{x}}}}}" for name, x in found.items())
