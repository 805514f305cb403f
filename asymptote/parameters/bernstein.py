"""A polynomial in one unknown, written in a basis that is not negative over the unknown's range.

If v ≥ a, that is the powers of v − a. If a ≤ v ≤ b, it is Bernstein's. Where the coefficients
share a sign, the polynomial has it.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Add, Expr, S

from asymptote.algebra.polynomials import merge_powers, summands

Edge = tuple[Expr, bool]  # a bound, and whether it is never reached


def _whole(expr: Expr) -> Expr:
    return Add(*map(merge_powers, summands(expr)))


@dataclass(frozen=True)
class Basis:
    """In t, where the unknown is origin + step · t. `ends` are the members that may stand alone."""

    origin: Expr
    step: Expr
    is_bounded: bool
    ends: tuple[int, ...]

    def _coefficients(
        self, parts: Mapping[int, Any], origin: Any, step: Any, tidy: Callable[[Any], Any]
    ) -> list[Any]:
        n = max(parts)
        shifted = [
            tidy(
                step**i
                * sum(math.comb(j, i) * c * origin ** (j - i) for j, c in parts.items() if j >= i)
            )
            for i in range(n + 1)
        ]
        if not self.is_bounded:
            return shifted
        return [
            tidy(sum(math.comb(n - j, i - j) * shifted[j] for j in range(i + 1)))
            for i in range(n + 1)
        ]

    def coefficients(self, parts: Mapping[int, Expr]) -> list[Expr]:
        """Of the polynomial that has these coefficients of the powers of the unknown."""
        return self._coefficients(parts, self.origin, self.step, _whole)

    def values(self, parts: Mapping[int, Expr], value: Callable[[Expr], Any]) -> list[Any]:
        """The same in numbers, which is far quicker."""
        numbers = {n: value(c) for n, c in parts.items()}
        return self._coefficients(numbers, value(self.origin), value(self.step), lambda x: x)


def length_about(parts: Mapping[int, Expr], origin: Expr) -> int:
    """About how many terms the coefficients would have."""
    count = len(Add.make_args(origin))
    return sum(len(Add.make_args(c)) * math.comb(count + n, n) for n, c in parts.items())


def bases(degree: int, lows: list[Edge], highs: list[Edge]) -> Iterator[Basis]:
    """One for each pair of bounds, and then one for each bound alone."""
    for low, low_open in lows:
        for high, high_open in highs:
            ends = (i for i, never in ((0, low_open), (degree, high_open)) if not never)
            yield Basis(low, high - low, True, tuple(ends))
    for edges, direction in ((lows, S.One), (highs, -S.One)):
        for edge, is_open in edges:
            yield Basis(edge, direction, False, () if is_open else (0,))


def tightest(edges: list[Edge], best: Callable[..., Expr]) -> list[Edge]:
    """Of the bounds that are numbers, only the best."""
    numbers = [edge for edge, _ in edges if edge.is_Rational]
    kept = [(e, o) for e, o in edges if not e.is_Rational or e == best(numbers)]
    return list(dict(sorted(kept, key=lambda pair: pair[1])).items())
