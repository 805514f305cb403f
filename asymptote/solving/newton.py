"""Newton's method for several equations f(s) = 0, whose unknowns are logarithms or of order one.

The Jacobian comes from differences, and is then kept up by Broyden's update for as long as the
steps shrink quickly. A step that is too long, or that leaves the domain of f, is cut back. With
`downhill`, a step that opposes the flow ds/dt = f is turned round, so that the solution reached
is one that the flow could reach.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import arb, arb_mat, ctx

from asymptote.numeric.balls import NumericalFailure, log2

Vector = list[arb]
# f(s, trust): with `trust`, quadrature need not be confirmed.
Residuals = Callable[[Vector, bool], Vector]


@dataclass(frozen=True)
class Root:
    """The radii of `place` are its estimated errors."""

    place: Vector
    slopes: arb_mat


def size(vector: Sequence[arb]) -> float:
    """log₂ of the largest entry."""
    return max(map(log2, vector))


def moved(place: Sequence[arb], step: Sequence[arb], share: arb | float = 1) -> Vector:
    return [(s + share * d).mid() for s, d in zip(place, step, strict=True)]


def column(vector: Sequence[arb]) -> arb_mat:
    return arb_mat([[entry.mid()] for entry in vector])


def jacobian(f: Residuals, place: Vector, at: Vector, bits: int) -> arb_mat:
    """Good to about half the bits of `at`, which is f at the place."""
    step = -(arb(2) ** int(min(max(size([x.rad() for x in at]), -bits) / 2, -8)))
    ahead = [f([*place[:j], (s + step).mid(), *place[j + 1 :]], True) for j, s in enumerate(place)]
    return arb_mat([[((new[i] - old) / step).mid() for new in ahead] for i, old in enumerate(at)])


def _correction(slopes: arb_mat, at: Vector) -> tuple[Vector, Vector] | None:
    """Newton's step, and how far the errors of f leave it in doubt."""
    inverse = slopes.inv(nonstop=True)
    if not all(entry.is_finite() for entry in inverse.entries()):
        return None
    step = [-entry.mid() for entry in (inverse * column(at)).entries()]
    doubt = [sum(abs(a) * x.rad() for a, x in zip(r, at, strict=True)) for r in inverse.tolist()]
    return step, doubt


def _share(place: Vector, step: Vector) -> arb:
    """The multiple of a step at which some logarithm doubles, or gets half way to zero."""
    limits = [
        (1 + abs(s) / (1 if s * d > 0 else 2)) / abs(d)
        for s, d in zip(place, step, strict=True)
        if not d.is_zero()
    ]
    return min(limit.mid() for limit in limits)


def _admitted(f: Residuals, place: Vector, step: Vector, trust: bool) -> tuple[Vector, Vector]:
    """The end of the step, or of as much of it as f is defined on, and f there."""
    nearly = 1 - arb(2) ** int(min(size(step) / 2, -2))  # for a root at the end of the range
    for share in (1, nearly, 1 / 4, 1 / 32):
        ahead = moved(place, step, share)
        try:
            return ahead, f(ahead, trust)
        except NumericalFailure:
            continue
    raise NumericalFailure("Newton's method leaves the range of the equations")


def newton(
    f: Residuals,
    place: Vector,
    bits: int,
    slopes: arb_mat | None = None,
    downhill: bool = False,
    most_steps: int = 120,
    trust: bool = False,
) -> Root:
    """A root to 2^−bits, or as nearly as the errors of f allow. `slopes` are from nearby."""
    with ctx.workprec(bits + 80):
        at, confirmed, care = f(place, True), trust, 1.0
        for _ in range(most_steps):
            if slopes is None:
                slopes = jacobian(f, place, at, bits)
            step, doubt = _correction(slopes, at) or (None, [])
            if step is not None and size(step) <= max(size(doubt) + 1, -bits):
                if confirmed:
                    errors = [2 * abs(d) + e for d, e in zip(step, doubt, strict=True)]
                    return Root([s + arb(0, e) for s, e in zip(place, errors, strict=True)], slopes)
                at, confirmed = f(place, False), True
                continue
            if downhill and (step is None or (column(at).transpose() * column(step))[0, 0] < 0):
                step = [(x * 2**bits).mid() for x in at]
            if step is None or size(step) == -float("inf"):
                break
            share = (care * _share(place, step)).min(arb(1))
            confirmed = trust or (confirmed and size(step) < -16)
            ahead, new = _admitted(f, place, [share * d for d in step], trust or not confirmed)
            gain = size(at) - size(new)
            if gain <= 0 and (column(at).transpose() * column(new))[0, 0] < 0:
                care /= 2
            if size(new) > size([x.rad() for x in new]) + 4:
                taken = column(moved(ahead, place, -1))
                missed = column(moved(new, at, -1)) - slopes * taken
                update = missed * taken.transpose() / (taken.transpose() * taken)[0, 0]
                slopes = (slopes + update).mid() if gain > 2 else None
            place, at = ahead, new
    raise NumericalFailure("Newton's method does not converge on the coupled equations")
