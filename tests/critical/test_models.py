"""Models that users write: any response, any distribution, any kind of transition."""

import math

import pytest
import sympy as sp
from support import SIS_RATE, close, derived, model, model_text, regime_at, value

import asymptote
from asymptote.model.file import parse_model
from asymptote.numeric.evaluator import evaluate
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.text_printer import text

ISING = {"rates": "", "control": "T"}


@pytest.mark.parametrize(
    ("degrees", "assume", "at", "moment"),
    [
        (
            'weight = "c^k/factorial(k)"\nmin = 0\ninteger = true',
            "c > 0",
            {"c": 3},
            ["3", "12", "57"],
        ),
        ('weight = "exp(-k/c)"\nmin = 0', "c > 0", {"c": 3}, ["3", "18", "162"]),
        ('weight = "c^k"\nmin = 1\ninteger = true', "0 < c < 1", {"c": "1/2"}, ["2", "6", "26"]),
        ('weight = 1\nmin = "c"\nmax = "c"', "c > 0", {"c": 4}, ["4", "16", "64"]),
        (
            'weight = "k^(-c)"\nmin = 1\ninteger = true',
            "c > 4",
            {"c": 5},
            [f"zeta({n})" for n in (4, 3, 2)],
        ),
        ('weight = "(k + 1)^(-c)"\nmin = 0', "c > 4", {"c": 5}, ["1/3", "1/3", "1"]),
        (
            'weight = "1/(1 + k^c)"\nmin = 0',
            "c > 4",
            {"c": 6},
            [f"1/sin({n}*pi/6)" for n in (2, 3, 4)],
        ),
        ('weight = "k^(-3)"\nmin = 1\nmax = "c"', "c > 1", {"c": 9}, ["8/9", "log(9)", "8"]),
        (
            'weight = "k^(-5/2)*exp(-k/c)"\nmin = 1\ninteger = true',
            "c > 0",
            {"c": 9},
            [f"polylog(5/2 - {n}, exp(-1/9))" for n in (1, 2, 3)],
        ),
    ],
)
def test_distributions(degrees, assume, at, moment):
    """Joo and Lebowitz, Phys. Rev. E 69, 066105 (2004), eqs. 11 and 13."""
    regime = regime_at(asymptote.derive(model(assume=[assume], degrees=degrees)), at)
    first, second, third = (value(m) for m in moment)
    assert close(value(regime.threshold, at), first / second, 14)
    assert close(value(regime.laws["Theta"].amplitude, at), second**3 / (first**2 * third), 14)


def test_general_moments():
    (regime,) = asymptote.derive(
        model(assume=[], degrees="", observables='rho = "avg(rho_k)"')
    ).regimes
    first, second, third = (avg(DEGREE**n) for n in (1, 2, 3))
    amplitude = first / ((first / second) ** 3 * third)
    assert regime.threshold == first / second
    assert regime.laws["Theta"].amplitude == amplitude
    assert regime.laws["rho"].amplitude == regime.threshold * first * amplitude
    assert regime.degree_laws["rho_k"].amplitude == regime.threshold * DEGREE * amplitude
    assert "avg(k^3) < oo" in map(text, regime.conditions)


def test_the_amplitude_of_a_degree_class():
    """Joo and Lebowitz's eq. 14, with C = min(k, 100)."""
    at = {"gamma": 3, "m": 5, "k_max": 100}
    regime = regime_at(derived("saturation-hard"), at)
    for k, contacts in ((20, 20), (300, 100)):
        found = value(regime.degree_laws["rho_k"].amplitude, at | {"k": k})
        assert close(found, value(f"10/(25 + 50*log(20))*{contacts}*7.36523314"), 8)


def test_regimes_in_a_ratio():
    conditions = [text.conditions(r.conditions) for r in derived("saturation-power").regimes]
    assert conditions[2] == ["2 < (gamma - 1)/p < 3"]


def test_coupled_rates_and_any_names():
    sirs = model(
        'Q = "avg(k*I)/avg(k)"',
        ["gamma > 4", "m >= 1", "E > 0", "N > 0"],
        rates='I = "beta*k*S*Q - E*I"\nR = "E*I - N*R"',
        define='S = "1 - I - R"',
        control="beta",
    )
    at = {"gamma": 5, "m": 3, "E": 2, "N": 7}
    regime = regime_at(asymptote.derive(sirs), at)
    # I = x/(1 + (1 + E/N)x) with x = βkQ/E, and the moments are 4, 18 and 108.
    assert close(value(regime.threshold, at), value("2*4/18"), 25)
    assert close(value(regime.laws["Q"].amplitude, at), value("18^3/(4^2*108)/2/(1 + 2/7)"), 25)


