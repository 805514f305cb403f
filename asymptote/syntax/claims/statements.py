"""What the reader is told, and what it returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sympy import Expr, Function, Lambda, Rational
from sympy.core.relational import Relational


@dataclass(frozen=True)
class Vocabulary:
    """The meaning of each canonical name, its LaTeX where that is unusual, and the functions."""

    names: Mapping[str, Expr]
    notation: Mapping[str, str] = field(default_factory=dict)
    functions: Mapping[str, Lambda] = field(default_factory=dict)


class BigO(Function):
    """The inert remainder O(a, b, …). With no argument it is a trailing `+ \\dots`."""

    is_number = False


@dataclass(frozen=True)
class Side:
    """`half_unit` is half the last printed digit of a side that is a bare decimal."""

    expr: Expr
    half_unit: Rational | None = None


@dataclass(frozen=True)
class Approach:
    """A stated limit. `side` is "+", "-" or ""; a ≪ b is a/b → 0."""

    quantity: Expr
    target: Expr
    side: str = ""


@dataclass(frozen=True)
class Branch:
    """A chain of sides joined by "=", "≃", "~" or ":=", and where it is said to hold."""

    sides: tuple[Side, ...]
    relations: tuple[str, ...]
    conditions: tuple[Relational, ...] = ()
    otherwise: bool = False
    limits: tuple[Approach, ...] = ()


@dataclass(frozen=True)
class Reading:
    """One branch for each row of a cases block, and the ambiguous choices that led to them."""

    branches: tuple[Branch, ...]
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Statement:
    """The distinct readings of one statement, the conventional one first."""

    readings: tuple[Reading, ...]
    source: str
    place: str
