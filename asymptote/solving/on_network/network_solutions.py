"""Stationary solutions on a network, with the digits that they have."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from flint import arb
from sympy import Expr

from asymptote.model.model import Model
from asymptote.model.neighbours import local, response
from asymptote.numeric.balls import NumericalFailure, bits_for, to_float
from asymptote.solving.on_network.connectivity import connectivity_of
from asymptote.solving.on_network.node_fields import Fields
from asymptote.solving.solutions import Point, Solution, Solutions, in_batches

State = tuple[dict[str, arb], bool]


def fields_of(model: Model) -> Fields:
    g = response(model)
    connectivity = connectivity_of(model.network, model.degrees)
    return Fields(g, model.order_parameter, model.control, connectivity)


class NetworkStates:
    """The stationary states of a model, by the names of its quantities."""

    def __init__(self, model: Model) -> None:
        self.model, self.fields = model, fields_of(model)

    def at(self, control: Expr, digits: int) -> State | None:
        """Every quantity, with those of each named class, and the stability.

        With no `digits` asked for, floating point will do.
        """
        model, fields = self.model, self.fields
        spare = 300 if model.class_quantities else 30  # one class may be far below another
        if (field := fields.from_full_order(control)) is None:
            return None
        field = fields.refined(field, bits_for(digits) + spare) if digits else field
        formulas = {model.order_parameter: model.order_parameter, **model.scalar_observables}
        found = {name.name: fields.quantity(local(model, f), field) for name, f in formulas.items()}
        for name, (formula, i) in model.class_quantities.items():
            value = fields.of_class(local(model, formula), field, np.arange(len(field.values)) == i)
            found[name] = arb(0) if field.values[i] == 0 and abs(value) < 1e-10 else value
        return found, field.stable


def _points(model: Model, controls: Sequence[Expr], digits: int) -> tuple[list[Point], int]:
    states, points, known = NetworkStates(model), [], digits
    for control in controls:
        solutions = []
        try:
            state = states.at(control, digits)
        except NumericalFailure as failure:
            points.append(Point(control, (), str(failure)))
            continue
        if state:
            values = state[0]
            sure = [
                int(x.rel_accuracy_bits() * 0.301) for x in values.values() if not x.contains(0)
            ]
            known = max(min(known, *sure), 1)
            shown = {n: to_float(arb(0) if x.contains(0) else x, digits) for n, x in values.items()}
            solutions.append(Solution(shown, state[1]))
        points.append(Point(control, tuple(solutions)))
    return points, known


def solve_on_network(model: Model, controls: Sequence[Expr], digits: int) -> Solutions:
    done = in_batches(partial(_points, model, digits=digits), controls)
    points = tuple(point for found, _ in done for point in found)
    return Solutions(model, min(known for _, known in done), points)
