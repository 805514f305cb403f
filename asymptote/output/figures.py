"""From what a figure is to show, to its panels."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np
from sympy import Expr, Symbol
from sympy.core.relational import Relational

from asymptote.critical.derivation import derive_model, domains_of
from asymptote.critical.results import Derivation, Regime
from asymptote.errors import Refusal
from asymptote.model.model import Model
from asymptote.output import values
from asymptote.output.curves import Sample, curves_of
from asymptote.output.drawing import Chart, Diagram, Line, Phase
from asymptote.output.equations import conditions
from asymptote.output.phases import Plane
from asymptote.output.tables.content import quantities_of
from asymptote.parameters.assumptions import exact, substitute
from asymptote.parameters.tidy import internal
from asymptote.syntax.functions import avg
from asymptote.verification.points import point_in
from asymptote.work import run_all

Kind = Literal["branch", "approach", "exponent"]
Span = tuple[float, float]


@dataclass(frozen=True)
class Request:
    """One panel: each line is a label and a model whose parameters all have values.

    With no `quantity`, each model shows its first.
    """

    kind: Kind
    quantity: str
    lines: Sequence[tuple[str, Model]]
    span: Span | None = None
    title: str = ""
    laws: bool = True


def _curves(model: Model, quantity: str) -> tuple[Derivation, Any]:
    derivation = derive_model(model)
    return derivation, curves_of(model, next(iter(derivation.regimes), None), quantity)


def _natural_controls(model: Model, curves: Any) -> Span:
    """A probability, say, stops at 1."""
    low, high = curves.natural_controls()
    most = domains_of(model)[1].bounds(model.control).high
    return low, high if most is None else min(high, float(most))


def _samples(model: Model, request: Request) -> tuple[list[Sample], Span, bool]:
    """The samples, the range of x, and whether the threshold is zero."""
    quantity = request.quantity or quantities_of(model)[0]
    derivation, curves = _curves(model, quantity)
    regime = next(iter(derivation.regimes), None)
    if request.kind == "branch":
        span = request.span or _natural_controls(model, curves)
        return curves.branch(*span), span, False
    if regime is None or regime.law_of(quantity)[0] is None:
        reason = derivation.refused[0].reason if regime is None else f"{quantity} has no law there"
        raise Refusal(f"there is no approach to a threshold to draw: {reason}")
    span = request.span or curves.natural_distances()
    distances = [float(f"{d:.4g}") for d in np.geomspace(span[0], span[1], 11)]
    if request.kind == "approach":
        return curves.approach(distances), span, regime.threshold == 0
    step = 1.0005
    pairs = [curves.approach([d / step, d * step]) for d in distances]

    def slope(near: float | None, far: float | None) -> float | None:
        return np.log(far / near) / (2 * np.log(step)) if near and far else None

    slopes = [
        Sample(a.x * step, found, slope(a.law, b.law))
        for a, b in (pair for pair in pairs if len(pair) == 2)
        if (found := slope(a.value, b.value)) is not None
    ]
    return slopes, span, regime.threshold == 0


def _attempt(model: Model, request: Request) -> tuple[list[Sample], Span, bool] | None:
    try:
        return _samples(model, request)
    except Refusal:
        return None


def _on_one_range(request: Request) -> Request:
    """Branches in one panel all run across it."""
    if request.kind != "branch" or request.span or len(request.lines) == 1:
        return request
    spans = [_natural_controls(m, _curves(m, m.order_parameter.name)[1]) for _, m in request.lines]
    return replace(request, span=(min(low for low, _ in spans), max(high for _, high in spans)))


def charts(requests: Sequence[Request], leniently: bool = False) -> list[Chart | None]:
    """The panels; `leniently` gives None, not an error, for one that cannot be computed."""
    requests = [_on_one_range(request) for request in requests]
    jobs = [
        partial(_attempt if leniently else _samples, m, r) for r in requests for _, m in r.lines
    ]
    results = iter(run_all("Solving for the figures", jobs))
    found: list[Chart | None] = []
    for request in requests:
        drawn = [
            (label, result) for label, _ in request.lines if (result := next(results)) and result[0]
        ]
        if not drawn:
            found.append(None)
            continue
        model = request.lines[0][1]
        printer = model.latex_printer()
        shown = (
            m.latex_printer().name(request.quantity or quantities_of(m)[0])
            for _, m in request.lines
        )
        x, y = printer(model.control), r",\ ".join(dict.fromkeys(shown))
        if request.kind != "branch" and not all(zero for _, (_, _, zero) in drawn):
            x = f"|{x} - {printer(values.threshold_symbol(model))}|"
        if request.kind == "exponent":
            y = rf"\mathrm{{d}}\,\ln\,{y} \,/\, \mathrm{{d}}\,\ln\,{x}"
        span = min(r[1][0] for _, r in drawn), max(r[1][1] for _, r in drawn)
        lines = [Line(label, samples) for label, (samples, _, _) in drawn]
        found.append(
            Chart(request.kind, f"${x}$", f"${y}$", lines, request.title, span, request.laws)
        )
    return found


def _key(model: Model, regime: Regime, quantity: str) -> str:
    law = regime.laws.get(quantity)
    if law is None:
        return values.kind_of(regime)
    printer = model.latex_printer()
    if not law.is_power:
        shape = printer.flat(law.shape(values.variable(model, regime)))
        return rf"${printer.name(quantity)} \sim {shape}$"
    name = r"\beta" if "beta" not in model.names else rf"\beta_{{{printer.name(quantity)}}}"
    return f"${name} = {printer.flat(law.exponent)}$"


def diagram(
    derivations: Mapping[str, Derivation], quantity: str, plane: Plane, fixed: Mapping[Symbol, Expr]
) -> Diagram:
    """The regimes of the first derivation, with the exponents of all that share them."""
    first = next(iter(derivations.values()))
    model, phases, disordered = first.model, [], []
    for regime in first.regimes:
        given = [
            c
            for c in (*model.conditions, *regime.conditions)
            if c.free_symbols <= {plane.x, plane.y, *fixed} and not c.has(avg)
        ]
        here = [
            Relational(substitute(internal(c.lhs - c.rhs), fixed), 0, c.rel_op, evaluate=False)
            for c in given
        ]
        if model.control in (plane.x, plane.y) and regime.threshold is not None:
            gap = regime.direction * (model.control - substitute(internal(regime.threshold), fixed))
            below = plane.extent([*here, Relational(gap, 0, "<", evaluate=False)])
            disordered += [below[0]] if below and below[1] is None else []
            here.append(Relational(gap, 0, ">", evaluate=False))
        if (extent := plane.extent(here)) is None:
            continue
        keys = {
            label: _key(d.model, other, quantity)
            for label, d in derivations.items()
            for other in d.regimes
            if other.conditions == regime.conditions
        }
        same = len(set(keys.values())) == 1
        label = (
            next(iter(keys.values()))
            if same
            else "\n".join(f"{key} ({name})" for name, key in keys.items())
        )
        if regime.threshold == 0:
            label += (
                ", " if same else "\n"
            ) + f"${model.latex_printer()(values.threshold_symbol(model))} = 0$"
        law = regime.laws.get(quantity)
        thick = law is not None and not law.is_power
        phases.append(
            Phase(
                label, *extent, regime.threshold == 0, regime.transition == "discontinuous", thick
            )
        )
    printer = model.latex_printer()
    if disordered:
        label = f"${printer(model.order_parameter)} = 0$ is stable"
        phases.append(Phase(label, np.maximum.reduce(disordered), None, False, False, False))
    return Diagram(plane, f"${printer(plane.x)}$", f"${printer(plane.y)}$", phases)


def _highest_threshold(derivation: Derivation) -> float:
    """Somewhat above the thresholds at a point of each regime."""
    found = (
        values.value_of(substitute(regime.threshold, point), 3, derivation.model.degrees)
        for regime in derivation.regimes
        if regime.threshold is not None and (point := point_in(regime.domain)) is not None
    )
    return float(f"{1.5 * max([0, *(float(x) for x in found if x)]) or 1:.2g}")


def natural_plane(
    derivation: Derivation, axes: Sequence[Symbol] = ()
) -> tuple[Plane, dict[Symbol, Expr]] | None:
    """The two parameters that most regimes depend on, over a range that shows them all."""
    counts = Counter(s for r in derivation.regimes for c in r.conditions for s in c.free_symbols)
    chosen = (
        list(axes)
        or sorted((p for p in derivation.model.parameters if counts[p]), key=lambda p: -counts[p])[
            :2
        ]
    )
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


def assignment(model: Model, point: Mapping[Symbol, Expr]) -> str:
    printer = model.latex_printer()
    return ", ".join(f"${printer(p)} = {printer.flat(v)}$" for p, v in point.items())


def requested(
    panel: Mapping[str, Any], figure: Mapping[str, Any], models: Mapping[str, Model]
) -> Request:
    """A panel of a paper's file. It has a line for each model and each value that is varied."""
    entry = {**figure, **panel}
    lines = []
    for name in entry["models"]:
        for symbol, choices in (entry.get("vary") or {"": [None]}).items():
            for choice in choices:
                varied = {Symbol(symbol): exact(choice)} if symbol else {}
                label = [name] * (len(entry["models"]) > 1) + [
                    assignment(models[name], varied)
                ] * bool(varied)
                fixed = {**figure.get("set", {}), **panel.get("set", {})}
                lines.append((", ".join(label), models[name].narrow({**fixed, **varied})))
    title = assignment(lines[0][1], {Symbol(s): exact(v) for s, v in panel.get("set", {}).items()})
    return Request(
        entry["kind"],
        entry["quantity"],
        lines,
        _span(entry["range"]),
        title,
        entry["kind"] != "branch",
    )


def _span(ends: Sequence[Any]) -> Span:
    return float(exact(ends[0])), float(exact(ends[1]))


def plane_of(figure: Mapping[str, Any]) -> Plane:
    (x, x_range), (y, y_range) = figure["axes"].items()
    return Plane(Symbol(x), Symbol(y), _span(x_range), _span(y_range))


def regime_requests(derivation: Derivation, quantity: str) -> list[Request]:
    """For the regimes that fill an area first: the branch at a point inside."""
    model = derivation.model
    regimes = sorted(derivation.regimes, key=lambda r: len(r.eliminated))[:6]
    found = []
    for regime in (r for r in derivation.regimes if any(r is kept for kept in regimes)):
        if (point := point_in(regime.domain)) is not None:
            title = assignment(model, point) or ", ".join(
                f"${c}$" for c in conditions(model.latex_printer(), regime.conditions)
            )
            found.append(Request("branch", quantity, [("", model.narrow(point))], title=title))
    return found + [replace(request, kind="approach") for request in found]
