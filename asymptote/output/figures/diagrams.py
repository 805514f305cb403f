"""Phase diagrams: the regimes of a derivation over two parameters, each with its exponent."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from sympy import Expr, S, Symbol
from sympy.core.relational import Relational

from asymptote.critical.derivation import domains_of
from asymptote.critical.results import Derivation, Regime
from asymptote.errors import Refusal
from asymptote.model.model import Model
from asymptote.output.figures.panels import Diagram, Phase
from asymptote.output.figures.plane import Plane
from asymptote.output.places import Departure, difference
from asymptote.output.printers.mathematics import latex_of
from asymptote.output.values import Symbols, kind_of, names_of, value_of
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.published import internal
from asymptote.syntax.language import avg
from asymptote.verification.points import point_in


def _key(model: Model, regime: Regime, quantity: str) -> str:
    law, show = regime.laws.get(quantity), model.latex_printer()
    if law is None:
        return kind_of(regime)
    own = Departure.of(law.replaced(names_of(regime, Symbols.of(model)))).named(f"{quantity}_c")
    law, left = own.law, latex_of(difference(Symbol(quantity), own.limit, own.sign), show)
    if not law.is_power or own.limit != 0:
        shape = show.flat(law.shape(Symbols.of(model).variable(regime)))
        return rf"${left} \sim {shape}$"
    name = r"\beta" if "beta" not in model.names else rf"\beta_{{{show.name(quantity)}}}"
    return f"${name} = {show.flat(law.exponent)}$"


def _label(derivations: Mapping[str, Derivation], regime: Regime, quantity: str, zero: str) -> str:
    """The exponents of all the models that have this regime, and `zero` if its threshold is."""
    keys = {
        name: _key(derivation.model, other, quantity)
        for name, derivation in derivations.items()
        for other in derivation.regimes
        if other.conditions == regime.conditions
    }
    ending = [zero] if regime.threshold == 0 and regime.transition != "limit" else []
    if len(distinct := set(keys.values())) == 1:
        return ", ".join([*distinct, *ending])
    return "\n".join([*(f"{key} ({name})" for name, key in keys.items()), *ending])


def diagram(
    derivations: Mapping[str, Derivation], quantity: str, plane: Plane, fixed: Mapping[Symbol, Expr]
) -> Diagram:
    """The regimes of the first derivation, with the exponents of all that share them."""

    def signed(form: Expr, operator: str) -> Relational:
        return Relational(substitute(internal(form), fixed), 0, operator, evaluate=False)

    first = next(iter(derivations.values()))
    model, phases, disordered = first.model, [], []
    show, symbols = model.latex_printer(), Symbols.of(model)
    is_axis = model.control in (plane.x, plane.y)
    for regime in first.regimes:
        here = [
            signed(c.lhs - c.rhs, c.rel_op)
            for c in (*model.conditions, *regime.conditions)
            if c.free_symbols <= {plane.x, plane.y, *fixed} and not c.has(avg)
        ]
        if is_axis and regime.other_thresholds:
            raise Refusal("with several thresholds, the control cannot be an axis")
        if is_axis and regime.threshold is None and regime.folds:
            raise Refusal("with a fold and no threshold, the control cannot be an axis")
        if is_axis and regime.threshold not in (None, S.Infinity):
            gap = regime.direction * (model.control - regime.threshold)
            below = plane.extent([*here, signed(gap, "<")])
            if below and below[1] is None:
                disordered.append(below[0])
            here.append(signed(gap, ">"))
        if (extent := plane.extent(here)) is not None:
            label = _label(derivations, regime, quantity, f"${show(symbols.threshold)} = 0$")
            shaded = regime.threshold == 0 and model.limit is None
            hatched = regime.transition == "discontinuous"
            thick = quantity in regime.laws and not Departure.of(regime.laws[quantity]).law.is_power
            phases.append(Phase(label, *extent, shaded, hatched, thick))
    if disordered:
        label = f"${show(symbols.order)} = {show(first.regimes[0].chart.origin)}$ is stable"
        phases.append(Phase(label, np.maximum.reduce(disordered), None))
    return Diagram(plane, f"${show(plane.x)}$", f"${show(plane.y)}$", phases)


def _highest_threshold(derivation: Derivation) -> float:
    """Somewhat above the thresholds at a point of each regime."""
    found = (
        value_of(substitute(regime.threshold, point), 3, derivation.model.degrees)
        for regime in derivation.regimes
        if regime.threshold not in (None, S.Infinity)
        and (point := point_in(regime.domain)) is not None
    )
    return float(f"{1.5 * max([0, *(float(x) for x in found if x)]) or 1:.2g}")


def natural_plane(
    derivation: Derivation, axes: Sequence[Symbol] = ()
) -> tuple[Plane, dict[Symbol, Expr]] | None:
    """The two parameters that most regimes depend on, over a range that shows them all."""
    counts = Counter(s for r in derivation.regimes for c in r.conditions for s in c.free_symbols)
    used = sorted((p for p in derivation.model.parameters if counts[p]), key=lambda p: -counts[p])
    chosen = list(axes) or used[:2]
    points = [p for regime in derivation.regimes if (p := point_in(regime.domain)) is not None]
    if len(chosen) < 2 or not points:
        return None
    whole = domains_of(derivation.model)[1]
    spans = []
    for symbol in chosen:
        if symbol == derivation.model.control:
            spans.append((0.0, _highest_threshold(derivation)))
            continue
        seen, limits = [float(p[symbol]) for p in points], whole.bounds(symbol)
        pad = max((max(seen) - min(seen)) / 4, 0.5)
        low = np.floor(2 * (min(seen) - pad)) / 2 if limits.low is None else float(limits.low)
        high = np.ceil(2 * (max(seen) + pad)) / 2 if limits.high is None else float(limits.high)
        spans.append((float(low), float(high if limits.high is not None else max(high, low + 3))))
    fixed = {p: v for p, v in points[0].items() if p not in chosen}
    return Plane(chosen[0], chosen[1], spans[0], spans[1]), fixed
