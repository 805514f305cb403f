"""The figures of a report: those that a paper lists, or those that suit any model."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from sympy import Symbol

from asymptote.critical.results import Derivation
from asymptote.model.model import Model
from asymptote.model.paper import Paper
from asymptote.output.figures.diagrams import diagram, natural_plane
from asymptote.output.figures.line_charts import Request, assignment, charts, span_of
from asymptote.output.figures.panels import Diagram, Kind, LineChart
from asymptote.output.figures.plane import Plane
from asymptote.output.printers import mathematics
from asymptote.output.printers.escape import words_and_mathematics
from asymptote.output.tables.columns import RESPONSES, lack, quantities_of
from asymptote.parameters.assumptions import exact
from asymptote.simulation.results import Simulation
from asymptote.verification.points import point_in

_CAPTIONS: dict[Kind, str] = {
    "branch": "The stationary {} from the full equations, dashed where it is unstable. "
    "The leading law is dotted.",
    "approach": "The approach of {} to the threshold, from the full equations (symbols) "
    "and from the leading law (lines).",
    "susceptibility": "The derivative of {} in the field, from the full equations (symbols) "
    "and from the leading law (lines).",
    "isotherm": "The critical isotherm of {}, from the full equations (symbols) "
    "and from the leading law (lines).",
    "decay": "The decay of {} at the threshold, from the rates integrated in time (symbols) "
    "and from the leading law (lines).",
}
_KEYS = {
    "shaded": "Where it is shaded the threshold is zero.",
    "hatched": "Where it is hatched the transition is discontinuous.",
    "thick": "On the thick lines the law is not a pure power.",
}


@dataclass(frozen=True)
class Figure:
    name: str
    caption: str
    panels: Sequence[LineChart | Diagram]
    number: int | None = None  # as in the paper
    table: Sequence[Sequence[str]] = ()

    @property
    def fingerprint(self) -> str:
        """Of what is drawn, to three digits; the PDF's bytes depend on Matplotlib's version."""
        drawn = [
            [p.label for p in panel.phases]
            if isinstance(panel, Diagram)
            else [
                f"{s.x:.2e} {s.value:.2e}"
                for line in panel.lines
                for s in (*line.samples, *line.simulated)
            ]
            for panel in self.panels
        ]
        return hashlib.sha256(repr(drawn).encode()).hexdigest()[:12]


def _tabulated(panels: Sequence[LineChart | Diagram]) -> list[list[str]]:
    """The numbers behind charts that share their values of x."""
    charts = [panel for panel in panels if isinstance(panel, LineChart)]
    heading = [charts[0].x_label, *(f"{s.x:g}" for s in charts[0].lines[0].samples)]
    rows = [
        [
            ", ".join(filter(None, [chart.title, line.label])),
            *(f"{s.value:#.5g}" for s in line.samples),
        ]
        for chart in charts
        for line in chart.lines
    ]
    return [heading, *rows]


def _request(
    panel: Mapping[str, Any], figure: Mapping[str, Any], models: Mapping[str, Model]
) -> Request:
    """A panel of a paper's file. It has a line for each model and each value that is varied."""
    entry, own = {**figure, **panel}, panel.get("set", {})
    choices = [{Symbol(n): exact(x)} for n, xs in entry.get("vary", {}).items() for x in xs]
    lines = []
    for name, varied in product(entry["models"], choices or [{}]):
        label = [name if len(entry["models"]) > 1 else "", assignment(models[name], varied)]
        narrowed = models[name].narrow({**figure.get("set", {}), **own, **varied})
        lines.append((", ".join(filter(None, label)), narrowed))
    title = assignment(lines[0][1], {Symbol(n): exact(x) for n, x in own.items()})
    kind = entry["kind"]
    return Request(kind, entry["quantity"], lines, span_of(entry["range"]), title, kind != "branch")


def paper_figures(
    paper: Paper, derivations: Mapping[str, Derivation], simulation: Simulation | None
) -> Iterator[Figure]:
    plotted = [f for f in paper.figures if f["kind"] in ("branch", "approach")]
    drawn = iter(
        charts([_request(p, f, paper.models) for f in plotted for p in f.get("panels", [{}])])
    )
    for figure in paper.figures:
        panels: Sequence[LineChart | Diagram]
        if figure["kind"] == "phases":
            chosen = {name: derivations[name] for name in figure["models"]}
            (x, x_range), (y, y_range) = figure["axes"].items()
            plane = Plane(Symbol(x), Symbol(y), span_of(x_range), span_of(y_range))
            panels = [diagram(chosen, figure["quantity"], plane, {})]
        elif figure["kind"] in ("sweep", "threshold"):
            from asymptote.output.report.comparisons import compared  # SciPy loads slowly

            panels = compared(figure, simulation)
        else:
            panels = [chart for _ in figure.get("panels", [{}]) if (chart := next(drawn))]
        yield Figure(
            f"figure-{figure['number']}",
            words_and_mathematics(figure["caption"]),
            panels,
            figure["number"],
            _tabulated(panels) if figure.get("table") else (),
        )


def _regime_requests(derivation: Derivation, quantity: str) -> list[Request]:
    """For the regimes that fill an area first: the branch at a point inside."""
    model = derivation.model
    regimes = sorted(derivation.regimes, key=lambda r: len(r.eliminated))[:6]
    found = []
    for regime in (r for r in derivation.regimes if any(r is kept for kept in regimes)):
        if (point := point_in(regime.domain)) is not None:
            where = (
                f"${c}$" for c in mathematics.conditions(model.latex_printer(), regime.conditions)
            )
            title = assignment(model, point) or ", ".join(where)
            found.append(Request("branch", quantity, [("", model.narrow(point))], title=title))
    kinds = [kind for kind in _CAPTIONS if kind not in RESPONSES or not lack(model, kind)]
    return [replace(request, kind=kind) for kind in kinds for request in found]


def model_figures(derivation: Derivation) -> Iterator[Figure]:
    model, regimes = derivation.model, derivation.regimes
    quantity = next(
        (q for q in quantities_of(model) if all(q not in r.unknown for r in regimes)),
        model.order_parameter.name,
    )
    name = f"${model.latex_printer().name(quantity)}$"
    drawn = charts(_regime_requests(derivation, quantity), leniently=True)
    for kind, caption in _CAPTIONS.items():
        if panels := [chart for chart in drawn if chart and chart.kind == kind]:
            if any(line.folds for chart in panels for line in chart.lines):
                caption += " A dot marks a fold."
            if model.limit is not None:
                caption = caption.replace("threshold", "limit")
            elif kind == "approach" and any(regime.folds for regime in regimes):
                caption = caption.replace("threshold", "threshold or the fold")
            yield Figure(kind, caption.format(name), panels)
    if model.degrees is None or model.network is not None:
        return
    if (found := natural_plane(derivation)) is not None:
        used = {s for regime in regimes for c in regime.conditions for s in c.free_symbols}
        at = assignment(model, {p: x for p, x in found[1].items() if p in used})
        panel = diagram({"": derivation}, quantity, *found)
        keys = [key for look, key in _KEYS.items() if any(getattr(p, look) for p in panel.phases)]
        opening = f"The regimes{at and ' at ' + at}, with the exponent of {name}."
        yield Figure("phases", " ".join([opening, *keys]), [panel])
