"""The functions and constants of the formula language."""

from collections.abc import Callable
from math import comb

import sympy as sp
from sympy import Expr, Function, S, Symbol

DEGREE = Symbol("k")


class avg(Function):
    """The mean ⟨f⟩ of f(k) over the degree distribution. It binds k."""

    nargs = 1
    is_number = False

    @classmethod
    def eval(cls, summand: Expr) -> Expr | None:
        return summand if summand.is_number else None

    @property
    def free_symbols(self) -> set[Symbol]:
        return {s for s in self.args[0].free_symbols if s.name != DEGREE.name}

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        return avg(self.args[0].diff(symbol)) if symbol in self.free_symbols else S.Zero

    def _latex(self, printer: sp.printing.printer.Printer, exp: str | None = None) -> str:
        mean = rf"\left\langle {printer._print(self.args[0])} \right\rangle"
        return f"{mean}^{{{exp}}}" if exp else mean


class Polylog(Function):
    """Li_s(z). SymPy's own calls `simplify` whenever it is built, so only results carry that."""

    nargs = 2

    @classmethod
    def eval(cls, order: Expr, z: Expr) -> Expr | None:
        if z == 0:
            return S.Zero
        if z == 1:
            return sp.zeta(order)
        if order == 1:
            return -sp.log(1 - z)
        if order.is_Integer and -12 < order <= 0:
            n = -int(order)
            eulerian = [
                sum((-1) ** j * comb(n + 1, j) * (i + 1 - j) ** n for j in range(i + 1))
                for i in range(max(n, 1))
            ]
            return (
                z * sp.Add(*[count * z**i for i, count in enumerate(eulerian)]) / (1 - z) ** (n + 1)
            )
        return None

    def fdiff(self, argindex: int = 2) -> Expr:
        order, z = self.args
        return Polylog(order - 1, z) / z if argindex == 2 else super().fdiff(argindex)


class hyp2f1(Function):
    """Gauss's ₂F₁(a, b; c; z), with plain arguments where SymPy's `hyper` has tuples."""

    nargs = 4

    def fdiff(self, argindex: int = 4) -> Expr:
        a, b, c, z = self.args
        return (
            a * b / c * hyp2f1(a + 1, b + 1, c + 1, z) if argindex == 4 else super().fdiff(argindex)
        )


def _log(x: Expr, base: Expr = S.Exp1) -> Expr:
    return sp.log(x) / sp.log(base)


def _binomial(n: Expr, r: Expr) -> Expr:
    if r.is_Integer and 0 <= r < 50:
        return sp.Mul(*[n - i for i in range(r)]) / sp.factorial(r)
    return sp.factorial(n) / (sp.factorial(r) * sp.factorial(n - r))


CONSTANTS: dict[str, Expr] = {"pi": S.Pi, "oo": S.Infinity, "EulerGamma": S.EulerGamma}

_ELEMENTARY = (  # noqa: SIM905
    "exp sqrt sin cos tan cot sec csc asin acos atan sinh cosh tanh coth sech csch "
    "asinh acosh atanh erf erfc factorial floor"
).split()

# name: (builder, fewest arguments, most arguments)
FUNCTIONS: dict[str, tuple[Callable[..., Expr], int, int]] = {
    **{name: (getattr(sp, name), 1, 1) for name in _ELEMENTARY},
    "log": (_log, 1, 2),
    "ln": (sp.log, 1, 1),
    "abs": (sp.Abs, 1, 1),
    "min": (sp.Min, 2, 8),
    "max": (sp.Max, 2, 8),
    "avg": (avg, 1, 1),
    "binomial": (_binomial, 2, 2),
    "besseli": (sp.besseli, 2, 2),
    "Gamma": (sp.gamma, 1, 1),
    "digamma": (lambda x: sp.polygamma(0, x), 1, 1),
    "hyp2f1": (hyp2f1, 4, 4),
    "zeta": (sp.zeta, 1, 2),
    "polylog": (Polylog, 2, 2),
    "LambertW": (sp.LambertW, 1, 2),
    "integral": (lambda f, x, a, b: sp.Integral(f, (x, a, b)), 4, 4),
    "sum": (lambda f, x, a, b: sp.Sum(f, (x, a, b)), 4, 4),
}
BINDERS = ("integral", "sum")

_SPELLINGS = {
    "gamma": "Gamma",
    "Abs": "abs",
    "Min": "min",
    "Max": "max",
    "Polylog": "polylog",
    "BigO": "O",
}


def unpacked(total: Expr) -> tuple[Expr, sp.Symbol, Expr, Expr]:
    """The body, the variable and the limits of the outermost integral or sum."""
    *inner, (variable, low, high) = total.limits
    return total.func(total.function, *inner) if inner else total.function, variable, low, high


def call_of(expr: Expr) -> tuple[str, tuple[Expr, ...]]:
    """The name and the arguments under which the language knows a function value."""
    if isinstance(expr, sp.Integral | sp.Sum):
        return "sum" if isinstance(expr, sp.Sum) else "integral", unpacked(expr)
    name = type(expr).__name__
    return _SPELLINGS.get(name, name), expr.args


def without_polygamma(expr: Expr) -> Expr:
    """Higher derivatives of ln Γ as Hurwitz zeta values, which the language has."""
    found = {
        p: (-1) ** (p.args[0] + 1) * sp.factorial(p.args[0]) * sp.zeta(p.args[0] + 1, p.args[1])
        for p in expr.atoms(sp.polygamma)
        if p.args[0] != 0
    }
    return expr.xreplace(found) if found else expr
