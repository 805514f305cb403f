"""Solves H(A, x) = 0 for A as a series in x, one term at a time, by Newton's method."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import LOG, FinitePart
from asymptote.algebra.polynomials import factored, normal, symbols_of
from asymptote.errors import Refusal
from asymptote.functions.derivatives import derivative
from asymptote.series.arithmetic import Series, Shallow, Term
from asymptote.series.expander import Expander
from asymptote.series.lazy import LazySeries, Source


class Reversion:
    """`start` must be a simple root of the leading coefficient of the equation.

    The equation is asked for only when a term beyond `start` is.
    """

    def __init__(
        self, source: Source, equation: Callable[[], LazySeries], unknown: Symbol, start: Expr
    ) -> None:
        self.source, self.equation, self.unknown = source, equation, unknown
        self.terms = [Term(S.Zero, start)]
        self.complete, self.depth = False, 0
        self.obstacle: Refusal | None = None

    def substituted(self, expansion: LazySeries, after: Expr | None = None) -> LazySeries:
        """The expansion with the terms found so far put in, without the orders up to `after`."""
        known = {self.unknown: Series(dict(self.terms))}
        domain = self.source.domain

        def make(depth: int) -> Series:
            series = self._deep_enough(expansion, self.source.expander(known, depth))
            if after is None:
                return series
            later = {e: c for e, c in series.terms.items() if not domain.at_most(e, after)}
            return Series(later, series.remainder)

        depth = max(expansion.depth, 0 if after is None else self.depth)
        return LazySeries(self.source, make, depth, patient=after is not None, exact=after is None)

    def _deep_enough(self, expansion: LazySeries, expander: Expander) -> Series:
        """The unknown may rise in far finer steps than the expansion, which then needs few."""
        while expansion.depth < expander.depth:
            with suppress(Shallow):
                found = self._put_in(expansion.series, expander)
                if {*found.remainder}.isdisjoint(expansion.series.remainder):
                    return found
            expansion.depth += 1
        return self._put_in(expansion.series, expander)

    def _put_in(self, series: Series, expander: Expander) -> Series:
        if not any(map(symbols_of, series.terms)):  # no split can come of it, and it is shorter
            series = replace(series, terms={e: self._resolved(c) for e, c in series.terms.items()})
        return expander.substituted(series)

    def _resolved(self, coefficient: Expr) -> Expr:
        waiting = [a for a in coefficient.atoms(FinitePart) if self.unknown in symbols_of(a)]
        return coefficient.xreplace({atom: self.source.resolve(atom) for atom in waiting})

    def extend(self) -> None:
        if self.obstacle is not None:
            raise self.obstacle
        try:
            self._extend()
        except Refusal as refusal:
            self.obstacle = refusal
            raise

    def _extend(self) -> None:
        equation = self.equation()
        lead = equation.term(0)
        assert lead is not None
        slope = derivative(lead.coefficient, self.unknown)
        slope = slope.xreplace({self.unknown: self.terms[0][1]})
        if slope.has(LOG) or self.source.domain.is_zero(slope):
            raise Refusal("the leading balance is degenerate, so its corrections are not a series")
        residual = self.substituted(equation, normal(lead.exponent + self.terms[-1].exponent))
        found = residual.term(0)
        self.depth = residual.depth
        if found is None:
            self.complete = True
        else:
            order = normal(found.exponent - lead.exponent)
            self.terms.append(Term(order, factored(-found.coefficient / slope)))

    def terms_of(self, quantity: LazySeries, count: int) -> list[Term]:
        """The first terms of a series whose coefficients hold the unknown."""
        domain = self.source.domain
        while len(self.terms) < count and not self.complete:
            self.extend()
        for _ in range(5):
            expansion = self.substituted(quantity)
            found = [t for i in range(count) if (t := expansion.term(i)) is not None]
            generic = quantity.term(0)
            reach = normal(generic.exponent + self.terms[-1].exponent) if generic else S.Zero
            settled = len(found) == count and domain.sign(normal(found[-1].exponent - reach)) <= 0
            if settled or self.complete or generic is None:
                return found
            self.extend()
        raise Refusal("its leading terms cancel on the solution, to more orders than are followed")
