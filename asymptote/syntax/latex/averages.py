"""Sums and integrals over the degrees. With one factor P(k), and over them all, they are ⟨…⟩."""

from dataclasses import replace

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.errors import InputError
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.latex.calls import substituted
from asymptote.syntax.latex.operators import P, of_degree
from asymptote.syntax.latex.statements import Vocabulary

_MOST_LEFT_OUT = 3
_SIZE = Symbol("N")
_IN_BRACKETS = "with several degrees, or a renamed one, write this average in angle brackets"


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
    if vocabulary.named_degrees:
        raise InputError(_IN_BRACKETS)
    factors = sp.Mul.make_args(body)
    outside = sp.Mul(*[f for f in factors if holds_degree(f, vocabulary) and not f.has(index)])
    if not holds_degree(body / outside, vocabulary):
        return [(outside, substituted(body / outside, {index: DEGREE}))]
    if not (terms := sp.expand_mul(body, deep=False)).is_Add:
        raise InputError(f"an average over {index} cannot depend on k in this way")
    return [pair for term in terms.args for pair in _over_k(term, index, vocabulary)]


def _named_in(expr: Expr, vocabulary: Vocabulary) -> set[str]:
    """The named degrees on which a formula depends."""
    if expr.is_Symbol:
        return set(vocabulary.degrees_in.get(expr.name, ()))
    parts = () if isinstance(expr, avg) else expr.args
    return set().union(*(_named_in(part, vocabulary) for part in parts))


def _over_named(body: Expr, index: Symbol, vocabulary: Vocabulary) -> list[tuple[Expr, Expr]]:
    """As `_over_k`. The other degrees stay outside, since ⟨…⟩ would bind them too."""
    factors = sp.Mul.make_args(body)
    held = [(f, _named_in(f, vocabulary)) for f in factors]
    outside = sp.Mul(*[f for f, names in held if names and index.name not in names])
    if _named_in(body / outside, vocabulary) == {index.name} and not body.has(of_degree):
        return [(outside, body / outside)]
    if not (terms := sp.expand_mul(body, deep=False)).is_Add:
        raise InputError(_IN_BRACKETS)
    return [pair for term in terms.args for pair in _over_named(term, index, vocabulary)]


def _average(body: Expr, degree: Symbol) -> Expr:
    summand = body.xreplace({P(degree): S.One})
    if summand.has(P) or sp.factor_terms(body / P(degree)).has(P):
        raise InputError("without limits this is read only as an average; it needs one factor P(k)")
    means = [f for f in sp.Mul.make_args(summand) if isinstance(f.as_base_exp()[0], avg)]
    outside = sp.Mul(*[f for f in means if f.as_base_exp()[1].is_number])
    return outside * avg(summand / outside)


def _leaves_nothing_out(body: Expr, degree: Symbol, low: Expr, vocabulary: Vocabulary) -> bool:
    """Whether no degree below `low` occurs, or the terms of those that do vanish."""
    least = vocabulary.degrees[0] if vocabulary.degrees else S.One
    if low in (least, S.Zero) or low.is_Symbol and not vocabulary.degrees:
        return True
    if not low.is_Integer or low > _MOST_LEFT_OUT:
        return False
    first = int(least) if least.is_Integer else 1
    return all(substituted(body, {degree: S(k)}) == 0 for k in range(first, low))


def total(
    kind: type[Expr],
    body: Expr,
    index: Symbol,
    ends: tuple[Expr, Expr] | None,
    vocabulary: Vocabulary,
) -> Expr:
    """The sum or the integral. Without `ends` it runs over all the degrees."""
    shifts = {share.args[0] - index for share in body.atoms(P) if share.has(index)}
    degree, terms_of = DEGREE, _over_k
    if index.name in vocabulary.named_degrees:
        degree, terms_of = index, _over_named
        vocabulary = replace(vocabulary, degrees=vocabulary.named_degrees[index.name])
    elif vocabulary.named_degrees and (shifts or ends is None):
        raise InputError(_IN_BRACKETS)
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
        terms = terms_of(substituted(body, {index: index - shift}), index, vocabulary)
        if all(_leaves_nothing_out(inside, degree, low + shift, vocabulary) for _, inside in terms):
            return sp.Add(*[outside * _average(inside, degree) for outside, inside in terms])
    if ends is None:
        raise InputError("this sum leaves some degrees out; give its limits")
    if shifts and low in (0, 1) and vocabulary.degrees and vocabulary.degrees[0] != 0:
        low = vocabulary.degrees[0]
    if not body.has(of_degree):
        return kind(body, (index, low, high))
    terms = _over_k(body, index, vocabulary)
    return sp.Add(*[outside * kind(inside, (DEGREE, low, high)) for outside, inside in terms])
