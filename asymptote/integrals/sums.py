"""Closed forms for sums over the integers, from a first index to ∞.

A summand is a power of k + a, a power of k times a logarithm or a geometric factor, or a polynomial
times z^k Γ(k + a)/Γ(k + b), which covers the Poisson, negative binomial and Yule laws.
"""

import sympy as sp
from sympy import Add, Expr, Mul, S, Symbol

from asymptote.algebra.linear import POSITIVE
from asymptote.algebra.placeholders import Positive
from asymptote.algebra.polynomials import base_and_exponent, normal, separate, summands
from asymptote.functions import record_of
from asymptote.functions.gamma import gamma_ratio, zeta_derivative
from asymptote.functions.hypergeometric import Polylog, hyp2f1
from asymptote.integrals.kernels import Piece, pieces
from asymptote.integrals.primitives import geometric, shifted_powers
from asymptote.parameters.domain import Domain

_LONGEST_HEAD = 12
_Z = Symbol("_z")


def _held(a: Expr) -> Expr:
    """At a large rational argument SymPy would write out a harmonic number, digit by digit."""
    return Positive(a) if a.is_Rational and a > 20 else a


def _hurwitz(s: Expr, a: Expr) -> Expr:
    """Σ (n + a)^(−s) over n ≥ 0."""
    if s.is_Integer and s <= 0:
        return -sp.bernoulli(1 - s, a) / (1 - s)
    if a in (S.Half, 3 * S.Half):
        return (2**s - 1) * sp.zeta(s) - (0 if a == S.Half else 2**s)
    return sp.zeta(s) if a == 1 else sp.zeta(s, _held(a) if s.is_Integer and s > 0 else a)


def on_common_arguments(value: Expr) -> Expr:
    """ψ(a + n) and ζ(s, a + n) through the least a that occurs, so that a sum can telescope."""
    tails = {f: (*f.args, S.One)[:2] for f in value.atoms(sp.polygamma, sp.zeta)}
    shifted = {}
    for f, (s, a) in tails.items():
        gaps = [a - b for g, (t, b) in tails.items() if type(g) is type(f) and t == s]
        if n := max(gap for gap in gaps if gap.is_Integer and gap <= _LONGEST_HEAD):
            is_zeta = isinstance(f, sp.zeta)
            head = Add(*[(a - n + j) ** (-s if is_zeta else -1) for j in range(n)])
            shifted[f] = _hurwitz(s, a - n) - head if is_zeta else f.func(s, a - n) + head
    return value.xreplace(shifted)


def _theta(f: Expr, n: int) -> Expr:
    """(z d/dz)^n f."""
    for _ in range(n):
        f = Add(*summands(_Z * f.diff(_Z)))
    return f


def _of_powers(terms: list[tuple[Expr, Expr, Expr]], low: Expr, domain: Domain) -> Expr | None:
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


def _with_logarithm(s: Expr, logs: int, low: Expr, domain: Domain) -> Expr:
    """Σ k^(−s) (ln k)^logs."""
    if domain.sign(normal(s - 1)) == 0:
        return sp.stieltjes(logs, low)
    if (s, logs) == (0, 1):  # Lerch's formula
        return sp.log(2 * sp.pi) / 2 - sp.log(sp.gamma(low))
    return (-1) ** logs * zeta_derivative(logs, s, low)


def _gammas(kernel: Expr, k: Symbol) -> tuple[list[Expr], list[Expr], Expr]:
    """The arguments of Γ above and below the line, and the rest of a product."""
    spelled = kernel.replace(
        lambda f: isinstance(f, sp.factorial | sp.binomial) and f.has(k),
        lambda f: record_of(f).identity(*f.args),  # type: ignore[misc, union-attr]
    )
    above: list[Expr] = []
    below: list[Expr] = []
    rest = []
    for factor in Mul.make_args(spelled):
        base, exponent = base_and_exponent(factor)
        if isinstance(base, sp.gamma) and exponent in (1, -1) and base.args[0].diff(k) == 1:
            (above if exponent == 1 else below).append(base.args[0])
        else:
            rest.append(factor)
    return above, below, Mul(*rest)


