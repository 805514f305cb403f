"""The laws in a field and in time."""

import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import sympy as sp
from model_grammar import PLAIN_RESPONSES, SMOOTH
from scipy.integrate import solve_ivp
from support import close, model, model_text, value

import asymptote
from asymptote.model.file import parse_model

LATENT = 'E = "lambda*k*(1 - E - I)*Theta - a*E"\nI = "a*E - I"'
OFF = sp.S("100001/100000")


def in_field(**parts):
    return parse_model('field = "h"\n' + model_text(**parts))


def only(model, values=None, **options):
    (regime,) = asymptote.derive(model, set=values, **options).regimes
    return regime


def test_curie_and_weiss():
    model = in_field(equation='M = "tanh((M + h)/T)"', assume=[], degrees="", rates="", control="T")
    regime = only(model)
    assert regime.susceptibility_ratio == {"M": 2}
    assert regime.susceptibility["disordered"]["M"].amplitude == 1
    assert regime.isotherm["M"].exponent == sp.S(1) / 3
    assert close(value(regime.isotherm["M"].amplitude), value("3^(1/3)"), 25)


def test_the_marginal_isotherm_has_a_logarithm():
    """Leone et al., Eur. Phys. J. B 28, 191 (2002)."""
    law = only("ising-field", {"gamma": 5, "m": 1}).isotherm["M"]
    assert (law.exponent, law.log_exponent) == (sp.S(1) / 3, -sp.S(1) / 3)


def test_the_contact_process_decays_with_its_hubs():
    model = parse_model(
        model_text(
            'Theta = "avg(rho_k)/avg(k)"', ["gamma > 2", "gamma < 3", "m >= 1"], control="lambda"
        )
    )
    exponent = only(model, dynamics=True).decay["Theta"].exponent
    assert sp.cancel(exponent - 1 / (sp.Symbol("gamma") - 2)) == 0


def test_a_latent_stage_slows_the_clock():
    model = parse_model(
        model_text('Theta = "avg(k*I)/avg(k)"', ["a > 0"], 'weight = "k^(-5)"\nmin = 1', LATENT)
    )
    time = only(model, dynamics=True).relaxation["disordered"]
    assert close(value(time.amplitude, {"a": 3}), value("(1 + 1/3)*2/3"), 25)


def test_the_decay_of_hosts_and_vectors_against_an_integration_in_time():
    model = parse_model(
        'control = "c"\n[rates]\nx = "c*Y*(1 - x) - x"\ny = "2*X*(1 - y) - 3*y"\n'
        '[self_consistency]\nX = "x"\nY = "y"'
    )
    law = only(model, dynamics=True).decay["Y"]

    def rates(_, s):
        return [1.5 * s[1] * (1 - s[0]) - s[0], 2 * s[0] * (1 - s[1]) - 3 * s[1]]

    run = solve_ivp(rates, (0, 1e6), np.ones(2), "Radau", rtol=1e-9, atol=1e-18)
    assert close(run.y[1, -1], float(law.at(sp.S(10) ** -6)), 4)


@pytest.mark.parametrize(
    ("rates", "cause"),
    [
        ('rho_k = "-rho_k/k + lambda*(1 - rho_k)*Theta"', "ever more slowly"),
        ('rho_k = "-rho_k + lambda*k^3*(1 - rho_k)*Theta"', "no mode is slow"),
    ],
)
def test_without_a_slow_mode_the_time_is_refused(rates, cause):
    regime = only(parse_model(model_text(rates=rates)), {"gamma": "9/2", "m": 1}, dynamics=True)
    assert regime.laws and not regime.relaxation
    assert cause in regime.unknown["the ordered relaxation time"]


def test_an_oscillating_mode_is_refused():
    """At c = 1 the other modes solve ω² − ω/2 + 3 = 0."""
    model = parse_model(
        'control = "c"\n[rates]\nx = "-x + c*X - X^2"\ny = "-y - z + 5*Y/2"\nz = "9*y/2 - z"\n'
        '[self_consistency]\nX = "x"\nY = "y"'
    )
    regime = only(model, dynamics=True)
    assert not regime.decay
    assert "oscillates" in regime.unknown["the decay"]


def test_a_field_may_be_given_a_value_and_dynamics_need_rates():
    at = {"gamma": 4, "m": 1, "T": 3}
    assert not asymptote.solve("ising-field", set=at).points[0].solutions
    (found,) = asymptote.solve("ising-field", set=at | {"H": "1/10^9"}).points[0].solutions
    assert close(found["u"], 1e-9, 7)  # H/(T − T_c)
    with pytest.raises(asymptote.InputError, match="rates"):
        asymptote.derive("ising-field", dynamics=True)


@cache
def homogeneous():
    rates = 'x = "-x + (1 - x)*(lambda*X + h)"'
    model = in_field(equation='X = "x"', assume=[], degrees="", rates=rates)
    return asymptote.derive(model, dynamics=True)


