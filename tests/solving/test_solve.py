import json

import mpmath as mp
import pytest
import sympy as sp
from flint import ctx
from support import ROOT, close, flags, model, model_text, value

import asymptote
from asymptote.numeric.balls import to_mpf
from asymptote.numeric.evaluator import evaluate
from asymptote.numeric.rules import lobatto
from asymptote.syntax.plain import parse_formula

LIMITS = json.loads((ROOT / "tests" / "limits.json").read_text())


def only(result):
    (point,) = result.points
    (solution,) = point.solutions
    return solution


@pytest.mark.parametrize(
    ("control", "digits"), [("1/2", 200), ("1/470", 30), ("1/5000", 15), ("300", 30)]
)
def test_against_the_exact_solution_for_gamma_3(control, digits):
    found = only(asymptote.solve("sis", set={"gamma": 3, "m": 2, "lambda": control}, digits=digits))
    exact = value("1/(2*x*(exp(1/(2*x)) - 1))", {"x": control}, digits + 5)
    with mp.workdps(digits + 10):
        assert close(mp.mpf(found["Theta"]), exact, digits)
    assert found.stable


def test_1e_minus_100_above_a_positive_threshold():
    at = {"gamma": 5, "omega": "1/2", "m": 3, "lambda": "5/21 + 1e-100"}
    assert close(
        only(asymptote.solve("s-sis", set=at, digits=25))["Theta"], sp.S("3528/1000") / 10**100, 25
    )


@pytest.mark.parametrize("control", ["5/21", "5/21 - 1e-100", "1/10"])
def test_nothing_at_or_below_the_threshold(control):
    at = {"gamma": 5, "omega": "1/2", "m": 3, "lambda": control}
    assert asymptote.solve("s-sis", set=at).points[0].solutions == ()


def test_a_sweep_satisfies_the_equation_by_plain_quadrature(cli):
    at = {"gamma": "13/4", "omega": "1/2", "m": 1}
    points = cli(
        "solve", "t-sis", *flags(at), "--sweep", "lambda=1/2:1:3", "--digits", 30, "--json"
    ).json["points"]
    assert [p["lambda"] for p in points] == ["0.5", "0.75", "1"]
    for p in points:
        theta = p["solutions"][0]["Theta"]
        side = "7/4*integral(k^(-11/4)*(1 - 1/(1 + x*(1 - (1 - t)^k))), k, 1, oo)"
        assert close(value(side, {"x": p["lambda"], "t": theta}), value(theta), 28)


def test_both_branches_and_the_fold():
    # With one degree, Θ = 1 − 1/(λ + aΘ): the branches meet at λ = 2√a − a.
    single = model(
        rates='rho_k = "-rho_k + k*(1 - rho_k)*(lambda*Theta + 2*Theta^2)"',
        degrees="weight = 1\nmin = 1\nmax = 1",
        assume=[],
    )
    for control in ("0.9", "0.8284272"):
        result = asymptote.solve(single, set={"lambda": control}, digits=25)
        upper, lower = result.points[0].solutions
        root = f"sqrt((2 + {control})^2 - 8)"
        assert close(upper["Theta"], sp.N(parse_formula(f"(2 - {control} + {root})/4"), 40), 24)
        assert close(lower["Theta"], sp.N(parse_formula(f"(2 - {control} - {root})/4"), 40), 24)
        assert (upper.stable, lower.stable) == (True, False)
        assert close(result.folds[0].control, sp.N(2 * sp.sqrt(2) - 2, 40), 24)


def test_solutions_twenty_orders_apart():
    hill = model('Theta = "lambda*Theta^2/(1e-20 + Theta^2)"', [], "", "")
    upper, lower = asymptote.solve(hill, set={"lambda": 1}).points[0].solutions
    assert close(upper["Theta"], 1, 14)
    assert close(lower["Theta"], sp.S(10) ** -20, 14)


