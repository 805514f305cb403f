"""The symbolic results against Dias and Hase, J. Stat. Mech. 013404 (2021)."""

import pytest
import sympy as sp
from support import close, derived, regime_at, value

import asymptote
from asymptote.syntax.plain import parse_formula
from asymptote.syntax.text_printer import text

B = "(gamma - omega)"
THRESHOLD = f"(({B} - 2)/(m*({B} - 1)))"
A_3 = (
    f"integral(y^(2 - {B})*exp(-y)*(1/{THRESHOLD} + 1 + exp(-y))"
    f"/(1/{THRESHOLD} + 1 - exp(-y))^3, y, 0, oo)"
)
# The amplitude of λmΘ, from eqs. 19 and 28. The last has 2m where the paper prints 2/λ.
STATED = [
    ("s-sis", "12/5", "2/3", f"(m*({B} - 1)*pi/sin(({B} - 1)*pi))^(1/(2 - {B}))"),
    ("s-sis", "16/5", "2/3", f"(sin(-({B} - 1)*pi)/({THRESHOLD}*pi*({B} - 2)))^(1/({B} - 2))"),
    ("s-sis", "16/5", "-2/3", f"({B} - 3)/({THRESHOLD}*({B} - 2))"),
    ("t-sis", "12/5", "2/3", f"(m*Gamma(2 - {B}))^(1/(2 - {B}))"),
    ("t-sis", "16/5", "2/3", f"({THRESHOLD}^({B} - 1)*({B} - 1)/{A_3})^(1/({B} - 2))"),
    ("t-sis", "16/5", "-2/3", f"2*m/(m*(1 + 2*{THRESHOLD})*({B} - 2)/({B} - 3) - 1)"),
]


@pytest.mark.parametrize("name", ["s-sis", "t-sis"])
def test_five_regimes_are_found(name):
    result = derived(name)
    assert result.complete
    assert [text.conditions(r.conditions) for r in result.regimes] == [
        ["1 < gamma - omega < 2"],
        ["gamma - omega = 2"],
        ["2 < gamma - omega < 3"],
        ["gamma - omega = 3"],
        ["gamma - omega > 3"],
    ]


@pytest.mark.parametrize(("name", "gamma", "omega", "stated"), STATED)
def test_amplitudes_are_the_papers(name, gamma, omega, stated):
    at = {"gamma": gamma, "omega": omega, "m": "7/3"}
    amplitude = regime_at(derived(name), at).laws["rho"].amplitude
    assert close(value(amplitude, at), value(f"(gamma - 1)/(gamma - 2)*{stated}", at), 20)


def test_marginal_prefactor():
    law, m = derived("t-sis").regimes[1].laws["Theta"], sp.Symbol("m")
    assert (law.amplitude, law.exponent) == (sp.exp(1 - sp.EulerGamma) / m, 0)
    assert (law.barrier, law.barrier_exponent) == (1 / m, 1)


@pytest.mark.parametrize(("index", "gamma"), [(0, "9/4"), (2, "13/4")])
def test_hub_integrals_are_polylogarithms(index, gamma):
    ((integral, closed),) = derived("t-sis").regimes[index].integrals
    at = {"gamma": gamma, "omega": "1/2", "lambda": "3/7"}
    assert isinstance(integral, sp.Integral)
    assert closed.has(sp.polylog)
    assert close(value(integral, at, 20), value(closed, at), 19)


def test_formulas_are_written_as_in_print():
    first = derived("s-sis").regimes[0].laws["rho"]
    assert text(first.exponent) == "1/(2 - gamma + omega)"
    assert "sin(pi*(gamma - omega - 1))" in text(first.amplitude)
    for name in ("s-sis", "t-sis"):
        for formula in (f for regime in derived(name).regimes for f in regime.formulas):
            assert not formula.has(sp.Piecewise, sp.exp_polar, sp.Limit, sp.Integral)
            assert {s.name for s in formula.free_symbols} <= {"gamma", "omega", "m", "k"}


def test_results_are_ordinary_sympy_expressions():
    amplitude = derived("t-sis").regimes[2].laws["rho"].amplitude
    at = dict(zip(sp.symbols("gamma omega m"), (sp.S(13) / 4, sp.S.Half, 1), strict=True))
    assert float(amplitude.subs(at)) == pytest.approx(0.505388825, 1e-8)


def test_assumptions_narrow_the_result():
    (regime,) = asymptote.derive("t-sis", assume=["gamma - omega > 7/2"]).regimes
    assert regime.laws["rho"].exponent == 1
    (regime,) = asymptote.derive("s-sis", assume=["gamma - omega = 3"], set={"m": 2}).regimes
    assert (regime.threshold, regime.laws["Theta"].amplitude) == (sp.S(1) / 4, 8)
    assert len(asymptote.derive("s-sis", set={"ω": 0}).regimes) == 3


@pytest.mark.parametrize("gap", ["1e-6", "1e-12"])
def test_beside_the_edge_of_a_regime(gap):
    at = {"gamma": f"3 + {gap}", "omega": "0", "m": "1000"}
    (regime,) = asymptote.derive("s-sis", set=at).regimes
    assert regime.threshold == parse_formula(f"(1 + {gap})/(1000*(2 + {gap}))")
    expected = value(STATED[2][3] + "*(gamma - 1)/(gamma - 2)", at)
    assert close(value(regime.laws["rho"].amplitude), expected, 25)
