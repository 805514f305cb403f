"""The limits written beside a claim, other than the approach to the threshold.

A limit such as γ ≫ 1 or γ − ω → 2 says that some gap vanishes. Each way to close it by moving one
variable is a `Path`, and a regime counts only if a path stays in it to the end.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import unwrapped
from asymptote.algebra.polynomials import collect, factors, normal
from asymptote.claims.comparison.exact import value_of
from asymptote.claims.comparison.orders import Limit
from asymptote.claims.regime_facts import RegimeFacts
from asymptote.claims.results import Finding
from asymptote.claims.setting import Setting
from asymptote.errors import Refusal
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Split
from asymptote.parameters.published import internal
from asymptote.series.steps import say
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.latex.statements import StatedLimit
from asymptote.syntax.text_printer import text

_SMALL = Symbol("_x")


@dataclass(frozen=True)
class Path:
    """`variable` tends to `target`, from above if `side` is 1."""

    variable: Symbol
    target: Expr
    side: int = 1
    at_fixed_solution: bool = False  # as in k Θ ≫ 1

    def limit(self, facts: RegimeFacts) -> Limit:
        variable = self.variable
        is_parameter = variable in facts.domain.parameters or (
            variable == facts.model.control and facts.has_control_in_degrees
        )
        if self.target == 0 and self.side > 0 and not is_parameter:
            return Limit(facts, variable)
        if self.target is S.Infinity:
            value, small = 1 / _SMALL, 1 / variable
        else:
            value, small = self.target + self.side * _SMALL, self.side * (variable - self.target)

        def prepared(expr: Expr) -> Expr:
            expr = unwrapped(value_of(facts, expr)) if is_parameter else expr
            if expr.has(S.ComplexInfinity) or expr.is_infinite:
                raise Refusal("a side is infinite on the way to this limit")
            return substitute(facts.setting.stationary(expr), {variable: value})

        return Limit(facts, _SMALL, prepared, small)

    def stays_in(self, facts: RegimeFacts) -> bool:
        limit, domain = self.limit(facts), facts.domain
        if self.variable in domain.solved:
            return False
        return all(
            limit.sign(form) in signs
            for form, signs in domain.facts
            if self.variable in form.free_symbols
        )


def to_infinity(variable: Symbol) -> Path:
    return Path(variable, S.Infinity)


def is_for_hubs(gap: Expr) -> bool:
    return (
        DEGREE in gap.free_symbols
        and normal(substitute(gap, {DEGREE: 1 / _SMALL})).subs(_SMALL, 0) == 0
    )


def _candidates(facts: RegimeFacts, gap: Expr, variable: Symbol) -> Iterator[Path]:
    yield to_infinity(variable)
    if variable in facts.domain.integers:
        return
    for base in factors(gap)[1]:
        parts = collect(base, variable)
        if parts and max(parts) == 1:
            root = normal(-parts.get(0, S.Zero) / parts[1])
            yield Path(variable, root)
            if root != 0 or variable in facts.domain.parameters:
                yield Path(variable, root, -1)


def paths_of(facts: RegimeFacts, approach: StatedLimit) -> list[Path]:
    """The paths that stay in the regime. Parameters move only if no variable can."""
    setting, domain = facts.setting, facts.domain
    gap = setting.gap(approach)
    if is_for_hubs(gap):
        return [Path(DEGREE, S.Infinity, at_fixed_solution=gap.has(*setting.on_solution))]
    gap = unwrapped(value_of(facts, gap))
    variables = gap.free_symbols - set(domain.parameters) or gap.free_symbols
    if not variables and domain.solved and not gap.has(avg):
        return []
    wanted = {approach.direction} if approach.side else {1, -1}
    if approach.target.is_infinite:
        wanted = {1}
    found, is_known = [], False
    for variable in sorted(variables, key=str):
        for path in _candidates(facts, gap, variable):
            limit = path.limit(facts)
            if not path.stays_in(facts):
                with suppress(Refusal):
                    is_known = is_known or limit.vanishes(gap)
            elif limit.vanishes(gap):
                is_known = True
                if domain.signs(internal(limit.law(gap).amplitude)) & wanted:
                    found.append(path)
    if not is_known:
        raise Refusal(
            f"no one variable is found to take {text(approach.quantity)} to {text(approach.target)}"
        )
    return found


def unstated_paths(facts: RegimeFacts, value: Expr) -> Iterator[Path]:
    """Where an approximation to `value` may be meant: for a large or a small parameter, or at an
    edge of the regime where the value vanishes or diverges."""
    for parameter in (p for p in facts.domain.parameters if p not in facts.domain.solved):
        bounds = facts.domain.bounds(parameter)
        ends = [(bounds.low, 1), (bounds.high, -1)]
        edges = [Path(parameter, sp.Rational(end), side) for end, side in ends if end is not None]
        for path in [to_infinity(parameter), *edges]:
            with suppress(Refusal, Split):
                is_natural = path.target in (0, S.Infinity)
                if path.stays_in(facts) and (
                    is_natural or path.limit(facts).law(value).exponent != 0
                ):
                    yield path


def is_two_sided(setting: Setting, approach: StatedLimit) -> bool:
    """Whether the parameters may reach a limit from regimes on both sides of it."""
    gap = setting.gap(approach)
    of_parameters = gap.free_symbols <= set(setting.model.parameters)
    return of_parameters and not approach.side and (gap.is_Add or gap.is_Symbol)


def on_either_side(findings: list[Finding]) -> list[Finding]:
    """A claim that holds for one way to take its limit is not refuted by another."""
    if all(finding.verdict != "confirmed" for finding in findings):
        return findings
    doubt = say(" The limit can also be taken in a way for which it holds; state which is meant.")
    return [
        Finding("undecided", f.says + doubt, conditions=f.conditions)
        if f.verdict == "refuted"
        else f
        for f in findings
    ]