def test_every_crossing_of_a_staircase_is_found():
    steps = "0.26*Theta^40/(0.2^40 + Theta^40) + 0.07*Theta^80/(0.29^80 + Theta^80)"
    staircase = model(f'Theta = "lambda*({steps})"', [], "", "")
    found = asymptote.solve(staircase, set={"lambda": 1}).points[0].solutions
    assert [s.stable for s in found] == [True, False, True, False]
    for solution in found:
        assert close(value(steps, {"Theta": solution["Theta"]}), float(solution["Theta"]), 12)


def test_the_peak_of_the_mitigated_model():
    # With one degree z, Θ = ρ(1 − ρ) peaks at 1/4, where λz = 4.
    single = model('Theta = "avg(k*rho_k*(1 - rho_k))/avg(k)"', [], "weight = 1\nmin = 3\nmax = 3")
    (peak,) = asymptote.solve(single, sweep="lambda=1/2:3:6", digits=20).peaks
    assert close(peak.control, sp.S(4) / 3, 19)
    assert close(peak.solutions[0]["Theta"], sp.S(1) / 4, 19)


def test_coupled_order_parameters_are_solved():
    pair = model('A = "lambda*B/(1 + lambda*B)"\nB = "2*lambda*A/(1 + 2*lambda*A)"', [], "", "")
    found = only(asymptote.solve(pair, set={"lambda": 1}, digits=20))
    assert close(found["A"], sp.S(1) / 4, 19)
    assert close(found["B"], sp.S(1) / 3, 19)
    assert asymptote.solve(pair, set={"lambda": "1/2"}).points[0].solutions == ()
    assert asymptote.derive(pair).regimes[0].threshold == 1 / sp.sqrt(2)


def test_an_observable_that_cancels_keeps_its_digits():
    healthy = model(
        assume=[], degrees="weight = 1\nmin = 1\nmax = 1", observables='S = "1 - Theta"'
    )
    assert close(only(asymptote.solve(healthy, set={"lambda": "1e20"}))["S"], sp.S(10) ** -20, 14)


@pytest.mark.parametrize(
    ("total", "exact"),
    [
        ("integral(k^(-1.1), k, 1, oo)", "10"),
        ("integral(k^(-1 - 1e-9), k, 1, oo)", "1e9"),
        ("sum(k^(-1.1), k, 1, oo)", "zeta(1.1)"),
        ("sum(1/(k*(k + 1)), k, 1, 10^9)", "1 - 1/(10^9 + 1)"),
        ("sum(50^k/factorial(k), k, 0, oo)", "exp(50)"),
        ("integral(min(k, 7)/k^3, k, 1, oo)", "1 - 1/14"),
        ("integral(1/sqrt(1 - x^2), x, -1, 1)", "pi"),
        ("integral(log(x)*exp(-x), x, 0, oo)", "-EulerGamma"),
        ("integral((x - tanh(x))/x^3, x, 0, oo)", "7*zeta(3)/pi^2"),
        ("integral(k^(-3) + exp(-(k - 1000)^2), k, 1, oo)", "1/2 + sqrt(pi)"),
        ("integral(1/k^2 + exp(-10^6*(log(k) - 7)^2)/k, k, 1, oo)", "1 + sqrt(pi)/1000"),
        ("sum(2^(-k) + exp(-(k - 500)^2/50), k, 1, oo)", "1 + sqrt(50*pi)"),
        ("integral(exp(-min(k, 3)), k, 0, 5)", "1 + exp(-3)"),
        ("integral(1/(k*(1 + k/10^300)), k, 1, oo)", "log(1 + 10^300)"),
        (
            "integral(k^(-3/2)*exp(-k/2^80), k, 1, oo)",
            "2*exp(-1/2^80) - sqrt(pi)*erfc(1/2^40)/2^39",
        ),
        ("integral(k^(-2)*(1 + exp(-(7/k^(1/16))^16)), k, 1, oo)", "1 + (1 - exp(-7^16))/7^16"),
        ("integral(k^(-3) + k^(-1.01)/10^22, k, 1, oo)", "1/2 + 1/10^20"),
        ("integral(k^(-3) + exp(-30*(log(k) - 60)^2)/k, k, 1, oo)", "1/2 + sqrt(pi/30)"),
        ("integral(k^(-2) + (k/10^13)^300*exp(-k/10^13)/k/Gamma(300), k, 1, oo)", "2"),
        ("integral(k^(-3) + (k/10^43)^15/(1 + (k/10^43)^15)^2/k, k, 1, oo)", "1/2 + 1/15"),
        ("integral(k^(-2) + (erf(30*(k/10^9 - 1)) - erf(30*(k/10^9 - 2)))/10^9, k, 1, oo)", "3"),
        ("integral(log(k)^3/k^(5/2), k, 1, oo)", "32/27"),
        ("sum(floor(k/150), k, 1, 1000)", "150*15 + 6*101"),
        ("sum(2^(-k) + floor(k/500)/2^(k - 500), k, 1, oo)", "1 + 2/(1 - 2^(-500))"),
    ],
)
@pytest.mark.parametrize("digits", [8, 30])
def test_hard_integrals_and_sums(total, exact, digits):
    with mp.workdps(50):
        assert close(
            to_mpf(evaluate(parse_formula(total), digits)), value(exact, digits=40), digits
        )