def planted(held, *path):
    if not path:
        return replace(held, amplitude=held.amplitude * OFF)
    return held | {path[0]: planted(held[path[0]], *path[1:])}


@pytest.mark.parametrize(
    ("kind", "path", "quantity"),
    [
        ("susceptibility", ("ordered", "X"), "ordered susceptibility of X"),
        ("susceptibility", ("disordered", "X"), "disordered susceptibility of X"),
        ("isotherm", ("X",), "isotherm of X"),
        ("decay", ("X",), "decay of X"),
        ("relaxation", ("ordered",), "ordered relaxation of tau"),
        ("relaxation", ("disordered",), "disordered relaxation of tau"),
    ],
)
def test_a_wrong_response_fails(kind, path, quantity):
    (regime,) = homogeneous().regimes
    wrong = replace(regime, **{kind: planted(getattr(regime, kind), *path)})
    checks = asymptote.verify(replace(homogeneous(), regimes=(wrong,))).checks
    assert {c.quantity: c.verdict for c in checks if c.verdict != "pass"} == {quantity: "fail"}


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(s, marks=pytest.mark.slow) for s in range(4, 24))]
)
def test_the_scaling_relations(seed):
    """Widom's γ = β(δ − 1); the decay is t^(−β/ν), with τ ~ δ^(−ν); and γ = ν in mean field."""
    dice = random.Random(seed)
    shape = dice.choice(PLAIN_RESPONSES if seed < 4 else SMOOTH[:2] + SMOOTH[5:16])
    rates = f'rho_k = "{dice.randint(1, 5)}*({shape.format(x="(lambda*k*Theta + h)")} - rho_k)"'
    regime = only(
        in_field(rates=rates), {"gamma": sp.S(dice.randint(19, 36)) / 6, "m": 1}, dynamics=True
    )
    beta = regime.laws["Theta"].exponent
    for side in ("ordered", "disordered"):
        gamma, nu = (
            -regime.susceptibility[side]["Theta"].exponent,
            -regime.relaxation[side].exponent,
        )
        assert gamma == beta * (1 / regime.isotherm["Theta"].exponent - 1) == nu
        assert regime.decay["Theta"].exponent == beta / nu


def test_what_is_below_every_power_has_no_linear_response():
    parts = {"assume": [], "degrees": "", "rates": "", "observables": 'y = "x*exp(-1/x)"'}
    regime = only(in_field(equation='x = "lambda*x*(1 - x) + h"', **parts))
    assert [regime.susceptibility["disordered"][name].amplitude for name in "xy"] == [1, 0]


def test_the_decay_of_a_difference_holds_the_lag():
    """E − I is dI/dt, and I ≃ 1/t. The stationary state has E = I."""
    rates = 'E = "4*lambda*(1 - E - I)*Theta - E"\nI = "E - I"'
    one_degree = 'weight = "1"\nmin = 4\nmax = 4'
    written = model('Theta = "avg(I)"', [], one_degree, rates, 'd = "avg(E) - avg(I)"')
    law = asymptote.derive(written, dynamics=True).regimes[0].decay["d"]
    assert (law.amplitude, law.exponent) == (-1, 2)


def test_the_decay_of_a_ratio_holds_the_lag():
    """ρ_k = x − x² + x/t with x = λkΘ, λ = 3/4 and Θ = 8/(9t); ⟨k⟩ = 5/4 and ⟨k²⟩ = 5/3."""
    written = model(
        assume=[], degrees='weight = "k^-6"\nmin = 1', observables='r = "avg(rho_k)/Theta"'
    )
    law = asymptote.derive(written, dynamics=True).regimes[0].decay["r"].departure
    assert (law.amplitude, law.exponent) == (sp.Rational(15, 16) - sp.Rational(5, 6), 1)


def test_the_time_scale_where_the_state_is_not_linear_in_the_order():
    """With y = λkΘ², τ₀ = √λ_c ∫ y^(−1/2) (1 + y)^(−3) dy = 3/4, and λ_c = 4/π²."""
    rate = 'rho_k = "-rho_k + lambda*k*(1 - rho_k)*Theta^2"'
    written = model(assume=[], degrees='weight = "k^(-5/2)"\nmin = 1', rates=rate)
    (regime,) = asymptote.derive(written, dynamics=True).regimes
    for law in regime.relaxation.values():
        assert close(value(law.amplitude), value("6/pi^2"), 14)
    assert close(value(regime.decay["Theta"].amplitude), value("3*pi^2/16"), 14)


def test_a_state_that_goes_as_the_square_lags_twice_as_much():
    """D ≃ 1/t², and d is its derivative."""
    rates = 'I = "lambda*(1 - I)*Theta - I"\nD = "I^2 - D"'
    one_degree = 'weight = "1"\nmin = 1\nmax = 1'
    written = model('Theta = "avg(I)"', [], one_degree, rates, 'd = "avg(I^2 - D)"')
    law = asymptote.derive(written, dynamics=True).regimes[0].decay["d"]
    assert (law.amplitude, law.exponent) == (-2, 3)
