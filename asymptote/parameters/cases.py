"""Runs a derivation in every part of a domain that needs one of its own, and joins equal parts."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from sympy import Expr
from sympy.core.relational import Relational

from asymptote.algebra.linear import NONZERO, Signs, is_linear
from asymptote.algebra.placeholders import unwrapped
from asymptote.errors import Refusal
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain, Split
from asymptote.parameters.signs import Prover
from asymptote.syntax.functions import avg
from asymptote.syntax.text_printer import text

T = TypeVar("T")
MOST_CASES = 120
_DEEPEST = 14


@dataclass(frozen=True)
class Case(Generic[T]):
    """`domain` is the union of the `parts`; the outcome was derived in the first of them."""

    domain: Domain
    outcome: T | Refusal
    parts: tuple[Domain, ...]


@dataclass(frozen=True)
class Refused:
    """Parameters for which nothing was derived, and the hypothesis that failed there."""

    conditions: tuple[Relational, ...]
    reason: str
    domain: Domain = field(default_factory=Domain, repr=False, compare=False)


def _unsolved(domain: Domain, form: Expr, signs: Signs) -> Domain:
    """A part that is only named: nothing can be derived in it."""
    return replace(
        domain, facts=(*domain.facts, (form, signs)), history=(*domain.history, (form, signs))
    )


def explore(start: Domain, derive: Callable[[Domain], T]) -> list[Case[T]]:
    cases: list[Case[T]] = []

    def refuse(domain: Domain, refusal: Refusal) -> None:
        cases.append(Case(domain, refusal, (domain,)))

    def visit(domain: Domain) -> None:
        try:
            cases.append(Case(domain, derive(domain), (domain,)))
        except Refusal as refusal:
            refuse(domain, refusal)
        except Split as split:
            if len(cases) > MOST_CASES or len(domain.history) > len(start.history) + _DEEPEST:
                cause = "the regimes go on splitting here; narrow the exponents or give them values"
                refuse(domain, Refusal(cause))
            elif any(split.form == form and len(signs) == 1 for form, signs in domain.history):
                refuse(domain, Refusal(f"the sign of {text(unwrapped(split.form))} cannot be used"))
            else:
                divide(domain, split.form)

    def divide(domain: Domain, form: Expr) -> None:
        possible = domain.signs(form)
        sides = {s: domain.narrow(form, frozenset({s})) for s in possible & NONZERO}
        unseen = {
            s for s, part in sides.items() if part and not any(True for _ in part.samples.points(1))
        }
        if unseen and not is_linear(form):
            unseen |= possible & {0}
        if unseen and not _is_plain_moment(form, domain):
            cause = (
                f"the sign of {text(unwrapped(form))} cannot be decided; no point was found here"
            )
            refuse(_unsolved(domain, form, frozenset(unseen)), Refusal(cause))
        for side in sorted(possible - unseen, reverse=_falls(form, domain)):
            try:
                part = sides[side] if side else domain.narrow(form, frozenset({0}))
            except Refusal as refusal:
                refuse(_unsolved(domain, form, frozenset({0})), refusal)
                continue
            if part is not None:
                visit(part)

    visit(start)
    return cases


def _is_plain_moment(form: Expr, domain: Domain) -> bool:
    """Whether it has one sign if the degrees are above 1, as ⟨k(k − 1)⟩ has.

    That sign is a condition of the result, as a finite moment is, and the other is not pursued.
    """
    return form.has(avg) and len(Prover(domain.facts, domain.samples, {}, 1).signs(form)) == 1


def _falls(form: Expr, domain: Domain) -> bool:
    """Whether the form decreases along its parameter; cases are listed in rising order."""
    if is_linear(form):
        weights = form.as_coefficients_dict()
        return bool(next(weights[p] for p in domain.parameters if p in weights) < 0)
    found = domain.isolated(form)
    return found is not None and found[2] < 0


def joined(
    start: Domain, cases: list[Case[T]], agree: Callable[[Case[T], Case[T]], bool]
) -> list[Case[T]]:
    """Join two cases when the outcome of the first holds in the second, and the union is convex."""
    forms = list(dict.fromkeys(f for c in cases for f, _ in c.domain.history[len(start.history) :]))

    def signs(domain: Domain, form: Expr) -> Signs:
        stated = [s for f, s in domain.history if f == form]
        if stated or not is_linear(form):
            return stated[-1] if stated else frozenset({-1, 0, 1})
        return domain.signs(substitute(form, domain.solved))

    def hull(first: Case[T], second: Case[T]) -> Domain | None:
        limits = {f: signs(first.domain, f) | signs(second.domain, f) for f in forms}
        limits = {f: s for f, s in limits.items() if not s >= NONZERO}
        for other in cases:
            if other is first or other is second:
                continue
            within = all(signs(other.domain, f) & s for f, s in limits.items())
            if within and _meets(other.domain, limits):
                return None
        domain: Domain | None = start
        for form, allowed in limits.items():
            domain = domain and domain.narrow(form, allowed)
        return domain

    while True:
        pairs = [(a, b) for a in cases for b in cases if a is not b]
        for first, second in pairs:
            wider = first.parts[0].solved.keys() <= second.domain.solved.keys()
            if (
                wider
                and _alike(first, second)
                and (union := _attempt(hull, first, second)) is not None
                and first.parts[0].solved.keys() <= union.solved.keys()
                and agree(first, second)
            ):
                merged = Case(union, first.outcome, first.parts + second.parts)
                cases = [merged if c is first else c for c in cases if c is not second]
                break
        else:
            return cases


def _alike(first: Case[T], second: Case[T]) -> bool:
    return isinstance(first.outcome, Refusal) == isinstance(second.outcome, Refusal)


def _attempt(hull: Callable[..., Domain | None], first: Case[T], second: Case[T]) -> Domain | None:
    try:
        return hull(first, second)
    except Refusal:  # the union lies on a surface that cannot be solved for a parameter
        return None


def _meets(domain: Domain, limits: dict[Expr, Signs]) -> bool:
    part: Domain | None = domain
    for form, signs in limits.items():
        part = part and part.narrow(form, signs)
    return part is not None
