"""Names of symbols: `λ` is `lambda`, and both are typeset as \\lambda."""

import re
import unicodedata
from collections.abc import Iterable

_LOWER = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψω",
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma "  # noqa: SIM905
        "tau upsilon phi chi psi omega".split(),
        strict=True,
    )
)
NAME_OF_LETTER = _LOWER | {c: _LOWER[c.lower()].capitalize() for c in "ΓΔΘΛΞΠΣΥΦΨΩ"}
LETTER_OF_NAME = {name: letter for letter, name in NAME_OF_LETTER.items()}
VARIANTS = {"varepsilon", "vartheta", "varphi", "varrho", "ell"}
_SUBSCRIPTS = re.compile("[₀-₉ₐ-ₜᵢⱼ]+$")
_PIECE = re.compile(r"[^\W\d_]+")


def canonical(name: str) -> str:
    """The spelling in Latin letters: `ρₖ` and `ρ_k` are `rho_k`."""
    name = unicodedata.normalize("NFKC", _SUBSCRIPTS.sub(lambda m: "_" + m[0], name))
    return _PIECE.sub(lambda m: NAME_OF_LETTER.get(m[0], m[0]), name)


def greek(name: str) -> str:
    return _PIECE.sub(lambda m: LETTER_OF_NAME.get(m[0], m[0]), name)


def _latex_piece(piece: str, font: str) -> str:
    if piece in LETTER_OF_NAME or piece in VARIANTS:
        return "\\" + piece
    if not piece.isascii():  # accents are set in text, where each output has its own way
        return rf"\text{font}{{{piece}}}"
    return piece if len(piece) == 1 or piece.isdigit() else rf"\math{font}{{{piece}}}"


def latex_name(name: str) -> str:
    stem, *indices = [piece for piece in name.split("_") if piece] or ["?"]
    if (numbered := re.fullmatch(r"(\D+)(\d+)", stem)) is not None:
        stem, indices = numbered[1], [numbered[2], *indices]
    index = ",".join(_latex_piece(piece, "rm") for piece in indices)
    head = _latex_piece(stem, "it")
    return head + ("" if not index else f"_{index}" if len(index) == 1 else f"_{{{index}}}")


def of_class(quantity: str, name: str) -> str:
    """`rho_k` in the class A is `rho_A`."""
    return f"{quantity.removesuffix('_k')}_{name}"


def fresh(wanted: Iterable[str], taken: Iterable[str]) -> str:
    """The first of the wanted names that is free, numbered if none is."""
    wanted, taken = list(wanted), set(taken)
    numbered = [f"{wanted[0]}_{n}" for n in range(len(taken) + 1)]
    return next(name for name in wanted + numbered if name not in taken)
