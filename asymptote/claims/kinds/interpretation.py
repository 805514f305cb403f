"""What a relation asserts, by its sign, its names and its limits, and the verdict in one regime."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy as sp
from sympy import S, Symbol

from asymptote.algebra.linear import RELATIONS
from asymptote.claims.calculus import with_density
from asymptote.claims.comparison.asymptotic import holds_in, in_limit
from asymptote.claims.comparison.orders import Limit
from asymptote.claims.kinds import on_solution
from asymptote.claims.kinds.constants import between_constants, threshold_condition
from asymptote.claims.kinds.field_and_time import of_a_response
from asymptote.claims.kinds.hidden_folds import despite_hidden_folds
from asymptote.claims.kinds.inequalities import inequality
from asymptote.claims.kinds.moments import in_the_degree, with_divergent_moment
from asymptote.claims.kinds.other_branches import refuse_other_branches, refuse_the_mirror_image
from asymptote.claims.kinds.stated_limits import Path, is_for_hubs, on_either_side, paths_of
from asymptote.claims.regime_facts import Missing, RegimeFacts
from asymptote.claims.relations import Relation
from asymptote.claims.results import Finding, Formula, worst
from asymptote.claims.setting import Setting
from asymptote.claims.sites import Site
from asymptote.errors import Refusal
from asymptote.series.expander import TOTALS
from asymptote.series.steps import say
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.latex.statements import BigO, StatedLimit


def _is_of_the_solution(facts: RegimeFacts, relation: Relation, approach: StatedLimit) -> bool:
    """Whether a stated limit moves the solution, and not a variable or a parameter."""
    setting, gap = facts.setting, facts.setting.gap(approach)
    if is_for_hubs(gap):
        return False
    if gap.free_symbols & setting.on_solution:
        return True
    is_variable = facts.follows_control(relation.sides) and not (
        relation.symbols & setting.on_solution
    )
    return facts.follows_control(gap) and (setting.threshold in gap.free_symbols or not is_variable)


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


def _in_variable(facts: RegimeFacts, relation: Relation, x: Symbol) -> Finding:
    """It tends to 0; but that of a generating function, to 1."""
    totals = relation.sides.atoms(*TOTALS)
    bases = {p.base for t in totals for p in t.atoms(sp.Pow) if p.exp.free_symbols - t.free_symbols}
    if x in bases and not relation.limits and x != facts.setting.small:
        finding = in_limit(Path(x, S.One, -1).limit(facts), relation)
        if finding.verdict == "confirmed" or not holds_in(Path(x, S.Zero).limit(facts), relation):
            return finding
    return in_limit(Path(x, S.Zero).limit(facts), relation)


def _as_a_value(facts: RegimeFacts, relation: Relation) -> Finding:
    """An arrow between constants, where no limit is written."""
    finding = between_constants(facts, replace(relation, operator="="))
    if finding.verdict == "refuted":
        raise Refusal("it is not its value here, and no limit is stated")
    return finding


def _without_other_limit(facts: RegimeFacts, relation: Relation) -> Finding:
    setting, control = facts.setting, facts.model.control
    small = None if relation.is_exact else _evident_variable(setting, relation)
    if small is not None:
        return _in_variable(facts, relation, small)
    for approach in relation.limits:
        on_solution.check_approach(facts, approach)
    if not relation.symbols & setting.on_solution:
        with_control = [side for side in relation.sides if control in side.free_symbols]
        in_moments = facts.has_control_in_degrees and relation.sides.has(avg)
        if in_moments and relation.is_exact:
            return threshold_condition(facts, relation)
        if not with_control and not (in_moments and relation.limits):
            degrees = [k for k in (DEGREE, *facts.model.degree_symbols) if k in relation.symbols]
            if degrees and not relation.is_exact:
                return in_the_degree(facts, relation, degrees[0])
            if relation.operator == "→":
                return _as_a_value(facts, relation)
            if relation.has_remainder or relation.has_dots:
                raise Refusal(
                    "nothing is said to be small; name it with --small, or write the limit"
                )
            if in_moments and relation.operator == "≃":
                return threshold_condition(facts, relation)
            return between_constants(facts, relation)
        if relation.is_exact and not relation.limits:
            return threshold_condition(facts, relation)
        if len(with_control) == 1 and relation.operator != "~" and not relation.has_remainder:
            return threshold_condition(facts, relation)
    if setting.small == control and facts.critical != 0:
        raise Refusal(f"{control} -> 0 is not the approach to the threshold here")
    if relation.is_exact and not relation.limits:
        return on_solution.at_every_control(facts, relation)
    return on_solution.near_threshold(facts, relation)


def _along(facts: RegimeFacts, relation: Relation, path: Path) -> Finding:
    limit = path.limit(facts)
    if limit.stands_for is not None and relation.symbols & facts.setting.on_solution:
        return on_solution.along_path(facts, relation, path)
    try:
        finding = in_limit(limit, relation)
    except Refusal:  # 1/ln x has no series, but its inverse has
        inverse = relation.mapped(lambda side: 1 / side)
        if relation.has_remainder or 0 in relation.sides or not holds_in(limit, inverse):
            raise
        return Finding("confirmed", method="symbolically")
    moves_parameter = path.variable in facts.domain.parameters
    if finding.verdict == "refuted" and moves_parameter and facts.follows_control(relation.sides):
        return threshold_condition(facts, relation, limit)
    return finding


def _refuse_a_value_at_fixed_control(setting: Setting, relation: Relation) -> None:
    """ρ → 0 as m → ∞ would hold for any m, if the threshold were approached first."""
    (left, right), parameters = relation.sides, set(setting.model.parameters)
    is_of_parameters = all(setting.gap(x).free_symbols <= parameters for x in relation.limits)
    own = left.free_symbols & setting.quantities
    is_plain = len(own) == 1 or own and left.is_polynomial(*own)
    is_value = right.free_symbols <= parameters and not relation.symbols & setting.critical_names
    if is_of_parameters and is_plain and is_value:
        raise Refusal("the solution at a fixed control is not derived in a limit of a parameter")


def _finding(facts: RegimeFacts, relation: Relation) -> Finding | None:
    if relation.operator in RELATIONS:
        return inequality(facts, relation)
    own = [x for x in relation.limits if _is_of_the_solution(facts, relation, x)]
    others = [x for x in relation.limits if x not in own]
    if not others:
        return _without_other_limit(facts, relation)
    for approach in own:
        on_solution.check_approach(facts, approach)
    if not own:
        _refuse_a_value_at_fixed_control(facts.setting, relation)
    try:
        paths = [paths_of(facts, approach) for approach in others]
        if not all(paths):
            return None
        if len(paths) > 1:
            raise Refusal("several limits are stated, and only one at a time is derived")
        findings = on_either_side([_along(facts, relation, path) for path in paths[0]])
    except Refusal:
        gaps = sp.Tuple(*(facts.setting.gap(approach) for approach in others))
        is_of_parameters = gaps.free_symbols <= {*facts.model.parameters, facts.setting.threshold}
        if is_of_parameters and not (
            gaps.has(avg) and relation.symbols & facts.setting.on_solution
        ):
            with suppress(Refusal):  # what is true for all parameters is true in their limits
                finding = _without_other_limit(facts, replace(relation, limits=tuple(own)))
                if finding.verdict == "confirmed":
                    return finding
        raise
    verdicts = {finding.verdict for finding in findings}
    verdict = "undecided" if len(verdicts) > 1 else worst(verdicts)
    return next(finding for finding in findings if finding.verdict == verdict)


def _at_site(facts: RegimeFacts, relation: Relation) -> Finding | None:
    try:
        finding = _finding(facts, relation)
    except Missing as missing:
        return on_solution.without_transition(facts, relation, missing)
    if finding and facts.setting.threshold in relation.symbols and facts.is_discontinuous:
        note = say(
            " The transition is discontinuous, and {} is read as the point where the trivial "
            "solution loses stability, not as the fold.",
            facts.setting.threshold,
        )
        return replace(finding, says=finding.says + note)
    return finding


def _at_any_site(facts: RegimeFacts, relation: Relation) -> Finding | None:
    """A claim that fails at the first threshold may be meant at a later one, or at a fold."""
    setting, outcomes = facts.setting, list[Finding | Refusal | None]()
    is_local = relation.symbols & {
        *setting.critical_names,
        *setting.on_solution,
        facts.model.control,
    }
    sites: list[Site | None] = [None]
    for site in sites:
        try:
            outcomes.append(finding := _at_site(facts.at(site), relation))
        except Refusal as refusal:
            outcomes.append(refusal)
        else:
            if finding is None or finding.verdict == "confirmed":
                read = say(f" It is read at {site.name}.") if site and finding else ()
                is_beyond = bool(
                    finding and (finding.is_beyond or site and site.side != facts.side)
                )
                return finding and replace(finding, says=finding.says + read, is_beyond=is_beyond)
        if site is None and is_local:
            with suppress(Missing):
                sites += facts.other_sites
    last = next((x for x in outcomes if not isinstance(x, Finding) or x.verdict != "refuted"), None)
    last = last or outcomes[-1 if len(sites) > 1 and facts.is_discontinuous else 0]
    if isinstance(last, Refusal):
        raise last
    if last is not None and last.verdict == "refuted":
        for site in sites:
            refuse_other_branches(facts.at(site), relation)
        with suppress(Missing):
            if is_local:
                return despite_hidden_folds(facts, relation, last)
    return last


def _in_stated_limit(facts: RegimeFacts, relation: Relation) -> Finding | None:
    if relation.symbols & facts.setting.of_responses:
        return of_a_response(facts, relation)
    if len(relation.limits) == 1 and relation.symbols & facts.setting.on_solution:
        (approach,) = relation.limits
        if (target := on_solution.other_target(facts, approach)) is not None:
            there = on_solution.in_another_limit(facts, target, approach.side)
            return in_limit(Limit(there), relation)
    return _at_any_site(facts, relation)


def _refuse_other_exponents(setting: Setting, relation: Relation) -> None:
    """δ = 3 does not speak of the distance from the threshold, nor γ = 1 of the degrees."""
    name, is_number = relation.as_written, relation.right.expr.is_number
    is_free = name in setting.model.parameters and relation.operator in ("=", "≃")
    if is_free and is_number and not relation.limits:
        raise Refusal(f"it sets the parameter {name}, unless an exponent of that name is meant")
    moving = {*setting.quantities, *setting.near_threshold, *setting.of_responses}
    is_valued = relation.operator in ("=", "≃") and not relation.symbols & moving
    if is_valued and setting.distance in relation.symbols and not relation.sides.has(0, BigO):
        raise Refusal("an exponent may be meant, but δ is the distance from the threshold here")


def finding_of(relation: Relation, facts: RegimeFacts) -> Finding | None:
    """None if the limit of the relation does not lie in this regime."""
    _refuse_other_exponents(facts.setting, relation)
    relation = relation.mapped(partial(with_density, facts.model.degrees))
    try:
        finding = _in_stated_limit(facts, relation)
    except Refusal:
        if (finding := with_divergent_moment(facts, relation)) is None:
            raise
    if finding is None:
        return None
    refuse_the_mirror_image(facts, relation, finding)
    if relation.is_swapped and finding.error is not None and finding.says:
        judged = say("The left side is judged, against the right. ")
        finding = replace(finding, says=judged + finding.says)
    if relation.is_swapped and finding.constant not in (None, 0):
        finding = replace(finding, constant=facts.quotient(S.One, finding.constant))
    if finding.derived is not None and finding.derived.sides[0] == relation.left.expr:
        sides = (relation.as_written, *finding.derived.sides[1:])
        return replace(finding, derived=Formula(sides, finding.derived.relations))
    return finding
