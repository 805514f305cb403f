"""A derivation as data: each step is an identity or an estimate that can be checked by numbers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import sympy as sp
from sympy import Expr, Symbol

from asymptote.algebra.polynomials import size
from asymptote.parameters.conditions import Conditions
from asymptote.parameters.domain import Domain
from asymptote.parameters.published import published

Prose = tuple[str | Expr, ...]  # words, with formulas among them
_LONGEST_DOUBT = 70
Kind = Literal["definition", "identity", "finite part", "estimate", "asymptotic"]
Role = Literal["setting", "region", "work", "equation", "result"]


@dataclass(frozen=True)
class Step:
    """left = Σ right, in the sense that `kind` gives.

    definition: `left` is a name that later steps use.
    identity: exact.
    finite part: `left` is an integral or a sum, without the powers that diverge.
    estimate: up to O(remainder), which allows for logarithms, as the variable tends to zero.
    asymptotic: the ratio tends to 1 on the stationary solution, as the threshold is approached.

    `variables` are what the right side is a series or a law in. The `role` lets a short account
    choose: the `setting` defines the model's integrals, a `region` expands an integrand, `work`
    integrates that, and the `equation` is the series that is balanced. Its `sources` say of each
    order whether the bulk or the hubs give it.
    """

    kind: Kind
    says: Prose
    left: Expr
    right: tuple[Expr, ...]
    remainder: tuple[Expr, ...] = ()
    variables: tuple[Symbol, ...] = ()
    role: Role = "result"
    sources: tuple[tuple[Expr, str], ...] = ()

    @property
    def value(self) -> Expr:
        return sp.Add(*self.right)


def in_role(role: Role, steps: Iterable[Step]) -> Iterator[Step]:
    return (replace(own, role=role) for own in steps)


def say(sentence: str, *formulas: Expr) -> Prose:
    """The sentence with a formula at each {}."""
    first, *rest = sentence.split("{}")
    pairs = zip(map(published, formulas), rest, strict=True)
    return tuple(part for part in (first, *(p for pair in pairs for p in pair)) if part != "")


def unproved(
    parts: Sequence[Domain], conditions: Conditions, names: Mapping[Expr, Symbol] | None = None
) -> tuple[Prose, ...]:
    """What was taken on the strength of samples in a regime's parts, with names for long numbers.

    What is said of a formula in some parts only may be false in the others, so it says where.
    """

    def short(part: str | Expr) -> str | Expr:
        if isinstance(part, str):
            return part
        named = part.xreplace(names or {})
        return named if size(named) <= _LONGEST_DOUBT else "a long formula of the derivation"

    found = []
    for part in parts:
        for doubt in part.doubts:
            sentence = say(*doubt)
            if sentence[0] == 0:  # written out, it does vanish
                continue
            if len(doubt) > 1 and not all(doubt in other.doubts for other in parts):
                where = [word for c in conditions.of(part) for word in (" and ", c)]
                sentence = ("Where ", *where[1:], ": ", *sentence)
            found.append(tuple(map(short, sentence)))
    return tuple(dict.fromkeys(found))


def equals(left: Expr, right: Expr | int) -> Expr:
    return sp.Eq(left, right, evaluate=False)


def log_of_inverse(x: Expr) -> Expr:
    return sp.log(1 / x, evaluate=False)


def step(kind: Kind, says: Prose, left: Expr, *right: Expr, by: tuple[Symbol, ...] = ()) -> Step:
    return Step(
        kind, says, published(left), tuple(map(published, right)), (), tuple(map(published, by))
    )
