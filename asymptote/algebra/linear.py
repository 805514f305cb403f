"""Systems of linear inequalities over the rationals, by Fourier–Motzkin elimination.

Anything that is not linear, such as a product of parameters, counts as one more unknown. That
relaxes the system, so "infeasible" and the bounds found here are proofs; "feasible" is one only
when every unknown is a plain symbol.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce
from typing import NamedTuple

from sympy import Expr, S, Symbol, default_sort_key

Signs = frozenset[int]
NEGATIVE, ZERO, POSITIVE = frozenset({-1}), frozenset({0}), frozenset({1})
NONNEGATIVE, NONPOSITIVE, NONZERO = ZERO | POSITIVE, ZERO | NEGATIVE, NEGATIVE | POSITIVE
ANY = NONZERO | ZERO
RELATIONS: dict[str, Signs] = {
    "<": NEGATIVE,
    "<=": NONPOSITIVE,
    "==": ZERO,
    ">=": NONNEGATIVE,
    ">": POSITIVE,
    "!=": NONZERO,
}
_VALUE = Symbol("_value")


class Row(NamedTuple):
    """Σ coefficient · unknown + constant ≥ 0, or > 0 if strict."""

    coefficients: frozenset[tuple[Expr, Fraction]]
    constant: Fraction
    strict: bool


@dataclass(frozen=True)
class Interval:
    """A range of real numbers. An end that is None is infinite."""

    low: Fraction | None = None
    high: Fraction | None = None
    low_open: bool = True
    high_open: bool = True

    @property
    def signs(self) -> Signs:
        negative = self.low is None or self.low < 0
        positive = self.high is None or self.high > 0
        zero = (negative or (self.low == 0 and not self.low_open)) and (
            positive or (self.high == 0 and not self.high_open)
        )
        return frozenset(s for s, can in ((-1, negative), (0, zero), (1, positive)) if can)

    def mapped(self, scale: Fraction, shift: Fraction) -> "Interval":
        """The range of scale · x + shift."""
        low, high = (None if end is None else scale * end + shift for end in (self.low, self.high))
        if scale < 0:
            return Interval(high, low, self.high_open, self.low_open)
        return Interval(low, high, self.low_open, self.high_open)


def fraction(number: Expr) -> Fraction:
    return Fraction(number.p, number.q)


def simple_fraction(low: Fraction, high: Fraction) -> Fraction:
    """The fraction in [low, high] with the least denominator."""
    whole = math.ceil(low)
    if whole <= high:
        return Fraction(whole)
    return whole - 1 + 1 / simple_fraction(1 / (high - whole + 1), 1 / (low - whole + 1))


def slope(form: Expr, symbol: Symbol) -> Expr:
    """The coefficient of a symbol in a linear form."""
    return S(form.as_coefficients_dict().get(symbol, 0))


def flipped(signs: Signs) -> Signs:
    return frozenset(-s for s in signs)


@lru_cache(maxsize=4096)
def _row(form: Expr, side: int, strict: bool) -> Row:
    parts = {t: side * fraction(c) for t, c in form.as_coefficients_dict().items()}
    constant = parts.pop(S.One, Fraction(0))
    return Row(frozenset(parts.items()), constant, strict)


def rows(form: Expr, signs: Signs) -> list[Row]:
    """The inequalities that follow when the sign of `form` is one of `signs`."""
    return [_row(form, side, 0 not in signs) for side in (1, -1) if -side not in signs]


def _eliminate(system: set[Row], unknown: Expr) -> set[Row]:
    kept: set[Row] = set()
    above: list[tuple[dict[Expr, Fraction], Fraction, bool]] = []
    below = above.copy()
    for row in system:
        parts = dict(row.coefficients)
        weight = parts.pop(unknown, Fraction(0))
        if not weight:
            kept.add(row)
            continue
        scaled = {t: c / abs(weight) for t, c in parts.items()}
        (above if weight > 0 else below).append((scaled, row.constant / abs(weight), row.strict))
    for first, first_constant, first_strict in above:
        for second, second_constant, second_strict in below:
            total = {t: first.get(t, 0) + second.get(t, 0) for t in first | second}
            nonzero = frozenset((t, Fraction(c)) for t, c in total.items() if c)
            kept.add(Row(nonzero, first_constant + second_constant, first_strict or second_strict))
    return kept


@lru_cache(maxsize=4096)
def _project(system: frozenset[Row], keep: Expr | None) -> set[Row]:
    current = set(system)
    while True:
        counts: dict[Expr, int] = {}
        for row in current:
            for unknown, _ in row.coefficients:
                if unknown != keep:
                    counts[unknown] = counts.get(unknown, 0) + 1
        if not counts:
            return current
        current = _eliminate(current, min(counts, key=lambda unknown: counts[unknown]))


def consequences(system: Iterable[Row], without: Iterable[Expr]) -> list[tuple[Expr, bool]]:
    """Forms that are not negative and hold none of some unknowns; each with whether it is > 0."""
    current = reduce(_eliminate, without, set(system))
    found = [
        (sum((t * S(c) for t, c in row.coefficients), S(row.constant)), row.strict)
        for row in current
        if row.coefficients
    ]
    return sorted(found, key=str)


def feasible(system: Iterable[Row]) -> bool:
    return all(
        r.constant > 0 or (r.constant == 0 and not r.strict)
        for r in _project(frozenset(system), None)
    )


def bounds(system: Iterable[Row], form: Expr) -> Interval:
    """The range of `form` over a feasible system."""
    linked = _linked(system, rows(form - _VALUE, ZERO))
    return range_of(_VALUE, _project(linked, _VALUE), {})


def _linked(system: Iterable[Row], found: list[Row]) -> frozenset[Row]:
    """Some rows, and all that share an unknown with them, at first hand or through others."""
    others = [(row, {unknown for unknown, _ in row.coefficients}) for row in system]
    reached = {unknown for row in found for unknown, _ in row.coefficients}
    while touching := [pair for pair in others if not reached.isdisjoint(pair[1])]:
        others = [pair for pair in others if reached.isdisjoint(pair[1])]
        found = found + [row for row, _ in touching]
        reached = reached.union(*(unknowns for _, unknowns in touching))
    return frozenset(found)


@lru_cache(maxsize=4096)
def along_direction(form: Expr) -> tuple[Expr, Fraction, Fraction]:
    """A linear form as direction · scale + shift. Parallel forms have the same direction."""
    shift, direction = form.as_coeff_Add()
    weights = direction.as_coefficients_dict()
    scale = weights[min(weights, key=default_sort_key)] or S.One
    return direction / scale, fraction(scale), fraction(shift)


def triangular(system: Iterable[Row], unknowns: Sequence[Expr]) -> dict[Expr, set[Row]]:
    """For each unknown, the rows that bound it in terms of those before it."""
    found, current = {}, set(system)
    for unknown in reversed(unknowns):
        found[unknown], current = current, _eliminate(current, unknown)
    return found


def range_of(unknown: Expr, system: Iterable[Row], values: Mapping[Expr, Fraction]) -> Interval:
    """The range of one unknown, when all the others in the system have values."""
    low = high = None
    for row in system:
        others = dict(row.coefficients)
        if weight := others.pop(unknown, 0):
            edge = -(row.constant + sum(c * values[t] for t, c in others.items())) / weight
            if weight > 0:
                low = max(low or (edge, row.strict), (edge, row.strict))
            else:
                high = min(high or (edge, not row.strict), (edge, not row.strict))
    return Interval(
        low[0] if low else None,
        high[0] if high else None,
        low[1] if low else True,
        not high[1] if high else True,
    )


@lru_cache(maxsize=4096)
def is_linear(form: Expr) -> bool:
    """Whether `form` is a rational combination of symbols and 1."""
    terms = form.as_coefficients_dict().items()
    return all(c.is_Rational and (t.is_Symbol or t is S.One) for t, c in terms)
