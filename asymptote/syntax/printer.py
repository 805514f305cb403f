"""What the text and the LaTeX printer share: the order of terms and factors, and brackets.

Sums are written as papers write them: γ − ω − 2, but 2 − γ + ω and 1 + λk, with a common factor
taken out of a recurring combination, as in 2(γ − ω) − 5.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import mpmath
import sympy as sp
from flint import fmpz
from sympy import Add, Expr, Mul, S, Symbol
from sympy.core.relational import Relational

from asymptote.syntax.language import call_of

SUM, PRODUCT, POWER, ATOM = range(4)
Piece = tuple[str, int]  # printed text, and how tightly it binds


def is_negative(term: Expr) -> bool:
    coefficient = term.as_coeff_Mul()[0]
    return bool(coefficient.is_extended_negative)


def unsigned(term: Expr) -> Expr:
    if not is_negative(term):
        return term
    coefficient, rest = term.as_coeff_mul()
    if not coefficient.is_Rational or term.is_Number:
        return -term
    return Mul(*([] if coefficient == -1 else [-coefficient]), *rest, evaluate=False)


class Printer(ABC):
    """Prints an expression. `order` lists names in the order in which they are to appear."""

    TIMES: str

    def __init__(self, order: Sequence[str] = ()) -> None:
        self.rank = {name: i for i, name in enumerate(order)}

    def __call__(self, expr: Expr) -> str:
        if isinstance(expr, Relational):
            return f"{self(expr.lhs)} {self.relation(expr.rel_op)} {self(expr.rhs)}"
        return self.piece(expr)[0]

    def conditions(self, conditions: Sequence[Relational]) -> list[str]:
        """The conditions, with a lower and an upper bound on one quantity joined in a chain."""
        lines: list[str] = []
        for before, this in zip([None, *conditions], conditions, strict=False):
            if before is None or this.rel_op[0] != "<":
                lines.append(self(this))
            elif before.rel_op[0] == ">" and before.lhs == this.lhs:
                mirrored = self.relation(before.rel_op.replace(">", "<"))
                lines[-1] = f"{self(before.rhs)} {mirrored} {self(this)}"
            elif before.rel_op[0] == "<" and before.rhs == this.lhs and not this.lhs.is_number:
                lines[-1] += f" {self.relation(this.rel_op)} {self(this.rhs)}"
            else:
                lines.append(self(this))
        return lines

    def piece(self, expr: Expr) -> Piece:
        if type(expr).__name__ in ("UnevaluatedExpr", "Positive"):
            return self.piece(expr.args[0])
        if expr.is_Symbol:
            return self.symbol(expr), ATOM
        if expr.is_Add:
            return self._join(self.terms(expr)), SUM
        if is_negative(expr):
            return "-" + self.bracketed(unsigned(expr), PRODUCT), SUM
        if expr.is_Float:
            return self.decimal(
                mpmath.libmp.to_str(expr._mpf_, mpmath.libmp.prec_to_dps(expr._prec), min_fixed=-5)
            )
        if expr.is_Integer:
            return str(fmpz(expr.p)), ATOM  # Python's own str stops at 4300 digits
        if expr.is_Mul or expr.is_Rational or (expr.is_Pow and self._is_below(expr)):
            return self.quotient(*self.fraction(expr)), PRODUCT
        if expr.is_Pow:
            return self.power(expr.base, expr.exp)
        if expr is S.Exp1:
            return self.call("exp", (S.One,))
        if expr.is_Atom:
            return self.constant(expr), ATOM
        return self.call(*call_of(expr))

    def bracketed(self, expr: Expr, needed: int) -> str:
        text, binding = self.piece(expr)
        return text if binding >= needed else self.brackets(text)

    def _join(self, terms: list[Expr]) -> str:
        return " ".join(self.signed_terms(terms))

    def signed_terms(self, terms: Sequence[Expr], last: Sequence[Symbol] = ()) -> list[str]:
        """Each term with the sign that precedes it in a sum."""
        signs = ["-" if is_negative(terms[0]) else ""]
        signs += ["- " if is_negative(t) else "+ " for t in terms[1:]]
        return [sign + self.term(unsigned(t), last) for sign, t in zip(signs, terms, strict=True)]

    def term(self, expr: Expr, last: Sequence[Symbol] = ()) -> str:
        """A product, with the factors that hold the `last` symbols after its coefficient."""
        above, below = self.fraction(expr) if last and expr.is_Mul else ([], [])
        up, down = ([f for f in side if f.has(*last)] for side in (above, below))
        front = [f for f in above if f not in up], [f for f in below if f not in down]
        if not up or not any(front):
            return self.bracketed(expr, PRODUCT)
        return self.quotient(*front) + self.TIMES + self.quotient(up, down)

    def _position(self, expr: Expr) -> list[tuple[int, str]]:
        return sorted((self.rank.get(s.name, len(self.rank)), s.name) for s in expr.free_symbols)

    def terms(self, expr: Expr) -> list[Expr]:
        if orders := [t for t in expr.args if type(t).__name__ in ("BigO", "LittleO")]:
            rest = Add(*[t for t in expr.args if t not in orders])
            if rest == 0:
                return orders
            return [*(self.terms(rest) if rest.is_Add else [rest]), *orders]
        constant, rest = expr.as_coeff_add()
        terms = sorted(rest, key=self._term_key)
        plain = [t for t in terms if t.as_coeff_Mul()[1].is_Symbol]
        scale = plain[0].as_coeff_Mul()[0] if len(plain) > 1 else S.One
        if abs(scale) != 1 and all(abs(t.as_coeff_Mul()[0]) == abs(scale) for t in plain):
            inside = [sp.sign(c / scale) * x for c, x in (t.as_coeff_Mul() for t in plain)]
            terms[terms.index(plain[0])] = Mul(scale, Add(*inside), evaluate=False)
            terms = [t for t in terms if t not in plain]
        if constant > 0 and terms and (is_negative(terms[0]) or constant == 1 or expr.is_number):
            return [constant, *sorted(terms, key=lambda t: -self._term_key(t)[1])]
        terms += [constant] if constant else []
        lead = next((i for i, t in enumerate(terms) if not is_negative(t)), 0)
        return [terms.pop(lead), *terms]

    def _term_key(self, term: Expr) -> tuple[Any, ...]:
        body = term.as_coeff_Mul()[1]
        exponents = [f.as_base_exp()[1] for f in Mul.make_args(body) if f.free_symbols]
        degree = sum(e if e.is_Rational else 1 for e in exponents)
        has_call = any(f.is_Function for f in Mul.make_args(body))
        return has_call, -degree, self._position(body), sp.default_sort_key(body)

    def _factor_key(self, factor: Expr) -> tuple[Any, ...]:
        base, exponent = factor.as_base_exp()
        if isinstance(factor, sp.exp):
            kind = 6 if factor.free_symbols else 1
        elif not base.free_symbols and base.is_Atom:
            kind = 0 if factor.is_Rational else 1
        elif base.is_Symbol:
            kind = 2
        elif base.is_Add:
            kind = 3 if exponent.is_Integer else 5
        elif isinstance(base, sp.Integral | sp.Sum):
            kind = 7
        else:
            kind = 5 if base.is_Mul else 4
        size = len(base.args) if base.is_Add else 0
        offset = -base.as_coeff_add()[0] if base.is_Add else 0
        return kind, size, self._position(base), offset, sp.default_sort_key(factor)

    @staticmethod
    def _is_below(factor: Expr) -> bool:
        return bool(factor.is_Pow and factor.exp.is_Rational and factor.exp < 0)

    def fraction(self, expr: Expr) -> tuple[list[Expr], list[Expr]]:
        """The factors above and below the line, in order."""
        above: list[Expr] = []
        below: list[Expr] = []
        for factor in sorted(Mul.make_args(expr), key=self._factor_key):
            if factor.is_Rational:
                above += [S(factor.p)] if factor.p != 1 else []
                below += [S(factor.q)] if factor.q != 1 else []
            elif self._is_below(factor):
                inverse = sp.Pow(factor.base, -factor.exp, evaluate=False)
                below.append(factor.base if factor.exp == -1 else inverse)
            else:
                above.append(factor)
        return above, below

    @abstractmethod
    def decimal(self, digits: str) -> Piece: ...

    @abstractmethod
    def symbol(self, symbol: Symbol) -> str: ...

    @abstractmethod
    def constant(self, constant: Expr) -> str: ...

    @abstractmethod
    def relation(self, operator: str) -> str: ...

    @abstractmethod
    def brackets(self, text: str) -> str: ...

    @abstractmethod
    def quotient(self, above: list[Expr], below: list[Expr]) -> str: ...

    @abstractmethod
    def power(self, base: Expr, exponent: Expr) -> Piece: ...

    @abstractmethod
    def call(self, name: str, arguments: tuple[Expr, ...]) -> Piece: ...
