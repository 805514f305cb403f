"""How near the threshold one must be for a leading law to hold within 1% and within 10%."""

import math
from collections.abc import Callable, Mapping

import sympy as sp
from flint import arb

from asymptote.critical.results import Law
from asymptote.numeric.balls import NumericalFailure, log2, sign, to_float
from asymptote.verification.convergence import error_of
from asymptote.verification.descent import LN2, BranchSample, Descent
from asymptote.verification.results import Window

_LEVELS = (0.01, 0.1)
_STEP = 0.6
Point = tuple[float, float, dict[str, float]]  # depth, ln δ, and the error of each law


def windows(
    descent: Descent,
    laws: Mapping[str, Law],
    sample_at: Callable[[float], BranchSample],
    start: float,
) -> tuple[Window, ...]:
    """Climb from ln Θ = −start to where each error first exceeds each level."""

    def point(depth: float) -> Point:
        sample = sample_at(depth)
        if sign(sample.distance) <= 0:
            raise NumericalFailure("the branch has turned back")
        errors = {
            n: float(error_of(descent, n, law, 0, sample).min(arb(1e9))) for n, law in laws.items()
        }
        return depth, log2(sample.distance) * LN2, errors

    def crossing(name: str, level: float, inner: Point, outer: Point) -> sp.Float:
        """By false position, on the logarithm of the error unless that changes sign."""
        for _ in range(7):
            a, b = inner[2][name], outer[2][name]
            share = math.log(level / abs(a)) / math.log(b / a) if a * b > 0 else 0.5
            place = inner[1] + share * (outer[1] - inner[1])
            if (
                min(place - inner[1], outer[1] - place) * abs(math.log(abs(b / (a or b)))) < 0.03
                and a * b > 0
            ):
                break
            if outer[1] - inner[1] < 0.02:
                break
            middle = point(inner[0] + share * (outer[0] - inner[0]))
            inner, outer = (middle, outer) if abs(middle[2][name]) < level else (inner, middle)
        return to_float(arb(place).exp(), 2)

    found: dict[tuple[str, float], sp.Float] = {}
    try:
        here = point(start)
        for _ in range(6):
            if max(map(abs, here[2].values())) < _LEVELS[0]:
                break
            here = point(2 * here[0])
        else:
            return ()
    except NumericalFailure:
        return ()
    try:
        while len(found) < len(laws) * len(_LEVELS) and here[0] > 0.1:
            above = point(here[0] * _STEP if here[0] > 20 else max(here[0] * _STEP, here[0] - 2.5))
            if above[1] <= here[1]:
                break
            for name in laws:
                for level in _LEVELS:
                    if (name, level) not in found and abs(above[2][name]) >= level:
                        found[name, level] = crossing(name, level, here, above)
            here = above
    except NumericalFailure:  # the branch ends here
        pass
    return tuple(Window(name, *(found.get((name, level)) for level in _LEVELS)) for name in laws)
