"""The figures of a report: those that a paper lists, or those that suit any model."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from asymptote.critical.results import Derivation
from asymptote.model.paper import Paper
from asymptote.output import figures
from asymptote.output.drawing import Chart, Diagram
from asymptote.output.escape import words_and_mathematics


@dataclass(frozen=True)
class Figure:
    name: str
    caption: str
    panels: Sequence[Chart | Diagram]
    number: int | None = None  # as in the paper
    table: Sequence[Sequence[str]] = ()

    @property
    def fingerprint(self) -> str:
        """Of what is drawn, to three digits; the PDF's bytes depend on Matplotlib's version."""
        drawn = [
            [p.label for p in panel.phases]
            if isinstance(panel, Diagram)
            else [f"{s.x:.2e} {s.value:.2e}" for line in panel.lines for s in line.samples]
            for panel in self.panels
        ]
        return hashlib.sha256(repr(drawn).encode()).hexdigest()[:12]


def _tabulated(panels: Sequence[Chart | Diagram]) -> list[list[str]]:
    """The numbers behind charts that share their values of x."""
    charts = [panel for panel in panels if isinstance(panel, Chart)]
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


def paper_figures(paper: Paper, derivations: Mapping[str, Derivation]) -> Iterator[Figure]:
    plotted = [f for f in paper.figures if f["kind"] in ("branch", "approach")]
    requests = [
        figures.requested(p, f, paper.models) for f in plotted for p in f.get("panels", [{}])
    ]
    charts = iter(figures.charts(requests))
    for figure in paper.figures:
        panels: Sequence[Chart | Diagram]
        if figure["kind"] == "phases":
            chosen = {name: derivations[name] for name in figure["models"]}
            panels = [figures.diagram(chosen, figure["quantity"], figures.plane_of(figure), {})]
        elif figure["kind"] in ("sweep", "threshold"):
            from asymptote.output.comparisons import compared  # SciPy loads slowly

            panels = compared(figure)
        else:
            panels = [chart for _ in figure.get("panels", [{}]) if (chart := next(charts))]
        yield Figure(
            f"figure-{figure['number']}",
            words_and_mathematics(figure["caption"]),
            panels,
            figure["number"],
            _tabulated(panels) if figure.get("table") else (),
        )


def model_figures(derivation: Derivation) -> Iterator[Figure]:
    model = derivation.model
    if len(model.self_consistency) > 1:
        return
    scalars = [
        n.name
        for n in model.scalar_observables
        if all(n.name not in r.unknown for r in derivation.regimes)
    ]
    quantity = next(iter(scalars), model.order_parameter.name)
    name = f"${model.latex_printer().name(quantity)}$"
    charts = [
        c
        for c in figures.charts(figures.regime_requests(derivation, quantity), leniently=True)
        if c
    ]
    captions = {
        "branch": f"The stationary {name} from the full equations, dashed where it is unstable. "
        "The leading law is dotted.",
        "approach": f"The approach of {name} to the threshold, from the full equations (symbols) "
        "and from the leading law (lines).",
    }
    for kind, caption in captions.items():
        if panels := [chart for chart in charts if chart.kind == kind]:
            yield Figure(kind, caption, panels)
    if (
        model.degrees is not None
        and model.network is None
        and (found := figures.natural_plane(derivation)) is not None
    ):
        at = figures.assignment(
            model,
            {
                p: v
                for p, v in found[1].items()
                if any(c.has(p) for r in derivation.regimes for c in r.conditions)
            },
        )
        diagram = figures.diagram({"": derivation}, quantity, *found)
        keys = [
            text
            for text, shown in (
                (
                    "Where it is shaded the threshold is zero.",
                    any(p.shaded for p in diagram.phases),
                ),
                (
                    "Where it is hatched the transition is discontinuous.",
                    any(p.hatched for p in diagram.phases),
                ),
                (
                    "On the thick lines the law is not a pure power.",
                    any(p.thick for p in diagram.phases),
                ),
            )
            if shown
        ]
        yield Figure(
            "phases",
            " ".join([f"The regimes{at and ' at ' + at}, with the exponent of {name}.", *keys]),
            [diagram],
        )
