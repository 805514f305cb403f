"""The positive values of the control at which a coefficient changes sign."""

from functools import cmp_to_key

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.linear import NEGATIVE, POSITIVE
from asymptote.algebra.placeholders import unwrapped
from asymptote.algebra.polynomials import collect, factored, factors, separate, symbols_of
from asymptote.errors import Refusal
from asymptote.functions import record_of
from asymptote.parameters.domain import Domain
from asymptote.parameters.powers import power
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
        return [value] if n == 1 else [power(value, S.One / n, domain)] * (domain.sign(value) > 0)
    if domain.sign(discriminant := factored(b**2 - 4 * a * c)) < 0:
        return []
    root = power(discriminant, S.Half, domain)
    if domain.sign(a) * domain.sign(c) < 0:
        return [(domain.sign(a) * root - b) / (2 * a)]
    return [(side * root - b) / (2 * a) for side in (1, -1)]


def _where(atom: Expr, value: Expr, x: Symbol, domain: Domain) -> list[Expr] | None:
    """The values of x at which the atom has a value."""
    if atom == x:
        return [value] * (domain.sign(value) > 0)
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


def _roots(expr: Expr, x: Symbol, domain: Domain) -> list[Expr] | None:
    found: list[Expr] = []
    for base, exponent in factors(unwrapped(expr, x))[1].items():
        if x not in symbols_of(base):
            continue
        mixed = {domain.signs(term) for term in sp.Add.make_args(base)} >= {POSITIVE, NEGATIVE}
        if not (mixed and exponent == 1 and _atoms(base, x) == {x}) and 0 not in domain.signs(base):
            continue
        polynomials = [
            (a, collect(base, a)) for a in sorted(_atoms(base, x), key=sp.default_sort_key)
        ]
        usable = [
            (atom, parts)
            for atom, parts in polynomials
            if parts and (max(parts) <= 2 or len(parts) == 2)
            if all(separate(c, {x})[1] == 1 for c in parts.values())
        ]
        if not usable:
            if 0 in domain.signs(base):
                return None
            continue
        atom, parts = usable[0]
        for value in _polynomial_roots(parts, domain):
            if (places := _where(atom, value, x, domain)) is None:
                return None
            if places and exponent != 1:
                kind = "is singular" if domain.signs(exponent) == {-1} else "has a degenerate zero"
                raise Refusal(
                    f"the leading coefficient {kind} at {x} = {text(unwrapped(places[0]))}"
                )
            found += places
    return found


def thresholds(coefficient: Expr, control: Symbol, domain: Domain) -> list[Expr]:
    """The simple positive roots that the assumptions on the control do not exclude, rising."""
    found = _roots(coefficient, control, domain)
    if found is None:
        raise Refusal(
            f"the threshold, where {text(unwrapped(coefficient))} = 0, has no closed form; "
            "`solve` still works"
        )
    allowed = [
        root
        for root in found
        if all(domain.signs(form.xreplace({control: root})) & signs for form, signs in domain.facts)
    ]

    def compare(a: Expr, b: Expr) -> int:
        return domain.sign(a - b)

    return sorted(allowed, key=cmp_to_key(compare))
