"""The nonlinear equations Θ = W g(k, Θ) on a network, from the model's own response.

A solution of G(Θ) = 0 is reached by following dΘ/dt = G in backward Euler steps,
(1/h − ∂G/∂Θ) d = G. While the pace h is short, the steps keep to the path, and so end at the
solution that the start relaxes to. The pace then grows without bound, and the steps become
Newton's. They run in floating point, on a symmetric sparse system. On a small network the residual
is then taken in ball arithmetic, and the same steps refine the solution to any precision.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import arb, ctx
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigs, minres, splu
from sympy import Expr

from asymptote.numeric.arrays import Array, on_arrays
from asymptote.numeric.balls import NumericalFailure, Undefined, log2
from asymptote.numeric.evaluator import Evaluator
from asymptote.solving.on_network.connectivity import Connectivity
from asymptote.solving.on_network.perron import perrons
from asymptote.syntax.language import DEGREE, avg

_FLOOR = 1e-60  # stands for Θ = 0, where a formula may be 0/0
_FAINT = 1e-11
_DIRECT = 300
_MOST_RETREATS = 100
_MOST_STEPS = 300
_NEWTON = 1e18  # a pace whose inverse is lost in rounding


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
    """`response` is g. Formulas are functions of k, the `order` parameter and the `control`."""

    def __init__(
        self, response: Expr, order: sp.Symbol, control: sp.Symbol, connectivity: Connectivity
    ) -> None:
        self.g, self.order, self.control = response, order, control
        self.connectivity, self.evaluator = connectivity, Evaluator()
        self.linked = self.connectivity.ends > 0

    def on_nodes(
        self, expr: Expr, theta: Array, control: Expr, where: Array
    ) -> tuple[Array, float]:
        at = {
            DEGREE.name: self.connectivity.degrees[where],
            self.order.name: np.maximum(theta[where], _FLOOR),
            self.control.name: np.float64(float(control)),
        }
        found = np.zeros(len(theta))
        found[where], error = on_arrays(expr, at, int(where.sum()))
        return found, error

    def slopes(self, theta: Array, control: Expr, where: Array) -> Array:
        return self.on_nodes(_slope(self.g, self.order), theta, control, where)[0]

    def dying(self, theta: Array, control: Expr, alive: Array) -> Array:
        """The separate parts in which Θ is small and, by Rayleigh's quotient, does not grow."""
        connectivity, labels = self.connectivity, self.connectivity.components
        faint = alive & (np.bincount(labels, theta > 1e-7)[labels] == 0)
        if not faint.any():
            return faint
        x = self.slopes(0 * theta, control, faint) * theta
        gain, loss = (
            np.bincount(labels, x * y) for y in (connectivity.links @ x, connectivity.ends * theta)
        )
        return faint & (gain <= loss * (1 + 4e-15))[labels]

    def solver(self, slopes: Array, damping: float = 0) -> Callable[[Array], Array]:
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

    def newton(self, theta: Array, control: Expr, pace: float = _NEWTON) -> Field | None:
        """The solution near a guess; at a short `pace`, the one that the guess relaxes to."""
        path = _Path(self, control, theta, prunes=pace < _NEWTON)
        if (found := path.relaxed(theta, pace)) is None:
            return None
        theta, error = found
        echo = self.solver(path.slopes)(theta)
        error = max(error, 4 * path.rounding * self.mean(np.abs(echo)) / self.mean(theta))
        return Field(control, theta, error, self._is_stable(path.slopes, theta, echo))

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

    def from_full_order(self, control: Expr) -> Field | None:
        """The solution that nearly full order relaxes to, unless it is the trivial one."""
        is_generating = self._solves(1, control) and not self._solves(0, control * 0.99)
        start = (0.01 if is_generating else 0.99) * self.linked
        if len(start) <= _DIRECT and self.slopes(start, control, self.linked).min() < 0:
            start = self._carried(start, control)
        if found := self.newton(start, control, 0.5):
            return found
        slopes = np.abs(self.slopes(np.zeros(len(self.connectivity)), control, self.linked))
        if (growth := perrons(self.connectivity, slopes, 1)[0].eigenvalue - 1) <= 1e-14:
            return None
        if growth < 1e-6:
            raise NumericalFailure("the control is too near the threshold for floating point")
        if found := self.newton(start, control, 0.01 / slopes.max()):  # a step overshot it
            return found
        raise NumericalFailure("the equations do not settle on a stationary solution")

    def _carried(self, start: Array, control: Expr) -> Array:
        """Along the flow itself. Where the response falls, long steps may end in another basin."""
        from scipy.integrate import solve_ivp  # it loads slowly

        def flow(time: float, theta: Array) -> Array:
            passed = self.on_nodes(self.g, theta, control, self.linked)[0]
            return self.connectivity.around(passed) - theta

        with suppress(NumericalFailure):
            end = solve_ivp(flow, (0, 40), start, "LSODA", rtol=1e-6, atol=1e-12).y[:, -1]
            return np.maximum(end, 1e-6 * self.linked)
        return start

    def _solves(self, level: float, control: Expr) -> bool:
        """Whether every class may rest at one value, as a generating function does at 1."""
        with suppress(Undefined):
            passed = self.on_nodes(self.g, level * self.linked, control, self.linked)[0]
            return bool(np.abs(self.connectivity.around(passed) - level)[self.linked].max() < 1e-13)
        return False

    def _in_balls(self, expr: Expr, field: Sequence[arb], control: Expr, i: int, bits: int) -> arb:
        assert self.connectivity.exact is not None
        at = {
            DEGREE.name: self.evaluator.number(self.connectivity.exact.degrees[i], 2 * bits).mid(),
            self.order.name: field[i].mid().max(arb(2) ** (-2 * bits)).mid(),
            self.control.name: self.evaluator.number(control, 2 * bits).mid(),
        }
        return self.evaluator.number(expr, bits, at, spare=4 * bits + 400)

    def refined(self, field: Field, bits: int) -> Field:
        """The solution to `bits`, if the network is small enough to be known exactly."""
        if (exact := self.connectivity.exact) is None:
            return field
        alive = field.values > 0
        solve, work = self.solver(self.slopes(field.values, field.control, alive)), bits + 60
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
        values, rounding = self.on_nodes(expr, field.values, field.control, where)
        moved = self.on_nodes(expr, field.values * (1 + field.error), field.control, where)[0]
        error = weights @ np.abs(moved - values) + (rounding + 1e-15) * (weights @ np.abs(values))
        return arb(float(weights @ values), float(error))

    def quantity(self, formula: Expr, field: Field) -> arb:
        """Averages run over the nodes. Outside them, Θ is the mean over the ends of links."""
        exact = self.connectivity.exact
        shares = exact.shares if exact and field.balls else self.connectivity.shares
        means = {mean: sp.Symbol(f"_{i}") for i, mean in enumerate(formula.atoms(avg))}
        with ctx.workprec(field.bits + 60):
            at = {x.name: self._weighted(mean.args[0], field, shares) for mean, x in means.items()}
            ends = [self._weighted(DEGREE * x, field, shares) for x in (self.order, 1)]
            at[self.order.name] = ends[0] / ends[1]
            at[self.control.name] = self.evaluator.number(field.control, field.bits + 40)
            return self.evaluator.ball(formula.xreplace(means), field.bits + 20, at)

    def of_class(self, formula: Expr, field: Field, members: Array) -> arb:
        """The mean of a function of k and Θ over some of the classes or nodes."""
        exact = self.connectivity.exact
        shares = np.array(exact.shares if exact and field.balls else self.connectivity.shares)
        shares[~members] = 0
        with ctx.workprec(field.bits + 60):
            return self._weighted(formula, field, shares / shares.sum())


