"""Follows a curve f(z) = 0 of m equations in m + 1 logarithms, the last being that of the control.

Each step goes along the tangent, holds the coordinate that changes fastest, and corrects the others
by Newton's method; so a fold is no obstacle. Steps lengthen with the depth. The control turns at a
fold, where the determinant of the other coordinates changes its sign too. Where only one of the
two changes, another curve crosses, and the steps close in on that place.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from flint import arb, arb_mat, ctx

from asymptote.numeric.balls import NumericalFailure, log2, sign
from asymptote.numeric.roots import Function
from asymptote.solving.branch_points import Equations
from asymptote.solving.branches import DEEPEST
from asymptote.solving.newton import Vector, column, jacobian, moved, newton

_MOST_KNOTS = 400
_SHORTEST = 2.0**-14
_CORNER = 2.0**-11  # a bend that persists in so short a step is a kink of the equations


def without(slopes: arb_mat, held: int) -> arb_mat:
    return arb_mat([row[:held] + row[held + 1 :] for row in slopes.tolist()])


def _strides(place: Vector) -> list[float]:
    """The longest step in each coordinate."""
    return [*(0.3 + 0.4 * max(abs(float(s)) - 1.5, 0) for s in place[:-1]), 0.7]


def apart(first: Vector, second: Vector) -> float:
    """The distance, in steps."""
    return max(
        abs(float(a - b)) / h for a, b, h in zip(first, second, _strides(first), strict=True)
    )


@dataclass(frozen=True)
class Knot:
    """`tangent` is one whole step, in which the coordinate `lead` changes fastest."""

    place: Vector
    tangent: Vector
    lead: int
    slopes: arb_mat

    @property
    def reversed(self) -> "Knot":
        return Knot(self.place, [-t for t in self.tangent], self.lead, self.slopes)

    @property
    def square(self) -> arb_mat:
        """The Jacobian at a fixed control."""
        return without(self.slopes, len(self.place) - 1)


def control_at(place: Vector) -> arb:
    return place[-1].exp()


class Curve:
    def __init__(self, f: Equations, bits: int) -> None:
        self.f, self.bits = f, bits

    def corrected(
        self, guess: Vector, held: int, bits: int, near: Knot | None = None, **options: Any
    ) -> Vector:
        """The point of the curve that has one coordinate of the guess. Its radii are its errors."""

        def whole(place: Vector) -> Vector:
            return [*place[:held], guess[held].mid(), *place[held:]]

        free = [s.mid() for i, s in enumerate(guess) if i != held]
        slopes = near and without(near.slopes, held)
        root = newton(
            lambda place, trust: self.f(whole(place), bits, trust), free, bits, slopes, **options
        )
        return whole(root.place)

    def knot(self, place: Vector, held: int, direction: int = 1) -> Knot:
        def f(place: Vector, trust: bool) -> Vector:
            return self.f(place, self.bits, trust)

        place = [s.mid() for s in place]
        slopes = jacobian(f, place, f(place, True), self.bits)
        push = column([-direction * row[held] for row in slopes.tolist()])
        tangent = without(slopes, held).solve(push, nonstop=True).entries()
        tangent.insert(held, arb(direction))
        if not all(t.is_finite() for t in tangent):
            raise NumericalFailure("the branch has no one direction here")
        speeds = [(abs(t) / h).mid() for t, h in zip(tangent, _strides(place), strict=True)]
        fastest = max(speeds)
        return Knot(place, [(t / fastest).mid() for t in tangent], speeds.index(fastest), slopes)

    def heading(self, knot: Knot, coordinate: int = -1) -> int:
        """Whether a coordinate rises or falls; 0 if the differences cannot tell."""
        rate = knot.tangent[coordinate]
        return sign(rate) if log2(rate / knot.tangent[knot.lead]) > 6 - self.bits / 2 else 0

    def changes(self, a: Knot, b: Knot) -> tuple[bool, bool]:
        """Whether the control turns between two knots, and whether the determinant does."""
        known = self.heading(a) * self.heading(b)
        return known < 0, known != 0 and sign(a.square.det() * b.square.det()) < 0

    def _step(self, a: Knot, length: float) -> Knot | None:
        guess = moved(a.place, a.tangent, length)
        try:
            place = self.corrected(guess, a.lead, self.bits // 2 + 8, a, most_steps=12, trust=True)
            if apart(guess, place) > (0.25 if length > _CORNER else 16) * length:
                return None
            b = self.knot(place, a.lead, sign(a.tangent[a.lead]))
        except NumericalFailure:
            return None
        ratio = a.tangent[a.lead] / b.tangent[a.lead]
        bend = apart(moved(guess, b.tangent, ratio), moved(guess, a.tangent))
        if bend > 0.6 and length > _CORNER:
            return None
        if self.heading(a) and not self.heading(b) and abs(a.tangent[-1]) * length > 2.0**-10:
            return None  # it has landed on a fold, which only knots to either side would show
        turns, flips = self.changes(a, b)
        if turns != flips and length > (2.0**-10 if turns else 2.0**-4):
            return None
        if not turns and length > 2.0**-8 and self.heading(a) * self.heading(b):
            # Near a cusp two folds may hide in one step; the control then falls short.
            first, last = (abs(t) * length for t in (a.tangent[-1], b.tangent[-1] * ratio))
            if self.heading(a) * (b.place[-1] - a.place[-1]) < 0.8 * first.min(last):
                return None
        return b

    def follow(self, start: Knot, low: float, high: float) -> tuple[list[Knot], str]:
        """The knots from the start, and how the curve ends.

        It "leaves" a range of the control, "closes", is "lost", or has a "tail", along which a
        logarithm grows without bound while the control settles.
        """
        knots, length = [start], 0.5
        while len(knots) < _MOST_KNOTS and length > _SHORTEST:
            a = knots[-1]
            control, rate, far = float(a.place[-1]), float(a.tangent[-1]), float(a.place[a.lead])
            if (control < low and rate < 0) or (control > high and rate > 0):
                return knots, "leaves"
            outwards = a.lead < len(a.place) - 1 and far * float(a.tangent[a.lead]) > 0
            if outwards and abs(far) > 8 and abs(rate) < 2.0 ** (12 - self.bits / 2):
                return knots, "tail"
            if max(abs(float(s)) for s in a.place) > DEEPEST:
                break
            if (b := self._step(a, length)) is None:
                length /= 3
            elif len(knots) > 3 and self.passes([a, b], start.place):
                return [*knots, start], "closes"
            else:
                knots.append(b)
                length = min(2 * length, 1.0)
        return knots, "lost"

    def passes(self, knots: Sequence[Knot], place: Vector) -> bool:
        """Whether a point lies on the curve through the knots."""
        for a, b in pairwise(knots):
            ends = a.place[a.lead], b.place[a.lead]
            if min(ends) <= place[a.lead].mid() <= max(ends):
                arc = Arc(self, a, [a.place, b.place])
                if apart(place, arc.guess(place[a.lead])) < 0.3:
                    with suppress(NumericalFailure):
                        if apart(place, arc.at(place[a.lead], self.bits // 2, True)) < 2.0**-14:
                            return True
        return False


class Arc:
    """A stretch of a curve from a knot, as a function of the coordinate that leads there."""

    def __init__(self, curve: Curve, knot: Knot, known: Sequence[Vector]) -> None:
        self.curve, self.knot, self.lead, self.known = curve, knot, knot.lead, list(known)

    def guess(self, t: arb) -> Vector:
        """On the chord of the nearest known point and of another that is not too close to it."""
        a, *others = sorted(self.known, key=lambda place: abs(place[self.lead] - t).mid())
        least = abs(a[self.lead] - t) / 16
        b = next((p for p in others if abs(p[self.lead] - a[self.lead]) > least), None)
        chord = self.knot.tangent if b is None else moved(b, a, -1)
        guess = moved(a, chord, (t - a[self.lead]) / chord[self.lead])
        return [t if i == self.lead else s for i, s in enumerate(guess)]

    def at(self, t: arb, bits: int, trust: bool = False) -> Vector:
        with ctx.workprec(bits + 80):
            place = self.curve.corrected(self.guess(t), self.lead, bits, self.knot, trust=trust)
        self.known.append([s.mid() for s in place])
        return place

    def coordinate(self, index: int, less: arb | int = 0) -> Function:
        def f(t: arb, bits: int, trust: bool) -> arb:
            with ctx.workprec(bits + 80):
                return self.at(t, bits, trust)[index] - less + arb(0, 1) * arb(2) ** -bits

        return f
