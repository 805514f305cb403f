"""Puts the stationary state back into the rates, which it must leave at rest, and stably.

The derivation and the numbers both start from that state, so nothing else would notice a wrong one.
"""

from itertools import product

from flint import arb, arb_mat, ctx
from sympy import Expr

from asymptote.model.degrees import with_degrees
from asymptote.numeric.balls import NumericalFailure, log2
from asymptote.solving.equation import Equation
from asymptote.verification.results import Check

_NAME = "stationary state"
_LOG_ORDERS = (-1.5, -20)
_BITS = 96


def _degrees(equation: Equation) -> list[Expr]:
    degrees = equation.model.degrees
    assert degrees is not None
    if degrees.table:
        return [degrees.table[0][0], degrees.table[-1][0]]
    return list(dict.fromkeys(degrees.beyond_least(n, equation.control) for n in (1, 10**6)))


def _fault(equation: Equation, state: dict[str, arb]) -> str:
    model, evaluator = equation.model, equation.evaluator
    rates = [with_degrees(rate, model.degrees) for rate in model.rates.values()]
    for name, formula in model.stationary_state.items():
        state[name.name] = evaluator.number(equation.formula(formula), 4 * _BITS, state).mid()

    def values(at: dict[str, arb]) -> list[arb]:
        return [evaluator.ball(rate, 3 * _BITS, at).mid() for rate in rates]

    at_rest, columns = values(state), []
    for name in (x.name for x in model.rates):
        step = (abs(state[name]) if state[name] != 0 else arb(1)) * arb(2) ** -_BITS
        moved = values(state | {name: (state[name] + step).mid()})
        columns.append([((b - a) / step).mid() for a, b in zip(at_rest, moved, strict=True)])
    for row, (name, rate) in enumerate(zip(model.rates, at_rest, strict=True)):
        flows = [c[row] * state[x.name] for c, x in zip(columns, model.rates, strict=True)]
        if log2(rate) > max(map(log2, flows)) - _BITS // 2:
            return f"the rate of {name} does not vanish there"
    modes = arb_mat(columns).eig(algorithm="approx")
    if any(mode.real.mid() > abs(mode).mid() * 2.0**-40 for mode in modes):
        return "it is unstable within its own class"
    return ""


def stationary_check(equation: Equation, control: arb) -> Check:
    """At a small and a moderate order parameter, for a low and a high degree."""
    try:
        with ctx.workprec(4 * _BITS):
            for log_order, degree in product(_LOG_ORDERS, _degrees(equation)):
                state = equation.state(arb(log_order), control, _BITS)
                state[equation.model.degree_symbols[0].name] = equation.evaluator.number(
                    degree, _BITS
                ).mid()
                if fault := _fault(equation, state):
                    return Check(_NAME, "fail", note=fault)
    except NumericalFailure as failure:
        return Check(_NAME, "inconclusive", note=str(failure))
    return Check(_NAME, "pass", note="at rest in the rates, and stable")
