"""The regimes of a derivation as areas and lines in the plane of two parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sympy import Expr, Rational, Symbol, together
from sympy.core.relational import Relational

from asymptote.numeric.balls import NumericalFailure
from asymptote.numeric.evaluator import Evaluator

Field = NDArray[np.float64]
_FINE, _COARSE = 241, 31


@dataclass(frozen=True)
class Plane:
    x: Symbol
    y: Symbol
    x_range: tuple[float, float]
    y_range: tuple[float, float]

    def grid(self, count: int = _FINE) -> list[Field]:
        """Slightly irregular, so that no node falls on a boundary or a pole."""
        axes = (
            np.linspace(a, b, count) + (b - a) * s
            for (a, b), s in ((self.x_range, 1e-7), (self.y_range, -3e-7))
        )
        return list(np.meshgrid(*axes))

    def _by_arrays(self, expr: Expr, values: Mapping[Expr, Field]) -> Field | None:
        if expr in values:
            return values[expr]
        if not expr.free_symbols:
            return np.full_like(values[self.x], float(Evaluator().number(expr, 50)))
        parts = [self._by_arrays(arg, values) for arg in expr.args]
        known = [part for part in parts if part is not None]
        if len(known) < len(parts) or not (expr.is_Add or expr.is_Mul or expr.is_Pow):
            return None
        return np.power(*known) if expr.is_Pow else (np.sum if expr.is_Add else np.prod)(known, 0)

    def field(self, expr: Expr) -> Field:
        """The values on the grid; special functions are interpolated from a coarser one."""
        with np.errstate(all="ignore"):
            found = self._by_arrays(expr, dict(zip((self.x, self.y), self.grid(), strict=True)))
        if found is not None:
            return found

        def value(x: float, y: float) -> float:
            try:
                return float(Evaluator({self.x: Rational(x), self.y: Rational(y)}).ball(expr, 24))
            except NumericalFailure:
                return np.nan

        rough = np.vectorize(value)(*self.grid(_COARSE))
        fine, coarse = np.linspace(0, 1, _FINE), np.linspace(0, 1, _COARSE)
        for axis in (0, 1):
            rough = np.apply_along_axis(lambda row: np.interp(fine, coarse, row), axis, rough)
        return rough

    def margin(self, condition: Relational) -> Field:
        """About the distance, in steps of the grid, by which the condition holds."""
        values = self.field(condition.lhs - condition.rhs) * (-1 if "<" in condition.rel_op else 1)
        with np.errstate(all="ignore"):
            steps = values / (np.hypot(*np.gradient(values)) + 1e-300)
        return np.clip(np.nan_to_num(steps, nan=-1e3), -1e3, 1e3)

    def extent(self, conditions: Sequence[Relational]) -> tuple[Field, Field | None] | None:
        """The least margin of the inequalities, and that of the equality if there is one.

        None if the conditions leave neither an area nor a line in this plane.
        """
        inside = np.full((_FINE, _FINE), 1e3)
        lines = []
        for condition in conditions:
            if not condition.free_symbols:
                form = float(Evaluator().number(condition.lhs - condition.rhs, 50))
                if not Relational(Rational(form), 0, condition.rel_op):
                    return None
            elif condition.rel_op == "==":
                top = together(condition.lhs - condition.rhs).as_numer_denom()[0]  # no poles
                lines.append(self.margin(Relational(top, 0, "==", evaluate=False)))
            elif condition.rel_op != "!=":
                inside = np.minimum(inside, self.margin(condition))
        if len(lines) > 1 or inside.max() <= 0:
            return None
        if lines and not np.any((abs(lines[0]) < 1) & (inside > -0.5)):
            return None
        return inside, lines[0] if lines else None
