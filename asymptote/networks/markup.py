"""GML, GraphML and GEXF, through NetworkX."""

import io
import re
import warnings
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from asymptote.errors import InputError
from asymptote.networks.graph import Pairs
from asymptote.networks.objects import networkx_pairs
from asymptote.networks.weights import Edges


def _parsed(kind: str, text: str) -> Any:
    import networkx

    if kind == "GML":
        # NetworkX rejects repeated edges unless the file declares a multigraph.
        text = re.sub(
            r'"[^"]*"|#.*|(\bgraph\s*\[)',
            lambda match: match[0] + (" multigraph 1 " if match[1] else ""),
            text,
        )
        return networkx.parse_gml(text, label=None)
    text = re.sub(r"^\s*<\?xml[^>]*\?>", "", text)
    events = ElementTree.iterparse(io.StringIO(text))
    graphs = sum(element.tag.rpartition("}")[2] == "graph" for _, element in events)
    if graphs > 1:
        raise ValueError(f"the file holds {graphs} graphs; save one, without nesting")
    if kind == "GraphML":
        return networkx.parse_graphml(text, force_multigraph=True)
    # Nodes and edges are alike in every version, and NetworkX knows few of the namespaces.
    text = re.sub(r"""(<gexf[^>]*?)\sxmlns=["'][^"']*["']""", r"\1", text, count=1)
    text = text.replace("<gexf", '<gexf xmlns="http://www.gexf.net/1.2draft"', 1)
    return networkx.read_gexf(io.BytesIO(text.encode()))


def markup_pairs(kind: str, path: Path, data: bytes, edges: Edges | None) -> Pairs:
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = _parsed(kind, data.decode())
    except Exception as error:
        raise InputError(f"{path}: this is not valid {kind}: {error}") from None
    return networkx_pairs(graph, f"a {kind} file", str(path), edges)
