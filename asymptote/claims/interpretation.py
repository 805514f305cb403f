"""What a relation asserts, by its sign, its names and its limits, and the verdict in one regime."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy import S, Symbol

from asymptote.claims import on_solution
from asymptote.claims.asymptotic import in_limit
from asymptote.claims.constants import between_constants, threshold_condition
from asymptote.claims.regime_facts import Missing, RegimeFacts
from asymptote.claims.relations import Relation
from asymptote.claims.results import Finding, Formula, worst
from asymptote.claims.setting import Setting
from asymptote.claims.stated_limits import Path, gap_of, is_for_hubs, on_either_side, paths_of
from asymptote.critical.approach import Onset
from asymptote.errors import Refusal
from asymptote.series.expander import TOTALS
from asymptote.series.steps import say
from asymptote.syntax.latex import Approach, BigO


def _is_of_the_solution(setting: Setting, relation: Relation, approach: Approach) -> bool:
    """Whether a stated limit moves the solution, and not a variable or a parameter."""
    gap, control = setting.written_out(gap_of(approach)), setting.model.control
    if is_for_hubs(gap):
        return False
    if gap.free_symbols & setting.on_solution:
        return True
    is_variable = control in relation.symbols and not relation.symbols & setting.on_solution
    return control in gap.free_symbols and (
        setting.threshold in gap.free_symbols or not is_variable
    )


def _evident_variable(setting: Setting, relation: Relation) -> Symbol | None:
    """The free variable that tends to zero, where no limit says so."""
    model, symbols = setting.model, relation.symbols
    quantities = symbols & setting.quantities
    if setting.small in symbols and not (setting.small == model.control and quantities):
        return setting.small
    if len(free := symbols & setting.free_variables) == 1:
        return free.pop()
    orders = {s for o in relation.sides.atoms(BigO) for s in o.free_symbols} - set(model.parameters)
    order = model.order_parameter
    totals = setting.stationary(relation.sides).atoms(*TOTALS)
    if (
        orders == {order}
        and any(order in total.free_symbols for total in totals)
        and quantities <= {order, *model.rates}
        and setting.threshold not in symbols
    ):
        return order
    return None


def _without_other_limit(facts: RegimeFacts, relation: Relation) -> Finding:
    setting, control = facts.setting, facts.model.control
    small = None if relation.is_exact else _evident_variable(setting, relation)
    if small is not None:
        return in_limit(Path(small, S.Zero).limit(facts), relation)
    for approach in relation.limits:
        on_solution.check_approach(facts, approach)
    if not relation.symbols & setting.on_solution:
        with_control = [side for side in relation.sides if control in side.free_symbols]
        if not with_control:
            if relation.has_remainder or relation.has_dots:
                raise Refusal(
                    "nothing is said to be small; name it with --small, or write the limit"
                )
            return between_constants(facts, relation)
        if relation.is_exact and not relation.limits:
            return threshold_condition(facts, relation)
        if len(with_control) == 1 and relation.operator != "~" and not relation.has_remainder:
            return threshold_condition(facts, relation)
    if setting.small == control and facts.onset.value != 0:
        raise Refusal(f"{control} -> 0 is not the approach to the threshold here")
    if relation.is_exact and not relation.limits:
        return on_solution.at_every_control(facts, relation)
    return on_solution.near_threshold(facts, relation)


def _along(facts: RegimeFacts, relation: Relation, path: Path) -> Finding:
    limit, control = path.limit(facts), facts.model.control
    if limit.stands_for is not None and relation.symbols & facts.setting.on_solution:
        return on_solution.along_path(facts, relation, path)
    finding = in_limit(limit, relation)
    moves_parameter = path.variable in facts.domain.parameters
    if finding.verdict == "refuted" and moves_parameter and control in relation.symbols:
        return threshold_condition(facts, relation, limit)
    return finding


def _finding(facts: RegimeFacts, relation: Relation) -> Finding | None:
    own = [x for x in relation.limits if _is_of_the_solution(facts.setting, relation, x)]
    others = [x for x in relation.limits if x not in own]
    if not others:
        return _without_other_limit(facts, relation)
    for approach in own:
        on_solution.check_approach(facts, approach)
    try:
        paths = [paths_of(facts, approach) for approach in others]
        if not all(paths):
            return None
        if len(paths) > 1:
            raise Refusal("several limits are stated, and only one at a time is derived")
        findings = on_either_side([_along(facts, relation, path) for path in paths[0]])
    except Refusal:
        gaps = sp.Tuple(*(facts.setting.written_out(gap_of(approach)) for approach in others))
        if gaps.free_symbols <= {*facts.model.parameters, facts.setting.threshold}:
            with suppress(Refusal):  # what is true for all parameters is true in their limits
                finding = _without_other_limit(facts, replace(relation, limits=tuple(own)))
                if finding.verdict == "confirmed":
                    return finding
        raise
    verdicts = {finding.verdict for finding in findings}
    verdict = "undecided" if len(verdicts) > 1 else worst(verdicts)
    return next(finding for finding in findings if finding.verdict == verdict)


def finding_of(relation: Relation, facts: RegimeFacts) -> Finding | None:
    """None if the limit of the relation does not lie in this regime."""
    try:
        finding = _finding(facts, relation)
    except Missing as missing:
        return on_solution.without_transition(facts, relation, missing)
    if finding is None:
        return None
    if facts.setting.threshold in relation.symbols and isinstance(facts.outcome, Onset):
        note = say(
            " The transition is discontinuous, and {} is read as the point where the trivial "
            "solution loses stability, not as the fold.",
            facts.setting.threshold,
        )
        finding = replace(finding, says=finding.says + note)
    if finding.derived is not None and finding.derived.sides[0] == relation.left.expr:
        sides = (relation.as_written, *finding.derived.sides[1:])
        return replace(finding, derived=Formula(sides, finding.derived.relations))
    return finding
