"""The process in continuous time, by composition and rejection. Numba compiles all of it.

A node attempts its spontaneous transitions, and those that it causes along each of its links. An
attempt on a neighbour in the wrong state changes nothing, but takes its time, so the process is
exact and no neighbourhood is ever scanned (Cota and Ferreira, Comput. Phys. Commun. 219, 303).
Nodes whose rates of attempts lie within a factor of two form a group. A step picks a group, then
a member, and accepts it with a probability above 1/2, however large the hubs are.
"""

import numba
import numpy as np

from asymptote.numeric.arrays import Array
from asymptote.simulation.layout import Chain, History, Rules

Generator = np.random.Generator
# Nothing here allocates, and counting references to the arrays would double the cost of a step.
_compiled = numba.njit(cache=True, error_model="numpy", forceinline=True, _nrt=False)


@_compiled
def _enter(rules: Rules, chain: Chain, node: int, state: int) -> None:
    group = rules.group[node, state]
    if group >= 0:
        chain.place[node] = rules.offset[group] + chain.size[group]
        chain.members[chain.place[node]] = node
        chain.size[group] += 1
    chain.state[node] = state
    chain.nodes_in[state] += 1


@_compiled
def _move(rules: Rules, chain: Chain, node: int, new: int) -> None:
    old, kind, now = chain.state[node], rules.degree_class[node], chain.clock[0]
    group = rules.group[node, old]
    if group >= 0:
        chain.size[group] -= 1
        last = chain.members[rules.offset[group] + chain.size[group]]
        chain.members[chain.place[node]] = last
        chain.place[last] = chain.place[node]
    chain.nodes_in[old] -= 1
    _enter(rules, chain, node, new)
    chain.area[kind, old] += now
    chain.area[kind, new] -= now


@_compiled
def _total_rate(rules: Rules, chain: Chain) -> float:
    total = 0.0
    for group in range(len(rules.bound)):
        total += chain.size[group] * rules.bound[group]
    return total


@_compiled
def _counted(chain: Chain, states: Array) -> int:
    total = 0
    for state in range(len(states)):
        total += chain.nodes_in[state] * states[state]
    return total


@_compiled
def _is_over(rules: Rules, chain: Chain, needed: Array) -> bool:
    """Whether the `needed` states are empty, or those that are left allow no transition."""
    if _counted(chain, needed):
        for actor in range(len(chain.nodes_in)):
            for t in range(rules.first[actor], rules.first[actor + 1]):
                if chain.nodes_in[actor] and chain.nodes_in[rules.source[t]]:
                    return False
    return True


@_compiled
def _is_frozen(rules: Rules, chain: Chain) -> bool:
    """Whether every attempt must fail, as when the infected have no susceptible neighbour."""
    for group in range(len(rules.bound)):
        for node in chain.members[rules.offset[group] : rules.offset[group] + chain.size[group]]:
            for t in range(rules.first[chain.state[node]], rules.first[chain.state[node] + 1]):
                if rules.rate[node, t] == 0:
                    continue
                if not rules.per_link[t]:
                    return False
                row, before = rules.row[t], 0.0
                for link in range(rules.indptr[node], rules.indptr[node + 1]):
                    after = rules.running[row, link] if row >= 0 else before + 1
                    if after > before and chain.state[rules.indices[link]] == rules.source[t]:
                        return False
                    before = after
    return True


@_compiled
def _neighbour(rules: Rules, node: int, t: int, share: float) -> int:
    """The neighbour at this `share` of the node's rate of attempts."""
    low, high, row = np.int64(rules.indptr[node]), rules.indptr[node + 1] - 1, rules.row[t]
    if row < 0:
        return rules.indices[min(low + int(share * (high - low + 1)), high)]
    while low < high:
        middle = (low + high) // 2
        if rules.running[row, middle] > share:
            high = middle
        else:
            low = middle + 1
    return rules.indices[low]


@_compiled
def _advance(
    rules: Rules, chain: Chain, random: Generator, needed: Array, steps: int, until: float
) -> tuple[int, int]:
    """Up to a count of steps or a time. Gives the node that ends the process and its old state."""
    total, carriers = _total_rate(rules, chain), float(_counted(chain, rules.carriers))
    while chain.work[0] < steps:
        chain.work[0] += 1
        wait = random.standard_exponential() / total
        if not chain.clock[0] + wait < until:
            chain.clock[1] += carriers**2 * (until - chain.clock[0])
            chain.clock[0] = until
            break
        chain.clock[0] += wait
        chain.clock[1] += carriers**2 * wait

        group, pick = 0, random.random() * total
        while group + 1 < len(rules.bound) and pick >= chain.size[group] * rules.bound[group]:
            pick -= chain.size[group] * rules.bound[group]
            group += 1
        if not pick < chain.size[group] * rules.bound[group]:  # by rounding
            continue
        member = min(int(pick / rules.bound[group]), chain.size[group] - 1)
        node, actor = chain.members[rules.offset[group] + member], rules.actor[group]

        t, pick = rules.first[actor], random.random() * rules.bound[group]
        while t < rules.first[actor + 1] and pick >= rules.rate[node, t]:
            pick -= rules.rate[node, t]
            t += 1
        if t == rules.first[actor + 1]:
            continue
        if rules.per_link[t]:
            node = _neighbour(rules, node, t, pick / rules.rate[node, t])
        old, new = rules.source[t], rules.target[t]
        if chain.state[node] != old:
            continue
        _move(rules, chain, node, new)
        chain.work[1] += 1
        if chain.nodes_in[old] == 0 and _is_over(rules, chain, needed):
            return node, old
        total = _total_rate(rules, chain)
        carriers += rules.carriers[new] - rules.carriers[old]
    return -1, -1


