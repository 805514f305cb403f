"""Symbols and wrappers that exist only while an expansion is carried out.

Their names start with an underscore, which no name of a user can.
"""

import sympy as sp
from sympy import Expr, Function, Symbol

LOG = Symbol("_L", positive=True)  # ln(1/x), which coefficients may hold
TINY = Symbol("_tiny", positive=True)  # fixed, but smaller than any parameter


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


def unwrapped(expr: Expr, holding: Symbol | None = None) -> Expr:
    """`expr` without its wrappers, or without those that hold a symbol."""
    while wrappers := [w for w in expr.atoms(Positive) if holding is None or w.has(holding)]:
        expr = expr.xreplace({w: w.args[0] for w in wrappers})
    return expr


def positive(symbol: Symbol) -> Symbol:
    return sp.Symbol(symbol.name, positive=True)
