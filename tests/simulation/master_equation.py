"""The exact law of a process on a small graph, from its generator. It shares no code with ours.

A rule is (source, target, by or None, rate), and the rate a function of the two degrees.
"""

from itertools import product

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigs, spsolve


def generator(graph, states, rules):
    configurations = list(product(states, repeat=len(graph)))
    index = {c: i for i, c in enumerate(configurations)}
    rates = sparse.dok_array((len(index), len(index)))
    for c, node, (source, target, by, rate) in product(configurations, graph, rules):
        if c[node] == source:
            others = [n for n in graph[node] if c[n] == by] if by else [node]
            total = sum(rate(graph.degree(node), graph.degree(n)) for n in others)
            rates[index[c], index[(*c[:node], target, *c[node + 1 :])]] += total
    rates = rates.tocsr()
    return np.array(configurations), (rates - sparse.diags_array(rates.sum(axis=1))).tocsr()


def quasi_stationary(graph, states, rules, carriers):
    """The configurations that have a carrier and can change, and their probabilities."""
    configurations, rates = generator(graph, states, rules)
    alive = np.isin(configurations, list(carriers)).any(axis=1) & (rates.diagonal() < 0)
    vector = eigs(rates[alive][:, alive].T.tocsc(), 1, sigma=0.01)[1][:, 0].real
    return configurations[alive], vector / vector.sum()


def final(graph, states, rules, seeds):
    """From so many random nodes in the second state, and the others in the first."""
    configurations, rates = generator(graph, states, rules)
    counts = [(configurations == state).sum(axis=1) for state in states[:2]]
    start = (counts[1] == seeds) & (counts[0] == len(graph) - seeds)
    start, ends = start / start.sum(), rates.diagonal() == 0
    visits = spsolve(-rates[~ends][:, ~ends].T.tocsc(), start[~ends])
    return configurations[ends], start[ends] + visits @ rates[~ends][:, ends]


def share(law, state, nodes=slice(None)):
    configurations, probabilities = law
    return probabilities @ (configurations[:, nodes] == state).mean(axis=1)
