"""Derives every regime of a model."""

from dataclasses import replace
from functools import partial

import sympy as sp
from sympy import Expr, S, Symbol
from sympy.core.relational import Relational

from asymptote.critical.absence import explain_absence
from asymptote.critical.balance import Absent, Approach, balance
from asymptote.critical.laws import Laws
from asymptote.critical.problem import Problem
from asymptote.critical.regime_steps import hub_integrals, steps_of
from asymptote.critical.results import Derivation, Law, Regime, Working
from asymptote.errors import Refusal
from asymptote.model.model import Model
from asymptote.parameters.agreement import agree_in
from asymptote.parameters.cases import Case, Refused, explore, joined
from asymptote.parameters.conditions import Conditions
from asymptote.parameters.domain import Domain, Split
from asymptote.parameters.tidy import Tidier, published
from asymptote.series.steps import Prose, equals, say, unproved
from asymptote.syntax.functions import avg


def domains_of(model: Model) -> tuple[Domain, Domain]:
    """Where the model's file allows its parameters to be, and where the user's assumptions do."""
    added = model.assumptions.added_conditions
    stated = [c for c in model.conditions if c not in added]
    base = Domain.assuming(model.parameters, stated, model.integer_parameters)
    return base, base.with_conditions(added)


def _laws(problem: Problem, laws: Laws) -> tuple[dict[str, Law], dict[str, Law], dict[str, str]]:
    model = problem.model
    found = {problem.order.name: laws.of(problem.order)}
    unknown, by_degree = {}, {}
    for name, formula in model.observables.items():
        try:
            found[name.name] = laws.of(problem.formula(formula))
        except Refusal as refusal:
            unknown[name.name] = str(refusal)
    for name, formula in model.degree_quantities.items():
        try:
            by_degree[name.name] = laws.of(problem.formula(formula))
        except (Refusal, Split):  # nobody asked for it, so it may not cost a regime
            continue
    unknown |= {name: law.cut_short for name, law in found.items() if law.cut_short}
    return found, by_degree, unknown


def _moment_conditions(problem: Problem, regime: Regime) -> tuple[Relational, ...]:
    """With no distribution given, the result needs its moments to exist."""
    growth = problem.in_order(problem.growth)
    formulas = [*regime.formulas, *(published(term.coefficient) for term in growth.found)]
    moments = {moment for formula in formulas for moment in formula.atoms(avg)}
    return tuple(
        sp.Lt(m, S.Infinity, evaluate=False) for m in sorted(moments, key=sp.default_sort_key)
    )


def _regime(model: Model, domain: Domain, terms: int) -> Regime:
    if model.network is not None:
        from asymptote.critical.network_regime import network_regime  # SciPy loads slowly

        return network_regime(model, domain, terms)
    problem = Problem(model, domain, terms)
    outcome = balance(problem)
    if isinstance(outcome, Absent):
        trivial = "unstable" if outcome.trivial == "persistent" else outcome.trivial
        return Regime((), "none", notes=(explain_absence(problem, outcome),), trivial=trivial)
    onset = outcome.onset if isinstance(outcome, Approach) else outcome
    tidy = Tidier(domain)
    threshold = tidy(onset.value)
    again = "The trivial solution changes its stability again at {}."
    notes: list[Prose] = [say(again, equals(model.control, tidy(x))) for x in onset.others]
    laws = Laws(problem, outcome) if isinstance(outcome, Approach) else None
    found, by_degree, unknown = _laws(problem, laws) if laws else ({}, {}, {})
    abbreviations: dict[Symbol, Expr] = {}
    if laws:
        abbreviations[laws.threshold_name] = threshold
        abbreviations[laws.amplitude_name] = found[problem.order.name].amplitude
    regime = Regime(
        conditions=(),
        transition="continuous" if laws else "discontinuous",
        side="above" if onset.side > 0 else "below",
        threshold=threshold,
        laws=found,
        degree_laws=by_degree,
        unknown=unknown,
        tricritical=onset.tricritical and laws is not None,
        notes=tuple(notes),
        abbreviations=abbreviations,
        working=Working(
            partial(steps_of, problem, onset, laws, found), partial(hub_integrals, problem)
        ),
    )
    if model.degrees is None:
        return replace(regime, conditions=_moment_conditions(problem, regime))
    return regime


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
            [part for note in r.notes for part in note if isinstance(part, str)],
        )

    return outline(a) == outline(b) and agree_in(second.parts, a.formulas, b.formulas)


def derive_model(model: Model, terms: int = 1) -> Derivation:
    base, start = domains_of(model)
    cases = joined(start, explore(start, lambda domain: _regime(model, domain, terms)), _agree)
    conditions = Conditions(base, [case.domain for case in cases])
    regimes, refused = [], []
    for case in cases:
        outcome, domain = case.outcome, case.domain
        if isinstance(outcome, Refusal):
            refused.append(Refused(conditions.of(domain), str(outcome), domain))
            continue
        tidy = Tidier(domain)
        where = conditions.of(case.parts[0]) if len(case.parts) > 1 else ()
        regimes.append(
            replace(
                outcome,
                conditions=conditions.of(domain) + outcome.conditions,
                eliminated={p: tidy(value) for p, value in domain.solved.items()},
                domain=domain,
                unproved=unproved(*case.parts),
                working=replace(outcome.working, holds_where=where),
            )
        )
    return Derivation(model, terms, tuple(regimes), tuple(refused))
