"""The table of Mellin transforms, M(s) = ∫₀^∞ y^(s−1) g(y) dy, continued analytically.

    (1 + y)^(−ν)            Γ(s) Γ(ν − s) / Γ(ν), which is π/sin(πs) times a polynomial for whole ν
    e^(−ay)                 Γ(s) a^(−s)
    1/(1 − z e^(−y)) − 1    Γ(s) Li_s(z), with higher powers by z d/dz and ζ for z = ±1

Partial fractions in a power of y, or in an exponential of one, reduce a kernel to these. A
logarithm, an arctangent or an error function gets there by one integration by parts.

Over the range from 0 to 1 the table has (1 − y)^ν, whose transform is Γ(s) Γ(ν + 1)/Γ(s + ν + 1).
"""

from math import factorial

import sympy as sp
from sympy import Add, Expr, Mul, S, Symbol

from asymptote.algebra.linear import POSITIVE
from asymptote.algebra.polynomials import (
    base_and_exponent,
    collect,
    factored,
    normal,
    separate,
    summands,
    symbols_of,
)
from asymptote.functions.hypergeometric import Polylog
from asymptote.integrals.kernels import Pole, common_unit, partial_fractions, piece, pieces
from asymptote.parameters.domain import Domain
from asymptote.parameters.powers import power

_U = Symbol("_u", positive=True)
_N = Symbol("_n")
_HYPERBOLIC = {
    sp.tanh: lambda e: (1 - e**2) / (1 + e**2),
    sp.coth: lambda e: (1 + e**2) / (1 - e**2),
    sp.sinh: lambda e: (1 - e**2) / (2 * e),
    sp.cosh: lambda e: (1 + e**2) / (2 * e),
    sp.sech: lambda e: 2 * e / (1 + e**2),
    sp.csch: lambda e: 2 * e / (1 - e**2),
}
_BY_PARTS = (sp.log, sp.atan, sp.erf, sp.erfc, sp.asinh)


def _leaves(expr: Expr, y: Symbol) -> set[Expr]:
    """The parts of `expr` that depend on y and are not sums, products or powers of them."""
    if y not in symbols_of(expr):
        return set()
    if expr.is_Add or expr.is_Mul:
        return set().union(*(_leaves(arg, y) for arg in expr.args))
    if expr.is_Pow and expr.base != y and y not in symbols_of(expr.exp):
        return _leaves(expr.base, y)
    return {expr}


def _beta(z: Expr, order: Expr, s: Expr, domain: Domain) -> Expr | None:
    """M for (1 + z·u)^(−order)."""
    domain.require_nonzero(z)
    if domain.signs(z) != POSITIVE:
        return None
    if order.is_Integer and order > 0:
        steps = Mul(*[j - s for j in range(1, order)]) / factorial(order - 1)
        return power(z, -s, domain) * steps * sp.pi / sp.sin(sp.pi * s)
    return power(z, -s, domain) * sp.gamma(s) * sp.gamma(order - s) / sp.gamma(order)


def _algebraic(kernel: Expr, s: Expr, domain: Domain) -> Expr | None:
    free, core = separate(kernel, {_U})
    base, exponent = base_and_exponent(core)
    if (line := collect(base, _U)) is not None and set(line) == {0, 1}:
        if not exponent.is_Integer and domain.signs(line[0]) != POSITIVE:
            return None
        found = _beta(factored(line[1] / line[0]), -exponent, s, domain)
        return None if found is None else free * power(line[0], exponent, domain) * found
    if (split := partial_fractions(kernel, _U, domain)) is None:
        return None
    terms = [(p.coefficient, _beta(-p.z, S(p.order), s, domain)) for p in split[0]]
    return None if any(m is None for _, m in terms) else Add(*[c * m for c, m in terms])


def _gamma_zeta(s: Expr, lowered: int, domain: Domain) -> Expr:
    """Γ(s) ζ(s − lowered); by reflection where the poles of Γ would meet the zeros of ζ."""
    t = s - lowered
    if (
        domain.signs(t.xreplace(dict.fromkeys(symbols_of(t) - set(domain.parameters), S.Zero)))
        == POSITIVE
    ):
        return sp.gamma(s) * sp.zeta(t)
    rising = Mul(*[t + j for j in range(lowered)])
    return rising * 2 ** (t - 1) * sp.pi**t * sp.zeta(1 - t) / sp.cos(sp.pi * t / 2)


def _geometric(pole: Pole, s: Expr, domain: Domain) -> Expr | None:
    """M for (1 − z e^(−y))^(−order) − 1, whose n-th term carries a polynomial in n."""
    count = Mul(*[_N + j for j in range(1, pole.order)]) / factorial(pole.order - 1)
    weights = collect(S(count), _N) or {}
    if pole.z in (1, -1):
        twist = {j: 1 if pole.z == 1 else 2 ** (1 - s + j) - 1 for j in weights}
        return Add(*[w * twist[j] * _gamma_zeta(s, j, domain) for j, w in weights.items()])
    if domain.signs(1 - pole.z) != POSITIVE:
        return None
    return Add(*[w * sp.gamma(s) * Polylog(s - j, pole.z) for j, w in weights.items()])


