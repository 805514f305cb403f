"""From a model and a user's choices to a simulation."""

import math
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from sympy import Expr

from asymptote.errors import InputError, Refusal
from asymptote.model.links import Measured
from asymptote.model.model import Model
from asymptote.model.process import DEGREE_BY
from asymptote.numeric.arrays import Array
from asymptote.parameters.assumptions import exact
from asymptote.simulation import mean_field
from asymptote.simulation.graphs import Substrate, configuration_network, lattice
from asymptote.simulation.results import Estimate, Point, Simulation, Threshold, resampled
from asymptote.simulation.roles import Roles, roles_of
from asymptote.syntax.language import DEGREE

if TYPE_CHECKING:
    from asymptote.simulation.runs import Experiment

NO_NUMBA = "simulating needs Numba; install it with: pip install 'asymptote[simulate]'"


def can_simulate() -> bool:
    try:
        return find_spec("numba") is not None
    except ImportError:
        return False


@dataclass(frozen=True)
class Setup:
    """Where and how to run. With no lattice and no size, it is on the model's own graph."""

    lattice: str | None = None
    size: int | None = None
    seed: int = 0
    effort: float = 1
    start: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"the seed is a whole number, 0 or more, not {self.seed}")
        if not isinstance(self.size, Real | None):
            raise InputError(f"the size is a whole number, not '{self.size}'")
        if not isinstance(self.effort, Real) or not 0 < self.effort <= 1e6:
            raise InputError(f"the effort is a number above 0 and up to 10^6, not {self.effort}")

    def graph(self, model: Model) -> Substrate:
        _check_process(model)
        if isinstance(model.network, Measured):
            if self.lattice is not None or self.size is not None:
                raise InputError("a --network has its own nodes, and takes no --lattice or --size")
            return Substrate(model.network.links, ())
        if self.lattice is not None:
            return lattice(self.lattice, self.size)
        if self.size is None:
            raise InputError("say where to simulate: --network FILE, --lattice NAME or --size N")
        if model.degrees is None or model.degree_symbols != (DEGREE,):
            raise InputError(f"a network is drawn from one degree k, which {model.name} lacks")
        graph = configuration_network(model.degrees, self.size, self.seed)
        if model.network is not None:
            return replace(graph, notes=(*graph.notes, "Ignored the model's degree correlations."))
        return graph


def _check_process(model: Model) -> None:
    if not model.process:
        raise InputError(
            f'{model.name} has no [process]; add one, with lines such as "I -> S" = "1" and '
            '"S -> I by I" = "lambda"'
        )
    used = set().union(*(rate.free_symbols for rate in model.process.values()))
    if unset := sorted(map(str, used - {model.control, DEGREE, DEGREE_BY})):
        raise InputError(f"the rates of [process] need values; set {', '.join(unset)}")
    if not can_simulate():
        raise Refusal(NO_NUMBA)


def _start(given: Mapping[str, Any] | None, roles: Roles, nodes: int) -> dict[str, int]:
    """An outbreak begins with ∛N seeds: enough to take off, and a vanishing share of the nodes."""
    if not given:
        each = max(round(nodes ** (1 / 3) / len(roles.spreading)), 1)
        return {} if roles.lasts else dict.fromkeys(roles.spreading[: nodes - 1], each)
    start = {}
    for state, written in given.items():
        if state not in roles.states:
            raise InputError(f"--start: '{state}' is none of the states {', '.join(roles.states)}")
        amount = exact(written, {})
        if not (amount.is_nonnegative and (amount.is_Integer or amount < 1)):
            raise InputError(
                f"--start {state}={written}: give a number of nodes, or a share below 1"
            )
        start[state] = int(amount) if amount.is_Integer else max(round(float(amount) * nodes), 1)
    if (total := sum(n for state, n in start.items() if state != roles.rest)) > nodes:
        raise InputError(f"--start needs {total} nodes, and there are {nodes}")
    start[roles.rest] = nodes - total
    if not any(start.get(state) for state in roles.carriers):
        raise InputError(f"--start needs a node in the state {' or '.join(roles.carriers)}")
    return start


