"""The models and papers in derivations/."""

import tomllib
from pathlib import Path

PAPER_FILE = "paper.toml"
_PACKAGE = Path(__file__).parent.parent
# A wheel carries the folder inside the package; a checkout has it beside the package.
DERIVATIONS = next(
    folder
    for folder in (_PACKAGE / "derivations", _PACKAGE.parent / "derivations")
    if folder.is_dir()
)


def shipped_models() -> dict[str, Path]:
    return {p.stem: p for p in sorted(DERIVATIONS.glob("*/*.toml")) if p.name != PAPER_FILE}


def shipped_papers() -> dict[str, Path]:
    return {p.parent.name: p for p in sorted(DERIVATIONS.glob(f"*/{PAPER_FILE}"))}


def titles() -> dict[str, dict[str, str]]:
    return {
        kind: {
            name: tomllib.loads(path.read_text("utf-8"))["title"] for name, path in paths.items()
        }
        for kind, paths in (("models", shipped_models()), ("papers", shipped_papers()))
    }
