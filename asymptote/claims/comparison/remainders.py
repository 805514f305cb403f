"""Claims with O(·): what is left out may be of that order at most."""

from collections.abc import Sequence
from functools import partial

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.claims.comparison.orders import ONE, Limit
from asymptote.claims.comparison.terms import explicit, without_rounding
from asymptote.claims.comparison.witnesses import ratio_witness
from asymptote.claims.results import Finding, Formula, Method
from asymptote.critical.results import Law
from asymptote.errors import Refusal
from asymptote.series.steps import Prose, say
from asymptote.syntax.latex.statements import BigO, LittleO
from asymptote.syntax.text_printer import text


def _orders(expr: Expr) -> list[list[Expr]]:
    """The orders in each O(·), with the factors that stand before it."""
    marks = {o: sp.Dummy() for o in sorted(expr.atoms(BigO), key=sp.default_sort_key)}
    marked, zero = expr.xreplace(marks), dict.fromkeys(marks.values(), S.Zero)
    return [
        [marked.diff(mark).xreplace(zero) * order for order in remainder.args]
        for remainder, mark in marks.items()
    ]


def _refuse_vacuous(limit: Limit, left: Expr, bounds: Sequence[tuple[Expr, Law]]) -> None:
    """A remainder that neither vanishes nor is below the left side means another limit."""
    for order, law in bounds:
        if limit.order(law, ONE) >= 0 and limit.order(limit.law(left), law) <= 0:
            raise Refusal(
                f"O({text(order)}) is not small at the threshold, and no other limit of the "
                "solution is derived"
            )


def _too_large(limit: Limit, left: Expr, difference: Expr, bound: Expr) -> Finding:
    says = say("What is left out is of order {}.", limit.law(difference).shape(limit.variable))
    return left_out(limit, left, left - difference, bound, says)


def remainder(limit: Limit, left: Expr, right: Expr, printed: list[Expr]) -> Finding:
    """`printed` are the terms of both sides, with their decimals marked."""
    a, b, orders = explicit(left), explicit(right), _orders(left) + _orders(right)
    bounds = [(order, limit.law(order)) for group in orders for order in group]
    if limit.small is None and b != 0:
        _refuse_vacuous(limit, a, bounds)
    difference = without_rounding(limit, a - b, printed)
    method: Method = "symbolically" if difference == a - b else "numerically"
    if sp.Tuple(left, right).has(LittleO):
        if limit.is_negligible(difference, bounds[0][0]):
            return Finding("confirmed", method=method)
        return _too_large(limit, a, difference, bounds[0][0])
    # With free weights on the orders, no coefficient of the difference needs a zero test.
    allowed = sp.Add(*[Symbol(f"_c{i}", positive=True) * o for i, (o, _) in enumerate(bounds)])
    if limit.order(limit.law(difference + allowed), limit.law(allowed)) <= 0:
        return Finding("confirmed", method=method)
    rest = limit.law(difference)
    for group in orders:
        laws = [limit.law(order) for order in group]
        tied = [x for i, x in enumerate(laws) if any(limit.order(x, y) == 0 for y in laws[:i])]
        if any(
            limit.order(rest, Law(x.amplitude, x.exponent, x.log_exponent + 1)) <= 0 for x in tied
        ):
            says = say("Where the orders in the remainder meet, they carry a logarithm.")
            return Finding("confirmed", says, method)
    bound, law = bounds[0]
    for other in bounds:
        if limit.order(other[1], law) > 0:
            bound, law = other
    return _too_large(limit, a, difference, bound)


def left_out(limit: Limit, left: Expr, right: Expr, bound: Expr, says: Prose) -> Finding:
    """The refutation of a claim by which left − right is smaller than it is, beside `bound`."""
    rest, law = limit.law(left - right), limit.law(bound)
    missing = limit.written(rest)
    derived = (
        Formula((left - right, missing), ("≃",))
        if limit.small is None or right == 0
        else Formula((left, sp.Add(right, missing, BigO())), ("=",))
    )
    seek = partial(
        ratio_witness,
        limit,
        [left - right, bound],
        None if limit.order(rest, law) == 0 else False,
        "the ratio of what is left out to the stated order",
        [left, right],
    )
    return Finding("refuted", says, derived=derived, seek_witness=seek)
