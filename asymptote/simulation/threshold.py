"""The threshold of a process, without assuming its exponents.

On a lattice it is that of the infinite lattice. From one seed, the mean number of carriers N(t) is
a power of t only there (Grassberger and de la Torre, Ann. Phys. 122, 373), so the curvature
ln N(t) − 2 ln N(t/4) + ln N(t/16) changes sign. Its zero is followed to longer times, and its last
move is counted in the error.

A finite network has no sharp threshold. The peak of the quasi-stationary susceptibility
var(n)/⟨n⟩ stands for it, or for outbreaks from one seed that of sd(size)/⟨size⟩.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
from sympy import Expr, Rational

from asymptote.errors import InputError, Refusal
from asymptote.numeric.arrays import Array
from asymptote.simulation.graphs import lattice
from asymptote.simulation.results import Estimate, resampled
from asymptote.simulation.runs import Experiment

_WIDEST = 16  # the search covers controls from 2^−16 to 2^16
_FINEST = 2**10  # points of its grid for each factor of two
_LONGEST = 2048  # time of spreading, in attempts of a carrier
_STEPS = 2**28  # that are spent at that time
_NO_POWER = (
    "no value of the control was found at which the spreading from a seed is a power of time"
)
_SPREADING_NODES = 2**18


def _control(log: float) -> Expr:
    return Rational(f"{math.exp(log):.7g}")


def _allowed(experiment: Experiment, control: Expr) -> bool:
    try:
        experiment.rules(control)
    except InputError:
        return False
    return experiment.model.allows({experiment.model.control: control})


def _candidates(experiment: Experiment) -> Iterator[float]:
    """Logarithms of values that the control may take, ever further from 1."""
    logs = (n * math.log(2) / 2 for n in sorted(range(-2 * _WIDEST, 2 * _WIDEST), key=abs))
    return (log for log in logs if _allowed(experiment, _control(log)))


def _fluctuation(experiment: Experiment, control: Expr) -> tuple[Estimate, bool]:
    """The logarithm of the susceptibility or of the variability, and whether it has settled."""
    if lasts := experiment.roles.lasts:
        sums = experiment.stationary(control, haste=8)
    else:
        steps = max(2**23, 200 * experiment.graph.nodes)
        sums = experiment.outbreaks(control, {experiment.roles.spreading[0]: 1}, steps)
    weight, first, second = resampled(sums.moments).T
    mean = first / weight
    variance = np.maximum(second / weight - mean**2, 1e-12)
    return Estimate.of(np.log(variance / mean if lasts else variance**0.5 / mean)), sums.settled


def _vertex(heights: list[Estimate]) -> Estimate:
    """Of the parabola through three points, in units of their spacing, from the middle one."""
    a, b, c = (height.mean for height in heights)
    bend = 2 * b - a - c
    slopes = np.array([c - b, a - c, b - a]) / bend**2
    return Estimate(
        (c - a) / (2 * bend), float(np.hypot.reduce(slopes * [h.error for h in heights]))
    )


def by_peak(experiment: Experiment) -> tuple[Estimate, bool]:
    """In the logarithm of the control: climb, then halve the step while the top stays in sight."""
    unit, name = math.log(2) / _FINEST, experiment.model.control

    @cache
    def measured(place: int) -> tuple[Estimate, bool]:
        control = _control(place * unit)
        if not _allowed(experiment, control):
            return Estimate(-math.inf, 0), True
        return _fluctuation(experiment.apart(place + 2 * _WIDEST * _FINEST), control)

    def around(step: int) -> list[Estimate]:
        return [measured(top + side * step)[0] for side in (-1, 0, 1)]

    top, step = round(next(_candidates(experiment), 0) / unit), _FINEST
    while True:
        left, middle, right = around(step)
        drop = middle.mean - (left.mean + right.mean) / 2
        if abs(top) >= _WIDEST * _FINEST or (step == 1 and not drop < math.inf):
            raise Refusal(f"the fluctuations have no peak among the values that {name} may take")
        if max(left.mean, right.mean) > middle.mean:
            top += step if right.mean > left.mean else -step
        elif step > 1 and drop > max(0.02, 16 * middle.error, 8 * max(left.error, right.error)):
            step //= 2
        else:
            break
    if not drop > 2 * middle.error:
        raise Refusal("the fluctuations show no clear peak; a larger --effort may find one")
    near, wide = _vertex(around(step)), around(2 * step)
    has_top = all(-math.inf < height.mean < middle.mean for height in wide[::2])
    skew = abs(2 * _vertex(wide).mean - near.mean) / 2 if has_top else 0.5
    found = Estimate((top + step * near.mean) * unit, math.hypot(near.error, skew) * step * unit)
    return found, all(measured(top + side * step)[1] for side in (-1, 0, 1))


def _spread(experiment: Experiment, log: float, time: float, steps: int) -> tuple[Array, Array]:
    """ln N at t/16, t/4 and t, resampled, and the states at t."""
    control, roles = _control(log), experiment.roles
    if not _allowed(experiment, control):
        raise Refusal(_NO_POWER)
    times = [time / 16, time / 4, time]
    sums = experiment.outbreaks(control, {roles.spreading[0]: 1}, steps, times)
    carriers = resampled(sums.states).sum(axis=2) @ np.isin(roles.states, roles.carriers)
    return np.log(carriers + 0.5), sums.states[:, -1]


def _onset(experiment: Experiment, time: float) -> tuple[float, int]:
    """Roughly where N begins to grow, and +1 if that is as the control rises."""

    @cache
    def grows(log: float) -> bool:
        sizes = _spread(experiment, log, time, 2**18)[0][0]
        return bool(sizes[2] - sizes[1] > 1 / 3)

    start = next(_candidates(experiment), 0.0)
    far = next((x for x in _candidates(experiment) if grows(x) != grows(start)), None)
    if far is None:
        raise Refusal(_NO_POWER)
    quiet, active = (far, start) if grows(start) else (start, far)
    while abs(active - quiet) > 0.05:
        middle = (quiet + active) / 2
        quiet, active = (quiet, middle) if grows(middle) else (middle, active)
    return active, 1 if active > quiet else -1


def _straightest(
    experiment: Experiment, log: float, width: float, time: float, steps: int
) -> tuple[Estimate, float, Array]:
    """The zero of the curvature, its slope, and the states there. `width` points to more growth.

    A parabola is fitted to five points, which are moved until the zero is among the inner ones.
    """
    places = np.linspace(-1, 1, 5)
    for attempt in range(8):
        found = [
            _spread(experiment.apart(attempt, i), log + width * place, time, steps // 5)
            for i, place in enumerate(places)
        ]
        a, b, c = np.polyfit(places, [sizes @ [1, -2, 1] for sizes, _ in found], 2)
        with np.errstate(all="ignore"):
            zeros = -2 * c / (b + np.sqrt(b**2 - 4 * a * c))
        if (b > 0).all() and (abs(zeros) < 0.6).all():
            return Estimate.of(log + width * zeros), b[0] / width, found[round(2 * zeros[0]) + 2][1]
        rises = b[0] > 0 and np.isfinite(zeros[0])
        log += width * (np.clip(zeros[0], -2, 2) if rises else -np.sign(c[0]))
    raise Refusal(_NO_POWER)


def by_spreading(experiment: Experiment, name: str) -> tuple[Estimate, Array]:
    """In the logarithm of the control, with the states that spread there.

    The time grows with the effort, so that the curvature is always about as certain.
    """
    longest = min(max(_LONGEST * experiment.effort, 256), 4 * _LONGEST)
    times = [longest / 4**n for n in (4, 3, 2, 1, 0) if longest / 4**n >= 32]
    graph, effort = lattice(name, nodes=_SPREADING_NODES), max(experiment.effort, 256 / _LONGEST)
    experiment = replace(experiment, graph=graph, effort=1)
    log, side = _onset(experiment.apart(0), times[0])
    zeros, width = [Estimate(log, 0)], side * 0.15 * (64 / times[0]) ** 0.7
    for level, time in enumerate(times, 1):
        steps = int(_STEPS * effort * (time / longest) ** 0.5)
        zero, slope, states = _straightest(
            experiment.apart(level), zeros[-1].mean, width, time, steps
        )
        zeros.append(zero)
        width = side * min(0.12 / abs(slope), abs(width))
    error = math.hypot(zeros[-1].error, (zeros[-1].mean - zeros[-2].mean) / 2)
    if error > 0.05:
        raise Refusal(_NO_POWER)
    return Estimate(zeros[-1].mean, error), states
