"""Puts a model on measured degrees, or on a graph at one of three levels of description."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from sympy import Rational

from asymptote import networks as data
from asymptote.errors import InputError
from asymptote.model.degrees import Degrees
from asymptote.model.links import Measured
from asymptote.model.model import Model

LEVELS = ("uncorrelated", "classes", "nodes")
_READING = {"degrees": ("header", "layout"), "network": ("header", "ends", "undirected")}


def placed(model: Model, degrees: Any, network: Any, level: str | None, **reading: Any) -> Model:
    """`reading` has the options that settle an ambiguous file."""
    given = [name for name, x in (("degrees", degrees), ("network", network)) if x is not None]
    reading = {name: value for name, value in reading.items() if value is not None}
    if len(given) > 1:
        raise InputError("give either --degrees or --network")
    if level not in (*LEVELS, None):
        raise InputError(f"the level is one of {', '.join(LEVELS)}, not '{level}'")
    if reading.get("layout") not in ("list", "histogram", None):
        raise InputError(f"the layout is list or histogram, not '{reading['layout']}'")
    source = degrees if network is None else network
    allowed = _READING[given[0]] if given else ()
    allowed = allowed if isinstance(source, str | PathLike) else allowed[-1:]
    if stray := [name for name in reading if name not in allowed]:
        raise InputError(f"--{stray[0]} does not apply to what is read here")
    if network is not None:
        if level is None:
            raise InputError(f"a network needs a --level: {', '.join(LEVELS)}")
        if isinstance(network, str | PathLike):
            return _on_graph(
                model,
                data.read_network(Path(network), columns=reading.pop("ends", None), **reading),
                level,
            )
        return _on_graph(model, data.graph_of(network, **reading), level)
    if degrees is not None:
        is_path = isinstance(degrees, str | PathLike)
        found = (
            data.read_degrees(Path(degrees), **reading)
            if is_path
            else data.histogram_of(degrees, **reading)
        )
        table = Degrees.tabled((k, Rational(n.numerator, n.denominator)) for k, n in found.counts)
        model = model.on(table, None, found.notes)
    if level == "nodes" or (level == "classes" and model.network is None):
        raise InputError(f"the level '{level}' needs the links; give them with --network")
    return replace(model, network=None) if level == "uncorrelated" else model


def _on_graph(model: Model, graph: data.Graph, level: str) -> Model:
    adjacency = graph.adjacency
    degrees, classes, sizes = np.unique(
        np.diff(adjacency.indptr), return_inverse=True, return_counts=True
    )
    network = None
    if level == "nodes":
        network = Measured("nodes", adjacency, np.ones(len(classes)))
    elif level == "classes":
        members = sparse.csr_array((np.ones(len(classes)), (np.arange(len(classes)), classes)))
        network = Measured("classes", sparse.csr_array(members.T @ adjacency @ members), sizes)
    table = Degrees.tabled(zip(degrees.tolist(), sizes.tolist(), strict=True))
    return model.on(table, network, graph.notes)
