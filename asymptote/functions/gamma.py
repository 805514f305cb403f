"""Γ, binomials, ψ and ζ. Equation numbers are those of NIST's Digital Library (DLMF)."""

from math import factorial

import sympy as sp
from flint import acb, arb, arb_series, ctx
from mpmath import mp
from sympy import Add, Expr, Function, Mul, S, oo

from asymptote.algebra.linear import ANY, NEGATIVE, POSITIVE, Signs
from asymptote.functions.record import Oracle, Record, Unknown, positive_if, power_series

_ALL = slice(None)


def gamma_ratio(above: list[Expr], below: list[Expr]) -> Expr:
    """Π Γ(above)/Π Γ(below), with the pairs that differ by a whole number cancelled."""
    below, value = list(below), S.One
    for a in above:
        b = next((b for b in below if (a - b).is_Integer and abs(a - b) < 13), None)
        if b is None:
            value *= sp.gamma(a)
        else:
            below.remove(b)
            value *= sp.rf(b, a - b)
    return value / Mul(*map(sp.gamma, below))


class binomial(sp.binomial):
    """A polynomial in n as soon as r is a whole number, and so zero for whole n from 0 to r − 1."""

    @classmethod
    def eval(cls, n: Expr, r: Expr) -> Expr | None:
        if not r.is_Integer or r > (5000 if n.is_Rational else 100):
            return None
        return Mul(*[n - i for i in range(r)]) / factorial(r) if r >= 0 else S.Zero

    def fdiff(self, argindex: int = 1) -> Expr:
        n, r = self.args
        rest = sp.polygamma(0, n - r + 1)
        return self * (
            sp.polygamma(0, n + 1) - rest if argindex == 1 else rest - sp.polygamma(0, r + 1)
        )


def _binomial_ball(n: arb, r: arb) -> arb:
    if r.is_exact() and r.is_integer() and (r < 100 or (n < 0 and r < 2**20)):
        return n.bin(int(r.unique_fmpz())) if r >= 0 else arb(0)
    return (n + 1).gamma() * (r + 1).rgamma() * (n - r + 1).rgamma()


@power_series
def _stirling(n: int) -> Expr:
    """5.11.1."""
    return sp.bernoulli(n + 1) / (n * (n + 1)) if n else sp.log(2 * sp.pi) / 2


@power_series
def _digamma_far(n: int) -> Expr:
    """5.11.2."""
    return -sp.bernoulli(n, 1) / n if n else S.Zero


@power_series
def _hurwitz_far(n: int, s: Expr) -> Expr:
    """25.11.43."""
    return sp.bernoulli(n, 1) / factorial(n) * sp.rf(s, n - 1)


def _polygamma(n: Expr, z: Expr) -> Expr:
    return (-1) ** (n + 1) * sp.factorial(n) * sp.zeta(n + 1, z)


def without_polygamma(expr: Expr) -> Expr:
    """Higher derivatives of ln Γ as Hurwitz zeta values, which the language has."""
    found = {p: _polygamma(*p.args) for p in expr.atoms(sp.polygamma) if p.args[0] != 0}
    return expr.xreplace(found) if found else expr


def _hurwitz_ball(s: arb, a: arb) -> arb:
    """Arb's real ζ(s, a) takes no negative a, though at a whole s the value is real."""
    if not (a < 0 and s.is_exact() and s.is_integer()):
        return s.zeta(a)
    return acb(s).zeta(acb(a)).real


def _polygamma_ball(n: arb, z: arb) -> arb:
    if n.is_zero():
        return z.digamma()
    return (-1) ** int(n.unique_fmpz() + 1) * n.fac() * _hurwitz_ball(n + 1, z)


def _polygamma_far(n: Expr, z: Expr) -> Expr:
    return _polygamma(n, z) if n else sp.log(z) + _digamma_far(1 / z)


def _polygamma_at_pole(pole: int, n: Expr, z: Expr) -> Expr:
    if n:
        return _polygamma(n, z)
    return sp.polygamma(0, z + 1 - pole) - Add(*[1 / (z + j) for j in range(1 - pole)])


class zeta_derivative(Function):
    """zeta_derivative(n, s, a): the n-th derivative of ζ(s, a) in s, which SymPy lacks."""

    nargs = 3

    def fdiff(self, argindex: int = 2) -> Expr:
        n, s, a = self.args
        return zeta_derivative(n + 1, s, a) if argindex == 2 else super().fdiff(argindex)


def _zeta_derivative_ball(n: arb, s: arb, a: arb) -> arb:
    order = int(n.unique_fmpz())
    ctx.cap = max(ctx.cap, order + 1)
    return arb_series([s, 1], prec=order + 1).zeta(a)[order] * n.fac()


