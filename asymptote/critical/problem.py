"""A model within one domain of its parameters, in the form that is expanded."""

from collections.abc import Callable, Iterable
from copy import copy
from functools import cached_property, partial
from itertools import permutations

import sympy as sp
from sympy import Add, Expr, S, Symbol

from asymptote.algebra.blocks import blocks
from asymptote.algebra.linear import ANY, NEGATIVE
from asymptote.algebra.placeholders import LOG, positive, replaced
from asymptote.algebra.polynomials import collect, factored, normal, separate, symbols_of
from asymptote.critical.class_stability import check_stability
from asymptote.critical.mixing import mixed_averages
from asymptote.critical.slaving import Slaving, is_explicit
from asymptote.errors import Refusal
from asymptote.functions import switches
from asymptote.functions.derivatives import derivative
from asymptote.integrals.integrator import Divergence
from asymptote.model.degrees import Degrees, with_degrees
from asymptote.model.model import Model
from asymptote.numeric import evalf
from asymptote.parameters.domain import Domain
from asymptote.parameters.samples import sign_at
from asymptote.series.arithmetic import Term, in_log, monomial, top_in_log
from asymptote.series.expander import TOTALS
from asymptote.series.lazy import LazySeries
from asymptote.syntax.language import avg
from asymptote.syntax.text_printer import text

DEPTH = Symbol("_depth", positive=True)  # ln(1/Θ)
_LONGEST_MOMENT = 4  # terms


class Meaningless(Refusal):
    """The model is no model here, as where its degrees have no distribution."""


def _keeps_moments(model: Model) -> bool:
    """Several unknowns on a bounded range have no hubs, and laws too long to write out in full."""
    degrees = model.degrees
    if degrees is None or degrees.others or len(model.self_consistency) == 1:
        return False
    free = set().union(*(f.free_symbols for f in degrees.formulas)) - {degrees.variable}
    is_bounded = degrees.high is not S.Infinity and degrees.low not in (0, degrees.high)
    return bool(is_bounded and free) and model.control not in free


