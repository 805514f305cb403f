"""Symbols and wrappers that exist only while an expansion is carried out.

Their names start with an underscore, which no name of a user can.
"""

from collections.abc import Mapping

import sympy as sp
from sympy import Expr, Function, Symbol

LOG = Symbol("_L", positive=True)  # ln(1/x), which coefficients may hold
TINY = Symbol("_smallish", positive=True)  # fixed, but smaller than any parameter


class Positive(Function):
    """A value known to be positive, kept whole so that the algebra does not lose the fact."""

    nargs = 1
    is_positive = True

    @classmethod
    def eval(cls, value: Expr) -> Expr | None:
        return value if value.is_Symbol or isinstance(value, Positive) else None

    def fdiff(self, argindex: int = 1) -> Expr:
        return sp.S.One


class FinitePart(Function):
    """FinitePart(g, y, low, high, discrete): Hadamard's finite part of ∫ g dy, or of Σ g.

    It stays unevaluated until its term is needed, because evaluating it may split the regime.
    """

    nargs = 5
    is_number = False

    @property
    def free_symbols(self) -> set[Symbol]:
        body, variable, low, high, _ = self.args
        return (body.free_symbols - {variable}) | low.free_symbols | high.free_symbols


class Rest(Function):
    """Rest(label, L): where a series in 1/L is cut off. It grows no faster than a power of ln L."""

    nargs = 2


def is_awkward(exponent: Expr) -> bool:
    """Whether SymPy would work out a number to this power digit by digit, and slowly."""
    return bool(exponent.is_Rational and max(abs(exponent.p), exponent.q) >= 50)


def replaced(expr: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """Like `xreplace`, but a positive value under an awkward power is, or stays, wrapped."""
    if expr in values:
        return values[expr]
    arguments = tuple(replaced(arg, values) for arg in expr.args)
    if arguments == expr.args:
        return expr
    if expr.is_Pow and arguments[0] == 1 and arguments[1].free_symbols:
        return sp.S.One  # SymPy would first ask at length whether the exponent is infinite
    if isinstance(expr, sp.Min | sp.Max):  # SymPy refuses a number that it cannot evaluate
        return expr.func(*map(unwrapped, arguments))
    if expr.is_Pow and is_awkward(exponent := arguments[1]):
        if isinstance(expr.base, Positive):
            return Positive(arguments[0]) ** exponent
        number, rest = arguments[0].as_coeff_Mul()
        if number.is_Rational and number > 0 and number != 1:
            return Positive(number) ** exponent * rest**exponent
    return expr.func(*arguments)


def put_in(expr: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """Like `xreplace`, where only a number is wanted: no arithmetic is simplified."""
    if expr in values or not (expr.is_Add or expr.is_Mul or expr.is_Pow):
        return expr.xreplace(values)
    arguments = tuple(put_in(arg, values) for arg in expr.args)
    return expr if arguments == expr.args else expr.func(*arguments, evaluate=False)


def unwrapped(expr: Expr, holding: Symbol | None = None) -> Expr:
    """`expr` without its wrappers, or without those that hold a symbol."""
    while True:
        wrappers = [w for w in expr.atoms(Positive) if holding is None or w.has(holding)]
        opened = replaced(expr, {w: w.args[0] for w in wrappers}) if wrappers else expr
        if opened == expr:
            return expr
        expr = opened


def positive(symbol: Symbol) -> Symbol:
    return sp.Symbol(symbol.name, positive=True)
