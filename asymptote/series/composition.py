"""Functions of a series.

Taylor's formula is used only where a function's record calls the point regular. Elsewhere the
record gives a formula that holds nearby, and that is expanded instead.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import lru_cache, partial, reduce
from math import factorial

import sympy as sp
from sympy import Expr, Rational, S

from asymptote.algebra.placeholders import LOG, TINY, Rest, unwrapped
from asymptote.algebra.polynomials import distribute, symbols_of
from asymptote.errors import Refusal
from asymptote.functions import record_of
from asymptote.functions.derivatives import derivative
from asymptote.functions.gamma import without_polygamma
from asymptote.functions.record import Formula, PowerSeries, Record, Unknown
from asymptote.parameters.powers import exponential, logarithm
from asymptote.series.arithmetic import Arithmetic, Series, in_log, monomial, top_in_log
from asymptote.syntax.language import call_of
from asymptote.syntax.text_printer import text

_Z = sp.Symbol("_z")
_FASTEST = S(-1000)


class _Slow(Refusal):
    """The argument of a power series tends to zero only as a power of 1/L."""


class Ring(Arithmetic, ABC):
    """Arithmetic that can also expand an expression, as a function's formulas need."""

    @abstractmethod
    def of(self, expr: Expr) -> Series: ...

    @abstractmethod
    def moves(self, expr: Expr) -> bool: ...

    @abstractmethod
    def substituted(self, series: Series) -> Series: ...

    @abstractmethod
    def varied(self, known: Mapping[sp.Symbol, Series] | None = None) -> "Ring": ...


def exp(ring: Arithmetic, argument: Series) -> Series:
    if ring.compare_growth(argument, Series({})) > 0 and _direction(ring, argument) == -1:
        return Series({}, exponential={_FASTEST: -S.One}, beyond=True)  # only a bound
    growth, constant, small = ring.parts(argument)
    by_log = in_log(constant)
    if any(0 < n < 1 or (n > 0 and c.has(LOG)) for n, c in by_log.items()):
        raise Refusal("an exponent holds a logarithm other than through its whole powers")
    fading = sp.exp(sp.Add(*[c * LOG**n for n, c in by_log.items() if n < 0]))
    shift = -by_log.pop(1, S.Zero)
    faster = [c * LOG**n for n, c in by_log.items() if n > 1]
    if not symbols_of(shift) <= {*ring.domain.parameters, TINY}:
        if not (growth or faster):
            raise Refusal(f"the exponent {text(unwrapped(shift))} is not fixed by the parameters")
        faster, shift = [*faster, -shift * LOG], S.Zero
    if faster:
        growth[S.Zero] = sp.Add(*faster)
    series = ring.compose(lambda n: Rational(1, factorial(n)), small)
    series = series.scaled(fading * exponential(by_log.get(0, S.Zero), ring.domain), shift)
    return Series(series.terms, series.remainder, growth, series.beyond)


def log(ring: Arithmetic, argument: Series) -> Series:
    lead, rest = ring.factor_out(argument)
    constant = logarithm(lead.coefficient, ring.domain) - distribute(lead.exponent, LOG)
    series = ring.compose(lambda n: Rational((-1) ** (n + 1), n) if n else constant, rest)
    return ring.add([series, Series(argument.exponential)])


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
    rise = pick(unwrapped(a), unwrapped(b)) - b  # SymPy refuses a number that it cannot evaluate
    step = Series({S.Zero: rise}, ring.lows(rest)).scaled(S.One, lead.exponent)
    return ring.add([second, step])


@lru_cache(maxsize=1024)
def _derivative(function: Expr, n: int) -> Expr:
    """The n-th Taylor coefficient of a function of _Z."""
    return sp.expand_mul(derivative(_derivative(function, n - 1), _Z) / n) if n else function


def _taylor(ring: Arithmetic, function: Expr, point: Expr, small: Series) -> Series:
    def coefficient(n: int) -> Expr:
        general = _derivative(function, n)
        value = S.NaN if general.has(sp.Derivative, sp.Subs) else general.xreplace({_Z: point})
        if value.has(S.ComplexInfinity, S.NaN, S.ImaginaryUnit) or value.is_infinite:
            raise Refusal(f"{call_of(function)[0]} has no known series at {text(unwrapped(point))}")
        return without_polygamma(value)

    return ring.compose(coefficient, small)


def _by_formula(ring: Ring, formula: Formula, function: Expr, argument: Series) -> Series:
    """Where the formula is a series in 1/L, the function itself is the coefficient."""
    try:
        return ring.varied({_Z: argument}).of(formula(*function.args))
    except _Slow:
        side = _direction(ring, argument)
        if not side or argument.exponential:
            raise
        _, point, small = ring.parts(log(ring, argument.scaled(S(side))))
        return _taylor(ring, function.xreplace({_Z: side * sp.exp(_Z)}), point, small)


