"""The solutions that a claim may mean, besides the stable and positive one."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from asymptote.claims.comparison.asymptotic import holds_in
from asymptote.claims.comparison.orders import Limit
from asymptote.claims.kinds.identities import holds_on
from asymptote.claims.regime_facts import Missing, RegimeFacts
from asymptote.claims.relations import Relation
from asymptote.claims.results import Finding
from asymptote.claims.sites import FOLD, Site
from asymptote.errors import Refusal
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.published import internal


def _mirrored(fold: Site) -> Site:
    """The unstable branch leaves the fold by the same law, the other way."""
    laws = {
        name: replace(law, departure=replace(law.departure, amplitude=-law.departure.amplitude))
        for name, law in fold.laws.items()
        if law.departure and law.departure.exponent == sp.S.Half
    }
    return replace(fold, laws={**fold.laws, **laws})


def _at_the_fold(facts: RegimeFacts, fold: Site, relation: Relation) -> str | None:
    if not relation.is_exact:
        is_right = holds_in(Limit(facts.at(_mirrored(fold))), relation)
        return "it holds on the unstable branch, but not on the stable one" if is_right else None
    with suppress(Refusal):
        if Limit(facts).vanishes(relation.left.expr - relation.right.expr):
            return "it holds at the fold alone, and may be its condition, or the unstable branch"
    return None


def _at_the_jump(facts: RegimeFacts, relation: Relation) -> str | None:
    setting, control = facts.setting, facts.model.control
    if not relation.symbols & setting.on_solution:
        is_size = relation.symbols & set(setting.critical_values)
        return "it may be the jump where the trivial solution loses stability" if is_size else None
    for gap in relation.sides.atoms(sp.Add):
        slope = gap.diff(control).xreplace({setting.threshold: sp.S.One})
        is_distance = setting.near_threshold <= gap.free_symbols and slope.is_number
        if is_distance and facts.domain.signs(internal(slope) * facts.side) == {-1}:
            return "it may be the unstable branch that leaves the trivial solution"
    return None


def refuse_other_branches(facts: RegimeFacts, relation: Relation) -> None:
    setting, why = facts.setting, None
    if not relation.symbols & {*setting.on_solution, *setting.critical_values}:
        return
    with suppress(Missing):
        if facts.is_discontinuous:
            why = _at_the_jump(facts, relation)
        elif facts.site and facts.site.name == FOLD and relation.symbols & setting.on_solution:
            why = _at_the_fold(facts, facts.site, relation)
    if why:
        raise Refusal(why)


def refuse_the_mirror_image(facts: RegimeFacts, relation: Relation, finding: Finding) -> None:
    """Where the equation is odd, as that of a magnet is, −M is a solution too."""
    setting, model = facts.setting, facts.model
    is_of_sign = finding.verdict == "refuted" and finding.error == -1
    if not is_of_sign or relation.right.expr.has(*setting.quantities):
        return
    mirror = {x: -x for x in model.self_consistency}
    formulas = map(setting.stationary, (*model.self_consistency.values(), relation.left.expr))
    if model.field not in relation.symbols and all(
        holds_on("algebra", setting, facts.domain, substitute(f, mirror), -f) for f in formulas
    ):
        raise Refusal("it is the solution of the other sign, which is not derived")