def _of_gamma_ratio(a: Expr, b: Expr, z: Expr, low: Expr, domain: Domain) -> Expr | None:
    """Σ z^k Γ(k + a)/Γ(k + b)."""
    if z == 1:  # it telescopes, unless the terms hold 1/k at large k
        if (b - a).is_Integer and b - a <= 1:
            return None
        domain.sign(sp.gamma(b - a - 1))  # splits those places off
        return gamma_ratio([low + a], [low + b - 1]) / (b - a - 1)
    if b == 1 and low.is_Integer and low <= _LONGEST_HEAD and domain.signs(a) == POSITIVE:
        head = [sp.rf(a, n) * z**n / sp.factorial(n) for n in range(low)]
        return sp.gamma(a) * ((1 - z) ** -a - Add(*head))
    return gamma_ratio([low + a], [low + b]) * z**low * hyp2f1(1, low + a, low + b, z)


def _with_gammas(a: Expr, b: Expr, z: Expr, n: int, low: Expr, domain: Domain) -> Expr | None:
    """Σ kⁿ z^k Γ(k + a)/Γ(k + b), since k Γ(k + a) = Γ(k + a + 1) − a Γ(k + a)."""
    weights = [S.One]
    for _ in range(n):
        pairs = enumerate(zip([0, *weights], [*weights, 0], strict=True))
        weights = [before - (a + j) * own for j, (before, own) in pairs]
    sums = [_of_gamma_ratio(a + j, b, z, low, domain) for j in range(n + 1)]
    if None in sums:
        return None
    total = Add(*map(Mul, weights, sums))
    raised = {g: gamma_ratio([*g.args], [a]) * sp.gamma(a) for g in total.atoms(sp.gamma)}
    return total.xreplace({g: v for g, v in raised.items() if not a.is_number})


def tail_sum(p: Piece, k: Symbol, low: Expr, domain: Domain) -> Expr | None:
    """Σ from k = low to ∞, continued analytically in a factor k^(−ε) where it diverges."""
    if (terms := shifted_powers(p, k, domain)) is not None:
        return _of_powers(terms, low, domain)
    if p.logs:
        is_plain = p.kernel == 1 and domain.signs(low) == POSITIVE
        return p.constant * _with_logarithm(-p.power, p.logs, low, domain) if is_plain else None
    whole = p.power.is_Integer and 0 <= p.power < 13
    above, below, rest = _gammas(p.kernel, k)
    free, rest = separate(rest, {k})
    if (rate := geometric(rest, k)) is None:
        return None
    scale, z = p.constant * free * rate[0], rate[1]
    if len(above) == len(below) == 1 and whole:
        ratio = gamma_ratio(above, below)
        if ratio.has(sp.gamma):
            found = _with_gammas(above[0] - k, below[0] - k, z, int(p.power), low, domain)
            return None if found is None else scale * found
        sums = [tail_sum(q, k, low, domain) for q in pieces(k**p.power * ratio * z**k, k)]
        return None if None in sums else scale * Add(*sums)
    poisson = below == [k + 1]
    if above or (below and not (poisson and whole)):
        return None
    if whole and not poisson:
        return scale * _theta(_Z**low / (1 - _Z), int(p.power)).xreplace({_Z: z})
    if not (low.is_Integer and low <= _LONGEST_HEAD):
        return None
    head = [
        S(n) ** p.power * z**n / (sp.factorial(n) if poisson else 1)
        for n in range(not poisson, low)
    ]
    full = _theta(sp.exp(_Z), int(p.power)).xreplace({_Z: z}) if poisson else Polylog(-p.power, z)
    return scale * (full - Add(*head))
