"""Adaptive Gaussian quadrature in the logarithm of the variable.

In u = ln k a power law is an exponential, and the crossover at the hubs is a step of width one
wherever it lies. The range is covered by rays k = anchor · e^(scale · u), cut into panels that
double in length. A steady tail takes one long panel instead, in a variable in which it is nearly a
polynomial. Beside a branch point at an end, k is measured from there. A panel's order rises, or it
is halved, until two rules agree; its precision rises until rounding is negligible. The radius of
the result includes the difference of the rules.
"""

import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

from flint import arb, ctx

from asymptote.numeric.balls import NumericalFailure, Singular, log2
from asymptote.numeric.rules import gauss, lobatto

# Takes the nodes, and a store for values that depend on the nodes alone.
Integrand = Callable[[list[arb], dict[Any, Any]], list[arb]]
_Nodes = tuple[list[arb], dict[Any, Any]]  # with their store, which has their weights

WEIGHTS = "the weights"
_ORDERS = (4, 6, 9, 13, 17, 21, 26, 31, 37, 46, 62, 84, 112, 150, 200, 270, 360, 480, 640)
_MOST_EVALUATIONS = 150_000
# A tail such as 1/(k ln²k) reaches very far in u. Beyond the first, panels double in ln u.
_REMOTE, _FARTHEST = 2.0**20, 2.0**1000
_STORED_PANELS = 4000
_SHORT = 32
_GRADE = 4  # a graded panel is integrated in v = e^(−cu), over this range of ln v
_FIRST_BITS = 256  # a panel gets more only if it adds enough to the total to need them


@dataclass(frozen=True)
class _Ray:
    anchor: arb
    scale: arb
    length: float
    origin: arb = 0


@dataclass
class _Panel:
    ray: int
    start: float
    end: float
    level: int  # the rule that suffices; the next one confirms it
    precision: int
    value: arb = 0
    size: float = 0.0  # log₂ ∫|f|
    error: float = math.inf  # log₂ of the difference between the two rules
    is_graded: bool = False

    @property
    def rule(self) -> tuple[float, ...]:
        return self.ray, self.start, self.end, self.level, self.precision, self.is_graded

    def is_closed_at(self, level: int) -> bool:
        return level > self.level and self.start > 0


def _rule_on(panel: _Panel, level: int) -> list[tuple[arb, arb]]:
    """The values of u and their weights.

    The rule that confirms has nodes at the panel's ends, unless f may be singular at one. Both of
    two open rules would miss a cut-off that dies away between an end and their first nodes.
    """
    unit_rule = (lobatto if panel.is_closed_at(level) else gauss)(_ORDERS[level], panel.precision)

    def between(low: arb, high: arb) -> list[tuple[arb, arb]]:
        half = (high - low) / 2
        return [(low + half + half * x, half * w) for x, w in unit_rule]

    start, end = arb(panel.start), arb(panel.end)
    if panel.start >= _REMOTE:
        return [(u := v.exp(), u * w) for v, w in between(start.log(), end.log())]
    if panel.is_graded:
        unit = (end - start) / _GRADE
        rule = between(arb(-_GRADE).exp(), arb(1))
        return [(start - unit * v.log(), unit * w / v) for v, w in rule]
    return between(start, end)


class _Mesh:
    """Panels, largest first. Those of the `least` size or more are weighty."""

    def __init__(self, panels: list[_Panel], least: float, exponents: list[arb]) -> None:
        self.exponents = exponents
        self.panels, self.weighty = panels, [p for p in panels if p.size >= least]
        self.rules = frozenset(p.rule for p in self.weighty)


def _error(size: float) -> arb:
    return arb(0) if size == -math.inf else arb(0, (1, math.ceil(size)))


def _total(values: Sequence[arb], error: float, bits: int) -> arb:
    with ctx.workprec(bits + 40):
        return sum(values, _error(error))


def _rays(points: list[arb]) -> list[_Ray]:
    rays = []
    for low, high in zip(points, points[1:], strict=False):
        if low < 0 < high:
            rays += _rays([low, arb(0), high])
            continue
        near, far = (high, low) if low < 0 else (low, high)
        if near.is_zero():
            middle = far if far.is_finite() else arb(-1 if far < 0 else 1)
            rays.append(_Ray(middle, arb(-1), math.inf))
            near = middle
        if not far.is_finite():
            rays.append(_Ray(near, arb(1), math.inf))
        elif (half := (far / near).log() / 2) > 0:
            length = 2.0 ** max(math.ceil(log2(half)), 0)
            rays += [_Ray(near, half / length, length), _Ray(far, -half / length, length)]
    return rays


