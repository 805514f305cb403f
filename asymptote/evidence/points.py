"""Points at which to test a regime: one inside it, and one near each of its edges."""

from collections.abc import Sequence
from fractions import Fraction

from sympy import Expr, Rational
from sympy.core.relational import Relational

from asymptote.algebra.linear import ZERO
from asymptote.errors import Refusal
from asymptote.expansion.region import Region
from asymptote.expansion.samples import Point, simple_fraction, with_sample_degrees
from asymptote.expansion.tidy import internal
from asymptote.model.assumptions import substitute
from asymptote.numeric.evaluator import evaluate
from asymptote.syntax.functions import avg

_NEAR = Fraction(1, 8)


def point_in(region: Region, variant: int = 0) -> Point | None:
    """Values for all the parameters, with small denominators where the region allows."""
    found = region.samples.neat_point(variant)
    if found is None:
        return None
    found |= {p: with_sample_degrees(substitute(v, found)) for p, v in region.solved.items()}
    return {p: found[p] for p in region.parameters}


def _near_edge(region: Region, form: Expr, inside: Point, variant: int) -> Point | None:
    try:
        value = float(evaluate(form, 10, inside))
        distance = min(Fraction(abs(value)) / 4, _NEAR)
        target = simple_fraction(distance * Fraction(9, 10), distance * Fraction(21, 20))
        edge = region.narrow(form - Rational(target) * (1 if value > 0 else -1), ZERO)
    except Refusal:
        return None
    return point_in(edge, variant) if edge else None


def points_of(region: Region, conditions: Sequence[Relational]) -> list[Point]:
    inside = point_in(region)
    if inside is None:
        return []
    edges = [internal(c.lhs - c.rhs) for c in conditions if c.rel_op != "==" and not c.has(avg)]
    found = [inside, *(_near_edge(region, form, inside, i) for i, form in enumerate(edges, 1))]
    return [point for i, point in enumerate(found) if point is not None and point not in found[:i]]


def spread_over(region: Region) -> list[Point]:
    """A few different points, for a test that has no regime's edges to go by."""
    found = [point_in(region, variant) for variant in (0, 2, 4)]
    return [point for i, point in enumerate(found) if point is not None and point not in found[:i]]
