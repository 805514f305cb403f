"""Networks that are given as NetworkX graphs or as matrices."""

from functools import cache
from itertools import islice
from typing import Any

import numpy as np
from scipy.sparse import coo_array, issparse

from asymptote.errors import InputError
from asymptote.networks.graph import Graph, Pairs, simple_graph
from asymptote.networks.numerals import magnitude
from asymptote.networks.table import counted
from asymptote.networks.unpacking import as_seen
from asymptote.networks.weights import Edges, by_weight, weight_title

_NAME = "the graph"


def graph_of(source: object, undirected: bool = False, edges: Edges | None = None) -> Graph:
    """The graph of a NetworkX graph, a SciPy sparse matrix or a square NumPy array."""
    if isinstance(source, Graph):
        return source
    if issparse(source) or isinstance(source, np.ndarray):
        pairs = matrix_pairs(source, _NAME, edges)
    elif all(hasattr(source, name) for name in ("nodes", "edges", "is_directed")):
        pairs = networkx_pairs(source, "a NetworkX graph", _NAME, edges)
    else:
        raise InputError(
            f"{_NAME}: give a NetworkX graph, a SciPy sparse matrix or a square NumPy array, "
            f"not a {type(source).__name__}"
        )
    return simple_graph(pairs, _NAME, undirected)


def networkx_pairs(graph: Any, kind: str, place: str, edges: Edges | None) -> Pairs:
    spellings: dict[Any, int] = {}
    index = {
        node: spellings.setdefault(as_seen(node) if isinstance(node, str) else node, len(spellings))
        for node in graph.nodes
    }
    notes = []
    if merged := len(index) - len(spellings):
        notes.append(f"Merged {counted(merged, 'name')} with another that looks the same.")
    defaults = getattr(graph, "graph", {}).get("edge_default", {})  # as GraphML may declare
    title_among = cache(lambda names: weight_title([x for x in names if isinstance(x, str)]))
    ends: list[int] = []
    weights: list[float] = []
    for tail, head, own in graph.edges(data=True):
        ends += index[tail], index[head]
        attributes = defaults | own
        title = title_among(tuple(attributes))
        weights.append(magnitude(attributes[title]) if title else 1)

    def place_of(i: int) -> str:
        tail, head = next(islice(graph.edges(), i, None))
        return f"{place}, the edge from {tail} to {head}"

    both = np.array(ends, dtype=np.int64)
    pairs = Pairs(kind, len(spellings), both[::2], both[1::2], graph.is_directed(), notes)
    return by_weight(pairs, np.array(weights), edges, place_of)


def matrix_pairs(matrix: Any, place: str, edges: Edges | None) -> Pairs:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{place}: an adjacency matrix is square, not of shape {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"{place}: the entries must be real numbers, not {matrix.dtype}")
    if issparse(matrix):
        sparse = coo_array(matrix, dtype=np.float64, copy=True)
        sparse.sum_duplicates()
        rows, columns, values = sparse.row, sparse.col, sparse.data
    else:
        dense = np.asarray(np.ma.filled(matrix, 0))
        rows, columns = np.nonzero(dense)
        values = dense[rows, columns]
    if not np.isfinite(values).all():
        raise InputError(f"{place}: the matrix has entries that are not finite")
    pairs = Pairs("a matrix", matrix.shape[0], rows, columns, directed=True)
    return by_weight(pairs, values, edges, lambda i: f"{place}, entry [{rows[i]}, {columns[i]}]")
