"""The threshold at a finite cut-off or size."""

import pytest
from support import close, model, regime_at, value

import asymptote


@pytest.mark.parametrize("name", ["weighted-sparse", "weighted-sparse-mitigated"])
@pytest.mark.parametrize(
    ("gamma", "threshold"), [("5/2", 0.0186188572498), (3, 0.100688503633), ("7/2", 0.192906750712)]
)
def test_weighted_nodes(name, gamma, threshold):
    (regime,) = asymptote.derive(name, set={"gamma": gamma, "m": 2, "N": 10**4}).regimes
    assert close(value(regime.threshold), threshold, 11)


@pytest.mark.parametrize(
    ("name", "cutoff", "known"),
    [
        (
            "sis",
            None,
            {
                "9/4": "3*m^(-1/4)*k_c^(-3/4)",
                "3": "1/(m*log(k_c/m))",
                "7/2": "(1 + sqrt(m/k_c))/(3*m)",
            },
        ),
        ("sis", "m*N^(1/(gamma - 1))", {"3": "2/(m*log(N))", "9/4": "3*N^(-3/5)/m"}),
        ("percolation", None, {"11/4": "zeta(7/4, m)/(4*k_c^(1/4))"}),
        ("weighted-sparse", None, {"11/4": "N^(-1/7)/(m*(3/7)*zeta(8/7))"}),
        ("weighted-disconnected", None, {"3": "4*N/(log(N) + EulerGamma)"}),
    ],
)
def test_the_approach_to_the_limit(name, cutoff, known):
    """From the moments, integrated or summed by hand."""
    result = asymptote.scaling(name, cutoff=cutoff)
    assert result.verdict == "pass" and not result.refused
    for gamma, formula in known.items():
        at = {"gamma": gamma, "m": 3, "k_c": 1234, "N": 1234}
        assert close(value(regime_at(result, at).series, at), value(formula, at), 25)


@pytest.mark.parametrize(("gamma", "order"), [("7/2", "1/k_c"), ("9/2", "k_c^(-5/2)")])
def test_the_remainder_counts_every_term_that_was_found(gamma, order):
    result = asymptote.scaling("percolation", assume=["gamma > 3"])
    at = {"gamma": gamma, "m": 3, "k_c": 1234}
    assert close(value(regime_at(result, at).remainder, at), value(order, at), 25)


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["face-centred"], 2, "[degrees]"),
        (["sis", "--cutoff", "a*N"], 2, "one new name"),
        (["weighted-sparse", "--set", "N=10"], 2, "--size"),
        (["percolation", "--cutoff", "sqrt(N)"], 3, "whole"),
        (["sis", "--cutoff", "1/N"], 3, "below their min"),
        (["sis", "--cutoff", "log(N)"], 3, "a power of N"),
    ],
)
def test_what_cannot_grow(cli, arguments, status, cause):
    run = cli("scaling", *arguments)
    assert run.status == status and cause in run.err


SIR = 'Theta = "avg((k - 1)*(1 - exp(-lambda*k*Theta)))/avg(k)"'


def test_a_negative_threshold_is_none():
    # ⟨k²⟩ = 1/6 is below ⟨k⟩ = 1/4.
    (part,) = asymptote.scaling(model(SIR, [], 'weight = "(k + 1)^(-6)"\nmin = 0', "")).refused
    assert "negative" in part.reason


def test_whole_degrees_to_several_terms():
    # Evenly on 1, …, N, the threshold is 3/(2(N − 1)).
    even = model(SIR, ["N > 2"], 'weight = 1\nmin = 1\nmax = "N"\ninteger = true', "")
    (regime,) = asymptote.scaling(even, terms=3).regimes
    assert close(value(regime.series, {"N": 10}), value("3/2*0.111"), 25)
