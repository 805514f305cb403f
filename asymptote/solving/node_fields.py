"""The nonlinear equations Θ = W g(k, Θ) on a network, from the model's own response.

Newton's method runs in floating point, on a symmetric sparse system. On a small network the
residual is then taken in ball arithmetic, and the same steps refine the solution to any precision.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import arb, ctx
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigs, minres, splu
from sympy import Expr

from asymptote.model.model import Model
from asymptote.model.neighbours import local, response
from asymptote.numeric.arrays import Array, on_arrays
from asymptote.numeric.balls import NumericalFailure, Undefined, log2
from asymptote.numeric.evaluator import Evaluator
from asymptote.solving.connectivity import connectivity_of
from asymptote.solving.perron import perrons
from asymptote.syntax.functions import DEGREE, avg

_FLOOR = 1e-60  # stands for Θ = 0, where a formula may be 0/0
_FAINT = 1e-11
_DIRECT = 300


@dataclass(frozen=True, eq=False)
class Field:
    """Θ at every class or node, with its relative error. `balls` has it more precisely."""

    control: Expr
    values: Array
    error: float
    stable: bool
    balls: Sequence[arb] = ()
    bits: int = 53


@lru_cache(maxsize=64)
def _slope(g: Expr, order: sp.Symbol) -> Expr:
    real = {s: sp.Symbol(s.name, real=True) for s in g.free_symbols}
    return g.xreplace(real).diff(real.get(order, order))


class Fields:
    def __init__(self, model: Model) -> None:
        self.model, self.g, self.connectivity = model, response(model), connectivity_of(model)
        self.order, self.evaluator = model.order_parameter, Evaluator()
        self.linked = self.connectivity.ends > 0

    def _on_nodes(
        self, expr: Expr, theta: Array, control: Expr, where: Array
    ) -> tuple[Array, float]:
        at = {
            DEGREE.name: self.connectivity.degrees[where],
            self.order.name: np.maximum(theta[where], _FLOOR),
            self.model.control.name: np.float64(float(control)),
        }
        found = np.zeros(len(theta))
        found[where], error = on_arrays(expr, at, int(where.sum()))
        return found, error

    def _slopes(self, theta: Array, control: Expr, where: Array) -> Array:
        return self._on_nodes(_slope(self.g, self.order), theta, control, where)[0]

    def _dying(self, theta: Array, control: Expr, alive: Array) -> Array:
        """The separate parts in which Θ is small and, by Rayleigh's quotient, does not grow."""
        connectivity, labels = self.connectivity, self.connectivity.components
        faint = alive & (np.bincount(labels, theta > 1e-7)[labels] == 0)
        if not faint.any():
            return faint
        x = self._slopes(0 * theta, control, faint) * theta
        gain, loss = (
            np.bincount(labels, x * y) for y in (connectivity.links @ x, connectivity.ends * theta)
        )
        return faint & (gain <= loss * (1 + 4e-15))[labels]

    def _solver(self, slopes: Array, damping: float = 0) -> Callable[[Array], Array]:
        """Solves ((1 + damping) − W·diag(slopes)) d = r."""
        connectivity = self.connectivity
        scale = np.sqrt(np.abs(slopes) * connectivity.per_end)
        diagonal = np.where(slopes < 0, -1.0, 1.0) * (1 + damping)
        if len(connectivity) <= _DIRECT:
            matrix = sparse.diags_array(diagonal) - connectivity.links * scale[:, None] * scale
            try:
                inverse = splu(sparse.csc_array(matrix)).solve
            except RuntimeError:
                raise NumericalFailure("the equations are singular here") from None
        else:
            operator = LinearOperator(
                connectivity.links.shape,
                lambda x: diagonal * x - scale * (connectivity.links @ (scale * x)),
                dtype=float,
            )

            def inverse(b: Array) -> Array:
                size = np.linalg.norm(b) or 1
                return size * minres(operator, b / size, rtol=1e-13, maxiter=3000)[0]

        return lambda r: (
            (r + connectivity.around(scale * inverse(scale * connectivity.ends * r)))
            / (1 + damping)
        )

    def mean(self, theta: Array) -> float:
        """Over the ends of links."""
        return float(self.connectivity.ends @ theta / self.connectivity.ends.sum())

    def newton(self, theta: Array, control: Expr, pace: float = np.inf) -> Field | None:
        """The solution near a guess; with a finite `pace`, the one that the guess relaxes to."""
        before, ceiling, alive, last = np.inf, np.inf, self.linked, theta
        for _ in range(300):
            try:
                passed, rounding = self._on_nodes(self.g, theta, control, alive)
                slopes = self._slopes(theta, control, alive)
            except Undefined:  # the step has left the range of the model's formulas
                if theta is last:
                    raise
                crossed = 1 <= theta.max() < ceiling
                ceiling = np.nextafter(1, 0) if crossed else ceiling  # as a probability's would be
                theta = np.minimum(theta, ceiling) if crossed else (theta + last) / 2
                continue
            step = self._solver(slopes, 1 / pace)(self.connectivity.around(passed) - theta)
            last, theta = theta, np.clip(theta + step, theta / 10, ceiling)
            if np.isfinite(pace) and theta.max() > 1e-4:
                alive = alive & ~self._dying(theta, control, alive)
                theta = theta * alive
            if not np.isfinite(theta).all() or theta.max() > 1e100:
                break
            if theta.max() < _FAINT:
                return None
            size = self.mean(np.abs(step)) / self.mean(theta)
            if pace > 1e14 and (size < 1e-14 or 1e-5 > size > before / 1.25):
                echo = self._solver(slopes)(theta)
                error = max(size, 4 * rounding * self.mean(np.abs(echo)) / self.mean(theta))
                return Field(control, theta, error, self._is_stable(slopes, theta, echo))
            before, pace = size, pace * (1000 if size < 1e-3 else 3)
        raise NumericalFailure("the equations on the network do not settle")

    def _is_stable(self, slopes: Array, theta: Array, echo: Array) -> bool:
        """For J ≥ 0, (1 − J)⁻¹ keeps a vector positive exactly if J's radius is below 1."""
        alive = theta > 1e-9 * theta.max()
        if slopes.min() >= 0:
            return bool((echo[alive] > 0).all())
        jacobian = self.connectivity.links * self.connectivity.per_end[:, None] * slopes
        if len(theta) <= 24:
            return bool(np.linalg.eigvals(jacobian.toarray()).real.max() < 1)
        top = eigs(sparse.csr_array(jacobian), 1, which="LR", v0=theta, tol=1e-8)[0]
        return bool(top[0].real < 1)

    def relaxed(self, control: Expr) -> Field | None:
        """The solution that nearly full order relaxes to, unless it is the trivial one."""
        if found := self.newton(0.99 * self.linked, control, 0.5):
            return found
        slopes = self._slopes(np.zeros(len(self.connectivity)), control, self.linked)
        if perrons(self.connectivity, np.abs(slopes), 1)[0].eigenvalue > 1 + 1e-14:
            raise NumericalFailure("the control is too near the threshold for floating point")
        return None

    def _in_balls(self, expr: Expr, field: Sequence[arb], control: Expr, i: int, bits: int) -> arb:
        assert self.connectivity.exact is not None
        at = {
            DEGREE.name: self.evaluator.number(self.connectivity.exact.degrees[i], 2 * bits).mid(),
            self.order.name: field[i].mid().max(arb(2) ** (-2 * bits)).mid(),
            self.model.control.name: self.evaluator.number(control, 2 * bits).mid(),
        }
        return self.evaluator.number(expr, bits, at, spare=4 * bits + 400)

    def refined(self, field: Field, bits: int) -> Field:
        """The solution to `bits`, if the network is small enough to be known exactly."""
        if (exact := self.connectivity.exact) is None:
            return field
        alive = field.values > 0
        solve, work = self._solver(self._slopes(field.values, field.control, alive)), bits + 60
        with ctx.workprec(work + 20):
            rows = [
                [(j, self.evaluator.number(p, work)) for j, p in enumerate(row) if p != 0]
                for row in exact.conditional
            ]
            theta = [arb(x) for x in field.values]
            for _ in range(bits):
                passed = {
                    j: self._in_balls(self.g, theta, field.control, j, work)
                    for j in np.flatnonzero(alive).tolist()
                }
                gaps = [
                    sum(p * passed.get(j, 0) for j, p in r) - x
                    for r, x in zip(rows, theta, strict=True)
                ]
                unit = arb(2) ** int(max(*map(log2, gaps), -8.0 * work))
                step = solve(np.array([float(gap / unit) for gap in gaps]))
                theta = [(x + unit * d).mid() for x, d in zip(theta, step, strict=True)]
                if log2(unit * np.abs(step).max() / field.values.max()) < -bits - 8:
                    return Field(field.control, field.values, 0, field.stable, theta, bits)
        raise NumericalFailure("the control is too near the threshold to refine the solution")

    def _weighted(self, expr: Expr, field: Field, weights: Array) -> arb:
        if field.balls:
            top, live = max(field.balls), field.values > 0
            return sum(
                self.evaluator.number(w, field.bits + 20)
                * self._in_balls(expr, field.balls, field.control, i, field.bits + 20)
                * (arb(1, arb(2) ** -field.bits * top / abs(field.balls[i])) if live[i] else 1)
                for i, w in enumerate(weights)
                if w != 0
            )
        where = weights > 0
        values, rounding = self._on_nodes(expr, field.values, field.control, where)
        moved = self._on_nodes(expr, field.values * (1 + field.error), field.control, where)[0]
        error = weights @ np.abs(moved - values) + (rounding + 1e-15) * (weights @ np.abs(values))
        return arb(float(weights @ values), float(error))

    def quantity(self, formula: Expr, field: Field) -> arb:
        """Averages run over the nodes. Outside them, Θ is the mean over the ends of links."""
        formula, exact = local(self.model, formula), self.connectivity.exact
        shares = exact.shares if exact and field.balls else self.connectivity.shares
        means = {mean: sp.Symbol(f"_{i}") for i, mean in enumerate(formula.atoms(avg))}
        with ctx.workprec(field.bits + 60):
            at = {x.name: self._weighted(mean.args[0], field, shares) for mean, x in means.items()}
            ends = [self._weighted(DEGREE * x, field, shares) for x in (self.order, 1)]
            at[self.order.name] = ends[0] / ends[1]
            at[self.model.control.name] = self.evaluator.number(field.control, field.bits + 40)
            return self.evaluator.ball(formula.xreplace(means), field.bits + 20, at)

    def of_class(self, formula: Expr, field: Field, members: Array) -> arb:
        """The mean of a function of k and Θ over some of the classes or nodes."""
        exact = self.connectivity.exact
        shares = np.array(exact.shares if exact and field.balls else self.connectivity.shares)
        shares[~members] = 0
        with ctx.workprec(field.bits + 60):
            return self._weighted(local(self.model, formula), field, shares / shares.sum())