@pytest.mark.parametrize(
    ("body", "exact"),
    [
        ("exp(-(k/K)^2)", "K*sqrt(pi)*erfc(1/K)/2"),
        ("exp(-(K/k)^4)/k^2", "Gamma(1/4)/(4*K)"),
        ("(1 - exp(-(k/K)^2))/k^2", "1 - exp(-1/K^2) + sqrt(pi)*erfc(1/K)/K"),
    ],
)
@pytest.mark.parametrize("digits", [8, 15, 30])
def test_a_cut_off_on_either_side_of_the_end_of_a_panel(body, exact, digits):
    total = parse_formula(f"integral({body}, k, 1, oo)")
    for place in (end + step / 4 for end in (16, 32, 64) for step in range(-9, 4)):
        at = {"K": int(mp.exp(place))}
        found = evaluate(total.subs(at), digits)
        with mp.workdps(50):
            assert close(to_mpf(found), value(exact, at, 40), digits), place


@pytest.mark.parametrize("order", [4, 9, 46, 150])
def test_lobatto_rules_are_exact_for_polynomials(order):
    with ctx.workprec(400):
        for degree in (0, 2, 2 * order - 4):
            total = sum(weight * x**degree for x, weight in lobatto(order, 400))
            assert abs(total * (degree + 1) - 2) < 2.0**-380


@pytest.mark.parametrize(
    ("gap", "control"), [("1/100", "1e-11"), pytest.param("1/10", "1e-100", marks=pytest.mark.slow)]
)
def test_a_solution_that_a_tiny_term_makes_far_down(gap, control):
    # At γ = 3 − g the equation is 1 = λ(1 − g)(π (λΘ)^(−g)/sin πg − 1/g), up to a power of Θ.
    found = only(asymptote.solve("sis", set={"gamma": f"3 - {gap}", "m": 1, "lambda": control}))
    exact = "(pi/sin(pi*g)/(1/(x*(1 - g)) + 1/g))^(1/g)/x"
    assert close(found["Theta"], value(exact, {"g": gap, "x": control}), 14)


def plain(side, observables=""):
    return model(f'Theta = "{side}"', (), "", "", observables)


@pytest.mark.parametrize(
    ("side", "control", "exact"),
    [
        ("exp(lambda*(Theta - 1))", 300, "exp(-300)"),
        ("(1 - lambda + lambda*Theta)^99", "9/10", "1/10^99"),
        ("Theta^lambda/2 + Theta/4", "1001/1000", "(3/2)^1000"),
    ],
)
def test_a_solution_far_from_every_number_of_the_model(side, control, exact):
    (point,) = asymptote.solve(plain(side), set={"lambda": control}).points
    assert close(point.solutions[-1]["Theta"], value(exact), 14)


