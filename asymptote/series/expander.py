"""An expression to its series, given the series of the symbols that move."""

from collections.abc import Callable, Mapping

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import FinitePart, Positive
from asymptote.algebra.polynomials import symbols_of
from asymptote.parameters.domain import Domain
from asymptote.series import composition
from asymptote.series.arithmetic import Series, monomial
from asymptote.syntax.language import avg

TOTALS = (sp.Integral, sp.Sum, avg, FinitePart)
Known = Mapping[Symbol, Series]


class Expander(composition.Ring):
    """`total` expands the integrals, sums and averages that it meets."""

    def __init__(
        self,
        domain: Domain,
        depth: int,
        resolve: Callable[[Expr], Expr],
        known: Known,
        total: Callable[[Expr, "Expander"], Series],
    ) -> None:
        super().__init__(domain, depth, resolve)
        self.known, self.total = known, total
        self.memo: dict[Expr, Series] = dict(known)

    def varied(self, known: Known | None = None, depth: int | None = None) -> "Expander":
        known = self.known if known is None else known
        return Expander(self.domain, depth or self.depth, self.resolve, known, self.total)

    def within(self, domain: Domain) -> "Expander":
        return Expander(domain, self.depth, self.resolve, self.known, self.total)

    def moves(self, expr: Expr) -> bool:
        return not symbols_of(expr).isdisjoint(self.known)

    def of(self, expr: Expr) -> Series:
        if expr not in self.memo:
            self.memo[expr] = self._of(expr) if self.moves(expr) else monomial(expr)
        return self.memo[expr]

    def _of(self, expr: Expr) -> Series:
        if expr.is_Add:
            return self.add(map(self.of, expr.args))
        if expr.is_Mul:
            first, *others = [self.of(arg) for arg in expr.args if self.moves(arg)]
            for other in others:
                first = self.multiply(first, other)
            return first.scaled(sp.Mul(*[arg for arg in expr.args if not self.moves(arg)]))
        if expr.is_Pow:
            if self.moves(expr.exp):
                base = composition.log(self, self.of(expr.base))
                return composition.exp(self, self.multiply(self.of(expr.exp), base))
            return self.power(self.of(expr.base), expr.exp)
        if isinstance(expr, Positive):
            return self.of(expr.args[0])
        if isinstance(expr, TOTALS):
            return self.total(expr, self)
        return composition.call(self, expr)

    def substituted(self, series: Series) -> Series:
        """The series with the known symbols in its coefficients expanded too."""
        parts = [self.of(c).scaled(S.One, e) for e, c in series.terms.items()]
        total = self.add([*parts, Series({}, series.remainder, beyond=series.beyond)])
        return self.multiply(total, Series({S.Zero: S.One}, exponential=series.exponential))
