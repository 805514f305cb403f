"""Points at which to test a regime, drawn from its published conditions alone.

The derivation's own samples are not used, so that the check does not share their blind spots.
"""

import math
import random
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from fractions import Fraction

from sympy import Expr, Rational, S, Symbol
from sympy.core.relational import Relational

from asymptote.algebra.linear import (
    NEGATIVE,
    POSITIVE,
    RELATIONS,
    ZERO,
    Interval,
    Signs,
    feasible,
    is_linear,
    range_of,
    rows,
    simple_fraction,
    triangular,
)
from asymptote.algebra.polynomials import collect
from asymptote.errors import AsymptoteError
from asymptote.model.degrees import SAMPLE_DEGREES, with_degrees
from asymptote.numeric.balls import sign
from asymptote.numeric.evaluator import evaluate
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain
from asymptote.parameters.published import internal, published

Point = dict[Symbol, Expr]
Fact = tuple[Expr, Signs]
_NEAR = Fraction(1, 8)
_ATTEMPTS = 300


def facts_of(conditions: Iterable[Relational]) -> tuple[Fact, ...]:
    finite = (c for c in conditions if not any(side.is_infinite for side in c.args))
    return tuple((internal(c.lhs - c.rhs), RELATIONS[c.rel_op]) for c in finite)


def _holds(fact: Fact, point: Point) -> bool:
    try:
        form = with_degrees(published(fact[0]), SAMPLE_DEGREES)
        return sign(evaluate(form, 3, point)) in fact[1]
    except AsymptoteError:
        return False


def _within(span: Interval, share: Fraction, scale: Fraction, whole: bool) -> Fraction:
    """A neat value: a share of the way across a bounded range, or about `scale` from its end."""
    if span.low is not None and span.high is not None:
        room = span.high - span.low
        value = span.low + room * share * min(scale, Fraction(1))
        slack = min(value - span.low, span.high - value) / 3
    else:
        step = 2 * scale * share
        value = (span.low or 0) + step if span.high is None else span.high - step
        slack = 2 * scale * min(share, 1 - share) / 3
    if whole:
        return Fraction(math.ceil(value) if span.high is None else math.floor(value))
    return simple_fraction(value - slack, value + slack)


@dataclass(frozen=True)
class Space:
    """The values of some parameters at which each form has one of its signs."""

    parameters: tuple[Symbol, ...]
    facts: tuple[Fact, ...]
    integers: Set[Symbol] = frozenset()

    def also(self, form: Expr, signs: Signs) -> "Space":
        return replace(self, facts=(*self.facts, (form, signs)))

    def _solved(self) -> dict[Symbol, Expr]:
        """Each equality as the value of one parameter, in terms of those that stay free."""
        solved: dict[Symbol, Expr] = {}
        for form in (form for form, signs in self.facts if signs == ZERO):
            form = substitute(form, solved)
            options = [
                (p, -parts.get(0, S.Zero) / parts[1])
                for p in sorted(self.parameters, key=lambda p: p in self.integers)
                if (parts := collect(form, p)) and max(parts) == 1
            ]
            if options:
                p, value = min(options, key=lambda option: not form.coeff(option[0]).is_number)
                solved = {q: substitute(v, {p: value}) for q, v in solved.items()} | {p: value}
        return solved

    def points(self, scales: Mapping[Symbol, Fraction] | None = None) -> Iterator[Point]:
        """The same ones on every run. The first are moderate, or at the `scales` asked for."""
        solved = self._solved()
        free = [p for p in self.parameters if p not in solved]
        forms = [(substitute(form, solved), signs) for form, signs in self.facts]
        system = [row for form, signs in forms if is_linear(form) for row in rows(form, signs)]
        if not feasible(system):
            return
        stages = triangular(system, free)
        for attempt in range(1, _ATTEMPTS if free else 2):
            dice, values = random.Random(attempt), dict[Expr, Fraction]()
            for p in free:
                share = Fraction(dice.randint(*((5, 995) if attempt > 3 else (250, 750))), 1000)
                spread = min(attempt // 4, 16)
                scale = (scales or {}).get(p, 1) * Fraction(2) ** dice.randint(-spread, spread)
                span = range_of(p, stages[p], values)
                values[p] = _within(span, share, scale, p in self.integers)
                if span.low is None and span.high is None and attempt % 2 == 0:
                    values[p] = -values[p]
            point = {p: Rational(v.numerator, v.denominator) for p, v in values.items()}
            point |= {p: with_degrees(v, SAMPLE_DEGREES).xreplace(point) for p, v in solved.items()}
            is_whole = all(point[p].is_Integer for p in self.integers if p in point)
            if is_whole and all(_holds(fact, point) for fact in self.facts):
                yield {p: point[p] for p in self.parameters}

    def point(self, variant: int = 0) -> Point | None:
        found = [point for point, _ in zip(self.points(), range(variant + 1), strict=False)]
        return found[-1] if found else None

    def near_edge(self, form: Expr, inside: Point, variant: int) -> Point | None:
        try:
            value = float(evaluate(form, 10, inside))
        except AsymptoteError:
            return None
        distance = min(Fraction(abs(value)) / 4, _NEAR)
        target = simple_fraction(distance * Fraction(9, 10), distance * Fraction(21, 20))
        edge = self.also(form - Rational(target) * (1 if value > 0 else -1), ZERO)
        return edge.point(variant) if len(edge._solved()) > len(self._solved()) else None

    def remote(self, exponents: Set[Symbol], kinks: Sequence[Expr]) -> list[Point]:
        """Points with large and with small parameters, and on each side of each kink.

        The `exponents` stay moderate, since a huge power tests nothing new.
        """
        sized = [p for p in self.parameters if p not in exponents]
        large = Fraction(30_000)
        patterns = [dict.fromkeys(sized, large) | dict.fromkeys(exponents, Fraction(4))]
        patterns.append(dict.fromkeys(sized, 1 / large))
        if len(sized) > 1:
            patterns += [dict.fromkeys(sized, 1 / large) | {lone: large} for lone in sized]
        found = [next(self.points(scales), None) for scales in patterns]
        found += [self.also(kink, side).point() for kink in kinks for side in (POSITIVE, NEGATIVE)]
        return distinct(found)


def distinct(points: Sequence[Point | None]) -> list[Point]:
    return [p for i, p in enumerate(points) if p is not None and p not in points[:i]]


def _space_of(domain: Domain) -> Space:
    own = set(domain.parameters)
    facts = tuple(fact for fact in domain.history if fact[0].free_symbols <= own)
    return Space(domain.parameters, facts, domain.integers)


def point_in(domain: Domain, variant: int = 0) -> Point | None:
    """Values for all the parameters, with small denominators where the domain allows."""
    return _space_of(domain).point(variant)


def spread_over(domain: Domain) -> list[Point]:
    """A few different points, for a test that has no regime's edges to go by."""
    return distinct([point_in(domain, variant) for variant in (0, 2, 4)])
