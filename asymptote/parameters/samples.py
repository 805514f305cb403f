"""Generic points of a domain, and what can be seen of an expression at them.

A value that is not zero at one point proves that the expression does not vanish identically.
One that is zero to 60 digits or more at two unrelated points is taken to vanish.
"""

import math
import random
from collections.abc import Iterator, Sequence, Set
from fractions import Fraction
from functools import cached_property

import sympy as sp
from sympy import Expr, Rational, Symbol

from asymptote.algebra.linear import (
    ANY,
    POSITIVE,
    Interval,
    Row,
    Signs,
    is_linear,
    range_of,
    rows,
    triangular,
)
from asymptote.algebra.placeholders import TINY, replaced
from asymptote.algebra.polynomials import symbols_of
from asymptote.errors import Refusal
from asymptote.numeric.balls import NumericalFailure, sign
from asymptote.numeric.evaluator import Evaluator
from asymptote.syntax.functions import avg
from asymptote.syntax.text_printer import text

Point = dict[Symbol, Expr]
_TRIALS = 400


def simple_fraction(low: Fraction, high: Fraction) -> Fraction:
    """The fraction in [low, high] with the least denominator."""
    whole = math.ceil(low)
    if whole <= high:
        return Fraction(whole)
    return whole - 1 + 1 / simple_fraction(1 / (high - whole + 1), 1 / (low - whole + 1))


def with_sample_degrees(expr: Expr, wide: bool = False) -> Expr:
    """Averages over no stated distribution, taken over the stand-in for one.

    A `wide` one has degrees of many sizes, to tell apart averages that differ only past a kink.
    """
    near = range(2, 7)
    degrees = map(sp.S, (1, 2, 3, 7, 41, 1009, 10**9) if wide else near)
    shares = {n: 1 / (n + 7) for n in degrees} if expr.has(avg) else {}

    def mean(node: Expr) -> Expr:
        k = node.args[0].free_symbols - node.free_symbols
        terms = [w * replaced(node.args[0], dict.fromkeys(k, n)) for n, w in shares.items()]
        return sum(terms) / sum(shares.values())

    return expr.replace(lambda e: isinstance(e, avg), mean) if shares else expr


