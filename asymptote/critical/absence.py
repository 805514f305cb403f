"""A model in which nothing branches from the trivial solution.

The expansion cannot see solutions far from Θ = 0, so "no transition" is said only after a
numerical search for them has come back empty.
"""

import sympy as sp
from flint import arb
from sympy import Rational

from asymptote.critical.balance import Absent
from asymptote.critical.problem import Problem
from asymptote.errors import Refusal
from asymptote.expansion.steps import Prose
from asymptote.numeric.balls import NumericalFailure
from asymptote.numeric.branches import Branches
from asymptote.numeric.equation import Equation

_CONTROLS = [Rational(3) ** n for n in range(-5, 8)]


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
    trivial = sp.Eq(order, 0, evaluate=False)
    if absent.trivial == "persistent":
        return (
            "The ordered phase exists at every ", control, ", and ", order, " does not vanish as ",
            control, " tends to zero: the nonlinear terms alone keep ", trivial, " unstable.",
        )  # fmt: skip
    if absent.trivial == "unstable":
        return (
            "The ordered phase exists at every ", control, ". If it fades as ", control,
            " grows without bound, take the inverse as the control to get its law.",
        )  # fmt: skip
    missing = absent.trivial == "missing"
    if _most_solutions(problem) > missing:
        state = "is not a solution" if missing else f"is stable at every {control}"
        hint = " (if the disordered phase has another value, measure from that)" * missing
        raise Refusal(
            f"{order} = 0 {state}{hint}, yet solutions coexist, so any transition lies beyond the "
            "reach of an expansion about zero; `solve` finds the branches and their fold"
        )
    if missing:
        return trivial, " is not a solution, so nothing branches from it."
    return "The solution ", trivial, " is stable at every ", control, "."
