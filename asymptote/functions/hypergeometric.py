"""The polylogarithm, Lerch's Φ, Gauss's ₂F₁ and the complete elliptic integrals, which
have a branch point at 1.

Equation numbers are those of the NIST Digital Library of Mathematical Functions.
"""

from math import comb, factorial

import sympy as sp
from flint import acb, arb
from mpmath import mp
from sympy import Add, Expr, Function, S, oo

from asymptote.algebra.linear import ANY, NEGATIVE, NONNEGATIVE, POSITIVE, Signs
from asymptote.errors import Refusal
from asymptote.functions.gamma import gamma_ratio
from asymptote.functions.record import Oracle, Record, Span, positive_if, power_series

_UP_TO_ONE = Span(high=S.One, closed=True)


class Polylog(Function):
    """Li_s(z). SymPy's own calls `simplify` whenever it is built, so only results carry that."""

    nargs = 2

    @classmethod
    def eval(cls, order: Expr, z: Expr) -> Expr | None:
        if z == 0:
            return S.Zero
        if z == 1:
            return S.ComplexInfinity if (order - 1).is_nonpositive else sp.zeta(order)
        if order == 1:
            return -sp.log(1 - z)
        if order.is_Integer and -12 < order <= 0:
            n = -int(order)
            eulerian = [
                sum((-1) ** j * comb(n + 1, j) * (i + 1 - j) ** n for j in range(i + 1))
                for i in range(max(n, 1))
            ]
            return z * Add(*[count * z**i for i, count in enumerate(eulerian)]) / (1 - z) ** (n + 1)
        return None

    def fdiff(self, argindex: int = 2) -> Expr:
        order, z = self.args
        return Polylog(order - 1, z) / z if argindex == 2 else super().fdiff(argindex)


@power_series
def _lerch_series(n: int, s: Expr, a: Expr) -> Expr:
    return S.One if n + a == 1 else (n + a) ** -s  # SymPy would ask at length whether s is finite


@power_series
def _lerch_regular_part(n: int, s: Expr, a: Expr) -> Expr:
    if s - n == 1:
        return (sp.polygamma(0, s) - sp.polygamma(0, a)) / factorial(n)
    return (sp.zeta(s - n) if a == 1 else sp.zeta(s - n, a)) / factorial(n)


def _near_one(s: Expr, z: Expr, a: Expr = S.One) -> Expr:
    """z^a Φ(z, s, a), by 25.12.12 with ζ(s, a); at a whole order two poles leave a logarithm."""
    mu = sp.log(z)
    if s.is_Integer and s > 0:
        return _lerch_regular_part(mu, s, a) - mu ** (s - 1) * sp.log(-mu) / sp.factorial(s - 1)
    return _lerch_regular_part(mu, s, a) + sp.gamma(1 - s) * (-mu) ** (s - 1)


def _lerch_far(z: Expr, s: Expr, a: Expr) -> Expr:
    """By the residues of π (−z)^t/((t + a)^s sin πt)."""
    if a.is_Integer and a > 0:
        return (Polylog(s, z) - Add(*[z**n / S(n) ** s for n in range(1, a)])) / z**a
    if s == 1:
        return hyp2f1(1, a, a + 1, z) / a
    if not (s.is_Integer and s > 0 and a.is_number):
        raise Refusal("lerchphi is expanded at -oo only for a whole order, or a whole shift")
    t = sp.Dummy()
    residue = (sp.pi * (-z) ** -t / sp.sin(sp.pi * t)).diff(t, s - 1) / sp.factorial(s - 1)
    return (-1) ** (s - 1) * (residue.xreplace({t: a}) + _lerch_series(1 / z, s, 1 - a) / z)


def _lerch_ball(z: arb, s: arb, a: arb) -> arb:
    if s == 1:
        return z.hypgeom_2f1(1, a, a + 1, bc=True, abc=True) / a
    return arb.nan() if z > 1 else acb(z).lerch_phi(s, a).real


def _sommerfeld(n: int, s: Expr) -> Expr:
    return (S(4) ** (1 - n) - 2) * sp.zeta(2 * n) / sp.gamma(s + 1 - 2 * n)


_sommerfeld_series = power_series(_sommerfeld)


