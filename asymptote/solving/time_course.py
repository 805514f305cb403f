"""The course in time: the full rates, integrated in floating point on a grid of degrees.

Each degree has an axis of its own, with Gauss's rule on panels in ln k. Whole degrees are summed
at first, and then Σ_{k≥N} f = ∫_{N−1/2} f dk + (f(N) − f(N−1))/24. The last axis is for the solver.
The course is found on two grids, and kept as long as they agree.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise, takewhile

import numpy as np
from scipy.integrate import solve_ivp
from sympy import Expr, Symbol

from asymptote.model.degrees import Degrees
from asymptote.model.model import Model
from asymptote.numeric.arrays import Array, in_floats, on_arrays
from asymptote.numeric.balls import NumericalFailure
from asymptote.syntax.language import avg

_MOST_STATES = 1200
_AGREEMENT = 1e-3


def _grid(degrees: Degrees, fineness: int) -> tuple[Array, Array]:
    """The degrees, and their shares."""
    if degrees.rows:
        ks, shares = np.array(degrees.rows, dtype=float).T
        return ks, shares / shares.sum()
    low, high = float(degrees.low), float(degrees.high)
    nodes, weights = [], []
    if degrees.integer:
        head = np.arange(low, min(low + 10 * fineness, high) + 1)
        nodes, weights, low, high = [head], [np.ones_like(head)], head[-1] - 0.5, high + 0.5
        if head[-1] < degrees.high:
            weights[0][-2:] = 23 / 24, 1 / 24
        else:
            low = high
    start = math.log(low or min(high, 1) * 1e-14)
    width = min(math.log(high), max(start, 0) + 26 + fineness) - start
    points, sizes = np.polynomial.legendre.leggauss(fineness)
    edges = np.linspace(0, 1, math.ceil(width / 2.4) + 3 if width else 0)
    edges = start + width * edges ** (1.7 if low else 1)  # narrow where the weight is
    for a, b in pairwise(edges):
        nodes.append(np.exp(a + (b - a) * (points + 1) / 2))
        weights.append(nodes[-1] * sizes * (b - a) / 2)
    ks = np.concatenate(nodes)
    shares = (
        np.concatenate(weights) * on_arrays(degrees.weight, {degrees.variable.name: ks}, len(ks))[0]
    )
    kept = np.abs(shares) * (1 + ks) ** 3 > 1e-30 * shares.sum()
    return ks[kept], shares[kept] / shares.sum()


class _Rates:
    def __init__(self, model: Model, control: float, fineness: int) -> None:
        assert model.degrees is not None
        self.model, each = model, model.degrees.each
        self.fixed: dict[str, Array] = {model.control.name: control}
        self.shares = []
        for axis, own in enumerate(each):
            shape = [-1 if i == axis else 1 for i in range(len(each) + 1)]
            self.fixed[own.variable.name], shares = (x.reshape(shape) for x in _grid(own, fineness))
            self.shares.append(shares)
        self.split: dict[Expr, tuple[Expr, dict[str, Expr]]] = {}
        self.orders: dict[str, Array] = {}
        self.shapes: dict[str, tuple[int, ...]] = {}

    def value(self, expr: Expr, values: Mapping[str, Array]) -> Array:
        if expr not in self.split:
            names = {mean: Symbol(f"_{i}") for i, mean in enumerate(expr.atoms(avg))}
            self.split[expr] = expr.xreplace(names), {x.name: m.args[0] for m, x in names.items()}
        outer, means = self.split[expr]
        found = {name: self._mean(self.value(inner, values)) for name, inner in means.items()}
        return in_floats(outer, {**values, **found}) + np.zeros([1] * (len(self.shares) + 1))

    def _mean(self, values: Array) -> Array:
        for axis, shares in enumerate(self.shares):
            if values.shape[axis] > 1:
                values = (values * shares).sum(axis, keepdims=True)
        return values

    def start(self, orders: Mapping[str, float]) -> Array:
        """The state of the classes that would be stationary at these order parameters."""
        self.orders, given = dict(orders), self.fixed | dict(orders)
        own = {x.name: self.value(self.model.stationary(x), given) for x in self.model.rates}
        self.shapes = {name: x.shape[:-1] for name, x in own.items()}
        return np.concatenate([x.ravel() for x in own.values()])

    def state(self, columns: Array) -> dict[str, Array]:
        """With the order parameters, by iteration if their own equations hold them."""
        values, start = self.fixed | self.orders, 0
        for name, shape in self.shapes.items():
            values[name] = columns[start : start + math.prod(shape)].reshape(*shape, -1)
            start += math.prod(shape)
        sides = self.model.self_consistency
        has_loop = any(side.has(*sides) for side in sides.values())
        for _ in range(200):
            before = [values[x.name] for x in sides]
            values |= {x.name: self.value(side, values) for x, side in sides.items()}
            if not has_loop or all(
                np.allclose(values[x.name], b, 1e-14, 0) for x, b in zip(sides, before, strict=True)
            ):
                return values
        raise NumericalFailure("the state of the classes does not fix the order parameters")

    def __call__(self, _: float, columns: Array) -> Array:
        values, count = self.state(columns), columns.shape[1]
        rates = (
            np.broadcast_to(self.value(rate, values), (*self.shapes[x.name], count))
            for x, rate in self.model.rates.items()
        )
        found = np.concatenate([rate.reshape(-1, count) for rate in rates])
        if not np.isfinite(found).all():
            raise NumericalFailure("the rates have no value in floating point")
        return found


def course(
    model: Model, control: float, start: Mapping[str, float], formula: Expr, times: Sequence[float]
) -> list[float]:
    """The formula at the first of the rising times, as far as it is known to three digits."""
    found = []
    for fineness in (6, 8):
        rates = _Rates(model, control, fineness)
        if len(state := rates.start(start)) > _MOST_STATES:
            raise NumericalFailure("the classes are too many to follow in time")
        run = solve_ivp(
            rates, (0, times[-1]), state, "BDF", times, vectorized=True, rtol=1e-7, atol=1e-20
        )
        found.append(rates.value(formula, rates.state(run.y)).ravel() if len(run.t) else [])
    pairs = zip(*found, strict=False)
    return [
        float(b) for _, b in takewhile(lambda x: abs(x[0] - x[1]) < _AGREEMENT * abs(x[1]), pairs)
    ]
