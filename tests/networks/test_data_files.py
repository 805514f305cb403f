"""Networks and degrees are read as they come, or refused with the place and the cause."""

import gzip
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.io

from asymptote.errors import InputError
from asymptote.networks import graph_of, histogram_of, read_degrees, read_network, unpacking

KARATE = nx.karate_club_graph()
MATRIX = nx.to_numpy_array(KARATE, weight=None)
DEGREES = [degree for _, degree in KARATE.degree]
COUNTS = tuple(sorted(Counter(DEGREES).items()))
BANNER = "%%MatrixMarket matrix coordinate "


def rows(form, pairs=KARATE.edges):
    return "".join(form.format(*pair) + "\n" for pair in pairs)


KARATE_FILES = {
    "spaces": rows("{} {}"),
    "comments": "# one\n% two\n" + rows("{}\t{}\n# more"),
    "remarks": rows("{} {} # remark"),
    "header": "a,b\n" + rows("{}, {}"),
    "titled columns": "time;source;target\n" + rows("7;{};{}"),
    "quoted": '"from","to"\n' + rows('"Doe, {}","Doe, {}"'),
    "quoted ids": rows('"{}","{}"'),
    "names": rows("Member {}\tMember {}"),
    "gapped": rows("{}000000000000 {}000000000000"),
    "beyond 64 bits": rows("1{:030} 1{:030}"),
    "floats": rows("{:.18e} {:.18e}"),
    "decimal commas": rows("{} {} 0,5"),
    "attributes": "\n".join(nx.generate_edgelist(KARATE)),
    "both directions": rows("{0} {1}\n{1} {0}\n{0} {0}"),
    "utf-16": rows("{} {}\r").encode("utf-16"),
    "bom": rows("{},{}").encode("utf-8-sig"),
    "code page": rows("é{} é{}").encode("cp1252"),
    "gml": "\n".join(nx.generate_gml(KARATE)),
    "gml multigraph": "\n".join(nx.generate_gml(nx.MultiGraph([*KARATE.edges] * 2))),
    "graphml": "\n".join(nx.generate_graphml(KARATE)),
    "networkrepository": BANNER[1:]
    + "pattern symmetric\n34 34 78\n"
    + rows("{} {}", [(v + 1, u + 1) for u, v in KARATE.edges]),
}


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("case", KARATE_FILES)
def test_karate_club(saved, case, packed):
    path = saved(KARATE_FILES[case])
    graph = read_network(saved(gzip.compress(path.read_bytes(), mtime=0)) if packed else path)
    assert np.allclose(np.linalg.eigvalsh(graph.adjacency.toarray()), np.linalg.eigvalsh(MATRIX))
    assert graph.adjacency.indices.dtype == np.int32
    assert "34 nodes and 78 edges" in graph.notes[0]


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
def test_matrix_market_from_scipy(tmp_path, symmetry):
    scipy.io.mmwrite(tmp_path / "k.mtx", nx.to_scipy_sparse_array(KARATE), symmetry=symmetry)
    assert (read_network(tmp_path / "k.mtx").adjacency.toarray() == MATRIX).all()


@pytest.mark.parametrize(
    "text, options, degrees, note",
    [
        ("1 2\n2 1\n1 2\n2 3\n", {}, [1, 2, 1], "Dropped 1 repeated edge."),
        ("ann bob\nbob cy\n", {}, [1, 2, 1], "--header skips it"),
        ("ann bob\nbob cy\n", {"header": True}, [1, 1], "for a header"),
        ("u v\nv w\n", {"header": False}, [1, 2, 1], "3 nodes"),
        ("9 1 2\n9 2 3\n", {"columns": (2, 3)}, [1, 2, 1], "columns 2 and 3"),
        (BANNER + "real symmetric\n3 3 2\n2 1 4\n3 1 0\n", {}, [1, 1, 0], "1 explicit zero"),
        (BANNER + "pattern general\n2 2 1\n2 1\n", {"undirected": True}, [1, 1], "one-way"),
        (
            "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ]"
            + " edge [ source 1 target 2 ]" * 2
            + " ]",
            {},
            [1, 1, 0],
            "1 repeated edge",
        ),
    ],
)
def test_small_networks(saved, text, options, degrees, note):
    graph = read_network(saved(text), **options)
    assert list(graph.adjacency.sum(axis=1)) == degrees
    assert note in " ".join(graph.notes)


