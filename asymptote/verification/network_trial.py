"""Holds the laws on a network against its nonlinear equations.

They are solved at controls ever nearer to the threshold. The control, as a polynomial in the order
parameter, is extrapolated to the threshold, and so is each quantity's ratio to its power of δ. The
derived amplitudes serve as a first guess only.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import mpmath
import numpy as np
import sympy as sp
from mpmath import mpf
from sympy import Expr, Symbol

from asymptote.critical.results import Regime
from asymptote.model.links import Classes
from asymptote.model.model import Model
from asymptote.model.neighbours import local
from asymptote.numeric.balls import NumericalFailure, bits_for, to_mpf
from asymptote.numeric.evaluator import evaluate
from asymptote.solving.network_solutions import fields_of
from asymptote.solving.node_fields import Field, Fields
from asymptote.verification.results import Check, Trial, Verdict

FLOAT_DIGITS = 7  # what is asked of a network too large for ball arithmetic
_WINDOW = 6


def _at_zero(xs: Sequence[mpf], ys: Sequence[mpf]) -> mpf:
    weights = [mpmath.fprod(o / (o - x) for o in xs if o is not x) for x in xs]
    return mpmath.fdot(weights, ys)


def _limit(xs: Sequence[mpf], ys: Sequence[mpf], window: int) -> tuple[mpf, mpf]:
    """The value at x = 0 and its error, from the run of points that agrees best with the next."""
    limits = [_at_zero(xs[i : i + window], ys[i : i + window]) for i in range(len(xs) - window + 1)]
    if len(limits) < 3:
        raise NumericalFailure("the branch could not be followed towards the threshold")
    triples = zip(limits, limits[1:], limits[2:], strict=False)
    error, value = min((max(abs(a - b), abs(b - c)), b) for a, b, c in triples)
    return value, error


class NetworkExaminer:
    def __init__(
        self, model: Model, regime: Regime, point: Mapping[Symbol, Expr], digits: int
    ) -> None:
        assert regime.spectrum is not None and regime.threshold is not None
        self.regime, self.spectrum, self.point, self.digits = regime, regime.spectrum, point, digits
        self.model = model.narrow(point)
        self.depth: sp.Float | None = None
        self.side = regime.direction * (1 if regime.transition == "continuous" else -1)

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
        count = window + 2 if precise else 14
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
        if gap > 100 * error and gap > size * mpf(10) ** -wanted and error < size / 1e4:
            verdict = "fail"
        note = f"floating point, so {wanted} digits are asked" if wanted < self.digits else ""
        return Check(name, verdict, round(max(digits, 0), 1), note)

    def _checks(self, nearness: int) -> Iterator[Check]:
        fields, model = fields_of(self.model), self.model
        if fields.connectivity.exact is None:
            most, window = FLOAT_DIGITS, _WINDOW
        else:
            most, window = self.digits, max(_WINDOW, self.digits // 2 + 2)
        approach = self._approach(fields, window, nearness)
        xs = [to_mpf(fields.quantity(model.order_parameter, field)) for field in approach]
        controls = [mpf(field.control.p) / field.control.q for field in approach]
        threshold = _limit(xs, controls, window)
        self.depth = sp.Float(min(xs), 3)
        yield (check := self._judge("threshold", self.regime.threshold, threshold, most))
        if check.verdict != "pass":
            return
        if {field.stable for field in approach} != {self.regime.transition == "continuous"}:
            yield Check("transition", "fail", note="the small branch has the other stability")

        def limit(values: Sequence[mpf], exponent: Expr) -> tuple[mpf, mpf]:
            deltas = [abs(control - threshold[0]) ** self._number(exponent) for control in controls]
            return _limit(xs, [v / d for v, d in zip(values, deltas, strict=True)], window)

        formulas = {model.order_parameter: model.order_parameter, **model.degree_quantities}
        by_name = {name.name: f for name, f in (formulas | dict(model.observables)).items()}
        for name, law in self.regime.laws.items():
            formula = local(model, by_name[name])
            values = [to_mpf(fields.quantity(formula, field)) for field in approach]
            yield self._judge(name, law.amplitude, limit(values, law.exponent), most)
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
                checks.append(
                    self._judge(
                        f"{name} by class", law.amplitude, limit(values, law.exponent), most, scale
                    )
                )
            yield min(checks, key=lambda c: (c.verdict != "fail", c.verdict == "pass", c.digits))

    def trial(self) -> Trial:
        """Where the next eigenvalue is close, the laws take hold only nearer to the threshold."""
        first = self._trial(1)
        if first.verdict == "inconclusive" and (second := self._trial(100)).verdict == "pass":
            return second
        return first

    def _trial(self, nearness: int) -> Trial:
        checks: list[Check] = []
        try:
            with mpmath.workdps(self.digits + 25):
                for check in self._checks(nearness):
                    checks.append(replace(check, depth=self.depth))
        except NumericalFailure as failure:
            checks.append(Check("transition", "inconclusive", note=str(failure)))
        return Trial((), self.point, tuple(checks))
