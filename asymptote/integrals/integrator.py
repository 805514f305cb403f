"""Everything that is expanded within one domain, with a record of how."""

from collections.abc import Callable, Set
from dataclasses import replace

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import TINY, FinitePart, positive, unwrapped
from asymptote.algebra.polynomials import merge_powers, symbols_of
from asymptote.errors import Refusal
from asymptote.functions import switches
from asymptote.integrals.binomial_sums import BinomialSum
from asymptote.integrals.finite_parts import Evaluation, FiniteParts
from asymptote.integrals.logarithms import Logarithms
from asymptote.integrals.ranges import Working, expand_total
from asymptote.integrals.singularities import pole_forms, vanishing_limits, zeros_inside
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain
from asymptote.parameters.kinks import smoothed
from asymptote.series.arithmetic import Series, powers_of_log
from asymptote.series.ends import INFINITY, ORIGIN, degree, diverges, open_ends
from asymptote.series.expander import Expander, Known
from asymptote.series.lazy import LazySeries
from asymptote.syntax.alternating import in_pairs, is_alternating, without_signs
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.inner_integrals import on_fixed_range
from asymptote.syntax.language import avg, unpacked
from asymptote.syntax.text_printer import text

ALL_MOMENTS = "The hubs add nothing. That is so if every moment of the degrees is finite."
_NO_ISOLATED = "No degree is zero, or near it. Such nodes would not saturate with the rest."


def _has_kink_at_hubs(mean: Expr, expander: Expander) -> bool:
    """An expansion at a fixed degree sees only one side of such a kink."""
    forms = [form for form in switches(mean) if not symbols_of(form) <= symbols_of(mean)]
    return any(e != 0 for form in forms for e in expander.of(form).terms)


class Divergence(Refusal):
    """An integral or a sum is infinite."""


