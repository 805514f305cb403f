"""limits.json: thresholds, folds and limits at any base point, fields, time and coupled models."""

import json
import pickle
from functools import cache

import pytest
import sympy as sp
from support import ROOT, SIS_RATE, close, flags, model, value

import asymptote

CASES = json.loads((ROOT / "tests/limits.json").read_text())
CASES = CASES if isinstance(CASES, list) else CASES["cases"]
IN_TIME = ("decay", "relaxation")


def label(case):
    return " ".join([case["model"], *case["set"].values(), case["ask"]])


def options(case):
    if case["ask"].startswith(IN_TIME):
        return {"dynamics": True}
    return {"limit": case["ask"]} if "=" in case["ask"] else {}


def asked(regime, ask):
    kind, _, side = ask.partition(" ")
    if kind == "fold":
        (fold,) = regime["folds"]
        return fold["control"], fold["side"], fold["laws"]
    if kind == "threshold" or "=" in kind:
        return regime["threshold"], regime["side"], regime["laws"]
    laws = regime[kind][side] if side else regime[kind]
    return None, None, {"tau": laws} if kind == "relaxation" else laws


@pytest.mark.parametrize("case", CASES, ids=label)
def test_the_laws(cli, case):
    extra = [x for name, v in options(case).items() for x in (f"--{name}", v) if x is not True]
    run = cli("derive", case["model"], *flags(case["set"]), *extra, "--json")
    assert run.status == 0
    (regime,) = run.json["regimes"]
    control, side, laws = asked(regime, case["ask"])
    if "control" in case:
        assert close(value(control["value"]), value(case["control"]), 28)
        assert side == case["side"]
    for name, right in case["laws"].items():
        law = laws[name]
        if "limit" in right:
            assert close(value(law["amplitude"]["value"]), value(right["limit"]), 23)
            assert law["exponent"]["value"] == "0"
            law = law["departure"]
        for part in ("amplitude", "exponent"):
            assert close(value(law[part]["value"]), value(right[part]), 8)


@cache
def verdict(model, values, chosen):
    return asymptote.verify(model, set=dict(values), **dict(chosen)).verdict


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=label)
def test_each_is_verified(case):
    assert verdict(case["model"], (*case["set"].items(),), (*options(case).items(),)) == "pass"


def test_a_cut_off_as_the_control():
    """⟨k²⟩/⟨k⟩ = √K for the weight k^(−5/2) from 1."""
    degrees = 'weight = "k^(-5/2)"\nmin = 1\nmax = "K"'
    sis = model(assume=[], degrees=degrees, rates=SIS_RATE.replace("lambda", "1/10"), control="K")
    result = asymptote.verify(sis)
    assert (result.derivation.regimes[0].threshold, result.verdict) == (100, "pass")


@pytest.mark.slow
def test_a_recovery_rate_whose_threshold_is_infinite():
    """With λ = 1/μ and γ = 3, Θ ≃ e^(−μ) μ, and 1 − ∂F/∂Θ ≃ 1/μ cancels the classes' rate μ."""
    sis = model(rates='rho_k = "-mu*rho_k + k*(1 - rho_k)*Theta"', control="mu")
    result = asymptote.verify(sis, set={"gamma": 3, "m": 1}, dynamics=True)
    (regime,) = result.derivation.regimes
    law, time = regime.laws["Theta"], regime.relaxation["ordered"]
    assert (regime.threshold, law.amplitude, law.exponent, law.barrier) == (sp.oo, 1, -1, 1)
    assert (time.amplitude, time.exponent, result.verdict) == (1, 0, "pass")


def test_a_window_has_two_thresholds():
    """The gain c(3 − c) is 1 at (3 ± √5)/2."""
    window = model('x = "c*(3 - c)*x/(1 + x)"', ["c < 3"], "", "", control="c")
    (regime,) = asymptote.derive(window).regimes
    (other,) = regime.other_thresholds
    assert (regime.side, other.side) == ("above", "below")
    assert close(value(other.threshold), value("(3 + sqrt(5))/2"), 25)
    assert close(value(other.laws["x"].amplitude), value("sqrt(5)"), 25)


def test_square_roots_are_multiplied_out():
    """K_c is the fourth power of the golden ratio."""
    (regime,) = asymptote.derive("targeted-attack", set={"gamma": "5/2", "m": 1}).regimes
    assert sp.expand(regime.threshold - ((1 + sp.sqrt(5)) / 2) ** 4) == 0
    assert regime.laws["S"].amplitude.count(sp.sqrt(5)) == 1


