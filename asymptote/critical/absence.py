"""A model in which nothing branches from the trivial solution.

The expansion cannot see solutions far from Θ = 0, so "no transition" is said only after a
numerical search for them has come back empty.
"""

from flint import arb
from sympy import Rational

from asymptote.critical.balance import Absent
from asymptote.critical.problem import Problem
from asymptote.errors import Refusal
from asymptote.expansion.steps import Prose, equals, say
from asymptote.numeric.balls import NumericalFailure
from asymptote.numeric.branches import Branches
from asymptote.numeric.equation import Equation

_CONTROLS = [Rational(6) ** n for n in range(-2, 5)]


def _most_solutions(problem: Problem) -> int:
    most = 0
    for point in problem.region.samples.points(2):
        values = {s: v for s, v in point.items() if s != problem.control}
        equation = Equation(problem.model.with_sample_degrees(), values)
        for control in _CONTROLS:
            if problem.region.samples.admits(point | {problem.control: control}):
                try:
                    found = Branches(equation, arb(float(control)), 128).solutions(20)
                except NumericalFailure:
                    continue
                most = max(most, len(found))
    return most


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
    if _most_solutions(problem) > missing:
        state = "is not a solution" if missing else f"is stable at every {control}"
        hint = " (if the disordered phase has another value, measure from that)" * missing
        raise Refusal(
            f"{order} = 0 {state}{hint}, yet solutions coexist, so any transition lies beyond the "
            "reach of an expansion about zero; `solve` finds the branches and their fold"
        )
    if missing:
        return say("{} is not a solution, so nothing branches from it.", trivial)
    return say("The solution {} is stable at every {}.", trivial, control)