@pytest.mark.slow
def test_the_finite_clusters_of_a_dense_poisson_graph():
    poisson = 'weight = "lambda^k/factorial(k)"\nmin = 0\ninteger = true'
    dense = model('Theta = "avg(k*Theta^(k - 1))/avg(k)"', (), poisson, "")
    (point,) = asymptote.solve(dense, set={"lambda": 400}).points
    assert close(point.solutions[-1]["Theta"], value("exp(-400)"), 14)


def test_an_observable_is_zero_only_below_all_that_the_equation_can_hide():
    observables = 's = "1 - Theta"\nl = "log(1 - Theta)"\nz = "Theta - 1 + exp(-lambda*Theta)"'
    giant = plain("1 - exp(-lambda*Theta)", observables)
    found = only(asymptote.solve(giant, set={"lambda": 300}))
    assert close(found["s"], value("exp(-300)"), 14) and close(found["l"], -300, 14)
    assert only(asymptote.solve(giant, set={"lambda": 3}))["z"] == 0
    assert "s" in asymptote.solve(giant, set={"lambda": 10**6}).unknown


@pytest.mark.parametrize("gap", ["1/100", "1/10^3", "1/10^9"])
def test_three_solutions_beside_a_cusp(gap):
    side = f"Theta*(lambda - (Theta - 1/2)^3 + (Theta - 1/2)*({gap})^2)"
    (point,) = asymptote.solve(plain(side), set={"lambda": 1}).points
    assert [s.stable for s in point.solutions] == [True, False, True]
    for solution, step in zip(point.solutions, (1, 0, -1), strict=True):
        assert close(solution["Theta"], value(f"1/2 + ({step})*{gap}"), 14)


def test_a_fold_at_a_corner_has_all_its_digits():
    tent = plain("lambda*max(Theta, 2*Theta - 1/10)*(1 - Theta)")
    corner = asymptote.solve(tent, sweep="lambda=1.05:1.15:2", digits=30).folds[-1]
    with mp.workdps(40):
        assert close(corner.control, value("10/9", digits=40), 29)


def test_a_branch_that_runs_backwards_by_very_little_is_not_continuous():
    pairs = plain("1 - 1/(1 + lambda*Theta + 1.000001*Theta^2)")
    assert not asymptote.solve(pairs, sweep="lambda=0.9:1.1:4").thresholds


def test_a_fold_is_sought_again_from_the_last_point_that_has_both_solutions():
    side = "2*sinh(Theta/lambda)/(exp(47/100/lambda) + 2*cosh(Theta/lambda))"
    (fold,) = asymptote.solve(plain(side), sweep="lambda=0.1:0.3:3").folds

    def gap(m, t):
        return 2 * mp.sinh(m / t) / (mp.exp(mp.mpf(47) / 100 / t) + 2 * mp.cosh(m / t)) - m

    with mp.workdps(30):
        _, exact = mp.findroot([gap, lambda m, t: mp.diff(lambda x: gap(x, t), m)], (0.4, 0.295))
        assert close(fold.control, exact, 14)


def test_a_threshold_where_the_order_is_counted_in_large_units():
    found = asymptote.solve(plain("lambda*Theta*(1 - Theta/10^23)"), sweep="lambda=1/2:2:3")
    assert [float(t.control) for t in found.thresholds] == [1]


@pytest.mark.slow
def test_a_sweep_through_a_gaussian_cut_off():
    degrees = 'weight = "k^(-21/10)*exp(-(k/lambda)^2)"\nmin = 1'
    cut = model('Theta = "avg(k^2)/avg(k)*Theta/(1 + Theta)"', (), degrees, "")
    for point in asymptote.solve(cut, sweep="lambda=100:10^11:60:log").points:
        with mp.workdps(30):
            top = mp.mpf(point.control.p) / point.control.q
            first, second = (mp.gammainc(mp.mpf(n) / 20, top**-2) for n in (-1, 9))
            assert close(point.solutions[0]["Theta"], top * second / first - 1, 14)


