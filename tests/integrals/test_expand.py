"""Single integrals, against the paper's appendices and against closed forms."""

from functools import cache

import pytest
import sympy as sp
from support import close, regime_at, value

import asymptote
from asymptote.syntax.plain import parse_formula

I_29 = "integral(1/(x^alpha*(1 + x)), x, eps, oo)"
A_0 = "integral(x^(-beta)/(1 + lambda*(1 - (1 - Theta)^x)), x, m, oo)"


@cache
def equation_39():
    return asymptote.expand(I_29, "eps", assume=["alpha > 0"], terms=2)


@pytest.mark.parametrize(
    ("alpha", "stated", "remainder"),
    [
        ("1/3", "pi/sin(alpha*pi) - eps^(1 - alpha)/(1 - alpha)", "eps^(2 - alpha)"),
        ("1", "-log(eps) + eps", "eps^2"),
        ("8/5", "eps^(1 - alpha)/(alpha - 1) - pi/sin(-alpha*pi)", "eps^(2 - alpha)"),
        ("2", "1/eps + log(eps)", "eps"),
        ("5/2", "eps^(1 - alpha)/(alpha - 1) - eps^(2 - alpha)/(alpha - 2)", "1"),
        # The paper's remainder, O(1), holds only for α < 3.
        ("3", "eps^(1 - alpha)/(alpha - 1) - eps^(2 - alpha)/(alpha - 2)", "log(1/eps)"),
        ("9/2", "eps^(1 - alpha)/(alpha - 1) - eps^(2 - alpha)/(alpha - 2)", "eps^(3 - alpha)"),
    ],
)
def test_equation_39(alpha, stated, remainder):
    regime, at = regime_at(equation_39(), {"alpha": alpha}), {"alpha": alpha, "eps": "1/17"}
    assert equation_39().verdict == "pass"
    assert close(value(regime.series, at), value(stated, at), 25)
    assert close(value(regime.remainder, at), value(remainder, at), 25)


def test_equation_39_to_more_terms():
    (regime,) = asymptote.expand(I_29, "eps", set={"alpha": "1/2"}, terms=6).regimes
    eps = sp.Symbol("eps")  # the integral is π − 2 atan(√ε)
    known = sp.pi - sum(2 * (-1) ** n * eps ** (n + sp.S.Half) / (2 * n + 1) for n in range(5))
    assert sp.expand(regime.series - known) == 0


def test_equation_54_and_its_next_term():
    result = asymptote.expand(A_0, "Theta", assume=["1 < beta < 4", "lambda > 0", "m > 0"], terms=3)
    assert result.verdict == "pass"
    at = {"beta": "5/2", "lambda": "2/3", "m": "3"}
    kernel = "exp(-y)*(1/lambda + 1 + exp(-y))/(1/lambda + 1 - exp(-y))^3"
    a_3 = f"integral(y^(2 - beta)*{kernel}, y, 0, oo)"
    stated = [
        "m^(1 - beta)/(beta - 1)",
        "-lambda*m^(2 - beta)*Theta/(beta - 2)",
        f"{a_3}*Theta^(beta - 1)/(lambda*(beta - 1)*(beta - 2))",
    ]
    for term, expected in zip(regime_at(result, at).terms, stated, strict=True):
        assert close(value(term, at | {"Theta": "1/9"}), value(expected, at | {"Theta": "1/9"}), 20)


@pytest.mark.parametrize(
    ("integral", "known"),
    [
        ("integral(exp(-t)/t, t, e, oo)", "-log(e) - EulerGamma + e - e^2/4"),
        ("integral(exp(-t)/(1 + e*t), t, 0, oo)", "1 - e + 2*e^2"),
        (
            "integral(exp(-t)/(t + e), t, 0, oo)",
            "(-log(e) - EulerGamma)*(1 + e + e^2/2) + e + 3*e^2/4",
        ),
        ("integral(exp(-t/e)/(1 + t), t, 0, 1)", "e - e^2 + 2*e^3"),
        ("integral(1/(1 - t + e), t, 0, 1)", "-log(e) + e - e^2/2"),
        ("integral(1/(t^2 + e^2), t, -1, 1)", "pi/e - 2 + 2*e^2/3"),
        ("integral(1/t, t, e + e^2, 1/e)", "-2*log(e) - e + e^2/2"),
        ("integral(1/((1 + e*t)*(1 + e^2*t)), t, 0, oo)", "-log(e)*(1/e + 1 + e)"),
        ("integral(1/sqrt(t^2 + e^2), t, 0, 1)", "log(2/e) + e^2/4 - 3*e^4/32"),
        ("sum(exp(-e*n)/n^2, n, 1, oo)", "pi^2/6 + e*log(e) - e - e^2/4"),
        ("sum(1/(exp(e*n) - 1), n, 1, oo)", "(EulerGamma - log(e))/e + 1/4 - e/144"),
    ],
)
def test_known_expansions(integral, known):
    result = asymptote.expand(integral, "e", terms=3)
    assert result.verdict == "pass"
    assert close(value(result.regimes[0].series, {"e": "1/7"}), value(known, {"e": "1/7"}), 25)


