"""The stationary solution of several coupled order parameters.

Damped iteration from the fully ordered state finds the solution that such a state relaxes to,
and Newton's method in the logarithms polishes it. Other solutions are not sought.
"""

from flint import arb, arb_mat, ctx

from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure, log2
from asymptote.numeric.evaluator import Evaluator
from asymptote.solving.equation import with_degrees

_VANISHED = -300  # ln Θ below which a decaying order parameter counts as zero


class CoupledEquations:
    def __init__(self, model: Model, control: arb) -> None:
        self.evaluator = Evaluator()
        self.control = {model.control.name: control}
        self.names = [s.name for s in model.self_consistency]
        self.sides = [
            with_degrees(model.stationary(f), model.degrees)
            for f in model.self_consistency.values()
        ]

    def state(self, logs: dict[int, arb]) -> dict[str, arb]:
        values = {n: logs[i].exp().mid() if i in logs else arb(0) for i, n in enumerate(self.names)}
        return values | self.control

    def growth(self, logs: dict[int, arb], bits: int) -> dict[int, arb]:
        """ln(F/Θ) for each order parameter that has not vanished."""
        state = self.state(logs)
        found = {i: self.evaluator.number(self.sides[i], bits, state) for i in logs}
        if not all(value > 0 for value in found.values()):
            raise NumericalFailure("an order parameter does not stay positive")
        return {i: (found[i].log() - logs[i]).mid() for i in logs}

    def jacobian(self, logs: dict[int, arb], at: dict[int, arb], bits: int) -> arb_mat:
        step = arb(2) ** -(bits // 2)
        columns = [self.growth(logs | {j: logs[j] + step}, bits) for j in logs]
        return arb_mat([[((column[i] - at[i]) / step).mid() for column in columns] for i in logs])

    def solve(self, bits: int) -> tuple[dict[str, arb], bool] | None:
        """The order parameters and their stability; None if all of them vanish."""
        with ctx.workprec(2 * bits + 64):
            logs = dict.fromkeys(range(len(self.names)), arb(-0.01))
            pace = 0.5
            for _ in range(150):
                at = self.growth(logs, 48)
                logs = self._implicit_step(logs, at, self.jacobian(logs, at, 48), pace)
                pace = min(pace * 1.5, 1e12)
                logs = {i: u for i, u in logs.items() if u > _VANISHED}
                if not logs:
                    return None
                if len(at) == len(logs) and max(map(log2, at.values())) < -30:
                    return self._polish(logs, bits)
        raise NumericalFailure("the coupled equations do not settle on a stationary solution")

    @staticmethod
    def _implicit_step(
        logs: dict[int, arb], at: dict[int, arb], jacobian: arb_mat, pace: float
    ) -> dict[int, arb]:
        """One backward Euler step of d ln Θ/dt = ln(F/Θ); a long step is Newton's."""
        size = len(logs)
        while True:
            identity = arb_mat([[(i == j) / pace for j in range(size)] for i in range(size)])
            steps = (identity - jacobian).solve(arb_mat([[g] for g in at.values()]), nonstop=True)
            moves = list(zip(logs, steps.entries(), strict=True))
            forwards = sum(step * at[i] for i, step in moves) >= 0
            if forwards and all(abs(step) < 1 + abs(logs[i]) / 2 for i, step in moves):
                return {i: (logs[i] + step).mid() for i, step in moves}
            if pace < 1e-9:
                return logs
            pace /= 2

    def _polish(self, logs: dict[int, arb], bits: int) -> tuple[dict[str, arb], bool]:
        for _ in range(30):
            at = self.growth(logs, bits + 40)
            jacobian = self.jacobian(logs, at, bits + 40)
            steps = jacobian.solve(arb_mat([[g] for g in at.values()]), nonstop=True).entries()
            if not all(step.is_finite() for step in steps):
                break
            logs = {i: (u - step).mid() for (i, u), step in zip(logs.items(), steps, strict=True)}
            if max(map(log2, steps)) < -bits:
                rates = jacobian.eig(algorithm="approx")
                return self.state(logs), all(rate.real.mid() < 0 for rate in rates)
        raise NumericalFailure("Newton's method does not converge on the coupled equations")
