"""The numbers that a verdict rests on, at one point of a regime. They use no expansion."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property

import sympy as sp
from flint import arb, ctx
from sympy import Expr, Symbol

from asymptote.claims.regime_facts import Missing, RegimeFacts
from asymptote.critical.results import Law
from asymptote.errors import Refusal
from asymptote.numeric.balls import NumericalFailure, decimal
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.samples import Point
from asymptote.solving.branches import Branches
from asymptote.solving.equation import Equation
from asymptote.syntax.language import avg
from asymptote.verification.descent import DELTA, LN2, Descent, Shape
from asymptote.verification.extrapolation import Extrapolation

Numbers = tuple[arb, list[arb]]  # the small quantity, and the value of each formula there
_DEEPEST = 1500
INFINITIES = (sp.oo, -sp.oo, sp.zoo)  # `is_infinite` may stall on a long formula


def shown(number: arb, digits: int = 6) -> Expr:
    """A number for a sentence."""
    return sp.Float(decimal(number, digits), digits)


class Probe:
    """`small` tends to zero in the formulas, once `prepared`; None follows the solution."""

    def __init__(
        self,
        facts: RegimeFacts,
        point: Point | None = None,
        small: Symbol | None = None,
        prepared: Callable[[Expr], Expr] = lambda expr: expr,
    ) -> None:
        self.prepared, point = prepared, point or facts.point
        self.facts, self.small, self.setting = facts, small, facts.setting
        self.model = facts.model.with_sample_degrees().substituted(point)
        assert self.model.degrees is not None
        variables = sorted(self.setting.free_variables, key=str)
        free = [self.model.control, *self.model.self_consistency, *variables]
        others = {s: sp.Rational(3 + i, 7 + 4 * i) for i, s in enumerate(free)}
        others |= {own.variable: sp.Min(own.low + 2, own.high) for own in self.model.degrees.each}
        allowed: Point = next(facts.domain.samples.points(1), {})
        others |= {s: v for s, v in allowed.items() if s not in point}
        self.others, self.point = others, point
        self.equation = Equation(self.model, self.values)

    @property
    def values(self) -> Point:
        """Of the parameters, and of every other name."""
        return {**self.others, **self.point}

    def with_value(self, variable: Symbol, value: Expr) -> "Probe":
        """The probe with another value for k, or for a free variable."""
        probe = copy(self)
        vars(probe).pop("shape", None)
        probe.others = {**self.others, variable: value}
        probe.equation = Equation(self.model, probe.values)
        return probe

    def where(self, formulas: Sequence[Expr], on_solution: bool = True) -> Point:
        """The values that a reader needs to repeat the numbers."""
        on_solution = on_solution and self.small is None
        formulas = [self.prepared(f) for f in formulas]
        varying = (
            {self.model.control, *self.model.self_consistency} if on_solution else {self.small}
        )
        used = set().union(*(self.setting.stationary(f).free_symbols for f in formulas)) - varying
        values = {**self.facts.model.assumptions.values, **self.point}
        if (
            not on_solution
            and used <= {*values, *self.others}
            and not any(f.has(avg) for f in formulas)
        ):
            values = {s: v for s, v in values.items() if s in used or s not in self.point}
        return values | {s: v for s, v in self.others.items() if s in used}

    def formula(self, expr: Expr) -> Expr:
        """`expr` as the numerical side takes it."""
        facts = self.facts
        # Exact values show where the orders of a special function differ by a whole number.
        expr = substitute(
            facts.named(substitute(expr, self.equation.model.observables)), self.point
        )
        return facts.with_threshold(expr, lambda: facts.threshold)

    def constant(self, expr: Expr, bits: int, moving: dict[str, arb] | None = None) -> arb:
        if any(x in INFINITIES for term in sp.Add.make_args(expr) for x in sp.Mul.make_args(term)):
            raise NumericalFailure("an infinite side has no numerical value")
        return self.equation.evaluator.number(self.equation.formula(expr), bits, moving, spare=600)

    def descent(self, formulas: Sequence[Expr]) -> Descent:
        quantities = {str(i): self.formula(f) for i, f in enumerate(formulas)}
        order = self.model.order_parameter
        quantities[order.name] = order
        return Descent(self.equation, quantities, self.facts.threshold, self.facts.side)

    @cached_property
    def shape(self) -> Shape:
        return Shape(self.descent([]), self.facts.law(self.model.order_parameter))

    def at(self, formulas: Sequence[Expr], ell: float, bits: int) -> Numbers:
        """The formulas where the small quantity is about e^(−ell)."""
        if self.small is not None:
            x = arb(10) ** -round(ell / math.log(10))
            return x, [
                self.constant(self.formula(self.prepared(f)), bits, {self.small.name: x.mid()})
                for f in formulas
            ]
        sample = self.descent(formulas).sample(self.shape.depth(ell), bits, ell, 0.1)
        return sample.distance, [sample.values[str(i)] for i in range(len(formulas))]

    def stages(self) -> Iterator[tuple[float, float]]:
        """Pairs of values of ln(1/δ), ever nearer the limit, as far as quadrature reaches."""
        if self.small is None and self.shape.barrier:
            yield from ((self.shape.ell(d / 3), self.shape.ell(d)) for d in (90, 900))
            return
        for ell in (14, 46, 138, 460):
            if self.small is not None or self.shape.depth(ell) < _DEEPEST:
                yield ell / 2, ell

    def far_out(self, formulas: Sequence[Expr], laws: Sequence[Law], bits: int) -> list[Numbers]:
        """For a logarithmic or an essential law, by extrapolation."""
        if self.small is not None or self.shape.is_power:
            return []
        order = self.model.order_parameter
        forms = {str(i): law for i, law in enumerate(laws)} | {order.name: self.facts.law(order)}
        fitted = Extrapolation(self.descent(formulas), forms, bits)
        if fitted.noise > 8 - bits:
            raise NumericalFailure("the extrapolation does not settle")
        samples = map(
            fitted.sample,
            (0.6 * bits, 0.8 * bits) if self.shape.barrier else (2.0**bits, 2.0 ** (bits + 6)),
        )
        return [(r.distance, [r.values[str(i)] for i in range(len(formulas))]) for r in samples]

    def predicted(self, law: Law, x: arb, bits: int) -> arb:
        return self.constant(law.at(DELTA, 0), bits, {DELTA.name: x.mid()})

    def allows(self, control: arb) -> bool:
        at = {**self.values, self.model.control: sp.Rational(float(control))}
        return self.facts.domain.samples.admits(at)

    def solutions(self, bits: int, is_smooth: bool) -> Iterator[tuple[arb, arb]]:
        """ln Θ and the control of stationary solutions, from near the threshold to far from it.

        If a claim `is_smooth` along the branch, the costly search at far controls adds nothing.
        """
        try:
            shape, descent = self.shape, self.descent([])
        except Missing:
            controls, place = [0.5, 2, 9], -1
            if self.setting.narrows_control:
                own = float(self.others[self.model.control])
                controls = [own, *(10 ** (n / 2) for n in range(-4, 4))]
        else:
            for depth in (6, 3):
                control = descent.control(depth, bits, shape.ell(depth), 0.3)
                if self.allows(control):
                    yield arb(-depth), control
            if is_smooth and not self.setting.narrows_control:
                return
            controls = [float(f"{float(control) * n**descent.side:.2g}") for n in (2, 12)]
            place = 0
        for control in filter(self.allows, map(arb, controls)):
            found = []
            with suppress(NumericalFailure):
                found = Branches(self.equation, control, 128).solutions(bits)
            stable = [u for u, is_stable in found if is_stable]
            if stable:
                yield stable[place].mid(), control
            elif self.setting.narrows_control:
                raise Refusal(
                    f"at {self.model.control} = {decimal(control, 3)} there is no order, "
                    "and only the ordered solution is tested"
                )

    def critical_numbers(self, bits: int) -> dict[str, arb]:
        """The threshold and the exponents, measured: the last control, and a slope in log–log."""
        setting, names = self.setting, list(self.setting.exponents.items())
        try:
            ell = min(bits * LN2 + 12, self.shape.ell(_DEEPEST))
            if self.shape.logs or self.shape.barrier:
                ell = self.shape.ell(600)
            depths = [self.shape.depth(e) for e in (0.8 * ell, ell)]
        except Missing:
            ell, depths, names = bits * LN2, [3 * bits * LN2], []
        descent = self.descent([q for _, q in names])
        a, b = (
            descent.sample(d, bits + 8, ell * d / depths[-1], 0.3) for d in (depths[0], depths[-1])
        )
        found = {}
        with ctx.workprec(bits + 64):
            for i, (name, _) in enumerate(names):
                rise = b.values[str(i)] / a.values[str(i)]
                found[name.name] = rise.log() / (b.distance / a.distance).log()
            if setting.threshold is not None:
                found[setting.threshold.name] = (
                    descent.threshold_to(bits) + descent.side * b.distance
                )
        return {name: value.mid() for name, value in found.items()}
