"""What the opening comments of a file declare, as those of SNAP and KONECT do."""

import re
from typing import NamedTuple

from asymptote.errors import InputError
from asymptote.networks.table import Table, counted

_COUNT = r"(\d{1,3}(?:[.,'’_]\d{3})+|\d{1,3}(?: \d{3})+|\d{1,18})(?![.,]?\d)"
_LEAD = r"(?:^|[,;(]\s*|(?<=\d)\s+)(?:(?:total|number|num|no|n|of)[ ._]*)*"


class Size(NamedTuple):
    """It is `formal` if it is a field, as in `Nodes: 34`, and not a part of a sentence."""

    line: int
    nodes: int
    edges: int | None
    formal: bool = True


def is_konect(table: Table) -> bool:
    return any(re.fullmatch(r"a?sym\s+\w+", text) for _, text in table.opening_comments()[:1])


def direction_notes(table: Table) -> list[str]:
    comments = [text for _, text in table.opening_comments()]
    if comments and re.match(r"bip\s", comments[0]):
        raise table.error(
            1, "in a bipartite KONECT file one number stands for two nodes; give each its own id"
        )
    if any(re.match(r"asym\s|Directed graph", comment) for comment in comments):
        return ["A comment calls the network directed, but an edge list is taken as undirected."]
    return []


def declared_size(table: Table) -> Size | None:
    comments = table.opening_comments()
    for line, text in comments:
        if sizes := re.fullmatch(r"(?P<edges>\d{1,18})\s+(?P<nodes>\d{1,18})\s+\2", text):
            return Size(line, int(sizes["nodes"]), int(sizes["edges"]), is_konect(table))
        if sizes := re.fullmatch(r"(?P<nodes>\d{1,18})\s+\1\s+(?P<edges>\d{1,18})", text):
            return Size(line, int(sizes["nodes"]), int(sizes["edges"]), formal=False)
        if is_konect(table) and (sizes := re.fullmatch(r"(\d{1,18})\s+(\d{1,18})", text)):
            return Size(line, int(sizes[2]), int(sizes[1]))
    nodes = _count(comments, "nodes|vertices|(?:node|vertex)[ _]?count", r"n|\|v\|")
    edges = _count(comments, "edges|links|arcs|edge[ _]?count", r"\|e\|")
    if nodes is None:
        return None
    line, count, formal = nodes
    return Size(line, count, edges[1] if edges and (edges[2] or edges[0] == line) else None, formal)


def _count(
    comments: list[tuple[int, str]], nouns: str, letter: str
) -> tuple[int, int, bool] | None:
    """The line, the number, and whether it is a field."""
    forms = {
        rf"{_LEAD}(?:{nouns})\s*[:=]\s*{_COUNT}": True,
        rf"(?<![\d.,]){_COUNT}\s+(?:{nouns})\b": False,
        rf"\b(?:{nouns})\s*[:=]?\s*{_COUNT}": False,
        rf"(?<!\w)(?:{letter})\s*[:=]\s*{_COUNT}": False,
    }
    for form, formal in forms.items():
        for line, text in comments:
            if match := re.search(form, text, re.IGNORECASE):
                return line, int(re.sub(r"\D", "", match[1])), formal
    return None


def unnamed_nodes(
    table: Table, size: Size | None, given: int | None, named: int, edges: int, notes: list[str]
) -> int:
    """How many isolated nodes there are beside those that the rows name.

    `given` is the user's number of nodes, which overrides what the file declares.
    """
    if given is not None:
        if given < named:
            raise InputError(f"{table.path}: --nodes is {given}, but the file has {named}")
        return given - named
    if size is None or (not size.formal and size.nodes <= named):
        return 0
    # A file may count each edge in both directions, and list it once.
    complete = size.edges is not None and (size.edges <= edges or size.edges == 2 * edges)
    if size.edges is not None and not complete:
        cause = f"{size.edges} edges are declared but there are {edges}, so some may be lost"
    elif size.nodes < named or not (size.formal or complete):
        cause = f"{counted(size.nodes, 'node')} are declared but there are {named}"
    else:
        if size.nodes > named:
            notes.append(
                f"Line {size.line} declares {size.nodes} nodes and the rows have {named}, so took "
                "the others for isolated; --nodes overrides this."
            )
        return size.nodes - named
    raise table.error(
        size.line, f"{cause}; if the rows are complete, give the number of nodes with --nodes"
    )
