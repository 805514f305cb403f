"""Solves H(A, x) = 0 for A as a series in x, one term at a time, by Newton's method."""

from dataclasses import replace

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.polynomials import factored, normal, symbols_of
from asymptote.errors import Refusal
from asymptote.expansion.analysis import Expansion
from asymptote.expansion.atoms import LOG, FinitePart
from asymptote.expansion.series import Series, Term


class Reversion:
    """`start` must be a simple root of the leading coefficient of the equation."""

    def __init__(self, equation: Expansion, unknown: Symbol, start: Expr) -> None:
        self.equation, self.unknown = equation, unknown
        self.analysis = equation.analysis
        self.terms = [Term(S.Zero, start)]
        self.complete = False
        self.obstacle: Refusal | None = None

    def substituted(self, expansion: Expansion, after: Expr | None = None) -> Expansion:
        """The expansion with the terms found so far put in, without the orders up to `after`."""
        known = {self.unknown: Series(dict(self.terms))}
        region = self.analysis.region

        def make(depth: int) -> Series:
            series = expansion.at(depth)
            if not any(map(symbols_of, series.terms)):  # no split can come of it, and it is shorter
                series = replace(
                    series, terms={e: self._resolved(c) for e, c in series.terms.items()}
                )
            series = self.analysis.expander(known, depth).substituted(series)
            if after is None:
                return series
            later = {e: c for e, c in series.terms.items() if not region.at_most(e, after)}
            return Series(later, series.remainder)

        return Expansion(
            self.analysis, make, expansion.depth, patient=after is not None, exact=after is None
        )

    def _resolved(self, coefficient: Expr) -> Expr:
        waiting = [a for a in coefficient.atoms(FinitePart) if self.unknown in symbols_of(a)]
        return coefficient.xreplace({atom: self.analysis.resolve(atom) for atom in waiting})

    def extend(self) -> None:
        if self.obstacle is not None:
            raise self.obstacle
        try:
            self._extend()
        except Refusal as refusal:
            self.obstacle = refusal
            raise

    def _extend(self) -> None:
        lead = self.equation.term(0)
        assert lead is not None
        slope = sp.diff(lead.coefficient, self.unknown).xreplace({self.unknown: self.terms[0][1]})
        if slope.has(LOG) or self.analysis.region.is_zero(slope):
            raise Refusal("the leading balance is degenerate, so its corrections are not a series")
        residual = self.substituted(self.equation, normal(lead.exponent + self.terms[-1].exponent))
        found = residual.term(0)
        self.equation.depth = residual.depth
        if found is None:
            self.complete = True
        else:
            order = normal(found.exponent - lead.exponent)
            self.terms.append(Term(order, factored(-found.coefficient / slope)))

    def terms_of(self, quantity: Expansion, count: int) -> list[Term]:
        """The first terms of a series whose coefficients hold the unknown."""
        region = self.analysis.region
        while len(self.terms) < count and not self.complete:
            self.extend()
        for _ in range(5):
            expansion = self.substituted(quantity)
            found = [t for i in range(count) if (t := expansion.term(i)) is not None]
            generic = quantity.term(0)
            reach = normal(generic.exponent + self.terms[-1].exponent) if generic else S.Zero
            settled = len(found) == count and region.sign(normal(found[-1].exponent - reach)) <= 0
            if settled or self.complete or generic is None:
                return found
            self.extend()
        raise Refusal("its leading terms cancel on the solution, to more orders than are followed")
