"""Everything that is expanded within one domain, with a record of how."""

from collections.abc import Callable, Set

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import TINY, FinitePart, positive, unwrapped
from asymptote.algebra.polynomials import merge_powers, symbols_of
from asymptote.errors import Refusal
from asymptote.integrals.finite_parts import Evaluation, FiniteParts
from asymptote.integrals.ranges import expand_total
from asymptote.integrals.regions import RegionPart
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain
from asymptote.parameters.kinks import smoothed
from asymptote.series.arithmetic import Series
from asymptote.series.ends import INFINITY, divergent_part, open_ends
from asymptote.series.expander import Expander, Known
from asymptote.series.lazy import LazySeries
from asymptote.syntax.functions import avg, unpacked
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.text_printer import text


class Divergence(Refusal):
    """An integral or a sum is infinite."""


class Integrator:
    """`moment` may give a value to each average that an expansion ends in."""

    def __init__(
        self, domain: Domain, terms: int = 1, moment: Callable[[Expr], Expr] | None = None
    ) -> None:
        self.domain, self.moment = domain, moment
        self.deepest = 10 + 3 * terms
        self.finite_parts = FiniteParts(self.expander({}, 1))
        self.evaluations: dict[Expr, Evaluation] = {}
        self.regions: dict[tuple[Expr, frozenset[Symbol]], tuple[Series, list[RegionPart]]] = {}

    def expander(self, known: Known, depth: int) -> Expander:
        return Expander(self.domain, depth, self.resolve, known, self.total)

    def total(self, expr: Expr, expander: Expander) -> Series:
        series = expand_total(expr, expander, self._record)
        if self.moment is None:
            return series
        terms = {
            e: c.xreplace({mean: self.moment(mean) for mean in c.atoms(avg)})
            for e, c in series.terms.items()
        }
        kept = {e: c for e, c in terms.items() if c != 0}
        return Series(kept, series.remainder, series.exponential, series.beyond)

    def _record(
        self, expr: Expr, expander: Expander, series: Series, parts: list[RegionPart]
    ) -> None:
        self.regions[expr, frozenset(expander.known)] = series, parts

    def resolve(self, coefficient: Expr) -> Expr:
        """The coefficient with its finite parts evaluated."""
        if isinstance(coefficient, FinitePart):
            if coefficient not in self.evaluations:
                body, *rest = coefficient.args
                self.evaluations[coefficient] = self.finite_parts.evaluate(
                    self.resolve(body), *rest
                )
            found = self.evaluations[coefficient]
            return found.factor * found.value
        if not coefficient.has(FinitePart):
            return coefficient
        return coefficient.func(*map(self.resolve, coefficient.args))

    def prepared(self, expr: Expr, moving: Set[Symbol]) -> Expr:
        """`expr` with each integral shown to converge, and evaluated if nothing in it moves."""
        return self._prepared(smoothed(expr, self.domain), moving)

    def _prepared(self, expr: Expr, moving: Set[Symbol]) -> Expr:
        if not expr.has(sp.Integral, sp.Sum) or isinstance(expr, Implicit):
            return expr
        if not isinstance(expr, sp.Integral | sp.Sum):
            return expr.func(*[self._prepared(arg, moving) for arg in expr.args])
        body, variable, low, high = unpacked(expr)
        discrete, y = isinstance(expr, sp.Sum), positive(variable)
        small = dict.fromkeys(moving, TINY)
        if low.is_infinite or self.domain.signs(low) == {-1}:
            for side, limit in (-1, -low), (1, high):
                mirrored = substitute(body, {variable: side * y})
                self._check(mirrored, small, y, S.One, limit, discrete)
            return expr
        body = merge_powers(self._prepared(substitute(body, {variable: y}), moving))
        self._check(body, small, y, low, high, discrete)
        ordered = -1 not in self.domain.signs(low) and -1 not in self.domain.signs(high - low)
        if symbols_of(expr).isdisjoint(moving) and ordered:
            return self.resolve(FinitePart(body, y, low, high, S(int(discrete))))
        return expr.func(body, (y, low, high))

    def _check(
        self,
        body: Expr,
        small: dict[Symbol, Expr],
        y: Symbol,
        low: Expr,
        high: Expr,
        discrete: bool,
    ) -> None:
        for end in open_ends(low, high, discrete):
            dropped = divergent_part(self.finite_parts.expander, substitute(body, small), y, end)
            if dropped != 0:
                where = f"large {y}" if end == INFINITY else f"{y} = 0"
                raise Divergence(
                    f"the {'sum' if discrete else 'integral'} of {text(unwrapped(body))} "
                    f"diverges at {where}"
                )

    def expansion(self, expr: Expr, known: Known, depth: int = 2) -> LazySeries:
        return LazySeries(self, lambda d: self.expander(known, d).of(expr), depth)
