"""What moves with a limit or a derivative, which degree P means, and which side is which."""

import pytest
from support import model, value

import asymptote

EXPONENTIAL = 'weight = "exp(-k/kappa)"\nmin = 0'
POISSON = 'weight = "c^k/factorial(k)"\nmin = 0\ninteger = true'
TWO = '[degrees.k]\nweight = "exp(-k/a)"\nmin = 0\n[degrees.q]\nweight = "q^(-b)"\nmin = 1'
MODELS = {
    "exponential": model(assume=["lambda > 0"], degrees=EXPONENTIAL, control="kappa"),
    "poisson": model(assume=["lambda > 0"], degrees=POISSON, control="c"),
    "least": model(assume=["gamma > 4", "lambda > 0"], control="m"),
    "sis": model(assume=["gamma = 9/2", "m = 1"], observables='rho = "avg(rho_k)"'),
    "two": model('Theta = "avg(q*rho_k)/avg(q)"', ["a > 0", "b > 2"], TWO),
    "saturating": model('rho = "lambda*rho/(1 + 3*rho/2)"', (), "", ""),
}
SLOPE = r"\frac{k\Theta}{(1 + \lambda k\Theta)^2}"  # of λkΘ/(1 + λkΘ) by λ, at a fixed Θ
THROUGH_ORDER = r"\frac{\partial\rho_k}{\partial\Theta} \frac{d\Theta}{d\lambda}"


def verdict(name, claim):
    return asymptote.check(MODELS[name], claim).verdict


@pytest.mark.parametrize(
    ("name", "claim", "expected"),
    [
        # ⟨k⟩ = κ and ⟨k²⟩ = 2κ²
        ("exponential", r"\langle k\rangle \simeq \kappa \quad (\kappa\to\infty)", "confirmed"),
        ("exponential", r"\langle k^2\rangle = O(\kappa) \quad (\kappa\to\infty)", "refuted"),
        ("exponential", r"\langle k\rangle \to 0 \quad (\kappa\to 0)", "confirmed"),
        ("exponential", r"\langle k^2\rangle|_{\kappa = 1} = 2", "confirmed"),
        ("exponential", r"\frac{d\langle k\rangle}{d\kappa} = 1", "confirmed"),
        ("exponential", r"\Theta \approx 1 \text{ for } \langle k\rangle \gg 1", "confirmed"),
        ("exponential", r"\langle k\rangle \approx 1/(2\lambda)", "confirmed"),
        # ⟨k⟩ = c and ⟨k²⟩ = c² + c
        ("poisson", r"\langle k\rangle \to \infty \quad (c\to\infty)", "confirmed"),
        ("poisson", r"\lim_{c\to\infty} \langle k^2\rangle/c^2 = 0", "refuted"),
        (
            "poisson",
            r"\langle k^2\rangle \approx c^2 \text{ for } \langle k\rangle \gg 1",
            "confirmed",
        ),
        ("least", r"\langle k\rangle \sim m \text{ for } m \gg 1", "confirmed"),
        ("least", r"\langle k^2\rangle \sim m \text{ for } m \gg 1", "refuted"),
    ],
)
def test_moments_move_with_a_control_that_shapes_the_degrees(name, claim, expected):
    assert verdict(name, claim) == expected


def test_an_infinite_side_is_not_evaluated_where_there_is_no_transition():
    endemic = model('Theta = "(2 + lambda)*Theta/(1 + Theta)"', (), "", "")
    assert asymptote.check(endemic, r"\Theta \to \infty").verdict == "undecided"


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ("P(q) = (b - 1) q^{-b}", "confirmed"),
        ("p_q = (b - 1) q^{-b}", "confirmed"),
        (r"P(q) \sim q^{-b}", "confirmed"),
        ("P(q) = e^{-q/a}/a", "refuted"),
        ("P(k) = e^{-k/a}/a", "confirmed"),
        ("P(1) = b - 1", "undecided"),
        (r"\sum_q q P(q) = \frac{b - 1}{b - 2}", "confirmed"),
        (r"\int_0^2 P(q) dq = 1 - 2^{1 - b}", "confirmed"),
        (r"\sum_k k q P(k) = a q", "confirmed"),
    ],
)
def test_each_degree_has_its_own_distribution(claim, expected):
    assert verdict("two", claim) == expected


@pytest.mark.parametrize("claim", [r"\sum_k P(k) e^{-kq} = 1", r"\sum_l l P(l) = a"])
def test_a_sum_that_is_no_average_over_one_degree_is_not_read(claim):
    with pytest.raises(asymptote.InputError, match="angle brackets"):
        verdict("two", claim)


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        (
            rf"\frac{{d\rho_k}}{{d\lambda}} = \partial_\lambda(\rho_k) + {THROUGH_ORDER}",
            "confirmed",
        ),
        (r"\frac{d\rho_k}{d\lambda} = \frac{\partial\rho_k}{\partial\lambda}", "refuted"),
        (r"\frac{d\rho}{d\lambda} = \frac{d\rho}{d\Theta} \frac{d\Theta}{d\lambda}", "confirmed"),
        (r"\pdv{\rho_k}{\lambda} = " + SLOPE, "confirmed"),
        (r"\left.\frac{\partial\rho_k}{\partial\lambda}\right|_\Theta = " + SLOPE, "confirmed"),
        (r"\dv{\rho_k}{\lambda} = " + SLOPE, "refuted"),
        (r"\pdv{\rho_k}{\lambda} = 2" + SLOPE, "refuted"),
        (r"\partial\rho/\partial\lambda \to 0", "undecided"),
    ],
)
def test_a_partial_derivative_may_hold_the_order_fixed(claim, expected):
    assert verdict("sis", claim) == expected


def test_the_sides_are_named_as_they_are_written():
    """ρ = 2(λ − 1)/3."""
    (wrong,) = asymptote.check(MODELS["saturating"], r"\lambda - 1 \simeq \rho").claims
    words, ratio, *_ = wrong.findings[0].witness.shows
    assert words == "the ratio of the right side to the left is "
    assert abs(ratio - 2 / 3) < 0.01
    (claim,) = asymptote.check(MODELS["saturating"], r"\lambda - 1 \sim \rho").claims
    assert value(claim.findings[0].constant) == 1.5
