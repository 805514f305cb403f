"""Points of a domain, first moderate and then over many scales, and signs seen at them."""

import math
import random
from collections.abc import Callable, Iterator, Sequence, Set
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from typing import TypeVar

import sympy as sp
from flint import arb, ctx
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
from asymptote.algebra.placeholders import TINY, FinitePart, replaced
from asymptote.algebra.polynomials import symbols_of
from asymptote.functions import KINKED
from asymptote.numeric.balls import NumericalFailure, sign
from asymptote.numeric.evaluator import Evaluator
from asymptote.numeric.roots import ROUGH, sample, with_extrema
from asymptote.syntax.language import avg

Point = dict[Symbol, Expr]
T = TypeVar("T")
_TRIALS = 400
_GLANCES = 3
_RESOLUTION = 200  # bits, within which an extremum touches zero


@lru_cache(maxsize=1024)
def with_sample_degrees(expr: Expr, wide: bool = False) -> Expr:
    """Averages over no stated distribution, taken over the stand-in for one.

    A `wide` one has degrees of many sizes, to tell apart averages that differ only past a kink.
    """
    degrees = (1, 2, 3, 7, 41, 1009, 10**9) if wide else range(2, 7)
    return averaged(expr, {k: Rational(1, k + 7) for k in degrees}) if expr.has(avg) else expr


def averaged(expr: Expr, shares: dict[int, Expr]) -> Expr:
    """With each average taken over a table of degrees."""
    whole = sp.Add(*shares.values())
    table = tuple((n, share / whole) for n, share in shares.items())
    return expr.replace(lambda e: isinstance(e, avg), lambda e: _summed(e, table))


@lru_cache(maxsize=1024)
def _summed(mean: Expr, table: tuple[tuple[int, Expr], ...]) -> Expr:
    k = symbols_of(mean.args[0]) - symbols_of(mean)
    return sp.Add(*[w * replaced(mean.args[0], dict.fromkeys(k, sp.S(n))) for n, w in table])


@lru_cache(maxsize=4096)
def _is_quick(expr: Expr) -> bool:
    return not expr.has(avg, FinitePart, TINY, sp.Integral, sp.Sum)


def _quick_value(evaluator: Evaluator, expr: Expr) -> arb:
    if not _is_quick(expr):
        raise NumericalFailure("it has no quick value")
    return evaluator.ball(expr, 48)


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
        self.evaluators: list[Evaluator] = []  # at the first of those
        self.trials = 0

    def __getstate__(self) -> dict[str, object]:
        """Balls cannot be pickled."""
        return vars(self) | {"evaluators": []}

    def _choose(self, symbol: Symbol, span: Interval, dice: random.Random) -> Fraction:
        wide, remote = self.trials > 3, self.trials > 12 and self.trials % 3 == 0
        share = Fraction(dice.randint(*((5, 1004) if wide else (250, 750))), 1009)
        if span.low is not None and span.high is not None:
            room = span.high - span.low
            if remote:
                share /= 2 ** dice.randint(0, 14)
                share = dice.choice([share, 1 - share])
            value = span.low + room * share
        else:
            room = Fraction(2) ** (dice.randint(*((-16, 14) if remote else (-4, 6))) if wide else 1)
            edge = span.high if span.low is None else span.low
            step = room * share if span.high is None else -room * share
            value = (edge or 0) + (-step if edge is None and wide and dice.random() < 0.5 else step)
        if symbol in self.integers:
            return Fraction(math.ceil(value) if span.high is None else math.floor(value))
        return value

    def _attempt(self) -> Point | None:
        self.trials += 1
        dice = random.Random(self.trials)
        values: dict[Expr, Fraction] = {}
        for symbol in self.symbols:
            span = range_of(symbol, self.stages[symbol], values)
            values[symbol] = self._choose(symbol, span, dice)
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
                if (point := self._attempt()) is not None:
                    self.found.append(point)
            if len(self.found) <= index:
                return
            yield self.found[index]

    def glance(self, job: Callable[[Callable[[Expr], arb]], T]) -> list[T]:
        """What a job makes of quick values at a few points, of those that have been found.

        A point is passed over where some value is not a plain number there.
        """
        self.evaluators += map(Evaluator, self.found[len(self.evaluators) : _GLANCES])
        found = []
        for evaluator in self.evaluators:
            with suppress(NumericalFailure), ctx.workprec(100):
                found.append(job(partial(_quick_value, evaluator)))
        return found

    def is_seen_to_vary(self, top: Expr, bottom: Expr) -> bool:
        """Whether a glance shows that a ratio is not constant."""
        ratios = self.glance(lambda value: value(top) / value(bottom))
        return any(sign(ratio - ratios[0]) for ratio in ratios[1:])

    def completed(self, expr: Expr, count: int) -> Iterator[Point]:
        """Points with values for the variables of `expr` too, which later ones spread widely."""
        points = self.points(count)
        point = None
        for index in range(count):
            fresh = next(points, None)
            if (point := point if fresh is None else fresh) is None:
                return
            others = sorted(symbols_of(expr) - set(point), key=str)
            if fresh is None and not others:
                return
            dice = random.Random(index)
            extra = {
                s: Rational(71 + 29 * i + 53 * (index % 6), 97)
                * Rational(10) ** (dice.randint(-9, 9) if index > 3 and expr.has(*KINKED) else 0)
                for i, s in enumerate(others)
            }
            yield point | extra | {TINY: Rational(1, 9973)}

    def seen_signs(self, expr: Expr, count: int) -> Signs:
        found: set[int | None] = set()
        for point in self.completed(expr, count):
            found.add(sign_at(expr, point, rough=True))
            if found >= {-1, 1}:
                break
        return frozenset(s for s in found if s)


