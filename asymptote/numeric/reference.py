"""The same integrals by plain `mpmath.quad`, sharing no arithmetic with the fast path.

The integrand is taken as written. The variable is ln k, the range is cut into panels that double,
and each panel is rescaled, because mpmath's tolerance is absolute. A panel is halved until the
error that `quad` estimates is small. The fast path says only where else to cut, which can make no
value wrong. This is slow, and it makes up for cancellation only by its working digits.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any

import sympy as sp
from flint import arb, ctx
from mpmath import mp, mpf
from sympy import Expr

from asymptote.functions import RECORDS, record_of
from asymptote.numeric.balls import NumericalFailure, to_mpf
from asymptote.numeric.evaluator import Evaluator
from asymptote.syntax.alternating import in_pairs, is_alternating
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.language import unpacked

Values = Mapping[str, Any]
_EXP = next(record.plain for record in RECORDS if record.kind is sp.exp)
_FARTHEST = 2**50
_MOST_HALVINGS = 200


def _tail(count: mpf, x: mpf, size: mpf | None = None) -> mpf:
    """By its definition, on mpmath's numbers, with as many more bits as may cancel."""
    r = int(count)
    with mp.extraprec(r * (r.bit_length() + max(0, -mp.mag(x or 1))) + 20):
        if size is None:
            return 1 - mp.exp(-x) * mp.fsum(x**n / mp.factorial(n) for n in range(r))
        terms = ((mp.fprod((size - i) * x / (i + 1) for i in range(n)), size - n) for n in range(r))
        if x < 1 and (size - r) * x > 4 * mp.prec + r * mp.log(abs(size) + 2):
            return mpf(1)
        return 1 - mp.fsum(c * (1 - x) ** rest for c, rest in terms if c)


def _power(base: mpf, exponent: mpf) -> mpf:
    if base == 0 and exponent < 0:
        return mp.inf
    is_huge = abs(exponent) > 1000 and base > 0
    return _EXP(exponent * mp.log(base)) if is_huge else mp.power(base, exponent)


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "UnevaluatedExpr": mpf,
    "binomial_tail": _tail,
    "poisson_tail": _tail,
    "Add": lambda *terms: mp.fsum(terms),
    "Mul": lambda *parts: mp.fprod(parts),
    "Pow": _power,
}


def _compiled(expr: Expr, digits: int) -> Callable[[Values], Any]:
    if expr.is_Symbol:
        return lambda values: values[expr.name]
    if expr.is_Atom:
        constant = expr._to_mpmath(mp.prec)
        return lambda values: constant
    if isinstance(expr, Implicit):  # a number, and no part of the quadrature that is tested
        return lambda values: to_mpf(Evaluator().number(expr, mp.prec, _balls(values)))
    if isinstance(expr, sp.Sum) and is_alternating(*unpacked(expr)[:2]):
        return _compiled(in_pairs(expr), digits)
    if isinstance(expr, sp.Integral | sp.Sum):
        names = [s.name for s in expr.free_symbols]

        @lru_cache(maxsize=8)  # an inner total that does not hold the outer variable is done once
        def total(precision: int, *numbers: mpf) -> mpf:
            return _total(expr, dict(zip(names, numbers, strict=True)), digits)

        return lambda values: total(mp.prec, *(values[name] for name in names))
    name = type(expr).__name__
    record = record_of(expr)
    function = record.plain if record else _OPERATIONS.get(name) or getattr(mp, name)
    arguments = [_compiled(arg, digits) for arg in expr.args]
    return lambda values: mp.re(function(*[argument(values) for argument in arguments]))


def _balls(values: Values) -> dict[str, arb]:
    with ctx.workprec(mp.prec):
        return {name: arb(value) for name, value in values.items()}


