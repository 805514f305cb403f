"""Judges a drawn model: by `verify`, and by holding its regimes against `solve`.

The points are drawn here, over many scales, with no regard for the regimes. A law that has not
taken hold is followed ever closer to the threshold. It is wrong only if its error does not shrink.
"""

import math
import random
import signal
import time
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise

import mpmath as mp
import sympy as sp
from model_grammar import PARAMETERS, draw

import asymptote
from asymptote.critical.results import Regime
from asymptote.errors import AsymptoteError
from asymptote.numeric.balls import to_mpf
from asymptote.numeric.evaluator import evaluate
from asymptote.parameters.assumptions import substitute
from asymptote.syntax.language import avg

KINDS = ["verified", "refused", "inconclusive", "out of time", "crashed", "wrong"]
DIGITS = 4
POINTS = 12  # each must lie in one regime; the first in each regime is solved at
AGREEMENT = 0.005  # in the logarithm of a quantity


class Wrong(Exception):
    pass


class Unsettled(Exception):
    pass


class OutOfTime(BaseException):
    """No handler of the engine may catch it."""


@dataclass(frozen=True)
class Outcome:
    seed: int
    kind: str
    reason: str
    seconds: float


def agrees(law, errors):
    """Beside a logarithm the error is about ln L/L, where L = ln(1/δ) doubles at each step."""
    if law.log_exponent != 0 and len(errors) > 1:
        return errors[-1] < min(0.8 * errors[-2], 0.1) or errors[-1] < AGREEMENT
    return errors[-1] < AGREEMENT


class Specimen:
    """One regime at one point of its parameters."""

    def __init__(self, draft, regime, point):
        self.model, self.regime, self.point = draft.model, regime, point
        self.small = draft.small
        sizes = sum(abs(math.log10(abs(x))) for x in point.values() if x)
        depth = 12 + round(2 * sizes) + draft.hidden
        self.depths = [depth, 2 * depth, 4 * depth]

    def number(self, formula, digits=15):
        exact = substitute(sp.S(formula), {sp.Symbol(n): x for n, x in self.point.items()})
        with mp.workdps(digits + 5):
            return to_mpf(evaluate(exact, digits))

    def solutions(self, control):
        found = asymptote.solve(self.model, set=self.point | {"r": control}, digits=6)
        if found.points[0].failure:
            raise Unsettled(found.points[0].failure)
        return [s for s in found.points[0].solutions if s[self.small] > 0]

    def least_beside_threshold(self, distance):
        """The least solution at a signed distance, which is relative unless the threshold is 0."""
        digits = 15 + distance.q.bit_length() // 3
        if self.regime.threshold is sp.oo:
            delta, control = distance, -1 / distance
        else:
            threshold = self.number(self.regime.threshold, digits)
            threshold = sp.Integer(threshold.man) * sp.Integer(2) ** threshold.exp
            delta = distance * (threshold or 1)
            control = threshold + delta
        return abs(delta), min(self.solutions(control), key=lambda s: s[self.small], default=None)

    def distance(self, law, depth):
        """A distance at which the order parameter has fallen by about so many digits."""
        if law.barrier == 0:
            steepness = max(self.number(law.exponent) / 3, 1)
            return sp.Rational(1, 10 ** math.ceil(depth / steepness))
        delta = (self.number(law.barrier) / (5 * depth)) ** (1 / self.number(law.barrier_exponent))
        scale = 1 if self.regime.threshold is sp.oo else self.number(self.regime.threshold) or 1
        return sp.Rational(float(delta / scale))

    def error(self, law, delta, found):
        if found == 0:
            return math.inf
        ratio = mp.mpf(found) / self.number(law.at(delta, 0))
        return float(abs(mp.log(ratio)))

    def continuous(self):
        laws = {n: law for n, law in self.regime.laws.items() if law.amplitude != 0}
        errors = {name: [] for name in laws}
        for depth in self.depths:
            distance = self.regime.direction * self.distance(laws[self.small], depth)
            delta, least = self.least_beside_threshold(distance)
            for name, law in laws.items():
                is_there = least is not None and least.stable
                errors[name].append(self.error(law, delta, least[name]) if is_there else math.inf)
            if all(agrees(laws[name], own) for name, own in errors.items()):
                return
        for name, own in errors.items():
            if own[-1] > AGREEMENT and all(b >= 0.99 * a for a, b in pairwise(own)):
                raise Wrong(f"the error in ln {name} does not shrink: {own}")
        raise Unsettled(f"the laws have not taken hold: {errors}")

    def discontinuous(self):
        """An unstable branch meets the trivial solution, from the side where that is stable."""
        before = None
        if self.regime.threshold is None:
            return
        for depth in self.depths:
            distance = sp.Rational(-self.regime.direction, 10**depth)
            _, least = self.least_beside_threshold(distance)
            now = None if least is None or least.stable else least[self.small]
            if before and now and now < before * 0.9:
                return
            before = now
        raise Wrong("no unstable branch ends at the threshold")

    def folds(self):
        """Two solutions appear on the side that is stated, and the stable one follows its law."""
        for fold in self.regime.folds:
            place, law = self.number(fold.control, 25), fold.laws[self.small]
            delta, threshold = sp.Rational(1, 10**8), self.regime.threshold
            if threshold not in (None, sp.oo) and (gap := abs(self.number(threshold) / place - 1)):
                delta = min(delta, sp.Rational(float(gap)) / 1000)  # it must not pass the threshold
            place, side = sp.Rational(mp.nstr(place, 22)), 1 if fold.side == "above" else -1
            full, bare = (self.solutions(place * (1 + s * delta)) for s in (side, -side))
            if len(full) != len(bare) + 2:
                raise Wrong(f"{len(bare)} solutions become {len(full)} at the fold")
            limit, step = self.number(law.amplitude), self.number(law.departure.at(place * delta))
            if not any(abs((s[self.small] - limit) / step - 1) < 0.1 for s in full if s.stable):
                raise Wrong("no stable solution follows the law at the fold")

    def none(self):
        expected = {"stable": 0, "unstable": 1}.get(self.regime.trivial)
        for control in ("3/10^7", "2/7", "11/3", "10^6") if expected is not None else ():
            if (count := len(self.solutions(control))) > expected:
                raise Wrong(f"there are {count} solutions at r = {control}")

    def check(self):
        """By the method that is named after the kind of transition."""
        try:
            getattr(self, self.regime.transition)()
            if self.depths[0] == 12:  # six digits show a fold only among numbers of order one
                self.folds()
        except AsymptoteError as failure:
            raise Unsettled(f"{failure}, at {self.point}") from None
        except (Wrong, Unsettled) as finding:
            raise type(finding)(f"{finding}, at {self.point}") from None