def _refusal(expr: Expr, unknown: Unknown, where: str) -> Refusal:
    return Refusal(f"{text(unwrapped(expr))} {unknown.why} where its argument {where}")


def _at_infinity(ring: Ring, record: Record, expr: Expr, function: Expr, z: Series) -> Series:
    formula = record.singular.get(S.Infinity)
    if not isinstance(formula, Unknown):
        direction = ring.domain.sign(top_in_log(ring.factor_out(z)[0].coefficient)[1])
        formula = record.singular.get(direction * S.Infinity, Unknown())
    if isinstance(formula, Unknown):
        raise _refusal(expr, formula, "is large")
    return _by_formula(ring, formula, function, z)


def _is_at(ring: Arithmetic, point: Expr, place: Expr) -> bool:
    """A point that holds a variable is generic: `check_regular` sees to the rest of its range."""
    if symbols_of(point) <= set(ring.domain.parameters):
        return ring.domain.sign(point - place) == 0
    return ring.domain.is_zero(point - place)


def _pole_at(ring: Arithmetic, point: Expr) -> int | None:
    """The whole number, if it is not positive, that the point is."""
    domain = ring.domain
    if not symbols_of(point) <= set(domain.parameters) or domain.sign(point) > 0:
        return None
    if not point.is_number:
        domain.sign(sp.gamma(point))  # splits the poles off
        return None
    nearest = int(sp.floor(unwrapped(point) + S.Half))
    return nearest if domain.is_zero(point - nearest) else None


def _check_real(ring: Arithmetic, record: Record, point: Expr, small: Series) -> None:
    """The argument must keep within the domain, also as it leaves one of its ends."""
    domain = ring.domain
    if not symbols_of(point) <= set(domain.parameters):
        return
    for end, outwards in zip(record.domain[:2], (-1, 1), strict=True):
        if end.is_finite and (domain.sign(point - end) or _direction(ring, small)) == outwards:
            side = "below" if outwards < 0 else "above"
            raise Refusal(f"{record.name} is not real for an argument {side} {text(end)}")


def _at_point(ring: Ring, record: Record, expr: Expr, function: Expr, z: Series) -> Series:
    _, point, small = ring.parts(z)
    _check_real(ring, record, point, small)
    formulas = {p: f for p, f in record.singular.items() if p.is_finite and _is_at(ring, point, p)}
    formulas |= {p: f for p, f in record.taylor.items() if _is_at(ring, point, p)}
    if record.poles and (pole := _pole_at(ring, point)) is not None:
        formulas[S(pole)] = partial(record.poles, pole)
    for place, formula in formulas.items():
        if isinstance(formula, Unknown):
            raise _refusal(expr, formula, f"is {text(place)}")
        return _by_formula(
            ring, formula, function, ring.add([monomial(place), small]) if place else small
        )
    return _taylor(ring, function, point, small)


def _power_series(ring: Ring, expr: PowerSeries) -> Series:
    z, *parameters = expr.args
    large, constant, small = ring.parts(ring.of(z))
    if large or constant != 0:
        raise _Slow("a function nears its singular point only as a logarithm, and not as a power")
    series = ring.compose(lambda n: expr.coefficient(n, *parameters), small)
    return ring.substituted(series) if any(map(ring.moves, parameters)) else series


def call(ring: Ring, expr: Expr) -> Series:
    """The series of a function value."""
    kind, record = type(expr), record_of(expr)
    if isinstance(expr, PowerSeries):
        return _power_series(ring, expr)
    if isinstance(expr, Rest):
        return Series({}, (S.Zero,))
    if isinstance(expr, sp.Min | sp.Max):
        return reduce(partial(_extreme, ring, kind), map(ring.of, expr.args))
    if (rule := {sp.exp: exp, sp.log: log, sp.Abs: _absolute}.get(kind)) is not None:
        return rule(ring, ring.of(expr.args[0]))
    if record is None or kind is sp.floor:
        raise Refusal(f"{call_of(expr)[0]} is not smooth")
    if record.identity is not None:
        return ring.of(record.identity(*expr.args))
    if record.in_order and ring.moves(expr.args[record.in_order.variable]):
        record = record.in_order
    arguments = list(expr.args)
    argument, arguments[record.variable] = arguments[record.variable], _Z
    if any(ring.moves(order) for order in arguments if order is not _Z):
        raise Refusal(f"{record.name} cannot be expanded in its order")
    function, z = kind(*arguments), ring.of(argument)
    if ring.compare_growth(z, Series({})) > 0:
        return _at_infinity(ring, record, expr, function, z)
    large, point, _ = ring.parts(z)
    if large or (LOG in symbols_of(point) and top_in_log(point)[0] > 0):
        return _at_infinity(ring, record, expr, function, z)
    return _at_point(ring, record, expr, function, z)
