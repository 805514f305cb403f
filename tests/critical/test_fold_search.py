"""Folds that have no closed form in the engine's sense, but do have one to test against."""

import mpmath as mp
import pytest
import sympy as sp
from support import model

import asymptote
from asymptote.numeric.evaluator import evaluate

BOOTSTRAP = 'S = "f + (1 - f)*(1 - exp(-lambda*S)*(1 + lambda*S))"'
GRAY_SCOTT = 'u = "u - u*v^2 + lambda*(1 - u)"\nv = "v + u*v^2 - (lambda + r)*v"'


def regime_of(equations, assume=(), **values):
    (regime,) = asymptote.derive(model(equations, assume, "", ""), set=values).regimes
    return regime


def places(regime):
    return sorted(float(evaluate(fold.control, 15)) for fold in regime.folds)


@pytest.mark.parametrize("seed", ["1/20", "1/100", "1/10000"])
def test_both_folds_of_bootstrap_percolation(seed):
    """With z = λS, the folds have (1 + z + z²) e^(−z) = 1/(1 − f), and λ = e^z/((1 − f) z)."""
    f = float(sp.Rational(seed))
    roots = [
        mp.findroot(lambda z: (1 + z + z**2) * mp.exp(-z) * (1 - f) - 1, ends, solver="anderson")
        for ends in ((1, 2), (f**0.5, 1))
    ]
    regime = regime_of(BOOTSTRAP, ["0 < f < 1"], f=seed)
    assert places(regime) == pytest.approx([mp.exp(z) / ((1 - f) * z) for z in roots], rel=1e-10)
    assert any("missed no fold" in str(sentence) for sentence in regime.unproved)


@pytest.mark.parametrize("rate", ["0.05", "0.06", "0.0624"])
def test_the_folds_of_a_closed_branch(rate):
    """They solve λ = 4(λ + r)²."""
    regime = regime_of('v = "v + v^2*lambda/(lambda + v^2) - (lambda + r)*v"', ["r > 0"], r=rate)
    roots = [(1 + side * (1 - 16 * float(rate)) ** 0.5) ** 2 / 16 for side in (-1, 1)]
    assert places(regime) == pytest.approx(roots, rel=1e-10)


@pytest.mark.parametrize(("equations", "assume"), [(BOOTSTRAP, "0 < f < 1"), (GRAY_SCOTT, "r > 0")])
def test_folds_at_some_parameters_are_not_called_no_transition(equations, assume):
    result = asymptote.derive(model(equations, [assume], "", ""))
    assert not result.regimes and "give the parameters values" in result.refused[0].reason


def test_a_fold_of_two_unstable_solutions_has_no_stable_branch():
    """The other eigenvalue is r − v², with v = 1/5 at λ = 1/25 and v = 3/10 at λ = 9/100."""
    result = asymptote.derive(model(GRAY_SCOTT, ["r > 0"], "", ""), set={"r": "0.06"})
    (regime,) = result.regimes
    assert places(regime) == pytest.approx([0.09])
    assert "both of the solutions that meet are unstable" in str(result)
    assert "v = 1 - u" not in str(result)
    assert asymptote.verify(result).verdict == "pass"


def test_a_source_as_the_control_has_no_matrix():
    seeded = 'x = "(lambda + y/2)*(1 - x)"\ny = "(lambda + x/2)*(1 - y)"'
    regime = regime_of(seeded)
    assert regime.laws["x"].amplitude == 2 and not regime.matrix


def test_a_point_that_is_no_solution_has_no_stability():
    side = 'Z = "1/100 + 99/100*avg(k*(1 - (1 - lambda*Z)^(k - 1)))/avg(k)"'
    degrees = 'weight = "k^(-7/2)"\nmin = 2\ninteger = true'
    (regime,) = asymptote.derive(model(side, [], degrees, "")).regimes
    assert regime.trivial == "missing"


