"""Claims about the degrees themselves: the form of P(k), and moments that diverge."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy import Expr, S, Symbol, default_sort_key

from asymptote.algebra.placeholders import positive
from asymptote.claims.comparison import exact
from asymptote.claims.comparison.asymptotic import in_limit
from asymptote.claims.comparison.probe import Probe
from asymptote.claims.kinds.stated_limits import to_infinity
from asymptote.claims.regime_facts import RegimeFacts
from asymptote.claims.relations import Relation
from asymptote.claims.results import Finding, Witness
from asymptote.claims.setting import Setting
from asymptote.errors import Refusal
from asymptote.integrals.integrator import Divergence
from asymptote.parameters.cases import explore
from asymptote.parameters.domain import Domain
from asymptote.series.steps import say
from asymptote.syntax.language import avg


def in_the_degree(facts: RegimeFacts, relation: Relation, k: Symbol) -> Finding:
    """≃ or ∼ between functions of one degree k alone: for every k, or else for large ones."""
    left, right = (
        exact.value_of(facts, side).xreplace({k: positive(k)}) for side in relation.sides
    )
    with suppress(Refusal):
        ratio = facts.quotient(left, right)
        if relation.operator == "~" and k.name not in map(str, ratio.free_symbols):
            return Finding("confirmed", method="symbolically", constant=ratio)
        if ratio == 1:
            return Finding("confirmed", method="symbolically")
    return in_limit(to_infinity(k).limit(facts), relation)


def divergent_in(facts: RegimeFacts, relation: Relation) -> list[Expr]:
    """The moments of a relation that are infinite in this regime."""
    moving = {*facts.setting.on_solution, *facts.setting.free_variables}
    moments = [mean for mean in relation.sides.atoms(avg) if not mean.free_symbols & moving]
    found = []
    for moment in sorted(moments, key=default_sort_key):
        with suppress(Refusal):
            if exact.value_of(facts, moment).is_infinite:
                found.append(moment)
    return found


def if_moments_exist(
    setting: Setting, start: Domain, relation: Relation, identity: Finding
) -> Finding:
    """An identity of small networks says nothing where one of its own moments diverges."""
    own = sp.Tuple(*setting.model.self_consistency.values()).atoms(avg)
    moments = [x for x in relation.sides.atoms(avg) - own if not x.has(*setting.on_solution)]
    if not moments or setting.model.degrees is None:
        return identity
    cases = explore(start, lambda d: divergent_in(RegimeFacts(setting.charted, d), relation))
    found = [x.outcome for x in cases if isinstance(x.outcome, list) and x.outcome]
    if len(found) == len(cases):
        return Finding("undecided", say("It holds formally, but {} diverges here.", found[0][0]))
    presumed = say((" " if identity.says else "") + "It needs its moments to be finite.")
    return replace(identity, says=identity.says + presumed) if found else identity


def _is_spoilt(facts: RegimeFacts, side: Expr) -> bool:
    """⟨k⟩/⟨k²⟩ is a way to write zero, and λ − ⟨k⟩/⟨k²⟩ has a value."""
    moving = facts.setting.on_solution
    moments = {mean: sp.Dummy(positive=True) for mean in side.atoms(avg) if mean.has(*moving)}
    try:
        value = facts.constants(side.xreplace(moments))
    except Divergence:
        return True
    return bool(value.is_infinite or value == 0 and side.has(facts.model.control, *moving))


def with_divergent_moment(facts: RegimeFacts, relation: Relation) -> Finding | None:
    """The error of a formula for a finite quantity that holds an infinite moment."""
    left, right = relation.sides
    is_equation = relation.operator in ("=", "≃", "~")
    if not is_equation or relation.sides.has(S.Infinity, sp.Integral, sp.Sum):
        return None
    if not left.has(*facts.setting.on_solution) or not (moments := divergent_in(facts, relation)):
        return None
    if not any(side.has(*moments) and _is_spoilt(facts, side) for side in (left, right)):
        return None
    witness = Witness(Probe(facts).where(moments[:1], False), say("its tail is not integrable."))
    says = say("{} diverges here, so the formula has no meaning.", moments[0])
    return Finding("refuted", says, witness=witness)
