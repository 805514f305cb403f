"""Where samples, meshes or a fixed precision mislead: the right answer, or a stated doubt."""

from dataclasses import replace

import mpmath as mp
import pytest
import sympy as sp
from support import close, model, regime_at, value

import asymptote
from asymptote.numeric import reference
from asymptote.numeric.balls import NumericalFailure, to_mpf
from asymptote.numeric.evaluator import evaluate
from asymptote.syntax.plain import parse_formula
from asymptote.syntax.text_printer import text

POLYLOG = "c*(1 - polylog(g - 1, 1 - x)/((1 - x)*zeta(g - 1)))"


def plain(side, *assume, degrees="", observables=""):
    return model(f'x = "{side}"', assume, degrees, "", observables, control="c")


def solutions(written, control, digits=15):
    return asymptote.solve(written, set={"c": control}, digits=digits).points[0].solutions


@pytest.mark.parametrize(
    ("g", "exponent", "amplitude"),
    [
        ("5/2", 2, "4*pi/zeta(3/2)^2"),
        ("10/3", 3, "((zeta(4/3) - zeta(7/3))^2/(zeta(7/3)*Gamma(-4/3)))^3"),
    ],
)
def test_a_polylogarithm_at_its_branch_point(g, exponent, amplitude):
    result = asymptote.derive(plain(POLYLOG, "g > 2"))
    law = regime_at(result, {"g": g}).laws["x"]
    assert result.complete and value(law.exponent, {"g": g}) == pytest.approx(exponent)
    assert close(value(law.amplitude, {"g": g}), value(amplitude), 14)


def test_solve_steps_over_a_point_with_no_value():
    (found,) = solutions(plain(POLYLOG.replace("g -", "5/2 -")), "1/2")
    assert close(found["x"], 0.198361741995, 11)


def test_a_root_beside_a_pole():
    (found,) = solutions(plain("c*x/(1 - x)"), "1e-6")
    assert close(found["x"], 1 - sp.S(10) ** -6, 14)


def test_sis_as_a_hypergeometric_function():
    written = plain("hyp2f1(1, gamma - 2, gamma - 1, -1/(m*c*x))", "gamma > 2", "m >= 1")
    result, at = asymptote.derive(written), {"gamma": "7/2", "m": 2}
    law = regime_at(result, at).laws["x"]
    assert len(result.regimes) == 5
    assert close(value(law.amplitude, at), value("432/pi^2"), 14)


@pytest.mark.parametrize(
    ("pairs", "flat", "steep"),
    [
        ("max(0, a - 3)", 2, 4),
        ("max(0, a - 10^9)", 10**8, 10**10),
        ("(abs(a - 700) + a - 700)", 5, 701),
        ("(sqrt((a - 50)^2) + a - 50)", 49, 51),
        ("max(0, 1/1000 - abs(a - 7))", 8, 7),
    ],
)
def test_a_kink_in_a_parameter_splits_the_regime(pairs, flat, steep):
    side = f"avg(k*tanh(k*(c*x + {pairs}*x^2)))/avg(k)"
    result = asymptote.derive(plain(side, "a > 0", degrees='weight = "k^(-7)"\nmin = 1'))
    assert regime_at(result, {"a": flat}).transition == "continuous"
    assert regime_at(result, {"a": steep}).transition == "discontinuous"


@pytest.mark.parametrize(
    "tiny",
    ["1 - erf(30*a)", "1 - tanh(900*a)", "1 - erf(5000)", "zeta(800) - 1", "log(1 + exp(-999))"],
)
def test_a_tiny_coefficient_is_not_zero(tiny):
    (regime,) = asymptote.derive(plain(f"c*x + ({tiny})*x^2 - x^3", "a > 0")).regimes
    assert regime.transition == "discontinuous"


def test_an_identity_is_still_zero():
    side = "c*x + (cosh(a)^2 - sinh(a)^2 - 1)*x^2 - x^3"
    (regime,) = asymptote.derive(plain(side, "a > 0")).regimes
    assert regime.laws["x"].exponent == sp.S.Half and not regime.unproved


