"""An identity that holds on a part of the solution only is not confirmed."""

import pytest
from support import model

import asymptote
from asymptote.model.file import parse_model

MODELS = {
    # Θ = 1 − 1/λ takes every value between 0 and 1.
    "logistic": lambda: model('Theta = "lambda*Theta*(1 - Theta)"', (), "", ""),
    # Θ = λ − 1 up to 1000.
    "capped": lambda: model('Theta = "lambda*min(Theta, 1000)/(1 + Theta)"', (), "", ""),
    # ⟨e^(ak)⟩ = 1/(1 − a) for a < 1, and Θ takes every value between 0 and 1.
    "exponential": lambda: model(assume=(), degrees='weight = "exp(-k)"\nmin = 0'),
    # Θ = 1 − 1/(4λ).
    "classes": lambda: parse_model(
        'control = "lambda"\n[classes]\ndegree = [4, 4]\nconditional = [[0, 1], [1, 0]]\n'
        '[rates]\nr = "-r + lambda*k*(1 - r)*Theta"\n[self_consistency]\nTheta = "avg(k*r)/avg(k)"'
    ),
}


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("logistic", r"\Theta = (1 - 1/\lambda) \min(1, 1000/\lambda)"),
        ("logistic", r"\max(\Theta, 10^{-5}) = \Theta"),
        ("logistic", r"\sqrt{(\Theta - 0.999)^2} = 0.999 - \Theta"),
        ("logistic", r"\sqrt{1 - 4\Theta(1 - \Theta)} = 1 - 2\Theta"),
        ("logistic", r"\sqrt{1 - 4\Theta/\lambda} = 2/\lambda - 1"),
        ("logistic", r"\arcsin(\sin(1.6\Theta)) = 1.6\Theta"),
        ("logistic", r"\lfloor \lambda/1000 \rfloor + \Theta = \Theta"),
        ("logistic", r"\sqrt{(\lambda - 1000)^2} = 1000 - \lambda"),
        ("logistic", r"\sum_{n=0}^\infty (\lambda\Theta/100)^n = 1/(1 - \lambda\Theta/100)"),
        ("capped", r"\Theta = \lambda - 1"),
        ("exponential", r"\langle e^{k\lambda\Theta/100}\rangle = 1/(1 - \lambda\Theta/100)"),
        ("exponential", r"\sqrt{(k - 1000)^2} \rho_k = (1000 - k) \rho_k"),
        ("exponential", r"\langle \min(k, 100) \rangle \Theta = \Theta"),
        ("classes", r"\min(\lambda, 1000) \Theta = \lambda - 1/4"),
    ],
)
def test_what_fails_beyond_the_samples(name, claim):
    assert asymptote.check(MODELS[name](), claim).verdict != "confirmed"


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("logistic", r"\Theta = \max(0, 1 - 1/\lambda)"),
        ("logistic", r"\Theta = \sqrt{(1 - 1/\lambda)^2}"),
        ("logistic", r"\sqrt{(1 - \Theta)^2} = 1/\lambda"),
        ("logistic", r"\sum_{n=0}^\infty \Theta^n = \lambda"),
        ("exponential", r"\min(\Theta, 1) = \Theta"),
        ("exponential", r"\langle e^{k\Theta}\rangle = 1/(1 - \Theta)"),
        ("classes", r"\lambda |\Theta| = \lambda - 1/4"),
    ],
)
def test_a_break_that_is_never_reached_does_no_harm(name, claim):
    assert asymptote.check(MODELS[name](), claim).verdict == "confirmed"


def test_a_logarithm_that_may_lose_its_value_is_named_as_a_limit():
    audit = asymptote.check(MODELS["logistic"](), r"\ln((1 - 2\Theta)^2) = 2\ln(1 - 2\Theta)")
    assert "only where both sides are real" in str(audit.claims[0].findings[0].says)
