"""Everything that is checked at one point of one regime."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import sympy as sp
from flint import arb
from sympy import Expr, Symbol

from asymptote.critical.derivation import derive_model
from asymptote.critical.results import Law, Regime
from asymptote.errors import AsymptoteError
from asymptote.evidence.convergence import LN10, Sizes, Subject, depth_of, judge
from asymptote.evidence.extrapolation import Extrapolation
from asymptote.evidence.ladder import LN2, Ladder, Rung, Shape
from asymptote.evidence.results import Check, Trial, Window
from asymptote.evidence.windows import windows
from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure, bits_for, log2, sign, to_mpf
from asymptote.numeric.equation import Equation
from asymptote.numeric.reference import reference_value
from asymptote.syntax.functions import DEGREE

DEEPEST = 3000.0  # ln(1/Θ)
_MOST_BITS = 2400  # lost in λ − λ_c


class Examiner:
    def __init__(self, model: Model, regime: Regime, point: Mapping[Symbol, Expr], digits: int) -> None:
        self.regime, self.point, self.digits = regime, point, digits
        self.model = model.with_sample_degrees().narrow(point)
        assert self.model.degrees is not None
        low, high = self.model.degrees.low, self.model.degrees.high
        self.equation = Equation(self.model, {**point, DEGREE: sp.Min(low + 2, high)})
        self.laws = {**regime.laws, **regime.degree_laws}
        known = {self.model.order_parameter: self.model.order_parameter}
        known |= {**self.model.observables, **self.model.degree_quantities}
        quantities = {name.name: formula for name, formula in known.items() if name.name in self.laws}
        side = -1 if regime.side == "below" else 1
        self.ladder = Ladder(self.equation, quantities, regime.threshold or sp.S.Zero, side)
        self.order = self.model.order_parameter.name
        self.extrapolation: Extrapolation | None = None

    def trial(self, thorough: bool) -> Trial:
        """`thorough` adds the windows of validity, and a second opinion on the quadrature."""
        checks: list[Check] = []
        found: tuple[Window, ...] = ()
        run = {"continuous": self._continuous, "discontinuous": self._discontinuous, "none": self._none}
        try:
            for check in run[self.regime.transition]():
                checks.append(check)
        except NumericalFailure as failure:
            checks.append(Check("transition", "inconclusive", note=str(failure)))
        if thorough and self.laws and all(check.verdict == "pass" for check in checks):
            found = self._windows()
            checks += self._second_opinion()
        return Trial(self.regime.conditions, self.point, tuple(checks), found)

    @cached_property
    def afresh(self) -> dict[str, Law]:
        """The laws derived again at this point with one more term, which predicts the error."""
        ranks = [c.rank for law in self.laws.values() for c in law.corrections]
        try:
            derivation = derive_model(self.model, max(ranks, default=0) + 2)
        except AsymptoteError:
            return {}
        return {n: law for r in derivation.regimes for n, law in {**r.laws, **r.degree_laws}.items()}

    @cached_property
    def shape(self) -> Shape:
        return Shape(self.ladder, self.afresh.get(self.order, self.laws[self.order]))

    def _subjects(self) -> Iterator[Subject]:
        for name, law in self.laws.items():
            fresh = self.afresh.get(name)
            agrees = fresh is not None and Shape(self.ladder, law).matches(Shape(self.ladder, fresh))
            for rank in range(max((c.rank for c in law.corrections), default=0) + 1):
                kept = Sizes(self.ladder, [c for c in law.corrections if c.rank == rank])
                omitted = None
                if fresh is not None and agrees:
                    omitted = Sizes(self.ladder, [c for c in fresh.corrections if c.rank == rank + 1])
                suspect = fresh is not None and not agrees
                yield Subject(name, law, rank, kept if rank else None, omitted, suspect)

    def _ell_needed(self, subjects: list[Subject], most: float) -> float:
        wanted = [s.ell_for(self.digits + 1.5 if not s.rank else 6, most) for s in subjects]
        return max(wanted)

    def _bits(self, subjects: list[Subject], ell: float) -> int:
        smallest = min(s.last(ell) for s in subjects) - (self.digits + 5) * LN10
        return int(-smallest / LN2)

    def _continuous(self) -> Iterator[Check]:
        subjects, shape = list(self._subjects()), self.shape
        positive = bool(sign(self.ladder.number(self.ladder.threshold, 30)))
        most = min(shape.ell(DEEPEST), _MOST_BITS * LN2 if positive else math.inf)
        least = min((self.digits + 1.5) * LN10 - log2(self.ladder.number(self.ladder.threshold, 30)) * LN2, most) if positive else 0
        if not shape.is_power:
            real = max(shape.ell(40), least)
            rungs = [self.ladder.rung(shape.depth(e), 30, e, 0.1) for e in (0.7 * real, real)] if positive else []
            yield from self._threshold(rungs)
            yield from self._extrapolated(subjects)
            return
        ell = min(max(self._ell_needed(subjects, most), least, shape.ell(12)), most)
        rungs = [self._rung(0.7 * ell, subjects), self._rung(ell, subjects)]
        yield from self._threshold(rungs if positive else [])
        if sign(rungs[-1].distance) <= 0:
            return
        for attempt in range(5):
            final = attempt == 4 or ell >= most
            checks = [judge(self.ladder, s, rungs, self.digits, final) for s in subjects]
            yield from filter(None, checks)
            subjects = [s for s, check in zip(subjects, checks, strict=True) if check is None]
            if not subjects:
                return
            ell = min(2 * ell, most)
            rungs.append(self._rung(ell, subjects))

    def _rung(self, ell: float, subjects: list[Subject]) -> Rung:
        own = subjects[0].omitted if subjects[0].name == self.order and not subjects[0].rank else None
        spread = min(max(math.exp(min(own(ell), 0)) * 8 / min(self.shape.exponent, 1), 1e-11), 0.1) if own else 0.02
        return self.ladder.rung(self.shape.depth(ell), self._bits(subjects, ell), ell, spread)

    def _extrapolated(self, subjects: list[Subject]) -> Iterator[Check]:
        ell = self._ell_needed(subjects, 1e20 if not self.shape.barrier else 300)
        ell = max(ell, 1e3 if not self.shape.barrier else 12)
        if any(s.omitted is None for s in subjects):
            ell = max(ell, 10.0 ** (self.digits + 3) if not self.shape.barrier else (self.digits + 3) * LN10)
        forms = {name: self.afresh.get(name, law) for name, law in self.laws.items()}
        self.extrapolation = Extrapolation(self.ladder, forms, self._bits(subjects, ell) - 10)
        rungs = [self.extrapolation.rung(e) for e in (ell / 30 if not self.shape.barrier else 0.7 * ell, ell)]
        for subject in subjects:
            check = judge(self.ladder, subject, rungs, self.digits, True)
            assert check is not None
            yield replace(check, note=check.note or "extrapolated", rate=None, predicted_rate=None)

    def _threshold(self, rungs: list[Rung], side: int = 1) -> Iterator[Check]:
        """The distance must shrink, to within the digits asked for, and from the right side."""
        if not rungs:
            return
        scale = log2(self.ladder.number(self.ladder.threshold, 30))
        before, now = ((scale - log2(r.distance)) * LN2 / LN10 for r in rungs[-2:])
        digits, depth = round(max(now, 0), 1) + 0.0, depth_of(rungs[-1])
        if abs(now - before) < 1e-3:
            yield Check("threshold", "fail", digits, "the solutions tend to another value", 1, depth)
        elif sign(rungs[-1].distance) != side:
            yield Check("threshold", "fail", digits, "the branch is on the other side", 1, depth)
        elif now < self.digits:
            yield Check("threshold", "inconclusive", digits, "it is approached too slowly", 1, depth)
        else:
            yield Check("threshold", "pass", digits, "", 1, depth)

    def _discontinuous(self) -> Iterator[Check]:
        """The small solution must lie where the trivial one is stable, and end at the threshold."""
        rungs = [self.ladder.rung(16, 20, 8, 1)]
        scale = log2(self.ladder.number(self.ladder.threshold, 30))
        while len(rungs) < 2 or (
            scale - log2(rungs[-1].distance) < bits_for(self.digits) and rungs[-1].depth < DEEPEST / 2
        ):
            rungs.append(self.ladder.rung(2 * rungs[-1].depth, 20, -2 * log2(rungs[-1].distance) * LN2, 1))
        yield from self._threshold(rungs, -1)

    def _none(self) -> Iterator[Check]:
        control = self.model.control
        controls = [c for n in range(-6, 7) if self.model.allows({control: (c := sp.S(3) ** n)})]
        signs = set()
        for value in controls:
            try:
                signs.add(sign(self.equation.residual(arb(-400), arb(float(value)), 64)))
            except NumericalFailure:
                continue
        note = "the stability of the trivial solution at 13 controls from 1/729 to 729"
        if len(signs - {0}) == 1:
            yield Check("transition", "pass", note=f"no change in {note}")
        else:
            yield Check("transition", "inconclusive", note=f"the numbers do not settle {note}")

    def _windows(self) -> tuple[Window, ...]:
        shape, far = self.shape, self.extrapolation
        subjects = [s for s in self._subjects() if not s.rank and s.name in self.regime.laws]
        start = shape.depth(max(s.ell_for(2.4, 1e5) for s in subjects))

        def rung_at(depth: float) -> Rung:
            if far is not None and depth > far.start:
                return far.rung(shape.ell(depth))
            if depth > DEEPEST:
                raise NumericalFailure("too deep")
            return self.ladder.rung(depth, 18, shape.ell(depth), 0.2, self.regime.laws)

        return windows(self.ladder, self.regime.laws, rung_at, max(start, 5))

    def _second_opinion(self) -> list[Check]:
        """Plain mpmath quadrature of the integrand as written, on a solution of the fast path."""
        try:
            control = self.ladder.control(7, 48, self.shape.ell(7), 0.3)
            state = self.equation.state(arb(-7), control, 64)
            values = {name: to_mpf(value) for name, value in state.items()}
            residual = abs(reference_value(self.equation.growth, values, 13, 30))
        except (NumericalFailure, ArithmeticError, ValueError):
            return []
        digits = round(min(-math.log10(max(float(residual), 1e-300)), 13.0), 1)
        return [Check("quadrature", "pass" if digits >= 10 else "inconclusive", digits, "mpmath.quad")]
