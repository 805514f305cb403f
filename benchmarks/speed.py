"""Times each command as a whole process, against a baseline in the same run."""

import json
import os
import subprocess
import sys
import tempfile
import time
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from statistics import median

from asymptote.model.shipped import shipped_models

ASYMPTOTE = [sys.executable, "-m", "asymptote"]
BUDGETS = {"t-sis": 3, "bipartite-sis": 100}
BASELINE = [sys.executable, "-c", "import sympy"]


def measure(command: list[str]) -> tuple[float, float]:
    """Seconds, and the peak memory in MB of the largest process."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )


def report(label: str, arguments: list[str], budget: float, repeats: int) -> None:
    """The two are run in turn. One ratio is of their best times, and one the median of pairs."""
    pairs = [(measure(BASELINE), measure(ASYMPTOTE + arguments)) for _ in range(repeats)]
    best = min(own[0] for _, own in pairs) / min(base[0] for base, _ in pairs)
    usual = median(own[0] / base[0] for base, own in pairs)
    memory = max(own[1] for _, own in pairs)
    print(f"{label:40}{best:7.2f}{usual:8.2f}{budget:8}{memory:7.0f}", flush=True)


BARE = """
import sys
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh
i, j = np.loadtxt(sys.argv[1], dtype=np.int64).T
size = max(i.max(), j.max()) + 1
links = sparse.csr_array((np.ones(2 * len(i)), (np.r_[i, j], np.r_[j, i])), shape=(size, size))
print(1 / eigsh(links, 1, which="LA")[0][0])
"""
EDGES = """
import sys
import numpy as np
edges = int(sys.argv[2])
weights = np.arange(1, edges // 5 + 1) ** -0.5
ends = np.random.default_rng(0).choice(len(weights), (edges, 2), p=weights / weights.sum())
np.savetxt(sys.argv[1], ends, "%d")
"""


def networks(folder: str) -> None:
    """`derive --level nodes` on scale-free edge lists, against NumPy and eigsh alone."""
    print(f"\n{'edges':>10}{'seconds':>9}{'time ratio':>12}{'memory ratio':>14}   (budget 3)")
    for edges in (10**5, 10**6, 10**7):
        path = f"{folder}/edges.txt"
        measure([sys.executable, "-c", EDGES, path, str(edges)])
        own = [*ASYMPTOTE, "derive", "sis", "--network", path, "--level", "nodes"]
        runs = [(measure([sys.executable, "-c", BARE, path]), measure(own)) for _ in range(2)]
        bare, ours = (min(side) for side in zip(*runs, strict=True))
        print(f"{edges:10}{ours[0]:9.1f}{ours[0] / bare[0]:12.1f}{ours[1] / bare[1]:14.1f}")


CURVE = ["solve", "t-sis", "--set", "gamma=13/4", "--set", "omega=1/2", "--set", "m=1"]


def careful_script() -> tuple[list[list[Decimal]], list[float]]:
    """Its values of Θ and ρ, and the seconds that each point took."""
    script = [sys.executable, "-u", str(Path(__file__).with_name("careful_script.py"))]
    rows, times = [], [time.perf_counter()]
    with subprocess.Popen(script, stdout=subprocess.PIPE, text=True) as process:
        for line in process.stdout:
            rows.append([*map(Decimal, line.split()[1:])])
            times.append(time.perf_counter())
    return rows, [after - before for before, after in pairwise(times)]


def numerics(rounds: int = 4) -> None:
    """`solve` against the careful script, which must print the same digits.

    A short run can slip between two bursts of load, and a long one cannot. So the script's best
    time is the sum of its best times for each point.
    """
    own = [*ASYMPTOTE, *CURVE, "--sweep", "lambda=1/2:1:51", "--digits", "30"]
    points = json.loads(subprocess.check_output([*own, "--json"]))["points"]
    ours = [[Decimal(point["solutions"][0][name]) for name in ("Theta", "rho")] for point in points]
    slow, fast = [], {"0": [], "1": []}
    for _ in range(rounds):
        theirs, seconds = careful_script()
        if ours != theirs:
            sys.exit("solve and the careful script print different digits")
        slow.append(seconds)
        for jobs, times in fast.items():
            times += [measure([*own, "--jobs", jobs])[0] for _ in range(4)]
    best, usual = sum(map(min, zip(*slow, strict=True))), median(map(sum, slow))
    print(f"\nThe careful script takes {best:.0f} s at best, and {usual:.0f} s as a rule.")
    print(f"{'solve is faster by (budget 50)':33}{'best':>7}{'median':>8}")
    for label, times in zip(("all cores", "one core"), fast.values(), strict=True):
        print(f"{label:33}{best / min(times):7.0f}{usual / median(times):8.0f}")


def growth() -> None:
    """The cost of ten times as much, on one core where a command can use more."""
    one = ["--jobs", "1"]
    cases = {
        "solve, digits": ([*CURVE, *one, "--set", "lambda=1", "--digits"], "{}", 50),
        "verify, digits": (["verify", *CURVE[1:], *one, "--digits"], "{}", 10),
        "derive, terms": (["derive", *CURVE[1:], "--terms"], "{}", 1),
        "solve, points": ([*CURVE, *one, "--sweep"], "lambda=1/2:1:{}", 100),
    }
    print(f"\n{'ten times the':28}{'from':>7}{'seconds':>9}{'then':>7}{'ratio':>7}")
    for label, (arguments, form, size) in cases.items():
        small, large = (
            measure([*ASYMPTOTE, *arguments, form.format(n)])[0] for n in (size, 10 * size)
        )
        print(f"{label:28}{size:7}{small:9.1f}{large:7.1f}{large / small:7.1f}", flush=True)


def commands(folder: str) -> None:
    print(f"{'':40}{'best':>7}{'median':>8}{'budget':>8}{'MB':>7}")
    report("--help", ["--help"], 0.5, 5)
    for name in shipped_models():
        values = ["--set", "K=3"] if name == "k-core" else []
        repeats = 30 if name == "t-sis" else 3  # its margin is within the noise of a few runs
        report(f"derive {name}", ["derive", name, *values], BUDGETS.get(name, 15), repeats)
    claim = r"\rho \sim (\lambda - \lambda_c)^{1/(\gamma - \omega - 2)}"
    regime = ["--assume", "2 < gamma - omega < 3"]
    report("check t-sis, one claim", ["check", "t-sis", "--claim", claim, *regime], 8, 5)
    report("verify t-sis", ["verify", "t-sis"], 20, 3)
    several = str(Path(__file__).with_name("observables.toml"))
    report("verify, four observables", ["verify", several], 30, 2)
    report("report dias-hase-2021", ["report", "dias-hase-2021", "-o", folder], 60, 2)


if __name__ == "__main__":
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with tempfile.TemporaryDirectory() as scratch:
        commands(scratch)
        numerics()
        growth()
        networks(scratch)
