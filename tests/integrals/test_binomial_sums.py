"""Cascades: a binomial sum inside the average, with a step or any other response."""

import mpmath as mp
import pytest
from support import close, model, value

import asymptote

POISSON = 'weight = "c^k/factorial(k)"\nmin = 0\ninteger = true'
POWER_LAW = 'weight = "k^(-3)"\nmin = 2\ninteger = true'
CHANCE = "binomial(k - 1, n)*q^n*(1 - q)^(k - 1 - n)"


def cascade(inner, degrees=POISSON, factor=1):
    return model(f'q = "{factor}*avg(k*sum({inner}))/avg(k)"', [], degrees, "", control="c")


def watts():
    return cascade(f"{CHANCE}, n, floor(18*k/100) + 1, k - 1")


@pytest.mark.slow
def test_the_cascade_window():
    """Watts, Proc. Natl. Acad. Sci. USA 99, 5766 (2002): Σ k(k − 1)p_k = c over k ≤ 5."""
    found = asymptote.verify(watts(), digits=6)
    (lower,) = found.derivation.regimes
    (upper,) = lower.other_thresholds

    def gap(c):
        return sum(k * (k - 1) * c**k / mp.factorial(k) for k in range(6)) * mp.exp(-c) - c

    assert close(float(lower.threshold), mp.findroot(gap, 1), 12)
    assert close(float(upper.threshold), mp.findroot(gap, 6), 12)
    assert (lower.transition, upper.transition) == ("continuous", "discontinuous")
    assert found.verdict == "pass"


def test_a_step_at_a_whole_number_is_on_the_right_side():
    """At k = 50 the threshold is exactly 9 neighbours."""
    (unstable,) = [
        s for s in asymptote.solve(watts(), set={"c": 45}).points[0].solutions if not s.stable
    ]
    q, c = mp.mpf(unstable["q"]), mp.mpf(45)
    active = sum(
        c ** (k - 1) / mp.factorial(k - 1) * mp.binomial(k - 1, n) * q**n * (1 - q) ** (k - 1 - n)
        for k in range(1, 130)
        for n in range(18 * k // 100 + 1, k)
    )
    assert close(active * mp.exp(-c), q, 11)


def test_only_the_vulnerable_degrees_set_the_threshold_on_a_heavy_tail():
    heavy = cascade(f"{CHANCE}, n, floor(k/4) + 1, k - 1", POWER_LAW, "c")
    (regime,) = asymptote.derive(heavy).regimes
    assert close(value(regime.threshold), value("(zeta(2) - 1)/(2/2^3 + 6/3^3)"), 20)


def test_a_smooth_response_on_bounded_degrees():
    """The inner sums are (1 − (1 − q)^(k − 1))/k, so that 9 = c(6 − 4q + q²)."""
    degrees = 'weight = "1"\nmin = 2\nmax = 4\ninteger = true'
    (regime,) = asymptote.derive(
        cascade(f"{CHANCE}*min(n, 1)/k, n, 0, k - 1", degrees, "c")
    ).regimes
    assert regime.threshold * 6 == 9
    assert regime.laws["q"].amplitude == 1


def test_a_smooth_response_on_a_heavy_tail_is_refused():
    (refused,) = asymptote.derive(
        cascade(f"{CHANCE}*erf(n/k), n, 0, k - 1", POWER_LAW, "c")
    ).refused
    assert "give the degrees a cut-off" in refused.reason


@pytest.mark.parametrize("limits", ["0, floor(k/5)", "floor(k/5) + 1, k - 1"])
def test_a_step_that_may_lie_beyond_the_last_degree_is_refused(limits):
    equation = f'q = "c*avg(k*sum({CHANCE}*min(n, 1), n, {limits}))/avg(k)"'
    degrees = 'weight = "1"\nmin = 2\nmax = "N"\ninteger = true'
    found = asymptote.derive(model(equation, ["N >= 3"], degrees, "", control="c"))
    assert not found.regimes
    assert all("depend on N; give it a value" in r.reason for r in found.refused)
    assert found.refused


def test_a_rising_upper_limit_on_bounded_degrees():
    """Only k = 5 and 6 reach n = 1, so that 20 = c(5·4 + 6·5)."""
    degrees = 'weight = "1"\nmin = 2\nmax = 6\ninteger = true'
    (regime,) = asymptote.derive(
        cascade(f"{CHANCE}*min(n, 1), n, 0, floor(k/5)", degrees, "c")
    ).regimes
    assert regime.threshold * 50 == 20
