"""The names of the formula language: functions, abbreviations, constants, and what binds."""

from collections.abc import Callable

import sympy as sp
from sympy import Expr, Function, S, Symbol

from asymptote.functions import RECORDS, named, record_of
from asymptote.syntax.implicit import fold, fold_state, root

DEGREE = Symbol("k")


class avg(Function):
    """The mean ⟨f⟩ over the degrees. It binds k, and the other degrees that follow f."""

    is_number = False

    @classmethod
    def eval(cls, summand: Expr, *others: Symbol) -> Expr | None:
        return summand if summand.is_number else None

    @property
    def free_symbols(self) -> set[Symbol]:
        bound = {DEGREE.name, *(other.name for other in self.args[1:])}
        return {s for s in self.args[0].free_symbols if s.name not in bound}

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        if symbol not in self.free_symbols:
            return S.Zero
        return avg(self.args[0].diff(symbol), *self.args[1:])

    def _latex(self, printer: sp.printing.printer.Printer, exp: str | None = None) -> str:
        mean = rf"\left\langle {printer._print(self.args[0])} \right\rangle"
        return f"{mean}^{{{exp}}}" if exp else mean


def _log(x: Expr, base: Expr = S.Exp1) -> Expr:
    return sp.log(x) / sp.log(base)


CONSTANTS: dict[str, Expr] = {"pi": S.Pi, "oo": S.Infinity, "EulerGamma": S.EulerGamma}


def _built_by_record(name: str) -> tuple[Callable[..., Expr], int, int]:
    def build(*arguments: Expr) -> Expr:
        record = named(name, len(arguments))
        assert record is not None
        return (record.build or record.kind)(*arguments)

    counts = [count for record in RECORDS if record.name == name for count in record.arity]
    return build, min(counts), max(counts)


# name: (builder, fewest arguments, most arguments)
FUNCTIONS: dict[str, tuple[Callable[..., Expr], int, int]] = {
    **{record.name: _built_by_record(record.name) for record in RECORDS},
    "sqrt": (sp.sqrt, 1, 1),
    "log": (_log, 1, 2),
    "ln": (sp.log, 1, 1),
    "Gamma": (lambda *a: sp.gamma(*a) if len(a) == 1 else sp.uppergamma(*a), 1, 2),
    "Beta": (lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b), 2, 2),
    "elliptic_k": _built_by_record("ellipk"),
    "elliptic_e": _built_by_record("ellipe"),
    "avg": (avg, 1, 1),
    "integral": (lambda f, x, a, b: sp.Integral(f, (x, a, b)), 4, 4),
    "sum": (lambda f, x, a, b: sp.Sum(f, (x, a, b)), 4, 4),
    "root": (root, 4, 4),
    "fold": (fold, 7, 7),
    "fold_state": (fold_state, 7, 7),
}
BINDERS = ("integral", "sum")
# The places of the variables that a function binds in its first argument.
BOUND = {"integral": (1,), "sum": (1,), "root": (1,), "fold": (1, 4), "fold_state": (1, 4)}


def unpacked(total: Expr) -> tuple[Expr, sp.Symbol, Expr, Expr]:
    """The body, the variable and the limits of the outermost integral or sum."""
    *inner, (variable, low, high) = total.limits
    return total.func(total.function, *inner) if inner else total.function, variable, low, high


def call_of(expr: Expr) -> tuple[str, tuple[Expr, ...]]:
    """The name and the arguments under which the language knows a function value."""
    if isinstance(expr, sp.Integral | sp.Sum):
        return "sum" if isinstance(expr, sp.Sum) else "integral", unpacked(expr)
    if isinstance(expr, avg):
        return "avg", expr.args[:1]
    if (record := record_of(expr)) is None:
        return type(expr).__name__.removeprefix("Big").replace("LittleO", "o"), expr.args
    if isinstance(expr, sp.polygamma):
        return (record.name, expr.args[1:]) if expr.args[0] == 0 else ("polygamma", expr.args)
    return record.name, expr.args
