"""The places, besides a plain threshold, that a claim may speak of.

They are the thresholds that are roots or ends of the range, the later thresholds, the folds, and
other limits of the control. There the laws are those that `derive` gives. A formula gets its law by
putting them in, each with an unknown relative error c: if c decides the result, more terms were
needed.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.critical.results import Law, Regime
from asymptote.errors import Refusal
from asymptote.model.charts import Chart
from asymptote.model.model import Model
from asymptote.parameters.published import internal
from asymptote.parameters.samples import Point
from asymptote.solving.equation import Equation
from asymptote.verification.response_measures import Measure

SMALL, INVERSE_TIME = Symbol("_x"), Symbol("1/t")
FOLD = "the fold"


@dataclass(frozen=True, eq=False)
class Site:
    """`variable` tends to `place`, from above if `side` is 1. λ_c means `threshold` here."""

    name: str
    variable: Symbol
    place: Expr
    side: int
    laws: Mapping[str, Law]
    threshold: Expr | None = None
    model: Model | None = None  # whose control the variable is, if not the model's own
    measures: Callable[[Equation, Point], dict[str, Measure]] | None = None  # of χ and τ

    @property
    def chart(self) -> Chart:
        return Chart(place=self.place, side=self.side)

    def path(self, x: Expr) -> Expr:
        return self.chart.control(x)

    def value(self, name: str, x: Expr, error: Expr = S.Zero) -> Expr:
        law = self.laws[name]
        moving = law.departure or law
        limit = internal(law.amplitude) if law.departure else S.Zero
        return limit + internal(moving.amplitude) * moving.shape(x) * (1 + error)

    def values(self, x: Expr) -> dict[Symbol, Expr]:
        return {
            Symbol(n): self.value(n, x, Symbol(f"_error_{n}", positive=True)) for n in self.laws
        }


def without_errors(law: Law) -> Law:
    errors = {s: S.Zero for s in law.amplitude.free_symbols if s.name.startswith("_error_")}
    amplitude = internal(law.amplitude).xreplace(errors)
    if errors and (amplitude.has(S.NaN, S.ComplexInfinity) or sp.expand_mul(amplitude) == 0):
        raise Refusal("the leading laws cancel in it, and here no later terms are derived")
    return Law(amplitude, law.exponent, law.log_exponent)


def sites_of(regime: Regime, control: Symbol) -> list[Site]:
    """The thresholds in the order of the control, and then the folds."""
    sites: list[Site] = []
    for each in (regime, *regime.other_thresholds):
        if each.threshold is not None:
            place = internal(each.threshold)
            name = "a later threshold" if sites else "the threshold"
            sites.append(Site(name, control, place, each.direction, each.all_laws, place))
    for fold in regime.folds:
        place, side = internal(fold.control), 1 if fold.side == "above" else -1
        sites.append(Site(FOLD, control, place, side, fold.laws, place))
    return sites