@_compiled
def _clear(rules: Rules, chain: Chain) -> None:
    """Put every node at rest, at the cost of those that are not."""
    for group in range(len(rules.bound)):
        while chain.size[group] and rules.actor[group] != rules.rest:
            _move(rules, chain, chain.members[rules.offset[group]], rules.rest)


@_compiled
def _remember(rules: Rules, chain: Chain, history: History) -> None:
    count, mask = history.taken[0], len(history.nodes) - 1
    end = history.starts[count & mask]
    for group in range(len(rules.bound)):
        if rules.actor[group] != rules.rest:
            for place in range(rules.offset[group], rules.offset[group] + chain.size[group]):
                history.nodes[end & mask] = chain.members[place]
                history.states[end & mask] = rules.actor[group]
                end += 1
    history.starts[(count + 1) & mask] = end
    chain.work[0] += (end - history.starts[count & mask]) // 64  # its cost, in steps
    history.taken[0] += 1
    oldest = max(history.taken[1], count * 3 // 4, count - mask + 1)
    while end - history.starts[oldest & mask] > mask:
        oldest += 1
    history.taken[1] = oldest


@_compiled
def _recall(rules: Rules, chain: Chain, history: History, random: Generator) -> None:
    count, oldest, mask = history.taken[0], history.taken[1], len(history.nodes) - 1
    chosen = oldest + int(random.random() * (count - oldest))
    _clear(rules, chain)
    for at in range(history.starts[chosen & mask], history.starts[(chosen + 1) & mask]):
        _move(rules, chain, history.nodes[at & mask], history.states[at & mask])
    chain.work[0] += (len(chain.state) - chain.nodes_in[rules.rest]) // 4


@_compiled
def persist(
    rules: Rules, chain: Chain, history: History, random: Generator, reflect: bool, steps: int
) -> None:
    """Run on. Where the process would end, it goes back to a moment of its last quarter.

    That samples the quasi-stationary state (de Oliveira and Dickman, Phys. Rev. E 71, 016129).
    To `reflect` is to undo the last event instead, which gets a run through its transient.
    """
    steps += chain.work[0]
    while chain.work[0] < steps:
        if chain.clock[0] >= history.due[0]:
            _remember(rules, chain, history)
            history.due[0] += 2 * rules.time_unit
        node, old = _advance(rules, chain, random, rules.carriers, steps, history.due[0])
        if node >= 0:
            chain.work[2] += 1
            if reflect:
                _move(rules, chain, node, old)
            else:
                _recall(rules, chain, history, random)


@_compiled
def outbreaks(
    rules: Rules,
    chain: Chain,
    random: Generator,
    needed: Array,
    seeds: Array,
    times: Array,
    tally: Array,
    moments: Array,
    steps: int,
) -> None:
    """Whole runs from `seeds` random nodes in each state, until the steps are used up.

    `tally` adds up the nodes that are not at rest, by time, degree class and state. `moments`
    adds up the powers 0, 1 and 2 of their number at the last time.
    """
    nodes = len(chain.state)
    steps += chain.work[0]
    while chain.work[0] < steps:
        chain.work[0] += 1
        chain.clock[0] = 0
        for state in range(len(seeds)):
            while state != rules.rest and chain.nodes_in[state] < seeds[state]:
                node = int(random.random() * nodes)
                if chain.state[node] == rules.rest:
                    _move(rules, chain, node, state)
        over = _is_over(rules, chain, needed)
        for i in range(len(times)):
            while not over and chain.clock[0] < times[i]:
                events, more = chain.work[1], 64 + nodes - chain.nodes_in[rules.rest]
                over = (
                    _advance(rules, chain, random, needed, chain.work[0] + more, times[i])[0] >= 0
                )
                over = over or (chain.work[1] == events and _is_frozen(rules, chain))
            for group in range(len(rules.bound)):
                if rules.actor[group] != rules.rest:
                    start = rules.offset[group]
                    for node in chain.members[start : start + chain.size[group]]:
                        tally[i, rules.degree_class[node], rules.actor[group]] += 1
        for power in range(3):
            moments[power] += float(nodes - chain.nodes_in[rules.rest]) ** power
        _clear(rules, chain)


@_compiled
def assign(rules: Rules, chain: Chain, states: Array) -> None:
    """Fill the groups of an empty chain."""
    for node in range(len(states)):
        _enter(rules, chain, node, states[node])
