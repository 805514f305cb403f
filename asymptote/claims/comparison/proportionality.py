"""Claims with ∼ or ∝: the ratio of the sides tends to a constant.

That constant may hold the parameters, but nothing on which the claim states a dependence.
"""

from contextlib import suppress
from functools import partial

import sympy as sp
from sympy import Expr, Symbol

from asymptote.claims.comparison.leading_order import ratio
from asymptote.claims.comparison.orders import ONE, Limit
from asymptote.claims.comparison.probe import Probe
from asymptote.claims.comparison.witnesses import dependence_witness
from asymptote.claims.regime_facts import RegimeFacts
from asymptote.claims.relations import Relation
from asymptote.claims.results import Finding
from asymptote.errors import Refusal
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.published import internal
from asymptote.series.steps import say
from asymptote.syntax.language import DEGREE
from asymptote.syntax.text_printer import text

_HUBS = (sp.S(10) ** 10, sp.S(10) ** 30)


def _varies_with(facts: RegimeFacts, constant: Expr, symbols: set[Symbol]) -> list[Symbol]:
    constant = internal(constant)
    held = sorted(constant.free_symbols & symbols, key=str)
    return [
        s for s in held if not facts.domain.is_zero(substitute(constant, {s: s + 1}) - constant)
    ]


def _in_prefactor(expr: Expr, limit: Limit) -> set[Symbol]:
    """The symbols of the factors that stand still, but for those of an exponent."""
    if expr.is_Mul:
        return set().union(*(_in_prefactor(factor, limit) for factor in expr.args))
    if expr.is_Pow:
        return _in_prefactor(expr.base, limit)
    return expr.free_symbols if expr.is_Symbol or not limit.moves(expr) else set()


def _holds_control(limit: Limit, relation: Relation) -> bool:
    """λ² k Θ follows ρ_k at the threshold, but is not proportional to it as λ and Θ vary."""
    facts, setting = limit.facts, limit.facts.setting
    symbols = relation.right.expr.free_symbols
    if limit.small is not None or relation.symbols & setting.critical_names:
        return False
    prefactor = _in_prefactor(relation.right.expr, limit)
    if facts.model.control not in prefactor or not symbols & setting.quantities:
        return False
    with suppress(Refusal):
        in_order = Limit(facts, facts.model.order_parameter)
        true, claimed = map(in_order.law, relation.sides)
        if in_order.order(true, claimed) == 0 != claimed.amplitude:
            constant = facts.quotient(true.amplitude, claimed.amplitude)
            return bool(_varies_with(facts, constant, {facts.model.control}))
    return False


def _is_vacuous(limit: Limit, relation: Relation) -> bool:
    """At the threshold, any two sides with finite values have a ratio."""
    left, right = relation.sides
    if limit.small is not None or limit.order(limit.law(left), ONE) != 0:
        return False
    return limit.moves(right) or not left.has(*limit.facts.setting.on_solution)


def _settles_for_hubs(facts: RegimeFacts, constant: Expr) -> bool:
    """Whether it is a constant at least for large k, as (k − 1)/k is."""
    probes = (Probe(facts).with_value(DEGREE, k) for k in _HUBS)
    near, far = (probe.constant(constant, 30) for probe in probes)
    return bool(abs(near - far) < abs(far) / 100)


def _of_the_amplitude(limit: Limit, relation: Relation, stated: set[Symbol]) -> Finding | None:
    """ρ_k ∝ k says how the amplitude depends on k, and nothing of δ. None if it is wrong."""
    facts, (true, claimed) = limit.facts, map(limit.law, relation.sides)
    constant = facts.quotient(true.amplitude, claimed.amplitude)
    if stated and not _varies_with(facts, constant, stated):
        says = say("It is read as the dependence on {} near the threshold.", min(stated, key=str))
        return Finding("confirmed", says, "symbolically")
    if stated and not _settles_for_hubs(facts, constant):
        return None
    raise Refusal(f"it does not say how {text(relation.as_written)} vanishes at the threshold")


def proportionality(limit: Limit, relation: Relation) -> Finding:
    facts, (left, right) = limit.facts, relation.sides
    finding = ratio(limit, relation)
    variables = {DEGREE, *facts.setting.free_variables} - limit.variable.free_symbols
    stated = (right.free_symbols | _in_prefactor(relation.left.grouped, limit)) & variables
    if finding.verdict != "confirmed":
        if limit.small is None and right.free_symbols and not limit.moves(right):
            return _of_the_amplitude(limit, relation, stated) or finding
        return finding
    constant = finding.constant or _unknown_constant(limit, relation, variables)
    if constant != 1 and _is_vacuous(limit, relation):
        both = f"Neither side vanishes at the threshold, where the {relation.ratio_name} is {{}}."
        return Finding("undecided", say(both, constant))
    says = say(f"The {relation.ratio_name} tends to {{}}, which depends on ", constant)
    if varying := _varies_with(facts, constant, stated):
        if varying == [DEGREE] and _settles_for_hubs(facts, constant):
            return Finding("undecided", says + say("{} unless that is large.", DEGREE))
        return Finding(
            "refuted",
            says + say("{}.", varying[0]),
            derived=limit.derived(left),
            seek_witness=partial(dependence_witness, limit, relation, constant, varying[0]),
        )
    doubtful = (variables & {DEGREE}) | _in_prefactor(relation.right.grouped, limit)
    if varying := _varies_with(facts, constant, doubtful):
        return Finding("undecided", says + say("{}. It holds only if that is fixed.", varying[0]))
    if _holds_control(limit, relation):
        says = say("It holds only with {} fixed at the threshold.", facts.model.control)
        return Finding("undecided", says)
    return finding


def _unknown_constant(limit: Limit, relation: Relation, variables: set[Symbol]) -> Expr:
    """The leading law was settled by numbers or up to rounding, which gives no constant."""
    left, right = relation.sides
    if not limit.facts.setting.stationary(relation.sides).free_symbols & variables:
        return sp.S.One
    return limit.facts.quotient(limit.law(left).amplitude, limit.law(right).amplitude)
