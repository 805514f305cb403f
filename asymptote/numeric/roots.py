"""Roots of one function of one variable, always within a bracket."""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

from flint import arb, ctx

from asymptote.numeric.balls import NumericalFailure, log2, sign

# f(x, bits, trust): to `bits` of the terms in f; with `trust`, quadrature need not be confirmed.
Function = Callable[[arb, int, bool], arb]
Sample = tuple[arb, arb]
ROUGH = 32  # bits


class Pole(NumericalFailure):
    """A function changes its sign without passing through zero."""


def sample(f: Function, x: arb, bits: int, most_bits: int, trust: bool = False) -> Sample:
    """x and f(x), at a precision raised until the sign and a few digits of f are known."""
    value = f(x, bits, trust)
    while value.rel_accuracy_bits() < 8 and bits < most_bits:
        bits = min(2 * bits, most_bits)
        value = f(x, bits, trust)
    return x, value


def _narrowed(f: Function, low: Sample, high: Sample) -> tuple[Sample, Sample]:
    """Bisect a wide bracket with lopsided values, across which a secant is no guide."""
    most = 96 - int(min(log2(low[1]), log2(high[1]), 0))
    with ctx.workprec(most + 80):
        while (
            abs(high[0] - low[0]) > 0.5
            and abs(log2(low[1]) - log2(high[1])) > 3
            or abs(high[0] - low[0]) > 2
        ):
            middle = sample(f, ((15 * low[0] + 16 * high[0]) / 31).mid(), 32, most, True)
            if not sign(middle[1]):
                break
            low, high = (middle, high) if sign(middle[1]) == sign(low[1]) else (low, middle)
    return low, high


def _enclosed(
    f: Function, x: arb, bracket: tuple[Sample, Sample], accuracy: int, bits: int
) -> list[Sample]:
    """Samples just to either side of x, within the bracket.

    The first confirms the quadrature. It stands for the root, so that its work can be used again.
    """
    step, (low, high) = arb(2) ** -(accuracy + 1), sorted(end for end, _ in bracket)
    before, after = (x - step).max(low).mid(), (x + step).min(high).mid()
    return [(before, f(before, bits, False)), (after, f(after, bits, True))]


