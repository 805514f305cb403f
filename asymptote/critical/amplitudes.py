"""The amplitude A at which the leading order of an equation balances."""

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import LOG, Positive, unwrapped
from asymptote.algebra.polynomials import (
    factored,
    factors,
    normal,
    product,
    separate,
    summands,
    symbols_of,
)
from asymptote.critical.thresholds import zeros
from asymptote.errors import Refusal
from asymptote.functions.derivatives import derivative
from asymptote.integrals.integrator import Integrator
from asymptote.parameters.domain import Domain
from asymptote.parameters.powers import power
from asymptote.series.arithmetic import top_in_log


def _by_shape(equation: Expr, unknown: Symbol, domain: Domain) -> dict[Expr, Expr]:
    """The coefficient of each product of powers that holds A."""
    terms: dict[Expr, Expr] = {}
    moving = [term for term in summands(equation) if unknown in symbols_of(term)]
    fixed = [term for term in summands(equation) if term not in moving]
    whole = sp.Add(*moving)
    is_sum = any(b.is_Add and e == 1 and b.has(unknown) for b, e in factors(whole)[1].items())
    for term in [whole, *fixed] if fixed and not (is_sum and whole.has(LOG)) else moving + fixed:
        constant, parts = factors(term)
        free, shape = separate(product(parts), {unknown})
        terms[shape] = terms.get(shape, S.Zero) + constant * free
    terms = {shape: factored(c) for shape, c in terms.items()}
    return {shape: c for shape, c in terms.items() if not domain.is_zero(c)}


def falling_root(
    equation: Expr, unknown: Symbol, integrator: Integrator
) -> tuple[Expr, Expr] | None:
    """The A > 0 at which an expression falls through zero: its amplitude and its power of L."""
    domain, equation = integrator.domain, unwrapped(equation, unknown)
    has_logs = LOG in symbols_of(equation)
    if has_logs:  # A is a power of L, and its own logarithm is small beside L
        equation = equation.xreplace({sp.log(unknown): S.Zero})
    terms = {shape: top_in_log(c) for shape, c in _by_shape(equation, unknown, domain).items()}
    if len(terms) < 3 and len({domain.sign(c) for _, c in terms.values()}) < 2:
        return None
    if len(terms) == 2:
        by_sign = sorted(terms.items(), key=lambda item: -domain.sign(item[1][1]))
        (first, (i, a)), (second, (j, b)) = by_sign
        parts = factors(first / second)[1]
        if list(parts) == [unknown]:
            if domain.sign(parts[unknown]) > 0:
                return None
            inverse = normal(1 / parts[unknown])
            return power(-b / a, inverse, domain), normal((j - i) * inverse)
        unit = next(iter(parts.values()))
        plain = product({base: normal(e / unit) for base, e in parts.items()})
        solvable = plain - power(-b / a, normal(1 / unit), domain)
    if has_logs:
        raise Refusal("the terms that balance hold logarithms, and are not two plain powers")
    solvable = solvable if len(terms) == 2 else equation
    slope = derivative(equation, unknown)
    roots = zeros(solvable, unknown, S.Zero, S.Infinity, integrator)
    falling = (r for r in roots if domain.sign(slope.xreplace({unknown: Positive(r)})) < 0)
    return next(((root, S.Zero) for root in falling), None)