def test_a_logarithm_that_wins_out_of_reach_is_not_taken_for_no_solution(cli):
    run = cli("solve", "sis", *flags({"gamma": 3, "m": 1, "lambda": "1e-20"}))
    assert run.status == 3 and "may lie below" in run.err


def test_a_sweep_in_the_exponent_of_a_tail():
    side = "(gamma - 2)*integral(k^(2 - gamma)*Theta/(10 + k*Theta), k, 1, oo)"
    swept = model(f'Theta = "{side}"', (), "", "", control="gamma")
    for point in asymptote.solve(swept, sweep="gamma=28/10:2001/1000:5").points:
        with mp.workdps(30):
            a, theta = mp.mpf(point.control.p) / point.control.q - 2, point.solutions[0]["Theta"]
            assert close(mp.hyp2f1(1, a, a + 1, -10 / mp.mpf(theta)), theta, 14)


def test_a_solution_at_the_end_of_the_range():
    # With every bond open and no leaves, everything is connected.
    found = only(asymptote.solve("percolation", set={"gamma": 3, "m": 2, "p": 1}, digits=20))
    assert close(found["u"], 1, 19) and close(found["S"], 1, 19)


@pytest.mark.parametrize(
    ("equation", "control", "roots"),
    [
        ("lambda*(1 - (1 - Theta)^2.5)", "1", {"1": True}),
        ("lambda*(3*Theta^2*(1 - Theta) + Theta^3)", "8/9", {"3/4": False}),
        ("exp(lambda*(Theta - 1))", "1", {"1": True}),
    ],
)
def test_roots_at_which_the_sign_does_not_change(equation, control, roots):
    (point,) = asymptote.solve(model(f'Theta = "{equation}"', [], "", ""), sweep=[control]).points
    for found, (root, stable) in zip(point.solutions, roots.items(), strict=True):
        assert close(found["Theta"], sp.S(root), 14) and found.stable == stable


def test_a_fold_that_the_sweep_steps_over():
    pairs = model('Theta = "1 - 1/(1 + lambda*Theta + 3/2*Theta^2)"', [], "", "")
    (fold,) = asymptote.solve(pairs, sweep="lambda=0.9:1.1:3").folds
    assert close(fold.control, sp.N(sp.sqrt(6) - sp.S(3) / 2, 30), 14)


def test_a_solution_very_near_1_is_listed_once():
    cold = model('Theta = "tanh(lambda*Theta)"', [], "", "")
    found = only(asymptote.solve(cold, set={"lambda": 100}, digits=120))
    assert close(1 - found["Theta"], 2 * sp.exp(-200).evalf(40), 25)


def test_a_solution_just_off_the_trivial_one_at_1():
    # 1 − u = x solves x = 1 − exp(−λx), so x = 2δ(1 − 4δ/3 + …).
    poisson = model('u = "exp(lambda*(u - 1))"', [], "", "")
    trivial, giant = asymptote.solve(poisson, set={"lambda": "1 + 1e-60"}).points[0].solutions
    assert (float(trivial["u"]), trivial["1 - u"], trivial.stable, giant.stable) == (
        1,
        0,
        False,
        True,
    )
    assert close(giant["1 - u"], 2 * sp.S(10) ** -60, 14)


