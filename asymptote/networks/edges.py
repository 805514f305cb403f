"""Edge lists: one edge to a row, its ends given by numbers or names."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from asymptote.errors import InputError
from asymptote.networks import titles as titled
from asymptote.networks.declarations import Size, declared_size, direction_notes, unnamed_nodes
from asymptote.networks.edge_columns import Column, read_columns
from asymptote.networks.graph import Pairs
from asymptote.networks.heading import heading_of
from asymptote.networks.lookalikes import OVERRIDE, refuse_unclear_ends
from asymptote.networks.node_names import by_id, by_name
from asymptote.networks.numerals import whole
from asymptote.networks.table import Row, Table
from asymptote.networks.weights import Edges, weighed_rows


def edge_pairs(
    table: Table,
    header: bool | None,
    columns: tuple[int, int] | None,
    weight: int | None,
    edges: Edges | None,
    nodes: int | None,
) -> Pairs:
    """`columns` and `weight` count from 1."""
    if columns is not None and (len(set(columns)) != 2 or min(columns) < 1):
        raise InputError(f"{table.path}: --ends takes two different numbers, counted from 1")
    notes = direction_notes(table)
    heading = heading_of(table, header, columns, notes)
    first, ends = heading.first, heading.ends
    values = read_columns(table, first, ends)
    ids = [values[i].numbers for i in ends if i < len(values)]
    lone: list[int] = []
    if len(integers := [x for x in ids if x is not None and x.dtype.kind == "i"]) == 2:
        named, tails, heads = by_id(*integers)
    else:
        (named, tails, heads), lone = by_name(table, heading, notes)
    if not heading.certain:
        _refuse_unclear(table, first, {i: values[i] for i in heading.candidates}, heading.titles)
    size = declared_size(table)
    if header is not False:
        size = _size_line(table, header, tails, heads) or size
    count = named + unnamed_nodes(table, size, nodes, named, len(tails), notes)

    others = {i: column for i, column in enumerate(values) if i not in ends}
    if others:
        notes.append(
            f"Took the ends from columns {ends[0] + 1} and {ends[1] + 1} of {len(values)}; "
            "--ends picks others."
        )
    pairs = Pairs("an edge list", count, tails, heads, notes=notes)
    pairs = weighed_rows(
        pairs, table, first, others, heading.titles, None if weight is None else weight - 1, edges
    )
    if lone:
        kept = (pairs.tails != pairs.heads) | ~np.isin(pairs.tails, tails[lone])
        return replace(pairs, tails=pairs.tails[kept], heads=pairs.heads[kept])
    return pairs


def _refuse_unclear(
    table: Table, first: Row, columns: dict[int, Column], titles: Sequence[str]
) -> None:
    refuse_unclear_ends(table, first, columns)
    (i, one), (j, two) = list(columns.items())[:2]
    passed_over = any(k != i and not titled.names_an_index(x) for k, x in enumerate(titles[:j]))
    if passed_over and not one.shared(two) and (i, j) not in titled.marked_pairs(titles):
        raise table.error(first.line, f"the titles do not show which are the ends; {OVERRIDE}")


def _size_line(
    table: Table, header: bool | None, tails: np.ndarray, heads: np.ndarray
) -> Size | None:
    """A first row that gives the numbers of nodes and of edges. Only --header says it does."""
    line, fields = table.head[0]
    sizes = [size for field in fields if (size := whole(field)) is not None]
    if len(sizes) != len(fields) or len(sizes) > 3 or (len(sizes) == 3 and sizes[0] != sizes[1]):
        return None
    if header and len(sizes) == 1:
        return Size(line, sizes[0], None, formal=False)
    below = slice(0 if header else 1, None)
    rows = len(tails[below])
    if rows < 2 or sizes[-1] not in (rows, rows / 2):
        return None
    if sizes[0] < len(np.union1d(tails[below], heads[below])):
        return None
    if header:
        return Size(line, sizes[0], sizes[-1])
    ids = (whole(field) or 0 for row in table.rows(line + 1) for field in row.fields[:2])
    if sizes[0] < max(ids):
        return None
    raise table.error(
        line,
        "this may be the numbers of nodes and edges; give --header if it is, or "
        "--no-header to take it for an edge",
    )