def sign_at(expr: Expr, point: Point, rough: bool = False) -> int | None:
    """The sign of the value, or None where none is found. A `rough` zero may only be small."""
    if is_linear(expr) and (value := expr.xreplace(point)).is_Rational:
        return 1 if value.p > 0 else -1 if value.p else 0
    expr, evaluator = with_sample_degrees(expr), Evaluator(point)
    try:
        return sign(evaluator.number(expr, 8, spare=90) if rough else evaluator.certain(expr, 8))
    except NumericalFailure:
        return None


def is_seen_to_vanish(f: Expr, x: Symbol, low: Expr, high: Expr, point: Point) -> bool:
    """Whether f crosses or touches zero between the limits, in a narrow dip too."""
    evaluator = Evaluator(point)
    t = Symbol("_t", positive=True)
    mapped = with_sample_degrees(f).xreplace(
        {x: low + (t if high is sp.oo else (high - low) * t / (1 + t))}
    )

    def along(u: arb, bits: int, trust: bool) -> arb:
        return evaluator.ball(mapped, bits, {t.name: u}, trust)

    found = []
    with ctx.workprec(_RESOLUTION + 80):
        grid = [arb(2) ** j for j in range(-24, 41)]
        with suppress(NumericalFailure):
            grid += evaluator.features(mapped, t, grid, {})
        for u in sorted(set(grid)):
            with suppress(NumericalFailure):
                found.append(sample(along, u, ROUGH, _RESOLUTION))
        if any(value.is_zero() for _, value in found):
            return True
        with suppress(NumericalFailure):
            found = with_extrema(along, found, _RESOLUTION)
            return len({sign(value) for _, value in found}) > 1
    return {sign(value) for _, value in found} >= {-1, 1}


def signs_on_half_line(f: Expr, x: Symbol) -> Signs:
    """The sign that a function of x alone has at each of 129 points from 2^−16 to 2^16, if any."""
    steps = [Rational(2) ** n * (1 + Rational(j, 4)) for n in range(-16, 16) for j in range(4)]
    seen = {sign_at(f, {x: value}) for value in [*steps, Rational(2) ** 16]} - {0}
    return frozenset({s for s in seen if s}) if seen in ({1}, {-1}) else ANY
