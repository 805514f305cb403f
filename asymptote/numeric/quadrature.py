"""Adaptive Gauss–Legendre quadrature in the logarithm of the variable.

In u = ln k a power law is an exponential, and the crossover at the hubs is a step of width one
wherever it lies. The range is covered by rays k = anchor · e^(scale · u), cut into panels that
double in length. Beside a branch point at an end, k is measured from there. A panel's order rises,
or it is halved, until two rules agree; its precision rises until rounding is negligible. The radius
of the result includes the difference of the rules.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress
from operator import mul
from typing import Any

from flint import arb, ctx

from asymptote.numeric.balls import NumericalFailure, Singular, log2

# Takes the nodes, and a store for values that depend on the nodes alone.
Integrand = Callable[[list[arb], dict[Any, Any]], list[arb]]
_Nodes = tuple[list[arb], list[arb], dict[Any, Any]]  # with their weights and their store

_ORDERS = (4, 6, 9, 13, 18, 25, 34, 46, 62, 84, 112, 150, 200, 270, 360, 480, 640)
_MOST_EVALUATIONS = 150_000
# A tail such as 1/(k ln²k) reaches very far in u. Beyond the first, panels double in ln u.
_REMOTE, _FARTHEST = 2.0**20, 2.0**1000
_STORED_PANELS = 4000
_SHORT = 32
_FIRST_BITS = 256  # a panel gets more only if it adds enough to the total to need them


@lru_cache(maxsize=512)
def _rule(order: int, precision: int) -> list[tuple[arb, arb]]:
    with ctx.workprec(precision):
        half = [arb.legendre_p_root(order, i, weight=True) for i in range((order + 1) // 2)]
        return half + [(-x, weight) for x, weight in reversed(half[: order // 2])]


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

    @property
    def rule(self) -> tuple[float, ...]:
        return self.ray, self.start, self.end, self.level, self.precision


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
        self.nodes: dict[tuple[Any, ...], _Nodes] = {}
        self.joined: dict[object, _Nodes] = {}
        self.meshes: dict[object, list[_Panel]] = {}

    def integral(self, f: Integrand, bits: int, reach: float, key: object, trust: bool) -> arb:
        """∫ f to `bits` of ∫|f|.

        Features of f lie within |u| < reach. Integrands with the same `key` are alike, and
        start from the same mesh; with `trust` that mesh is used without confirming it.
        """
        if len(self.nodes) > _STORED_PANELS:
            self.nodes.clear()
            self.joined.clear()
        run = _Run(self, f, bits, reach)
        known = self.meshes.get((key, bits))
        if known and trust:
            return self._trusted(run, known, (key, bits))
        panels = run.adapt([replace(panel) for panel in known or run.first_panels()])
        panels.sort(key=lambda p: -p.size)  # the first then says how few digits the others need
        self.meshes[key, bits] = panels
        if known is None or {p.rule for p in known} != {p.rule for p in panels}:
            self.joined.pop((key, bits), None)
        return run.total([p.value for p in panels], run.tolerance(panels) + 6)

    def _trusted(self, run: "_Run", mesh: list[_Panel], key: object) -> arb:
        """One rule on each panel that matters; all in one pass, if rounding allows."""
        least = run.tolerance(mesh) - 8
        panels = [p for p in mesh if p.size >= least]
        precision = panels[0].precision
        if all(p.precision == precision for p in panels):
            with ctx.workprec(precision):
                if key not in self.joined:
                    parts = [self.nodes_of(p, _ORDERS[p.level]) for p in panels]
                    nodes, weights = ([x for part in parts for x in part[i]] for i in (0, 1))
                    self.joined[key] = nodes, weights, {}
                nodes, weights, store = self.joined[key]
                value: arb = sum(map(mul, run.f(nodes, store), weights))
            size = log2(value) if value.is_finite() else -math.inf
            if size > max(max(p.size for p in panels) - 4, log2(value.rad()) + run.bits + 8):
                return run.total([value], size - run.bits)
        sums = []
        for panel in panels:
            sums.append(run.apply(panel, panel.level))
            run.floor = max(run.floor, sums[-1][1])
        return run.total([value for value, _ in sums], max(size for _, size in sums) - run.bits)

    def nodes_of(self, panel: _Panel, order: int) -> _Nodes:
        key = panel.ray, panel.start, panel.end, order, panel.precision
        if key not in self.nodes:
            ray = self.rays[panel.ray]
            ends = [arb(end) for end in (panel.start, panel.end)]
            start, end = (x.log() for x in ends) if panel.start >= _REMOTE else ends
            half = (end - start) / 2
            rule = [(start + half + half * x, half * w) for x, w in _rule(order, panel.precision)]
            if panel.start >= _REMOTE:
                rule = [(u := v.exp(), u * w) for v, w in rule]
            nodes = [ray.anchor * (ray.scale * u).exp() for u, _ in rule]
            weights = [abs(k * ray.scale) * w for k, (_, w) in zip(nodes, rule, strict=True)]
            self.nodes[key] = [ray.origin + k for k in nodes], weights, {}
        return self.nodes[key]


class _Run:
    def __init__(self, owner: Quadrature, f: Integrand, bits: int, reach: float) -> None:
        self.owner, self.f, self.bits, self.reach = owner, f, bits, reach
        self.work = 0
        self.floor = -math.inf
        self.top = next(
            (i for i, n in enumerate(_ORDERS[:-2]) if n >= bits / 4 + 8), len(_ORDERS) - 2
        )

    def total(self, values: list[arb], error: float) -> arb:
        with ctx.workprec(self.bits + 40):
            radius = arb(0) if error == -math.inf else arb(2) ** math.ceil(error)
            return sum(values, arb(0, 1) * radius)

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
        return [_Panel(ray, start, end, level, min(64 * ((self.bits + 100) // 64), _FIRST_BITS))]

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
                nodes, weights, store = self.owner.nodes_of(panel, _ORDERS[level])
                terms = list(map(mul, self.f(nodes, store), weights))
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
                level = min(level, panel.level + 3)
        if panel.level >= self.top or (not is_low and needed > 2 * _ORDERS[self.top]):
            middle = (panel.start + panel.end) / 2
            if panel.start >= _REMOTE:
                middle = math.sqrt(panel.start) * math.sqrt(panel.end)
            if not panel.start < middle < panel.end:
                raise Singular("the integrand is singular inside its range")
            halves = replace(panel, end=middle, level=3), replace(panel, start=middle, level=3)
            return [self.measure(half) for half in halves]
        rough = panel.value if level == panel.level + 1 else None
        return [self.measure(replace(panel, level=level), rough)]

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
