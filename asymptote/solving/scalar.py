"""`solve` for one order parameter: the solutions at each control, then what lies between.

The line of the order parameter is cut at its origins, and each piece is viewed from either end.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

from flint import arb
from sympy import Expr, Rational, S

from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure, decimal, to_float
from asymptote.solving.branches import FLAT, branch_start
from asymptote.solving.origins import Origins
from asymptote.solving.solutions import Point, Solution, Solutions, Threshold, in_batches
from asymptote.solving.views import View
from asymptote.syntax.text_printer import text

Signs = tuple[int, ...]  # for each view, whether its origin repels
_HALVINGS = 10


class _Solver:
    def __init__(self, model: Model, controls: Sequence[Expr], digits: int) -> None:
        self.model, self.digits = model, digits
        self.origins = Origins(model, controls)
        places = [S.Zero, *(found[model.order_parameter] for found in self.origins.found)]
        self.views = [
            View(self.origins, digits, origin, direction, float(high - low))
            for low, high in pairwise(places)
            for origin, direction in ((low, 1), (high, -1))
        ]
        if len(places) == 1 or self.origins.extends_beyond(places[-1]):
            self.views.append(View(self.origins, digits, places[-1], 1, math.inf))

    def __reduce__(self) -> tuple[object, ...]:
        """Balls cannot be pickled, so another process starts afresh."""
        return _Solver, (self.model, self.origins.chosen, self.digits)

    def point(self, control: Expr) -> tuple[Point, Signs]:
        solutions: list[Solution] = []
        signs = []
        for view in self.views:
            try:
                own, repels = view.solutions(control)
            except NumericalFailure as failure:
                if view.origin != 1 or view.direction < 0:
                    return Point(control, (), str(failure)), ()
                own, repels = [], 0  # a generating function need not exist beyond 1
            solutions += own[:: view.direction]
            signs.append(repels)
            if view.direction < 0:
                solutions.append(view.at_origin(control, repels < 0))
            elif view.origin == 0 and repels < 0 and self.origins.reaches_zero(view.ball(control)):
                solutions.insert(0, view.at_origin(control, True))
        return Point(control, tuple(reversed(solutions))), tuple(signs)

    def batch(self, controls: Sequence[Expr]) -> tuple[list[tuple[Point, Signs]], dict[str, str]]:
        found = [self.point(control) for control in controls]
        return found, {name: why for view in self.views for name, why in view.unknown.items()}


class _Sweep:
    """What lies between the points."""

    def __init__(self, solver: _Solver, found: Sequence[tuple[Point, Signs]]) -> None:
        self.solver, self.control, self.digits = solver, solver.model.control, solver.digits
        solved = [point for point, _ in found if not point.failure]
        views = [view for view in solver.views if view.direction < 0 or view.gap == math.inf]
        self.folds = [turn for view in views for turn in view.folds(solved)]
        self.peaks = [top for view in views for top in view.peaks(solved)]
        self.thresholds: list[Threshold] = []
        self.backward: list[Expr] = []  # where the order jumps from an origin
        self.branch_points: list[Point] = []
        self.unproved: list[str] = []
        rising = sorted(found, key=lambda pair: solver.views[0].ball(pair[0].control))
        for i, view in enumerate(solver.views):
            if view.origin == 1 and view.direction > 0:
                continue
            if view.origin != 0 or solver.origins.starts_at_zero:
                known = [(p.control, signs[i]) for p, signs in rising if signs and signs[i]]
                for (low, before), (high, after) in pairwise(known):
                    if before != after:
                        self._at_origin(view, low, high, after)
            if view in views:
                for pair in pairwise(own for own in rising if not own[0].failure):
                    self._new_pair(i, pair)

    def _at(self, control: arb) -> str:
        return f"At {self.control} = {decimal(control, self.digits)}"

    def _at_origin(self, view: View, low: Expr, high: Expr, after: int) -> None:
        """It repels at one of the two controls only; `after` is its sign at the higher."""
        try:
            start = branch_start(view.equation, view.ball(low), view.ball(high), view.bits)
        except NumericalFailure as failure:
            self.unproved.append(
                f"A threshold may lie between {self.control} = {text(low)} and {text(high)}, "
                f"but {failure}."
            )
            return
        place, side = to_float(start.control, self.digits), "above" if after > 0 else "below"
        if view.equation.goes_negative(view.ball(low if after > 0 else high)):
            self.unproved.append(
                f"{self._at(start.control)} a solution passes through 0, which is no solution "
                "at other values. Its negative part is not listed."
            )
        elif start.kind == "flat":
            self.backward.append(place)
            self.unproved.append(f"{self._at(start.control)} {FLAT}.")
        elif start.kind == "stable":
            self.thresholds.append(Threshold(place, side, view.measure[:1]))
        else:
            self.backward.append(place)
            self.folds += view.fold_after(start, self.folds)
            if not self.folds:
                self.unproved.append(
                    f"{self._at(start.control)} an unstable branch leaves the trivial solution, "
                    "and no fold of it is found."
                )

    def _new_pair(self, index: int, neighbours: Sequence[tuple[Point, Signs]]) -> None:
        """Two solutions more than at the next point come from a fold, or from a branch point."""
        view = self.solver.views[index]
        origins = (index - 1, index) if view.direction < 0 else (index,)

        def count(found: tuple[Point, Signs]) -> int:
            """With the origins that attract, so that a continuous transition leaves it as it is."""
            return len(view.logs(found[0])) + sum(found[1][i] < 0 for i in origins)

        (few, _), (many, _) = neighbours = sorted(neighbours, key=count)
        least, most = map(count, neighbours)
        low, high = sorted(float(point.control) for point in (few, many))

        def is_between(control: Expr) -> bool:
            return bool(low - 1e-12 * high <= control <= high + 1e-12 * high)

        def between(points: Sequence[Point]) -> list[Point]:
            return [point for point in points if is_between(point.control)]

        if most < least + 2 or between(self.folds) or any(map(is_between, self.backward)):
            return
        for _ in range(_HALVINGS):
            middle = self.solver.point(Rational(float(few.control + many.control) / 2))
            if middle[0].failure:
                break
            few, many = (few, middle[0]) if count(middle) > least + 1 else (middle[0], many)
        if crossings := between(view.crossing_near(many)):
            self.branch_points += crossings
        elif folds := between(view.folds([many])):
            self.folds += folds
        else:
            self.unproved.append(
                f"Near {self.control} = {float(many.control):.4g} the number of solutions changes, "
                "and no fold or branch point is found."
            )


def solve_scalar(model: Model, controls: Sequence[Expr], digits: int) -> Solutions:
    solver = _Solver(model, controls, digits)
    done = in_batches(solver.batch, controls)
    found = [result for results, _ in done for result in results]
    unknown = {name: why for _, gaps in done for name, why in gaps.items()}
    sweep = _Sweep(solver, found)
    return Solutions(
        model,
        digits,
        points=tuple(point for point, _ in found),
        folds=tuple(sorted(sweep.folds, key=lambda point: point.control)),
        peaks=tuple(sweep.peaks),
        unknown=unknown,
        thresholds=tuple(sorted(dict.fromkeys(sweep.thresholds), key=lambda t: t.control)),
        unproved=tuple(sweep.unproved),
        branch_points=tuple(sorted(sweep.branch_points, key=lambda point: point.control)),
    )
