"""Equations that hold whatever the degrees are, as most steps of a derivation do.

Both sides are analytic in the degrees, their shares, the state and the parameters. So they are
compared to 30 digits on a few small networks with generic values of all these, and no expansion or
quadrature is needed. A function with a kink, or with a branch point that the state may reach, is
replaced by a smooth one, the same on both sides. The model's equations are imposed in turn:

    algebra       none
    definitions   the order parameter and the observables are the averages that define them
    stationary    each class is in its stationary state, for any order parameter
    solution      the order parameter solves its equation too
"""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Literal

import sympy as sp
from flint import arb, ctx
from sympy import Expr, S, Symbol

from asymptote.claims.comparison.breaks import Breaks, is_an_edge
from asymptote.claims.comparison.numbers import agree, may_hide_a_term, saturating_scale
from asymptote.claims.setting import Setting
from asymptote.errors import Refusal
from asymptote.functions import KINKED
from asymptote.model.degrees import Degrees
from asymptote.numeric.balls import NumericalFailure
from asymptote.numeric.evaluator import Evaluator
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain
from asymptote.solving.equation import Equation
from asymptote.solving.newton import Vector, newton, size
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.latex.operators import P, of_degree

Ground = Literal["algebra", "definitions", "stationary", "solution"]
_BITS, _AGREEMENT = 160, 100
_CLASSES, _LIGHT_TAIL = 4, 100
_DRAWS, _ENOUGH = 6, 3
_SHARE = Symbol("_share")


def _smooth(kind: type, arguments: Sequence[Expr]) -> Expr:
    if kind is sp.Pow:
        return (1 + arguments[0] / 3 + arguments[0] ** 2 / 7) ** arguments[1]
    own = sp.Rational(sum(map(ord, kind.__name__)), 1013)
    return own + sp.Add(*arguments) / 3 + sp.Mul(*arguments) ** 2 / 71


def _smoothed(expr: Expr, breaks: Breaks) -> Expr:
    swaps: dict[Expr, Expr] = {}
    for part in breaks.of(expr):
        if not (is_an_edge(part) or isinstance(part, avg | sp.Integral | sp.Sum)):
            swaps[part] = _smooth(type(part), [x.xreplace(swaps) for x in part.args])
    return expr.xreplace(swaps).replace(
        lambda e: isinstance(e, (*KINKED, P, of_degree)), lambda e: _smooth(type(e), e.args)
    )


class Draw:
    """One small network, with a value for every name."""

    def __init__(self, breaks: Breaks, point: Mapping[Symbol, Expr], seed: int):
        self.breaks, self.model, self.domain = breaks, (model := breaks.model), breaks.start
        self.dice, self.values = random.Random(seed), dict(point)
        self.classes = [
            {k: S(2 + 3 * i + self.dice.randrange(3)) for k in self.model.degree_symbols}
            | {x: Symbol(f"_{x}_{i}") for x in self.model.rates}
            for i in range(_CLASSES)
        ]
        self.shares = [_SHARE, *(self.generic() for _ in range(_CLASSES - 1))]
        scale = saturating_scale(Equation(model.with_sample_degrees(), point))
        self.is_saturated = scale == math.inf
        self.scales = [S.One]
        if 1 < scale < math.inf:
            self.scales += [S.One / round(scale), S(round(scale))]
            plain = point.get(model.control) or self.generic()
            self.values[model.control] = plain * self.scales[seed % 3]

    def generic(self) -> Expr:
        return sp.Rational(self.dice.randrange(1500, 4500), 10007)

    @property
    def states(self) -> list[Symbol]:
        return [own[x] for own in self.classes for x in self.model.rates]

    def mean(self, summand: Expr, *others: Symbol) -> Expr:
        terms = [substitute(summand, own) for own in self.classes]
        return sp.Add(*map(sp.Mul, self.shares, terms)) / sp.Add(*self.shares)

    def tabled(self, expr: Expr) -> Expr:
        """With the averages written out. Outside them, k is one of the classes."""
        for total in expr.atoms(sp.Integral, sp.Sum):
            if sp.Tuple(*total.limits).has(S.Infinity) or total.has(*self.model.rates):
                raise Refusal("an endless sum or integral is not taken on a small network")
        expr = _smoothed(substitute(expr, self.domain.solved), self.breaks)
        return substitute(expr.replace(avg, self.mean), self.classes[1])

    def value(self, tabled: Expr, moving: Mapping[str, arb] | None = None) -> arb:
        for symbol in sorted(tabled.free_symbols - set(self.values), key=str):
            self.values[symbol] = self.generic()
        fixed = {s: x for s, x in self.values.items() if s.name not in (moving or {})}
        value = Evaluator(fixed).ball(tabled, _BITS, moving)
        if not value.is_finite():
            raise Refusal("the formula has no value on a small network")
        return value

    @cached_property
    def solution(self) -> dict[str, arb]:
        """By Newton's method, for the control and all the order parameters but the first."""
        model, (_, *others) = self.model, self.model.self_consistency
        gaps = [self.tabled(model.stationary(f)) / x - 1 for x, f in model.self_consistency.items()]
        free = model.control if any(gap.has(model.control) for gap in gaps) else _SHARE
        names = [x.name for x in (free, *others)]

        def state(logs: Vector) -> dict[str, arb]:
            return {name: x.exp().mid() for name, x in zip(names, logs, strict=True)}

        def residuals(logs: Vector, trust: bool) -> Vector:
            return [self.value(gap, state(logs)) for gap in gaps]

        for start in (0.3, 1.5, *map(float, self.scales[1:])):
            guess = [arb(start).log().mid(), *(arb(0.3).log().mid() for _ in others)]
            with suppress(NumericalFailure):
                logs = [x.mid() for x in newton(residuals, guess, _BITS - 16, most_steps=40).place]
                if size(residuals(logs, True)) < 24 - _BITS:
                    return state(logs)
        raise Refusal("no solution was found on a small network")

    def on(self, ground: Ground, expr: Expr) -> arb:
        if self.is_saturated and ground != "algebra":
            raise Refusal("the model's numbers are too large or too small for a test state")
        if ground == "definitions":
            expr = self.model.in_states(expr)
        elif ground != "algebra":
            expr = self.model.in_order_parameters(expr)
        return self.value(self.tabled(expr), self.solution if ground == "solution" else None)

    def tests_all_of(self, ground: Ground, gap: Expr) -> bool:
        value, degrees = partial(self.on, ground), self.model.degree_symbols
        return not may_hide_a_term(gap, degrees, value, _AGREEMENT)

    def bears_out(self, ground: Ground, left: Expr, right: Expr) -> bool:
        beside = partial(self.on, "stationary", left - right) if ground == "solution" else arb
        return agree(self.on(ground, left), self.on(ground, right), _AGREEMENT, beside)


