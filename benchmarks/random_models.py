"""Draws models from tests/model_grammar.py, and counts the outcomes of tests/model_referee.py.

The status is 1 if any answer is wrong, or any model crashes.
"""

import argparse
import gc
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

# As the command sets them; SymPy is not yet imported.
gc.set_threshold(700_000, 20, 100)
os.environ.setdefault("SYMPY_CACHE_SIZE", "30000")
sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from model_grammar import FAMILIES, draw, family_of  # noqa: E402
from model_referee import KINDS, Outcome, outcome  # noqa: E402


def seeds(text: str) -> range:
    return range(*map(int, text.split(":")))


def summarise(outcomes: list[Outcome]) -> None:
    print(f"\n{'':18}", *(f"{kind:>12}" for kind in KINDS), f"{'seconds each':>13}")
    groups = {f.__name__: [o for o in outcomes if family_of(o.seed) is f] for f in FAMILIES}
    for name, group in (groups | {"all": outcomes}).items():
        if group:
            counts = (f"{sum(o.kind == kind for o in group):12}" for kind in KINDS)
            print(f"{name:18}", *counts, f"{sum(o.seconds for o in group) / len(group):13.2f}")
    for kind in KINDS[1:]:
        print(f"{kind}:", *(o.seed for o in outcomes if o.kind == kind))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=seeds, nargs="?", default="1000", help="COUNT or FIRST:END")
    parser.add_argument("--jobs", type=int, default=1, help="processes")
    parser.add_argument("--seconds", type=float, default=10, help="processor time for one model")
    parser.add_argument("--show", action="store_true", help="print the model files, and stop")
    options = parser.parse_args()
    if options.show:
        print(*(draw(seed).text for seed in options.seeds), sep="\n\n")
        return 0
    outcomes = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for found in pool.map(partial(outcome, seconds=options.seconds), options.seeds):
            outcomes.append(found)
            if found.kind != "verified":
                print(f"{found.seed} {found.kind}: h = {draw(found.seed).side}")
                print(f"    {found.reason}", flush=True)
    summarise(outcomes)
    return any(o.kind in ("wrong", "crashed") for o in outcomes)


if __name__ == "__main__":
    sys.exit(main())
