"""Charts of a quantity against the control, or against the small variable of a law."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from sympy import Expr, Symbol

from asymptote.critical.derivation import derive_model, domains_of
from asymptote.critical.results import Derivation, Working
from asymptote.errors import InputError, Refusal
from asymptote.model.model import Model
from asymptote.output.figures.curves import Curves, number
from asymptote.output.figures.law_curves import LawCurve, law_curves
from asymptote.output.figures.panels import Kind, Line, LineChart, Sample, Span
from asymptote.output.places import Departure, difference, places_of
from asymptote.output.printers.mathematics import latex_of
from asymptote.output.tables.columns import quantities_of
from asymptote.output.values import Symbols
from asymptote.parameters.assumptions import exact
from asymptote.work import run_all


@dataclass(frozen=True)
class Trace:
    """A line of a chart, with the labels and the range that it asks of the axes."""

    line: Line
    span: Span
    x_label: str
    y_label: str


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


def span_of(written: str | Sequence[Any], what: str = "the range") -> Span:
    ends = [exact(x, {}) for x in (written.split(":") if isinstance(written, str) else written)]
    if len(ends) != 2 or not all(x.is_finite for x in ends) or not ends[0] < ends[1]:
        raise InputError(f"{what} must be LOW:HIGH, two finite numbers that rise")
    return float(ends[0]), float(ends[1])


def with_values(model: Model) -> Model:
    if model.parameters:
        missing = ", ".join(map(str, model.parameters))
        raise InputError(f"a curve needs a value for every parameter; set {missing}")
    return model


def curves_of(derivation: Derivation, quantity: str) -> Any:
    """`Curves` or `NetworkCurves`, for a model whose parameters all have values."""
    model, regime = derivation.model, next(iter(derivation.regimes), None)
    if model.network is None:
        return Curves(model, regime, quantity)
    from asymptote.output.figures.network_curves import NetworkCurves  # SciPy loads slowly

    return NetworkCurves(model, regime, quantity)


def _natural_controls(model: Model, curves: Any) -> Span:
    """A probability, say, stops at 1."""
    low, high = curves.natural_controls()
    bounds = domains_of(model)[1].bounds(model.control)
    low = low if bounds.low is None else max(low, float(bounds.low))
    high = high if bounds.high is None else min(high, float(bounds.high))
    return low, high if high > low else low + 1


def _slopes(curve: LawCurve, distances: Sequence[float]) -> list[Sample]:
    step = 1.0005
    pairs = [curve.samples([d / step, d * step]) for d in distances]

    def slope(near: float | None, far: float | None) -> float | None:
        return np.log(far / near) / (2 * np.log(step)) if near and far and far / near > 0 else None

    return [
        Sample(a.x * step, found, slope(a.law, b.law))
        for a, b in (pair for pair in pairs if len(pair) == 2)
        if (found := slope(a.value, b.value)) is not None
    ]


def _labels(model: Model, curve: LawCurve, quantity: str, kind: Kind, sign: int) -> list[str]:
    show, symbols, place = model.latex_printer(), Symbols.of(model), curve.place
    x = show.flat(place.distance(symbols))
    if symbols.is_usual(place.regime):
        x = f"|{show(symbols.control)} - {show(place.name(symbols))}|"
    if symbols.variable(place.regime) == symbols.control:
        x = show(symbols.control)
    limit = Departure.of(curve.law).named(f"{quantity}_{place.index}").limit
    y = latex_of(difference(Symbol(quantity), limit, sign), show)
    if kind == "susceptibility":
        y = rf"\partial {y}/\partial {show(symbols.field)}"
    y = show(symbols.relaxation) if kind == "relaxation" else y
    if kind == "exponent":
        x_log, y_log = f"({x})" if "/" in x else x, y if limit == 0 else f"({y})"
        y = rf"\mathrm{{d}}\,\ln\,{y_log} \,/\, \mathrm{{d}}\,\ln\,{x_log}"
    elif sign < 0 and limit == 0:
        y = f"-{y}"
    return [{"isotherm": show(symbols.field), "decay": show(symbols.time)}.get(kind, x), y]


def _law_curves(derivation: Derivation, quantity: str, kind: Kind) -> list[LawCurve]:
    model, regime = derivation.model, next(iter(derivation.regimes), None)
    if regime is None:
        raise Refusal(f"there is no law to draw: {derivation.refused[0].reason}")
    if model.network is None:
        found = list(law_curves(model, regime, quantity, kind))
    elif kind in ("approach", "exponent") and (law := regime.law_of(quantity)[0]):
        own = curves_of(derivation, quantity)
        found = [LawCurve(places_of(regime)[0], "", law, own.natural_distances(), own.approach)]
    else:
        found = []
    if found:
        return found
    if kind in ("approach", "exponent"):
        raise Refusal(f"there is no approach to a threshold to draw: {quantity} has no law there")
    reasons = [why for key, why in regime.unknown.items() if kind in key or key == "the response"]
    usual = "it needs a continuous transition at a threshold inside the range of the control"
    raise Refusal(f"there is no {kind} to draw: {next(iter(reasons), usual)}")


def _traces(source: Model | Derivation, request: Request) -> list[Trace]:
    derivation = derive_model(source) if isinstance(source, Model) else source
    model, kind = derivation.model, request.kind
    quantity, show = request.quantity or quantities_of(model)[0], model.latex_printer()
    if kind == "branch":
        curves = curves_of(derivation, quantity)
        span = request.span or _natural_controls(model, curves)
        line = Line("", curves.branch(*span), folds=curves.folds())
        return [Trace(line, span, show(model.control), show.name(quantity))]
    found, traces = _law_curves(derivation, quantity, kind), []
    several = len({curve.place.tag for curve in found}) > 1
    for curve in found:
        span = request.span or curve.span
        xs = [float(f"{x:.4g}") for x in np.geomspace(*span, 11)]
        samples = _slopes(curve, xs) if kind == "exponent" else curve.samples(xs)
        law = Departure.of(curve.law, signed=True).law
        sign = -1 if number(law.amplitude, model.degrees) < 0 else 1
        if kind != "exponent" and model.network is None:  # the axes are logarithmic
            samples = [Sample(s.x, sign * s.value, s.law and sign * s.law) for s in samples]
        label = ", ".join(filter(None, [curve.place.tag if several else "", curve.side]))
        labels = _labels(model, curve, quantity, kind, sign)
        traces.append(Trace(Line(label, samples), span, *labels))
    return traces


def _attempt(source: Model | Derivation, request: Request) -> list[Trace]:
    try:
        return _traces(source, request)
    except Refusal:
        return []


def _work(request: Request) -> Iterator[tuple[Model | Derivation, Request]]:
    """Branches in one panel all run across it, so they are derived first, to find its range."""
    if request.kind != "branch" or request.span or len(request.lines) == 1:
        yield from ((model, request) for _, model in request.lines)
        return
    derivations = [derive_model(model) for _, model in request.lines]
    spans = [
        _natural_controls(d.model, curves_of(d, d.model.order_parameter.name)) for d in derivations
    ]
    for derivation in derivations:  # without its steps, which sending a job would write out
        regimes = tuple(replace(regime, working=Working()) for regime in derivation.regimes)
        yield replace(derivation, regimes=regimes), replace(request, span=_covering(spans))


def _covering(spans: Sequence[Span]) -> Span:
    return min(low for low, _ in spans), max(high for _, high in spans)


def _chart(request: Request, results: Sequence[list[Trace]]) -> LineChart | None:
    lines, drawn = [], []
    for (label, _), traces in zip(request.lines, results, strict=True):
        for trace in (trace for trace in traces if trace.line.samples):
            lines.append(replace(trace.line, label=label, detail=trace.line.label))
            drawn.append(trace)
    if not drawn:
        return None
    xs, ys = dict.fromkeys(x.x_label for x in drawn), dict.fromkeys(x.y_label for x in drawn)
    show, symbols = request.lines[0][1].latex_printer(), Symbols.of(request.lines[0][1])
    if f"|{(control := show(symbols.control))} - {show(symbols.threshold)}|" in xs:
        xs.pop(control, None)  # that is the distance from a zero threshold
    x, y = (r",\ ".join(labels) for labels in (xs, ys))
    span = _covering([trace.span for trace in drawn])
    return LineChart(request.kind, f"${x}$", f"${y}$", lines, request.title, span, request.laws)


def charts(requests: Sequence[Request], leniently: bool = False) -> list[LineChart | None]:
    """The panels; `leniently` gives None, not an error, for one that cannot be computed."""
    job = _attempt if leniently else _traces
    jobs = [partial(job, *line) for request in requests for line in _work(request)]
    results = iter(run_all("Solving for the figures", jobs))
    return [_chart(request, [next(results) for _ in request.lines]) for request in requests]


def assignment(model: Model, point: Mapping[Symbol, Expr]) -> str:
    printer = model.latex_printer()
    return ", ".join(f"${printer(p)} = {printer.flat(v)}$" for p, v in point.items())