class PoissonDraw(Draw):
    """On the model's own degrees, if their tail is so light that a hundred of them are all."""

    def mean(self, summand: Expr, *others: Symbol) -> Expr:
        degrees = self.model.degrees
        assert degrees is not None
        few = replace(degrees, high=degrees.low + _LIGHT_TAIL).substituted(self.domain.solved)
        return few.average(summand)


def draws(setting: Setting, domain: Domain, kind: type[Draw] = Draw) -> Iterator[Draw]:
    """The first have moderate parameters. They are kept, with their solutions."""
    key = kind, frozenset(domain.history)
    if key not in setting.memory:
        points = list(domain.samples.points(_DRAWS)) or [{}]
        points = (points * _DRAWS)[: _DRAWS if kind is Draw else _ENOUGH]
        breaks = Breaks(setting, domain, any_degrees=True)
        setting.memory[key] = [kind(breaks, x, i) for i, x in enumerate(points)]
    return iter(setting.memory[key])


def holds_on(
    ground: Ground,
    setting: Setting,
    domain: Domain,
    left: Expr,
    right: Expr,
    kind: type[Draw] = Draw,
) -> bool:
    agreed = []
    for draw in draws(setting, domain, kind):
        try:
            with ctx.workprec(2 * _BITS):
                if not draw.bears_out(ground, left, right):
                    return False
        except Refusal:
            continue
        agreed.append(draw)
    with ctx.workprec(2 * _BITS):
        return len(agreed) >= _ENOUGH and any(x.tests_all_of(ground, left - right) for x in agreed)


def _is_poisson(degrees: Degrees) -> bool:
    is_endless = degrees.integer and degrees.high.is_infinite and not degrees.others
    return bool(is_endless) and sp.denom(degrees.weight) == sp.factorial(DEGREE)


def ground_of(setting: Setting, domain: Domain, left: Expr, right: Expr) -> Ground | None:
    """The first on which the sides are equal, if any."""

    def first(grounds: list[Ground], kind: type[Draw]) -> Ground | None:
        return next((g for g in grounds if holds_on(g, setting, domain, left, right, kind)), None)

    sides, degrees = sp.Tuple(left, right), setting.model.degrees
    grounds: list[Ground] = ["algebra"]
    if sides.free_symbols & setting.quantities:
        grounds += ["definitions", "stationary", "solution"]
    found = first(grounds, Draw)
    if found or degrees is None or not _is_poisson(degrees) or sides.has(*KINKED, P):
        return found
    return first(grounds[2:], PoissonDraw)
