"""A min, a max, an abs or the root of a square, of the parameters alone, splits the regime."""

import sympy as sp
from sympy import Expr

from asymptote.algebra.polynomials import factors, symbols_of
from asymptote.functions import KINKED
from asymptote.parameters.domain import Domain
from asymptote.parameters.powers import power


def smoothed(expr: Expr, domain: Domain) -> Expr:
    """`expr` with each of them replaced by the one formula that it is in the domain."""
    if not expr.args or symbols_of(expr).isdisjoint(domain.parameters) and not expr.has(*KINKED):
        return expr
    arguments = [smoothed(argument, domain) for argument in expr.args]
    if arguments != list(expr.args):
        expr = expr.func(*arguments)
    if not symbols_of(expr) <= set(domain.parameters):
        return expr
    if isinstance(expr, sp.Abs):
        return domain.sign(expr.args[0]) * expr.args[0]
    if isinstance(expr, sp.Min | sp.Max):
        side = 1 if isinstance(expr, sp.Min) else -1
        return side * domain.least(side * argument for argument in expr.args)
    if expr.is_Pow and not expr.exp.is_Integer and settle_squares(expr.base, domain):
        return power(expr.base, expr.exp, domain)
    return expr


def without_kinks(expr: Expr, domain: Domain) -> Expr:
    """`expr` with each min, max and abs that is proved not to switch replaced by its value."""

    def chosen(node: Expr) -> Expr:
        options = (node.args[0], -node.args[0]) if isinstance(node, sp.Abs) else node.args
        wrong = 1 if isinstance(node, sp.Min) else -1
        best = (a for a in options if all(wrong not in domain.signs(a - b) for b in options))
        return next(best, node)

    return expr.replace(lambda e: isinstance(e, KINKED), chosen)


def settle_squares(radicand: Expr, domain: Domain) -> bool:
    """The root of (a − 1)² is not one formula, so the sign of a − 1 is asked for, if it occurs."""
    squares = [
        base
        for base, exponent in factors(radicand)[1].items()
        if exponent.is_even and symbols_of(base) <= set(domain.parameters)
    ]
    for base in squares:
        domain.sign(base)
    return bool(squares)