class Quadrature:
    """Integrates between fixed points, remembering its nodes and the meshes that it found."""

    def __init__(self, points: list[arb], singular: Sequence[bool], is_costly: bool) -> None:
        """`singular` says for each end whether it is a branch point.

        Where the integrand's digits are costly, panels are short. The small values in a panel
        then get few more digits than they need.
        """
        self.is_costly = is_costly
        self.rays, points = [], list(points)
        for end, inner, side in compress([(0, 1, 1), (-1, -2, -1)], singular):
            step = side * min(abs(x).mid() for x in (points[end], points[inner] - points[end])) / 2
            self.rays.append(_Ray(step, arb(-1), math.inf, points[end]))
            points[end] += step
        self.rays += _rays(points)
        self.nodes: dict[object, _Nodes] = {}  # of one rule, or of a mesh's rules together
        self.meshes: dict[object, _Mesh] = {}

    def integral(
        self, f: Integrand, bits: int, reach: float, key: object, trust: bool, exponents: list[arb]
    ) -> arb:
        """∫ f to `bits` of ∫|f|. The values of f include the WEIGHTS that it finds in the store.

        Features of f lie within |u| < reach. Integrands with the same `key` are alike, and
        start from the same mesh. With `trust` that mesh is used without confirming it, if it was
        made for the same `exponents`: a small change in those can lengthen a tail without bound.
        """
        if len(self.nodes) > _STORED_PANELS:
            self.nodes.clear()
        known = self.meshes.get((key, bits))
        if known and trust and known.exponents == exponents:
            value = self._in_one_pass(f, known, bits)
            return _Run(self, f, bits, reach).trusting(known) if value is None else value
        run = _Run(self, f, bits, reach)
        panels = run.adapt([copy(p) for p in known.panels] if known else run.first_panels())
        panels.sort(key=lambda p: -p.size)  # the first then says how few digits the others need
        self.meshes[key, bits] = _Mesh(panels, run.tolerance(panels) - 8, exponents)
        return _total([p.value for p in panels], run.tolerance(panels) + 6, bits)

    def _in_one_pass(self, f: Integrand, mesh: _Mesh, bits: int) -> arb | None:
        """One rule on each panel that matters, unless rounding or cancellation is in the way."""
        first = mesh.panels[0]
        with ctx.workprec(first.precision):
            if mesh.rules not in self.nodes:
                if any(p.precision != first.precision for p in mesh.weighty):
                    return None
                parts = [self.nodes_of(p, p.level) for p in mesh.weighty]
                weights = [w for _, store in parts for w in store[WEIGHTS]]
                self.nodes[mesh.rules] = [x for own, _ in parts for x in own], {WEIGHTS: weights}
            value: arb = sum(f(*self.nodes[mesh.rules]))
            size = log2(value) if value.is_finite() else -math.inf
            if size > first.size - 4 and size > log2(value.rad()) + bits + 8:
                return value + _error(size - bits)
        return None

    def nodes_of(self, panel: _Panel, level: int) -> _Nodes:
        kind = level, panel.is_closed_at(level), panel.precision, panel.is_graded
        key = panel.ray, panel.start, panel.end, *kind
        if key not in self.nodes:
            ray = self.rays[panel.ray]
            rule = _rule_on(panel, level)
            nodes = [ray.anchor * (ray.scale * u).exp() for u, _ in rule]
            weights = [abs(k * ray.scale) * w for k, (_, w) in zip(nodes, rule, strict=True)]
            self.nodes[key] = [ray.origin + k for k in nodes], {WEIGHTS: weights}
        return self.nodes[key]


