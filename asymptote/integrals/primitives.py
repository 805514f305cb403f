"""Primitives: of powers and logarithms, of rational functions, of y^p e^(−a·y^r), which is an
incomplete gamma function, and of a polynomial times a Gaussian.
"""

from math import comb

import sympy as sp
from sympy import Add, Expr, Mul, S, Symbol

from asymptote.algebra.linear import POSITIVE
from asymptote.algebra.polynomials import base_and_exponent, collect, factored, normal
from asymptote.integrals.kernels import Piece, partial_fractions, pieces
from asymptote.parameters.domain import Domain
from asymptote.parameters.powers import power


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


def geometric(kernel: Expr, y: Symbol) -> tuple[Expr, Expr] | None:
    """(c, z) if the kernel is c · z^y."""
    scale = ratio = S.One
    if kernel != 1:
        for factor in Mul.make_args(kernel):
            base, exponent = base_and_exponent(factor)
            line = collect(exponent, y)
            if base.has(y) or line is None or max(line) != 1:
                return None
            scale, ratio = scale * base ** line.get(0, S.Zero), ratio * base ** line[1]
    return scale, ratio


def _exponent(kernel: Expr, y: Symbol, domain: Domain) -> dict[Expr, Expr] | None:
    """The coefficient of each power of y in the logarithm of an exponential kernel."""
    powers = [base_and_exponent(factor) for factor in Mul.make_args(kernel)]
    if any(base.has(y) or domain.signs(base) != POSITIVE for base, _ in powers):
        return None
    found: dict[Expr, Expr] = {}
    exponent = Add(*[e * sp.log(base) for base, e in powers])
    apart = {f: power(f.base, f.exp, domain) for f in exponent.atoms(sp.Pow) if f.base.is_Mul}
    for p in pieces(exponent.xreplace(apart), y):
        if p.logs or p.kernel != 1:
            return None
        found[p.power] = found.get(p.power, S.Zero) + p.constant
    return found


def _gaussian(n: int, a: Expr, b: Expr, y: Symbol, domain: Domain) -> Expr:
    """A primitive of yⁿ exp(b·y − a·y²), by parts."""
    root, bell = power(a, S.Half, domain), sp.exp(b * y - a * y**2)
    height = sp.sqrt(sp.pi) / (2 * root) * sp.exp(factored(b**2 / (4 * a)))
    found = [S.Zero, -height * sp.erfc(root * y - b / (2 * root))]
    for j in range(n):
        found.append((b * found[-1] + j * found[-2] - y**j * bell) / (2 * a))
    return found[-1]


def _of_exponential(p: Piece, y: Symbol, domain: Domain) -> Expr | None:
    if (exponent := _exponent(p.kernel, y, domain)) is None:
        return None
    scale = sp.exp(exponent.pop(S.Zero, S.Zero))
    whole = p.power.is_Integer and 0 <= p.power < 13
    if set(exponent) == {1} and whole:
        n, slope = int(p.power), factored(exponent[S.One])
        domain.require_nonzero(slope)
        steps = [sp.ff(n, i) * (-1) ** i * y ** (n - i) / slope ** (i + 1) for i in range(n + 1)]
        return p.kernel * Add(*steps)
    if set(exponent) == {1, 2} and whole and domain.signs(-exponent[S(2)]) == POSITIVE:
        return scale * _gaussian(int(p.power), -exponent[S(2)], exponent[S.One], y, domain)
    if len(exponent) != 1:
        return None
    ((r, rate),) = exponent.items()
    if domain.signs(-rate) != POSITIVE or 0 in domain.signs(r):
        return None
    s = normal((p.power + 1) / r)
    return -scale * power(-rate, -s, domain) * sp.uppergamma(s, -rate * y**r) / r


def primitive(p: Piece, y: Symbol, low: Expr, high: Expr, domain: Domain) -> Expr | None:
    """A primitive that is real between the limits."""
    if p.kernel == 1 and p.logs:
        s, j = normal(p.power + 1), p.logs
        if domain.sign(s) == 0:
            return p.constant * sp.log(y) ** (j + 1) / (j + 1)
        steps = [
            sp.ff(j, i) * (-1) ** i * sp.log(y) ** (j - i) / s ** (i + 1) for i in range(j + 1)
        ]
        return p.constant * y**s * Add(*steps)
    if (terms := shifted_powers(p, y, domain)) is not None:
        parts = []
        for c, a, n in terms:
            side = 1 if a == 0 or -1 not in domain.signs(low + a) else -1
            if side < 0 and 1 in domain.signs(high + a):
                return None
            is_power = domain.sign(normal(n + 1))
            parts.append(c * ((y + a) ** (n + 1) / (n + 1) if is_power else sp.log(side * (y + a))))
        return Add(*parts)
    found = None if p.logs else _of_exponential(p, y, domain)
    return None if found is None else p.constant * found
