"""A quantity against the small variable of its law: δ, the field, or the time.

All but the decay are solved on the local model of the verification. The decay is integrated.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from flint import arb, ctx
from sympy import Symbol

from asymptote.critical.results import TIME, Law, Regime
from asymptote.errors import Refusal
from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure
from asymptote.output.figures.curves import LeadingLaw, number
from asymptote.output.figures.panels import Sample, Span
from asymptote.output.places import Place, places_of
from asymptote.output.tables.columns import sides_of
from asymptote.solving.equation import Equation
from asymptote.verification.descent import DELTA, Descent, Shape
from asymptote.verification.local import DEPARTURE, local
from asymptote.verification.response_measures import Responses, at_threshold

_TRIVIAL = arb(-400)  # ln Θ, where the equation is linear


@dataclass(frozen=True)
class LawCurve:
    """`samples` gives the quantity less its limit, with its law, at some values of the variable."""

    place: Place
    side: str
    law: Law
    span: Span
    samples: Callable[[list[float]], list[Sample]]


class _Near:
    """The solution near the threshold of a regime."""

    def __init__(self, model: Model, regime: Regime) -> None:
        self.degrees, self.regime = model.degrees, regime
        self.local = near = local(model, regime, {})
        self.equation, self.order = Equation(near.model), near.model.order_parameter.name
        self.side = 1 if near.threshold == 0 else regime.direction
        self.descent = Descent(self.equation, {}, near.threshold, self.side)
        self.threshold = float(self.descent.threshold_to(50))
        law = near.laws.get(self.order)
        self.shape = Shape(self.descent, law) if law else None

    def span(self) -> Span:
        """A range of δ over which the law takes hold and the numbers stay in a plot's reach."""
        if self.shape is None:
            return self.threshold * 5e-5, self.threshold / 2
        far = math.exp(-self.shape.ell(2.5))
        far = min(far, self.threshold / 2) if self.threshold else min(far, 1)
        deepest = math.exp(-self.shape.ell(30 + self.shape.depth(-math.log(far))))
        return max(far * 1e-4, deepest), far

    def _solution(self, distance: float, is_ordered: bool) -> tuple[arb, arb]:
        """ln of the departure, and the control."""
        side = self.side if is_ordered else -self.side
        control = self.descent.number(self.local.threshold + side * DELTA, 200, arb(distance))
        if not control > 0 or (is_ordered and self.shape is None):
            raise NumericalFailure("there is no solution to start from")
        if not is_ordered or self.shape is None:
            return _TRIVIAL, control
        guess = arb(-max(self.shape.depth(-math.log(distance)), 1))
        return self.equation.order_at(control, guess, arb(0.1), 90), control

    def _measure(self, quantity: str, response: str) -> Callable[[arb, arb, int], arb]:
        if response:
            measures = Responses(self.equation, {}).measures(self.regime, response.split()[0])
            return measures[f"{response} of {quantity}"][1]
        formulas, law = self.local.formulas, self.regime.laws[quantity]
        formula = formulas.get(quantity + DEPARTURE if law.departure else quantity)
        if formula is None:  # it is the order parameter, seen from its limit
            sign = math.copysign(1, LeadingLaw(law, self.degrees).amplitude)
            formula = int(sign) * formulas[self.order]
        return lambda u, control, bits: self.equation.quantity(formula, u, control, bits)

    def sampler(
        self, law: Law, quantity: str, response: str = ""
    ) -> Callable[[Iterable[float]], list[Sample]]:
        def samples(distances: Iterable[float]) -> list[Sample]:
            measure, leading = self._measure(quantity, response), LeadingLaw(law, self.degrees)
            found = []
            for x in distances:
                with suppress(NumericalFailure), ctx.workprec(200):
                    u, control = self._solution(x, not response.startswith("disordered"))
                    value = measure(u, control, 26 if response else 38)
                    found.append(Sample(x, float(value), leading.change(x)))
            return found

        return samples


def _decay(model: Model, place: Place, quantity: str) -> LawCurve:
    """From the state of the classes in which each order parameter is half a unit from its limit."""
    from asymptote.solving.time_course import course  # SciPy loads slowly

    regime, degrees = place.regime, model.degrees
    if any(x.name not in regime.decay for x in model.self_consistency):
        raise Refusal("the decay of an order parameter is not derived")
    law = LeadingLaw(regime.decay[quantity], degrees)
    orders = {x.name: LeadingLaw(regime.decay[x.name], degrees) for x in model.self_consistency}
    start = {name: x.limit + math.copysign(0.5, x.amplitude) for name, x in orders.items()}
    formula = model.observables.get(Symbol(quantity), Symbol(quantity)) - law.limit

    def samples(times: list[float]) -> list[Sample]:
        values = course(model, number(regime.threshold, degrees), start, formula, times)
        return [Sample(x, y, law.change(1 / x)) for x, y in zip(times, values, strict=False)]

    last = min(max(1 / law.reach(1e-8), 1e2), 1e4)
    return LawCurve(place, "", regime.decay[quantity], (1, last), samples)


def law_curves(model: Model, regime: Regime, quantity: str, kind: str) -> Iterator[LawCurve]:
    """One for each place, and each side, that has a law of this kind."""
    model = model.with_sample_degrees()
    for place in places_of(regime):
        own = place.regime
        if kind == "decay" and quantity in own.decay:
            yield _decay(model, place, quantity)
        elif kind == "isotherm" and (law := own.isotherm.get(quantity)):
            near = _Near(*next(at_threshold(model, own))[1:])
            yield LawCurve(place, "", law, near.span(), near.sampler(law, quantity))
        elif kind in ("approach", "exponent") and (law := own.laws.get(quantity)):
            near = _Near(model, own)
            yield LawCurve(place, "", law, near.span(), near.sampler(law, quantity))
        elif kind in ("susceptibility", "relaxation"):
            name = TIME if kind == "relaxation" else quantity
            for response in sides_of(kind):
                if law := own.responses.get(response, {}).get(name):
                    near, side = _Near(model, own), response.split()[0]
                    yield LawCurve(place, side, law, near.span(), near.sampler(law, name, response))
