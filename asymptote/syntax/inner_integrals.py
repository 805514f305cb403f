"""An inner integral or sum, as a kernel K(u) of one variable.

That is what it is if all that varies enters it through the powers of one product u.
"""

from collections.abc import Callable, Set
from typing import NamedTuple

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.polynomials import Factors, factors, normal, product, symbols_of
from asymptote.syntax.language import unpacked

U = Symbol("_u", positive=True)


class Kernel(NamedTuple):
    """A total is `function` at U = Π base^exponent, where those bases are positive."""

    function: Expr
    powers: Factors


def inner_totals(expr: Expr, variable: Symbol) -> list[Expr]:
    """The outermost integrals and sums in which a variable is free."""
    if variable not in symbols_of(expr):
        return []
    if isinstance(expr, sp.Integral | sp.Sum):
        return [expr]
    return [total for argument in expr.args for total in inner_totals(argument, variable)]


def is_nested(expr: Expr) -> bool:
    totals = map(unpacked, expr.atoms(sp.Integral, sp.Sum))
    return any(inner_totals(body, variable) for body, variable, _, _ in totals)


def on_fixed_range(integral: Expr, varying: Set[Symbol]) -> Expr:
    """The integral with some symbols taken out of its limits and of its factors."""
    body, z, low, high = unpacked(integral)

    def varies(expr: Expr) -> bool:
        return not varying.isdisjoint(symbols_of(expr))

    if high is S.Infinity and varies(low):
        body, low = body.subs(z, low + z), S.Zero
    elif varies(high) and not varies(ratio := low / high):
        body, low, high = high * body.subs(z, high * z), ratio, S.One
    elif (varies(low) or varies(high)) and not low.is_infinite:
        body, low, high = (high - low) * body.subs(z, low + (high - low) * z), S.Zero, S.One
    if low == -high and body.subs(z, -z) == body:
        body, low = 2 * body, S.Zero
    free, rest = body.as_independent(z, as_Add=False) if varies(body) else (S.One, body)
    return free * integral.func(rest, (z, low, high))


def with_inputs(
    expr: Expr, change: Callable[[Expr], Expr], bound: Set[Symbol] = frozenset()
) -> Expr:
    """A total with each of its largest parts that hold no bound variable changed."""
    if isinstance(expr, sp.Integral | sp.Sum):
        body, z, *limits = unpacked(expr)
        ends = [with_inputs(end, change, bound) for end in limits]
        return expr.func(with_inputs(body, change, {*bound, z}), (z, *ends))
    if bound.isdisjoint(symbols_of(expr)):
        return change(expr)
    if expr.is_Add or expr.is_Mul:
        free = [part for part in expr.args if bound.isdisjoint(symbols_of(part))]
        others = [with_inputs(part, change, bound) for part in expr.args if part not in free]
        return expr.func(change(expr.func(*free)), *others)
    return (
        expr.func(*[with_inputs(part, change, bound) for part in expr.args]) if expr.args else expr
    )


def inputs(total: Expr) -> list[Expr]:
    found: dict[Expr, Expr] = {}
    with_inputs(total, lambda given: found.setdefault(given, given))
    return [given for given in found if symbols_of(given)]


def _as_powers(given: Expr, varying: Set[Symbol]) -> tuple[Expr, Expr, Factors]:
    """shift + scale · Π base^exponent, where only the bases vary."""
    shift, rest = given.as_independent(*varying, as_Add=True)
    scale, parts = factors(rest)
    powers: Factors = {}
    for base, exponent in parts.items():
        constant, inner = factors(base) if base.is_Mul else (S.One, {base: S.One})
        own = {b: e for b, e in inner.items() if not varying.isdisjoint(symbols_of(b))}
        scale *= (constant * product({b: e for b, e in inner.items() if b not in own})) ** exponent
        for part, times in own.items():
            powers[part] = powers.get(part, S.Zero) + times * exponent
    return shift, scale, powers


def as_kernel(total: Expr, varying: Set[Symbol]) -> Kernel | None:
    """None if the symbols enter in more than one combination."""
    written, shape = {}, None
    for given in inputs(total):
        if varying.isdisjoint(symbols_of(given)):
            continue
        shift, scale, powers = _as_powers(given, varying)
        shape = shape or powers
        units = {normal(powers[base] / e) for base, e in shape.items() if base in powers}
        if len(units) != 1 or powers.keys() != shape.keys():
            return None
        written[given] = shift + scale * U ** units.pop()
    if shape is None:
        return None
    return Kernel(with_inputs(total, lambda given: written.get(given, given)), shape)
