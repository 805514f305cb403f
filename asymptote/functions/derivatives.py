"""Derivatives. SymPy's own have the same form, but take far longer on sums and products."""

from functools import lru_cache

import sympy as sp
from sympy import Add, Expr, Mul, S, Symbol

from asymptote.algebra.polynomials import symbols_of
from asymptote.functions.gamma import zeta_derivative


@lru_cache(maxsize=16384)
def derivative(expr: Expr, x: Symbol) -> Expr:
    """As `diff`, but x may stand in the order of ζ."""
    if x not in symbols_of(expr):
        return S.Zero
    if expr == x:
        return S.One
    parts = expr.args
    if expr.is_Add:
        return Add(*[derivative(term, x) for term in parts])
    if expr.is_Mul:
        moving = [i for i, factor in enumerate(parts) if x in symbols_of(factor)]
        return Add(*[Mul(*parts[:i], derivative(parts[i], x), *parts[i + 1 :]) for i in moving])
    if expr.is_Pow and x not in symbols_of(expr.exp):
        return expr * (derivative(expr.base, x) * expr.exp / expr.base)
    if isinstance(expr, sp.Integral) and not any(limit.has(x) for limit in expr.limits):
        slope = derivative(expr.function, x)
        return slope if slope == 0 else sp.Integral(slope, *expr.limits)
    zetas = [z for z in expr.atoms(sp.zeta) if x in z.args[0].free_symbols]
    held = {z: zeta_derivative(0, *(*z.args, S.One)[:2]) for z in zetas}
    return expr.xreplace(held).diff(x).xreplace({value: z for z, value in held.items()})