def _quantities(
    model: Model, reading: mean_field.Reading, roles: Roles, graph: Substrate, sums: Array
) -> dict[str, Array]:
    totals = resampled(sums)
    shares = totals / totals.sum(axis=2, keepdims=True)
    by_state = {state: shares[..., i] for i, state in enumerate(roles.states)}
    return mean_field.quantities(model, reading, by_state, graph.degrees, graph.sizes)


def _point(experiment: "Experiment", reading: mean_field.Reading, control: Expr) -> Point:
    roles, graph = experiment.roles, experiment.graph
    experiment = experiment.apart(0, zlib.crc32(str(control).encode()))
    if roles.lasts:
        sums = experiment.stationary(control)
    else:
        sums = experiment.outbreaks(control, experiment.start, max(2**24, 100 * graph.nodes))

    def shares(totals: Array) -> dict[str, Estimate]:
        each = totals.T / totals.sum(axis=1)
        return dict(zip(roles.states, map(Estimate.of, each), strict=True))

    totals = resampled(sums.states)
    quantities = _quantities(experiment.model, reading, roles, graph, sums.states)
    return Point(
        control,
        "final" if not roles.lasts else "quasi-stationary" if sums.restarts else "stationary",
        shares(totals.sum(axis=1)),
        {int(degree): shares(totals[:, i]) for i, degree in enumerate(graph.degrees)},
        {name: Estimate.of(values) for name, values in quantities.items()},
        sums.settled,
        sums.events,
        quantities,
    )


def _threshold(experiment: "Experiment", reading: mean_field.Reading) -> Threshold:
    from asymptote.simulation.threshold import by_peak, by_spreading

    model, roles, graph = experiment.model, experiment.roles, experiment.graph
    if not any(rate.has(model.control) for rate in model.process.values()):
        raise InputError(f"there is no threshold, since no rate of [process] holds {model.control}")
    if roles.rest in roles.carriers:
        raise Refusal(f"there is no threshold, since nodes leave the state {roles.rest} unaided")
    experiment = replace(experiment.apart(1), start={})
    quantities, settled, method = {}, True, "susceptibility" if roles.lasts else "variability"
    if graph.lattice and roles.rest_is_still:
        (log, states), method = by_spreading(experiment, graph.lattice), "spreading"
        quantities = _quantities(model, reading, roles, graph, states)
    else:
        log, settled = by_peak(experiment)
    value = math.exp(log.mean)
    return Threshold(value, value * log.error, method, settled, quantities)


def simulation_of(
    model: Model, graph: Substrate, setup: Setup, controls: Sequence[Any], threshold: bool
) -> Simulation:
    from asymptote.simulation.runs import Experiment  # Numba loads slowly

    values = [model.control_value(given) for given in controls]
    idle = [t for t, rate in model.process.items() if rate == 0]
    roles = roles_of(model.process, idle)
    start = _start(setup.start, roles, graph.nodes)
    reading, mismatch, notes = mean_field.compared(model, roles.spreading[0])
    experiment = Experiment(model, roles, graph, int(setup.seed), float(setup.effort), start)
    points = tuple(_point(experiment, reading, value) for value in values)
    found = _threshold(experiment, reading) if threshold else None
    if points and not roles.lasts:
        seeds = " and ".join(f"{n} in {s}" for s, n in start.items() if s != roles.rest)
        notes.append(f"Began each outbreak at random nodes: {seeds}. --start changes that.")
    if points or (found and found.method != "spreading"):
        notes = [*graph.notes, *notes]
    sizes = dict(zip(graph.degrees.tolist(), graph.sizes.tolist(), strict=True))
    noted = replace(model, notes=(*model.notes, *notes))
    return Simulation(noted, int(setup.seed), sizes, points, found, mismatch)