@pytest.mark.parametrize(
    ("integral", "hypothesis"),
    [
        ("integral(sin(t)/(t + e), t, 0, oo)", "oscillates"),
        ("integral(1/(t + e), t, 1, oo)", "diverges"),
        ("integral(1/((t - cos(t))^2 + e), t, 0, 3)", "no closed form"),
        ("integral(exp(-t)/(1 - e*t)^2, t, 0, oo)", "diverges at t = 1/e"),
        ("integral(1/(t - 1 - e), t, 0, 3)", "diverges at t = "),
        ("sum((-1)^n*n/(n + e), n, 1, oo)", "diverges"),
        ("integral(t^(e - 1)*exp(-t), t, 0, oo)", "no scale"),
        ("integral(exp(-t)/(exp(-t) + e), t, 0, oo)", "logarithmic scale"),
    ],
)
def test_outside_the_method(cli, integral, hypothesis):
    run = cli("expand", integral, "--small", "e")
    assert run.status == 3
    assert hypothesis in run.err


@pytest.mark.parametrize(
    "kernel",
    [
        "y/(1 + 3*y)^2",
        "y^2/(2 + y^2)^(3/2)",
        "y/((1 + y)*(2 + 5*y))",
        "y*exp(-2*y^2)",
        "tanh(3*y)",
        "y*sech(y)^2",
        "coth(y) - 1/y",
        "(1 - exp(-y))/(3 + exp(-y))^2",
        "log(1 + 2*y)",
        "atan(y)",
        "erf(y)",
        "log(y)*y/(1 + y)",
    ],
)
def test_the_table_of_integrals(kernel):
    from asymptote.integrals.expansion import closed_form
    from asymptote.parameters.assumptions import declared

    integral = parse_formula(f"integral(y^(-s)*({kernel}), y, 0, oo)")
    closed = closed_form(integral, declared({}, ["1 < s < 2"]))
    assert not closed.has(sp.Integral)
    assert close(value(closed, {"s": "7/5"}), value(integral, {"s": "7/5"}, 15), 14)


@pytest.mark.parametrize(
    "total", ["integral(eps^x, x, 1, 2)", "sum(x*eps^(-x)/factorial(x), x, 0, oo)"]
)
def test_the_variable_in_the_exponent_of_the_small_quantity_is_refused(total):
    result = asymptote.expand(total, "eps")
    assert not result.regimes and "exponent of the small" in result.refused[0].reason


@pytest.mark.parametrize(
    ("total", "series"),
    [
        ("sum(n*eps^n, n, 1, 3)/sum(eps^n, n, 1, 3)", "1 + eps + eps^2 - 2*eps^3"),
        ("sum(1/n, n, 1, 1/eps)", "EulerGamma - log(eps) + eps/2 - eps^2/12 + eps^4/120"),
        ("sum(1/n^2, n, 1/eps, oo)", "eps + eps^2/2 + eps^3/6 - eps^5/30"),
    ],
)
def test_sums_to_four_orders(total, series):
    (regime,) = asymptote.expand(total, "eps", terms=4).regimes
    assert close(value(regime.series, {"eps": "1/7"}), value(series, {"eps": "1/7"}), 25)


def test_a_power_series_is_given_by_its_first_terms():
    (regime,) = asymptote.expand("sum((1 - x^(2*k))/k^3, k, 2, oo)", "x", terms=3).regimes
    x = sp.Symbol("x")
    assert close(value(regime.terms[0]), value("zeta(3) - 1"), 20)
    assert regime.terms[1:] == (-(x**4) / 8, -(x**6) / 27)


def test_a_refusal_names_the_small_quantity_as_it_was_typed():
    (refused,) = asymptote.expand("sum(factorial(k)*eps^k, k, 2, oo)", "eps").refused
    assert refused.reason.startswith("eps^k")


def test_a_finite_integral_is_not_just_called_divergent():
    (refused,) = asymptote.expand("integral(cosh(t/eps), t, 0, 1)", "eps").refused
    assert "or its integrand rises" in refused.reason
