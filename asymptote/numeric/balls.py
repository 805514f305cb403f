"""Numbers as balls, midpoint ± radius, on FLINT's Arb.

A ball shows the digits lost to cancellation, so precision is raised exactly where it is needed.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import mpmath
import sympy as sp
from flint import arb
from sympy import Expr, Function, S

from asymptote.errors import Refusal


class NumericalFailure(Refusal):
    """A number could not be found to the accuracy asked for, within the work limit."""


class Undefined(NumericalFailure):
    """No finite value of the formula is found at this point."""


class NotReal(Undefined):
    """The formula certainly has no real value at this point."""


def bits_for(digits: float) -> int:
    return math.ceil(digits * math.log2(10))


def log2(x: arb) -> float:
    """log₂ |midpoint|, as a float that cannot overflow."""
    mantissa, exponent = x.mid().man_exp()
    if mantissa == 0:
        return -math.inf
    return math.log2(abs(int(mantissa))) + max(min(int(exponent), 2**900), -(2**900))


def sign(x: arb) -> int:
    """The sign where it is certain, and otherwise 0."""
    return 1 if x > 0 else -1 if x < 0 else 0


def to_mpf(x: arb) -> mpmath.mpf:
    mantissa, exponent = x.mid().man_exp()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent)))


def to_float(x: arb, digits: int) -> sp.Float:
    return sp.Float(to_mpf(x), digits + 5)


def decimal(x: arb | Expr, digits: int, pad: bool = False) -> str:
    """The number rounded to significant digits; `pad` keeps the zeros at its end."""
    value = to_mpf(x)._mpf_ if isinstance(x, arb) else sp.Float(x, digits + 10)._mpf_
    shown = mpmath.libmp.to_str(value, digits, strip_zeros=not pad, min_fixed=-5)
    return shown if pad and value[1] else shown.replace(".0e", "e").removesuffix(".0")


def _within(low: float, high: float, function: Callable[[arb], arb]) -> Callable[[arb], arb]:
    def checked(x: arb) -> arb:
        value = function(x)
        if not value.is_finite() and (x <= low or x >= high):
            raise NotReal(f"{function.__name__}({x.str(5, radius=False)}) is not a real number")
        return value

    return checked


def power(base: arb, exponent: arb) -> arb:
    value = base**exponent
    if not value.is_finite():
        if base.is_zero() or (base < 0 and not exponent.contains_integer()):
            raise NotReal("a power of zero or of a negative number is not a real number")
        if exponent > 0 and base.contains(0):
            return arb(0, 1) * base.abs_upper() ** exponent
    return value


def _polylog(order: arb, z: arb) -> arb:
    if z > 1:
        raise NotReal("polylog(s, z) is not real for z > 1")
    return z.polylog(order)


def _hyp2f1(a: arb, b: arb, c: arb, z: arb) -> arb:
    """Arb must be told when a difference of parameters is whole, which a ball cannot show."""
    gaps = {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}
    return z.hypgeom_2f1(a, b, c, **{name: gap.contains_integer() for name, gap in gaps.items()})


def _polygamma(n: arb, x: arb) -> arb:
    return (
        x.digamma() if n.is_zero() else (-1) ** int(n.unique_fmpz() + 1) * n.fac() * (n + 1).zeta(x)
    )


def _fold(function: Callable[[arb, arb], arb]) -> Callable[..., arb]:
    return lambda first, *rest: function(first, _fold(function)(*rest)) if rest else first


_SAME_NAME = (
    "exp expm1 sin cos tan cot sec csc atan sinh cosh tanh coth sech csch asinh erf erfc floor "
    "gamma zeta"
)
FUNCTIONS: dict[str, Callable[..., arb]] = {n: getattr(arb, n) for n in _SAME_NAME.split()} | {
    "log": _within(0, math.inf, arb.log),
    "log1p": _within(-1, math.inf, arb.log1p),
    "asin": _within(-1, 1, arb.asin),
    "acos": _within(-1, 1, arb.acos),
    "atanh": _within(-1, 1, arb.atanh),
    "acosh": _within(1, math.inf, arb.acosh),
    "Abs": abs,
    "sign": arb.sgn,
    "Heaviside": lambda x, _: (1 + x.sgn()) / 2,
    "Min": _fold(arb.min),
    "Max": _fold(arb.max),
    "factorial": lambda x: (x + 1).gamma(),
    "dirichlet_eta": lambda s: -arb(-1).polylog(s),
    "polygamma": _polygamma,
    "polylog": _polylog,
    "Polylog": _polylog,
    "besseli": lambda order, x: x.bessel_i(order),
    "damped_besseli": lambda order, x: x.bessel_i(order, scaled=True),
    "hyp2f1": _hyp2f1,
    "LambertW": lambda x, branch=0: x.lambertw(int(arb(branch).unique_fmpz())),
    "UnevaluatedExpr": lambda x: x,
    "Positive": lambda x: x,
}
CONSTANTS: dict[Expr, Callable[[], arb]] = {
    S.Pi: arb.pi,
    S.Exp1: arb.const_e,
    S.EulerGamma: arb.const_euler,
    S.Catalan: arb.const_catalan,
    S.Infinity: arb.pos_inf,
    S.NegativeInfinity: arb.neg_inf,
}


class expm1(Function):
    """e^x − 1."""


class log1p(Function):
    """ln(1 + x)."""


class damped_besseli(Function):
    """e^(−x) I_n(x)."""


def _damped(expr: Expr) -> tuple[Expr, Expr]:
    """(z, f) such that expr = e^z f, so that a ratio of Bessel functions holds nothing huge."""
    if isinstance(expr, sp.besseli):
        return expr.args[1], damped_besseli(*expr.args)
    if expr.is_Pow and expr.exp.is_Integer and expr.has(sp.besseli):
        z, f = _damped(expr.base)
        return z * expr.exp, f**expr.exp
    if (expr.is_Add or expr.is_Mul) and expr.has(sp.besseli):
        zs, fs = zip(*map(_damped, expr.args), strict=True)
        if expr.is_Mul or len(set(zs)) == 1:
            return sp.Add(*zs) if expr.is_Mul else zs[0], expr.func(*fs)
    return S.Zero, expr


def _logarithm(x: Expr) -> Expr:
    return log1p(x - 1) if x.is_Add and S.One in x.args else sp.log(x, evaluate=False)


def _exponent(x: Expr) -> Expr | None:
    """z such that x = e^z, for the powers in which 1 − x is apt to cancel."""
    if isinstance(x, sp.exp):
        return x.args[0]
    if x.is_Pow and x.base.is_Add and S.One in x.base.args and not x.exp.is_Integer:
        return x.exp * _logarithm(x.base)
    return None


@lru_cache(maxsize=1024)
def stabilised(expr: Expr) -> Expr:
    """The same function with 1 − (1 − Θ)^k written so that it does not cancel.

    This saves time only: without it the same digits come out at a higher precision.
    """
    if expr.is_Atom or isinstance(expr, sp.Integral | sp.Sum):
        return expr
    if expr.is_Mul and (damped := _damped(expr))[0] == 0 and damped[1] != expr:
        return stabilised(damped[1])
    if expr.is_Add:
        for term in expr.args:
            scale, rest = term.as_coeff_Mul()
            if -scale in expr.args and (z := _exponent(rest)) is not None:
                return stabilised(expr - term + scale) + scale * expm1(stabilised(z))
    if expr.is_Pow and not expr.exp.is_number and (z := _exponent(expr)) is not None:
        return sp.exp(stabilised(z), evaluate=False)
    arguments = tuple(map(stabilised, expr.args))
    if isinstance(expr, sp.log):
        return _logarithm(arguments[0])
    return expr if arguments == expr.args else expr.func(*arguments, evaluate=False)
