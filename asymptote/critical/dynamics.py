"""Laws in time: the decay at the threshold, and the relaxation time on both sides.

The classes relax at rates of order one while Θ creeps, so they lag a little behind their stationary
state. If Θ grows at a small rate ω, that is a push −ωΘ ∂(state)/∂Θ on the rates, and

    τ₀ dΘ/dt = F − Θ,   with τ₀ = −(∂F/∂ω)/Θ at the threshold.

The relaxation time is τ₀/κ, with κ = 1 − ∂F/∂Θ. All these are leading laws: their corrections hold
the next order in ω as well.
"""

from collections.abc import Callable
from functools import cached_property

import sympy as sp
from sympy import Expr, S

from asymptote.algebra.placeholders import LOG, positive, replaced
from asymptote.algebra.polynomials import factored, normal
from asymptote.critical.approach import Approach, Onset
from asymptote.critical.balance import SMALL, decaying
from asymptote.critical.class_stability import criteria, inside_degrees, rate_matrix
from asymptote.critical.laws import Laws, on_trivial_side
from asymptote.critical.linearised import base_point
from asymptote.critical.perturbation import Perturbation
from asymptote.critical.problem import Problem
from asymptote.critical.results import Law
from asymptote.critical.stretches import held
from asymptote.errors import Refusal
from asymptote.functions.derivatives import derivative
from asymptote.model.degrees import with_degrees
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.published import internal
from asymptote.series.arithmetic import top_in_log
from asymptote.series.ends import degree, open_ends
from asymptote.series.growth import Growth
from asymptote.syntax.language import avg


