"""The laws at a fold, from Taylor's formula about it.

With G = F − Θ, both G and G_Θ vanish there. So in s = √δ the stable branch is

    Θ − Θ_f = a₁ s + a₂ s² + …,   with a₁² = ∓2 G_λ/G_ΘΘ,

and each later coefficient follows from one linear equation. The laws are written in names for
the derivatives, which are then given. A second unknown y with the equation H = 0 follows Θ, so each
derivative of G gains the term −G_y H_Θ/H_y.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from math import factorial

import sympy as sp
from flint import arb
from sympy import Add, Expr, S, Symbol

from asymptote.algebra.placeholders import replaced
from asymptote.algebra.polynomials import collect, factored, size
from asymptote.critical.folds import Turn
from asymptote.critical.perturbation import NOT_SMOOTH
from asymptote.critical.results import Correction, Law
from asymptote.errors import Refusal
from asymptote.functions.derivatives import derivative
from asymptote.numeric.balls import NumericalFailure
from asymptote.numeric.evaluator import Evaluator
from asymptote.parameters.powers import power
from asymptote.parameters.published import published
from asymptote.parameters.samples import with_sample_degrees
from asymptote.parameters.tidy import Tidier
from asymptote.syntax.implicit import Named
from asymptote.syntax.names import fresh

_Indices = tuple[Symbol, ...]
_LONGEST_TIDIED = 400  # nodes
_S = Symbol("_s")


class FoldLaws:
    """`meanings` has the value of each name, in terms of the fold's place."""

    def __init__(self, turn: Turn) -> None:
        self.turn, self.problem = turn, turn.problem
        self.tidy = Tidier(turn.domain)
        self.meanings: dict[Symbol, Expr] = {}
        self.formulas, self.equations = turn.problem.followers or ({}, {})
        taken, self.partials = self.problem.model.taken, dict[Expr, tuple[str, Expr, _Indices]]()
        self.roots = {y: Symbol(fresh([f"{y}_f"], taken)) for y in self.equations}
        self.there = {self.problem.order: turn.state, self.problem.control: turn.control}
        self.count = turn.problem.terms
        self.steps = self._branch()

    @property
    def followers(self) -> dict[Symbol, Expr]:
        """The name of an unknown that is a root, and its value at the fold's place."""
        values = {name: self.problem.reduced(y) for y, name in self.roots.items()}
        return {name: published(replaced(x, self.there)) for name, x in values.items()}

    @property
    def numbers(self) -> dict[Symbol, Expr]:
        """The fold's place. The control is last."""
        own = self.turn.numbers
        if not self.roots:
            return own
        own = {name: Named(name.name, x) for name, x in own.items()}
        return {n: Named(n.name, x.xreplace(own)) for n, x in self.followers.items()} | own

    @property
    def named_equations(self) -> dict[Symbol, Expr]:
        gap = replaced(self.problem.side - self.problem.order, self.formulas)
        both = zip("GH", (gap, *self.equations.values()), strict=False)
        return {Symbol(name): published(f) for name, f in both}

    def _partial(self, name: str, formula: Expr, indices: _Indices) -> Expr:
        """A stand-in for a derivative, which is taken only if a law holds it."""
        order = [*self.there, *self.roots]
        indices = tuple(sorted(indices, key=order.index))
        index = "".join(f"_{x}" for x in indices) or "_f"
        symbol = Symbol(fresh([name + index], self.problem.model.taken))
        self.partials[symbol] = name, formula, indices
        return symbol

    def _followed(self, expr: Expr, x: Symbol) -> Expr:
        """The derivative of a formula in stand-ins, while the second unknown follows."""

        def by(z: Symbol) -> Expr:
            own = ((s, *self.partials[s]) for s in expr.free_symbols)
            return Add(*[derivative(expr, s) * self._partial(n, f, (*i, z)) for s, n, f, i in own])

        slopes = {
            y: -self._partial("H", f, (x,)) / self._partial("H", f, (y,))
            for y, f in self.equations.items()
        }
        return by(x) + Add(*[by(y) * slope for y, slope in slopes.items()])

    def _value(self, symbol: Symbol) -> Expr:
        """Of a stand-in: in closed form if the fold is, or if it is short; else it stays a name."""
        turn, (_, formula, indices) = self.turn, self.partials[symbol]
        if symbol in self.meanings:
            return symbol
        for variable in indices:
            formula = derivative(formula, variable)
        if formula.has(*NOT_SMOOTH):
            raise Refusal("a kink moves with the solution, and its derivatives are not taken")
        value = replaced(formula, self.there | self.roots)
        if not turn.numbers:
            return S.Zero if turn.domain.is_zero(value) else factored(value)
        value = self.tidy(value) if size(value) < _LONGEST_TIDIED else published(value)
        if len(value.atoms()) < 4 and not value.atoms(sp.Function, sp.Integral, sp.Sum):
            return value
        self.meanings[symbol] = value
        return symbol

    def _derivative(self, name: str, formula: Expr, i: int, j: int) -> Expr:
        """Taken i times in Θ and j times in the control."""
        total = self._partial(name, replaced(formula, self.formulas), ())
        for variable in [self.problem.order] * i + [self.problem.control] * j:
            total = self._followed(total, variable)
        return total.xreplace({s: self._value(s) for s in sorted(total.free_symbols, key=str)})

    def _series(
        self, name: str, formula: Expr, steps: list[Expr], first: int, last: int
    ) -> list[Expr]:
        """The coefficients of s^first to s^last, on a branch. Those before the first vanish."""
        shift = Add(*[a * _S**n for n, a in enumerate(steps, 1)])
        total = Add(
            *[
                self._derivative(name, formula, i, j)
                * (shift**i * (self.turn.side * _S**2) ** j / (factorial(i) * factorial(j)))
                for j in range(last // 2 + 1)
                for i in range(max(first - 2 * j, 0), last - 2 * j + 1)
            ]
        )
        parts = collect(total, _S) or {}
        return [parts.get(n, S.Zero) for n in range(first, last + 1)]

    def _branch(self) -> list[Expr]:
        problem, turn = self.problem, self.turn
        gap = problem.side - problem.order
        bend, rise = self._derivative("G", gap, 2, 0), self._derivative("G", gap, 0, 1)
        square = -2 * turn.side * rise / bend
        jump = sp.sqrt(square) if turn.numbers else power(factored(square), S.Half, turn.domain)
        steps = [turn.direction * jump]
        for n in range(3, self.count + 2):
            steps.append(-self._series("G", gap, steps, 2, n)[-1] / (bend * steps[0]))
        return steps

    @cached_property
    def _evaluator(self) -> Evaluator:
        """The laws share most of their integrals."""
        return Evaluator(self.turn.seen)

    def _is_regular(self, coefficient: Expr) -> bool:
        """One that vanishes, or is infinite, at the fold alone changes greatly beside it."""
        value = with_sample_degrees(coefficient.xreplace(self.meanings).xreplace(self.followers))
        place = {s.name: float(self.turn.seen[s]) for s in self.turn.numbers}
        states = [{name: arb(x * scale) for name, x in place.items()} for scale in (1, 1 + 1e-5)]
        try:
            here, there = (self._evaluator.ball(value, 32, state, trust=True) for state in states)
        except NumericalFailure:
            return False
        return bool(abs(there - here) < abs(here) / 10)

    def _laws(self, coefficients: list[Expr]) -> Iterator[Law]:
        """That of the whole series, and then that of what follows its first term."""
        written = published if self.turn.numbers else self.tidy
        terms = [(S(n) / 2, c) for n, c in enumerate(coefficients) if c != 0]
        for start, (exponent, amplitude) in enumerate(terms[:2]):
            if self.turn.numbers and not self._is_regular(amplitude):
                raise Refusal("its leading term vanishes at the fold, or is infinite there")
            later = terms[start + 1 : start + self.count]
            corrections = tuple(
                Correction(rank, written(c / amplitude), e - exponent)
                for rank, (e, c) in enumerate(later, 1)
            )
            yield Law(written(amplitude), exponent, corrections=corrections)

    def of(self, name: str, formula: Expr) -> Law:
        """In the names."""
        last = self.count if formula.has(*self.problem.unknowns) else 2 * self.count
        coefficients = self._series(name, formula, self.steps, 0, last)
        if not any(c != 0 for c in coefficients[1:]) and formula.has(*self.problem.unknowns):
            raise Refusal("its derivative in the order parameter vanishes at the fold")
        if any(c.has(S.ComplexInfinity, S.NaN) for c in coefficients):
            raise Refusal("it is infinite at the fold")
        law, departure, *_ = *self._laws(coefficients), None, None
        if law is None:
            return Law(S.Zero, S.Zero)
        return replace(law, departure=departure) if law.exponent == 0 else law