def test_the_sign_of_a_moment_is_a_stated_condition():
    (regime,) = asymptote.derive(plain("c*x - avg(k - 1)*x^2 - x^3")).regimes
    assert "avg(k - 1) > 0" in map(text, regime.conditions)


def test_what_rests_on_samples_is_printed(cli, tmp_path):
    path = tmp_path / "bump.toml"
    path.write_text(
        'control = "c"\n[degrees]\nweight = "(k^2 - log(1 + k))*exp(-k)"\nmin = 1\n'
        '[self_consistency]\nx = "avg(c*k*x/(1 + k*x))"'
    )
    (sentence,) = cli("derive", path, "--json").json["regimes"][0]["unproved"]
    assert "never negative" in sentence and "never negative" in cli("derive", path).out


def test_regimes_with_no_transition_are_not_confused():
    result = asymptote.derive(plain("r*(1 - x)*x*(1 + c)/(1 + c + c*x)", "r > 0"))
    dead, alive = (regime_at(result, {"r": r}).notes for r in ("1/2", 2))
    assert "is stable at every" in dead[0][2]
    assert "is unstable at every" in alive[0][2]


@pytest.mark.parametrize(
    ("total", "exact"),
    [
        ("integral(1/(x*log(x)^2), x, 2, oo)", "1/log(2)"),
        ("integral(1/(x*log(x)^2), x, 0, 1/2)", "1/log(2)"),
        ("integral(1/(x*(1 + log(x)^2)), x, 1, oo)", "pi/2"),
        ("sum(1/(x*log(x)^2), x, 2, oo)", "2.10974280123689197448"),  # OEIS A115563
    ],
)
def test_a_logarithm_can_make_a_tail_converge(total, exact):
    result = asymptote.expand(f"{total}/(1 + e)", "e")
    assert close(result.regimes[0].terms[0].evalf(20), value(exact), 14)
    assert result.verdict == "pass"


def test_a_single_logarithm_cannot():
    result = asymptote.expand("integral(1/(x*log(x)), x, 2, oo)/(1 + e)", "e")
    assert "diverges" in result.refused[0].reason


@pytest.mark.parametrize(
    ("peak", "area"),
    [
        ("1/cosh(k - 5000)^2", "2"),
        ("1/cosh(k - 10^12)/10^9", "pi/10^9"),
        ("exp(-abs(k - 777))", "2"),
        ("exp(-(k - 5000)^4)", "2*Gamma(5/4)"),
        ("1/(k^2 - 10^5*k + 25*10^8 + 1)^4", "5*pi/16"),
        ("tanh(k - 9000) - tanh(k - 9001)", "2"),
        ("k^4999*exp(-k)/Gamma(5000)", "1"),
        ("exp(-(log(k) - 150)^2)/k", "sqrt(pi)"),
        ("10^8*exp(-10^8*(k - 1))", "1"),
    ],
)
def test_a_narrow_or_remote_peak_is_found(peak, area):
    with mp.workdps(50):
        found = evaluate(parse_formula(f"integral(k^(-3) + {peak}, k, 1, oo)"), 25)
        assert close(to_mpf(found) - 0.5, value(area), 15)


def test_a_narrow_peak_of_whole_degrees():
    weight = "k^(-5) + 1/(10^6*cosh(k - 5000)^2)"
    written = model(assume=[], degrees=f'weight = "{weight}"\nmin = 1\ninteger = true')
    first, second = (
        mp.zeta(5 - n) + mp.fsum(k**n * mp.sech(k - 5000) ** 2 for k in range(4900, 5100)) / 10**6
        for n in (1, 2)
    )
    assert close(asymptote.derive(written).regimes[0].threshold.evalf(20), first / second, 13)


def test_peaks_that_cannot_be_bounded_are_a_failure():
    with pytest.raises(NumericalFailure):
        evaluate(parse_formula("integral((1 + exp(-10^8*sin(k/100)^2))/k^2, k, 1, oo)"), 15)


