"""The nodes and weights of quadrature rules on [−1, 1]."""

import math
from functools import lru_cache

from flint import arb, ctx

Rule = list[tuple[arb, arb]]


def _mirrored(half: Rule, order: int) -> Rule:
    return half + [(-x, weight) for x, weight in reversed(half[: order // 2])]


@lru_cache(maxsize=512)
def gauss(order: int, precision: int) -> Rule:
    with ctx.workprec(precision):
        half = [arb.legendre_p_root(order, i, weight=True) for i in range((order + 1) // 2)]
        return _mirrored(half, order)


def _extremum(n: int, index: int, precision: int) -> tuple[arb, arb]:
    """Of Legendre's Pₙ, and its value there. Each Newton step gets the bits it can use."""
    x, good = arb(math.cos(math.pi * (index + 0.25) / (n + 0.5))), 8
    spare = 4 * n.bit_length() + 16
    while True:
        with ctx.workprec(min(2 * good, precision) + spare):
            value = x.legendre_p(n)
            x = (x - (x - x.legendre_p(n - 1) / value) / (n + 1)).mid()
        if 2 * good > precision + spare:  # the value is stationary, so it has twice the good bits
            return x, value.mid()
        good *= 2


@lru_cache(maxsize=512)
def lobatto(order: int, precision: int) -> Rule:
    """Gauss–Lobatto, whose nodes include both ends."""
    n = order - 1
    extrema = [(arb(1), arb(1)), *(_extremum(n, i, precision) for i in range(1, (order + 1) // 2))]
    with ctx.workprec(precision):
        return _mirrored([(+x, 2 / (n * order * value**2)) for x, value in extrema], order)
