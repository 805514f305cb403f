"""Formulas as LaTeX, set as in a physics paper."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.functions import named
from asymptote.syntax.language import call_of
from asymptote.syntax.names import latex_name
from asymptote.syntax.printer import ATOM, POWER, PRODUCT, Piece, Printer

_CONSTANTS = {S.Pi: r"\pi", S.Infinity: r"\infty", S.EulerGamma: r"\gamma_{\mathrm{E}}"}
_RELATIONS = {"==": "=", "<=": r"\le", ">=": r"\ge", "!=": r"\ne"}
_TALL = re.compile(r"\\frac|\\int|\\sum|\\left")


def _form(name: str, count: int) -> str:
    if name == "avg":
        return r"\langle #0 \rangle"
    record = named(name, count)
    return record.latex if record and record.latex else rf"\operatorname{{{name}}}"


def _filled(form: str, arguments: list[str]) -> str:
    return re.sub(r"#(\d)", lambda slot: arguments[int(slot[1])], form)


def scientific(number: str) -> str:
    mantissa, _, exponent = number.partition("e")
    mantissa = mantissa.removesuffix(".0")
    if not exponent:
        return mantissa
    return ("" if mantissa == "1" else mantissa + r"\times") + f"10^{{{int(exponent)}}}"


class LatexPrinter(Printer):
    TIMES = r"\,"

    def __init__(
        self, order: Sequence[str] = (), notation: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(order)
        self.notation = notation or {}
        self.inline = False

    @contextmanager
    def on_one_line(self) -> Iterator[None]:
        """Fractions are written with a slash, as they are in exponents and in running text."""
        before, self.inline = self.inline, True
        try:
            yield
        finally:
            self.inline = before

    def flat(self, expr: Expr) -> str:
        with self.on_one_line():
            return self(expr)

    def name(self, name: str) -> str:
        return self.notation.get(name) or latex_name(name)

    def symbol(self, symbol: Symbol) -> str:
        return self.name(symbol.name)

    def decimal(self, digits: str) -> Piece:
        return scientific(digits), PRODUCT if "e" in digits else ATOM

    def constant(self, constant: Expr) -> str:
        return _CONSTANTS.get(constant) or sp.latex(constant)

    def relation(self, operator: str) -> str:
        return _RELATIONS.get(operator, operator)

    def brackets(self, text: str) -> str:
        left, right = "[]" if "(" in text and "[" not in text else "()"
        return rf"\left{left}{text}\right{right}" if _TALL.search(text) else left + text + right

    def _arguments(self, text: str) -> str:
        return rf"\!\left({text}\right)" if _TALL.search(text) else f"({text})"

    def _row(self, factors: list[Expr]) -> str:
        row = ""
        roots = [f for f in factors if f.is_Pow and f.exp == S.Half]
        if len(roots) > 1:
            one = sp.Pow(sp.Mul(*[f.base for f in roots], evaluate=False), S.Half, evaluate=False)
            factors = [one if f is roots[-1] else f for f in factors if f not in roots[:-1]]
        for factor in factors:
            open_ended = isinstance(factor, sp.Sum) and factor is not factors[-1]
            text = self.bracketed(factor, ATOM if open_ended else PRODUCT)
            if row and text[0].isdigit():
                row += r" \cdot "
            elif row:
                # A thin space keeps "m (…)" apart from a function call after a word or a call.
                row += r"\," if text.startswith((r"\Gamma", r"\zeta", "e^")) else " "
            row += text
        return row or "1"

    def quotient(self, above: list[Expr], below: list[Expr]) -> str:
        if not below:
            return self._row(above)
        if self.inline:
            bottom = self._row(below)
            return f"{self._row(above)}/{self.brackets(bottom) if len(below) > 1 else bottom}"
        beside = [f for f in above if self._stands_beside(f)]
        above = [f for f in above if f not in beside]
        top, bottom = (self(f[0]) if len(f) == 1 else self._row(f) for f in (above, below))
        return rf"\frac{{{top}}}{{{bottom}}}" + (rf"\,{self._row(beside)}" if beside else "")

    def _stands_beside(self, factor: Expr) -> bool:
        """Tall factors follow the fraction instead of swelling its numerator."""
        return isinstance(factor, sp.Integral | sp.Sum) or bool(
            (factor.is_Pow or isinstance(factor, sp.exp)) and _TALL.search(self(factor))
        )

    def power(self, base: Expr, exponent: Expr) -> Piece:
        if exponent == S.Half:
            return rf"\sqrt{{{self(base)}}}", POWER
        raised = self.flat(exponent)
        raised = f"^{raised}" if len(raised) == 1 else f"^{{{raised}}}"
        name, arguments = call_of(base) if base.is_Function else ("", ())
        if name in ("log", "sin", "cos", "tanh", "sinh", "cosh") and exponent.is_Integer:
            return _form(name, 1) + raised + self._arguments(self(arguments[0])), PRODUCT
        is_plain = base.is_Mul and all(f.as_base_exp()[0].is_Atom for f in base.args)
        with self.on_one_line() if is_plain and len(base.args) < 3 else nullcontext():
            text = self.bracketed(base, ATOM)
        return (f"({text})" if base.is_Symbol and "^" in text else text) + raised, POWER

    def call(self, name: str, arguments: tuple[Expr, ...]) -> Piece:
        if name in ("integral", "sum"):
            return self._big_operator(name, *arguments), PRODUCT
        if name == "exp":
            raised = self.flat(arguments[0])
            if len(re.sub(r"\\[A-Za-z]+", "x", raised)) > 28:
                return r"\exp" + self._arguments(self(arguments[0])), PRODUCT
            e = r"\mathrm{e}" if "e" in self.rank or "e" in self.notation.values() else "e"
            return e if raised == "1" else f"{e}^{{{raised}}}", POWER
        if name in ("root", "fold", "fold_state"):
            ranges = zip(*(map(self.flat, arguments[i::3]) for i in (2, 1, 3)), strict=True)
            where = r",\; ".join(" < ".join(three) for three in ranges)
            head = rf"\operatorname{{{name.replace('_', '-')}}}_{{{where}}}"
            return head + self._arguments(self(arguments[0])), PRODUCT
        if name == "diff":
            operand = self.bracketed(arguments[0], ATOM)
            return rf"\partial_{{{self(arguments[1])}}} {operand}", PRODUCT
        if name == "at":
            where = f"{self(arguments[1])} = {self.flat(arguments[2])}"
            return rf"\left. {self(arguments[0])} \right|_{{{where}}}", PRODUCT
        if name in ("P", "o"):
            return name + self._arguments(self.flat(arguments[0])), ATOM
        if name == "O":
            orders = ", ".join(map(self.flat, arguments))
            return r"\mathcal{O}" + self._arguments(orders) if orders else r"\dots", ATOM
        if name == "factorial":
            return self.bracketed(arguments[0], ATOM) + "!", POWER
        form = _form(name, len(arguments))
        head, bracket, slots = form.removesuffix(")").partition("(")
        is_flat = name in ("log", "zeta") or all(a.is_Rational for a in arguments)
        inside = [self.flat(a) if is_flat else self(a) for a in arguments]
        if bracket:
            head = _filled(head, [self.flat(a) for a in arguments])
            return head + self._arguments(_filled(slots, inside)), ATOM
        if "{#" in form:
            return _filled(form, [self.flat(a) for a in arguments]), ATOM
        if "#" in form:
            left, _, right = form.split()
            tall = rf"\left{left} #0 \right{right}" if _TALL.search(inside[0]) else form
            return _filled(tall, inside), ATOM
        if name == "sin" and "(" in inside[0]:
            return form + self.brackets(inside[0]), PRODUCT
        return form + self._arguments(", ".join(inside)), PRODUCT

    def _big_operator(self, name: str, body: Expr, x: Expr, low: Expr, high: Expr) -> str:
        summand = self.bracketed(body, PRODUCT)
        if name == "sum":
            return rf"\sum_{{{self(x)} = {self.flat(low)}}}^{{{self.flat(high)}}} {summand}"
        return rf"\int_{{{self.flat(low)}}}^{{{self.flat(high)}}} {summand} \,\mathrm{{d}}{self(x)}"
