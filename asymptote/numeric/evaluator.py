"""The value of a SymPy expression as a ball, by walking its tree. No code is generated."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from asymptote.algebra.linear import is_linear
from asymptote.algebra.polynomials import product
from asymptote.numeric import balls
from asymptote.numeric.balls import NotReal, NumericalFailure, Undefined, sign, stabilised
from asymptote.numeric.depth import hidden_bits
from asymptote.numeric.features import features, watched
from asymptote.numeric.implicit import implicit_value
from asymptote.numeric.interpolation import Interpolant
from asymptote.numeric.operations import (
    Operation,
    factor_and_kernel,
    has_totals,
    mirrored,
    operation_of,
    with_roots_named,
)
from asymptote.numeric.quadrature import WEIGHTS, Integrand, Quadrature
from asymptote.numeric.roots import ROUGH
from asymptote.numeric.sums import Summation
from asymptote.numeric.totals import GUARD, Total, whole_part
from asymptote.syntax.alternating import in_pairs, is_alternating
from asymptote.syntax.inner_integrals import U
from asymptote.syntax.language import unpacked

Moving = Mapping[str, arb]
Columns = dict[Any, Any]  # the values of each operation at the nodes
Values = dict[tuple[Operation, int, int], arb]  # by the precision and the bits
_MOST_KEPT = 12
MOST_HIDDEN = {False: 60_000, True: 1500}  # bits of cancellation, without and with totals


@lru_cache(maxsize=16)
def _table(kernel: Expr, values: frozenset[tuple[sp.Symbol, Expr]]) -> Interpolant:
    """One table serves every point of the parameters that the kernel cannot tell apart."""
    evaluator = Evaluator(dict(values))
    return Interpolant(lambda u, bits: evaluator.ball(kernel, bits, {U.name: u}))


class Evaluator:
    """Evaluates expressions at fixed exact values, and at `moving` ones given with each call."""

    def __init__(self, fixed: Mapping[sp.Symbol, Expr] | None = None) -> None:
        self.fixed = {s.name: sp.S(v) for s, v in (fixed or {}).items()}
        self.constants: Values = {}
        self.quadratures: dict[tuple[Any, ...], Quadrature] = {}
        self.summations: dict[tuple[Any, ...], Summation] = {}
        self.reaches: dict[tuple[Any, ...], float] = {}  # of each total, by its fixed numbers alone
        self.cuts: dict[tuple[Any, ...], list[arb]] = {}

    def ball(self, expr: Expr, bits: int, moving: Moving | None = None, trust: bool = False) -> arb:
        """The value with every part good to `bits`; what cancels shows in the radius."""
        bits = 16 * -(-bits // 16)
        expr, numbers = with_roots_named(expr)
        if numbers:
            # An integrand cannot take a ball, so there the error is kept far below the radius.
            found = {
                n: implicit_value(self, x, moving or {}, bits + 24, trust)
                for n, x in numbers.items()
            }
            if has_totals(expr):
                found = {name: x.mid() for name, x in found.items()}
            moving = {**(moving or {}), **found}
        with ctx.workprec(bits + GUARD):
            try:
                return Frame(self, moving or {}, bits, trust).scalar(stabilised(expr))
            except NotReal:  # e^(k ln x) has no value at x = 0, but x^k has
                if stabilised(expr) == expr:
                    raise
                return Frame(self, moving or {}, bits, trust).scalar(expr)

    def number(self, expr: Expr, bits: int, moving: Moving | None = None, spare: int = 1000) -> arb:
        """The value to `bits`; or a ball around zero, if `spare` more bits all cancel."""
        working = bits + 8
        while True:
            value = self.ball(expr, working, moving)
            if value.is_finite() and value.rel_accuracy_bits() >= bits:
                return value
            if working >= bits + spare and not sign(value):
                if value.is_finite():
                    return value
                raise Undefined("the formula has no finite value at this point")
            if not sign(value):
                working = min(2 * working + 8, bits + spare)
            elif working > 4 * (bits + spare):
                raise NumericalFailure("more precision does not give more digits")
            else:
                working += bits - value.rel_accuracy_bits() + 8

    def hidden_bits(self, expr: Expr, moving: Moving | None = None) -> float:
        return hidden_bits(expr, lambda part: self.number(part, 8, moving, spare=200))

    def certain(self, expr: Expr, bits: int, moving: Moving | None = None, spare: int = 0) -> arb:
        """The value to `bits`; or a ball around zero, if it cancels beyond all that it can hide."""
        value = self.number(expr, bits, moving, spare=spare + 100)
        if sign(value):
            return value
        hidden = max(self.hidden_bits(x, moving) for x in (expr, *self.fixed.values()))
        deepest = MOST_HIDDEN[has_totals(expr)]
        value = self.number(expr, bits, moving, spare=spare + 200 + int(min(hidden, deepest)))
        if not sign(value) and hidden > deepest:
            raise NumericalFailure("the terms cancel to more digits than can be followed")
        return value

    def features(self, expr: Expr, x: sp.Symbol, grid: list[arb], moving: Moving) -> list[arb]:
        """Where, within a grid of x, the formula changes too quickly for the grid to show it."""
        return Frame(self, moving, 64, False, roughly=True).features(expr, x, grid, math.inf)

    def cuts_of(self, total: Expr, bits: int, moving: Moving) -> list[arb]:
        """The kinks and the narrow features of an integrand."""
        with ctx.workprec(bits + GUARD):
            return Total(Frame(self, moving, bits, False), operation_of(total)).cuts()


class Frame:
    """One evaluation: the moving values, and everything computed from them so far."""

    def __init__(
        self, owner: Evaluator, moving: Moving, bits: int, trust: bool, roughly: bool = False
    ) -> None:
        self.owner, self.moving, self.bits, self.trust = owner, moving, bits, trust
        self.roughly = roughly  # whether a few digits of each inner integral will do
        self.is_scan = trust and bits <= ROUGH
        self.memo: Values = {}

    def moves(self, operation: Operation) -> bool:
        return not operation.names.isdisjoint(self.moving)

    def scalar(self, expr: Expr) -> arb:
        return self.value(operation_of(expr))

    def value(self, operation: Operation) -> arb:
        if operation.symbol in self.moving:
            return self.moving[operation.symbol]
        kept = self.owner.constants if operation.names.isdisjoint(self.moving) else self.memo
        key = operation, ctx.prec, self.bits
        if (value := kept.get(key)) is None:
            value = kept[key] = self._computed(operation)
        return value

    def _computed(self, operation: Operation) -> arb:
        expr = operation.expr
        if operation.symbol:
            if operation.symbol not in self.owner.fixed:
                raise Undefined(f"{operation.symbol} has no value")
            return self.scalar(self.owner.fixed[operation.symbol])
        if operation.is_total:
            if isinstance(expr, sp.Sum) and is_alternating(*unpacked(expr)[:2]):
                return self._alternating(expr)
            if isinstance(expr, sp.Sum) and expr.limits[-1][1] is sp.S.NegativeInfinity:
                return self.scalar(mirrored(expr))
            return Total(self, operation).value()
        function, arguments = operation.call
        value = function(*map(self.value, arguments))
        if expr.is_Add and not self.moves(operation) and not value.is_exact():
            return self._whole(expr, value)
        return value

    def _alternating(self, total: Expr) -> arb:
        body, n, *ends = unpacked(total)
        limits = [e if e.is_infinite else sp.Integer(whole_part(self.scalar(e))) for e in ends]
        return self.scalar(in_pairs(sp.Sum(body, (n, *limits))))

    def _whole(self, expr: Expr, value: arb) -> arb:
        """A sum of fixed fractions is made exact if it is whole, which a ball cannot show."""
        if value.contains_integer() and is_linear(expr):
            exact = expr.xreplace({s: self.owner.fixed[s.name] for s in expr.free_symbols})
            if exact.is_Integer:
                return arb(exact.p)
        return value

    def features(self, expr: Expr, x: sp.Symbol, grid: list[arb], reach: float) -> list[arb]:
        def columns(parts: Sequence[Expr], nodes: list[arb]) -> list[list[arb]]:
            store: Columns = {}
            return [self.lenient(stabilised(part), x.name, nodes, store) for part in parts]

        if (parts := watched(expr, x)) is None or len(grid) < 2:
            return []
        with ctx.workprec(320):
            return features(parts, columns, grid, reach)

    def lenient(self, expr: Expr, name: str, nodes: list[arb], store: Columns) -> list[arb]:
        """The values at all the nodes, with NaN where there is none."""
        try:
            return self._column(operation_of(expr), name, nodes, store, store)
        except Undefined:
            if len(nodes) == 1:
                return [arb.nan()]
            return [self.lenient(expr, name, [node], {})[0] for node in nodes]

    def integrand(self, operation: Operation, name: str) -> Integrand:
        return lambda nodes, store: self._column(operation, name, nodes, store, {})

    def _column(
        self, operation: Operation, name: str, nodes: list[arb], store: Columns, memo: Columns
    ) -> list[arb]:
        """The values at all the nodes. `store` outlives this frame, and `memo` does not."""
        if name not in operation.names:
            return [self.at_precision(operation)] * len(nodes)
        if operation.symbol:
            return nodes
        if operation in store:
            return store[operation]
        if operation.is_weight:
            return store[WEIGHTS]
        moving = [n for n in self.moving if n != name and n in operation.names]
        kept = memo if moving else store
        if len(moving) == 1 and self.moving[moving[0]].is_exact():
            kept = self._kept_at(moving[0], store)
        if operation not in kept:
            if operation.is_total:
                kept[operation] = self._inner(operation.expr, name, nodes, store, memo)
            else:
                function, arguments = operation.call
                columns = [self._column(x, name, nodes, store, memo) for x in arguments]
                kept[operation] = list(map(function, *columns))
        return kept[operation]

    def _kept_at(self, name: str, store: Columns) -> Columns:
        """What depends on one moving value alone, which often stays while another one moves.

        A sweep's scans also come back to the same few values of the order parameter.
        """
        value, shelf = self.moving[name], store.setdefault(name, [])
        for at, kept in shelf:
            if at == value:
                return kept
        del shelf[_MOST_KEPT if self.is_scan else 0 :]
        shelf.append((value, kept := {}))
        return kept

    def _inner(
        self, total: Expr, name: str, nodes: list[arb], store: Columns, memo: Columns
    ) -> list[arb]:
        """An inner total at each node: from a table, if it is a kernel of one variable."""
        varying = frozenset(s for s in total.free_symbols if s.name in (name, *self.moving))
        if not self.roughly and (form := factor_and_kernel(total, varying)) is not None:
            factor, kernel = form
            bases = (
                self._column(operation_of(base), name, nodes, store, memo) for base in kernel.powers
            )
            if all(value > 0 for column in bases for value in column):
                own = [s for s in kernel.function.free_symbols if s.name in self.owner.fixed]
                table = _table(
                    kernel.function, frozenset((s, self.owner.fixed[s.name]) for s in own)
                )
                # Few bits at first. The quadrature raises the precision where they matter.
                bits = 96 << max(math.ceil(math.log2(ctx.prec / 256)), 0)
                factors, arguments = (
                    self._column(operation_of(x), name, nodes, store, memo)
                    for x in (factor, product(kernel.powers))
                )
                return [c * table(u, bits) for c, u in zip(factors, arguments, strict=True)]
        return [self.at_precision(operation_of(total), {name: x}) for x in nodes]

    def at_precision(self, operation: Operation, bound: Moving | None = None) -> arb:
        """A value inside an integrand, whose own integrals must be good to the precision."""
        if bound or operation.has_totals:
            moving = {**self.moving, **(bound or {})}
            if self.roughly:
                return self.owner.ball(operation.expr, ROUGH, moving, True)
            # A constant is kept, and so is asked for at only a few precisions.
            precision = ctx.prec if bound or self.moves(operation) else 128 * -(-ctx.prec // 128)
            with ctx.workprec(precision):
                return Frame(self.owner, moving, precision - 16, False).value(operation)
        return self.value(operation)


def evaluate(expr: Expr, digits: int, values: Mapping[sp.Symbol, Expr] | None = None) -> arb:
    """The value to `digits` significant digits; a ball around zero if it vanishes."""
    return Evaluator(values).certain(expr, balls.bits_for(digits) + 8)