class Problem:
    def __init__(self, model: Model, domain: Domain, terms: int) -> None:
        self.model, self.domain, self.terms = model.substituted(domain.solved), domain, terms
        self.is_tabled = bool(model.degrees and model.degrees.table)
        self.in_moments = self.is_tabled or _keeps_moments(self.model)
        self.integrator = Slaving(domain, terms, self._moment if self.is_tabled else None)
        self.integrator.any_degrees = model.degrees is None and model.network is None
        self.control, self.order = model.control, positive(model.order_parameter)
        self.unknowns = [self.order, *list(model.self_consistency)[1:]]
        self.at_fixed_control = {self.order: monomial(S.One, S.One)}
        self.small_control = {self.control: monomial(S.One, S.One)}
        self.expansions: dict[Expr, LazySeries] = {}
        if self.model.degrees is not None and not self.is_tabled:
            for degrees in self.model.degrees.each:
                self._check(degrees)
        check_stability(self.model, domain)
        self.others = {y: self.formula(self.model.self_consistency[y]) for y in self.unknowns[1:]}
        self.integrator.sides = self.others

    def _check(self, degrees: Degrees) -> None:
        domain, k = self.domain, degrees.variable
        if domain.sign(degrees.low) < 0:
            raise Meaningless("the least degree is negative")
        if degrees.low == degrees.high:
            return
        if degrees.high is not S.Infinity and domain.sign(degrees.high - degrees.low) < 0:
            raise Meaningless("the least degree is above the largest")
        try:
            self.integrator.prepared(degrees.total(S.One), set())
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
        for total in (t for mean in expr.atoms(avg) for t in mean.atoms(sp.Sum)):
            free = {s for _, a, b in total.limits for s in symbols_of(b - a)} & {
                *self.domain.parameters
            }
            if free and total.has(*self.model.self_consistency):
                raise Refusal(
                    f"the length of an inner sum depends on {min(map(str, free))}; give it a value"
                )
        if not self.in_moments and self.model.degrees is not None:
            expr = self._averaged(expr, self.model.degrees)
        own = {s: positive(s) for s in (self.model.order_parameter, *self.model.degree_symbols)}
        expr = expr.xreplace(own)
        if self.is_tabled:
            expr = expr.replace(
                lambda e: isinstance(e, avg) and not e.has(*self.unknowns), self._moment
            )
        return self.integrator.prepared(expr, set(self.unknowns))

    def _averaged(self, expr: Expr, degrees: Degrees) -> Expr:
        if not degrees.others:
            return with_degrees(expr, degrees)
        return mixed_averages(expr, degrees, self.integrator)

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
        lead = expansion.term(0)
        if expansion.series.exponential or (lead is None and expansion.series.beyond):
            raise Refusal(f"the equation is ruled by an exponential of 1/{self.order}, not a power")
        if lead is None:
            raise Refusal(f"every value of {self.order} solves the self-consistency equation")
        if self.domain.varied is None:
            self.check_exponents([*expansion.series.terms, *expansion.series.remainder])
            known = {self.control, *self.domain.parameters}
            if any(self.control in f.free_symbols <= known for f in switches(lead.coefficient)):
                raise Refusal(f"the equation changes its form as {self.control} varies")
        return lead

    @cached_property
    def has_source(self) -> bool:
        """Whether F is not zero at Θ = 0, which is then no solution."""
        return self.domain.sign(normal(self.lead.exponent + 1)) <= 0

    @cached_property
    def is_at_edge(self) -> bool:
        """Whether Θ = 0 is a branch point of the equation, so that no solution passes it."""
        for series in map(self.in_order(self.gain).at, (2, 5)):
            orders = [*series.terms, *series.remainder]
            if any(not e.is_Integer or series.terms.get(e, S.Zero).has(LOG) for e in orders):
                return True
        return False

    @cached_property
    def top(self) -> tuple[Expr, Expr]:
        """The power of ln(1/Θ) that the leading coefficient grows as, and what multiplies it."""
        coefficient = self.lead.coefficient
        if not any(LOG in symbols_of(log) for log in coefficient.atoms(sp.log)):
            return top_in_log(coefficient)
        large = {DEPTH: monomial(S.One, -S.One)}
        first = self.integrator.expansion(coefficient.xreplace({LOG: DEPTH}), large, 1).term(0)
        if first is None or first.coefficient.has(LOG):
            raise Refusal("the leading coefficient does not grow as a power of the logarithm")
        return -first.exponent, first.coefficient

    @property
    def is_logarithmic(self) -> bool:
        coefficient = self.lead.coefficient
        return bool(self.top[0]) or any(
            n != 0 and normal(c) != 0 for n, c in in_log(coefficient).items()
        )

    def with_terms(self, terms: int) -> "Problem":
        """It shares the expansions."""
        other = copy(self)
        other.terms = terms
        return other

    def _sign_of_slope(self, side: Expr, slope: Callable[[Expr], Expr]) -> set[int]:
        """The signs of a linear operation on a right side, taken under its averages."""
        model, found = self.model, set[int]()
        own = {s: positive(s) for s in (*model.self_consistency, *model.degree_symbols)}
        for term in Add.make_args(model.stationary(side).xreplace(own)):
            free, moving = separate(term, {own[x] for x in model.self_consistency})
            moving = moving.args[0] if isinstance(moving, avg) else moving
            found |= (
                ANY if moving.has(*TOTALS) else self.domain.signs(free * factored(slope(moving)))
            )
        return found

    def _falls(self, unknowns: Iterable[Symbol]) -> bool:
        """Whether each F/x is proved to fall as these unknowns grow together."""
        own = [positive(x) for x in unknowns]

        def slope(f: Expr) -> Expr:
            return Add(*[x * derivative(f, x) for x in own]) - f

        sides = self.model.self_consistency
        return all(1 not in self._sign_of_slope(sides[Symbol(x.name)], slope) for x in own)

    @cached_property
    def is_monotone(self) -> bool:
        """Whether there is at most one other solution."""
        return self._falls(self.model.self_consistency) and self.is_cooperative

    @cached_property
    def is_cooperative(self) -> bool:
        """Whether it is proved that no unknown hinders another."""
        sides = self.model.self_consistency
        return not any(
            -1 in self._sign_of_slope(sides[x], partial(derivative, x=positive(y)))
            for x, y in permutations(sides, 2)
        )

    @cached_property
    def followers(self) -> tuple[dict[Symbol, Expr], dict[Symbol, Expr]] | None:
        """The other unknowns that are formulas, and at most one that is the root of its equation.

        None if there are more of those, or if one may have several values.
        """
        formulas: dict[Symbol, Expr] = {}
        equations: dict[Symbol, Expr] = {}
        for block in blocks(self.others):
            y, side = block[0], replaced(self.others[block[0]], formulas)
            if is_explicit(block, self.others):
                formulas[y] = side
            elif len(block) == 1 and (line := collect(side - y, y)) and set(line) == {0, 1}:
                formulas[y] = factored(-line[0] / line[1])
            elif len(block) == 1 and not equations and self._falls(block):
                equations[y] = side - y
            else:
                return None
        return formulas, equations

    def reduced(self, expr: Expr) -> Expr:
        """A formula in Θ alone."""
        formulas, equations = self.followers or ({}, {})
        roots = {y: evalf.root(f / y, y, S.Zero, S.Infinity) for y, f in equations.items()}
        return replaced(replaced(expr, formulas), roots)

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
