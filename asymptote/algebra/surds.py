"""Products of numbers in square roots, multiplied out: (3 − √3)(3 + √3) is 6."""

import sympy as sp
from sympy import Expr, Mul

from asymptote.algebra.polynomials import size

_MOST_ROOTS = 4
_HIGHEST_POWER = 8


def _is_surd(expr: Expr) -> bool:
    if expr.is_Pow:
        is_plain = (2 * expr.exp).is_Integer and abs(expr.exp) <= _HIGHEST_POWER
        return bool(is_plain) and _is_surd(expr.base)
    if expr.is_Rational:
        return bool(max(abs(expr.p), expr.q) < 10**9)
    return bool(expr.is_Add or expr.is_Mul) and all(map(_is_surd, expr.args))


def _is_nested(expr: Expr) -> bool:
    return bool(expr.is_Pow and expr.base.is_Add and not expr.exp.is_Integer)


def _denested(root: Expr) -> Expr:
    return sp.sqrtdenest(sp.sqrt(root.base)) ** (2 * root.exp)


def with_surds_joined(expr: Expr) -> Expr:
    """The same product, if that makes it no shorter."""
    surds = [factor for factor in Mul.make_args(expr) if _is_surd(factor)]
    number = Mul(*surds)
    roots = {p.base for p in number.atoms(sp.Pow) if not p.exp.is_Integer}
    if len(number.atoms(sp.Add)) < 2 or len(roots) > _MOST_ROOTS:
        return expr
    top, bottom = (sp.expand(x) for x in sp.fraction(number.replace(_is_nested, _denested)))
    joined = sp.factor_terms(sp.expand(top * sp.radsimp(1 / bottom)))
    if size(joined) >= size(number):
        return expr
    scale, total = joined.as_coeff_Mul()
    if total.is_negative:  # the sign stands in front
        scale, total = -scale, -total
    kept = [scale, *Mul.make_args(total), *(x for x in Mul.make_args(expr) if x not in surds)]
    return Mul(*[factor for factor in kept if factor != 1], evaluate=False)
