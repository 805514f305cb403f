"""Several order parameters. The right values are closed forms, or come from mpmath."""

from itertools import product
from random import Random

import mpmath as mp
import pytest
import sympy as sp
from flint import arb
from support import close, model

import asymptote
from asymptote.numeric.balls import to_mpf
from asymptote.solving.equation import Equation
from asymptote.syntax.plain import parse_formula


def system(*equations, degrees="", observables=""):
    lines = "\n".join('{} = "{}"'.format(*line.split(" = ")) for line in equations)
    return model(lines, [], degrees, observables)


@pytest.mark.parametrize("depth", [2, 460, 3000])
@pytest.mark.parametrize(
    ("sides", "exact"),
    [
        (["B = A^(3/2)"], lambda a: a**1.5),
        (["B = A^(3/2) + lambda*B"], lambda a: 2 * a**1.5),
        (["B = A - 6*lambda*B"], lambda a: a / 4),
        (["B = 4*lambda*B - A"], lambda a: a),
        (["B = -A^2 + lambda*B"], lambda a: -2 * a**2),
        (["B = sqrt(A*B) + A"], lambda a: a * ((1 + mp.sqrt(5)) / 2) ** 2),
        (["B = A + lambda*sqrt(B)"], lambda a: (1 + mp.sqrt(1 + 16 * a)) ** 2 / 16),
        (["B = 1 - C", "C = 1/(1 + A*C)"], lambda a: 4 * a / (1 + mp.sqrt(1 + 4 * a)) ** 2),
        (["B = lambda*C", "C = A^2 + B"], lambda a: a**2),
        (["B = 1/(1 + A) - 1 + lambda*B"], lambda a: -2 * a / (1 + a)),
    ],
)
def test_the_other_unknowns_follow_the_first(sides, exact, depth):
    equation = Equation(system("A = lambda*B", *sides))
    at = arb(-depth), arb(0.5)
    with mp.workdps(50):
        first = mp.exp(-depth)
        assert close(to_mpf(equation.state(*at, 110)["B"]), exact(first), 32)
        assert close(to_mpf(equation.quantity(parse_formula("B"), *at, 110)), exact(first), 32)
        assert close(to_mpf(equation.residual(*at, 110)), exact(first) / first / 2 - 1, 30)


def test_an_unknown_that_nothing_keeps_up_stays_at_zero():
    strains = system("A = lambda*A/(1 + A + B)", "B = 2*lambda*B/(1 + A + B)")
    assert Equation(strains).state(arb(-1), arb(3), 60)["B"].is_zero()


@pytest.mark.parametrize("depth", [3, 460])
def test_the_control_of_a_system_that_is_one_equation_in_disguise(depth):
    """At γ = 3 and m = 1, Θ = λΘ ln(1 + 1/(λΘ))."""
    side = "avg(k*lambda*k*(A + B)/(2 + lambda*k*(A + B)))/avg(k)"
    pair = system(f"A = {side}", f"B = {side}", degrees='weight = "k^(-3)"\nmin = 1')
    found = Equation(pair).control_at(arb(-depth), arb(1.1 / depth), arb(0.3), 80)
    with mp.workdps(40):
        exact = mp.findroot(lambda x: x * mp.log1p(mp.exp(depth) / x) - 1, 1 / depth)
        assert close(to_mpf(found), exact, 23)


def listed(point, *names):
    return [(*(s[name] for name in names), s.stable) for s in point.solutions]


def agree(found, exact, digits=14):
    return len(found) == len(exact) and all(
        a[-1] == b[-1]
        and all(close(x, sp.N(y, 150), digits) for x, y in zip(a[:-1], b[:-1], strict=True))
        for a, b in zip(found, exact, strict=True)
    )


