"""Networks that are given as NetworkX graphs or as matrices."""

from typing import Any

import numpy as np
from scipy.sparse import coo_array, issparse

from asymptote.errors import InputError
from asymptote.networks.graph import Graph, Pairs, simple_graph
from asymptote.networks.table import counted

_NAME = "the graph"


def graph_of(source: object, undirected: bool = False) -> Graph:
    """The graph of a NetworkX graph, a SciPy sparse matrix or a square NumPy array."""
    if isinstance(source, Graph):
        return source
    if issparse(source) or isinstance(source, np.ndarray):
        pairs = _matrix_pairs(source)
    elif all(hasattr(source, name) for name in ("nodes", "edges", "is_directed")):
        pairs = networkx_pairs(source, "a NetworkX graph")
    else:
        raise InputError(
            f"{_NAME}: give a NetworkX graph, a SciPy sparse matrix or a square NumPy array, "
            f"not a {type(source).__name__}"
        )
    return simple_graph(pairs, _NAME, _NAME, undirected)


def networkx_pairs(graph: Any, kind: str) -> Pairs:
    index = {node: i for i, node in enumerate(graph.nodes)}
    ends: list[int] = []
    weighted = 0
    for tail, head, attributes in graph.edges(data=True):
        ends += index[tail], index[head]
        weighted += "weight" in attributes or "value" in attributes
    both = np.array(ends, dtype=np.int64)
    notes = [f"Ignored the weights of {counted(weighted, 'edge')}."] if weighted else []
    return Pairs(kind, len(index), both[::2], both[1::2], graph.is_directed(), notes)


def entry_pairs(kind: str, size: int, entries: list[np.ndarray], directed: bool) -> Pairs:
    """The pairs of a matrix that is given by the rows, columns and values of its entries."""
    rows, columns, values = entries
    notes = []
    if zeros := int(np.count_nonzero(values == 0)):
        notes.append(f"Dropped {counted(zeros, 'explicit zero')}.")
        rows, columns, values = (part[values != 0] for part in entries)
    if weights := int(np.count_nonzero(values != 1)):
        notes.append(f"Ignored {counted(weights, 'weight')} other than 1.")
    if negative := int(np.count_nonzero(values < 0)):
        notes.append(f"Took {counted(negative, 'negative value')} for edges too.")
    return Pairs(kind, size, rows, columns, directed, notes)


def _matrix_pairs(matrix: Any) -> Pairs:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{_NAME}: an adjacency matrix is square, not of shape {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"{_NAME}: the entries must be real numbers, not {matrix.dtype}")
    if issparse(matrix):
        sparse = coo_array(matrix, dtype=np.float64, copy=True)
        sparse.sum_duplicates()
        entries = [sparse.row, sparse.col, sparse.data]
    else:
        dense = np.asarray(np.ma.filled(matrix, 0))
        rows, columns = np.nonzero(dense)
        entries = [rows, columns, dense[rows, columns]]
    if not np.isfinite(entries[2]).all():
        raise InputError(f"{_NAME}: the matrix has entries that are not finite")
    return entry_pairs("a matrix", matrix.shape[0], entries, directed=True)
