"""Stationary solutions to the digits asked for, at one value of the control or along a sweep."""

from collections.abc import Iterator, KeysView, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from asymptote.display import Displayed
from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure, bits_for, log2, sign, to_float
from asymptote.solving.branches import Branches, fold, peak
from asymptote.solving.coupled import CoupledEquations
from asymptote.solving.equation import Equation
from asymptote.syntax.text_printer import text
from asymptote.work import run_all

_DROPS = (0.1, 0.2, 0.35, 0.5, 0.7, 1, 1.4, 2, 3, 4.5, 7)  # in ln Θ
_BATCH = 8  # neighbouring points of a sweep share their meshes


@dataclass(frozen=True)
class Solution:
    """The order parameter and the observables, by name."""

    values: Mapping[str, sp.Float]
    stable: bool

    def __getitem__(self, name: str) -> sp.Float:
        return self.values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.values)

    def keys(self) -> KeysView[str]:
        return self.values.keys()


@dataclass(frozen=True)
class Point:
    """The solutions other than the trivial one at a value of the control, largest first."""

    control: Expr
    solutions: tuple[Solution, ...]


@dataclass(frozen=True)
class Solutions(Displayed):
    """`folds` are where two of the solutions found meet; `peaks` are maxima along a sweep.

    `unknown` gives the reason for each observable that has no value at some point.
    """

    model: Model
    digits: int
    points: tuple[Point, ...]
    folds: tuple[Point, ...] = ()
    peaks: tuple[Point, ...] = ()
    unknown: Mapping[str, str] = field(default_factory=dict)


