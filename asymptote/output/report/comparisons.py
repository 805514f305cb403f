"""Figures and tables that set several models side by side, from a paper's file.

A `sweep` follows stationary quantities along the control, and a `threshold` follows the threshold
along a parameter. Each line names a shipped model, and may put it on a graph or on an affinity.
A quantity may be a ratio of two, and a sweep may have the paper's simulated points.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from sympy import Expr, Symbol

from asymptote.critical.derivation import derive_model
from asymptote.model.levels import placed
from asymptote.model.library import load_model
from asymptote.model.links import Affinity
from asymptote.model.model import Model
from asymptote.numeric.evaluator import evaluate
from asymptote.output.figures.line_charts import curves_of, span_of
from asymptote.output.figures.panels import Line, LineChart, Sample
from asymptote.output.figures.simulated import simulated_samples
from asymptote.parameters.assumptions import exact, substitute
from asymptote.simulation.results import Simulation
from asymptote.syntax.names import latex_name
from asymptote.work import run_all

Entry = Mapping[str, Any]


def static_graph(nodes: int, gamma: float, mean_degree: float, seed: int) -> sparse.csr_array:
    """Links i and j with probability ⟨k⟩ N w_i w_j, or 1 if that is more; w_i ∝ i^(−1/(γ−1))."""
    weights = np.arange(1, nodes + 1) ** (-1 / (gamma - 1))
    weights /= weights.sum()
    random = np.random.RandomState(seed)  # NumPy keeps this generator's stream fixed
    rows = [
        np.flatnonzero(random.random_sample(i) < mean_degree * nodes * weights[i] * weights[:i])
        for i in range(nodes)
    ]
    ends = np.repeat(np.arange(nodes), [len(row) for row in rows]), np.concatenate(rows)
    lower = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(nodes, nodes))
    return lower + lower.T


def _model(line: Entry) -> Model:
    model = load_model(line["model"])
    if "graph" in line:
        model = placed(model, None, static_graph(**line["graph"]), "nodes")
    return model.narrow(line.get("set", {}))


def _sweep(line: Entry) -> list[Sample]:
    derivation, span = derive_model(_model(line)), span_of(line["range"])
    top, *bottom = (
        curves_of(derivation, name).branch(*span) for name in line["quantity"].split("/")
    )
    if not bottom:
        return top
    return [Sample(a.x, a.value / b.value) for a, b in zip(top, *bottom, strict=True) if b.value]


def _thresholds(line: Entry) -> list[Sample]:
    model, x = _model(line), Symbol(line["along"])
    places: list[Expr] = [exact(at) for at in line.get("at", ())]
    if not places:
        low, high = map(exact, line["range"])
        places = [low + (high - low) * i / (line["points"] - 1) for i in range(line["points"])]
    if "affinity" in line:
        assert model.degrees is not None
        whole, network = replace(model.degrees, integer=True), Affinity(exact(line["affinity"]))
        models = [replace(model, degrees=replace(whole, high=at), network=network) for at in places]
        found = [derive_model(each).regimes[0].threshold for each in models]
    else:
        regimes = derive_model(model).regimes
        found = [
            substitute(regime.threshold, {x: at})
            for at in places
            for regime in regimes
            if regime.holds_at({x: at})
        ]
    return [Sample(float(at), float(evaluate(y, 12))) for at, y in zip(places, found, strict=True)]


def compared(figure: Entry, simulation: Simulation | None) -> list[LineChart]:
    """An entry of a line overrides that of its panel, and that the figure's; `set` adds up."""
    panels = [{**figure, **panel} for panel in figure.get("panels", [{}])]
    lines = [
        [{**p, **line, "set": p.get("set", {}) | line.get("set", {})} for line in p["lines"]]
        for p in panels
    ]
    job = _sweep if figure["kind"] == "sweep" else _thresholds
    done = iter(run_all("Solving for the figures", [partial(job, x) for own in lines for x in own]))
    charts = []
    for panel, own in zip(panels, lines, strict=True):
        model = load_model(own[0]["model"])
        printer = model.latex_printer()
        control = printer(model.control)
        drawn = [Line(line["label"], next(done)) for line in own]
        span = drawn[0].samples[0].x, drawn[0].samples[-1].x
        if figure["kind"] == "sweep":
            x, y = control, "/".join(map(printer.name, panel["quantity"].split("/")))
            if simulation and panel.get("simulated"):
                drawn.append(
                    Line("simulation", (), simulated_samples(simulation, panel["quantity"]))
                )
            span = span_of(panel["range"])
        else:
            x, y = latex_name(panel["along"]), f"{control}_c"
        kind: Any = "branch" if figure["kind"] == "sweep" else "curves"
        scales = panel.get("scales", ("linear", "linear"))
        charts.append(
            LineChart(kind, f"${x}$", f"${y}$", drawn, panel.get("title", ""), span, False, scales)
        )
    return charts
