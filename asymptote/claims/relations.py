"""One relation between two sides, with the author's definitions written out."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr, Symbol

from asymptote.claims.comparison.terms import explicit
from asymptote.claims.setting import Setting
from asymptote.parameters.assumptions import substitute
from asymptote.syntax.latex.operators import at, diff
from asymptote.syntax.latex.statements import BigO, Grouped, Side, StatedLimit

_MIRRORED = str.maketrans("<>", "><")


@dataclass(frozen=True)
class Relation:
    """`left` is the side that is derived, and `right` what the author says of it.

    A row of dots is no part of a side: `= a + b + …` is `≃ a + b`, and `has_dots`.
    """

    left: Side
    operator: str
    right: Side
    limits: tuple[StatedLimit, ...]
    as_written: Expr  # the left side, in the author's names
    is_swapped: bool
    has_dots: bool

    @staticmethod
    def between(
        setting: Setting, first: Side, operator: str, second: Side, limits: tuple[StatedLimit, ...]
    ) -> "Relation":
        def weight(side: Side) -> tuple[bool, ...]:
            expr = setting.written_out(side.expr)
            critical = expr in (setting.threshold, *setting.exponents, *setting.two_sided)
            return not expr.has(BigO), expr.has(*setting.quantities), critical, not expr.is_number

        def written_out(side: Side) -> Side:
            """The terms of the model's own definitions are not the author's, so they stay shut."""
            own = {name: Grouped(meaning) for name, meaning in setting.meanings.items()}
            expr, printed = map(setting.written_out, (side.expr, side.printed))
            grouped = substitute(side.grouped, own)
            return Side(expr, printed, printed if grouped.has(diff, at) else grouped)

        has_dots = BigO() in sp.Tuple(first.expr, second.expr).atoms(BigO)
        is_swapped = weight(second) > weight(first)
        if has_dots and 0 in (first.expr, second.expr):
            is_swapped = first.expr == 0
        if is_swapped:
            operator = operator.translate(_MIRRORED)
            first, second = second, first
        left, right = written_out(first), written_out(second)
        operator = "=" if operator == ":=" else operator
        if has_dots:
            left, right = left.mapped(explicit), right.mapped(explicit)
            operator = "≃" if operator == "=" else operator
        subject = explicit(first.expr)
        return Relation(left, operator, right, limits, subject, is_swapped, has_dots)

    @property
    def sides(self) -> sp.Tuple:
        return sp.Tuple(self.left.expr, self.right.expr)

    @property
    def printed(self) -> sp.Tuple:
        """The sides, with their decimals marked."""
        return sp.Tuple(self.left.printed, self.right.printed)

    @property
    def in_written_order(self) -> tuple[Side, Side]:
        return (self.right, self.left) if self.is_swapped else (self.left, self.right)

    @property
    def ratio_name(self) -> str:
        """Of `left` to `right`, by where the author has put them."""
        top, bottom = ("right", "left") if self.is_swapped else ("left", "right")
        return f"ratio of the {top} side to the {bottom}"

    @property
    def symbols(self) -> set[Symbol]:
        return self.sides.free_symbols

    @property
    def has_remainder(self) -> bool:
        return self.sides.has(BigO)

    @property
    def is_exact(self) -> bool:
        return self.operator == "=" and not self.has_remainder

    def mapped(self, change: Callable[[Expr], Expr]) -> "Relation":
        return replace(self, left=self.left.mapped(change), right=self.right.mapped(change))
