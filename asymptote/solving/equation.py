"""A model at one point of its parameters, as functions of the order parameter and the control."""

import math
from collections.abc import Mapping, Set
from contextlib import suppress
from functools import cached_property, partial

from flint import arb, ctx
from sympy import Dummy, Expr, Integral, Pow, S, Sum, Symbol, default_sort_key

from asymptote.functions import branch_points, switches
from asymptote.model.degrees import with_degrees
from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure, Undefined, log2, sign
from asymptote.numeric.depth import span_of
from asymptote.numeric.evaluator import Evaluator
from asymptote.numeric.operations import names_of
from asymptote.numeric.roots import bracket_near, find_root
from asymptote.solving.followers import Followers, State, with_errors
from asymptote.syntax.language import avg


def constant_parts(expr: Expr, moving: Set[Symbol]) -> set[Expr]:
    """The largest parts of `expr` that hold none of some symbols, and no bound variable."""
    if isinstance(expr, Integral | Sum):
        return constant_parts(expr.function, {*moving, *expr.variables})
    if expr.free_symbols.isdisjoint(moving) and not expr.has(Integral, Sum):
        return {expr}
    return set().union(*(constant_parts(argument, moving) for argument in expr.args))


def _inside_averages(expr: Expr, order: Symbol) -> Expr:
    """1 − ⟨f⟩ as ⟨1 − f⟩, where the two cancel at Θ = 0. There it takes fewer digits."""

    def joined(total: Expr) -> Expr:
        for term in total.args:
            factor, mean = term.as_independent(order, as_Add=False)
            if isinstance(mean, avg) and not mean.args[0].has(avg, Integral, Sum):
                body, limit = mean.args[0], mean.args[0].xreplace({order: S.Zero})
                start = factor * avg(limit, *mean.args[1:])
                if limit != 0 and -start in total.args:
                    departure = avg(limit * (body / limit - 1), *mean.args[1:])
                    return total - term + start + factor * departure
        return total

    return expr.replace(lambda e: e.is_Add and e.has(avg), joined)


def _precisions(bits: int, log_order: arb) -> tuple[int, ...]:
    """Rising precisions: terms of order one may cancel down to a power of Θ."""
    depth = abs(float(log_order))
    return bits, 2 * bits, 3 * bits + int(1.5 * depth), 5 * bits + int(8 * depth)


