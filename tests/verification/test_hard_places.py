"""Near a regime's edge, at extreme parameters and at many digits: right, or inconclusive."""

import mpmath as mp
import pytest
import sympy as sp
from support import close, flags, model, value

import asymptote

# Dias and Hase's laws of Θ for s-SIS, with b = γ − ω.
AMPLITUDES = {
    1: "(pi*(b - 1)*m^(b - 1)/sin(pi*(b - 1)))^(1/(2 - b))",
    2: "(m*(b - 1)*sin(pi*(b - 2))/(pi*(b - 2)^2))^(1/(b - 2))*(b - 1)/(b - 2)",
    3: "m*(b - 1)^2*(b - 3)/(b - 2)^3",
}
NEAR = [f"{edge} {side} 1e-{n}" for edge in (2, 3) for side in "+-" for n in (6, 12)]


@pytest.mark.parametrize(
    ("b", "m"), [*((b, 3) for b in NEAR), ("1.01", 1), ("40", 1), ("2.5", 1000)]
)
@pytest.mark.slow
def test_the_amplitude_has_its_digits_and_never_fails(cli, b, m):
    at = flags({"gamma": f"1 + {b}", "omega": 1, "m": m})
    (regime,) = cli("derive", "s-sis", *at, "--json").json["regimes"]
    known = value(AMPLITUDES[min(int(value(b)), 3)], {"b": b, "m": m}, 60)
    with mp.workdps(60):
        assert close(mp.mpf(regime["laws"]["Theta"]["amplitude"]["value"]), known, 28)
    verdict = cli("verify", "t-sis", *at, "--json").json["verdict"]
    assert verdict == "pass" or (verdict == "inconclusive" and b in NEAR)


@pytest.mark.parametrize(
    ("name", "at", "verdict"),
    [
        ("group-contagion", {"gamma": "4 - 1e-12", "m": 1000, "a": "1/3"}, "inconclusive"),
        ("percolation", {"gamma": "2.01", "m": 1000}, "pass"),
        ("weighted-sparse", {"gamma": 41, "m": 2, "N": 1000}, "pass"),
    ],
)
def test_other_models(name, at, verdict):
    assert asymptote.verify(name, set=at).verdict == verdict


@pytest.mark.parametrize(("gamma", "verdict"), [("2.99", "pass"), ("2.999", "inconclusive")])
def test_a_logarithm_beside_a_high_power_of_the_control(gamma, verdict):
    with_logarithm = model(observables='x = "avg(k*log(k)*rho_k)"')
    assert asymptote.verify(with_logarithm, set={"gamma": gamma, "m": 1}).verdict == verdict


def test_a_correction_at_an_exponent_with_a_large_denominator():
    (regime,) = asymptote.derive("sis", set={"gamma": "3.999", "m": 1}, terms=2).regimes
    assert regime.laws["Theta"].exponent == sp.Rational(1000, 999)
    assert regime.laws["Theta"].corrections[0].exponent == sp.Rational(1, 999)


@pytest.mark.slow
def test_a_kink_at_a_threshold_that_is_a_root_of_a_number():
    kinked = model(
        rates="",
        define='rho_k = "min(k, lambda)*Theta/(3 + min(k, lambda)*Theta)"',
        observables='x = "avg(max(k, 2*lambda)*rho_k)"',
    )
    at = {"gamma": "21/10", "m": 1}
    (regime,) = asymptote.derive(kinked, set=at).regimes
    # ⟨k min(k, λ)⟩/⟨k⟩ = (10 λ^(9/10) − 1)/9 must be 3.
    with mp.workdps(30):
        assert close(value(regime.threshold), value("(14/5)^(10/9)"), 25)
    assert asymptote.verify(kinked, set=at).verdict == "pass"


def test_digits_that_are_out_of_reach_are_inconclusive():
    assert asymptote.verify("sis", set={"gamma": 4, "m": 1}, digits=200).verdict == "inconclusive"