def test_an_ordered_phase_below_the_threshold():
    ising = asymptote.derive(model('h = "avg(k*tanh(k*h/T))/avg(k)"', **ISING))
    at = {"gamma": 6, "m": 2}
    regime = regime_at(ising, at)
    assert regime.side == "below"
    assert close(value(regime.threshold, at), value("8/3"), 25)
    assert close(value(regime.laws["h"].amplitude, at), value("2.17732422*0.375"), 8)
    hubs = regime_at(ising, {"gamma": "5/2", "m": 2})
    assert (hubs.threshold, hubs.side) == (sp.oo, "below")
    assert value(hubs.laws["h"].exponent, {"gamma": "5/2"}) == 1  # (γ − 2)/(3 − γ), in 1/T


@pytest.mark.parametrize(
    "response",
    [
        "coth(x) - 1/x",
        "besseli(1, x)/besseli(0, x)",
        "(sqrt(1 + x^2) - 1)/x",
        "min(1, x)",
        "x/(1 + x) + tanh(x/sqrt(k))",
    ],
)
def test_responses_with_symbolic_exponents(response):
    written = model('h = "avg(k*f)/avg(k)"', rates="", define=f'x = "lambda*k*h"\nf = "{response}"')
    derivation = asymptote.derive(written, assume=["3 < gamma < 4"])
    assert derivation.complete
    at = {"gamma": "7/2", "m": 1}
    law = regime_at(derivation, at).laws["h"]
    near = value(regime_at(derivation, at).threshold, at) + value("1e-7")
    solution = (
        asymptote.solve(written, set=at | {"lambda": sp.Float(near, 25)}).points[0].solutions[0]
    )
    assert close(float(solution["h"]), value(law.at(sp.S(10) ** -7), at, 12), 5)


def test_a_constant_with_no_closed_form_evaluates_to_any_precision():
    at = {"gamma": "5/2", "m": 5, "k_max": 100, "p": "3/4"}
    threshold = asymptote.derive("saturation-soft", set=at).regimes[0].threshold
    assert threshold.has(sp.Integral)
    assert close(threshold.evalf(30), sp.Float("0.27232180424681430130000846439", 30), 28)


def test_the_kind_of_transition_is_derived():
    kinds = [
        regime_at(derived("group-contagion"), {"gamma": 6, "m": 1, "a": a})
        for a in ("1/2", "27/32", 2)
    ]
    assert [(r.transition, r.tricritical) for r in kinds] == [
        ("continuous", False),
        ("continuous", True),
        ("discontinuous", False),
    ]
    assert kinds[2].laws == {}


@pytest.mark.parametrize(
    ("gamma", "a", "exponent"),
    [
        ("9/4", "1/100", None),
        ("9/4", 0, "1/3"),
        ("5/2", 1, None),
        ("5/2", "1/5", 1),
        ("11/4", 5, 3),
    ],
)
@pytest.mark.slow
def test_dropped_terms_at_a_zero_threshold(gamma, a, exponent):
    at = {"gamma": gamma, "m": 1, "a": a}
    for regime in (
        regime_at(derived("group-contagion"), at),
        *asymptote.derive("group-contagion", set=at).regimes,
    ):
        assert regime.transition == ("none" if exponent is None else "continuous")
        assert exponent is None or close(
            value(regime.laws["Theta"].exponent, at), value(str(exponent)), 25
        )


def test_the_amplitude_where_the_pair_term_is_marginal():
    # At γ = 5/2 the equation tends to Θ = (π/2)·√(m(λΘ + aΘ²)).
    at = {"gamma": "5/2", "m": 1, "a": "1/5"}
    amplitude = regime_at(derived("group-contagion"), at).laws["Theta"].amplitude
    assert close(value(amplitude, at), value("1/(4/pi^2 - 1/5)"), 25)


def test_a_parameter_that_may_vanish_gets_its_own_regime():
    seeded = model(
        assume=["gamma > 4", "m >= 1", "s >= 0"],
        rates='rho_k = "-rho_k + (1 - rho_k)*(lambda*k*Theta + s)"',
    )
    result = asymptote.derive(seeded)
    assert regime_at(result, {"gamma": 5, "m": 1, "s": 0}).transition == "continuous"
    assert regime_at(result, {"gamma": 5, "m": 1, "s": "1/9"}).transition == "none"


