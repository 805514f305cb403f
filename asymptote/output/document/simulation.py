"""Simulated shares of the states, and a simulated threshold."""

from collections.abc import Iterator, Mapping

from asymptote.output.document import tree as t
from asymptote.output.document.common import titled
from asymptote.output.values import Symbols, value_of
from asymptote.simulation.results import Estimate, Simulation

_PLUS_MINUS = t.Sign(" ± ", r" \pm ", " +- ")
_FEW_DEGREES = 12
_METHODS = {
    "spreading": "That is for the infinite lattice, from the spreading of one seed.",
    "susceptibility": "That is where the quasi-stationary susceptibility of this network peaks.",
    "variability": "That is where outbreaks from one seed of this network vary most in size.",
}


def with_error(estimate: Estimate) -> t.Math:
    mean, error = estimate.digits()
    return t.Math([t.number(mean), _PLUS_MINUS, t.number(error)])


def _cells(states: Mapping[str, Estimate]) -> list[t.Words]:
    return [with_error(estimate) for estimate in states.values()]


def _points(found: Simulation) -> Iterator[t.Block]:
    control, states = found.model.control, list(found.points[0].states)
    rows, by_degree = [], []
    for point in found.points:
        at = value_of(point.control, 15) or ""
        kind = point.kind if point.settled else f"{point.kind}, not settled"
        rows.append([at, *_cells(point.states), kind])
        by_degree += [
            [at, str(degree), str(found.nodes[degree]), *_cells(own)]
            for degree, own in point.by_degree.items()
        ]
    yield t.Table([control, *states, "shares"], rows, piped_whole=True)
    yield t.Gap()
    if len(found.nodes) > _FEW_DEGREES:
        yield t.Paragraph(
            t.Variant(f"--json has the shares at each of {len(found.nodes)} degrees.")
        )
    elif len(found.nodes) > 1:
        yield t.Table([control, "degree", "nodes", *states], by_degree, piped_whole=True)
        yield t.Gap()


def _blocks(found: Simulation) -> Iterator[t.Block]:
    if found.mismatch:
        yield from (t.Paragraph(found.mismatch), t.Gap())
    if found.points:
        yield from _points(found)
    if found.threshold:
        name = Symbols.of(found.model).threshold
        yield t.Paragraph(t.Math([name, t.EQUALS, with_error(found.threshold)]))
        yield t.Paragraph(_METHODS[found.threshold.method])
    yield t.Paragraph(
        f"Errors are standard errors, from independent runs. The seed is {found.seed}."
    )


def simulation_document(found: Simulation) -> t.Document:
    return titled(found.model, _blocks(found))
