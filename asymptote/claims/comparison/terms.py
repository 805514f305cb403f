"""The terms that an author has written, wherever they stand in a formula.

Each is given with its weight in the whole: A x (1 + c x) has A x and A c x², and x/(1 + c x) has
−c x²/(1 + c x)² for its c x. A term like the last, which stands under a root, a fraction bar or a
function, is `resummed`: the formula may be meant as a smooth form of the leading law alone.
"""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

import sympy as sp
from sympy import Expr, S

from asymptote.algebra.polynomials import normal
from asymptote.claims.comparison.orders import Limit
from asymptote.claims.comparison.rounding import within_rounding
from asymptote.errors import Refusal
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.published import internal
from asymptote.syntax.language import avg
from asymptote.syntax.latex.statements import BigO, Grouped, Rounded, ungrouped, unrounded

_MOST_DROPPED = 8
_LONGEST_SUM = 12


class WrittenTerm(NamedTuple):
    printed: Expr  # with its decimals marked
    resummed: bool = False

    @property
    def expr(self) -> Expr:
        return unrounded(self.printed)


def _within(expr: Expr, limit: Limit) -> Iterator[WrittenTerm]:
    def through(part: Expr, outer: Callable[[Expr], Expr], resummed: bool) -> Iterator[WrittenTerm]:
        for term in _within(part, limit):
            yield WrittenTerm(outer(term.printed), resummed or term.resummed)

    if not expr.has(sp.Add, sp.exp, sp.Sum) or not limit.moves(expr):
        return
    if isinstance(expr, sp.exp):  # e^(c x) is a way to write 1 + c x
        yield WrittenTerm(expr * expr.args[0], resummed=True)
    if isinstance(expr, sp.Sum):
        index, low, high = expr.limits[-1]
        if (high - low).is_Integer and high - low < _LONGEST_SUM:
            expr = sp.Add(
                *[substitute(expr.function, {index: low + n}) for n in range(high - low + 1)]
            )
    if expr.is_Add:
        setting = limit.facts.setting
        distance = [t for t in expr.args if t.free_symbols & setting.near_threshold]
        if 1 < len(distance) < len(expr.args):  # 1 + λ − λ_c
            yield WrittenTerm(sp.Add(*distance))
        for term in expr.args:
            yield WrittenTerm(term)
            yield from _within(term, limit)
    elif isinstance(expr, Grouped):
        yield from _within(expr.args[0], limit)
    elif expr.is_Mul:
        for i, factor in enumerate(expr.args):
            others = sp.Mul(*expr.args[:i], *expr.args[i + 1 :])
            yield from through(factor, others.__mul__, False)
    elif expr.is_Pow:
        slope = expr.exp * expr.base ** (expr.exp - 1)
        yield from through(expr.base, slope.__mul__, not (expr.exp.is_Integer and expr.exp > 0))
    elif isinstance(expr, sp.exp | sp.log):
        yield from through(expr.args[0], expr.fdiff().__mul__, True)
    elif isinstance(expr, avg | sp.Integral | sp.Sum):
        totals = through(expr.args[0], lambda t: expr.func(t, *expr.args[1:]), False)
        yield from (term for term in totals if not term.resummed)
    elif isinstance(expr, sp.Function) and len(expr.args) == 1:
        yield from through(expr.args[0], (expr / expr.args[0]).__mul__, True)


def explicit(expr: Expr) -> Expr:
    """`expr` without its remainders."""
    return expr.xreplace(dict.fromkeys(expr.atoms(BigO), S.Zero))


def written_terms(grouped: Expr, limit: Limit) -> list[WrittenTerm]:
    written_out = limit.facts.setting.written_out
    found = _within(explicit(grouped), limit)
    return list(dict.fromkeys(t._replace(printed=written_out(ungrouped(t.printed))) for t in found))


def drops_terms(difference: Expr, terms: list[WrittenTerm]) -> bool:
    """Whether one side is the other with some of these terms struck out."""
    plain = [term.expr for term in terms if not term.resummed][:_MOST_DROPPED]
    choices = (c for count in range(len(plain)) for c in combinations(plain, count + 1))
    return any(normal(difference - sp.Add(*dropped)) == 0 for dropped in choices)


def without_rounding(limit: Limit, difference: Expr, printed: list[Expr]) -> Expr:
    """The difference of two sides, less what the rounding of each of these terms accounts for."""
    pending = [term for term in printed if term.has(Rounded)]

    def error_of(term: Expr) -> Expr | None:
        try:
            rest, own = limit.law(difference), limit.law(unrounded(term))
        except Refusal:  # nothing is left at the orders that are known
            return None
        if rest.amplitude == 0 or limit.order(rest, own) != 0:
            return None
        share = internal(rest.amplitude) / internal(own.amplitude)

        def gaps(shifted: Expr) -> list[Expr]:
            return [share + internal(limit.law(shifted).amplitude) / internal(own.amplitude) - 1]

        return (
            share * unrounded(term) if within_rounding(limit.facts.domain, [term], gaps) else None
        )

    for _ in pending:
        error = next((e for e in map(error_of, pending) if e is not None), None)
        if error is None:
            break
        difference -= error
    return difference
