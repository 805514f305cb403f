"""A document as plain text: wrapped at operators on a terminal, and left whole when piped."""

import re
from collections.abc import Iterable, Sequence

from sympy import Expr, S

from asymptote.output.document import tree as t
from asymptote.output.printers.mathematics import latex_of
from asymptote.syntax.text_printer import TextPrinter

_TABLE_WIDTH = 80
_SHORT_CELL = 14


def _product(law: t.Product, show: TextPrinter) -> str:
    if law.shape == 1 and not law.corrections:
        return show(law.amplitude)
    factors = show.signed_terms([law.amplitude]) if law.shows_amplitude else []
    if law.shows_shape:
        factors.append(show(law.shape))
    if law.corrections:
        factors.append(f"({text_of(t.Sum([S.One, *law.corrections], (), [law.variable]), show)})")
    return " * ".join(factors)


def text_of(words: t.Words, show: TextPrinter) -> str:
    match words:
        case str():
            return words
        case tuple(parts) | t.Math(parts):
            return "".join(text_of(part, show) for part in parts)
        case t.Variant(terminal):
            return text_of(terminal, show)
        case t.Source(formula, notation):
            return latex_of(formula, notation.latex_printer())
        case t.Label(number):
            return f"({number})"
        case t.Sign(text, _, ascii):
            return text if show.unicode or ascii is None else ascii
        case t.Conditions(relations):
            return ", ".join(show.conditions(relations))
        case t.Sum(terms, remainder, variables):
            order = f" + O({', '.join(map(show, remainder))})" if remainder else ""
            return " ".join(show.signed_terms(terms, variables)) + order
        case t.Product():
            return _product(words, show)
    return show(words)


def _break_point(line: str, least: int, most: int) -> int:
    """The last place to break a line that is as few brackets deep as possible."""
    depth, options = 0, []
    for i, character in enumerate(line[:most]):
        depth += {"(": 1, ")": -1}.get(character, 0)
        beside_sign = line[i - 1 : i] in tuple("+-=<>≃") and line[i + 1 : i + 2] != ""
        if i > least and (character in "*/" or (character == " " and not beside_sign)):
            options.append((i - 12 * depth + (6 if character == " " else 0), i))
    return max(options, default=(0, most))[1]


def _widths(rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(len, column)) for column in zip(*rows, strict=True)]


class _Page:
    """Collects lines. `width` is None where they need not be wrapped."""

    def __init__(self, unicode: bool, width: int | None) -> None:
        self.show, self.width = TextPrinter(unicode=unicode), width
        self.lines: list[str] = []
        self.in_table = False

    def text(self, words: t.Words) -> str:
        """In a table, the formulas have no spaces around + and −."""
        if isinstance(words, str):
            return words
        text = text_of(words, self.show).strip(" ")
        is_formula = isinstance(words, Expr | t.Math | t.Conditions)
        return re.sub(r" ([-+]) ", r"\1", text) if self.in_table and is_formula else text

    def say(self, words: t.Words, indent: int, hang: int | None = 4) -> None:
        line = " " * indent + self.text(words)
        while self.width and hang is not None and len(line) > self.width:
            cut = _break_point(line, indent + hang + 8, self.width)
            self.lines.append(line[:cut].rstrip())
            line = " " * (indent + hang) + line[cut:].lstrip()
        if line.strip():
            self.lines.append(line.rstrip())

    def equation(self, equation: t.Equation, indent: int) -> None:
        formula = t.Math([equation.left, equation.relation, equation.right])
        value = f" = {equation.value}" if equation.value else ""
        if equation.step:
            self.say(f"{equation.step:2}. {self.text(equation.lead)}", indent)
            self.say(formula, indent + 6)
        else:
            self.say(
                (equation.lead, " ", self.text(formula), value, equation.tail),
                indent,
                equation.hang,
            )
        self.say(equation.numbers, indent + 4)

    def too_wide(self, rows: Sequence[Sequence[str]]) -> bool:
        return sum(width + 2 for width in _widths(rows)) - 2 > (self.width or _TABLE_WIDTH)

    def table(self, table: t.Table, indent: int) -> None:
        rows = [[self.text(cell) for cell in row] for row in [table.heading, *table.rows]]
        while table.summary and self.too_wide(rows):
            size, i, j = max(
                (len(x), i, j) for i, row in enumerate(rows) for j, x in enumerate(row)
            )
            if size <= _SHORT_CELL:
                rows = [row[:-1] for row in rows]
            else:
                rows[i][j] = f"({i}) below"
        if table.narrow and self.too_wide(rows) and (self.width or not table.piped_whole):
            self.blocks(table.narrow, indent)
            return
        widths = _widths(rows)
        rule = [("─" if self.show.unicode else "-") * width for width in widths]
        for row in [rows[0], rule, *rows[1:]]:
            cells = (cell.ljust(width) for cell, width in zip(row, widths, strict=True))
            self.lines.append((" " * indent + "  ".join(cells)).rstrip())

    def blocks(self, blocks: Iterable[t.Block], indent: int) -> None:
        for block in blocks:
            match block:
                case t.Gap() if self.lines and self.lines[-1]:
                    self.lines.append("")
                case t.Paragraph(words, hang):
                    self.say(words, indent, hang)
                case t.Equation():
                    self.equation(block, indent)
                case t.Table():
                    self.in_table = True
                    self.table(block, indent)
                    self.in_table = False
                case t.Section(heading, own):
                    self.say(heading, indent)
                    self.blocks(own, indent + 2)
                case t.Document(own, notation):
                    outer = self.show
                    self.show = notation.text_printer(outer.unicode) if notation else outer
                    self.blocks(own, indent)
                    self.show = outer


def as_text(document: t.Document, unicode: bool = True, width: int | None = None) -> str:
    page = _Page(unicode, width)
    page.blocks([document], 0)
    return "\n".join(page.lines).strip("\n")
