"""A model in which nothing branches from the trivial solution.

The expansion cannot see solutions far from Θ = 0. But they come in pairs only where F/Θ rises
with Θ, so "no transition" is said only if it falls. That is proved, or else seen at every sample of
the parameters, the control and Θ, and then recorded as a doubt.
"""

from contextlib import suppress
from itertools import pairwise
from operator import itemgetter

from flint import arb
from sympy import Rational

from asymptote.algebra.polynomials import factored
from asymptote.critical.balance import Absent
from asymptote.critical.problem import Problem
from asymptote.errors import Refusal
from asymptote.numeric.balls import NumericalFailure
from asymptote.series.steps import Prose, equals, say
from asymptote.solving.equation import Equation

_CONTROLS = [Rational(30) ** n for n in (-4, -2, -1, 0, 1, 2, 4)]
_LOG_ORDERS = (-24, -12, -8, -5, -3.5, -2.5, -1.7, -1.1, -0.6, -0.2, 0.5, 1.5, 3, 5, 8)


def _is_seen_to_rise(equation: Equation, control: arb) -> bool:
    grid = [arb(u).exp().mid() for u in _LOG_ORDERS]
    state = {equation.control.name: control}
    found = []
    with suppress(NumericalFailure):
        grid += equation.evaluator.features(equation.growth, equation.order, grid, state)
        for x in sorted(grid):
            found.append(equation.residual(x.log().mid(), control, 16, True))
    return any(b > a for a, b in pairwise(found))


def _rises(problem: Problem) -> bool:
    domain, model = problem.domain, problem.model.with_sample_degrees()
    if 1 not in domain.signs(factored(problem.growth.diff(problem.order))):
        return False
    samples = domain.samples
    points = list(samples.points(1 if samples.symbols == [problem.control] else 18))
    extremes = [
        f(points, key=itemgetter(s)) for s in model.parameters if s in points[0] for f in (min, max)
    ]
    chosen = list({tuple(p.items()): p for p in [points[0], *extremes]}.values())
    for index, point in enumerate(chosen):
        equation = Equation(model, {s: v for s, v in point.items() if s != problem.control})
        allowed = [c for c in _CONTROLS if samples.admits(point | {problem.control: c})]
        for control in allowed[index :: len(chosen)] or [point[problem.control]]:
            if _is_seen_to_rise(equation, arb(float(control))):
                return True
    domain.doubt("The equation has at most one solution with {} > 0.", problem.order)
    return False


def explain_absence(problem: Problem, absent: Absent) -> Prose:
    """Why there is no transition; a refusal if there may be one out of the method's sight."""
    order, control = problem.model.order_parameter, problem.control
    trivial = equals(order, 0)
    if _rises(problem):
        states = {"missing": "is not a solution", "stable": f"is stable at every {control}"}
        state = states.get(absent.trivial, f"is unstable at every {control}")
        if absent.trivial == "missing":
            state += " (if the disordered phase has another value, measure from that)"
        raise Refusal(
            f"{order} = 0 {state}, yet other solutions may coexist, beyond the reach of an "
            "expansion about zero; `solve` finds the branches and their fold"
        )
    if absent.trivial == "persistent":
        sentence = (
            "The ordered phase exists at every {}, and {} does not vanish as {} tends to zero: "
            "the nonlinear terms alone keep {} unstable."
        )
        return say(sentence, control, order, control, trivial)
    if absent.trivial == "unstable":
        sentence = (
            "The ordered phase exists at every {}. If it fades as {} grows without bound, take "
            "the inverse as the control to get its law."
        )
        return say(sentence, control, control)
    if absent.trivial == "missing":
        return say("{} is not a solution, so nothing branches from it.", trivial)
    return say("The solution {} is stable at every {}.", trivial, control)
