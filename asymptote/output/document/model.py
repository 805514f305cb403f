"""A model, stated as a paper would state it."""

from collections.abc import Iterable, Iterator

import sympy as sp
from sympy.core.relational import Relational

from asymptote.model.degrees import Degrees
from asymptote.model.links import Affinity, Classes, Measured
from asymptote.model.model import Model
from asymptote.output.document import tree as t
from asymptote.output.document.common import titled
from asymptote.syntax.language import avg

_RATE = t.Sign("d/dt ", r"\partial_t ")
_PROPORTIONAL = t.Sign(" ~ ", r" \propto ")
_OVER_NEIGHBOURS = t.Sign("avg(f)/avg(k)", r"\langle f \rangle/\langle k \rangle")
_MOST_CLASSES = 6  # whose matrix is written out


def _degrees(degrees: Degrees | None) -> t.Words:
    if degrees is None:
        return "The degree distribution is left general."
    if degrees.table:
        return ""
    if degrees.others:
        return t.joined([*map(_degrees, degrees.each), "They are independent."], " ")
    k = degrees.variable
    if degrees.low == degrees.high:
        return "Every node has the degree ", degrees.low, "."
    span = t.Math([degrees.low, t.AT_MOST, k, t.AT_MOST, degrees.high])
    if degrees.high is sp.oo:
        span = t.Math([k, t.AT_LEAST, degrees.low])
    if degrees.weight == 1 and degrees.integer:
        return "Averages run evenly over the whole numbers ", span, "."
    kind = "integers" if degrees.integer else "continuous"
    weight = t.Math(["P(", k, ")", _PROPORTIONAL, degrees.weight])
    return f"The degrees are {kind}, with ", weight, " for ", span, "."


def _classes(classes: Classes) -> Iterator[t.Words]:
    degrees, shares = (t.Math(t.between(x, t.COMMA)) for x in (classes.degrees, classes.shares))
    names = ", ".join(classes.names)
    yield (
        f"The classes {names} have the degrees ",
        degrees,
        " and the shares ",
        shares,
        " of the nodes.",
    )
    if len(classes.names) <= _MOST_CLASSES:
        rows = [t.Math(t.between(row, t.Sign(", ", " & "))) for row in classes.conditional]
        matrix = [
            t.Sign("P(k' | k) = (", r"P(k' \mid k) = \left(\begin{smallmatrix}"),
            *t.between(rows, t.Sign("; ", r" \\ ")),
            t.Sign(")", r"\end{smallmatrix}\right)"),
        ]
        yield "Row by row, their links are shared out as ", t.Math(matrix), "."


def _links(model: Model) -> Iterator[t.Words]:
    network, order = model.network, model.order_parameter
    if network is None:
        if model.degrees and model.degrees.table:
            yield "The degrees are given by a table, and taken as uncorrelated."
        return
    if isinstance(network, Classes):
        yield from _classes(network)
    elif isinstance(network, Affinity):
        k, other = t.Math("k"), t.Math("l")
        yield "Degrees ", k, " and ", other, " are linked with the affinity ", network.kernel, "."
    unit = "node" if isinstance(network, Measured) and network.level == "nodes" else "class"
    yield (
        (f"Each {unit} has its own ", order, ", for which ", _OVER_NEIGHBOURS),
        (" is the mean of ", t.Math(["f/k"]), " over its neighbours. "),
        ("Alone, ", order, " is the mean over the links."),
    )


def statement(model: Model, conditions: Iterable[Relational]) -> Iterator[t.Block]:
    stated = list(dict.fromkeys(conditions))
    stated += [sp.Eq(p, v, evaluate=False) for p, v in model.assumptions.values.items()]
    taken = (", and we take ", t.Conditions(stated)) if stated else ""
    field = (" and the field ", model.field) if model.field else ""
    control = "The control is ", model.control, field, taken, "."
    has_degrees = model.degrees or any(
        f.has(avg)
        for f in (*model.formulas, *model.observables.values(), *model.definitions.values())
    )
    degrees = _degrees(model.degrees) if has_degrees else ""
    yield t.Paragraph(t.joined([degrees, *_links(model), control], " "))
    for lead, names in (
        ("Define", model.definitions),
        (("The class ", t.joined(model.degree_symbols), " evolves by"), model.rates),
        ("The order parameter is fixed by", model.self_consistency),
        ("We also follow", model.observables),
    ):
        for i, name in enumerate(names):
            left = t.Math([_RATE, name]) if names is model.rates else name
            yield t.Equation(left, t.EQUALS, model.written[name], "" if i else lead)


def model_document(model: Model) -> t.Document:
    return titled(model, statement(model, model.conditions))