def test_a_fold_close_to_the_trivial_solution():
    """1/c = 1 + ε√x − x/3 + O(x^(3/2) ε, x²) turns at √x = 3ε/2."""
    near = model('x = "c*(3 - 3*exp(-2*x/3) + 2*x^(3/2)/10^5)/2"', [], "", "", control="c")
    fold = asymptote.derive(near).regimes[0].folds[0]
    assert close(float((1 - fold.control).evalf(20)), 0.75e-10, 6)


@pytest.mark.parametrize(
    ("name", "values"), [("gap-equation", {"g": "1/2"}), ("interdependent", {"a": 4, "b": 4})]
)
def test_a_root_and_a_fold_read_back(cli, name, values):
    (regime,) = cli("derive", name, *flags(values), "--json").json["regimes"]
    place = regime["threshold"] or regime["folds"][0]["control"]
    assert close(value(place["text"]), value(place["value"]), 25)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "assume"),
    [("group-contagion", []), ("targeted-attack", []), ("ising-field", ["gamma < 3"])],
)
def test_every_regime_is_verified(name, assume):
    assert asymptote.verify(name, assume=assume).verdict == "pass"


def test_a_generating_function_runs_to_zero_as_every_bond_opens():
    """There u = δ + q₂u + …, where q₂ is the share of the links that end at degree 2."""
    found = asymptote.verify("percolation-gf", set={"gamma": "7/2"}, limit="p=1-", digits=4)
    (regime,) = found.derivation.regimes
    assert close(value(regime.laws["u"].amplitude), value("1/(1 - 2^(-5/2)/zeta(5/2, 2))"), 20)
    assert regime.laws["S"].departure.exponent == 2 and found.verdict == "pass"
    doubts = [
        part for sentence in regime.unproved for part in sentence if not isinstance(part, str)
    ]
    assert {s.name for part in doubts for s in part.free_symbols} == {"u"}


def test_a_refusal_says_what_the_charts_name_means():
    (refused,) = asymptote.derive("percolation-gf", limit="p=1-").refused
    assert refused.reason.endswith("(here x = 1 - u)")


def test_a_fold_is_found_though_the_end_of_the_range_is_refused():
    """Granovetter, Am. J. Sociol. 83, 1420 (1978): the riot jumps at σ = 0.122."""
    crowd = model('x = "(1 + erf((x - 1/4)/(sqrt(2)*s)))/2"', [], "", "", control="s")
    (regime,) = asymptote.derive(crowd).regimes
    assert round(float(regime.folds[0].control), 3) == 0.122
    assert "It is not known whether " in regime.notes[-1]


def test_a_result_with_roots_can_be_pickled():
    found = asymptote.derive("targeted-attack", set={"m": 1}, assume=["gamma < 3"])
    assert pickle.loads(pickle.dumps(found)).regimes[0].threshold == found.regimes[0].threshold


def test_both_folds_of_the_spruce_budworm():
    """Ludwig, Jones and Holling: at a fold r = 2x³/(1 + x²)², where x³ − 5x² + 5 = 0."""
    budworm = model('x = "x + r*x*(1 - x/10) - x^2/(1 + x^2)"', [], "", "", control="r")
    (regime,) = asymptote.derive(budworm).regimes
    x = sp.Symbol("x")
    wanted = [2 * z**3 / (1 + z**2) ** 2 for z in sp.nroots(x**3 - 5 * x**2 + 5) if z > 0]
    found = [float(fold.control) for fold in regime.folds]
    assert sorted(found) == pytest.approx(sorted(map(float, wanted)), rel=1e-10)


def test_a_solution_that_touches_zero_at_a_kink_is_not_called_absent():
    touching = model('x = "x/2 + abs(lambda - 1)^(1/2)*(1 - x)"', [], "", "")
    (refused,) = asymptote.derive(touching).refused
    assert "for some values of lambda" in refused.reason


def test_a_second_trivial_solution_is_named():
    replicator = model('x = "x + x*(1 - x)*(lambda - 1 - x)"', [], "", "")
    (regime,) = asymptote.derive(replicator).regimes
    assert regime.threshold == 1 and sp.Eq(sp.Symbol("x"), 1) in regime.notes[0]
