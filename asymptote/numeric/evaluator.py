"""The value of a SymPy expression as a ball, by walking its tree. No code is generated."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache, reduce
from itertools import combinations, pairwise, repeat
from operator import add, mul, truediv
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq
from sympy import Expr

from asymptote.numeric import balls
from asymptote.numeric.balls import NotReal, NumericalFailure, Undefined, log2, sign, stabilised
from asymptote.numeric.quadrature import Integrand, Quadrature
from asymptote.numeric.roots import find_root
from asymptote.numeric.sums import Summation
from asymptote.syntax.functions import unpacked

Moving = Mapping[str, arb]
Columns = dict[Expr, list[arb]]
_GUARD = 40
_WIDTHS = (-128, -32, -8, 0, 8, 32, 128)


@lru_cache(maxsize=16384)
def names_of(expr: Expr) -> frozenset[str]:
    return frozenset(s.name for s in expr.free_symbols)


@lru_cache(maxsize=16384)
def _operation(expr: Expr) -> tuple[Callable[..., arb], tuple[Expr, ...]]:
    """How to get the value of `expr` from the values of which subexpressions."""
    if expr.is_Add or expr.is_Mul:
        parts = sorted(expr.args, key=lambda arg: len(names_of(arg)))
        cut = len(parts) - 1 if len(parts) < 9 else len(parts) // 2  # a long chain is kept shallow
        rest, last = (expr.func(*half, evaluate=False) for half in (parts[:cut], parts[cut:]))
        if expr.is_Mul and last.is_Pow and last.exp == -1:
            return truediv, (rest, last.base)
        return add if expr.is_Add else mul, (rest, last)
    if expr.is_Pow:
        if expr.exp.is_Integer:
            n = int(expr.exp)
            return (lambda x: 1 / x) if n == -1 else lambda x: _integer_power(x, n), (expr.base,)
        return balls.power, expr.args
    if expr.is_Rational or expr.is_Float:
        exact = sp.Rational(expr)
        return lambda: arb(fmpq(exact.p, exact.q)), ()
    if expr in balls.CONSTANTS:
        return balls.CONSTANTS[expr], ()
    if type(expr).__name__ not in balls.FUNCTIONS:
        raise Undefined(f"{type(expr).__name__} has no numerical value")
    return balls.FUNCTIONS[type(expr).__name__], expr.args


def _integer_power(x: arb, n: int) -> arb:
    return reduce(mul, repeat(x, n)) if 0 < n < 5 else x**n


@lru_cache(maxsize=1024)
def switches(expr: Expr) -> tuple[Expr, ...]:
    """The expressions at whose zeros `expr` has a kink."""
    found = {a - b for node in expr.atoms(sp.Min, sp.Max) for a, b in combinations(node.args, 2)}
    found |= {node.args[0] for node in expr.atoms(sp.Abs)}
    return tuple(sorted(found, key=sp.default_sort_key))


def _gaussians(expr: Expr, x: sp.Symbol) -> list[Expr]:
    """The exponents that are curved polynomials in x or in ln x, other than a bare power."""
    found = []
    for node in sorted(expr.atoms(sp.exp), key=sp.default_sort_key):
        part = node.args[0].as_independent(x, as_Add=False)[1].xreplace({sp.log(x): x + 1})
        if part.is_polynomial(x) and part.as_base_exp()[0] != x and sp.degree(part, x) > 1:
            found.append(node.args[0])
    return found


def _is_peaked(factor: Expr, x: sp.Symbol) -> bool:
    """Whether a factor may hold a narrow peak: a Gaussian off the origin, or a factorial."""
    factorials = factor.atoms(sp.gamma, sp.factorial)
    return bool(_gaussians(factor, x)) or any(f.has(x) for f in factorials)


@lru_cache(maxsize=1024)
def _components(total: Expr) -> tuple[Expr, ...]:
    """A mixture as its parts, since beside a larger part a narrow peak would go unseen."""
    x = total.variables[-1]
    for factor in sp.Mul.make_args(total.function) if len(total.limits) == 1 else ():
        peaked = [t for t in factor.args if _is_peaked(t, x)] if factor.is_Add else []
        if peaked and names_of(factor).isdisjoint(names_of(total.function / factor) - {x.name}):
            parts = [*peaked, factor - sp.Add(*peaked)]
            return tuple(
                total.func(total.function / factor * p, *total.limits) for p in parts if p != 0
            )
    return (total,)


@lru_cache(maxsize=1024)
def _landmarks(body: Expr, x: sp.Symbol) -> tuple[Expr, ...]:
    """The expressions that vanish at each kink, and at so many widths from each Gaussian's peak."""
    found = list(switches(body))
    for slope in (exponent.diff(x) for exponent in _gaussians(body, x)):
        found += [slope + n * sp.sqrt(abs(slope.diff(x))) for n in _WIDTHS]
    return tuple(found)