def test_a_model_with_no_transition_says_so(cli, tmp_path):
    path = tmp_path / "weak.toml"
    path.write_text(model_text('Theta = "avg(lambda*Theta/(1 + lambda + k*Theta))"', rates=""))
    run = cli("derive", path)
    assert run.status == 0
    assert "no transition" in run.out


def test_corrections_for_a_single_degree():
    # Θ = 1 − 1/λ = δ (1 − δ + δ² − …).
    single = model(assume=[], degrees="weight = 1\nmin = 1\nmax = 1")
    corrections = asymptote.derive(single, terms=7).regimes[0].laws["Theta"].corrections
    assert [(c.coefficient, c.exponent) for c in corrections] == [
        ((-1) ** n, n) for n in range(1, 7)
    ]


def test_corrections_on_a_heavy_tail():
    # For γ = 5/2 and m = 1, x = λΘ obeys √x = λ·atan(1/√x).
    law = asymptote.derive("sis", set={"gamma": "5/2", "m": 1}, terms=4).regimes[0].laws["Theta"]
    known = "pi^2/4*d*(1 - 2*d + 3*d^2 + (pi^2/6 - 4)*d^3)"
    assert close(value(law.at(sp.Symbol("d")), {"d": "1/5"}), value(known, {"d": "1/5"}), 25)


@pytest.mark.parametrize(("gamma", "order"), [("13/4", 1), ("15/4", "1/3"), ("9/2", "1/2"), (6, 1)])
def test_the_first_correction_with_symbolic_exponents(gamma, order):
    at = {"gamma": gamma, "m": 2}
    (symbolic,) = regime_at(derived("sis", 2), at).laws["Theta"].corrections
    law = asymptote.derive("sis", set=at).regimes[0].laws["Theta"]
    threshold, d = asymptote.derive("sis", set=at).regimes[0].threshold, sp.S(10) ** -18
    (found,) = (
        asymptote.solve("sis", set=at | {"lambda": threshold + d}, digits=30).points[0].solutions
    )
    assert close(value(symbolic.exponent, at), value(str(order)), 25)
    assert close(float(found["Theta"] / law.at(d).evalf(35) - 1), value(symbolic.at(d), at), 4)


@pytest.mark.parametrize(
    ("parts", "hypothesis", "kept"),
    [
        ({"degrees": 'weight = "(2 + sin(log(k)))*k^(-gamma)"\nmin = "m"'}, "oscillates", 0),
        ({"degrees": 'weight = "(k - 3)*k^(-gamma - 1)"\nmin = "m"'}, "negative", 0),
        ({"assume": ["gamma > 0", "m >= 1"]}, "cannot be normalised", 5),
        ({"observables": 'chi = "avg(k^2*rho_k)"'}, "diverges", 5),
        ({"rates": SIS_RATE.replace("-rho_k", "-sinh(rho_k)")}, "no closed form", 0),
        ({"rates": SIS_RATE.replace("-rho_k", "-avg(rho_k)")}, "couples", 0),
        (
            {"degrees": 'weight = "k^(-3 - lambda)"\nmin = 1', "assume": ["lambda < 1"]},
            "depends on the control",
            0,
        ),
    ],
)
def test_outside_the_method(cli, tmp_path, parts, hypothesis, kept):
    path = tmp_path / "odd.toml"
    path.write_text(model_text(**parts))
    run = cli("derive", path, "--json")
    assert run.status == 3
    assert hypothesis in run.err
    assert len(run.json["regimes"]) == kept


def test_a_solution_that_starts_at_a_kink():
    (regime,) = asymptote.derive(model('Theta = "max(0, 1 - 1/lambda)"', [], "", "")).regimes
    law = regime.laws["Theta"]
    assert (regime.threshold, law.amplitude, law.exponent) == (1, 1, 1)


def test_a_power_tail_hidden_among_exponentials():
    """The weight is Borel's, ∝ k^(−7/2)/√(2π) at large k, and Σ k^(k−1) e^(−k)/k! = 1."""
    borel = 'weight = "k^(k - 3)*exp(-k)/factorial(k)"\nmin = 1\ninteger = true'
    final_size = 'Theta = "1 - avg(k*exp(-lambda*k*Theta))/avg(k)"'
    (regime,) = asymptote.derive(model(final_size, [], borel, "")).regimes
    law = regime.laws["Theta"]
    assert law.exponent == 2
    assert close(evaluate(regime.threshold, 20), 0.5, 14)
    assert close(evaluate(law.amplitude, 20), 9, 14)


