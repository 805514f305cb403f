"""A decimal is right if the truth rounds to it."""

from collections.abc import Callable, Sequence
from itertools import product

from sympy import Expr, S

from asymptote.parameters.domain import Domain
from asymptote.parameters.published import internal
from asymptote.syntax.latex.statements import Rounded, unrounded

_MOST_DECIMALS = 4


def corners(printed: Sequence[Expr]) -> list[list[Expr]]:
    """The sides at each corner of the box of values that round to their decimals."""
    decimals = list({d: None for side in printed for d in side.atoms(Rounded)})
    if len(decimals) > _MOST_DECIMALS:
        return []
    return [
        [unrounded(side, dict(zip(decimals, shifts, strict=True))) for side in printed]
        for shifts in product((-1, 1), repeat=len(decimals))
    ]


def within_rounding(
    domain: Domain, printed: Sequence[Expr], gaps: Callable[..., Sequence[Expr]]
) -> bool:
    """Whether each gap between the sides vanishes for some values that round to the decimals.

    The gaps are taken at the corners of the box of those values, and each must be of both signs
    there, throughout the regime.
    """
    if len(box := corners(printed)) < 2:
        return False
    for values in zip(*(gaps(*sides) for sides in box), strict=True):
        if any(domain.is_zero(internal(S(value))) for value in values):
            continue
        seen = [domain.samples.seen_signs(internal(S(value)), 16) for value in values]
        if not (any(s and -1 not in s for s in seen) and any(s and 1 not in s for s in seen)):
            return False
    return True