def test_two_strains_alone_and_together():
    strains = system("A = lambda*A*(1 - A - B/2)", "B = lambda*B*(4/5 - B - A/3)")
    result = asymptote.solve(strains, sweep=["1/2", 4])
    assert result.points[0].solutions == ()
    exact = [("3/4", 0, False), ("57/100", "9/25", True), (0, "11/20", False)]
    assert agree(listed(result.points[1], "A", "B"), exact)
    first, second = result.thresholds
    assert close(first.control, 1, 15) and close(second.control, sp.S(10) / 7, 15)
    assert (first.vanishing, second.vanishing, second.side) == (("A",), ("B",), "above")
    assert "Others may exist" in result.unproved[0]


def test_beside_a_fold_and_on_it():
    hill = system("A = lambda*B^2/(1 + B^2)", "B = A")
    result = asymptote.solve(hill, sweep=["2 - 1e-24", 2, "2 + 1e-24"], digits=30)
    below, on, above = (listed(point, "A") for point in result.points)
    half = 1 + sp.S(10) ** -24 / 2
    gap = sp.sqrt(half**2 - 1)
    assert below == [] and agree(on, [(1, False)], 29)
    assert agree(above, [(half + gap, True), (half - gap, False)], 29)
    assert close(result.folds[0].control, 2, 29)


def test_beside_a_threshold():
    pair = system("A = lambda*B/(1 + B)", "B = A/(1 + A)")
    below, on, above = asymptote.solve(pair, sweep=["1 - 1e-100", 1, "1 + 1e-100"]).points
    assert below.solutions == on.solutions == ()
    assert agree(listed(above, "A"), [(sp.S(10) ** -100 / 2, True)])


def test_the_branches_that_break_a_symmetry():
    switch = system("A = lambda/(1 + B^2)", "B = lambda/(1 + A^2)")
    result = asymptote.solve(switch, sweep=[10, "2 + 1e-12"])
    high = 5 + sp.sqrt(24)
    exact = [(high, 1 / high, True), (2, 2, False), (1 / high, high, True)]
    assert agree(listed(result.points[0], "A", "B"), exact)
    assert len(result.points[1].solutions) == 3 or "two branches cross" in result.unproved[1]


def test_a_closed_branch():
    ring = system("A = A*(26/25 - (A - 1)^2 - (lambda - 2)^2)", "B = A^2")
    result = asymptote.solve(ring, sweep="lambda=3/2:5/2:5")
    assert agree(listed(result.points[2], "A"), [("6/5", True), ("4/5", False)])
    assert [float(fold.control) for fold in result.folds] == [1.8, 2.2]
    assert [float(peak.control) for peak in result.peaks] == [2]


def test_an_unknown_that_changes_its_sign():
    pair = system("A = lambda*A/(1 + A)", "B = A - 1")
    low, high = asymptote.solve(pair, sweep=["3/2", 3]).points
    assert agree(listed(low, "A", "B"), [("1/2", "-1/2", True), (0, -1, False)])
    assert agree(listed(high, "A", "B"), [(2, 1, True), (0, -1, False)])


def test_coupled_generating_functions():
    pair = system("u = exp(lambda*(v - 1))", "v = exp(lambda*(u - 1))")
    result = asymptote.solve(pair, sweep=["1/2", "1 + 1e-30", 100])
    assert agree(listed(result.points[0], "u", "1 - u"), [(1, 0, True)])
    assert agree(listed(result.points[1], "1 - u"), [("2e-30", True), (0, False)])
    tiny = -sp.LambertW(-100 * sp.exp(-100)) / 100
    assert agree(listed(result.points[2], "u"), [(1, False), (tiny, True)])
    assert close(result.thresholds[0].control, 1, 15)


def test_a_strain_that_invades_through_the_hubs():
    """At γ = 3 a strain alone has Θ = 1/(λ(e^(1/λ) − 1))."""
    side = "avg(k*{0}*k*{1}/(1 + k*(lambda*A + lambda*B/2)))/avg(k)"
    equations = f"A = {side.format('lambda', 'A')}", f"B = {side.format('lambda/2', 'B')}"
    strains = system(*equations, degrees='weight = "k^(-3)"\nmin = 1')
    (point,) = asymptote.solve(strains, set={"lambda": "1/50"}).points
    exact = [(50 / (sp.exp(50) - 1), 0, True), (0, 100 / (sp.exp(100) - 1), False)]
    assert agree(listed(point, "A", "B"), exact)


