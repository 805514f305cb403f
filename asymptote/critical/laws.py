"""The law of any quantity along the approach to a base point, with its corrections."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import sympy as sp
from sympy import Add, Expr, S, Symbol

from asymptote.algebra.linear import is_linear
from asymptote.algebra.placeholders import LOG, FinitePart, Positive, positive, replaced
from asymptote.algebra.polynomials import normal, size, symbols_of
from asymptote.critical.approach import AMPLITUDE, Approach, Onset
from asymptote.critical.problem import Problem
from asymptote.critical.results import Correction, Law, as_written
from asymptote.errors import Refusal
from asymptote.integrals.scales import nonlinear_nodes
from asymptote.parameters.tidy import Tidier
from asymptote.series.arithmetic import Series, Term, in_log, monomial
from asymptote.series.expander import Expander
from asymptote.series.growth import Growth, leading
from asymptote.series.lazy import LazySeries
from asymptote.series.reversion import Reversion
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.names import fresh

_LONG = 45  # nodes
_ELL = Symbol("_ell", positive=True)  # ln(1/δ)


class Laws:
    """With `names_amplitude`, a long amplitude is also given through the order parameter's."""

    def __init__(
        self,
        problem: Problem,
        approach: Approach,
        names_amplitude: bool = True,
        threshold: tuple[Symbol, Onset] | None = None,
    ) -> None:
        """`threshold` is a control that is held at its threshold, while another one moves."""
        control, self.onset = threshold or (problem.control, approach.onset)
        self.stand_ins: dict[Symbol, tuple[Expr, Callable[[Series], Series]]] = {}
        self.problem, self.approach, self.names_amplitude = problem, approach, names_amplitude
        self.domain, self.integrator = problem.domain, problem.integrator
        self.tidy = Tidier(problem.domain)
        self.expansions: dict[Expr, LazySeries] = {}
        self.threshold_name = Symbol(fresh([f"{control}_c"], problem.model.names))
        self.amplitude_name = Symbol(fresh([f"A_{problem.order}"], problem.model.names))
        self.amplitude = Positive(approach.amplitude)

    def _total(self, total: Expr, expander: Expander) -> Series:
        is_average = not symbols_of(total).isdisjoint(self.problem.unknowns) and not isinstance(
            total, FinitePart
        )
        if self.approach.is_uniform and is_average:
            return self._composed(total, expander)
        return self.integrator.total(total, expander)

    def _on_path(self, expr: Expr, depth: int) -> Series:
        path = self.approach.path
        expander = Expander(self.domain, depth, self.integrator.resolve, path, self._total)
        others = self.problem.others.keys() & symbols_of(expr)
        if others and self.approach.is_uniform:
            path = {**path, **{y: self._composed(y, expander) for y in others}}
        elif others:
            path = self.integrator.completed(path, depth)
        for symbol in self.stand_ins.keys() & symbols_of(expr):
            inner, change = self.stand_ins[symbol]
            path = {**path, symbol: change(self._on_path(inner, depth))}
        return expander.varied(path).of(expr)

    def _in_distance(self, expr: Expr) -> LazySeries:
        return LazySeries(self.integrator, lambda depth: self._on_path(expr, depth), 1)

    def stand_in(self, expr: Expr, change: Callable[[Series], Series]) -> Symbol:
        """A symbol whose series is that of `expr`, changed."""
        symbol = Symbol(f"_stand_in_{len(self.stand_ins)}")
        self.stand_ins[symbol] = expr, change
        return symbol

    def slope(self, expr: Expr) -> Symbol:
        """Θ ∂/∂Θ at a fixed control. On the path that is A ∂/∂A, which a kink does not hinder."""

        def change(series: Series) -> Series:
            moving = {e: c for e, c in series.terms.items() if AMPLITUDE in symbols_of(c)}
            resolve = self.integrator.resolve
            slopes = {e: AMPLITUDE * resolve(c).diff(AMPLITUDE) for e, c in moving.items()}
            return replace(series, terms=slopes)

        return self.stand_in(expr, change)

    def _refined(self, in_distance: LazySeries) -> LazySeries:
        return self._in_logarithm(in_distance) if self.approach.slowing != 0 else in_distance

    def along(self, expr: Expr) -> LazySeries:
        """The series of `expr` on the path, with the amplitude A still unknown."""
        if expr not in self.expansions:
            self.expansions[expr] = self._refined(self._in_distance(expr))
        return self.expansions[expr]

    @cached_property
    def equation(self) -> LazySeries:
        approach, cancelled = self.approach, self.approach.cancelled
        whole = approach.shown.get("substituted") or self._in_distance(approach.equation)

        def make(depth: int) -> Series:
            series = whole.at(depth)
            later = {e: c for e, c in series.terms.items() if not self.domain.below(e, cancelled)}
            return replace(series, terms=later)

        return self._refined(whole if cancelled is None else LazySeries(self.integrator, make, 1))

    def _in_logarithm(self, in_distance: LazySeries) -> LazySeries:
        """The leading power of δ, expanded in x = 1/ln(1/δ). Later powers are beyond all orders."""
        lead = in_distance.term(0)
        if lead is None:
            return in_distance
        if in_distance.series.exponential:
            raise Refusal("its leading behaviour is not of the standard form")
        known = {
            _ELL: monomial(S.One, -S.One),
            AMPLITUDE: monomial(AMPLITUDE, self.approach.slowing),
        }
        coefficient = self.integrator.expansion(lead.coefficient.xreplace({LOG: _ELL}), known)
        in_delta = {-S.One: -lead.exponent} if lead.exponent != 0 else {}
        return LazySeries(
            self.integrator,
            lambda d: replace(coefficient.at(d), exponential=in_delta, beyond=True),
            1,
        )

    def _composed(self, total: Expr, expander: Expander) -> Series:
        """The series in Θ, with the path put in."""
        expansion = self.problem.in_order(total, expander.depth)
        found = self._powers_composed(expansion, expander)
        large = list(expansion.at(expander.depth).exponential.items())
        factor = sp.exp(self._in_order(large))
        return expander.multiply(found, expander.of(factor)) if large else found

    def _powers_composed(self, expansion: LazySeries, expander: Expander) -> Series:
        if self.approach.growth.barrier == 0:
            series, beta = expansion.at(expander.depth), self.approach.growth.power
            there = {self.problem.control: self.approach.onset.threshold}
            orders = tuple(normal(beta * replaced(r, there)) for r in series.remainder)
            rest = Series({}, orders, beyond=series.beyond)
            return expander.add([expander.of(self._in_order(list(series.terms.items()))), rest])
        lead = expansion.term(0)  # each further power of Θ is smaller than every power of x
        found = expander.of(self._in_order([lead] if lead else []))
        return Series(found.terms, found.remainder, found.exponential, True)

    def _in_order(self, terms: list[tuple[Expr, Expr]]) -> Expr:
        order = self.problem.order
        return Add(*[c.xreplace({LOG: -sp.log(order)}) * order**e for e, c in terms])

    @cached_property
    def reversion(self) -> Reversion:
        return Reversion(self.integrator, lambda: self.equation, AMPLITUDE, self.amplitude)

    def of(self, expr: Expr) -> Law:
        """The law. That of a quantity with a limit other than zero has its departure from it."""
        law, limit = self._of(expr)
        if law.growth != Growth() or limit == 0:
            return law
        try:
            departure = self._of(expr - limit)[0]
        except Refusal as refusal:
            return replace(law, no_departure=str(refusal))
        return replace(law, departure=departure if departure.amplitude != 0 else None)

    def without_departure(self, expr: Expr) -> Law:
        return self._of(expr)[0]

    def _check_uniform(self, expr: Expr, expansion: LazySeries) -> None:
        """The series is made at a general amplitude A, so it must hold near the true one."""
        expansion.term(0)
        if any(AMPLITUDE in symbols_of(c) for c in expansion.series.exponential.values()):
            raise Refusal(f"it is the exponential of a large function of {self.problem.order}")
        if self.approach.slowing != 0:
            return
        for argument, role in nonlinear_nodes(expr, True):
            if role not in ("base", "kink") or not argument.has(*self.problem.unknowns):
                continue
            inner = self.along(argument)
            lead = inner.term(0)
            if (
                lead
                and (len(inner.series.terms) > 1 or inner.series.remainder)
                and AMPLITUDE in symbols_of(lead.coefficient)
                and self.domain.is_zero(replaced(lead.coefficient, {AMPLITUDE: self.amplitude}))
            ):
                raise Refusal("the leading terms of a denominator or an argument in it cancel")

    def _of(self, expr: Expr) -> tuple[Law, Expr]:
        """With as many of the terms asked for as can be derived; and its amplitude, untidied."""
        expansion, is_essential = self.along(expr), self.approach.growth.barrier != 0
        if is_essential and expansion.term(0) is None:
            # Constants have cancelled, and with them everything of this size.
            in_order = self.problem.in_order(expr)
            lead = in_order.term(0)
            if in_order.series.exponential:
                raise Refusal("its leading behaviour is not of the standard form")
            expansion = self.along(self._in_order([lead] if lead else []))
        self._check_uniform(expr, expansion)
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
            cancels = expansion.term(0) and (is_essential or self.equation.series.beyond)
            if expansion.series.beyond or cancels:
                raise Refusal("it vanishes faster than the terms that are followed")
            return Law(S.Zero, S.Zero), S.Zero
        self.problem.check_exponents(term.exponent for term in terms)
        law = self._law(terms, expansion.series, count)
        return replace(law, cut_short=obstacle), terms[0].coefficient

    def _law(self, terms: list[Term], series: Series, count: int) -> Law:
        tidy, lead = self.explicit, terms[0]
        amplitude, growth = leading(lead, series)
        amplitude = self.onset.shortened(amplitude)
        self.domain.require_nonzero(amplitude)
        logs, in_logarithm = growth.logs, self.approach.slowing != 0
        lesser = Add(*[c * LOG**n for n, c in in_log(lead.coefficient).items() if n < logs])
        later = (
            terms[1:] if self.domain.is_zero(lesser) else [Term(lead.exponent, lesser), *terms[1:]]
        )
        corrections = []
        for rank, (exponent, coefficient) in enumerate(later[: count - 1], 1):
            gap = tidy(exponent - lead.exponent)
            for n, part in sorted(in_log(coefficient).items(), reverse=True):
                if part.has(LOG):
                    raise Refusal("its corrections hold the logarithm of a logarithm")
                if coefficient == 0 or not self.domain.is_zero(part):
                    orders = (S.Zero, -gap, S(n)) if in_logarithm else (gap, S(n - logs))
                    corrections.append(Correction(rank, tidy(part / amplitude), *orders))
        growth = growth.from_logarithm() if in_logarithm else growth
        shape = tidy(growth.power), tidy(growth.logs), tidy(growth.barrier), tidy(growth.speed)
        whole = tidy(amplitude)
        short = self._short(amplitude, whole)
        return Law(whole, *shape, corrections=tuple(corrections), short_amplitude=short)

    def _opened(self, expr: Expr) -> Expr:
        """`expr` with the amplitude and the threshold written out."""
        expr = replaced(expr, {self.amplitude: self.approach.amplitude})
        threshold = self.onset.threshold
        # Under such a power SymPy would take its imaginary part. The tidying opens it quickly.
        kept = {p: p for p in expr.atoms(sp.Pow) if p.base == threshold and not is_linear(p.exp)}
        return replaced(expr, kept | {threshold: self.onset.value})

    def explicit(self, expr: Expr) -> Expr:
        """A long threshold is put in only after the rest has been tidied."""
        if size(self.onset.value) < _LONG or self.onset.value.has(Implicit):
            return self.tidy(self._opened(expr))
        return as_written(self.named(expr), {self.threshold_name: self.tidy(self.onset.value)})

    def named(self, expr: Expr, with_amplitude: bool = False) -> Expr:
        """`expr` in terms of the name of the threshold, and of the amplitude if asked."""
        names = {self.amplitude: positive(self.amplitude_name)} if with_amplitude else {}
        if isinstance(self.onset.threshold, Positive):
            names[self.onset.threshold] = positive(self.threshold_name)
        opened = {} if with_amplitude else {self.amplitude: self.approach.amplitude}
        return self.tidy(replaced(expr, opened), names)

    def _short(self, amplitude: Expr, whole: Expr) -> Expr | None:
        if size(whole) < 14 or not whole.free_symbols:
            return None
        forms = [whole, self.named(amplitude)]
        if self.names_amplitude and amplitude != self.amplitude and size(min(forms, key=size)) > 24:
            forms.append(self.named(amplitude, with_amplitude=True))
        return None if (best := min(forms, key=size)) is whole else best


def on_trivial_side(problem: Problem, onset: Onset) -> tuple[Laws, Expr]:
    """The laws of formulas in the control alone, and the stiffness 1 − ∂F/∂Θ among them."""
    if problem.lead.exponent != 0 or problem.is_logarithmic:
        raise Refusal("the equation is not linear near the trivial solution")
    away = replace(onset, side=-onset.side)
    path = {problem.control: away.path}
    laws = Laws(problem, Approach(away, Growth(), S.One, path, AMPLITUDE - 1, False), False)

    def vanishing(series: Series) -> Series:
        return replace(series, terms={e: c for e, c in series.terms.items() if e != 0})

    return laws, laws.stand_in(-problem.lead.coefficient, vanishing)
