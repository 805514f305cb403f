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
from asymptote.integrals.singularities import pole_forms, vanishing_limits, zeros_inside
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain
from asymptote.parameters.kinks import smoothed
from asymptote.series.arithmetic import Series
from asymptote.series.ends import INFINITY, ORIGIN, diverges, open_ends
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
            for side, near, far in (-1, -high, -low), (1, low, high):
                start = near if self.domain.signs(near) == {1} else S.Zero
                if 1 in self.domain.signs(far):
                    mirrored = substitute(body, {variable: side * y})
                    self._check(mirrored, small, y, start, far, discrete)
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
        """At the open ends, and at the poles that do not move; `check_regular` has the rest."""
        domain, expander = self.domain, self.finite_parts.expander
        held = substitute(body, small)

        def divergence(where: str) -> Divergence:
            kind = "sum" if discrete else "integral"
            return Divergence(f"the {kind} of {text(unwrapped(body))} diverges at {where}")

        for end in open_ends(low, high, discrete):
            if diverges(expander, held, y, end):
                raise divergence(f"large {y}" if end == INFINITY else f"{y} = 0")
        low, high = substitute(low, small), substitute(high, small)
        for form in pole_forms(body, domain):
            if y not in symbols_of(form) or form.has(*small) or 0 not in domain.signs(form):
                continue
            points = vanishing_limits(form, y, low, high, domain)
            for point in (*points, *zeros_inside(form, y, low, high, discrete, domain)):
                where = f"{y} = {text(unwrapped(point))}"
                if discrete:
                    raise Refusal(f"the sum may meet {where}, where its terms are singular")
                for side in (side for side, end in ((1, high), (-1, low)) if point != end):
                    if diverges(expander, substitute(held, {y: point + side * y}), y, ORIGIN):
                        raise divergence(where)

    def expansion(self, expr: Expr, known: Known, depth: int = 2) -> LazySeries:
        return LazySeries(self, lambda d: self.expander(known, d).of(expr), depth)