@pytest.mark.parametrize(
    "data, cause",
    [
        ("", "empty"),
        ("# nothing\n", "no edges"),
        ("1 1\n", "no edges"),
        ("né a\n".encode() + "né b\n".encode("cp1252"), "2: the file mixes"),
        (bytes(range(256)), "not a text file"),
        (gzip.compress(rows("{} {}").encode(), mtime=0)[:-20], "cut short"),
        ("1 2\n3\n", "line 2: the row has 1 field"),
        ("1 2\n3 \n4 5 6\n", "line 2: the row has 1 field"),
        ("1,2\n3,\n", "line 2: an end"),
        ("1 2\n3 NA\n", "line 2: an end"),
        ('1,2,a\n2,3,"b\n3,4,c\n', "line 2: a quoted"),
        ("ann #tag\n#tag bob\n", "like a comment"),
        ("node1 node2\nnode2 node3\n", "line 1.*--no-header"),
        ("1,2;3\n2,3;4\n", "one kind of delimiter"),
        ("% bip unweighted\n1 1\n1 2\n", "bipartite"),
        ("34 78\n" + rows("{} {}"), "line 1.*--header"),
        ("34 78\n" + rows("{0} {1}\n{1} {0}"), "line 1.*--header"),
        (rows("900 {} {}"), "--ends"),
        (rows("1 {} {} 1"), "--ends"),
        (rows("{} 1 {} 1 1"), "--ends"),
        (rows("{} pp {}"), "--ends"),
        (rows("{} {} {}", [(i, *edge) for i, edge in enumerate(KARATE.edges)]), "--ends"),
        ("caller,callee,start,end\n" + rows("{},{},10,20"), "nodes or times"),
        ("pupil1,class1,pupil2,class2\n" + rows("{},0,{},1"), "--ends"),
        ("Ann Lee Bob Ray\nBob Ray Cy Fox\n", "more than two names"),
        (rows("{} {} {}", [(i, (i + 1) % 9, (i - 1) % 9) for i in range(9)]), "adjacency list"),
        (BANNER + "pattern general\n2 2 1\n2 1\n", "--undirected"),
        (BANNER + "pattern symmetric\n3 3 2\n2 1\n", "line 2.*2 entries"),
        (BANNER + "pattern symmetric\n3 3 1\n4 1\n", "line 3.*from 1 to 3"),
        ("\n".join(nx.generate_graphml(nx.DiGraph([(1, 2)]))), "--undirected"),
        ("graph [ node [", "not valid GML"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_refused_networks(saved, data, cause):
    with pytest.raises(InputError, match=f"data.txt.*{cause}"):
        read_network(saved(data))


@pytest.mark.parametrize(
    ("titles", "form"),
    [
        ("start,end,source,target", "10,20,{},{}"),
        ("id1,name1,id2,name2", "{0},n{0},{1},n{1}"),
        ("source_id,source,target,target_id", "{0},n{0},n{1},{1}"),
        ("# t i j", "20 {} {}"),
        ('"V1","V2"', '"n{}x","n{}x"'),
    ],
)
def test_the_titles_pick_the_ends(saved, titles, form):
    graph = read_network(saved(f"{titles}\n{rows(form)}"))
    assert sorted(graph.adjacency.sum(axis=1)) == sorted(DEGREES)


def test_degrees_by_node_are_not_taken_for_a_histogram():
    assert histogram_of(KARATE.degree).counts == histogram_of(Counter(DEGREES)).counts == COUNTS
    assert histogram_of(dict(KARATE.degree), "list").counts == COUNTS
    with pytest.raises(InputError, match="layout"):
        histogram_of(dict(KARATE.degree))


def test_unreadable_files(tmp_path, saved, monkeypatch):
    monkeypatch.setattr(unpacking, "LARGEST_DATA_FILE", 100)
    for path in (tmp_path, tmp_path / "absent", saved(gzip.compress(b"1 2\n" * 100, mtime=0))):
        with pytest.raises(InputError, match=path.name):
            read_network(path)


def test_objects():
    sparse = nx.to_scipy_sparse_array(KARATE)
    before = sparse.toarray()
    for source in (KARATE, KARATE.to_directed(), nx.MultiGraph(KARATE), sparse, MATRIX):
        assert (graph_of(source).adjacency.toarray() == MATRIX).all()
    assert (sparse.toarray() == before).all()
    for source in (np.triu(MATRIX), np.ones((2, 3)), np.full((2, 2), np.nan), [1]):
        with pytest.raises(InputError, match="the graph"):
            graph_of(source)


@pytest.mark.parametrize(
    "text",
    [
        rows("{1}", KARATE.degree),
        "degree\n" + rows("{1:.1e}", KARATE.degree),
        str(DEGREES),
        rows("{} {}", COUNTS),
        "count,k\n" + rows("{1},{0}", COUNTS),
        ",degree\n" + rows("{},{}", COUNTS),
        "sep=;\nk;count\n" + rows("{};{}", COUNTS),
        "k,count,\n" + rows("{},{},", COUNTS),
        ",degree\n" + rows("{},{}", KARATE.degree),
        "node,degree\n" + rows("{},{}", KARATE.degree),
        "# id degree\n" + rows("{} {}", KARATE.degree),
        rows("n{} {}", KARATE.degree),
    ],
    ids=range(12),
)
def test_karate_degrees(saved, text):
    assert read_degrees(saved(text)).counts == COUNTS


def test_shares_are_exact(saved):
    expected = ((0, Fraction(1, 10)), (2, Fraction(9, 10)))
    assert read_degrees(saved("0 0.1\n1 0\n2 9e-1\n")).counts == expected
    assert read_degrees(saved("k;P(k)\n0;0,1\n2;0,9\n")).counts == expected
    assert histogram_of({2: Fraction(9, 10), 0: 0.1, 5: 0}).counts == expected
    assert histogram_of(np.array(DEGREES)).counts == COUNTS


def test_layout_settles_an_ambiguous_table(saved):
    path = saved("1 2\n2 1\n3 1\n")
    assert read_degrees(path, layout="list").counts == ((1, 2), (2, 1))
    assert read_degrees(path, layout="histogram").counts == ((1, 2), (2, 1), (3, 1))


@pytest.mark.parametrize(
    "text, cause",
    [
        ("1\n-2\n", "line 2: a degree"),
        ("1\n2.5\n", "line 2: a degree"),
        ("degree\n", "no degrees"),
        ("1 5\n2\n", "line 2: the row has 1 field"),
        ("1 2\n2 1\n3 1\n", "--layout"),
        ("1 1\n2 0.5\n3 0.1\n", "cumulative"),
        ("1 2\n1 3\n", "edge list"),
        ("1 0.9\n2 0.6\n3 0.4\n4 0.3\n5 0.1\n", "cumulative"),
        ("k,N(K≥k)\n1,34\n2,33\n3,22\n", "cumulative"),
        ("source,count\n" + rows("{},{}", KARATE.degree), "--layout"),
    ],
)
def test_refused_degrees(saved, text, cause):
    with pytest.raises(InputError, match=f"data.txt.*{cause}"):
        read_degrees(saved(text))


def test_networkx_is_loaded_only_when_needed():
    code = "import sys, asymptote.networks; sys.exit('networkx' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
