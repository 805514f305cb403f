"""The model as seen from a base point, so that every question is one about zero.

The order parameter is measured from an `origin`, as 1 − u is, and the control from a `place`.
Where that is infinite, the small quantity is the inverse.
"""

from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.model.model import Model
from asymptote.parameters.assumptions import Assumptions
from asymptote.syntax.names import fresh


def _measured(base: Expr, side: int, small: Expr) -> Expr:
    return -side / small if base.is_infinite else base + side * small


def _distance(base: Expr, side: int, value: Expr) -> Expr:
    return -side / value if base.is_infinite else side * (value - base)


@dataclass(frozen=True)
class Chart:
    """`direction` and `side` are +1 above the base and −1 below it, as they are for ∞."""

    origin: Expr = S.Zero
    direction: int = 1
    place: Expr = S.Zero
    side: int = 1

    @property
    def moves_order(self) -> bool:
        return (self.origin, self.direction) != (0, 1)

    @property
    def moves_control(self) -> bool:
        return (self.place, self.side) != (0, 1)

    def departure(self, order: Expr) -> Expr:
        return _distance(self.origin, self.direction, order)

    def distance(self, control: Expr) -> Expr:
        return _distance(self.place, self.side, control)

    def control(self, distance: Expr) -> Expr:
        return _measured(self.place, self.side, distance)

    def of(self, model: Model) -> Model:
        """Its order parameter is the departure, and the old one is its first observable."""
        if self.moves_order:
            old = model.order_parameter
            new = Symbol(fresh(["x", "y", "z", "w"], model.taken))
            value = _measured(self.origin, self.direction, new)
            model = model.substituted({old: value})
            model = replace(
                model,
                self_consistency={new: self.departure(model.self_consistency[old])},
                observables={old: value, **model.observables},
                written={},
            )
        if self.moves_control:
            old, new = model.control, Symbol(fresh(["delta", "epsilon", "tau"], model.taken))
            model = replace(
                model.substituted({old: self.control(new)}),
                control=new,
                assumptions=_with_control(model.assumptions, old, new),
                reserved=model.reserved | {old.name},
            )
        return model


def _with_control(assumptions: Assumptions, old: Symbol, new: Symbol) -> Assumptions:
    stated, added = (
        tuple(c for c in conditions if not c.has(old))
        for conditions in (assumptions.stated, assumptions.added)
    )
    symbols = tuple(new if s == old else s for s in assumptions.symbols)
    return Assumptions(symbols, (*stated, sp.Gt(new, 0, evaluate=False)), added, assumptions.values)
