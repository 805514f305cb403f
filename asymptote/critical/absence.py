"""A model in which nothing branches from the trivial solution.

The expansion cannot see solutions far from Θ = 0. But they come in pairs only where F/Θ rises
with Θ. That it falls is proved, or else it is sampled over the parameters, the control and Θ, and
the doubt is recorded.
"""

from contextlib import suppress
from itertools import pairwise
from operator import itemgetter

from flint import arb
from sympy import Expr, Rational

from asymptote.critical.approach import Absent
from asymptote.critical.problem import Problem
from asymptote.functions import is_elementary
from asymptote.model.charts import Chart
from asymptote.numeric.balls import NumericalFailure
from asymptote.parameters.published import published
from asymptote.series.steps import Prose, equals, say
from asymptote.solving.equation import Equation

_CONTROLS = [Rational(30) ** n for n in (-4, -2, -1, 0, 1, 2, 4)]
_LOG_ORDERS = (-24, -12, -8, -5, -3.5, -2.5, -1.7, -1.1, -0.6, -0.2, 0.5, 1.5, 3, 5, 8)


def _course(equation: Equation, control: arb, closely: bool) -> str:
    reach = min(equation.hidden_bits / 2, 400)  # as far as the model's own numbers lie from 1
    far = [side * reach * n / 8 for n in range(1, 9) for side in (1, -1) if reach * n > 160]
    grid = [arb(u).exp().mid() for u in sorted([*_LOG_ORDERS, *far])]
    state = {equation.control.name: control}
    found = []
    with suppress(NumericalFailure):
        if closely:
            formula = equation.residual_formula
            grid += equation.evaluator.features(formula, equation.order, grid, state)
        for x in sorted(grid):
            found.append(equation.residual(x.log().mid(), control, 16, True))
    if any(a < 0 < b for a, b in pairwise(found)):
        return "coexist"
    return "rises" if any(b > a for a, b in pairwise(found)) else "falls"


def look_for_solutions(problem: Problem, closely: bool = True) -> str:
    """F/Θ − 1 "falls" with Θ, or "rises" somewhere, or rises through zero: solutions "coexist".

    To look `closely` is to seek its narrow features too, which may take long.
    """
    domain, model = problem.domain, problem.model.with_sample_degrees()
    if problem.is_monotone:
        return "falls"
    samples = domain.samples
    is_cheap = not problem.others and is_elementary(published(problem.gain))
    count = 1 if samples.symbols == [problem.control] else 60 if is_cheap else 18
    points = list(samples.points(count))
    extremes = [
        f(points, key=itemgetter(s)) for s in model.parameters if s in points[0] for f in (min, max)
    ]
    chosen = list({tuple(p.items()): p for p in [points[0], *extremes]}.values())
    seen = set()
    for index, point in enumerate(chosen):
        equation = Equation(model, {s: v for s, v in point.items() if s != problem.control})
        allowed = [c for c in _CONTROLS if samples.admits(point | {problem.control: c})]
        allowed = allowed if is_cheap else allowed[index :: len(chosen)]
        for control in allowed or [point[problem.control]]:
            seen.add(_course(equation, arb(float(control)), closely))
            if "coexist" in seen:
                return "coexist"
    return "rises" if "rises" in seen else "falls"


def _trivial(problem: Problem, chart: Chart) -> Expr:
    model = problem.model
    order = next(iter(model.observables)) if chart.moves_order else model.order_parameter
    return equals(order, chart.origin)


def unknown_end(problem: Problem, chart: Chart, absent: Absent) -> list[Prose]:
    if absent.unknown is None:
        return []
    end, why = absent.unknown
    sentence = "It is not known whether {} is approached as {} tends to {}: "
    return [(*say(sentence, _trivial(problem, chart), problem.control, end), f"{why}.")]


def explain_absence(problem: Problem, chart: Chart, absent: Absent) -> tuple[Prose, ...]:
    trivial, control = _trivial(problem, chart), problem.control
    if absent.trivial == "persistent":
        sentence = (
            "The ordered phase exists at every {}, and does not fade as {} tends to zero: "
            "the nonlinear terms alone keep {} unstable."
        )
        notes = [say(sentence, control, control, trivial)]
    elif absent.trivial == "missing":
        notes = [say("{} is not a solution, so nothing branches from it.", trivial)]
    else:
        notes = [say(f"The solution {{}} is {absent.trivial} at every {{}}.", trivial, control)]
    return (*notes, *unknown_end(problem, chart, absent))