def random_sides(seed):
    draw, a, b = Random(seed), *sp.symbols("A B")
    terms = [a, b, a * a, a * b, b * b, a**3, b**3]

    def polynomial(count):
        return sum(
            sp.Rational(draw.choice([1, 2, 5, 20, 60]), 7) * t for t in draw.sample(terms, count)
        )

    tops = [polynomial(2), draw.choice([polynomial(2), b * polynomial(1), b, sp.S.One / 3])]
    return [sp.Symbol("lambda") * top / (1 + polynomial(2)) for top in tops]


def by_elimination(sides, control):
    """Every solution but (0, 0) with no negative part, from the two resultants."""
    unknowns = a, b = sp.symbols("A B")
    sides = sp.Matrix(sides).subs(sp.Symbol("lambda"), control)
    gaps = [sp.numer(sp.together(f - x)) for f, x in zip(sides, unknowns, strict=True)]
    roots = [
        {r.evalf(40) for r in sp.Poly(sp.resultant(*gaps, other), x).real_roots() if r >= 0}
        for x, other in ((a, b), (b, a))
    ]
    found = []
    for x, y in sorted(product(*roots), reverse=True):
        if (x or y) and all(abs(z) < 1e-25 for z in sides.subs({a: x, b: y}) - sp.Matrix([x, y])):
            slopes = sides.jacobian(unknowns).subs({a: x, b: y}) - sp.eye(2)
            found.append((x, y, bool(slopes.trace() < 0 < slopes.det())))
    return found


@pytest.mark.parametrize("seed", range(2))
def test_random_systems_against_elimination(seed):
    sides, controls = random_sides(seed), [sp.Rational(n, 11) for n in (3, 17, 70)]
    equations = [f"{x} = {f}".replace("**", "^") for x, f in zip("AB", sides, strict=True)]
    result = asymptote.solve(system(*equations), sweep=controls)
    for control, point in zip(controls, result.points, strict=True):
        assert agree(listed(point, "A", "B"), by_elimination(sides, control))


def test_a_branch_with_a_corner():
    capped = system("A = lambda*B", "B = min(1/2, A/(1 + A))")
    result = asymptote.solve(capped, sweep=["3/2", 2, 3])
    for point, exact in zip(result.points, ("1/2", 1, "3/2"), strict=True):
        assert agree(listed(point, "A"), [(exact, True)])
    assert len(result.unproved) == 1


def test_sublattices_in_line_and_opposed():
    spins = system("A = tanh(lambda*(A - B/2))", "B = tanh(lambda*(B - A/2))")
    (point,) = asymptote.solve(spins, set={"lambda": 4}).points
    opposed, in_line = (mp.findroot(lambda m, j=j: mp.tanh(j * m) - m, 1) for j in (6, 2))
    stable = [solution for solution in listed(point, "A", "B") if solution[-1]]
    assert agree(stable, [(opposed, -opposed, True), (in_line, in_line, True)], 13)


@pytest.mark.parametrize("crowding", ["0", "B", "-B"])
def test_an_eigenvalue_of_one_is_said_to_decide_nothing(crowding):
    """At λ = 2, A = 1/2, and a little B neither grows nor decays to first order."""
    strains = system("A = lambda*A*(1 - A)", f"B = B*(1/2 + A - ({crowding}))")
    result = asymptote.solve(strains, set={"lambda": 2})
    assert not any(s.stable for s in result.points[0].solutions if s["B"] == 0)
    assert any("leading eigenvalue" in remark for remark in result.unproved)


@pytest.mark.parametrize(("control", "is_stable"), [("2 - 1e-40", True), ("2 + 1e-40", False)])
def test_stability_very_near_an_invasion(control, is_stable):
    strains = system("A = lambda*A*(1 - A)", "B = B*(1/2 + A - B)")
    (point,) = asymptote.solve(strains, set={"lambda": control}).points
    assert [s.stable for s in point.solutions if s["B"] == 0] == [is_stable]
