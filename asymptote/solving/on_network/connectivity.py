"""A model's network in floating point: classes or nodes, and the links between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from sympy import Expr, Rational

from asymptote.errors import InputError
from asymptote.model.degrees import Degrees
from asymptote.model.links import NEIGHBOUR, Affinity, Classes, Measured, Network
from asymptote.numeric.arrays import Array, on_arrays
from asymptote.numeric.balls import NumericalFailure
from asymptote.syntax.language import DEGREE

MOST_EXACT = 64  # classes or nodes that are also kept as exact numbers
MOST_CLASSES = 3000


@dataclass(frozen=True, eq=False)
class Connectivity:
    """`links` is symmetric. `exact` is the same network in exact numbers, if it is small."""

    degrees: Array
    shares: Array
    links: sparse.csr_array
    exact: Classes | None = None

    def __len__(self) -> int:
        return len(self.degrees)

    @cached_property
    def ends(self) -> Array:
        """How many links end at each class or node."""
        return self.links @ np.ones(len(self))

    @cached_property
    def per_end(self) -> Array:
        return np.divide(1, self.ends, out=np.zeros(len(self)), where=self.ends > 0)

    @cached_property
    def components(self) -> Array:
        """A label for each class or node, which those of one connected part share."""
        return connected_components(self.links, directed=False)[1]

    def around(self, values: Array) -> Array:
        """The mean over the neighbours."""
        return (self.links @ values) * self.per_end

    @cached_property
    def by_degree(self) -> tuple[Array, Array]:
        """The distinct degrees, and the place of each node's among them."""
        return np.unique(self.degrees, return_inverse=True)


def exact_classes(network: Network | None, most: int = MOST_EXACT) -> Classes | None:
    if isinstance(network, Classes):
        return network
    if not isinstance(network, Measured) or len(network.sizes) > most:
        return None
    sizes = [int(n) for n in network.sizes]
    rows = [[int(n) for n in network.links[[i]].toarray()[0]] for i in range(len(sizes))]
    degrees = [Rational(sum(row), n) for row, n in zip(rows, sizes, strict=True)]
    return Classes(
        tuple(map(str, degrees)),
        tuple(degrees),
        tuple(Rational(n, sum(sizes)) for n in sizes),
        tuple(tuple(Rational(n, sum(row) or 1) for n in row) for row in rows),
    )


def connectivity_of(network: Network | None, distribution: Degrees | None) -> Connectivity:
    if isinstance(network, Measured):
        degrees = network.links @ np.ones(len(network.sizes)) / network.sizes
        shares = network.sizes / network.sizes.sum()
        return Connectivity(degrees, shares, network.links, exact_classes(network))
    if isinstance(network, Affinity):
        assert distribution is not None
        return _by_affinity(distribution, network.kernel)
    assert network is not None
    degrees, shares = (np.array(x, dtype=float) for x in (network.degrees, network.shares))
    links = np.array(network.conditional, dtype=float) * (degrees * shares)[:, None]
    return Connectivity(degrees, shares, sparse.csr_array((links + links.T) / 2), network)


def _by_affinity(distribution: Degrees, kernel: Expr) -> Connectivity:
    """Sinkhorn's scaling finds the factors x_k."""
    low, high = int(distribution.low), int(distribution.high)
    if high - low >= MOST_CLASSES:
        raise InputError(f"with an affinity there may be {MOST_CLASSES} degrees at most")
    k = np.arange(low, high + 1.0)
    weights = on_arrays(distribution.weight, {DEGREE.name: k}, len(k))[0]
    pairs = {DEGREE.name: np.repeat(k, len(k)), NEIGHBOUR.name: np.tile(k, len(k))}
    affinity = on_arrays(kernel, pairs, len(k) ** 2)[0].reshape(len(k), len(k))
    if low < 1 or weights.min() <= 0 or affinity.min() < 0:
        raise InputError("the degrees and their weights must be positive, and no affinity negative")
    if not np.allclose(affinity, affinity.T, rtol=1e-12, atol=0):
        raise InputError("detailed balance fails: the affinity must be symmetric in k and l")
    ends = k * weights / weights.sum()
    x = ends.copy()
    with np.errstate(all="ignore"):
        for _ in range(5000):
            ratio = ends / (x * (affinity @ x))
            if np.abs(ratio - 1).max() < 5e-15:
                return Connectivity(k, ends / k, sparse.csr_array(x[:, None] * affinity * x))
            x *= np.sqrt(ratio)
    raise NumericalFailure("no network with this affinity has this degree distribution")
