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
        else:
            kernel.append(factor)
    return Piece(Mul(*constant), normal(power), logs, Mul(*kernel))


def pieces(g: Expr, y: Symbol) -> list[Piece]:
    return [piece(term, y) for term in summands(g)]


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
