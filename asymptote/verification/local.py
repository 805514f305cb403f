"""Each branch of a regime as a model whose order parameter vanishes, with the laws to test on it.

The chart is read from the published laws, and is only a change of variables in the parsed model.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sympy import Expr, S, Symbol

from asymptote.critical.results import Law, Regime
from asymptote.model.charts import Chart
from asymptote.model.degrees import with_degrees
from asymptote.model.model import Model
from asymptote.numeric.balls import sign
from asymptote.numeric.evaluator import evaluate
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.published import held_product
from asymptote.series.growth import Growth

DEPARTURE = "'"  # ends the name of a quantity less its limit


@dataclass(frozen=True)
class Local:
    """`formulas` and `laws` are by name. The order parameter has none if it does not depart."""

    model: Model
    threshold: Expr
    formulas: Mapping[str, Expr]
    laws: Mapping[str, Law]
    names: Mapping[str, str]  # what a law is called in the regime


def branches(regime: Regime) -> list[Regime]:
    """The regime at its first threshold, at each other one, and at each fold."""
    folds = [
        Regime(
            (),
            "continuous",
            fold.side,
            fold.control,
            fold.laws,
            chart=Chart(pivot=fold.chart.pivot),
            is_fold=True,
            is_numerical=True,
        )
        for fold in regime.folds
    ]
    return [regime, *regime.other_thresholds, *folds]


def _inverse(law: Law) -> Law:
    """To its first term."""
    return Law(
        1 / law.amplitude, -law.exponent, -law.log_exponent, -law.barrier, law.barrier_exponent
    )


def _chart(model: Model, regime: Regime, point: Mapping[Symbol, Expr]) -> tuple[Chart, Law | None]:
    """The chart, and the law of its order parameter."""
    chart = Chart(
        substitute(regime.chart.origin, point), regime.chart.direction, pivot=regime.chart.pivot
    )
    if regime.chart.moves_control and regime.threshold is not None:
        chart = replace(chart, place=substitute(regime.threshold, point), side=regime.direction)
    law = regime.laws.get((chart.pivot or model.order_parameter).name)
    if law is None or chart.origin.is_infinite:
        return chart, law and _inverse(law)
    if law.growth != Growth():
        return replace(chart, origin=S.Zero, direction=1), law
    if (departure := law.departure) is None:
        return replace(chart, origin=S.Zero, direction=1), None
    direction = sign(evaluate(with_degrees(departure.amplitude, model.degrees), 3, point))
    chart = replace(chart, origin=substitute(law.amplitude, point), direction=direction)
    return chart, replace(departure, amplitude=held_product(S(direction), departure.amplitude))


def local(model: Model, regime: Regime, point: Mapping[Symbol, Expr]) -> Local:
    """`model` has its parameters at the point already, and the regime's formulas have not."""
    chart, own = _chart(model, regime, point)
    near = chart.of(model)
    order, old = near.order_parameter, (chart.pivot or model.order_parameter).name
    known = {**{x: x for x in near.self_consistency}, **near.observables, **near.degree_quantities}
    formulas, laws = {order.name: order}, {order.name: own} if own else {}
    names = {order.name: old}
    for name, law in regime.all_laws.items():
        formula = known[Symbol(name)]
        if name != order.name and (law.departure is None or law.corrections) or own is None:
            formulas[name], laws[name], names[name] = formula, law, name
        if law.departure is not None and name != old and own is not None:
            less = name + DEPARTURE
            formulas[less], laws[less], names[less] = formula - law.amplitude, law.departure, name
    threshold = S.Zero if chart.moves_control or regime.threshold is None else regime.threshold
    return Local(near, threshold, formulas, laws, names)
