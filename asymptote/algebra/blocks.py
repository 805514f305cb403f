"""The order in which coupled equations are solved: the block triangular form of their graph."""

from collections.abc import Callable, Container, Mapping
from typing import Any, TypeVar

from sympy import Expr

from asymptote.algebra.polynomials import symbols_of

Unknown = TypeVar("Unknown")


def blocks(
    sides: Mapping[Unknown, Expr], held_by: Callable[[Expr], Container[Any]] = symbols_of
) -> list[list[Unknown]]:
    """The unknowns that must be solved for together, each group after those that it needs."""

    def reached(y: Unknown) -> list[Unknown]:
        found = [y]
        for member in found:
            found += [z for z in sides if z not in found and z in held_by(sides[member])]
        return found

    needs = {y: reached(y) for y in sides}
    ordered = sorted(sides, key=lambda y: len(needs[y]))
    groups = (tuple(z for z in sides if z in needs[y] and y in needs[z]) for y in ordered)
    return [list(group) for group in dict.fromkeys(groups)]
