"""Every stationary solution at one value of the control, and where the branches turn.

F/Θ − 1 is sampled in ln Θ, downwards until it has settled and upwards until it recedes from zero
for good. Each change of sign is a solution, stable where the sign falls. Where the samples
approach zero and turn back, the extremum is located too, so that the two solutions beside a fold
are not missed.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from flint import arb, ctx
from sympy import Rational

from asymptote.numeric.balls import NumericalFailure, Undefined, log2, sign
from asymptote.numeric.roots import Function, Sample, find_root, sample
from asymptote.solving.equation import Equation

_ROUGH = 32
_DOWN = (0.06, 0.18, 0.36, 0.6, 0.9, 1.3, 1.8, 2.4, 3.2, 4.2, 5.5, 7.5, 11)
_UP = (0.3, 0.7, 1.2, 2, 3, 4, 6, 8, 11, 16, 23, 32, 45, 64, 128, 256)
_DEEPEST = 2**15


class Branches:
    def __init__(self, equation: Equation, control: arb, resolution: int) -> None:
        """`resolution` is the number of bits below which F/Θ − 1 counts as zero."""
        self.equation, self.control, self.resolution = equation, control, resolution
        self.edge: arb | None = None
        numbers = [*equation.evaluator.fixed.values(), *equation.growth.atoms(Rational)]
        sizes = [
            abs(math.log(abs(float(n.evalf(5))) or 1))
            for n in numbers
            if n.is_Rational and max(abs(n.p), n.q) < 10**300
        ]
        # Solutions may lie as far from 1 as the model's own numbers do.
        self.span = max(sizes, default=0) + abs(log2(control)) * math.log(2)

    def residual(self, u: arb, bits: int, trust: bool) -> arb:
        return self.equation.residual(u, self.control, bits, trust)

    def _sample(self, u: float | arb) -> Sample | None:
        try:
            return sample(self.residual, arb(u), _ROUGH, self.resolution, True)
        except Undefined:
            return None

    def _downwards(self) -> Iterator[Sample]:
        yield from filter(None, map(self._sample, [-u for u in _DOWN]))
        values: list[arb] = []
        least = 4 * (13 + min(1.2 * self.span, 60))
        depth = 13.0
        while depth <= _DEEPEST:
            found = self._sample(-depth)
            if found is not None:
                if not sign(found[1]) or log2(found[1]) < -self.resolution:
                    return
                yield found
                values.append(found[1].mid())
            if depth >= least and len(values) >= 3 and self._has_settled(*values[-3:]):
                return
            depth = depth + 2 if depth < 13 + min(1.2 * self.span, 60) else depth * 2
        raise NumericalFailure(
            f"a solution may lie below {self.equation.order} = 1e-14000, which is not searched"
        )

    @staticmethod
    def _has_settled(first: arb, second: arb, third: arb) -> bool:
        before, change = second - first, third - second
        if abs(change) < abs(third) / 2**12 and not abs(change) > 1.5 * abs(before) + 2**-26:
            return True
        receding = sign(change) == sign(before) == sign(third) == sign(first)
        return receding or bool(abs(change) < abs(before) / 4 and abs(change) < abs(third) / 8)

    def _upwards(self, last: Sample | None) -> Iterator[Sample]:
        for u in (0, *_UP):
            try:
                found = self._sample(u)
            except NumericalFailure:  # a generating function may diverge beyond its root at 1
                if last is None or sign(last[1]):
                    raise
                return
            if found is None:
                if last is not None:
                    yield from self._towards_edge(last, arb(u))
                return
            yield found
            recedes = last is not None and (found[1] < last[1] < -0.4 or found[1] > last[1] > 1)
            if u >= 1 + self.span and recedes:
                return
            last = found

    def _towards_edge(self, last: Sample, edge: arb) -> Iterator[Sample]:
        """The equation ends before `edge`; while the order still grows, a solution is near."""
        for _ in range(50):
            if not last[1] > 0:
                return
            middle = ((last[0] + edge) / 2).mid()
            if (found := self._sample(middle)) is None:
                edge = middle
            else:
                yield (last := found)
        if 0 < last[1] < 2.0**-40:
            self.edge = edge

    def _at_edge(self, bits: int) -> list[tuple[arb, bool]]:
        """The solution where the equation ends, as it does at Θ = 1 when every bond is open."""
        if self.edge is None:
            return []
        with ctx.workprec(2 * bits + 64):
            u = (self.edge - arb(2) ** -(bits + 2)).mid()
        with suppress(Undefined):
            if abs(self.residual(u, bits + 20, False)) < arb(2) ** (10 - bits):
                return [(u, True)]
        raise NumericalFailure("a solution lies too near the end of the equation's range")

    def _dip(self, left: Sample, middle: Sample, right: Sample) -> list[Sample]:
        """The extremum between three samples of one sign, if it may cross zero."""
        sizes = [abs(s[1]) for s in (left, middle, right)]
        if not (sizes[1] < sizes[0] and sizes[1] < sizes[2]):
            return []
        if len({sign(s[1]) for s in (left, middle, right)}) > 1:
            return []
        if sizes[1] > 3 * (sizes[0].max(sizes[2]) - sizes[1]):
            return []
        turn = _turning_point(self.residual, left[0], right[0], self.resolution // 2 + 16)
        return [] if turn is None else list(filter(None, [self._sample(turn.mid())]))

    def _refined(self, samples: list[Sample]) -> list[Sample]:
        """More samples wherever the curve bends by about as much as its distance from zero."""
        for _ in range(4):
            places = set()
            for i, ((a, x), (b, y), (c, z)) in enumerate(
                zip(samples, samples[1:], samples[2:], strict=False)
            ):
                bend = abs(y - x - (z - x) * (b - a) / (c - a))
                if b > -12 and (
                    abs(y) < 2 * bend
                    or (len({sign(x), sign(y), sign(z)}) > 1 and abs(z - x) < 6 * bend)
                ):
                    places |= {i, i + 1}
            added = [self._sample(((samples[i][0] + samples[i + 1][0]) / 2).mid()) for i in places]
            samples = sorted(
                [*samples, *(s for s in added if s and sign(s[1]))], key=lambda s: s[0]
            )
        return samples

    def solutions(self, bits: int) -> list[tuple[arb, bool]]:
        """ln Θ of each positive solution, in rising order, and whether it is stable."""
        samples = list(self._downwards())[::-1]
        samples += self._upwards(samples[-1] if samples else None)
        if len(samples) > 9 and not any(sign(value) for _, value in samples):
            raise NumericalFailure(f"every value of {self.equation.order} is a solution")
        at_one = any(u == 0 and not sign(value) for u, value in samples)
        if at_one and sign(value := self.residual(arb(0), bits + 20, False)):  # only very near it
            at_one, samples = False, sorted([*samples, (arb(0), value)], key=lambda s: s[0])
        samples = self._refined([s for s in samples if sign(s[1])])
        found = []
        for triple in list(zip(samples, samples[1:], samples[2:], strict=False)):
            samples += (dip := self._dip(*triple))
            if dip and not sign(dip[0][1]) and not (at_one and triple[0][0] < 0 < triple[2][0]):
                turn = _turning_point(self.residual, triple[0][0], triple[2][0], bits)
                found += [] if turn is None else [(turn, False)]  # two solutions touch
        samples = sorted((s for s in samples if sign(s[1])), key=lambda s: s[0])
        found += [
            (find_root(self.residual, first, second, bits), sign(first[1]) > 0)
            for first, second in pairwise(samples)
            if sign(first[1]) != sign(second[1])
        ]
        if at_one and not any(abs(u) < arb(2) ** (8 - bits) for u, _ in found):
            below = [value for u, value in samples if u < 0]
            found.append((arb(0), bool(below) and sign(below[-1]) > 0))
        return sorted(found + self._at_edge(bits), key=lambda root: root[0].mid())


def derivative(f: Function) -> Function:
    def slope(x: arb, bits: int, trust: bool) -> arb:
        with ctx.workprec(2 * bits + 64):
            step = arb(2) ** -(bits // 2 + 4)
            ahead, behind = (f(x + s, 3 * bits // 2 + 8, trust) for s in (step, -step))
            return (ahead - behind) / (2 * step)

    return slope


def _turning_point(f: Function, low: arb, high: arb, bits: int) -> arb | None:
    slope = derivative(f)
    ends = [sample(slope, x, _ROUGH, 4 * bits) for x in (low, high)]
    if sign(ends[0][1]) * sign(ends[1][1]) >= 0:
        return None
    return find_root(slope, ends[0], ends[1], bits)


def fold(
    equation: Equation, control: arb, low: arb, high: arb, bits: int
) -> tuple[arb, arb] | None:
    """ln Θ and the control where two solutions, at ln Θ = low and high, meet."""

    def control_at(u: arb, working: int, trust: bool) -> arb:
        return equation.control_at(u, control, arb(2) ** -4, working)

    try:
        turn = _turning_point(control_at, low.mid(), high.mid(), bits)
        return None if turn is None else (turn, control_at(turn.mid(), bits, False))
    except NumericalFailure:  # the two do not meet at any positive control
        return None


def peak(equation: Equation, near: arb, low: arb, high: arb, bits: int) -> tuple[arb, arb] | None:
    """ln Θ and the control where the branch through ln Θ ≈ near has an extremum in the control."""

    def order_at(control: arb, working: int, trust: bool) -> arb:
        return equation.order_at(control, near, arb(2) ** -4, working)

    turn = _turning_point(order_at, low.mid(), high.mid(), bits + max(0, int(-log2(low))))
    return None if turn is None else (order_at(turn.mid(), bits, False), turn)
