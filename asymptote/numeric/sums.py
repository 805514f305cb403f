"""Sums over the integers: a head term by term, and the rest by Gregory's formula.

    Σ_{k≥N} f(k) = ∫_N^∞ f dk + Σ_r G_{r+1} Δ^r f(N),   with x/ln(1+x) = Σ G_n x^n.

A finite range has the same correction, mirrored, at its far end. The last differences estimate
the error, and the head is doubled until that is small enough.
"""

from collections.abc import Callable
from functools import lru_cache
from operator import mul
from typing import Any

from flint import arb, ctx, fmpq, fmpq_poly

from asymptote.numeric.balls import NumericalFailure, log2
from asymptote.numeric.quadrature import Integrand

_LONGEST_HEAD = 2**15
SHORT, _LONG, _BLOCK = 400, 20_000, 10  # terms of a sum that is taken term by term


@lru_cache(maxsize=64)
def _gregory(count: int, precision: int) -> list[list[arb]]:
    """Weights of f(N), f(N+1), … in the correction, and in its last three terms."""
    logarithm = fmpq_poly([fmpq((-1) ** j, j + 1) for j in range(count + 1)])  # ln(1 + x)/x
    inverse, known = fmpq_poly([1]), 1
    while known <= count:  # Newton's iteration doubles the terms that are right
        known = min(2 * known, count + 1)
        inverse = (inverse * (2 - (logarithm * inverse).truncate(known))).truncate(known)
    whole = inverse.right_shift(1)
    difference = fmpq_poly([-1, 1])  # Δ, as a polynomial in the shift
    parts = whole, whole - whole.truncate(count - 3)
    with ctx.workprec(precision):
        return [[arb(weight) for weight in part(difference).coeffs()] for part in parts]


class Summation:
    """Sums a function, remembering the values that depend on the integers alone."""

    def __init__(self) -> None:
        self.stores: dict[tuple[int, ...], tuple[list[arb], dict[Any, Any]]] = {}

    def _values(self, f: Integrand, terms: range, bits: int, reach: float) -> list[arb]:
        precision = 64 * (bits // 64 + 2)
        while True:
            key = terms.start, terms.stop, terms.step, precision
            if key not in self.stores:
                self.stores[key] = [arb(k) for k in terms], {}
            with ctx.workprec(precision):
                values = f(*self.stores[key])
                size = sum(map(abs, values), arb(0))
            exhausted = precision > 8 * bits + 24 * reach + 500
            if size.is_finite() and (exhausted or log2(size.rad()) <= log2(size) - bits):
                return values
            if exhausted:
                raise NumericalFailure("a term of the sum is not finite")
            precision *= 2

    def term_by_term(
        self, f: Integrand, first: int, last: int | None, bits: int, reach: float, stride: float
    ) -> arb:
        """For a short sum, or one whose terms jump, at most a `stride` apart.

        Where they are too many to take all, they must fall fast, and stay small past two strides.
        """
        total = size = before = arb(0)
        with ctx.workprec(bits + 60):
            if last is not None and last - first < _LONG:
                return sum(self._values(f, range(first, last + 1), bits + 20, reach), total)
            for start in range(first, first + min(SHORT + int(2 * stride), _LONG - _BLOCK), _BLOCK):
                values = self._values(f, range(start, start + _BLOCK), bits + 20, reach)
                now = sum(map(abs, values), arb(0))
                total, size = total + sum(values), size + now
                is_falling = now.mid() <= before.mid() / 2 and size > 0
                if start > first + 2 * stride and is_falling and log2(before) < log2(size) - bits:
                    return total + arb(0, 1) * before
                before = now
        raise NumericalFailure("the terms of the sum have steps, and do not fall fast enough")

    def total(
        self,
        f: Integrand,
        first: int,
        last: int | None,
        integral: Callable[[int, int | None], arb],
        bits: int,
        reach: float,
    ) -> arb:
        """Σ f(k) from first to last, or to infinity. `integral(a, b)` is ∫ f from a to b."""
        count = head = int(0.56 * bits) + 10
        with ctx.workprec(bits + count + 40):
            while head <= _LONGEST_HEAD:
                if last is not None and last - first < 4 * (head + count):
                    return sum(self._values(f, range(first, last + 1), bits + 20, reach), arb(0))
                total = size = error = arb(0)
                for start, step in [(first, 1)] + ([] if last is None else [(last, -1)]):
                    terms = range(start, start + step * (head + count), step)
                    values = self._values(f, terms, bits + count + 20, reach)
                    weights = _gregory(count, ctx.prec)
                    correction, ending = (sum(map(mul, values[head:], w)) for w in weights)
                    total += sum(values[:head]) + correction
                    size += sum(map(abs, values[:head]))
                    error += abs(ending)
                middle = integral(first + head, None if last is None else last - head)
                if log2(error) <= log2(size + abs(middle)) - bits - 2:
                    return total + middle + arb(0, 4) * error
                head *= 2
        raise NumericalFailure("the sum does not settle; its terms must be smooth in the index")
