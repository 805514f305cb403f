"""The graphs that are built here: periodic lattices, and configuration networks."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from asymptote.errors import InputError
from asymptote.model.degrees import Degrees
from asymptote.networks.graph import Graph, Pairs, simple_graph
from asymptote.numeric.arrays import Array, on_arrays
from asymptote.syntax.language import DEGREE
from asymptote.syntax.size_limits import within

MOST_NODES = 20_000_000
_MOST_LINKS = 200_000_000
_SQUARE = [(0, 0, (1, 0)), (0, 0, (0, 1))]
# A link runs from a site of one cell to a site of the cell so far away.
LATTICES: dict[str, list[tuple[int, int, tuple[int, ...]]]] = {
    "ring": [(0, 0, (1,))],
    "square": [*_SQUARE],
    "moore": [*_SQUARE, (0, 0, (1, 1)), (0, 0, (1, -1))],
    "face-centred": [*_SQUARE, *((1, 0, (x, y)) for x in (0, 1) for y in (0, 1))],
}


@dataclass(frozen=True, eq=False)
class Substrate(Graph):
    """A graph with its nodes sorted into classes of one degree. It may be a named lattice."""

    lattice: str | None = None

    @property
    def nodes(self) -> int:
        return self.adjacency.shape[0]

    @cached_property
    def degrees(self) -> Array:
        return np.unique(np.diff(self.adjacency.indptr))

    @cached_property
    def degree_class(self) -> Array:
        return np.searchsorted(self.degrees, np.diff(self.adjacency.indptr)).astype(np.int32)

    @cached_property
    def sizes(self) -> Array:
        return np.bincount(self.degree_class)


def _built(name: str, nodes: int, tails: Array, heads: Array) -> Substrate:
    graph = simple_graph(Pairs(name, nodes, tails, heads), name, True)
    opening = graph.notes[0].replace("Read", "Built", 1)
    return Substrate(graph.adjacency, (opening, *graph.notes[1:]))


def lattice(name: str, side: int | None = None, nodes: int = 10_000) -> Substrate:
    """`side` cells each way, or else about so many `nodes`."""
    name = str(name).lower().replace("centered", "centred")
    if name not in LATTICES:
        raise InputError(f"the lattice is one of {', '.join(LATTICES)}, not '{name}'")
    links = LATTICES[name]
    dimensions, sites = len(links[0][2]), max(site for site, _, _ in links) + 1
    side = round((nodes / sites) ** (1 / dimensions)) if side is None else side
    if within("the size", side, int((MOST_NODES / sites) ** (1 / dimensions))) < 3:
        raise InputError("a periodic lattice needs a size of 3 or more")
    cells = sites * np.arange(side**dimensions, dtype=np.int32).reshape([side] * dimensions)
    axes = tuple(range(dimensions))
    tails = [cells.ravel() + site for site, _, _ in links]
    heads = [np.roll(cells, np.negative(far), axes).ravel() + site for _, site, far in links]
    title = f"a periodic {name} lattice of side {side},"
    graph = _built(title, sites * cells.size, np.concatenate(tails), np.concatenate(heads))
    return replace(graph, lattice=name)


def _distribution(degrees: Degrees, nodes: int) -> tuple[Array, Array, list[str]]:
    """The whole degrees, their weights, and what was done to get them."""
    formulas = [degrees.weight, degrees.low, degrees.high, *(x for r in degrees.table for x in r)]
    if unset := set().union(*(x.free_symbols for x in formulas)) - {DEGREE}:
        names = ", ".join(sorted(map(str, unset)))
        raise InputError(f"a network is drawn from degrees with values; set {names}")
    notes = []
    if degrees.rows:
        ks, weights = np.array(degrees.rows, dtype=float).T
    else:
        high = math.isqrt(nodes) if degrees.high.is_infinite else int(min(degrees.high, nodes))
        ks = np.arange(math.ceil(degrees.low), high + 1, dtype=float)
        weights = on_arrays(degrees.weight, {DEGREE.name: ks}, len(ks))[0]
        if degrees.high.is_infinite:
            if len(ks) < 2 or weights[-1] >= weights.max():
                raise InputError(f"the degrees are cut off at √N = {high}; give a larger size")
            notes.append(f"Cut the degrees off at √N = {high}, which keeps them uncorrelated.")
        if not degrees.integer:
            notes.append("Drew whole degrees, in proportion to the weight at each.")
    if (ks % 1).any() or not (weights >= 0).all() or not 0 < weights.sum() < np.inf:
        raise InputError("a network needs whole degrees, with weights that are not negative")
    if ks.max() >= nodes:
        raise InputError(f"the degrees reach {ks.max():.0f} or more; give a larger size than that")
    return ks.astype(np.int64), weights / weights.sum(), notes


def _paired(stubs: Array, nodes: int, random: np.random.Generator) -> Array:
    """At random. Loops and repeats are dealt again, together with as many other links."""
    random.shuffle(stubs)
    links = stubs.reshape(-1, 2)
    for _ in range(100):
        keys = np.minimum(*links.T).astype(np.int64) * nodes + np.maximum(*links.T)
        ordered = np.sort(keys)
        repeated = ordered[1:][ordered[1:] == ordered[:-1]]
        del ordered
        suspects = np.flatnonzero(np.isin(keys % nodes, repeated % nodes))
        repeats = suspects[np.isin(keys[suspects], repeated)]
        bad = np.concatenate([repeats, np.flatnonzero(links[:, 0] == links[:, 1])])
        if not len(bad):
            break
        dealt = np.union1d(bad, random.integers(len(links), size=len(bad)))
        links[dealt] = random.permutation(links[dealt].ravel()).reshape(-1, 2)
    return links


def configuration_network(degrees: Degrees, nodes: int, seed: int) -> Substrate:
    """The model of Catanzaro, Boguñá and Pastor-Satorras, Phys. Rev. E 71, 027103."""
    ks, shares, notes = _distribution(degrees, within("the size", nodes, MOST_NODES))
    if nodes * (ks @ shares) / 2 > _MOST_LINKS:
        raise InputError(f"the network would have more than {_MOST_LINKS} edges")
    random = np.random.default_rng(seed)
    drawn = random.choice(ks, nodes, p=shares)
    drawn[drawn.argmax()] -= drawn.sum() % 2
    links = _paired(np.repeat(np.arange(nodes, dtype=np.int32), drawn), nodes, random)
    graph = _built("a configuration network", nodes, *links.T)
    return replace(graph, notes=(*graph.notes, *notes))