class Samples:
    def __init__(
        self, symbols: Sequence[Symbol], facts: Sequence[tuple[Expr, Signs]], integers: Set[Symbol]
    ) -> None:
        others = {s for form, _ in facts for s in symbols_of(form)} - set(symbols)
        self.symbols = [*symbols, *sorted(others, key=str)]
        self.facts, self.integers = facts, integers
        self.system = [row for form, signs in facts if is_linear(form) for row in rows(form, signs)]
        self.system += [row for s in self.symbols if s.is_positive for row in rows(s, POSITIVE)]
        self.found: list[Point] = []
        self.trials = 0
        self.zeros: dict[Expr, bool] = {}

    def _choose(self, symbol: Symbol, span: Interval, dice: random.Random, neat: bool) -> Fraction:
        wide = self.trials > 3
        share = Fraction(dice.randint(*((5, 1004) if wide else (250, 750))), 1009)
        if span.low is not None and span.high is not None:
            room = span.high - span.low
            value = span.low + room * share
        else:
            room = Fraction(2) ** (dice.randint(-4, 6) if wide else 1)
            edge = span.high if span.low is None else span.low
            step = room * share if span.high is None else -room * share
            value = (edge or 0) + (-step if edge is None and wide and dice.random() < 0.5 else step)
        if symbol in self.integers:
            return Fraction(math.ceil(value) if span.high is None else math.floor(value))
        slack = room * min(share, 1 - share) / 3
        return simple_fraction(value - slack, value + slack) if neat else value

    def _attempt(self, neat: bool) -> Point | None:
        self.trials += 1
        dice = random.Random(self.trials)
        values: dict[Expr, Fraction] = {}
        for symbol in self.symbols:
            span = range_of(symbol, self.stages[symbol], values)
            values[symbol] = self._choose(symbol, span, dice, neat)
        point = {symbol: Rational(v.numerator, v.denominator) for symbol, v in values.items()}
        return point if self.admits(point) else None

    @cached_property
    def stages(self) -> dict[Expr, set[Row]]:
        return triangular(self.system, self.symbols)

    def admits(self, point: Point) -> bool:
        return all(sign_at(form, point) in signs for form, signs in self.facts)

    def points(self, count: int) -> Iterator[Point]:
        """Up to `count` points; the same ones on every run."""
        for index in range(count if self.symbols else 1):
            while len(self.found) <= index and self.trials < _TRIALS:
                if (point := self._attempt(neat=False)) is not None:
                    self.found.append(point)
            if len(self.found) <= index:
                return
            yield self.found[index]

    def neat_point(self, variant: int = 0) -> Point | None:
        """A point with small denominators, as a person would pick."""
        other = Samples(self.symbols, self.facts, self.integers)
        found = (p for _ in range(_TRIALS) if (p := other._attempt(neat=True)) is not None)
        points = [point for point, _ in zip(found, range(variant + 1), strict=False)]
        return points[-1] if points else None

    def _completed(self, expr: Expr, count: int) -> Iterator[Point]:
        """Points with values for the variables of `expr` too, over many scales if it has kinks."""
        kinked = expr.has(sp.Min, sp.Max, sp.Abs)
        points = list(self.points(count))
        for index in range(max(count, 6 if kinked else 0) if points else 0):
            point = points[index % len(points)]
            others = sorted(symbols_of(expr) - set(point), key=str)
            if index >= len(points) and not others:
                return
            scale = Rational(1000) ** (0, 1, -1, 3, -3, 0)[index % 6] if kinked else 1
            extra = {
                s: scale * Rational(71 + 29 * i + 53 * index, 97) for i, s in enumerate(others)
            }
            yield point | extra | {TINY: Rational(1, 9973)}

    def vanishes(self, expr: Expr) -> bool:
        if expr not in self.zeros:
            self.zeros[expr] = self._vanishes(expr)
        return self.zeros[expr]

    def _vanishes(self, expr: Expr) -> bool:
        generic = with_sample_degrees(expr, wide=True)
        for count in (2, 8):
            judged = False
            for point in self._completed(expr, count):
                found = sign_at(generic, point)
                if found:
                    return False
                judged = judged or found == 0
            if judged:
                return True
        raise Refusal(f"{text(expr)} cannot be evaluated, so it is not known whether it vanishes")

    def seen_signs(self, expr: Expr, count: int) -> Signs:
        found: set[int | None] = set()
        for point in self._completed(expr, count):
            found.add(sign_at(expr, point))
            if found >= {-1, 1}:
                break
        return frozenset(s for s in found if s is not None)


def sign_at(expr: Expr, point: Point) -> int | None:
    """The sign of the value, or None where there is none."""
    if is_linear(expr) and (value := expr.xreplace(point)).is_Rational:
        return (value.p > 0) - (value.p < 0)
    expr = with_sample_degrees(expr)
    numbers = [r for e in (expr, *point.values()) for r in e.atoms(Rational)]
    spare = 200 + 3 * max((max(abs(r.p), r.q).bit_length() for r in numbers), default=0)
    try:
        return sign(Evaluator(point).number(expr, 8, spare=spare))
    except NumericalFailure:
        return None


def signs_on_half_line(f: Expr, x: Symbol) -> Signs:
    """The sign that a function of x alone has at each of 129 points from 2^−16 to 2^16, if any."""
    steps = [Rational(2) ** n * (1 + Rational(j, 4)) for n in range(-16, 16) for j in range(4)]
    seen = {sign_at(f, {x: value}) for value in [*steps, Rational(2) ** 16]} - {0}
    return frozenset({s for s in seen if s}) if seen in ({1}, {-1}) else ANY
