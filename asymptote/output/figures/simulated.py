"""Simulated points, over the mean field of the graph on which they were simulated."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from asymptote.errors import Refusal
from asymptote.model.levels import on_graph
from asymptote.model.links import Classes
from asymptote.model.sweeps import sweep_values
from asymptote.output.figures.line_charts import Request, charts, with_values
from asymptote.output.figures.panels import LineChart, Sample
from asymptote.output.tables.columns import quantities_of
from asymptote.parameters.assumptions import exact
from asymptote.simulation.request import Setup, simulation_of
from asymptote.simulation.results import Estimate, Simulation

_POINTS = 10


def simulated_samples(found: Simulation, quantity: str) -> list[Sample]:
    """The quantity may be a ratio of two, written with a slash."""
    samples = []
    for point in found.points:
        if not set(quantity.split("/")) <= point.resampled.keys():
            raise Refusal(
                f"{quantity} cannot be told from the simulated states; write it in the variables "
                "of [rates], or in abbreviations that are named after the states"
            )
        values = np.divide.reduce([point.resampled[name] for name in quantity.split("/")])
        estimate = Estimate.of(values)
        samples.append(Sample(float(point.control), estimate.mean, error=estimate.error))
    return samples


@dataclass(frozen=True)
class Overlay:
    """With no `level`, a model keeps its own classes, and any other takes the graph's degrees."""

    setup: Setup
    sweep: str | Sequence[Any] | None
    level: str | None

    def chart(self, request: Request) -> tuple[LineChart | None, list[Simulation]]:
        models = [model for _, model in request.lines]
        graphs, lines = [self.setup.graph(model) for model in models], []
        for (label, model), graph in zip(request.lines, graphs, strict=True):
            if self.level or not isinstance(model.network, Classes):
                model = on_graph(model, graph, self.level or "uncorrelated")
            lines.append((label, with_values(model)))
        controls = [] if self.sweep is None else sweep_values(self.sweep, models[0].control)
        span = request.span
        if controls and not span:
            span = 0, 1.05 * max(float(exact(x, {})) for x in controls)
        (chart,) = charts([replace(request, lines=lines, span=span, laws=False)])
        if chart is None or chart.x_range is None:
            return None, []
        places = np.linspace(*chart.x_range, 2 * _POINTS + 1)[1::2]
        controls = controls or [f"{x:.4g}" for x in places]
        drawn, simulations = {line.label: line for line in chart.lines}, []
        for (label, model), graph in zip(request.lines, graphs, strict=True):
            if label in drawn:
                simulations.append(simulation_of(model, graph, self.setup, controls, False))
                quantity = request.quantity or quantities_of(model)[0]
                samples = simulated_samples(simulations[-1], quantity)
                drawn[label] = replace(drawn[label], simulated=samples)
        return replace(chart, lines=list(drawn.values())), simulations