class _Run:
    def __init__(self, owner: Quadrature, f: Integrand, bits: int, reach: float) -> None:
        self.owner, self.f, self.bits, self.reach = owner, f, bits, reach
        self.work = 0
        self.floor = -math.inf
        self.first_precision = min(64 * ((bits + 100) // 64), _FIRST_BITS)
        self.top = next(
            (i for i, n in enumerate(_ORDERS[:-2]) if n >= bits / 4 + 8), len(_ORDERS) - 2
        )

    def trusting(self, mesh: _Mesh) -> arb:
        sums = []
        for panel in mesh.weighty:
            sums.append(self.apply(panel, panel.level))
            self.floor = max(self.floor, sums[-1][1])
        values, sizes = zip(*sums, strict=True)
        return _total(values, max(sizes) - self.bits, self.bits)

    def tolerance(self, panels: list[_Panel]) -> float:
        return max((p.size for p in panels), default=-math.inf) - self.bits - 6

    def panel(self, ray: int, start: float, end: float) -> list[_Panel]:
        """Within reach, the gap from an end to the first node is kept below the width of a step."""
        wanted = math.sqrt(end - start) if start < self.reach else 0
        is_long = self.owner.is_costly and self.bits > _FIRST_BITS and wanted**2 > _SHORT
        if wanted > _ORDERS[self.top] or is_long:
            middle = (start + end) / 2
            return self.panel(ray, start, middle) + self.panel(ray, middle, end)
        level = next(i for i in range(len(_ORDERS)) if _ORDERS[i + 1] >= wanted)
        return [_Panel(ray, start, end, level, self.first_precision)]

    def first_panels(self) -> list[_Panel]:
        return [
            p for i, ray in enumerate(self.owner.rays) for p in self.panel(i, 0, min(ray.length, 2))
        ]

    def apply(self, panel: _Panel, level: int) -> tuple[arb, float]:
        """The value of one rule on the panel, and log₂ of the sum of its absolute terms."""
        limit = 8 * self.bits + 24 * (self.reach + panel.end) + 500
        while True:
            self.work += _ORDERS[level] * (1 + panel.precision // (4 * self.bits + 2000)) ** 2
            if self.work > _MOST_EVALUATIONS * max(self.bits / 1500, 1) ** 2:
                raise NumericalFailure("the quadrature does not settle; does it oscillate?")
            with ctx.workprec(panel.precision):
                terms = self.f(*self.owner.nodes_of(panel, level))
                value: arb = sum(terms)
                more = panel.precision
                if value.is_finite():
                    size, noise = log2(sum(map(abs, terms))), log2(value.rad())
                    wanted = max(size, self.floor) - self.bits - 8
                    if noise <= wanted or panel.precision > limit:  # or a true zero, such as x − x
                        return value, max(size, noise)
                    if noise < size - 8:
                        more = 128 * math.ceil((noise - wanted + 16) / 128)
            if panel.precision > limit:
                raise NumericalFailure("the integrand is not finite throughout its range")
            panel.precision += more

    def measure(self, panel: _Panel, rough: arb | None = None) -> _Panel:
        rough = self.apply(panel, panel.level)[0] if rough is None else rough
        panel.value, panel.size = self.apply(panel, panel.level + 1)
        with ctx.workprec(panel.precision):
            panel.error = log2(panel.value - rough)
        if panel.error < panel.size - 4:
            self.floor = max(self.floor, panel.size)
        elif panel.start == 0:  # f falls steeply from a cut, and most of it lies before any node
            panel.error += self.bits / 3
        return panel

    def refine(self, panel: _Panel, tolerance: float) -> list[_Panel]:
        gained, wanted = panel.size - panel.error, panel.size - tolerance
        needed = _ORDERS[panel.level] * wanted / max(gained, 1)
        level = panel.level + 1
        is_low = panel.level < max(3, self.top - 3)  # low orders understate the rate of convergence
        if gained > 10:
            level = next((i for i in range(level, self.top) if _ORDERS[i] >= needed), self.top)
            if is_low:
                level = min(level, panel.level + 5)
        if panel.level >= self.top or (not is_low and needed > 2 * _ORDERS[self.top]):
            middle = (panel.start + panel.end) / 2
            if panel.start >= _REMOTE:
                middle = math.sqrt(panel.start) * math.sqrt(panel.end)
            if not panel.start < middle < panel.end:
                raise Singular("the integrand is singular inside its range")
            whole = replace(panel, level=3, is_graded=False)
            halves = replace(whole, end=middle), replace(whole, start=middle)
            return [self.measure(half) for half in halves]
        rough = panel.value if level == panel.level + 1 else None
        return [self.measure(replace(panel, level=level), rough)]

    def tail(self, panels: list[_Panel], tolerance: float) -> _Panel | None:
        """One graded panel up to where f will be negligible, if it goes on falling as it does."""
        if len(panels) < 3 or self.owner.is_costly:
            return None
        before, last = sorted(panels, key=lambda p: p.end)[-2:]
        fall = before.size - last.size
        if not 3 < fall < math.inf or last.end < self.reach / 2:
            return None
        length = (last.size - tolerance + 4) / fall * (last.start - before.start)
        end = 8 * math.ceil((last.start + length) / 8)
        if not 2 * last.end < end < min(16 * last.end, _REMOTE):
            return None
        return _Panel(last.ray, last.end, end, 2, self.first_precision, is_graded=True)

    def extension(self, panels: list[_Panel]) -> list[_Panel]:
        """The next panel on each ray whose end, or whose negligible tail, is not yet reached."""
        tolerance = self.tolerance(panels)
        found = []
        for index, ray in enumerate(self.owner.rays):
            own = [p for p in panels if p.ray == index]
            last = max(own, key=lambda p: p.end) if own else None
            end = last.end if last else 0
            if end >= ray.length:
                continue
            if last and ray.length == math.inf and (end >= self.reach or ray.origin != 0):
                if last.size < tolerance or last.size == -math.inf:
                    continue
                if end >= _FARTHEST or (
                    end > 8 * self.reach + 500 and last.size > self.floor - 1 > 300
                ):
                    raise NumericalFailure("the integral diverges, or converges too slowly")
            if ray.length == math.inf and (tail := self.tail(own, tolerance)):
                found.append(tail)
                continue
            step = 2 * max(end / _REMOTE, 1)
            found += self.panel(index, end, min(max(step * end, 2), ray.length, _FARTHEST))
        return found

    def adapt(self, fresh: list[_Panel]) -> list[_Panel]:
        panels: list[_Panel] = []
        while fresh:
            while fresh:
                panels += map(self.measure, fresh)
                fresh = self.extension(panels)
            while (worst := max(panels, key=lambda p: p.error)).error > self.tolerance(panels):
                panels = [p for p in panels if p is not worst] + self.refine(
                    worst, self.tolerance(panels)
                )
            fresh = self.extension(panels)
        return panels