class Equation:
    """Θ = F(Θ, λ), evaluated from the model's own integrand.

    The unknown is ln Θ and the trivial root is divided out, so Θ = 1e-100 is nothing special.
    Of several order parameters Θ is the first, and the others follow it by their own equations.
    """

    def __init__(self, model: Model, values: Mapping[Symbol, Expr] | None = None) -> None:
        self.model = model
        self.evaluator = Evaluator(values)
        self._formulas: dict[Expr, Expr] = {}
        self.order, self.control = model.order_parameter, model.control
        self.residual_formula = self.formula(model.self_consistency[self.order]) / self.order - 1
        others = {x.name: f for x, f in model.self_consistency.items() if x != self.order}
        self.followers = Followers({x: self.formula(f) for x, f in others.items()}, self.evaluator)

    def formula(self, expr: Expr) -> Expr:
        if expr not in self._formulas:
            stationary = _inside_averages(self.model.stationary(expr, tails=True), self.order)
            self._formulas[expr] = with_degrees(stationary, self.model.degrees)
        return self._formulas[expr]

    @cached_property
    def hidden_bits(self) -> int:
        """How deep a cancellation among the equation's own numbers is followed."""
        formulas = [self.residual_formula, *self.followers.sides.values()]
        moving = {*self.model.self_consistency, self.control}
        constants = {part for formula in formulas for part in constant_parts(formula, moving)}
        deepest = max(map(self.evaluator.hidden_bits, constants), default=0)
        has_totals = any(formula.has(Integral, Sum) for formula in formulas)
        return int(min(deepest, 600 if has_totals else 20_000))

    @cached_property
    def has_kinks(self) -> bool:
        return any(map(switches, (self.residual_formula, *self.followers.sides.values())))

    @cached_property
    def span(self) -> float:
        """How far from 1 the model's own numbers lie, in their logarithm. So may its solutions."""
        formulas = self.residual_formula, *self.followers.sides.values()
        return span_of([*formulas, *self.evaluator.fixed.values()])

    def resolution(self, control: Expr, bits: int) -> int:
        """Bits enough to tell the control from a threshold, unless it was made to be one."""
        hidden = self.evaluator.hidden_bits(control) + self._hidden_in_values
        return 2 * bits + int(min(hidden, 20_000))

    @cached_property
    def _hidden_in_values(self) -> float:
        return sum(map(self.evaluator.hidden_bits, self.model.assumptions.values.values()))

    def ball(self, control: Expr, bits: int) -> arb:
        """The control, to more digits than any use of it needs."""
        enough = 4 * (bits + self.resolution(control, bits) + self.hidden_bits)
        return self.evaluator.number(control, enough).mid()

    @cached_property
    def breaks(self) -> list[Expr]:
        """Outside the averages, what vanishes at a pole, a branch point or a kink."""
        outer = self.residual_formula.replace(
            lambda e: isinstance(e, Integral | Sum), lambda _: Dummy()
        )
        poles = [power.base for power in outer.atoms(Pow) if power.exp.is_negative]
        forms = {*poles, *branch_points(outer), *switches(outer)} - {self.order}
        own = [f for f in forms if self.order in f.free_symbols and not f.has(Dummy)]
        return sorted(own, key=default_sort_key)

    def _fixed(self, log_order: arb, control: arb, bits: int) -> State:
        """Nearby precisions give the same Θ, so that what depends on it alone is shared."""
        with ctx.workprec(64 * math.ceil(bits / 64) + 64):
            return {self.order.name: log_order.mid().exp().mid(), self.control.name: control.mid()}

    def state(self, log_order: arb, control: arb, bits: int) -> State:
        """The control and every order parameter, by name."""
        fixed = self._fixed(log_order, control, bits)
        for working in _precisions(bits + 8, log_order):
            state = self.followers.state(fixed, working, False)
            if all(value.rel_accuracy_bits() >= bits for value in state.values()):
                break
        return {name: value.mid() if sign(value) else arb(0) for name, value in state.items()}

    def residual(self, log_order: arb, control: arb, bits: int, trust: bool = False) -> arb:
        """F/Θ − 1, which is positive where the order grows."""
        fixed = self._fixed(log_order, control, bits)
        for working in _precisions(bits, log_order):
            state = self.followers.state(fixed, working, trust)
            value = with_errors(self.evaluator, self.residual_formula, working, state, trust)
            if value.is_finite() and log2(value.rad()) < max(log2(value), 0) - bits + 8:
                return value
        if not value.is_finite():
            raise Undefined("the self-consistency equation has no finite value here")
        return value

    def _side(self, control: arb, order: arb) -> arb:
        """F, roughly, with one order parameter."""
        side = self.formula(self.model.self_consistency[self.order])
        state = {self.order.name: order.mid(), self.control.name: control.mid()}
        return self.evaluator.ball(side, 32, state)

    def goes_negative(self, control: arb) -> bool:
        """Whether F is negative at Θ = 0, and goes on below it. A solution may then pass zero."""
        with suppress(NumericalFailure):
            return all(self._side(control, x) < 0 for x in (arb(0), -(arb(2) ** -200)))
        return False

    def has_source(self, control: arb, depth: float) -> bool:
        """Whether F is positive at Θ = 0. However little, F/Θ then grows without bound.

        Where F has no value there, as with k Θ^(k − 1), it must be seen to level off at a depth.
        """
        at = partial(self._side, control)
        with suppress(NumericalFailure):
            return sign(at(arb(0))) > 0
        with suppress(NumericalFailure):
            return bool(2 * at(arb(-depth).exp()) > at(arb(-depth / 2).exp()) > 0)
        return False

    def quantity(self, expr: Expr, log_order: arb, control: arb, bits: int) -> arb:
        """The value to `bits`, or a ball around zero."""
        fixed = self._fixed(log_order, control, 2 * bits + int(4 * abs(float(log_order))))
        formula = self.formula(expr)
        if names_of(formula).isdisjoint(self.followers.sides):
            return self.evaluator.number(formula, bits, fixed, spare=4 * bits + 400)
        for working in _precisions(bits + 16, log_order):
            state = self.followers.state(fixed, working, False)
            value = with_errors(self.evaluator, formula, working, state, False)
            if value.is_finite() and value.rel_accuracy_bits() >= bits:
                return value
        if sign(value) or not value.is_finite():
            raise NumericalFailure("more precision does not give more digits")
        return value

    def control_at(self, log_order: arb, guess: arb, width: arb, bits: int) -> arb:
        """The control at which Θ is stationary, to `bits`, sought outwards from a guess."""

        def f(log_control: arb, working: int, trust: bool) -> arb:
            with ctx.workprec(working + 64):
                return self.residual(log_order, log_control.exp(), working, trust)

        with ctx.workprec(bits + 80):
            bracket = bracket_near(f, guess.log().mid(), width.mid(), bits + 12)
            if bracket is None:
                raise NumericalFailure(
                    f"no positive {self.control} makes {self.order} = "
                    f"{log_order.exp().str(3, radius=False)} stationary"
                )
            return find_root(f, *bracket, bits).exp()

    def order_at(self, control: arb, guess: arb, width: arb, bits: int) -> arb:
        """ln Θ of the solution that is nearest to a guess of it."""

        def f(log_order: arb, working: int, trust: bool) -> arb:
            return self.residual(log_order, control, working, trust)

        bracket = bracket_near(f, guess.mid(), width.mid(), bits + 12)
        if bracket is None:
            raise NumericalFailure("the branch ends")
        return find_root(f, *bracket, bits)
