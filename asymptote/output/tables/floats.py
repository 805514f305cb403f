"""A table as a booktabs float, or as several if it is longer than a page."""

from collections.abc import Iterator
from itertools import groupby, pairwise

from asymptote.output import equations
from asymptote.output.escape import words, words_and_mathematics
from asymptote.output.tables.cells import Cells
from asymptote.output.tables.content import Cell, Column, Content, Row
from asymptote.output.tables.fitting import COLUMN, PAGE, defined, fitted
from asymptote.output.tables.naming import Definitions, with_combination, with_constants

_PAGE_LINES = 36
_TALL_LINE = 2.5
_CONDITION = 12.0  # conditions that are wider together are stacked


def _at_the_point(number: str, mark: str = "") -> str:
    """Two columns that meet at the decimal point."""
    mantissa, _, exponent = number.partition("e")
    whole, point, rest = mantissa.partition(".")
    rest = point * bool(rest) + rest + (rf"\times10^{{{int(exponent)}}}" if exponent else "") + mark
    return f"${whole}$ & " + (f"${{}}{rest}$" if rest else "")


class _Float:
    def __init__(self, content: Content) -> None:
        self.content, combination = with_combination(content)
        self.cells = Cells(self.content, words, combination)
        self.numeric = content.swept is not None
        self.span = 1 + self.numeric
        self.has_regimes = self.numeric or any(row.conditions for row in content.rows)

    def _centred(self, text: str, count: int = 1) -> str:
        span = count * self.span
        return rf"\multicolumn{{{span}}}{{c}}{{{text}}}" if span > 1 else text

    def _cell(self, cell: Cell, column: Column, count: int) -> str:
        mark = self.cells.mark(cell)
        if cell.word:
            return self._centred(cell.word + (mark and f"${mark}$"), count)
        if self.numeric and cell.is_number:
            return _at_the_point(cell.number or "", mark)
        return self._centred(equations.inline(self.cells.formula(cell, column) + mark))

    def _cells(self, row: Row) -> Iterator[str]:
        """A word that neighbouring cells of one model share stands once."""
        pairs = zip(row.cells, self.content.columns, strict=True)
        for _, group in groupby(pairs, lambda p: (p[0], p[1].model) if p[0].word else p):
            run = list(group)
            yield self._cell(*run[0], len(run))

    def _regime(self, row: Row) -> list[str]:
        lines = [f"${c}$" for c in self.cells.conditions(row)]
        return [", ".join(lines)] if equations.width(", ".join(lines)) < _CONDITION else lines

    def _first(self, row: Row) -> str:
        if self.numeric:
            return _at_the_point(row.at)
        lines = self._regime(row)
        stack = r"\begin{tabular}{@{}l@{}}" + r", \\ ".join(lines) + r"\end{tabular}"
        return stack if len(lines) > 1 else lines[0]

    def _width(self, rows: list[Row]) -> float:
        def width(cell: Cell, column: Column) -> float:
            if self.numeric and cell.number and cell.is_number:
                return 0.5 * len(cell.number) + 2 * ("e" in cell.number)
            return 0.5 * len(cell.word) or equations.width(self.cells.formula(cell, column))

        first = max(
            max(equations.width(line.replace("$", "")), 0.5 * len(row.at), 3.5)
            for row in rows
            for line in self._regime(row)
        )
        return (first + 1.1) * self.has_regimes + sum(
            1.1
            + max(
                0.5 * len(self.cells.owner(column)) / self._breadth(column),
                equations.width(self.cells.symbol(column)),
                *(width(row.cells[j], column) for row in rows),
            )
            for j, column in enumerate(self.content.columns)
        )

    def _breadth(self, column: Column) -> int:
        return sum(other.model == column.model for other in self.content.columns)

    def _named(self, numbers: range) -> tuple[list[Row], Definitions]:
        """Ever shorter factors are named, until the table fits the page."""
        for limits in self.cells.naming_limits([PAGE] if self.numeric else [13, 10, 7, 4]):
            rows, definitions = with_constants(self.content, numbers, self.cells.is_long(*limits))
            if self._width(rows) <= PAGE:
                break
        return rows, definitions

    def _headings(self) -> Iterator[str]:
        content = self.content
        if any(map(self.cells.owner, content.columns)):
            groups, rules = [self._centred("")] * self.has_regimes, []
            start = 1 + self.span * self.has_regimes
            for name, run in groupby(content.columns, self.cells.owner):
                count = len(list(run))
                groups.append(self._centred(words(name), count))
                rules += [rf"\cmidrule(lr){{{start}-{start + count * self.span - 1}}}"] * bool(name)
                start += count * self.span
            yield " & ".join(groups) + r" \\ " + " ".join(rules)
        titles = [self.cells.first_heading()] * self.has_regimes
        titles += map(self.cells.heading, content.columns)
        yield " & ".join(map(self._centred, titles)) + r" \\"

    def _tabular(self, rows: list[Row]) -> str:
        columns = self.content.columns
        body = [
            " & ".join([self._first(row)] * self.has_regimes + [*self._cells(row)]) + r" \\"
            for row in rows
        ]
        shape = "l" * self.has_regimes + "c" * len(columns)
        shape = "r@{}l" * len(shape) if self.numeric else shape
        lines = [rf"\begin{{tabular}}{{{shape}}}", r"\toprule", *self._headings(), r"\midrule"]
        lines.append(("\n" if self.numeric else "\n\\addlinespace\n").join(body))
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])

    def _notes(self, rows: list[Row], definitions: Definitions, limit: float) -> list[str]:
        """The definitions flow like words, several to a line where they fit."""
        said = " ".join([*self.cells.marks(rows), self.cells.explanation(rows, bool(definitions))])
        boxes = [
            fitted(r"\mbox{" + equations.inline(x) + "}", equations.widest_line(x), limit)
            for x in defined(self.cells, definitions, limit)
        ]
        lines = [rf"\par\medskip {said.strip()}"] * bool(said.strip())
        flowing = "".join(boxes[:1])
        for before, box in pairwise(boxes):
            flowing += ("\\\\\n" if "aligned" in before + box else "\\hskip 2em\n") + box
        return lines + [rf"\par\medskip\lineskip=1.4ex\lineskiplimit=1.4ex {flowing}\par"] * bool(
            boxes
        )

    def _page(self, numbers: range, caption: str, label: str) -> str:
        rows, definitions = self._named(numbers)
        width = self._width(rows)
        lengths = map(equations.widest_line, defined(self.cells, definitions, PAGE))
        kind, limit = ("table*", PAGE) if max([width, *lengths]) > COLUMN else ("table", COLUMN)
        return "\n".join(
            [
                rf"\begin{{{kind}}}",
                r"\addtocounter{table}{-1}" * (numbers.start > 0)
                + rf"\caption{{{caption}}}"
                + (rf"\label{{{label}}}" if label else ""),
                r"\centering\small\setlength{\tabcolsep}{5pt}\smallskip",
                fitted(self._tabular(rows), width, limit),
                *self._notes(rows, definitions, limit),
                rf"\end{{{kind}}}",
            ]
        )

    def _height(self, numbers: range) -> float:
        """In lines of text."""
        if self.numeric:
            return len(numbers)
        rows, definitions = self._named(numbers)
        height, used = 0.0, PAGE
        for row in rows:
            tall = "\\frac" in "".join(self._cells(row))
            height += max(_TALL_LINE * tall, 0.5 + len(self._regime(row)))
        for text in defined(self.cells, definitions, PAGE):
            width, breaks = equations.widest_line(text), text.count("\\\\")
            starts = used + width > PAGE or breaks > 0
            height += _TALL_LINE * (starts + breaks)
            used = width + 2 + used * (not starts)
        return height + 4

    def _pages(self) -> Iterator[range]:
        start = 0
        for end in range(1, len(self.content.rows)):
            if self._height(range(start, end + 1)) > _PAGE_LINES:
                yield range(start, end)
                start = end
        yield range(start, len(self.content.rows))

    def text(self, caption: str, label: str) -> str:
        caption = words_and_mathematics(caption, True) if caption else self.cells.caption()
        return "\n".join(
            self._page(rows, caption + " (Continued.)" * bool(i), label * (not i))
            for i, rows in enumerate(self._pages())
        )


def as_floats(content: Content, caption: str, label: str) -> str:
    return _Float(content).text(caption, label)
