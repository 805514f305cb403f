"""Formulas as plain text that the plain grammar reads back."""

from collections.abc import Sequence

from sympy import Expr, S, Symbol

from asymptote.syntax.names import greek
from asymptote.syntax.printer import ATOM, POWER, PRODUCT, Piece, Printer


class TextPrinter(Printer):
    TIMES = "*"

    def __init__(self, order: Sequence[str] = (), unicode: bool = False) -> None:
        super().__init__(order)
        self.unicode = unicode

    def name(self, name: str) -> str:
        return greek(name) if self.unicode else name

    def symbol(self, symbol: Symbol) -> str:
        return self.name(symbol.name.lstrip("_"))

    def decimal(self, digits: str) -> Piece:
        return digits.replace(".0e", "e").removesuffix(".0"), ATOM

    def constant(self, constant: Expr) -> str:
        return self.name(str(constant))

    def relation(self, operator: str) -> str:
        return "=" if operator == "==" else operator

    def brackets(self, text: str) -> str:
        return f"({text})"

    def quotient(self, above: list[Expr], below: list[Expr]) -> str:
        top = "*".join(self.bracketed(f, PRODUCT) for f in above) or "1"
        bottom = "*".join(self.bracketed(f, POWER) for f in below)
        return top if not below else f"{top}/{bottom}" if len(below) == 1 else f"{top}/({bottom})"

    def power(self, base: Expr, exponent: Expr) -> Piece:
        if exponent == S.Half:
            return f"sqrt({self(base)})", ATOM
        return f"{self.bracketed(base, ATOM)}^{self.bracketed(exponent, ATOM)}", POWER

    def call(self, name: str, arguments: tuple[Expr, ...]) -> Piece:
        if not arguments:  # the remainder that a row of dots stands for
            return "...", ATOM
        return (
            f"{name if '_' in name else self.name(name)}({', '.join(map(self, arguments))})",
            ATOM,
        )


text = TextPrinter()
