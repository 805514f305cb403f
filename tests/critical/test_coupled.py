"""Several order parameters and several degrees. The right values are closed forms."""

from dataclasses import replace

import mpmath as mp
import pytest
import sympy as sp
from support import close, regime_at, value

import asymptote
from asymptote.model.file import parse_model

DEGREES = '[degrees.k]\nweight = "k^(-a)"\nmin = 1\n[degrees.q]\nweight = "{}"\nmin = {}\n'
COMMUNITIES = (
    'control = "c"\nassume = ["a > 2", "b > 2"]\n'
    + DEGREES.format("q^(-b)", 1)
    + """[rates]
x = "-x + c*k*(1 - x)*(X + Y/2)"
y = "-y + c*q*(1 - y)*(Y + X/2)"
[self_consistency]
X = "avg(k*x)/avg(k)"
Y = "avg(q*y)/avg(q)"
"""
)
LAYERS = """[rates]
x = "-x + c*(1 - x)*(k*X + q*Y)"
[self_consistency]
X = "avg(k*x)/avg(k)"
Y = "avg(q*x)/avg(q)"
"""


def system(*assume, **sides):
    equations = "".join(f'{name} = "{side}"\n' for name, side in sides.items())
    return parse_model(f'control = "c"\nassume = {list(assume)}\n[self_consistency]\n{equations}')


def only(model, **values):
    (regime,) = asymptote.derive(model, set=values).regimes
    return regime


def test_the_threshold_of_activity_driven_networks():
    """Perra et al., Sci. Rep. 2, 469 (2012): 1/(⟨a⟩ + √⟨a²⟩)."""
    regime = only("activity-driven", gamma="5/2", epsilon="1/100")
    moments = [mp.quad(lambda a, n=n: a ** (n - 2.5), [0.01, 0.1, 1]) for n in range(3)]
    right = 1 / (moments[1] / moments[0] + mp.sqrt(moments[2] / moments[0]))
    assert close(value(regime.threshold), right, 12)
    a = sp.Symbol("a")
    first, second = (asymptote.avg(a**n, a) for n in (1, 2))
    assert only("activity-driven").threshold == 1 / (first + sp.sqrt(second))


def test_the_linearised_matrix_is_shown(cli):
    run = cli("derive", "bipartite-sis", "--set", "a=4", "--set", "b=5", "--set", "r=1")
    assert "J = [[0, 2*λ], [3*λ, 0]]" in run.out


def test_three_unknowns_have_a_root_for_their_threshold():
    regime = only(
        system(x="1 - exp(-c*(x + 2*y))", y="1 - exp(-c*(x + z))", z="1 - exp(-c*(3*y + z + x))")
    )
    largest = max(z.real for z in mp.eig(mp.matrix([[1, 2, 0], [1, 0, 1], [1, 3, 1]]))[0])
    assert close(value(regime.threshold), 1 / largest, 12)


def test_corrections_follow_the_exact_solution():
    """x = (c² − 1)/(c(1 + c)) = δ/(1 + δ) = δ(1 − δ + δ² …), by substitution."""
    model = system(x="c*y/(1 + c*y)", y="c*x/(1 + c*x)")
    law = asymptote.derive(model, terms=3).regimes[0].laws["x"]
    assert [law.amplitude, *(c.coefficient for c in law.corrections)] == [1, -1, 1]


def test_corrections_where_an_unknown_feeds_itself():
    """The solution has x = y = 1 − 1/(3c)."""
    model = system(x="c*(x + 2*y)/(1 + c*(x + 2*y))", y="c*(2*x + y)/(1 + c*(2*x + y))")
    law = asymptote.derive(model, terms=3).regimes[0].laws["y"]
    assert [law.amplitude, *(c.coefficient for c in law.corrections)] == [3, -3, 9]


def test_generating_functions_depart_from_one():
    """For u = v this is percolation on a random graph, with 1 − u ≃ 2(c − 1)."""
    regime = only(system(u="exp(c*(v - 1))", v="exp(c*(u - 1))"))
    assert regime.threshold == 1
    assert [regime.laws[name].departure.amplitude for name in "uv"] == [-2, -2]


def test_two_strains_are_derived_in_turn_and_refused_where_they_tie():
    result = asymptote.derive(system("a > 0", x="c*x/(1 + x + y)", y="a*c*y/(1 + x + y)"))
    weak, strong = (regime_at(result, {"a": a}) for a in ("1/2", 4))
    assert (weak.threshold, weak.laws["y"].amplitude) == (1, 0)
    assert (value(strong.threshold, {"a": 4}), strong.laws["x"].amplitude) == (0.25, 0)
    assert "reducible" in weak.notes[0][0]
    (tie,) = result.refused
    assert "not simple" in tie.reason


