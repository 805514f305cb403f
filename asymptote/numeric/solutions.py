"""Stationary solutions to the digits asked for, at one value of the control or along a sweep."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from asymptote.errors import InputError
from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure, bits_for, log2, sign, to_float
from asymptote.numeric.branches import Branches, fold, peak
from asymptote.numeric.coupled import CoupledEquations
from asymptote.numeric.equation import Equation
from asymptote.syntax.functions import DEGREE, avg
from asymptote.syntax.text_printer import text


@dataclass(frozen=True)
class Solution:
    """The order parameter and the observables, by name."""

    values: Mapping[str, sp.Float]
    stable: bool

    def __getitem__(self, name: str) -> sp.Float:
        return self.values[name]


@dataclass(frozen=True)
class Point:
    """The solutions other than the trivial one at a value of the control, largest first."""

    control: Expr
    solutions: tuple[Solution, ...]


@dataclass(frozen=True)
class Solutions:
    """`folds` are where two of the solutions found meet; `peaks` are maxima along a sweep."""

    model: Model
    digits: int
    points: tuple[Point, ...]
    folds: tuple[Point, ...] = ()
    peaks: tuple[Point, ...] = ()


def _resolution(model: Model, control: Expr) -> int:
    """Bits enough to tell the control from a threshold, unless it was made to be one."""
    numbers = [control, *model.assumptions.values.values()]
    rationals = [r for number in numbers for r in number.atoms(sp.Rational)]
    return 128 + 2 * sum(r.q.bit_length() for r in rationals)


class _Solver:
    def __init__(self, model: Model, digits: int) -> None:
        self.model, self.digits = model, digits
        self.bits = bits_for(digits) + 14
        self.equation = Equation(model)
        self.observables = {
            name.name: formula
            for name, formula in model.observables.items()
            if DEGREE not in model.stationary(formula).free_symbols
        }

    def ball(self, control: Expr) -> arb:
        bits = 4 * (self.bits + _resolution(self.model, control))
        return self.equation.evaluator.number(control, bits).mid()

    def solution(self, state: Mapping[str, arb], stable: bool) -> Solution:
        values = {s.name: state[s.name] for s in self.model.self_consistency}
        for name, formula in self.observables.items():
            expr = self.equation.formula(formula)
            try:
                value = self.equation.evaluator.number(expr, self.bits, state, 4 * self.bits)
            except NumericalFailure as failure:
                raise NumericalFailure(f"the observable {name}: {failure}") from None
            values[name] = value if sign(value) else arb(0)
        return Solution({n: to_float(v, self.digits) for n, v in values.items()}, stable)

    def at(self, log_order: arb, control: arb, stable: bool) -> Solution:
        return self.solution(self.equation.state(log_order, control, self.bits), stable)

    def roots(self, control: Expr) -> list[tuple[arb, bool]]:
        branches = Branches(self.equation, self.ball(control), _resolution(self.model, control))
        roots = branches.solutions(self.bits)
        # An observable such as 1 − Θ, or Θ^100, needs more digits of Θ than it has itself.
        lost = max((self._sensitivity(u, branches.control) for u, _ in roots), default=0)
        return branches.solutions(self.bits + lost) if lost > 4 else roots

    def _sensitivity(self, log_order: arb, control: arb) -> int:
        lost = 0
        for formula in self.observables.values():
            if not isinstance(formula, avg):
                with ctx.workprec(self.bits + 64):
                    near = [log_order.mid(), log_order.mid() + arb(2) ** -(self.bits // 2)]
                    a, b = (self.equation.quantity(formula, u, control, self.bits) for u in near)
                    if sign(a):
                        lost = max(lost, int(max(log2(b / a - 1) + self.bits // 2, 0)))
        return lost

    def turning_point(self, found: tuple[arb, arb] | None, stable: bool) -> list[Point]:
        if found is None:
            return []
        return [Point(to_float(found[1], self.digits), (self.at(*found, stable),))]

    def folds(self, branches: list[tuple[arb, list[tuple[arb, bool]]]]) -> list[Point]:
        """One search for each pair of neighbouring solutions that no known fold lies between."""
        searched: list[arb] = []
        points = []
        pairs = [(c, a[0], b[0]) for c, roots in branches for a, b in pairwise(roots)]
        for control, low, high in sorted(pairs, key=lambda p: float(p[2] - p[1])):
            if not any(low < u < high for u in searched):
                found = fold(self.equation, control, low, high, self.bits)
                searched.append(found[0] if found else (low + high) / 2)
                points += self.turning_point(found, False)
        return sorted(points, key=lambda p: p.control)

    def peaks(self, branches: list[tuple[arb, list[tuple[arb, bool]]]]) -> list[Point]:
        top = [(c, roots[-1][0] if roots else None) for c, roots in branches]
        points = []
        for (low, a), (_, b), (high, c) in zip(top, top[1:], top[2:], strict=False):
            if a is not None and b is not None and c is not None and a < b and not b < c:
                ends = sorted((low, high))
                points += self.turning_point(peak(self.equation, b, *ends, self.bits), True)
        return points


def solve_model(
    model: Model,
    controls: Sequence[Expr],
    digits: int,
    progress: Callable[[Sequence[Expr]], Iterable[Expr]] = iter,
    turning_points: bool = True,
) -> Solutions:
    if model.parameters:
        missing = ", ".join(map(str, model.parameters))
        raise InputError(f"solving needs a value for every parameter; set {missing}")
    solver = _Solver(model, digits)
    points, branches = [], []
    for control in progress(controls):
        ball = solver.ball(control)
        try:
            if len(model.self_consistency) > 1:
                found = CoupledEquations(model, ball).solve(solver.bits)
                points.append(Point(control, (solver.solution(*found),) if found else ()))
                continue
            roots = solver.roots(control)
            solutions = tuple(solver.at(u, ball, stable) for u, stable in reversed(roots))
        except NumericalFailure as failure:
            raise NumericalFailure(f"at {model.control} = {text(control)}: {failure}") from None
        branches.append((ball, roots))
        points.append(Point(control, solutions))
    if not turning_points:
        return Solutions(model, digits, tuple(points))
    folds, peaks = solver.folds(branches), solver.peaks(branches)
    return Solutions(model, digits, tuple(points), tuple(folds), tuple(peaks))
