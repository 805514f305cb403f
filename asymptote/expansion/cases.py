"""Runs a derivation in every part of a region that needs one of its own, and joins equal parts."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from sympy import Expr
from sympy.core.relational import Relational

from asymptote.algebra.linear import NONZERO, Signs, is_linear
from asymptote.errors import Refusal
from asymptote.expansion.atoms import unwrapped
from asymptote.expansion.region import Region, Split
from asymptote.model.assumptions import substitute
from asymptote.syntax.text_printer import text

T = TypeVar("T")
MOST_CASES = 120
_DEEPEST = 14


@dataclass(frozen=True)
class Case(Generic[T]):
    """`region` is the union of the `parts`; the outcome was derived in the first of them."""

    region: Region
    outcome: T | Refusal
    parts: tuple[Region, ...]


@dataclass(frozen=True)
class Refused:
    """Parameters for which nothing was derived, and the hypothesis that failed there."""

    conditions: tuple[Relational, ...]
    reason: str
    region: Region = field(default_factory=Region, repr=False, compare=False)


def _unsolved(region: Region, form: Expr, signs: Signs) -> Region:
    """A part that is only named: nothing can be derived in it."""
    return replace(
        region, facts=(*region.facts, (form, signs)), history=(*region.history, (form, signs))
    )


def explore(start: Region, derive: Callable[[Region], T]) -> list[Case[T]]:
    cases: list[Case[T]] = []

    def refuse(region: Region, refusal: Refusal) -> None:
        cases.append(Case(region, refusal, (region,)))

    def visit(region: Region) -> None:
        try:
            cases.append(Case(region, derive(region), (region,)))
        except Refusal as refusal:
            refuse(region, refusal)
        except Split as split:
            if len(cases) > MOST_CASES or len(region.history) > len(start.history) + _DEEPEST:
                cause = "the regimes go on splitting here; narrow the exponents or give them values"
                refuse(region, Refusal(cause))
            elif any(split.form == form and len(signs) == 1 for form, signs in region.history):
                refuse(region, Refusal(f"the sign of {text(unwrapped(split.form))} cannot be used"))
            else:
                divide(region, split.form)

    def divide(region: Region, form: Expr) -> None:
        possible = region.signs(form)
        sides = {s: region.narrow(form, frozenset({s})) for s in possible & NONZERO}
        unseen = {
            s for s, part in sides.items() if part and not any(True for _ in part.samples.points(1))
        }
        if unseen and not is_linear(form):
            unseen |= possible & {0}
        if unseen:
            cause = (
                f"the sign of {text(unwrapped(form))} cannot be decided; no point was found here"
            )
            refuse(_unsolved(region, form, frozenset(unseen)), Refusal(cause))
        for side in sorted(possible - unseen, reverse=_falls(form, region)):
            try:
                part = sides[side] if side else region.narrow(form, frozenset({0}))
            except Refusal as refusal:
                refuse(_unsolved(region, form, frozenset({0})), refusal)
                continue
            if part is not None:
                visit(part)

    visit(start)
    return cases


def _falls(form: Expr, region: Region) -> bool:
    """Whether the form decreases along its parameter; cases are listed in rising order."""
    if is_linear(form):
        weights = form.as_coefficients_dict()
        return bool(next(weights[p] for p in region.parameters if p in weights) < 0)
    found = region.isolated(form)
    return found is not None and found[2] < 0


def joined(
    start: Region, cases: list[Case[T]], agree: Callable[[Case[T], Case[T]], bool]
) -> list[Case[T]]:
    """Join two cases when the outcome of the first holds in the second, and the union is convex."""
    forms = list(dict.fromkeys(f for c in cases for f, _ in c.region.history[len(start.history) :]))

    def signs(region: Region, form: Expr) -> Signs:
        stated = [s for f, s in region.history if f == form]
        if stated or not is_linear(form):
            return stated[-1] if stated else frozenset({-1, 0, 1})
        return region.signs(substitute(form, region.solved))

    def hull(first: Case[T], second: Case[T]) -> Region | None:
        limits = {f: signs(first.region, f) | signs(second.region, f) for f in forms}
        limits = {f: s for f, s in limits.items() if not s >= NONZERO}
        for other in cases:
            if other is first or other is second:
                continue
            within = all(signs(other.region, f) & s for f, s in limits.items())
            if within and _meets(other.region, limits):
                return None
        region: Region | None = start
        for form, allowed in limits.items():
            region = region and region.narrow(form, allowed)
        return region

    while True:
        pairs = [(a, b) for a in cases for b in cases if a is not b]
        for first, second in pairs:
            wider = first.parts[0].solved.keys() <= second.region.solved.keys()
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


def _attempt(hull: Callable[..., Region | None], first: Case[T], second: Case[T]) -> Region | None:
    try:
        return hull(first, second)
    except Refusal:  # the union lies on a surface that cannot be solved for a parameter
        return None


def _meets(region: Region, limits: dict[Expr, Signs]) -> bool:
    part: Region | None = region
    for form, signs in limits.items():
        part = part and part.narrow(form, signs)
    return part is not None
