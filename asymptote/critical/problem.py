"""A model within one domain of its parameters, in the form that is expanded."""

from collections.abc import Iterable
from functools import cached_property

from sympy import Add, Expr, S, Symbol

from asymptote.algebra.linear import NEGATIVE
from asymptote.algebra.placeholders import LOG, positive
from asymptote.algebra.polynomials import factored, separate
from asymptote.critical.class_stability import check_stability
from asymptote.errors import Refusal
from asymptote.functions import switches
from asymptote.integrals.integrator import Divergence, Integrator
from asymptote.model.degrees import Degrees
from asymptote.model.model import Model
from asymptote.parameters.domain import Domain
from asymptote.parameters.samples import sign_at
from asymptote.series.arithmetic import Term, monomial, top_in_log
from asymptote.series.expander import TOTALS
from asymptote.series.lazy import LazySeries
from asymptote.solving.equation import with_degrees
from asymptote.syntax.functions import DEGREE, avg
from asymptote.syntax.text_printer import text

_LONGEST_MOMENT = 4  # terms


class Meaningless(Refusal):
    """The model is no model here, as where its degrees have no distribution."""


class Problem:
    def __init__(self, model: Model, domain: Domain, terms: int) -> None:
        if len(model.self_consistency) > 1:
            raise Refusal(
                f"there are several order parameters ({', '.join(map(str, model.self_consistency))}"
                "), and the method takes one; `solve` still works"
            )
        self.model, self.domain, self.terms = model.substituted(domain.solved), domain, terms
        self.is_tabled = bool(model.degrees and model.degrees.table)
        self.integrator = Integrator(domain, terms, self._moment if self.is_tabled else None)
        self.control, self.order = model.control, positive(model.order_parameter)
        self.at_fixed_control = {self.order: monomial(S.One, S.One)}
        self.small_control = {self.control: monomial(S.One, S.One)}
        self.expansions: dict[Expr, LazySeries] = {}
        if self.model.degrees is not None and not self.is_tabled:
            for degrees in self.model.degrees.each:
                self._check(degrees)
        check_stability(self.model, domain)

    def _check(self, degrees: Degrees) -> None:
        domain, k = self.domain, degrees.variable
        if domain.sign(degrees.low) < 0:
            raise Meaningless("the least degree is negative")
        if degrees.low == degrees.high:
            return
        if degrees.high is not S.Infinity and domain.sign(degrees.high - degrees.low) < 0:
            raise Meaningless("the least degree is above the largest")
        try:
            self.integrator.prepared(degrees.total(S.One), {self.order})
        except Divergence:
            raise Meaningless(f"the weight {text(degrees.weight)} cannot be normalised") from None
        inside = domain.between(k, degrees.low, degrees.high)
        if -1 in inside.signs(degrees.weight) and degrees.weight.has(k):
            for point in inside.samples.points(60):
                whole = {k: point[k].ceiling()} if degrees.integer else {}
                if {sign_at(degrees.weight, point | whole)} == NEGATIVE:
                    raise Refusal(f"the weight {text(degrees.weight)} is negative for some degrees")
            domain.doubt("The weight {} is never negative.", degrees.weight)

    def formula(self, expr: Expr) -> Expr:
        """A formula of the model in the stationary state, with its constant averages done."""
        expr = self.model.stationary(expr)
        if not self.is_tabled and self.model.degrees is not None:
            expr = with_degrees(expr, self.model.degrees)
        own: dict[Symbol, Expr] = {s: positive(s) for s in (self.model.order_parameter, DEGREE)}
        expr = expr.xreplace(own)
        if self.is_tabled:
            expr = expr.replace(
                lambda e: isinstance(e, avg) and not e.has(self.order), self._moment
            )
        return self.integrator.prepared(expr, {self.order})

    def _moment(self, mean: Expr) -> Expr:
        """An average over a table: written out if that is short, and else left as it is."""
        degrees = self.model.degrees
        assert degrees is not None
        value = degrees.average(mean.args[0])
        if value.has(S.ComplexInfinity, S.NaN, S.Infinity, S.NegativeInfinity):
            raise Refusal(
                f"{text(mean)} has no finite value, since some nodes have no links"
                if degrees.low == 0
                else f"{text(mean)} has no finite value on these degrees"
            )
        is_long = any(len(total.args) > _LONGEST_MOMENT for total in value.atoms(Add))
        return mean if is_long else value

    @cached_property
    def side(self) -> Expr:
        """F, the right side of the self-consistency equation."""
        return self.formula(self.model.self_consistency[self.model.order_parameter])

    @cached_property
    def gain(self) -> Expr:
        """F/Θ − 1: the equation with its trivial root divided out."""
        return self.side / self.order - 1

    @cached_property
    def lead(self) -> Term:
        """The leading term of F/Θ − 1 at a fixed control."""
        try:
            expansion = self.in_order(self.gain)
        except Divergence as divergence:
            raise Meaningless(str(divergence)) from None
        if (lead := expansion.term(0)) is None:
            raise Refusal(f"every value of {self.order} solves the self-consistency equation")
        if self.domain.varied is None:
            self.check_exponents([*expansion.series.terms, *expansion.series.remainder])
            known = {self.control, *self.domain.parameters}
            if any(self.control in f.free_symbols <= known for f in switches(lead.coefficient)):
                raise Refusal(f"the equation changes its form as {self.control} varies")
        return lead

    @cached_property
    def is_at_edge(self) -> bool:
        """Whether Θ = 0 is a branch point of the equation, so that no solution passes it."""
        for series in map(self.in_order(self.gain).at, (2, 5)):
            orders = [*series.terms, *series.remainder]
            if any(not e.is_Integer or series.terms.get(e, S.Zero).has(LOG) for e in orders):
                return True
        return False

    @cached_property
    def is_monotone(self) -> bool:
        """Whether F/Θ is proved to fall, so that there is at most one other solution."""
        model, order = self.model, self.order
        side = model.stationary(model.self_consistency[model.order_parameter]) / order
        side = side.xreplace({model.order_parameter: order, DEGREE: positive(DEGREE)})
        for term in Add.make_args(side):
            free, moving = separate(term, {order})
            if isinstance(moving * order, avg):
                moving = (moving * order).args[0] / order
            if moving.has(*TOTALS) or 1 in self.domain.signs(free * factored(moving.diff(order))):
                return False
        return True

    @cached_property
    def at_rest(self) -> Term | None:
        """The leading term of F/Θ − 1 when the control tends to zero first, and then Θ."""
        lead = self.integrator.expansion(self.gain, self.small_control, 1).term(0)
        return lead and self.in_order(top_in_log(lead.coefficient)[1]).term(0)

    def check_exponents(self, exponents: Iterable[Expr]) -> None:
        if any(self.control in exponent.free_symbols for exponent in exponents):
            raise Refusal(
                f"an exponent of {self.order} depends on the control; `solve` still works"
            )

    def in_order(self, expr: Expr, depth: int = 2) -> LazySeries:
        """The expansion in the order parameter, at a fixed control."""
        if expr not in self.expansions:
            self.expansions[expr] = self.integrator.expansion(expr, self.at_fixed_control, depth)
        return self.expansions[expr]
