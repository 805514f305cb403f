"""The stationary solution of several coupled order parameters.

Relaxation from the fully ordered state, d ln Θ/dt = ln(F/Θ), finds the solution that such a state
settles on, and Newton's method polishes it. Other solutions are not sought.
"""

from collections.abc import Callable, Mapping

from flint import arb, arb_mat, ctx
from sympy import Expr, Symbol

from asymptote.numeric.balls import NumericalFailure, log2
from asymptote.numeric.evaluator import Evaluator
from asymptote.solving.relaxation import Move, relaxed

Logs = dict[int, arb]  # ln Θ of each order parameter that has not vanished

_VANISHED = -300  # ln Θ below which a decaying order parameter counts as zero
_ROUGH_BITS = 48


class CoupledEquations:
    """Θ = F(Θ) for each Θ and F in `sides`, at fixed values of the other symbols."""

    speedup = 1.5

    def __init__(self, sides: Mapping[Symbol, Expr], fixed: Mapping[str, arb]) -> None:
        self.evaluator, self.fixed = Evaluator(), dict(fixed)
        self.names, self.sides = [order.name for order in sides], list(sides.values())

    def state(self, logs: Logs) -> dict[str, arb]:
        values = {n: logs[i].exp().mid() if i in logs else arb(0) for i, n in enumerate(self.names)}
        return values | self.fixed

    def growth(self, logs: Logs, bits: int) -> dict[int, arb]:
        """ln(F/Θ) for each order parameter that has not vanished."""
        state = self.state(logs)
        found = {i: self.evaluator.number(self.sides[i], bits, state) for i in logs}
        if not all(value > 0 for value in found.values()):
            raise NumericalFailure("an order parameter does not stay positive")
        return {i: (found[i].log() - logs[i]).mid() for i in logs}

    def jacobian(self, logs: Logs, at: dict[int, arb], bits: int) -> arb_mat:
        step = arb(2) ** -(bits // 2)
        columns = [self.growth(logs | {j: logs[j] + step}, bits) for j in logs]
        return arb_mat([[((column[i] - at[i]) / step).mid() for column in columns] for i in logs])

    def linearised(self, logs: Logs) -> Callable[[float], Move[Logs] | None]:
        at = self.growth(logs, _ROUGH_BITS)
        jacobian = self.jacobian(logs, at, _ROUGH_BITS)

        def step(pace: float) -> Move[Logs] | None:
            moves = _steps(jacobian, at, 1 / pace)
            forwards = sum(move * at[i] for i, move in moves.items()) >= 0
            if not forwards or not all(abs(moves[i]) < 1 + abs(u) / 2 for i, u in logs.items()):
                return None
            left = self._surviving({i: (u + moves[i]).mid() for i, u in logs.items()})
            error = max(float(abs(g)) for g in at.values()) if len(left) == len(logs) else 1
            return Move(left or None, error)

        return step

    def _surviving(self, logs: Logs) -> Logs:
        """Without those that have vanished, and those that only they kept up."""
        left = {i: u for i, u in logs.items() if u > _VANISHED}
        while len(left) < len(logs):
            logs, state = left, self.state(left)
            sides = {i: self.evaluator.number(self.sides[i], _ROUGH_BITS, state) for i in logs}
            left = {i: u for i, u in logs.items() if not sides[i].is_zero()}
        return left

    def is_settled(self, error: float, before: float, pace: float) -> bool:
        return error < 2**-30

    def solve(self, bits: int) -> tuple[dict[str, arb], bool] | None:
        """The order parameters and their stability; None if all of them vanish."""
        with ctx.workprec(2 * bits + 64):
            found = relaxed(self, dict.fromkeys(range(len(self.names)), arb(-0.01)), 0.5)
            return self._polish(found[0], bits) if found else None

    def _polish(self, logs: Logs, bits: int) -> tuple[dict[str, arb], bool]:
        for _ in range(30):
            at = self.growth(logs, bits + 40)
            jacobian = self.jacobian(logs, at, bits + 40)
            steps = _steps(jacobian, at, 0)
            if not all(step.is_finite() for step in steps.values()):
                break
            logs = {i: (u + steps[i]).mid() for i, u in logs.items()}
            if max(map(log2, steps.values())) < -bits:
                rates = jacobian.eig(algorithm="approx")
                return self.state(logs), all(rate.real.mid() < 0 for rate in rates)
        raise NumericalFailure("Newton's method does not converge on the coupled equations")


def _steps(jacobian: arb_mat, growth: dict[int, arb], damping: float) -> dict[int, arb]:
    """Solves (damping − J) d = growth."""
    matrix = -jacobian
    for i in range(len(growth)):
        matrix[i, i] += damping
    steps = matrix.solve(arb_mat([[g] for g in growth.values()]), nonstop=True)
    return dict(zip(growth, steps.entries(), strict=True))
