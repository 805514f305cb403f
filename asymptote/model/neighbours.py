"""A model's equation as a mean over the neighbours of a node.

avg(f)/avg(k) is the mean of f/k over the far ends of links. On a network each node i has its own
Θ_i = Σ_j W_ij g(k_j, Θ_j), with g = f/k and W_ij the share of its links that reach j.
"""

import sympy as sp
from sympy import Expr, S

from asymptote.errors import Refusal
from asymptote.model.model import Model
from asymptote.syntax.language import DEGREE, avg

_NESTED = "on a network, an average of the state cannot stand inside another"


def local(model: Model, formula: Expr) -> Expr:
    """A formula in the stationary state, with the averages that are constant written out."""
    order, degrees = model.order_parameter, model.degrees
    assert degrees is not None
    formula = model.stationary(formula).replace(
        lambda e: isinstance(e, avg) and not e.has(order), lambda e: degrees.average(e.args[0])
    )
    if any(mean.args[0].has(avg) for mean in formula.atoms(avg)):
        raise Refusal(_NESTED)
    return formula


def response(model: Model) -> Expr:
    """g(k, Θ), what a neighbour passes on."""
    if len(model.self_consistency) > 1:
        raise Refusal("on a network the method takes one order parameter")
    order, links = model.order_parameter, sp.Dummy()
    side = model.stationary(model.self_consistency[order])
    means = {m: sp.Dummy() for m in side.atoms(avg) if m.has(order)}
    outline = side.xreplace({**means, avg(DEGREE): links})
    factors = {mean: sp.cancel(outline.diff(x) * links) for mean, x in means.items()}
    rest = sp.cancel(outline - sum(factors[mean] * x / links for mean, x in means.items()))
    if not means or any(
        c.has(links, order, avg, *means.values()) for c in (rest, *factors.values())
    ):
        raise Refusal(
            f"the equation of {order} is not of the form avg(f)/avg(k), so it is no mean over a "
            "node's neighbours and says nothing about correlated links; `--level uncorrelated` "
            "still works"
        )
    passed = rest + sum((c * mean.args[0] / DEGREE for mean, c in factors.items()), S.Zero)
    if (passed := local(model, passed)).has(avg):
        raise Refusal(_NESTED)
    return passed