def _zeta_derivative_sign(oracle: Oracle, n: Expr, s: Expr, a: Expr) -> Signs:
    if oracle.signs(s - 1) != POSITIVE or -1 in oracle.signs(a - 1):
        return ANY
    return NEGATIVE if n % 2 else POSITIVE


@power_series
def _zeta_regular_part(n: int, a: Expr, order: Expr) -> Expr:
    """25.2.4, differentiated so many times."""
    constant = sp.stieltjes(n + order, a) if n + order else -sp.polygamma(0, a)
    return (-1) ** (n + order) * constant / factorial(n)


def _zeta_near_one(s: Expr, a: Expr = S.One, order: Expr = S.Zero) -> Expr:
    pole = (-1) ** order * sp.factorial(order) / (s - 1) ** (order + 1)
    return pole + _zeta_regular_part(s - 1, a, order)


def _zeta_sign(oracle: Oracle, s: Expr) -> Signs:
    if positive_if(oracle, 1 - s, s + 2) == POSITIVE:
        return NEGATIVE
    return positive_if(oracle, s - 1)


_RIEMANN = Record(
    "zeta",
    sp.zeta,
    arb.zeta,
    mp.zeta,
    latex=r"\zeta(#0)",
    variable=0,
    exact_arguments=_ALL,
    singular={S.One: _zeta_near_one, oo: lambda s, a=S.One: a**-s + (a + 1) ** -s},
    saturation=1,
    sign=_zeta_sign,
)

RECORDS = [
    Record(
        "Gamma",
        sp.gamma,
        arb.gamma,
        mp.gamma,
        "gamma",
        latex=r"\Gamma(#0)",
        exact_arguments=_ALL,
        singular={oo: lambda z: sp.exp((z - S.Half) * sp.log(z) - z + _stirling(1 / z))},
        poles=lambda pole, z: sp.gamma(z + 1 - pole) / Mul(*[z + j for j in range(1 - pole)]),
        sign=positive_if,
        alternates=lambda z: z,
    ),
    Record(
        "factorial",
        sp.factorial,
        lambda z: (z + 1).gamma(),
        mp.factorial,
        exact_arguments=_ALL,
        identity=lambda z: sp.gamma(z + 1),
        sign_of=lambda z: sp.gamma(z + 1),
    ),
    Record(
        "binomial",
        binomial,
        _binomial_ball,
        mp.binomial,
        latex=r"\binom{#0}{#1}",
        arity=(2, 2),
        variable=0,
        exact_arguments=_ALL,
        identity=lambda n, r: sp.gamma(n + 1) / (sp.gamma(r + 1) * sp.gamma(n - r + 1)),
        sign=lambda oracle, n, r: positive_if(oracle, n + 1, r + 1, n - r + 1),
    ),
    Record(
        "digamma",
        sp.polygamma,
        _polygamma_ball,
        mp.psi,
        latex=r"\psi",
        build=lambda z: sp.polygamma(0, z),
        exact_arguments=_ALL,
        singular={oo: _polygamma_far},
        poles=_polygamma_at_pole,
    ),
    _RIEMANN,
    Record(
        "zeta",
        sp.zeta,
        _hurwitz_ball,
        mp.zeta,
        latex=r"\zeta(#0, #1)",
        arity=(2, 2),
        exact_arguments=_ALL,
        singular={oo: lambda s, a: a ** (1 - s) * _hurwitz_far(1 / a, s)},
        poles=lambda pole, s, a: (
            sp.zeta(s, a + 1 - pole) + Add(*[(a + j) ** -s for j in range(1 - pole)])
        ),
        sign=lambda oracle, s, a: positive_if(oracle, s - 1, a),
        in_order=_RIEMANN,
    ),
    Record(
        "zeta_derivative",
        zeta_derivative,
        _zeta_derivative_ball,
        lambda n, s, a: mp.zeta(s, a, int(n)),
        latex=r"\zeta^{[#0]}(#1, #2)",
        arity=(3, 3),
        variable=1,
        exact_arguments=_ALL,
        singular={S.One: lambda n, s, a: _zeta_near_one(s, a, n)},
        sign=_zeta_derivative_sign,
    ),
    Record(
        "stieltjes",
        sp.stieltjes,
        lambda n, a=1: acb.stieltjes(int(n.unique_fmpz()), a).real,
        lambda n, a=1: mp.stieltjes(int(n), a),
        arity=(1, 2),
        exact_arguments=_ALL,
        singular={S.Zero: Unknown()},
    ),
]
