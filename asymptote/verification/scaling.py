"""The threshold at a large size, regime by regime, each held against quadrature."""

from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr, Symbol

from asymptote.critical.finite_size import general_threshold, threshold_series
from asymptote.display import Displayed
from asymptote.integrals.expansion import ExpansionRegime
from asymptote.model.model import Model
from asymptote.parameters.cases import Refused
from asymptote.parameters.published import held_product
from asymptote.verification.results import Trial, Verdict, overall
from asymptote.verification.series_trial import checked


@dataclass(frozen=True)
class Scaling(Displayed):
    """`threshold` is exact, in moments. Each regime has its series for a large `size`."""

    model: Model
    size: Symbol
    threshold: Expr
    regimes: tuple[ExpansionRegime, ...]
    refused: tuple[Refused, ...]
    trials: tuple[Trial, ...]

    @property
    def verdict(self) -> Verdict:
        return overall(trial.verdict for trial in self.trials)


def _in_size(expr: Expr, small: Symbol, size: Symbol) -> Expr:
    if not expr.has(small):
        return expr
    base, exponent = expr.as_base_exp()
    if base == small:
        return size ** sp.factor_terms(-exponent)
    if expr == sp.log(small):
        return -sp.log(size)
    arguments = [_in_size(arg, small, size) for arg in expr.args]
    return held_product(*arguments) if expr.is_Mul else expr.func(*arguments)


def scaling_of(model: Model, size: Symbol, terms: int) -> Scaling:
    threshold = general_threshold(model)
    found = checked(threshold_series(model, threshold, size, terms))

    def shown(expr: Expr) -> Expr:
        return _in_size(expr, found.small, size)

    regimes = tuple(
        replace(
            regime,
            terms=tuple(map(shown, regime.terms)),
            remainder=None if regime.remainder is None else shown(regime.remainder),
            omitted=shown(regime.omitted),
            last=shown(regime.last),
            working=tuple,
        )
        for regime in found.regimes
    )
    return Scaling(model, size, threshold, regimes, found.refused, found.trials)