@pytest.mark.parametrize(
    ("side", "curve", "guesses"),
    [
        (
            "x + lambda*(1/2 + tanh((x - 265)/10)/5) - 3.402e-8*x^4",
            lambda x: 3.402e-8 * x**4 / (0.5 + mp.tanh((x - 265) / 10) / 5),
            (274, 252),
        ),
        (
            "x/2 + lambda*x*(1 - x/10^7) - 500000*x^2/(500000^2 + x^2)",
            lambda x: (0.5 + 5e5 * x / (25e10 + x**2)) / (1 - x / 1e7),
            (2.15e6, 5.7e5),
        ),
    ],
    ids=["ice and albedo", "predation"],
)
def test_folds_in_physical_units(side, curve, guesses):
    """`curve` is the control at which x is stationary."""
    turns = [
        mp.findroot(lambda u: mp.diff(lambda v: curve(mp.exp(v)), u), (u, u + 1e-3))
        for u in map(mp.log, guesses)
    ]
    exact = [curve(mp.exp(u)) for u in turns]
    assert places(regime_of(f'x = "{side}"')) == pytest.approx(exact, rel=1e-10)


def test_a_fold_that_the_hubs_put_just_past_the_threshold():
    """With s = λΘ + 3Θ², Θ = 2s − 2s² ln(1 + 1/s) on this tail."""
    rate = 'rho_k = "-rho_k + k*(1 - rho_k)*(lambda*Theta + 3*Theta^2)"'
    (regime,) = asymptote.derive(
        model(assume=[], degrees='weight = "k^-4"\nmin = 1', rates=rate)
    ).regimes

    def control(u):
        theta = 2 * (s := mp.exp(u)) * (1 - s * mp.log(1 + 1 / s))
        return s / theta - 3 * theta

    with mp.workdps(30):
        exact = control(mp.findroot(lambda u: 1e6 * mp.diff(control, u), (-13, -13.01)))
    assert places(regime) == pytest.approx([float(exact)], rel=1e-13)


def test_a_threshold_beside_a_growing_mode_is_refused():
    """At λ = 3 the other eigenvalue of J is 2."""
    result = asymptote.derive(model('E = "tanh(lambda*E - 2*I)"\nI = "tanh(E)"', [], "", ""))
    assert not result.regimes and "another of its modes" in result.refused[0].reason


def test_a_step_that_is_narrow_in_the_logarithm():
    """The curve of the ice and the albedo, solved for the temperature."""
    side = 'x = "(lambda*(1/2 + tanh((x - 265)/10)/5)/3.402e-8)^(1/4)"'
    balance = 'x = "x + lambda*(1/2 + tanh((x - 265)/10)/5) - 3.402e-8*x^4"'
    assert places(regime_of(side)) == pytest.approx(places(regime_of(balance)), rel=1e-12)
    assert len(places(regime_of(side))) == 2


def test_a_stirred_tank_whose_states_lie_in_a_narrow_range():
    """λ = (x − 300) e^(10⁴/x)/(10¹⁰ (500 − x)) turns where 51x² − 40000x + 7.5·10⁶ = 0."""
    regime = regime_of('x = "300 + 200/(1 + exp(10000/x)/(1e10*lambda))"')
    states = mp.polyroots([51, -40000, 7.5e6])
    exact = sorted((x - 300) * mp.exp(1e4 / x) / (1e10 * (500 - x)) for x in states)
    assert places(regime) == pytest.approx(exact, rel=1e-10)


def test_a_fold_that_is_not_sought_is_said_to_be_possible():
    """There is one at λ = 1/(4w)."""
    regime = regime_of('x = "(lambda + w*x)^2"', ["w > 0"])
    assert any("No fold lies further" in str(sentence) for sentence in regime.unproved)


@pytest.mark.slow
def test_an_attack_is_derived_where_it_has_no_transition_too():
    result = asymptote.derive("targeted-attack")
    assert result.complete and "none" in [regime.transition for regime in result.regimes]
