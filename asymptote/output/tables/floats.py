"""A table as a booktabs float, or as several if it is longer than a page."""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace
from itertools import groupby, pairwise

from asymptote.output.printers import line_breaks, mathematics
from asymptote.output.printers.escape import words, words_and_mathematics
from asymptote.output.tables.cells import Cells
from asymptote.output.tables.columns import Column
from asymptote.output.tables.content import DASH, Cell, Content, Row
from asymptote.output.tables.fitting import COLUMN, PAGE, defined
from asymptote.output.tables.naming import Definitions, with_combination, with_constants

_PAGE_LINES = 36
_TALL_LINE = 2.5
_CONDITION = 12.0  # conditions that are wider together are stacked
_WIDEST = 16.0  # of a condition


def _at_the_point(number: str, mark: str = "") -> str:
    """Two columns that meet at the decimal point."""
    mantissa, _, exponent = number.partition("e")
    whole, _, decimals = mantissa.partition(".")
    rest = (
        (f".{decimals}" if decimals else "")
        + (rf"\times10^{{{int(exponent)}}}" if exponent else "")
        + mark
    )
    return f"${whole}$ & " + (f"${{}}{rest}$" if rest else "")


def _flowing(definitions: list[str]) -> str:
    """They flow like words, several to a line where they fit."""
    boxes = [r"\mbox{" + mathematics.inline(x) + "}" for x in definitions]
    flowing = boxes[0]
    for before, box in pairwise(boxes):
        flowing += ("\\\\\n" if "aligned" in before + box else "\\hskip 2em\n") + box
    return rf"\par\medskip\lineskip=1.4ex\lineskiplimit=1.4ex {flowing}\par"


def _flowing_height(definitions: list[str]) -> float:
    height, used = 0.0, PAGE
    for text in definitions:
        width, breaks = line_breaks.widest_line(text), text.count("\\\\")
        if used + width > PAGE or breaks > 0:
            height += _TALL_LINE * (1 + breaks) + ("\\sum" in text or "\\int" in text)
            used = 0
        used += width + 2
    return height


