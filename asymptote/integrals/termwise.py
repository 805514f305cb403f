"""A series under the sign of an integral or a sum, taken term by term."""

from collections.abc import Iterable

from sympy import Add, Expr, Mul, Pow, S, Symbol

from asymptote.algebra.linear import POSITIVE
from asymptote.algebra.placeholders import LOG, FinitePart
from asymptote.algebra.polynomials import (
    collect,
    merge_powers,
    normal,
    separate,
    summands,
    symbols_of,
)
from asymptote.errors import Refusal
from asymptote.parameters.assumptions import substitute
from asymptote.series.arithmetic import Series, monomial, powers_of_log
from asymptote.series.expander import Expander
from asymptote.syntax.language import unpacked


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


def _order_in(term: Expr, k: Symbol, expander: Expander) -> Expr | None:
    """Of c(k) · B^(ak + b), where B tends to zero as a power and a > 0. It is linear in k."""
    raised = [f for f in Mul.make_args(term) if expander.moves(f) and k in symbols_of(f)]
    if len(raised) != 1 or not raised[0].is_Pow or k in symbols_of(raised[0].base):
        return None
    base, exponent = raised[0].args
    line, domain = collect(exponent, k), expander.domain
    if line is None or max(line) != 1 or expander.moves(exponent):
        return None
    series = expander.of(base)
    if series.exponential or domain.signs(line[1]) != POSITIVE:
        return None
    size = expander.factor_out(series)[0].exponent
    others = expander.of(Mul(*[f for f in Mul.make_args(term) if k not in symbols_of(f)]))
    if others.exponential or not domain.below(S.Zero, size):
        return None
    return size * exponent + domain.least(expander.lows(others))


def as_power_series(total: Expr, expander: Expander) -> Series | None:
    """A convergent sum to ∞ of powers of a small quantity, by its first terms; else None."""
    body, k, low, high = unpacked(total)
    is_raised = any(expander.moves(p.base) and p.exp.has(k) for p in body.atoms(Pow))
    if high is not S.Infinity or expander.moves(low) or not is_raised:
        return None
    terms = [merge_powers(term) for term in summands(body) if expander.moves(term)]
    orders = [_order_in(term, k, expander) for term in terms]
    if None in orders:
        return None
    fixed = Add(*[term for term in summands(body) if not expander.moves(term)])
    head = [expander.of(substitute(Add(*terms), {k: low + n})) for n in range(expander.depth + 1)]
    tail = tuple(normal(substitute(order, {k: low + len(head)})) for order in orders)
    constant = FinitePart(fixed, k, low, high, S.One) if fixed != 0 else S.Zero
    return expander.add([monomial(constant), *head, Series({}, tail)])
