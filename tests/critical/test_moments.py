"""Laws in moments, and regimes that a removable singularity does not split."""

import json
import pickle

import mpmath as mp
import pytest
import sympy as sp
from support import close, derived, model, regime_at, value

import asymptote
from asymptote import avg
from asymptote.numeric.evaluator import evaluate

k, k_max = sp.symbols("k k_max")
CUT_OFF = 'weight = "k^(-gamma)"\nmin = "m"\nmax = "N"'


def general(side, **parts):
    return model(f'Theta = "{side}"', (), "", "", **parts)


def test_an_average_with_no_term_at_the_last_order_needs_a_later_moment():
    """At γ = 7/2, ⟨k²⟩ is finite and yet Θ ∼ δ², since the hubs of tanh give Θ^(1/2)."""
    side = "(1 - Theta)*avg(k*tanh(lambda*k*Theta))/avg(k)"
    (regime,) = asymptote.derive(general(side)).regimes
    assert regime.laws["Theta"].exponent == 1
    assert {c.lhs for c in regime.conditions} == {avg(k), avg(k**2), avg(k**4)}


def test_hubs_beyond_a_kink_are_not_dropped_in_silence():
    side = "avg(k*lambda*k*Theta/(1 + lambda*k*Theta))/avg(k)"
    kinked = general(side, observables='s = "avg(max(0, k*Theta - 1))"')
    (regime,) = asymptote.derive(kinked).regimes
    assert "s" in regime.unknown and "s" not in regime.laws
    assert any("every moment" in sentence[0] for sentence in regime.unproved)
    assert "Every moment" in str(asymptote.check(kinked, r"\Theta \sim \delta"))


def test_small_trial_degrees_confirm_nothing_about_a_kink_beyond_them():
    capped = general(
        "avg(min(k, 20)*lambda*k*Theta/(1 + lambda*k*Theta))/avg(k)",
        observables='s = "avg(max(0, k - 20)*Theta*k)"',
    )
    assert asymptote.check(capped, "s = 0").verdict == "undecided"


@pytest.mark.parametrize(("factor", "amplitude"), [("6/11", None), ("3/5", "1")])
def test_a_kink_in_the_control_at_the_threshold_or_beside_it(factor, amplitude):
    """For 1/3 < λ < 1/2, 1 + Θ = c(5λ + 3)/3. Beyond 1/2 the slope is another."""
    side = f"{factor}*avg(min(lambda*k, 1)*k*Theta/(1 + Theta))"
    three = 'weight = "1"\nmin = 1\nmax = 3\ninteger = true'
    found = asymptote.derive(model(f'Theta = "{side}"', (), three, ""))
    if amplitude is None:
        assert not found.regimes and "kink" in found.refused[0].reason
    else:
        assert close(value(found.regimes[0].laws["Theta"].amplitude), value(amplitude), 14)


def test_a_quantity_that_vanishes_identically_has_no_exponent():
    poisson = 'weight = "2^k/factorial(k)"\nmin = 0\ninteger = true'
    side = "avg(k*(1 - exp(-lambda*k*Theta)))/avg(k)"
    idle = model(f'Theta = "{side}"', (), poisson, "", 'r = "avg((k - 2)*Theta)"')
    assert asymptote.derive(idle).regimes[0].laws["r"].amplitude == 0
    assert "A dash" in str(asymptote.table(idle, columns="exponent:r"))


def test_sis_in_moments():
    """Pastor-Satorras and Vespignani: λ_c = ⟨k⟩/⟨k²⟩, and ρ ≃ ⟨k²⟩² δ/⟨k³⟩ where that is finite."""
    by_gamma = {g: regime_at(derived("sis"), {"gamma": g}).in_moments for g in ("5/2", "7/2", 4, 5)}
    assert by_gamma.pop("5/2") is None
    assert {found.threshold for found in by_gamma.values()} == {avg(k) / avg(k**2)}
    assert by_gamma["7/2"].laws == by_gamma[4].laws == {}
    assert by_gamma[5].laws["rho"].amplitude == avg(k**2) ** 2 / avg(k**3)


