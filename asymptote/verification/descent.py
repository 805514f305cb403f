"""Numbers on the way to the threshold: fix Θ, and solve for the control.

That is far better conditioned than the reverse. A law is used here only as a first guess.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from flint import arb, ctx
from sympy import Expr, Symbol

from asymptote.critical.results import Law
from asymptote.model.degrees import with_degrees
from asymptote.numeric.balls import NumericalFailure, log2, sign
from asymptote.solving.equation import Equation
from asymptote.verification.response_measures import Measure

DELTA = Symbol("_delta")
LN2 = math.log(2)


@dataclass(frozen=True)
class BranchSample:
    """At ln Θ = −depth: the distance from the threshold, on the ordered side, and each quantity.

    The values are good to `bits`.
    """

    depth: float
    distance: arb
    values: Mapping[str, arb]
    bits: float


class Shape:
    """A leading law at a point, in floats and logarithms, to plan and to guess with."""

    def __init__(self, descent: "Descent", law: Law) -> None:
        amplitude, *rest = (descent.number(f, 60) for f in law.formulas[:5])
        self.log_amplitude = log2(amplitude) * LN2 if sign(amplitude) else 0.0
        self.exponent, self.logs, self.barrier, self.speed = map(float, rest)
        self.is_power = not self.logs and not self.barrier

    def matches(self, other: "Shape") -> bool:
        mine, theirs = ((s.exponent, s.logs, s.barrier, s.speed) for s in (self, other))
        return all(math.isclose(a, b, rel_tol=1e-13) for a, b in zip(mine, theirs, strict=True))

    def depth(self, ell: float) -> float:
        """−ln of the law where ln(1/δ) = ell."""
        wall = self.barrier * math.exp(min(self.speed * ell, 600))
        return self.exponent * ell - self.logs * math.log(max(ell, 1)) + wall - self.log_amplitude

    def ell(self, depth: float) -> float:
        """ln(1/δ) where the law is e^(−depth)."""
        low, high = -30.0, 1.0
        while self.depth(high) < depth and high < 1e18:
            low, high = high, 2 * high
        for _ in range(70):
            middle = (low + high) / 2
            low, high = (middle, high) if self.depth(middle) < depth else (low, middle)
        return high


class Descent:
    """The branch from a threshold, at any depth, and the `quantities` on it."""

    def __init__(
        self,
        equation: Equation,
        quantities: Mapping[str, Expr | Measure],
        threshold: Expr,
        side: int,
    ) -> None:
        self.equation, self.quantities = equation, quantities
        self.threshold, self.side = threshold, side

    def number(self, formula: Expr, bits: int, distance: arb | None = None) -> arb:
        """A formula of the derivation at this point of the parameters."""
        formula = with_degrees(formula, self.equation.model.degrees)
        moving = {} if distance is None else {DELTA.name: distance.mid()}
        return self.equation.evaluator.number(formula, bits, moving, spare=bits + 400)

    def threshold_to(self, bits: int) -> arb:
        return self.number(self.threshold, bits)

    def _solve(self, depth: float, bits: int, ell: float, spread: float) -> tuple[arb, arb]:
        scale = log2(self.threshold_to(30))
        extra = max(0, int(scale + ell / LN2)) if math.isfinite(scale) else 0
        for _ in range(4):
            with ctx.workprec(bits + extra + 100):
                threshold = self.threshold_to(bits + extra + 16)
                near = arb(-ell).exp()
                guess = (threshold + self.side * near).max(threshold / 4)
                width = (near / guess).min(arb(1)) * spread
                control = self.equation.control_at(arb(-depth), guess, width, bits + extra + 6)
                distance = self.side * (control - threshold)
            if distance.rel_accuracy_bits() >= bits:
                return control, distance
            extra = int(scale - log2(distance)) + 8 if sign(distance) else 2 * extra + bits
        raise NumericalFailure("the control cannot be told from the threshold")

    def value(self, name: str, log_order: arb, control: arb, bits: int) -> arb:
        quantity = self.quantities[name]
        if isinstance(quantity, Expr):
            return self.equation.quantity(quantity, log_order, control, bits)
        return quantity(log_order, control, bits)

    def control(self, depth: float, bits: int, ell: float, spread: float) -> arb:
        return self._solve(depth, bits, ell, spread)[0]

    def sample(
        self, depth: float, bits: int, ell: float, spread: float, names: Iterable[str] | None = None
    ) -> BranchSample:
        """Solve at Θ = e^(−depth) to `bits` of δ, which is about e^(−ell) within `spread`."""
        if depth < -1:
            raise NumericalFailure("the law has not taken hold at any distance that is in reach")
        # Near an essential singularity the laws magnify an error in δ by ln(1/Θ).
        control, distance = self._solve(
            depth, bits + int(math.log2(max(depth, 0) / max(ell, 1) + 1)), ell, spread
        )
        values = {
            name: self.value(name, arb(-depth), control, bits)
            for name in (self.quantities if names is None else names)
        }
        return BranchSample(depth, distance, values, bits - 2)
