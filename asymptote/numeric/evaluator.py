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
from asymptote.functions import branch_points
from asymptote.numeric import balls
from asymptote.numeric.balls import NotReal, NumericalFailure, Undefined, log2, sign, stabilised
from asymptote.numeric.depth import hidden_bits
from asymptote.numeric.features import features, watched
from asymptote.numeric.implicit import implicit_value
from asymptote.numeric.interpolation import Interpolant
from asymptote.numeric.operations import (
    Operation,
    factor_and_kernel,
    form_of,
    has_totals,
    mirrored,
    names_of,
    operation_of,
    with_roots_named,
)
from asymptote.numeric.quadrature import WEIGHTS, Integrand, Quadrature
from asymptote.numeric.roots import ROUGH, crossings, with_extrema
from asymptote.numeric.sums import SHORT, Summation
from asymptote.syntax.alternating import in_pairs, is_alternating
from asymptote.syntax.inner_integrals import U
from asymptote.syntax.language import unpacked

Moving = Mapping[str, arb]
Columns = dict[Any, Any]  # the values of each operation at the nodes
Values = dict[tuple[Operation, int, int], arb]  # by the precision and the bits
_GUARD = 40
_MOST_KEPT = 12
MOST_HIDDEN = {False: 60_000, True: 1500}  # bits of cancellation, without and with totals


def _floor(x: arb) -> int:
    if x.rad() > 0.25:
        raise NumericalFailure("a limit of a sum lies too near a step to tell on which side")
    return int((x.mid() + 2.0**-40).floor().mid().unique_fmpz())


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
        return _Frame(self, moving, 64, False, roughly=True).features(expr, x, grid, math.inf)

    def cuts_of(self, total: Expr, bits: int, moving: Moving) -> list[arb]:
        """The kinks and the narrow features of an integrand."""
        with ctx.workprec(bits + _GUARD):
            return _Total(_Frame(self, moving, bits, False), operation_of(total)).cuts()


class _Frame:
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
            return _Total(self, operation).value()
        function, arguments = operation.call
        value = function(*map(self.value, arguments))
        if expr.is_Add and not self.moves(operation) and not value.is_exact():
            return self._whole(expr, value)
        return value

    def _alternating(self, total: Expr) -> arb:
        body, n, *ends = unpacked(total)
        limits = [e if e.is_infinite else sp.Integer(_floor(self.scalar(e))) for e in ends]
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
            return [self._lenient(stabilised(part), x.name, nodes, store) for part in parts]

        if (parts := watched(expr, x)) is None or len(grid) < 2:
            return []
        with ctx.workprec(320):
            return features(parts, columns, grid, reach)

    def _lenient(self, expr: Expr, name: str, nodes: list[arb], store: Columns) -> list[arb]:
        """The values at all the nodes, with NaN where there is none."""
        try:
            return self._column(operation_of(expr), name, nodes, store, store)
        except Undefined:
            if len(nodes) == 1:
                return [arb.nan()]
            return [self._lenient(expr, name, [node], {})[0] for node in nodes]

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
                return _Frame(self.owner, moving, precision - 16, False).value(operation)
        return self.value(operation)


