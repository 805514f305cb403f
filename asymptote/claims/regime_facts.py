"""One part of the parameters, with the threshold and the laws that hold throughout it."""

from collections.abc import Callable
from functools import cached_property

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import positive
from asymptote.algebra.polynomials import factors, normal, symbols_of
from asymptote.claims.setting import Setting
from asymptote.critical.absence import explain_absence, look_for_solutions
from asymptote.critical.approach import Approach, Onset
from asymptote.critical.laws import Laws
from asymptote.critical.problem import Problem
from asymptote.critical.results import Law
from asymptote.critical.transitions import Branching, survey
from asymptote.errors import Refusal
from asymptote.integrals.integrator import Divergence, Integrator
from asymptote.model.charts import Chart
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain
from asymptote.parameters.samples import Point
from asymptote.parameters.tidy import Tidier, internal
from asymptote.series.arithmetic import monomial, top_in_log
from asymptote.series.expander import TOTALS
from asymptote.series.steps import Prose, say
from asymptote.syntax.functions import DEGREE, avg
from asymptote.verification.points import point_in

_VANISHING = Symbol("_inverse", positive=True)  # one over a moment that diverges


class Missing(Exception):
    """The claim speaks of a threshold or of a law that the model does not have here."""

    def __init__(self, says: Prose) -> None:
        self.says = says


class RegimeFacts:
    def __init__(self, setting: Setting, domain: Domain) -> None:
        self.setting, self.domain, self.model = setting, domain, setting.model
        self.tidy = Tidier(domain)
        self.integrator = Integrator(domain, 3)

    @cached_property
    def problem(self) -> Problem:
        problem = Problem(self.model, self.domain, 1)
        problem.integrator.deepest = self.integrator.deepest
        return problem

    @cached_property
    def branchings(self) -> list[Branching]:
        found = survey(self.model, self.domain, 1, lambda branching: branching)
        if found.absent is not None:
            problem = found.pieces[0].problem
            if look_for_solutions(problem) != "falls":
                raise Refusal("nothing branches from the trivial solution, but there may be a fold")
            why = explain_absence(problem, found.chart, found.absent)[0]
            raise Missing(say("There is no transition here. ") + why)
        first = found.found[0]
        if first.chart != Chart() or first.problem.domain.varied:
            raise Refusal("claims are not judged at this kind of threshold")
        first.problem.integrator.deepest = self.integrator.deepest
        return found.found

    @property
    def outcome(self) -> Onset | Approach:
        return self.branchings[0].outcome

    @property
    def onset(self) -> Onset:
        return self.outcome.onset if isinstance(self.outcome, Approach) else self.outcome

    @cached_property
    def laws(self) -> Laws:
        if not isinstance(self.outcome, Approach):
            raise Missing(say("The transition is discontinuous here, so there is no such law."))
        return Laws(self.branchings[0].problem, self.outcome)

    @cached_property
    def threshold(self) -> Expr:
        return self.tidy(self.onset.value)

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
        if distance in expr.free_symbols:
            expr = substitute(expr, {distance: self.onset.side * (self.model.control - value())})
        return substitute(expr, {threshold: value()}) if threshold in expr.free_symbols else expr

    def law(self, expr: Expr) -> Law:
        """The leading law of a formula on the stationary solution."""
        laws = self.laws
        expr = self.problem.formula(self.resolved(substitute(expr, self.model.observables)))
        return laws.of(self.with_threshold(expr, lambda: self.onset.threshold))

    def law_in(self, expr: Expr, small: Symbol) -> Law:
        """The leading term of a formula in a free variable."""
        x = positive(small)
        expr = self.constants(self.setting.stationary(expr), moving=x).xreplace({small: x})
        expr = substitute(expr, {s: positive(s) for s in (DEGREE, self.model.order_parameter)})
        expansion = self.integrator.expansion(
            self.integrator.prepared(expr, {x}), {x: monomial(S.One, S.One)}
        )
        if (lead := expansion.term(0)) is None or expansion.series.exponential:
            if expansion.series.is_zero or not (
                expansion.series.beyond or expansion.series.exponential
            ):
                return Law(S.Zero, S.Zero)
            raise Refusal("in this limit a term is smaller, or larger, than every power")
        logs, amplitude = top_in_log(lead.coefficient)
        return Law(self.tidy(amplitude), self.tidy(lead.exponent), S(logs))

    def exponent(self, quantity: Symbol) -> Expr:
        law = self.law(quantity)
        if law.barrier != 0:
            raise Missing(
                say("Here {} vanishes faster than every power, so it has no exponent.", quantity)
            )
        return law.exponent

    def resolved(self, expr: Expr) -> Expr:
        """`expr` with the exponents and the eliminated parameters put in, and its kinks decided."""
        exponents = {b: self.exponent(q) for b, q in self.setting.exponents.items() if expr.has(b)}
        return self._settled(substitute(substitute(expr, exponents), self.domain.solved))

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
        expr = self.resolved(self.with_threshold(expr, lambda: self.onset.value))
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
