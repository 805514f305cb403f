"""Where a sign is not proved: the form on which to split the domain."""

import math
from fractions import Fraction

import sympy as sp
from sympy import Expr

from asymptote.algebra.placeholders import Positive, unwrapped
from asymptote.algebra.polynomials import (
    factors,
    normal,
)
from asymptote.functions import record_of
from asymptote.parameters.sign_forms import ratio_of_terms, real_factors, through_inverse
from asymptote.parameters.signs import Prover


def obstacle(prover: Prover, expr: Expr) -> Expr:
    """The simplest form whose sign would help to settle that of `expr`."""
    record = record_of(expr)
    if record and (record.sign_of or isinstance(expr, sp.Abs)):
        return _open_factor(prover, record.sign_of(*expr.args) if record.sign_of else expr.args[0])
    if record and record.alternates:
        z = normal(record.alternates(*expr.args))
        span = prover.bounds(z)
        if span.high is not None:
            top = min(span.high, Fraction(0)) if isinstance(expr, sp.gamma) else span.high
            edges = range(math.floor(top), math.floor(top) - 2, -1)
        else:
            start = 0 if span.low is None else math.ceil(span.low)
            edges = range(start, start + 2)
        return next(
            (_open_factor(prover, z - n) for n in edges if len(prover.signs(z - n)) > 1), expr
        )
    if expr.is_Add and (found := ratio_of_terms(expr)) is not None:
        return _open_factor(prover, found[0] * (found[1] - 1) * found[2], expr)
    if expr.is_Add and (form := through_inverse(expr)) is not None:
        return _open_factor(prover, form, expr)
    if expr.is_Add and (lines := real_factors(expr)) is not None:
        return next((line for line in lines if len(prover.signs(line)) > 1), expr)
    if expr.has(Positive) or expr.is_Mul:
        return _open_factor(prover, unwrapped(expr))
    return expr


def _open_factor(prover: Prover, expr: Expr, default: Expr | None = None) -> Expr:
    for base, exponent in factors(expr)[1].items():
        if len(prover.signs(base**exponent)) > 1:
            return base if base in (expr, default) else obstacle(prover, base)
    return expr if default is None else default
