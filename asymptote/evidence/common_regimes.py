"""The regimes that several derivations have in common."""

from collections.abc import Sequence

from sympy.core.relational import Relational

from asymptote.critical.derivation import regions_of
from asymptote.critical.results import Derivation, Regime
from asymptote.errors import Refusal
from asymptote.expansion.cases import Case, explore, joined
from asymptote.expansion.conditions import Conditions
from asymptote.expansion.region import RELATIONS, Region
from asymptote.expansion.tidy import internal
from asymptote.model.assumptions import substitute
from asymptote.syntax.functions import avg

Common = tuple[tuple[Relational, ...], list[Regime | None]]


def _regime_in(derivation: Derivation, region: Region) -> Regime | None:
    def holds(condition: Relational) -> bool:
        form = substitute(internal(condition.lhs - condition.rhs), region.solved)
        allowed = RELATIONS[condition.rel_op]
        return region.signs(form) <= allowed or region.sign(form) in allowed

    return next(
        (r for r in derivation.regimes if all(c.has(avg) or holds(c) for c in r.conditions)), None
    )


def _same(first: Case[list[Regime | None]], second: Case[list[Regime | None]]) -> bool:
    a, b = first.outcome, second.outcome
    if isinstance(a, Refusal) or isinstance(b, Refusal):
        return False
    return all(x is y for x, y in zip(a, b, strict=True))


def common_regimes(derivations: Sequence[Derivation]) -> list[Common]:
    """For each part of the parameters, every derivation's regime there; None if it has none."""
    if len(derivations) == 1:
        found: list[Common] = [(r.conditions, [r]) for r in derivations[0].regimes]
        return found + [(part.conditions, [None]) for part in derivations[0].refused]
    models = [derivation.model for derivation in derivations]
    parameters = dict.fromkeys(p for model in models for p in model.parameters)
    added = [c for model in models for c in model.assumptions.added_conditions]
    stated = [c for model in models for c in model.conditions if c not in added]
    whole = [p for model in models for p in regions_of(model)[0].integers]
    base = Region.assuming(parameters, dict.fromkeys(stated), whole)
    start = base.with_conditions(dict.fromkeys(added))
    cases = joined(start, explore(start, lambda r: [_regime_in(d, r) for d in derivations]), _same)
    conditions, found = Conditions(base, [case.region for case in cases]), []
    for case in cases:
        regimes = [None] * len(models) if isinstance(case.outcome, Refusal) else case.outcome
        moments = dict.fromkeys(c for r in regimes if r for c in r.conditions if c.has(avg))
        found.append(((*conditions.of(case.region), *moments), list(regimes)))
    return found