def _polylog_far(s: Expr, z: Expr) -> Expr:
    """Sommerfeld's series, which ends if the order is whole."""
    mu, mirrored = sp.log(-z), sp.cos(sp.pi * s) * Polylog(s, 1 / z)
    if s.is_Integer:
        return Add(*[_sommerfeld(n, s) * mu ** (s - 2 * n) for n in range(s // 2 + 1)]) - mirrored
    return mu**s * _sommerfeld_series(mu**-2, s) - mirrored


def _polylog_ball(s: arb, z: arb) -> arb:
    return s.zeta() if z == 1 and s > 1 else z.polylog(s)


def _polylog_sign(oracle: Oracle, s: Expr, z: Expr) -> Signs:
    if oracle.signs(z) == POSITIVE:
        return POSITIVE
    return NEGATIVE if oracle.signs(z) == NEGATIVE and oracle.signs(s) <= NONNEGATIVE else ANY


class hyp2f1(Function):
    """Gauss's ₂F₁(a, b; c; z), with plain arguments where SymPy's `hyper` has tuples."""

    nargs = 4

    @classmethod
    def eval(cls, a: Expr, b: Expr, c: Expr, z: Expr) -> Expr | None:
        return S.One if 0 in (a, b, z) else None

    def fdiff(self, argindex: int = 4) -> Expr:
        a, b, c, z = self.args
        if argindex != 4:
            return super().fdiff(argindex)
        return a * b / c * hyp2f1(a + 1, b + 1, c + 1, z)

    @property
    def gaps(self) -> tuple[Expr, ...]:
        """Arb must be told which of these are whole, and a difference of balls cannot show it."""
        a, b, c, _ = self.args
        return a - b, a - c, b - c, a + b - c


def _hyp2f1_ball(a: arb, b: arb, c: arb, z: arb, *gaps: arb) -> arb:
    whole = {
        name: gap.is_integer() for name, gap in zip(("ab", "ac", "bc", "abc"), gaps, strict=True)
    }
    return z.hypgeom_2f1(a, b, c, **whole)


def _gauss(n: int, a: Expr, b: Expr, c: Expr) -> Expr:
    return sp.rf(a, n) * sp.rf(b, n) / (sp.rf(c, n) * factorial(n))


_gauss_series = power_series(_gauss)


@power_series
def _gauss_head(n: int, a: Expr, b: Expr, m: Expr) -> Expr:
    return _gauss(n, a, b, 1 - m) if n < m else S.Zero


def _digamma(base: Expr, steps: Expr) -> Expr:
    return sp.polygamma(0, base) + Add(*[1 / (base + j) for j in range(steps)])


@power_series
def _gauss_with_digammas(n: int, a: Expr, b: Expr, m: Expr) -> Expr:
    rises = _digamma(a, m + n) + _digamma(b, m + n) - _digamma(S.One, n) - _digamma(S.One, m + n)
    return _gauss(n, a + m, b + m, m + 1) * rises


def _hyp2f1_near_one(a: Expr, b: Expr, c: Expr, z: Expr) -> Expr:
    """15.8.4, or 15.8.10 where c − a − b is whole. Euler's 15.8.1 does the rest."""
    m, w = c - a - b, 1 - z
    if degrees := [-x for x in (a, b) if x.is_Integer and x <= 0]:
        return Add(*[_gauss(n, a, b, c) * z**n for n in range(min(degrees) + 1)])
    if (m.is_Integer and m < 0) or any(x.is_Integer and x <= 0 for x in (c - a, c - b)):
        return w**m * _hyp2f1_near_one(c - a, c - b, c, z)
    regular = gamma_ratio([c, m], [c - a, c - b]) if m != 0 else S.Zero
    if not m.is_Integer:
        branch = gamma_ratio([c, -m], [a, b]) * w**m * _gauss_series(w, c - a, c - b, 1 + m)
        return regular * _gauss_series(w, a, b, 1 - m) + branch
    tail = sp.log(w) * _gauss_series(w, a + m, b + m, m + 1) + _gauss_with_digammas(w, a, b, m)
    return (
        regular * _gauss_head(w, a, b, m)
        - gamma_ratio([c], [a, b]) * (-w) ** m / sp.factorial(m) * tail
    )


def _hyp2f1_sign(oracle: Oracle, a: Expr, b: Expr, c: Expr, z: Expr) -> Signs:
    """By the terms of its series, or by Euler's integral."""
    for forms in ((a, b, c, z), (b, c - b), (a, c - a)):
        if all(oracle.signs(form) == POSITIVE for form in forms):
            return POSITIVE
    return ANY


def _elliptic(name: str, kind: type, first: Expr) -> Record:
    """19.5.1 and 19.5.2, in the parameter m = k²."""

    def by_gauss(m: Expr) -> Expr:
        return sp.pi / 2 * hyp2f1(first, S.Half, 1, m)

    return Record(
        name,
        kind,
        lambda m: arb.nan() if m > 1 else getattr(acb(m), kind.__name__)().real,
        getattr(mp, name),
        name,
        domain=_UP_TO_ONE,
        image=Span(S.Zero),
        singular=dict.fromkeys((S.One, -oo), by_gauss),
        taylor={S.Zero: by_gauss},
    )


RECORDS = [
    _elliptic("ellipk", sp.elliptic_k, S.Half),
    _elliptic("ellipe", sp.elliptic_e, -S.Half),
    Record(
        "lerchphi",
        sp.lerchphi,
        _lerch_ball,
        mp.lerchphi,
        arity=(3, 3),
        variable=0,
        domain=_UP_TO_ONE,
        singular={S.One: lambda z, s, a: _near_one(s, z, a) / z**a, -oo: _lerch_far},
        taylor={S.Zero: _lerch_series},
        sign=lambda oracle, z, s, a: positive_if(oracle, z, a),
    ),
    Record(
        "polylog",
        Polylog,
        _polylog_ball,
        mp.polylog,
        latex=r"\operatorname{Li}_{#0}(#1)",
        arity=(2, 2),
        exact_arguments=slice(1),
        domain=_UP_TO_ONE,
        singular={S.One: _near_one, -oo: _polylog_far},
        taylor={S.Zero: lambda s, z: z * _lerch_series(z, s, S.One)},
        sign=_polylog_sign,
    ),
    Record(
        "hyp2f1",
        hyp2f1,
        _hyp2f1_ball,
        mp.hyp2f1,
        latex="{}_2F_1(#0, #1; #2; #3)",
        arity=(4, 4),
        singular={
            S.One: _hyp2f1_near_one,
            -oo: lambda a, b, c, z: (1 - z) ** -a * _hyp2f1_near_one(a, c - b, c, 1 - 1 / (1 - z)),
        },
        sign=_hyp2f1_sign,
    ),
]
