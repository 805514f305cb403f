"""A model in which nothing branches from the trivial solution.

The expansion cannot see solutions far from Θ = 0. But they come in pairs only where F/Θ rises
with Θ, so "no transition" is said only if it is seen to fall, at every sample of the parameters,
the control and Θ.
"""

from itertools import pairwise
from operator import itemgetter

from flint import arb
from sympy import Rational

from asymptote.critical.balance import Absent
from asymptote.critical.problem import Problem
from asymptote.errors import Refusal
from asymptote.numeric.balls import NumericalFailure
from asymptote.series.steps import Prose, equals, say
from asymptote.solving.equation import Equation

_CONTROLS = [Rational(30) ** n for n in (-2, 0, 1, 4)]
_LOG_ORDERS = (-24, -12, -8, -5, -3.5, -2.5, -1.7, -1.1, -0.6, -0.2, 0.5, 1.5, 3, 5, 8)


def _rises(problem: Problem) -> bool:
    samples, model = problem.domain.samples, problem.model.with_sample_degrees()
    points = (
        list(samples.points(12))
        if samples.symbols != [problem.control]
        else list(samples.points(1))
    )
    extremes = [
        f(points, key=itemgetter(s)) for s in model.parameters if s in points[0] for f in (min, max)
    ]
    for point in {tuple(p.items()): p for p in extremes or points}.values():
        equation = Equation(model, {s: v for s, v in point.items() if s != problem.control})
        allowed = [c for c in _CONTROLS if samples.admits(point | {problem.control: c})]
        for control in allowed or [point[problem.control]]:
            found = []
            for u in _LOG_ORDERS:
                try:
                    found.append(equation.residual(arb(u), arb(float(control)), 16, True))
                except NumericalFailure:
                    break
            if any(b > a for a, b in pairwise(found)):
                return True
    return False


def explain_absence(problem: Problem, absent: Absent) -> Prose:
    """Why there is no transition; a refusal if there may be one out of the method's sight."""
    order, control = problem.model.order_parameter, problem.control
    trivial = equals(order, 0)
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
    missing = absent.trivial == "missing"
    if _rises(problem):
        state = "is not a solution" if missing else f"is stable at every {control}"
        hint = " (if the disordered phase has another value, measure from that)" * missing
        raise Refusal(
            f"{order} = 0 {state}{hint}, yet other solutions may coexist, beyond the reach of an "
            "expansion about zero; `solve` finds the branches and their fold"
        )
    if missing:
        return say("{} is not a solution, so nothing branches from it.", trivial)
    return say("The solution {} is stable at every {}.", trivial, control)
