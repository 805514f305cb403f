"""Times each command as a whole process, against `python -c "import sympy"` in the same run."""

import os
import subprocess
import sys
import tempfile
import time

from asymptote.model.shipped import shipped_models

ASYMPTOTE = [sys.executable, "-m", "asymptote"]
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
    """The two are run in turn, and the best time of each counts."""
    pairs = [(measure(BASELINE), measure(ASYMPTOTE + arguments)) for _ in range(repeats)]
    ratio = min(own[0] for _, own in pairs) / min(base[0] for base, _ in pairs)
    memory = max(own[1] for _, own in pairs)
    print(f"{label:28}{ratio:7.1f}{budget:8}{memory:7.0f}", flush=True)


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


def main() -> None:
    print(f"{'':28}{'ratio':>7}{'budget':>8}{'MB':>7}")
    report("--help", ["--help"], 0.5, 5)
    for name in shipped_models():
        report(f"derive {name}", ["derive", name], 4 if name == "t-sis" else 10, 5)
    claim = r"\rho \sim (\lambda - \lambda_c)^{1/(\gamma - \omega - 2)}"
    regime = ["--assume", "2 < gamma - omega < 3"]
    report("check t-sis, one claim", ["check", "t-sis", "--claim", claim, *regime], 8, 5)
    report("verify t-sis", ["verify", "t-sis"], 20, 3)
    with tempfile.TemporaryDirectory() as folder:
        report("report dias-hase-2021", ["report", "dias-hase-2021", "-o", folder], 60, 2)
        networks(folder)


if __name__ == "__main__":
    main()
