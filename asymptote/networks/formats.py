"""A network file, in the format that its content shows."""

import re
from pathlib import Path

from asymptote.errors import InputError
from asymptote.networks.content import read_content
from asymptote.networks.edges import edge_pairs
from asymptote.networks.graph import Graph, simple_graph
from asymptote.networks.market import BANNER, market_pairs
from asymptote.networks.markup import gml_pairs, graphml_pairs
from asymptote.networks.table import Table
from asymptote.networks.weights import Edges

_OTHER_CONTENT = {
    "Pajek": rb"\*(?:vertices|network|edges|arcs)\b",
    "GEXF or other XML": rb"<(?:\?xml|!doctype|!--|gexf|html)",
    "JSON": rb'\{\s*"|\[\s*[\[{(]',
    "DOT": rb"(?:strict\s+)?(?:di)?graph\b[^\n{]*\s*\{(?![}'])",
    "UCINET DL": rb"dl[\s,]+n[rcm]?\s*=",
    "DIMACS": rb"(?:c\b.*\n+)*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+",
    "GDF": rb"nodedef>",
    "LEDA": rb"leda\.graph",
    "Git LFS pointer": rb"version https://git-lfs",
}
_OTHER_SUFFIXES = {
    ".adjlist": "adjacency list",
    ".metis": "METIS",
    ".graph": "METIS",
    ".lgl": "LGL",
    ".tgf": "TGF",
}
_GML = re.compile(rb'(?:\w+\s+(?:"[^"]*"|[\d.]+)\s+){0,20}graph\s*\[')


def read_network(
    path: Path,
    header: bool | None = None,
    columns: tuple[int, int] | None = None,
    undirected: bool = False,
    weight: int | None = None,
    edges: Edges | None = None,
    nodes: int | None = None,
) -> Graph:
    """An edge list, Matrix Market, GML or GraphML file. `columns` and `weight` count from 1."""
    data = read_content(path)
    kind = _format(path, data[:65536])
    if kind != "edge list" and any(x is not None for x in (header, columns, weight, nodes)):
        raise InputError(
            f"{path}: --header, --no-header, --ends, --weight and --nodes are for edge lists, "
            f"and this is {kind}"
        )
    if kind == "GML":
        pairs = gml_pairs(path, data, edges)
    elif kind == "GraphML":
        pairs = graphml_pairs(path, data, edges)
    elif kind == "Matrix Market":
        pairs = market_pairs(_table(path, data), edges)
    else:
        pairs = edge_pairs(_table(path, data), header, columns, weight, edges, nodes)
    del data
    return simple_graph(pairs, path.name, str(path), undirected)


def _table(path: Path, data: bytes) -> Table:
    table = Table(path, data)
    if not table.head:
        raise InputError(f"{path}: there are no edges")
    return table


def _format(path: Path, head: bytes) -> str:
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    start = re.sub(rb"(?m)^[ \t]*[#%].*", b"", head).lstrip()
    if BANNER.search(head):
        return "Matrix Market"
    if start.startswith(b"<") and b"<graphml" in start:
        return "GraphML"
    if _GML.match(start):
        return "GML"
    others = [name for name, mark in _OTHER_CONTENT.items() if re.match(mark, start, re.I)]
    if other := others[0] if others else _OTHER_SUFFIXES.get(suffix):
        raise InputError(
            f"{path}: the format ({other}) is not read; save the network as an edge list, "
            "Matrix Market, GML or GraphML"
        )
    return {".mtx": "Matrix Market", ".gml": "GML", ".graphml": "GraphML"}.get(suffix, "edge list")
