"""Derives every regime of a model."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from sympy import Expr

from asymptote.critical.closed_forms import generic_case
from asymptote.critical.moments import Moments
from asymptote.critical.regimes import regime_in
from asymptote.critical.results import Derivation, Regime
from asymptote.errors import Refusal
from asymptote.model.model import Model
from asymptote.parameters.agreement import agree_in
from asymptote.parameters.cases import Case, Refused, explore, joined
from asymptote.parameters.conditions import Conditions
from asymptote.parameters.domain import Domain, Split
from asymptote.parameters.tidy import Tidier
from asymptote.series.steps import unproved
from asymptote.syntax.implicit import Implicit


def domains_of(model: Model) -> tuple[Domain, Domain]:
    """Where the model's file allows its parameters to be, and where the user's assumptions do."""
    added = model.assumptions.added_conditions
    stated = [c for c in model.conditions if c not in added]
    base = Domain.assuming(model.parameters, stated, model.integer_parameters)
    return base, base.with_conditions(added)


def _outline(regime: Regime) -> tuple[object, ...]:
    return (
        regime.transition,
        regime.side,
        list(regime.laws),
        list(regime.degree_laws),
        list(regime.unknown),
        {name: list(laws) for name, laws in regime.responses.items()},
        [(fold.side, list(fold.laws)) for fold in regime.folds],
        [_outline(other) for other in regime.other_thresholds],
        [part for note in regime.notes for part in note if isinstance(part, str)],
    )


def _agree(first: Case[Regime], second: Case[Regime]) -> bool:
    a, b = first.outcome, second.outcome
    if isinstance(a, Refusal) or isinstance(b, Refusal):
        return str(a) == str(b)
    return _outline(a) == _outline(b) and agree_in(second.parts, a.defining, b.defining)


def _is_alike(a: Regime | Refusal, b: Regime | Refusal) -> bool:
    """Whether they may differ in their coefficients alone."""
    if isinstance(a, Refusal) or isinstance(b, Refusal) or _outline(a) != _outline(b):
        return False
    return all(law.growth == b.all_laws[name].growth for name, law in a.all_laws.items())


class _Deriver:
    def __init__(self, model: Model, terms: int, with_folds: bool) -> None:
        self.model, self.terms, self.with_folds = model, terms, with_folds
        self.base, self.start = domains_of(model)
        self.moments = Moments(model, self.start)
        self.removable: set[Expr] = set()

    def _regime_in(self, domain: Domain) -> Regime:
        try:
            return regime_in(self.model, domain, self.terms, self.with_folds)
        except Split as split:
            if split.is_removable:
                self.removable.add(split.form)
            raise

    def _only_closed_forms_differ(self, first: Case[Regime], second: Case[Regime]) -> bool:
        mine, theirs = (dict(case.parts[0].history) for case in (first, second))
        apart = {form for form in mine.keys() & theirs.keys() if mine[form] != theirs[form]}
        return apart <= self.removable and _is_alike(first.outcome, second.outcome)

    def _whole(self, group: Case[Regime]) -> Case[Regime] | None:
        """One derivation for all the parts, in which integrals stand for their closed forms."""
        domain = replace(group.domain, keeps_integrals=True, doubts={})
        with suppress(Refusal, Split):
            if _is_alike(regime := self._regime_in(domain), group.outcome):
                return Case(domain, regime, (domain,))
        return None

    def _finished(self, case: Case[Regime], conditions: Conditions) -> Regime:
        outcome, domain, model = case.outcome, case.domain, self.model
        assert isinstance(outcome, Regime)
        tidy = Tidier(domain)
        where = conditions.of(case.parts[0]) if len(case.parts) > 1 else ()
        names = {x: name for name, x in outcome.abbreviations.items() if isinstance(x, Implicit)}
        regime = replace(
            outcome,
            conditions=conditions.of(domain) + outcome.conditions,
            eliminated={p: tidy(value) for p, value in domain.solved.items()},
            domain=domain,
            model=model,
            other_thresholds=tuple(replace(x, model=model) for x in outcome.other_thresholds),
            unproved=unproved(case.parts, conditions, names),
        )
        in_moments = partial(self.moments.of, regime)
        working = replace(outcome.working, holds_where=where, in_moments=in_moments)
        return replace(regime, working=working)

    def derivation(self) -> Derivation:
        cases = joined(self.start, explore(self.start, self._regime_in), _agree)
        conditions = Conditions(self.base, [case.domain for case in cases])
        groups = cases
        if self.removable:
            groups = joined(self.start, cases, self._only_closed_forms_differ)
        regimes, refused = [], []
        for group in groups:
            if isinstance(group.outcome, Refusal):
                refused.append(
                    Refused(conditions.of(group.domain), str(group.outcome), group.domain)
                )
                continue
            own = [
                self._finished(case, conditions) for case in cases if case.parts[0] in group.parts
            ]
            if len(own) > 1 and (whole := self._whole(group)):
                regime = self._finished(whole, conditions)
                own = [replace(regime, cases=tuple(own), generic_case=generic_case(regime, own))]
            regimes += own
        return Derivation(self.model, self.terms, tuple(regimes), tuple(refused))


def derive_model(model: Model, terms: int = 1, with_folds: bool = True) -> Derivation:
    """Without `with_folds`, none is sought beyond a continuous transition."""
    return _Deriver(model, terms, with_folds).derivation()
