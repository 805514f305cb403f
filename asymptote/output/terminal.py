"""Lines of plain text: wrapped at operators on a terminal, and left whole when piped."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from sympy import Expr
from sympy.core.relational import Relational

from asymptote.syntax.text_printer import TextPrinter

if TYPE_CHECKING:
    from asymptote.parameters.cases import Refused
    from asymptote.series.steps import Prose, Step

TABLE_WIDTH = 80


def _break_point(line: str, least: int, most: int) -> int:
    """The last place to break a line that is as few brackets deep as possible."""
    depth, options = 0, []
    for i, character in enumerate(line[:most]):
        depth += {"(": 1, ")": -1}.get(character, 0)
        beside_sign = line[i - 1 : i] in tuple("+-=<>≃") and line[i + 1 : i + 2] != ""
        if i > least and (character in "*/" or (character == " " and not beside_sign)):
            options.append((i - 12 * depth + (6 if character == " " else 0), i))
    return max(options, default=(0, most))[1]


class Page:
    """Collects lines. `width` is None where they need not be wrapped."""

    def __init__(self, printer: TextPrinter, width: int | None) -> None:
        self.print, self.width = printer, width
        self.lines: list[str] = []
        self.near = "≃" if printer.unicode else "~="

    def __str__(self) -> str:
        return "\n".join(self.lines).strip("\n")

    def say(self, line: str = "", indent: int = 0, hang: int = 4) -> None:
        line = " " * indent + line
        while self.width and len(line) > self.width:
            cut = _break_point(line, indent + hang + 8, self.width)
            self.lines.append(line[:cut].rstrip())
            line = " " * (indent + hang) + line[cut:].lstrip()
        if line.strip() or (self.lines and self.lines[-1]):
            self.lines.append(line.rstrip())

    def compact(self, expr: Expr) -> str:
        return re.sub(r" ([-+]) ", r"\1", self.print(expr))

    def where(self, conditions: Sequence[Relational]) -> str:
        return ", ".join(self.print.conditions(conditions))

    def prose(self, prose: "Prose") -> str:
        return "".join(word if isinstance(word, str) else self.print(word) for word in prose)

    def sum(
        self, terms: Sequence[Expr], remainder: Sequence[Expr] = (), last: Sequence[Expr] = ()
    ) -> str:
        order = f" + O({', '.join(map(self.print, remainder))})" if remainder else ""
        return " ".join(self.print.signed_terms(terms, last)) + order

    @staticmethod
    def width_of(rows: Sequence[Sequence[str]]) -> int:
        return sum(max(map(len, column)) + 2 for column in zip(*rows, strict=True)) - 2

    def table(self, rows: Sequence[Sequence[str]], indent: int = 0) -> None:
        """The first row is the heading."""
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        rule = ["─" * w if self.print.unicode else "-" * w for w in widths]
        for row in [rows[0], rule, *rows[1:]]:
            cells = (cell.ljust(w) for cell, w in zip(row, widths, strict=True))
            self.lines.append((" " * indent + "  ".join(cells)).rstrip())

    def steps(self, steps: Sequence["Step"]) -> None:
        for number, step in enumerate(steps, 1):
            self.say(f"{number:2}. {self.prose(step.says)}", 2)
            left = ("f.p. " if step.kind == "finite part" else "") + self.print(step.left)
            relation = self.near if step.kind == "asymptotic" else "="
            self.say(f"{left} {relation} {self.sum(step.right, step.remainder, step.variables)}", 8)

    def refused(self, refused: Sequence["Refused"]) -> None:
        for part in refused:
            self.say()
            self.say(f"{self.where(part.conditions)}: not derived".removeprefix(": "))
            self.say(part.reason, 2, 0)
