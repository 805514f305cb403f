"""Simpler forms that have the sign of a sum."""

import math

import sympy as sp
from sympy import Expr, Rational, S

from asymptote.algebra.polynomials import (
    collect,
    factors,
    normal,
    product,
    symbols_of,
)
from asymptote.functions import calls


def ratio_of_terms(expr: Expr) -> tuple[Expr, Expr, Expr] | None:
    """(t, r, e) such that the two-term sum is t · (r^e − 1), with e not a whole number."""
    if len(expr.args) != 2:
        return None
    first, second = expr.args
    constant, parts = factors(-first / second)
    unit = next((e for e in parts.values() if not e.is_Integer), None)
    if unit is not None and constant > 0 and all(e.is_Rational for e in parts.values()):
        q = math.lcm(*[e.q for e in parts.values()])
        root = constant**q * product({base: e * q for base, e in parts.items()}) if q < 13 else None
        return None if root is None else (-second, root, Rational(1, q))
    if unit is None or constant != 1:
        return None
    counts = {base: normal(e / unit) for base, e in parts.items()}
    return (-second, product(counts), unit) if all(c.is_Integer for c in counts.values()) else None


def real_factors(expr: Expr) -> list[Expr] | None:
    """Factors with the same product of signs, for a quadratic in one symbol."""
    parts = collect(expr, min(symbols_of(expr))) if len(symbols_of(expr)) == 1 else None
    if parts is None or max(parts) != 2 or not all(c.is_Rational for c in parts.values()):
        return None
    (x,), (c, b, a) = symbols_of(expr), (parts.get(n, S.Zero) for n in range(3))
    discriminant = b**2 - 4 * a * c
    sides = (-1, 1) if discriminant >= 0 else ()
    return [a, *(x + (b + side * sp.sqrt(discriminant)) / (2 * a) for side in sides)]


def through_inverse(expr: Expr) -> Expr | None:
    """A form with the sign of a·f(z) + b, for a function that rises: z − ln 4 for e^z − 4."""
    if len(expr.args) == 2:
        for record, call in calls(expr):
            line = collect(expr, call) or {}
            if (
                record.inverse
                and symbols_of(call)
                and set(line) == {0, 1}
                and all(c.is_Rational for c in line.values())
            ):
                value = -line[0] / line[1]
                if record.image.low < value < record.image.high:
                    return sp.sign(line[1]) * (call.args[0] - record.inverse(value))
    return None
