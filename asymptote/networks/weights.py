"""Which of the listed pairs are edges.

The size of a weight is ignored, but a weight of zero, or false, is no edge. A negative or
missing weight has no such reading, and a column without a title need not be a weight at all.
"""

import io
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from asymptote.errors import InputError
from asymptote.networks.edge_columns import Column, magnitudes
from asymptote.networks.graph import Pairs
from asymptote.networks.numerals import magnitude
from asymptote.networks.table import Row, Table, told
from asymptote.networks.titles import marked_pairs, names_a_description, names_a_weight, word

Edges = Literal["all", "nonzero", "positive"]

_ATTRIBUTE = re.compile(rb"""[{ ]['"](\w+)['"]: *(?:np\.\w+\()?['"]?([^,})'"]*)""")
_NOT_POSITIVE = re.compile(rb"""['"]:(?! *(?:np\.\w+\()?0?\.?0*[1-9])""")


def by_weight(
    pairs: Pairs, weights: np.ndarray, edges: Edges | None, place: Callable[[int], str]
) -> Pairs:
    """The pairs that are edges. `place` says where the pair of an index stands."""
    if edges == "all":
        return replace(pairs, notes=[*pairs.notes, "Took each pair for an edge, of any weight."])
    proper = pairs.tails != pairs.heads
    if (unknown := np.isnan(weights) & proper).any():
        raise InputError(
            f"{place(int(unknown.argmax()))}: the weight is missing or not a number; "
            "give --edges all if every pair is an edge"
        )
    negative = (weights < 0) & proper
    if negative.any() and edges is None:
        raise InputError(
            f"{place(int(negative.argmax()))}: the weight is negative; give --edges nonzero if "
            "such pairs are edges, or --edges positive if they are not"
        )
    kept = weights > 0 if edges == "positive" else weights != 0
    count = np.count_nonzero
    notes = [*pairs.notes] + told(
        (count(weights == 0), "explicit zero", "Dropped {}; --edges all makes them edges."),
        (count(negative & ~kept), "negative weight", "Dropped {}."),
        (count(negative & kept), "negative value", "Took {} for edges too."),
        (count(kept & (weights != 1)), "weight", "Ignored {} other than 1."),
    )
    if kept.all():
        return replace(pairs, notes=notes)
    return replace(pairs, tails=pairs.tails[kept], heads=pairs.heads[kept], notes=notes)


def weight_title(titles: Sequence[str]) -> str | None:
    """The one title that names a weight. Among several, it is `weight` itself."""
    named = [title for title in titles if names_a_weight(title)]
    if len(named) > 1:
        named = [title for title in named if word(title) == "weight"]
    return named[0] if len(named) == 1 else None


def weighed_rows(
    pairs: Pairs,
    table: Table,
    first: Row,
    others: dict[int, Column],
    titles: Sequence[str],
    weight: int | None,
    edges: Edges | None,
) -> Pairs:
    """The rows of an edge list that are edges. `others` are the columns beside the ends."""

    def place(index: int) -> str:
        return table.place(table.line_of(first, index))

    if weight is not None and weight not in others:
        raise table.error(first.line, "--weight must name a column other than the two ends")
    title = weight_title([titles[i] for i in others if i < len(titles)])
    if weight is None and title and any(others[titles.index(title)].sample):
        weight = titles.index(title)
    if weight is None and edges != "all":
        weight = _untitled_weight(pairs, others, titles, edges, place)
    if weight is None:
        weights = _attribute_weights(table, first)
    elif (weights := others[weight].numbers) is None:
        weights = magnitudes(table, first, [weight])[0]
        if np.isnan(weights).all():  # words such as strong and weak
            return pairs
    if weights is None:
        return pairs
    found = by_weight(pairs, weights, edges, place)
    return replace(found, directed=True) if _denies_a_reverse(pairs, found) else found


def _untitled_weight(
    pairs: Pairs,
    others: dict[int, Column],
    titles: Sequence[str],
    edges: Edges | None,
    place: Callable[[int], str],
) -> int | None:
    """The column that would drop some rows if it were the weight. Only `edges` can say it is."""
    described = {i for i, title in enumerate(titles) if names_a_description(title)}
    described.update(*marked_pairs(titles))
    doubtful = {}
    for i, column in others.items():
        if i in described or column.numbers is None:
            continue
        lacking = ~(column.numbers > 0) & (pairs.tails != pairs.heads)
        if lacking.any() and column.numbers.any() and not _is_time(column, pairs):
            doubtful[i] = int(lacking.argmax())
    if edges and len(doubtful) == 1:
        return min(doubtful)
    for i, index in doubtful.items():
        value = others[i].values[index]
        found = "zero or false" if value == 0 else "negative" if value < 0 else "not a number"
        raise InputError(
            f"{place(index)}: column {i + 1} is {found} here, which may mean that there is no "
            f"edge; give --weight {i + 1} if it is the weight, or --edges all if every row is "
            "an edge"
        )
    return None


def _is_time(column: Column, pairs: Pairs) -> bool:
    """Times from 0 run in order, or tell the meetings of a pair apart. A pair has one weight."""
    if len(column.distinct) < 3 or not (column.values >= 0).all():
        return False
    rows = len(column.values)
    zero_is_rare = np.count_nonzero(column.values == 0) <= max(rows / 20, 1)
    in_order = column.is_sorted and column.values[0] == 0
    ticks = column.is_clock or (column.kind == "whole" and len(column.distinct) > 9)
    if in_order and zero_is_rare and ticks:
        return True
    return bool(in_order or zero_is_rare) and len(np.unique(_keys(pairs))) < 0.9 * rows


def _keys(pairs: Pairs, reverse: bool = False) -> np.ndarray:
    tails, heads = (pairs.heads, pairs.tails) if reverse else (pairs.tails, pairs.heads)
    return tails.astype(np.int64) * pairs.nodes + heads


def _denies_a_reverse(listed: Pairs, kept: Pairs) -> bool:
    """Whether some pair is an edge one way, and is listed as none the other way."""
    if len(kept.tails) == len(listed.tails):
        return False
    denied = np.setdiff1d(_keys(listed), _keys(kept))
    return bool(np.isin(denied, _keys(kept, reverse=True)).any())


def _attribute_weights(table: Table, first: Row) -> np.ndarray | None:
    """From the attributes that NetworkX writes, as in `1 2 {'weight': 0}`, if any may matter."""
    if b"{" not in table.data or not _NOT_POSITIVE.search(table.data):
        return None
    by_line = {}
    for line, raw in enumerate(io.BytesIO(table.data), 1):
        attributes = {name.decode(): x.decode() for name, x in _ATTRIBUTE.findall(raw)}
        if title := weight_title(list(attributes)):
            by_line[line] = magnitude(attributes[title].removesuffix("_"))  # as in np.False_
    return np.array([by_line.get(row.line, 1.0) for row in table.rows(first.line)])
