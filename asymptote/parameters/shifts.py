"""Γ and sin, moved by whole steps of their arguments to where they are written shortest."""

import math
from collections.abc import Callable

import sympy as sp
from sympy import Expr, S

from asymptote.algebra.linear import POSITIVE, is_linear, slope
from asymptote.algebra.polynomials import Factors, factors, normal
from asymptote.parameters.domain import Domain


def principal_sine(expr: Expr, domain: Domain, tidy: Callable[[Expr], Expr]) -> Expr:
    """±sin(πz) with z between 0 and 1, if the domain allows it."""
    z = normal(expr.args[0] / sp.pi + (S.Half if isinstance(expr, sp.cos) else 0))
    if z.has(sp.pi) or z.is_Rational:
        return expr
    if z.is_number:
        return (-1) ** (sp.floor(z) % 2) * sp.sin(sp.pi * (z - sp.floor(z)), evaluate=False)
    lead = min(z.free_symbols, key=str)
    rise = slope(z, lead) if is_linear(z) else z.diff(lead)
    side = -1 if domain.signs(rise) == {-1} else 1
    span = domain.bounds(normal(side * z))
    shift = math.floor(span.low) if span.low is not None else 0
    sine = sp.sin(sp.pi * tidy(normal(side * z - shift)), evaluate=False)
    return side * (-1) ** (shift % 2) * sine


def absorbed(constant: Expr, parts: Factors, domain: Domain) -> tuple[Expr, Factors]:
    """z Γ(z) as Γ(z + 1), and Γ(z)/(z − 1) as Γ(z − 1), while that shortens the product."""
    for _ in range(12):
        options = []
        for base, n in parts.items():
            if isinstance(base, sp.gamma) and base.free_symbols:
                z = base.args[0]
                for shifted, ratio in ((z + 1, 1 / z), (z - 1, z - 1)):
                    number, extra = factors(ratio)
                    meets = all(normal(parts.get(b, S.Zero) + e * n) == 0 for b, e in extra.items())
                    if meets and domain.signs(shifted) == POSITIVE and (n.is_Integer or number > 0):
                        options.append((base, n, shifted, number, extra))
        if not options:
            break
        base, n, shifted, number, extra = options[0]
        parts = {b: e for b, e in parts.items() if b != base and b not in extra}
        parts[sp.gamma(shifted)] = parts.get(sp.gamma(shifted), S.Zero) + n
        constant *= number**n
    return constant, parts
