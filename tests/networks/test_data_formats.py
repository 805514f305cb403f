"""Pajek, GEXF, matrices, adjacency lists, archives, and the rows that frame a table."""

import bz2
import io
import lzma
import zipfile

import networkx as nx
import numpy as np
import pytest
import scipy.io
from test_data_files import COUNTS, KARATE, MATRIX, rows

from asymptote.errors import InputError
from asymptote.networks import read_degrees, read_network

NAMES = [f"Member {chr(65 + i // 6)}{chr(97 + i % 6)}" for i in range(34)]
NUMBERS = [str(i) for i in range(34)]
CELLS = [[f"{x:.0f}" for x in row] for row in MATRIX]
WEIGHTS = [[f"{x / 2:g}" for x in row] for row in nx.to_numpy_array(KARATE)]
INDEXED = [(i, *edge) for i, edge in enumerate(KARATE.edges)]
FROM_ONE = [(u + 1, v + 1) for u, v in KARATE.edges]
LISTS = [(node, list(KARATE[node])) for node in KARATE]


def table(cells, mark=",", columns=None, names=None):
    body = [[name, *row] for name, row in zip(names, cells, strict=True)] if names else cells
    return "".join(mark.join(row) + "\n" for row in ([columns] if columns else []) + body)


def zipped(**files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, text in files.items():
            # With a fixed date, so that every worker gives the test the same name.
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def written(write, source):
    stream = io.BytesIO()
    write(source, stream)
    return stream.getvalue()


GEXF = written(nx.write_gexf, KARATE).decode()
FILES = {
    "pajek": "\n".join(nx.generate_pajek(nx.relabel_nodes(KARATE, str))),
    "pajek, bare": "*Vertices 34\n*Arcs\n*Edges\n" + rows(" {} {} 1 c Blue", FROM_ONE),
    "pajek, arcs": '*Network x\n*vertices 34\n1 "a"\n*arcs\n' + rows("{0} {1}\n{1} {0}", FROM_ONE),
    "pajek, lists": "*Vertices 34\n*Edgeslist\n"
    + table([[str(x + 1) for x in (node, *others)] for node, others in LISTS], " "),
    "pajek, matrix": f"*Vertices 34\n*Matrix\n{table(CELLS, ' ')}*Partition p\n*Vertices 34\n1\n",
    "gexf": GEXF,
    "gexf 1.3": GEXF.replace("www.gexf.net/1.2draft", "gexf.net/1.3"),
    "list": written(nx.write_adjlist, KARATE),
    "list, no comment": "\n".join(nx.generate_adjlist(KARATE)),
    "list, both ways": table([[NAMES[x] for x in (node, *others)] for node, others in LISTS]),
    "list, colons": rows("{}: {}", [(n, " ".join(map(str, others))) for n, others in LISTS]),
    "list, brackets": rows("{}: {}", LISTS),
    "list, in a cell": "node,neighbours\n" + rows('{},"{}"', LISTS),
    "matrix": table(CELLS, " "),
    "matrix, numpy": written(lambda x, file: np.savetxt(file, x), MATRIX),
    "matrix, weights": table(WEIGHTS),
    "matrix, names": table(WEIGHTS, ";", ["", *NAMES], NAMES),
    "matrix, titled": "A club\n" + table(CELLS, ",", ["name", *NAMES], NAMES),
    "matrix, columns": table(CELLS, "\t", NAMES),
    "matrix, rows": table(CELLS, ",", None, NAMES),
    "matrix, pandas": table(CELLS, ",", ["", *NUMBERS], NUMBERS),
    "matrix, no index": table(CELLS, ",", NUMBERS),
    "matrix, R": table(CELLS, " ", [f'"V{i}"' for i in NUMBERS], [f'"{i}"' for i in NUMBERS]),
    "matrix, reordered": table([row[::-1] for row in CELLS], ",", ["", *NAMES[::-1]], NAMES),
    "matrix, blanks": table([[x.strip("0") for x in r] for r in CELLS], "\t", ["", *NAMES], NAMES),
    "matrix, market": written(lambda x, file: scipy.io.mmwrite(file, x), MATRIX),
    "zip": zipped(**{"k/k.edges": rows("{} {}"), "k/README": "x", "__MACOSX/._k.edges": "x"}),
    "zip, described": zipped(**{"k.gml": "\n".join(nx.generate_gml(KARATE)), "k.txt": "A club"}),
    "no banner": zipped(**{"k.mtx": "34 34 78\n" + rows("{} {}", FROM_ONE)}),
    "no size line": zipped(**{"k.mtx": "% 34 34 78\n" + rows("{} {} 1", FROM_ONE)}),
    "bzip2": bz2.compress(rows("{} {}").encode()),
    "xz": lzma.compress(rows("{} {}").encode()),
    "title": "A club,,\n,,\nsource,target,weight\n" + rows("{},{},2"),
    "title, spaces": "The karate club\nSaved: 2020-01-01\nfrom to\n" + rows("n{} n{}"),
    "title, unusual header": "A club\npupil,mate\n" + rows("{},{}"),
    "title, no header": "A club\n" + rows("{};{};1"),
    "units": "source,target,length\n-,-,km\n" + rows("{},{},2"),
    "units, names": "source,target\n(name),(name)\n" + rows("n{},n{}"),
    "totals": "source,target,weight\n" + rows("n{},n{},2") + "Total,,156\nMean,,2\n",
    "totals, numbers": rows("{},{}") + "Total,78\n",
    "empty first column": rows(",{},{}"),
    "empty middle column": "pupil,,mate\n" + rows("{},,{}"),
    "empty last columns": "source,target\n" + rows("{},{},,"),
    "blank ends": "source,target\n33,\n" + rows("{},{}"),
    "pandas": ",0,1\n" + rows("{},{},{}", INDEXED),
    "pandas, twice saved": "Unnamed: 0,a,b\n" + rows("{},{},{}", INDEXED),
    "pandas, names": "0,1\n" + rows("n{},n{}"),
    "R": '"V1" "V2"\n' + rows('"{}" {} {}', [(i + 1, u, v) for i, u, v in INDEXED]),
    "fenced": "```csv\nsource,target\n" + rows("{},{}") + "```\n",
}


@pytest.mark.parametrize("case", FILES)
def test_karate_club(saved, case):
    graph = read_network(saved(FILES[case]))
    assert "34 nodes and 78 edges" in graph.notes[0] and "self-loop" not in str(graph.notes)
    assert np.allclose(np.linalg.eigvalsh(graph.adjacency.toarray()), np.linalg.eigvalsh(MATRIX))


@pytest.mark.parametrize(
    ("text", "options", "degrees"),
    [
        ("source,target\na,b\nc,\n", {}, [1, 1, 0]),
        ("source\ttarget\tweight\nc\t\t\na\tb\t2\n", {}, [0, 1, 1]),
        ("s u\nu v\nv t\nt w\n", {}, [1, 2, 2, 2, 1]),
        ("node0 node1\nnode1 node2\nnode2 node3\n", {}, [1, 2, 2, 1]),
        ("0 1\n1 0\n", {"layout": "matrix"}, [1, 1]),
        ("Shell,BP\nBP,Eni\nTotal,Shell\n", {}, [2, 2, 1, 1]),
        ("*Vertices 3\n*Edges\n1 2 1\n2 3 0\n", {}, [1, 1, 0]),
        ("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n", {"undirected": True}, [1, 2, 1]),
        (",a,b,c\na,-,2,0\nb,2,-,0\nc,0,0,-\n", {}, [1, 1, 0]),
        (",a,b,c,Total\na,0,2,0,2\nb,2,0,0,2\nc,0,0,0,0\nTotal,2,2,0,4\n", {}, [1, 1, 0]),
        ("0 1 1\n0 0 0\n0 0 0\n", {"undirected": True}, [2, 1, 1]),
        ("5 1 2\n1 7 0\n2 0 9\n", {"layout": "matrix"}, [2, 1, 1]),
        ("0 0\n0 1\n", {"layout": "adjacency"}, [1, 1]),
        ("a b c\nd\n", {"layout": "adjacency"}, [2, 1, 1, 0]),
        ("source,target,weight\n0,1,1\n1,0,1\n1,1,1\n", {}, [1, 1]),
        ("1 2 5\n2 3 7\n3 1 2\n", {}, [2, 2, 2]),
    ],
)
def test_small_networks(saved, text, options, degrees):
    assert list(read_network(saved(text), **options).adjacency.sum(axis=1)) == degrees


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: .*from 1 to 2"),
        ("*Vertices 2\n*Arcs\n1 2\n", "--undirected"),
        ("*Vertices 2\n*Edges\n1 2\n*Network b\n*Vertices 2\n", "line 5: a second network"),
        (GEXF[:500], "not valid GEXF"),
        (table(np.triu(MATRIX).astype(str).tolist()), "--undirected"),
        (table(CELLS[:-1]), "square"),
        (table(CELLS)[:-9], "line 34: a matrix needs rows of one length"),
        (",1\n" + rows("{},{}"), "line 1: an end"),
        (table([row[:5] for row in CELLS]), "not 34 by 5"),
        (table(CELLS[:20], ",", ["", *NAMES], NAMES[:20]), "square"),
        (table([r[:9] for r in CELLS], ",", ["", *NAMES[:9]], NAMES), "square"),
        (table(CELLS, ",", ["", *NAMES], NUMBERS), "different nodes"),
        (table(CELLS, ",", ["0", *NUMBERS], NUMBERS), "--header"),
        ("0 1 2\n3 0 4\n5 6 0\n", "--layout matrix"),
        ("1 2 3 4\n2 5\n3 6 7\n", "--layout adjacency"),
        (zipped(a=rows("{} {}"), b=rows("{} {}")), r"2 files \(a, b\)"),
        (zipped(a=rows("{} {}"))[:-30], "damaged"),
        (zipped(**{"[Content_Types].xml": "", "xl/a.xml": ""}), "spreadsheet"),
        ("source,target\na,b\na,\nb,c\n", "line 3: an end"),
        ("source,target,weight\na,b,1\nc,,2\nb,d,1\n", "line 3: an end"),
        (rows("{},{},{}", INDEXED), "--ends 2,3 or --ends 1,2"),
        ("1 2 3\n2 3 4\n3 4 5\n4 5 6\n5 6 7\n", "--ends 2,3"),
        ("0 1 2\n1 2 3\n2 1 3\n", "--ends 2,3"),
        ("1 1 2\n2 2 3\n3 1 3\n4 3 4\n", "--ends 2,3"),
        ("1 5 13\n4 9 11\n7 14 11\n", "--ends 2,3"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_refused_networks(saved, data, cause):
    with pytest.raises(InputError, match=f"data.txt.*{cause}"):
        read_network(saved(data))


@pytest.mark.parametrize(
    "text",
    [
        "A club,\n,\ndegree,count\n-,nodes\n" + rows("{},{}", COUNTS) + "Total,34\n",
        "Degrees in a club\ndegree\n" + rows("{1}", KARATE.degree),
        "node,degree\n" + rows("n{},{}", KARATE.degree) + "Total,156\n",
        rows(",{},,{}", COUNTS),
        ",0\n" + rows("{},{}", KARATE.degree),
        ",0,1\n" + rows("{},{},{}", [(i, *row) for i, row in enumerate(COUNTS)]),
        zipped(degrees=rows("{1}", KARATE.degree)),
    ],
    ids=range(7),
)
def test_karate_degrees(saved, text):
    assert read_degrees(saved(text)).counts == COUNTS


def test_the_layout_reaches_the_reader(cli, saved):
    given = "derive", "sis", "--network", saved("a b c\nd\n"), "--level", "uncorrelated", "--json"
    assert cli(*given, "--layout", "adjacency").json["regimes"][0]["threshold"]["text"] == "2/3"
    assert cli(*given, "--layout", "histogram").status == 2
