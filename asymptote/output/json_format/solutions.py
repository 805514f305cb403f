"""The JSON of `solve`."""

from collections.abc import Mapping

from sympy import Expr

from asymptote.numeric.balls import decimal
from asymptote.output.json_format import FORMAT, Json
from asymptote.output.values import value_of
from asymptote.solving.solutions import Point, Solutions, Threshold


def solutions_json(found: Solutions) -> Json:
    def numbers(values: Mapping[str, Expr]) -> Json:
        return {name: decimal(value, found.digits, pad=True) for name, value in values.items()}

    def control(point: Point | Threshold) -> Json:
        return {found.model.control.name: value_of(point.control, max(found.digits, 15))}

    return {
        "format": FORMAT,
        "digits": found.digits,
        "read": list(found.model.notes),
        "points": [
            control(p)
            | {"solutions": [numbers(s.values) | {"stable": s.stable} for s in p.solutions]}
            | ({"failure": p.failure} if p.failure else {})
            for p in found.points
        ],
        "unknown": dict(found.unknown),
        "folds": [control(p) | numbers(p.solutions[0].values) for p in found.folds],
        "peaks": [control(p) | numbers(p.solutions[0].values) for p in found.peaks],
        "branch_points": [control(p) | numbers(p.solutions[0].values) for p in found.branch_points],
        "thresholds": [
            control(t) | {"side": t.side, "vanishing": list(t.vanishing)} for t in found.thresholds
        ],
        "unproved": list(found.unproved),
    }