def test_generating_functions_of_a_heavy_tail():
    (case,) = [c for c in LIMITS if c["model"] == "percolation-gf" and c["set"]["gamma"] == "7/2"]
    bonds = model(
        'u = "1 - lambda + lambda*avg(k*u^(k - 1))/avg(k)"',
        [],
        'weight = "k^(-7/2)"\nmin = 2\ninteger = true',
        "",
        'S = "1 - avg(u^k)"',
    )
    result = asymptote.solve(bonds, sweep=["1/4", f"{case['control']} + 1e-14", 1], digits=12)
    below, near, whole = (point.solutions[-1] for point in result.points)
    assert (below["S"], float(whole["S"]), whole["u"]) == (0, 1, 0)
    assert close(near["S"], sp.S(case["laws"]["S"]["amplitude"]) / 10**28, 8)
    (threshold,) = result.thresholds
    assert close(threshold.control, sp.S(case["control"]), 12) and threshold.side == "above"


def test_two_opinions_just_off_a_tie():
    # With m = 2Θ − 1 the equation is m = λm/(1 + m²).
    voters = model('Theta = "1/2 + lambda*(Theta - 1/2)/(1 + (2*Theta - 1)^2)"', [], "", "")
    found = asymptote.solve(voters, set={"lambda": "1 + 4e-40"}).points[0].solutions
    assert [(float(s["Theta - 1/2"]), s.stable) for s in found] == [
        (1e-20, True),
        (0, False),
        (-1e-20, True),
    ]


@pytest.mark.parametrize(
    ("side", "sweep", "thresholds"),
    [
        ("lambda*Theta/(1 + Theta)", "lambda=1/2:3/2:3", [(1, "above")]),
        ("lambda*Theta/(1 + Theta)", "lambda=2:3:3", []),
        (
            "lambda*(4 - lambda)/3*Theta/(1 + Theta)",
            "lambda=0.7:3.3:4",
            [(1, "above"), (3, "below")],
        ),
        ("lambda*Theta/(1 + Theta^(1/20))", "lambda=0.7:3:2", [(1, "above")]),
        ("lambda*Theta*(1 + Theta)/(1 + Theta^2)", "lambda=0.7:3:2", []),
        ("1e-30 + lambda*Theta/(1 + Theta)", "lambda=0.7:3:2", []),
    ],
)
def test_the_continuous_thresholds_of_a_sweep(side, sweep, thresholds):
    result = asymptote.solve(model(f'Theta = "{side}"', [], "", ""), sweep=sweep)
    assert [(float(t.control), t.side) for t in result.thresholds] == thresholds


def test_one_failing_point_does_not_end_a_sweep(cli, tmp_path):
    path = tmp_path / "line.toml"
    path.write_text(model_text('Theta = "Theta + (lambda - 2)*Theta*(3 - Theta)"', [], "", ""))
    run = cli("solve", path, "--sweep", "lambda=1:3:3", "--json")
    first, failed, last = run.json["points"]
    assert run.status == 3 and "at lambda = 2: every value" in run.err
    assert failed["solutions"] == [] and "every value" in failed["failure"]
    assert float(first["solutions"][0]["Theta"]) == float(last["solutions"][0]["Theta"]) == 3


def test_a_huge_factor_beside_a_tiny_one():
    """e^(z²) erfc(z) ≃ 1/(z√π), so h ≃ √π (r − 1)."""
    side = 'h = "r*h/(1 + exp(1/h^2)*erfc(1/h))"'
    found = asymptote.solve(model(side, [], "", "", control="r"), set={"r": "1 + 1/10^12"})
    assert close(found.points[0].solutions[0]["h"], value("sqrt(pi)/10^12"), 10)


def test_a_range_of_solutions_is_not_passed_over():
    """At λ = 1, every Θ up to 1 is a solution."""
    linear = model('Theta = "min(1, lambda*Theta)"', [], "", "")
    on, above = asymptote.solve(linear, sweep=["1", "2"]).points
    assert "whole range" in on.failure and close(above.solutions[0]["Theta"], 1, 14)


