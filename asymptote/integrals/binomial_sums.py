"""A sum over whole degrees k of a binomial average, as cascades and bootstrap percolation have it.

By Newton's formula, for any response F,

    Σₙ C(N, n) qⁿ (1 − q)^(N−n) F(n) = Σⱼ C(N, j) qʲ Σ_{n≤j} (−1)^(j−n) C(j, n) F(n).

A limit such as ⌊φk⌋ + 1 is a step in F, so each n is reached by a range of degrees. The sum over k
is taken term by term. That is right if the weight falls faster than every power, or if the
least n grows in proportion to k, so that the hubs add less than any power of q.
"""

import math
from dataclasses import dataclass, replace
from itertools import count

import sympy as sp
from sympy import Add, Expr, Mul, S, Symbol

from asymptote.algebra.placeholders import FinitePart, unwrapped
from asymptote.algebra.polynomials import merge_powers, normal, separate, symbols_of
from asymptote.errors import Refusal
from asymptote.functions.gamma import binomial
from asymptote.parameters.assumptions import substitute
from asymptote.series.arithmetic import Series
from asymptote.series.ends import INFINITY, at_end
from asymptote.series.expander import Expander
from asymptote.syntax.inner_integrals import inner_totals
from asymptote.syntax.language import unpacked
from asymptote.syntax.text_printer import text

_MOST_DEGREES = 400  # that are written out
_BOUNDED = sp.erf, sp.erfc, sp.tanh, sp.atan, sp.Min, sp.Max, sp.Abs


def _slope(limit: Expr, k: Symbol) -> Expr | None:
    """Of a limit that is linear in k, with numbers for coefficients, but for a `floor`."""
    line = limit.replace(sp.floor, lambda x: x)
    is_plain = symbols_of(line) <= {k} and len(limit.atoms(sp.floor)) < 2
    return line.diff(k) if is_plain and line.diff(k).is_Rational else None


def _is_tame(response: Expr, n: Symbol) -> bool:
    """Whether it is seen to grow no faster than a power of n."""
    if n not in symbols_of(response) or response == n:
        return True
    if response.is_Pow:
        return (
            bool(response.exp.is_positive)
            and response.exp.is_Rational
            and _is_tame(response.base, n)
        )
    is_plain = response.is_Add or response.is_Mul or isinstance(response, _BOUNDED)
    return is_plain and all(_is_tame(part, n) for part in response.args)


@dataclass(frozen=True)
class BinomialSum:
    """Σₖ weight · Σₙ C(size, n) chanceⁿ (1 − chance)^(size − n) · response."""

    total: Expr
    inner: Expr
    weight: Expr
    size: Expr
    chance: Expr
    response: Expr

    @staticmethod
    def of(total: Expr) -> "BinomialSum | None":
        body, k, first, _ = unpacked(total)
        inner, *others = inner_totals(body, k) or [None]
        if not (isinstance(total, sp.Sum) and isinstance(inner, sp.Sum)) or others:
            return None
        summand, n, low, high = unpacked(inner)
        parts = Mul.make_args(summand)
        ways = next((f for f in parts if isinstance(f, binomial) and f.args[1] == n), None)
        chance = next((f.base for f in parts if f.is_Pow and f.exp == n), None)
        if ways is None or chance is None or inner not in Mul.make_args(body):
            return None
        size = ways.args[0]
        miss = next((f for f in parts if f.is_Pow and f.exp == size - n), None)
        if miss is None or normal(chance + miss.base) != 1 or chance.has(k, n):
            return None
        response = Mul(*[f for f in parts if f not in (ways, miss, chance**n)])
        if not ((size - k).is_Integer and first.is_Integer and _is_tame(response, n)):
            return None
        for limit in (low, high):
            if (slope := _slope(limit, k)) is None or not 0 <= slope <= 1:
                raise Refusal(
                    f"the limit {text(unwrapped(limit))} of an inner sum must rise evenly "
                    f"with {k}, by numbers; give its parameters values"
                )
        return BinomialSum(total, inner, body / inner, size, chance, response)

    def _degrees(self, n: int, j: int) -> tuple[int, Expr]:
        """The first and the last k at which the inner sum holds n, and has j to choose from."""
        (_, k, first, last), (_, _, low, high) = unpacked(self.total), unpacked(self.inner)
        first = max(int(first), int(j + k - self.size))
        if (_slope(low, k) == 0 and low > n) or (_slope(high, k) == 0 and high < n):
            return first, S(first - 1)
        reached = next(i for i in count(first) if high.xreplace({k: S(i)}) >= n)
        has_step = reached > first or _slope(low, k) != 0
        if has_step and not (last.is_Integer or last is S.Infinity):
            raise Refusal(f"the steps of an inner sum depend on {text(last)}; give it a value")
        if _slope(low, k) != 0:
            beyond = next(i for i in count(reached) if low.xreplace({k: S(i)}) > n)
            last = min(last, S(beyond - 1))
        return reached, last

    def _over_degrees(self, summand: Expr, first: int, last: Expr) -> Expr:
        k = unpacked(self.total)[1]
        if last.is_Integer and last - first < _MOST_DEGREES:
            return Add(*[substitute(summand, {k: S(i)}) for i in range(first, last + 1)])
        free, core = separate(merge_powers(summand), {k})
        return free * FinitePart(core, k, S(first), last, S.One)

    def coefficient(self, j: int) -> Expr:
        """Of chanceʲ."""
        n = unpacked(self.inner)[1]
        ways = Mul(*[self.size - i for i in range(j)]) / math.factorial(j)
        terms = [
            (-1) ** (j - i)
            * math.comb(j, i)
            * self._over_degrees(self.weight * ways * own, *self._degrees(i, j))
            for i in range(j + 1)
            if (own := substitute(self.response, {n: S(i)})) != 0
        ]
        return Add(*terms)

    def check_tail(self, expander: Expander) -> None:
        (_, k, _, last), (_, _, low, _) = unpacked(self.total), unpacked(self.inner)
        if last is not S.Infinity:
            return
        local, weight = at_end(expander, self.weight, k, INFINITY, 1)
        trend = local.compare_growth(weight, Series({}))
        if trend > 0 or (trend == 0 and _slope(low, k) == 0):
            raise Refusal(
                "the hubs of a heavy tail are not expanded under a binomial sum with a general "
                "response; give the degrees a cut-off"
            )

    def series(self, expander: Expander) -> Series:
        """Where the chance tends to zero, and nothing else in the inner sum moves."""
        chance, k = expander.of(self.chance), unpacked(self.total)[1]
        large, constant, small = expander.parts(chance)
        free, weight = separate(self.weight, {k})
        if large or constant != 0 or expander.moves(self.response) or expander.moves(weight):
            raise Refusal(
                "a binomial sum with a general response is expanded only where its probability "
                "tends to zero"
            )
        own = replace(self, weight=weight)
        return expander.multiply(expander.of(free), expander.compose(own.coefficient, small))
