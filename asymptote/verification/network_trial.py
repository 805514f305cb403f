"""Holds the laws on a network against its nonlinear equations.

They are solved at controls ever nearer to the threshold. The control, as a polynomial in the order
parameter, is extrapolated to the threshold, and so is each quantity's ratio to its power of δ. The
further coefficients of that ratio are the corrections. The derived amplitudes serve as a first
guess only.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import mpmath
import numpy as np
import sympy as sp
from mpmath import mpf
from sympy import Expr, Symbol

from asymptote.critical.results import Law, Regime
from asymptote.model.links import Classes
from asymptote.model.model import Model
from asymptote.model.neighbours import local, response
from asymptote.numeric.balls import NumericalFailure, bits_for, to_mpf
from asymptote.numeric.evaluator import evaluate
from asymptote.solving.on_network.network_solutions import fields_of
from asymptote.solving.on_network.node_fields import Field, Fields
from asymptote.verification.convergence import CORRECTION_DIGITS
from asymptote.verification.results import Check, Trial, Verdict

FLOAT_DIGITS = 7  # what is asked of a network too large for ball arithmetic
_WINDOW = 6


def _coefficient(xs: Sequence[mpf], ys: Sequence[mpf], power: int) -> mpf:
    """Of the polynomial through the points, by Newton's divided differences."""
    table = list(ys)
    for n in range(1, len(xs)):
        table[n:] = [(table[i] - table[i - 1]) / (xs[i] - xs[i - n]) for i in range(n, len(xs))]
    found = [mpf(0)] * (power + 1)
    for x, difference in zip(reversed(xs), reversed(table), strict=True):
        found = [lower - x * own for lower, own in zip([difference, *found], found, strict=False)]
    return found[power]


def _limit(xs: Sequence[mpf], ys: Sequence[mpf], window: int, power: int = 0) -> tuple[mpf, mpf]:
    """A coefficient at x = 0 and its error, from the run that agrees best with its neighbours."""
    runs = [slice(i, i + window) for i in range(len(xs) - window + 1)]
    limits = [_coefficient(xs[run], ys[run], power) for run in runs]
    if len(limits) < 3:
        raise NumericalFailure("the branch could not be followed towards the threshold")
    triples = zip(limits, limits[1:], limits[2:], strict=False)
    error, value = min((max(abs(a - b), abs(b - c)), b) for a, b, c in triples)
    return value, error


class _Numbers(NamedTuple):
    """Where the solutions lie, how many make one fit, and the digits that are asked of it."""

    deltas: list[mpf]
    window: int
    digits: int
    rough: bool  # in floating point


def _worst(checks: Sequence[Check]) -> Check:
    return min(checks, key=lambda c: (c.verdict != "fail", c.verdict == "pass", c.digits))