def specimens(draft, derivation, dice):
    """One for each regime that a point falls in. General moments give nothing to solve."""
    parts = [*derivation.regimes, *(Regime(r.conditions, "none") for r in derivation.refused)]
    if draft.degrees is None and any(f.has(avg) for f in draft.model.self_consistency.values()):
        return []
    found = {}
    for _ in range(POINTS):
        point = {name: sp.Rational(dice.choice(PARAMETERS[name][1])) for name in draft.parameters}
        covering = [i for i, part in enumerate(parts) if part.holds_at(point)]
        if len(covering) != 1:
            raise Wrong(f"{len(covering)} regimes or refusals cover {point}")
        found.setdefault(covering[0], point)
    return [Specimen(draft, parts[i], p) for i, p in found.items() if i < len(derivation.regimes)]


def judge(draft, derivation, dice):
    """The kind of outcome, and the reason for it."""
    doubts = []
    try:
        for specimen in specimens(draft, derivation, dice):
            try:
                specimen.check()
            except Unsettled as doubt:
                doubts.append(f"solve: {doubt}")
    except Wrong as fault:
        return "wrong", f"solve: {fault}"
    for trial in asymptote.verify(derivation, digits=DIGITS).trials:
        for check in (c for c in trial.checks if c.verdict != "pass"):
            doubts.append(f"verify: {check.quantity}: {check.note}, at {trial.point}")
            if check.verdict == "fail":
                return "wrong", doubts[-1]
    if not derivation.complete:
        reasons = [part.reason for part in derivation.refused]
        reasons += [why for regime in derivation.regimes for why in regime.unknown.values()]
        return "refused", reasons[0]
    return ("inconclusive", doubts[0]) if doubts else ("verified", "")


@contextmanager
def time_limit(seconds):
    """In processor time, so that the counts do not depend on the machine's load."""

    def stop(*_):
        raise OutOfTime

    previous = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds, 1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)


def outcome(seed, seconds=10):
    draft, start = draw(seed), time.process_time()
    try:
        with time_limit(seconds):
            derivation = asymptote.derive(draft.model)
            derivation._repr_markdown_()  # which derives the moments
            kind, reason = judge(draft, derivation, random.Random(seed))
    except OutOfTime:
        kind, reason = "out of time", ""
    except Exception as error:
        kind, reason = "crashed", repr(error)
    return Outcome(seed, kind, reason, time.process_time() - start)
