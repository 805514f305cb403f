"""Runs a derivation in every part of a domain that needs one of its own, and joins equal parts."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Generic, TypeVar

from sympy import Expr, Pow, S
from sympy.core.relational import Relational

from asymptote.algebra.linear import NONZERO, Signs, is_linear
from asymptote.algebra.placeholders import unwrapped
from asymptote.algebra.polynomials import size
from asymptote.errors import Refusal
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain, Split
from asymptote.parameters.samples import averaged, sign_at
from asymptote.syntax.language import avg
from asymptote.syntax.text_printer import text

T = TypeVar("T")
MOST_CASES = 120
_DEEPEST = 14
_LONGEST_CONDITION = 40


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
        inherited = dict(domain.doubts)
        try:
            cases.append(Case(domain, derive(domain), (domain,)))
        except Refusal as refusal:
            refuse(domain, refusal)
        except Split as split:
            domain.doubts.clear()  # each part is derived afresh
            domain.doubts.update(inherited)
            if len(cases) > MOST_CASES or len(domain.history) > len(start.history) + _DEEPEST:
                cause = "the regimes go on splitting here; narrow the exponents or give them values"
                refuse(domain, Refusal(cause))
            elif any(split.form == form and len(signs) == 1 for form, signs in domain.history):
                refuse(domain, Refusal(f"the sign of {text(unwrapped(split.form))} cannot be used"))
            else:
                divide(domain, split.form)

    def grant(domain: Domain, form: Expr, sign: int) -> None:
        """The one sign that samples show of a form that would be no use as a condition."""
        granted = domain.granting(form, sign)
        if granted.facts[-1] in domain.facts:
            refuse(domain, Refusal(f"the sign of {text(unwrapped(form))} cannot be used"))
        else:
            domain.doubt("{} is positive." if sign > 0 else "{} is negative.", form)
            visit(granted)

    def divide(domain: Domain, form: Expr) -> None:
        possible = domain.signs(form)
        sides = {s: domain.narrow(form, frozenset({s})) for s in possible & NONZERO}
        unseen = {
            s for s, part in sides.items() if part and next(part.samples.points(1), None) is None
        }
        others = [part for s, part in sides.items() if part and s not in unseen]
        if unseen and not is_linear(form):
            unseen |= possible & {0}
        if unseen and (not others or (form.has(avg) and _varies_with_degrees(form, domain))):
            cause = (
                f"the sign of {text(unwrapped(form))} cannot be decided; no point was found here"
            )
            refuse(_unsolved(domain, form, frozenset(unseen)), Refusal(cause))
        elif unseen and not form.has(avg) and (size(form) > _LONGEST_CONDITION or _has_root(form)):
            grant(domain, form, next(s for s, part in sides.items() if part is others[0]))
            return
        elif unseen and not form.has(avg):  # its sign stays a condition of the result
            others[0].doubt("No parameters give {} another sign.", form)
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


def _has_root(form: Expr) -> bool:
    return any(p.base.is_Add and not p.exp.is_Integer for p in form.atoms(Pow))


def _varies_with_degrees(form: Expr, domain: Domain) -> bool:
    """A moment such as ⟨k(k − 1)⟩, or a variance, has one sign for all whole degrees.

    That sign is a condition of the result, as a finite moment is, and the other is not pursued.
    """
    point = next(domain.samples.completed(form, 1), {})
    pairs = combinations((1, 2, 3, 5, 30, 10**4), 2)
    tables = [{a: S.One, b: S(share)} for a, b in pairs for share in ("1/1000", 1, 1000)]
    return {sign_at(averaged(form, table), point) for table in tables} >= NONZERO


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
