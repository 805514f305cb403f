"""What Markdown and LaTeX share: words with mathematics among them, and displayed equations."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass

from sympy import Expr, S

from asymptote.output.document import tree as t
from asymptote.output.printers import line_breaks
from asymptote.syntax.latex_printer import LatexPrinter

_ENDLESS = float("inf")


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def inline(latex: str) -> str:
    """In text or in a cell, with fractions at their full size."""
    return rf"$\displaystyle {latex}$" if re.search(r"\\(frac|int|sum)", latex) else f"${latex}$"


def conditions(show: LatexPrinter, given: Sequence[Expr]) -> list[str]:
    with show.on_one_line():
        return show.conditions(given)


def numeral(number: int) -> str:
    """A regime's label, in roman so that it is not taken for an equation's number."""
    units = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
    return f"({'x' * (number // 10)}{units[number % 10]})" if number < 40 else f"[{number}]"


def latex_of(part: t.Part, show: LatexPrinter) -> str:
    """On one line, however long."""
    match part:
        case str():
            return part
        case t.Sign(_, latex):
            return latex
        case t.Math(parts, flat):
            with show.on_one_line() if flat else nullcontext():
                return "".join(latex_of(own, show) for own in parts)
        case t.Conditions(relations):
            return r",\ ".join(conditions(show, relations))
        case t.Sum() | t.Product():
            return " ".join(_pieces(part, show, _ENDLESS)).replace(r" \times ", r"\,")
    return show(part)


def _law_pieces(law: t.Product, show: LatexPrinter, limit: float) -> list[str]:
    groups = []
    if law.amplitude.is_Add and (law.shape != 1 or law.corrections):
        groups.append(line_breaks.bracket_pieces(show, show.terms(law.amplitude), limit))
    elif law.shows_amplitude:
        groups.append(line_breaks.sum_pieces(show, [law.amplitude], limit))
    if law.shows_shape:
        groups.append([show(law.shape)])
    if law.corrections:
        terms = [S.One, *law.corrections]
        groups.append(line_breaks.bracket_pieces(show, terms, limit, last=[law.variable]))
    return line_breaks.joined_product(groups)


def _pieces(part: t.Part, show: LatexPrinter, limit: float) -> list[str]:
    """Runs of LaTeX between which a line may break. A sign stays with what follows it."""
    match part:
        case Expr():
            return line_breaks.sum_pieces(show, [part], limit)
        case t.Product():
            return _law_pieces(part, show, limit)
        case t.Sum(terms, remainder, variables):
            pieces = line_breaks.sum_pieces(show, terms, limit, variables)
            if remainder:
                pieces.append(rf"+ \mathcal{{O}}\bigl({', '.join(map(show.flat, remainder))}\bigr)")
            return pieces
        case t.Math(parts, flat=False):
            pieces = []
            for before, own in zip([None, *parts], parts, strict=False):
                first, *rest = _pieces(own, show, limit)
                sign = pieces.pop().lstrip() if isinstance(before, t.Sign) else ""
                pieces += [sign + first, *rest]
            return pieces
    return [latex_of(part, show)]


def display(equation: t.Equation, show: LatexPrinter, limit: float, end: str = "") -> str:
    """On as many lines of `limit` ems as it takes."""
    left = [latex_of(equation.left, show)]
    taken = line_breaks.width(left[0])
    if taken > limit:
        left = _pieces(equation.left, show, limit - 1)
    pieces = _pieces(equation.right, show, limit - 3.5 - min(taken, 4))
    return line_breaks.aligned(left, equation.relation.latex.strip(), pieces, limit, end)


@dataclass(frozen=True)
class Typesetter:
    """Sets words in a language that has mathematics between dollar signs."""

    show: LatexPrinter
    escape: Callable[[str], str]

    def _spans(self, words: t.Words, flat: bool) -> Iterator[str]:
        match words:
            case str():
                yield self.escape(words)
            case tuple():
                yield from (span for word in words for span in self._spans(word, flat))
            case t.Variant(_, typeset):
                yield from self._spans(typeset, flat)
            case t.Label(number):
                yield numeral(number)
            case t.Conditions(relations):
                each = [f"${c}$" for c in conditions(self.show, relations)]
                yield listed(each) if flat else ", ".join(each)
            case _:
                yield f"${latex_of(t.Math([words], flat), self.show).strip()}$"

    def words(self, words: t.Words) -> str:
        return "".join(self._spans(words, flat=True)).strip()

    def cell(self, words: t.Words) -> str:
        return "".join(self._spans(words, flat=False)).strip()

    def sentence(self, words: t.Words) -> str:
        text = self.words(words)
        return text if not text or text.endswith(tuple(".:!?")) else text + "."

    def tail(self, equation: t.Equation) -> tuple[str, str]:
        """The punctuation that the tail starts with, and the rest of it."""
        text = self.sentence(equation.tail)
        return text[:1], text[1:].strip().removeprefix(".")

    def numerically(self, equations: Iterable[t.Equation]) -> str:
        """A sentence with the decimals that go with the equations."""
        said = []
        for equation in equations:
            if equation.value:
                said.append(self.words(t.Math([equation.left, t.EQUALS, t.number(equation.value)])))
            if equation.numbers:
                said.append(self.words((equation.left, " has ", equation.numbers)))
        return f"Numerically, {listed(said)}." if said else ""
