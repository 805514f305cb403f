"""A coefficient that is no sum of powers of L = ln(1/x), as its series in 1/L.

A weight such as 1/ln²k is 1/(L + ln y)² at the hubs, and that may be expanded at fixed y. But
1/(1 + yL) may not, since it changes its form at y ~ 1/L. A variable or an amplitude that has
such a scale leaves the coefficient as it is.
"""

from collections.abc import Callable

import sympy as sp
from sympy import Add, Expr, S, Symbol

from asymptote.algebra.placeholders import LOG, TINY, FinitePart, Rest
from asymptote.algebra.polynomials import distribute, factors, normal, product, symbols_of
from asymptote.errors import Refusal
from asymptote.integrals.scales import check_regular, next_crossing
from asymptote.series.arithmetic import in_log, monomial, powers_of_log
from asymptote.series.ends import INFINITY, ORIGIN, deepening
from asymptote.series.expander import Expander


class Logarithms:
    """`evaluated` gives the finite parts in a coefficient their values."""

    def __init__(self, expander: Expander, evaluated: Callable[[Expr], Expr]) -> None:
        self.expander, self.evaluated = expander, evaluated
        self.found: dict[Expr, Expr] = {}
        self.rests = 0

    def resolved(self, coefficient: Expr) -> Expr:
        if coefficient not in self.found:
            slow = [part for part in coefficient.atoms(FinitePart) if LOG in symbols_of(part)]
            value = self.evaluated(coefficient.xreplace({p: self._integral(p) for p in slow}))
            self.found[coefficient] = _cut(self._function(value))
        return self.found[coefficient]

    def _integral(self, part: Expr) -> Expr:
        body, y, low, high, _ = part.args
        return self._series(part) if self._is_uniform(body, y, low, high) else part

    def _function(self, value: Expr) -> Expr:
        if powers_of_log(value) is not None:
            return value
        if powers_of_log(normal(value)) is not None:
            return normal(value)
        if self.expander.domain.is_zero(value):
            return S.Zero
        variables = [s for s in symbols_of(value) - {LOG, TINY} if s.is_positive]
        is_uniform = all(self._is_uniform(value, y, S.Zero, S.Infinity) for y in variables)
        return self._series(value) if is_uniform else value

    def _in_inverse(self, expr: Expr) -> tuple[Expander, Expr]:
        ell = sp.Dummy(positive=True)
        return self.expander.varied({ell: monomial(S.One, -S.One)}), expr.xreplace({LOG: ell})

    def _is_uniform(self, expr: Expr, y: Symbol, low: Expr, high: Expr) -> bool:
        local, expr = self._in_inverse(expr.xreplace(dict.fromkeys(expr.atoms(Rest), S.One)))
        ends = [
            end for end, is_open in ((ORIGIN, low == 0), (INFINITY, high.is_infinite)) if is_open
        ]
        try:
            check_regular(local, expr, y, low, high, False)
            return all(next_crossing(local, expr, y, y, end) is None for end in ends)
        except Refusal:
            return False

    def _series(self, value: Expr) -> Expr:
        local, value = self._in_inverse(value)
        series = deepening(lambda depth: local.varied(depth=depth).of(value), local.depth)
        if series.exponential or not all(e.is_Rational for e in [*series.terms, *series.remainder]):
            raise Refusal(
                "a logarithm enters the expansion other than through fixed powers; "
                "give its exponent a value"
            )
        terms = {e: local.resolve(c).xreplace({LOG: sp.log(LOG)}) for e, c in series.terms.items()}
        last = [max(terms, default=0) + local.depth] if series.beyond else []
        self.rests += 1
        orders = [*series.remainder, *last]
        rest = Rest(self.rests, LOG) / LOG ** min(orders) if orders else S.Zero
        # An amplitude may be a power of L, so the rest keeps the power of it that the terms have.
        parts = factors(terms[min(terms)])[1] if terms else {}
        shape = product({b: e for b, e in parts.items() if b.is_Symbol and b.is_positive})
        return Add(*[distribute(c, LOG**-e) for e, c in terms.items()], shape * rest)


def _cut(value: Expr) -> Expr:
    """Without the terms that a `Rest` hides."""
    if not value.has(Rest) or powers_of_log(value) is None:
        return value
    parts = in_log(value)
    last = max(n for n, c in parts.items() if c.has(Rest))
    return Add(*[distribute(c, LOG**n) for n, c in parts.items() if n >= last])
