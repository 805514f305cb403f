"""The gallery against the thresholds and the exponents that its papers give."""

import pytest
from support import ROOT, close, paper_of, value

import asymptote
from asymptote.model.shipped import shipped_models

# model, values, quantity, threshold, exponent, and the power of the logarithm
PUBLISHED = [
    ("site-percolation", {"gamma": "5/2"}, "u", "0", "2", 0),
    ("site-percolation", {"gamma": "7/2"}, "S", "zeta(5/2)/(zeta(3/2) - zeta(5/2))", "2", 0),
    ("site-percolation", {"gamma": "5"}, "S", "zeta(4)/(zeta(3) - zeta(4))", "1", 0),
    (
        "outbreak-cut-off",
        {"alpha": "2", "kappa": "10"},
        "S",
        "polylog(1, exp(-1/10))/(polylog(0, exp(-1/10)) - polylog(1, exp(-1/10)))",
        "1",
        0,
    ),
    ("blume-capel", {"d": "1"}, "m", "1 + exp(1)/2", "1/2", 0),
    ("blume-capel", {"d": "log(4)"}, "m", "3", "1/4", 0),
    ("spin-glass", {"gamma": "7/2"}, "q", "sqrt(3)", "2", 0),
    ("spin-glass", {"gamma": "5"}, "q", "sqrt(3/2)", "1", 0),
    ("kuramoto", {"D": "3"}, "r", "6", "1/2", 0),
    ("kuramoto-network", {"gamma": "4"}, "r", "sqrt(2/pi)", "1", 0),
    ("kuramoto-network", {"gamma": "7/2"}, "r", "sqrt(8/pi)/3", "2", 0),
    ("kuramoto-network", {"gamma": "6"}, "r", "3*sqrt(8/pi)/4", "1/2", 0),
    ("majority-vote", {"gamma": "4"}, "y", "1/2 - sqrt(pi/2)*3/16", "1/2", 0),
    ("q-voter", {"q": "3"}, "c", "1/3", "1/2", 0),
    ("q-voter", {"q": "5"}, "c", "1/5", "1/4", 0),
    ("bose-gas", {}, "z", "zeta(3/2)", "2", 0),
    ("zero-range", {"b": "5/2"}, "z", "zeta(3/2)/zeta(5/2)", "2", 0),
    ("zero-range", {"b": "3"}, "z", "zeta(2)/zeta(3)", "1", -1),
    ("zero-range", {"b": "9/2"}, "z", "zeta(7/2)/zeta(9/2)", "1", 0),
]
FOLDS = [("maier-saupe", "4.4877", 4), ("fibre-bundle", "exp(-1/2)/sqrt(2)", 20)]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "at", "quantity", "threshold", "exponent", "logs"), PUBLISHED)
def test_published_exponents(name, at, quantity, threshold, exponent, logs):
    (regime,) = asymptote.derive(name, set=at).regimes
    law = regime.laws[quantity].departure or regime.laws[quantity]
    assert close(value(regime.threshold), value(threshold), 20)
    assert (str(law.exponent), law.log_exponent) == (exponent, logs)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "control", "digits"), FOLDS)
def test_published_folds(name, control, digits):
    derivation = asymptote.derive(name)
    (fold,) = derivation.regimes[0].folds
    assert close(value(fold.control), value(control), digits)
    assert asymptote.verify(derivation).verdict == "pass"


@pytest.mark.parametrize(
    ("name", "at"),
    [("bose-gas", {}), pytest.param("kuramoto-network", {"gamma": "7/2"}, marks=pytest.mark.slow)],
)
def test_verified(name, at):
    assert asymptote.verify(asymptote.derive(name, set=at)).verdict == "pass"


def test_each_model_is_listed_and_tested():
    gallery = {name for name in shipped_models() if paper_of(name) == "gallery"}
    page = (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8")
    assert gallery == {row[0] for row in PUBLISHED + FOLDS}
    assert all(f"`{name}`" in page for name in gallery)
