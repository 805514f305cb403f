"""Files that parse but could be taken to mean the wrong thing: read rightly, or refused."""

import random
from fractions import Fraction
from itertools import combinations
from unicodedata import normalize

import networkx as nx
import numpy as np
import pytest
from test_data_files import BANNER, COUNTS, DEGREES, KARATE, MATRIX, rows

from asymptote.errors import InputError
from asymptote.networks import graph_of, histogram_of, read_degrees, read_network
from asymptote.syntax.encodings import read_text

EDGES = list(KARATE.edges)
CONTACTS = random.Random(0).sample(EDGES * 3, 3 * len(EDGES))
PAIRS = [(u, v, KARATE.has_edge(u, v)) for u, v in combinations(KARATE, 2)]
CLOCKS = {
    "counter": lambda i: i,
    "as large as the ids": lambda i: i // 7,
    "every 20 s": lambda i: 20 * (i // 2),
    "unix": lambda i: 1_600_000_000 + i * i,
    "fractions": lambda i: i / 8,
    "dates": lambda i: f"2020-03-{1 + i // 9:02}",
    "hours": lambda i: f"{i // 60}:{i % 60:02}",
}


def degrees(graph):
    return sorted(graph.adjacency.sum(axis=1))


def contacts(form, clock):
    return rows(form, [(CLOCKS[clock](i), *pair) for i, pair in enumerate(CONTACTS)])


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("node", ["{%d}", "p{%d}"])
def test_a_time_is_never_a_node(saved, clock, node):
    i, j = node % 1, node % 2
    for form in (f"{i} {j} {{0}}", f"{i},{j},1,{{0}}"):
        assert degrees(read_network(saved(contacts(form, clock)))) == sorted(DEGREES)
    for form, ends in {
        f"{{0}} {i} {j}": (2, 3),
        f"{{0}}\t{i}\t{j}\t1A\t1B": (2, 3),
        f"{i} {{0}} {j}": (1, 3),
        f"{{0}} {{0}} {i} {j}": (3, 4),
    }.items():
        path = saved(contacts(form, clock))
        with pytest.raises(InputError, match="line 1: .*--ends"):
            read_network(path)
        assert degrees(read_network(path, columns=ends)) == sorted(DEGREES)


@pytest.mark.parametrize(
    "titles", ["time,i,j", "t,caller,callee", "Time Stamp,p1,p2", "# columns: day, node 1, node 2"]
)
def test_titles_set_the_time_aside(saved, titles):
    path = saved(f"{titles}\n" + contacts("{},{},{}", "as large as the ids"))
    assert degrees(read_network(path)) == sorted(DEGREES)


def test_contacts_between_two_kinds_of_node(saved):
    visits = [(3 * i + i % 2, 100 + i % 17, 200 + i % 13) for i in range(60)]
    for text in (rows("{} {} {}", visits), "time,user,stars\n" + rows("{},{},{}", visits)):
        with pytest.raises(InputError, match="--ends"):
            read_network(saved(text))


@pytest.mark.parametrize(
    "titles",
    [
        "degree,count",
        "k,P(k)",
        "k,n",
        "Degree,Number of nodes",
        "in_degree,freq",
        "count,deg",
        "node,degree",
        "# k, N(k)",
        "Grad,Anzahl",
        "",
    ],
)
def test_a_histogram_is_no_network(saved, titles):
    with pytest.raises(InputError, match=r"line \d: .*--degrees.*--ends"):
        read_network(saved(f"{titles}\n" + rows("{},{}", COUNTS)))


def test_shares_are_no_nodes(saved):
    with pytest.raises(InputError, match="column 2 holds fractions"):
        read_network(saved("1 0.5\n2 0.3\n3 0.2\n"))


@pytest.mark.parametrize("titles", ["", "source,target", "# FromNodeId ToNodeId", "node,neighbour"])
@pytest.mark.parametrize(
    "pairs",
    [
        EDGES,
        [(i, i + 1) for i in range(1, 20)],
        [(i, i + 10) for i in range(10, 200, 10)],
        [(i, i + 1) for i in range(0, 20, 2)],
        [(i, i // 2) for i in range(2, 30)],
    ],
    ids=["club", "path", "gapped path", "matching", "tree"],
)
def test_an_edge_list_is_no_histogram(saved, titles, pairs):
    with pytest.raises(InputError, match=r"line \d+: .*(edge list|--layout)"):
        read_degrees(saved(f"{titles}\n" + rows("{},{}", pairs)))


@pytest.mark.parametrize(
    "value", ["#DIV/0!", "#N/A", "#NAME?", "#REF!", "#WERT!", "#¡VALOR!", "#NV", "Err:502", "#####"]
)
@pytest.mark.parametrize("mark", [",", "\t", " "])
def test_a_spreadsheet_error_is_no_comment(saved, value, mark):
    for read, good in ((read_network, ["1", "2", "1"]), (read_degrees, ["3", "50"])):
        for column in range(len(good)):
            bad = mark.join([*good[:column], value, *good[column + 1 :]])
            for line, text in ((1, [bad, mark.join(good)]), (2, [mark.join(good), bad])):
                with pytest.raises(InputError, match=f"line {line}: .*error value"):
                    read(saved("\n".join(text)))
    with pytest.raises(InputError, match="line 2: .*error value"):
        read_degrees(saved(f"3\n{value}\n4\n"))


def test_comments_are_still_comments(saved):
    comments = "########\n#### Edges\n# rows with #N/A were dropped\n#NOTE! this is a test\n"
    assert degrees(read_network(saved(comments + rows("{} {}") + comments))) == sorted(DEGREES)


@pytest.mark.parametrize(
    ("no", "yes"), [("0", "1"), ("0.0", "2.5"), ("False", "True"), ("no", "yes"), ("0,0", "0,5")]
)
def test_a_zero_is_no_edge(saved, no, yes):
    listed = rows("{};{};{}", [(u, v, yes if linked else no) for u, v, linked in PAIRS])
    for titles in ("i;j;weight\n", "source;target;Connected\n", "# u v w\n"):
        assert (read_network(saved(titles + listed)).adjacency.toarray() == MATRIX).all()
    for titles in ("", "i;j;friends\n"):
        path = saved(titles + listed)
        with pytest.raises(InputError, match=r"line \d+: column 3 is zero.*--weight 3"):
            read_network(path)
        for options in ({"weight": 3}, {"edges": "nonzero"}):
            assert (read_network(path, **options).adjacency.toarray() == MATRIX).all()
        assert degrees(read_network(path, edges="all")) == [33] * 34


def test_zeros_that_are_no_weights(saved):
    typed = [(u, v, u % 2) for u, v in EDGES]
    for text in ("source,target,layer\n" + rows("{},{},{}", typed), rows("{} {} 0")):
        assert degrees(read_network(saved(text))) == sorted(DEGREES)


def sources(saved, weight):
    """The path 1-2-3-4 in every form, with this weight on the last edge."""
    graph = nx.Graph()
    graph.add_weighted_edges_from([(1, 2, 2), (2, 3, 1), (3, 4, weight)])
    texts = [
        f"source,target,weight\n1,2,2\n2,3,1\n3,4,{weight}\n",
        "\n".join(nx.generate_edgelist(graph)),
        "\n".join(nx.generate_gml(graph)),
        "\n".join(nx.generate_gml(graph)).replace("weight", "value"),
        "\n".join(nx.generate_graphml(graph)),
        BANNER + f"real symmetric\n4 4 3\n2 1 2\n3 2 1\n4 3 {float(weight)}\n",
    ]
    for text in texts:
        yield lambda text=text, **options: read_network(saved(text), **options)
    for source in (graph, nx.to_numpy_array(graph), nx.to_scipy_sparse_array(graph)):
        yield lambda source=source, **options: graph_of(source, **options)


def test_weights_mean_the_same_in_every_form(saved):
    for read in (*sources(saved, 0), *sources(saved, False)):
        assert degrees(read()) == [0, 1, 1, 2]
    for read in sources(saved, -1):
        with pytest.raises(InputError, match="(line|edge|entry) .*negative.*--edges"):
            read()
        assert degrees(read(edges="positive")) == [0, 1, 1, 2]
        assert degrees(read(edges="nonzero")) == [1, 1, 2, 2]
    for read in sources(saved, np.nan):
        with pytest.raises(InputError):
            read()


def test_a_default_weight_in_graphml(saved):
    graph = nx.Graph([(1, 2, {"weight": 1}), (2, 3)], edge_default={"weight": 0})
    assert degrees(read_network(saved("\n".join(nx.generate_graphml(graph))))) == [0, 1, 1]


def test_a_pair_that_is_an_edge_one_way_only(saved):
    path = saved("i,j,weight\n1,2,1\n2,1,0\n")
    with pytest.raises(InputError, match="--undirected"):
        read_network(path)
    assert degrees(read_network(path, undirected=True)) == [1, 1]


@pytest.mark.parametrize("mark", [".", ",", " ", "'", "’", "_", "\u00a0", "\u202f"])
@pytest.mark.parametrize("form", ["{};{}", "{}\t{}", '"{}","{}"'])
def test_thousands_marks(saved, mark, form):
    def written(counts):
        return saved(rows(form, [[f"{x:,}".replace(",", mark) for x in row] for row in counts]))

    large = ((1, 1_234_567), (2, 2120), (3, 15), (1000, 1))
    assert read_degrees(written(large[:3])).counts == large[:3]
    options = {"decimal": "comma" if mark == "." else "point"}
    assert read_degrees(written(large), **options).counts == large
    if mark in ".,":
        with pytest.raises(InputError, match="line 1: .*may be 2120.*--decimal"):
            read_degrees(written(large[1:3]))
    else:
        assert read_degrees(written(large[1:])).counts == large[1:]


def test_three_decimals(saved):
    counts = read_degrees(saved("1 2.125\n2 0.5\n3 1\n")).counts
    assert counts == ((1, Fraction(17, 8)), (2, Fraction(1, 2)), (3, 1))
    assert read_degrees(saved("1 2.125\n2 1\n"), decimal="point").counts[0] == counts[0]
    assert read_degrees(saved("2.000\n1.000\n1.000\n")).counts == ((1, 2), (2, 1))
    with pytest.raises(InputError, match="line 2: .*--decimal"):
        read_degrees(saved("3\n1.000\n5\n"))


@pytest.mark.parametrize(
    "text", ["1;2\n2;1.000\n", "source,target\n1,2\n2,1,000\n", "1,2\n2,1.23457E+11\n"]
)
def test_formatted_ids(saved, text):
    with pytest.raises(InputError, match="line [23]"):
        read_network(saved(text))


@pytest.mark.parametrize(
    ("opening", "options"),
    [
        ("# Nodes: 1040 Edges: 78\n# FromNodeId\tToNodeId\n", {}),
        ("# Nodes: 1,040 Edges: 156\n", {}),
        ("% sym unweighted\n% 78 1040 1040\n", {}),
        ("% 78 1040 1040\n", {}),
        ("% 1040 1040 78\n", {}),
        ("# number of vertices = 1040\n", {}),
        ("# a club of 1040 nodes and 78 edges\n", {}),
        ("1040 78\n", {"header": True}),
        ("# Nodes: 20 Edges: 900\n", {"nodes": 1040}),
    ],
)
def test_declared_nodes_are_kept(saved, opening, options):
    graph = read_network(saved(opening + rows("{} {}")), **options)
    assert degrees(graph) == [0] * 1006 + sorted(DEGREES)


@pytest.mark.parametrize(
    "opening",
    ["# Nodes: 40 Edges: 90", "# Nodes: 34 Edges: 90", "# Nodes: 30", "# from 50 nodes", "40 78"],
)
def test_a_declaration_that_does_not_fit(saved, opening):
    with pytest.raises(InputError, match="line 1: .*(--nodes|--header)"):
        read_network(saved(f"{opening}\n" + rows("{} {}")))


def test_declared_nodes_among_degrees(saved):
    assert read_degrees(saved("# Nodes: 40\n" + rows("{} {}", COUNTS))).counts == ((0, 6), *COUNTS)
    assert read_degrees(saved("# 3 nodes removed\n" + rows("{} {}", COUNTS))).counts == COUNTS


def test_one_name_in_two_spellings(saved):
    one, other = "José", normalize("NFD", "José")
    graph = nx.Graph([(one, "Ann"), (other, "Bob")])
    for text in (
        f"{one},Ann\n{other},Bob\n",
        f"{one} Ann\n{one}\u200b Bob\n".encode("utf-16"),
        "\n".join(nx.generate_graphml(graph)),
    ):
        assert degrees(read_network(saved(text))) == [1, 1, 2]
    assert degrees(graph_of(graph)) == [1, 1, 2]
    with pytest.raises(InputError, match="line 3: the node"):
        read_degrees(saved(f"node,degree\n{one},1\n{other},1\n"))
    with pytest.raises(InputError, match="twice"):
        histogram_of({one: 1, other: 1})
    assert read_text(saved(other)) == one


def test_rows_that_are_no_data(saved):
    assert degrees(read_network(saved("pupil,mate\n" + rows("p{},p{}")))) == sorted(DEGREES)
    with pytest.raises(InputError, match="line 79: 'Gesamt'"):
        read_network(saved(rows("{},{}") + "Gesamt,78\n"))
    with pytest.raises(InputError, match="line 36: .*'Total'"):
        read_degrees(saved("node,degree\n" + rows("n{},{}", KARATE.degree) + "Total,15\n"))
    with pytest.raises(InputError, match="line 3: .*missing"):
        read_degrees(saved('degree\n1\n""\n1\n'))
    assert degrees(read_network(saved("1,2\n２,3\n"))) == [1, 1, 2]


def test_the_options_reach_the_readers(cli, saved):
    def threshold(*options):
        return cli("derive", "sis", *options, "--json").json["regimes"][0]["threshold"]["text"]

    path = saved(rows("{} {} {:d}", PAIRS))
    on_path = "--network", path, "--level", "uncorrelated"
    exact = Fraction(sum(DEGREES), sum(k * k for k in DEGREES))
    assert threshold(*on_path, "--weight", 3, "--nodes", 50) == str(exact)
    assert threshold(*on_path, "--edges", "all") == "1/33"
    assert cli("derive", "sis", *on_path, "--edges", "some").status == 2
    assert threshold("--degrees", saved("1;2.120\n2;30\n"), "--decimal", "comma") == "109/112"
