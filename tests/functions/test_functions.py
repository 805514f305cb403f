"""Every record against mpmath: its values, its signs, and its series at each singular point."""

from itertools import product

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from support import close, value

import asymptote
from asymptote.functions import RECORDS
from asymptote.functions.record import Unknown
from asymptote.numeric.arrays import on_arrays
from asymptote.numeric.balls import to_mpf
from asymptote.numeric.evaluator import evaluate
from asymptote.parameters.domain import Domain
from asymptote.syntax.plain import parse_formula
from asymptote.syntax.text_printer import text

# The calls to try, with {} for the variable, where there is more than that one argument.
CALLS = {
    ("min", 2): ["{}, 1/3"],
    ("max", 2): ["{}, 1/3"],
    ("binomial", 2): ["{}, 2", "{}, 1/2"],
    ("zeta", 2): ["5/2, {}", "3, {}", "1/3, {}"],
    ("polylog", 2): ["3/2, {}", "7/3, {}", "2, {}", "3, {}", "-1/2, {}"],
    ("hyp2f1", 4): [
        "1/3, 3/4, 3/2, {}",
        "1/2, 1/2, 1, {}",
        "1, 1/2, 7/2, {}",
        "3/2, 5/2, 2, {}",
        "1, 3/2, 1/2, {}",
        "-2, 1/3, 5/4, {}",
    ],
    ("besseli", 2): ["0, {}", "1, {}", "5/3, {}"],
    ("besselk", 2): ["0, {}", "2, {}", "5/3, {}"],
    ("uppergamma", 2): ["1/3, {}", "-4/3, {}"],
    ("lowergamma", 2): ["4/3, {}"],
    ("expint", 2): ["1, {}", "3, {}", "4/3, {}"],
    ("betainc", 3): ["1/3, 5/4, {}", "2/3, 0, {}"],
    ("lerchphi", 3): ["{}, 1, 2/3", "{}, 2, 1/2", "{}, 3, 2"],
    ("stieltjes", 1): [],
    ("zeta_derivative", 3): [],
    ("LambertW", 2): ["{}, -1"],
}


def calls_of(record):
    return [f"{record.name}({c})" for c in CALLS.get((record.name, record.arity[0]), ["{}"])]


def approaches(record):
    """The variable as it nears each point that the record gives a formula for."""
    points = [p for p, f in (record.singular | record.taylor).items() if not isinstance(f, Unknown)]
    points += [sp.S(0), sp.S(-2)] if record.poles else []
    points += [end for end in record.domain[:2] if end.is_finite and record.identity]
    for point, side in product(points, ("+", "-")):
        if point.is_finite:
            yield f"{text(point)} {side} e"
        elif (point > 0) == (side == "+"):
            yield f"{side}1/e"


def lerch(z, s, a):
    """mpmath's own is slow, and loses digits."""
    if s == 1:
        return mp.hyp2f1(1, a, a + 1, z) / a
    if a == 2:
        return (mp.polylog(s, z) - z) / z**2
    return 2 ** (s - 1) * (mp.polylog(s, mp.sqrt(z)) - mp.polylog(s, -mp.sqrt(z))) / mp.sqrt(z)


BY_MPMATH = {
    "Polylog": mp.polylog,
    "hyp2f1": mp.hyp2f1,
    "lerchphi": lerch,
    "betainc": lambda a, b, x: mp.betainc(a, b, 0, x),
    "lower": lambda s, z: z**s / s * mp.hyp1f1(s, s + 1, -z),
}


def real_value(formula, e, digits=60):
    """By mpmath; None if it is not real."""
    with mp.workdps(digits + 25):
        expr = parse_formula(formula).replace(sp.lowergamma, sp.Function("lower"))
        f = sp.lambdify(sp.Symbol("e"), expr, [BY_MPMATH, "mpmath"])
        found = mp.mpmathify(f(mp.mpf(1) / e))
        return mp.re(found) if abs(mp.im(found)) <= abs(found) / 10**digits else None


NEAR = [call.format(z) for r in RECORDS for call in calls_of(r) for z in approaches(r)]


@pytest.mark.parametrize("call", NEAR)
def test_the_series_at_each_singular_point(call):
    formula = call
    if "/e" in call and call.startswith("polylog") and "/" in call.split(",")[0]:
        formula = call.replace("1/e", "exp(1/e)")  # Sommerfeld's series is in the logarithm
    elif "/e" in call and call.startswith(("sinh", "cosh", "besseli")):
        formula = f"{call}*exp(-1/e)"
    elif "+1/e" in call and call.startswith("erfc"):
        formula = f"{call}*exp(1/e^2)"
    elif call.startswith("Gamma(+"):
        formula = f"{call}*exp(1/e)*e^(1/e)"
    scale = 300 if "exp(1/e))" in formula else 10**6
    result = asymptote.expand(formula, "e", terms=4)
    exact = real_value(formula, scale)
    if exact is None:
        assert not result.regimes
        return
    (regime,) = result.regimes
    at = {"e": f"1/{scale}"}
    with mp.workdps(80):
        error = abs(value(regime.series, at, 60) - exact)
        allowed = 2 * abs(value(regime.omitted, at, 60)) + abs(exact) / 10**55
    assert error <= allowed


@pytest.mark.parametrize("call", [call for record in RECORDS for call in calls_of(record)])
def test_values_and_signs(call):
    z, tried = sp.Symbol("z"), 0
    for x in map(sp.S, ("-7/3", "-2/7", "2/7", "7/9", "10/3")):
        exact = real_value(call.format(f"({x})*e"), 1, 30)
        if exact is None or (call.startswith("zeta") and x < 0):
            continue
        formula, tried = parse_formula(call.format("z")), tried + 1
        with mp.workdps(40):
            assert close(to_mpf(evaluate(formula, 30, {z: x})), exact, 28)
            assert close(value(formula, {"z": x}), exact, 28)
        assert close(on_arrays(formula, {"z": np.array([float(x)])}, 1)[0][0], exact, 11)
        around = Domain.assuming([z], [z > x - sp.S(1) / 99, z < x + sp.S(1) / 99])
        assert int(mp.sign(exact)) in around.signs(formula)
    assert tried


@pytest.mark.parametrize("call", ["sin(1/e)", "lerchphi(-1/e, 1/2, 1/3)"])
def test_a_point_with_no_formula_is_refused(call):
    result = asymptote.expand(call, "e")
    assert not result.regimes and call.partition("(")[0] in result.refused[0].reason


def test_a_parameter_that_can_reach_a_singular_point_splits_the_regime():
    inside, edge = asymptote.expand("polylog(3/2, a*(1 - e))", "e", assume=["0 < a <= 1"]).regimes
    assert inside.terms[1].has(sp.Symbol("e")) and not inside.terms[1].has(sp.sqrt(sp.Symbol("e")))
    assert edge.terms[1] == -2 * sp.sqrt(sp.pi) * sp.sqrt(sp.Symbol("e"))


def test_a_difference_of_orders_that_is_only_nearly_whole():
    nearly = "hyp2f1(1/3, 4/3 + 10^(-30), 5/2, -50)"
    with mp.workdps(60):
        assert close(to_mpf(evaluate(parse_formula(nearly), 45)), value(nearly, digits=50), 44)
    whole = parse_formula("hyp2f1(1/3, g, 5/2, -50)")
    found = evaluate(whole, 20, {sp.Symbol("g"): sp.S(4) / 3})
    assert close(to_mpf(found), mp.hyp2f1(1 / 3, mp.mpf(4) / 3, 2.5, -50), 13)
