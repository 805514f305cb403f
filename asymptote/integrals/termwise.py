"""A series under the sign of an integral or a sum, taken term by term."""

from collections.abc import Iterable

from sympy import Add, Expr, S, Symbol

from asymptote.algebra.placeholders import LOG, FinitePart
from asymptote.algebra.polynomials import separate, summands, symbols_of
from asymptote.errors import Refusal
from asymptote.series.arithmetic import powers_of_log
from asymptote.series.expander import Expander


def check_uniform(parts: Iterable[Expr], y: Symbol, variable: Symbol) -> None:
    """An order that depends on the variable cannot be taken out from under the sign."""
    if any(y in symbols_of(part) for part in parts):
        raise Refusal(
            f"{variable} stands in the exponent of the small quantity, so the terms of the "
            "expansion have no fixed order; a generating function of u is expanded in x = 1 - u"
        )


def grouped(g: Expr, y: Symbol, expander: Expander) -> dict[Expr, Expr]:
    """g as Σ factor · body, where a body holds y and the parameters, and a factor the rest."""
    fixed = {y, *expander.domain.parameters}
    groups: dict[Expr, list[Expr]] = {}
    for term in summands(g):
        free, _ = separate(term, {y})
        factor = separate(free, symbols_of(free) - fixed)[1]
        groups.setdefault(factor, []).append(term / factor)
    return {factor: Add(*terms) for factor, terms in groups.items()}


def without_logs(g: Expr) -> dict[Expr, Expr]:
    """g as Σ Lⁿ · body. An L that cannot be taken out stays in, until the term is resolved."""
    return {LOG**n: body for n, body in (powers_of_log(g) or {0: g}).items()}


def integrated(
    expander: Expander, g: Expr, y: Symbol, low: Expr, high: Expr, discrete: bool
) -> Expr:
    bodies = without_logs(g)
    if discrete or (low, high) != (0, S.Infinity):
        bodies = {
            logs * factor: body
            for logs, part in bodies.items()
            for factor, body in grouped(part, y, expander).items()
        }
    return Add(*[f * FinitePart(b, y, low, high, S(int(discrete))) for f, b in bodies.items()])