class SlowMode:
    def __init__(self, problem: Problem, onset: Onset) -> None:
        self.problem, self.onset, self.model = problem, onset, problem.model
        self.base = dict(
            zip(self.model.self_consistency, base_point(problem).values(), strict=True)
        )

    def _at_rest(self, formula: Expr) -> Expr:
        value = substitute(self.model.stationary(formula), self.base)
        if value.has(sp.Heaviside, sp.Derivative):
            raise Refusal("the rates have no derivative at the trivial solution")
        return self._limit(formula) if value.has(S.NaN, S.ComplexInfinity) else value

    def _limit(self, formula: Expr) -> Expr:
        """At a removable singularity, as that of coth x − 1/x."""
        problem = self.problem
        lead = problem.in_order(problem.formula(formula)).power(0)
        if lead is None or (order := problem.domain.sign(lead.exponent)) > 0:
            return S.Zero
        if order < 0 or lead.coefficient.has(LOG):
            raise Refusal("the rates have no derivative at the trivial solution")
        return lead.coefficient.xreplace({positive(k): k for k in self.model.degree_symbols})

    def _check_classes(self, matrix: sp.Matrix) -> None:
        """The sum of a class's own relaxation times must stay bounded over the degrees."""
        lifetime = factored(-matrix.adjugate("berkowitz").trace() / matrix.det("berkowitz"))
        if lifetime.has(S.NaN, S.ComplexInfinity):
            raise Refusal("the classes do not relax by themselves, so no one mode is the slowest")
        expander = self.problem.integrator.expander({}, 1)
        each = self.model.degrees.each if self.model.degrees else ()
        for own in (own for own in each if not own.table):
            k = positive(own.variable)
            for end in open_ends(own.low, own.high, own.integer):
                growth = degree(expander, lifetime.xreplace({own.variable: k}), k, end)
                if growth is S.Infinity or (
                    growth.is_finite and self.problem.domain.sign(growth) > 0
                ):
                    raise Refusal(
                        f"at extreme {k} the classes relax ever more slowly, so no mode is slowest"
                    )

    def _check_other_modes(self, matrix: sp.Matrix) -> None:
        """By Routh and Hurwitz for one class; for many, by Perron and Frobenius if signs allow."""
        model, domain = self.model, self.problem.domain
        sides, states, orders = model.self_consistency, list(model.rates), list(self.base)
        at_rest = self._at_rest
        feeds = sp.Matrix(
            [[at_rest(rate.diff(x)) for x in orders] for rate in model.rates.values()]
        )
        degrees, one = model.degrees, {}
        if degrees and all(own.low == own.high for own in degrees.each):
            one = {own.variable: own.low for own in degrees.each}
            sides = {x: with_degrees(side, degrees) for x, side in sides.items()}
            matrix, feeds = matrix.xreplace(one), feeds.xreplace(one)
        reads, loops = (
            sp.Matrix([[substitute(at_rest(f.diff(x)), one) for x in own] for f in sides.values()])
            for own in (states, orders)
        )
        inside = inside_degrees(degrees, domain)
        links = [x for i, x in enumerate(matrix) if i % (matrix.rows + 1)]
        if (
            all(-1 not in inside.signs(x) for x in (*links, *feeds, *reads))
            or len(states) == 1 == len(orders)
            and all(1 not in inside.signs(x) for x in (*feeds, *reads))
        ):
            return
        if any(side.has(avg) for side in sides.values()):
            domain.doubt("At the threshold every other mode of the rates decays.")
            return
        whole = matrix + feeds * (sp.eye(len(orders)) - loops).inv() * reads
        others = criteria(whole.xreplace({model.control: self.onset.threshold}))
        del others[len(states) - 1]  # the determinant, which vanishes
        if any(domain.sign(factored(x)) <= 0 for x in others):
            raise Refusal("the slowest mode oscillates, or another one grows, at the threshold")

    @cached_property
    def push(self) -> Perturbation:
        """Its derivatives are by ω. An unknown that goes as Θ^p grows at the rate pω."""
        problem, speeds = self.problem, {self.model.order_parameter: self.model.order_parameter}
        for y in problem.others:
            if lead := problem.in_order(y - self.base[y]).power(0):
                speeds[y] = lead.exponent * (y - self.base[y])
        pushes = {
            x: -sp.Add(*[v * derivative(self.model.stationary(x), y) for y, v in speeds.items()])
            for x in self.model.rates
        }
        return Perturbation(problem, pushes, None)

    @cached_property
    def inertia(self) -> Expr:
        """τ₀, which may still hold the control."""
        matrix = rate_matrix(self.model).applyfunc(self._at_rest)
        self._check_classes(matrix)
        self._check_other_modes(matrix)
        push, problem = self.push, self.problem
        lag = push.problem.in_order(-push.drive / problem.order).power(0)
        if lag is None or lag.exponent != 0 or problem.lead.exponent != 0:
            raise Refusal("the hubs relax as fast as the order parameter, so no mode is slow")
        logs, top = top_in_log(lag.coefficient)
        if logs != problem.top[0] or (problem.is_logarithmic and logs <= 0):
            raise Refusal("the lag of the classes diverges with the hubs")
        if logs:  # the gain is the same logarithm less 1, and it vanishes on the branch
            return factored(top / problem.top[1])
        return lag.coefficient

    @cached_property
    def critical_inertia(self) -> Expr:
        value = factored(replaced(self.inertia, {self.problem.control: self.onset.threshold}))
        if value.has(S.NaN, S.ComplexInfinity) or self.problem.domain.sign(value) <= 0:
            raise Refusal("the time scale of the order parameter is not positive at the threshold")
        return held(value)

    def decay(self) -> Callable[[Expr], Law]:
        """The law of a formula of the model; δ is 1/t."""
        problem = self.problem.with_terms(1)
        if problem.is_logarithmic:
            raise Refusal("the leading coefficient holds a logarithm")
        approach = decaying(problem, self.onset, self.critical_inertia)
        laws = Laws(self.push.problem.with_terms(1), approach, False)
        no_field = {} if self.model.field is None else {self.model.field: S.Zero}

        def law(formula: Expr) -> Law:
            formula = substitute(formula, no_field)
            lag = -approach.growth.power * SMALL * self.push.of(formula)
            return _lagging(laws, laws.problem.formula(formula), lag)

        return law

    def ordered_time(self, approach: Approach) -> Law:
        laws = Laws(self.problem.with_terms(1), approach, names_amplitude=False)
        inertia = self.critical_inertia if self.onset.threshold != 0 else self.inertia
        return _time(laws, inertia, -laws.slope(self.problem.gain))

    def disordered_time(self) -> Law:
        laws, stiffness = on_trivial_side(self.problem.with_terms(1), self.onset)
        return _time(laws, self.critical_inertia, stiffness)


def _lagging(laws: Laws, stationary: Expr, lag: Expr) -> Law:
    """The lag of the classes counts where the stationary terms cancel, as in a ratio."""
    law = laws.of(stationary)
    if lag == 0 or (own := laws.without_departure(lag)).amplitude == 0:
        return law

    def margin(found: Law) -> int:
        """Positive if all that is stated is larger than the lag, and negative if it is smaller."""
        last = found.departure or found
        if last.amplitude == 0 or (last.growth == Growth() and not found.no_departure):
            return -1
        return laws.domain.sign(normal(internal(own.exponent - last.exponent)))

    if margin(law) > 0:
        return law
    if margin(law := laws.of(stationary + lag)) < 0:
        raise Refusal("the lag of the classes cancels its leading term")
    return law


def _time(laws: Laws, inertia: Expr, stiffness: Expr) -> Law:
    if laws.domain.sign(laws.without_departure(stiffness).exponent) <= 0:
        raise Refusal("it stays of the order of the classes' own times, so no mode is slow")
    return laws.without_departure(inertia / stiffness)
