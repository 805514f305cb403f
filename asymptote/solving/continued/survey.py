"""Finds the branches of coupled equations, over a range of the control.

Seeds come from Newton's method on each face: relaxing from full order, holding an amplitude while
the control is free, and from scattered starts. Each seed that lies on no known branch is followed
both ways. A branch gives further seeds where another crosses it, where it can be invaded, and
where an unknown passes through zero. A closed branch that no seed falls on is missed.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from random import Random

from flint import arb, arb_mat

from asymptote.errors import Refusal
from asymptote.numeric.balls import log2
from asymptote.solving.continued.continuation import Curve, Knot, apart, control_at
from asymptote.solving.continued.faces import Face, Support, System
from asymptote.solving.newton import Vector, column, moved, newton, size

_MARGIN = 3.4  # in the logarithm of the control, beyond the values asked for
_SMALL = -6  # ln of an unknown that has just appeared
_MOST_BRANCHES = 64
Seed = tuple[Face, Vector, int]  # and a coordinate that changes along its branch


@dataclass(frozen=True)
class Branch:
    """The knots from a seed, in one direction."""

    face: Face
    curve: Curve
    knots: list[Knot]
    end: str

    @property
    def vanishing(self) -> tuple[str, ...]:
        """The unknowns that fall towards zero along its tail."""
        last = self.knots[-1]
        rates = zip(self.face.signs, last.tangent, strict=False)
        return tuple(name for name, rate in rates if rate < -abs(last.tangent[last.lead]) / 2**8)

    @property
    def may_vanish(self) -> bool:
        """Whether they can stay at zero. If not, the branch passes through it."""
        rest = self.face.signs.keys() - self.vanishing
        return self.face.system.closure(rest) == rest or self._has_no_source()

    def _has_no_source(self) -> bool:
        """Where F has no value at zero, F/y must stay bounded at a nearby control."""
        *place, log_control = self.knots[-1].place
        deep = [
            min(s, arb(-40)) * 4 if x in self.vanishing else s
            for x, s in zip(self.face.signs, place, strict=True)
        ]
        with suppress(Refusal):
            controls = ((log_control + step).exp() for step in (-0.01, 0.01))
            return all(size(self.face.gaps(deep, c, 32, True)) < 4 for c in controls)
        return False


def _starts(system: System, count: int) -> Iterator[Vector]:
    """Full order, and then scattered places: fewer where quadrature makes them costly."""
    yield [arb(-0.05)] * count
    scatter, span = Random(count), system.equation.span
    for i in range(3 if system.is_costly else 30):
        low, high = (-4, 0) if i % 3 < 2 else (-8 - span, 2 + span / 2)
        yield [arb(scatter.uniform(low, high)) for _ in range(count)]


def _bounded(place: Vector, span: float) -> Vector:
    """Ends a search that is on its way to zero or to infinity."""
    if size(place) > log2(arb(30 + 3 * span)):
        raise Refusal("the search has left the scales of the model")
    return place


class Survey:
    def __init__(self, system: System, logs: Sequence[float], margin: float = _MARGIN) -> None:
        """`logs` are those of the controls that are asked for, in rising order."""
        self.system, self.logs, self.margin = system, logs, margin
        self.span = system.equation.span + max(map(abs, logs))
        self.bits = 48 + 16 * int(min(system.equation.span, 60) / 5)
        self.branches: list[Branch] = []
        self.pending: deque[Callable[[], Seed]] = deque()

    def _curve(self, face: Face, searching: bool = False) -> Curve:
        def f(place: Vector, bits: int, trust: bool) -> Vector:
            place = _bounded(place, self.span) if searching else place
            return face.gaps(place[:-1], control_at(place), bits, trust)

        return Curve(f, self.bits)

    def _held(self, support: Support, guess: Vector, held: int, downhill: bool = False) -> Seed:
        names = [name for name in self.system.sides if name in support]
        sizes = {name: s.exp() for name, s in zip(names, guess, strict=False)}
        face = self.system.face(sizes, control_at(guess).mid())
        if -1 in face.signs.values():  # an unknown may still keep itself positive
            positive = Face(self.system, dict.fromkeys(names, 1))
            self.pending.append(partial(self._on, positive, guess, held, downhill))
        return self._on(face, guess, held, downhill)

    def _on(self, face: Face, guess: Vector, held: int, downhill: bool = False) -> Seed:
        curve = self._curve(face, searching=True)
        place = curve.corrected(guess, held, 32, downhill=downhill, most_steps=24, trust=True)
        return face, place, held

    def _across(self, branch: Branch, knot: Knot) -> Seed:
        """A point of the branch that crosses near a knot: a little way along the null vector."""
        count = len(knot.place) - 1
        rows = [*knot.slopes.tolist(), knot.tangent]
        push = column([arb(1.3**i) for i in range(count)] + [arb(0)])
        null = arb_mat(rows).solve(push, nonstop=True).entries()
        null = [(x / arb(sum(y * y for y in null)).sqrt()).mid() for x in null]

        def f(place: Vector, trust: bool) -> Vector:
            offset = sum(n * d for n, d in zip(null, moved(place, knot.place, -1), strict=True))
            return [*branch.curve.f(_bounded(place, self.span), 32, trust), offset - 0.06]

        place = newton(f, moved(knot.place, null, 0.06), 32, most_steps=24, trust=True).place
        return branch.face, place, max(range(count + 1), key=lambda i: abs(null[i]))

    def _offspring(self, branch: Branch) -> Iterator[Callable[[], Seed]]:
        face, knots = branch.face, branch.knots
        invaded = [face.invasion(k.place[:-1], control_at(k.place), 16, 32) > 0 for k in knots]
        for (a, b), (before, after) in zip(pairwise(knots), pairwise(invaded), strict=True):
            if branch.curve.changes(a, b) == (False, True):
                yield partial(self._across, branch, b)
            if before == after:
                continue
            for invader in face.absent:
                support = self.system.closure([*face.signs, invader])
                names = [name for name in self.system.sides if name in support]
                known = dict(zip(face.signs, b.place, strict=False))
                guess = [known.get(name, arb(_SMALL)) for name in names]
                yield partial(self._held, support, [*guess, b.place[-1]], names.index(invader))
        if branch.end == "tail" and len(branch.vanishing) == 1 and not branch.may_vanish:
            (name,) = branch.vanishing
            if self.system.may_be_negative(name):
                flipped = Face(self.system, face.signs | {name: -face.signs[name]})
                yield partial(self._on, flipped, knots[-1].place, knots[-1].lead)

    def _seeds(self, support: Support) -> Iterator[Callable[[], Seed]]:
        count, logs = len(support), self.logs
        # A seed lies beside a control that is asked for, so that the branch is seen to cross it.
        chosen = [arb(v + 0.0037) for v in sorted({logs[0], logs[len(logs) // 2], logs[-1]})]
        full, *scattered = _starts(self.system, count)
        for v in reversed(chosen):
            yield partial(self._held, support, [*full, v], count, True)
        for level in (-1, _SMALL):
            yield partial(self._held, support, [*[arb(level)] * count, chosen[-1]], 0)
        for i, place in enumerate(scattered):
            held = i % count if i % 4 == 2 else count
            yield partial(self._held, support, [*place, chosen[i % len(chosen)]], held)

    def try_near(self, guess: Vector) -> None:
        """A further seed for the next run, which keeps the first unknown of the guess."""
        self.pending.append(partial(self._held, frozenset(self.system.sides), guess, 0))

    def _is_known(self, face: Face, place: Vector) -> bool:
        for branch in (b for b in self.branches if b.face.signs == face.signs):
            last = branch.knots[-1]
            ahead = (place[last.lead] - last.place[last.lead]) / last.tangent[last.lead]
            onwards = moved(last.place, last.tangent, ahead.max(arb(0)))
            if branch.end == "tail" and apart(place, onwards) < 2.0**-8:
                return True
            if apart(place, branch.knots[0].place) < 2.0**-20 or branch.curve.passes(
                branch.knots, place
            ):
                return True
        return False

    def _follow(self, face: Face, place: Vector, held: int) -> None:
        curve = self._curve(face)
        start = curve.knot(curve.corrected(place, held, self.bits), held)
        for knot in (start, start.reversed):
            knots, end = curve.follow(knot, self.logs[0] - self.margin, self.logs[-1] + self.margin)
            self.branches.append(Branch(face, curve, knots, end))
            with suppress(Refusal):
                self.pending += self._offspring(self.branches[-1])
            if end == "closes":
                return

    def run(self, supports: Sequence[Support]) -> list[Branch]:
        for support in filter(None, supports):
            self.pending += self._seeds(support)
            while self.pending and len(self.branches) < 2 * _MOST_BRANCHES:
                with suppress(Refusal):
                    face, place, held = self.pending.popleft()()
                    if size([s.rad() for s in place]) < -20 and not self._is_known(face, place):
                        self._follow(face, place, held)
        return self.branches
