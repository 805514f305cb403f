"""Stationary solutions, by the solver that suits the model."""

from collections.abc import Sequence
from typing import Any

from asymptote.errors import InputError
from asymptote.model.model import Model
from asymptote.solving.solutions import Solutions, solve_model


def solved(model: Model, controls: Sequence[Any], digits: int) -> Solutions:
    found = [model.control_value(given) for given in controls]
    if model.parameters:
        missing = ", ".join(map(str, model.parameters))
        raise InputError(f"solving needs a value for every parameter; set {missing}")
    if model.network is None:
        return solve_model(model, found, digits)
    from asymptote.solving.network_solutions import solve_on_network  # SciPy loads slowly

    return solve_on_network(model, found, digits)
