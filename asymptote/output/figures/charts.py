"""Charts of a quantity against the control, or against the distance from the threshold."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np
from sympy import Expr, Symbol

from asymptote.critical.derivation import derive_model, domains_of
from asymptote.critical.results import Derivation, Working
from asymptote.errors import InputError, Refusal
from asymptote.model.model import Model
from asymptote.output.figures.curves import Curves
from asymptote.output.figures.panels import Chart, Line, Sample, Span
from asymptote.output.tables.columns import quantities_of
from asymptote.output.values import Symbols
from asymptote.parameters.assumptions import exact
from asymptote.work import run_all

Kind = Literal["branch", "approach", "exponent"]
Traced = tuple[list[Sample], Span, bool]  # with the range of x, and whether the threshold is zero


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
    most = domains_of(model)[1].bounds(model.control).high
    return low, high if most is None else min(high, float(most))


def _samples(source: Model | Derivation, request: Request) -> Traced:
    derivation = derive_model(source) if isinstance(source, Model) else source
    model = derivation.model
    quantity = request.quantity or quantities_of(model)[0]
    curves = curves_of(derivation, quantity)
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


def _attempt(source: Model | Derivation, request: Request) -> Traced | None:
    try:
        return _samples(source, request)
    except Refusal:
        return None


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


def _chart(request: Request, results: Sequence[Traced | None]) -> Chart | None:
    labels, models = zip(*request.lines, strict=True)
    drawn = [(label, *x) for label, x in zip(labels, results, strict=True) if x and x[0]]
    if not drawn:
        return None
    show, symbols = models[0].latex_printer(), Symbols.of(models[0])
    names = (m.latex_printer().name(request.quantity or quantities_of(m)[0]) for m in models)
    x, y = show(symbols.control), r",\ ".join(dict.fromkeys(names))
    if request.kind != "branch" and not all(is_zero for *_, is_zero in drawn):
        x = f"|{x} - {show(symbols.threshold)}|"
    if request.kind == "exponent":
        y = rf"\mathrm{{d}}\,\ln\,{y} \,/\, \mathrm{{d}}\,\ln\,{x}"
    lines = [Line(label, samples) for label, samples, _, _ in drawn]
    span = _covering([own for _, _, own, _ in drawn])
    return Chart(request.kind, f"${x}$", f"${y}$", lines, request.title, span, request.laws)


def charts(requests: Sequence[Request], leniently: bool = False) -> list[Chart | None]:
    """The panels; `leniently` gives None, not an error, for one that cannot be computed."""
    job = _attempt if leniently else _samples
    jobs = [partial(job, *line) for request in requests for line in _work(request)]
    results = iter(run_all("Solving for the figures", jobs))
    return [_chart(request, [next(results) for _ in request.lines]) for request in requests]


def assignment(model: Model, point: Mapping[Symbol, Expr]) -> str:
    printer = model.latex_printer()
    return ", ".join(f"${printer(p)} = {printer.flat(v)}$" for p, v in point.items())
