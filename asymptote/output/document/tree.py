"""The document tree. It says what stands on a page, and the printers decide how it looks.

A document is made of blocks, a block of words, and words hold mathematics. A tuple of words
stands for one after the other, so the `Prose` of a result is words as it is.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from sympy import Expr, Symbol
from sympy.core.relational import Relational

from asymptote.syntax.latex_printer import LatexPrinter, scientific
from asymptote.syntax.text_printer import TextPrinter


@dataclass(frozen=True)
class Sign:
    """Mathematics that is no SymPy expression, with its spellings."""

    text: str
    latex: str
    ascii: str | None = None


@dataclass(frozen=True)
class Sum:
    """Terms in this order, + O(remainder). In each, the factors in the `variables` come last."""

    terms: Sequence[Expr]
    remainder: Sequence[Expr] = ()
    variables: Sequence[Expr] = ()


@dataclass(frozen=True)
class Product:
    """A law: amplitude · shape · (1 + corrections), the last two in the `variable`."""

    amplitude: Expr
    shape: Expr
    corrections: Sequence[Expr]
    variable: Symbol

    @property
    def shows_amplitude(self) -> bool:
        return bool(self.amplitude != 1 or self.shape == 1)

    @property
    def shows_shape(self) -> bool:
        return bool(self.shape != 1 and self.amplitude != 0)


@dataclass(frozen=True)
class Conditions:
    relations: Sequence[Relational]

    def __bool__(self) -> bool:
        return bool(self.relations)


@dataclass(frozen=True)
class Math:
    """One formula. Its fractions have a slash if it is `flat`, as they always do in a sentence."""

    parts: Sequence["Part"]
    flat: bool = False


@dataclass(frozen=True)
class Label:
    """The number of a regime."""

    number: int


@dataclass(frozen=True)
class Variant:
    """Words for the terminal alone, and those that a notebook or a report has in their place."""

    terminal: "Words" = ""
    typeset: "Words" = ""


@dataclass(frozen=True)
class Source:
    """The LaTeX of a formula, to be copied from a terminal."""

    formula: Math
    notation: "Notation"


Part: TypeAlias = str | Expr | Sign | Sum | Product | Conditions | Math
Words: TypeAlias = Part | Label | Variant | Source | tuple["Words", ...]

EQUALS = Sign(" = ", " = ")
NEAR = Sign(" ≃ ", r" \simeq ", " ~= ")
LIKE = Sign(" ~ ", r" \sim ")
COMMA = Sign(", ", r",\ ")
AT_MOST = Sign(" <= ", r" \le ")
AT_LEAST = Sign(" >= ", r" \ge ")


@dataclass(frozen=True)
class Paragraph:
    """On a terminal, the lines after the first `hang` by so many columns. None keeps it whole."""

    words: Words
    hang: int | None = 4


@dataclass(frozen=True)
class Equation:
    """A display, between the words that `lead` to it and its `tail`, which starts with , or .

    `value` is the decimal that it equals, and `numbers` those that it has. A `step` is numbered.
    """

    left: Part
    relation: Sign
    right: Part
    lead: Words = ""
    tail: Words = ""
    value: str | None = None
    numbers: Words = ""
    step: int | None = None
    hang: int = 4


@dataclass(frozen=True)
class Table:
    """If it is too wide, the `narrow` blocks replace it, unless it is piped and `piped_whole`.

    In a `summary` a row stands for a numbered section, to which a long cell refers instead.
    """

    heading: Sequence[Words]
    rows: Sequence[Sequence[Words]]
    caption: Words = ""
    narrow: Sequence["Block"] = ()
    piped_whole: bool = False
    summary: bool = False
    align: str = ""  # l or r for each column


@dataclass(frozen=True)
class Section:
    heading: Words
    blocks: Sequence["Block"] = ()


@dataclass(frozen=True)
class Gap:
    """An empty line on a terminal."""


class Notation(Protocol):
    def text_printer(self, unicode: bool = False) -> TextPrinter: ...

    def latex_printer(self) -> LatexPrinter: ...


@dataclass(frozen=True)
class Document:
    """Blocks in the notation of one model. A document inside another keeps its own."""

    blocks: Sequence["Block"]
    notation: Notation | None = None


Block: TypeAlias = Paragraph | Equation | Table | Section | Gap | Document


def number(digits: str) -> Sign:
    return Sign(digits, scientific(digits))


def between(parts: Iterable[Part], separator: Part) -> list[Part]:
    return [own for part in parts for own in (separator, part)][1:]


def joined(items: Iterable[Words], separator: str = ", ") -> tuple[Words, ...]:
    """The items that are not empty, with the separator between them."""
    return tuple(word for item in items if item for word in (separator, item))[1:]


def capitalised(words: Words) -> Words:
    if isinstance(words, tuple) and words:
        return capitalised(words[0]), *words[1:]
    return words[:1].upper() + words[1:] if isinstance(words, str) else words


def assigned(point: Mapping[Symbol, Expr], opening: str = "") -> Words:
    if not point:
        return ""
    return opening, joined(Math([name, EQUALS, value]) for name, value in point.items())
