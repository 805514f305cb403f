"""Functions of a series: Taylor's formula at a regular point, and what replaces it elsewhere."""

from collections.abc import Callable
from functools import lru_cache
from math import factorial

import sympy as sp
from sympy import Expr, Rational, S

from asymptote.algebra.placeholders import LOG, unwrapped
from asymptote.algebra.polynomials import distribute, symbols_of
from asymptote.errors import Refusal
from asymptote.parameters.powers import exponential, logarithm
from asymptote.series.arithmetic import Arithmetic, Series, in_log, monomial, top_in_log
from asymptote.syntax.functions import Polylog, call_of, without_polygamma
from asymptote.syntax.text_printer import text

_Z = sp.Symbol("_z")

# Functions with poles or branch points, through those that have rules of their own.
_REWRITTEN: dict[type, Callable[[Expr], Expr]] = {
    sp.coth: lambda z: 1 / sp.tanh(z),
    sp.sech: lambda z: 1 / sp.cosh(z),
    sp.csch: lambda z: 1 / sp.sinh(z),
    sp.tan: lambda z: sp.sin(z) / sp.cos(z),
    sp.cot: lambda z: sp.cos(z) / sp.sin(z),
    sp.sec: lambda z: 1 / sp.cos(z),
    sp.csc: lambda z: 1 / sp.sin(z),
    sp.atanh: lambda z: (sp.log(1 + z) - sp.log(1 - z)) / 2,
    sp.acosh: lambda z: sp.log(z + sp.sqrt(z**2 - 1)),
    sp.factorial: lambda z: sp.gamma(z + 1),
}
# For a large positive argument.
_AT_INFINITY: dict[type, Callable[[Expr], Expr]] = {
    sp.tanh: lambda z: (1 - sp.exp(-2 * z)) / (1 + sp.exp(-2 * z)),
    sp.sinh: lambda z: (sp.exp(z) - sp.exp(-z)) / 2,
    sp.cosh: lambda z: (sp.exp(z) + sp.exp(-z)) / 2,
    sp.atan: lambda z: sp.pi / 2 - sp.atan(1 / z),
    sp.asinh: lambda z: sp.log(z + sp.sqrt(z**2 + 1)),
    sp.erf: lambda z: 1 - sp.erfc(z),
}
_ODD = (sp.tanh, sp.sinh, sp.atan, sp.asinh, sp.erf)


def exp(ring: Arithmetic, argument: Series) -> Series:
    growth, constant, small = ring.parts(argument)
    by_log = in_log(constant)
    shift = -by_log.pop(1, S.Zero)
    faster = [c * LOG**n for n, c in by_log.items() if n > 1]
    if not symbols_of(shift) <= set(ring.domain.parameters):
        if not (growth or faster):
            raise Refusal(f"the exponent {text(unwrapped(shift))} is not fixed by the parameters")
        faster, shift = [*faster, -shift * LOG], S.Zero
    if faster:
        growth[S.Zero] = sp.Add(*faster)
    series = ring.compose(lambda n: Rational(1, factorial(n)), small)
    series = series.scaled(exponential(by_log.get(0, S.Zero), ring.domain), shift)
    return Series(series.terms, series.remainder, growth, series.beyond)


def log(ring: Arithmetic, argument: Series) -> Series:
    lead, rest = ring.factor_out(argument)
    constant = logarithm(lead.coefficient, ring.domain) - distribute(lead.exponent, LOG)
    series = ring.compose(lambda n: Rational((-1) ** (n + 1), n) if n else constant, rest)
    return ring.add([series, Series(argument.growth)])


def _direction(ring: Arithmetic, series: Series) -> int | None:
    """The sign of the series for small x; None if it depends on a variable of integration."""
    lead = next(ring.ordered(series), None)
    if lead is None:
        return 0
    top = top_in_log(lead.coefficient)[1]
    if len(ring.domain.signs(top)) > 1 and not symbols_of(top) <= set(ring.domain.parameters):
        return None
    return ring.domain.sign(top)


def _absolute(ring: Arithmetic, series: Series) -> Series:
    direction = _direction(ring, series)
    if direction is not None:
        return series.scaled(S(direction))
    lead, rest = ring.factor_out(series)
    # Past its first term the expansion would have to follow the kink as it moves.
    return Series({S.Zero: sp.Abs(lead.coefficient)}, ring.lows(rest)).scaled(S.One, lead.exponent)


def _extreme(ring: Arithmetic, pick: type, first: Series, second: Series) -> Series:
    gap = ring.add([first, second.scaled(-S.One)])
    direction = _direction(ring, gap)
    if direction is not None:
        return first if (direction > 0) == (pick is sp.Max) else second
    lead, rest = ring.factor_out(gap)
    a, b = (s.terms.get(lead.exponent, S.Zero) for s in (first, second))
    step = Series({S.Zero: pick(a, b) - b}, ring.lows(rest)).scaled(S.One, lead.exponent)
    return ring.add([second, step])


@lru_cache(maxsize=1024)
def _derivative(function: Expr, n: int) -> Expr:
    """The n-th Taylor coefficient of a function of _Z."""
    return sp.expand_mul(_derivative(function, n - 1).diff(_Z) / n) if n else function


