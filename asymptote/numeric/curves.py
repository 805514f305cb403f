"""The folds of a curve f(x, y) = 0 in a box, found by following it over a grid of x.

Each range is stretched over the whole line, so that any distance from an end is within reach.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, pairwise
from typing import NamedTuple

from flint import arb, arb_mat, ctx

from asymptote.numeric.balls import NumericalFailure, log2, sign
from asymptote.numeric.roots import (
    ROUGH,
    Function,
    Sample,
    bracket_near,
    crossings,
    find_root,
    sample,
    turning_point,
)

Surface = Callable[[arb, arb, int, bool], arb]  # f(x, y, bits, trust)
Rows = dict[float, list[Sample]]  # f along the control, at each of some states
GRID = (-30, -18, -11, -7, -4.5, -3, -2, -1.3, -0.6, 0.1, 0.7, 1.3, 2, 3, 4.5, 7, 11, 18, 30)
# ln x for a state, which is most often a fraction.
_FRACTIONS = (-13, -9, -6, -4.2, -3, -2.1, -1.45, -1, -0.68, -0.44, -0.26, -0.13, -0.05, -0.012)
_STATES = (*_FRACTIONS, 0.25, 0.5, 0.8, 1.15, 1.5, 2, 2.5, 3, 3.5, 4, 4.7, 5.5, 7, 11, 18, 28)
_STARTS = (-2.1, -0.44, -6, 0.8, -13, -0.05, 4, 11, -29)  # the middling states first
_CONTROLS = GRID[2:-2]
_MOST_HALVINGS = 6
_DEEP_STATES = (-150, -100, -66, -44, -29, -19)
_FINE_STATES = [n / 16 for n in range(-64, 192)]
_FARTHEST = 40


class Search(NamedTuple):
    """How hard folds are sought."""

    is_deep: bool = False  # at very small states too
    is_wide: bool = False  # on every branch that the grid shows, and not only on the first
    is_fine: bool = False  # in short steps
    span: float = 0  # how far from 1 the equation's numbers lie, in their logarithm


@dataclass(frozen=True)
class Axis:
    low: arb
    high: arb

    def at(self, u: arb) -> arb:
        with ctx.workprec(ctx.prec + 2 * min(int(abs(float(u))), 10_000)):
            if not self.high.is_finite():
                return (self.low + u.exp() if self.low.is_finite() else u.sinh()).mid()
            if not self.low.is_finite():
                return (self.high - (-u).exp()).mid()
            return (self.low + (self.high - self.low) / (1 + (-u).exp())).mid()

    def place(self, x: arb) -> arb:
        """The inverse of `at`, where the lower end is finite."""
        return ((x - self.low) / (self.high - x if self.high.is_finite() else 1)).log().mid()

    def along(self, f: Function) -> Function:
        def stretched(u: arb, bits: int, trust: bool) -> arb:
            with ctx.workprec(bits + 64):
                return f(self.at(u), bits, trust)

        return stretched


def scan(f: Function, grid: Sequence[float | arb]) -> list[Sample]:
    """The samples that have a value and a sign."""
    found = []
    for u in grid:
        with suppress(NumericalFailure):
            found.append(sample(f, arb(u), ROUGH, 128, True))
    return [s for s in found if sign(s[1])]


def _is_a_shelf(before: arb, here: arb, after: arb) -> bool:
    low, high = sorted((abs(before), abs(after)), key=arb.mid)
    is_flatter = abs(here) < 0.8 * low or abs(here) < low.min(high / 3)
    return sign(before) == sign(after) != -sign(here) and is_flatter


def _hollows(rows: Rows) -> Iterator[tuple[float, arb]]:
    """Where f is nearer to zero than at the samples to either side, along both axes."""
    table = [(u, dict(rows[u])) for u in sorted(rows)]
    for (_, before), (u, row), (_, after) in zip(table, table[1:], table[2:], strict=False):
        controls = list(row)
        for low, v, high in zip(controls, controls[1:], controls[2:], strict=False):
            around = row[low], row[high], before.get(v), after.get(v)
            if all(x is not None and x / row[v] > 1.001 for x in around):
                yield u, v


class Curve:
    """The curve f(x, y) = 0, followed as a function of x. Places are on the two axes."""

    def __init__(self, f: Surface, states: Axis, controls: Axis) -> None:
        self.f, self.states, self.controls = f, states, controls

    def value(self, u: arb, v: arb, bits: int, trust: bool) -> arb:
        with ctx.workprec(bits + 64):
            return self.f(self.states.at(u), self.controls.at(v), bits, trust)

    def _at_state(self, u: arb) -> Function:
        return lambda v, bits, trust: self.value(u, v, bits, trust)

    def _control(self, u: arb, guess: arb, width: float, bits: int) -> arb:
        bracket = bracket_near(self._at_state(u), guess.mid(), arb(width), bits)
        if bracket is None:
            raise NumericalFailure("the curve leaves the range of the control")
        return find_root(self._at_state(u), *bracket, bits).mid()

    def _followed(
        self, grid: Sequence[float], v: arb, least: int, last: float | None = None
    ) -> Iterator[Sample]:
        """Where the curve ends between two states, it is approached, since it may turn first."""
        step, misses, halvings, pending = arb(0), 0, 0, list(grid)[::-1]
        while pending:
            u = pending.pop()
            bits = least + int(1.5 * max(-u - 4, 0))
            try:
                found = self._control(arb(u), v + step, max(abs(float(step)) / 2, 0.03), bits)
            except NumericalFailure:
                if last is not None and (halvings := halvings + 1) <= _MOST_HALVINGS:
                    pending += [u, (u + last) / 2]
                    continue
                if (misses := misses + 1) > 1 or u > 0:
                    return
                continue
            step, v, last = found - v, found, u
            yield arb(u), v + arb(0, 2.0**-bits)

    def _through(self, start: float, v: arb, grid: Sequence[float], bits: int) -> list[Sample]:
        below = self._followed([u for u in reversed(grid) if u < start], v, bits, start)
        above = self._followed([start, *(u for u in grid if u > start)], v, bits)
        return self._refined([*list(below)[::-1], *above])

    def _branches(self, rows: Rows, grid: Sequence[float], bits: int) -> Iterator[list[Sample]]:
        """Each that the rows show."""
        known: list[Sample] = []
        for start, row in rows.items():
            for a, b in pairwise(row):
                if not any(u == start and a[0] < v.mid() < b[0] for u, v in known):
                    for v, _ in crossings(self._at_state(arb(start)), [a, b], 12):
                        known += (branch := self._through(start, v.mid(), grid, bits))
                        yield branch
        for low, high in pairwise(sorted(rows)):  # a short branch may lie between two rows
            above = dict(rows[high])
            ends = [(v, value) for v, value in rows[low] if value * above.get(v, 0) < 0]
            if ends and not any(low <= u <= high for u, _ in known):
                v, value = ends[len(ends) // 2]
                samples = [(arb(low), value), (arb(high), above[v])]
                for u, _ in crossings(partial(self._at_control, v), samples, 24):
                    yield self._through(float(u), v, grid, bits)

    def _at_control(self, v: arb, u: arb, bits: int, trust: bool) -> arb:
        return self.value(u, v, bits, trust)

    def _refined(self, branch: list[Sample]) -> list[Sample]:
        """More points where the curve levels off and then goes on, since it may turn twice."""
        for halving in range(_MOST_HALVINGS):
            slopes = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(branch)]
            cells = {
                i + j
                for i, three in enumerate(zip(slopes, slopes[1:], slopes[2:], strict=False))
                if _is_a_shelf(*three)
                for j in range(3)
            }
            if not cells:
                break
            branch = self._halved(branch, cells, 20 + 3 * halving)
        return branch

    def _halved(self, branch: list[Sample], cells: Iterable[int], bits: int) -> list[Sample]:
        finer = list(branch)
        for i in sorted(cells, reverse=True):
            u, v = (((a + b) / 2).mid() for a, b in zip(*branch[i : i + 2], strict=True))
            finer[i + 1 : i + 1] = self._followed([float(u)], v, bits)
        return finer

    def _turns(self, branch: list[Sample], halvings: int = 3) -> Iterator[tuple[arb, arb]]:
        """One that is seen, and not located, is looked at more closely."""
        branch = branch[:1] + [b for a, b in pairwise(branch) if not a[1].overlaps(b[1])]
        for a, b, c in zip(branch, branch[1:], branch[2:], strict=False):
            if sign(a[1] - b[1]) * sign(c[1] - b[1]) > 0:
                if turn := self._turn(a, b, c):
                    yield turn
                elif halvings:
                    yield from self._turns(self._halved([a, b, c], (0, 1), 24), halvings - 1)

    def _rows(self, states: Sequence[float], is_wide: bool) -> Rows:
        """Unless the search `is_wide`, it ends with the first row that the curve crosses."""
        rows: Rows = {}
        for u in dict.fromkeys(states):
            rows[u] = scan(self._at_state(arb(u)), _CONTROLS)
            if not is_wide and len({sign(value) for _, value in rows[u]}) > 1:
                break
        return rows

    def _on_islands(self, rows: Rows) -> Iterator[tuple[arb, arb]]:
        """The folds of a closed curve too small for the grid, about which f comes near zero."""
        for u, v in _hollows(rows):
            for step in (0.3, -0.3):
                with suppress(NumericalFailure):
                    yield self.polished(arb(u), (v + step).mid(), 24)

    @property
    def grid(self) -> Sequence[float]:
        return GRID if self.states.high.is_finite() else _STATES

    def starts_unstable(self) -> bool:
        """Whether f rises with the state, on the curve, between the two lowest of the grid."""
        lowest, second = map(arb, self.grid[:2])
        at = self._at_state(lowest)
        with suppress(NumericalFailure):
            controls = crossings(at, scan(at, _CONTROLS), 48)
            return any(self.value(second, v.mid(), 48, True) > 2.0**-40 for v, _ in controls)
        return False

    def folds(self, search: Search) -> list[tuple[arb, arb]]:
        """Rough places at which the curve turns back."""
        reach = int(2 * min(search.span, _FARTHEST)) + 2
        grid = [*self.grid, *(side * n / 2 for n in range(9, reach) for side in (1, -1))]
        rows = self._rows([*_STARTS, *(grid if search.is_wide else ())], search.is_wide)
        if search.is_deep and not self.states.high.is_finite():
            grid += _DEEP_STATES
        if search.is_fine:
            grid += _FINE_STATES
        branches = self._branches(rows, sorted({*grid, *rows}), 32 if search.is_deep else 16)
        islands = self._on_islands(rows) if search.is_wide else ()
        found: list[tuple[arb, arb]] = []
        for turn in chain(*map(self._turns, branches), islands):
            if not any(abs(turn[0] - u) + abs(turn[1] - v) < 1e-4 for u, v in found):
                found.append(turn)
        return found

    def _turn(self, a: Sample, b: Sample, c: Sample) -> tuple[arb, arb] | None:
        with suppress(NumericalFailure):
            u, v = self.polished(b[0], b[1].mid(), 24)
            if a[0] < u < c[0]:
                return u, v

        def control(u: arb, bits: int, trust: bool) -> arb:
            return self._control(u, b[1], 0.03, bits + int(3 * max(-float(u), 0)))

        with suppress(NumericalFailure):
            if (u := turning_point(control, a[0], c[0], 16)) is not None:
                return self.polished(u.mid(), control(u.mid(), 24, True), 24)
        return None

    def polished(self, u: arb, v: arb, bits: int) -> tuple[arb, arb]:
        """By Newton's method on f = ∂f/∂u = 0, at a precision that follows the error."""
        known = 4 if u.is_exact() else -log2(u.rad())
        u, v = u.mid(), v.mid()
        for _ in range(14 + int(math.log2(bits))):
            aim = int(min(2 * known + 16, bits + 8))
            working = 3 * aim // 2 + 24 + int(2 * max(-log2(self.states.at(u)) - 4, 0))
            with ctx.workprec(2 * working):
                h = arb(2) ** -(aim // 2 + 2)
                here, east, west, north, corner = (
                    self.value(u + i * h, v + j * h, working, bool(i or j)).mid()
                    for i, j in ((0, 0), (1, 0), (-1, 0), (0, 1), (1, 1))
                )
                slope, bend = (east - west) / (2 * h), (east - 2 * here + west) / h**2
                twist = (corner - east - north + here) / h**2
                matrix = arb_mat([[slope, (north - here) / h], [bend, twist]])
                steps = matrix.solve(arb_mat([[here], [slope]]), nonstop=True).entries()
                if not all(abs(step) < 3 for step in steps):
                    break
                u, v = (u - steps[0]).mid(), (v - steps[1]).mid()
                known = min(max(-max(map(log2, steps)), 0), aim)
                if known >= bits:
                    return u + arb(0, 2) * arb(2) ** -bits, v + arb(0, 2) * arb(2) ** -bits
                known = min(1.5 * known, aim)
        raise NumericalFailure("the fold is not found")
