"""Stationary solutions, by the solver that suits the model."""

from collections.abc import Callable, Sequence
from typing import Any

from sympy import Expr

from asymptote.errors import InputError
from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure
from asymptote.solving.scalar import solve_scalar
from asymptote.solving.solutions import Solutions


def solved(model: Model, controls: Sequence[Any], digits: int) -> Solutions:
    found = [model.control_value(given) for given in controls]
    if model.parameters:
        missing = ", ".join(map(str, model.parameters))
        raise InputError(f"solving needs a value for every parameter; set {missing}")
    solutions = _solver(model)(model, found, digits)
    if all(point.failure for point in solutions.points) and solutions.points:
        raise NumericalFailure(solutions.failures[0])
    return solutions


def _solver(model: Model) -> Callable[[Model, Sequence[Expr], int], Solutions]:
    if model.network is not None:
        # SciPy loads slowly
        from asymptote.solving.on_network.network_solutions import solve_on_network

        return solve_on_network
    if len(model.self_consistency) > 1:
        from asymptote.solving.continued.coupled import solve_coupled

        return solve_coupled
    return solve_scalar
