"""A simple undirected graph, built from pairs of nodes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from asymptote.errors import InputError
from asymptote.networks.table import counted, told

MOST_NODES = 500_000_000


@dataclass(frozen=True, eq=False)
class Graph:
    """The adjacency matrix is symmetric, with entries 1.0 and nothing on the diagonal."""

    adjacency: csr_array
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Pairs:
    """What a source lists, with the nodes numbered from 0."""

    kind: str
    nodes: int
    tails: np.ndarray
    heads: np.ndarray
    directed: bool = False
    notes: Sequence[str] = ()


def simple_graph(pairs: Pairs, place: str, undirected: bool) -> Graph:
    size = pairs.nodes
    if size > MOST_NODES:
        raise InputError(f"{place}: there are more than {MOST_NODES} nodes")
    tails, heads = (ends.astype(np.int32, copy=False) for ends in (pairs.tails, pairs.heads))
    proper = tails != heads
    listed = int(np.count_nonzero(proper))
    loops = len(tails) - listed
    if not listed:
        raise InputError(f"{place}: there are no edges" + (" but self-loops" if loops else ""))
    forward = csr_array((proper, (tails, heads)), shape=(size, size))
    forward.eliminate_zeros()
    both = forward + forward.T
    arcs, edges = forward.nnz, both.nnz // 2
    del forward
    one_way = 2 * edges - arcs
    if pairs.directed and one_way and not undirected:
        raise InputError(
            f"{place}: the network is directed, with {counted(one_way, 'edge')} in one direction "
            "only; give --undirected to ignore the directions"
        )
    adjacency = csr_array((np.ones(both.nnz), both.indices, both.indptr), shape=both.shape)
    degrees = np.diff(both.indptr)

    notes = [f"Read {pairs.kind} with {counted(size, 'node')} and {counted(edges, 'edge')}."]
    notes += pairs.notes
    notes += told(
        (one_way if pairs.directed else 0, "one-way edge", "Took {} as undirected."),
        (arcs - edges, "edge", "Merged the two directions of {}."),
        (listed - arcs, "repeated edge", "Dropped {}."),
        (loops, "self-loop", "Dropped {}."),
        (size - int(np.count_nonzero(degrees)), "isolated node", "Kept {}."),
    )
    return Graph(adjacency, tuple(notes))
