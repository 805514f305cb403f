"""The data of a figure, for a model on a network."""

import numpy as np
import sympy as sp

from asymptote.critical.results import Regime
from asymptote.errors import Refusal
from asymptote.model.model import Model
from asymptote.numeric.evaluator import evaluate
from asymptote.output.figures.panels import Sample
from asymptote.solving.on_network.network_solutions import NetworkStates


class NetworkCurves:
    """As `Curves`, but along the stable branch alone."""

    def __init__(self, model: Model, regime: Regime | None, quantity: str) -> None:
        if regime is None or regime.threshold is None:
            raise Refusal("there is no threshold to draw the branch from")
        self.states = NetworkStates(model)
        self.quantity = quantity
        self.law = regime.law_of(quantity)[0]
        self.threshold = float(evaluate(regime.threshold, 17))
        self.side, self.continuous = regime.direction, bool(regime.laws)

    def _at(self, distance: float) -> list[Sample]:
        control = self.threshold + self.side * distance
        state = self.states.at(sp.Rational(control), 0) if control > 0 else None
        if state is None:
            return []
        law = float(evaluate(self.law.at(sp.Rational(distance)), 12)) if self.law else None
        return [Sample(control, float(state[0][self.quantity]), law, state[1])]

    def natural_controls(self) -> tuple[float, float]:
        return 0, (3 if self.side > 0 else 1.2) * self.threshold

    def natural_distances(self) -> tuple[float, float]:
        return self.threshold * 5e-5, self.threshold / 2

    def branch(self, low: float, high: float) -> list[Sample]:
        reach = high - self.threshold if self.side > 0 else (self.threshold - low) * 0.98
        found = [s for t in np.linspace(0, 1, 25)[1:] for s in self._at(reach * t**2)]
        if self.continuous and (self.law is None or self.law.exponent != 0):
            found.insert(0, Sample(self.threshold, 0, 0 if self.law else None))
        return found

    def folds(self) -> list[Sample]:
        return []

    def approach(self, distances: list[float]) -> list[Sample]:
        return [Sample(d, s.value, s.law) for d in distances for s in self._at(d)]