def test_the_stationary_branch_depends_on_the_parameters():
    """A class that sustains itself at rate a has x ≃ √(λkΘ) at a = 1, and x > 0 beyond."""
    rate = 'x = "-x + (1 - x)*(lambda*k*Theta + a*x)"'
    result = asymptote.derive(
        model('Theta = "avg(k*x)/avg(k)"', ["a > 0"], 'weight = "k^(-5)"\nmin = 1', rate)
    )
    below, marginal, above = (regime_at(result, {"a": a}) for a in ("1/4", 1, 2))
    assert close(value(below.threshold, {"a": "1/4"}), 0.5, 20)
    assert (marginal.threshold, marginal.laws["Theta"].amplitude) == (0, sp.S(36) / 25)
    assert above.transition == "none"


def test_a_susceptibility_at_the_marginal_exponent():
    """With Θ² ln Θ as the nonlinear term, 1 − ∂F/∂Θ ≃ 2δ/λ_c, and λ_c = 2/3."""
    chi = 'chi = "1/(1 - lambda*avg(k^2/cosh(lambda*k*Theta)^2)/avg(k))"'
    ising = model(
        'Theta = "avg(k*tanh(lambda*k*Theta))/avg(k)"', [], 'weight = "k^(-5)"\nmin = 1', "", chi
    )
    law = asymptote.derive(ising).regimes[0].laws["chi"]
    assert (law.amplitude, law.exponent, law.log_exponent) == (sp.S(1) / 3, -1, 0)


def test_a_weight_with_a_distant_peak():
    weight = "(exp(-k) + exp(-(k - 500)^2/2)/100)"
    degrees = f'weight = "{weight}"\nmin = 1\ninteger = true'
    (regime,) = asymptote.derive(model(assume=[], degrees=degrees)).regimes
    first, second = (
        sum(k**n * (math.exp(-k) + math.exp(-((k - 500) ** 2) / 2) / 100) for k in range(1, 600))
        for n in (1, 2)
    )
    assert close(evaluate(regime.threshold, 20), first / second, 13)


def test_a_root_of_a_number_with_hundreds_of_digits():
    """With one degree, 1 = λ − cΘ² gives Θ = √(δ/c)."""
    cubic = model('Theta = "lambda*Theta - (7^400 + 2)/3^700*Theta^3"', [], "", "")
    amplitude = asymptote.derive(cubic).regimes[0].laws["Theta"].amplitude
    assert close(float(evaluate(amplitude, 20)), math.sqrt(3**700 / (7**400 + 2)), 14)


def test_solve_works_where_derive_refuses():
    wavy = model(assume=[], degrees='weight = "(2 + sin(log(k)))/k^3"\nmin = 1')
    (found,) = asymptote.solve(wavy, set={"lambda": 1}).points[0].solutions
    mean = "integral((2 + sin(log(k)))/k^2*({}), k, 1, oo)"
    side = f"{mean.format('k*t/(1 + k*t)')}/{mean.format(1)}"
    assert close(value(side, {"t": found["Theta"]}, 15), float(found["Theta"]), 13)


def test_three_powers_of_the_logarithm_may_balance_at_once():
    """(cL)² + cL = 1 at L = ln(1/x), so cL is the inverse of the golden ratio."""
    equation = 'x = "x*(c^2*log(1 + 1/x)^2 + c*log(1 + 1/x))"'
    own = model(equation, assume=[], degrees="", rates="", control="c")
    (regime,) = asymptote.derive(own).regimes
    assert close(value(regime.laws["x"].barrier), value("(sqrt(5) - 1)/2"), 20)


def test_powers_of_a_least_degree_that_is_a_number_cancel():
    """For 3 < γ < 5 the amplitudes of the susceptibility have the ratio γ − 3."""
    written = model_text(
        'w = "avg(k*erf((k*w + h)/q))/avg(k)"',
        ["3 < gamma < 5"],
        'weight = "k^(-gamma)"\nmin = 2',
        "",
        'M = "abs(avg(erf(k*w/q)))"',
        control="q",
    )
    (regime,) = asymptote.derive(parse_model('field = "h"\n' + written)).regimes
    assert regime.susceptibility_ratio["w"] == sp.Symbol("gamma") - 3
    assert not regime.laws["M"].amplitude.has(sp.re)
