"""Which of the two solutions at a fold of several unknowns is stable, if either is.

The reduced equation shows only the mode that passes through zero. Where the unknowns all help each
other, that is the leading one (Perron and Frobenius). Otherwise the Jacobian is taken in numbers.
"""

from dataclasses import replace

from flint import arb_mat, ctx
from sympy import Expr

from asymptote.algebra.placeholders import replaced
from asymptote.critical.folds import Turn, in_numbers
from asymptote.errors import Refusal
from asymptote.numeric.balls import sign
from asymptote.numeric.evaluator import Evaluator
from asymptote.parameters.samples import Point, with_sample_degrees
from asymptote.solving.newton import Vector, jacobian

_BITS = 80
_SAMPLES = 12


def _jacobian(turn: Turn, point: Point) -> arb_mat:
    """Of F − y."""
    problem, evaluator = turn.problem, Evaluator(point)
    there = {problem.order: turn.state, problem.control: turn.control}
    names = [x.name for x in (*problem.unknowns, problem.control)]

    def plain(formula: Expr) -> Expr:
        return with_sample_degrees(in_numbers(problem, formula))

    sides = [plain(f) for f in (problem.side, *problem.others.values())]
    *state, control = (
        evaluator.number(plain(replaced(problem.reduced(x), there)), _BITS).mid()
        for x in (*problem.unknowns, problem.control)
    )

    def gaps(place: Vector, trust: bool) -> Vector:
        moving = dict(zip(names, (*place, control), strict=True))
        pairs = zip(sides, place, strict=True)
        return [evaluator.ball(f, _BITS, moving, trust) - x for f, x in pairs]

    return jacobian(gaps, state, gaps(state, False), _BITS)


def _orientation(turn: Turn, point: Point) -> int:
    """0 if another mode grows; else −1 if the reduced equation has the two solutions reversed."""
    with ctx.workprec(2 * _BITS):
        slopes = _jacobian(turn, point)
        _, *rates = sorted(slopes.eig(algorithm="approx"), key=lambda rate: abs(rate).mid())
        if not all(rate.real.mid() < 0 for rate in rates):
            return 0
        return sign(arb_mat([[-x for x in row[1:]] for row in slopes.tolist()[1:]]).det())


def with_stable_branch(turn: Turn) -> Turn | None:
    """None if both solutions are unstable."""
    problem = turn.problem
    if not problem.others or problem.is_cooperative:
        return turn
    points = [turn.seen] if turn.numbers else list(turn.domain.samples.points(_SAMPLES))
    found = {_orientation(turn, point) for point in points}
    if len(found) != 1:
        raise Refusal("whether a branch is stable there depends on the parameters")
    if any(p != problem.control for p in problem.domain.samples.symbols):
        problem.domain.doubt("The other modes at the fold keep their stability.")
    (orientation,) = found
    return replace(turn, direction=orientation * turn.direction) if orientation else None
