"""Verification passes what is right, and fails what is not."""

from dataclasses import replace
from functools import cache

import pytest
import sympy as sp
from support import every_model, value, verified

import asymptote

POINTS = {"zero": "9/4", "essential": "5/2", "anomalous": "3", "logarithmic": "7/2", "linear": "5"}
OFF = 1 + sp.S(1) / 10**6


@cache
def at(kind, terms=1):
    values = {"gamma": POINTS[kind], "omega": "1/2", "m": 2}
    return asymptote.derive("t-sis", set=values, terms=terms)


def verdicts(derivation, quantity="rho", threshold=None, **changes):
    (regime,) = derivation.regimes
    laws = regime.laws | {quantity: replace(regime.laws[quantity], **changes)}
    regime = replace(regime, laws=laws, threshold=threshold or regime.threshold)
    result = asymptote.verify(replace(derivation, regimes=(regime,)))
    return {check.quantity for check in result.checks if check.verdict == "fail"}, result.verdict


@every_model
def test_every_shipped_model_passes(name):
    result = verified(name)
    derivation = result.derivation
    assert derivation.complete
    assert result.verdict == "pass"
    for regime in derivation.regimes:
        checks = [c for t in result.trials if t.conditions == regime.conditions for c in t.checks]
        assert set(regime.laws) <= {check.quantity for check in checks}
        assert all(check.digits >= 10 for check in checks if check.quantity in regime.laws)


@pytest.mark.parametrize("kind", POINTS)
@pytest.mark.parametrize("quantity", ["Theta", "rho"])
def test_an_amplitude_wrong_by_one_in_a_million_fails(kind, quantity):
    amplitude = at(kind).regimes[0].laws[quantity].amplitude
    assert verdicts(at(kind), quantity, amplitude=amplitude * OFF) == ({quantity}, "fail")


@pytest.mark.parametrize("kind", POINTS)
@pytest.mark.parametrize("quantity", ["Theta", "rho"])
def test_a_wrong_exponent_fails(kind, quantity):
    exponent = at(kind).regimes[0].laws[quantity].exponent
    assert verdicts(at(kind), quantity, exponent=exponent + sp.S(1) / 1000) == ({quantity}, "fail")


@pytest.mark.parametrize("kind", ["anomalous", "logarithmic", "linear", "zero"])
@pytest.mark.parametrize("shift", [1, -1])
def test_a_wrong_threshold_fails(kind, shift):
    wrong = abs(at(kind).regimes[0].threshold + sp.S(shift) / 10**7)
    failed, verdict = verdicts(at(kind), threshold=wrong)
    assert "threshold" in failed
    assert verdict == "fail"


@pytest.mark.parametrize("quantity", ["Theta", "rho"])
def test_a_missing_logarithm_fails(quantity):
    assert verdicts(at("logarithmic"), quantity, log_exponent=sp.S(0)) == ({quantity}, "fail")


def test_a_spurious_logarithm_and_a_wrong_barrier_fail():
    assert verdicts(at("linear"), log_exponent=sp.S(-1)) == ({"rho"}, "fail")
    assert verdicts(at("essential"), barrier=OFF / 2) == ({"rho"}, "fail")


@pytest.mark.parametrize("kind", POINTS)
@pytest.mark.slow
def test_each_added_term_improves_the_error(kind):
    result = asymptote.verify(at(kind, 3))
    checks = [check for check in result.checks if check.quantity == "rho"]
    assert result.verdict == "pass"
    assert [check.terms for check in checks] == [1, 2, 3]
    assert checks[2].digits > checks[1].digits + 4
    for check in (c for c in checks if c.rate is not None):
        assert check.rate == pytest.approx(check.predicted_rate, rel=0.1)


@pytest.mark.parametrize("kind", ["anomalous", "essential", "logarithmic"])
def test_a_wrong_correction_fails(kind):
    *right, last = at(kind, 2).regimes[0].laws["rho"].corrections
    wrong = (*right, replace(last, coefficient=last.coefficient * sp.S(101) / 100))
    assert verdicts(at(kind, 2), corrections=wrong) == ({"rho"}, "fail")


def test_too_near_an_edge_is_inconclusive_and_not_a_failure(cli):
    run = cli(
        "verify", "s-sis", "--set", "gamma=3.000001", "--set", "omega=0", "--set", "m=1", "--json"
    )
    assert (run.json["verdict"], run.status) == ("inconclusive", 3)


def test_the_window_of_validity():
    # For γ = 3, Θ = 1/(λm (e^(1/λm) − 1)), so the law is off by ε at λm = 1/ln(1 + 1/ε).
    (trial,) = asymptote.verify("sis", set={"gamma": 3, "m": 2}).trials
    window = trial.windows[0]
    assert float(window.one_percent) == pytest.approx(float(value("1/(2*log(101))")), rel=0.03)
    assert float(window.ten_percent) == pytest.approx(float(value("1/(2*log(11))")), rel=0.03)
