"""Series in x → 0 with symbolic exponents, and their arithmetic.

    e^exponential · (Σ c_e x^e + O(x^r₁) + O(x^r₂) + …)

A coefficient may hold L = ln(1/x), and O(x^r) allows for powers of L. One that is no sum of
powers of L is resolved into a series in 1/L, which ends in a `Rest`. The remainder is a set
because symbolic exponents need not be ordered; they are ordered only when a leading term is
asked for, and that is where regimes come from.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from sympy import Add, Expr, Mul, S, log

from asymptote.algebra.placeholders import LOG, FinitePart, Rest
from asymptote.algebra.polynomials import distribute, normal, summands, symbols_of
from asymptote.errors import Refusal
from asymptote.parameters.domain import Domain
from asymptote.parameters.kinks import settle_squares
from asymptote.parameters.powers import power


class Shallow(Exception):
    """The term asked for is hidden in the remainder; expand further and ask again."""


class Term(NamedTuple):
    exponent: Expr
    coefficient: Expr


@lru_cache(maxsize=16384)
def _sum(first: Expr, second: Expr) -> Expr:
    """Of two exponents."""
    return normal(first + second)


@dataclass(frozen=True, eq=False)
class Series:
    """`exponential` holds the terms of an exponent that diverges faster than L.

    `beyond` says that something smaller than every power has been left out.
    """

    terms: Mapping[Expr, Expr]
    remainder: tuple[Expr, ...] = ()
    exponential: Mapping[Expr, Expr] = field(default_factory=dict)
    beyond: bool = False

    @property
    def is_zero(self) -> bool:
        return not (self.terms or self.remainder or self.beyond)

    def scaled(self, coefficient: Expr, shift: Expr = S.Zero) -> "Series":
        """The series times coefficient · x^shift."""
        if coefficient == 0:
            return Series({})
        terms = {_sum(e, shift): distribute(c, coefficient) for e, c in self.terms.items()}
        remainder = tuple(_sum(r, shift) for r in self.remainder)
        return Series(terms, remainder, self.exponential, self.beyond)


def monomial(coefficient: Expr, exponent: Expr = S.Zero) -> Series:
    return Series({normal(S(exponent)): S(coefficient)} if coefficient != 0 else {})


def _collected(pairs: Iterable[tuple[Expr, Expr]]) -> dict[Expr, Expr]:
    groups: dict[Expr, list[Expr]] = {}
    for exponent, coefficient in pairs:
        groups.setdefault(exponent, []).append(coefficient)
    totals = ((e, group[0] if len(group) == 1 else Add(*group)) for e, group in groups.items())
    return {e: total for e, total in totals if total is not S.Zero}


class Arithmetic:
    """Operations on series in one domain. A function is expanded to `depth` Taylor terms."""

    def __init__(self, domain: Domain, depth: int, resolve: Callable[[Expr], Expr]) -> None:
        self.domain, self.depth, self.resolve = domain, depth, resolve

    def lows(self, series: Series) -> tuple[Expr, ...]:
        """Exponents of which the least is a lower bound on the order of the series."""
        return self.domain.minimal([*series.terms, *series.remainder])

    def _is_hidden(self, exponent: Expr, remainder: tuple[Expr, ...]) -> bool:
        return any(self.domain.at_most(r, exponent) for r in remainder)

    def add(self, parts: Iterable[Series]) -> Series:
        parts = [p for p in parts if not p.is_zero]
        beyond = any(p.beyond for p in parts)
        if any(p.exponential for p in parts):
            top = parts[0]
            for part in parts[1:]:
                top = part if self.compare_growth(part, top) > 0 else top
            largest = [p for p in parts if self.compare_growth(p, top) == 0]
            parts, beyond = largest, any(p.beyond for p in largest) or len(largest) < len(parts)
        remainder = self.domain.minimal(r for p in parts for r in p.remainder)
        pairs = [t for p in parts for t in p.terms.items() if not self._is_hidden(t[0], remainder)]
        return Series(_collected(pairs), remainder, parts[0].exponential if parts else {}, beyond)

    def compare_growth(self, first: Series, second: Series) -> int:
        if first.exponential == second.exponential:
            return 0
        gap = _collected(
            [*first.exponential.items(), *((e, -c) for e, c in second.exponential.items())]
        )
        lead = next(self.ordered(Series(gap)), None)
        return 0 if lead is None else self.domain.sign(top_in_log(lead.coefficient)[1])

    def is_negligible(self, series: Series) -> bool:
        """Whether the series is smaller than every power of x."""
        trend = self.compare_growth(series, Series({}))
        return trend < 0 or (trend == 0 and not series.terms and not series.remainder)

    def multiply(self, a: Series, b: Series, limit: tuple[Expr, ...] = ()) -> Series:
        if a.is_zero or b.is_zero:
            return Series({})
        orders = [(r, e) for r in a.remainder for e in self.lows(b)]
        orders += [(r, e) for r in b.remainder for e in self.lows(a)]
        remainder = self.domain.minimal([*limit, *(_sum(r, e) for r, e in orders)])
        pairs = [
            (exponent, distribute(first, second))
            for e, first in a.terms.items()
            for f, second in b.terms.items()
            if not self._is_hidden(exponent := _sum(e, f), remainder)
        ]
        exponential = _collected([*a.exponential.items(), *b.exponential.items()])
        return Series(_collected(pairs), remainder, exponential, a.beyond or b.beyond)

    def compose(self, coefficient: Callable[[int], Expr], small: Series) -> Series:
        """Σ coefficient(n) · small^n, for a series that tends to zero."""
        if small.exponential:
            first = next((n for n in range(12) if coefficient(n) != 0), 0)
            lead = self.power(small, S(first)).scaled(coefficient(first))
            return Series(lead.terms, lead.remainder, lead.exponential, True)
        limit = tuple(normal((self.depth + 1) * e) for e in self.lows(small))
        limit = self.domain.minimal([*limit, *small.remainder])
        parts = [monomial(coefficient(0)), Series({}, limit, beyond=small.beyond)]
        raised = small
        for n in range(1, self.depth + 1):
            raised = raised if n == 1 else self.multiply(raised, small, limit)
            if not raised.terms:
                break
            parts.append(raised.scaled(coefficient(n)))
        return self.add(parts)

    def ordered(self, series: Series, patient: bool = True, exact: bool = True) -> Iterator[Term]:
        """The terms that do not vanish, from the largest down; `Shallow` at the remainder.

        Looking past a term that cancels can split the regime without end. Unless `patient`,
        such a term after the first is given, with its coefficient of zero. If `exact`, the
        parameters at which the first coefficient vanishes are split off.
        """
        pending, started = dict(series.terms), False
        while pending:
            lowest = self.domain.minimal(pending)
            idle = [e for e in lowest if len(lowest) > 1 and self._is_idle(pending[e])]
            if idle:
                del pending[idle[0]]
                continue
            hidden = series.remainder and not any(self._is_clear(e, series) for e in lowest)
            if hidden and (len(lowest) == 1 or self.depth < 4):
                raise Shallow
            exponent = self.domain.least(lowest)
            if not self._is_clear(exponent, series):
                raise Shallow
            tied = [e for e in pending if not self.domain.below(exponent, e)]
            tied = [e for e in tied if e is exponent or self.domain.sign(normal(e - exponent)) == 0]
            coefficient = self.resolve(Add(*[pending.pop(e) for e in tied]))
            if not self._vanishes(coefficient):
                if exact and not started:
                    self.domain.require_nonzero(coefficient)
                started = True
                yield Term(exponent, coefficient)
            elif started and not patient and symbols_of(exponent):
                rivals = self.domain.minimal([*pending, *series.remainder])
                if len(rivals) > 1:
                    yield Term(exponent, S.Zero)
        if series.remainder:
            raise Shallow

    def _vanishes(self, coefficient: Expr) -> bool:
        """The highest power of L is tried first, since no integral stands before it as a rule."""
        parts = powers_of_log(coefficient) or {}
        if len(parts) > 1 and not self.domain.is_zero(parts[max(parts)]):
            return False
        return self.domain.is_zero(coefficient)

    def _is_clear(self, exponent: Expr, series: Series) -> bool:
        return all(self.domain.below(exponent, r) for r in series.remainder)

    def _is_idle(self, coefficient: Expr) -> bool:
        return not coefficient.has(FinitePart) and self.domain.is_zero(coefficient)

    def factor_out(self, series: Series) -> tuple[Term, Series]:
        """The leading term, and u such that the series is e^exponential · leading · (1 + u)."""
        lead = next(self.ordered(series), None)
        if lead is None:
            raise Refusal("a quantity that is divided by vanishes to every order")
        later = {e: c for e, c in series.terms.items() if self.domain.below(lead.exponent, e)}
        rest = Series(later, series.remainder, beyond=series.beyond)
        return lead, rest.scaled(1 / lead.coefficient, -lead.exponent)

    def power(self, series: Series, exponent: Expr) -> Series:
        if exponent.is_Integer and 0 <= exponent < 5:
            result = monomial(S.One)
            for _ in range(exponent):
                result = self.multiply(result, series)
            return result
        if series.is_zero and self.domain.sign(exponent) > 0:
            return series
        lead, rest = self.factor_out(series)
        if not exponent.is_Integer:
            settle_squares(lead.coefficient, self.domain)
        binomials = [S.One]
        for n in range(self.depth):
            binomials.append(distribute(binomials[-1], (exponent - n) / (n + 1)))
        result = self.compose(binomials.__getitem__, rest).scaled(
            power(lead.coefficient, exponent, self.domain), normal(lead.exponent * exponent)
        )
        exponential = {e: distribute(c, exponent) for e, c in series.exponential.items()}
        return Series(result.terms, result.remainder, exponential, result.beyond)

    def parts(self, series: Series) -> tuple[dict[Expr, Expr], Expr, Series]:
        """The terms that diverge, the term of order one, and the part that tends to zero."""
        if series.exponential:
            if not self.is_negligible(series):
                raise Refusal("the argument of a function grows faster than every power")
            return {}, S.Zero, series
        if not self._is_clear(S.Zero, series):
            raise Shallow
        groups: dict[int, dict[Expr, Expr]] = {-1: {}, 0: {}, 1: {}}
        for exponent, coefficient in series.terms.items():
            if not self.domain.below(S.Zero, exponent):
                coefficient = self.resolve(coefficient)
                if self.domain.is_zero(coefficient):
                    continue
            groups[self.domain.sign(exponent)][exponent] = coefficient
        small = Series(groups[1], series.remainder, beyond=series.beyond)
        return groups[-1], Add(*groups[0].values()), small


def powers_of_log(coefficient: Expr) -> dict[Any, Expr] | None:
    """The coefficient as a sum of rational powers of L, which ln L and a `Rest` may multiply."""
    if LOG not in symbols_of(coefficient):
        return {0: coefficient}
    found: dict[Any, list[Expr]] = {}
    for term in summands(coefficient):
        degree, rest = S.Zero, []
        for factor in Mul.make_args(term):
            base, exponent = factor.as_base_exp()
            is_slow = isinstance(base, Rest) or base == log(LOG)
            if base == LOG and exponent.is_Rational:
                degree += exponent
            elif LOG not in symbols_of(factor) or (
                is_slow and exponent.is_Integer and exponent > 0
            ):
                rest.append(factor)
            else:
                return None
        found.setdefault(int(degree) if degree.is_Integer else degree, []).append(Mul(*rest))
    return {degree: Add(*terms) for degree, terms in found.items()}


def in_log(coefficient: Expr) -> dict[Any, Expr]:
    if (parts := powers_of_log(coefficient)) is None:
        raise Refusal("a logarithm enters the expansion other than through its powers")
    return parts


def top_in_log(coefficient: Expr) -> tuple[Any, Expr]:
    """The highest power of L in a coefficient, and what multiplies it."""
    parts = in_log(coefficient)
    top = max((n for n in parts if len(parts) == 1 or normal(parts[n]) != 0), default=0)
    if LOG in symbols_of(part := parts.get(top, S.Zero)):
        raise Refusal("the leading term is no power of the logarithm, but holds its logarithm")
    return top, part
