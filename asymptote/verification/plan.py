"""Holds every law of every regime against the numbers: inside it, near its edges, and far out."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from asymptote.critical.results import Derivation, Regime, Working
from asymptote.errors import InputError
from asymptote.functions import branch_points, switches
from asymptote.model.degrees import with_degrees
from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure
from asymptote.numeric.evaluator import evaluate
from asymptote.parameters.domain import Domain
from asymptote.syntax.language import avg
from asymptote.verification.local import branches
from asymptote.verification.points import Point, Space, distinct, facts_of
from asymptote.verification.response_measures import at_threshold
from asymptote.verification.results import Check, Trial, Verification
from asymptote.verification.trial import Examiner
from asymptote.work import run_all


def _trial(model: Model, regime: Regime, point: Point | None, digits: int, first: bool) -> Trial:
    if point is None:
        check = Check("transition", "inconclusive", note="no point of the regime was found")
        return Trial((), {}, (check,))
    if model.network is not None:
        from asymptote.verification.network_trial import NetworkExaminer  # SciPy loads slowly

        return NetworkExaminer(model, regime, point, digits).trial()
    try:
        return Examiner(model, regime, point, digits).trial(thorough=first)
    except NumericalFailure as failure:
        return Trial((), point, (Check("transition", "inconclusive", note=str(failure)),))


def _at_fold(model: Model, fold: Regime, points: Sequence[Point], digits: int) -> list[Trial]:
    """At the first point where it exists: with free parameters it may leave the control's range."""
    for point in points:
        with suppress(NumericalFailure):
            evaluate(with_degrees(fold.threshold, model.with_sample_degrees().degrees), 3, point)
            return [_trial(model, fold, point, digits, False)]
    return [_trial(model, fold, None, digits, False)]


def _attack(model: Model, regime: Regime, point: Point, digits: int) -> Trial | None:
    """A failure far out in the regime. A full trial is held only if a glance raises a doubt."""
    try:
        with suppress(NumericalFailure):
            if model.network is None and Examiner(model, regime, point, digits).looks_right():
                return None
    except InputError:  # its numbers are beyond the limits on size
        return None
    trial = _trial(model, regime, point, min(digits, 4), False)
    return trial if trial.verdict == "fail" else None


def _points(model: Model, regime: Regime) -> tuple[Sequence[Point | None], list[Point]]:
    """The points of the trials, the first of them inside the regime; and the remote ones."""
    own = set(model.parameters)
    conditions = [c for c in (*model.conditions, *regime.conditions) if c.free_symbols <= own]
    space = Space(model.parameters, facts_of(conditions), model.integer_parameters)
    inside = space.point()
    if inside is None:
        return (None,), []
    edges = facts_of(c for c in regime.conditions if c.rel_op != "==" and not c.has(avg))
    near = [space.near_edge(form, inside, i) for i, (form, _) in enumerate(edges, 1)]
    formulas = [*model.formulas, *model.observables.values()]
    raised = [power.exp for f in formulas for power in f.atoms(sp.Pow)]
    raised += [law.exponent for law in regime.laws.values()]
    kinks = [s for f in formulas for s in (*switches(f), *branch_points(f))]
    remote = space.remote(
        own & set().union(*(e.free_symbols for e in raised)),
        [s for s in dict.fromkeys(kinks) if s.free_symbols and s.free_symbols <= own],
    )
    usual = distinct([inside, *near])
    return usual, [point for point in remote if point not in usual]


def _bare(regime: Regime) -> Regime:
    """Without the working, which the numbers must not see and which pickling would write out."""
    others: dict[str, Any] = {"other_thresholds": (), "cases": (), "generic_case": None}
    return replace(regime, working=Working(), domain=Domain(), **others)


def _trials(
    model: Model, regime: Regime, point: Point | None, remote: list[Point], digits: int, first: bool
) -> list[Trial]:
    failures = (_attack(model, regime, far, digits) for far in remote)
    return [_trial(model, regime, point, digits, first), *filter(None, failures)]


def _at_threshold(
    kind: str, model: Model, laws: Regime, point: Point | None, digits: int
) -> list[Trial]:
    trial = _trial(model, laws, point, digits, False)
    checks = (replace(check, quantity=f"{kind} of {check.quantity}") for check in trial.checks)
    return [replace(trial, checks=tuple(checks))]


def _jobs(model: Model, regime: Regime, digits: int) -> Iterator[Callable[[], list[Trial]]]:
    usual, remote = _points(model, regime)
    for branch in map(_bare, branches(regime)):
        if branch.is_fold:
            points = [point for point in (*usual, *remote) if point is not None]
            yield partial(_at_fold, model, branch, points, digits)
            continue
        for i, point in enumerate(usual):
            share = remote[len(usual) - 1 - i :: len(usual)]
            yield partial(_trials, model, branch, point, share, digits, i == 0)
        for own in at_threshold(model, branch):
            yield partial(_at_threshold, *own, usual[0], digits)
    for case in regime.cases:
        if case.threshold is not None:
            yield partial(
                _trials, model, _bare(case), _points(model, case)[0][0], [], digits, False
            )


def verify_all(derivations: Sequence[Derivation], digits: int = 10) -> list[Verification]:
    plan = [
        (d, r, job) for d in derivations for r in d.regimes for job in _jobs(d.model, r, digits)
    ]
    done = run_all("Verifying", [job for _, _, job in plan])
    trials = [
        (derivation, replace(trial, conditions=regime.conditions))
        for (derivation, regime, _), found in zip(plan, done, strict=True)
        for trial in found
    ]
    return [Verification(d, digits, tuple(t for own, t in trials if own is d)) for d in derivations]
