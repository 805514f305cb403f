"""The positive zeros of a formula in one variable, where they have a closed form.

Each factor must be a binomial or a quadratic in one atom, and the atom a power or a function that
can be inverted. A periodic function is inverted only below a finite `top` of the variable.
"""

import math

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.linear import NEGATIVE, POSITIVE
from asymptote.algebra.placeholders import unwrapped
from asymptote.algebra.polynomials import collect, factored, factors, separate, symbols_of
from asymptote.functions import record_of
from asymptote.parameters.domain import Domain
from asymptote.parameters.powers import power

_MOST_TURNS = 4


def _atoms(expr: Expr, x: Symbol) -> set[Expr]:
    if x not in symbols_of(expr):
        return set()
    if expr.is_Add or expr.is_Mul:
        return set().union(*(_atoms(arg, x) for arg in expr.args))
    return _atoms(expr.base, x) if expr.is_Pow and expr.exp.is_Integer else {expr}


def _polynomial_roots(parts: dict[int, Expr], domain: Domain, signed: bool) -> list[Expr]:
    """The real roots. Unless `signed`, those that are plainly negative are left out."""
    n = max(parts)
    c, b, a = (parts.get(i, S.Zero) for i in (0, 1, n))
    domain.sign(a)
    if set(parts) <= {0, n}:
        value = factored(-c / a)
        if n == 1:
            return [value]
        side = domain.sign(value)
        sides = [s for s in ((1, -1) if signed else (1,)) if s**n == side]
        return [s * power(side * value, S.One / n, domain) for s in sides]
    if domain.sign(discriminant := factored(b**2 - 4 * a * c)) < 0:
        return []
    root = power(discriminant, S.Half, domain)
    if not signed and domain.sign(a) * domain.sign(c) < 0:
        return [(domain.sign(a) * root - b) / (2 * a)]
    return [(side * root - b) / (2 * a) for side in (1, -1)]


def _turns(angle: Expr, x: Symbol, top: Expr, domain: Domain) -> range | None:
    """The whole turns that an angle, which must be linear in x, may make."""
    if top.is_infinite or x in symbols_of(angle.diff(x)):
        return None
    ends = [factored(angle.xreplace({x: end}) / (2 * sp.pi)) for end in (S.Zero, top)]
    bounds = [b for span in map(domain.bounds, ends) for b in (span.low, span.high)]
    known = [bound for bound in bounds if bound is not None]
    if known != bounds or max(known) - min(known) > _MOST_TURNS:
        return None
    return range(math.floor(min(known)) - 1, math.ceil(max(known)) + 1)


def _where(atom: Expr, value: Expr, x: Symbol, domain: Domain, top: Expr) -> list[Expr] | None:
    """The values of x at which the atom has a value."""

    def roots(*forms: Expr) -> list[Expr] | None:
        found = [closed_zeros(form, x, domain, top) for form in forms]
        if None in found:
            return None
        return list(
            dict.fromkeys(z for own in found for z, times in own or () if times.is_positive)
        )

    if atom == x:
        return [value] if domain.sign(value) > 0 else []
    if atom.is_Pow:
        if domain.sign(value) <= 0:
            return roots(atom.base) if value == 0 and domain.signs(atom.exp) == POSITIVE else []
        if x in symbols_of(atom.exp):
            fixed = x not in symbols_of(atom.base)
            return roots(atom.exp - sp.log(value) / sp.log(atom.base)) if fixed else None
        return roots(atom.base - power(value, 1 / atom.exp, domain))
    if isinstance(atom, sp.Abs):
        return [] if domain.sign(value) < 0 else roots(atom.args[0] - value, atom.args[0] + value)
    if (record := record_of(atom)) is None or not (record.inverse or record.angles):
        return None
    low, high, _ = record.image
    margin = min(domain.sign(value - low), domain.sign(high - value))
    if record.inverse:
        return roots(atom.args[0] - record.inverse(value)) if margin > 0 else []
    if margin < 0:
        return []
    if record.angles is None or (turns := _turns(atom.args[0], x, top, domain)) is None:
        return None
    return roots(*[atom.args[0] - a - 2 * sp.pi * n for n in turns for a in record.angles(value)])


def zeros_of_factor(
    base: Expr, x: Symbol, domain: Domain, top: Expr = S.Infinity
) -> list[Expr] | None:
    """The positive zeros of an irreducible factor; None if they have no closed form."""
    mixed = {domain.signs(term) for term in sp.Add.make_args(base)} >= {POSITIVE, NEGATIVE}
    if not (mixed and _atoms(base, x) == {x}) and 0 not in domain.signs(base):
        return []
    for atom in sorted(_atoms(base, x), key=sp.default_sort_key):
        parts = collect(base, atom)
        if not parts or (max(parts) > 2 and len(parts) > 2):
            continue
        if all(separate(c, {x})[1] == 1 for c in parts.values()):
            values = _polynomial_roots(parts, domain, atom != x and -1 in domain.signs(atom))
            places = [_where(atom, value, x, domain, top) for value in values]
            return None if None in places else [p for own in places for p in own or ()]
    return _in_a_root(base, x, domain) if 0 in domain.signs(base) else []


def _in_a_root(base: Expr, x: Symbol, domain: Domain) -> list[Expr] | None:
    """A sum of fractional powers of x may factor as a polynomial in one root of x."""
    powers = [atom.as_base_exp() for atom in _atoms(base, x)]
    if symbols_of(base) != {x} or not all(b == x and e.is_Rational for b, e in powers):
        return None
    if not 1 < (n := math.lcm(*(e.q for _, e in powers))) <= 4:
        return None
    t = Symbol("_root", positive=True)
    found = closed_zeros(base.xreplace({x: t**n}), t, domain)
    if found is None or any(times != 1 for _, times in found):
        return None
    return [sp.expand(place**n) for place, _ in found]


def factors_in(expr: Expr, x: Symbol) -> list[tuple[Expr, Expr]]:
    return [(b, e) for b, e in factors(unwrapped(expr, x))[1].items() if x in symbols_of(b)]


def closed_zeros(
    expr: Expr, x: Symbol, domain: Domain, top: Expr = S.Infinity
) -> list[tuple[Expr, Expr]] | None:
    """The zeros and poles, each with the exponent of its factor; None if one has no closed form."""
    found = []
    for base, exponent in factors_in(expr, x):
        if (places := zeros_of_factor(base, x, domain, top)) is None:
            return None
        found += [(place, exponent) for place in places]
    return found
