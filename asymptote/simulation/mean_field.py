"""The model's variables as shares of states, and whether its rates are the process's mean field.

With x_s(k) the share of the nodes of degree k in the state s, a transition from a to b carries
the flow r(k) x_a(k), or k x_a(k) ⟨l r(k, l) x_c(l)⟩/⟨l⟩ if it is caused by neighbours in c. The
flows are compared with `[rates]` at random shares, so a mismatch is certain and a match is not.
"""

from collections.abc import Mapping
from contextlib import suppress
from itertools import islice, permutations

import numpy as np
from sympy import Expr, Symbol

from asymptote.errors import AsymptoteError
from asymptote.model.links import Classes
from asymptote.model.model import Model
from asymptote.model.process import DEGREE_BY, states_of
from asymptote.numeric.arrays import Array, on_arrays
from asymptote.parameters.assumptions import substitute
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.names import of_class

Reading = Mapping[Symbol, str]  # the state whose share a variable is
_DEGREES = np.array([2.0, 3, 7, 19, 110, 1300, 17000])
_MOST_READINGS = 720


def _on_classes(formula: Expr, values: Mapping[str, Array], sizes: Array) -> Array:
    """The last axis of the values is that of the degree classes."""
    values = dict(values)
    shape = np.broadcast_shapes(*map(np.shape, values.values()))

    def at(expr: Expr) -> Array:
        flat = {s.name: np.broadcast_to(values[s.name], shape).ravel() for s in expr.free_symbols}
        return on_arrays(expr, flat, int(np.prod(shape)))[0].reshape(shape)

    def mean(summand: Expr, *degrees: Symbol) -> Symbol:
        name = f"mean {len(values)}"
        values[name] = (at(summand) @ sizes / sizes.sum())[..., None]
        return Symbol(name)

    return at(formula.replace(avg, mean))


def _flows(model: Model, shares: Mapping[str, Array], values: dict[str, Array]) -> dict[str, Array]:
    sizes, flows = _DEGREES**-2, dict.fromkeys(shares, 0.0)
    pairs = values | {DEGREE.name: _DEGREES[:, None], DEGREE_BY.name: _DEGREES}
    for t, rate in model.process.items():
        if t.by is None:
            flow = _on_classes(rate, values, sizes)
        else:
            ends = _DEGREES * sizes * shares[t.by] / (_DEGREES @ sizes)
            flow = _DEGREES * (_on_classes(rate, pairs, sizes) @ ends)
        flows[t.source] = flows[t.source] - flow * shares[t.source]
        flows[t.target] = flows[t.target] + flow * shares[t.source]
    return flows


def _differing(model: Model, reading: Reading) -> list[Symbol]:
    """The variables whose rates are not the flows of their states."""
    random, states = np.random.default_rng(0), states_of(model.process)
    drawn = random.dirichlet([2] * len(states), len(_DEGREES))
    shares = dict(zip(states, drawn.T, strict=True))
    values: dict[str, Array] = {s.name: random.uniform(0.3, 0.7) for s in model.assumptions.free}
    values[DEGREE.name] = _DEGREES
    flows = _flows(model, shares, values)
    values |= {x.name: shares[state] for x, state in reading.items()}
    rates = {
        x: _on_classes(_closed(model, rate), values, _DEGREES**-2)
        for x, rate in model.rates.items()
    }
    return [x for x in rates if not np.allclose(rates[x], flows[reading[x]], rtol=1e-9, atol=0)]


def _closed(model: Model, formula: Expr) -> Expr:
    """With the order parameters written in terms of the shares, if their equations allow it."""
    for _ in model.self_consistency:
        formula = substitute(formula, model.self_consistency)
    if formula.free_symbols & set(model.self_consistency):
        raise AsymptoteError("an order parameter is not a function of the shares alone")
    return formula


def compared(model: Model, spreading: str) -> tuple[Reading, str | None, list[str]]:
    """How to read the variables, the mismatch if there is one, and notes.

    X and X_k are the share of the state X. Other variables are tried as each of the other states.
    """
    states = sorted(states_of(model.process), key=lambda state: state != spreading)
    variables = model.rates or model.definitions
    named = {x: s for x in variables if (s := x.name.removesuffix("_k")) in states}
    if not model.rates:
        return named, None, ["The model has no [rates] to compare with its [process]."]
    unnamed, left = [x for x in variables if x not in named], set(named.values())
    choices = permutations([s for s in states if s not in left], len(unnamed))
    readings = [named | dict(zip(unnamed, c, strict=True)) for c in islice(choices, _MOST_READINGS)]
    opening = "The mean field of [process] is not the model's [rates]"
    if not readings:
        return named, f"{opening}: they have more variables than it has states.", []
    try:
        reading = min(readings, key=lambda reading: len(_differing(model, reading)))
        differing = _differing(model, reading)
    except (AsymptoteError, KeyError):
        return readings[0], None, ["The [rates] could not be compared with the [process]."]
    causes = [f"the rate of {x} is not that of the state {reading[x]}" for x in differing]
    return reading, f"{opening}: {'; '.join(causes)}." if causes else None, []


def quantities(
    model: Model, reading: Reading, shares: Mapping[str, Array], degrees: Array, sizes: Array
) -> dict[str, Array]:
    """The order parameters, observables and named classes, from the shares by sample and degree.

    Those that need a variable which is no state's share are left out.
    """
    values = {x.name: shares[state] for x, state in reading.items()} | {DEGREE.name: degrees}
    # Without [rates], the variables are abbreviations, which only the written formulas still hold.
    pending = dict(
        {**model.self_consistency, **model.observables} if model.rates else model.written
    )
    for _ in range(len(pending)):
        for name, formula in pending.items():
            if name.name not in values and {s.name for s in formula.free_symbols} <= values.keys():
                with suppress(AsymptoteError):
                    values[name.name] = _on_classes(formula, values, sizes)
    wanted = [x.name for x in (*model.self_consistency, *model.observables) if x.name in values]
    found = {x: values[x][:, 0] for x in wanted if reading and not np.ptp(values[x], axis=1).any()}
    if isinstance(classes := model.network, Classes):
        for name, degree in zip(classes.names, classes.degrees, strict=True):
            if degree in degrees.tolist() and classes.degrees.count(degree) == 1:
                at = degrees.tolist().index(degree)
                found |= {of_class(x.name, name): values[x.name][:, at] for x in reading}
    return found
