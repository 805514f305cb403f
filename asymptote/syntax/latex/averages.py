"""Sums and integrals over the degrees. With one factor P(k), and over them all, they are ⟨…⟩."""

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.errors import InputError
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.latex.calls import substituted
from asymptote.syntax.latex.operators import P, of_degree
from asymptote.syntax.latex.statements import Vocabulary

_MOST_LEFT_OUT = 3
_SIZE = Symbol("N")


def at_degree(expr: Expr, degree: Expr, vocabulary: Vocabulary) -> Expr:
    """A formula of the class k, for another degree."""
    if isinstance(expr, avg) or not expr.free_symbols:
        return expr
    if expr.is_Symbol and expr.name in vocabulary.per_degree:
        return of_degree(expr, degree)
    if expr.is_Symbol or isinstance(expr, sp.Integral | sp.Sum):
        return substituted(expr, {DEGREE: degree})
    return expr.func(*(at_degree(argument, degree, vocabulary) for argument in expr.args))


def holds_degree(expr: Expr, vocabulary: Vocabulary) -> bool:
    """Whether a formula depends on the class k."""
    if isinstance(expr, of_degree):
        return holds_degree(expr.args[1], vocabulary)
    if expr.is_Symbol:
        return expr.name in (DEGREE.name, *vocabulary.per_degree)
    is_bound = isinstance(expr, sp.Integral | sp.Sum) and DEGREE in expr.variables
    if isinstance(expr, avg) or is_bound:
        return False
    return any(holds_degree(argument, vocabulary) for argument in expr.args)


def _over_k(body: Expr, index: Symbol, vocabulary: Vocabulary) -> list[tuple[Expr, Expr]]:
    """The terms of the body, each as a factor that stays outside, and the rest with k as index."""
    if index.name == DEGREE.name:
        return [(S.One, body)]
    if vocabulary.other_degrees:
        raise InputError("with several degrees, write this average in angle brackets")
    factors = sp.Mul.make_args(body)
    outside = sp.Mul(*[f for f in factors if holds_degree(f, vocabulary) and not f.has(index)])
    if not holds_degree(body / outside, vocabulary):
        return [(outside, substituted(body / outside, {index: DEGREE}))]
    if not (terms := sp.expand_mul(body, deep=False)).is_Add:
        raise InputError(f"an average over {index} cannot depend on k in this way")
    return [pair for term in terms.args for pair in _over_k(term, index, vocabulary)]


def _average(body: Expr) -> Expr:
    summand = body.xreplace({P(DEGREE): S.One})
    if summand.has(P) or sp.factor_terms(body / P(DEGREE)).has(P):
        raise InputError("without limits this is read only as an average; it needs one factor P(k)")
    means = [f for f in sp.Mul.make_args(summand) if isinstance(f.as_base_exp()[0], avg)]
    outside = sp.Mul(*[f for f in means if f.as_base_exp()[1].is_number])
    return outside * avg(summand / outside)


def _leaves_nothing_out(body: Expr, low: Expr, vocabulary: Vocabulary) -> bool:
    """Whether no degree below `low` occurs, or the terms of those that do vanish."""
    least = vocabulary.degrees[0] if vocabulary.degrees else S.One
    if low in (least, S.Zero) or low.is_Symbol and not vocabulary.degrees:
        return True
    if not low.is_Integer or low > _MOST_LEFT_OUT:
        return False
    first = int(least) if least.is_Integer else 1
    return all(substituted(body, {DEGREE: S(k)}) == 0 for k in range(first, low))


def total(
    kind: type[Expr],
    body: Expr,
    index: Symbol,
    ends: tuple[Expr, Expr] | None,
    vocabulary: Vocabulary,
) -> Expr:
    """The sum or the integral. Without `ends` it runs over all the degrees."""
    shifts = {share.args[0] - index for share in body.atoms(P) if share.has(index)}
    if ends is None and not shifts:
        if index.name != DEGREE.name or not vocabulary.degrees or not vocabulary.is_open:
            raise InputError(
                "without limits this is read only as an average; it needs one factor P(k)"
                if index.name == DEGREE.name
                else "a limit is missing; give both, as in _{0}^{\\infty}, or a factor P(k)"
            )
        return kind(body, (index, *vocabulary.degrees))
    low, high = ends or (S.Zero, S.Infinity)
    tops = (S.Infinity, *vocabulary.degrees[1:], *map(Symbol, vocabulary.cutoffs))
    reaches_top = high in tops or high + 1 == _SIZE and _SIZE in tops
    if len(shifts) == 1 and (shift := next(iter(shifts))).is_Integer and reaches_top:
        terms = _over_k(substituted(body, {index: index - shift}), index, vocabulary)
        if all(_leaves_nothing_out(inside, low + shift, vocabulary) for _, inside in terms):
            return sp.Add(*[outside * _average(inside) for outside, inside in terms])
    if ends is None:
        raise InputError("this sum leaves some degrees out; give its limits")
    if shifts and low in (0, 1) and vocabulary.degrees and vocabulary.degrees[0] != 0:
        low = vocabulary.degrees[0]
    if not body.has(of_degree):
        return kind(body, (index, low, high))
    terms = _over_k(body, index, vocabulary)
    return sp.Add(*[outside * kind(inside, (DEGREE, low, high)) for outside, inside in terms])