def find_root(f: Function, first: Sample, second: Sample, accuracy: int) -> arb:
    """A root between two samples of opposite sign, within 2^−accuracy.

    Secant steps are taken while they stay in the bracket and make progress, and bisection
    otherwise. Only a change of sign across the result ends the search.
    """
    first, second = low, high = _narrowed(f, first, second)
    before, latest = sorted((first, second), key=lambda s: -log2(s[1]))
    steps = [math.inf] * 3
    trust, spare = True, 12
    with ctx.workprec(accuracy + 80 + max(0, int(max(log2(low[0]), log2(high[0]), 0)))):
        slope = ((latest[1] - before[1]) / (latest[0] - before[0])).mid()
        for _ in range(200 + 4 * accuracy):
            x = (latest[0] - latest[1] / slope).mid()
            step = log2(x - latest[0])
            inside = sign(x - low[0]) * sign(x - high[0]) <= 0
            if not inside or step > steps[-3] - 1:
                x = ((low[0] + high[0]) / 2).mid()
                step = log2(x - latest[0])
            bits = accuracy + spare + max(0, int(-log2(slope)))
            # The error after a secant step is about the product of the last two steps.
            if step + min(steps[-1], 0) > -accuracy - 2:
                # Here the error is about step^1.6, and fewer digits of f may resolve it.
                enough = 6 - 1.8 * step + bits - accuracy - spare
                fewer = next((n for n in (ROUGH, bits // 4) if enough < n < bits / 2), bits)
                found = [(x, f(x, fewer, trust))]
                if fewer < bits and found[0][1].rel_accuracy_bits() < 4:
                    found = [(x, f(x, bits, trust))]
            else:
                found = _enclosed(f, x, (low, high), accuracy, bits)
                if sign(found[0][1]) * sign(found[1][1]) < 0:
                    _check_no_pole(found[0][1], first, second)
                    return found[0][0] + arb(0, 1) * arb(2) ** -accuracy
                if trust:  # an unconfirmed value may have shut the root out of the bracket
                    trust, low, high = False, first, second
                    steps += [math.inf] * 3
            steps.append(step)
            if len(found) == 1 and not sign(found[0][1]):
                steps += [math.inf, math.inf, -math.inf]  # the next step encloses it
            elif not all(sign(value) for _, value in found):
                spare += 32 + spare // 2
                steps += [math.inf, math.inf, -math.inf]
                if spare > 6 * accuracy + 600:
                    break
            for x, value in found:
                if sign(value) and sign(x - low[0]) * sign(x - high[0]) < 0:
                    _check_no_pole(value, first, second)
                    on_low_side = sign(value) == sign(low[1])
                    low, high = ((x, value), high) if on_low_side else (low, (x, value))
                if (rise := value - latest[1]).rel_accuracy_bits() > 4 and x != latest[0]:
                    secant = (rise / (x - latest[0])).mid()
                    slope = secant if secant.is_finite() and sign(secant) else slope
                latest = x, value.mid() if sign(value) else arb(0)
    raise NumericalFailure("the root finder did not converge")


def _check_no_pole(value: arb, first: Sample, second: Sample) -> None:
    if log2(value) > max(log2(first[1]), log2(second[1])) + 40:
        raise Pole("the sign changes at a pole, not at a root")


def derivative(f: Function) -> Function:
    def slope(x: arb, bits: int, trust: bool) -> arb:
        with ctx.workprec(2 * bits + 64):
            step = arb(2) ** -(bits // 2 + 4)
            ahead, behind = (f(x + s, 3 * bits // 2 + 8, trust) for s in (step, -step))
            return (ahead - behind) / (2 * step)

    return slope


def turning_point(f: Function, low: arb, high: arb, bits: int) -> arb | None:
    """Where the slope changes its sign between two points, if it is seen to."""
    slope = derivative(f)
    ends = [sample(slope, x, ROUGH, 4 * bits) for x in (low, high)]
    if sign(ends[0][1]) * sign(ends[1][1]) >= 0:
        return None
    return find_root(slope, ends[0], ends[1], bits)


def _may_touch(*three: Sample) -> bool:
    """Whether three samples of one sign approach zero and turn back, so that they may cross it."""
    left, middle, right = (abs(value) for _, value in three)
    if len({sign(value) for _, value in three}) > 1 or not (middle < left and middle < right):
        return False
    return not middle > 3 * (left.max(right) - middle)


def with_extrema(f: Function, samples: list[Sample], resolution: int) -> list[Sample]:
    """The rising samples that have a sign, and the extrema between them that may cross zero.

    An extremum within 2^−resolution of zero has no sign: two roots touch there.
    """
    samples = [s for s in samples if sign(s[1])]
    found = []
    for left, middle, right in zip(samples, samples[1:], samples[2:], strict=False):
        if _may_touch(left, middle, right):
            turn = turning_point(f, left[0], right[0], resolution // 2 + 16)
            if turn is not None:
                x, value = sample(f, turn.mid(), ROUGH, resolution, True)
                found.append((x, value if log2(value) > -resolution else arb(0)))
    return sorted(samples + found, key=lambda s: s[0])


def _set_apart(f: Function, first: Sample, second: Sample, bits: int) -> arb:
    accuracy = bits
    while True:
        root = find_root(f, first, second, accuracy)
        with ctx.workprec(accuracy + 80):
            nearness = -min(log2(root - first[0]), log2(root - second[0]))
        if accuracy >= bits + nearness - 12 or accuracy > 16 * bits:
            return root
        accuracy = bits + int(min(nearness, 2 * accuracy))


def crossings(f: Function, samples: list[Sample], bits: int) -> list[tuple[arb, int]]:
    """A root for each change of sign among rising samples, with the sign before it.

    One that lies close to a sample has `bits` of its distance, so that close roots stay apart.
    """
    signed = [s for s in samples if sign(s[1])]
    found = []
    for first, second in pairwise(signed):
        if sign(first[1]) != sign(second[1]):
            with suppress(Pole):
                found.append((_set_apart(f, first, second, bits), sign(first[1])))
    return found


def bracket_near(f: Function, guess: arb, width: arb, bits: int) -> tuple[Sample, Sample] | None:
    """Two samples of opposite sign, sought ever farther to both sides of the guess."""
    with ctx.workprec(bits + 80):
        most = 2 * bits + 64 + int(3 * abs(float(guess)))  # f may be as small as e^guess
        ends: dict[int, Sample] = {}
        sides = [1, -1]
        while sides and width < 30 + abs(guess):
            for side in list(sides):
                try:
                    found = sample(f, (guess + side * width).mid(), bits, most, True)
                except NumericalFailure:
                    sides.remove(side)
                    continue
                neighbour = ends.get(side) or ends.get(-side)
                if neighbour and sign(neighbour[1]) * sign(found[1]) < 0:
                    return neighbour, found
                if sign(found[1]):
                    ends[side] = found
            width = (2 * width if width > 0.03 else (width.sqrt() / 4).min(width * 2**30)).mid()
    return None
