"""Peaks, steps, near-singularities, kernels, slow logarithms and closed forms.

The expected values are those of the DLMF, of closed forms, or of mpmath's quadrature.
"""

import mpmath as mp
import pytest
import sympy as sp
from support import close, model, value

import asymptote
from asymptote.integrals.expansion import closed_form
from asymptote.numeric.balls import to_mpf
from asymptote.numeric.evaluator import evaluate
from asymptote.parameters.assumptions import declared
from asymptote.syntax.plain import parse_formula

L = "log(1/e)"
slow = pytest.mark.slow


@pytest.mark.parametrize(
    ("total", "known"),
    [
        # (π/2) exp(−z) I₀(z) at z = 1/2e, then K₀(1/e) and Γ(1 + 1/e): 10.40.1, 10.40.2, 5.11.3
        ("integral(exp(-sin(t)^2/e), t, 0, pi/2)", "sqrt(pi*e)/2*(1 + e/4 + 9*e^2/32)"),
        ("integral(exp(-cosh(t)/e), t, 0, oo)", "sqrt(pi*e/2)*exp(-1/e)*(1 - e/8 + 9*e^2/128)"),
        (
            "integral(t^(1/e)*exp(-t), t, 0, oo)",
            "sqrt(2*pi/e)*(e*exp(1))^(-1/e)*(1 + e/12 + e^2/288)",
        ),
        # The peak is in the middle, where a range would be halved: B(1 + 1/e, 1 + 1/e).
        ("integral((4*t*(1 - t))^(1/e), t, 0, 1)", "sqrt(pi*e)/2*(1 - 3*e/8 + 25*e^2/128)"),
        ("integral(exp(-abs(t - 1)/e)*t^4, t, 0, 2)", "2*e + 24*e^3 + 48*e^5"),
        (
            "integral(sqrt(x)/(exp((x - 1)/e) + 1), x, 0, oo)",
            "2/3 + pi^2*e^2/12 + 7*pi^4*e^4/960",
        ),
        ("integral(1/(1 + e - cos(t)), t, 0, 2*pi)", "pi*sqrt(2/e)*(1 - e/4 + 3*e^2/32)"),
        ("integral(1/((t - 1)^2 + e), t, 0, 3)", "pi/sqrt(e) - 3/2 + 3*e/8"),
        ("integral(1/((t - 1 - e)^2 + e^4), t, 0, 2)", "pi/e^2 - 2 - 2*e^2"),
        ("integral(1/(1 - t^2), t, 0, 1 - e)", "log(2/e)/2 - e/4 - e^2/16"),
        (  # 19.12.1
            "integral(1/sqrt(1 - (1 - e)*sin(t)^2), t, 0, pi/2)",
            "log(16/e)/2*(1 + e/4 + 9*e^2/64) - e/4 - 21*e^2/128",
        ),
        ("sum((-1)^n/(n + e), n, 1, oo)", "-log(2) + pi^2*e/12 - 3*zeta(3)*e^2/4"),
        ("sum((-1)^n*exp(-e*n), n, 0, oo)", "1/2 + e/4 - e^3/48"),
        ("integral(1/log(t), t, 2, 1/e)", f"(1/{L} + 1/{L}^2 + 2/{L}^3)/e"),  # 6.12.2
        (
            "integral(exp(-e*t)/(t*log(t)^2), t, 2, oo)",
            f"1/log(2) - 1/{L} - EulerGamma/{L}^2",
        ),
        ("LambertW(1/e)", f"{L} - log({L}) + log({L})/{L}"),  # 4.13.10
        ("integral((1 + t^2)^(-1/e), t, 0, oo)", "sqrt(pi*e)/2*(1 + 3*e/8 + 25*e^2/128)"),
        # A pendulum, whose limit is a branch point: √2 K(sin²(e/2)).
        ("integral(1/sqrt(cos(t) - cos(e)), t, 0, e)", "pi/sqrt(2)*(1 + e^2/16 + 11*e^4/3072)"),
        pytest.param(  # The inner integral is 1/(1 + e t).
            "integral(exp(-t)*integral(exp(-s - e*t*s), s, 0, oo), t, 0, oo)",
            "1 - e + 2*e^2",
            marks=slow,
        ),
    ],
)
def test_known_expansions(total, known):
    result = asymptote.expand(total, "e", terms=3)
    (regime,) = result.regimes
    assert result.verdict == "pass" and regime.steps
    assert close(value(regime.series, {"e": "1/7"}), value(known, {"e": "1/7"}), 25)


@pytest.mark.parametrize("body", ["1/(t + 1/log(1/e))", "1/((t - 1/2)^2 + 1/log(1/e))"])
def test_a_scale_that_is_a_power_of_the_logarithm_is_refused(body):
    assert not asymptote.expand(f"integral({body}, t, 0, 1)", "e").regimes


def test_a_sum_with_a_logarithm():
    (regime,) = asymptote.expand("sum(log(n)*exp(-e*n), n, 1, oo)", "e", terms=2).regimes
    known = f"({L} - EulerGamma)/e + log(2*pi)/2"
    assert close(value(regime.series, {"e": "1/7"}), value(known, {"e": "1/7"}), 25)