class _Solver:
    def __init__(self, model: Model, digits: int) -> None:
        self.model, self.digits = model, digits
        self.bits = bits_for(digits) + 14
        self.equation = Equation(model)
        self.observables = {
            name.name: self.equation.formula(f) for name, f in model.scalar_observables.items()
        }
        self.unknown: dict[str, str] = {}

    def resolution(self, control: Expr) -> int:
        """Bits enough to tell the control from a threshold, unless it was made to be one."""
        numbers = [control, *self.model.assumptions.values.values()]
        hidden = sum(map(self.equation.evaluator.hidden_bits, numbers))
        return 2 * self.bits + int(min(hidden, 20_000))

    def ball(self, control: Expr) -> arb:
        bits = 4 * (self.bits + self.resolution(control) + self.equation.hidden_bits)
        return self.equation.evaluator.number(control, bits).mid()

    def observed(self, state: Mapping[str, arb]) -> dict[str, arb]:
        values = {s.name: state[s.name] for s in self.model.self_consistency}
        for name, expr in self.observables.items():
            try:
                value = self.equation.evaluator.certain(expr, self.bits, state)
            except NumericalFailure as failure:
                self.unknown[name] = str(failure)
            else:
                values[name] = value if sign(value) else arb(0)
        return values

    def solution(self, values: Mapping[str, arb], stable: bool) -> Solution:
        return Solution({name: to_float(v, self.digits) for name, v in values.items()}, stable)

    def _is_well_conditioned(self, log_order: arb, control: arb) -> bool:
        """Whether, at low precision, no observable is seen to move much faster than Θ."""
        with ctx.workprec(self.bits + 64):
            states = [self.equation.state(log_order - h, control, self.bits) for h in (0, 2.0**-16)]
        try:
            pairs = [
                [self.equation.evaluator.ball(f, 32, state, True) for state in states]
                for f in self.observables.values()
            ]
        except NumericalFailure:
            return False
        return all(abs(b - a) < abs(a) * 2.0**-11 for a, b in pairs)

    def at(self, log_order: arb, control: arb, stable: bool) -> Solution:
        """An observable such as 1 − Θ needs more digits of Θ than it has itself."""
        bits = self.bits
        if self._is_well_conditioned(log_order, control):
            return self.solution(
                self.observed(self.equation.state(log_order, control, bits)), stable
            )
        for _ in range(4):
            with ctx.workprec(bits + 64):
                edges = log_order.mid(), log_order.mid() - arb(2) ** -bits
                a, b = (self.observed(self.equation.state(u, control, bits)) for u in edges)
                losses = {n: log2(b[n] / a[n] - 1) + self.bits for n in a if n in b and sign(a[n])}
            if (lost := max(losses.values())) < 8:
                break
            bits += int(lost) + 8
            log_order = self.equation.order_at(control, log_order, arb(2) ** (20 - self.bits), bits)
        # What has not settled by now shrinks with the error of Θ, and so is zero.
        return self.solution(
            {n: v if losses.get(n, 0) < 8 else arb(0) for n, v in a.items()}, stable
        )

    def point(self, control: Expr) -> Point:
        ball = self.ball(control)
        try:
            if len(self.model.self_consistency) > 1:
                sides = {
                    x: self.equation.formula(f) for x, f in self.model.self_consistency.items()
                }
                found = CoupledEquations(sides, {self.model.control.name: ball}).solve(self.bits)
                return Point(
                    control, (self.solution(self.observed(found[0]), found[1]),) if found else ()
                )
            roots = Branches(self.equation, ball, self.resolution(control)).solutions(self.bits)
            return Point(control, tuple(self.at(u, ball, stable) for u, stable in reversed(roots)))
        except NumericalFailure as failure:
            where = f"at {self.model.control} = {text(control)}"
            raise NumericalFailure(f"{where}: {failure}") from None

    def batch(self, controls: Sequence[Expr]) -> tuple[list[Point], dict[str, str]]:
        return [self.point(control) for control in controls], self.unknown

    def logs(self, point: Point) -> list[arb]:
        """ln Θ of each solution, largest first."""
        with ctx.workprec(self.bits + 64):
            order = self.model.order_parameter.name
            return [arb(str(s[order])).log().mid() for s in point.solutions]

    def turning_point(self, found: tuple[arb, arb] | None, stable: bool) -> list[Point]:
        if found is None:
            return []
        values = self.observed(self.equation.state(*found, self.bits))
        return [Point(to_float(found[1], self.digits), (self.solution(values, stable),))]

    def folds(self, points: Sequence[Point]) -> list[Point]:
        """One search for each pair of neighbouring solutions that no known fold lies between."""
        searched: list[arb] = []
        found = []
        pairs = [(p.control, low, high) for p in points for high, low in pairwise(self.logs(p))]
        for control, low, high in sorted(pairs, key=lambda pair: float(pair[2] - pair[1])):
            if not any(low < u < high for u in searched):
                turn = fold(self.equation, self.ball(control), low, high, self.bits)
                searched.append(turn[0] if turn else (low + high) / 2)
                found += self.turning_point(turn, False)
        for turn in self._stepped_over(points) if not found else ():
            found += self.turning_point(turn, False)
        return sorted(found, key=lambda point: point.control)

    def _stepped_over(self, points: Sequence[Point]) -> Iterator[tuple[arb, arb]]:
        """Where a solution appears between two points, follow it downwards to see if it turns."""
        for pair in pairwise(points):
            bare, full = sorted(pair, key=lambda point: len(point.solutions))
            if bare.solutions or not full.solutions:
                continue
            top, control = self.logs(full)[0], self.ball(full.control)
            path = [(top, control)]
            with suppress(NumericalFailure):
                for drop in _DROPS:
                    u = (top - drop).mid()
                    path.append((u, self.equation.control_at(u, path[-1][1], arb(2) ** -6, 30)))
            low, high = sorted(float(point.control) for point in (points[0], points[-1]))
            for (upper, a), (_, b), (lower, c) in zip(path, path[1:], path[2:], strict=False):
                if sign(a - b) * sign(c - b) > 0 and abs(b - c) > b * 2.0**-26:
                    turn = fold(self.equation, b, lower, upper, self.bits)
                    if turn and low <= float(turn[1]) <= high:
                        yield turn

    def peaks(self, points: Sequence[Point]) -> list[Point]:
        top = [(p.control, next(iter(self.logs(p)), None)) for p in points]
        found = []
        for (low, a), (_, b), (high, c) in zip(top, top[1:], top[2:], strict=False):
            if a is not None and b is not None and c is not None and a < b and not b < c:
                first, last = sorted(map(self.ball, (low, high)))
                found += self.turning_point(peak(self.equation, b, first, last, self.bits), True)
        return found


def solve_model(model: Model, controls: Sequence[Expr], digits: int) -> Solutions:
    solver = _Solver(model, digits)
    batches = [controls[i : i + _BATCH] for i in range(0, len(controls), _BATCH)]
    done = run_all("Solving", [partial(solver.batch, batch) for batch in batches])
    points = tuple(point for found, _ in done for point in found)
    unknown = {name: why for _, gaps in done for name, why in gaps.items()}
    if len(model.self_consistency) > 1:
        return Solutions(model, digits, points, unknown=unknown)
    folds, peaks = tuple(solver.folds(points)), tuple(solver.peaks(points))
    return Solutions(model, digits, points, folds, peaks, unknown)
