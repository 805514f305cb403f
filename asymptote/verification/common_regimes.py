"""The regimes that several derivations have in common."""

from collections.abc import Sequence

from sympy.core.relational import Relational

from asymptote.critical.derivation import domains_of
from asymptote.critical.results import Derivation, Regime
from asymptote.errors import Refusal
from asymptote.parameters.cases import Refused
from asymptote.parameters.conditions import Conditions
from asymptote.parameters.domain import Domain
from asymptote.syntax.language import avg

Common = tuple[tuple[Relational, ...], list[Regime | None]]


def _parts(derivation: Derivation) -> list[tuple[Regime | Refused, Regime | None]]:
    return [*((r, r) for r in derivation.regimes), *((part, None) for part in derivation.refused)]


def _within(domain: Domain, own: Domain) -> Domain | None:
    """What the two domains share, if a point of it is found."""
    found: Domain | None = domain
    for fact in own.history:
        found = found if not found or fact in found.history else found.narrow(*fact)
    return found if found and any(True for _ in found.samples.points(1)) else None


def common_regimes(derivations: Sequence[Derivation]) -> list[Common]:
    """For each part of the parameters, every derivation's regime there; None if it has none."""
    if len(derivations) == 1:
        return [(part.conditions, [regime]) for part, regime in _parts(derivations[0])]
    models = [derivation.model for derivation in derivations]
    parameters = dict.fromkeys(p for model in models for p in model.parameters)
    added = [c for model in models for c in model.assumptions.added_conditions]
    stated = [c for model in models for c in model.conditions if c not in added]
    whole = [p for model in models for p in domains_of(model)[0].integers]
    base = Domain.assuming(parameters, dict.fromkeys(stated), whole)
    parts: list[tuple[Domain, list[Regime | None]]]
    parts = [(base.with_conditions(dict.fromkeys(added)), [])]
    for derivation in derivations:
        parts = [
            (shared, [*regimes, regime])
            for domain, regimes in parts
            for part, regime in _parts(derivation)
            if (shared := _within(domain, part.domain))
        ]
    if not parts:
        raise Refusal("the models have no regime in common")
    shown, found = Conditions(base, [domain for domain, _ in parts]), []
    for domain, regimes in parts:
        moments = dict.fromkeys(c for r in regimes if r for c in r.conditions if c.has(avg))
        found.append(((*shown.of(domain), *moments), regimes))
    return found
