"""Holds every law of every regime against the numbers."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from asymptote.critical.results import Derivation, Regime, Working
from asymptote.evidence.points import points_of
from asymptote.evidence.results import Check, Trial, Verification
from asymptote.evidence.trial import Examiner
from asymptote.expansion.region import Region
from asymptote.expansion.samples import Point
from asymptote.model.model import Model
from asymptote.work import run_all


def _trial(model: Model, regime: Regime, point: Point | None, digits: int, first: bool) -> Trial:
    if point is None:
        check = Check("transition", "inconclusive", note="no point of the regime was found")
        return Trial((), {}, (check,))
    if model.network is not None:
        from asymptote.evidence.networks import NetworkExaminer  # SciPy loads slowly

        return NetworkExaminer(model, regime, point, digits).trial()
    return Examiner(model, regime, point, digits).trial(thorough=first)


def _bare(regime: Regime) -> Regime:
    """Without the working, which the numbers must not see and which pickling would write out."""
    return replace(regime, working=Working(), region=Region())


def _points(regime: Regime) -> Sequence[Point | None]:
    points = points_of(regime.region, regime.conditions)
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