class _Total:
    """An integral or a sum, cut at the kinks and the narrow features of its integrand."""

    def __init__(self, frame: _Frame, total: Operation) -> None:
        self.frame, self.owner, self.expr = frame, frame.owner, total.expr
        self.form = form = form_of(total)
        self.body, self.name = form.body, form.variable.name
        self.precision = 4 * frame.bits + 200
        with ctx.workprec(self.precision):
            self.ends = [frame.at_precision(end) for end in form.ends]
        sizes = {x.symbol: log2(frame.value(x)) for x in form.symbols}
        sizes = {n: size for n, size in sizes.items() if math.isfinite(size)}
        largest = min(self._largest(form.numbers), 2000)
        self.reach = 8 + 1.5 * sum(map(abs, sizes.values())) + largest
        self.key = tuple([round(size) for n, size in sizes.items() if n in frame.moving])
        self.identity = total, total.names.intersection(frame.moving)

    def _largest(self, scales: Sequence[Operation]) -> float:
        """The most bits by which one of them differs from 1."""
        sizes = [abs(log2(self.frame.value(x))) for x in scales]
        return max(filter(math.isfinite, sizes), default=0)

    def value(self) -> arb:
        low, high = self.ends
        if low.is_nan() or high.is_nan():
            raise Undefined("a limit of integration has no value")
        if (factor := self.frame.value(self.form.factor)).is_zero():
            return factor
        if isinstance(self.expr, sp.Sum):
            total = self._sum()
        else:
            if high < low:
                self.ends, factor = [high, low], -factor
            total = self._integral([self.ends[0], *self.cuts(), self.ends[1]])
        return factor * total

    @staticmethod
    def _label(points: list[arb]) -> tuple[Any, ...]:
        return tuple(p.mid().man_exp() if p.is_finite() else sign(p) for p in points)

    def _integral(self, points: list[arb]) -> arb:
        known, frame = self.owner.quadratures, self.frame
        key = self.identity, self._label(points), self.precision
        if key not in known:
            if len(known) > 128:
                known.clear()
            with ctx.workprec(self.precision):
                singular = [self._is_branch_point(points[i]) for i in (0, -1)]
                fresh = Quadrature(points, singular, has_totals(self.body))
            # Integrands over the same range share their nodes, and the parts that they both hold.
            shared = self.name, *key[1:], *singular, fresh.is_costly, frozenset(frame.moving)
            known[key] = known.setdefault(shared, fresh)
        exponents = [value for name, value in frame.moving.items() if name in self.form.exponents]
        kind = self.identity, self.key
        f = frame.integrand(self.form.weighted, self.name)
        return known[key].integral(f, frame.bits, self.reach, kind, frame.trust, exponents)

    def _is_branch_point(self, end: arb) -> bool:
        """Whether a root or a logarithm in the integrand may be singular at an end."""
        if end.is_zero() or not end.is_finite():
            return False
        forms = [
            f
            for f in branch_points(self.body)
            if self.name in names_of(f) and names_of(f) <= names_of(self.body) and not has_totals(f)
        ]
        values = (self.frame._lenient(form, self.name, [end], {})[0] for form in forms)
        return any(value.contains(0) for value in values)

    def _sum(self) -> arb:
        low, high = self.ends
        if not low.is_finite():
            raise NumericalFailure("a sum must start at a finite index")

        def whole(x: arb) -> int:
            with ctx.workprec(self.precision + max(0, int(max(log2(x), 0)))):
                return _floor(x)

        def integral(first: int, last: int | None) -> arb:
            return self._integral([arb(first), arb.pos_inf() if last is None else arb(last)])

        f = self.frame.integrand(self.form.terms, self.name)
        summation = self.owner.summations.setdefault(self.identity, Summation())
        first, last = -whole(-low), whole(high) if high.is_finite() else None
        if self.form.steps or (last is not None and last - first < SHORT):
            stride = 2.0 ** min(self._largest(self.form.step_scales), 60)
            return summation.term_by_term(f, first, last, self.frame.bits, self.reach, stride)
        cuts = [first - 1, *map(whole, self.cuts())]
        lasts = [*cuts[1:], last]
        return sum(
            summation.total(f, cut + 1, last, integral, self.frame.bits, self.reach)
            for cut, last in zip(cuts, lasts, strict=True)
        )

    def cuts(self) -> list[arb]:
        found = list(self._features())
        for switch in self.form.switches:
            key = switch, self._label(self.ends), self.frame.bits
            if self.frame.moves(operation_of(switch)) or key not in self.owner.cuts:
                self.owner.cuts[key] = self._zeros(switch)
            found += self.owner.cuts[key]
        return sorted(set(found))

    def _grid(self, side: int, beyond: Sequence[int] = ()) -> list[arb]:
        """Rising points on one side of zero, dense near ±1, with the ends that lie there."""
        low, high = self.ends
        logs = [(t / 32) ** 3 * 4 * self.reach for t in range(-32, 33)]
        logs += [s * n * self.reach for n in beyond for s in (1, -1)]
        inside = [x for u in logs if low < (x := (side * arb(u).exp()).mid()) < high]
        return sorted({*inside, *(e.mid() for e in self.ends if e.is_finite() and side * e > 0)})

    def _features_of(self, expr: Expr, side: int) -> list[arb]:
        x = self.expr.variables[-1]
        found = self.frame.features(expr, x, self._grid(side, (8, 32, 128)), self.reach)
        return [x for x in found if self.ends[0] < x < self.ends[1]]

    def _features(self) -> list[arb]:
        """They are sought again as the values move, unless nearby values showed none."""
        if not self.form.may_hide_features:
            return []
        known = self.owner.cuts
        nearby = self.identity, tuple(size // 3 for size in self.key)
        if known.get(nearby) == []:
            return []
        own = self.identity, self._label([self.frame.moving[n] for n in sorted(self.identity[1])])
        if own not in known:
            known[own] = [x for side in (-1, 1) for x in self._features_of(self.body, side)]
            known[nearby] = known[own]
        return known[own]

    def _zeros(self, switch: Expr) -> list[arb]:
        f = self.frame.integrand(operation_of(switch), self.name)
        found = []
        resolution = self.frame.bits + min(int(2 * self.reach), 2000)
        with ctx.workprec(resolution + 2 * _GUARD):
            for side in (1, -1):

                def along(u: arb, bits: int = 0, trust: bool = False, side: int = side) -> arb:
                    with ctx.workprec(max(ctx.prec, bits + _GUARD)):
                        return f([side * u.exp()], {})[0]

                points = [*self._grid(side), *self._features_of(switch, side)]
                logs = sorted({(side * x).log().mid() for x in points})
                samples = with_extrema(along, [(u, along(u)) for u in logs], resolution)
                roots = crossings(along, samples, self.frame.bits)
                found += [(side * u.exp()).mid() for u, _ in roots]
        return [x for x in found if self.ends[0] < x < self.ends[1]]


def evaluate(expr: Expr, digits: int, values: Mapping[sp.Symbol, Expr] | None = None) -> arb:
    """The value to `digits` significant digits; a ball around zero if it vanishes."""
    return Evaluator(values).certain(expr, balls.bits_for(digits) + 8)
