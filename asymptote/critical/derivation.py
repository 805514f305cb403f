"""Derives every regime of a model."""

from dataclasses import replace

from sympy import Expr

from asymptote.critical.regimes import regime_in
from asymptote.critical.results import Derivation, Regime
from asymptote.errors import Refusal
from asymptote.model.model import Model
from asymptote.parameters.agreement import agree_in
from asymptote.parameters.cases import Case, Refused, explore, joined
from asymptote.parameters.conditions import Conditions
from asymptote.parameters.domain import Domain
from asymptote.parameters.tidy import Tidier
from asymptote.series.steps import unproved
from asymptote.syntax.implicit import Implicit


def domains_of(model: Model) -> tuple[Domain, Domain]:
    """Where the model's file allows its parameters to be, and where the user's assumptions do."""
    added = model.assumptions.added_conditions
    stated = [c for c in model.conditions if c not in added]
    base = Domain.assuming(model.parameters, stated, model.integer_parameters)
    return base, base.with_conditions(added)


def _defining(regime: Regime) -> list[Expr]:
    """Its formulas; but a fold with no closed form, whose laws follow, by its equation."""
    implicit = [fold for fold in regime.folds if fold.numbers]
    closed = replace(regime, folds=tuple(fold for fold in regime.folds if not fold.numbers))
    return [*closed.formulas, *(fold.control.args[0] for fold in implicit)]


def _agree(first: Case[Regime], second: Case[Regime]) -> bool:
    a, b = first.outcome, second.outcome
    if isinstance(a, Refusal) or isinstance(b, Refusal):
        return str(a) == str(b)

    def outline(r: Regime) -> tuple[object, ...]:
        return (
            r.transition,
            r.side,
            list(r.laws),
            list(r.degree_laws),
            list(r.unknown),
            {name: list(laws) for name, laws in r.responses.items()},
            [(fold.side, list(fold.laws)) for fold in r.folds],
            [outline(other) for other in r.other_thresholds],
            [part for note in r.notes for part in note if isinstance(part, str)],
        )

    return outline(a) == outline(b) and agree_in(second.parts, *map(_defining, (a, b)))


def derive_model(model: Model, terms: int = 1, with_folds: bool = True) -> Derivation:
    """Without `with_folds`, none is sought beyond a continuous transition."""
    base, start = domains_of(model)
    cases = joined(
        start, explore(start, lambda domain: regime_in(model, domain, terms, with_folds)), _agree
    )
    conditions = Conditions(base, [case.domain for case in cases])
    regimes, refused = [], []
    for case in cases:
        outcome, domain = case.outcome, case.domain
        if isinstance(outcome, Refusal):
            refused.append(Refused(conditions.of(domain), str(outcome), domain))
            continue
        tidy = Tidier(domain)
        where = conditions.of(case.parts[0]) if len(case.parts) > 1 else ()
        names = {x: name for name, x in outcome.abbreviations.items() if isinstance(x, Implicit)}
        regimes.append(
            replace(
                outcome,
                conditions=conditions.of(domain) + outcome.conditions,
                eliminated={p: tidy(value) for p, value in domain.solved.items()},
                domain=domain,
                model=model,
                other_thresholds=tuple(replace(x, model=model) for x in outcome.other_thresholds),
                unproved=unproved(case.parts, names),
                working=replace(outcome.working, holds_where=where),
            )
        )
    return Derivation(model, terms, tuple(regimes), tuple(refused))
