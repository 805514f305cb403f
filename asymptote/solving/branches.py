"""Every stationary solution at one value of the control, and where the branches turn.

F/Θ − 1 is sampled in ln Θ, downwards until it has settled and upwards until it recedes from zero
for good. Each change of sign is a solution, stable where the sign falls. Where the samples
approach zero and turn back, the extremum is located too, so that the two solutions beside a fold
are not missed.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Literal, NamedTuple

from flint import arb, ctx
from sympy import Expr

from asymptote.functions import switches
from asymptote.numeric.balls import NotReal, NumericalFailure, Undefined, log2, sign
from asymptote.numeric.operations import has_totals
from asymptote.numeric.roots import (
    ROUGH,
    Sample,
    crossings,
    find_root,
    sample,
    turning_point,
    with_extrema,
)
from asymptote.solving.equation import Equation

_DOWN = (0.06, 0.18, 0.36, 0.6, 0.9, 1.3, 1.8, 2.4, 3.2, 4.2, 5.5, 7.5, 11)
_UP = (0.3, 0.7, 1.2, 2, 3, 4, 6, 8, 11, 16, 23, 32, 45, *(2**n for n in range(6, 16)))
_HIGH = 256  # ln Θ, beyond which the search goes on only while F/Θ − 1 approaches zero
_ASIDE = (0.02, 0.15, 0.5, 1.2, 2.5)  # in the logarithm of the control
_MOST_HALVINGS = 60
DEEPEST = 2**15
FLAT = "a whole range of the order solves the equations, so that it jumps from zero"


class Branches:
    def __init__(
        self,
        equation: Equation,
        control: arb,
        resolution: int,
        top: float | None = None,
        is_beyond: bool = False,
    ) -> None:
        """F/Θ − 1 counts as zero below 2^−resolution, less what the formula itself can hide.

        With a `top`, no greater ln Θ is looked at. If Θ `is_beyond` a trivial solution above zero,
        an average that rises away is not followed far.
        """
        self.equation, self.control, self.top = equation, control, top
        self.lowest = 0  # the sign of F/Θ − 1 as Θ vanishes, once the solutions are found
        self.resolution = resolution + equation.hidden_bits
        self.is_beyond = is_beyond
        self.remote = math.inf  # ln Θ, beyond which no narrow feature is sought
        self.edge: arb | None = None
        self.is_unreal = False  # why the last sample that failed had no value
        self.span = equation.span + abs(log2(control)) * math.log(2)

    def residual(self, u: arb, bits: int, trust: bool) -> arb:
        return self.equation.residual(u, self.control, bits, trust)

    def _sample(self, u: float | arb, bits: int = ROUGH) -> Sample | None:
        try:
            return sample(self.residual, arb(u), bits, self.resolution, True)
        except Undefined as failure:
            self.is_unreal = isinstance(failure, NotReal)
            return None

    def _downwards(self) -> Iterator[Sample]:
        upper = list(filter(None, (self._sample((self.top or 0) - u) for u in _DOWN)))
        yield from upper
        values: list[arb] = []
        least = 4 * (13 + min(1.2 * self.span, 60))
        # A term that wins in the end may start as small as the square of the model's numbers.
        fine = ROUGH + 16 * int(min(self.span, 700) / 5.5)
        depth = 13.0
        while depth <= DEEPEST:
            found = self._sample(-depth, fine if 4 * depth >= least else ROUGH)
            if found is not None:
                if not sign(found[1]) or log2(found[1]) < -self.resolution:
                    return
                yield found
                values.append(found[1])
            if depth >= 2 * least and not values:  # the equation does not reach down to zero
                if upper and not self.is_unreal:
                    raise NumericalFailure(f"the equation is lost at small {self.equation.order}")
                return
            is_settled = depth >= least and len(values) >= 3 and self._has_settled(*values[-3:])
            if is_settled and (values[-1] > 0 or not self.equation.has_source(self.control, depth)):
                return
            depth = depth + 2 if depth < 13 + min(1.2 * self.span, 60) else depth * 2
        raise NumericalFailure(
            f"a solution may lie below {self.equation.order} = 1e-14000, which is not searched"
        )

    @staticmethod
    def _has_settled(first: arb, second: arb, third: arb) -> bool:
        """At depths that double: it recedes from zero, or its steps shrink and fall far short."""
        before, change = second - first, third - second
        if sign(change) == sign(before) == sign(third) == sign(first):
            return True
        if abs(change) < abs(third) / 2**12:
            return not abs(change) > 0.75 * abs(before)
        return bool(abs(change) < abs(before) / 4 and abs(change) < abs(third) / 8)

    def _upwards(self, last: Sample | None) -> Iterator[Sample]:
        """A formula that recedes from zero may still come back. A falling average is given up."""
        values: list[arb] = []
        has_receded, is_costly = False, has_totals(self.equation.residual_formula)
        for u in (0, *_UP):
            try:
                found = self._sample(u)
            except NumericalFailure:  # a generating function may diverge beyond its root at 1
                if not has_receded and (last is None or sign(last[1])):
                    raise
                return
            if found is None and has_receded:
                return
            if found is None:
                if last is not None:
                    yield from self._towards_edge(last, arb(u))
                if last is None and u > 1 + self.span:
                    return
                last = None
                continue
            yield found
            recedes = last is not None and (found[1] < last[1] < -0.4 or found[1] > last[1] > 1)
            has_receded = u >= 1 + self.span and recedes
            self.remote = min(self.remote, u) if has_receded else self.remote
            if has_receded and (u >= _HIGH or (is_costly and (found[1] < 0 or self.is_beyond))):
                return
            last = found
            values.append(found[1])
            if u >= _HIGH and (len(values) < 3 or self._has_settled(*values[-3:])):
                return
        if last is not None:
            raise NumericalFailure(
                f"a solution may lie above {self.equation.order} = 1e14000, which is not searched"
            )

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

    def _zeros(self, form: Expr, grid: list[arb]) -> list[arb]:
        def value(u: arb, bits: int, trust: bool) -> arb:
            state = self.equation.state(u, self.control, bits)
            return self.equation.evaluator.ball(form, bits, state, trust)

        try:
            samples = [(u, value(u, ROUGH, True)) for u in (*grid, grid[-1] + 0.3)]
            return [u.mid() for u, _ in crossings(value, samples, 64)]
        except NumericalFailure:
            return []

    def _with_features(self, samples: list[Sample]) -> list[Sample]:
        """More samples where the formula holds a narrow peak or step, a pole or a kink."""
        equation = self.equation
        grid = [u.exp().mid() for u, _ in samples if not u > self.remote]
        state = {equation.control.name: self.control}
        side = equation.formula(equation.model.self_consistency[equation.order])
        points = equation.evaluator.features(side, equation.order, grid, state)
        logs = {x.log().mid() for x in points}
        for form in equation.breaks:
            for u in self._zeros(form, [u for u, _ in samples]):
                logs |= {(u + side * arb(16) ** -n).mid() for n in range(1, 14) for side in (1, -1)}
        logs -= {u for u, _ in samples}
        return sorted([*samples, *filter(None, map(self._sample, logs))], key=lambda s: s[0])

    def _refined(self, samples: list[Sample]) -> list[Sample]:
        """More samples wherever the curve bends by about as much as its distance from zero.

        That goes on for long only beside a change of sign, which near a cusp may hide three roots.
        """
        for halving in range(_MOST_HALVINGS):
            places = set()
            for i, ((a, x), (b, y), (c, z)) in enumerate(
                zip(samples, samples[1:], samples[2:], strict=False)
            ):
                if not b > -12:
                    continue
                bend = abs(y - x - (z - x) * (b - a) / (c - a))
                is_crossing = len({sign(x), sign(y), sign(z)}) > 1
                if abs(y) < 2 * bend or (is_crossing and abs(z - x) < 6 * bend):
                    places |= {i, i + 1}
            if halving >= 4:
                signs = [sign(value) for _, value in samples]
                places = {i for i in places if len(set(signs[max(i - 2, 0) : i + 4])) > 1}
            if not places or (halving >= 4 and len(places) > 24):
                break
            added = [self._sample(((samples[i][0] + samples[i + 1][0]) / 2).mid()) for i in places]
            samples = sorted(
                [*samples, *(s for s in added if s and sign(s[1]))], key=lambda s: s[0]
            )
        return samples

    def solutions(self, bits: int) -> list[tuple[arb, bool]]:
        """ln Θ of each positive solution, in rising order, and whether it is stable."""
        with ctx.workprec(self.resolution + 200):
            return self._solutions(bits)

    def _solutions(self, bits: int) -> list[tuple[arb, bool]]:
        samples = list(self._downwards())[::-1]
        if self.top is None:
            samples += self._upwards(samples[-1] if samples else None)
        if not samples:
            if self.top is not None:
                return []
            raise Undefined(f"the equation has no finite value at any {self.equation.order}")
        if len(samples) > 9 and not any(sign(value) for _, value in samples):
            raise NumericalFailure(f"every value of {self.equation.order} is a solution")
        flat = [u for u, value in samples if not sign(value) and u > -6]
        if len(flat) > 2 and self.equation.has_kinks:
            raise NumericalFailure(f"a whole range of {self.equation.order} solves the equation")
        at_one = any(u == 0 and not sign(value) for u, value in samples)
        if at_one and sign(value := self.residual(arb(0), bits + 20, False)):  # only very near it
            at_one, samples = False, sorted([*samples, (arb(0), value)], key=lambda s: s[0])
        samples = self._refined([s for s in self._with_features(samples) if sign(s[1])])
        samples = with_extrema(self.residual, samples, self.resolution)
        self.lowest = sign(samples[0][1]) if samples else 0
        found = [(u, before > 0) for u, before in crossings(self.residual, samples, bits)]
        touching = [u for u, value in samples if not sign(value)]
        found += [(u, False) for u in touching if not (at_one and abs(u) < arb(2) ** -bits)]
        samples = [s for s in samples if sign(s[1])]
        if at_one and not any(abs(u) < arb(2) ** (8 - bits) for u, _ in found):
            below = [value for u, value in samples if u < 0]
            found.append((arb(0), bool(below) and sign(below[-1]) > 0))
        if not any(self.edge is not None and abs(u - self.edge) < 2.0**-40 for u, _ in found):
            found += self._at_edge(bits)
        return sorted(found, key=lambda root: root[0].mid())


def _for_a_turn(equation: Equation, bits: int) -> int:
    """A difference quotient finds a corner only to within its step, which has half its bits."""
    sides = equation.residual_formula, *equation.followers.sides.values()
    is_outside = (s.free_symbols <= f.free_symbols for f in sides for s in switches(f))
    return 2 * bits if any(is_outside) else bits


def fold(
    equation: Equation, control: arb, low: arb, high: arb, bits: int, is_near: bool = False
) -> tuple[arb, arb] | None:
    """ln Θ and the control where two solutions, at ln Θ = low and high, meet.

    If the control `is_near` the fold, the search begins well inside, away from any other arc.
    """

    def control_at(u: arb, working: int, trust: bool) -> arb:
        return equation.control_at(u, control, arb(2) ** -4, working)

    bits = _for_a_turn(equation, bits)
    try:
        for share in (0.375, 0.2, 0.05) if is_near else (0,):
            margin = (high - low) * share if share else 0
            turn = turning_point(control_at, (low + margin).mid(), (high - margin).mid(), bits)
            if turn is not None:
                return turn, control_at(turn.mid(), bits, False)
        return None
    except NumericalFailure:  # the two do not meet at any positive control
        return None


def folds(
    equation: Equation, control: arb, low: arb, high: arb, bits: int
) -> Iterator[tuple[arb, arb]]:
    """Two solutions on a closed branch meet on both sides of the control."""
    turn, middle = fold(equation, control, low, high, bits), ((low + high) / 2).mid()
    yield from filter(None, [turn])
    for side in (1, -1):
        if turn and sign(turn[1] - control) == side:
            continue

        def f(distance: arb, working: int, trust: bool, side: int = side) -> arb:
            return equation.residual(middle, control * (side * distance).exp(), working, trust)

        with suppress(NumericalFailure):
            near = sample(f, arb(0), ROUGH, 4 * bits, True)
            for distance in _ASIDE:
                far = sample(f, arb(distance), ROUGH, 4 * bits, True)
                if sign(near[1]) * sign(far[1]) < 0:
                    guess = control * (side * find_root(f, near, far, 24)).exp()
                    yield from filter(None, [fold(equation, guess.mid(), low, high, bits, True)])
                    break
                near = far


def peak(equation: Equation, near: arb, low: arb, high: arb, bits: int) -> tuple[arb, arb] | None:
    """ln Θ and the control where the branch through ln Θ ≈ near has an extremum in the control."""

    def order_at(control: arb, working: int, trust: bool) -> arb:
        return equation.order_at(control, near, arb(2) ** -4, working)

    accuracy = _for_a_turn(equation, bits) + max(0, int(-log2(low)))
    turn = turning_point(order_at, low.mid(), high.mid(), accuracy)
    return None if turn is None else (order_at(turn.mid(), bits, False), turn)


def settled(log_control: Callable[[float], arb | None], least: float, bits: int) -> arb:
    """The limit of ln of the control on a branch, as the depth doubles beyond the `least`."""
    before = None
    for depth in (32.0 * 2**n for n in range(11)):
        now = log_control(depth)
        if now is not None and before is not None and depth >= least and log2(now - before) < -bits:
            return now
        before = now
    raise NumericalFailure("the control does not settle as the order vanishes")


class Start(NamedTuple):
    """Of a branch from Θ = 0. One that starts unstable may come back, by a `bend` in ln Θ.

    A flat one stays at its control over a range of Θ, as where F is linear up to a kink.
    """

    control: arb
    kind: Literal["stable", "unstable", "flat"]
    bend: tuple[arb, arb] | None = None


def _is_linear(equation: Equation, control: arb, depth: float, bits: int) -> bool:
    """Whether F is, below ln Θ = −depth. Only a kink can end such a stretch."""
    if not equation.has_kinks:
        return False
    near, far = (equation.residual(arb(-depth - more), control, 4 * bits) for more in (0.5, 1.5))
    return near.overlaps(far)


def branch_start(equation: Equation, low: arb, high: arb, bits: int) -> Start:
    """Where Θ = 0 changes its stability between two controls."""
    bits += min(equation.hidden_bits, 200)  # the branch may run backwards by very little

    def log_control(depth: float) -> arb | None:
        def growth(v: arb, working: int, trust: bool) -> arb:
            return equation.residual(arb(-depth), v.exp(), working, trust)

        ends = low.log() - 2.0**-20, high.log() + 2.0**-20  # either may be the threshold itself
        samples = [sample(growth, v.mid(), ROUGH, 4 * bits, True) for v in ends]
        return next((v.mid() for v, _ in crossings(growth, samples, bits + 4)), None)

    with ctx.workprec(2 * bits + 80):
        limit = settled(log_control, 4 * equation.span, bits).exp().mid()
    heights = [-(1.3**n) for n in range(26) if 1.3**n < 2 * equation.span]
    level = float(bits)  # at the limit, the least depth at which the order stays as it is
    grows = None  # the least ln Θ at which it grows
    for depth in (*(1.3**n for n in range(24, -4, -1)), *heights):
        if depth >= bits + 2 * equation.span:
            continue
        try:
            growth = equation.residual(arb(-depth), limit, bits)
        except Undefined:
            if grows is None:
                raise
            break
        if not sign(growth) or log2(growth) <= 20 - bits:  # within the limit's error
            level = depth
            continue
        if grows is None and _is_linear(equation, limit, level, bits):
            return Start(limit, "flat")
        if growth > 0:
            grows = arb(-depth) if grows is None else grows
        elif grows is None:
            return Start(limit, "stable")
        else:
            return Start(limit, "unstable", (grows, arb(-depth)))
    return Start(limit, "flat" if grows is None else "unstable")
