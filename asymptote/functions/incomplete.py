"""The incomplete gamma and beta functions, and the exponential integrals.

Equation numbers are those of the NIST Digital Library of Mathematical Functions.
"""

from math import factorial

import sympy as sp
from flint import arb
from mpmath import mp
from sympy import Expr, Function, S, oo

from asymptote.functions.hypergeometric import hyp2f1
from asymptote.functions.record import Record, Span, positive_if, power_series

_POSITIVE = Span(S.Zero, closed=True)


@power_series
def _lower_series(n: int, s: Expr) -> Expr:
    """8.7.1. At the pole, the constant that 8.19.8 leaves beside the logarithm."""
    return (-1) ** n * (-sp.polygamma(0, n + 1) if s + n == 0 else 1 / (s + n)) / factorial(n)


@power_series
def _upper_series(n: int, s: Expr) -> Expr:
    return sp.ff(s - 1, n)


def _lower_near(s: Expr, z: Expr) -> Expr:
    return z**s * _lower_series(z, s)


def _upper_near(s: Expr, z: Expr) -> Expr:
    if s.is_Integer and s <= 0:
        return -((-1) ** s) * sp.log(z) / sp.factorial(-s) - _lower_near(s, z)
    return sp.gamma(s) - _lower_near(s, z)


def _upper_far(s: Expr, z: Expr) -> Expr:
    """8.11.2."""
    return z ** (s - 1) * sp.exp(-z) * _upper_series(1 / z, s)


class betainc(Function):
    """B_x(a, b), the integral of t^(a−1) (1 − t)^(b−1) from 0 to x."""

    nargs = 3

    def fdiff(self, argindex: int = 3) -> Expr:
        a, b, x = self.args
        return x ** (a - 1) * (1 - x) ** (b - 1) if argindex == 3 else super().fdiff(argindex)

    def _eval_evalf(self, bits: int) -> Expr:
        return _beta_by_gauss(*self.args)._eval_evalf(bits)


def _beta_by_gauss(a: Expr, b: Expr, x: Expr) -> Expr:
    """8.17.7."""
    return x**a / a * hyp2f1(a, 1 - b, a + 1, x)


RECORDS = [
    Record(
        "uppergamma",
        sp.uppergamma,
        lambda s, z: z.gamma_upper(s),
        mp.gammainc,
        latex=r"\Gamma(#0, #1)",
        arity=(2, 2),
        exact_arguments=slice(1),
        domain=_POSITIVE,
        singular={S.Zero: _upper_near, oo: _upper_far},
        saturation=1,
        sign=lambda oracle, s, z: positive_if(oracle, z),
    ),
    Record(
        "lowergamma",
        sp.lowergamma,
        lambda s, z: z.gamma_lower(s),
        lambda s, z: mp.gammainc(s, 0, z),
        arity=(2, 2),
        exact_arguments=slice(1),
        domain=_POSITIVE,
        singular={S.Zero: _lower_near, oo: lambda s, z: sp.gamma(s) - _upper_far(s, z)},
        saturation=1,
        sign=positive_if,
    ),
    Record(
        "expint",
        sp.expint,
        lambda n, z: z.expint(n),
        mp.expint,
        latex="E_{#0}(#1)",
        arity=(2, 2),
        exact_arguments=slice(1),
        domain=_POSITIVE,
        singular={
            S.Zero: lambda n, z: z ** (n - 1) * _upper_near(1 - n, z),
            oo: lambda n, z: z ** (n - 1) * _upper_far(1 - n, z),
        },
        saturation=1,
        sign=lambda oracle, n, z: positive_if(oracle, z),
    ),
    Record(
        "Ei",
        sp.Ei,
        arb.ei,
        mp.ei,
        "expi",
        singular={
            S.Zero: lambda z: sp.log(abs(z)) + _lower_series(-z, S.Zero),
            **dict.fromkeys((oo, -oo), lambda z: -_upper_far(S.Zero, -z)),
        },
        saturation=1,
    ),
    Record(
        "betainc",
        betainc,
        lambda a, b, x: x**a / a * x.hypgeom_2f1(a, 1 - b, a + 1, abc=b.is_integer(), ac=True),
        lambda a, b, x: mp.betainc(a, b, 0, x),
        arity=(3, 3),
        domain=Span(S.Zero, S.One, closed=True),
        singular=dict.fromkeys((S.Zero, S.One), _beta_by_gauss),
        sign=lambda oracle, a, b, x: positive_if(oracle, a, x),
    ),
]