@pytest.mark.parametrize(
    ("gain", "sweep", "places"),
    [
        ("1/100 - (lambda - 1)^2 - (Theta - 1/2)^2", ["0.8", "1", "1.2"], [0.9, 1.1]),
        ("1/4 - (lambda - 1)^2 - (Theta - 3)^2", ["0.75"], [0.5, 1.5]),
        ("3/4 - (lambda - 2)^2 + Theta - Theta^2", ["1.1", "2", "2.9"], [1, 3]),
    ],
)
def test_the_folds_on_both_sides_are_listed_once(gain, sweep, places):
    result = asymptote.solve(model(f'Theta = "Theta*(1 + {gain})"', [], "", ""), sweep=sweep)
    assert [float(fold.control) for fold in result.folds] == pytest.approx(places, rel=1e-12)


@pytest.mark.parametrize("bend", ["(Theta - 1/2)^2", "(Theta - 1/2)^3"])
def test_a_threshold_at_one_half_is_listed_once(bend):
    written = model(f'Theta = "1/2 + lambda*(Theta - 1/2) - {bend}"', [], "", "")
    (found,) = asymptote.solve(written, sweep=["0.9", "1.1"]).thresholds
    assert close(found.control, 1, 14)


@pytest.mark.parametrize("strength", ["1.000001", "1.001", "1.2"])
def test_the_fold_of_a_backward_branch_between_two_points(strength):
    """λ = 1/(1 − Θ) − DΘ is least at 2√D − D."""
    written = model(f'Theta = "Theta*(1 - Theta)*(lambda + {strength}*Theta)"', [], "", "")
    result = asymptote.solve(written, sweep=["0.7", "1.2"], digits=25)
    (fold,) = result.folds
    root = sp.sqrt(sp.Rational(strength)).evalf(40)
    assert close(fold.control, 2 * root - root**2, 25)
    assert close(fold.solutions[0]["Theta"], 1 - 1 / root, 25)
    assert not result.thresholds and not result.unproved


def test_a_backward_branch_with_no_fold_is_mentioned():
    written = model('Theta = "Theta*(1 - Theta)*(lambda + 30*Theta)"', [], "", "")
    (remark,) = asymptote.solve(written, sweep=["0.7", "1.2"]).unproved
    assert "lambda = 1 an unstable branch" in remark


def test_isolated_nodes_add_nothing_to_an_entropy():
    poisson = 'weight = "3^k/factorial(k)"\nmin = 0\ninteger = true'
    written = model(assume=[], degrees=poisson, observables='S = "avg(-rho_k*log(rho_k))"')
    found = only(asymptote.solve(written, set={"lambda": 1}))
    with mp.workdps(25):
        shares = {k: mp.exp(-3) * 3**k / mp.factorial(k) for k in range(1, 60)}
        theta = mp.findroot(
            lambda t: sum(p * k * k / (1 + k * t) for k, p in shares.items()) - 3, 1
        )
        entropy = sum(
            p * mp.log(1 + 1 / (k * theta)) / (1 + 1 / (k * theta)) for k, p in shares.items()
        )
    assert close(found["S"], entropy, 14)
    law = asymptote.derive(written).regimes[0].laws["S"]  # ⟨k²⟩²/⟨k³⟩ δ ln(1/δ)
    assert (law.amplitude, law.exponent, law.log_exponent) == (sp.Rational(144, 57), 1, 1)


def test_a_loop_of_hysteresis_between_two_points():
    """λ = 1/Θ + Θ − 1/(20Θ²) turns where 10Θ³ − 10Θ + 1 = 0."""
    schloegl = model('Theta = "1/20 + lambda*Theta^2 - Theta^3"', [], "", "")
    result = asymptote.solve(schloegl, sweep=["1.5", "5.5"])
    states = [x for x in mp.polyroots([10, 0, -10, 1]) if x > 0]
    exact = sorted(1 / x + x - 1 / (20 * x**2) for x in states)
    assert [float(fold.control) for fold in result.folds] == pytest.approx(exact, rel=1e-13)


