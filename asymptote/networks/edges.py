"""Edge lists: one edge to a row, its ends given by numbers or names."""

import re
from array import array

import numpy as np

from asymptote.errors import InputError
from asymptote.networks.graph import Pairs
from asymptote.networks.lookalikes import OVERRIDE, refuse_matrix, refuse_unclear_columns
from asymptote.networks.table import (
    MISSING,
    NUMBER,
    SEVERAL_NUMBERS,
    Row,
    Table,
    counted,
    whole,
    word,
)

_KINDS = "node|vertex|id|name|label|user|gene|protein|author|person|actor|airport|station"
_NODE = f"(?:{_KINDS})*"
_PAIRS = ("12", "ab", "uv", "ij")
_TAIL = re.compile(f"{_NODE}(?:source|src|from|origin|start|sender|tail|ego|parent){_NODE}")
_HEAD = re.compile(
    f"{_NODE}(?:target|tgt|trg|dst|dest|destination|to|end|receiver|recipient|head|alter|child)"
    f"{_NODE}"
)
_NUMBERED = re.compile(f"(?=.{{3}}|[vx][12])(?:v|x|var|{_NODE})([12abuvij]){_NODE}")
_MARKED = re.compile(r"(.*)([12abuvij])")
_TIMES = {"start", "end"}
_BROKEN_ID = re.compile(r"[(\[]?\d+[,;:)\]]|[(\[]\d+|\d+(?:[,;]\d+)+")


def edge_pairs(table: Table, header: bool | None, columns: tuple[int, int] | None) -> Pairs:
    if columns is not None and (len(set(columns)) != 2 or min(columns) < 1):
        raise InputError(f"{table.path}: --ends takes two different numbers, counted from 1")
    if columns is None:
        refuse_matrix(table)
    notes = _declarations(table)
    top = table.head[0]
    titled = _titled_ends(table, top.fields, columns)
    ends = (columns[0] - 1, columns[1] - 1) if columns else titled or (0, 1)
    if not columns and not titled and len(top.fields) > 2 and not top.fields[0]:
        ends = (1, 2)
    has_header = header
    if header is None:
        if titled:
            _refuse_titles_like_nodes(table, titled)
        has_header = titled is not None or _words_above_numbers(table, ends)
    shown = ", ".join(top.fields[:6])
    if has_header:
        notes.append(f"Took line {top.line} ({shown}) for a header; --no-header makes it an edge.")
    else:
        titled = None if columns else _commented_ends(table, notes)
        ends = ends if columns else titled or (0, 1)
        if header is None and not all(NUMBER.fullmatch(f) for f in _picked(top, ends)):
            notes.append(f"Took line {top.line} ({shown}) for an edge; --header skips it.")
    if has_header and len(table.head) == 1:
        raise table.error(top.line, "there are no edges below this header (see --no-header)")
    first = table.head[1] if has_header else top
    width = len(first.fields)
    if has_header and not columns and width > max(len(top.fields), 2):
        raise table.error(first.line, f"the row has more fields than the header; {OVERRIDE}")
    known = columns is not None or titled is not None
    if width > 2 and not known and ends == (0, 1):
        if has_header:
            _refuse_paired_titles(table, top)
        refuse_unclear_columns(table, first)

    ragged = columns is not None or bool(known and table.delimiter)
    found = table.columns(first, dict.fromkeys(ends, "i8")) if max(ends) < width else None
    if found is not None and header is None and not has_header:
        _refuse_size_line(table, *found)
    nodes, tails, heads = _by_id(*found) if found else _by_name(table, first, ends, ragged, notes)
    if width > 2:
        notes.append(
            f"Took the ends from columns {ends[0] + 1} and {ends[1] + 1} and ignored "
            f"{counted(width - 2, 'other column')}, so every row is an edge whatever its weight; "
            "--ends picks others."
        )
    return Pairs("an edge list", nodes, tails, heads, notes=notes)


