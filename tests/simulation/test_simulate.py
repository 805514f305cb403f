"""Simulations against the master equation, closed forms and published thresholds."""

import sys
from concurrent.futures import ThreadPoolExecutor

import master_equation as exact
import networkx as nx
import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from support import model, model_text, sharing

import asymptote
from asymptote.model.file import parse_model
from asymptote.simulation.graphs import configuration_network, lattice

pytestmark = sharing("joo-lebowitz-2004")  # so that the kernel is compiled once
QUICK = {"effort": 1 / 16}
KITE = nx.Graph([(0, 1), (0, 2), (0, 3), (0, 4), (1, 2), (4, 5)])
APART = nx.disjoint_union(nx.path_graph(3), nx.Graph({0: [1], 2: []}))
SIS = {"S -> I by I": "lambda", "I -> S": "1"}


def with_process(process, **parts):
    lines = "".join(f'"{key}" = "{rate}"\n' for key, rate in process.items())
    return parse_model(f"{model_text(**parts)}\n[process]\n{lines}")


def rules(process, control):
    """The tests' own rates, which are Python as well."""
    found = []
    for key, rate in process.items():
        source, _, target, *by = key.split()
        function = eval("lambda k, k_by: " + rate.replace("lambda", str(control)))
        found.append((source, target, by[-1] if by else None, function))
    return found


def point_of(process, graph, control, **options):
    options = QUICK | options
    found = asymptote.simulate(with_process(process), network=graph, sweep=[control], **options)
    return found.points[0]


def assert_agrees(point, law, graph):
    assert point.settled
    for state, total in point.states.items():
        assert abs(total.mean - exact.share(law, state)) <= 4 * total.error + 1e-9 < 0.02
        for degree, own in point.by_degree.items():
            nodes = [n for n in graph if graph.degree(n) == degree]
            error = 4 * own[state].error + 1e-9
            assert own[state].mean == pytest.approx(exact.share(law, state, nodes), abs=error)


@pytest.mark.parametrize(
    ("process", "states", "carriers", "control"),
    [
        (SIS, "SI", "I", 0.3),
        (SIS, "SI", "I", 2),
        ({"S -> I by I": "lambda*k_by/k**2", "I -> S": "1/k"}, "SI", "I", 0.7),
        ({"S -> I by I": "lambda/k_by", "I -> S": "1", "S -> I": "1/20"}, "SI", "SI", 1),
        ({"S -> I by I": "lambda", "I -> R": "1", "R -> S": "1/2"}, "SIR", "I", 2),
        ({"I -> S": "1", "E -> I": "3", "S -> E by I": "lambda"}, "SEI", "EI", 1),
        (SIS | {"S -> V": "1/4", "V -> S": "1/2"}, "SIV", "I", 1.5),
    ],
)
def test_stationary_shares_are_those_of_the_master_equation(process, states, carriers, control):
    point = point_of(process, KITE, control)
    assert point.kind == ("stationary" if "S" in carriers else "quasi-stationary")
    law = exact.quasi_stationary(KITE, states, rules(process, control), carriers)
    assert_agrees(point, law, KITE)


def test_states_that_are_left_for_good_or_never_reached_stay_empty():
    process = {"N -> I by I": "1/2", **SIS, "S -> V": "0", "V -> S": "0"}
    assert_agrees(
        point_of(process, KITE, 1), exact.quasi_stationary(KITE, "SI", rules(SIS, 1), "I"), KITE
    )


def test_a_process_with_two_absorbing_states():
    voter, graph = {"A -> B by B": "lambda/k", "B -> A by A": "1/k"}, nx.wheel_graph(5)
    law = exact.quasi_stationary(graph, "AB", rules(voter, 1.3), "B")
    assert_agrees(point_of(voter, graph, 1.3), law, graph)


@pytest.mark.parametrize(
    ("process", "states", "graph", "seeds"),
    [
        ({"S -> I by I": "lambda", "I -> R": "1"}, "SIR", KITE, 1),
        ({"S -> I by I": "lambda/k", "I -> H": "k + 1", "H -> R": "2"}, "SIHR", APART, 2),
        ({"Y -> Z by Z": "1", "Y -> Z by Y": "1", "X -> Y by Y": "lambda"}, "XYZ", KITE, 1),
        ({"S -> I by I": "lambda"}, "SI", APART, 1),
        (SIS | {"I -> D": "1/3"}, "SID", KITE, 2),
    ],
)
def test_final_sizes_are_those_of_the_master_equation(process, states, graph, seeds):
    point = point_of(process, graph, 1.5, start={states[1]: seeds}, effort=1 / 64)
    assert point.kind == "final"
    assert_agrees(point, exact.final(graph, states, rules(process, 1.5), seeds), graph)


