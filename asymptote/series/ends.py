"""How a function of one variable behaves as that variable tends to zero or to infinity."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import LOG, unwrapped
from asymptote.algebra.polynomials import normal
from asymptote.errors import Refusal
from asymptote.series.arithmetic import Series, Shallow, in_log, monomial, powers_of_log
from asymptote.series.expander import Expander
from asymptote.syntax.text_printer import text

T = TypeVar("T")
INFINITY, ORIGIN = 1, -1  # the two ends, as the sign of ln y there
_OUTER_LOG = Symbol("_l", positive=True)


class Exhausted(Refusal):
    """Every term that was looked at vanishes."""


def open_ends(low: Expr, high: Expr, discrete: bool) -> Iterator[int]:
    """The ends of a range at which an integral or a sum can diverge."""
    if low == 0 and not discrete:
        yield ORIGIN
    if high is S.Infinity:
        yield INFINITY


def depths(first: int = 1, last: int = 15) -> Iterator[int]:
    while first <= last:
        yield first
        first += 1 + first // 4


def deepening(attempt: Callable[[int], T], first: int = 1, last: int = 15) -> T:
    """The result at the first depth that is enough."""
    for depth in depths(first, last):
        try:
            return attempt(depth)
        except Shallow:
            continue
    raise Exhausted(f"no further term of an expansion is found within {last} orders")


def at_end(expander: Expander, g: Expr, y: Symbol, end: int, depth: int) -> tuple[Expander, Series]:
    """The series of g in x = y^(−end), and the expander that made it."""
    local = expander.varied({y: monomial(S.One, S(-end))}, depth)
    return local, local.of(g.xreplace({LOG: _OUTER_LOG}))


def degree(expander: Expander, g: Expr, y: Symbol, end: int) -> Expr:
    """d such that g grows like (y^end)^d; ±∞ where it is exponentially large or small."""

    def attempt(depth: int) -> Expr:
        local, series = at_end(expander, g, y, end, depth)
        if local.is_negligible(series):
            return -S.Infinity
        if local.compare_growth(series, Series({})) > 0:
            return S.Infinity
        lead = next(local.ordered(series), None)
        return -S.Infinity if lead is None else normal(-lead.exponent)

    return deepening(attempt)


def diverges(expander: Expander, g: Expr, y: Symbol, end: int) -> bool:
    """Only the first term is looked at, since counting the others would split the regime."""
    return bool(divergent_part(expander, g, y, end, first_only=True) != 0)


def divergent_part(
    expander: Expander, g: Expr, y: Symbol, end: int, first_only: bool = False
) -> Expr:
    """The terms of g's expansion at one end that cannot be integrated there."""
    domain = expander.domain

    def attempt(depth: int) -> Expr:
        local, series = at_end(expander, g, y, end, depth)
        if local.is_negligible(series):
            return S.Zero
        if local.compare_growth(series, Series({})) > 0:
            raise Refusal(f"{text(unwrapped(g))} grows exponentially with {y}")
        found: dict[Expr, Expr] = {}
        terms = local.ordered(series)
        while not all(
            domain.below(S(end), e) for e in [*series.terms, *series.remainder] if e not in found
        ):
            term = next(terms, None)
            if term is None or domain.sign(term.exponent - end) > 0:
                break
            coefficient = term.coefficient
            if domain.sign(term.exponent - end) == 0:  # ∫ Lⁿ dL converges below n = −1
                coefficient = sp.Add(
                    *[c * LOG**n for n, c in in_log(coefficient).items() if n >= -1]
                )
            if coefficient == 0:
                break
            found[term.exponent] = coefficient
            if first_only:
                break
        logarithm = {LOG: end * sp.log(y)}
        return sp.Add(*[c.xreplace(logarithm) * y ** (-end * e) for e, c in found.items()])

    return deepening(attempt, last=45)


def reciprocal_term(expander: Expander, g: Expr, y: Symbol) -> Expr:
    """What multiplies 1/y in the expansion of g at infinity; L stands for ln y."""

    def attempt(depth: int) -> Expr:
        local, series = at_end(expander, g, y, INFINITY, depth)
        if local.is_negligible(series):
            return S.Zero
        if any(expander.domain.at_most(r, S.One) for r in series.remainder):
            raise Shallow
        found = series.terms.get(S.One, S.Zero)
        return local.resolve(found) if powers_of_log(found) is None else found

    return deepening(attempt, last=45)