def test_a_narrow_peak_in_the_order_parameter():
    upper, lower = solutions(plain("x*(1/2 + c*exp(-10^10*(x - 1/3)^2))"), 1)
    assert close(upper["x"] - lower["x"], 2 * mp.sqrt(mp.log(2)) / 10**5, 9)


@pytest.mark.parametrize(
    ("side", "control", "gap"),
    [
        ("x*(c - (x - 1/2)^2)", "1 + 1e-24", "1e-12"),
        ("x*(c - (x - 1/2)^2)", "1 + exp(-120)", "exp(-60)"),
        ("x*(c + 1e-50 - (x - 1/2)^2)", "1", "1e-25"),
    ],
)
def test_close_roots_keep_all_their_digits(side, control, gap):
    upper, lower = solutions(plain(side), control, 40)
    gap = parse_formula(gap).evalf(50)
    assert close(upper["x"], sp.S.Half + gap, 39) and close(lower["x"], sp.S.Half - gap, 39)


def test_an_observable_that_is_tiny_is_not_zero():
    (found,) = solutions(plain("c*x/(1 + x)", observables='y = "1 - tanh(900*x)"'), 2)
    assert close(found["y"], 2 * sp.exp(-1800).evalf(20), 13)


@pytest.mark.slow
def test_kinks_that_close_in_on_each_other():
    side = "avg(k*sqrt(max(0, 1 - ((k - avg(k))/(c*x*k))^2)))/avg(k)"
    (found,) = solutions(plain(side, degrees='weight = "k^(-2.8)"\nmin = 1'), 2, 10)
    assert close(found["x"], 0.931278118, 9)


def test_a_series_that_cancels_deeply_is_confirmed():
    power = "(1 - 4*exp(-e) + 6*exp(-2*e) - 4*exp(-3*e) + exp(-4*e))"
    result = asymptote.expand(f"{power}/e^5 - exp(-5*e)/e", "e")
    assert result.regimes[0].series == 3 - 31 * sp.Symbol("e") / 3
    assert result.verdict == "pass"


def verdict_if(derivation, **changes):
    """On the first regime alone, with some of its statements changed."""
    regimes = (replace(derivation.regimes[0], **changes),)
    return asymptote.verify(replace(derivation, regimes=regimes)).verdict


@pytest.mark.parametrize(
    "side",
    [
        "c*x/(1 + x)",
        "c*x/(10^5 + x)",
        "c*sqrt(x)/(1 + x)",
        "c*x^2/(1 + x^2)",
        "x*(1/2 + exp(-10^6*(c - 7)^2))/(1 + x)",
    ],
)
def test_a_false_absence_of_a_transition_fails(side):
    right = asymptote.derive(plain("c*x/(1 + c + x)"))
    assert asymptote.verify(right).verdict == "pass"
    assert asymptote.verify(replace(right, model=plain(side))).verdict == "fail"


@pytest.mark.parametrize("side", ["above", "below"])
def test_a_false_discontinuity_fails(side):
    right = asymptote.derive(plain("c*x - x^2"))
    assert verdict_if(right, transition="discontinuous", laws={}, side=side) == "fail"


@pytest.mark.parametrize("pairs", ["max(0, a - 3)", "max(0, 1/10 - abs(a - 40))", "(a/500 - 1)"])
def test_a_regime_that_claims_too_much_fails(pairs):
    written = plain(f"c*x + {pairs}*x^2 - x^3", "a > 0")
    result = asymptote.derive(written, assume=["a < 2"])
    assert asymptote.verify(result).verdict == "pass"
    assert verdict_if(replace(result, model=written), conditions=()) == "fail"


