"""Constants other than zero that solve the equations at every control, as u = 1 may.

Seen from such an origin u₀, the unknown is the departure x = ±(u − u₀), and its equation is
x = ±ΔF with ΔF = F(u) − F(u₀). The difference is taken inside sums, products and integrals, so
that 1 − ⟨k u^(k−1)⟩/⟨k⟩ keeps its digits at x = 1e-100 with no more precision than at x = 1/2.
"""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations

import sympy as sp
from flint import arb
from sympy import Add, Expr, Mul, S, Symbol

from asymptote.errors import Refusal
from asymptote.functions import switches
from asymptote.model.charts import ORIGINS
from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure, sign
from asymptote.parameters.assumptions import substitute
from asymptote.solving.equation import Equation

Place = Mapping[Symbol, Expr]
_MIXED = 4  # unknowns, up to which some may have their origin at 1 and the others at 0


def departure_name(order: Symbol, origin: Expr) -> str:
    if origin == 0:
        return order.name
    return f"1 - {order}" if origin == 1 else f"{order} - {origin}"


def _value_at(expr: Expr, place: Place) -> Expr | None:
    try:
        value = substitute(expr, place)
    except Refusal:
        return None
    value = value.replace(
        lambda e: isinstance(e, sp.Integral | sp.Sum) and e.function == 0, lambda _: S.Zero
    )
    return None if value.has(S.NaN, S.ComplexInfinity) else value


def _difference(expr: Expr, zero: Place) -> Expr:
    """`expr`, less its value where the departures vanish."""
    if expr.free_symbols.isdisjoint(zero):
        return S.Zero
    if expr.is_Add:
        return Add(*[_difference(term, zero) for term in expr.args])
    if isinstance(expr, sp.Integral | sp.Sum) and not sp.Tuple(*expr.limits).has(*zero):
        return expr.func(_difference(expr.function, zero), *expr.limits)
    if (base := _value_at(expr, zero)) is None:
        return S.NaN
    if expr.is_Mul:
        bases = [_value_at(factor, zero) for factor in expr.args]
        parts = sorted(zip(bases, expr.args, strict=True), key=lambda pair: pair[0] != 0)
        before, after = zip(*parts, strict=True)
        steps = range(1 if base == 0 else len(after))
        return Add(*[Mul(*before[:i], _difference(after[i], zero), *after[i + 1 :]) for i in steps])
    if expr.is_Pow and expr.exp == -1:
        return -_difference(expr.base, zero) * expr * base
    return expr - base


class Origins:
    def __init__(self, model: Model, controls: Sequence[Expr]) -> None:
        self.model, self.equation = model, Equation(model)
        self.sides = {x: self.equation.formula(f) for x, f in model.self_consistency.items()}
        self.chosen = [controls[i] for i in (0, len(controls) // 2, -1) if controls]
        balls = sorted(self.equation.evaluator.number(c, 64).mid() for c in set(self.chosen))
        self.controls = [*((c * 0.9937).mid() for c in balls[-1:]), *balls]
        self.found = self._found() if controls else []

    def vanishes(self, expr: Expr, place: Place, others: Mapping[str, arb] | None = None) -> bool:
        """Whether it is zero at every control: as a formula, or to all the digits it can hide."""
        evaluator, name = self.equation.evaluator, self.model.control.name
        states = [{**(others or {}), name: control} for control in self.controls]
        try:
            rough = states[0] | {x.name: arb(float(value)) for x, value in place.items()}
            if sign(evaluator.ball(expr, 32, rough)) or (value := _value_at(expr, place)) is None:
                return False
            if value == 0 or any(switch.has(self.model.control) for switch in switches(value)):
                return bool(value == 0)
            return not any(sign(evaluator.certain(value, 32, state)) for state in states)
        except NumericalFailure:
            return False

    def _solves(self, place: Place) -> bool:
        return all(self.vanishes(f - place[x], place) for x, f in self.sides.items())

    def _found(self) -> list[Place]:
        """One unknown may have several origins. Several unknowns have one, which is 0 if it can."""
        unknowns = list(self.sides)
        if len(unknowns) == 1:
            places = [{unknowns[0]: value} for value in sorted(ORIGINS) if value != 0]
            return list(filter(self._solves, places))
        counts = range(len(unknowns), 0, -1) if len(unknowns) <= _MIXED else [len(unknowns)]
        for ones in [(), *(own for n in counts for own in combinations(unknowns, n))]:
            if self._solves(place := {x: S.One if x in ones else S.Zero for x in unknowns}):
                return [place] if ones else []
        return []

    @cached_property
    def starts_at_zero(self) -> bool:
        """Whether order is measured from 0: it is a trivial solution, or there is no other."""
        return not self.found or self._solves(dict.fromkeys(self.sides, S.Zero))

    def reaches_zero(self, control: arb) -> bool:
        """Whether 0 is no trivial solution, and yet solves here: u = 0 when every bond is open."""
        (order, side), name = next(iter(self.sides.items())), self.model.control.name
        if self.starts_at_zero:
            return False
        try:
            return not sign(
                self.equation.evaluator.certain(side, 32, {order.name: arb(0), name: control})
            )
        except NumericalFailure:
            return False

    def extends_beyond(self, origin: Expr) -> bool:
        """Not if the terms of an endless sum grow there, which quadrature is slow to find out."""
        (order, side), control = next(iter(self.sides.items())), self.model.control
        state = {order.name: arb(float(origin) + 0.25), control.name: self.controls[-1]}
        for total in side.atoms(sp.Sum, sp.Integral):
            variable, _, high = total.limits[-1]
            if high is S.Infinity and total.has(order):
                try:
                    far = state | {variable.name: arb(2) ** 40}
                    if abs(self.equation.evaluator.ball(total.function, 32, far)) > 1:
                        return False
                except NumericalFailure:
                    return False
        return True

    def seen_from(self, place: Place, direction: int) -> tuple[Equation, dict[str, Expr]]:
        """The equations of the departures, and in their terms everything that a solution lists."""
        listed: dict[str, Expr] = {x.name: x for x in self.sides}
        for x, origin in (item for found in self.found for item in found.items()):
            listed[departure_name(x, origin)] = 1 - x if origin == 1 else x - origin
        listed |= {
            n.name: self.equation.formula(f) for n, f in self.model.scalar_observables.items()
        }
        if not any(place.values()):
            return self.equation, listed
        new = {x: Symbol(departure_name(x, origin)) for x, origin in place.items()}
        ways = {x: direction if origin != 0 else 1 for x, origin in place.items()}
        moved = {x: place[x] + ways[x] * new[x] for x in place}
        zero = dict.fromkeys(new.values(), S.Zero)

        def less(expr: Expr, base: Expr) -> Expr:
            difference = _difference(expr, zero)
            return expr - base if difference.has(S.NaN) else difference

        gap = less if place in self.found else operator.sub  # an origin that is given may not solve
        sides = {
            new[x]: ways[x] * gap(substitute(f, moved), place[x]) for x, f in self.sides.items()
        }
        listed = {name: substitute(f, moved) for name, f in listed.items()}
        listed = {n: less(f, S.Zero) if _value_at(f, zero) == 0 else f for n, f in listed.items()}
        return Equation(replace(self.model, self_consistency=sides, rates={})), listed
