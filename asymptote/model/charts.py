"""The model as seen from a base point, so that every question is one about zero.

The order parameter is measured from an `origin`, as 1 − u is, and the control from a `place`.
Where that is infinite, the small quantity is the inverse.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import positive
from asymptote.errors import Refusal
from asymptote.model.model import Model
from asymptote.parameters.assumptions import Assumptions, substitute
from asymptote.syntax.names import fresh
from asymptote.syntax.text_printer import text

# Where a trivial solution is sought: that of a density, of a generating function, and of the share
# of one of two opinions.
ORIGINS = S.Zero, S.One, S.Half


def _measured(base: Expr, side: int, small: Expr) -> Expr:
    return -side / small if base.is_infinite else base + side * small


def _distance(base: Expr, side: int, value: Expr) -> Expr:
    return -side / value if base.is_infinite else side * (value - base)


@dataclass(frozen=True)
class Chart:
    """`direction` and `side` are +1 above the base and −1 below it, as they are for ∞.

    Of several unknowns, the `pivot` is taken for the order parameter. `in_ratios` divides the
    others by it, so that they follow it even if each would grow by itself.
    """

    origin: Expr = S.Zero
    direction: int = 1
    place: Expr = S.Zero
    side: int = 1
    pivot: Symbol | None = None
    in_ratios: bool = False

    @property
    def moves_order(self) -> bool:
        return (self.origin, self.direction) != (0, 1)

    @property
    def moves_control(self) -> bool:
        return (self.place, self.side) != (0, 1)

    @property
    def top(self) -> Expr:
        """The largest departure that leaves the order parameter positive."""
        return self.origin if self.direction < 0 else S.Infinity

    def departure(self, order: Expr) -> Expr:
        return _distance(self.origin, self.direction, order)

    def distance(self, control: Expr) -> Expr:
        return _distance(self.place, self.side, control)

    def control(self, distance: Expr) -> Expr:
        return _measured(self.place, self.side, distance)

    def _meanings(self, model: Model) -> dict[Symbol, Expr]:
        """Of the chart's own names."""
        if not (self.moves_order or self.moves_control):
            return {}
        own, found = self.of(model), {}
        if self.moves_order and not self.in_ratios:
            found[own.order_parameter] = self.departure(self.pivot or model.order_parameter)
        if self.moves_control:
            found[own.control] = self.distance(model.control)
        return found

    def explained(self, model: Model, message: str) -> str:
        """With the meaning of each of the chart's names that the message holds."""
        words = re.findall(r"\w+", message)
        said = [f"{x} = {text(f)}" for x, f in self._meanings(model).items() if x.name in words]
        said = [meaning for meaning in said if meaning not in message]
        return f"{message} (here {' and '.join(said)})" if said else message

    @contextmanager
    def explaining(self, model: Model, doubts: dict[Any, None]) -> Iterator[None]:
        """Puts the refusals and the doubts of work in this chart into the model's own names."""
        before = set(doubts)
        try:
            yield
        except Refusal as refusal:
            refusal.args = (self.explained(model, str(refusal)),)
            raise
        added = [doubt for doubt in doubts if doubt not in before]
        names = self._meanings(model) if added else {}
        names |= {positive(x): meaning for x, meaning in names.items()}
        for sentence, *formulas in added:
            del doubts[sentence, *formulas]
            doubts[sentence, *(substitute(f, names) for f in formulas)] = None

    def of(self, model: Model) -> Model:
        """Its order parameter is the departure, and the old one is its first observable."""
        if model.field is not None:
            return self.of(model.driven).at_zero_field(model.field)
        if self.pivot is not None:
            sides = model.self_consistency
            model = replace(model, self_consistency={self.pivot: sides[self.pivot], **sides})
        if self.moves_order:
            old = model.order_parameter
            new = Symbol(fresh(["x", "y", "z", "w"], model.taken))
            value = _measured(self.origin, self.direction, new)
            model = model.substituted({old: value})
            others = {y: side for y, side in model.self_consistency.items() if y != old}
            model = replace(
                model,
                self_consistency={new: self.departure(model.self_consistency[old]), **others},
                observables={old: value, **model.observables},
                written={},
            )
        if self.in_ratios:
            model = _in_ratios(model)
        if self.moves_control:
            old, new = model.control, Symbol(fresh(["delta", "epsilon", "tau"], model.taken))
            model = replace(
                model.substituted({old: self.control(new)}),
                control=new,
                assumptions=_with_control(model.assumptions, old, new),
                reserved=model.reserved | {old.name},
            )
        return model


def _in_ratios(model: Model) -> Model:
    order, *others = model.self_consistency
    ratios = {y: Symbol(fresh([f"r_{y}"], model.taken)) for y in others}
    values = {y: ratio * order for y, ratio in ratios.items()}
    model = model.substituted(values)
    sides = model.self_consistency
    sides = {order: sides[order], **{r: sides[y] / sides[order] for y, r in ratios.items()}}
    return replace(model, self_consistency=sides, observables={**values, **model.observables})


def held_at(model: Model, value: Expr, parameter: Symbol) -> Model:
    """With the control held at a value, and a positive parameter as the control in its place."""
    rest = model.assumptions.restricted({*model.assumptions.symbols} - {parameter})
    assumptions = _with_control(rest, model.control, parameter)
    return replace(
        model.substituted({model.control: value}), control=parameter, assumptions=assumptions
    )


def _with_control(assumptions: Assumptions, old: Symbol, new: Symbol) -> Assumptions:
    stated, added = (
        tuple(c for c in conditions if not c.has(old))
        for conditions in (assumptions.stated, assumptions.added)
    )
    symbols = tuple(new if s == old else s for s in assumptions.symbols)
    return Assumptions(symbols, (*stated, sp.Gt(new, 0, evaluate=False)), added, assumptions.values)
