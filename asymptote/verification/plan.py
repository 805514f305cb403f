"""Holds every law of every regime against the numbers: inside it, near its edges, and far out."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import sympy as sp
from sympy import Expr

from asymptote.critical.results import Derivation, Regime, Working
from asymptote.functions import branch_points, switches
from asymptote.model.model import Model
from asymptote.parameters.domain import Domain
from asymptote.syntax.functions import avg
from asymptote.verification.points import Point, Space, distinct, facts_of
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
    return Examiner(model, regime, point, digits).trial(thorough=first)


def _attack(model: Model, regime: Regime, point: Point, digits: int) -> Trial | None:
    """A failure far out in the regime. A full trial is held only if a glance raises a doubt."""
    if model.network is None and Examiner(model, regime, point, digits).looks_right():
        return None
    trial = _trial(model, regime, point, min(digits, 4), False)
    return trial if trial.verdict == "fail" else None


def _formulas(model: Model) -> list[Expr]:
    found = [*model.self_consistency.values(), *model.rates.values(), *model.observables.values()]
    degrees = model.degrees
    return [*found, degrees.weight, degrees.low, degrees.high] if degrees else found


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
    formulas = _formulas(model)
    raised = [power.exp for f in formulas for power in f.atoms(sp.Pow)]
    raised += [law.exponent for law in regime.laws.values()]
    kinks = [s for f in formulas for s in (*switches(f), *branch_points(f))]
    remote = space.remote(
        own & set().union(*(e.free_symbols for e in raised)),
        [s for s in dict.fromkeys(kinks) if s.free_symbols and s.free_symbols <= own],
    )
    usual = distinct([inside, *near])
    return usual, [point for point in remote if point not in usual]


def verify_all(derivations: Sequence[Derivation], digits: int = 10) -> list[Verification]:
    plan, jobs = [], list[Callable[[], Trial | None]]()
    for derivation in derivations:
        for regime in derivation.regimes:
            # The numbers must not see the working, which pickling would also write out.
            given = derivation.model, replace(regime, working=Working(), domain=Domain())
            usual, remote = _points(*given)
            jobs += [partial(_trial, *given, p, digits, i == 0) for i, p in enumerate(usual)]
            jobs += [partial(_attack, *given, point, digits) for point in remote]
            plan += [(derivation, regime)] * (len(usual) + len(remote))
    done = list(zip(plan, run_all("Verifying", jobs), strict=True))
    return [
        Verification(
            derivation,
            digits,
            tuple(
                replace(t, conditions=r.conditions) for (d, r), t in done if t and d is derivation
            ),
        )
        for derivation in derivations
    ]
