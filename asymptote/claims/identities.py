"""Equations that hold whatever the degrees are, as most steps of a derivation do.

Both sides are analytic in the degrees, their shares, the state and the parameters. So they are
compared to 30 digits on a few small networks with generic values of all these, and no expansion or
quadrature is needed. A function with a kink is replaced by a smooth one, the same on both sides.
The model's equations are imposed one after another:

    algebra       none
    definitions   the order parameter and the observables are the averages that define them
    stationary    each class is in its stationary state, for any order parameter
    solution      the order parameter solves its equation too
"""

import random
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Literal

import sympy as sp
from flint import arb, arb_mat, ctx
from sympy import Expr, S, Symbol

from asymptote.claims.setting import Setting
from asymptote.errors import Refusal
from asymptote.functions import KINKED
from asymptote.numeric.balls import log2
from asymptote.numeric.evaluator import Evaluator
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.latex.operators import P, of_degree

Ground = Literal["algebra", "definitions", "stationary", "solution"]
_BITS = 160
_CLASSES, _LIGHT_TAIL = 4, 100
_DRAWS, _ENOUGH = 6, 3
_SHARE = Symbol("_share")


def _smooth(node: Expr) -> Expr:
    own = sp.Rational(sum(map(ord, type(node).__name__)), 1013)
    return own + sp.Add(*node.args) / 3 + sp.Mul(*node.args) ** 2 / 71


class Draw:
    """One small network, with a value for every name."""

    def __init__(self, setting: Setting, domain: Domain, point: Mapping[Symbol, Expr], seed: int):
        self.setting, self.model, self.domain = setting, setting.model, domain
        self.dice, self.values = random.Random(seed), dict(point)
        self.classes = [
            {k: S(2 + 3 * i + self.dice.randrange(3)) for k in self.model.degree_symbols}
            | {x: Symbol(f"_{x}_{i}") for x in self.model.rates}
            for i in range(_CLASSES)
        ]
        self.shares = [_SHARE, *(self.generic() for _ in range(_CLASSES - 1))]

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
        expr = substitute(expr, self.domain.solved)
        expr = expr.replace(lambda e: isinstance(e, (*KINKED, P, of_degree)), _smooth)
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
        for start in (0.3, 1.5):
            place = {name: arb(start if name == free.name else 0.3) for name in names}
            for _ in range(14):
                left = arb_mat([[self.value(gap, place)] for gap in gaps])
                if all(log2(x) < 24 - _BITS for x in left.entries()):
                    return place
                step = arb(2) ** (-_BITS // 2)
                beside = [place | {name: (place[name] + step).mid()} for name in names]
                rows = [[self.value(gap, near) for near in beside] for gap in gaps]
                slopes = (arb_mat(rows) - left * arb_mat([[1] * len(names)])) / step
                moves = slopes.mid().solve(left.mid(), nonstop=True).entries()
                if not all(move.is_finite() for move in moves):
                    break
                place = {
                    name: (place[name] - move).max(place[name] / 4).mid()
                    for name, move in zip(names, moves, strict=True)
                }
        raise Refusal("no solution was found on a small network")

    def on(self, ground: Ground, expr: Expr) -> arb:
        model = self.model
        if ground == "definitions":
            expr = substitute(substitute(expr, model.observables), model.self_consistency)
        elif ground != "algebra":
            expr = self.setting.stationary(expr)
        return self.value(self.tabled(expr), self.solution if ground == "solution" else None)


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
        setting.memory[key] = [kind(setting, domain, x, seed) for seed, x in enumerate(points)]
    return iter(setting.memory[key])


def agree(a: arb, b: arb) -> bool:
    scale = 0 if a.contains(0) or b.contains(0) else max(log2(a), log2(b))
    return bool(log2(a - b) < scale - 100)


def holds_on(
    ground: Ground,
    setting: Setting,
    domain: Domain,
    left: Expr,
    right: Expr,
    kind: type[Draw] = Draw,
) -> bool:
    agreed = 0
    for draw in draws(setting, domain, kind):
        try:
            with ctx.workprec(2 * _BITS):
                if not agree(draw.on(ground, left), draw.on(ground, right)):
                    return False
        except Refusal:
            continue
        agreed += 1
    return agreed >= _ENOUGH


def ground_of(setting: Setting, domain: Domain, left: Expr, right: Expr) -> Ground | None:
    """The first on which the sides are equal, if any."""
    grounds: list[Ground] = ["algebra"]
    if sp.Tuple(left, right).free_symbols & setting.quantities:
        grounds += ["definitions", "stationary", "solution"]
    found = next((g for g in grounds if holds_on(g, setting, domain, left, right)), None)
    degrees = setting.model.degrees
    is_light = degrees and degrees.integer and degrees.high.is_infinite and not degrees.others
    if found is None and is_light and degrees and sp.denom(degrees.weight) == sp.factorial(DEGREE):
        own = grounds[2:] if not sp.Tuple(left, right).has(*KINKED, P) else []
        return next(
            (g for g in own if holds_on(g, setting, domain, left, right, PoissonDraw)), None
        )
    return found
