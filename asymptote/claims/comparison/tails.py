"""Whether a total that converges at one state converges at every other."""

from itertools import product

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.linear import NEGATIVE
from asymptote.algebra.polynomials import collect
from asymptote.parameters.domain import Domain
from asymptote.parameters.published import internal

_LOG = sp.Dummy()  # of the variable


def _logarithms(domain: Domain, f: Expr, x: Symbol) -> set[Expr]:
    """Far out, ln |f| is at most the largest of these. Powers of x are left out."""
    if x not in f.free_symbols:
        return {S.Zero}
    if f.is_Add or f.is_Mul:
        parts = [_logarithms(domain, part, x) for part in f.args]
        return set().union(*parts) if f.is_Add else {sp.Add(*own) for own in product(*parts)}
    base, exponent = f.as_base_exp()
    if x in exponent.free_symbols:
        size = exponent * sp.log(abs(base) if base.could_extract_minus_sign() else base)
        is_bounded = collect(size, x) is None and 1 not in domain.signs(internal(size))
        return {S.Zero if is_bounded else size}
    if exponent != 1:
        is_divisor = exponent.could_extract_minus_sign()
        if is_divisor and not isinstance(base, sp.factorial | sp.gamma):
            return {S.Zero}
        return {exponent * size for size in _logarithms(domain, base, x)}
    if isinstance(f, sp.sinh | sp.cosh | sp.besseli):
        return {f.args[-1], -f.args[-1]}
    return {f.args[0] * _LOG if isinstance(f, sp.factorial | sp.gamma) else S.Zero}


def _falls(domain: Domain, size: Expr, x: Symbol) -> bool:
    """By its leading term. One that holds no name is the same at every state."""
    if size.free_symbols <= {x, _LOG}:
        return True
    if (powers := collect(size, x)) is None:
        return False
    if max(powers, default=0) == 0:
        return True
    lead = powers[max(powers)]
    lead = lead.diff(_LOG) if lead.has(_LOG) else lead
    forms = internal(lead), internal(sp.exp(lead) - 1)
    return any(domain.signs(form) == NEGATIVE for form in forms)


def converges(domain: Domain, body: Expr, weight: Expr, x: Symbol, low: Expr, high: Expr) -> bool:
    """Powers of x whose exponents are parameters are left to the regimes."""
    exponents = [p.exp for p in body.atoms(sp.Pow) if p.base.has(x) and not p.exp.has(x)]
    is_open = low == 0 or high.is_infinite
    if is_open and any(e.free_symbols - set(domain.parameters) for e in exponents):
        return False
    within = domain.between(x, S.One, S.Infinity)
    tails = [(weight * body).subs(x, sp.sign(end) * x) for end in (low, high) if end.is_infinite]
    return all(_falls(within, size, x) for f in tails for size in _logarithms(within, f, x))
