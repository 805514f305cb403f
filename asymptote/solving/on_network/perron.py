"""The largest eigenvalue of W·diag(a), for a ≥ 0, and its vector.

W = diag(1/s)·E with E symmetric, so the matrix is similar to the symmetric D·E·D with
D = √(a/s). That makes bipartite networks no special case. A reducible one is taken component by
component, and all that tie for the largest eigenvalue are kept.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, cg, eigsh

from asymptote.numeric.arrays import Array
from asymptote.numeric.balls import NumericalFailure
from asymptote.solving.on_network.connectivity import Connectivity

_TIE = 1e-13
_SMALL = 24


@dataclass(frozen=True, eq=False)
class Perron:
    """`source` is a·v. `labels` numbers the leading components from 1, and is 0 elsewhere."""

    eigenvalue: Any
    source: Array
    labels: Array


def _top(links: sparse.csr_array, scale: Array, seed: int) -> tuple[float, Array]:
    """Runs with different seeds round differently, which shows how many digits are right."""
    random, size = np.random.default_rng(seed), len(scale)
    if size <= _SMALL:
        order = random.permutation(size)
        block = (scale[:, None] * links.toarray() * scale)[order][:, order]
        values, vectors = np.linalg.eigh(block)
        return values[-1], np.abs(vectors[np.argsort(order), -1])
    operator = LinearOperator(links.shape, lambda x: scale * (links @ (scale * x)), dtype=float)
    start = random.random(size) * np.sqrt(np.diff(links.indptr))
    for basis, restarts in ((10, 12), (20, 5000)):  # a short basis is faster where the gap is wide
        with suppress(ArpackNoConvergence):
            values, vectors = eigsh(operator, 1, which="LA", v0=start, ncv=basis, maxiter=restarts)
            return values[0], np.abs(vectors[:, 0])
    raise NumericalFailure("the largest eigenvalue is too close to the next one")


def perrons(connectivity: Connectivity, a: Array, runs: int) -> list[Perron]:
    """The same eigenproblem, solved several times over."""
    scale = np.sqrt(a * connectivity.per_end)
    active = np.flatnonzero(scale > 0)
    links = (
        connectivity.links
        if len(active) == len(connectivity)
        else connectivity.links[active][:, active]
    )
    scale = scale[active]
    # On a symmetric pattern the strong components are the components, and need no transpose.
    count, component = connected_components(links, connection="strong")
    twice = scale * (links @ (scale**2 * (links @ scale)))
    bounds = np.zeros(count)
    np.maximum.at(bounds, component, np.sqrt(twice))
    members = np.argsort(component, kind="stable")
    starts = np.concatenate([[0], np.cumsum(np.bincount(component))])
    found: list[tuple[Array, list[tuple[float, Array]]]] = []
    best = 0.0
    for c in np.argsort(-bounds, kind="stable"):
        if bounds[c] <= best * (1 - _TIE):
            break
        own = members[starts[c] : starts[c + 1]]
        if len(own) > max(0.9 * len(active), _SMALL):  # cheaper than a copy of the giant
            masked = np.where(component == c, scale, 0)
            tops = [(x, v[own]) for x, v in (_top(links, masked, seed) for seed in range(runs))]
        else:
            tops = [_top(links[own][:, own], scale[own], seed) for seed in range(runs)]
        found.append((own, tops))
        best = max(best, tops[0][0])
    found = [(own, tops) for own, tops in found if tops[0][0] > best * (1 - _TIE)]
    results = []
    for run in range(runs):
        source, labels = np.zeros(len(connectivity)), np.zeros(len(connectivity), dtype=int)
        for label, (own, tops) in enumerate(found, 1):
            source[active[own]], labels[active[own]] = scale[own] * tops[run][1], label
        results.append(Perron(max((t[run][0] for _, t in found), default=0.0), source, labels))
    return results


def beside_mode(connectivity: Connectivity, a: Array, perron: Perron, source: Array) -> Array:
    """One w with w − W a w/Λ = source, for a source with no part along the leading modes.

    In the symmetric form, adding the projector on those modes makes the matrix definite.
    """
    scale, labels = np.sqrt(a * connectivity.per_end / perron.eigenvalue), perron.labels
    mode = np.divide(perron.source, scale, out=np.zeros(len(a)), where=labels > 0)
    mode /= np.sqrt(np.bincount(labels, mode**2 + (labels == 0)))[labels]

    def apply(y: Array) -> Array:
        along = mode * np.bincount(labels, mode * y)[labels]
        return y - scale * (connectivity.links @ (scale * y)) + along

    operator = LinearOperator(connectivity.links.shape, apply, dtype=float)
    y, failed = cg(operator, scale * connectivity.ends * source, rtol=1e-15, maxiter=20_000)
    if failed:
        raise NumericalFailure("the largest eigenvalue is too close to the next one")
    return source + connectivity.around(scale * y)
