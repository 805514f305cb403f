"""Tables that could be parsed as edge lists but would give the wrong network."""

from itertools import combinations

import numpy as np

from asymptote.networks.edge_columns import Column
from asymptote.networks.table import Row, Table

_SOME = 0.1  # a share of common values that is no accident
_SHORT = 100  # rows
_MOST_COLUMNS = 8  # that are searched for a better pair of ends
OVERRIDE = "if it is an edge list, give the columns of its two ends, counted from 1, with --ends"


def has_histogram_shape(degrees: np.ndarray, counts: np.ndarray) -> bool:
    """Each degree once, in order, and counts that fall away from a peak which is no node's id."""
    if degrees[0] > degrees[-1]:
        degrees, counts = degrees[::-1], counts[::-1]
    if len(degrees) < 5 or not (np.diff(degrees) > 0).all() or min(degrees[0], *counts) < 0:
        return False
    peak = int(np.argmax(counts))
    tail = counts[-max(len(counts) // 5, 1) :]
    return bool(
        4 * max(tail) <= counts[peak] > degrees[peak]
        and counts[peak] not in degrees
        and degrees[-1] < sum(counts)
    )


def refuse_unclear_ends(table: Table, first: Row, columns: dict[int, Column]) -> None:
    """The first two of `columns` are to be the ends, and no title says that they are."""
    cause, rival = _unlike_nodes(columns) or _many_names(table, columns), _rival(columns)
    if rival:
        ends, others = (f"{i + 1},{j + 1}" for i, j in (list(columns)[:2], rival))
        doubt = f"columns {others} look as much like the nodes as {ends}, "
        doubt += "one of which may be a time, an index or a label"
        raise table.error(first.line, f"{cause or doubt}; give --ends {others} or --ends {ends}")
    if cause:
        raise table.error(first.line, f"{cause}; {OVERRIDE}")


def _unlike_nodes(columns: dict[int, Column]) -> str | None:
    (i, one), (j, two) = list(columns.items())[:2]
    for at, column, other in ((i, one, two), (j, two, one)):
        if column.kind == "date":
            return f"column {at + 1} holds dates or times"
        if column.kind == "fraction" and other.kind != "fraction" and column.shared(other) < 1 / 4:
            return f"column {at + 1} holds fractions, as of times or shares, and not nodes"
    numeric = one.numbers is not None and two.numbers is not None
    if numeric and len(one.values) < 10**5 and has_histogram_shape(one.values, two.values):
        return "this looks like a histogram of degrees, which --degrees reads"
    return None


def _many_names(table: Table, columns: dict[int, Column]) -> str | None:
    if list(columns)[:3] != [0, 1, 2]:
        return None
    one, three = set(columns[0].sample), set(columns[2].sample) - {""}
    if columns[0].kind == columns[2].kind == "name" and (
        one & three or (table.delimiter is None and not three <= {"{}"})
    ):
        return "the rows have more than two names (quote names that contain spaces)"
    return None


def _rival(columns: dict[int, Column]) -> tuple[int, int] | None:
    """Two other columns that are as likely to be the ends, as i and j are in `time i j`."""
    indices = list(columns)[:_MOST_COLUMNS]
    ends = indices[:2]
    one, two = (columns[i] for i in ends)
    for i, j in sorted(list(combinations(indices, 2))[1:], key=lambda pair: pair[0] == ends[0]):
        left, right = columns[i], columns[j]
        if left.kind != right.kind or left.kind not in ("whole", "name"):
            continue
        if i not in ends:
            likely = _pair_is_likely(one, two, left, right)
        elif left is two:
            likely = _column_is_likely(two, one, right) or _few_contacts(one, two, right)
        else:  # a weight in the last place is common, and a time or a label in the middle is not
            odd = len(two.distinct) < 4 or two.is_sorted or not _alike(one, two) or two.is_clock
            likely = odd and _column_is_likely(one, two, right)
        if likely:
            return i, j
    return None


def _column_is_likely(end: Column, partner: Column, rival: Column) -> bool:
    """Whether `rival` may be the other end, in place of `partner`.

    The two ends draw on the same values, and yet are seldom equal in one row.
    """
    own, shared = end.shared(partner), end.shared(rival)
    loops, rival_loops = end.coincidences(partner), end.coincidences(rival)
    many = len(end.values) > 9
    counter = partner.is_sorted and partner.never_repeats
    in_time_order = rival.is_sorted and not partner.is_sorted
    simple = not (counter or loops or end.repeats(partner))
    if own >= _SOME and (in_time_order or (simple and rival_loops)):
        return False
    if shared > max(1.5 * own, 1 / 3) and (many or not own or (counter and not rival_loops)):
        return True
    if many and len(partner.distinct) == 1 and shared > 1 / 4:
        return True
    if rival.is_clock or in_time_order or rival_loops > loops:
        return False
    if shared > 1 / 4:
        if (many and counter) or (loops and not rival_loops):
            return True
        if shared > 0.75 * own and (len(end.values) > 30 or (many and not simple)):
            return True
    # Few rows among many nodes, or two kinds of node, share nothing. Other signs have to tell.
    if end.is_clock or not _alike(end, rival) or len(rival.distinct) < 2:
        return False
    if own < _SOME and (partner.is_clock or _far_above(partner, end)):
        return True
    if rival_loops or rival.is_like_weights:
        return False
    if partner.is_sorted and many and not simple:
        return True
    return own < _SOME and (partner.is_sorted or not _alike(end, partner))


def _few_contacts(time: Column, one: Column, two: Column) -> bool:
    """Whether a short list can be `time i j`. So few values prove little.

    It is ruled out if the first two columns make a simple graph, and have far more in common than
    the last two.
    """
    if time.kind != "whole" or not 1 < len(time.values) <= _SHORT or not _alike(one, two):
        return False
    if (np.diff(time.values) < 0).any() or one.coincidences(two) or len(two.distinct) < 2:
        return False
    if time.coincidences(one) or time.repeats(one):
        return True
    own, shared = time.shared(one), one.shared(two)
    if len(time.values) > 9 and two.is_like_weights and not one.is_like_weights:
        return False
    ticks = time.never_repeats and not one.never_repeats
    ordered = shared > 0 and len(time.values) > 3 and _never_above(one, two)
    return own < _SOME or own < 1.5 * shared or ticks or ordered


def _pair_is_likely(one: Column, two: Column, left: Column, right: Column) -> bool:
    """As in `start end i j` and `time layer i j`, but not in `i j start end`."""
    own, shared = one.shared(two), left.shared(right)
    if left.is_clock or right.is_clock or min(len(left.distinct), len(right.distinct)) < 2:
        return False
    if own < shared / 2 and shared > 1 / 3 and len(left.distinct) > 10:
        return True
    if left.coincidences(right) or not _alike(left, right):
        return False
    many = len(one.values) > 9
    if one.is_clock or one.kind == "fraction" or _is_interval(one, two):
        return True
    renamed = (len(one.distinct), own) == (len(left.distinct), shared)
    interval = _never_above(left, right) and not _never_above(one, two)
    return shared > 1 / 3 and (many or not own) and not renamed and not interval


def _is_interval(start: Column, end: Column) -> bool:
    """Whether the second is always just above the first."""
    if len(start.values) < 5 or not _never_above(start, end):
        return False
    lengths = end.values - start.values
    return bool(np.ptp(lengths) <= np.ptp(start.values) / 20)


def _never_above(left: Column, right: Column) -> bool:
    return left.kind == right.kind == "whole" and bool((left.values <= right.values).all())


def _far_above(left: Column, right: Column) -> bool:
    if left.kind != "whole":
        return False
    return right.kind == "name" or bool(np.median(left.distinct) > 10 * right.distinct[-1])


def _alike(left: Column, right: Column) -> bool:
    """Names, or whole numbers of about the same size."""
    if left.kind != "whole" or right.kind != "whole":
        return left.kind == right.kind
    small, large = sorted(abs(float(np.median(column.distinct))) + 1 for column in (left, right))
    return large < 10 * small
