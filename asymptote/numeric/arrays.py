"""A SymPy expression on NumPy arrays, by walking its tree, with an eye on cancellation."""

from collections.abc import Mapping
from functools import lru_cache, reduce
from typing import Any

import numpy as np
from flint import arb
from sympy import Expr

from asymptote.functions import record_of
from asymptote.numeric.balls import NumericalFailure, stabilised
from asymptote.numeric.evaluator import Evaluator
from asymptote.numeric.operations import names_of

Array = Any
_MOST_LOST = 2e3  # the factor by which rounding may grow before ball arithmetic takes over
_MOST_REDONE = 20_000
_INTERNAL = {
    "Mul": "multiply",
    "Pow": "power",
    "Heaviside": "heaviside",
    "damped_besseli": "ive",
    **{name: name for name in ("expm1", "log1p", "sign", "Add")},
}


@lru_cache(maxsize=512)
def _constant(expr: Expr) -> Array:
    return np.float64(float(Evaluator().number(expr, 60)))


def _walk(expr: Expr, values: Mapping[str, Array]) -> tuple[Array, Array]:
    """The value, and about how many roundings its error amounts to."""
    if expr.is_Symbol:
        return values[expr.name], 1.0
    if not names_of(expr):
        return _constant(expr), 1.0
    record = record_of(expr)
    name = record.array if record else _INTERNAL.get(type(expr).__name__)
    if not name:
        return np.nan, np.inf
    parts, losses = zip(*(_walk(arg, values) for arg in expr.args), strict=True)
    if expr.is_Add:
        total, size = sum(parts), sum(np.abs(x) * e for x, e in zip(parts, losses, strict=True))
        exact = all(names_of(arg) <= {"k"} and arg.is_polynomial() for arg in expr.args)
        return total, np.where((size == 0) | (exact & (total == 0)), 1.0, size / np.abs(total))
    if not hasattr(np, name):
        from scipy import special

        return getattr(special, name)(*parts), 10 * sum(losses)
    function = getattr(np, name)
    value = reduce(function, parts) if len(parts) > 1 else function(*parts)
    return value, losses[0] / np.minimum(np.abs(value), 1) if name == "log" else sum(losses)


def in_floats(expr: Expr, values: Mapping[str, Array]) -> Array:
    """As it stands, whatever cancels; not a number if NumPy lacks one of its functions."""
    with np.errstate(all="ignore"):
        return _walk(expr, values)[0]


def on_arrays(expr: Expr, values: Mapping[str, Array], size: int) -> tuple[Array, float]:
    """The values, and a bound on their relative rounding error."""
    with np.errstate(all="ignore"):
        found, lost = _walk(stabilised(expr), values)
    found, lost = (np.array(np.broadcast_to(x, size), dtype=float) for x in (found, lost))
    bad = np.flatnonzero(~np.isfinite(found) | ~(lost < _MOST_LOST))
    if len(bad):
        names = sorted(names_of(expr))
        columns = np.column_stack([np.broadcast_to(values[n], size)[bad] for n in names])
        rows, index = np.unique(columns, axis=0, return_inverse=True)
        if len(rows) > _MOST_REDONE:
            raise NumericalFailure("the model's formulas cancel too much for floating point")
        evaluator = Evaluator()
        balls = [
            evaluator.number(expr, 56, dict(zip(names, map(arb, r), strict=True))) for r in rows
        ]
        found[bad] = np.array([0.0 if x.contains(0) else float(x) for x in balls])[index.ravel()]
        lost[bad] = 1
    weights = np.abs(found)
    return found, 2.0**-53 * max(float(lost @ weights / (weights.sum() or 1)), 1)