def _declarations(table: Table) -> list[str]:
    """What the opening comments of KONECT and SNAP files say about the network."""
    comments = table.opening_comments()
    if comments and re.match(r"bip\s", comments[0]):
        raise table.error(
            1, "in a bipartite KONECT file one number stands for two nodes; give each its own id"
        )
    if any(re.match(r"asym\s|Directed graph", comment) for comment in comments):
        return ["A comment calls the network directed, but an edge list is taken as undirected."]
    return []


def _titled_ends(table: Table, fields: list[str], columns: object) -> tuple[int, int] | None:
    """The two columns whose titles differ only as `source_id` and `target_id` do, say."""
    words = [word(field) for field in fields]
    pairs = [(words.index(a), words.index(b)) for a, b in ("uv", "ij") if {a, b} <= {*words}]
    marks = {i: m for i, title in enumerate(words) if (m := _NUMBERED.fullmatch(title))}
    tails = [i for i, title in enumerate(words) if _TAIL.fullmatch(title)]
    heads = [i for i, title in enumerate(words) if _HEAD.fullmatch(title)]
    pairs += [(i, j) for i in marks for j in marks if marks[i][1] + marks[j][1] in _PAIRS]
    pairs += [(i, j) for i in tails for j in heads]

    def doubt(pair: tuple[int, int]) -> tuple[bool, bool]:
        kinds = [re.findall(_KINDS, words[i]) for i in pair]
        return any(words[i] in _TIMES for i in pair), kinds[0] != kinds[1]

    best = min(pairs, key=doubt, default=None)
    if best and doubt(best)[0] and best != (0, 1) and not columns:
        raise table.error(table.head[0].line, f"start and end may be nodes or times; {OVERRIDE}")
    return best


def _commented_ends(table: Table, notes: list[str]) -> tuple[int, int] | None:
    """The ends as a comment just above the rows names them, as in `# t i j`."""
    comment, titles = table.commented_titles()
    found = _titled_ends(table, titles, None) if len(titles) > 2 else None
    if found:
        notes.append(f"Took the comment '{comment}' for the titles of the columns.")
    return found


def _refuse_paired_titles(table: Table, top: Row) -> None:
    """As in `student1,class1,student2,class2`, where the first two columns are no pair."""
    found = [_MARKED.fullmatch(word(title)) for title in top.fields]
    marks = [(i, m[1], m[2]) for i, m in enumerate(found) if m]
    pairs = [(i, j) for i, a, x in marks for j, b, y in marks if a == b and x + y in _PAIRS]
    if pairs and (0, 1) not in pairs:
        raise table.error(top.line, f"the titles pair other columns than 1 and 2; {OVERRIDE}")


def _picked(row: Row, ends: tuple[int, int]) -> list[str]:
    return [row.fields[i] for i in ends if i < len(row.fields)]


def _refuse_titles_like_nodes(table: Table, ends: tuple[int, int]) -> None:
    """`node1 node2` above `node2 node3` is as likely an edge as a header."""
    top, *rest = table.head
    stems = {title.rstrip("0123456789") for title in _picked(top, ends)}
    if any(name.rstrip("0123456789") in stems for row in rest for name in _picked(row, ends)):
        raise table.error(
            top.line, "these may be titles or the names of nodes; give --header or --no-header"
        )


def _words_above_numbers(table: Table, ends: tuple[int, int]) -> bool:
    top, *rest = table.head
    if not rest or len(top.fields) < 2 or any(map(NUMBER.fullmatch, _picked(top, ends))):
        return False
    if any(set(_picked(top, ends)) & set(_picked(row, ends)) for row in rest):
        return False
    return any(
        not NUMBER.fullmatch(title)
        and all(i < len(row.fields) and NUMBER.fullmatch(row.fields[i]) for row in rest)
        for i, title in enumerate(top.fields)
    )


def _refuse_size_line(table: Table, tails: np.ndarray, heads: np.ndarray) -> None:
    line, fields = table.head[0]
    sizes = [whole(field) for field in fields]
    if len(tails) < 3 or len(sizes) > 3 or sizes[-1] not in (len(tails) - 1, (len(tails) - 1) / 2):
        return
    largest = max(int(tails[1:].max()), int(heads[1:].max()))
    if sizes[0] == sizes[-2] and sizes[0] in (largest, largest + 1):
        raise table.error(
            line,
            "this may be the numbers of nodes and edges; give --header to skip the line or "
            "--no-header to take it for an edge",
        )


