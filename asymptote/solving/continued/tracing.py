"""The branches of a survey at points that are evenly spread, to eight digits, for drawing."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from flint import arb, ctx

from asymptote.numeric.balls import NumericalFailure
from asymptote.solving.continued.continuation import Arc, control_at
from asymptote.solving.continued.faces import System
from asymptote.solving.continued.survey import Branch, Survey
from asymptote.solving.followers import midpoints
from asymptote.solving.newton import Vector

_BITS = 40
_STEPS_ACROSS, _STEPS_UP, _STEPS_AT_FOLD = 24, 16, 8
_MARGIN = 0.4  # in the logarithm of the control


@dataclass(frozen=True)
class Dot:
    """A point of a drawn branch."""

    control: float
    value: float
    stable: bool


def _linear(place: Vector) -> list[float]:
    return [math.exp(min(float(s), 700)) for s in place]


def _is_repeated(branch: Branch, earlier: Sequence[Branch], low: float, high: float) -> bool:
    """A seed beyond the range leads back onto a branch that was followed already."""
    inside = [k.place for k in branch.knots[1:] if low < _linear(k.place)[-1] < high]
    others = (b for b in earlier if b.face.signs == branch.face.signs)
    return bool(inside) and any(b.curve.passes(b.knots, inside[len(inside) // 4]) for b in others)


class _Tracer:
    def __init__(
        self, system: System, quantity: str, branches: Sequence[Branch], span: Sequence[float]
    ) -> None:
        self.system, self.quantity, (self.low, self.high) = system, quantity, span
        seen = [_linear(k.place) for branch in branches for k in branch.knots]
        inside = [x for x in seen if self.low <= x[-1] <= self.high] or seen
        self.rise = max((max(x[:-1]) for x in inside), default=1) / _STEPS_UP or 1
        self.stride = (self.high - self.low) / _STEPS_ACROSS

    def _steps(self, first: Vector, second: Vector) -> float:
        *rises, run = (abs(a - b) for a, b in zip(_linear(first), _linear(second), strict=True))
        return max(max(rises) / self.rise, run / self.stride)

    def _places(self, branch: Branch) -> Iterator[Vector]:
        """Its knots, and places between those that would be far apart on the page."""
        yield branch.knots[0].place
        for a, b in pairwise(branch.knots):
            ends = [_linear(knot.place)[-1] for knot in (a, b)]
            count = min(math.ceil(self._steps(a.place, b.place)), 2 * _STEPS_ACROSS)
            if branch.curve.changes(a, b)[0]:
                count = max(count, _STEPS_AT_FOLD)
            elif max(ends) < self.low or min(ends) > self.high:
                count = 1
            arc = Arc(branch.curve, a, [a.place, b.place])
            start, end = a.place[a.lead], b.place[a.lead]
            for i in range(1, count):
                with suppress(NumericalFailure):
                    yield arc.at((start + (end - start) * i / count).mid(), _BITS, True)
            yield b.place

    def _dot(self, branch: Branch, place: Vector) -> Dot:
        system, control = self.system, control_at(place).mid()
        state = midpoints(branch.face.state(place[:-1], control))
        names = [self.quantity, *(x.name for x in system.unsigned)]
        values = {name: float(system.value(name, state, _BITS)) for name in names}
        if any(values[x.name] < 0 for x in system.unsigned):
            raise NumericalFailure("an order parameter is negative")
        stable = branch.face.is_stable(place[:-1], control, 2 * _BITS)
        return Dot(float(control), values[self.quantity], bool(stable))

    def pieces(self, onwards: Branch, backwards: Branch | None) -> list[list[Dot]]:
        """The two halves of a branch from its smaller end, as far as they are in the range."""
        places = [*self._places(backwards)][:0:-1] if backwards else []
        places += self._places(onwards)
        if sum(_linear(places[0])[:-1]) > sum(_linear(places[-1])[:-1]):
            places.reverse()
        controls, pieces, last = [_linear(place)[-1] for place in places], [list[Dot]()], None
        for i, place in enumerate(places):
            around = controls[max(i - 1, 0) : i + 2]
            if max(around) < self.low or min(around) > self.high:
                pieces.append([])
            elif last is None or i == len(places) - 1 or self._steps(last, place) > 0.05:
                with suppress(NumericalFailure):
                    pieces[-1].append(self._dot(onwards, place))
                    last = place
        return [piece for piece in pieces if len(piece) > 1]


def traced(
    system: System,
    quantity: str,
    span: Sequence[float],
    landmarks: Sequence[float],
    guesses: Sequence[Sequence[float]],
) -> list[list[Dot]]:
    """A quantity on each branch in a span of the control.

    The search covers the `landmarks` too, and starts from the `guesses`: unknowns, then a control.
    """
    low, high = max(span[0], span[1] / 400), span[1]
    logs = sorted(math.log(x) for x in (low, (low + high) / 2, high, *landmarks))
    with ctx.workprec(200):
        survey = Survey(system, logs, _MARGIN)
        for guess in guesses:
            survey.try_near([arb(math.log(x)) for x in guess])
        found = survey.run(system.supports())
        tracer, pieces = _Tracer(system, quantity, found, span), []
        kept: list[Branch] = []
        while found:
            halves = [b for b in found if b.curve is found[0].curve]
            found = found[len(halves) :]
            if not any(_is_repeated(half, kept, low, high) for half in halves):
                kept += halves
                pieces += tracer.pieces(halves[0], halves[1] if len(halves) > 1 else None)
        return pieces
