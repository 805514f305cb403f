"""A relation in one limit: ≃, ∼, a balance ≈ 0, or an equality with a remainder.

Under L ≃ R the leading laws agree, and L − R is smaller than every term that is written. A
balance is the same with R = 0. Under L ∼ R, a constant factor is taken out first.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cmp_to_key

import sympy as sp
from sympy import Expr, S

from asymptote.algebra.polynomials import normal
from asymptote.claims.comparison.leading_order import ratio
from asymptote.claims.comparison.orders import Limit
from asymptote.claims.comparison.proportionality import proportionality
from asymptote.claims.comparison.remainders import left_out, remainder
from asymptote.claims.comparison.terms import (
    WrittenTerm,
    drops_terms,
    explicit,
    without_rounding,
    written_terms,
)
from asymptote.claims.relations import Relation
from asymptote.claims.results import Finding, Method
from asymptote.errors import Refusal
from asymptote.parameters.published import internal
from asymptote.series.steps import Prose, say
from asymptote.syntax.language import avg
from asymptote.syntax.latex.statements import Rounded


def _tends_to(limit: Limit, relation: Relation) -> Finding:
    """A target that moves itself is an asymptotic form, or else is met in the difference."""
    left, right = relation.sides
    if not right.is_infinite and right != 0:
        finding = in_limit(limit, replace(relation, operator="≃"))
        if finding.verdict == "refuted" and limit.vanishes(left - right):
            return Finding("undecided", say("The difference vanishes, but the ratio is not 1."))
        return finding
    gap = 1 / left if right.is_infinite else left
    if not limit.vanishes(gap):
        finding = left_out(limit, gap, S.Zero, S.One, say("It does not tend to {}.", right))
        return replace(finding, derived=limit.derived(left))
    if right.is_infinite and limit.sign(left) != sp.sign(right):
        return Finding("undecided", say("It diverges with the other sign."))
    return Finding("confirmed", method="symbolically")


def in_limit(limit: Limit, relation: Relation) -> Finding:
    if relation.operator == "→":
        return _tends_to(limit, relation)
    if relation.has_remainder:
        return _with_remainder(limit, relation)
    if relation.right.expr == 0:
        return _balance(limit, relation)
    if relation.operator == "~":
        return _up_to_a_constant(limit, relation)
    if normal(limit.facts.setting.stationary(relation.left.expr - relation.right.expr)) == 0:
        return Finding("confirmed", say("It is exact."), "symbolically")
    leading = ratio(limit, replace(relation, operator="≃"))
    if leading.verdict != "confirmed":
        return leading
    return _later_terms(limit, relation, leading)


def holds_in(limit: Limit, relation: Relation) -> bool:
    with suppress(Refusal):
        return in_limit(limit, relation).verdict == "confirmed"
    return False


def _up_to_a_constant(limit: Limit, relation: Relation) -> Finding:
    """Later terms are surely meant where dots follow them."""
    leading = proportionality(limit, relation)
    if leading.verdict != "confirmed" or leading.constant is None:
        return leading
    scaled = relation.right.mapped(internal(leading.constant).__mul__)
    finding = _later_terms(limit, replace(relation, right=scaled), leading)
    if relation.has_dots or finding.verdict == "confirmed":
        return finding
    if finding.verdict == "undecided":
        return leading
    return Finding("undecided", finding.says + say(" It holds if only the leading term is meant."))


def _printed_terms(limit: Limit, relation: Relation) -> list[Expr]:
    sides = [side for side in (relation.left, relation.right) if side.printed.has(Rounded)]
    terms = [term.printed for side in sides for term in written_terms(side.grouped, limit)]
    return terms + [explicit(side.printed) for side in sides]


def _unless_rounded(limit: Limit, relation: Relation, finding: Finding) -> Finding:
    """The error of a rounded exponent outgrows every later term."""
    powers = [p for p in relation.printed.atoms(sp.Pow, sp.exp) if limit.moves(p)]
    if finding.verdict == "refuted" and any(p.exp.has(Rounded) for p in powers):
        raise Refusal("beside a rounded exponent, only a leading law is judged")
    return finding


def _with_remainder(limit: Limit, relation: Relation) -> Finding:
    left, right = relation.sides
    printed = _printed_terms(limit, relation)
    finding = remainder(limit, left, right, printed)
    if finding.verdict == "refuted" and relation.operator == "~" and explicit(right) != 0:
        leading = proportionality(limit, relation.mapped(explicit))
        if leading.verdict != "confirmed" or leading.constant is None:
            return leading
        scaled = remainder(limit, left, internal(leading.constant) * right, printed)
        finding = leading if scaled.verdict == "confirmed" else scaled
    return _unless_rounded(limit, relation, finding)


def _first_wrong(limit: Limit, difference: Expr, terms: list[WrittenTerm]) -> WrittenTerm | None:
    """The largest of the terms beside which the difference is not negligible."""
    if not terms or normal(limit.facts.setting.stationary(difference)) == 0:
        return None

    def larger_first(a: WrittenTerm, b: WrittenTerm) -> int:
        return limit.order(limit.law(b.expr), limit.law(a.expr))

    ordered = sorted(terms, key=cmp_to_key(larger_first))
    return next((t for t in ordered if not limit.is_negligible(difference, t.expr)), None)


def _what_is_wrong(limit: Limit, difference: Expr, term: Expr) -> Prose:
    rest = limit.law(difference)
    if limit.order(rest, limit.law(term)) == 0:
        return say("The sides differ at the order of the term {}.", term)
    return say(
        "What is left out is of order {}, and larger than the term {}.",
        rest.shape(limit.variable),
        term,
    )


def _later_terms(limit: Limit, relation: Relation, leading: Finding) -> Finding:
    """The second side is an expansion of the first, unless it is just the name of a quantity."""
    first, second = relation.in_written_order
    left, right = relation.sides
    own = [written_terms(side.grouped, limit) for side in (first, second)]
    if not any(own):
        return leading
    whole = limit.law(left)

    def corrections(terms: list[WrittenTerm]) -> list[WrittenTerm]:
        laws = [(term, limit.law(term.expr)) for term in terms]
        return [t for t, law in laws if law.amplitude != 0 and limit.order(law, whole) < 0]

    of_first, of_second = map(corrections, own)
    if not of_first + of_second or drops_terms(first.expr - second.expr, of_first):
        return leading
    difference = without_rounding(limit, left - right, _printed_terms(limit, relation))
    names_quantity = second.expr.is_Symbol or isinstance(second.expr, avg)
    expansion = of_first if names_quantity and not of_second else of_second
    wrong = _first_wrong(limit, difference, [term for term in expansion if not term.resummed])
    if wrong is not None and not drops_terms(second.expr - first.expr, of_second):
        says = say("The leading term is right. ") + _what_is_wrong(limit, difference, wrong.expr)
        finding = left_out(limit, left, left - difference, wrong.expr, says)
        return _unless_rounded(limit, relation, finding)
    if (wrong := _first_wrong(limit, difference, of_first + of_second)) is not None:
        says = say("It is right to leading order, if no more is meant. ")
        return Finding("undecided", says + _what_is_wrong(limit, difference, wrong.expr))
    return leading if difference == left - right else replace(leading, method="numerically")


def _balance(limit: Limit, relation: Relation) -> Finding:
    """The terms of a sum cancel, down to the smallest. A lone term tends to zero."""
    total = relation.left.expr
    terms = written_terms(relation.left.grouped, limit)
    terms = [t for t in terms if not t.resummed and limit.law(t.expr).amplitude != 0]
    rest = without_rounding(limit, total, _printed_terms(limit, relation))
    wrong = _first_wrong(limit, rest, terms)
    if terms and wrong is None:
        method: Method = "symbolically" if rest == total else "numerically"
        return Finding("confirmed", say("The terms cancel, down to the smallest."), method)
    if not limit.vanishes(total):
        return left_out(limit, total, S.Zero, S.One, say("It does not tend to zero."))
    if wrong is None:
        return Finding("confirmed", say("It tends to zero."), "symbolically")
    says = say(
        "The terms do not balance: {} is left, beside the term {}.",
        limit.written(limit.law(rest)),
        wrong.expr,
    )
    if not total.is_Add and all(
        limit.order(limit.law(t.expr), limit.law(rest)) < 0
        or limit.is_negligible(rest - t.expr, t.expr)
        for t in terms
    ):
        return Finding("undecided", say("It tends to zero, if no more is meant. ") + says)
    return _unless_rounded(limit, relation, left_out(limit, rest, S.Zero, wrong.expr, says))
