"""Everything that is checked at one point of one regime."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain

from flint import arb
from mpmath.libmp import NoConvergence
from sympy import Expr, Symbol, floor

from asymptote.critical.derivation import derive_model
from asymptote.critical.results import Law, Regime
from asymptote.errors import AsymptoteError
from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure, bits_for, log2, sign, to_mpf
from asymptote.numeric.reference import reference_value
from asymptote.series.growth import Growth
from asymptote.solving.equation import Equation
from asymptote.syntax.inner_integrals import is_nested
from asymptote.verification.convergence import (
    CORRECTION_DIGITS,
    LN10,
    TOO_SLOW,
    Sizes,
    Subject,
    depth_of,
    error_of,
    judge,
)
from asymptote.verification.descent import LN2, BranchSample, Descent, Shape
from asymptote.verification.extrapolation import Extrapolation
from asymptote.verification.local import branches, local
from asymptote.verification.response_measures import Responses
from asymptote.verification.results import Check, Trial, Verdict, Window
from asymptote.verification.stability import (
    absence_check,
    limit_checks,
    side_check,
    trivial_side_check,
)
from asymptote.verification.stationary_trial import stationary_check
from asymptote.verification.windows import windows

_SIDES = "ordered", "disordered"
DEEPEST = 3000.0  # ln(1/Θ)
_MOST_EXTRAPOLATED = 30  # digits; more are out of reach, and so inconclusive
_MOST_BITS = 2400  # lost in λ − λ_c


class Examiner:
    """`regime` is one of the `branches` of a regime."""

    def __init__(
        self, model: Model, regime: Regime, point: Mapping[Symbol, Expr], digits: int
    ) -> None:
        self.regime, self.point, self.digits = regime, point, digits
        self.whole = model.with_sample_degrees().narrow(point)
        self.local = near = local(self.whole, regime, point)
        self.model, degrees = near.model, near.model.degrees
        assert degrees is not None
        one_class = {own.variable: own.beyond_least(2, self.model.control) for own in degrees.each}
        self.equation = Equation(self.model, {**point, **one_class})
        self.side = 1 if near.threshold == 0 else regime.direction
        responses = Responses(self.equation, {**point, **one_class})
        ordered, self.disordered = (responses.measures(regime, side) for side in _SIDES)
        measures = {name: measure for name, (_, measure) in (ordered | self.disordered).items()}
        self.descent = Descent(
            self.equation, {**near.formulas, **measures}, near.threshold, self.side
        )
        laws = {**near.laws, **{name: law for name, (law, _) in ordered.items()}}
        self.laws = {name: self._without_zeros(law) for name, law in laws.items()}
        self.order = self.model.order_parameter.name
        self.extrapolation: Extrapolation | None = None

    def _without_zeros(self, law: Law) -> Law:
        """Corrections that vanish at this point take no rank."""
        kept = [c for c in law.corrections if sign(self.descent.number(c.coefficient, 8))]
        ranks = sorted({c.rank for c in kept})
        return replace(
            law, corrections=tuple(replace(c, rank=ranks.index(c.rank) + 1) for c in kept)
        )

    def trial(self, thorough: bool) -> Trial:
        """`thorough` adds the windows of validity, and a second opinion on the quadrature."""
        checks: list[Check] = []
        found: tuple[Window, ...] = ()
        try:
            for check in chain(self._checks(), self._on_trivial_side()):
                checks.append(check)
        except NumericalFailure as failure:
            checks.append(Check("transition", "inconclusive", note=str(failure)))
        if thorough and self.model.rates:
            checks.append(stationary_check(self.equation, self._some_control()))
        if thorough and self.order in self.laws and all(c.verdict == "pass" for c in checks):
            found = tuple(
                replace(w, quantity=self.local.names[w.quantity]) for w in self._windows()
            )
            formula = self.equation.residual_formula
            if not (is_nested(formula) or formula.has(floor)):  # mpmath would take many minutes
                checks.append(self._second_opinion())
        return Trial((), self.point, tuple(map(self._named, checks)), found)

    def _checks(self) -> Iterable[Check]:
        regime = self.regime
        if self.order in self.laws and self.laws[self.order].growth != Growth():
            return self._continuous()
        if self.model.limit is not None:
            return limit_checks(self.descent, self.laws, self.digits)
        if regime.threshold is None:
            return [absence_check(self.equation, regime.trivial, regime.transition == "none")]
        # The small solution must lie where the trivial one is stable, and end at the threshold.
        return [self._threshold_alone(-1)]

    def _on_trivial_side(self) -> Iterator[Check]:
        for name, (law, _) in self.disordered.items():
            ell = 3 * (self.digits + 8) * LN10
            depth = min(self.shape.depth(ell), DEEPEST) if self.order in self.laws else 400
            yield trivial_side_check(self.descent, name, law, depth, self.digits)

    def _named(self, check: Check) -> Check:
        """As the regime calls the quantity."""
        name = self.local.names.get(check.quantity, check.quantity)
        remarks = ["departure"] if name != check.quantity else []
        if self.regime.is_fold:
            name, remarks = "fold" if name == "threshold" else name, ["at the fold"]
        note = check.note and self.regime.chart.explained(self.whole, check.note)
        return replace(check, quantity=name, note=", ".join(filter(None, [*remarks, note])))

    def _some_control(self) -> arb:
        threshold = self.descent.threshold_to(64)
        return threshold.mid() if sign(threshold) else arb(1) / 64

    def looks_right(self) -> bool:
        """A glance at one point of the branch, with no second derivation. It judges nothing."""
        if self.order not in self.laws or self.laws[self.order].growth == Growth():
            return False
        try:
            shape = Shape(self.descent, self.laws[self.order])
            size = log2(self.descent.threshold_to(30)) * LN2
            ell = min(max(45 - (size if math.isfinite(size) else 0), shape.ell(45)), shape.ell(300))
            laws = {name: self.laws[name] for name in self.local.laws}
            sample = self.descent.sample(shape.depth(ell), 20, ell, 0.01, laws)
            errors = [error_of(self.descent, n, law, 0, sample) for n, law in laws.items()]
        except NumericalFailure:
            return False
        tolerance = 0.003 if shape.is_power else 0.3
        return sign(sample.distance) > 0 and all(abs(error) < tolerance for error in errors)

    @cached_property
    def afresh(self) -> dict[str, Law]:
        """The laws derived again at this point with one more term, which predicts the error."""
        ranks = [c.rank for law in self.laws.values() for c in law.corrections]
        if self.regime.is_numerical:  # the error is seen to fall
            return {}
        try:
            model = replace(self.whole, dynamics=False)
            derivation = derive_model(model, max(ranks, default=0) + 2, with_folds=False)
            options = [
                b for r in derivation.regimes for b in branches(r) if b.laws and not b.is_fold
            ]
            if len(options) > 1:
                own = self.local.threshold
                options.sort(key=lambda b: log2(self.descent.number(b.threshold - own, 8)))
            if not options:
                return {}
            by_field = options[0].susceptibility.get("ordered", {})
            own = {f"ordered susceptibility of {name}": law for name, law in by_field.items()}
            return {**local(self.whole, options[0], {}).laws, **own}
        except AsymptoteError:
            return {}

    @cached_property
    def shape(self) -> Shape:
        return Shape(self.descent, self.afresh.get(self.order, self.laws[self.order]))

    def _subjects(self) -> Iterator[Subject]:
        descent = self.descent
        for name, law in self.laws.items():
            fresh = self.afresh.get(name)
            suspect = bool(fresh and not Shape(descent, law).matches(Shape(descent, fresh)))
            for rank in range(max((c.rank for c in law.corrections), default=0) + 1):
                kept = Sizes(descent, [c for c in law.corrections if c.rank == rank])
                omitted = None
                if fresh is not None and not suspect:
                    later = [c for c in fresh.corrections if c.rank > rank]
                    if later or not fresh.cut_short:
                        omitted = Sizes(descent, [c for c in later if c.rank == rank + 1])
                yield Subject(name, law, rank, kept if rank else None, omitted, suspect)

    def _ell_needed(self, subjects: list[Subject], most: float, digits: int) -> float:
        return max(
            s.ell_for(CORRECTION_DIGITS + 1.5 if s.rank else digits + 1.5, most) for s in subjects
        )

    def _bits(self, subjects: list[Subject], ell: float, digits: int) -> int:
        """Enough to see the first term left out, and the digits that are asked for."""
        wanted = [s.last(ell) - LN10 * (CORRECTION_DIGITS if s.rank else digits) for s in subjects]
        return int(-(min(wanted) - 5 * LN10) / LN2)

    def _continuous(self) -> Iterator[Check]:
        subjects, shape = list(self._subjects()), self.shape
        threshold = self.descent.threshold_to(30)
        positive = bool(sign(threshold))
        most = min(shape.ell(DEEPEST), _MOST_BITS * LN2 if positive else math.inf)
        slow = [s for s in subjects if shape.is_power and s.law.log_exponent != 0 and not s.rank]
        if slow := [s for s in slow if s.name != self.order and s.is_short_of(self.digits, most)]:
            yield from self._extrapolated([slow])
            subjects = [s for s in subjects if s not in slow]
        if shape.is_power:
            remote = [s for s in subjects if s.is_out_of_reach(most)]
            yield from (Check(s.name, "inconclusive", None, TOO_SLOW, s.rank + 1) for s in remote)
            subjects = [s for s in subjects if s not in remote]
        leading, corrections = ([s for s in subjects if bool(s.rank) == r] for r in (False, True))
        if not leading or leading[0].name != self.order:
            # Where the law has not yet taken hold, the branch may be anywhere.
            if positive:
                check = self._threshold_alone(1)
                passed = check.verdict == "pass"
                yield check if passed else replace(check, verdict="inconclusive", note=TOO_SLOW)
            return
        groups = [group for group in (leading, corrections) if group]
        if positive and shape.barrier:
            # δ falls too slowly to show the threshold, but exp(−1/δ) magnifies any error in it.
            with suppress(NumericalFailure):
                checks = list(self._extrapolated(groups))
                if checks[0].verdict == "pass":
                    yield from (replace(checks[0], quantity="threshold"), *checks)
                    return
        ell = (self.digits + 1.5) * LN10 - log2(threshold) * LN2 if positive else 0
        ell = max(shape.ell(12), shape.ell(6) / 0.7, ell, (ell - self.digits * LN10) / 0.7)
        ell = min(
            max(ell, self._ell_needed(leading, most, self.digits) if shape.is_power else 0), most
        )
        samples = [
            self._sample(share * ell, leading) for share in (0.7, 1) if positive or shape.is_power
        ]
        if positive:
            check = self._threshold(samples, 1, 0.15 * ell / LN10 if self.afresh else 0)
            omitted = leading[0].omitted
            is_early = omitted is not None and omitted(0.7 * ell) > -1  # the law does not hold yet
            if check.verdict == "fail" and is_early and sign(samples[0].distance) < 0:
                yield replace(check, verdict="inconclusive", note=TOO_SLOW)
                return
            yield check
            if check.verdict == "fail":
                return
        if not shape.is_power:
            yield from self._extrapolated(groups)
            return
        yield from self._descend(leading, samples, ell, most)
        if corrections:
            ell = min(max(shape.ell(12), self._ell_needed(corrections, most, self.digits)), most)
            samples = [self._sample(share * ell, corrections) for share in (0.7, 1)]
            yield from self._descend(corrections, samples, ell, most)

    def _descend(
        self, subjects: list[Subject], samples: list[BranchSample], ell: float, most: float
    ) -> Iterator[Check]:
        """Go deeper until every subject has its verdict."""
        for attempt in range(5):
            final = attempt == 4 or ell >= most
            checks = [judge(self.descent, s, samples, self.digits, final) for s in subjects]
            yield from filter(None, checks)
            subjects = [s for s, check in zip(subjects, checks, strict=True) if check is None]
            if not subjects:
                return
            ell = min(2 * ell, most)
            samples = [samples[-1], self._sample(ell, subjects)]

    def _sample(self, ell: float, subjects: list[Subject]) -> BranchSample:
        """The guess of δ is as good as the leading law, whose error is about its next term."""
        first, spread = subjects[0], 0.1
        if first.name == self.order and not first.rank and first.omitted and self.shape.is_power:
            spread = 8 * math.exp(min(first.omitted(ell), 0)) / min(self.shape.exponent, 1)
        bits = self._bits(subjects, ell, self.digits) if self.shape.is_power else 20
        spread, names = min(max(spread, 1e-11), 0.1), dict.fromkeys(s.name for s in subjects)
        return self.descent.sample(self.shape.depth(ell), bits, ell, spread, names)

    def _extrapolated(self, groups: list[list[Subject]]) -> Iterator[Check]:
        essential, digits = bool(self.shape.barrier), min(self.digits, _MOST_EXTRAPOLATED)
        least, blind, most = (
            (12, (digits + 3) * LN10, 300) if essential else (1e3, 10.0 ** (digits + 3), 1e250)
        )
        ells = [
            max(
                self._ell_needed(group, most, digits),
                blind if any(s.omitted is None for s in group) else least,
            )
            for group in groups
        ]
        forms = {name: self.afresh.get(name, law) for name, law in self.laws.items()}
        bits = max(self._bits(g, ell, digits) for g, ell in zip(groups, ells, strict=True)) - 10
        self.extrapolation = Extrapolation(self.descent, forms, bits)
        for group, ell in zip(groups, ells, strict=True):
            samples = [
                self.extrapolation.sample(e) for e in (0.7 * ell if essential else ell / 30, ell)
            ]
            for subject in group:
                check = judge(self.descent, subject, samples, self.digits, True)
                assert check is not None
                if (
                    check.verdict == "fail"
                    and self.extrapolation.is_premature
                    and not subject.suspect
                ):
                    check = replace(check, verdict="inconclusive", note=TOO_SLOW)
                yield replace(
                    check, note=check.note or "extrapolated", rate=None, predicted_rate=None
                )

    def _threshold(self, samples: list[BranchSample], side: int, gain: float = 0) -> Check:
        """δ must shrink, by `gain` digits if that is known, and from the right side."""
        scale = log2(self.descent.threshold_to(30))
        before, now = ((scale - log2(r.distance)) * LN2 / LN10 for r in samples[-2:])
        verdict: Verdict = "fail"
        if abs(now - before) < 1e-3 or (gain and now - before < gain):
            note = "the solutions tend to another value"
        elif sign(samples[-1].distance) != side:
            note = "the branch is on the other side"
            if 2 * self.equation.hidden_bits * LN2 > samples[-1].depth > DEEPEST / 4:
                verdict, note = "inconclusive", TOO_SLOW  # a tiny term may yet turn it
        else:
            verdict, note = ("pass", "") if now >= self.digits else ("inconclusive", TOO_SLOW)
            threshold = self.descent.threshold_to(64)
            direction, depth = self.side, samples[-1].depth
            if now > 7 and (failure := side_check(self.equation, threshold, direction, depth)):
                return failure
        return Check(
            "threshold", verdict, round(max(now, 0), 1) + 0.0, note, 1, depth_of(samples[-1])
        )

    def _threshold_alone(self, side: int) -> Check:
        """With no law as a guide, go deeper until the control has settled."""
        samples = [self._first_sample()]
        scale = log2(self.descent.threshold_to(30))
        while len(samples) < 2 or (
            (
                scale - log2(samples[-1].distance) < bits_for(self.digits)
                or sign(samples[-1].distance) != side
            )
            and samples[-1].depth < DEEPEST / 4
        ):
            ell = max(-2 * log2(samples[-1].distance) * LN2, 1)
            samples.append(self.descent.sample(2 * samples[-1].depth, 20, ell, 1, ()))
        return self._threshold(samples, side)

    def _first_sample(self) -> BranchSample:
        """A large nonlinear term may leave no solution until Θ is very small."""
        for depth in (16, 48, 144):
            with suppress(NumericalFailure):
                return self.descent.sample(depth, 20, 8, 1, ())
        return self.descent.sample(432, 20, 8, 1, ())

    def _windows(self) -> tuple[Window, ...]:
        shape, far = self.shape, self.extrapolation
        laws = {n: x for n, x in self.laws.items() if self.local.names.get(n) in self.regime.laws}
        subjects = [s for s in self._subjects() if not s.rank and s.name in laws]
        start = shape.depth(max(s.ell_for(2.4, 1e5) for s in subjects))

        def sample_at(depth: float) -> BranchSample:
            if far is not None and depth > far.start:
                return far.sample(shape.ell(depth))
            if depth > DEEPEST:
                raise NumericalFailure("too deep")
            return self.descent.sample(depth, 18, shape.ell(depth), 0.2, laws)

        return windows(self.descent, laws, sample_at, max(start, 5))

    def _second_opinion(self) -> Check:
        """Plain mpmath quadrature of the integrand as written, against the fast path."""
        control = self._some_control()  # any will do, where the branch does not reach so high
        with suppress(NumericalFailure):
            control = self.descent.control(7, 48, self.shape.ell(7), 0.3)
        try:
            control = control.max(arb(2) ** -20).mid()  # below, 1 − λΘ would cancel too much
            state = self.equation.state(arb(-7), control, 64)
            values = {name: to_mpf(value) for name, value in state.items()}
            fast = to_mpf(self.equation.residual(arb(-7), control, 56))
            digits = 13 if self.local.names[self.order] == self.order else 17  # F − origin cancels
            plain = reference_value(self.equation.residual_formula, values, digits, 23 + digits)
            residual = abs(plain - fast) / max(abs(1 + fast), 1)
        except (NumericalFailure, ArithmeticError, ValueError, NoConvergence) as failure:
            return Check("quadrature", "inconclusive", note=f"mpmath.quad fails: {failure}")
        agreed = round(min(-math.log10(max(float(residual), 1e-300)), 13.0), 1) + 0.0
        return Check(
            "quadrature", "pass" if agreed >= 10 else "inconclusive", agreed, "mpmath.quad"
        )
