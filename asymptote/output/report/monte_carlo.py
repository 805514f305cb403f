"""A paper's seeded simulation, and what its report says about it."""

import numpy as np

from asymptote.errors import Refusal
from asymptote.model.paper import Paper
from asymptote.output.printers.escape import words
from asymptote.simulation.request import Setup, can_simulate, simulation_of
from asymptote.simulation.results import Estimate, Simulation


def simulated(paper: Paper) -> Simulation | None:
    """None without Numba."""
    if not can_simulate():
        return None
    entry = paper.simulation
    model = paper.models[entry["model"]]
    setup = Setup(entry["lattice"], entry["size"], entry["seed"], float(entry["effort"]))
    found = simulation_of(model, setup.graph(model), setup, entry["controls"], True)
    if found.doubts:
        raise Refusal(found.doubts[0])
    return found


def _shown(estimate: Estimate) -> str:
    return r" \pm ".join(estimate.digits())


def _exponent(found: Simulation, quantity: str) -> Estimate:
    """The effective one, between the two points nearest the threshold."""
    assert found.threshold is not None
    near, far = found.points[:2]
    rise = Estimate.of(np.log(far.resampled[quantity] / near.resampled[quantity]))
    slopes = []
    for threshold in found.threshold.mean, found.threshold.mean + found.threshold.error:
        span = np.log((float(far.control) - threshold) / (float(near.control) - threshold))
        slopes.append(rise.mean / span)
    return Estimate(slopes[0], float(np.hypot(slopes[1] - slopes[0], rise.error / span)))


def class_row(found: Simulation) -> list[str]:
    """The threshold, each class's share over δ, and the last share over the first."""
    assert found.threshold is not None
    names, row = list(found.model.class_quantities), ["simulation", f"${_shown(found.threshold)}$"]
    for name in names:
        exponent = _exponent(found, name)
        row.append(r"$\infty$" if exponent.mean + 4 * exponent.error < 1 else "")
    shares = found.threshold.resampled
    return [*row, f"${_shown(Estimate.of(shares[names[-1]] / shares[names[0]]))}$"]


def account(found: Simulation | None) -> str:
    if found is None:
        return (
            "The simulated points and the simulated threshold are left out, because Numba is not "
            r"installed. \texttt{pip install 'asymptote[simulate]'} adds it."
        )
    name = next(iter(found.model.class_quantities))
    shown = found.model.latex_printer().name(name)
    nodes = words(f"{sum(found.nodes.values()):,}")
    return (
        f"The process itself was run in continuous time, on a periodic lattice of {nodes} nodes, "
        f"with the seed {found.seed}. Its threshold is that of the infinite lattice: the value at "
        "which the mean number of descendants of one seed is a power of time. The ratio of the "
        "classes is that among those descendants. The errors are standard errors, from independent "
        f"runs. Between the two points nearest the threshold, ${shown}$ grows with the exponent "
        f"${_shown(_exponent(found, name))}$. An exponent below~1 leaves no finite slope at the "
        r"threshold, which the table marks by $\infty$."
    )
