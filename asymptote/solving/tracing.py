"""Follows the branch that leaves the trivial solution, to eight digits, for drawing.

Each step fixes whichever of ln Θ and the control is changing faster and solves for the other,
so the branch is followed round folds and over peaks.
"""

from dataclasses import dataclass, replace

from flint import arb

from asymptote.numeric.balls import NumericalFailure
from asymptote.numeric.roots import derivative, sample
from asymptote.solving.equation import Equation

BITS = 30
_STEPS_ACROSS = 22
_MOST_STEPS = 160


@dataclass(frozen=True)
class Knot:
    log_order: float
    control: float
    stable: bool


def _next(equation: Equation, a: Knot, b: Knot, stride: float, care: float) -> tuple[float, float]:
    du, dc = b.log_order - a.log_order, b.control - a.control
    climb = 1.2 if b.log_order < -4.5 else 0.6 if b.log_order < -3 else 0.25
    share = care * min(climb / abs(du) if du else 2, stride / abs(dc) if dc else 2, 2)
    u, control = b.log_order + share * du, max(b.control + share * dc, b.control / 4)
    if abs(du) / climb > abs(dc) / stride:
        width = arb(max(abs(control / b.control - 1) / 4, 1e-5))
        return u, float(equation.control_at(arb(u), arb(control), width, BITS))
    width = arb(max(abs(share * du) / 4, 1e-4))
    return float(equation.order_at(arb(control), arb(u), width, BITS)), control


def _is_stable(equation: Equation, knot: Knot) -> bool:
    slope = derivative(lambda u, bits, trust: equation.residual(u, arb(knot.control), bits, trust))
    return bool(sample(slope, arb(knot.log_order), BITS, 4 * BITS)[1] < 0)


def trace(equation: Equation, first: Knot, second: Knot, low: float, high: float) -> list[Knot]:
    """The branch through two nearby knots, onwards until the control leaves a range."""
    knots, stride, care = [first, second], (high - low) / _STEPS_ACROSS, 1.0
    stable = second.stable
    while len(knots) < _MOST_STEPS and care > 0.02:
        a, b = knots[-2:]
        rising = b.control > a.control
        if (b.control >= high and rising and stable) or (
            b.control <= max(low, high / 400) and not rising
        ):
            break
        try:
            u, control = _next(equation, a, b, stride, care)
        except NumericalFailure:
            care /= 3
            continue
        turned = (control > b.control) != rising and abs(b.control - a.control) > 1e-5 * b.control
        too_far = abs(control - b.control) > 2.5 * stride or abs(u - b.log_order) > 3
        if too_far or (turned and care > 0.3):
            care /= 2
            continue
        if turned:  # the fold lies on one side of b or on the other
            knots[-1] = replace(b, stable=_is_stable(equation, b))
        knots.append(Knot(u, control, stable := stable != turned))
        care = min(2 * care, 1.0)
    return knots
