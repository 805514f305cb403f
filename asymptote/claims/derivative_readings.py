"""What a derivative may hold fixed, where its author does not say.

It is first taken as `calculus` does: along the solution by a parameter, and at a fixed control by
the order parameter. But ∂ρ_k/∂λ may also mean a fixed Θ, and dρ/dΘ may follow the solution.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import sympy as sp
from sympy import Expr

from asymptote.claims.results import Finding, unrefuted, worst
from asymptote.model.model import Model
from asymptote.series.steps import say
from asymptote.syntax.latex.operators import at, diff, partial_diff, unmarked
from asymptote.syntax.latex.statements import Side


def _at_fixed_order(model: Model, expr: Expr) -> Expr:
    def fixed(f: Expr, x: Expr) -> Expr:
        order, is_parameter = model.order_parameter, x in model.assumptions.free
        is_open = is_parameter and x != model.field and f not in model.self_consistency
        return at(diff(f, x), order, order) if is_open else diff(f, x)

    return expr.replace(partial_diff, fixed)


def _along_solution(model: Model, expr: Expr) -> Expr:
    order, control = model.order_parameter, model.control
    swaps = {diff(f, order): diff(f, control) / diff(order, control) for f in model.quantities}
    return unmarked(expr.xreplace(swaps))


def in_either_sense(
    model: Model,
    judge: Callable[[Side, str, Side], list[Finding]],
    first: Side,
    operator: str,
    second: Side,
) -> list[Finding]:
    """Another sense confirms an identity only: a leading law may hold in it by accident."""
    sides = sp.Tuple(first.expr, second.expr)
    if not sides.has(diff):
        return judge(first, operator, second)
    fixed = partial(_at_fixed_order, model)
    senses = [(fixed, "the partial derivative at a fixed {}")]
    if any(x.args[1] == model.control for x in sides.atoms(diff)):  # as in the chain rule
        senses.append((partial(_along_solution, model), "the derivative by {} along the solution"))
    has_both = any(diff(*x.args) in sides.atoms(diff) for x in sides.atoms(partial_diff))
    usual = fixed if has_both else unmarked
    found = judge(first.mapped(usual), operator, second.mapped(usual))
    for sense, words in senses:
        is_settled = all(f.verdict == "confirmed" for f in found)
        if is_settled or sense(sides) in (usual(sides), unmarked(sides)):
            continue
        other = judge(first.mapped(sense), operator, second.mapped(sense))
        verdict, meant = worst(f.verdict for f in other), say(words, model.order_parameter)
        if verdict == "confirmed" and operator == "=" and 0 not in sides:
            return [replace(f, says=say("It is read as ") + meant + say(".")) for f in other]
        if verdict != "refuted":
            found = [*unrefuted(found, say(" It may be meant as ") + meant + say("."))]
    return found
