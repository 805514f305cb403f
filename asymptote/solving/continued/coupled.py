"""`solve` for several order parameters: the landmarks of every branch that a survey finds.

Each is located at a precision that rises until every value that is listed has its digits.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, ctx
from sympy import Expr

from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure, bits_for, decimal, sign, to_float
from asymptote.solving.branches import FLAT
from asymptote.solving.continued.continuation import control_at
from asymptote.solving.continued.faces import MOST_FACES, Face, System
from asymptote.solving.continued.landmarks import (
    BranchReader,
    Crossing,
    Doubt,
    End,
    Finder,
    Junction,
    Request,
    Turn,
    widened,
)
from asymptote.solving.continued.survey import Survey
from asymptote.solving.newton import Vector, size
from asymptote.solving.solutions import Point, Solution, Solutions, Threshold
from asymptote.syntax.text_printer import text

_INCOMPLETE = (
    "With several order parameters, these are the solutions on the branches that continuation "
    "reaches from a set of starts. Others may exist."
)
_MARGINAL = (
    "At {} = {}, the leading eigenvalue of a solution is 1, which does not decide its stability. "
    "It is listed as unstable."
)


class _Found(NamedTuple):
    reader: BranchReader | None
    face: Face
    place: Vector
    solution: Solution


class _Solver:
    def __init__(self, model: Model, controls: Sequence[Expr], digits: int) -> None:
        self.model, self.digits, self.bits = model, digits, bits_for(digits) + 14
        self.system = System(model, controls)
        self.requests = sorted(map(self._request, dict.fromkeys(controls)), key=lambda r: r.ball)
        self.found: dict[Expr, list[_Found]] = defaultdict(list)
        self.failures: dict[Expr, str] = {}
        self.unknown: dict[str, str] = {}
        self.unproved = [_INCOMPLETE]
        # By how they print, since two branches may share a stretch.
        self.folds: dict[object, Point] = {}
        self.branch_points: dict[object, Point] = {}
        self.peaks: dict[object, Point] = {}
        self.thresholds: dict[object, Threshold] = {}

    def _request(self, control: Expr) -> Request:
        equation = self.system.equation
        ball = equation.ball(control, self.bits)
        resolution = equation.resolution(control, self.bits) + equation.hidden_bits
        with ctx.workprec(max(4 * resolution, 52 * self.bits)):
            return Request(control, ball, ball.log().mid(), resolution)

    def _values(self, face: Face, find: Finder) -> tuple[Vector, dict[str, arb]]:
        """What has no sign at the highest precision is zero if it has shrunk, and else left out."""
        system = self.system
        for times in (1, 2, 5) if system.is_costly else (1, 2, 5, 15, 50):
            bits = self.bits * times + 16
            place, values = find(bits), {}
            with ctx.workprec(bits + 80):
                state = face.state(place[:-1], control_at(place))
            for name in system.listed:
                try:
                    values[name] = system.value(name, state, bits)
                except NumericalFailure as failure:
                    self.unknown[name] = str(failure)
            rough = [x for x in values.values() if x.rel_accuracy_bits() < self.bits - 4]
            if not rough:
                break
        if any(map(sign, rough)) or size([s.rad() for s in place]) > -self.bits:
            raise NumericalFailure("more precision does not give more digits")
        known = {name: x for name, x in values.items() if sign(x) or x.rad() < 2.0**-32}
        return place, {name: x if sign(x) else arb(0) for name, x in known.items()}

    def _solution(self, values: dict[str, arb], stable: bool) -> Solution | None:
        if any(values.get(x.name, 0) < 0 for x in self.system.unsigned):
            return None
        return Solution({name: to_float(x, self.digits) for name, x in values.items()}, stable)

    def cross(self, face: Face, crossing: Crossing, reader: BranchReader | None = None) -> None:
        request, found = crossing.request, self.found[crossing.request.control]
        try:
            place, values = self._values(face, crossing.find)
            place = widened(place[:-1], self.bits - 4)
            others = [x for x in found if x.reader is not reader and x.face.signs == face.signs]
            if any(all(map(arb.overlaps, place, other.place)) for other in others):
                return
            stable = not crossing.is_fold and face.is_stable(place, request.ball, self.bits)
            if stable is None:  # the error of the place must not decide it
                finer = crossing.find(request.resolution + 16)[:-1]
                stable = face.is_stable(finer, request.ball, request.resolution)
        except NumericalFailure as failure:
            self.failures[request.control] = str(failure)
            return
        if solution := self._solution(values, bool(stable)):
            found.append(_Found(reader, face, place, solution))
            if stable is None:
                self.unproved.append(_MARGINAL.format(self.model.control, text(request.control)))

    def add_trivial(self, request: Request) -> None:
        self.cross(Face(self.system, {}), Crossing(request, lambda _: [request.log]))

    def _is_stable(self, face: Face, place: Vector) -> bool:
        return bool(face.is_stable(place[:-1], control_at(place).mid(), self.bits))

    def _turn(self, face: Face, turn: Turn, reader: BranchReader) -> None:
        if turn.is_peak and self.system.equation.order.name not in face.signs:
            return
        place, values = self._values(face, turn.find)
        if turn.is_peak and not (reader.is_swept(place) and self._is_stable(face, place)):
            return
        listed = self.peaks if turn.is_peak else self.folds
        listed |= self._point(place, values, turn.is_peak)

    def _point(self, place: Vector, values: dict[str, arb], stable: bool) -> dict[object, Point]:
        """By how it prints, if it is to be listed."""
        if (solution := self._solution(values, stable)) is None:
            return {}
        shown = tuple(decimal(x, self.digits) for x in (control_at(place), *values.values()))
        return {shown: Point(to_float(control_at(place), self.digits), (solution,))}

    def _end(self, face: Face, end: End) -> None:
        at = f"At {self.model.control} = {decimal(control_at(end.limit), self.digits)}"
        if end.is_flat:
            self.unproved.append(f"{at} {FLAT}.")
        elif self._is_stable(face, end.before):
            control = to_float(control_at(end.limit), self.digits)
            side = "above" if end.before[-1] > end.limit[-1] else "below"
            threshold = Threshold(control, side, end.vanishing)
            self.thresholds[decimal(control, self.digits), end.vanishing] = threshold
        elif face.signs.keys() - end.vanishing:
            self.unproved.append(
                f"{at} an unstable branch meets one without {', '.join(end.vanishing)}."
            )

    def read(self, reader: BranchReader) -> None:
        face = reader.branch.face
        for landmark in reader.landmarks():
            try:
                match landmark:
                    case Crossing():
                        self.cross(face, landmark, reader)
                    case Turn():
                        self._turn(face, landmark, reader)
                    case Junction(find):
                        self.branch_points |= self._point(*self._values(face, find), False)
                    case End():
                        self._end(face, landmark)
                    case Doubt(place, reason):
                        at = f"{self.model.control} = {float(control_at(place)):.6g}"
                        self.unproved.append(f"Solutions may be missing near {at}, where {reason}.")
            except NumericalFailure as failure:
                self.unproved.append(f"A fold, a peak or a transition may be missing: {failure}.")

    def point(self, control: Expr) -> Point:
        if control in self.failures:
            return Point(control, (), self.failures[control])
        solutions = [found.solution for found in self.found[control]]
        return Point(control, tuple(sorted(solutions, key=lambda s: [*s.values.values()])[::-1]))


def solve_coupled(model: Model, controls: Sequence[Expr], digits: int) -> Solutions:
    solver = _Solver(model, controls, digits)
    system, requests = solver.system, solver.requests
    supports = system.supports()
    if len(supports) > MOST_FACES:
        solver.unproved.append(f"Only {MOST_FACES} ways for some of them to be zero are tried.")
    if not requests:
        return Solutions(model, digits, (), unproved=tuple(solver.unproved))
    with ctx.workprec(4 * max(request.resolution for request in requests)):
        for branch in Survey(system, [float(request.log) for request in requests]).run(supports):
            solver.read(BranchReader(branch, requests, solver.bits + 16))
        if system.at_one:
            for request in requests:
                solver.add_trivial(request)
    return Solutions(
        model,
        digits,
        points=tuple(map(solver.point, controls)),
        folds=tuple(sorted(solver.folds.values(), key=lambda point: point.control)),
        peaks=tuple(sorted(solver.peaks.values(), key=lambda point: point.control)),
        unknown=solver.unknown,
        thresholds=tuple(sorted(solver.thresholds.values(), key=lambda found: found.control)),
        unproved=tuple(dict.fromkeys(solver.unproved)),
        branch_points=tuple(sorted(solver.branch_points.values(), key=lambda point: point.control)),
    )
