"""The author's derivatives, values at a point and P(k), worked out from the model.

A derivative by the order parameter is taken through the stationary state. That of a quantity by a
parameter c follows the solution: dΘ/dc = F_c/(1 − F_Θ). With |_Θ it is at a fixed Θ.
Derivatives in time are left to `rates`.
"""

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.errors import Refusal
from asymptote.functions.derivatives import derivative
from asymptote.model.degrees import Degrees, with_degrees
from asymptote.model.model import Model
from asymptote.parameters.assumptions import substitute
from asymptote.syntax.latex.operators import TIME, P, at, diff
from asymptote.syntax.text_printer import text


def shapes_degrees(model: Model, x: Expr) -> bool:
    return model.degrees is not None and any(own.has(x) for own in model.degrees.formulas)


def showing(model: Model, f: Expr, x: Expr) -> Expr:
    """`f` with its averages and its P(k) written out, if they depend on x."""
    if x in model.degree_symbols or not shapes_degrees(model, x):
        return f
    return with_degrees(with_density(model.degrees, f), model.degrees)


def _partial(model: Model, f: Expr, x: Symbol) -> Expr:
    slope = derivative(showing(model, f, x), x)
    if slope.has(sp.Derivative, sp.Subs, sp.Heaviside):
        raise Refusal(f"the derivative by {x} has no closed form")
    return slope


def _derivative(model: Model, f: Expr, x: Expr) -> Expr:
    if x == TIME:
        return diff(f, x)
    quantities, order = model.quantities, model.order_parameter
    if x == model.field and f in {*model.self_consistency, *model.observables}:
        return Symbol(f"chi_{f}")
    if x in model.self_consistency:
        f = model.in_order_parameters(f)
    elif f in quantities and x in model.assumptions.free and len(model.self_consistency) == 1:
        f, side = model.in_order_parameters(f), model.stationary(model.self_consistency[order])
        rise = _partial(model, side, x) / (1 - _partial(model, side, order))
        return _partial(model, f, x) + _partial(model, f, order) * rise
    elif f.free_symbols & quantities and x not in model.rates:
        raise Refusal(f"it is not said what stays fixed in the derivative by {text(x)}")
    if not x.is_Symbol or x not in showing(model, f, x).free_symbols or x in model.observables:
        raise Refusal(f"it is not known how {text(f)} depends on {text(x)}")
    return _partial(model, f, x)


def _at(model: Model, f: Expr, x: Expr, value: Expr) -> Expr:
    if x == model.field and value == 0:
        return substitute(f, {x: value})
    if x in model.self_consistency and not f.has(diff):
        f = model.in_order_parameters(f)
    elif not x.is_Symbol or f.has(diff) or f.free_symbols & model.quantities - {x}:
        raise Refusal(f"{text(f)} is not known at one value of {text(x)}")
    if (found := substitute(showing(model, f, x), {x: value})).has(S.NaN, S.ComplexInfinity):
        raise Refusal(f"{text(f)} has no value at {text(x)} = {text(value)}, at most a limit")
    return found


def worked_out(model: Model, expr: Expr) -> Expr:
    if not expr.has(diff, at):
        return expr
    if isinstance(expr, at) and isinstance(expr.args[0], diff) and expr.args[1] == expr.args[2]:
        f, x = expr.args[0].args
        if expr.args[1] in model.self_consistency and x in model.assumptions.free:
            return _partial(model, model.in_order_parameters(worked_out(model, f)), x)
    arguments = [worked_out(model, argument) for argument in expr.args]
    if isinstance(expr, diff):
        return _derivative(model, *arguments)
    return _at(model, *arguments) if isinstance(expr, at) else expr.func(*arguments)


def _distribution_of(degrees: Degrees, degree: Expr) -> Degrees:
    """Of several, the one whose name the argument of P bears."""
    names = {s.name.replace("_prime", "") for s in degree.free_symbols}
    found = [own for own in degrees.each if not degrees.others or own.variable.name in names]
    if len(found) != 1:
        raise Refusal(f"there are several degrees, and P({text(degree)}) does not say which")
    return found[0]


def with_density(degrees: Degrees | None, expr: Expr) -> Expr:
    """P(k) as the model's weight, normalised."""

    def density(degree: Expr) -> Expr:
        own = degrees and _distribution_of(degrees, degree)
        if own is None or own.rows:
            raise Refusal("the model has no formula for P(k)")
        if degree.is_number and not (degree - own.low).is_nonnegative:
            raise Refusal(f"the degree {degree} may lie below the model's least")
        return substitute(own.weight, {own.variable: degree}) / own.total(S.One)

    return expr.replace(P, density)
