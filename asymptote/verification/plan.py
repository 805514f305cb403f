"""Holds every law of every regime against the numbers."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from asymptote.critical.results import Derivation, Regime, Working
from asymptote.model.model import Model
from asymptote.parameters.domain import Domain
from asymptote.parameters.samples import Point
from asymptote.verification.points import points_of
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


def _bare(regime: Regime) -> Regime:
    """Without the working, which the numbers must not see and which pickling would write out."""
    return replace(regime, working=Working(), domain=Domain())


def _points(regime: Regime) -> Sequence[Point | None]:
    points = points_of(regime.domain, regime.conditions)
    return points if points else (None,)


def verify_all(derivations: Sequence[Derivation], digits: int = 10) -> list[Verification]:
    plan = [
        (derivation, regime, point, index == 0)
        for derivation in derivations
        for regime in derivation.regimes
        for index, point in enumerate(_points(regime))
    ]
    jobs = [
        partial(_trial, d.model, _bare(regime), point, digits, first)
        for d, regime, point, first in plan
    ]
    done = list(zip(plan, run_all("Verifying", jobs), strict=True))
    return [
        Verification(
            derivation,
            digits,
            tuple(
                replace(t, conditions=r.conditions) for (d, r, _, _), t in done if d is derivation
            ),
        )
        for derivation in derivations
    ]