class _Float:
    def __init__(self, content: Content) -> None:
        self.content, combination = with_combination(content)
        self.cells = Cells(self.content, words, combination)
        self.numeric = content.swept is not None
        self.span = 2 if self.numeric else 1
        self.has_regimes = self.numeric or any(map(self.cells.conditions, content.rows))

    def _centred(self, text: str, count: int = 1) -> str:
        span = count * self.span
        return rf"\multicolumn{{{span}}}{{c}}{{{text}}}" if span > 1 else text

    def _cell(self, cell: Cell, column: Column, count: int) -> str:
        mark = self.cells.mark(cell)
        if cell.word:
            return self._centred(cell.word + (mark and f"${mark}$"), count)
        if self.numeric and cell.is_number:
            return _at_the_point(cell.number or "", mark)
        return self._centred(mathematics.inline(self.cells.formula(cell, column) + mark))

    def _cells(self, row: Row) -> Iterator[str]:
        """A word that neighbouring cells of one model share stands once."""
        pairs = zip(row.cells, self.content.columns, strict=True)
        for _, group in groupby(
            pairs, lambda p: (p[0], p[1].model) if p[0].word not in ("", DASH) else p
        ):
            run = list(group)
            yield self._cell(*run[0], len(run))

    def _regime(self, row: Row) -> list[str]:
        lines = [f"${c}$" for c in self.cells.conditions(row)]
        return [", ".join(lines)] if line_breaks.width(", ".join(lines)) < _CONDITION else lines

    def _first(self, row: Row) -> str:
        if self.numeric:
            return _at_the_point(row.at)
        lines = self._regime(row)
        lines = [line_breaks.wrapped(x[1:-1], _WIDEST) if x.count("$") == 2 else x for x in lines]
        stack = r"\begin{tabular}{@{}l@{}}" + r", \\ ".join(lines) + r"\end{tabular}"
        return stack if len(lines) > 1 else lines[0]

    def _width(self, rows: list[Row]) -> float:
        def width(cell: Cell, column: Column) -> float:
            if self.numeric and cell.number and cell.is_number:
                return 0.5 * len(cell.number) + (2 if "e" in cell.number else 0)
            return 0.5 * len(cell.word) or line_breaks.width(self.cells.formula(cell, column))

        first = max(
            max(min(line_breaks.width(line.replace("$", "")), _WIDEST), 0.5 * len(row.at), 3.5)
            for row in rows
            for line in self._regime(row)
        )
        return (first + 1.1 if self.has_regimes else 0) + sum(
            1.1
            + max(
                0.5 * len(self.content.owner(column)) / self._breadth(column),
                line_breaks.width(self.cells.symbol(column)),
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

    def _part(self, rows: list[Row], run: range) -> tuple["_Float", list[Row]]:
        part, own = copy(self), slice(run.start, run.stop)
        part.content = replace(self.content, columns=self.content.columns[own])
        return part, [replace(row, cells=row.cells[own]) for row in rows]

    def _parts(self, rows: list[Row]) -> list[tuple["_Float", list[Row]]]:
        """The columns that do not fit go on below, beside the regimes again."""
        runs = line_breaks.runs(
            len(self.content.columns), lambda run: _Float._width(*self._part(rows, run)) <= PAGE
        )
        return [self._part(rows, run) for run in runs]

    def _line(self, first: str, cells: Iterable[str]) -> str:
        return " & ".join([first, *cells] if self.has_regimes else cells) + r" \\"

    def _headings(self) -> Iterator[str]:
        content = self.content
        if any(map(content.owner, content.columns)):
            groups, rules = [], []
            start = 1 + self.span if self.has_regimes else 1
            for name, run in groupby(content.columns, content.owner):
                count = len(list(run))
                groups.append(self._centred(words(name), count))
                if name:
                    rules.append(rf"\cmidrule(lr){{{start}-{start + count * self.span - 1}}}")
                start += count * self.span
            yield f"{self._line(self._centred(''), groups)} {' '.join(rules)}"
        titles = (self._centred(self.cells.heading(column)) for column in content.columns)
        yield self._line(self._centred(self.cells.first_heading()), titles)

    def _tabular(self, rows: list[Row]) -> str:
        body = [self._line(self._first(row), self._cells(row)) for row in rows]
        shape = ("l" if self.has_regimes else "") + "c" * len(self.content.columns)
        shape = "r@{}l" * len(shape) if self.numeric else shape
        lines = [rf"\begin{{tabular}}{{{shape}}}", r"\toprule", *self._headings(), r"\midrule"]
        lines.append(("\n" if self.numeric else "\n\\addlinespace\n").join(body))
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])

    def _page(self, numbers: range, caption: str, label: str) -> Iterator[str]:
        """One float, and more for the definitions of a row that alone is longer than a page."""
        rows, definitions = self._named(numbers)
        shown = defined(self.cells, definitions, PAGE)
        kind = "table*"
        if max([self._width(rows), *map(line_breaks.widest_line, shown)]) <= COLUMN:
            kind, shown = "table", defined(self.cells, definitions, COLUMN)
        sentences = [*self.cells.caveats(rows), self.cells.explanation(rows, bool(definitions))]
        body = ["\n\\par\\medskip\n".join(part._tabular(own) for part, own in self._parts(rows))]
        if said := " ".join(sentences).strip():
            body.append(rf"\par\medskip {said}")
        above = self._height(rows)

        def fits(run: range) -> bool:
            height = _flowing_height(shown[run.start : run.stop])
            return len(rows) > 1 or height + (4 if run.start else above) <= _PAGE_LINES

        for run in line_breaks.runs(len(shown), fits):
            if numbers.start or run.start:
                head = rf"\addtocounter{{table}}{{-1}}\caption{{{caption} (Continued.)}}"
            else:
                head = rf"\caption{{{caption}}}" + (rf"\label{{{label}}}" if label else "")
            yield from (rf"\begin{{{kind}}}", head)
            yield r"\centering\small\setlength{\tabcolsep}{5pt}\smallskip"
            yield from [] if run.start else body
            yield from [_flowing(shown[run.start : run.stop])] if run else []
            yield rf"\end{{{kind}}}"

    def _height(self, rows: list[Row]) -> float:
        """In lines of text, without the definitions."""
        count = len(self._parts(rows))
        if self.numeric:
            return (len(rows) + 3) * count - 3
        height = line_breaks.width(" ".join(self.cells.caveats(rows))) / PAGE
        for row in rows:
            tall = "\\frac" in "".join(self._cells(row))
            height += count * max(_TALL_LINE if tall else 0, 0.5 + len(self._regime(row)))
        return height + 4 * count

    def _fits(self, numbers: range) -> bool:
        rows, definitions = self._named(numbers)
        below = _flowing_height(defined(self.cells, definitions, PAGE))
        return self._height(rows) + below <= _PAGE_LINES

    def text(self, caption: str, label: str) -> str:
        caption = words_and_mathematics(caption, True) if caption else self.cells.caption()
        pages = line_breaks.runs(len(self.content.rows), self._fits)
        return "\n".join(line for rows in pages for line in self._page(rows, caption, label))


def as_floats(content: Content, caption: str, label: str) -> str:
    return _Float(content).text(caption, label)
