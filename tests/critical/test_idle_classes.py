"""A class of nodes that the control does not reach, and so stays behind as the control grows."""

import mpmath as mp
import pytest
import sympy as sp
from support import close, model, model_text, regime_at, value

import asymptote
from asymptote.model.file import parse_model

POISSON = '[degrees.q]\nweight = "2^q/factorial(q)"\nmin = {}\ninteger = true\n'


def with_second_degree(rate, least=0):
    text = model_text(assume=[], degrees='weight = "k^-6"\nmin = 1', rates=rate)
    return parse_model(text.replace("[degrees]", POISSON.format(least) + "[degrees.k]"))


@pytest.mark.parametrize(
    ("factor", "least", "limit"),
    [("q", 0, "1 - exp(-2)"), ("(q - 1)", 1, "1 - 2/(exp(2) - 1)")],
)
def test_of_a_second_degree(factor, least, limit):
    rate = f'rho_k = "-rho_k + lambda*k*{factor}*(1 - rho_k)*Theta"'
    (regime,) = asymptote.derive(with_second_degree(rate, least), limit="lambda=oo").regimes
    assert close(value(regime.laws["Theta"].amplitude), value(limit), 14)


def test_at_one_value_of_the_least_degree():
    side = 'Theta = "avg(k*(1 - exp(-lambda*(k - 1)*Theta)))/avg(k)"'
    degrees = 'weight = "k^-4"\nmin = "m"\ninteger = true'
    result = asymptote.derive(model(side, ["m >= 1"], degrees, ""), limit="lambda=oo")
    assert close(value(regime_at(result, {"m": 1}).laws["Theta"].amplitude), 1 - 1 / mp.zeta(3), 14)
    assert regime_at(result, {"m": 2}).laws["Theta"].amplitude == 1


def test_a_continuum_of_slow_classes_leaves_a_logarithm():
    """1 − Θ = ∫ 2k⁻³ dk/(1 + λ(k − 1)Θ) from 1, which tends to 2 ln λ/λ."""
    rate = 'rho_k = "-rho_k + lambda*(k - 1)*(1 - rho_k)*Theta"'
    written = model(assume=["m >= 1"], degrees='weight = "k^-4"\nmin = "m"', rates=rate)
    law = regime_at(asymptote.derive(written, limit="lambda=oo"), {"m": 1}).laws["Theta"].departure
    assert (law.amplitude, law.exponent, law.log_exponent) == (-2, 1, sp.S.One)


def test_general_degrees_are_said_to_have_none():
    side = 'Theta = "avg(k*(1 - exp(-lambda*k*Theta)))/avg(k)"'
    (regime,) = asymptote.derive(model(side, [], "", ""), limit="lambda=oo").regimes
    assert any("No degree is zero" in str(sentence) for sentence in regime.unproved)


def test_what_is_exponentially_small_in_the_limit_is_not_zero():
    """1 − Θ tends to 2 exp(−2λ)."""
    magnet = model('Theta = "tanh(lambda*Theta)"', [], "", "", 'a = "1 - Theta"')
    (regime,) = asymptote.derive(magnet, limit="lambda=oo").regimes
    assert "a" not in regime.laws and "vanishes faster" in regime.unknown["a"]


def test_a_name_for_the_limit_is_not_called_an_amplitude():
    rate = 'rho_k = "-rho_k + lambda*(k - 1)*(1 - rho_k)*Theta"'
    degrees = 'weight = "k^(-gamma)"\nmin = 1\ninteger = true'
    written = model(
        assume=["gamma > 3"], degrees=degrees, rates=rate, observables='rho = "avg(rho_k)"'
    )
    assert "is the limit of" in asymptote.derive(written, limit="lambda=oo")._repr_markdown_()
