"""Roots of one function of one variable, always within a bracket."""

from collections.abc import Callable

from flint import arb, ctx

from asymptote.numeric.balls import NumericalFailure, log2, sign

# f(x, bits, trust): to `bits` of the terms in f; with `trust`, quadrature need not be confirmed.
Function = Callable[[arb, int, bool], arb]
Sample = tuple[arb, arb]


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


def find_root(f: Function, first: Sample, second: Sample, accuracy: int) -> arb:
    """A root between two samples of opposite sign, within 2^−accuracy.

    Secant steps are taken while they stay in the bracket and make progress, and bisection
    otherwise. The result is confirmed by an untrusted evaluation, which sets its radius.
    """
    first, second = low, high = _narrowed(f, first, second)
    before, latest = sorted((first, second), key=lambda s: -log2(s[1]))
    steps = [float("inf")] * 3
    trust, spare = True, 12
    with ctx.workprec(accuracy + 80):
        slope = ((latest[1] - before[1]) / (latest[0] - before[0])).mid()
        for _ in range(200 + 2 * accuracy):
            x = (latest[0] - latest[1] / slope).mid()
            step = log2(x - latest[0])
            inside = sign(x - low[0]) * sign(x - high[0]) <= 0
            if step > -accuracy and (not inside or step > steps[-3] - 1):
                x = ((low[0] + high[0]) / 2).mid()
                step = log2(x - latest[0])
            # The error after a secant step is about the product of the last two steps.
            trust = trust and step + min(steps[-1], 0) > -accuracy - 4
            steps.append(step)
            value = f(x, accuracy + spare + max(0, int(-log2(slope))), trust)
            error = (value / slope).abs_upper()
            if log2(error) < -accuracy:
                if not trust:
                    return x + arb(0, 2) * error
                trust = False
            elif value.contains(0):
                spare += 32
                if spare > 4 * accuracy + 400:
                    break
            if sign(value):
                low, high = ((x, value), high) if sign(value) == sign(low[1]) else (low, (x, value))
                if log2(value) > max(log2(first[1]), log2(second[1])) + 40:
                    raise NumericalFailure("the sign changes at a pole, not at a root")
            if (rise := value - latest[1]).rel_accuracy_bits() > 4 and x != latest[0]:
                slope = (rise / (x - latest[0])).mid()
            latest = x, value
    raise NumericalFailure("the root finder did not converge")


def bracket_near(f: Function, guess: arb, width: arb, bits: int) -> tuple[Sample, Sample] | None:
    """Two samples of opposite sign, sought ever farther to both sides of the guess."""
    with ctx.workprec(bits + 80):
        ends: dict[int, Sample] = {}
        sides = [1, -1]
        while sides and width < 30 + abs(guess):
            for side in list(sides):
                try:
                    found = sample(f, (guess + side * width).mid(), bits, 2 * bits + 64, True)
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
