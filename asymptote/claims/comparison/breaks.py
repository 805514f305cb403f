"""Where a formula may stop being analytic along the solution.

An identity that holds at samples holds as far as the next break, and need not hold beyond it. A
break is a kink, a step, a branch point, or the end of a total's convergence. Each lies at the zero
of some form, and is ruled out by a proof that the form keeps its sign.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.linear import ANY, NEGATIVE, NONZERO, POSITIVE, Signs, is_linear
from asymptote.algebra.polynomials import collect, factored
from asymptote.claims.comparison.tails import converges
from asymptote.claims.setting import Setting
from asymptote.errors import Refusal
from asymptote.functions import KINKED, branch_points, record_of
from asymptote.model.degrees import Degrees
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain
from asymptote.parameters.published import internal
from asymptote.series.steps import Prose, say
from asymptote.syntax.language import avg
from asymptote.syntax.text_printer import text

_Range = tuple[Symbol, Expr, Expr]  # a bound variable, and its ends
_LONGEST_SHOWN = 60


def _as_one_average(form: Expr) -> Expr:
    """1 − ⟨kρ⟩/⟨k⟩ has the sign of ⟨k(1 − ρ)⟩, which its summand may show."""
    top, bottom = sp.fraction(sp.together(form))
    names = {mean: sp.Dummy() for mean in top.atoms(avg)}
    line = top.xreplace(names)
    is_line = all(not line.diff(x).has(*names.values()) for x in names.values())
    degrees = set().union(*(mean.args[0].free_symbols - mean.free_symbols for mean in names))
    if not names or not is_line or line.has(*degrees):
        return form
    summand = line.xreplace({x: mean.args[0] for mean, x in names.items()})
    return avg(factored(summand), *next(iter(names)).args[1:]) / bottom


def _keeps_sign(domain: Domain, form: Expr, may_touch: bool) -> bool:
    """A root of x² has a kink where x² only touches zero."""

    def is_proved(f: Expr) -> bool:
        signs = domain.signs(internal(f))
        return not signs >= NONZERO and (may_touch or 0 not in signs or is_linear(f))

    return form.is_number or is_proved(form) or form.has(avg) and is_proved(_as_one_average(form))


def is_an_edge(node: Expr) -> bool:
    """A logarithm is infinite at its break, so an identity holds wherever it has a value."""
    record = record_of(node)
    if record is None or record.domain.closed:
        return False
    return bool(record.poles or record.domain.low.is_finite)


def _forms(node: Expr) -> list[Expr]:
    """Those of the node itself, and not of its arguments."""
    if node.is_Pow:
        return [] if node.exp.is_Integer else [node.base]
    if (record := record_of(node)) is None:
        return []
    if record.kinks:
        return record.kinks(*node.args)
    inner = {form for argument in node.args for form in branch_points(argument)}
    return [form for form in branch_points(node) if form not in inner]


class Breaks:
    """For every state of a model, and a control at which `ordered` is positive.

    With `any_degrees`, nothing is taken from the model's own range of them.
    """

    def __init__(
        self, setting: Setting, domain: Domain, ordered: Expr = S.One, any_degrees: bool = False
    ) -> None:
        self.setting, self.model, self.start = setting, setting.model, domain
        self.ordered = ordered
        degrees = None if any_degrees else self.model.degrees
        unknown = [Degrees(S.One, S.Zero, variable=k) for k in self.model.degree_symbols]
        self.degrees = degrees.substituted(domain.solved).each if degrees else unknown
        self.has_degrees = degrees is not None
        self.known: dict[Expr, list[Expr]] = {}

    def _room(self, domain: Domain, x: Symbol, level: Expr) -> Signs:
        """Of x − F(x), where x is at a level."""
        side = substitute(self.model.stationary(self.model.self_consistency[x]), domain.solved)
        room = level - substitute(side, {x: level})
        if room.has(S.NaN, S.ComplexInfinity, S.Infinity, -S.Infinity):
            return ANY
        return domain.signs(internal(room)) & domain.signs(internal(_as_one_average(room)))

    @cached_property
    def domain(self) -> Domain:
        """A branch that starts at zero stays below 1 if the equation has no solution there."""
        model, domain = self.model, replace(self.start, doubts={})
        unknowns = model.self_consistency
        for x in (model.control, *unknowns):
            domain = domain.between(x, S.Zero, S.Infinity)
        if not self.ordered.is_number:
            domain = replace(domain, facts=(*domain.facts, (internal(self.ordered), POSITIVE)))
        for own in self.degrees:
            domain = domain.between(own.variable, own.low, own.high if not own.rows else sp.oo)
        for x in sorted(self.setting.free_variables - {model.control, *unknowns}, key=str):
            domain = domain.between(x, S.Zero, S.One)
        for x in unknowns:
            if self._room(domain, x, S.One) == POSITIVE:
                domain = domain.between(x, S.Zero, S.One)
        return domain

    @cached_property
    def _own_totals(self) -> set[Expr]:
        """They converge wherever the model has a solution."""
        formulas = [*self.model.self_consistency.values(), *self.model.observables.values()]
        own = [substitute(self.model.in_order_parameters(f), self.start.solved) for f in formulas]
        return sp.Tuple(*own).atoms(avg, sp.Integral, sp.Sum)

    def _within(self, ranges: list[_Range]) -> Domain:
        domain = self.domain
        for x, low, high in ranges:
            if x not in self.model.degree_symbols:
                domain = domain.between(x, low, high)
        return domain

    def _is_never_reached(self, kink: Expr) -> bool:
        """Whether it lies at a value of the order parameter that never solves the equation."""
        x, *others = self.model.self_consistency
        if others or (line := collect(kink, x)) is None or max(line) != 1:
            return False
        if kink.has(*self.model.degree_symbols) or line[1].free_symbols:
            return False
        return self._room(self.domain, x, -line.get(0, S.Zero) / line[1]) in (POSITIVE, NEGATIVE)

    def _is_avoided(self, form: Expr, ranges: list[_Range], is_kink: bool) -> bool:
        if _keeps_sign(self._within(ranges), form, is_kink):
            return True
        return is_kink and not ranges and self._is_never_reached(form)

    def _in_total(self, node: Expr, outer: list[_Range]) -> Iterator[Expr]:
        body = node.args[0]
        if isinstance(node, avg):
            held = [d for d in self.degrees if d.variable in body.free_symbols]
            ranges = [(d.variable, d.low, d.high) for d in held]
            weight = sp.Mul(*(d.weight for d in held))
        else:
            ranges, weight = list(node.limits), S.One
        yield from self._walk(body, outer + ranges)
        if node in self._own_totals or isinstance(node, avg) and not self.has_degrees:
            return
        domain = self._within(outer)
        if not all(converges(domain, body, weight, *own) for own in ranges):
            yield node

    def _walk(self, node: Expr, ranges: list[_Range]) -> Iterator[Expr]:
        if isinstance(node, avg | sp.Integral | sp.Sum):
            yield from self._in_total(node, ranges)
            return
        for argument in node.args:
            yield from self._walk(argument, ranges)
        if node.is_Pow and node.exp.has(*self.model.degree_symbols, *(x for x, *_ in ranges)):
            return  # a whole power, or one with no value beyond the zero of its base
        is_kink = isinstance(node, KINKED) or is_an_edge(node)
        is_step = isinstance(node, sp.floor) and node.free_symbols
        if is_step or not all(self._is_avoided(form, ranges, is_kink) for form in _forms(node)):
            yield node

    def of(self, expr: Expr) -> list[Expr]:
        """The parts of a formula whose breaks are not ruled out, from the inside out."""
        if expr not in self.known:
            parts = self._walk(substitute(expr, self.start.solved), [])
            self.known[expr] = list(dict.fromkeys(parts))
        return self.known[expr]


def caveat(parts: list[Expr]) -> Prose:
    """What must be said of an identity that holds at samples. Refuses one that may fail beyond."""
    for part in (part for part in parts if not is_an_edge(part)):
        name = text(part) if len(text(part)) < _LONGEST_SHOWN else "a part of it"
        is_total = isinstance(part, avg | sp.Integral | sp.Sum)
        harm = "diverge" if is_total else "have a kink or change its branch"
        raise Refusal(f"it holds wherever it was tried, but {name} may {harm} elsewhere")
    return say("It is taken only where both sides are real.") if parts else ()
