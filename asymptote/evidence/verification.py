"""Holds every law of every regime against the numbers."""

from collections.abc import Callable
from functools import partial

from asymptote.critical.results import Derivation
from asymptote.evidence.points import points_of
from asymptote.evidence.results import Check, Trial, Verification
from asymptote.evidence.trial import Examiner
from asymptote.expansion.samples import Point
from asymptote.work import Runner, in_turn


def _trial(derivation: Derivation, index: int, point: Point, digits: int, thorough: bool) -> Trial:
    return Examiner(derivation.model, derivation.regimes[index], point, digits).trial(thorough)


def verify_derivation(derivation: Derivation, digits: int = 10, run: Runner = in_turn) -> Verification:
    jobs: list[Callable[[], Trial]] = []
    for index, regime in enumerate(derivation.regimes):
        points = points_of(regime.region, regime.conditions)
        jobs += [partial(_trial, derivation, index, p, digits, p is points[0]) for p in points]
        if not points:
            check = Check("transition", "inconclusive", note="no point of the regime was found")
            jobs.append(partial(Trial, regime.conditions, {}, (check,)))
    return Verification(derivation, digits, tuple(run(jobs)))