class Evaluator:
    """Evaluates expressions at fixed exact values, and at `moving` ones given with each call."""

    def __init__(self, fixed: Mapping[sp.Symbol, Expr] | None = None) -> None:
        self.fixed = {s.name: sp.S(v) for s, v in (fixed or {}).items()}
        self.constants: dict[tuple[int, int], dict[Expr, arb]] = {}
        self.quadratures: dict[tuple[Any, ...], Quadrature] = {}
        self.summations: dict[tuple[Any, ...], Summation] = {}
        self.kinks: dict[tuple[Any, ...], list[arb]] = {}

    def ball(self, expr: Expr, bits: int, moving: Moving | None = None, trust: bool = False) -> arb:
        """The value with every part good to `bits`; what cancels shows in the radius."""
        bits = 16 * -(-bits // 16)
        with ctx.workprec(bits + _GUARD):
            try:
                return _Frame(self, moving or {}, bits, trust).scalar(stabilised(expr))
            except NotReal:  # e^(k ln x) has no value at x = 0, but x^k has
                if stabilised(expr) == expr:
                    raise
                return _Frame(self, moving or {}, bits, trust).scalar(expr)

    def number(self, expr: Expr, bits: int, moving: Moving | None = None, spare: int = 1000) -> arb:
        """The value to `bits`; or a ball around zero, if `spare` more bits all cancel."""
        working = bits + 8
        while True:
            value = self.ball(expr, working, moving)
            if value.is_finite() and value.rel_accuracy_bits() >= bits:
                return value
            if working >= bits + spare:
                if value.is_finite():
                    return value
                raise Undefined("the formula has no finite value at this point")
            lost = bits - value.rel_accuracy_bits() if sign(value) else working
            working = min(working + lost + 8, bits + spare)


class _Frame:
    """One evaluation: the moving values, and everything computed from them so far."""

    def __init__(self, owner: Evaluator, moving: Moving, bits: int, trust: bool) -> None:
        self.owner, self.moving, self.bits, self.trust = owner, moving, bits, trust
        self.memos: dict[int, dict[Expr, arb]] = {}

    def moves(self, expr: Expr) -> bool:
        return not names_of(expr).isdisjoint(self.moving)

    def scalar(self, expr: Expr) -> arb:
        memo = self.memos.setdefault(ctx.prec, {})
        if expr not in memo:
            if self.moves(expr):
                memo[expr] = self._scalar(expr)
            else:
                constants = self.owner.constants.setdefault((ctx.prec, self.bits), {})
                if expr not in constants:
                    constants[expr] = self._scalar(expr)
                memo[expr] = constants[expr]
        return memo[expr]

    def _scalar(self, expr: Expr) -> arb:
        if expr.is_Symbol:
            if expr.name in self.moving:
                return self.moving[expr.name]
            if expr.name not in self.owner.fixed:
                raise Undefined(f"{expr.name} has no value")
            return self.scalar(self.owner.fixed[expr.name])
        if isinstance(expr, sp.Integral | sp.Sum):
            return sum(_Total(self, part).value() for part in _components(expr))
        function, arguments = _operation(expr)
        return function(*map(self.scalar, arguments))

    def integrand(self, expr: Expr, name: str) -> Integrand:
        return lambda nodes, store: list(self._column(expr, name, nodes, store, {}))

    def _column(
        self, expr: Expr, name: str, nodes: list[arb], store: Columns, memo: Columns
    ) -> Iterable[arb]:
        """The values at all the nodes. `store` outlives this frame, and `memo` does not."""
        names = names_of(expr)
        if name not in names:
            return repeat(self.at_precision(expr), len(nodes))
        if expr.is_Symbol:
            return nodes
        kept = memo if any(n in self.moving for n in names if n != name) else store
        if expr not in kept:
            if isinstance(expr, sp.Integral | sp.Sum):
                kept[expr] = [self.at_precision(expr, {name: x}) for x in nodes]
            else:
                function, arguments = _operation(expr)
                columns = [self._column(arg, name, nodes, store, memo) for arg in arguments]
                kept[expr] = list(map(function, *columns))
        return kept[expr]

    def at_precision(self, expr: Expr, bound: Moving | None = None) -> arb:
        """A value inside an integrand, whose own integrals must be good to the precision."""
        if bound or _has_totals(expr):
            moving = {**self.moving, **(bound or {})}
            return _Frame(self.owner, moving, ctx.prec - 16, False).scalar(expr)
        return self.scalar(expr)


@lru_cache(maxsize=16384)
def _has_totals(expr: Expr) -> bool:
    return bool(expr.has(sp.Integral, sp.Sum))


class _Total:
    """An integral or a sum, cut at the kinks of its integrand."""

    def __init__(self, frame: _Frame, expr: Expr) -> None:
        self.body, variable, low, high = unpacked(expr)
        self.frame, self.owner, self.expr, self.name = frame, frame.owner, expr, variable.name
        self.f = frame.integrand(stabilised(self.body), self.name)
        self.precision = 4 * frame.bits + 200
        with ctx.workprec(self.precision):
            self.ends = [frame.at_precision(low), frame.at_precision(high)]
        names = sorted(names_of(expr))
        sizes = {n: log2(frame.scalar(sp.Symbol(n))) for n in names}
        sizes = {n: size for n, size in sizes.items() if math.isfinite(size)}
        self.reach = 8 + 1.5 * sum(map(abs, sizes.values()))
        self.key = tuple(round(size) for n, size in sizes.items() if n in frame.moving)
        self.identity = expr, tuple(n for n in names if n in frame.moving)

    def value(self) -> arb:
        low, high = self.ends
        if low.is_nan() or high.is_nan():
            raise Undefined("a limit of integration has no value")
        if isinstance(self.expr, sp.Sum):
            return self._sum()
        if high < low:
            self.ends = [high, low]
        total = self._integral([self.ends[0], *self._kinks(), self.ends[1]])
        return -total if high < low else total

    @staticmethod
    def _label(points: list[arb]) -> tuple[Any, ...]:
        return tuple(p.mid().man_exp() if p.is_finite() else sign(p) for p in points)

    def _integral(self, points: list[arb]) -> arb:
        known = self.owner.quadratures
        key = self.identity, self._label(points), self.precision
        if key not in known:
            if len(known) > 64:
                known.clear()
            with ctx.workprec(self.precision):
                known[key] = Quadrature(points)
        return known[key].integral(self.f, self.frame.bits, self.reach, self.key, self.frame.trust)

    def _sum(self) -> arb:
        low, high = self.ends
        if not low.is_finite():
            raise NumericalFailure("a sum must start at a finite index")

        def whole(x: arb) -> int:
            with ctx.workprec(self.precision + max(0, int(max(log2(x), 0)))):
                return int((x.mid() + 2.0**-40).floor().mid().unique_fmpz())

        def integral(first: int, last: int | None) -> arb:
            return self._integral([arb(first), arb.pos_inf() if last is None else arb(last)])

        summation = self.owner.summations.setdefault(self.identity, Summation())
        cuts = [-whole(-low) - 1, *map(whole, self._kinks())]
        lasts = [*cuts[1:], whole(high) if high.is_finite() else None]
        return sum(
            summation.total(self.f, cut + 1, last, integral, self.frame.bits, self.reach)
            for cut, last in zip(cuts, lasts, strict=True)
        )

    def _kinks(self) -> list[arb]:
        found = []
        for switch in _landmarks(self.body, self.expr.variables[-1]):
            if self.name in names_of(switch):
                key = switch, self._label(self.ends), self.frame.bits
                if self.frame.moves(switch) or key not in self.owner.kinks:
                    self.owner.kinks[key] = self._zeros(switch)
                found += self.owner.kinks[key]
        return sorted(found)

    def _zeros(self, switch: Expr) -> list[arb]:
        low, high = self.ends
        f = self.frame.integrand(switch, self.name)
        found = []
        with ctx.workprec(self.frame.bits + 2 * _GUARD):
            grid = [(arb(t) / 32) ** 3 * 4 * self.reach for t in range(-32, 33)]
            for side in (1, -1):

                def along(u: arb, bits: int = 0, trust: bool = False, side: int = side) -> arb:
                    return f([side * u.exp()], {})[0]

                ends = [
                    (side * e).log().mid() for e in (low, high) if e.is_finite() and side * e > 0
                ]
                inside = [u.mid() for u in grid if low < side * u.exp() < high]
                samples = [s for u in sorted(inside + ends) if sign((s := (u, along(u)))[1])]
                found += [
                    (side * find_root(along, first, second, self.frame.bits).exp()).mid()
                    for first, second in pairwise(samples)
                    if sign(first[1]) != sign(second[1])
                ]
        return [x for x in found if low < x < high]


def evaluate(expr: Expr, digits: int, values: Mapping[sp.Symbol, Expr] | None = None) -> arb:
    """The value to `digits` significant digits; a ball around zero if it vanishes."""
    spare = 200 if _has_totals(expr) else 4000
    return Evaluator(values).number(expr, balls.bits_for(digits) + 8, spare=spare)
