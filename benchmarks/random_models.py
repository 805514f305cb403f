"""Draws models from the grammar of the property test, and counts how many are verified.

Usage: python benchmarks/random_models.py [COUNT]
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import asymptote

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from model_grammar import model  # noqa: E402


def outcome(seed: int) -> str:
    derivation = asymptote.derive(model(seed))
    verdict = asymptote.verify(derivation).verdict
    if verdict == "fail":
        return "wrong"
    return "refused" if not derivation.complete else "verified" if verdict == "pass" else verdict


def main(count: int) -> None:
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(outcome, range(count)))
    for kind, n in Counter(outcomes).most_common():
        seeds = [seed for seed, o in enumerate(outcomes) if o == kind and kind != "verified"]
        print(f"{kind:14}{n:5} {n / count:7.1%}", *seeds)
    sys.exit("wrong" in outcomes)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