def test_an_inner_integral_leaves_plain_moments():
    """Kim, Rodgers, Kahng and Kim: T_c² = ⟨k²⟩/⟨k⟩."""
    (regime,) = asymptote.derive("spin-glass", set={"gamma": 6}).regimes
    assert regime.in_moments.threshold**2 == avg(k**2) / avg(k)


def test_a_hard_cap_is_one_formula():
    """Joo and Lebowitz's eqs. 11 and 13."""
    (regime,) = derived("saturation-hard").regimes
    contacts, general = sp.Min(k, k_max), pickle.loads(pickle.dumps(regime)).in_moments
    assert general.threshold == avg(k) / avg(contacts**2)
    wanted = avg(k) / (general.threshold**3 * avg(contacts**3))
    assert general.laws["Theta"].amplitude == wanted


@pytest.mark.parametrize("gamma", ["5/2", "3", "4", "11/2"])
def test_the_one_regime_holds_at_its_removable_singularities(cli, gamma):
    at = {"gamma": gamma, "m": 2, "k_max": 30}
    below, above = "integral(k^(2 - gamma), k, 2, 30)", "900*integral(k^(-gamma), k, 30, oo)"
    wanted = value(f"integral(k^(1 - gamma), k, 2, oo)/({below} + {above})", at, 15)
    (regime,) = derived("saturation-hard").regimes
    (case,) = [case for case in regime.cases if case.holds_at(at)]
    assert not case.threshold.has(sp.Integral)
    assert close(value(case.threshold, at), wanted, 12)
    (found,) = json.loads(cli("derive", "saturation-hard", "--json").out)["regimes"]
    assert close(value(found["threshold"]["text"], at, 15), wanted, 12)


def test_roots_of_closed_forms_are_real_in_every_case():
    """The Ising amplitude is √(3⟨k²⟩²/(⟨k⟩⟨k⁴⟩)), and ⟨k⁴⟩ holds the factor 1/(5 − γ)."""
    ising = model(
        'u = "avg(k*tanh(k*u/T))/avg(k)"',
        ["gamma > 2", "m >= 1", "N > m"],
        CUT_OFF,
        rates="",
        control="T",
    )
    (regime,) = asymptote.derive(ising).regimes
    shown = regime.generic_case.laws["u"].amplitude
    assert not shown.has(sp.Integral)
    first, second, fourth = (f"integral(k^({n} - gamma), k, 1, 20)" for n in (1, 2, 4))
    for gamma in ("5/2", "7/2", "13/2"):
        at = {"gamma": gamma, "m": 1, "N": 20}
        assert close(value(shown, at), value(f"{second}*sqrt(3/({first}*{fourth}))", at, 15), 12)


def test_a_table_of_one_regime_keeps_to_the_moments():
    text = asymptote.table("saturation-hard", columns=["threshold"], form="markdown").text
    assert r"\frac{\langle k \rangle}{\langle [\min(k, k_{\mathrm{max}})]^2 \rangle}" in text


@pytest.mark.parametrize(("whole", "width"), [("false", 1), ("true", 4)])
def test_a_far_and_narrow_peak_of_hubs(whole, width):
    peaks = f"exp(-{width}*(k - 5)^2/2) + exp(-{width}*(k - 500)^2/2)/100"
    degrees = f'weight = "{peaks}"\nmin = 1\ninteger = {whole}'
    (regime,) = asymptote.derive(model(assume=[], degrees=degrees)).regimes

    def moment(n):
        def f(k):
            return k**n * sum(
                mp.exp(-width * (k - c) ** 2 / 2) / s for c, s in ((5, 1), (500, 100))
            )

        if whole == "true":
            return mp.fsum(map(f, map(mp.mpf, range(1, 600))))
        return mp.quad(f, [1, 5, 10, 20, 485, 495, 500, 505, 515])

    assert close(float(evaluate(regime.threshold, 15)), moment(1) / moment(2), 12)
