"""A process on a graph, at one value of the control, as the arrays that the kernel reads."""

from typing import NamedTuple

import numpy as np
from sympy import Expr

from asymptote.errors import InputError
from asymptote.model.process import DEGREE_BY, Transition
from asymptote.numeric.arrays import Array, on_arrays
from asymptote.numeric.balls import Undefined
from asymptote.simulation.graphs import Substrate
from asymptote.simulation.roles import Roles
from asymptote.syntax.language import DEGREE


class Rules(NamedTuple):
    """The transitions that a state attempts are those from `first[state]` to the next state's."""

    indptr: Array
    indices: Array
    degree_class: Array
    first: Array
    source: Array
    target: Array
    per_link: Array
    rate: Array  # by node and transition, over all the node's links
    row: Array  # of `running`, or −1 where a node's links are alike
    running: Array  # by link: the share of its node's rate that it and the earlier links have
    group: Array  # by node and state; −1 for a node at rest that attempts nothing
    actor: Array  # the state of a group
    bound: Array  # on the rates in a group
    offset: Array  # of a group among the members
    carriers: Array
    rest: int
    time_unit: float  # between two attempts of a carrier, in its slowest state


class Chain(NamedTuple):
    state: Array
    members: Array
    place: Array  # of a node among the members
    size: Array  # of a group
    nodes_in: Array  # a state
    area: Array  # ∫ n dt − n t for the number of nodes n, by degree class and state
    clock: Array  # t, and ∫ carriers² dt
    work: Array  # steps, events, and restarts

    @staticmethod
    def empty(rules: Rules) -> "Chain":
        nodes, states = rules.group.shape
        return Chain(
            state=np.zeros(nodes, np.int16),
            members=np.zeros(rules.offset[-1], np.int32),
            place=np.zeros(nodes, np.int32),
            size=np.zeros(len(rules.bound), np.int64),
            nodes_in=np.zeros(states, np.int64),
            area=np.zeros((rules.degree_class.max() + 1, states)),
            clock=np.zeros(2),
            work=np.zeros(3, np.int64),
        )


class History(NamedTuple):
    """Earlier configurations, in a ring. Each lists the nodes that are not at rest."""

    nodes: Array
    states: Array
    starts: Array
    taken: Array  # how many, and the oldest that may be recalled
    due: Array  # the time of the next

    @staticmethod
    def empty(nodes: int) -> "History":
        size = 1 << max(nodes.bit_length(), 20)
        listed, states, starts = (np.zeros(size, kind) for kind in (np.int32, np.int16, np.int64))
        return History(listed, states, starts, np.zeros(2, np.int64), np.zeros(1))


def _rates(transition: Transition, rate: Expr, values: dict[str, Array]) -> Array:
    try:
        found = on_arrays(rate, values, len(values[DEGREE.name]))[0]
    except Undefined:
        found = np.array([np.nan])
    if not (np.isfinite(found) & (found >= 0)).all():
        raise InputError(
            f'the rate of "{transition}" is negative or has no value at a degree of this network'
        )
    return found


def _unequal_links(t: Transition, rate: Expr, graph: Substrate) -> tuple[Array, Array]:
    """For a rate that depends on the node that changes: each node's total, and `running`."""
    kind, degrees, links = graph.degree_class, graph.degrees, graph.adjacency
    counts = np.diff(links.indptr)
    pairs = np.repeat(kind * np.int32(len(degrees)), counts) + kind[links.indices]
    linked = np.flatnonzero(np.bincount(pairs))
    by, own = (degrees[x].astype(float) for x in np.divmod(linked, len(degrees)))
    table = np.zeros(linked[-1] + 1)
    table[linked] = _rates(t, rate, {DEGREE.name: own, DEGREE_BY.name: by})
    running, totals = table[pairs], np.zeros(len(kind))
    for degree in degrees[degrees > 0]:
        nodes = np.flatnonzero(counts == degree)
        places = links.indptr[nodes, None] + np.arange(degree, dtype=np.int32)
        sums = running[places].cumsum(axis=1)
        totals[nodes] = sums[:, -1]
        running[places] = sums / np.where(sums[:, -1:] > 0, sums[:, -1:], 1)
    return totals, running


def _node_rates(t: Transition, rate: Expr, graph: Substrate) -> Array:
    degrees = graph.degrees.astype(float)
    if t.by is None:
        return _rates(t, rate, {DEGREE.name: degrees})[graph.degree_class]
    linked = np.maximum(degrees, 1)
    each = _rates(t, rate, {DEGREE.name: linked, DEGREE_BY.name: linked})
    return (degrees * each)[graph.degree_class]


def _groups(activity: Array, rest: int) -> tuple[Array, Array, Array, Array]:
    """Each node's group in each state; each group's state, bound and offset. The busiest lead."""
    found = []
    for state, rates in enumerate(activity.T):
        octaves = np.where(rates > 0, np.frexp(rates)[1], -9999)
        for octave in np.unique(octaves[rates > 0] if state == rest else octaves):
            nodes = np.flatnonzero(octaves == octave)
            found.append((state, rates[nodes].max(), nodes))
    found.sort(key=lambda group: -group[1] * len(group[2]))
    group = np.full(activity.shape, -1, np.int16)
    for number, (state, _, nodes) in enumerate(found):
        group[nodes, state] = number
    actors, bounds, members = zip(*found, strict=True)
    return group, np.array(actors), np.array(bounds), np.cumsum([0, *map(len, members)])


def laid_out(process: dict[Transition, Expr], roles: Roles, graph: Substrate) -> Rules:
    """The rates hold no symbols but the degrees."""
    index = roles.states.index
    transitions = sorted(process, key=lambda t: index(t.by or t.source))
    actors = [index(t.by or t.source) for t in transitions]
    rate = np.zeros((graph.nodes, len(transitions)))
    activity = np.zeros((graph.nodes, len(roles.states)))
    rows = np.full(len(transitions), -1)
    running: list[Array] = []
    for i, t in enumerate(transitions):
        if t.by and process[t].has(DEGREE):
            rate[:, i], shares = _unequal_links(t, process[t], graph)
            rows[i] = len(running)
            running.append(shares)
        else:
            rate[:, i] = _node_rates(t, process[t], graph)
        activity[:, actors[i]] += rate[:, i]
    carriers = np.array([state in roles.carriers for state in roles.states], np.int64)
    paces = [pace for pace in activity.mean(axis=0)[carriers > 0] if pace > 0]
    group, actor, bound, offset = _groups(activity, index(roles.rest))
    return Rules(
        indptr=graph.adjacency.indptr.astype(np.int64),
        indices=graph.adjacency.indices.astype(np.int32, copy=False),
        degree_class=graph.degree_class,
        first=np.searchsorted(actors, range(len(roles.states) + 1)),
        source=np.array([index(t.source) for t in transitions]),
        target=np.array([index(t.target) for t in transitions]),
        per_link=np.array([t.by is not None for t in transitions]),
        rate=rate,
        row=rows,
        running=np.array(running) if running else np.zeros((0, 0)),
        group=group,
        actor=actor,
        bound=bound,
        offset=offset,
        carriers=carriers,
        rest=index(roles.rest),
        time_unit=float(1 / min(paces, default=1)),
    )
