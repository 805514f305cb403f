"""The values of the control at which a coefficient changes sign: in closed form, or as roots."""

from functools import cmp_to_key, partial

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.linear import NEGATIVE, POSITIVE
from asymptote.algebra.placeholders import unwrapped
from asymptote.algebra.polynomials import collect, factored, factors, separate, symbols_of
from asymptote.critical.implicit_zeros import ImplicitZeros
from asymptote.errors import Refusal
from asymptote.functions import record_of
from asymptote.integrals.integrator import Integrator
from asymptote.parameters.domain import Domain
from asymptote.parameters.powers import power
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.text_printer import text


def _atoms(expr: Expr, x: Symbol) -> set[Expr]:
    if x not in symbols_of(expr):
        return set()
    if expr.is_Add or expr.is_Mul:
        return set().union(*(_atoms(arg, x) for arg in expr.args))
    return _atoms(expr.base, x) if expr.is_Pow and expr.exp.is_Integer else {expr}


def _polynomial_roots(parts: dict[int, Expr], domain: Domain) -> list[Expr]:
    n = max(parts)
    c, b, a = (parts.get(i, S.Zero) for i in (0, 1, n))
    domain.sign(a)
    if set(parts) <= {0, n}:
        value = factored(-c / a)
        if n == 1:
            return [value]
        return [power(value, S.One / n, domain)] if domain.sign(value) > 0 else []
    if domain.sign(discriminant := factored(b**2 - 4 * a * c)) < 0:
        return []
    root = power(discriminant, S.Half, domain)
    if domain.sign(a) * domain.sign(c) < 0:
        return [(domain.sign(a) * root - b) / (2 * a)]
    return [(side * root - b) / (2 * a) for side in (1, -1)]


def _where(atom: Expr, value: Expr, x: Symbol, domain: Domain) -> list[Expr] | None:
    """The values of x at which the atom has a value."""
    if atom == x:
        return [value] if domain.sign(value) > 0 else []
    if atom.is_Pow:
        if domain.sign(value) <= 0:
            return []
        if x in symbols_of(atom.exp):
            fixed = x not in symbols_of(atom.base)
            return (
                _roots(atom.exp - sp.log(value) / sp.log(atom.base), x, domain) if fixed else None
            )
        return _roots(atom.base - power(value, 1 / atom.exp, domain), x, domain)
    record = record_of(atom)
    if record is None or record.inverse is None:
        return None
    low, high, _ = record.image
    if domain.sign(value - low) <= 0 or domain.sign(high - value) <= 0:
        return []
    return _roots(atom.args[0] - record.inverse(value), x, domain)


def _of_factor(base: Expr, x: Symbol, domain: Domain) -> list[Expr] | None:
    """The positive zeros of an irreducible factor; None if they have no closed form."""
    mixed = {domain.signs(term) for term in sp.Add.make_args(base)} >= {POSITIVE, NEGATIVE}
    if not (mixed and _atoms(base, x) == {x}) and 0 not in domain.signs(base):
        return []
    for atom in sorted(_atoms(base, x), key=sp.default_sort_key):
        parts = collect(base, atom)
        if not parts or (max(parts) > 2 and len(parts) > 2):
            continue
        if all(separate(c, {x})[1] == 1 for c in parts.values()):
            places = [_where(atom, v, x, domain) for v in _polynomial_roots(parts, domain)]
            return None if None in places else [p for own in places for p in own or ()]
    return None if 0 in domain.signs(base) else []


def _factors_in(expr: Expr, x: Symbol) -> list[tuple[Expr, Expr]]:
    return [(b, e) for b, e in factors(unwrapped(expr, x))[1].items() if x in symbols_of(b)]


def closed_zeros(expr: Expr, x: Symbol, domain: Domain) -> list[tuple[Expr, Expr]] | None:
    """The positive zeros and poles, with their multiplicities; None if one has no closed form."""
    found = []
    for base, exponent in _factors_in(expr, x):
        if (places := _of_factor(base, x, domain)) is None:
            return None
        found += [(place, exponent) for place in places]
    return found


def _roots(expr: Expr, x: Symbol, domain: Domain) -> list[Expr] | None:
    found = closed_zeros(expr, x, domain)
    return None if found is None else [place for place, times in found if times == 1]


def middle(low: Expr, high: Expr) -> Expr:
    if low.is_infinite:
        return S.Zero if high.is_infinite else high - 1
    return low + 1 if high.is_infinite else (low + high) / 2


def zeros(
    f: Expr, x: Symbol, low: Expr, high: Expr, integrator: Integrator, of_slope: bool = False
) -> list[Expr]:
    """The positive zeros between two values, rising. They must be simple, and f have no pole."""
    domain, found = integrator.domain, []
    turning_points = partial(zeros, x=x, low=low, high=high, integrator=integrator, of_slope=True)
    for base, exponent in _factors_in(f, x):
        places = _of_factor(base, x, domain)
        if places is None:
            # The whole is more often monotone than one factor is.
            others = [b for b, _ in _factors_in(f, x) if b != base]
            is_alone = exponent == 1 and all(0 not in domain.signs(b) for b in others)
            search = ImplicitZeros(unwrapped(f, x) if is_alone else base, x, low, high, integrator)
            places = search.all(None if of_slope else turning_points)
        else:
            places = [p for p in places if domain.sign(p - low) > 0 and domain.sign(high - p) > 0]
        if places and exponent != 1:
            kind = "is singular" if domain.signs(exponent) == {-1} else "has a degenerate zero"
            where = text(unwrapped(places[0]))
            raise Refusal(f"the leading coefficient {kind} at {x.name.lstrip('_')} = {where}")
        found += places
    if (
        len(found) > 1
        and all(isinstance(p, Implicit) for p in found)
        and len(_factors_in(f, x)) == 1
    ):
        return found

    def compare(a: Expr, b: Expr) -> int:
        return domain.sign(a - b)

    return sorted(found, key=cmp_to_key(compare))