def _by_id(tails: np.ndarray, heads: np.ndarray) -> tuple[int, np.ndarray, np.ndarray]:
    """Number the nodes in the order of their ids, in memory that grows with the edges only."""
    count = len(tails)
    if min(tails.min(), heads.min()) >= 0 and (top := max(tails.max(), heads.max())) < 4 * count:
        seen = np.zeros(top + 1, dtype=bool)
        seen[tails] = seen[heads] = True
        ranks = np.cumsum(seen, dtype=np.int32) - 1
        return int(ranks[-1]) + 1, ranks[tails], ranks[heads]
    ids = np.concatenate([tails, heads])
    order = ids.argsort()
    ids = ids[order]
    new = ids[1:] != ids[:-1]
    del ids
    ranks = np.zeros(2 * count, dtype=np.int32)
    ranks[order[1:]] = np.cumsum(new, dtype=np.int32)
    return int(np.count_nonzero(new)) + 1, ranks[:count], ranks[count:]


def _by_name(
    table: Table, first: Row, ends: tuple[int, int], ragged: bool, notes: list[str]
) -> tuple[int, np.ndarray, np.ndarray]:
    index: dict[str, int] = {}
    lines, listed = array("q"), array("i")
    width, needed = len(first.fields), max(ends) + 1
    for line, fields in table.rows(first.line):
        if len(fields) < needed:
            raise table.error(
                line,
                f"the row has {counted(len(fields), 'field')} and an edge needs {needed}"
                + (" (an adjacency list is not read)" if width > 2 and not ragged else ""),
            )
        if len(fields) != width and not ragged:
            raise table.error(
                line,
                f"the row has {len(fields)} fields and line {first.line} has {width}, as in an "
                f"adjacency list or with spaces in names; {OVERRIDE}",
            )
        for end in ends:
            node = index.setdefault(fields[end], len(index))
            listed.append(node)
            if node == len(lines):
                lines.append(line)
    nodes = np.array(listed)
    ids = [whole(name) for name in index]
    if None not in ids:
        ranks = {id_: rank for rank, id_ in enumerate(sorted({i for i in ids if i is not None}))}
        nodes = np.array([ranks[i] for i in ids if i is not None], dtype=np.int32)[nodes]
        return len(ranks), nodes[::2], nodes[1::2]
    if skipped := table.comments_after(first.line):
        notes.append(
            f"Skipped {counted(len(skipped), 'comment')} among the edges, first in line "
            f"{skipped[0]}; quote a name that begins with # or %."
        )
    notes += _checked_names(table, dict(zip(index, lines, strict=True)))
    return len(index), nodes[::2], nodes[1::2]


def _checked_names(table: Table, lines: dict[str, int]) -> list[str]:
    words = [name for name in lines if not NUMBER.fullmatch(name)]
    numbered = 2 * len(words) <= len(lines)
    for name in words:
        if not name or (numbered and name.lower() in MISSING):
            raise table.error(lines[name], "an end of the edge is missing")
        if name[0] in "#%":
            cause = "begins like a comment, so the rows that begin with it would be lost"
        elif SEVERAL_NUMBERS.fullmatch(name) or _BROKEN_ID.fullmatch(name):
            cause = "is not a node; separate the two ends by one kind of delimiter only"
        elif name in ("->", "--", "<->", "{}"):
            cause = f"is not a node; {OVERRIDE}"
        elif numbered and (_TAIL.fullmatch(word(name)) or _NUMBERED.fullmatch(word(name))):
            cause = "looks like a header among the edges"
        else:
            continue
        raise table.error(lines[name], f"'{name}' {cause}")
    if not words:
        return ["Some ids are not whole numbers, so all were compared as text."]
    if numbered:
        return [
            f"Found {counted(len(words), 'name')} among numbered nodes, first '{words[0]}' "
            f"in line {lines[words[0]]}, and took each for a node."
        ]
    return []