@pytest.mark.parametrize(
    ("rate", "state", "fault"),
    [
        ("-y + (1 - y)*c*k*x", "c*k*x/(1 + 2*c*k*x)", "does not vanish"),
        ("(y - c*k*x)*(1 - y)", "c*k*x", "unstable"),
    ],
)
def test_a_wrong_stationary_state_fails(monkeypatch, rate, state, fault):
    wrong = {sp.Symbol("y"): parse_formula(state)}
    degrees = "weight = 1\nmin = 2\nmax = 2"
    right = model('x = "avg(y)"', [], degrees, 'y = "-y + (1 - y)*c*k*x"', control="c")
    derivation = asymptote.derive(right)
    monkeypatch.setattr("asymptote.model.model.stationary_state", lambda *_: wrong)
    written = model('x = "avg(y)"', [], degrees, f'y = "{rate}"', control="c")
    checks = asymptote.verify(replace(derivation, model=written)).checks
    (check,) = [c for c in checks if c.quantity == "stationary state"]
    assert check.verdict == "fail" and fault in check.note


def test_a_failure_of_the_second_opinion_is_reported(monkeypatch):
    monkeypatch.setattr(reference.mp, "quad", lambda *_, **__: (mp.mpf(1), mp.mpf(1)))
    result = asymptote.verify("sis", set={"gamma": 5, "m": 1})
    (check,) = [c for c in result.checks if c.quantity == "quadrature"]
    assert check.verdict == "inconclusive" and "estimates" in check.note


def test_a_factor_with_a_free_exponent_is_no_fold():
    """x = c²(1 − x)^(2a)."""
    result = asymptote.derive(plain("c*sqrt(x)*(1 - x)^a", "a > 0"), terms=2)
    regime = regime_at(result, {"a": 3})
    assert (regime.laws["x"].exponent, regime.folds) == (2, ())
    assert value(regime.laws["x"].corrections[0].coefficient, {"a": 3}) == -6


def test_a_sampled_sign_says_where_it_holds():
    """The closed form of ⟨k⟩⟨k³⟩ − 3⟨k²⟩² has a factor that changes its sign at γ = 4."""
    degrees = 'weight = "k^(-g)"\nmin = 1\nmax = 10'
    side = "avg(k*(c*k*x*(1 + 3*x) - (c*k*x)^2))/avg(k)"
    regimes = asymptote.derive(plain(side, "g > 3", degrees=degrees)).regimes
    signs = [s for r in regimes for s in r.unproved if s[-1] in (" is positive.", " is negative.")]
    assert len(signs) == 2 and all(sentence[0] == "Where " for sentence in signs)


def test_an_average_that_is_exponentially_small_adds_no_power():
    """x = (c − 1)/c, up to terms below every power."""
    written = plain("c*x*(1 - x) + avg(exp(-k/x))", degrees='weight = "exp(-k)"\nmin = 1')
    (regime,) = asymptote.derive(written, terms=2).regimes
    (correction,) = regime.laws["x"].corrections
    assert (correction.coefficient, correction.exponent) == (-1, 1)


@pytest.mark.parametrize(
    ("side", "observable"),
    [
        ("c*x*(1 - x)", "exp(-1/x)"),
        ("c*x*(1 - x)", "1/(x + 3*x^2 - (c - 1))"),
        ("c*x*(1 - x*log(1/x))", "x*exp(-1/(c - 1))"),
        ("c*x*log(1 + 1/x)", "exp(-1/x)"),
        ("c*x*log(1 + 1/x)", "x - exp(-1/c)"),
    ],
)
def test_what_the_series_at_a_general_amplitude_cannot_give_is_refused(side, observable):
    (regime,) = asymptote.derive(plain(side, observables=f'y = "{observable}"'), terms=2).regimes
    assert "x" in regime.laws and "y" in regime.unknown and "y" not in regime.laws


def test_two_folds_at_the_same_state():
    """Both are at x = 1/2, where (c − 2)² = 5/4."""
    (regime,) = asymptote.derive(plain("x*(2 - (c - 2)^2 + x - x^2)")).regimes
    found = sorted(float(fold.control) for fold in regime.folds)
    assert found == pytest.approx([2 - 5**0.5 / 2, 2 + 5**0.5 / 2], rel=1e-12)


def test_an_equation_that_is_flat_to_every_order_is_no_identity():
    (refused,) = asymptote.derive(plain("x + x*(c - 1 - x)*exp(-1/x)")).refused
    assert "exponential" in refused.reason
