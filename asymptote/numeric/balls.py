"""Numbers as balls, midpoint ± radius, on FLINT's Arb.

A ball shows the digits lost to cancellation, so precision is raised exactly where it is needed.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import mpmath
import sympy as sp
from flint import arb, ctx
from sympy import Expr, Function, S

from asymptote.errors import Refusal
from asymptote.functions import record_of
from asymptote.functions.record import Record


class NumericalFailure(Refusal):
    """A number could not be found to the accuracy asked for, within the work limit."""


class Undefined(NumericalFailure):
    """No finite value of the formula is found at this point."""


class Singular(NumericalFailure):
    """An integrand has a pole inside its range."""


class NotReal(Undefined):
    """The formula certainly has no real value at this point."""


def bits_for(digits: float) -> int:
    return math.ceil(digits * math.log2(10))


def log2(x: arb) -> float:
    """log₂ |midpoint|, as a float that cannot overflow."""
    if 1e-300 < (size := abs(float(x))) < 1e300:
        return math.log2(size)
    if not x.mid().is_finite():
        raise Undefined("the formula has no finite value at this point")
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


def power(base: arb, exponent: arb) -> arb:
    value = base**exponent
    if not value.is_finite():
        if base.is_zero() or (base < 0 and not exponent.contains_integer()):
            raise NotReal("a power of zero or of a negative number is not a real number")
        if exponent > 0 and base.contains(0):
            return arb(0, 1) * base.abs_upper() ** exponent
    return value


def rational_power(p: int, q: int, base: arb) -> arb:
    """A root is much cheaper than a logarithm and an exponential."""
    if not base > 0 or not base.is_finite():
        return power(base, arb(p) / q)
    while q % 2 == 0:
        base, q = base.sqrt(), q // 2
    return (base.root(q) if q > 1 else base) ** p


def _checked(record: Record) -> Callable[..., arb]:
    low, high = (float(end) for end in record.domain[:2])

    def checked(*arguments: arb) -> arb:
        value = record.ball(*arguments)
        if not value.is_finite() and ((z := arguments[record.variable]) <= low or z >= high):
            raise NotReal(f"{record.name} has no real value at {z.str(5, radius=False)}")
        return value

    return checked if math.isfinite(low) or math.isfinite(high) else record.ball


def _log1p(x: arb) -> arb:
    if x <= -1:
        raise NotReal("log has no real value at or below 0")
    return x.log1p()


def _binomial_tail(count: arb, x: arb, size: arb) -> arb:
    if not count.is_exact():
        raise NumericalFailure("a limit of a sum lies too near a step to tell on which side")
    r, miss = int(count.unique_fmpz()), 1 - x
    if r <= 0:
        return arb(1)
    if size.is_integer() and 0 <= size < r:
        return arb(0)
    rest = size - (r - 1)
    scale = (rest * (-x).log1p()).exp() if x < 0.5 else power(miss, rest)
    if 0 < x < 0.5 and 0 < size * x < r / 2:  # DLMF 8.17.8
        series = x.hypgeom_2f1(1, size + 1, r + 1)
        if series.rel_accuracy_bits() > ctx.prec - 32:
            return size.bin(r) * x**r * scale * series
    head = term = arb(1)
    for n in range(1, r):
        term *= (size - (n - 1)) * x / n
        head = head * miss + term
    return 1 - scale * head


def _step_tail(count: arb, x: arb, size: arb) -> arb:
    if x > 1:
        raise NotReal("a probability is above 1")
    return _binomial_tail(count, x, size)


# What SymPy's derivatives, short sums and `stabilised` bring in, and the language does not have.
_INTERNAL: dict[str, Callable[..., arb]] = {
    "expm1": arb.expm1,
    "log1p": _log1p,
    "damped_besseli": lambda order, x: x.bessel_i(order, scaled=True),
    "binomial_tail": _binomial_tail,
    "step_tail": _step_tail,
    "poisson_tail": lambda r, x: x.gamma_lower(r, regularized=1),
    "sign": arb.sgn,
    "Heaviside": lambda x, _: (1 + x.sgn()) / 2,
    "dirichlet_eta": lambda s: -arb(-1).polylog(s),
    "UnevaluatedExpr": lambda x: x,
    "Positive": lambda x: x,
    "Rest": lambda label, _: label.cos(),  # a generic value, for the zero test
}


def function_of(expr: Expr) -> tuple[Callable[..., arb], tuple[Expr, ...]]:
    """The function on balls, and the expressions whose values it takes."""
    if (record := record_of(expr)) is not None:
        return _checked(record), expr.args + getattr(expr, "gaps", ())
    if type(expr).__name__ not in _INTERNAL:
        raise Undefined(f"{type(expr).__name__} has no numerical value")
    return _INTERNAL[type(expr).__name__], expr.args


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


class binomial_tail(Function):
    """1 − Σ C(N, n) xⁿ (1 − x)^(N − n) over n < r, for the arguments r, x and N."""

    @classmethod
    def eval(cls, r: Expr, *others: Expr) -> Expr | None:
        return S.One if r.is_number and r <= 0 else None


class step_tail(binomial_tail):
    """The same where r grows with N. A sum of these over N need not converge for x > 1."""


class poisson_tail(binomial_tail):
    """1 − Σ e^(−x) xⁿ/n! over n < r, for the arguments r and x."""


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
