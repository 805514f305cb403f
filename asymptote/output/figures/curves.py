"""A quantity against the control, on every branch, with the law of each threshold and fold."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from sympy import Expr, Rational, S

from asymptote.critical.results import Law, Regime
from asymptote.errors import Refusal
from asymptote.model.degrees import SAMPLE_DEGREES, Degrees, with_degrees
from asymptote.model.model import Model
from asymptote.numeric.evaluator import evaluate
from asymptote.output.figures.panels import Sample, Span
from asymptote.output.places import Departure, Place, places_of
from asymptote.solving.continued.faces import System
from asymptote.solving.continued.tracing import traced

_NEAR = 0.02


def number(formula: Expr, degrees: Degrees | None) -> float:
    if formula.is_infinite:
        return float(formula)
    return float(evaluate(with_degrees(formula, degrees or SAMPLE_DEGREES), 16))


class LeadingLaw:
    """In floating point: `limit` + amplitude · shape(δ), where the second part is the `change`."""

    def __init__(self, law: Law, degrees: Degrees | None) -> None:
        own = Departure.of(law, signed=True)
        self.limit = number(own.limit, degrees)
        self.amplitude, self.exponent, self.logs, self.barrier, self.speed = (
            number(formula, degrees) for formula in own.law.formulas[:5]
        )

    def change(self, distance: float) -> float | None:
        if distance <= 0 or (self.logs and distance > 0.5):
            return None
        ell = -math.log(distance)
        size = -self.exponent * ell - self.barrier * math.exp(min(self.speed * ell, 600))
        return self.amplitude * math.exp(min(size, 600)) * (ell**self.logs if self.logs else 1)

    @property
    def vanishes(self) -> bool:
        return (self.barrier or self.exponent or -self.logs) > 0

    def reach(self, change: float) -> float:
        """The distance at which the law has changed by so much, if it is without a logarithm."""
        if self.barrier:
            depth = max(math.log(abs(self.amplitude) / change), 1)
            return (self.barrier / depth) ** (1 / self.speed)
        if self.vanishes and self.exponent:
            return (change / abs(self.amplitude)) ** (1 / self.exponent)
        return 0.25


class Curves:
    """One quantity of a model whose parameters all have values, in the regime that they lie in."""

    def __init__(self, model: Model, regime: Regime | None, quantity: str) -> None:
        self.model, self.regime, self.quantity = model.with_sample_degrees(), regime, quantity
        places = places_of(regime) if regime else []
        self.places = [place for place in places if place.regime.threshold is not None]
        self.controls = [number(place.regime.threshold, model.degrees) for place in self.places]
        self.landmarks = [x for x in self.controls if 0 < x < math.inf]
        self.laws = [self._law(place, quantity) for place in self.places]

    def _law(self, place: Place, quantity: str) -> LeadingLaw | None:
        law = place.regime.laws.get(quantity)
        return LeadingLaw(law, self.model.degrees) if law else None

    def _distance(self, i: int, control: float) -> float:
        if self.controls[i] == math.inf:
            return 1 / control
        return self.places[i].regime.direction * (control - self.controls[i])

    def _with_laws(self, samples: list[Sample], span: Span) -> list[Sample]:
        """A law goes with the stable run that comes nearest to its place. The nearer one counts."""
        runs = [list(run) for _, run in groupby(samples, lambda s: (s.piece, s.stable))]
        stable = [run for run in runs if run[0].stable]
        height = max((abs(s.value) for s in samples), default=0) or 1
        laws: dict[Sample, list[tuple[float, int, float]]] = defaultdict(list)
        for i, law in enumerate(self.laws):
            if law is None or not stable:
                continue
            x = min(self.controls[i], span[1])
            gaps = [
                min(abs(s.x - x) / span[1] + abs(s.value - law.limit) / height for s in run)
                for run in stable
            ]
            for sample in stable[gaps.index(min(gaps))]:
                if (change := law.change(distance := self._distance(i, sample.x))) is not None:
                    laws[sample].append((distance, i, law.limit + change))
        nearest = {sample: min(own) for sample, own in laws.items()}
        return [
            replace(s, law=nearest[s][2], place=nearest[s][1]) if s in nearest else s
            for s in samples
        ]

    def _system(self, span: Span) -> System:
        """One unknown is measured from the value that the laws start from."""
        controls = [Rational(max(span[0], span[1] / 400)), Rational(span[1])]
        if len(self.model.self_consistency) > 1:
            return System(self.model, controls)
        chart = self.regime.chart if self.regime else None
        if chart is None or chart.origin.is_infinite:
            return System(self.model, controls, (S.Zero, 1))
        return System(self.model, controls, (chart.origin, chart.direction))

    def _guesses(self) -> list[tuple[float, float]]:
        """Points of the order parameter's law beside a limit other than 0, which may be an edge."""
        found = []
        for place, control in zip(self.places, self.controls, strict=True):
            law = self._law(place, self.model.order_parameter.name)
            is_single = len(self.model.self_consistency) == 1
            if is_single and law and law.limit and not place.fold and control < math.inf:
                step = place.regime.direction * law.reach(_NEAR)
                found += [(_NEAR, control + share * step) for share in (1, 0.7, 1.4)]
        return [guess for guess in found if guess[1] > 0]

    def _joined(self, piece: list[Sample], span: Span) -> list[Sample]:
        """A branch that ends beside a threshold is taken all the way."""
        for i, (place, law) in enumerate(zip(self.places, self.laws, strict=True)):
            if law is None or not law.vanishes or place.fold:
                continue
            x, height = self.controls[i], max(abs(s.value - law.limit) for s in piece)
            for end, near in enumerate((piece[0], piece[-1])):
                if abs(near.x - x) < span[1] / 200 and abs(near.value - law.limit) < height / 8:
                    exact = replace(near, x=x, value=law.limit, law=law.limit, place=i)
                    piece = [*piece, exact] if end else [exact, *piece]
        return piece

    def branch(self, low: float, high: float) -> list[Sample]:
        pieces = traced(
            self._system((low, high)), self.quantity, (low, high), self.landmarks, self._guesses()
        )
        samples = []
        for n, piece in enumerate(pieces):
            own = [Sample(k.control, k.value, None, k.stable, n) for k in piece]
            samples += self._joined(own, (low, high))
        inside = [x for x in self.landmarks if low < x < high and self.model.limit is None]
        for x in inside:
            if all(abs(s.x - x) > (high - low) / 50 for s in samples):
                raise Refusal(f"the branch at {self.model.control} = {x:.6g} could not be followed")
        return self._with_laws(samples, (low, high))

    def folds(self) -> Sequence[Sample]:
        found = zip(self.places, self.controls, self.laws, strict=True)
        return [Sample(x, law.limit, stable=False) for place, x, law in found if place.fold and law]

    def natural_controls(self) -> Span:
        if self.landmarks:
            last = max(self.landmarks)
            place = self.places[self.controls.index(last)]
            is_open = place.regime.direction > 0 and not any(p.fold for p in self.places)
            return 0, last * (3 if is_open else 1.35 if place.fold else 1.5)
        if not self.places:
            return 0, 1
        pivot = self.places[0].regime.chart.pivot or self.model.order_parameter
        law = self._law(self.places[0], pivot.name)
        reach = law.reach(math.exp(-3)) if law else 0.25
        return 0, 4 * reach if self.controls[0] == 0 else 0.4 / reach