@pytest.mark.slow
@pytest.mark.parametrize("control", [0.3, 1.5])
def test_the_error_bars_cover_the_truth_as_often_as_they_claim(control):
    """68% within one error and 95% within two; the bounds allow for 120 trials."""
    truth = exact.share(exact.quasi_stationary(KITE, "SI", rules(SIS, control), "I"), "I")
    found = [point_of(SIS, KITE, control, seed=n, effort=1 / 32).states["I"] for n in range(120)]
    scores = np.array([(x.mean - truth) / x.error for x in found])
    assert 0.57 < np.mean(abs(scores) < 1) < 0.82
    assert np.mean(abs(scores) < 2) > 0.9
    assert abs(scores.mean()) < 0.3


def test_a_large_outbreak_has_the_size_that_percolation_gives():
    """On a tree of degree 4, a link carries the disease with the probability λ/(1 + λ)."""
    regular = with_process(
        {"S -> I by I": "lambda", "I -> R": "1"}, degrees="weight = 1\nmin = 4\nmax = 4"
    )
    spared = brentq(lambda u: 1 / 2 + u**3 / 2 - u, 0, 0.9)
    (point,) = asymptote.simulate(regular, size=20_000, set={"lambda": 1}, **QUICK).points
    assert point.states["R"].mean == pytest.approx(1 - spared**4, abs=4 * point.states["R"].error)


def test_the_threshold_of_a_finite_network_is_the_peak_of_its_susceptibility():
    def susceptibility(control):
        configurations, weights = exact.quasi_stationary(KITE, "SI", rules(SIS, control), "I")
        n = (configurations == "I").sum(axis=1)
        return weights @ n**2 / (weights @ n) - weights @ n

    peak = minimize_scalar(lambda x: -susceptibility(x), bounds=(0.3, 3)).x
    found = asymptote.simulate("sis", network=KITE, threshold=True, **QUICK).threshold
    assert abs(found.mean - peak) < 3 * found.error < 0.15


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "known"), [("ring", 1.6489), ("square", 0.41220), ("face-centred", 0.2344)]
)
def test_the_thresholds_of_the_lattices(name, known):
    found = asymptote.simulate("sis", lattice=name, threshold=True, effort=1 / 8).threshold
    assert abs(found.mean - known) < 3 * found.error < 0.03 * known


@pytest.mark.slow
def test_a_threshold_on_the_side_where_the_control_falls():
    recovery = with_process({"S -> I by I": "100", "I -> S": "lambda"})
    found = asymptote.simulate(recovery, lattice="square", threshold=True, effort=1 / 8).threshold
    assert abs(found.mean - 100 / 0.41220) < 3 * found.error < 8


def test_the_seed_fixes_the_result_whatever_runs_the_jobs(cli):
    command = ("simulate", "sis", "--lattice", "ring", "--size", 9, "--set", "lambda=2")
    command += ("--effort", 0.02, "--json")
    one, two = (cli(*command, "--seed", 5, "--jobs", n).json["points"] for n in (1, 2))
    assert one == two != cli(*command, "--seed", 6).json["points"]
    with ThreadPoolExecutor(2) as pool:
        options = {"lattice": "ring", "size": 9, "seed": 5, "effort": 0.02, "executor": pool}
        swept = asymptote.simulate("sis", sweep=[1, 2], **options)
    assert one[0]["lambda"] == "2"
    assert tuple(one[0]["states"]["I"].values()) == swept.points[1].states["I"].digits()
    assert "quasi-stationary" in swept._repr_markdown_()


def test_runs_that_are_too_short_say_so(cli):
    run = cli("simulate", "sis", "--lattice", "square", "--set", "lambda=0.41", "--effort", 1e-4)
    assert run.status == 3
    assert "not settled" in run.out and "--effort" in run.err


@pytest.mark.parametrize(
    ("name", "degrees", "triangles"),
    [("ring", {2}, 0), ("square", {4}, 0), ("moore", {8}, 100), ("face-centred", {4, 8}, 100)],
)
def test_lattices(name, degrees, triangles):
    graph = nx.from_scipy_sparse_array(lattice(name, 5).adjacency)
    assert {k for _, k in graph.degree} == degrees
    assert sum(nx.triangles(graph).values()) == 3 * triangles
    assert nx.is_connected(graph)


def test_a_configuration_network_has_its_degrees_and_no_correlations():
    degrees = asymptote.load("sis", set={"gamma": "5/2", "m": 3}).degrees
    links = configuration_network(degrees, 40_000, 1).adjacency
    found, ks = np.diff(links.indptr), np.arange(3, 201.0)
    assert (found.min(), links.diagonal().sum()) == (3, 0) and found.max() <= 200
    assert np.mean(found == 3) == pytest.approx(3**-2.5 / np.sum(ks**-2.5), abs=0.01)
    assert abs(np.corrcoef(np.repeat(found, found), found[links.indices])[0, 1]) < 0.02


SIRS = {"S -> I by I": "lambda", "I -> R": "1", "R -> S": "1/2"}
SIRS_RATES = 'y = "rho_k - y/2"\nrho_k = "lambda*k*(1 - rho_k - y)*Theta - rho_k"'
BRIEF = {"lattice": "ring", "size": 3, "sweep": [1], "effort": 1e-3}


