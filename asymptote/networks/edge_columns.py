"""The columns of an edge list, and what their values look like."""

import math
import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np

from asymptote.networks.numerals import MISSING, NUMBER, magnitude
from asymptote.networks.table import Row, Table

_DATE = re.compile(
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?([-/. ])(?:\d\d?|[A-Za-z]{3,9})\1\d\d(?:\d\d)?)"
    r"(?:[T ,_].*)?|\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp][Mm]|Z)?"
)


@dataclass(frozen=True, eq=False)
class Column:
    """`sample` has the first fields. `numbers` has every row, if the column is one of numbers."""

    sample: list[str]
    numbers: np.ndarray | None

    @cached_property
    def values(self) -> np.ndarray:
        return np.array(self.sample) if self.numbers is None else self.numbers

    @cached_property
    def distinct(self) -> np.ndarray:
        values = self.values
        if values.dtype.kind == "i" and 0 <= values.min() <= values.max() < 4 * len(values):
            return np.flatnonzero(np.bincount(values))
        ordered = np.sort(values)
        return ordered[np.concatenate([[True], ordered[1:] != ordered[:-1]])]

    @cached_property
    def kind(self) -> Literal["whole", "fraction", "date", "name"]:
        if self.numbers is None:
            dates = sum(bool(_DATE.fullmatch(field)) for field in self.sample)
            return "date" if 2 * dates > len(self.sample) else "name"
        if self.numbers.dtype.kind == "i":
            return "whole"
        return "fraction" if (np.floor(self.numbers) < self.numbers).any() else "whole"

    @cached_property
    def is_sorted(self) -> bool:
        """Rising or falling, and not constant."""
        before, after = self.values[:-1], self.values[1:]
        return self.numbers is not None and (before <= after).all() != (before >= after).all()

    @cached_property
    def never_repeats(self) -> bool:
        return len(self.distinct) == len(self.values)

    @cached_property
    def is_clock(self) -> bool:
        """Dates, Unix times of any unit, or readings at a fixed interval."""
        if self.kind != "whole" or not np.isfinite(self.distinct).all():
            return self.kind == "date"
        low, high = float(self.distinct[0]), float(self.distinct[-1])
        if any(low / unit > 3e8 and high / unit < 4e9 for unit in (1, 1e3, 1e6, 1e9)):
            return True
        steps = np.diff(self.distinct[:1000]) if high - low < 1e18 else np.ones(1)
        return len(steps) > 1 and np.gcd.reduce(steps.astype(np.int64)) >= 5

    @cached_property
    def is_like_weights(self) -> bool:
        """Weights are a few small numbers, or have many rows at their least value."""
        if self.numbers is None:
            return len(self.distinct) < 4
        least = np.count_nonzero(self.numbers == self.distinct[0])
        few = len(self.distinct) <= 10 and (self.distinct[-1] <= 10 or len(self.numbers) < 10)
        return bool(few or (self.distinct[0] <= 1 and least > len(self.numbers) / 5))

    def repeats(self, other: "Column") -> bool:
        """Whether some pair comes twice among the first rows."""
        return len(set(zip(self.sample, other.sample, strict=True))) < len(self.sample)

    def shared(self, other: "Column") -> float:
        """The share of their values that both have."""
        if (self.numbers is None) != (other.numbers is None):
            mine, theirs = set(self.sample), set(other.sample)
            return len(mine & theirs) / len(mine | theirs)
        both = len(np.intersect1d(self.distinct, other.distinct, assume_unique=True))
        return both / (len(self.distinct) + len(other.distinct) - both)

    def coincidences(self, other: "Column") -> int:
        """The rows that would be self-loops if these were the ends."""
        if (self.numbers is None) != (other.numbers is None):
            return 0
        return int(np.count_nonzero(self.values == other.values))


def read_columns(table: Table, first: Row, ends: tuple[int, int]) -> list[Column]:
    """From the row `first` on. Ends that are plain whole numbers come as integers."""
    rows = [row.fields for row in table.head if row.line >= first.line]
    width = max(map(len, rows))
    samples = [[row[i] if i < len(row) else "" for row in rows] for i in range(width)]
    kinds = {}
    for i, sample in enumerate(samples):
        if i not in ends and _holds_numbers(sample):
            kinds[i] = "f8"
        elif i in ends and all(map(NUMBER.fullmatch, sample)):
            kinds[i] = "i8" if all(field.lstrip("+-").isdigit() for field in sample) else "f8"
    found = table.columns(first, kinds) if kinds and width == len(first.fields) else None
    if found is None:
        found = magnitudes(table, first, list(kinds))
    numbers = dict(zip(kinds, found, strict=True))
    return [Column(sample, numbers.get(i)) for i, sample in enumerate(samples)]


def magnitudes(table: Table, first: Row, columns: list[int]) -> list[np.ndarray]:
    """Row by row. A row that ends before a column has 1 there, the weight of a plain edge."""
    if not columns:
        return []
    read = lru_cache(maxsize=1 << 16)(magnitude)
    cells = (
        read(fields[i]) if i < len(fields) else 1.0
        for _, fields in table.rows(first.line)
        for i in columns
    )
    return list(np.fromiter(cells, dtype=float).reshape(-1, len(columns)).T)


def _holds_numbers(sample: list[str]) -> bool:
    given = [field for field in sample if field and field.lower() not in MISSING]
    return 2 * sum(math.isfinite(magnitude(field)) for field in given) > len(given)
