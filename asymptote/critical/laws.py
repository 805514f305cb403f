"""The law of any quantity along the approach to the threshold, with its corrections."""

from dataclasses import replace
from functools import cached_property

import sympy as sp
from sympy import Add, Expr, S, Symbol

from asymptote.algebra.placeholders import LOG, Positive, positive, replaced
from asymptote.algebra.polynomials import normal, size, symbols_of
from asymptote.critical.balance import AMPLITUDE, Approach
from asymptote.critical.problem import Problem
from asymptote.critical.results import Correction, Law
from asymptote.errors import Refusal
from asymptote.parameters.tidy import Tidier
from asymptote.series.arithmetic import Series, Term, in_log, monomial, top_in_log
from asymptote.series.expander import Expander
from asymptote.series.lazy import LazySeries
from asymptote.series.reversion import Reversion
from asymptote.syntax.names import fresh

_ELL = Symbol("_ell", positive=True)  # ln(1/δ)


class Laws:
    def __init__(self, problem: Problem, approach: Approach) -> None:
        self.problem, self.approach = problem, approach
        self.domain, self.integrator = problem.domain, problem.integrator
        self.tidy = Tidier(problem.domain)
        self.amplitude = Positive(approach.amplitude)
        self.expansions: dict[Expr, LazySeries] = {}
        self.threshold_name = Symbol(fresh([f"{problem.control}_c"], problem.model.names))
        self.amplitude_name = Symbol(fresh([f"A_{problem.order}"], problem.model.names))

    def along(self, expr: Expr) -> LazySeries:
        """The series of `expr` on the path, with the amplitude A still unknown."""
        approach = self.approach
        if expr not in self.expansions:
            hook = self.integrator.total if approach.kind == "double limit" else self._composed

            def make(depth: int) -> Series:
                return Expander(
                    self.domain, depth, self.integrator.resolve, approach.path, hook
                ).of(expr)

            known = approach.shown.get("substituted") if expr == approach.equation else None
            found = known or LazySeries(self.integrator, make, 1)
            self.expansions[expr] = (
                self._in_logarithm(found) if approach.kind == "logarithmic" else found
            )
        return self.expansions[expr]

    def _in_logarithm(self, in_distance: LazySeries) -> LazySeries:
        """The leading power of δ, expanded in x = 1/ln(1/δ). Later powers are beyond all orders."""
        lead = in_distance.term(0)
        if lead is None:
            return in_distance
        known = {
            _ELL: monomial(S.One, -S.One),
            AMPLITUDE: monomial(AMPLITUDE, self.approach.slowing),
        }
        coefficient = self.integrator.expansion(lead.coefficient.xreplace({LOG: _ELL}), known)
        growth = {-S.One: -lead.exponent} if lead.exponent != 0 else {}
        return LazySeries(
            self.integrator, lambda d: replace(coefficient.at(d), growth=growth, beyond=True), 1
        )

    def _composed(self, total: Expr, expander: Expander) -> Series:
        """Away from a zero threshold the series in Θ is uniform in the control: put the path in."""
        order = self.problem.order
        if order not in symbols_of(total):
            return self.integrator.total(total, expander)
        expansion = self.problem.in_order(total, expander.depth)
        if self.approach.kind != "essential":
            series = expansion.at(expander.depth)
            (beta,) = self.approach.path[order].terms
            terms, rest = (
                series.terms.items(),
                Series({}, tuple(normal(beta * r) for r in series.remainder)),
            )
            return expander.add([expander.of(self._in_order(list(terms))), rest])
        lead = expansion.term(0)  # each further power of Θ is smaller than every power of x
        found = expander.of(self._in_order([lead] if lead else []))
        return Series(found.terms, found.remainder, found.growth, True)

    def _in_order(self, terms: list[tuple[Expr, Expr]]) -> Expr:
        order = self.problem.order
        return Add(*[c.xreplace({LOG: -sp.log(order)}) * order**e for e, c in terms])

    @cached_property
    def reversion(self) -> Reversion:
        return Reversion(self.along(self.approach.equation), AMPLITUDE, self.amplitude)

    def of(self, expr: Expr) -> Law:
        """The law, with as many of the terms asked for as can be derived."""
        expansion = self.along(expr)
        if self.approach.kind == "essential" and expansion.term(0) is None:
            # Constants have cancelled, and with them everything of this size.
            lead = self.problem.in_order(expr).term(0)
            expansion = self.along(self._in_order([lead] if lead else []))
        obstacle = None
        for count in range(self.problem.terms, 0, -1):
            try:
                terms = self.reversion.terms_of(expansion, count)
                break
            except Refusal as refusal:
                if count == 1:
                    raise
                obstacle = f"at term {count}, {refusal}"
        if not terms:
            if expansion.series.beyond:
                raise Refusal("it vanishes faster than the terms that are followed")
            return Law(S.Zero, S.Zero)
        self.problem.check_exponents(term.exponent for term in terms)
        return replace(self._law(terms, dict(expansion.series.growth), count), cut_short=obstacle)

    def _law(self, terms: list[Term], growth: dict[Expr, Expr], count: int) -> Law:
        tidy, lead = self.explicit, terms[0]
        logs, amplitude = top_in_log(lead.coefficient)
        self.domain.require_nonzero(amplitude)
        logarithmic = self.approach.kind == "logarithmic"
        if len(growth) > 1 or (logarithmic and (logs or set(growth) - {-S.One})):
            raise Refusal("its leading behaviour is not of the standard form")
        lesser = Add(*[c * LOG**n for n, c in in_log(lead.coefficient).items() if n < logs])
        later = [Term(lead.exponent, lesser)] * (not self.domain.is_zero(lesser)) + terms[1:]
        corrections = []
        for rank, (exponent, coefficient) in enumerate(later[: count - 1], 1):
            gap = tidy(exponent - lead.exponent)
            for n, part in sorted(in_log(coefficient).items(), reverse=True):
                if coefficient == 0 or not self.domain.is_zero(part):
                    orders = (S.Zero, -gap, S(n)) if logarithmic else (gap, S(n - logs))
                    corrections.append(Correction(rank, tidy(part / amplitude), *orders))
        speed, barrier = next(((-e, -c) for e, c in growth.items()), (S.Zero, S.Zero))
        if logarithmic:
            shape = tidy(barrier), tidy(-lead.exponent), S.Zero, S.Zero
        else:
            shape = tidy(lead.exponent), S(logs), tidy(barrier), tidy(speed)
        whole = tidy(amplitude)
        return Law(whole, *shape, tuple(corrections), self._short(amplitude, whole))

    def _opened(self, expr: Expr) -> Expr:
        """`expr` with the amplitude and the threshold written out."""
        expr = replaced(expr, {self.amplitude: self.approach.amplitude})
        return replaced(expr, {self.approach.onset.threshold: self.approach.onset.value})

    def explicit(self, expr: Expr) -> Expr:
        return self.tidy(self._opened(expr))

    def named(self, expr: Expr, with_amplitude: bool = False) -> Expr:
        """`expr` in terms of the name of the threshold, and of the amplitude if asked."""
        names = {self.amplitude: positive(self.amplitude_name)} if with_amplitude else {}
        if isinstance(self.approach.onset.threshold, Positive):
            names[self.approach.onset.threshold] = positive(self.threshold_name)
        opened = {} if with_amplitude else {self.amplitude: self.approach.amplitude}
        return self.tidy(replaced(expr, opened), names)

    def _short(self, amplitude: Expr, whole: Expr) -> Expr | None:
        if size(whole) < 14 or not whole.free_symbols:
            return None
        forms = [whole, self.named(amplitude)]
        if amplitude != self.amplitude and size(min(forms, key=size)) > 24:
            forms.append(self.named(amplitude, with_amplitude=True))
        return None if (best := min(forms, key=size)) is whole else best
