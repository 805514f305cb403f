"""Points at which to test a regime: one inside it, and one near each of its edges."""

from collections.abc import Sequence
from fractions import Fraction

from sympy import Expr, Rational
from sympy.core.relational import Relational

from asymptote.algebra.linear import ZERO
from asymptote.errors import Refusal
from asymptote.numeric.evaluator import evaluate
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain
from asymptote.parameters.samples import Point, simple_fraction, with_sample_degrees
from asymptote.parameters.tidy import internal
from asymptote.syntax.functions import avg

_NEAR = Fraction(1, 8)


def point_in(domain: Domain, variant: int = 0) -> Point | None:
    """Values for all the parameters, with small denominators where the domain allows."""
    found = domain.samples.neat_point(variant)
    if found is None:
        return None
    found |= {p: with_sample_degrees(substitute(v, found)) for p, v in domain.solved.items()}
    return {p: found[p] for p in domain.parameters}


def _near_edge(domain: Domain, form: Expr, inside: Point, variant: int) -> Point | None:
    try:
        value = float(evaluate(form, 10, inside))
        distance = min(Fraction(abs(value)) / 4, _NEAR)
        target = simple_fraction(distance * Fraction(9, 10), distance * Fraction(21, 20))
        edge = domain.narrow(form - Rational(target) * (1 if value > 0 else -1), ZERO)
    except Refusal:
        return None
    return point_in(edge, variant) if edge else None


def points_of(domain: Domain, conditions: Sequence[Relational]) -> list[Point]:
    inside = point_in(domain)
    if inside is None:
        return []
    edges = [internal(c.lhs - c.rhs) for c in conditions if c.rel_op != "==" and not c.has(avg)]
    found = [inside, *(_near_edge(domain, form, inside, i) for i, form in enumerate(edges, 1))]
    return [point for i, point in enumerate(found) if point is not None and point not in found[:i]]


def spread_over(domain: Domain) -> list[Point]:
    """A few different points, for a test that has no regime's edges to go by."""
    found = [point_in(domain, variant) for variant in (0, 2, 4)]
    return [point for i, point in enumerate(found) if point is not None and point not in found[:i]]
