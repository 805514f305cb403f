"""Equalities about a model on degree classes, held against its stationary solutions."""

from dataclasses import replace

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from asymptote.claims.comparison.breaks import Breaks, caveat
from asymptote.claims.comparison.numbers import agree
from asymptote.claims.comparison.rounding import corners
from asymptote.claims.results import Finding, Witness
from asymptote.claims.setting import Setting
from asymptote.critical.derivation import derive_model, domains_of
from asymptote.errors import Refusal
from asymptote.model.degrees import with_degrees
from asymptote.numeric.balls import sign, to_float
from asymptote.numeric.evaluator import Evaluator, evaluate
from asymptote.parameters.assumptions import substitute
from asymptote.series.steps import Prose, say
from asymptote.solving.on_network.network_solutions import NetworkStates
from asymptote.syntax.latex.operators import P, at, diff
from asymptote.syntax.latex.statements import Branch, Rounded, Side

_DIGITS, _BITS = 30, 110
_AGREEMENT = 24  # bits; on a large graph, the threshold has few more
_FACTORS = [sp.Rational(n, 100) for n in (101, 137, 290, 1100)]  # of the threshold


def _states(setting: Setting, branch: Branch, varies: bool) -> list[tuple[Expr, dict[str, arb]]]:
    """Some controls in the ordered phase, each with the value of every name."""
    model = setting.model
    derivation = derive_model(model)
    if not derivation.regimes:
        raise Refusal(derivation.refused[0].reason)
    (regime,) = derivation.regimes
    assert regime.threshold is not None
    threshold = evaluate(regime.threshold, _DIGITS + 10)
    for x in regime.threshold.atoms(sp.Float):
        threshold *= arb(1, 2.0 ** (8 - x._prec))
    fixed = {setting.threshold.name: threshold} if setting.threshold else {}
    for name, quantity in setting.exponents.items():
        if law := regime.laws.get(quantity.name):
            fixed[name.name] = evaluate(law.exponent, _DIGITS + 10)
    near, states, found = sp.Rational(f"{float(threshold):.4g}"), NetworkStates(model), []
    if not varies:
        return [(near, fixed)]
    for factor in _FACTORS:
        control = near * factor if regime.side == "above" else near / factor
        at = {model.control: control, setting.threshold: regime.threshold}
        conditions = [
            c.func(*(substitute(setting.written_out(x), at) for x in c.args))
            for c in branch.conditions
        ]
        if all(c is sp.true for c in conditions) and (state := states.at(control, _DIGITS)):
            own = {model.control.name: evaluate(control, _DIGITS + 10)}
            if setting.distance:
                own[setting.distance.name] = abs(own[model.control.name] - threshold)
            found.append((control, fixed | own | state[0]))
    return found


def _reach_each_other(sides: list[list[Expr]], state: dict[str, arb]) -> bool:
    """Whether the sides of one pair agree, or change places from one pair to another."""
    values = [[Evaluator().ball(side, _BITS, state) for side in pair] for pair in sides]
    is_crossed = {sign(a - b) for a, b in values} >= {-1, 1}
    return is_crossed or any(a.overlaps(b) and agree(a, b, _AGREEMENT) for a, b in values)


def _caveat(setting: Setting, difference: Expr) -> Prose:
    model, difference = setting.model, setting.written_out(difference)
    if not difference.free_symbols - {setting.threshold, *setting.exponents}:
        return ()
    formulas = sp.Tuple(difference, *model.self_consistency.values())
    breaks = Breaks(setting, domains_of(model)[1], any_degrees=True)
    return caveat(breaks.of(setting.stationary(formulas)))


def _finding(setting: Setting, branch: Branch, left: Side, right: Side) -> Finding:
    model = setting.model
    decimals = {
        x: sp.Symbol(f"_{i}")
        for i, x in enumerate({*left.printed.atoms(Rounded), *right.printed.atoms(Rounded)})
    }
    sides = [
        with_degrees(setting.written_out(s.printed.xreplace(decimals)), model.degrees)
        for s in (left, right)
    ]
    rounded = [
        [with_degrees(setting.written_out(side), model.degrees) for side in corner]
        for corner in corners([left.printed, right.printed])
    ]
    constants = {setting.threshold, *setting.exponents, *decimals.values()}
    states = _states(setting, branch, any(side.free_symbols - constants for side in sides))
    if not states:
        raise Refusal("no stationary solution was found where the claim is said to hold")
    for control, state in states:
        state |= {
            x.name: evaluate(d.args[0], _DIGITS + 10) + arb(0, 1) * evaluate(d.args[1], 20)
            for d, x in decimals.items()
        }
        if missing := {s.name for side in sides for s in side.free_symbols} - set(state):
            raise Refusal(f"{min(missing)} has no single value on this network")
        a, b = (Evaluator().ball(side, _BITS, state) for side in sides)
        if not (a - b).is_finite():
            raise Refusal("a side of the claim has no value at a stationary solution")
        if not a.overlaps(b):
            point = {model.control: control} if model.control.name in state else {}
            shows = say("the left side is {}, and the right {}.", to_float(a, 7), to_float(b, 7))
            return Finding("refuted", say("The two sides differ."), witness=Witness(point, shows))
        if not _reach_each_other(rounded, state):
            raise Refusal("too many digits cancel to tell whether the sides are equal")
    return Finding("confirmed", _caveat(setting, left.expr - right.expr), "numerically")


def _identity_or_threshold(setting: Setting, branch: Branch, left: Side, right: Side) -> Finding:
    """An equation in the control alone may say where the threshold is."""
    finding, control = _finding(setting, branch, left, right), setting.model.control
    symbols = [setting.written_out(side.expr).free_symbols for side in (left, right)]
    varying = set().union(*symbols) - {setting.threshold, *setting.exponents}
    numbers = [side.expr for side in (left, right) if side.expr in (0, 1)]
    is_state = varying != {control} and any(s.expr.is_Symbol for s in (left, right))
    if finding.verdict == "refuted" and varying and is_state and numbers:
        raise Refusal("it fails in the ordered phase, but may be the trivial solution")
    if finding.verdict != "refuted" or varying != {control} or branch.conditions:
        return finding
    finding = _finding(setting, branch, *(s.mapped(setting.at_threshold) for s in (left, right)))
    if finding.verdict == "confirmed" and all(control in own for own in symbols):
        raise Refusal("it is no identity, though it holds at the threshold")
    says = say("It is read as the condition for the threshold. ") + finding.says
    return replace(finding, says=says)


def findings_on_network(setting: Setting, branch: Branch) -> list[Finding]:
    found = []
    for left, operator, right in branch.assertions:
        try:
            if operator != "=" or branch.limits or branch.otherwise or setting.model.parameters:
                raise Refusal("on a network, only equalities are judged, with every parameter set")
            if sp.Tuple(left.expr, right.expr).has(P, at, diff):
                raise Refusal("on a network, neither P(k) nor a derivative is judged")
            with ctx.workprec(2 * _BITS):
                found.append(_identity_or_threshold(setting, branch, left, right))
        except Refusal as refusal:
            found.append(Finding.because("undecided", refusal))
    return found
