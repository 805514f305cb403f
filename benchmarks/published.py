"""Derives and verifies thirty published calculations: the gallery, and those in published/."""

import sys
import time
from pathlib import Path

import asymptote
from asymptote.model.shipped import DERIVATIONS

FOLDERS = (Path(__file__).parent / "published", DERIVATIONS / "gallery")


def outcome(path: Path) -> str:
    derivation = asymptote.derive(path)
    if not derivation.complete:
        reasons = "; ".join(part.reason for part in derivation.refused)
        return f"{len(derivation.regimes)} regimes, and refused: {reasons}"
    return f"{len(derivation.regimes)} regimes, {asymptote.verify(derivation).verdict}"


if __name__ == "__main__":
    for path in (path for folder in FOLDERS for path in sorted(folder.glob("*.toml"))):
        if path.stem in sys.argv[1:] or not sys.argv[1:]:
            start, found = time.process_time(), outcome(path)
            print(f"{path.stem:26}{time.process_time() - start:6.1f} s  {found}", flush=True)
