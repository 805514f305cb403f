"""Puts a model on measured degrees, or on a graph at one of three levels of description."""

from dataclasses import replace
from numbers import Integral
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
_CHOICES = {
    "level": LEVELS,
    "edges": ("all", "nonzero", "positive"),
    "decimal": ("point", "comma"),
}
_LAYOUTS = {"degrees": ("list", "histogram"), "network": ("adjacency", "matrix")}
_FOR_OBJECTS = {"degrees": ("layout",), "network": ("undirected", "edges")}
_FOR_FILES = {
    "degrees": ("header", "nodes", "decimal"),
    "network": ("header", "nodes", "ends", "weight", "layout"),
}


def placed(model: Model, degrees: Any, network: Any, level: str | None, **reading: Any) -> Model:
    """`reading` has the options that settle an ambiguous file."""
    reading = {name: value for name, value in reading.items() if value is not None}
    if degrees is not None and network is not None:
        raise InputError("give either --degrees or --network")
    kind, source = ("degrees", degrees) if network is None else ("network", network)
    _check_values({"level": level, **reading}, kind)
    is_file = isinstance(source, str | PathLike)
    allowed = () if source is None else _FOR_OBJECTS[kind] + (_FOR_FILES[kind] if is_file else ())
    if stray := [name for name in reading if name not in allowed]:
        raise InputError(f"--{stray[0]} does not apply to what is read here")
    if network is not None:
        if level is None:
            raise InputError(f"a network needs a --level: {', '.join(LEVELS)}")
        if is_file:
            graph = data.read_network(Path(network), columns=reading.pop("ends", None), **reading)
        else:
            graph = data.graph_of(network, **reading)
        return on_graph(model, graph, level)
    if degrees is not None:
        if is_file:
            found = data.read_degrees(Path(degrees), **reading)
        else:
            found = data.histogram_of(degrees, **reading)
        table = Degrees.tabled((k, Rational(n.numerator, n.denominator)) for k, n in found.counts)
        model = model.on(table, None, found.notes)
    if level == "nodes" or (level == "classes" and model.network is None):
        raise InputError(f"the level '{level}' needs the links; give them with --network")
    return replace(model, network=None) if level == "uncorrelated" else model


def _check_values(options: dict[str, Any], kind: str = "network") -> None:
    for name, choices in {**_CHOICES, "layout": _LAYOUTS[kind]}.items():
        if options.get(name) not in (*choices, None):
            raise InputError(f"--{name} is one of {', '.join(choices)}, not '{options[name]}'")
    for name in ("weight", "nodes"):
        if not isinstance(value := options.get(name, 1), Integral) or int(value) < 1:
            raise InputError(f"--{name} is a whole number, 1 or more, not '{value}'")


def on_graph(model: Model, graph: data.Graph, level: str) -> Model:
    _check_values({"level": level})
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
