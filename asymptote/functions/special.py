"""The error functions, Bessel's I and K, and Lambert's W.

Equation numbers are those of the NIST Digital Library of Mathematical Functions.
"""

from functools import cache
from math import factorial

import sympy as sp
from flint import arb
from mpmath import mp
from sympy import Expr, Mul, S, oo
from sympy.functions.combinatorial.numbers import stirling

from asymptote.algebra.linear import ANY, NEGATIVE, NONNEGATIVE, POSITIVE, Signs
from asymptote.errors import InputError
from asymptote.functions.record import Oracle, Record, Span, power_series

_BRANCH_POINT = -sp.exp(-1)


@power_series
def _erfc_series(n: int) -> Expr:
    return sp.factorial2(2 * n - 1) / ((-2) ** n * sp.sqrt(sp.pi))


def _erfc_ball(z: arb) -> arb:
    """Far out, Arb's bound for an inexact argument is larger than the value."""
    return z.lower().erfc().union(z.upper().erfc()) if z > 100 else z.erfc()


def _erfc_far(z: Expr) -> Expr:
    """7.12.1."""
    return sp.exp(-(z**2)) / z * _erfc_series(z**-2)


@power_series
def _bessel_series(n: int, order: Expr) -> Expr:
    return 1 / (factorial(n) * sp.gamma(order + n + 1))


@power_series
def _hankel(n: int, order: Expr) -> Expr:
    top = Mul(*[(2 * j + 1) ** 2 - 4 * order**2 for j in range(n)])
    return top / (factorial(n) * 8**n * sp.sqrt(2 * sp.pi))


def _bessel_far(order: Expr, z: Expr) -> Expr:
    """10.40.1."""
    return sp.exp(z) / sp.sqrt(z) * _hankel(1 / z, order)


@power_series
def _bessel_with_digammas(n: int, order: Expr) -> Expr:
    both = sp.polygamma(0, n + 1) + sp.polygamma(0, order + n + 1)
    return both / (factorial(n) * sp.factorial(order + n))


def _bessel_k_near(order: Expr, z: Expr) -> Expr:
    """10.27.4, or 10.31.1 at a whole order."""
    if not order.is_Integer:
        return sp.Add(
            *[
                sp.gamma(-nu) * sp.gamma(1 + nu) / 2 * (z / 2) ** nu * _bessel_series(z**2 / 4, nu)
                for nu in (order, -order)
            ]
        )
    n, w = abs(order), z**2 / 4
    head = sp.Add(*[sp.factorial(n - j - 1) / factorial(j) * (-w) ** j for j in range(n)])
    tail = _bessel_with_digammas(w, n) - sp.log(w) * _bessel_series(w, n)
    return (head + (-w) ** n * tail) / (2 * (z / 2) ** n)


def _bessel_sign(oracle: Oracle, order: Expr, z: Expr) -> Signs:
    return POSITIVE if oracle.signs(z) == POSITIVE and oracle.signs(order) <= NONNEGATIVE else ANY


@power_series
def _lambert_series(n: int) -> Expr:
    return S(-n) ** (n - 1) / factorial(n) if n else S.Zero


@cache
def _lambert_branch(n: int) -> Expr:
    """Corless et al., Adv. Comput. Math. 5, 329 (1996), eqs. 4.23 and 4.24."""

    def alpha(k: int) -> Expr:
        if k < 2:
            return S((2, -1)[k])
        return sp.Add(*[_lambert_branch(j) * _lambert_branch(k + 1 - j) for j in range(2, k)])

    if n < 2:
        return S((-1, 1)[n])
    earlier = (n - 1) * (_lambert_branch(n - 2) / 2 + alpha(n - 2) / 4)
    return (earlier - _lambert_branch(n - 1)) / (n + 1) - alpha(n) / 2


@power_series
def _lambert_near_branch(n: int) -> Expr:
    return _lambert_branch(n)


@power_series
def _lambert_in_logarithm(n: int, second: Expr) -> Expr:
    """Corless et al., eq. 4.19."""
    if n == 0:
        return -second
    cycles = {m: stirling(n, n - m + 1, kind=1) for m in range(1, n + 1)}
    return sp.Add(*[(-1) ** (n - m) * c * second**m / factorial(m) for m, c in cycles.items()])


def _lambert_far(z: Expr, branch: Expr = S.Zero) -> Expr:
    side = -1 if branch else 1
    first = sp.log(side * z)
    return first + _lambert_in_logarithm(1 / first, sp.log(side * first))


def _lambert_on(z: Expr, branch: Expr) -> Expr:
    if branch not in (0, -1):
        raise InputError("LambertW is real only on its branches 0 and -1")
    return sp.LambertW(z, branch)


RECORDS = [
    Record(
        "erf",
        sp.erf,
        arb.erf,
        mp.erf,
        "erf",
        image=Span(-S.One, S.One),
        singular={oo: lambda z: 1 - _erfc_far(z), -oo: lambda z: _erfc_far(-z) - 1},
        saturation=2,
        sign_of=lambda z: z,
    ),
    Record(
        "erfc",
        sp.erfc,
        _erfc_ball,
        mp.erfc,
        "erfc",
        image=Span(S.Zero, S(2)),
        singular={oo: _erfc_far, -oo: lambda z: 2 - _erfc_far(-z)},
        saturation=2,
    ),
    Record(
        "besseli",
        sp.besseli,
        lambda order, z: z.bessel_i(order),
        mp.besseli,
        "iv",
        latex="I_{#0}(#1)",
        arity=(2, 2),
        singular={
            S.Zero: lambda order, z: (z / 2) ** order * _bessel_series(z**2 / 4, order),
            oo: _bessel_far,
            -oo: lambda order, z: (-1) ** order * _bessel_far(order, -z),
        },
        sign=_bessel_sign,
    ),
    Record(
        "besselk",
        sp.besselk,
        lambda order, z: z.bessel_k(order),
        mp.besselk,
        "kv",
        latex="K_{#0}(#1)",
        arity=(2, 2),
        domain=Span(S.Zero),
        image=Span(S.Zero),
        singular={
            S.Zero: _bessel_k_near,
            oo: lambda order, z: sp.pi * sp.exp(-z) / sp.sqrt(z) * _hankel(-1 / z, order),
        },
        saturation=1,
    ),
    Record(
        "LambertW",
        sp.LambertW,
        arb.lambertw,
        mp.lambertw,
        latex="W_0(#0)",
        domain=Span(_BRANCH_POINT, closed=True),
        image=Span(-S.One, closed=True),
        singular={
            _BRANCH_POINT: lambda z: _lambert_near_branch(sp.sqrt(2 * sp.E * z + 2)),
            oo: _lambert_far,
        },
        taylor={S.Zero: _lambert_series},
        sign_of=lambda z: z,
        inverse=lambda w: w * sp.exp(w),
    ),
    Record(
        "LambertW",
        sp.LambertW,
        lambda z, branch: z.lambertw(int(branch.unique_fmpz())),
        lambda z, branch: mp.lambertw(z, int(branch)),
        latex="W_{#1}(#0)",
        arity=(2, 2),
        build=_lambert_on,
        variable=0,
        domain=Span(_BRANCH_POINT, S.Zero, closed=True),
        singular={
            _BRANCH_POINT: lambda z, branch: _lambert_near_branch(-sp.sqrt(2 * sp.E * z + 2)),
            S.Zero: _lambert_far,
        },
        sign=lambda oracle, z, branch: NEGATIVE,
    ),
]
