"""SIS beside EoN's fast_SIS, in events for each second of CPU time, and a million nodes' memory."""

import resource
import sys
import time

import EoN
import networkx

import asymptote
from asymptote.simulation.request import Setup

SCALE_FREE = {"gamma": "5/2", "m": 3}
CASES = {
    "square lattice, 10^4 nodes": (Setup(lattice="square", size=100), 0.6, 40),
    "scale-free, 10^5 nodes": (Setup(size=10**5), 0.1, 15),
}


def ours(setup: Setup, control: float) -> tuple[float, float]:
    """The whole call counts, with the building of the graph."""
    where = {"lattice": setup.lattice, "size": setup.size, "set": SCALE_FREE}
    start = time.process_time()
    (point,) = asymptote.simulate("sis", sweep=[control], effort=4, **where).points
    return point.events / (time.process_time() - start), point.states["I"].mean


def theirs(setup: Setup, control: float, share: float, duration: float) -> tuple[float, float]:
    """On the same graph, from near its stationary state. Only fast_SIS itself counts."""
    links = setup.graph(asymptote.load("sis", set=SCALE_FREE)).adjacency
    graph = networkx.from_scipy_sparse_array(links)
    start = time.process_time()
    times, _, infected = EoN.fast_SIS(graph, control, 1, rho=share, tmax=duration)
    return len(times) / (time.process_time() - start), infected[len(times) // 2 :].mean() / len(
        graph
    )


if __name__ == "__main__":
    asymptote.simulate("sis", lattice="ring", size=3, sweep=[1], effort=0.01)  # compiles
    print(f"{'':28}{'events/s':>10}{'EoN':>10}{'ratio':>7}{'share':>8}{'EoN':>8}   (budget 50)")
    for label, (setup, control, duration) in CASES.items():
        speed, share = ours(setup, control)
        slow, other = theirs(setup, control, share, duration)
        print(f"{label:28}{speed:10.2g}{slow:10.2g}{speed / slow:7.0f}{share:8.3f}{other:8.3f}")
    start = time.process_time()
    values = SCALE_FREE | {"k_max": 100, "lambda": 0.3}
    asymptote.simulate("saturation-hard", size=10**6, set=values)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"10^6 nodes: {time.process_time() - start:.0f} s, {megabytes:.0f} MB (budget 1000)")