@pytest.mark.parametrize(("b", "exponents"), [("5/2", [1, 1]), ("8/3", [1, "4/3"]), (5, [1, 2])])
def test_hubs_in_both_communities(b, exponents):
    """X ~ (cX)^(a − 2), and Y ~ (cX)^min(1, b − 2)."""
    result = asymptote.derive(parse_model(COMMUNITIES), set={"a": "5/2", "b": b})
    assert [law.exponent for law in result.regimes[0].laws.values()] == list(map(sp.S, exponents))
    if b == "5/2":  # then X = Y = (π/2) √(3cX/2)
        assert close(value(result.regimes[0].laws["Y"].amplitude), value("3*pi^2/8"), 25)


def test_a_heavy_tail_mixes_with_a_light_one():
    """J = c [[3, 2], [5/3, 3]], from the moments of a power law and of Poisson's."""
    degrees = DEGREES.format("2^q/factorial(q)", "0\ninteger = true")
    regime = only(parse_model(f'control = "c"\nassume = ["a > 2"]\n{degrees}{LAYERS}'), a="7/2")
    assert close(value(regime.threshold), value("1/(3 + sqrt(10/3))"), 25)
    assert regime.laws["X"].exponent == 2


def test_two_heavy_tails_that_mix_are_refused():
    text = f'control = "c"\nassume = ["a > 2"]\n{DEGREES.format("q^(-4)", 1)}{LAYERS}'
    (refused,) = asymptote.derive(parse_model(text), set={"a": 5}).refused
    assert "heavy tails of k and q mix" in refused.reason


def test_a_fold_of_two_unknowns():
    """With y = x the curve is c = (1 + x²)/x, which turns at x = 1."""
    (fold,) = only(system(x="c*y^2/(1 + y^2)", y="(x + y)/2")).folds
    assert close(float(fold.control.evalf(20)), 2, 15)
    departure = fold.laws["y"].departure
    assert close(float(departure.amplitude.evalf(20)), 1, 12)
    assert departure.exponent == sp.S.Half


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("[degrees.q]", "[degrees.X]"), "already"),
        (("q^(-b)", "k^(-b)"), "cannot depend on k"),
        (('"avg(q*y)/avg(q)"', '"q*avg(y)"'), "inside avg"),
    ],
)
def test_bad_degrees_are_named(change, cause):
    with pytest.raises(asymptote.InputError, match=cause):
        parse_model(COMMUNITIES.replace(*change))


def test_a_wrong_law_of_the_second_unknown_fails():
    right = asymptote.derive(system(x="c*y/(1 + y)", y="2*x/(1 + x)"))
    (regime,) = right.regimes
    law = replace(regime.laws["y"], amplitude=regime.laws["y"].amplitude * sp.S("1000001/1000000"))
    wrong = replace(right, regimes=(replace(regime, laws=regime.laws | {"y": law}),))
    assert (asymptote.verify(right).verdict, asymptote.verify(wrong).verdict) == ("pass", "fail")


@pytest.mark.slow
def test_every_regime_of_two_populations():
    result = asymptote.derive("bipartite-sis")
    assert result.complete
    at = {"a": "5/2", "b": "8/3", "r": 1}
    assert close(value(regime_at(result, at).laws["Theta"].amplitude, at), 5.39934154, 8)
    for a, b in (3, 3), (3, "5/2"), (4, 4), (3, 5):
        assert asymptote.verify("bipartite-sis", set={"a": a, "b": b, "r": 2}).verdict == "pass"


@pytest.mark.slow
def test_the_fold_of_a_hypergraph_is_verified():
    result = asymptote.verify("hypergraph", set={"gamma": "9/2", "b": 2}, digits=6)
    assert result.verdict == "pass"
    assert "fold" in {check.quantity for check in result.checks}


@pytest.mark.parametrize("invader", ["c*x*y/(1 + x)", "c*x/(1 + x + 2*y)"])
def test_an_invasion_of_an_endemic_state_is_not_called_no_transition(invader):
    """y = 1, and x sets in at c = 1 or at c = 3."""
    result = asymptote.derive(system(x=invader, y="2*y/(1 + y)"))
    assert not result.regimes and result.refused


def test_a_part_that_needs_the_other_is_said_to_set_in_later():
    """y = c − 1, and x sets in where cy = 1."""
    regime = only(system(y="c*y/(1 + y)", x="c*x*y/(1 + x)"))
    assert regime.threshold == 1 and "another part sets in" in regime.notes[0][0]
