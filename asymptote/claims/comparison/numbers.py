"""When two numbers count as equal. A ball that is too wide to tell never does."""

import math
from collections.abc import Callable, Iterable

import sympy as sp
from flint import arb
from sympy import Expr, Symbol

from asymptote.errors import Refusal
from asymptote.functions import calls
from asymptote.numeric.balls import NumericalFailure
from asymptote.numeric.depth import hidden_bits
from asymptote.solving.equation import Equation

_SATURATING = 3  # ln of a number of the model, beside which a generic state may be a saturated one
_HIGH_POWER = 8
_PLAIN_BITS = 100  # that a constant of moderate size can hide


def agree(a: arb, b: arb, bits: int, beside: Callable[[], arb] = arb) -> bool:
    """True if they are equal to `bits`, and False if they certainly are not.

    Zero has no digits to compare. On a solution that is itself rounded, a value counts as zero if
    it is so many bits smaller than the gap between the sides `beside` the solution.
    """
    gap, zeros = a - b, [x.contains(0) for x in (a, b)]
    scale = arb(1) if all(zeros) else a.abs_lower().max(b.abs_lower())
    if any(zeros) and not gap.abs_upper() <= scale * arb(2) ** -bits:
        scale = scale.max(beside().abs_lower())
    if gap.abs_upper() <= scale * arb(2) ** -bits:
        return True
    if gap.abs_lower() > scale * arb(2) ** -bits:
        return False
    raise NumericalFailure("too many digits cancel to tell whether the sides are equal")


def may_hide_a_term(
    gap: Expr, degrees: Iterable[Symbol], value: Callable[[Expr], arb], bits: int
) -> bool:
    """A sample does not test a part that is lost in `bits`, as e^(−100) or 1 − tanh 100 is."""

    def roughly(part: Expr) -> arb:
        try:
            return value(part)
        except Refusal as refusal:
            raise NumericalFailure(str(refusal)) from None

    steep = [node for record, node in calls(gap) if record.saturation or record.kind is sp.exp]
    steep += [p for p in gap.atoms(sp.Pow) if not p.exp.is_Rational or abs(p.exp) > _HIGH_POWER]
    known = {*gap.free_symbols, *degrees}
    parts = [*gap.atoms(sp.Rational), *(part for part in steep if part.free_symbols <= known)]
    return hidden_bits(sp.Tuple(*parts), roughly) > bits


def saturating_scale(equation: Equation) -> float:
    """Beside a large number a plain one saturates, as in tanh(1000 β M) = 1.

    It is 1 if the model has no such number, and infinite if it has one that its span leaves out.
    """
    if equation.hidden_bits > _PLAIN_BITS + 3 * equation.span / math.log(2):
        return math.inf
    return math.exp(equation.span) if equation.span > _SATURATING else 1
