"""GML and GraphML, through NetworkX."""

import io
import re
import warnings
from pathlib import Path
from xml.etree import ElementTree

from asymptote.errors import InputError
from asymptote.networks.graph import Pairs
from asymptote.networks.objects import networkx_pairs
from asymptote.networks.weights import Edges


def gml_pairs(path: Path, data: bytes, edges: Edges | None) -> Pairs:
    import networkx

    # NetworkX rejects repeated edges unless the file declares a multigraph.
    text = re.sub(
        r'"[^"]*"|#.*|(\bgraph\s*\[)',
        lambda match: match[0] + (" multigraph 1 " if match[1] else ""),
        data.decode(),
    )
    try:
        graph = networkx.parse_gml(text, label=None)
    except Exception as error:
        raise InputError(f"{path}: this is not valid GML: {error}") from None
    return networkx_pairs(graph, "a GML file", str(path), edges)


def graphml_pairs(path: Path, data: bytes, edges: Edges | None) -> Pairs:
    import networkx

    text = re.sub(r"^\s*<\?xml[^>]*\?>", "", data.decode())
    try:
        events = ElementTree.iterparse(io.StringIO(text))
        graphs = sum(element.tag.rpartition("}")[2] == "graph" for _, element in events)
        with warnings.catch_warnings(action="ignore"):
            graph = networkx.parse_graphml(text, force_multigraph=True)
    except Exception as error:
        raise InputError(f"{path}: this is not valid GraphML: {error}") from None
    if graphs > 1:
        raise InputError(f"{path}: the file holds {graphs} graphs; save one, without nesting")
    return networkx_pairs(graph, "a GraphML file", str(path), edges)
