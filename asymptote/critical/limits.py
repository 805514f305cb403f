"""The solution as a parameter tends to a value, or to ∞.

In the chart the control δ tends to zero. The leading term of F/Θ − 1 at fixed Θ is a function of Θ,
and its largest stable zero is the base point. If it has none, Θ tends to 0 or to ∞, and that is a
double limit.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from sympy import Expr, S

from asymptote.algebra.placeholders import LOG
from asymptote.algebra.polynomials import factored, normal
from asymptote.critical import trivial
from asymptote.critical.approach import AMPLITUDE, Absent, Approach, Onset
from asymptote.critical.balance import at_zero
from asymptote.critical.problem import Problem
from asymptote.critical.stretches import Stretch, near_zero, whole_range
from asymptote.critical.thresholds import middle, zeros
from asymptote.critical.transitions import Branching
from asymptote.errors import Refusal
from asymptote.model.model import Model
from asymptote.parameters.domain import Domain
from asymptote.series.arithmetic import monomial, top_in_log
from asymptote.series.growth import Growth
from asymptote.syntax.text_printer import text

T = TypeVar("T")


def _at_finite_state(problem: Problem, top: Expr) -> Approach | int:
    """The approach to the base point; if there is none, the sign of F − Θ throughout."""
    path = problem.small_control | {problem.order: monomial(AMPLITUDE)}
    equation = problem.integrator.expansion(problem.gain, path, 1)
    lead = equation.term(0)
    if lead is None or lead.coefficient.has(LOG):
        raise Refusal(
            f"in this limit the equation does not fix {problem.order} as a power law does"
        )
    f = factored(lead.coefficient)
    in_order = f.xreplace({AMPLITUDE: problem.order})
    roots = zeros(in_order, problem.order, S.Zero, top, problem.integrator)
    first = middle(S.Zero, roots[0] if roots else top)
    sign = Stretch(AMPLITUDE, S.Zero, 2 * first, problem.domain).sign(f)
    stable = roots[0 if sign > 0 else 1 :: 2]
    if not stable:
        return sign
    shown = {"substituted": equation}
    return Approach(
        Onset(S.Zero, 1), Growth(), stable[-1], path, problem.gain, is_uniform=False, shown=shown
    )


def _is_stable_nearby(problem: Problem) -> bool:
    """Whether the trivial solution is, for every small enough δ."""
    if problem.domain.sign(normal(problem.lead.exponent + 1)) <= 0:
        return False
    top = problem.top[1]
    first = problem.integrator.expansion(top, problem.small_control, 1).term(0)
    return first is None or problem.domain.sign(top_in_log(first.coefficient)[1]) < 0


def in_the_limit(
    model: Model, domain: Domain, terms: int, finish: Callable[[Branching], T]
) -> T | Absent:
    assert model.limit is not None
    if model.network is not None:
        raise Refusal("on degree classes or nodes, only the limit at the threshold is derived")
    place, side = model.substituted(domain.solved).limit or model.limit
    whole = whole_range(model, domain)
    far = whole.high if side > 0 else whole.low
    chart = replace(trivial.charts(model, domain)[0], place=place, side=side)
    is_wide = far.is_infinite or (place.is_infinite and domain.sign(-side * far) <= 0)
    width = S.Infinity if is_wide else chart.distance(far)

    def job(near: Stretch) -> T | Absent:
        own, problem = chart, Problem(chart.of(model), near.domain, terms)
        found = _at_finite_state(problem, chart.top)
        if isinstance(found, Approach):
            return finish(Branching(problem, chart, found))
        if found > 0:  # the solution runs to the other end of its range
            end = S.Infinity if chart.direction > 0 else S.Zero
            own = replace(chart, origin=end, direction=-chart.direction)
            problem = Problem(own.of(model), near.domain, terms)
        elif found < 0 and _is_stable_nearby(problem):
            return Absent("stable")
        outcome = at_zero(problem)
        if not isinstance(outcome, Approach):
            raise Refusal(
                f"as {model.control} tends to {text(place)}, no power law balances the equation"
            )
        return finish(Branching(problem, own, outcome))

    with chart.explaining(model, domain.doubts):
        return near_zero(chart.of(model), domain, width, job)