class Integrator:
    """`moment` may give a value to each average that an expansion ends in."""

    def __init__(
        self, domain: Domain, terms: int = 1, moment: Callable[[Expr], Expr] | None = None
    ) -> None:
        self.domain, self.moment = domain, moment
        self.any_degrees = False  # whether an average is over a distribution that is not given
        self.logarithms = Logarithms(self.expander({}, terms + 2), self._evaluated)
        self.deepest = 10 + 3 * terms
        self.finite_parts = FiniteParts(self.expander({}, 1))
        self.evaluations: dict[Expr, Evaluation] = {}
        self.workings: dict[tuple[Expr, frozenset[Symbol]], Working] = {}

    def expander(self, known: Known, depth: int) -> Expander:
        return Expander(self.domain, depth, self.resolve, known, self.total)

    def total(self, expr: Expr, expander: Expander) -> Series:
        series = expand_total(expr, expander, self._record)
        if self.any_degrees and isinstance(expr, avg) and _has_kink_at_hubs(expr, expander):
            self.domain.doubt(ALL_MOMENTS)
            return replace(series, beyond=True)
        if self.any_degrees and isinstance(expr, avg) and (series.beyond or series.exponential):
            self.domain.doubt(_NO_ISOLATED)
        if self.moment is None:
            return series
        terms = {
            e: c.xreplace({mean: self.moment(mean) for mean in c.atoms(avg)})
            for e, c in series.terms.items()
        }
        kept = {e: c for e, c in terms.items() if c != 0}
        return Series(kept, series.remainder, series.exponential, series.beyond)

    def _record(self, expr: Expr, expander: Expander, working: Working) -> None:
        self.workings[expr, frozenset(expander.known)] = working

    def resolve(self, coefficient: Expr) -> Expr:
        """The coefficient with its finite parts evaluated, and as a sum of powers of L."""
        if powers_of_log(coefficient) is None:
            return self.logarithms.resolved(coefficient)
        return self._evaluated(coefficient)

    def _evaluated(self, coefficient: Expr) -> Expr:
        if isinstance(coefficient, FinitePart):
            if coefficient not in self.evaluations:
                body, *rest = coefficient.args
                self.evaluations[coefficient] = self.finite_parts.evaluate(
                    self._evaluated(body), *rest
                )
            found = self.evaluations[coefficient]
            return found.factor * found.value
        if not coefficient.has(FinitePart):
            return coefficient
        return coefficient.func(*map(self._evaluated, coefficient.args))

    def prepared(self, expr: Expr, moving: Set[Symbol]) -> Expr:
        """`expr` with each integral shown to converge, and evaluated if nothing in it moves."""
        try:
            return self._prepared(smoothed(expr, self.domain), moving)
        except Refusal as refusal:
            name = min((s.name for s in moving), default="")
            refusal.args = (str(refusal).replace(text(TINY), name),)
            raise

    def _prepared(self, expr: Expr, moving: Set[Symbol], outer: Set[Symbol] = frozenset()) -> Expr:
        """`outer` are the variables of the totals that stand around `expr`."""
        if not expr.has(sp.Integral, sp.Sum) or isinstance(expr, Implicit):
            return expr
        if isinstance(expr, avg):
            outer = outer | (symbols_of(expr.args[0]) - symbols_of(expr))
        if not isinstance(expr, sp.Integral | sp.Sum):
            rebuilt = expr.func(*[self._prepared(arg, moving, outer) for arg in expr.args])
            if isinstance(expr, sp.Abs):  # SymPy takes |2^γ| for 2^(Re γ)
                return rebuilt.replace(sp.re, lambda real: real)
            return rebuilt
        body, variable, low, high = unpacked(expr)
        discrete, y = isinstance(expr, sp.Sum), positive(variable)
        small = dict.fromkeys(moving, TINY)
        if not symbols_of(expr).isdisjoint(moving) and BinomialSum.of(expr):
            whole = expr.func(substitute(body, {variable: y}), (y, low, high))
            if cascade := BinomialSum.of(whole):
                cascade.check_tail(self.finite_parts.expander)
                return whole
        if discrete and is_alternating(body, variable):
            return self._prepared(self._paired(expr, small), moving, outer)
        if self.domain.signs(substitute(low, small)) == {-1}:
            return self._prepared(self._folded(expr, small), moving, outer)
        if (
            not discrete
            and outer & symbols_of(expr)
            and (fixed := on_fixed_range(expr, outer)) != expr
        ):
            return self._prepared(fixed, moving, outer)
        body = smoothed(substitute(body, {variable: y}), self.domain)
        body = merge_powers(self._prepared(body, moving, outer | {y}))
        self._check(body, small, y, low, high, discrete)
        ordered = -1 not in self.domain.signs(low) and -1 not in self.domain.signs(high - low)
        if symbols_of(expr).isdisjoint(moving) and ordered:
            return self.resolve(FinitePart(body, y, low, high, S(int(discrete))))
        return expr.func(body, (y, low, high))

    def _folded(self, total: Expr, small: dict[Symbol, Expr]) -> Expr:
        """A total that starts below zero, over positive values of its variable."""
        body, variable, low, high = unpacked(total)
        y, first = positive(variable), S(int(isinstance(total, sp.Sum)))
        left, right = (substitute(body, {variable: side * y}) for side in (-1, 1))
        if self.domain.sign(substitute(high, small)) < first:
            return total.func(left, (y, -high, -low))
        if left == right and low == -high:
            return 2 * total.func(right, (y, first, high)) + (
                body.subs(variable, 0) if first else 0
            )
        return total.func(left, (y, first, -low)) + total.func(right, (y, 0, high))

    def _paired(self, total: Expr, small: dict[Symbol, Expr]) -> Expr:
        """An alternating sum, two terms at a time. That is right if its terms tend to zero."""
        body, n, _, high = unpacked(total)
        y = positive(n)
        size = substitute(without_signs(body, n, 0), {n: y, **small})
        expander = self.finite_parts.expander
        if high is S.Infinity and self.domain.sign(degree(expander, size, y, INFINITY)) >= 0:
            raise Divergence(f"the sum of {text(unwrapped(body))} diverges at large {n}")
        return in_pairs(total)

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
