"""Degree classes, graphs and measured degrees. Expected values are a paper's, or NumPy's."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import sympy as sp
from scipy import optimize, sparse
from support import SIS_RATE, close, model, model_text, regime_at, value

import asymptote
from asymptote.model.file import parse_model

KARATE = nx.karate_club_graph()
ROOT_5 = sp.sqrt(5)


def with_classes(table, assume=(), **parts):
    return parse_model(model_text(assume=assume, degrees="", **parts) + f"\n[classes]\n{table}\n")


def only_regime(*arguments, **options):
    result = asymptote.derive(*arguments, **options)
    assert result.complete, result.refused
    (regime,) = result.regimes
    return regime


def amplitudes(regime, name="rho_k"):
    return [row.laws[name].amplitude for row in regime.spectrum.classes]


def same(found, expected):
    return all(sp.simplify(a - b) == 0 for a, b in zip(found, expected, strict=True))


def adjacency(graph):
    return nx.to_numpy_array(graph, weight=None)


def test_table_1_of_joo_and_lebowitz():
    exact = only_regime("face-centred")
    assert same([exact.threshold, *amplitudes(exact)], [(ROOT_5 - 1) / 8, 5 + ROOT_5, 2 * ROOT_5])
    assert [row.neighbour_degree for row in exact.spectrum.classes] == [6, 8]
    assert exact.spectrum.bounds == (6, sp.sqrt(40))
    mixed = only_regime("face-centred", level="uncorrelated")
    psi = [mixed.degree_laws["rho_k"].amplitude.subs("k", k) for k in (8, 4)]
    assert [mixed.threshold, *psi] == [sp.S(3) / 20, sp.S(200) / 27, sp.S(100) / 27]


@pytest.mark.parametrize("control", ["0.1546", "1/4", "7"])
def test_equation_20_of_joo_and_lebowitz(control):
    result = asymptote.solve("face-centred", set={"lambda": control}, digits=30)
    (found,) = result.points[0].solutions
    b = f"(1 - 1/(2*sqrt({control} + 4*({control})^2)))"
    assert close(found["rho_B"], sp.Float(value(b, digits=40), 40), 29)
    assert close(found["rho_A"], sp.Float(value(f"{b}/(4*{control}*(1 - {b}))", digits=40), 40), 29)
    assert found.stable and result.digits == 30


@pytest.mark.parametrize(
    ("name", "level", "threshold"),
    [
        ("sis", "uncorrelated", 13 / 101),
        ("sis", "classes", 0.151653635564),
        ("sis", "nodes", 0.148683458653),
        ("sir", "classes", 0.185780551548),
        ("percolation", "classes", 0.185780551548),
    ],
)
def test_the_karate_club(name, level, threshold):
    verification = asymptote.verify(name, network=KARATE, level=level)
    assert verification.verdict == "pass"
    assert close(float(verification.derivation.regimes[0].threshold), threshold, 11)


@pytest.mark.parametrize(
    "graph",
    [
        nx.barabasi_albert_graph(500, 3, seed=1),
        nx.complete_bipartite_graph(3, 90),
        nx.disjoint_union_all([nx.star_graph(30), nx.path_graph(40), nx.empty_graph(5)]),
    ],
    ids=["scale-free", "bipartite", "reducible"],
)
def test_the_quenched_mean_field_against_dense_algebra(graph):
    """Projecting on the leading mode gives ρ_i ≃ Λ x_i δ/Σx³ for a unit vector x."""
    values, vectors = np.linalg.eigh(adjacency(graph))
    top, x = values[-1], np.abs(vectors[:, -1])
    verification = asymptote.verify(
        "sis", network=sparse.csr_array(adjacency(graph)), level="nodes"
    )
    (regime,) = verification.derivation.regimes
    assert close(float(regime.threshold), 1 / top, 12)
    assert close(float(regime.laws["rho"].amplitude), top * x.mean() / (x**3).sum(), 10)
    assert all(float(bound) <= top * (1 + 1e-12) for bound in regime.spectrum.bounds)
    assert verification.verdict == "pass"


def test_components_that_tie_all_take_part():
    """A star with n leaves has Λ = √n, as does a cycle at n = 4; each has its own amplitude."""
    graph = nx.disjoint_union_all([nx.star_graph(4), nx.cycle_graph(70), nx.path_graph(3)])
    star = np.array([2**-0.5, *[8**-0.5] * 4])
    expected = (2 * star.sum() / (star**3).sum() + 2 * 70) / 78
    regime = only_regime("sis", network=graph, level="nodes")
    assert close(float(regime.laws["rho"].amplitude), expected, 10)


def test_floating_point_shows_only_the_digits_that_it_has():
    """Two far hubs share the mode, by symmetry, but rounding cannot tell that it is shared."""
    graph = nx.path_graph(40)
    graph.add_edges_from((end, (end, leaf)) for end in (0, 39) for leaf in range(50))
    (regime,) = asymptote.derive("sis", network=graph, level="nodes").regimes
    assert close(float(regime.threshold), 1 / np.linalg.eigvalsh(adjacency(graph))[-1], 12)
    assert "too close" in regime.unknown["rho"]


@pytest.mark.parametrize("name", ["sis", "mitigated-sis"])
def test_solutions_on_a_graph(name):
    graph = nx.barabasi_albert_graph(400, 2, seed=3)
    links, rho = adjacency(graph), np.full(400, 0.5)
    for _ in range(3000):
        force = 0.4 * links @ (rho * (1 - rho) if name != "sis" else rho)
        rho = (rho + force / (1 + force)) / 2
    result = asymptote.solve(name, network=graph, level="nodes", sweep=["0.01", "0.4"], digits=30)
    below, above = result.points
    assert below.solutions == ()
    assert 11 <= result.digits <= 15
    assert close(float(above.solutions[0]["rho"]), rho.mean(), result.digits - 1)
    assert above.solutions[0].stable


def test_a_symbolic_matrix_is_split_where_it_becomes_reducible():
    table = 'degree = [2, 6]\nshare = [1, 1]\nconditional = [["1 - r", "r"], ["r/3", "1 - r/3"]]'
    result = asymptote.derive(with_classes(table, ["0 <= r <= 1"]))
    apart = regime_at(result, {"r": 0})
    assert (apart.threshold, amplitudes(apart)) == (sp.S(1) / 6, [0, 6])
    links = np.array([[2 * 0.7, 2 * 0.3], [6 * 0.1, 6 * 0.9]])
    mixed, at = regime_at(result, {"r": "0.3"}), {"r": "0.3"}
    top = np.linalg.eigvals(links).real.max()
    assert close(value(mixed.threshold, at), 1 / top, 13)
    psi = np.array([float(value(a, at)) for a in amplitudes(mixed)])
    control = 1 / top + 1e-6
    rho = optimize.fsolve(lambda x: control * (1 - 1e-6 * x) * (links @ x) / x - 1, psi, xtol=1e-9)
    assert np.allclose(rho, psi, rtol=1e-4)


def test_other_exponents_sides_and_transitions():
    """On two classes that only link to each other, of equal degree z, Θ = g(z, Θ)."""
    table = "degree = [4, 4]\nconditional = [[0, 1], [1, 0]]"
    spins = with_classes(table, equation='h = "avg(k*tanh(k*h/T))/avg(k)"', rates="", control="T")
    regime = only_regime(spins)
    law = regime.laws["h"]
    assert (regime.threshold, regime.side, law.exponent) == (4, "below", sp.S.Half)
    assert law.amplitude == sp.sqrt(3) / 2
    pairs = with_classes(table, ["a > 0"], rates=SIS_RATE.replace("*Theta", "*(Theta + a*Theta^2)"))
    result = asymptote.derive(pairs)
    assert [regime_at(result, {"a": a}).transition for a in ("1/2", 2)] == [
        "continuous",
        "discontinuous",
    ]
    assert asymptote.verify(spins).verdict == asymptote.verify(result).verdict == "pass"


@pytest.mark.parametrize(
    "source", [{}, {"network": nx.barabasi_albert_graph(90, 2, seed=2), "level": "nodes"}]
)
def test_verify_catches_a_part_in_a_million(source):
    derivation = asymptote.derive("face-centred", **source)
    (regime,) = derivation.regimes
    law, factor = regime.laws["rho"], 1 + sp.S(10) ** -6
    for wrong in (
        replace(regime, threshold=regime.threshold * factor),
        replace(regime, laws={"rho": replace(law, amplitude=law.amplitude * factor)}),
    ):
        assert asymptote.verify(replace(derivation, regimes=(wrong,))).verdict == "fail"


def family(name, affinity, cutoff, gamma="5/2"):
    parts = {"rates": "", "equation": 'phi = "avg((k - 1)*(1 - exp(-lambda*k*phi)))/avg(k)"'}
    degrees = (
        f'weight = "k^(-{gamma})"\nmin = 2\nmax = {cutoff}\ninteger = true\naffinity = "{affinity}"'
    )
    return only_regime(model(assume=[], degrees=degrees, **(parts if name == "sir" else {})))


def test_a_constant_affinity_is_no_correlation():
    k = np.arange(2, 51.0)
    assert close(float(family("sis", "1", 50).threshold), (k**-1.5).sum() / (k**-0.5).sum(), 12)


@pytest.mark.parametrize("name", ["sis", "sir"])
@pytest.mark.parametrize("gamma", ["5/2", "3"])
@pytest.mark.parametrize(("affinity", "trend"), [("min(k/l, l/k)", 1), ("k/l + l/k", -1)])
def test_correlations_do_not_restore_a_threshold(name, gamma, affinity, trend):
    """Boguñá et al., eqs. 8.26 and 8.57: a bound on Λ that grows with the cut-off."""
    regimes = [family(name, affinity, cutoff, gamma) for cutoff in (10, 60, 360)]
    low, high = (regimes[-1].spectrum.classes[i].neighbour_degree for i in (0, -1))
    assert np.sign(high - low) == trend
    bounds = [r.spectrum.bounds[1] for r in regimes]
    assert bounds == sorted(bounds)
    assert all(r.threshold * bound <= 1 for r, bound in zip(regimes, bounds, strict=True))
    assert regimes[2].threshold < 0.85 * regimes[1].threshold < 0.85**2 * regimes[0].threshold


def test_measured_degrees_keep_their_parameters(cli, tmp_path):
    degrees = np.array([0, 1, 1, 2, 3, 3, 5, 7, 11, 13])
    (tmp_path / "k.txt").write_text("\n".join(f"{k:.1e}" for k in degrees))
    run = cli("derive", "t-sis", "--degrees", tmp_path / "k.txt", "--set", "omega=1/2", "--json")
    expected = (degrees**0.5).sum() / (degrees**1.5).sum()
    assert close(float(run.json["regimes"][0]["threshold"]["value"]), expected, 14)
    assert asymptote.verify("group-contagion", degrees=degrees).verdict == "pass"


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ('degree = [8, 4]\nconditional = [["1/2", "1/3"], [1, 0]]', "sums to 5/6"),
        (
            'degree = [8, 4]\nshare = [1, 2]\nconditional = [["1/2", "1/2"], [1, 0]]',
            "detailed balance",
        ),
        ('degree = [8, 4]\nconditional = [["1/2", "1/2"], [0, 1]]', "none back"),
        ("degree = [8, 4]\nconditional = [[1, 0], [0, 1]]", "`share`"),
        ("degree = [8, 4]\nconditional = [[2, -1], [-1, 2]]", "not positive"),
        ("degree = [8, 4]\nconditional = [[1, 0]]", "one entry for each class"),
    ],
)
def test_impossible_classes(table, cause):
    with pytest.raises(asymptote.InputError, match=cause):
        with_classes(table)


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (r"\rho_B = 1 - \frac{1}{2\sqrt{\lambda + 4\lambda^2}}", "confirmed"),
        (r"\rho_B = 1 - \frac{1}{2\sqrt{\lambda + 3\lambda^2}}", "refuted"),
        (r"\lambda_c = 0.155", "confirmed"),
        (r"\lambda_c = 3/20", "refuted"),
        (r"\rho \sim \lambda - \lambda_c", "undecided"),
    ],
)
def test_claims_about_classes(claim, verdict):
    assert asymptote.check("face-centred", claim).verdict == verdict


def test_an_equation_that_is_no_mean_over_neighbours(cli, tmp_path):
    nx.write_edgelist(KARATE, tmp_path / "club.txt")
    given = "s-sis", "--network", tmp_path / "club.txt"
    run = cli("derive", *given, "--level", "nodes", "--set", "omega=1/2")
    assert run.status == 3 and "avg(f)/avg(k)" in run.err
    assert cli("derive", *given).status == 2
    run = cli("derive", *given, "--level", "nodes", "--set", "omega=1")
    assert "34 nodes and 78 edges" in run.out and "0.148683458653" in run.out


def test_a_power_of_the_order_parameter_that_holds_the_degree_has_no_false_law():
    (regime,) = asymptote.derive(model(observables='x = "avg(Theta^k)"'), degrees=[2, 2, 3]).regimes
    assert "x" not in regime.laws and "exponent of the small" in regime.unknown["x"]


def test_an_amplitude_lost_in_rounding_is_not_given_as_zero():
    tail = only_regime("sis", network=nx.lollipop_graph(8, 30), level="nodes").spectrum.classes[0]
    assert (tail.degree, dict(tail.laws)) == (1, {})


def test_a_class_far_below_the_others_keeps_its_digits():
    weak = "[['1 - 1e-20', '1e-20'], ['1e-20', '1 - 1e-20']]"
    result = asymptote.solve(
        with_classes(f"degree = [9, 2]\nconditional = {weak}"), set={"lambda": 0.2}
    )
    # ρ_9 = 1 − 1/(9λ), and ρ_2 = 2λ(ρ_2 + 1e-20 ρ_9).
    assert close(result.points[0].solutions[0]["rho_2"], sp.S(8) / 27 / 10**20, 14)


@pytest.mark.parametrize(
    ("name", "control", "quantity"), [("sis", "lambda", "rho"), ("ising", "K", "M")]
)
def test_a_small_part_at_its_own_threshold_only_dilutes(name, control, quantity):
    graphs = KARATE, nx.disjoint_union(KARATE, nx.path_graph(2))
    alone, both = (
        asymptote.solve(name, set={control: 1}, network=g, level="nodes").points[0].solutions[0]
        for g in graphs
    )
    assert close(36 * both[quantity], 34 * alone[quantity], 13)


def test_percolation_with_every_bond_open():
    result = asymptote.solve("percolation", set={"p": 1}, network=KARATE, level="nodes")
    assert close(result.points[0].solutions[0]["S"], 1, 14)


def test_what_the_dropped_parameters_implied_is_kept():
    assert only_regime("saturation-hard", degrees=[1, 2, 3]).transition == "continuous"


def test_a_model_whose_k_counts_nodes_takes_no_degrees():
    with pytest.raises(asymptote.InputError, match="counts the nodes"):
        asymptote.derive("weighted-sparse", degrees=[1, 2, 3])


def test_a_drive_that_rises_and_falls():
    peaked = model(rates=SIS_RATE.replace("lambda", "lambda*(1 - lambda)"))
    threshold = only_regime(peaked, network=nx.complete_graph(6), level="nodes").threshold
    assert close(value(threshold), value("(1 - 1/sqrt(5))/2"), 12)


def test_coupled_orders_that_vanish_one_after_the_other(saved):
    """y solves c(1 + c) y² − c² y + 1 = 0, which has no real root at c = 2."""
    model = saved('control = "c"\n[self_consistency]\nx = "c*y^2/(1 + c*y^2)"\ny = "c*x/(1 + c*x)"')
    model = model.rename(model.with_suffix(".toml"))
    below, above = asymptote.solve(model, sweep=[2, 3]).points
    assert below.solutions == ()
    assert float(above.solutions[0]["y"]) == pytest.approx((9 + 33**0.5) / 24, rel=1e-14)


def series_of(law):
    return [law.amplitude, *(law.amplitude * c.coefficient for c in law.corrections)]


def test_corrections_against_equation_20_of_joo_and_lebowitz():
    x, delta = sp.symbols("x delta")
    b = 1 - 1 / (2 * sp.sqrt(x + 4 * x**2))
    rho = ((b / (4 * x * (1 - b)) + b) / 2).subs(x, (ROOT_5 - 1) / 8 + delta)
    derivation = asymptote.derive("face-centred", terms=3)
    found = series_of(derivation.regimes[0].laws["rho"])
    exact = [rho.diff(delta, n).subs(delta, 0) / sp.factorial(n) for n in (1, 2, 3)]
    assert all(close(a.evalf(30), b.evalf(30), 25) for a, b in zip(found, exact, strict=True))
    assert asymptote.verify(derivation).verdict == "pass"


def test_corrections_where_parts_tie():
    """The cycle has 1 − 1/(2λ); the hub and the leaves have (4λ² − 1)/(4λ² + nλ), n = 1, 4."""
    graph = nx.disjoint_union_all([nx.star_graph(4), nx.cycle_graph(70), nx.path_graph(3)])
    x = sp.Symbol("x")
    hub, leaf = ((4 * x**2 - 1) / (4 * x**2 + n * x) for n in (1, 4))
    rho = (hub + 4 * leaf + 70 * (1 - 1 / (2 * x))) / 78
    found = series_of(only_regime("sis", network=graph, level="nodes", terms=3).laws["rho"])
    exact = [rho.diff(x, n).subs(x, sp.S.Half) / sp.factorial(n) for n in (1, 2, 3)]
    assert all(close(a, b, 10) for a, b in zip(found, exact, strict=True))


def test_a_tricritical_point_on_classes():
    """Θ = y/(1 + y) with y = 4λ(Θ + Θ²) gives Θ² = 1 − 1/(4λ)."""
    table = "degree = [4, 4]\nconditional = [[0, 1], [1, 0]]"
    pairs = with_classes(table, rates=SIS_RATE.replace("*Theta", "*(Theta + Theta^2)"))
    regime = only_regime(pairs, terms=2)
    law = regime.laws["Theta"]
    assert regime.tricritical and (law.exponent, law.corrections[0].exponent) == (sp.S.Half, 1)
    assert series_of(law) == [2, -4]


def test_verify_catches_a_wrong_correction():
    graph = nx.barabasi_albert_graph(90, 2, seed=2)
    derivation = asymptote.derive("sis", network=graph, level="nodes", terms=2)
    assert asymptote.verify(derivation).verdict == "pass"
    (regime,) = derivation.regimes
    (right,) = regime.laws["rho"].corrections
    wrong = replace(right, coefficient=right.coefficient * 1.001)
    regime = replace(regime, laws={"rho": replace(regime.laws["rho"], corrections=(wrong,))})
    assert asymptote.verify(replace(derivation, regimes=(regime,))).verdict == "fail"


TWO_CLASSES = 'degree = [2, 6]\nconditional = [["1/2", "1/2"], ["1/4", "3/4"]]'
MIXING, TWO_DEGREES = np.array([[0.5, 0.5], [0.25, 0.75]]), np.array([2, 6])
ENDS = np.array([1, 2]) / 3  # by detailed balance


@pytest.mark.parametrize("share", [0.5, 0.9])
def test_a_generating_function_on_classes_starts_from_zero(share):
    side = 'u = "1 - lambda + lambda*avg(k*u^(k - 1))/avg(k)"'
    written = with_classes(TWO_CLASSES, equation=side, rates="")
    (found,) = asymptote.solve(written, set={"lambda": share}).points[0].solutions
    u = np.zeros(2)
    for _ in range(500):
        u = 1 - share + share * MIXING @ u ** (TWO_DEGREES - 1)
    assert found.stable and close(found["u"], ENDS @ u, 12)


def test_a_solution_on_classes_that_a_long_step_overshoots():
    written = with_classes(TWO_CLASSES, equation='n = "avg(k^2*n*(lambda - n))/avg(k)"', rates="")
    (found,) = asymptote.solve(written, set={"lambda": 5}).points[0].solutions
    n = optimize.fsolve(lambda n: MIXING @ (TWO_DEGREES * n * (5 - n)) - n, [4.7, 4.7], xtol=1e-13)
    assert close(found["n"], ENDS @ n, 10)


def test_full_order_relaxes_into_its_own_basin():
    rate = 'r = "-r + lambda*k*(1 - r)*Theta*exp(-20*Theta)"'
    table = "degree = [2, 6]\nconditional = [[0, 1], [1, 0]]"
    written = with_classes(table, equation='Theta = "avg(k*r)/avg(k)"', rates=rate)
    (found,) = asymptote.solve(written, set={"lambda": 21}).points[0].solutions
    r = np.ones(2)
    for _ in range(40_000):
        r += 0.002 * (21 * TWO_DEGREES * (1 - r) * r[::-1] * np.exp(-20 * r[::-1]) - r)
    assert close(found["Theta"], r.mean(), 8)
