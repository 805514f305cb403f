"""The line of one order parameter, as seen from an origin.

An origin is zero, or any other constant that solves the equation at every control. The view is in
the logarithm of the departure, so that a solution keeps its digits however near to an origin it is.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import groupby, pairwise, starmap

from flint import arb, ctx
from sympy import Expr

from asymptote.numeric.balls import NumericalFailure, bits_for, log2, sign, to_float
from asymptote.numeric.evaluator import MOST_HIDDEN
from asymptote.numeric.operations import has_totals
from asymptote.solving.branch_points import branch_point
from asymptote.solving.branches import Branches, Start, fold, folds, peak
from asymptote.solving.newton import Vector
from asymptote.solving.origins import Origins, departure_name
from asymptote.solving.solutions import Point, Solution

_DROPS = (0.1, 0.2, 0.35, 0.5, 0.7, 1, 1.4, 2, 3, 4.5, 7)  # in ln Θ
_LEAP = 0.4  # in ln Θ
_SHARE = 0.4871  # of a piece that its lower end owns; no round number, where a solution might be
Observed = dict[str, arb | str]  # each value, or why there is none


class View:
    """From an origin in one direction, towards the next one, which is a `gap` away."""

    def __init__(
        self, origins: Origins, digits: int, origin: Expr, direction: int, gap: float
    ) -> None:
        self.origin, self.direction, self.gap = origin, direction, gap
        self.digits, self.bits = digits, bits_for(digits) + 14
        self.unknown: dict[str, str] = {}
        order = origins.model.order_parameter
        self.equation, self.observables = origins.seen_from({order: origin}, direction)
        # Which of a solution's values is the departure, and with what sign.
        self.measure = departure_name(order, origin), -direction if origin == 1 else direction

    def ball(self, control: Expr) -> arb:
        return self.equation.ball(control, self.bits)

    def observed(self, state: Mapping[str, arb], spare: int = 0) -> Observed:
        """`spare` are the further bits that the state has, to which a value may cancel."""
        values: Observed = {}
        for name, expr in self.observables.items():
            try:
                value = self.equation.evaluator.certain(expr, self.bits, state, spare)
            except NumericalFailure as failure:
                values[name] = str(failure)
            else:
                values[name] = value if sign(value) else arb(0)
        return values

    def solution(self, values: Observed, stable: bool) -> Solution:
        self.unknown |= {name: v for name, v in values.items() if isinstance(v, str)}
        known = {name: v for name, v in values.items() if not isinstance(v, str)}
        return Solution({name: to_float(v, self.digits) for name, v in known.items()}, stable)

    def _is_well_conditioned(self, values: Observed, log_order: arb, control: arb) -> bool:
        """Whether, at low precision, none of the values is seen to move much faster than Θ."""
        with ctx.workprec(self.bits + 64):
            state = self.equation.state(log_order - 2.0**-16, control, self.bits)

        def stays(name: str, value: arb | str) -> bool:
            try:
                moved = self.equation.evaluator.ball(self.observables[name], 32, state, True)
            except NumericalFailure:
                return isinstance(value, str)
            return not isinstance(value, str) and bool(abs(moved - value) < abs(value) * 2.0**-11)

        return all(starmap(stays, values.items()))

    def _bits_lost(self, first: arb | str, second: arb | str) -> float:
        """To the error of Θ, between whose ends the two values are taken."""
        if isinstance(first, str) or isinstance(second, str):
            return 0 if type(first) is type(second) else math.inf
        if not sign(first):
            return math.inf if sign(second) else 0
        lost = log2(second / first - 1)
        return self.bits + lost if lost < -2 else math.inf

    def at(self, log_order: arb, control: arb, stable: bool) -> Solution:
        """An observable such as 1 − Θ needs more digits of Θ than it has itself."""
        bits, equation = self.bits, self.equation
        state = equation.state(log_order, control, bits)
        values = self.observed(state)
        if self._is_well_conditioned(values, log_order, control):
            return self.solution(values, stable)
        formulas = equation.residual_formula, *self.observables.values()
        hidden = max(equation.evaluator.hidden_bits(f, state) for f in formulas)
        followed = min(hidden, MOST_HIDDEN[has_totals(equation.residual_formula)])
        while True:
            with ctx.workprec(bits + 64):
                edges = log_order.mid(), log_order.mid() - arb(2) ** -bits
                states = (equation.state(u, control, bits) for u in edges)
                a, b = (self.observed(own, bits - self.bits) for own in states)
                losses = {name: self._bits_lost(a[name], b[name]) for name in a}
            lost = max(losses.values())
            if lost < 8 or bits > 4 * self.bits + followed:
                break
            width = arb(2) ** (20 - bits)
            bits += bits if lost == math.inf else int(lost) + 8
            log_order = equation.order_at(control, log_order, width, bits)
        for name in (name for name, lost in losses.items() if lost >= 8):
            a[name] = self._unsettled(a[name], b[name], hidden <= followed)
        return self.solution(a, stable)

    @staticmethod
    def _unsettled(now: arb | str, beside: arb | str, is_deep: bool) -> arb | str:
        """What shrinks with the error of Θ, below all that the formulas can hide, is zero."""
        if isinstance(now, str):
            return now
        if is_deep and not isinstance(beside, str) and abs(now).max(abs(beside)) < 2.0**-64:
            return arb(0)
        return "it depends on more digits of the solution than can be followed"

    def solutions(self, control: Expr) -> tuple[list[Solution], int]:
        """Those that this view owns, nearest first; and +1 if its origin repels, −1 if not."""
        ball, resolution = self.ball(control), self.equation.resolution(control, self.bits)
        top = math.log(0.7 * self.gap) if self.gap < math.inf else None
        branches = Branches(self.equation, ball, resolution, top, self.origin != 0)
        roots = branches.solutions(self.bits)
        own = _SHARE if self.direction > 0 else 1 - _SHARE
        found = [self.at(u, ball, stable) for u, stable in roots if u.exp() < own * self.gap]
        return found, branches.lowest

    def at_origin(self, control: Expr, stable: bool) -> Solution:
        state = {self.equation.order.name: arb(0), self.equation.control.name: self.ball(control)}
        return self.solution(self.observed(state), stable)

    def logs(self, point: Point) -> list[arb]:
        """ln of the departure of each solution short of the next origin, largest first."""
        name, side = self.measure
        with ctx.workprec(self.bits + 64):
            departures = sorted((side * arb(s[name] or 0)).mid() for s in point.solutions)
            return [x.log().mid() for x in reversed(departures) if 0 < x < self.gap]

    def turning_point(self, found: tuple[arb, arb] | None, stable: bool) -> list[Point]:
        if found is None:
            return []
        with ctx.workprec(self.bits + 64):
            (u, control), error = found, arb(2) ** -self.bits
            places = found, (u + error, control * (1 + error / 3))
            here, beside = (self.observed(self.equation.state(*x, self.bits)) for x in places)
            values: Observed = {}
            for name, value in here.items():  # one may vanish or diverge just there
                if self._bits_lost(value, other := beside[name]) < 16:
                    values[name] = value
                elif isinstance(value, arb) and isinstance(other, arb):
                    is_noise = abs(value) < 64 * abs(other - value) < error.sqrt()
                    values |= {name: arb(0)} if is_noise else {}
        return [Point(to_float(control, self.digits), (self.solution(values, stable),))]

    def _touching(self, point: Point) -> Iterator[tuple[arb, arb]]:
        """A fold that lies just at a point, where it shows as one solution."""
        control, step = self.ball(point.control), 2.0**-10
        for u in self.logs(point):
            with suppress(NumericalFailure), ctx.workprec(self.bits + 64):
                low, high = (u - step).mid(), (u + step).mid()
                below, above = (self.equation.residual(x, control, 64) for x in (low, high))
                if below * above > 0:
                    yield from filter(None, [fold(self.equation, control, low, high, self.bits)])

    def folds(self, points: Sequence[Point]) -> list[Point]:
        """One search for each pair of neighbouring solutions that no known fold lies between.

        Where the number of solutions changes, the same states may turn again, so it starts afresh.
        A search that fails is tried again only at the ends of such a stretch.
        """
        turns: list[tuple[arb, arb]] = []
        for _, group in groupby(points, key=lambda point: len(self.logs(point))):
            run = list(group)
            for end in run[:: max(len(run) - 1, 1)]:
                turns += [] if all(s.stable for s in end.solutions) else self._touching(end)
            met: list[arb] = []
            failed: list[arb] = []
            pairs = [(p.control, low, high) for p in run for high, low in pairwise(self.logs(p))]
            for control, low, high in sorted(pairs, key=lambda pair: float(pair[2] - pair[1])):
                is_end = control in (pairs[0][0], pairs[-1][0])
                if not any(low < u < high for u in (met if is_end else met + failed)):
                    own = list(folds(self.equation, self.ball(control), low, high, self.bits))
                    met += [u for u, _ in own]
                    failed += [] if own else [(low + high) / 2]
                    turns += own
        found: list[tuple[arb, arb]] = []
        for u, c in (*turns, *self._stepped_over(points, [c for _, c in turns])):
            if not any(log2(abs(u - v) + abs(c / d - 1)) < -self.bits / 2 for v, d in found):
                found.append((u, c))
        return [point for turn in found for point in self.turning_point(turn, False)]

    def _stepped_over(self, points: Sequence[Point], known: list[arb]) -> Iterator[tuple[arb, arb]]:
        """Where the largest solution appears or leaps between two points, see if it turns.

        It is followed downwards, unless a fold is `known` between the two controls.
        """
        tops = [(next(iter(self.logs(p)), arb.neg_inf()), self.ball(p.control)) for p in points]
        span = sorted(control for _, control in tops)
        for pair in pairwise(tops):
            (bottom, other), (top, control) = sorted(pair)
            if not top > bottom + _LEAP or any((c - control) * (c - other) <= 0 for c in known):
                continue
            path, depth = [(top, control)], float(top - bottom)
            drops = [depth * n / 12 for n in range(1, 13)] if depth < _DROPS[-1] else _DROPS
            with suppress(NumericalFailure):
                for u in ((top - drop).mid() for drop in drops):
                    path.append((u, self.equation.control_at(u, path[-1][1], arb(2) ** -6, 30)))
            for (upper, a), (_, b), (lower, c) in zip(path, path[1:], path[2:], strict=False):
                if sign(a - b) * sign(c - b) > 0 and abs(b - c) > b * 2.0**-26:
                    turn = fold(self.equation, b, lower, upper, self.bits)
                    if turn and span[0] <= turn[1] <= span[-1]:
                        yield turn

    def fold_after(self, start: Start, known: Sequence[Point]) -> list[Point]:
        """That of a branch which starts unstable, however short it is, unless it is `known`."""
        if start.bend is None:
            return []
        low, high = start.bend
        if any(low < u < high for point in known for u in self.logs(point)):
            return []
        return self.turning_point(fold(self.equation, start.control, low, high, self.bits), False)

    def crossing_near(self, point: Point) -> list[Point]:
        """Where the two closest solutions of a point meet another branch."""

        def f(place: Vector, bits: int, trust: bool) -> Vector:
            return [self.equation.residual(place[0], place[1].exp(), bits, trust)]

        if len(logs := self.logs(point)) < 2:
            return []
        high, low = min(pairwise(logs), key=lambda pair: float(pair[0] - pair[1]))
        with suppress(NumericalFailure), ctx.workprec(self.bits + 80):
            u, v = branch_point(f, [(high + low) / 2, self.ball(point.control).log()], self.bits)
            return self.turning_point((u, v.exp()), False)
        return []

    def peaks(self, points: Sequence[Point]) -> list[Point]:
        top = [(p.control, next(iter(self.logs(p)), None)) for p in points]
        found = []
        for (low, a), (_, b), (high, c) in zip(top, top[1:], top[2:], strict=False):
            if a is not None and b is not None and c is not None and a < b and not b < c:
                first, last = sorted(map(self.ball, (low, high)))
                with suppress(NumericalFailure):  # the largest solution jumps there
                    turn = peak(self.equation, b, first, last, self.bits)
                    found += self.turning_point(turn, True)
        return found
