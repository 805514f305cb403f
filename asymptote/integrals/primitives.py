"""Closed forms for the moments: primitives of integrands, and sums over the integers."""

from math import comb

import sympy as sp
from sympy import Add, Expr, Mul, S, Symbol

from asymptote.algebra.linear import POSITIVE
from asymptote.algebra.placeholders import Positive
from asymptote.algebra.polynomials import base_and_exponent, collect, factored, normal, summands
from asymptote.functions.hypergeometric import Polylog
from asymptote.integrals.kernels import Piece, partial_fractions
from asymptote.parameters.domain import Domain
from asymptote.parameters.powers import power

_LONGEST_HEAD = 12
_Z = Symbol("_z")


def shifted_powers(p: Piece, y: Symbol, domain: Domain) -> list[tuple[Expr, Expr, Expr]] | None:
    """The piece as Σ c · (y + a)^ν, listed as (c, a, ν)."""
    if p.logs:
        return None
    if p.kernel == 1:
        return [(p.constant, S.Zero, p.power)]
    base, exponent = base_and_exponent(p.kernel)
    line = collect(base, y)
    whole = p.power.is_Integer
    if line is not None and set(line) == {0, 1} and whole and 0 <= p.power < 13:
        if exponent.has(y) or not (exponent.is_Integer or domain.signs(line[1]) == POSITIVE):
            return None
        a, n = factored(line[0] / line[1]), int(p.power)
        scale = p.constant * power(line[1], exponent, domain)
        return [(scale * comb(n, j) * (-a) ** (n - j), a, exponent + j) for j in range(n + 1)]
    split = (
        partial_fractions(y**p.power * p.kernel, y, domain) if whole and abs(p.power) < 13 else None
    )
    if split is None:
        return None
    for pole in split[0]:
        domain.require_nonzero(1 / pole.z)
    found = [(c * (-z) ** -order, -1 / z, S(-order)) for c, z, order in split[0]]
    return [
        (p.constant * c, a, n)
        for c, a, n in found + [(c, S.Zero, S(n)) for n, c in split[1].items()]
    ]


def _rate(kernel: Expr, y: Symbol) -> tuple[Expr, Expr] | None:
    """(c, z) if the kernel is c · z^y."""
    scale = ratio = S.One
    for factor in Mul.make_args(kernel):
        base, exponent = base_and_exponent(factor)
        line = collect(exponent, y)
        if base.has(y) or line is None or max(line) != 1:
            return None
        scale, ratio = scale * base ** line.get(0, S.Zero), ratio * base ** line[1]
    return scale, ratio


def primitive(p: Piece, y: Symbol, low: Expr, domain: Domain) -> Expr | None:
    """A primitive that is real for y > low."""
    if p.kernel == 1 and p.logs:
        s, j = normal(p.power + 1), p.logs
        if domain.sign(s) == 0:
            return p.constant * sp.log(y) ** (j + 1) / (j + 1)
        steps = [
            sp.ff(j, i) * (-1) ** i * sp.log(y) ** (j - i) / s ** (i + 1) for i in range(j + 1)
        ]
        return p.constant * y**s * Add(*steps)
    if (terms := shifted_powers(p, y, domain)) is not None:
        if any(a != 0 and domain.signs(low + a) != POSITIVE for _, a, _ in terms):
            return None
        return Add(
            *[
                c * ((y + a) ** (n + 1) / (n + 1) if domain.sign(normal(n + 1)) else sp.log(y + a))
                for c, a, n in terms
            ]
        )
    rate = _rate(p.kernel, y)
    if rate is None or p.logs or not (p.power.is_Integer and 0 <= p.power < 13):
        return None
    n, slope = int(p.power), factored(sp.diff(p.kernel, y) / p.kernel)
    domain.require_nonzero(slope)
    steps = [sp.ff(n, i) * (-1) ** i * y ** (n - i) / slope ** (i + 1) for i in range(n + 1)]
    return p.constant * p.kernel * Add(*steps)


def _held(a: Expr) -> Expr:
    """At a large rational argument SymPy would write out a harmonic number, digit by digit."""
    return Positive(a) if a.is_Rational and a > 20 else a


def _hurwitz(s: Expr, a: Expr) -> Expr:
    """Σ (n + a)^(−s) over n ≥ 0."""
    if s.is_Integer and s <= 0:
        return -sp.bernoulli(1 - s, a) / (1 - s)
    return sp.zeta(s) if a == 1 else sp.zeta(s, _held(a) if s.is_Integer and s > 0 else a)


def _theta(f: Expr, n: int) -> Expr:
    """(z d/dz)^n f."""
    for _ in range(n):
        f = Add(*summands(_Z * f.diff(_Z)))
    return f


def tail_sum(p: Piece, k: Symbol, low: Expr, domain: Domain) -> Expr | None:
    """Σ from k = low to ∞, continued analytically in a factor k^(−ε) where it diverges."""
    if (terms := shifted_powers(p, k, domain)) is not None:
        found = []
        for c, a, n in terms:
            if domain.signs(low + a) != POSITIVE:
                return None
            if domain.sign(normal(n + 1)) == 0:
                found.append(-c * sp.polygamma(0, _held(low + a)))
            else:
                constant = a ** (n + 1) / (n + 1) if n.is_Integer and n >= 0 else 0
                found.append(c * (_hurwitz(normal(-n), low + a) + constant))
        return Add(*found)
    whole = p.power.is_Integer and 0 <= p.power < 13
    poisson = [f for f in Mul.make_args(p.kernel) if 1 / f in (sp.factorial(k), sp.gamma(k + 1))]
    if (
        p.logs
        or (rate := _rate(p.kernel / Mul(*poisson), k) if p.kernel != Mul(*poisson) else (1, S.One))
        is None
    ):
        return None
    scale, z = p.constant * rate[0], rate[1]
    if whole and not poisson:
        return scale * _theta(_Z**low / (1 - _Z), int(p.power)).xreplace({_Z: z})
    if not (low.is_Integer and low <= _LONGEST_HEAD) or (poisson and not whole):
        return None
    head = [
        S(n) ** p.power * z**n / (sp.factorial(n) if poisson else 1)
        for n in range(not poisson, low)
    ]
    full = _theta(sp.exp(_Z), int(p.power)).xreplace({_Z: z}) if poisson else Polylog(-p.power, z)
    return scale * (full - Add(*head))
