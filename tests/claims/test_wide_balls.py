"""A difference that the precision cannot resolve is no agreement."""

import pytest
from flint import arb
from support import model

import asymptote
from asymptote.claims.comparison.numbers import agree
from asymptote.model.file import parse_model
from asymptote.numeric.balls import NumericalFailure

ONE = r"(\cosh^2(1000) - \sinh^2(1000))"
REGULAR = """
control = "lambda"
[classes]
degree = [4, 4]
conditional = [["1/2", "1/2"], ["1/2", "1/2"]]
[rates]
rho_k = "-rho_k + lambda*k*(1 - rho_k)*Theta"
[self_consistency]
Theta = "avg(k*rho_k)/avg(k)"
"""


@pytest.mark.parametrize(
    ("a", "b"), [(arb(1, 0.1), arb(1)), (arb(0, 1), arb(0)), (arb(1e-50), arb(0, 1e-45))]
)
def test_equal_midpoints_are_not_enough(a, b):
    with pytest.raises(NumericalFailure):
        agree(a, b, 50)


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (r"10^{-40} \Theta = 0", "refuted"),
        (rf"\Theta {ONE} = 0", "undecided"),
        (r"\Theta + e^{-100} = \Theta", "undecided"),
        (r"\Theta = (\lambda - 1) \tanh(100 \lambda)", "undecided"),
        (r"\Theta = \lambda - 1 + 10^{-40}", "undecided"),
        (r"\Theta - \lambda + 1 = 0", "confirmed"),
        (r"\ln(\lambda - \Theta) = 0", "confirmed"),
    ],
)
def test_what_counts_as_zero(claim, verdict):
    """The solution is Θ = λ − 1."""
    logistic = model('Theta = "lambda*Theta/(1 + Theta)"', (), "", "")
    assert asymptote.check(logistic, claim).verdict == verdict


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (r"\lambda_c = 1/4", "confirmed"),
        (r"\lambda_c = 0.25", "confirmed"),
        (rf"\lambda_c = {ONE}", "undecided"),
        (r"\lambda_c = 0.3 - 0.3^2 - 0.3^3 - 0.3^4", "undecided"),
    ],
)
def test_on_degree_classes(claim, verdict):
    """Every degree is 4. From x = 0.25 to 0.35, x − x² − x³ − x⁴ stays below 0.18."""
    assert asymptote.check(parse_model(REGULAR), claim).verdict == verdict
