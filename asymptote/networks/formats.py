"""A network file, in the format that its content shows."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from asymptote.errors import InputError
from asymptote.networks.adjacency import dense_pairs, list_pairs
from asymptote.networks.edges import edge_pairs
from asymptote.networks.frame import unframed
from asymptote.networks.graph import Graph, Pairs, simple_graph
from asymptote.networks.market import BANNER, has_size_line, market_pairs
from asymptote.networks.markup import markup_pairs
from asymptote.networks.pajek import pajek_pairs
from asymptote.networks.table import Table
from asymptote.networks.titles import titled_ends
from asymptote.networks.unpacking import read_content
from asymptote.networks.weights import Edges

_CONTENT = {
    "GraphML": rb"(?s)(?=<).*<graphml",
    "GEXF": rb"(?s)(?=<).*<gexf",
    "GML": rb'(?:\w+\s+(?:"[^"]*"|[\d.]+)\s+){0,20}graph\s*\[',
    "Pajek": rb"\*\s*(?:vertices|network|edges|arcs)\b",
}
_SUFFIXES = {".gml": "GML", ".graphml": "GraphML", ".gexf": "GEXF"}
_OTHER_CONTENT = {
    "XML or HTML": rb"<(?:\?xml|!doctype|!--|html)",
    "JSON": rb'\{\s*"|\[\s*[\[{(]',
    "DOT": rb"(?:strict\s+)?(?:di)?graph\b[^\n{]*\s*\{(?![}'])",
    "UCINET DL": rb"dl[\s,]+n[rcm]?\s*=",
    "DIMACS": rb"(?:c\b.*\n+)*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+",
    "GDF": rb"nodedef>",
    "LEDA": rb"leda\.graph",
    "Git LFS pointer": rb"version https://git-lfs",
}
_OTHER_SUFFIXES = {".metis": "METIS", ".graph": "METIS", ".lgl": "LGL", ".tgf": "TGF"}


def read_network(
    path: Path,
    header: bool | None = None,
    columns: tuple[int, int] | None = None,
    undirected: bool = False,
    weight: int | None = None,
    edges: Edges | None = None,
    nodes: int | None = None,
    layout: str | None = None,
) -> Graph:
    """`columns` and `weight` count from 1. The `layout` is matrix or adjacency."""
    data, suffix = read_content(path)
    kind = _format(path, data[:65536], suffix)
    as_edges = any(x is not None for x in (columns, weight))
    table = Table(path, data) if kind in ("Matrix Market", None) else None
    if table and not table.head:
        raise InputError(f"{path}: there are no edges")
    if table and suffix == ".mtx" and not (as_edges or layout) and has_size_line(table):
        kind = "Matrix Market"
    if kind and (as_edges or any(x is not None for x in (header, nodes, layout))):
        raise InputError(
            f"{path}: --header, --no-header, --ends, --weight, --nodes and --layout are for "
            f"tables, and this is {kind}"
        )
    if layout and (as_edges or nodes):
        raise InputError(f"{path}: --ends, --weight and --nodes are for edge lists, not a --layout")
    if suffix == ".adjlist" and not (as_edges or nodes):
        layout = layout or "adjacency"
    if kind == "Pajek":
        pairs = pajek_pairs(path, data, edges)
    elif table is None:
        pairs = markup_pairs(str(kind), path, data, edges)
    elif kind:
        pairs = market_pairs(table, edges)
    else:
        listing = {"columns": columns, "weight": weight, "nodes": nodes}
        pairs = _table_pairs(table, header, layout, edges, **listing)
    del data, table
    return simple_graph(pairs, str(path), undirected)


def _table_pairs(
    table: Table, header: bool | None, layout: str | None, edges: Edges | None, **listing: Any
) -> Pairs:
    """`listing` has the options that only an edge list takes."""
    if layout == "adjacency" and (pairs := list_pairs(table, header, True)):
        return pairs
    notes: list[str] = []
    inner, pairs = unframed(table, header, titled_ends, notes), None
    if listing["columns"] is None and listing["weight"] is None:
        pairs = dense_pairs(inner, header, layout == "matrix", edges)
        if pairs is None and (pairs := list_pairs(table, header, False)):
            notes = []  # what looked like a title was a node with no neighbours
        if pairs and listing["nodes"]:
            raise InputError(f"{table.path}: --nodes is for edge lists, and this is {pairs.kind}")
    pairs = pairs or edge_pairs(inner, header, edges=edges, **listing)
    return replace(pairs, notes=[*notes, *pairs.notes])


def _format(path: Path, head: bytes, suffix: str) -> str | None:
    """None for a table."""
    start = re.sub(rb"(?m)^[ \t]*[#%].*", b"", head).lstrip()
    if BANNER.search(head):
        return "Matrix Market"
    found = [
        name for name, mark in (_CONTENT | _OTHER_CONTENT).items() if re.match(mark, start, re.I)
    ]
    kind = found[0] if found else (_SUFFIXES | _OTHER_SUFFIXES).get(suffix)
    if kind and kind not in _CONTENT:
        raise InputError(
            f"{path}: the format ({kind}) is not read; save the network as an edge list, "
            "Matrix Market, GML, GraphML, GEXF or Pajek"
        )
    return kind
