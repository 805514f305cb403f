"""The trivial solution: a constant that solves the equation at every control.

It is 0 for a density, 1 for a generating function, and 1/2 for the share of one of two opinions.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

from sympy import Expr, Pow, S, Symbol

from asymptote.algebra.polynomials import collect, factored, factors, symbols_of
from asymptote.errors import Refusal
from asymptote.functions import branch_points
from asymptote.model.charts import ORIGINS, Chart
from asymptote.model.model import Model
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain
from asymptote.syntax.language import avg


def _solves(gap: Expr, model: Model, values: Mapping[Symbol, Expr], domain: Domain) -> bool | None:
    """None where the formula has no value there, though it may have a limit."""
    try:
        left = substitute(gap, values)
        if left.has(S.NaN, S.ComplexInfinity) or any(p.base == 0 for p in left.atoms(Pow)):
            return None
        if left.has(avg) and model.degrees and model.degrees.low == model.degrees.high:
            left = left.replace(avg, model.degrees.average)
        return domain.is_zero(left)
    except Refusal:
        return None


def _ends_at_one(gap: Expr, model: Model) -> bool:
    """Whether the order parameter is a fugacity, at whose value 1 the equation may branch."""
    order = model.order_parameter
    in_average = (p for mean in gap.atoms(avg) for p in mean.atoms(Pow))
    is_raised = any(p.base == order and p.exp.has(*model.degree_symbols) for p in in_average)
    return is_raised or order - 1 in branch_points(gap)


def _of_several(model: Model, domain: Domain) -> list[Chart]:
    """Each unknown in turn is the pivot, at the first point that solves its own equation."""
    gaps = {x: model.stationary(side) - x for x, side in model.self_consistency.items()}
    points = [dict.fromkeys(gaps, value) for value in ORIGINS]
    points += [dict(zip(gaps, v, strict=True)) for v in product((S.Zero, S.One), repeat=len(gaps))]
    solved = (p for p in points[:16] if all(_solves(g, model, p, domain) for g in gaps.values()))
    point = next(solved, points[0])
    plain = [Chart(value, -1 if value == 1 else 1, pivot=x) for x, value in point.items()]
    return plain if any(point.values()) else [*plain, *(replace(c, in_ratios=True) for c in plain)]


def charts(model: Model, domain: Domain) -> list[Chart]:
    """A chart at each trivial solution, or at 0 if there is none. That at 0 comes first."""
    model = model.substituted(domain.solved)
    if len(model.self_consistency) > 1:
        return _of_several(model, domain)
    order = model.order_parameter
    gap = model.stationary(model.self_consistency[order]) - order
    values = [value for value in ORIGINS if value != 0]
    if not gap.has(avg):
        for base in factors(gap)[1]:
            line = collect(base, order)
            if line and set(line) == {0, 1} and model.control not in symbols_of(base):
                values.append(factored(-line[0] / line[1]))
    others = [
        Chart(value, -1 if value == 1 else 1)
        for value in dict.fromkeys(values)
        if domain.signs(value) == {1} and _solves(gap, model, {order: value}, domain)
    ]
    if (
        not others
        and _ends_at_one(gap, model)
        and _solves(gap, model, {order: S.Zero}, domain) is not True
    ):
        return [Chart(S.One, -1), Chart()]
    at_zero = _solves(gap, model, {order: S.Zero}, domain) if others else True
    if at_zero is None:
        return [*others, Chart()]
    return [Chart(), *others] if at_zero else others
