"""A degree distribution: a weight on a range, or a table. There may be several degrees."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp
from sympy import Add, Dummy, Expr, Mul, S, Symbol

from asymptote.errors import AsymptoteError, InputError
from asymptote.parameters.assumptions import substitute
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.text_printer import text

Table = tuple[tuple[Expr, Expr], ...]
_FEW = 8  # values of a degree, over which a mixed average is written out


@dataclass(frozen=True)
class Degrees:
    """P(k) ∝ weight for low ≤ k ≤ high, on the integers or in the continuum.

    A `table` of degrees and their shares takes the place of the weight. The `others` are further
    degrees of a node, each independent of the rest.
    """

    weight: Expr
    low: Expr
    high: Expr = sp.oo
    integer: bool = False
    table: Table = ()
    variable: Symbol = DEGREE
    others: tuple["Degrees", ...] = ()

    @staticmethod
    def tabled(rows: Iterable[tuple[object, object]]) -> "Degrees":
        table = tuple((S(k), S(share)) for k, share in rows)
        numbers = [k for k, _ in table if k.is_number] or [table[0][0]]
        return Degrees(S.One, min(numbers), max(numbers), table=table)

    @property
    def each(self) -> tuple["Degrees", ...]:
        return (replace(self, others=()), *self.others) if self.others else (self,)

    @property
    def formulas(self) -> list[Expr]:
        return [f for own in self.each for f in (own.weight, own.low, own.high)]

    @property
    def rows(self) -> Table:
        """The table, or the one degree of a regular network. Otherwise there are none."""
        return self.table or (((self.low, S.One),) if self.low == self.high else ())

    @property
    def is_whole(self) -> bool:
        return all(k.is_Integer for k, _ in self.table) if self.table else self.integer

    def beyond_least(self, steps: int, control: Symbol) -> Expr:
        """A degree to test a class at, whatever the control is."""
        low, high = (S.One if self.low.has(control) else self.low), self.high
        return low + steps if high.has(control) else sp.Min(low + steps, high)

    def total(self, summand: Expr) -> Expr:
        """Σ or ∫ of weight · summand over the first degree, not normalised."""
        if self.table:
            return _tabled_total(self.table, summand)
        if self.low == self.high:
            return substitute(summand, {self.variable: self.low})
        k = self.variable
        if self.integer and self.low == 0 and (isolated := _by_limit(summand, k)) is not None:
            first = substitute(self.weight, {k: S.Zero}) * isolated
            return first + sp.Sum(self.weight * summand, (k, 1, self.high))
        operator = sp.Sum if self.integer else sp.Integral
        return operator(self.weight * summand, (k, self.low, self.high))

    def average(self, summand: Expr) -> Expr:
        """Where degrees mix in one factor, the totals are nested, with the first innermost."""
        if not self.others:
            return self.total(summand) / self.total(S.One)
        held = self._held(summand)
        if len(held) < 2:
            return held[0].average(summand) if held else summand
        if summand.is_Add:
            return Add(*map(self.average, summand.args))
        parts = Mul.make_args(summand)
        if all(len(self._held(part)) < 2 for part in parts):
            free = [part for part in parts if not self._held(part)]
            own = [d.average(Mul(*[p for p in parts if d in self._held(p)])) for d in held]
            return Mul(*free, *own)
        for d in held:
            if d.integer and (d.high - d.low).is_Integer and d.high - d.low < _FEW:
                places = [{d.variable: d.low + n} for n in range(d.high - d.low + 1)]
                weights = [substitute(d.weight, place) for place in places]
                means = [self.average(substitute(summand, place)) for place in places]
                return Add(*map(Mul, weights, means)) / Add(*weights)
        if summand.is_polynomial(*(d.variable for d in held)):
            return self.average(sp.expand(summand, power_exp=False))
        for d in held:
            summand = d.total(summand)
        return summand / Mul(*[d.total(S.One) for d in held])

    def _held(self, expr: Expr) -> list["Degrees"]:
        return [own for own in self.each if own.variable in expr.free_symbols]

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
        others = tuple(other.substituted(values) for other in self.others)
        return replace(self, weight=weight, low=low, high=high, others=others)


def with_degrees(expr: Expr, degrees: Degrees | None) -> Expr:
    """`expr` with each average written as a ratio of integrals or of sums."""
    if not expr.has(avg):
        return expr
    if degrees is None:
        raise InputError("the model has no [degrees], so its averages have no numerical value")
    return expr.replace(lambda e: isinstance(e, avg), lambda e: degrees.average(e.args[0]))


def _by_limit(summand: Expr, k: Symbol) -> Expr | None:
    """Its value for an isolated node, if that holds 0 ln 0, as an entropy does. That is 0."""
    zero = {k: S.Zero}
    with suppress(AsymptoteError):
        logs = {x: Dummy() for x in summand.atoms(sp.log) if substitute(x.args[0], zero) == 0}
        if logs and (named := summand.xreplace(logs)).is_polynomial(*logs.values()):
            value = substitute(named, zero)
            return None if value.has(S.NaN, S.ComplexInfinity, *logs.values()) else value
    return None


@lru_cache(maxsize=256)
def _tabled_total(table: Table, summand: Expr) -> Expr:
    k = next((s for s in summand.free_symbols if s.name == DEGREE.name), DEGREE)

    def at(degree: Expr) -> Expr:
        limit = _by_limit(summand, k) if degree == 0 else None
        return substitute(summand, {k: degree}) if limit is None else limit

    return sp.Add(*[p * at(degree) for degree, p in table if p != 0])


SAMPLE_DEGREES = Degrees(1 / (DEGREE + 7), S(2), S(6), integer=True)
