"""Whether a law converges to the numbers, and at the rate that its first omitted term predicts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp
from flint import arb, ctx

from asymptote.critical.results import Correction, Law
from asymptote.numeric.balls import log2, sign, to_float
from asymptote.verification.descent import DELTA, LN2, BranchSample, Descent
from asymptote.verification.results import Check, Verdict

LN10 = math.log(10)
TOO_SLOW = "it is approached too slowly for the depth that can be reached"
CORRECTION_DIGITS = 4  # to which the coefficient of each correction is confirmed


class Sizes:
    """ln |corrections of one rank| as a function of ell = ln(1/δ)."""

    def __init__(self, descent: Descent, corrections: Sequence[Correction]) -> None:
        self.parts = [
            (
                log2(descent.number(c.coefficient, 30)) * LN2,
                *(
                    float(descent.number(e, 60))
                    for e in (c.exponent, c.log_exponent, c.loglog_exponent)
                ),
            )
            for c in corrections
        ]

    def __call__(self, ell: float) -> float:
        log = math.log(max(ell, 3))
        sizes = [c - e * ell + j * log + n * math.log(log) for c, e, j, n in self.parts]
        return max(sizes, default=-math.inf) + math.log(max(len(sizes), 1))

    @property
    def rate(self) -> float | None:
        return min((part[1] for part in self.parts), default=0) or None


@dataclass(frozen=True)
class Subject:
    """A law cut after a rank. `omitted` is None where the next term is not known."""

    name: str
    law: Law
    rank: int
    kept: Sizes | None  # the last correction kept
    omitted: Sizes | None
    suspect: bool = False  # its form differs from the one derived afresh at this point

    def last(self, ell: float) -> float:
        return self.kept(ell) if self.kept else 0.0

    def is_out_of_reach(self, ell: float) -> bool:
        """Whether the first term left out is not yet small, even this near the threshold."""
        return self.omitted is not None and self.omitted(ell) - self.last(ell) > -3 * LN10

    def is_short_of(self, digits: int, ell: float) -> bool:
        return self.omitted is None or self.omitted(ell) > -digits * LN10

    def ell_for(self, digits: float, most: float) -> float:
        """How near the threshold the last term kept is tested to so many digits."""
        ell = 6.0
        while self.omitted and ell < most and self.omitted(ell) - self.last(ell) > -digits * LN10:
            ell *= 1.05
        return min(ell, most)


def error_of(descent: Descent, name: str, law: Law, rank: int, sample: BranchSample) -> arb:
    """numbers / law − 1."""
    bits = max(int(sample.bits), 16) + 8
    stated = descent.number(law.at(DELTA, rank), bits, sample.distance)
    with ctx.workprec(bits + 40):
        if not sign(stated):
            return arb(sign(sample.values[name]))
        return (sample.values[name] / stated - 1).mid()


def _stays_apart(descent: Descent, subject: Subject, samples: Sequence[BranchSample]) -> bool:
    """Whether numbers/law comes no nearer to 1, at a depth below all the model's own numbers."""
    if subject.rank or -log2(samples[0].distance) < 60 + 2 * descent.equation.hidden_bits:
        return False
    laws = [descent.number(subject.law.at(DELTA, 0), 30, sample.distance) for sample in samples]
    before, now = (
        abs(log2(r.values[subject.name] / x)) for r, x in zip(samples, laws, strict=True)
    )
    return now > 0.1 and now > 0.9999 * before


def judge(
    descent: Descent, subject: Subject, samples: Sequence[BranchSample], digits: int, final: bool
) -> Check | None:
    """The verdict from the last two samples; None if a deeper one is needed and can be had."""
    ells = [-log2(r.distance) * LN2 for r in samples[-2:]]
    noise = -samples[-1].bits * LN2
    errors = [
        max(log2(error_of(descent, subject.name, subject.law, subject.rank, r)) * LN2, noise)
        for r in samples[-2:]
    ]
    before, now = (error - subject.last(ell) for error, ell in zip(errors, ells, strict=True))
    predicted = subject.omitted(ells[1]) if subject.omitted else None
    excess = None if predicted is None else errors[1] - max(predicted, noise)
    enough = errors[1] < -digits * LN10 if not subject.rank else now < -CORRECTION_DIGITS * LN10
    stuck = now > before - 0.5 and errors[1] > noise + 5
    verdict: Verdict
    if enough and (not stuck if excess is None else excess < 1.5):
        verdict, note = "pass", ""
    elif stuck and (
        subject.suspect
        or (abs(now - before) < 1e-3 and now < -2 if excess is None else excess > 4.6)
        or (excess is None and _stays_apart(descent, subject, samples[-2:]))
    ):
        off = error_of(descent, subject.name, subject.law, subject.rank, samples[-1])
        verdict, note = "fail", f"numbers/law − 1 stays at {off.str(2, radius=False)}"
    elif not final:
        return None
    elif excess is not None and excess > 9 and predicted is not None and predicted < -9:
        verdict, note = "fail", "the error falls more slowly than the next term predicts"
    else:
        verdict, note = "inconclusive", TOO_SLOW
    measurable = (
        errors[1] > noise + 3 and ells[1] > ells[0] and subject.omitted and subject.omitted.rate
    )
    return Check(
        subject.name,
        verdict,
        round(max(-errors[1] / LN10, 0), 1) + 0.0,
        note,
        subject.rank + 1,
        depth_of(samples[-1]),
        round((errors[0] - errors[1]) / (ells[1] - ells[0]), 3) if measurable else None,
        subject.omitted.rate if subject.omitted else None,
    )


def depth_of(sample: BranchSample) -> sp.Float:
    return to_float(arb(-sample.depth).exp(), 3)
