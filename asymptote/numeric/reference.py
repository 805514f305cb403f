"""The same integrals by plain `mpmath.quad`, sharing no arithmetic with the fast path.

The integrand is taken as written. The variable is ln k, the range is cut at kinks and into
panels that double, and each panel is rescaled, because mpmath's tolerance is absolute. It is
slow, and it makes up for cancellation only by the working digits that it is given.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any

import sympy as sp
from mpmath import mp, mpf
from sympy import Expr

from asymptote.numeric.balls import NumericalFailure
from asymptote.numeric.evaluator import switches
from asymptote.syntax.functions import unpacked

Values = Mapping[str, Any]
_FARTHEST = 2**13
_RENAMED: dict[str, Callable[..., Any]] = {
    "Abs": abs,
    "Min": min,
    "Max": max,
    "Polylog": mp.polylog,
    "LambertW": mp.lambertw,
    "polygamma": mp.psi,
    "UnevaluatedExpr": mpf,
    "Add": lambda *terms: mp.fsum(terms),
    "Mul": lambda *parts: mp.fprod(parts),
    "Pow": lambda b, e: mp.exp(e * mp.log(b)) if abs(e) > 1000 and b > 0 else mp.power(b, e),
}


def _compiled(expr: Expr, digits: int) -> Callable[[Values], Any]:
    if expr.is_Symbol:
        return lambda values: values[expr.name]
    if expr.is_Atom:
        constant = expr._to_mpmath(mp.prec)
        return lambda values: constant
    if isinstance(expr, sp.Integral | sp.Sum):
        names = [s.name for s in expr.free_symbols]

        @lru_cache(maxsize=8)  # an inner total that does not hold the outer variable is done once
        def total(precision: int, *numbers: mpf) -> mpf:
            return _total(expr, dict(zip(names, numbers, strict=True)), digits)

        return lambda values: total(mp.prec, *(values[name] for name in names))
    name = type(expr).__name__
    function = _RENAMED.get(name) or getattr(mp, name)
    arguments = [_compiled(arg, digits) for arg in expr.args]
    return lambda values: mp.re(function(*[argument(values) for argument in arguments]))


def _kinks(expr: Expr, name: str, values: Values, low: mpf, high: mpf, digits: int) -> list[mpf]:
    found = []
    grid = [low, *(k for n in range(-60, 400) if low < (k := mp.exp(n / 2)) < high)]
    grid += [high] if mp.isfinite(high) else []
    for switch in switches(expr):
        f = _compiled(switch, digits)
        for a, b in pairwise(grid):
            if (f({**values, name: a}) > 0) != (f({**values, name: b}) > 0):
                found.append(
                    mp.findroot(
                        lambda k, f=f: f({**values, name: k}), (a, b), "anderson", verify=False
                    )
                )
    return sorted(found)


def _ray(f: Callable[[mpf], mpf], anchor: mpf, length: mpf, reach: mpf, digits: int) -> mpf:
    """∫ f dk from the anchor to anchor · e^length."""
    side = mp.sign(length)

    def along(u: mpf) -> mpf:
        k = anchor * mp.exp(side * u)
        with mp.extraprec(int(4 * u) if side < 0 else 0):
            return k * f(k)

    total, start = mpf(0), mpf(0)
    while start < abs(length):
        end = min(start + (4 if start < reach else start), abs(length))
        scale = max(abs(along(start + share * (end - start))) for share in (0.1, 0.5, 0.9))
        if start >= reach and scale * end <= abs(total) * mpf(10) ** -(digits + 3):
            break
        if end > _FARTHEST:
            raise NumericalFailure("the tail is too slow for plain quadrature")

        def scaled(u: mpf, scale: mpf = scale, precision: int = mp.prec) -> mpf:
            with mp.workprec(precision):
                return along(u) / scale

        with mp.workdps(digits + 2):
            piece = mp.quad(scaled, [start, end], method="gauss-legendre") if scale else 0
        total, start = total + piece * scale, end
    return total


def _integral(f: Callable[[mpf], mpf], low: mpf, high: mpf, reach: mpf, digits: int) -> mpf:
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
    for end, side in [(mpf(cut), -1)] + [(high, 1)] * mp.isfinite(high):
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

    cuts = _kinks(body, variable.name, values, low, high, digits) if switches(body) else []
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