def _taylor(ring: Arithmetic, function: Expr, point: Expr, small: Series) -> Series:
    def coefficient(n: int) -> Expr:
        general = _derivative(function, n)
        value = S.NaN if general.has(sp.Derivative, sp.Subs) else general.xreplace({_Z: point})
        if value.has(S.ComplexInfinity, S.NaN, S.ImaginaryUnit) or value.is_infinite:
            raise Refusal(f"{call_of(function)[0]} has no known series at {text(unwrapped(point))}")
        return without_polygamma(value)

    return ring.compose(coefficient, small)


def _near_zero(ring: Arithmetic, function: Expr, z: Series) -> Series | None:
    order = function.args[0]
    if isinstance(function, Polylog):
        return ring.compose(lambda n: S(n) ** -order if n else S.Zero, z)
    if isinstance(function, sp.LambertW) and len(function.args) == 1:
        return ring.compose(lambda n: S(-n) ** (n - 1) / factorial(n) if n else S.Zero, z)
    if isinstance(function, sp.besseli):
        half = z.scaled(S.Half)
        square = ring.multiply(half, half)
        tail = ring.compose(lambda n: 1 / (factorial(n) * sp.gamma(order + n + 1)), square)
        return ring.multiply(ring.power(half, order), tail)
    return None


def _near_infinity(ring: Arithmetic, function: Expr, z: Series) -> Series | None:
    """The asymptotic series of Hankel, of Stirling and of the error function."""
    inverse, order = ring.power(z, -S.One), function.args[0]
    if isinstance(function, sp.besseli):

        def hankel(n: int) -> Expr:
            top = sp.Mul(*[(2 * j + 1) ** 2 - 4 * order**2 for j in range(n)])
            return top / (factorial(n) * 8**n * sp.sqrt(2 * sp.pi))

        front = ring.multiply(exp(ring, z), ring.power(inverse, S.Half))
        return ring.multiply(front, ring.compose(hankel, inverse))
    if isinstance(function, sp.erfc):
        front = ring.multiply(exp(ring, ring.multiply(z, z).scaled(-S.One)), inverse)
        tail = ring.compose(
            lambda n: sp.factorial2(2 * n - 1) / ((-2) ** n * sp.sqrt(sp.pi)),
            ring.multiply(inverse, inverse),
        )
        return ring.multiply(front, tail)
    if isinstance(function, sp.gamma):
        tail = ring.compose(
            lambda n: sp.bernoulli(n + 1) / (n * (n + 1)) if n else sp.log(2 * sp.pi) / 2, inverse
        )
        main = ring.multiply(ring.add([z, monomial(-S.Half)]), log(ring, z))
        return exp(ring, ring.add([main, z.scaled(-S.One), tail]))
    if isinstance(function, sp.polygamma) and order == 0:
        tail = ring.compose(lambda n: -sp.bernoulli(n, 1) / n if n else S.Zero, inverse)
        return ring.add([log(ring, z), tail])
    return None


def call(ring: Arithmetic, of: Callable[[Expr], Series], expr: Expr, moving: list[bool]) -> Series:
    """The series of a function value; `of` expands an expression."""
    kind, name = type(expr), call_of(expr)[0]
    if isinstance(expr, sp.Min | sp.Max):
        result = of(expr.args[0])
        for other in expr.args[1:]:
            result = _extreme(ring, kind, result, of(other))
        return result
    index = moving.index(True)
    argument = expr.args[index]
    if sum(moving) > 1 or (len(moving) > 1 and index == 0 and kind is not sp.LambertW):
        raise Refusal(f"{name} cannot be expanded in its order")
    if kind in _REWRITTEN:
        return of(_REWRITTEN[kind](argument))
    if (rule := {sp.exp: exp, sp.log: log, sp.Abs: _absolute}.get(kind)) is not None:
        return rule(ring, of(argument))
    function = kind(*expr.args[:index], _Z, *expr.args[index + 1 :])
    large, point, small = ring.parts(of(argument))
    if large or LOG in symbols_of(point):
        if isinstance(expr, sp.sin | sp.cos):
            raise Refusal(
                f"{text(unwrapped(expr))} oscillates for ever, so it has no expansion in powers"
            )
        direction = _direction(ring, of(argument))
        if direction == -1 and (isinstance(expr, _ODD) or kind is sp.cosh):
            opposite = _AT_INFINITY[kind](-argument)
            return of(opposite if kind is sp.cosh else -opposite)
        if direction == -1 and kind is sp.erfc:
            return of(2 - sp.erfc(-argument, evaluate=False))
        if direction == 1 and kind in _AT_INFINITY:
            return of(_AT_INFINITY[kind](argument))
        found = _near_infinity(ring, function, of(argument)) if direction == 1 else None
        if found is None:
            raise Refusal(f"{name} has no known expansion for a large argument")
        return found
    if point == 0 and (found := _near_zero(ring, function, small)) is not None:
        return found
    if kind is sp.gamma and point.is_Integer and point <= 0:
        steps = 1 - int(point)
        return of(sp.gamma(argument + steps) / sp.Mul(*[argument + j for j in range(steps)]))
    if kind is sp.floor:
        raise Refusal("floor is not smooth")
    return _taylor(ring, function, point, small)
