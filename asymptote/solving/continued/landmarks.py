"""What lies on a branch: where it meets the controls that are asked for, turns, and ends.

The branch is known to a few digits. Each landmark comes with the means to find it to any number.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise

from flint import arb
from sympy import Expr

from asymptote.numeric.balls import NumericalFailure, log2, sign
from asymptote.numeric.roots import find_root, turning_point
from asymptote.solving.branch_points import branch_point
from asymptote.solving.branches import settled
from asymptote.solving.continued.continuation import Arc, Knot, apart
from asymptote.solving.continued.survey import Branch
from asymptote.solving.newton import Vector, moved

Finder = Callable[[int], Vector]  # a place on the branch, to so many bits


@dataclass(frozen=True, eq=False)
class Request:
    control: Expr
    ball: arb
    log: arb
    resolution: int  # bits enough to tell it from a fold or a threshold


@dataclass(frozen=True)
class Crossing:
    request: Request
    find: Finder
    is_fold: bool = False


@dataclass(frozen=True)
class Turn:
    """A fold, or a peak of the first unknown."""

    find: Finder
    is_peak: bool


@dataclass(frozen=True)
class Junction:
    """Another branch crosses this one."""

    find: Finder


@dataclass(frozen=True)
class End:
    """The branch comes from a place `before`, and in the `limit` some unknowns vanish."""

    before: Vector
    limit: Vector
    vanishing: tuple[str, ...]
    is_flat: bool  # whether it reaches the limit's control before they vanish


@dataclass(frozen=True)
class Doubt:
    place: Vector
    reason: str


Landmark = Crossing | Turn | Junction | End | Doubt


def widened(place: Vector, bits: int) -> Vector:
    return [s + arb(0, 1) * arb(2) ** -bits for s in place]


class BranchReader:
    def __init__(self, branch: Branch, requests: Sequence[Request], bits: int) -> None:
        """The requests are in rising order."""
        self.branch, self.curve, self.requests, self.bits = branch, branch.curve, requests, bits

    def is_swept(self, place: Vector) -> bool:
        first, last = self.requests[0], self.requests[-1]
        return first is not last and not place[-1] < first.log and not place[-1] > last.log

    def _near(self, place: Vector, bits: float) -> list[Request]:
        return [request for request in self.requests if log2(place[-1] - request.log) < -bits]

    def _beyond(self, log_control: arb, direction: int) -> list[Request]:
        return [r for r in self.requests if not direction * (r.log - log_control) < 0]

    def _told_apart(self, find: Finder, bits: int) -> Vector:
        """The place, with enough digits to show on which side of it each request lies."""
        if near := self._near(place := find(bits), bits - 12):
            bits = max(request.resolution for request in near)
            place = find(bits)
        return widened(place, bits - 8)

    def _at_control(self, guess: Vector, request: Request) -> Finder:
        """Newton's method at the control itself."""
        latest = [*guess[:-1], request.log]

        def find(bits: int) -> Vector:
            latest[:] = self.curve.corrected(latest, len(latest) - 1, bits)
            return list(latest)

        return find

    def _crossing(self, arc: Arc, ends: Sequence[Vector], request: Request, brisk: bool) -> Finder:
        """Unless the control changes `brisk`ly, it is safe only to search along the branch."""
        (first, last), v = ends, request.log
        if brisk:
            guess = moved(first, moved(last, first, -1), (v - first[-1]) / (last[-1] - first[-1]))
            with suppress(NumericalFailure):
                held = len(guess) - 1
                place = self.curve.corrected(guess, held, 32, arc.knot, most_steps=12, trust=True)
                if apart(place, guess) < 0.3 * apart(first, last):
                    return self._at_control(place, request)

        def find(bits: int) -> Vector:
            a, b = ((end[arc.lead].mid(), end[-1] - v) for end in ends)
            t = find_root(arc.coordinate(-1, v), a, b, bits + 8)
            return widened(arc.at(t.mid(), bits), bits)

        return find

    def _crossings(self, arc: Arc, places: list[Vector], brisk: bool = False) -> Iterator[Crossing]:
        """The control is monotone between neighbouring places."""
        for first, last in pairwise(places):
            for request in self.requests:
                if sign(first[-1] - request.log) * sign(last[-1] - request.log) < 0:
                    yield Crossing(request, self._crossing(arc, (first, last), request, brisk))

    def _turn(self, arc: Arc, a: Knot, b: Knot, coordinate: int) -> Finder:
        @cache
        def find(bits: int) -> Vector:
            low, high = sorted(knot.place[arc.lead] for knot in (a, b))
            if (t := turning_point(arc.coordinate(coordinate), low, high, bits + 8)) is None:
                raise NumericalFailure("the turn of a branch cannot be located")
            return widened(arc.at(t.mid(), bits), bits)

        return find

    def _segment(self, a: Knot, b: Knot) -> Iterator[Landmark]:
        curve, arc = self.curve, Arc(self.curve, a, [a.place, b.place])
        places = [a.place, b.place]
        for i, place in enumerate(places):
            if self._near(place, 24):
                places[i] = self._told_apart(partial(arc.at, place[a.lead]), 32)
        turns, flips = curve.changes(a, b)
        if turns != flips and (self.is_swept(a.place) or self.is_swept(b.place)):
            yield Junction(partial(branch_point, curve.f, b.place))
        back = -curve.heading(a)
        bulge = 2 * a.tangent[-1] * (b.place[a.lead] - a.place[a.lead]) / a.tangent[a.lead]
        if turns and flips and self._beyond(a.place[-1] + bulge, back):
            find = self._turn(arc, a, b, -1)
            places.insert(1, fold := self._told_apart(find, self.bits))
            if reached := self._beyond(fold[-1], back):
                yield Turn(find, is_peak=False)
            yield from (Crossing(r, find, True) for r in reached if not sign(fold[-1] - r.log))
        elif turns and not flips and self._near(a.place, -log2(bulge)):
            yield Doubt(a.place, "two branches cross")
        elif curve.heading(a, 0) > 0 > curve.heading(b, 0) and len(self.requests) > 2:
            low, high = sorted(knot.place[-1] for knot in (a, b))
            if self._beyond(low, 1) and self._beyond(high, -1):
                yield Turn(self._turn(arc, a, b, 0), is_peak=True)
        brisk = not turns and all(abs(knot.tangent[-1]) > 2.0**-7 for knot in (a, b))
        yield from self._crossings(arc, places, brisk)

    def _tail(self, last: Knot) -> Iterator[Landmark]:
        """The control settles: on a threshold, if the unknowns that vanish may stay at zero."""
        is_threshold = bool(self.branch.vanishing) and self.branch.may_vanish
        if not (self._near(last.place, 6) or (is_threshold and self.is_swept(last.place))):
            return
        arc, start = Arc(self.curve, last, [last.place]), last.place[last.lead]
        places: list[Vector] = []

        def find(bits: int) -> Vector:
            def log_control(depth: float) -> arb:
                places.append(widened(arc.at((start * depth / 32).mid(), bits + 8), bits - 4))
                return places[-1][-1].mid()

            places.clear()
            settled(log_control, 0, bits)
            return places[-1]

        limit = self._told_apart(find, self.bits)
        yield from self._crossings(arc, places)
        if is_threshold and self.is_swept(limit):
            earlier = (knot.place for knot in reversed(self.branch.knots))
            before = next((p for p in earlier if log2(p[-1] - limit[-1]) > -24), last.place)
            yield End(before, limit, self.branch.vanishing, self._is_linear(limit))

    def _is_linear(self, limit: Vector) -> bool:
        """Whether the equations are, in what vanishes, from where the control has settled."""
        branch, bits = self.branch, 4 * self.bits
        if not branch.face.system.equation.has_kinks:
            return False
        places = (knot.place for knot in branch.knots)
        first = next((p for p in places if log2(p[-1] - limit[-1]) <= -24), limit)
        down = [arb(-(name in branch.vanishing)) for name in (*branch.face.signs, None)]
        near, far = (self.curve.f(moved(first, down, more), bits, False) for more in (0.5, 1.5))
        own = (i for i, name in enumerate(branch.face.signs) if name in branch.vanishing)
        return all(near[i].overlaps(far[i]) for i in own)

    def _lost(self, last: Knot) -> Iterator[Landmark]:
        """Where the equations end, a request may lie just beyond the last knot."""
        ahead = self._beyond(last.place[-1], sign(last.tangent[-1]))
        near = self._near(last.place, 8)
        yield from (Crossing(r, self._at_control(last.place, r)) for r in ahead if r in near)
        if any(request not in near for request in ahead):
            yield Doubt(last.place, "a branch could not be followed further")

    def landmarks(self) -> Iterator[Landmark]:
        knots, last = self.branch.knots, self.branch.knots[-1]
        parts = [(a, self._segment(a, b)) for a, b in pairwise(knots)]
        if self.branch.end == "tail":
            parts.append((last, self._tail(last)))
        elif self.branch.end == "lost":
            parts.append((last, self._lost(last)))
        for knot, part in parts:
            try:
                yield from part
            except NumericalFailure as failure:
                yield Doubt(knot.place, str(failure))