def _exponential(kernel: Expr, s: Expr, domain: Domain) -> Expr | None:
    """M for a rational function of u = e^(−y)."""
    if (split := partial_fractions(kernel, _U, domain)) is None or min(split[1], default=0) < 0:
        return None
    terms = [(pole.coefficient, _geometric(pole, s, domain)) for pole in split[0]]
    terms += [(c, sp.gamma(s) * power(S(n), -s, domain)) for n, c in split[1].items() if n]
    return None if any(m is None for _, m in terms) else Add(*[c * m for c, m in terms])


def _in_exponentials(kernel: Expr, y: Symbol, domain: Domain) -> tuple[Expr, Expr, Expr] | None:
    """(f, c, r) such that the kernel is f(u) at u = exp(−c·y^r)."""
    rates = {}
    for leaf in _leaves(kernel, y):
        if type(leaf) in _HYPERBOLIC:
            rates[leaf] = factored(leaf.args[0])
        elif (leaf.is_Pow and leaf.base != y) or isinstance(leaf, sp.exp):
            base, exponent = base_and_exponent(leaf)
            rates[leaf] = factored(-exponent * sp.log(base))
        else:
            return None
    if (unit := common_unit(sorted(rates.values(), key=sp.default_sort_key))) is None:
        return None
    rate, r, logs, rest = piece(unit, y)
    domain.require_nonzero(rate)
    if logs or rest != 1 or domain.signs(rate) not in ({1}, {-1}):
        return None
    side = min(domain.signs(rate))
    images = {leaf: _U ** normal(side * value / unit) for leaf, value in rates.items()}
    images = {leaf: _HYPERBOLIC.get(type(leaf), S)(e) for leaf, e in images.items()}
    rational = factored(kernel.xreplace(images))
    if factored(rational - rational.xreplace({_U: -_U})) == 0:
        return factored(normal(rational).xreplace({_U: sp.sqrt(_U)})), 2 * side * rate, r
    return rational, side * rate, r


def transform_up_to(high: Expr, kernel: Expr, y: Symbol, s: Expr, domain: Domain) -> Expr | None:
    """M(s) over a finite range, for a power of a − b·y^r that vanishes at its end."""
    if kernel == 1:
        return power(high, s, domain) / s
    base, nu = base_and_exponent(kernel)
    terms = sorted(pieces(base, y), key=lambda p: p.power != 0)
    if len(terms) != 2 or any(p.kernel != 1 or p.logs for p in terms) or nu.has(y):
        return None
    (a, zero, _, _), (_, r, _, _) = terms
    if (nu.is_Integer and nu < 0) or zero != 0 or any(domain.signs(x) != POSITIVE for x in (a, r)):
        return None
    if not domain.is_zero(base.xreplace({y: high})):
        return None
    beta = sp.gamma(normal(s / r)) * sp.gamma(nu + 1) / sp.gamma(normal(s / r + nu + 1))
    return power(a, nu, domain) * power(high, s, domain) * beta / r


def transform(kernel: Expr, y: Symbol, s: Expr, domain: Domain) -> Expr | None:
    """M(s) for the kernel, or None if the table does not have it."""
    if kernel == 1:
        return S.Zero
    if isinstance(kernel, _BY_PARTS):
        slopes = pieces(factored(y * kernel.diff(y)), y)
        terms = [(p.constant, transform(p.kernel, y, s + p.power, domain)) for p in slopes]
        if any(m is None for _, m in terms) or any(p.logs for p in slopes):
            return None
        return Add(*[t for c, m in terms for t in summands(-c * m / s)])
    leaves = sorted(_leaves(kernel, y), key=sp.default_sort_key)
    if all(
        base_and_exponent(leaf)[0] == y and y not in symbols_of(leaf.as_base_exp()[1])
        for leaf in leaves
    ):
        exponents = {leaf: base_and_exponent(leaf)[1] for leaf in leaves}
        r = common_unit(list(exponents.values()))
        if r is None or domain.signs(r) not in ({1}, {-1}):
            return None
        rational = kernel.xreplace({leaf: _U ** normal(e / r) for leaf, e in exponents.items()})
        found = _algebraic(rational, normal(s / r), domain)
        return None if found is None else found * min(domain.signs(r)) / r
    if (form := _in_exponentials(kernel, y, domain)) is None or domain.signs(form[2]) not in (
        {1},
        {-1},
    ):
        return None
    rational, rate, r = form
    found = _exponential(rational, normal(s / r), domain)
    scale = power(rate, normal(-s / r), domain) * min(domain.signs(r)) / r
    return None if found is None else found * scale
