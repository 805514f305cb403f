"""Which quantity a bare χ belongs to, and where a response is judged."""

import pytest
from support import model, model_text

import asymptote
from asymptote.model.file import parse_model


@pytest.mark.parametrize(("power", "verdict"), [("-1", "confirmed"), ("-1/2", "refuted")])
def test_an_energy_does_not_take_the_name_of_the_susceptibility(power, verdict):
    """The law of Curie and Weiss. The energy's derivative goes as the power −1/2."""
    text = model_text('M = "tanh((M + h)/T)"', [], "", "", 'E = "-M^2/2"', control="T")
    magnet = parse_model(f'field = "h"\n{text}')
    assert asymptote.check(magnet, rf"\chi \sim |T - T_c|^{{{power}}}").verdict == verdict


@pytest.mark.parametrize(
    "claim",
    [
        r"\tau \sim (\lambda - \lambda_f)^{-1/2}",
        r"\tau \sim (\lambda - \lambda_c)^{-1/2}",
        r"\tau \sim |\lambda - \lambda_f|^{-1}",
    ],
)
def test_a_time_at_a_fold_is_not_held_against_the_threshold(claim):
    """At a saddle-node the power is −1/2."""
    rate = 'x = "-x + (1 - x)*(lambda*rho + 2*rho^2)"'
    assert asymptote.check(model('rho = "x"', [], "", rate), claim).verdict == "undecided"
