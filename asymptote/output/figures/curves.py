"""The numbers behind the figures."""

import math
from collections.abc import Iterable
from itertools import pairwise

from flint import arb
from sympy import S

from asymptote.critical.results import Regime
from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure, sign
from asymptote.output.figures.panels import Sample
from asymptote.solving.branches import Branches
from asymptote.solving.equation import Equation
from asymptote.solving.tracing import BITS, Knot, trace
from asymptote.verification.descent import DELTA, Ladder, Shape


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
        self.side = regime.direction if regime else 1
        self.law = regime.laws.get(quantity) if regime else None
        threshold = regime.threshold if regime else None
        self.ladder = Ladder(
            self.equation, {quantity: self.formula}, threshold or S.Zero, self.side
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
        return float(self.ladder.number(self.law.at(DELTA, 0), 40, distance))

    def _knot(self, depth: float) -> Knot:
        ell = self.shape.ell(depth) if self.shape else depth
        return Knot(
            -depth, float(self.ladder.control(depth, BITS, ell, 0.3)), self.shape is not None
        )

    def _solutions(self, control: float) -> list[Knot]:
        found = Branches(self.equation, arb(control), 128).solutions(BITS)
        return [Knot(float(u), control, stable) for u, stable in reversed(found)]

    def _scanned(self, low: float, high: float, traced: list[Knot]) -> list[list[Knot]]:
        """The branches that do not leave the trivial solution, the largest first."""

        def is_traced(knot: Knot) -> bool:
            return any(
                a.stable == knot.stable
                and min(a.control, b.control) <= knot.control <= max(a.control, b.control)
                and abs(knot.log_order - a.log_order) < abs(b.log_order - a.log_order) + 0.05
                for pair in pairwise(traced)
                for a, b in (pair, pair[::-1])
            )

        pieces: list[list[Knot]] = []
        before: dict[tuple[int, bool], list[Knot]] = {}
        for step in [0.02 if low <= 0 else 0, *range(1, 25)]:
            control = low + (high - low) * step / 24
            found = [k for k in self._solutions(control) if not is_traced(k)]
            now = {}
            for rank, knot in enumerate(k for k in found if k.log_order > -6 or not traced):
                now[rank, knot.stable] = piece = before.get((rank, knot.stable), [])
                if not piece:
                    pieces.append(piece)
                piece.append(knot)
            before = now
        return pieces

    def branch(self, low: float, high: float) -> list[Sample]:
        """The quantity against the control."""
        samples, knots = [], []
        if self.threshold is not None:
            knots = trace(self.equation, self._knot(7.2), self._knot(6), low, high)
            if self.law is None or self.law.exponent != 0 or self.law.barrier != 0:
                samples.append(Sample(self.threshold, 0, 0 if self.law else None, knots[0].stable))
        pieces = [knots]
        if not knots or not knots[-1].stable:
            pieces += self._scanned(low, high, knots)
        for i, piece in enumerate(pieces):
            for knot in piece:
                at = arb(knot.log_order), arb(knot.control)
                value = float(self.equation.quantity(self.formula, *at, BITS))
                distance = arb(self.side * (knot.control - (self.threshold or 0)))
                law = None if i else self._law(distance)
                samples.append(Sample(knot.control, value, law, knot.stable, i))
        return samples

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
                u = self.equation.order_at(control, guess, arb(0.1), 40) if control > 0 else None
            except NumericalFailure:
                u = None
            if u is not None:
                value = float(self.equation.quantity(self.formula, u, control, 38))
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
