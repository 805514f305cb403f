"""The numbers behind the figures."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import arb

from asymptote.critical.results import Regime
from asymptote.evidence.ladder import DELTA, Ladder, Shape
from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure, sign
from asymptote.numeric.branches import Branches
from asymptote.numeric.equation import Equation
from asymptote.numeric.tracing import Knot, trace

if TYPE_CHECKING:
    from asymptote.render.network_curves import NetworkCurves


@dataclass(frozen=True)
class Sample:
    """A quantity at one value of x, and its leading law there if it has one."""

    x: float
    value: float
    law: float | None = None
    stable: bool = True


class Curves:
    """One quantity of a model whose parameters all have values, in the regime that they lie in."""

    def __init__(self, model: Model, regime: Regime | None, quantity: str) -> None:
        self.model, self.regime, self.quantity = model.with_sample_degrees(), regime, quantity
        formulas = {
            self.model.order_parameter: self.model.order_parameter,
            **self.model.observables,
        }
        self.formula = next(f for name, f in formulas.items() if name.name == quantity)
        self.equation = Equation(self.model, model.assumptions.values)
        self.side = -1 if regime and regime.side == "below" else 1
        self.law = regime.laws.get(quantity) if regime else None
        threshold = regime.threshold if regime else None
        self.ladder = Ladder(
            self.equation, {quantity: self.formula}, threshold or 0 * self.formula, self.side
        )
        self.threshold = None if threshold is None else float(self.ladder.number(threshold, 50))
        order = regime.laws.get(model.order_parameter.name) if regime else None
        self.shape = Shape(self.ladder, order) if order else None

    def _law(self, distance: arb) -> float | None:
        if (
            self.law is None
            or not sign(distance) > 0
            or (self.law.log_exponent != 0 and distance > 0.5)
        ):
            return None
        return float(self.ladder.number(self.law.at(DELTA, 0), 24, distance))

    def _knot(self, depth: float) -> Knot:
        ell = self.shape.ell(depth) if self.shape else depth
        return Knot(-depth, float(self.ladder.control(depth, 16, ell, 0.3)), self.shape is not None)

    def _scanned(self, low: float, high: float) -> list[Knot]:
        """Without a threshold to start from, the largest solution at each control."""
        knots = []
        for control in (low + (high - low) * i / 24 for i in range(low <= 0, 25)):
            found = Branches(self.equation, arb(control), 128).solutions(16)
            knots += [Knot(float(u), control, stable) for u, stable in found[-1:]]
        return knots

    def branch(self, low: float, high: float) -> list[Sample]:
        """The quantity against the control."""
        start = []
        if self.threshold is None:
            knots = self._scanned(low, high)
        else:
            knots = trace(self.equation, self._knot(7.2), self._knot(6), low, high)
            vanishes = self.law is None or self.law.exponent != 0 or self.law.barrier != 0
            start = [Sample(self.threshold, 0, 0 if self.law else None, knots[0].stable)] * vanishes
        return start + [
            Sample(
                knot.control,
                float(
                    self.equation.quantity(self.formula, arb(knot.log_order), arb(knot.control), 16)
                ),
                self._law(arb(self.side * (knot.control - (self.threshold or 0)))),
                knot.stable,
            )
            for knot in knots
        ]

    def approach(self, distances: Iterable[float]) -> list[Sample]:
        """The quantity against the distance from the threshold."""
        assert self.shape is not None
        found = []
        for distance in distances:
            control = self.ladder.number(
                self.ladder.threshold + self.side * DELTA, 200, arb(distance)
            )
            guess = arb(-max(self.shape.depth(-math.log(distance)), 1))
            try:
                u = self.equation.order_at(control, guess, arb(0.1), 24) if control > 0 else None
            except NumericalFailure:
                u = None
            if u is not None:
                value = float(self.equation.quantity(self.formula, u, control, 22))
                found.append(Sample(distance, value, self._law(arb(distance))))
        return found

    def natural_distances(self) -> tuple[float, float]:
        """A range of δ over which the law takes hold and the numbers stay in a plot's reach."""
        assert self.shape is not None
        far = math.exp(-self.shape.ell(2.5))
        far = min(far, self.threshold / 2) if self.threshold else min(far, 1)
        return max(
            far * 1e-4, math.exp(-self.shape.ell(30 + self.shape.depth(-math.log(far))))
        ), far

    def natural_controls(self) -> tuple[float, float]:
        if self.threshold:
            return 0, self.threshold * (3 if self.side > 0 else 1.5)
        return 0, (1 if self.shape is None else 4 * self._knot(3).control)


def curves_of(model: Model, regime: Regime | None, quantity: str) -> "Curves | NetworkCurves":
    if model.network is None:
        return Curves(model, regime, quantity)
    from asymptote.render.network_curves import NetworkCurves  # SciPy loads slowly

    return NetworkCurves(model, regime, quantity)
