"""A degree distribution: a weight on a range, or a table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.errors import InputError
from asymptote.parameters.assumptions import substitute
from asymptote.syntax.functions import DEGREE
from asymptote.syntax.text_printer import text

Table = tuple[tuple[Expr, Expr], ...]


@dataclass(frozen=True)
class Degrees:
    """P(k) ∝ weight for low ≤ k ≤ high, on the integers or in the continuum.

    A `table` of degrees and their shares takes the place of the weight.
    """

    weight: Expr
    low: Expr
    high: Expr = sp.oo
    integer: bool = False
    table: Table = ()

    @staticmethod
    def tabled(rows: Iterable[tuple[object, object]]) -> "Degrees":
        table = tuple((S(k), S(share)) for k, share in rows)
        numbers = [k for k, _ in table if k.is_number] or [table[0][0]]
        return Degrees(S.One, min(numbers), max(numbers), table=table)

    def total(self, summand: Expr) -> Expr:
        """Σ or ∫ of weight · summand, not normalised."""
        if self.table:
            return _tabled_total(self.table, summand)
        if self.low == self.high:
            return substitute(summand, {DEGREE: self.low})
        operator = sp.Sum if self.integer else sp.Integral
        return operator(self.weight * summand, (DEGREE, self.low, self.high))

    def average(self, summand: Expr) -> Expr:
        return self.total(summand) / self.total(S.One)

    def substituted(self, values: Mapping[Symbol, Expr]) -> "Degrees":
        if self.table:
            rows = ((substitute(k, values), substitute(p, values)) for k, p in self.table)
            return Degrees.tabled(rows)
        weight, low, high = (substitute(e, values) for e in (self.weight, self.low, self.high))
        for key, end in (("min", low), ("max", high)):
            if self.integer and end.is_number and end.is_finite and not end.is_Integer:
                raise InputError(f"the degrees are integers, but their {key} is {text(end)}")
        if (high - low).is_negative:
            raise InputError(f"the degrees' min, {text(low)}, is above their max, {text(high)}")
        if low.is_negative:
            raise InputError(f"the degrees' min, {text(low)}, is negative")
        return Degrees(weight, low, high, self.integer)


@lru_cache(maxsize=256)
def _tabled_total(table: Table, summand: Expr) -> Expr:
    own = [s for s in summand.free_symbols if s.name == DEGREE.name]
    return sp.Add(*[p * substitute(summand, dict.fromkeys(own, k)) for k, p in table if p != 0])


SAMPLE_DEGREES = Degrees(1 / (DEGREE + 7), S(2), S(6), integer=True)