@pytest.mark.parametrize(
    ("total", "known"),
    [
        ("integral(cos(t)^2, t, -pi/2, pi/2)", "pi/2"),
        ("integral(1/(2 + sin(t)), t, 0, 2*pi)", "2*pi/sqrt(3)"),
        ("integral(sin(t)^a, t, 0, pi)", "Beta(1/2, (a + 1)/2)"),
        ("integral(t^a*sqrt(1 - t), t, 0, 1)", "Beta(a + 1, 3/2)"),
        ("integral(t^2*sqrt(1 - t^2), t, -1, 1)", "pi/8"),
        ("integral(1/(1 + t^2), t, 0, 1)", "pi/4"),
        ("integral(exp(-(t - a)^2), t, -oo, oo)", "sqrt(pi)"),
        ("integral(t*exp(-(log(t) - a)^2/2), t, 0, oo)", "sqrt(2*pi)*exp(2*a + 2)"),
        ("integral(t*exp(-t^a), t, 2, oo)", "Gamma(2/a, 2^a)/a"),
        ("sum(k*binomial(k + a - 1, k)/3^k, k, 0, oo)", "a/2*(3/2)^a"),
        ("sum(k*Beta(k, a + 2), k, 1, oo)", "1/a"),
        ("sum(min(1, 2/k)/2^k, k, 0, oo)", "1/2 + 2*log(2)"),
    ],
)
def test_closed_forms(total, known):
    closed = closed_form(parse_formula(total), declared({}, ["a > 0"]))
    assert not closed.has(sp.Integral, sp.Sum)
    assert close(value(closed, {"a": "7/5"}), value(known, {"a": "7/5"}), 25)


@pytest.mark.parametrize(
    ("total", "known"),
    [
        ("integral(1/sqrt(1 - t^2), t, -1, 1)", "pi"),
        ("integral(1/(k*log(k)^2), k, 2, oo)", "1/log(2)"),
        ("sum((-1)^n/n, n, 1, oo)", "-log(2)"),
        ("sum((-1)^n*n, n, 1, 7)", "-4"),
        ("sum(1/(1 + n^2), n, -oo, oo)", "pi*coth(pi)"),
        ("sum(min(1, 2/k)/2^k, k, 0, oo)", "1/2 + 2*log(2)"),
        # A table of a kernel that changes sign, at t = 1.
        (
            "integral(exp(-t)*integral(sqrt(1 - (w/t)^2)*(4*w^2 - 1), w, -t, t), t, 0, oo)",
            "5*pi/2",
        ),
    ],
)
def test_quadrature(total, known):
    with mp.workdps(30):
        assert close(to_mpf(evaluate(parse_formula(total), 15)), value(known), 14)


def laws(derivation, name):
    assert derivation.complete
    return [
        (r.threshold, r.laws[name].amplitude, r.laws[name].exponent) for r in derivation.regimes
    ]


def assert_same(first, second, at=None):
    for one, other in zip(first, second, strict=True):
        for a, b in zip(one, other, strict=True):
            assert a == b or close(value(a, at), value(b, at), 20)


@pytest.mark.parametrize("gamma", ["5/2", "3", "7/2", "4", "9/2"])
def test_sis_in_closed_form(gamma):
    equation = 'Theta = "hyp2f1(1, gamma - 2, gamma - 1, -1/(m*lambda*Theta))"'
    at = {"gamma": gamma, "m": 2}
    closed, usual = model(equation, degrees="", rates=""), model()
    assert_same(*(laws(asymptote.derive(m, set=at), "Theta") for m in (closed, usual)))


@pytest.mark.parametrize(
    "gamma", [*(pytest.param(g, marks=slow) for g in ("5/2", "3", "7/2")), "6"]
)
def test_an_inner_integral_gives_the_laws_of_its_closed_form(gamma):
    kernels = [
        "integral(sqrt(1 - (w/u)^2)/(pi*(1 + w^2)), w, -u, u)",
        "u*integral(cos(t)^2/(pi*(1 + (u*sin(t))^2)), t, -pi/2, pi/2)",
        "(sqrt(1 + u^2) - 1)/u",
    ]
    models = [model(rates="", define=f'u = "lambda*k*Theta"\nrho_k = "{f}"') for f in kernels]
    *inner, closed = (
        laws(asymptote.derive(m, set={"gamma": gamma, "m": 2}), "Theta") for m in models
    )
    for found in inner:
        assert_same(found, closed)


def test_an_inner_integral_of_two_combinations_is_refused():
    result = asymptote.expand(
        "integral(exp(-t)*integral(1/(t + e*s + s^2), s, 0, 1), t, 0, oo)", "e"
    )
    assert "more than one combination" in result.refused[0].reason


@pytest.mark.parametrize("weight", ["k^(-3)/log(k + 1)^2", "k^(-3)*log(k)", "k^(-5/2)/log(k)^2"])
@slow
def test_logarithmic_tails(weight):
    derivation = asymptote.derive(model(assume=(), degrees=f'weight = "{weight}"\nmin = 2'))
    assert derivation.complete and asymptote.verify(derivation).verdict == "pass"


def test_a_marginal_logarithmic_tail_gives_an_essential_singularity():
    """⟨k²⟩ is 1/ln 2, of which the hubs lose 1/ln(1/Θ)."""
    degrees = 'weight = "k^(-3)/log(k)^2"\nmin = 2'
    (regime,) = asymptote.derive(model(assume=(), degrees=degrees)).regimes
    first = mp.quad(lambda u: mp.exp(-u) / u**2, [mp.log(2), 3, mp.inf])
    assert close(value(regime.threshold), first * mp.log(2), 12)
    assert close(value(regime.laws["Theta"].barrier), first * mp.log(2) ** 2, 12)


def test_a_logarithm_in_the_hub_term_at_a_zero_threshold():
    """Θ = ½ √(mλΘ) ln(1/λΘ), and λΘ is of order λ²."""
    define = 'rho_k = "sqrt(lambda*k*Theta)/(1 + sqrt(lambda*k*Theta))"'
    (regime,) = asymptote.derive(model(rates="", define=define), set={"gamma": "5/2"}).regimes
    law = regime.laws["Theta"]
    assert (law.amplitude, law.exponent, law.log_exponent) == (sp.Symbol("m"), 1, 2)
