"""Where two branches of a curve f(z) = 0 cross, as at a pitchfork or an exchange of stability.

There the m × (m + 1) Jacobian J loses rank, and Newton's method on f alone is singular. The system

    f + μψ = 0,   ψᵀJ = 0,   ψᵀψ = 1

is regular at a simple crossing. Its root is a crossing only if μ vanishes; otherwise the two
branches merely come close.
"""

from collections.abc import Callable

from flint import arb, arb_mat, ctx

from asymptote.numeric.balls import NumericalFailure, log2
from asymptote.solving.newton import Vector, column, jacobian, moved, newton, size

Equations = Callable[[Vector, int, bool], Vector]  # f(z, bits, trust)
_MOST_STEPS = 40


def _slopes(f: Equations, place: Vector, bits: int) -> arb_mat:
    def finely(z: Vector, trust: bool) -> Vector:
        return f(z, 2 * bits, trust)

    return jacobian(finely, place, finely(place, True), 2 * bits)


def _left_null(slopes: arb_mat) -> Vector:
    """Nearly, by inverse iteration."""
    square = slopes * slopes.transpose()
    null = [arb(1.3**i) for i in range(slopes.nrows())]
    for _ in range(2):
        null = square.solve(column(null), nonstop=True).entries()
    return [(x / arb(sum(y * y for y in null)).sqrt()).mid() for x in null]


def branch_point(f: Equations, guess: Vector, bits: int) -> Vector:
    """The crossing that is near the guess. The radii of its coordinates are their errors."""
    count, working = len(guess), bits + 32

    def system(unknowns: Vector, trust: bool) -> Vector:
        place, null, shift = unknowns[:count], unknowns[count:-1], unknowns[-1]
        with ctx.workprec(2 * working + 80):
            gaps = [x + shift * n for x, n in zip(f(place, working, trust), null, strict=True)]
            flat = (column(null).transpose() * _slopes(f, place, working)).entries()
            blur = arb(0, 1) * arb(2) ** (8 - working)
            return [*gaps, *(x + blur for x in flat), sum(n * n for n in null) - 1]

    with ctx.workprec(2 * working + 80):
        start = [*(s.mid() for s in guess), *_left_null(_slopes(f, guess, working)), arb(0)]
        root = newton(system, start, bits + 8, most_steps=_MOST_STEPS + bits // 8).place
        if log2(root[-1]) > 4 - bits or size(moved(root[:count], guess, -1)) > -1:
            raise NumericalFailure("two branches come close, and are not seen to cross")
    return root[:count]
