"""How nodes are linked, where the degree distribution alone does not say."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.errors import InputError
from asymptote.model.degrees import Degrees
from asymptote.parameters.assumptions import substitute
from asymptote.syntax.text_printer import text

NEIGHBOUR = Symbol("l")


def _vanishes(expr: Expr) -> bool:
    return bool(sp.cancel(expr) == 0)


@dataclass(frozen=True)
class Classes:
    """Classes of nodes. `conditional[i][j]` is the share of the links of class i that reach j."""

    names: tuple[str, ...]
    degrees: tuple[Expr, ...]
    shares: tuple[Expr, ...]
    conditional: tuple[tuple[Expr, ...], ...]

    @staticmethod
    def checked(
        names: Sequence[str],
        degrees: Sequence[Expr],
        shares: Sequence[Expr] | None,
        conditional: Sequence[Sequence[Expr]],
    ) -> "Classes":
        """With normalisation and detailed balance tested. The shares follow from the latter."""
        for name, row in zip(names, conditional, strict=True):
            if not _vanishes(sum(row) - 1):
                raise InputError(f"the row of class {name} sums to {text(S(sum(row)))}, not to 1")
        shares = shares or _balanced_shares(degrees, conditional)
        shares = [sp.factor(p / sum(shares)) for p in shares]
        for i, first in enumerate(names):
            for j, second in enumerate(names[:i]):
                there, back = (
                    shares[a] * degrees[a] * conditional[a][b] for a, b in [(i, j), (j, i)]
                )
                if not _vanishes(there - back):
                    raise InputError(
                        f"detailed balance fails: k P(k) P(k'|k) is {text(there)} from class "
                        f"{first} to {second}, and {text(back)} back"
                    )
        found = Classes(tuple(names), tuple(degrees), tuple(shares), tuple(map(tuple, conditional)))
        return found.substituted({})

    @property
    def distribution(self) -> Degrees:
        return Degrees.tabled(zip(self.degrees, self.shares, strict=True))

    def substituted(self, values: Mapping[Symbol, Expr]) -> "Classes":
        def each(row: Sequence[Expr], what: str, zero: bool) -> tuple[Expr, ...]:
            found = tuple(substitute(x, values) for x in row)
            for x in (x for x in found if x.is_number):
                if not (x.is_finite and (x.is_positive or (zero and x == 0))):
                    raise InputError(f"{what} is {text(x)}, which is not positive")
            return found

        return replace(
            self,
            degrees=each(self.degrees, "the degree of a class", False),
            conditional=tuple(each(row, "a probability", True) for row in self.conditional),
            shares=each(self.shares, "the share of a class", False),
        )


def _balanced_shares(degrees: Sequence[Expr], conditional: Sequence[Sequence[Expr]]) -> list[Expr]:
    ends, queue = {0: S.One}, [0]
    for i in queue:
        for j, share in enumerate(conditional[i]):
            if j not in ends and share != 0:
                if conditional[j][i] == 0:
                    raise InputError(
                        f"detailed balance fails: row {i + 1} has links to class {j + 1}, "
                        "which has none back"
                    )
                ends[j] = ends[i] * share / conditional[j][i]
                queue.append(j)
    if len(ends) < len(degrees):
        raise InputError("the classes are not all linked, so `share` must give their sizes")
    if 0 in degrees:
        raise InputError("the degree of a class is 0, which is not positive")
    return [ends[i] / k for i, k in enumerate(degrees)]


@dataclass(frozen=True)
class Affinity:
    """Degrees k and l are linked in proportion to x_k x_l · kernel, with the x that keep P(k)."""

    kernel: Expr

    def substituted(self, values: Mapping[Symbol, Expr]) -> "Affinity":
        return Affinity(substitute(self.kernel, values))


@dataclass(frozen=True, eq=False)
class Measured:
    """A graph's nodes, or its degree classes: the links between them, and their sizes."""

    level: Literal["classes", "nodes"]
    links: Any  # a symmetric sparse array of counts
    sizes: Any  # an array of counts

    def substituted(self, values: Mapping[Symbol, Expr]) -> "Measured":
        return self


Network = Classes | Affinity | Measured
