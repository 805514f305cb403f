"""The regimes that several derivations have in common."""

from collections.abc import Sequence

from sympy.core.relational import Relational

from asymptote.algebra.linear import is_linear
from asymptote.critical.derivation import regions_of
from asymptote.critical.results import Derivation, Regime
from asymptote.errors import Refusal
from asymptote.expansion.conditions import Conditions
from asymptote.expansion.region import RELATIONS, Region
from asymptote.expansion.tidy import internal
from asymptote.syntax.functions import avg

Common = tuple[tuple[Relational, ...], list[Regime | None]]


def _parts(derivation: Derivation) -> list[tuple[tuple[Relational, ...], Regime | None]]:
    refused = [(part.conditions, None) for part in derivation.refused]
    return [*((regime.conditions, regime) for regime in derivation.regimes), *refused]


def _within(region: Region, conditions: Sequence[Relational]) -> Region | None:
    """The part of the region where the conditions hold, if a point of it is found."""
    found: Region | None = region
    for c in sorted(conditions, key=lambda c: (not is_linear(c.lhs - c.rhs), c.rel_op == "==")):
        if found and not c.has(avg):
            found = found.narrow(internal(c.lhs - c.rhs), RELATIONS[c.rel_op])
    return found if found and any(True for _ in found.samples.points(1)) else None


def common_regimes(derivations: Sequence[Derivation]) -> list[Common]:
    """For each part of the parameters, every derivation's regime there; None if it has none."""
    if len(derivations) == 1:
        return [(conditions, [regime]) for conditions, regime in _parts(derivations[0])]
    models = [derivation.model for derivation in derivations]
    parameters = dict.fromkeys(p for model in models for p in model.parameters)
    added = [c for model in models for c in model.assumptions.added_conditions]
    stated = [c for model in models for c in model.conditions if c not in added]
    whole = [p for model in models for p in regions_of(model)[0].integers]
    base = Region.assuming(parameters, dict.fromkeys(stated), whole)
    parts: list[tuple[Region, list[Regime | None]]]
    parts = [(base.with_conditions(dict.fromkeys(added)), [])]
    for derivation in derivations:
        parts = [
            (shared, [*regimes, regime])
            for region, regimes in parts
            for conditions, regime in _parts(derivation)
            if (shared := _within(region, conditions))
        ]
    if not parts:
        raise Refusal("the models have no regime in common")
    shown, found = Conditions(base, [region for region, _ in parts]), []
    for region, regimes in parts:
        moments = dict.fromkeys(c for r in regimes if r for c in r.conditions if c.has(avg))
        found.append(((*shown.of(region), *moments), regimes))
    return found
