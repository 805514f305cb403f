"""Claims about the response to a field and the course in time, near the threshold.

    χ, τ               the susceptibility and the relaxation time, on either side
    the field, or t    the critical isotherm, or the decay, at the threshold itself

Each is a site, with the laws that `derive` gives, and the numbers by which `verify` tests them.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from sympy import Expr, Pow, S, Symbol
from sympy.core.relational import Relational

from asymptote.claims.comparison.asymptotic import in_limit
from asymptote.claims.comparison.orders import Limit
from asymptote.claims.regime_facts import RegimeFacts
from asymptote.claims.relations import Relation
from asymptote.claims.results import Finding
from asymptote.claims.setting import Setting
from asymptote.claims.sites import INVERSE_TIME, Site
from asymptote.critical.results import TIME as TAU
from asymptote.critical.results import Regime
from asymptote.errors import Refusal
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.samples import Point
from asymptote.series.steps import say
from asymptote.solving.equation import Equation
from asymptote.syntax.latex.operators import TIME
from asymptote.verification.response_measures import Measure, Responses, at_threshold

_AT_THRESHOLD = "a law in the field or in time is judged only at the threshold itself"
_NOT_AT_FOLD = "no law in a field or in time is derived at a fold"


def _measures(facts: RegimeFacts, equation: Equation, values: Point) -> dict[str, Measure]:
    responses, driven = Responses(equation, values), equation.model.driven
    found = {
        name.name: responses.susceptibility(driven.observables.get(quantity, quantity))
        for name, quantity in facts.setting.susceptibilities.items()
    }
    return found | {TAU: responses.relaxation_time}


def _on_each_side(facts: RegimeFacts, regime: Regime, relation: Relation) -> list[Site]:
    control, place, measures = facts.model.control, facts.critical, partial(_measures, facts)
    sides = {x.direction for x in relation.limits if x.side and x.quantity == control}
    wanted = {x.name for x in relation.symbols & facts.setting.of_responses}
    sites = []
    for phase, side in ("ordered", facts.side), ("disordered", -facts.side):
        of, names = regime.susceptibility.get(phase, {}), facts.setting.susceptibilities
        laws = {x.name: of[q.name] for x, q in names.items() if q.name in of}
        if phase in regime.relaxation:
            laws[TAU] = regime.relaxation[phase]
        if sides <= {side} and wanted <= set(laws):
            if phase == "ordered":
                laws |= regime.laws
            name = f"the {phase} side"
            sites.append(Site(name, control, place, side, laws, place, measures=measures))
    return sites


def _at_the_threshold(facts: RegimeFacts, regime: Regime, name: str) -> list[Site]:
    return [
        Site(f"the {name}", model.control, S.Zero, 1, there.laws, model=model)
        for own, model, there in at_threshold(facts.model, regime)
        if own == name
    ]


def check_at_threshold(setting: Setting, relation: Relation, where: Sequence[Relational]) -> None:
    """The isotherm and the decay say nothing of a phase, however near the threshold."""
    control, moving = setting.model.control, setting.of_responses - setting.two_sided
    if relation.symbols & moving and any(c.has(control) and c.rel_op != "==" for c in where):
        raise Refusal(_AT_THRESHOLD)


def _in_time(finding: Finding) -> Finding:
    """With t for the symbol that stands for its inverse."""
    back = partial(substitute, values={INVERSE_TIME: 1 / TIME})
    says = tuple(back(x) if isinstance(x, Expr) else x for x in finding.says)
    derived = finding.derived
    if derived is not None:
        derived = replace(derived, sides=tuple(map(back, derived.sides)))
    return replace(finding, says=says, derived=derived)


def _by_its_leading_law(facts: RegimeFacts, relation: Relation) -> Finding:
    """An exact χ or τ is wrong if its leading law is."""
    finding = of_a_response(facts, replace(relation, operator="≃"))
    if finding.verdict == "confirmed":
        raise Refusal("it is right to leading order at the threshold, and no more is derived")
    return finding


def of_a_response(facts: RegimeFacts, relation: Relation) -> Finding:
    setting, model, symbols = facts.setting, facts.model, relation.symbols
    left, right = relation.sides
    if setting.is_at_fold:
        raise Refusal(_NOT_AT_FOLD)
    is_explicit = right.has(model.control) and not right.has(*setting.quantities)
    if relation.is_exact and left in setting.two_sided and is_explicit:
        return _by_its_leading_law(facts, relation)
    if relation.operator not in ("≃", "~", "→") and not relation.has_remainder:
        raise Refusal("in a field or in time, only the model's equations and the laws are judged")
    allowed = {model.control: setting.threshold, model.field: S.Zero, TIME: S.Infinity}
    if any(
        allowed.get(x.quantity) != x.target or x.quantity == model.field and x.direction < 0
        for x in relation.limits
    ):
        raise Refusal(
            "only the laws at the threshold, in a weak field or at long times, are derived"
        )
    regime = facts.regime(dynamics=True) if symbols & {TIME, Symbol(TAU)} else facts.regime()
    moving = symbols & {TIME, model.field}
    if moving and (len(moving) > 1 or model.control in symbols):
        raise Refusal(_AT_THRESHOLD)
    if moving and symbols & setting.two_sided:
        raise Refusal("χ and τ are derived beside the threshold only, and with no field")
    if moving:
        sites = _at_the_threshold(facts, regime, "decay" if TIME in moving else "isotherm")
    else:
        sites = _on_each_side(facts, regime, relation)
    if not sites:
        raise Refusal("no such law is derived here")
    findings = []
    for site in sites:
        own = relation.mapped(partial(substitute, values={TIME: 1 / INVERSE_TIME}))
        finding = _in_time(_judged(facts.at(site), own))
        if finding.verdict == "confirmed":
            return replace(finding, says=say(f"It is read as a law of {site.name}."))
        is_open = moving and not relation.limits and finding.verdict == "refuted"
        if is_open and _is_of_other_range(Limit(facts.at(site)), own):
            raise Refusal("it may be meant at short times, or in a strong field; state the limit")
        findings.append(finding)
    is_in_field = moving == {model.field} and not relation.limits
    if is_in_field and relation.right.expr.is_polynomial(model.field):
        raise Refusal("it is not the critical isotherm, and may be the linear response beside it")
    if regime.folds and not moving and _has_inverse_root(relation):
        raise Refusal(f"it may be meant at the fold, but {_NOT_AT_FOLD}")
    return min(findings, key=lambda f: f.verdict == "refuted")


def _has_inverse_root(relation: Relation) -> bool:
    """As χ and τ have at a fold."""
    return any(abs(power.exp) == S.Half for power in relation.sides.atoms(Pow))


def _is_of_other_range(limit: Limit, relation: Relation) -> bool:
    """Nobody gives a formula that does not vanish as the decay, or as the isotherm."""
    return limit.vanishes(relation.left.expr) and not limit.vanishes(relation.right.expr)


def _judged(facts: RegimeFacts, relation: Relation) -> Finding:
    """A formula such as (T − T_c)^(−1/2) has no value on one of the sides."""
    try:
        return in_limit(Limit(facts), replace(relation, limits=()))
    except Refusal as refusal:
        return Finding("undecided", (f"On {facts.site.name if facts.site else ''}, {refusal}.",))