@pytest.mark.parametrize(("spread", "guess"), [("1/5", 120), ("1/10", 1e4)])
def test_a_root_beyond_a_stretch_where_the_gain_runs_away(spread, guess):
    """Thermal ignition. F is bounded, so the hot solution exists."""
    written = model(f'Theta = "lambda*exp(Theta/(1 + {spread}*Theta))"', [], "", "")
    e = float(sp.Rational(spread))
    exact = mp.findroot(lambda x: mp.log(x) - x / (1 + e * x), guess)
    assert close(only(asymptote.solve(written, set={"lambda": 1}))["Theta"], exact, 13)


def test_a_fold_just_past_a_threshold_between_two_points():
    """λ = 1 + Θ/10 − Θ² has its threshold at 1, and turns at 401/400."""
    written = model('Theta = "Theta*(lambda - Theta/10 + Theta^2)"', [], "", "")
    result = asymptote.solve(written, sweep=["1/2", "3/2"])
    assert close(result.thresholds[0].control, 1, 14)
    assert [float(fold.control) for fold in result.folds] == pytest.approx([401 / 400])


@pytest.mark.parametrize(
    ("equations", "place"),
    [
        ('Theta = "min(1, lambda*Theta)"', "1"),
        ('Theta = "lambda*Theta/(1 + max(0, Theta - 1/2))"', "1"),
        ('Theta = "avg(k*min(1, lambda*k*Theta))/avg(k)"', "0.259259259259259"),
        ('Theta = "min(1, lambda*y)"\ny = "min(1, 2*lambda*Theta)"', "0.707106781186548"),
    ],
)
def test_a_stretch_on_which_the_equation_is_linear_is_a_jump(equations, place):
    """At ⟨k⟩/⟨k²⟩ = 7/27, or at 1/√2, every small Θ is a solution."""
    written = model(equations, [], 'weight = "1"\nmin = 2\nmax = 5\ninteger = true', "")
    result = asymptote.solve(written, sweep=["1/5", "3/2"])
    assert not result.thresholds
    assert f"lambda = {place} a whole range" in result.unproved[-1]


def test_a_solution_where_the_formula_has_only_a_limit_is_listed_once():
    bundle = model('Theta = "1 - exp(-(lambda/(1 - Theta))^2)"', [], "", "")
    assert close(only(asymptote.solve(bundle, set={"lambda": "1/2"}))["Theta"], 1, 14)


def test_a_ratio_of_huge_terms_far_above_the_solutions():
    """The spin-1 magnet at λ = 2: Θ = 4 sinh Θ/(1 + 2 cosh Θ)."""
    written = model('Theta = "2*lambda*sinh(Theta)/(1 + 2*cosh(Theta))"', [], "", "")
    exact = mp.findroot(lambda x: 4 * mp.sinh(x) / (1 + 2 * mp.cosh(x)) - x, 1.5)
    assert close(only(asymptote.solve(written, set={"lambda": 2}))["Theta"], exact, 14)


@pytest.mark.parametrize("equations", ["", '\ny = "Theta"'])
def test_what_vanishes_or_diverges_at_a_fold(equations):
    """1 − F′ vanishes at λ = 4, Θ = 1/2."""
    slope = "(1 - lambda*(2*Theta - 3*Theta^2))"
    side = f'Theta = "lambda*Theta^2*(1 - Theta)"{equations}'
    written = model(side, [], "", "", f'g = "{slope}"\ntau = "1/{slope}"')
    (fold,) = asymptote.solve(written, sweep=["3", "5"]).folds
    (there,) = fold.solutions
    assert close(there["Theta"], 0.5, 14) and not there["g"] and "tau" not in there.values


@pytest.mark.parametrize("sweep", ["lambda=1:2:3", ["2"]])
def test_a_fold_just_at_a_point(sweep):
    written = model('Theta = "lambda*Theta^2/(1 + Theta^2)"', [], "", "")
    (fold,) = asymptote.solve(written, sweep=sweep).folds
    assert close(fold.control, 2, 14) and close(fold.solutions[0]["Theta"], 1, 14)
