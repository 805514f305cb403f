"""Claims with <, ≤, > or ≥.

One in the control alone is a condition for a phase: it must turn into an equality at the
threshold. Any other is confirmed only where its sign is proved.
"""

from contextlib import suppress
from dataclasses import replace

import sympy as sp
from flint import arb
from sympy import Expr, S
from sympy.core.relational import Relational

from asymptote.algebra.linear import RELATIONS, Signs
from asymptote.algebra.placeholders import positive
from asymptote.algebra.polynomials import factored
from asymptote.claims.comparison.exact import value_of
from asymptote.claims.comparison.probe import Probe
from asymptote.claims.kinds.constants import threshold_condition
from asymptote.claims.regime_facts import RegimeFacts
from asymptote.claims.relations import Relation
from asymptote.claims.results import Finding
from asymptote.errors import Refusal
from asymptote.numeric.balls import sign
from asymptote.parameters.published import internal
from asymptote.series.steps import say
from asymptote.syntax.language import DEGREE, avg


def _turns(facts: RegimeFacts, gap: Expr) -> bool:
    """Whether it is seen to change its sign as the control varies, among the values allowed."""
    probe, control, seen = Probe(facts), facts.model.control, set()
    gap = facts.with_threshold(facts.setting.stationary(gap), lambda: facts.threshold)
    for value in (S(2) ** n for n in range(-24, 25, 2)):
        if facts.domain.samples.admits({**probe.values, control: value}):
            with suppress(Refusal):
                seen.add(sign(probe.constant(gap, 8, {control.name: arb(float(value))})))
    return seen >= {1, -1}


def _for_a_phase(facts: RegimeFacts, relation: Relation, wanted: Signs) -> Finding:
    control, (left, right) = facts.model.control, relation.sides
    if control in relation.sides and (left.is_number or right.is_number):
        if facts.domain.signs(left - right) <= wanted:
            return Finding("confirmed", say("The model assumes it."), "symbolically")
        raise Refusal(f"it is a range of {control}, which need not end at the threshold")
    finding = threshold_condition(facts, replace(relation, operator="="))
    if finding.verdict == "refuted":
        if not _turns(facts, left - right):
            if not any(mean.has(control) for mean in relation.sides.atoms(avg)):
                raise Refusal(f"it does not turn at any {control}, so it marks no threshold")
            return _by_its_sign(facts, relation, wanted)
        says = say("As a condition for a phase, it puts the threshold in the wrong place.")
        return replace(finding, says=says)
    if finding.verdict != "confirmed" or facts.threshold == 0:
        raise Refusal("it turns at no positive threshold here")
    probe, side = Probe(facts), facts.side
    beside = facts.threshold * (1 + side * S(10) ** -4)
    gap = facts.with_threshold(facts.setting.stationary(left - right), lambda: facts.threshold)
    found = sign(probe.constant(gap, 20, {control.name: probe.constant(beside, 60).mid()}))
    if not found:
        raise Refusal("its sides are equal")
    if found in wanted:
        return Finding(
            "confirmed", say("It is the condition for the ordered phase."), "symbolically"
        )
    threshold = facts.setting.threshold or facts.threshold
    phase = Relational(control, threshold, "<" if side > 0 else ">", evaluate=False)
    says = say("It is the condition for the phase without order.")
    return Finding("confirmed", says, "symbolically", only_if=(phase,))


def _merged(expr: Expr) -> Expr:
    """c + ⟨f⟩/⟨g⟩ as ⟨c g + f⟩/⟨g⟩, whose sign may show in the summand."""
    top, bottom = sp.fraction(sp.together(expr))
    summand = S.Zero
    for term in sp.Add.make_args(sp.expand_mul(top, deep=False)):
        outside, mean = term.as_independent(avg, as_Add=False)
        is_plain = mean == 1 or (isinstance(mean, avg) and len(mean.args) == 1)
        if not is_plain or DEGREE in outside.free_symbols:
            return expr
        summand += outside * (mean if mean == 1 else mean.args[0])
    return avg(summand) / bottom if top.has(avg) else expr


def _signs(facts: RegimeFacts, expr: Expr) -> Signs:
    """For any positive order parameter; below 1, if the equation keeps it there."""
    model, order = facts.model, facts.model.order_parameter
    low = model.degrees.low if model.degrees else S.One
    domain = facts.domain.between(positive(DEGREE), low, S.Infinity)

    def signs(formula: Expr) -> Signs:
        formula = _merged(facts.resolved(facts.setting.stationary(formula)))
        formula = formula.xreplace({s: positive(s) for s in (order, DEGREE)})
        for mean in formula.atoms(avg):
            found = domain.signs(factored(mean.args[0]))
            if len(found) == 1:
                formula = formula.xreplace({mean: min(found) * sp.Dummy(positive=True)})
        return domain.signs(formula)

    if signs(1 - model.self_consistency[order]) == {1}:
        domain = domain.between(positive(order), S.Zero, S.One)
    return signs(expr)


def _by_its_sign(facts: RegimeFacts, relation: Relation, wanted: Signs) -> Finding:
    if not _signs(facts, relation.left.expr - relation.right.expr) <= wanted:
        raise Refusal("its sign is not proved; it may be meant as a condition")
    is_of_solution = relation.symbols & facts.setting.on_solution
    says = say("It holds in the ordered phase.") if is_of_solution else ()
    return Finding("confirmed", says, "symbolically")


def _of_constants(facts: RegimeFacts, relation: Relation, wanted: Signs) -> Finding:
    left, right = (value_of(facts, side) for side in relation.sides)
    if left.is_infinite and right.is_infinite:
        found = 0 if left == right else None
    elif left.is_infinite or right.is_infinite:
        found = int(sp.sign(left if left.is_infinite else -right))
    else:
        found = facts.domain.sign(internal(left) - internal(right))
    if found is None or found not in wanted:
        raise Refusal("it does not hold here; it may be meant as a condition")
    return Finding("confirmed", method="symbolically")


def inequality(facts: RegimeFacts, relation: Relation) -> Finding:
    setting, wanted = facts.setting, RELATIONS[relation.operator]
    if relation.limits or relation.has_remainder or relation.has_dots:
        raise Refusal("an inequality is not judged in a limit")
    if not relation.symbols & {*setting.on_solution, *setting.free_variables, DEGREE}:
        varies = facts.model.control in relation.symbols or facts.has_control_in_degrees
        if varies and relation.operator != "!=":
            return _for_a_phase(facts, relation, wanted)
        return _of_constants(facts, relation, wanted)
    return _by_its_sign(facts, relation, wanted)
