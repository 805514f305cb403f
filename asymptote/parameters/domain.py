"""A domain of the parameters: what is known in it, and what must be asked.

A derivation runs inside one domain and asks it for signs. Where the answer is not the same
throughout, `Split` is raised, and `cases.explore` runs the derivation again below, on and above
the dividing surface.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp
from sympy import Expr, S, Symbol
from sympy.core.relational import Relational

from asymptote.algebra.linear import (
    NONNEGATIVE,
    NONZERO,
    RELATIONS,
    ZERO,
    Interval,
    Signs,
    feasible,
    flipped,
    is_linear,
    rows,
    slope,
)
from asymptote.algebra.placeholders import Positive, unwrapped
from asymptote.algebra.polynomials import collect, factored, factors, normal, summands, symbols_of
from asymptote.errors import InputError, Refusal
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.obstacles import obstacle
from asymptote.parameters.samples import Samples
from asymptote.parameters.signs import Doubts, Fact, Prover
from asymptote.parameters.zeros import ZeroTest
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.text_printer import text

_COSTLY = 7  # samples of a form that holds an implicit number


class Split(Exception):
    """The sign of `form` matters, and it is not the same throughout the domain.

    It `is_removable` if it matters only to the closed form of an integral that converges.
    """

    def __init__(self, form: Expr, is_removable: bool = False) -> None:
        self.form, self.is_removable = form, is_removable


class Undecided(Refusal):
    """The sign of `form` is not known, and no split of the parameters can settle it."""

    def __init__(self, message: str, form: Expr = S.Zero) -> None:
        super().__init__(message)
        self.form = form


@dataclass(frozen=True, eq=False)
class Domain:
    """`solved` eliminates one parameter for each equality; `facts` no longer mention those.

    `doubts` gathers what has been taken on the strength of samples, in this domain.
    """

    parameters: tuple[Symbol, ...] = ()
    integers: frozenset[Symbol] = frozenset()
    facts: tuple[Fact, ...] = ()
    solved: Mapping[Symbol, Expr] = field(default_factory=dict)
    history: tuple[Fact, ...] = ()  # every fact as it was added, equalities included
    doubts: Doubts = field(default_factory=dict)
    varied: Symbol | None = None  # a parameter that is swept, and so has generic values
    keeps_integrals: bool = False  # as they stand, where their closed forms would split it

    @staticmethod
    def assuming(
        parameters: Iterable[Symbol],
        conditions: Iterable[Relational],
        integers: Iterable[Symbol] = (),
    ) -> "Domain":
        return Domain(tuple(parameters), frozenset(integers)).with_conditions(conditions)

    def with_conditions(self, conditions: Iterable[Relational]) -> "Domain":
        domain = self
        for condition in sorted(conditions, key=lambda c: not is_linear(c.lhs - c.rhs)):
            narrower = domain.narrow(condition.lhs - condition.rhs, RELATIONS[condition.rel_op])
            if narrower is None:
                raise InputError(f"the assumption {text(condition)} contradicts the others")
            domain = narrower
        return domain

    @cached_property
    def prover(self) -> Prover:
        return Prover(self.facts, self.samples, self.doubts)

    @cached_property
    def _zero_test(self) -> ZeroTest:
        return ZeroTest(self.prover)

    def doubt(self, sentence: str, *formulas: Expr) -> None:
        self.prover.doubt(sentence, *formulas)

    @cached_property
    def samples(self) -> Samples:
        free = [p for p in self.parameters if p not in self.solved]
        return Samples(free, self.facts, self.integers)

    def narrow(self, form: Expr, signs: Signs) -> "Domain | None":
        """The part in which `form` has one of the signs; None if that is provably empty."""
        history = (*self.history, (form, signs))
        domain = self._with(substitute(form, self.solved), signs)
        return domain and replace(domain, history=history, doubts=dict(self.doubts))

    def _with(self, form: Expr, signs: Signs) -> "Domain | None":
        possible = self.signs(form)
        if possible <= signs or not possible & signs:
            return self if possible <= signs else None
        form, signs = self._simplest(form, signs)
        if signs & self.signs(form) == ZERO:
            return self._on(form)
        facts = (*self.facts, (form, signs))
        if not feasible(row for fact in facts for row in rows(*fact)):
            return None
        return replace(self, facts=facts)

    def _simplest(self, form: Expr, signs: Signs) -> Fact:
        """The same fact without its factors of known sign, and rounded if it bounds an integer."""
        if not is_linear(form):
            constant, parts = factors(form)
            open_parts = []
            for base, exponent in parts.items():
                known = self.signs(base**exponent)
                if len(known) == 1:
                    constant *= min(known)
                else:
                    open_parts.append(base**exponent if exponent != -1 else base)
            form = sp.Add(*summands(sp.Mul(*open_parts)))
            signs = signs if constant > 0 else flipped(signs)
        if is_linear(form) and len(form.free_symbols) == 1 and form.free_symbols <= self.integers:
            (n,) = form.free_symbols
            edge = n - form / slope(form, n)
            above = signs if slope(form, n) > 0 else flipped(signs)
            if above - ZERO == {1}:
                return n - (sp.ceiling(edge) if 0 in signs else sp.floor(edge) + 1), NONNEGATIVE
            if above - ZERO == {-1}:
                return (sp.floor(edge) if 0 in signs else sp.ceiling(edge) - 1) - n, NONNEGATIVE
        return form, signs

    def isolated(self, form: Expr) -> tuple[Symbol, Expr, int] | None:
        """A parameter in which `form` is linear, the root in it, and the sign of the slope.

        On a curved surface it is one whose root keeps within its own bounds, if there is one.
        """
        weights = {p: abs(c) for p, c in form.as_coefficients_dict().items()}
        found = []
        for p in sorted(self.parameters, key=lambda p: (p in self.integers, weights.get(p, 0))):
            parts = collect(form, p) if p in symbols_of(form) else None
            if parts and max(parts) == 1 and self.signs(parts[1]) in ({1}, {-1}):
                value = -parts.get(0, S.Zero) / parts[1]
                value = value if is_linear(value) else factored(value)
                found.append((p, value, min(self.signs(parts[1]))))
                if is_linear(value) or self._is_within_bounds(p, value):
                    return found[-1]
        return found[0] if found else None

    def _is_within_bounds(self, p: Symbol, value: Expr) -> bool:
        own = [(form, signs) for form, signs in self.facts if symbols_of(form) == {p}]
        return p not in self.integers and all(
            self.signs(substitute(form, {p: value})) <= signs for form, signs in own
        )

    def _on(self, form: Expr) -> "Domain | None":
        found = self.isolated(form)
        if found is None or not symbols_of(form) <= set(self.parameters):
            raise Refusal(
                f"the surface {text(unwrapped(form))} = 0 cannot be solved for a parameter; "
                "give the parameters values on it"
            )
        symbol, value, _ = found
        if symbol in self.integers and value.is_number and not value.is_Integer:
            return None
        solved = {p: substitute(v, {symbol: value}) for p, v in self.solved.items()}
        kept = tuple(fact for fact in self.facts if symbol not in symbols_of(fact[0]))
        domain: Domain | None = replace(self, facts=kept, solved=solved | {symbol: value})
        for other, signs in self.facts:
            if domain is not None and symbol in symbols_of(other):
                domain = domain._with(
                    substitute(other, {symbol: value} | dict(domain.solved)), signs
                )
        return domain

    def signs(self, expr: Expr) -> Signs:
        """The signs that could not be ruled out."""
        return self.prover.signs(expr)

    def bounds(self, expr: Expr) -> Interval:
        return self.prover.bounds(expr)

    def is_zero(self, expr: Expr) -> bool:
        """Whether `expr` vanishes throughout."""
        if expr.is_Mul or expr.is_Pow or isinstance(expr, Positive):
            inner = expr.args if expr.is_Mul else expr.args[:1] if expr.is_Pow else ()
            return any(self.is_zero(factor) for factor in inner)
        if is_linear(expr):
            return bool(expr == 0)
        return self._zero_test(expr)

    def sign(self, expr: Expr) -> int:
        """The sign of `expr`, which is made the same throughout the domain."""
        if len(possible := self.signs(expr)) == 1:
            return min(possible)
        if self.is_zero(expr):
            return 0
        constant, parts = factors(expr)
        found = [self.signs(base**exponent) for base, exponent in parts.items()]
        if all(len(signs) == 1 for signs in found):
            raise self._split(expr)
        for i, (base, exponent) in enumerate(parts.items()):
            if len(found[i]) > 1:
                found[i] = frozenset(
                    {self._sampled(base) ** (exponent % 2 if exponent.is_Integer else 0)}
                )
        return int(sp.sign(constant) * math.prod(map(min, found)))

    def _sampled(self, base: Expr) -> int:
        """At an implicit number, a sign that no sample changes is taken, with a doubt."""
        if not base.has(Implicit) or len(seen := self.samples.seen_signs(base, _COSTLY)) != 1:
            raise self._split(base)
        self.prover.known[base] = seen
        self.doubt("{} is positive." if min(seen) > 0 else "{} is negative.", base)
        return min(seen)

    def _split(self, base: Expr) -> Exception:
        form = obstacle(self.prover, base)
        if not symbols_of(form) <= set(self.parameters) or form.is_number:
            return Undecided(f"the sign of {text(unwrapped(base))} cannot be decided", base)
        return Split(form)

    def require_nonzero(self, expr: Expr) -> None:
        """Split off the surfaces on which a factor of `expr` is seen to vanish."""
        if symbols_of(expr).isdisjoint(self.parameters):
            return
        for base, exponent in factors(expr)[1].items():
            own = symbols_of(base)
            if own and own <= set(self.parameters) - {self.varied} and 0 in self.signs(base):
                plain = not base.atoms(sp.Function, sp.Integral, sp.Sum)
                if is_linear(base) or (plain and exponent.is_negative) or self._crosses(base):
                    raise self._split(base)
                self.doubt("{} does not vanish.", base)

    def _crosses(self, form: Expr) -> bool:
        return self.samples.seen_signs(form, _COSTLY if form.has(Implicit) else 24) >= NONZERO

    def least(self, values: Iterable[Expr]) -> Expr:
        """The smallest of some exponents."""
        best, *others = self.minimal(values)
        for other in others:
            best = other if self.sign(normal(other - best)) < 0 else best
        return best

    def minimal(self, values: Iterable[Expr]) -> tuple[Expr, ...]:
        """Those exponents that no other is known to be at or below."""
        kept: list[Expr] = []
        for value in dict.fromkeys(values):
            if not any(self.at_most(low, value) for low in kept):
                kept = [low for low in kept if not self.at_most(value, low)] + [value]
        return tuple(kept)

    def at_most(self, low: Expr, high: Expr) -> bool:
        return -1 not in self.prover.difference(high, low)

    def below(self, low: Expr, high: Expr) -> bool:
        return self.prover.difference(high, low) == {1}

    def granting(self, form: Expr, sign: int) -> "Domain":
        """The domain with a sign that holds throughout it, though the prover cannot tell."""
        return replace(self, facts=(*self.facts, self._simplest(form, frozenset({sign}))))

    def between(self, variable: Symbol, low: Expr, high: Expr) -> "Domain":
        """The domain with the range of a variable of integration added."""
        signs = NONNEGATIVE - ZERO
        ends = [(variable - low, signs)] if not low.is_infinite else []
        ends += [(high - variable, signs)] if not high.is_infinite else []
        return replace(self, facts=(*self.facts, *ends))
