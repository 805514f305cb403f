"""Equations with a derivative in time, held against `[rates]` in any state of the classes.

The derivative of a formula follows by the chain rule, also through the averages that define the
order parameter. An approximate equation must be right up to the highest power of the state that it
writes. One that is closed in the averages rests on a further assumption, and is not refuted.
"""

from collections.abc import Sequence

import sympy as sp
from flint import arb, ctx
from sympy import Expr, S
from sympy.core.relational import Relational

from asymptote.algebra.polynomials import normal
from asymptote.claims.comparison.numbers import agree
from asymptote.claims.comparison.probe import shown
from asymptote.claims.comparison.terms import explicit
from asymptote.claims.kinds.identities import Draw, draws, holds_on
from asymptote.claims.kinds.rate_conditions import RateConditions
from asymptote.claims.relations import Relation
from asymptote.claims.results import Finding, Formula, Witness
from asymptote.claims.setting import Setting
from asymptote.errors import Refusal
from asymptote.model.model import Model
from asymptote.numeric.balls import log2
from asymptote.parameters.domain import Domain
from asymptote.series.steps import say
from asymptote.syntax.language import avg
from asymptote.syntax.latex.operators import TIME, diff
from asymptote.syntax.text_printer import text

_STEP = 12  # bits by which the state is scaled


def _in_states(model: Model, expr: Expr) -> Expr:
    expr = model.in_states(expr)
    if expr.free_symbols & set(model.self_consistency):
        raise Refusal("the order parameter is no average of the variables of [rates]")
    return expr


def _rate(model: Model, expr: Expr) -> Expr:
    """Of a formula in the states."""
    means = {mean: sp.Dummy() for mean in expr.atoms(avg) if mean.has(*model.rates)}
    held, back = expr.xreplace(means), {name: mean for mean, name in means.items()}
    terms = [held.diff(x) * rate for x, rate in model.rates.items()]
    terms += [
        held.diff(x) * avg(_rate(model, mean.args[0]), *mean.args[1:])
        for mean, x in means.items()
        if held.has(x)
    ]
    return sp.Add(*terms).xreplace(back)


def with_rates(model: Model, expr: Expr, unit: Expr) -> Expr:
    return expr.replace(diff, lambda f, _: unit * _rate(model, _in_states(model, f)))


def _power(draw: Draw, expr: Expr, bits: int) -> int:
    """Of the size of the state, where that is near 2^bits."""
    tabled = draw.tabled(_in_states(draw.model, expr))
    sizes = []
    for scale in (bits, bits + 1):
        state = {x.name: draw.value(x) * arb(2) ** scale for x in draw.states}
        sizes.append(draw.value(tabled, {name: x.mid() for name, x in state.items()}))
    if any(agree(x, arb(0), 100) for x in sizes):
        return 99
    return round(log2(sizes[1] / sizes[0]))


def _is_linear_in_order(setting: Setting, domain: Domain, rate: Expr) -> bool:
    """Whether a small state enters a rate through the order parameter alone."""
    draw, model = next(draws(setting, domain)), setting.model
    ratio = draw.tabled(_in_states(model, rate / model.order_parameter))
    tiny = arb(2) ** -130
    first = {x.name: tiny for x in draw.states}
    second = {x.name: tiny * (1 + i) for i, x in enumerate(draw.states)}
    return bool(abs(draw.value(ratio, first) - draw.value(ratio, second)) < 2.0**-20)


def _witness(setting: Setting, domain: Domain, true: Expr, claimed: Expr) -> Witness | None:
    draw = next(draws(setting, domain))
    if draw.bears_out("definitions", true, claimed):
        return None
    a, b = (draw.on("definitions", side) for side in (true, claimed))
    shows = "in a test state of four degree classes, the model gives {} and the formula {}."
    return Witness({}, say(shows, shown(a), shown(b)))


def _stationary(setting: Setting, domain: Domain, rate: Expr) -> Finding:
    if not holds_on("solution", setting, domain, rate, S.Zero):
        raise Refusal("it does not hold in the stationary state, and no other is meant")
    return Finding("confirmed", say("It is read as the stationary state."), "symbolically")


def in_time(
    setting: Setting, domain: Domain, relation: Relation, conditions: Sequence[Relational]
) -> Finding:
    model = setting.model
    if not model.rates:
        raise Refusal("the model has no [rates] to hold it against")
    if relation.operator not in ("=", "≃") or relation.symbols & setting.critical_names:
        raise Refusal(
            "of a derivative in time, only an equation in the model's own names is judged"
        )
    left, right = sorted(map(explicit, relation.sides), key=lambda side: not side.has(diff))
    unit = setting.unit_of_rate if setting.unit_of_rate in relation.symbols else 1
    where = RateConditions.of(setting, domain, conditions)
    true, claimed = (where.imposed(with_rates(model, side, unit)) for side in (left, right))
    if normal(true - claimed) == 0:
        return Finding("confirmed", method="symbolically")
    if holds_on("definitions", setting, domain, true, claimed):
        return Finding("confirmed", method="numerically")
    if right == 0:
        return _stationary(setting, domain, true)
    with ctx.workprec(400):
        finding = _inexact(setting, domain, relation, left, true, claimed)
    unmet = where.unmet(sp.Tuple(true, claimed), relation.is_exact)
    if finding.verdict == "refuted" and unmet is not None:
        raise Refusal(f"it is not the model's rate in general, but may be for {text(unmet)}")
    return finding


def _inexact(
    setting: Setting, domain: Domain, relation: Relation, left: Expr, true: Expr, claimed: Expr
) -> Finding:
    model, draw = setting.model, next(draws(setting, domain))
    wrong_at, written = _power(draw, true - claimed, -2 * _STEP), _power(draw, claimed, _STEP)
    derived, witness = Formula((left, true), ("=",)), _witness(setting, domain, true, claimed)
    if wrong_at > written >= 1:
        says = say("It holds for a small state, up to the order that is written.")
        if not relation.is_exact:
            return Finding("confirmed", says, "numerically")
        return Finding("refuted", says, derived=derived, witness=witness, is_approximate=True)
    if not relation.sides.has(*model.rates):
        is_linearised = wrong_at == 1 and left == diff(model.order_parameter, TIME)
        if not (is_linearised and _is_linear_in_order(setting, domain, true)):
            raise Refusal("it is closed in the averages, which the model's rates are not")
    if relation.limits or not relation.is_exact and wrong_at > 1:
        raise Refusal("it is not the model's rate, nor its expansion for a small state")
    if foreign := relation.symbols & set(model.parameters) - _in_states(model, true).free_symbols:
        raise Refusal(f"{min(map(str, foreign))} is not in the rates, and may mean something else")
    says = say("It is not the model's rate. If it is right, the model file does not match it.")
    return Finding("refuted", says, derived=derived, witness=witness)
