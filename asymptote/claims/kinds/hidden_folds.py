"""A claim that fails at every derived place may be true of a fold that the search has missed."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import sympy as sp
from flint import arb, ctx
from sympy import Expr, S

from asymptote.algebra.polynomials import collect, factored
from asymptote.claims.comparison.breaks import Breaks
from asymptote.claims.comparison.probe import Probe
from asymptote.claims.comparison.rounding import corners
from asymptote.claims.regime_facts import RegimeFacts
from asymptote.claims.relations import Relation
from asymptote.claims.results import Finding
from asymptote.critical.absence import look_for_solutions
from asymptote.critical.perturbation import NOT_SMOOTH
from asymptote.errors import Refusal
from asymptote.functions.derivatives import derivative
from asymptote.model.degrees import with_degrees
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.published import internal
from asymptote.series.steps import say
from asymptote.solving.branches import Branches
from asymptote.syntax.language import avg

_BITS = 60  # to which the place of a fold is bracketed


def _has_one_solution(facts: RegimeFacts) -> bool:
    """At most: F/Θ is proved to fall, or F to be concave."""
    with suppress(Refusal):
        if facts.problem.is_monotone:
            return True
    (x, side), *others = facts.model.self_consistency.items()
    side = substitute(facts.setting.stationary(side), facts.domain.solved)
    if others or side.has(*NOT_SMOOTH):
        return False
    bend = derivative(derivative(side, x), x)
    bend = bend.replace(avg, lambda summand, *degrees: avg(factored(summand), *degrees))
    if facts.model.degrees is not None:
        bend = with_degrees(bend, facts.model.degrees)
    return 1 not in Breaks(facts.setting, facts.domain).domain.signs(internal(bend))


def _is_of_a_place(facts: RegimeFacts, relation: Relation) -> bool:
    setting = facts.setting
    others = {*setting.on_solution, *setting.exponents, *setting.critical_values}
    return relation.operator != "~" and not relation.has_remainder and not relation.symbols & others


def _places(facts: RegimeFacts, relation: Relation) -> list[Expr]:
    """The control that the claim names, or those that round to it, if that is evident."""
    control, found = facts.model.control, []
    for left, right in corners(relation.printed):
        gap = (left - right).xreplace({facts.setting.threshold: control})
        if (line := collect(sp.numer(sp.together(gap)), control)) is None or max(line) != 1:
            return []
        found.append(facts.constants(-line.get(0, S.Zero) / line[1]))
    return found


def _may_turn(facts: RegimeFacts, places: list[Expr]) -> bool:
    """Whether solutions appear there. Between two folds that lie close, one changes steeply."""
    probe = Probe(facts)
    finite = [x for x in places if not x.is_infinite]
    with ctx.workprec(4 * _BITS):
        values = [probe.constant(probe.formula(x), 2 * _BITS).mid() for x in finite]
        if not values or not min(values) > 0:
            return False
        low, high = min(values) * (1 - arb(2) ** -_BITS), max(values) * (1 + arb(2) ** -_BITS)
        steps = 4 if len(values) > 1 else 1
        controls = [(low + (high - low) * n / steps).mid() for n in range(steps + 1)]
        found = [
            Branches(probe.equation, x, 128).solutions(40) for x in controls if probe.allows(x)
        ]
        if len(set(map(len, found))) > 1:
            return True
        branches = zip(*([u.exp() for u, _ in own] for own in found), strict=True)
        rises = [[abs(b - a) for a, b in pairwise(branch)] for branch in branches]
        return any(a > 2 * b or b > 2 * a for own in rises for a, b in pairwise(own))


def _is_like_a_fold(facts: RegimeFacts, relation: Relation) -> bool:
    """There a quantity departs from a value of its own, as a square root."""
    setting, (left, right) = facts.setting, relation.sides
    if left in setting.exponents:
        return bool(right == S.Half)
    moving = {*setting.near_threshold, *setting.on_solution}
    has_root = any(p.exp == S.Half and p.has(*moving) for p in relation.sides.atoms(sp.Pow))
    terms = sp.Add.make_args(left - right)
    has_value = any(not term.has(*moving) for term in terms)
    is_limit = relation.operator == "→" and has_value
    return is_limit or has_root and has_value or relation.sides.has(*setting.critical_values)


def despite_hidden_folds(facts: RegimeFacts, relation: Relation, refuted: Finding) -> Finding:
    """Refuses, unless the refutation stands."""
    if (search := facts.fold_search) == "complete" or _has_one_solution(facts):
        return refuted
    missed = Refusal("it fails at every place that is derived, but may hold at a fold that is not")
    if search == "failed":
        raise missed
    is_of_a_place = _is_of_a_place(facts, relation)
    if is_of_a_place and (places := _places(facts, relation)):
        if _may_turn(facts, places):
            raise missed
    elif is_of_a_place or _is_like_a_fold(facts, relation):
        if facts.regime().folds:
            note = "That is for the folds found on a grid."
        elif not facts.problem.others and look_for_solutions(facts.problem, False) == "falls":
            note = "Samples leave no room for a fold."
        else:
            raise missed
        return replace(refuted, says=refuted.says + say((" " if refuted.says else "") + note))
    return refuted
