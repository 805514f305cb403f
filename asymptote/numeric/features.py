"""Where a function of one variable changes too quickly for a mesh in its logarithm to notice.

No set of samples of the function itself can rule out a narrow peak. But a formula is built from
parts, and a peak can arise only where a part that is smooth does something that samples show:

* the argument of a function passes through zero, or comes near it, in a large step;
* a term of a sum has a sharp maximum, however small it is beside the other terms;
* the exponent of the whole formula has one, or of a term once its brackets are opened;
* the largest term of a sum gives way to another in a large step;
* a denominator, or what stands under a root or a logarithm, has a sharp minimum.

Every part is watched, from the inside out, and the grid is halved at each such place until the
part is resolved. The range is then cut at distances from each feature that start at its width
and grow fourfold. A steep hump of a term is such a feature too, since it could lie between two
nodes. If the halving does not end, that is a failure, and not a value.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import arb, ctx
from sympy import Expr, Symbol

from asymptote.functions import record_of
from asymptote.numeric.balls import NumericalFailure, log2, sign

Columns = Callable[[Sequence[Expr], list[arb]], list[list[arb]]]  # each part at each point
_LARGE_STEP = 8
_SHARP = 1.5  # bits between an extremum and its neighbour
_NARROW = -5  # log₂ of a cell's relative width
_SPARSE = 6  # bits of x, beyond which two steep steps could lie between two nodes
_FOOT, _BROAD = 12, 24  # bits by which a hump falls, and over how many bits of x at most
_MOST_POINTS = 4000


@dataclass(frozen=True)
class Parts:
    arguments: tuple[Expr, ...] = ()
    sums: tuple[Expr, ...] = ()
    bases: tuple[Expr, ...] = ()
    peaks: tuple[Expr, ...] = ()

    @property
    def all(self) -> list[Expr]:
        terms = [term for total in self.sums for term in total.args]
        return list(dict.fromkeys([*self.arguments, *self.bases, *self.peaks, *terms]))


def _moving(arguments: Sequence[Expr], x: Symbol) -> list[Expr]:
    return [a for a in arguments if x in a.free_symbols]


def _is_monomial(expr: Expr, x: Symbol) -> bool:
    if expr.is_Mul:
        return all(_is_monomial(factor, x) for factor in _moving(expr.args, x))
    base, exponent = expr.as_base_exp()
    return bool(base == x and exponent.is_Rational and abs(exponent) < 16)


def _is_monotone(expr: Expr, x: Symbol) -> bool:
    """Whether it is one gentle step or power, or a constant shift or multiple of one."""
    if _is_monomial(expr, x):
        return True
    inner = _moving(expr.args, x)
    if len(inner) != 1 or isinstance(expr, sp.Integral | sp.Sum):
        return False
    if expr.is_Add or expr.is_Mul:
        return _is_monotone(inner[0], x)
    if expr.is_Pow:
        return inner[0] is expr.exp and _is_monomial(expr.exp, x)
    record = record_of(expr)
    return not (record and record.alternates) and _is_monomial(inner[0], x)


def _is_whole_power(power: Expr) -> bool:
    return bool(power.exp.is_Integer and power.exp > 0)


def _nodes(expr: Expr, x: Symbol) -> Iterator[Expr]:
    if x in expr.free_symbols and not isinstance(expr, sp.Integral | sp.Sum):
        yield expr
        for argument in expr.args:
            yield from _nodes(argument, x)


def _exponent(expr: Expr, x: Symbol) -> list[Expr]:
    """φ, if a product is e^φ times the rest, and φ may have a sharp maximum inside the range."""
    powers = [f.as_base_exp() for f in _moving(sp.Mul.make_args(expr), x)]
    steps = [(b, e) for b, e in powers if x in e.free_symbols]
    steep = [
        (b, e) for b, e in powers if (b, e) not in steps and e.as_numer_denom()[1].free_symbols
    ]
    if not steep and len(steps) < 2 and all(_is_monomial(e, x) for _, e in steps):
        return []
    return [sp.Add(*[e * sp.log(abs(b), evaluate=False) for b, e in steps + steep])]


def _products(expr: Expr, x: Symbol) -> list[Expr]:
    """With each exponential of a sum in turn, since the other factors may make a peak of it."""
    factors = sp.Mul.make_args(expr)
    return [
        sp.Mul(*factors[:i], *sp.Mul.make_args(term), *factors[i + 1 :], evaluate=False)
        for i, factor in enumerate(factors)
        if factor.is_Add and len(factors) > 1
        for term in factor.args
        if any(x in f.as_base_exp()[1].free_symbols for f in sp.Mul.make_args(term))
    ]


@lru_cache(maxsize=1024)
def watched(expr: Expr, x: Symbol) -> Parts | None:
    """The parts of a formula in x; None if its form leaves no room for a hidden feature."""
    arguments, sums, bases = [], [], []
    peaks = [peak for f in (expr, *_products(expr, x)) for peak in _exponent(f, x)]
    for node in dict.fromkeys(_nodes(expr, x)):
        record = record_of(node)
        if node.is_Add:
            sums.append(node)
        elif node.is_Pow and x in node.exp.free_symbols:
            arguments.append(node.exp * sp.log(abs(node.base), evaluate=False))
        elif isinstance(node, sp.log) or (node.is_Pow and not _is_whole_power(node)):
            bases += [base for base in node.args[:1] if not _is_monomial(base, x)]
        elif node.is_Function and not (record and record.kinks):
            arguments += _moving(node.args, x)
    is_gentle = all(_is_monomial(a, x) for a in arguments) and all(_is_monotone(s, x) for s in sums)
    if is_gentle and not peaks:
        return None
    return Parts(tuple(arguments), tuple(sums), tuple(bases), tuple(peaks))


def _size(value: arb) -> float:
    """log₂ |value|; NaN, which fails every comparison, where rounding hides it."""
    return log2(value) if value.is_finite() and value.rel_accuracy_bits() > 3 else math.nan


def _sharp_maxima(sizes: Sequence[Any]) -> Iterator[int]:
    """The cells on either side of each. An end of the grid counts, since it may hold a layer."""
    for i, size in enumerate(sizes):
        around = sizes[max(i - 1, 0) : i + 2]
        if all(other <= size for other in around) and size - min(around) > _SHARP:
            yield from (i - 1, i)


def _passages(values: list[arb]) -> Iterator[int]:
    """The cells in which an argument takes a large step through zero, or from its least size."""
    sizes = [_size(z) for z in values]
    for i, (z, after) in enumerate(zip(values, values[1:], strict=False)):
        if abs(after - z) > _LARGE_STEP:
            least = (
                not any(abs(other) < abs(values[j]) for other in values[max(j - 1, 0) : j + 2])
                for j in (i, i + 1)
                if 0 < j < len(values) - 1 and not math.isnan(sizes[j])
            )
            if sign(z) != sign(after) or any(least):
                yield i


def _takeovers(terms: list[list[float]]) -> Iterator[int]:
    """The cells in which the largest term of a sum gives way to another in a large step."""
    rows = [[-math.inf if math.isnan(s) else s for s in row] for row in zip(*terms, strict=True)]
    for i, (before, after) in enumerate(zip(rows, rows[1:], strict=False)):
        old, new = before.index(max(before)), after.index(max(after))
        step = before[old] - before[new] + after[new] - after[old]
        if old != new and 2 * _LARGE_STEP < step < math.inf:
            yield i


def _unresolved(parts: Parts, values: dict[Expr, list[arb]]) -> tuple[set[int], set[int]]:
    """The cells to halve: for the arguments, and for the other parts."""
    passages = {cell for z in parts.arguments for cell in _passages(values[z])}
    others: set[int] = set()
    for total in parts.sums:
        terms = [[_size(v) for v in values[term]] for term in total.args]
        others.update(_takeovers(terms), *map(_sharp_maxima, terms))
    for base in parts.bases:
        signs = [sign(v) for v in values[base]]
        for cell in _sharp_maxima([-_size(v) for v in values[base]]):
            if len(set(signs[max(cell - 1, 0) : cell + 3])) == 1:
                others.add(cell)
    return passages, others


def _width(low: arb, high: arb) -> float:
    return log2(high - low) - log2(low)


def _humps(term: list[arb], points: list[arb]) -> Iterator[tuple[arb, arb]]:
    """The cell at each maximum that is steep on both sides, for a mesh that widens with ln x."""
    sizes = [_size(value) for value in term]
    for i in range(1, len(sizes) - 1):
        if not sizes[i - 1] < sizes[i] >= sizes[i + 1]:
            continue
        feet = [
            next((points[j] for j in side if sizes[j] < sizes[i] - _FOOT), None)
            for side in (range(i, -1, -1), range(i, len(sizes)))
        ]
        if None not in feet:
            breadth = abs(log2(feet[1]) - log2(feet[0]))
            if breadth < min(max(abs(log2(points[i])) / 2, 4), _BROAD):
                yield points[i], points[i + 1]


def _graded(cells: list[tuple[arb, arb]]) -> list[arb]:
    """Cuts about each cell, finest first, unless those about a finer one already serve it."""
    centres: list[tuple[arb, arb]] = []
    for low, high in sorted(cells, key=lambda cell: log2(cell[1] - cell[0])):
        if not any(abs(low - centre) < 8 * (high - low) for centre, _ in centres):
            centres.append((low, high - low))
    cuts = set()
    for centre, width in centres:
        cuts |= {centre, (centre + width).mid()}
        while width < abs(centre) / 2:
            cuts |= {(centre - width).mid(), (centre + width).mid()}
            width *= 4
    return sorted(cuts)


def features(parts: Parts, columns: Columns, grid: list[arb], reach: float) -> list[arb]:
    """Where to cut, given a rising grid of exact numbers of one sign.

    Beyond |ln x| = reach nobody would look, so there even a broad feature gets its cuts.
    """
    names = parts.all
    rows: dict[arb, Sequence[arb]] = {}
    fresh, kept = grid, []
    while fresh:
        rows |= zip(fresh, zip(*columns(names, fresh), strict=True), strict=True)
        points = sorted(rows)
        values = {name: [rows[x][j] for x in points] for j, name in enumerate(names)}
        passages, others = _unresolved(parts, values)
        for peak in parts.peaks:  # an exponent may well rise for ever at an open end
            cells = _sharp_maxima([v.mid() for v in values[peak]])
            others.update(i for i in cells if abs(log2(points[i])) < 4 * reach)
        fresh = []
        for i in sorted((passages | others) & set(range(len(points) - 1))):
            low, high = points[i : i + 2]
            width = _width(low, high)
            if width < 24 - ctx.prec or len(points) > _MOST_POINTS:
                raise NumericalFailure("the formula has peaks too narrow or too many to be bounded")
            middle = (sign(low) * (low * high).sqrt()).mid()
            fresh.append(middle)
            distance = abs(log2(middle))
            is_unseen = (width < 8 and distance > reach) or (width < 0 and distance > _SPARSE)
            if width < _NARROW or (i in passages and is_unseen):
                kept.append((low, middle))
    for term in (term for total in parts.sums for term in total.args):
        kept += _humps(values[term], points)
    return [x for x in _graded(kept) if grid[0] < x < grid[-1]]
