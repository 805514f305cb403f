"""The relaxed Newton method, or pseudo-transient continuation.

A solution of G(x) = 0 is reached by following dx/dt = G(x) in backward Euler steps,
(1/h − ∂G/∂x) d = G. While the pace h is short, the steps keep to the path, and so end at the
solution that the start relaxes to. The pace then grows without bound, and the steps become
Newton's. The equations supply the arithmetic, and say which steps are admissible.
"""

from collections.abc import Callable
from math import inf
from typing import Generic, NamedTuple, Protocol, TypeVar

from asymptote.numeric.balls import NumericalFailure

State = TypeVar("State")

NEWTON = 1e18  # a pace whose inverse is lost in rounding
_SHORTEST = 1e-9
_MOST_STEPS = 300


class Move(NamedTuple, Generic[State]):
    """Where a step ends, or None at the trivial solution, and about how far from a solution."""

    state: State | None
    error: float


class Equations(Protocol[State]):
    speedup: float  # of the pace in one step, while the solution is far

    def linearised(self, state: State) -> Callable[[float], Move[State] | None]:
        """The step from `state` at any pace; None where the pace is too long."""

    def is_settled(self, error: float, before: float, pace: float) -> bool: ...


def relaxed(equations: Equations[State], state: State, pace: float) -> tuple[State, float] | None:
    """The solution and its error; None if it is the trivial one."""
    before = inf
    for _ in range(_MOST_STEPS):
        step = equations.linearised(state)
        while (move := step(pace)) is None and pace > _SHORTEST:
            pace /= 2
        if move is None:
            break
        if move.state is None:
            return None
        state, error = move.state, move.error
        if equations.is_settled(error, before, pace):
            return state, error
        before, pace = error, min(pace * (1000 if error < 1e-3 else equations.speedup), NEWTON)
    raise NumericalFailure("the equations do not settle on a stationary solution")