class NetworkExaminer:
    def __init__(
        self, model: Model, regime: Regime, point: Mapping[Symbol, Expr], digits: int
    ) -> None:
        assert regime.spectrum is not None and regime.threshold is not None
        self.regime, self.spectrum, self.point, self.digits = regime, regime.spectrum, point, digits
        self.model = model.narrow(point)
        self.depth: sp.Float | None = None
        self.side = regime.direction * (1 if regime.transition == "continuous" else -1)
        laws = [x for law in regime.laws.values() for x in (law, law.departure) if x]
        exponents = [c.exponent for law in laws for c in law.corrections]
        beta, order = self.spectrum.exponent, model.order_parameter
        roots = [beta * p.exp for p in response(self.model).atoms(sp.Pow) if p.base.has(order)]
        steps = [x for x in (beta, *exponents, *roots) if x.is_Rational]
        self.step = sp.Rational(1, math.lcm(*(x.q for x in steps)))  # all is a series in δ^step
        self.highest = int(max(exponents, default=0) / self.step)

    def _number(self, formula: Expr) -> mpf:
        return to_mpf(evaluate(formula, mpmath.mp.dps, self.point))

    def _approach(self, fields: Fields, window: int, nearness: int) -> list[Field]:
        threshold = float(self._number(self.regime.threshold))
        guess = self.spectrum.field
        if guess.dtype == object:
            guess = np.array([float(self._number(sp.S(x))) for x in guess])
        beta, precise = float(self.spectrum.exponent), fields.connectivity.exact is not None
        far = min(threshold / 30, (0.1 / guess.max()) ** (1 / beta)) / (30 if precise else 1)
        far /= nearness
        count = window + 2 if precise else window + 8
        found: list[Field] = []
        for delta in np.geomspace(far, far / (200 if precise else 5000), count):
            control = sp.Rational(threshold + self.side * delta)
            try:
                if field := fields.newton(guess * delta**beta, control):
                    found.append(fields.refined(field, bits_for(mpmath.mp.dps)))
            except NumericalFailure:
                continue
        return found

    def _judge(
        self, name: str, stated: Expr, limit: tuple[mpf, mpf], most: int, scale: mpf = 0
    ) -> Check:
        """Floating point limits the digits: those of the solutions, and those of the law."""
        value, error = limit
        claimed = self._number(stated)
        known = [mpmath.libmp.prec_to_dps(x._prec) - 1 for x in stated.atoms(sp.Float)]
        wanted = min(self.digits, most, *known)
        size = max(abs(value), abs(claimed), scale)
        gap = abs(value - claimed)
        agreed = -mpmath.log10(max(gap, error) / size + mpf(10) ** -mpmath.mp.dps)
        digits = float(min(agreed, 99, *known))
        verdict: Verdict = "pass" if digits >= wanted else "inconclusive"
        is_settled = error < size / 10 ** min(wanted, 4)
        if is_settled and gap > 100 * error and gap > size * mpf(10) ** -wanted:
            verdict = "fail"
        note = f"floating point, so {wanted} digits are asked" if wanted < self.digits else ""
        return Check(name, verdict, round(max(digits, 0), 1), note)

    def _term(
        self, values: Sequence[mpf], numbers: _Numbers, exponent: Expr, power: int = 0
    ) -> tuple[mpf, mpf]:
        """The coefficient of δ^(exponent + power · step) in the values, and its error."""
        step, lead = self._number(self.step), self._number(exponent)
        ratios = [v / delta**lead for v, delta in zip(values, numbers.deltas, strict=True)]
        return _limit([delta**step for delta in numbers.deltas], ratios, numbers.window, power)

    def _of_law(
        self, name: str, law: Law, values: Sequence[mpf], numbers: _Numbers
    ) -> Iterator[Check]:
        """The powers that lie between two corrections must vanish."""
        yield self._judge(
            name, law.amplitude, self._term(values, numbers, law.exponent), numbers.digits
        )
        done, amplitude = 0, self._number(law.amplitude)
        threshold = self._number(self.regime.threshold)
        for c in law.corrections:
            if not (own := c.exponent / self.step).is_Integer:
                yield Check(
                    name, "inconclusive", note="an exponent is irrational", terms=c.rank + 1
                )
                break
            wanted = CORRECTION_DIGITS
            if numbers.rough:
                wanted = min(wanted, max(numbers.digits - 1 - 2 * int(own), 1))
            found = self._term(values, numbers, law.exponent, int(own))
            checks = [self._judge(name, law.amplitude * c.coefficient, found, wanted)]
            for power in range(done + 1, own):
                scale = abs(amplitude) / threshold ** self._number(power * self.step)
                found = self._term(values, numbers, law.exponent, power)
                checks.append(self._judge(name, sp.S.Zero, found, wanted, scale))
            worst, done = _worst(checks), int(own)
            note = worst.note if wanted < CORRECTION_DIGITS else ""
            yield replace(worst, terms=c.rank + 1, note=note)
        if law.departure is not None:
            less = [value - amplitude for value in values]
            for check in self._of_law(name, law.departure, less, numbers):
                yield replace(check, note="; ".join(filter(None, ["departure", check.note])))

    def _checks(self, nearness: int) -> Iterator[Check]:
        fields, model = fields_of(self.model), self.model
        if rough := fields.connectivity.exact is None:
            most, window = FLOAT_DIGITS, _WINDOW
        else:
            most, window = self.digits, max(_WINDOW, self.digits // 2 + 2)
        window += self.highest * (1 if rough else 2)
        approach = self._approach(fields, window, nearness)
        xs = [to_mpf(fields.quantity(model.order_parameter, field)) for field in approach]
        controls = [mpf(field.control.p) / field.control.q for field in approach]
        self.depth = sp.Float(min(xs, default=0), 3)
        xs = [x ** self._number(self.step / self.spectrum.exponent) for x in xs]
        threshold = _limit(xs, controls, window)
        yield (check := self._judge("threshold", self.regime.threshold, threshold, most))
        if check.verdict != "pass":
            return
        if {field.stable for field in approach} != {self.regime.transition == "continuous"}:
            yield Check("transition", "fail", note="the small branch has the other stability")

        numbers = _Numbers(
            [abs(control - threshold[0]) for control in controls], window, most, rough
        )
        formulas = {model.order_parameter: model.order_parameter, **model.degree_quantities}
        by_name = {name.name: f for name, f in (formulas | dict(model.observables)).items()}
        for name, law in self.regime.laws.items():
            formula = local(model, by_name[name])
            values = [to_mpf(fields.quantity(formula, field)) for field in approach]
            yield from self._of_law(name, law, values, numbers)
        rows = self.spectrum.classes
        named = isinstance(model.network, Classes)
        for name in self.spectrum.quantities:
            known = [i for i, row in enumerate(rows) if name in row.laws]
            scale = max(abs(self._number(rows[i].laws[name].amplitude)) for i in known)
            formula, checks = local(model, by_name[name]), []
            for i in sorted({known[round(j * (len(known) - 1) / 11)] for j in range(12)}):
                members = (
                    np.arange(len(rows)) == i if named else fields.connectivity.by_degree[1] == i
                )
                values = [to_mpf(fields.of_class(formula, f, members)) for f in approach]
                law = rows[i].laws[name]
                found = self._term(values, numbers, law.exponent)
                checks.append(self._judge(f"{name} by class", law.amplitude, found, most, scale))
            yield _worst(checks)

    def trial(self) -> Trial:
        """Where the next eigenvalue is close, the laws take hold only nearer to the threshold."""
        first = self._trial(1)
        if first.verdict == "inconclusive" and (second := self._trial(100)).verdict == "pass":
            return second
        return first

    def _trial(self, nearness: int) -> Trial:
        checks: list[Check] = []
        try:
            with mpmath.workdps(self.digits + 25 + 10 * self.highest):
                for check in self._checks(nearness):
                    checks.append(replace(check, depth=self.depth))
        except NumericalFailure as failure:
            checks.append(Check("transition", "inconclusive", note=str(failure)))
        return Trial((), self.point, tuple(checks))