class _Path:
    """One relaxation. If it `prunes`, the parts of the network that are dying out are dropped."""

    def __init__(self, fields: Fields, control: Expr, start: Array, prunes: bool) -> None:
        self.fields, self.control, self.prunes = fields, control, prunes
        self.alive, self.last, self.ceiling = fields.linked, start, np.inf

    def _within_range(self, theta: Array) -> tuple[Array, Array]:
        """Θ and what it passes on, after a retreat if the formulas have no value there."""
        for _ in range(_MOST_RETREATS):
            try:
                passed, self.rounding = self.fields.on_nodes(
                    self.fields.g, theta, self.control, self.alive
                )
                self.slopes = self.fields.slopes(theta, self.control, self.alive)
                return theta, passed
            except Undefined:
                if theta is self.last:
                    raise
            if 1 <= theta.max() < self.ceiling:
                self.ceiling = np.nextafter(1, 0)  # as a probability's would be
                theta = np.minimum(theta, self.ceiling)
            else:
                theta = (theta + self.last) / 2
        raise NumericalFailure("the solution leaves the range of the model's formulas")

    def relaxed(self, theta: Array, pace: float) -> tuple[Array, float] | None:
        """The solution and its error; None if it is the trivial one."""
        fields, before = self.fields, np.inf
        for _ in range(_MOST_STEPS):
            theta, passed = self._within_range(theta)
            self.last = theta
            residual = fields.connectivity.around(passed) - theta
            change = fields.solver(self.slopes, 1 / pace)(residual)
            theta = np.clip(theta + change, theta / 10, self.ceiling)
            if self.prunes and theta.max() > 1e-4:
                self.alive = self.alive & ~fields.dying(theta, self.control, self.alive)
                theta = theta * self.alive
            if not np.isfinite(theta).all() or theta.max() > 1e100:
                raise NumericalFailure("the equations on the network do not settle")
            if theta.max() < _FAINT:
                return None
            error = fields.mean(np.abs(change)) / fields.mean(theta)
            # Newton's steps have reached the rounding error, or have stopped shrinking near it.
            if pace > 1e14 and (error < 1e-14 or 1e-5 > error > before / 1.25):
                return theta, error
            before, pace = error, min(pace * (1000 if error < 1e-3 else 3), _NEWTON)
        raise NumericalFailure("the equations do not settle on a stationary solution")
