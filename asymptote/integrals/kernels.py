"""Takes an integrand apart into the pieces that the tables of integrals are written for."""

from math import factorial
from typing import NamedTuple

import sympy as sp
from sympy import Add, Expr, Mul, S, Symbol

from asymptote.algebra.polynomials import (
    base_and_exponent,
    collect,
    factored,
    factors,
    normal,
    product,
    summands,
    symbols_of,
)
from asymptote.parameters.domain import Domain


class Piece(NamedTuple):
    """constant · y^power · (ln y)^logs · kernel(y)."""

    constant: Expr
    power: Expr
    logs: int
    kernel: Expr


class Pole(NamedTuple):
    """coefficient · (1 − z·u)^(−order)."""

    coefficient: Expr
    z: Expr
    order: int


def piece(term: Expr, y: Symbol) -> Piece:
    constant, kernel, power, logs = [], [], S.Zero, 0
    for factor in Mul.make_args(term):
        base, exponent = base_and_exponent(factor)
        if y not in symbols_of(factor):
            constant.append(factor)
        elif base == y and y not in symbols_of(exponent):
            power += exponent
        elif base.is_Pow and base.base == y and y not in symbols_of(base.exp * exponent):
            power += base.exp * exponent
        elif base == sp.log(y) and exponent.is_Integer and exponent > 0:
            logs += int(exponent)
        elif y not in symbols_of(base) and exponent.is_Add:
            fixed, moving = exponent.as_independent(y)
            constant.append(base**fixed)
            kernel.append(base**moving)
        else:
            kernel.append(factor)
    return Piece(Mul(*constant), normal(power), logs, Mul(*kernel))


def pieces(g: Expr, y: Symbol) -> list[Piece]:
    return [piece(term, y) for term in summands(g)]


def common_unit(values: list[Expr]) -> Expr | None:
    """The largest quantity of which every value is a small whole multiple."""
    ratios = [normal(value / values[0]) for value in values]
    if not all(r.is_Rational for r in ratios):
        return None
    unit = sp.gcd_list(ratios) if len(ratios) > 1 else S.One
    return values[0] * unit if all(abs(r / unit) < 25 for r in ratios) else None


def _roots_in(g: Expr, y: Symbol) -> tuple[Expr, Expr, Expr] | None:
    """(R, ν, Q) such that g = R^ν · Q, where Q holds no root of a sum in y."""
    constant, parts = factors(g)
    roots = {b: e for b, e in parts.items() if b.is_Add and b.has(y) and not e.is_Integer}
    nu = next(iter(roots.values()), S.Zero)
    if not all(normal(e - nu).is_Integer for e in roots.values()):
        return None
    rest = constant * product(parts | {b: normal(e - nu) for b, e in roots.items()})
    return Add(*summands(Mul(*roots))), nu, rest


def with_roots_joined(g: Expr, y: Symbol) -> Expr:
    """√(1 − y) √(1 + y) as √(1 − y²)."""
    found = _roots_in(g, y)
    return g if found is None else found[0] ** found[1] * found[2]


def on_one_root(g: Expr, y: Symbol) -> Expr:
    """g as powers of y times one power of a sum, if it is that; factoring hides the form."""
    if (found := _roots_in(g, y)) is None or found[1] == 0:
        return g
    radicand, nu, rest = found
    for n in range(13):
        cleared = factored(rest * radicand**n)
        if all(p.kernel == 1 for p in pieces(cleared, y)):
            return Add(*[term * radicand ** (nu - n) for term in summands(cleared)])
    return g


def partial_fractions(
    rational: Expr, u: Symbol, domain: Domain
) -> tuple[list[Pole], dict[int, Expr]] | None:
    """The poles away from zero, and the coefficients of the powers of u that are left.

    None unless the denominator splits into linear factors whose roots provably differ.
    """
    roots: dict[Expr, int] = {}
    shift = 0
    for base, exponent in factors(rational)[1].items():
        if u not in symbols_of(base):
            continue
        parts = collect(base, u)
        if parts is None or not exponent.is_Integer or (exponent < 0 and max(parts) > 1):
            return None
        if exponent < 0 and base == u:
            shift = -int(exponent)
        elif exponent < 0:
            roots[factored(-parts[1] / parts[0])] = -int(exponent)
    for index, z in enumerate(roots):
        for other in list(roots)[:index]:
            domain.require_nonzero(z - other)
            if 0 in domain.signs(z - other):
                return None
    poles = []
    for z, order in roots.items():
        regular = factored(rational * (1 - z * u) ** order)
        for j in range(order):
            value = factored(regular.xreplace({u: 1 / z}) / (factorial(j) * (-z) ** j))
            poles.append(Pole(value, z, order - j))
            regular = factored(regular.diff(u)) if j + 1 < order else regular
    rest = rational - Add(*[p.coefficient / (1 - p.z * u) ** p.order for p in poles])
    powers = collect(factored(rest * u**shift), u)
    return None if powers is None else (poles, {n - shift: c for n, c in powers.items() if c != 0})