@pytest.mark.parametrize(
    ("process", "parts", "differs"),
    [
        (SIS, {}, None),
        (SIRS, {"rates": SIRS_RATES}, None),
        (SIRS, {"rates": SIRS_RATES.replace("y/2", "y/3")}, "rate of y is not that of the state R"),
        (SIRS, {}, "rho_k"),
        (SIS | {"S -> I by I": "2*lambda/k"}, {}, "rho_k"),
        (SIS, {"equation": 'Theta = "avg(rho_k)"'}, "rho_k"),
        (SIS | {"S -> I by I": "lambda/k_by"}, {"equation": 'Theta = "avg(rho_k)/avg(k)"'}, None),
        (SIS, {"rates": SIRS_RATES + '\nz = "y - z"'}, "more variables"),
    ],
)
def test_a_process_whose_mean_field_is_not_the_rates(process, parts, differs):
    found = asymptote.simulate(with_process(process, **parts), **BRIEF)
    assert differs in found.mismatch if differs else found.mismatch is None
    assert "could not" not in " ".join(found.model.notes)


@pytest.mark.parametrize("name", ["saturation-hard", "saturation-soft", "saturation-power"])
def test_the_shipped_processes_have_their_models_as_mean_field(name):
    values = {"k_max": 30, "p": "3/4"}
    own = {x.name: values[x.name] for x in asymptote.load(name).parameters if x.name in values}
    found = asymptote.simulate(name, set=own, **BRIEF)
    assert found.mismatch is None and len(found.model.notes) == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('"S to I" = "1"', 'write "I -> S"'),
        ('"S -> S" = "1"', "must change"),
        ('"S->I by I" = "1"', "listed twice"),
        ('"I -> R by X" = "1"', "state X"),
        ('"I -> R" = "k_by"', "no neighbour"),
        ('"I -> R" = "Theta"', "not Theta"),
        ('"I -> R" = "lamda"', "lambda"),
    ],
)
def test_a_fault_in_the_table_is_named_with_its_line(line, message):
    source = f'{model_text()}\n[process]\n"S -> I by I" = "lambda"\n{line}'
    with pytest.raises(
        asymptote.InputError, match=f"model:{source.count(chr(10)) + 1}:.*{message}"
    ):
        parse_model(source)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (model(), {"lattice": "ring"}, r"no \[process\]"),
        ("sis", {}, "say where"),
        ("sis", {"lattice": "cubic"}, "one of ring"),
        ("sis", {"lattice": "ring", "size": 2}, "3 or more"),
        ("sis", {"network": KITE, "size": 9}, "its own nodes"),
        ("sis", {"size": 100}, "set gamma, m"),
        ("sis", {"size": 100, "set": {"gamma": 3, "m": 20}}, "larger size"),
        ("sis", {"lattice": "ring", "seed": -1}, "seed"),
        ("sis", {"lattice": "ring", "start": {"X": 1}}, "none of the states"),
        ("sis", {"network": KITE, "start": {"I": 7}}, "there are 6"),
        ("saturation-hard", {"lattice": "ring"}, "set k_max"),
        (with_process(SIS | {"I -> S": "1 - k"}), {"lattice": "ring"}, "negative"),
        (with_process(SIS | {"I -> S": "1/k"}), {"network": APART}, "no value"),
    ],
)
def test_bad_requests(source, options, message):
    with pytest.raises(asymptote.InputError, match=message):
        asymptote.simulate(source, sweep=[1], **options)


def test_without_numba_the_user_is_told_how_to_install_it(cli, monkeypatch):
    from asymptote.model.paper import find_paper
    from asymptote.output.report import monte_carlo

    monkeypatch.setitem(sys.modules, "numba", None)
    run = cli("simulate", "sis", "--lattice", "ring", "--set", "lambda=2")
    assert run.status == 3 and "asymptote[simulate]" in run.err
    assert "left out" in monte_carlo.account(monte_carlo.simulated(find_paper("joo-lebowitz-2004")))


def test_a_plot_lays_simulated_points_over_the_mean_field_of_the_same_graph(tmp_path):
    ring = nx.cycle_graph(6)
    made = asymptote.plot(
        "sis", tmp_path / "a.svg", network=ring, simulate=True, sweep=[2], **QUICK
    )
    (point,) = [row for row in made.data if row[0] == "simulation"]
    law = exact.quasi_stationary(ring, "SI", rules(SIS, 2), "I")
    assert point[1:3] == [2, pytest.approx(exact.share(law, "I"), abs=4 * point[-1])]
    curve = np.array([row[1:3] for row in made.data if row[0] == ""])
    assert len(curve) > 5 and curve[:, 1] == pytest.approx(1 - 1 / (2 * curve[:, 0]), abs=1e-5)
