"""A model within one region of its parameters, in the form that is expanded."""

from collections.abc import Iterable
from functools import cached_property

from sympy import Add, Expr, S, Symbol

from asymptote.algebra.linear import NEGATIVE
from asymptote.errors import Refusal
from asymptote.expansion.analysis import Analysis, Divergence, Expansion
from asymptote.expansion.atoms import positive
from asymptote.expansion.region import Region
from asymptote.expansion.samples import sign_at
from asymptote.expansion.series import Term, monomial, top_in_log
from asymptote.model.degrees import Degrees
from asymptote.model.model import Model
from asymptote.numeric.equation import with_degrees
from asymptote.syntax.functions import DEGREE, avg
from asymptote.syntax.text_printer import text

_LONGEST_MOMENT = 4  # terms


class Problem:
    def __init__(self, model: Model, region: Region, terms: int) -> None:
        if len(model.self_consistency) > 1:
            raise Refusal(
                f"there are several order parameters ({', '.join(map(str, model.self_consistency))}"
                "), and the method takes one; `solve` still works"
            )
        self.model, self.region, self.terms = model.substituted(region.solved), region, terms
        self.is_tabled = bool(model.degrees and model.degrees.table)
        self.analysis = Analysis(region, terms, self._moment if self.is_tabled else None)
        self.control, self.order = model.control, positive(model.order_parameter)
        self.at_fixed_control = {self.order: monomial(S.One, S.One)}
        self.expansions: dict[Expr, Expansion] = {}
        if self.model.degrees is not None and not self.is_tabled:
            self._check(self.model.degrees)
        for name, rate in self.model.rates.items():
            slope = rate.diff(name).xreplace({self.model.order_parameter: S.Zero})
            if (
                len(self.model.rates) == 1
                and slope.free_symbols <= set(region.parameters)
                and region.sign(slope) > 0
            ):
                raise Refusal(f"the stationary state of {name} is unstable within its own class")

    def _check(self, degrees: Degrees) -> None:
        region = self.region
        if region.sign(degrees.low) < 0:
            raise Refusal("the least degree is negative")
        if degrees.low == degrees.high:
            return
        if degrees.high is not S.Infinity and region.sign(degrees.high - degrees.low) < 0:
            raise Refusal("the least degree is above the largest")
        try:
            self.analysis.prepared(degrees.total(S.One), {self.order})
        except Divergence:
            raise Refusal(f"the weight {text(degrees.weight)} cannot be normalised") from None
        inside = region.between(DEGREE, degrees.low, degrees.high)
        if -1 in inside.signs(degrees.weight) and degrees.weight.has(DEGREE):
            for point in inside.samples.points(60):
                whole = {DEGREE: point[DEGREE].ceiling()} if degrees.integer else {}
                if {sign_at(degrees.weight, point | whole)} == NEGATIVE:
                    raise Refusal(f"the weight {text(degrees.weight)} is negative for some degrees")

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
        return self.analysis.prepared(expr, {self.order})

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
    def growth(self) -> Expr:
        """F/Θ − 1: the self-consistency equation with its trivial root divided out."""
        return (
            self.formula(self.model.self_consistency[self.model.order_parameter]) / self.order - 1
        )

    @cached_property
    def at_rest(self) -> Term | None:
        """The leading term of F/Θ − 1 when the control tends to zero first, and then Θ."""
        small = {self.control: monomial(S.One, S.One)}
        lead = self.analysis.expansion(self.growth, small, 1).term(0)
        return lead and self.in_order(top_in_log(lead.coefficient)[1]).term(0)

    def check_exponents(self, exponents: Iterable[Expr]) -> None:
        if any(self.control in exponent.free_symbols for exponent in exponents):
            raise Refusal(
                f"an exponent of {self.order} depends on the control; `solve` still works"
            )

    def in_order(self, expr: Expr, depth: int = 2) -> Expansion:
        """The expansion in the order parameter, at a fixed control."""
        if expr not in self.expansions:
            self.expansions[expr] = self.analysis.expansion(expr, self.at_fixed_control, depth)
        return self.expansions[expr]
