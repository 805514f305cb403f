"""One part of the parameters, with the threshold and the laws that hold throughout it."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, TypeVar

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import positive
from asymptote.algebra.polynomials import factors, normal, symbols_of
from asymptote.claims.calculus import shapes_degrees
from asymptote.claims.setting import Setting
from asymptote.claims.sites import FOLD, SMALL, Site, sites_of, without_errors
from asymptote.critical.absence import explain_absence, look_for_solutions
from asymptote.critical.approach import Approach, Onset
from asymptote.critical.laws import Laws
from asymptote.critical.problem import Problem
from asymptote.critical.regimes import regime_in
from asymptote.critical.results import FoldSearch, Law, Regime
from asymptote.critical.transitions import Branching, survey
from asymptote.errors import Refusal
from asymptote.integrals.integrator import Divergence, Integrator
from asymptote.model.charts import Chart
from asymptote.model.degrees import with_degrees
from asymptote.model.model import Model
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain, Split
from asymptote.parameters.published import internal
from asymptote.parameters.samples import Point
from asymptote.parameters.tidy import Tidier
from asymptote.series.arithmetic import monomial, top_in_log
from asymptote.series.expander import TOTALS
from asymptote.series.growth import Growth
from asymptote.series.steps import Prose, say
from asymptote.syntax.language import DEGREE, avg
from asymptote.verification.points import point_in

T = TypeVar("T")
_VANISHING = Symbol("_inverse", positive=True)  # one over a moment that diverges


class Missing(Exception):
    """The claim speaks of a threshold or of a law that the model does not have here."""

    def __init__(self, says: Prose) -> None:
        self.says = says


class _Derived:
    """What the claims about one part of the parameters have in common."""

    def __init__(self, model: Model, domain: Domain) -> None:
        self.model, self.domain = model, domain
        self.tidy, self.integrator = Tidier(domain), Integrator(domain, 3)
        self.outcomes: dict[Hashable, Any] = {}

    def once(self, key: Hashable, derive: Callable[[], T]) -> T:
        """Also a refusal, or the need to split, is found only once."""
        if key not in self.outcomes:
            try:
                self.outcomes[key] = derive()
            except (Refusal, Split, Missing) as obstacle:
                self.outcomes[key] = obstacle
        if isinstance(self.outcomes[key], Exception):
            raise self.outcomes[key]
        return self.outcomes[key]


class RegimeFacts:
    """At the first threshold, or at another `site`."""

    def __init__(self, setting: Setting, domain: Domain, site: Site | None = None) -> None:
        self.setting, self.model, self._site = setting, setting.model, site
        derived = setting.memory.setdefault(frozenset(domain.history), _Derived(self.model, domain))
        self.domain, self.tidy, self.integrator = derived.domain, derived.tidy, derived.integrator
        self.once = derived.once

    @property
    def problem(self) -> Problem:
        return self.once("problem", lambda: self._deep(Problem(self.model, self.domain, 1)))

    def _deep(self, problem: Problem) -> Problem:
        problem.integrator.deepest = self.integrator.deepest
        return problem

    @property
    def has_control_in_degrees(self) -> bool:
        return shapes_degrees(self.model, self.model.control)

    def follows_control(self, expr: sp.Basic) -> bool:
        """Whether it holds the control, by name or through the degrees."""
        is_named = self.model.control in expr.free_symbols
        return is_named or self.has_control_in_degrees and expr.has(avg)

    def _branchings(self) -> list[Branching]:
        """None but at a plain threshold, where any formula can be expanded to any order."""
        found = survey(self.model, self.domain, 1, lambda branching: branching)
        if found.absent is not None:
            problem = found.pieces[0].problem
            if look_for_solutions(problem) != "falls":
                return []
            why = explain_absence(problem, found.chart, found.absent)[0]
            raise Missing(say("There is no transition here. ") + why)
        first = found.found[0]
        self._deep(first.problem)
        return [] if first.chart != Chart() or first.problem.domain.varied else found.found

    @property
    def branchings(self) -> list[Branching]:
        return self.once("branchings", self._branchings)

    def regime(self, **asked: Any) -> Regime:
        """As `derive` gives it, for the model with some of its fields changed."""
        model = replace(self.model, **asked)
        return self.once(("regime", *asked.items()), partial(regime_in, model, self.domain, 1))

    @property
    def sites(self) -> list[Site]:
        """The first threshold, if there is one, and every other place of a transition."""
        found = self.once("sites", lambda: sites_of(self.regime(), self.model.control))
        return [site for site in found if site.name == FOLD or not self.setting.is_at_fold]

    @property
    def _has_one_site(self) -> bool:
        is_alone = len(self.branchings) == 1 and isinstance(self.branchings[0].outcome, Approach)
        return is_alone and self.branchings[0].problem.is_monotone

    @property
    def other_sites(self) -> list[Site]:
        return [] if self._has_one_site else self.sites[1:]

    @property
    def fold_search(self) -> FoldSearch:
        return "complete" if self._has_one_site else self.regime().fold_search

    @property
    def site(self) -> Site | None:
        """None at a plain threshold."""
        if self._site is None and self.setting.is_at_fold:
            with suppress(Missing):
                if not self._has_one_site and self.sites:
                    return self.sites[0]
            raise Refusal("it names a fold, and none is derived here")
        if self._site is not None or self.branchings:
            return self._site
        if not self.sites:
            raise Refusal("nothing branches from the trivial solution, and no fold is found")
        return self.sites[0]

    def at(self, site: Site | None) -> "RegimeFacts":
        return RegimeFacts(self.setting, self.domain, site)

    @property
    def is_discontinuous(self) -> bool:
        """Whether this is a threshold at which the solution jumps."""
        return not self.site.laws if self.site else isinstance(self.branchings[0].outcome, Onset)

    @property
    def side(self) -> int:
        """Of the threshold, on which there is order."""
        if self.site is None:
            return self.branchings[0].side
        return self.at(None).side if self.site.threshold is None else self.site.side

    @property
    def critical(self) -> Expr:
        """The threshold, as the algebra has it."""
        if self.site is None:
            return self.branchings[0].onset.value
        return self.at(None).critical if self.site.threshold is None else self.site.threshold

    @cached_property
    def threshold(self) -> Expr:
        return self.critical if self.critical.is_infinite else self.tidy(self.critical)

    @property
    def laws(self) -> Laws:
        first = self.branchings[0]
        assert isinstance(first.outcome, Approach)
        return self.once("laws", partial(Laws, first.problem, first.outcome))

    @cached_property
    def point(self) -> Point:
        if (found := point_in(self.domain)) is None:
            raise Refusal("no point of this regime was found at which to test it")
        return found

    def quotient(self, top: Expr, bottom: Expr) -> Expr:
        return self.tidy(internal(top) / internal(bottom))

    def with_threshold(self, expr: Expr, value: Callable[[], Expr]) -> Expr:
        """`expr` without λ_c and δ. The `value` of the threshold is sought only if it has them."""
        threshold, distance = self.setting.threshold, self.setting.distance
        is_distance = (
            distance in expr.free_symbols or {threshold, self.model.control} <= expr.free_symbols
        )
        if is_distance and value().is_infinite:
            raise Refusal("the threshold is infinite here")
        if distance in expr.free_symbols:
            expr = substitute(expr, {distance: self.side * (self.model.control - value())})
        return substitute(expr, {threshold: value()}) if threshold in expr.free_symbols else expr

    def law(self, expr: Expr) -> Law:
        """The leading law of a formula on the stationary solution."""
        if self.is_discontinuous:
            raise Missing(say("The transition is discontinuous here, so there is no such law."))
        if self.site is not None:
            return self.once((self.site, expr), partial(self._from_laws, self.site, expr))
        expr = self.problem.formula(self.resolved(substitute(expr, self.model.observables)))
        expr = self.with_threshold(expr, lambda: self.branchings[0].onset.threshold)
        return self.once(expr, partial(self.laws.without_departure, expr))

    def _from_laws(self, site: Site, expr: Expr) -> Law:
        values = site.values(SMALL)
        expr = substitute(self.resolved(self.with_threshold(expr, lambda: self.critical)), values)
        expr = substitute(self.setting.stationary(expr), values)
        if self.has_control_in_degrees:
            expr = with_degrees(expr, self.model.degrees)
        if missing := expr.free_symbols & self.setting.quantities:
            raise Refusal(f"{min(map(str, missing))} has no law at {site.name}")
        expr = substitute(expr, {site.variable: site.path(SMALL)})
        if site.variable != self.model.control:
            expr = substitute(expr, {self.model.control: self.critical})
        return without_errors(self.law_in(expr, SMALL))

    def law_in(self, expr: Expr, small: Symbol) -> Law:
        """The leading term of a formula in a free variable."""
        x = positive(small)
        expr = self.constants(self.setting.stationary(expr), moving=x).xreplace({small: x})
        expr = substitute(expr, {s: positive(s) for s in (DEGREE, self.model.order_parameter)})
        expansion = self.integrator.expansion(
            self.integrator.prepared(expr, {x}), {x: monomial(S.One, S.One)}
        )
        lead, series = expansion.term(0), expansion.series
        if lead is None or series.exponential:
            if series.is_zero or not (series.beyond or series.exponential):
                return Law(S.Zero, S.Zero)
            raise Refusal("in this limit a term is smaller, or larger, than every power")
        logs, amplitude = top_in_log(lead.coefficient)
        return Law(self.tidy(amplitude), self.tidy(lead.exponent), S(logs))

    def _law_of(self, quantity: Symbol) -> Law:
        return (self.site and self.site.laws.get(quantity.name)) or self.law(quantity)

    def exponent(self, quantity: Symbol) -> Expr:
        law = self._law_of(quantity)
        if self.site is None and law.growth == Growth() and law.amplitude != 0:
            law = self.law(quantity - internal(law.amplitude))
        law = law.departure or law
        if law.barrier != 0:
            raise Missing(
                say("Here {} vanishes faster than every power, so it has no exponent.", quantity)
            )
        return law.exponent

    def limit_of(self, quantity: Symbol) -> Expr:
        law = self._law_of(quantity)
        return internal(law.amplitude) if law.growth == Growth() else S.Zero

    def _at_first_threshold(self, name: Symbol) -> Expr:
        first = RegimeFacts(replace(self.setting, is_at_fold=False), self.domain)
        try:
            return first.critical if name == self.model.control else first.limit_of(name)
        except Missing:
            raise Refusal(f"{name}_c is not derived, beside the fold") from None

    def named(self, expr: Expr) -> Expr:
        """`expr` with the values of the exponents, and of names such as ρ_c."""
        values = {b: self.exponent(q) for b, q in self.setting.exponents.items() if expr.has(b)}
        beside = self.setting.beside_fold.items()
        values |= {x: self._at_first_threshold(q) for x, q in beside if expr.has(x)}
        limits = self.setting.critical_values.items()
        return substitute(expr, values | {x: self.limit_of(q) for x, q in limits if expr.has(x)})

    def resolved(self, expr: Expr) -> Expr:
        """The same, with the eliminated parameters put in, and its kinks decided."""
        return self._settled(substitute(self.named(expr), self.domain.solved))

    def _settled(self, expr: Expr) -> Expr:
        """Generic points can compare two formulas only where both are analytic, so split there."""
        if not expr.args or isinstance(expr, TOTALS):
            return expr
        arguments = tuple(map(self._settled, expr.args))
        expr = expr if arguments == expr.args else expr.func(*arguments)
        if not symbols_of(expr) or not symbols_of(expr) <= set(self.domain.parameters):
            return expr
        if isinstance(expr, sp.Min | sp.Max):
            side = 1 if isinstance(expr, sp.Min) else -1
            return side * self.domain.least(normal(side * arg) for arg in expr.args)
        if isinstance(expr, sp.Abs):
            return self.domain.sign(expr.args[0]) * expr.args[0]
        if isinstance(expr, sp.floor):
            raise Refusal("floor is not smooth")
        if isinstance(expr, sp.log) or (expr.is_Pow and not expr.exp.is_Integer):
            for base in factors(expr.args[0])[1]:
                if not base.has(sp.Function) or isinstance(base, sp.sin | sp.cos):
                    self.domain.sign(base)
        return expr

    def constants(self, expr: Expr, moving: Symbol | None = None) -> Expr:
        """`expr` with the threshold put in and its averages done; one that diverges is infinite."""
        expr = self.resolved(self.with_threshold(expr, lambda: self.critical))
        degrees = self.problem.model.degrees if expr.has(avg) else None
        if degrees is None:
            return expr

        divergent: set[Expr] = set()

        def mean(node: Expr) -> Expr:
            total = degrees.average(node.args[0])
            if moving is not None and Symbol(moving.name) in total.free_symbols:
                return total
            try:
                return self.integrator.prepared(total, set())
            except Divergence:
                k = positive(DEGREE)
                signs = self.domain.between(k, S(10) ** 30, S.Infinity).signs(
                    node.args[0].xreplace({DEGREE: k})
                )
                divergent.add(node)
                if len(signs) > 1 or len(divergent) > 1 or moving is not None:
                    raise
                return min(signs) / _VANISHING

        expr = expr.replace(lambda e: isinstance(e, avg), mean)
        if not divergent:
            return expr
        lead = self.integrator.expansion(expr, {_VANISHING: monomial(S.One, S.One)}).term(0)
        if lead is None or self.domain.sign(lead.exponent) > 0:
            return S.Zero
        logs, top = top_in_log(lead.coefficient)
        return self.domain.sign(top) * S.Infinity if logs or lead.exponent != 0 else top
