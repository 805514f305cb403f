"""Holds the expansion of one integral against its quadrature."""

import math
from dataclasses import dataclass

from flint import arb, ctx
from sympy import Add, Dummy, Expr, Integral, S, Symbol, log, powsimp

from asymptote.display import Displayed
from asymptote.integrals.expansion import ExpansionRegime, IntegralSeries
from asymptote.numeric.balls import NumericalFailure, log2, sign, to_float
from asymptote.numeric.evaluator import Evaluator
from asymptote.verification.points import point_in
from asymptote.verification.results import Check, Trial, Verdict, overall

_WANTED = 36  # bits to which the last term kept is tested
_MOST_BITS = 3000
_WANTED_IN_LOGARITHM, _DEEPEST_IN_LOGARITHM = 10, 800  # bits, in a series in 1/L


@dataclass(frozen=True)
class CheckedSeries(IntegralSeries, Displayed):
    """The expansion of an integral, with one numerical trial for each regime."""

    trials: tuple[Trial, ...] = ()

    @property
    def verdict(self) -> Verdict:
        return overall(trial.verdict for trial in self.trials)


def _divided(expr: Expr, factor: Expr) -> Expr:
    """An exponential is taken under the sign, where it keeps the integrand of moderate size."""
    if isinstance(expr, Integral):
        return expr.func(expr.function / factor, *expr.limits)
    return expr / factor


def _is_logarithmic(ratio: Expr, x: Symbol) -> bool:
    logarithms = {f: Dummy() for f in ratio.atoms(log) if f.has(x)}
    return bool(logarithms) and not powsimp(ratio.xreplace(logarithms)).has(x)


def _check(found: IntegralSeries, regime: ExpansionRegime, evaluator: Evaluator) -> Check:
    # Where only its order is known, what is left out may have a large coefficient.
    left_out = (regime.omitted or 2**_WANTED * (regime.remainder or S.Zero)) / regime.factor
    terms = [term / regime.factor for term in regime.terms]
    series, exact = Add(*terms), _divided(found.integral, regime.factor)

    def at(depth: int) -> tuple[dict[str, arb], float, float, float]:
        """At x = 2^(−depth): log₂ of the sum, of its last order and of the first term left out."""
        x = {found.small.name: arb(2) ** -depth}
        sizes = (evaluator.certain(f, 16, x) for f in (series, terms[-1], left_out))
        whole, last, omitted = (log2(size) if sign(size) else -math.inf for size in sizes)
        return x, whole, last, omitted

    is_slow = _is_logarithmic(left_out / terms[-1], found.small)
    depth = 24
    while (
        (now := at(depth))[3] - now[2] > -_WANTED
        and depth < (_DEEPEST_IN_LOGARITHM if is_slow else 4000)
        and now[1] - now[2] < _MOST_BITS / 2
    ):
        depth += depth // 2
    x, whole, last, omitted = now
    last = last if math.isfinite(last) else max(whole, 0)
    bits = int(max(whole - last, 0)) + _WANTED + 30
    with ctx.workprec(bits + 40):
        values = [evaluator.certain(f, bits, x) for f in (exact, series)]
        if max(log2(value.rad()) for value in values) > last - _WANTED - 20:
            raise NumericalFailure("the formula cancels to more digits than can be followed")
        error = max(log2(values[0] - values[1]), last - _WANTED - 24)
        if is_slow and regime.omitted:  # 1/L is never small, so the next term is tested too
            nearer = log2(values[0] - values[1] - evaluator.certain(left_out, bits, x))
            error = max(nearer, last - _WANTED) if nearer < omitted - 3 else error
    digits = round(max(last - error, 0) * math.log10(2), 1)
    small = to_float(x[found.small.name], 3)
    if error > max(omitted, last - _WANTED - 20) + 3 and omitted - last < -20:
        return Check(
            "series", "fail", digits, "the error exceeds the first term left out", depth=small
        )
    if last - error < (_WANTED_IN_LOGARITHM if is_slow else _WANTED - 3):
        return Check(
            "series", "inconclusive", digits, "the terms are too close in order", depth=small
        )
    return Check("series", "pass", digits, depth=small)


def checked(found: IntegralSeries) -> CheckedSeries:
    trials = []
    for regime in found.regimes:
        point = point_in(regime.domain)
        try:
            if point is None:
                raise NumericalFailure("no point of the regime was found")
            check = _check(found, regime, Evaluator(point))
        except NumericalFailure as failure:
            check = Check("series", "inconclusive", note=str(failure))
        trials.append(Trial(regime.conditions, point or {}, (check,)))
    return CheckedSeries(found.integral, found.small, found.regimes, found.refused, tuple(trials))
