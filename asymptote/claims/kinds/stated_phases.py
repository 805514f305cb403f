"""Conditions that name a phase, or a range that spans both."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from sympy import Expr, S
from sympy.core.relational import Relational

from asymptote.algebra.linear import RELATIONS
from asymptote.algebra.polynomials import normal
from asymptote.claims.kinds.interpretation import finding_of
from asymptote.claims.regime_facts import Missing, RegimeFacts
from asymptote.claims.relations import Relation
from asymptote.claims.results import Finding
from asymptote.claims.setting import Setting
from asymptote.errors import Refusal
from asymptote.parameters.assumptions import substitute
from asymptote.syntax.latex.statements import StatedLimit


def _vanishes_without_order(setting: Setting, expr: Expr) -> bool:
    zero = dict.fromkeys(setting.model.self_consistency, S.Zero)
    return normal(substitute(setting.stationary(setting.written_out(expr)), zero)) == 0


def says_order(setting: Setting, condition: Relational) -> bool:
    """As ρ > 0 and M ≠ 0 do."""
    return (
        condition.rel_op in (">", "!=")
        and condition.rhs == 0
        and setting.written_out(condition.lhs).has(*setting.quantities)
        and _vanishes_without_order(setting, condition.lhs)
    )


def _spans_both(facts: RegimeFacts, conditions: Sequence[Relational]) -> bool:
    """As T ≠ T_c does, and λ > 0 if the threshold is positive."""
    setting, control = facts.setting, facts.model.control
    ranges = [c for c in conditions if c.has(control)]
    if not ranges or any(says_order(setting, c) for c in conditions):
        return False
    if any(c.rel_op == "==" or c.rel_op != "!=" and c.has(setting.threshold) for c in ranges):
        return False
    with suppress(Missing):
        return facts.critical != 0
    return False


def _on_side(facts: RegimeFacts, relation: Relation, side: int) -> Finding | None:
    limit = StatedLimit(facts.model.control, facts.setting.threshold, "+" if side > 0 else "-")
    return finding_of(replace(relation, limits=(*relation.limits, limit)), facts)


def in_stated_phases(
    relation: Relation, facts: RegimeFacts, conditions: Sequence[Relational]
) -> Finding | None:
    """The verdict, where the conditions are known to admit the ordered phase."""
    setting, control = facts.setting, facts.model.control
    is_two_sided = relation.symbols & setting.two_sided
    if is_two_sided and any(says_order(setting, c) for c in conditions):
        return _on_side(facts, relation, facts.side)
    finding = finding_of(relation, facts)
    if finding is None or finding.verdict != "confirmed" or not _spans_both(facts, conditions):
        return finding
    if any(x.side and x.quantity == control for x in relation.limits):
        return finding
    if is_two_sided:
        both = [_on_side(facts, relation, side) for side in (1, -1)]
        if not all(f and f.verdict == "confirmed" for f in both):
            raise Refusal("it is stated on both sides of the threshold, but shown on one only")
        return replace(finding, says=("It holds on both sides of the threshold.",))
    is_phase = relation.operator in RELATIONS and control in relation.symbols
    is_near = all(x.target == setting.threshold for x in relation.limits)
    if is_phase or is_near and relation.symbols & setting.on_solution:
        gap = relation.left.expr - relation.right.expr
        if not (relation.operator == "=" and _vanishes_without_order(setting, gap)):
            raise Refusal("it holds in the ordered phase, but its range includes the other too")
    return finding
