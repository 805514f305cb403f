"""A model, with the values, the assumptions and the data that a verb is given."""

from dataclasses import replace
from os import PathLike
from typing import Any

from asymptote.errors import InputError
from asymptote.model.library import load_model
from asymptote.model.limit_option import with_control, with_limit
from asymptote.model.model import Model
from asymptote.parameters.assumptions import Values
from asymptote.syntax.names import canonical
from asymptote.work import in_turn

Source = str | PathLike[str] | Model
Conditions = Any  # text or a SymPy relation, or several of them


@in_turn
def load(
    model: Source,
    *,
    set: Values | None = None,
    assume: Conditions = (),
    limit: str | Values | None = None,
    dynamics: bool = False,
    degrees: Any = None,
    network: Any = None,
    level: str | None = None,
    header: bool | None = None,
    ends: tuple[int, int] | None = None,
    layout: str | None = None,
    undirected: bool = False,
    weight: int | None = None,
    edges: str | None = None,
    nodes: int | None = None,
    decimal: str | None = None,
) -> Model:
    """The model in a file, or a shipped one, with values set and assumptions added.

    With a `limit`, such as "lambda=oo", its laws are those as that parameter tends to that value.
    With `dynamics`, they include the decay at the threshold and the relaxation time.
    `degrees` (a file, a sequence or a histogram) or a `network` (a file, a NetworkX graph or a
    sparse matrix) at a `level` replaces its degrees. The others settle an ambiguous source.
    """
    found = load_model(model)
    reading = {
        "header": header,
        "ends": ends,
        "layout": layout,
        "undirected": undirected or None,
        "weight": weight,
        "edges": edges,
        "nodes": nodes,
        "decimal": decimal,
    }
    if any(x is not None for x in (degrees, network, level, *reading.values())):
        from asymptote.model.levels import placed

        whole = found
        found = placed(whole, degrees, network, level, **reading)
        dropped = {s.name for s in whole.assumptions.symbols if s not in found.assumptions.symbols}
        set = {n: v for n, v in (set or {}).items() if canonical(str(n)) not in dropped}
    if dynamics:
        if limit is not None or not found.rates:
            raise InputError("--dynamics needs a model with [rates], and no --limit")
        found = replace(found, dynamics=True)
    if limit is None:
        return found.narrow(set, assume)
    return with_limit(with_control(found, limit).narrow(set, assume), limit)
