"""How many nodes have each degree."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from asymptote.errors import InputError
from asymptote.networks.numerals import number, whole
from asymptote.networks.table import counted
from asymptote.networks.unpacking import as_seen

LARGEST_DEGREE = 10**12


@dataclass(frozen=True)
class Histogram:
    """The counts are pairs of a degree and its positive count or share, by rising degree."""

    counts: tuple[tuple[int, Fraction], ...]
    notes: tuple[str, ...]


def _is_by_node(source: Mapping[Any, Any], name: str) -> bool:
    """Whether the keys are nodes. A degree of a simple graph is below the number of nodes."""
    keys, values = ([whole(str(x)) for x in side] for side in (source, source.values()))
    if None in keys or None in values or isinstance(source, Counter) or not source:
        return None in keys and None not in values
    counts = [n or 0 for n in values]
    if max(counts) >= len(counts) or sum(counts) % 2:
        return False
    if max(k or 0 for k in keys) >= sum(counts):
        return True
    raise InputError(
        f"{name}: the keys may be nodes or degrees; give layout='list' or layout='histogram'"
    )


def histogram_of(source: Any, layout: str | None = None) -> Histogram:
    """From the degree of each node, or from a mapping of degrees to counts or shares."""
    name = "the degrees"
    counts: dict[int, Fraction] = {}
    if type(source).__name__.endswith("DegreeView"):  # NetworkX's G.degree
        source = [degree for _, degree in source]
    if isinstance(source, Mapping) and (layout == "list" if layout else _is_by_node(source, name)):
        names = Counter(as_seen(key) for key in source if isinstance(key, str))
        if twice := [key for key, count in names.items() if count > 1]:
            raise InputError(f"{name}: the node {twice[0]} is there twice, in two spellings")
        source = source.values()
    if isinstance(source, Mapping):
        for key, value in source.items():
            degree = degree_of(str(key), name)
            counts[degree] = counts.get(degree, 0) + count_of(str(value), name)
        return tallied(counts, "a histogram", name)
    if isinstance(source, str | bytes) or not isinstance(source, Iterable):
        raise InputError(f"{name}: give a list of degrees or a mapping of degrees to counts")
    for text, count in Counter(map(str, source)).items():
        degree = degree_of(text, name)
        counts[degree] = counts.get(degree, Fraction(0)) + count
    return tallied(counts, "a list of degrees", name)


def degree_of(field: str, place: str) -> int:
    degree = whole(field)
    if degree is None or degree < 0:
        raise InputError(f"{place}: a degree is a whole number, 0 or more, not '{field[:40]}'")
    if degree > LARGEST_DEGREE:
        raise InputError(f"{place}: a degree is at most {LARGEST_DEGREE}")
    return degree


def count_of(field: str, place: str) -> Fraction:
    """A decimal or a fraction such as 1/3, exactly."""
    above, slash, below = field.partition("/")
    top, bottom = number(above), number(below if slash else "1")
    if top is None or bottom is None or top < 0 or bottom <= 0:
        raise InputError(f"{place}: a count or share is a number, 0 or more, not '{field[:40]}'")
    return top / bottom


def tallied(
    counts: Mapping[int, Fraction], kind: str, place: str, notes: Sequence[str] = ()
) -> Histogram:
    kept = tuple(sorted((degree, count) for degree, count in counts.items() if count))
    if not kept:
        raise InputError(f"{place}: there are no degrees")
    if kept[-1][0] == 0:
        raise InputError(f"{place}: every degree is 0, so there are no edges")
    total = sum(count for _, count in kept)
    if total > 10**300:
        raise InputError(f"{place}: the counts add up to more than 10^300")
    if all(count.denominator == 1 for _, count in kept):
        size = counted(int(total), "node")
    else:
        size = f"shares that add up to {float(total):.10g}"
    read = f"Read {kind} with {size} and degrees from {kept[0][0]} to {kept[-1][0]}."
    return Histogram(kept, (read, *notes))