def _panel(f: Callable[[mpf], mpf], start: mpf, end: mpf, others: mpf, digits: int) -> mpf:
    """∫ f over a panel, to `digits` of its own size or of that of the `others`."""
    total, pending, precision = mpf(0), [(start, end)], mp.prec
    for _ in range(_MOST_HALVINGS):
        a, b = pending.pop()
        scale = max(abs(f(a + share * (b - a))) for share in (0.1, 0.5, 0.9)) or mpf(1)

        def scaled(t: mpf, a: mpf = a, b: mpf = b, scale: mpf = scale) -> mpf:
            with mp.workprec(precision):
                return f(a + t * (b - a)) / scale

        with mp.workdps(digits + 2):
            piece, error = mp.quad(scaled, [0, 1], method="gauss-legendre", error=True)
        piece, error = (x * scale * (b - a) for x in (piece, error))
        if error <= (abs(piece) + abs(total) + abs(others)) * mpf(10) ** -digits:
            total += piece
        else:
            pending += [(a, (a + b) / 2), ((a + b) / 2, b)]
        if not pending:
            return total
    raise NumericalFailure("the error that mpmath estimates does not fall")


def _ray(f: Callable[[mpf], mpf], anchor: mpf, length: mpf, reach: mpf, digits: int) -> mpf:
    """∫ f dk from the anchor to anchor · e^length."""
    side = mp.sign(length)

    def along(u: mpf) -> mpf:
        k = anchor * mp.exp(side * u)
        with mp.extraprec(int(4 * min(u, 2**13)) if side < 0 else 0):
            return k * f(k)

    total, start = mpf(0), mpf(0)
    while start < abs(length):
        end = min(start + (4 if start < reach else start), abs(length))
        scale = max(abs(along(start + share * (end - start))) for share in (0.1, 0.5, 0.9))
        if start >= reach and scale * end <= abs(total) * mpf(10) ** -(digits + 3):
            break
        if end > _FARTHEST:
            raise NumericalFailure("the tail is too slow for plain quadrature")
        total, start = total + _panel(along, start, end, total, digits), end
    return total


def _integral(f: Callable[[mpf], mpf], low: mpf, high: mpf, reach: mpf, digits: int) -> mpf:
    if low < 0:
        above = _integral(f, mpf(0), high, reach, digits) if high > 0 else 0
        return above + _integral(lambda k: f(-k), max(-high, mpf(0)), -low, reach, digits)
    if low == 0:
        middle = min(high, mpf(1))
        return _ray(f, middle, -mp.inf, reach, digits) + _integral(f, middle, high, reach, digits)
    return _ray(f, low, mp.log(high / low), reach, digits)


def _sum(f: Callable[[mpf], mpf], low: int, high: mpf, reach: mpf, digits: int) -> mpf:
    """A head, and then the integral with Euler–Maclaurin terms at its ends."""
    cut = low + 6 * digits
    if high < cut + 3000:
        return mp.fsum(f(mpf(k)) for k in range(low, int(high) + 1))
    total = mp.fsum(f(mpf(k)) for k in range(low, cut)) + _integral(
        f, mpf(cut), high, reach, digits
    )
    for end, side in [(mpf(cut), -1), (high, 1)]:
        if mp.isinf(end):
            continue
        slopes = list(mp.diffs(f, end, digits // 2, direction=-side))
        total += slopes[0] / 2
        total += side * mp.fsum(
            mp.bernoulli(n + 1) / mp.factorial(n + 1) * slopes[n] for n in range(1, len(slopes), 2)
        )
    return total


def _total(expr: Expr, values: Values, digits: int) -> mpf:
    body, variable, *ends = unpacked(expr)
    compiled, (low, high) = _compiled(body, digits), (_compiled(e, digits)(values) for e in ends)
    sizes = [abs(mp.log(abs(values[s.name]))) for s in expr.free_symbols if values[s.name]]
    reach = 8 + 1.5 * sum(sizes)

    def f(k: mpf) -> mpf:
        return compiled({**values, variable.name: k})

    cuts = [to_mpf(x) for x in Evaluator().cuts_of(expr, mp.prec, _balls(values))]
    if isinstance(expr, sp.Sum):
        stretches = pairwise([low - 1, *map(mp.floor, cuts), high])
        return mp.fsum(_sum(f, int(a) + 1, b, reach, digits) for a, b in stretches)
    return mp.fsum(_integral(f, a, b, reach, digits) for a, b in pairwise([low, *cuts, high]))


def reference_value(expr: Expr, values: Mapping[str, Any], digits: int, working: int) -> mpf:
    """The value, with quadrature to `digits` and arithmetic to `working` digits."""
    with mp.workdps(working):
        numbers = {
            name: _compiled(v, digits)({}) if isinstance(v, Expr) else mpf(v)
            for name, v in values.items()
        }
        return _compiled(expr, digits)(numbers)
