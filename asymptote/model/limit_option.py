"""`--limit NAME=VALUE`: the parameter takes the place of the control, and tends to the value."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Expr, S

from asymptote.errors import InputError
from asymptote.model.charts import Chart
from asymptote.model.model import Model
from asymptote.parameters.assumptions import exact, substitute
from asymptote.syntax.names import canonical
from asymptote.syntax.plain import suggestion
from asymptote.syntax.text_printer import text

_NEAR = S(10) ** -40


def _pair(limit: str | Mapping[Any, Any]) -> tuple[str, Any]:
    if isinstance(limit, Mapping) and len(limit) == 1:
        ((name, value),) = limit.items()
        return str(name), "oo" if value == float("inf") else value
    name, equals, value = (part.strip() for part in str(limit).replace("->", "=").partition("="))
    if isinstance(limit, Mapping) or not (name and equals and value):
        raise InputError(f"--limit {limit}: write one NAME=VALUE, as in lambda=oo")
    return name, value


def with_control(model: Model, limit: str | Mapping[Any, Any]) -> Model:
    """The first step, before any values are set: the old control is now a parameter."""
    name = canonical(_pair(limit)[0])
    model = model.driven if name == str(model.field) else replace(model, field=None, in_field={})
    names = {s.name: s for s in model.assumptions.free}
    if name not in names:
        hint = suggestion(name, list(names)) or f"; there are {', '.join(names)}"
        raise InputError(f"--limit: '{name}' is not a free parameter{hint}")
    return replace(model, control=names[name])


def _is_allowed(model: Model, value: Expr) -> bool:
    near = sp.Eq(model.control, value, evaluate=False)
    try:
        model.assumptions.narrow({}, [near])
    except InputError:
        return False
    return True


def with_limit(model: Model, limit: str | Mapping[Any, Any]) -> Model:
    """A last + or − says from which side. Otherwise it is from above, if that is allowed."""
    written = _pair(limit)[1]
    sides = [1, -1]
    if isinstance(written, str) and written[-1] in "+-":
        written, sides = written[:-1], [1 if written[-1] == "+" else -1]
    others = {s.name: s for s in model.assumptions.symbols if s != model.control}
    try:
        value = substitute(exact(written, others), model.assumptions.values)
    except InputError as error:
        raise InputError(f"--limit: {error}") from None
    if value.is_infinite:
        sides = [-1 if value > 0 else 1]
    for side in sides:
        if _is_allowed(model, Chart(place=value, side=side).control(_NEAR)):
            return replace(model, limit=(value, side))
    raise InputError(f"--limit: the assumptions do not let {model.control} tend to {text(value)}")
