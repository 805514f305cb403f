"""The JSON of `simulate`."""

from collections.abc import Mapping

from asymptote.output.json_format import FORMAT, Json
from asymptote.output.values import value_of
from asymptote.simulation.results import Estimate, Simulation


def simulation_json(found: Simulation) -> Json:
    def estimate(held: Estimate) -> Json:
        return dict(zip(("mean", "error"), held.digits(), strict=True))

    def estimates(held: Mapping[str, Estimate]) -> Json:
        return {name: estimate(own) for name, own in held.items()}

    threshold = found.threshold
    return {
        "format": FORMAT,
        "read": list(found.model.notes),
        "seed": found.seed,
        "mismatch": found.mismatch,
        "points": [
            {
                found.model.control.name: value_of(p.control, 15),
                "states": estimates(p.states),
                "by_degree": [
                    {"degree": k, "nodes": found.nodes[k], "states": estimates(own)}
                    for k, own in p.by_degree.items()
                ],
                "quantities": estimates(p.quantities),
                "kind": p.kind,
                "settled": p.settled,
                "events": p.events,
            }
            for p in found.points
        ],
        "threshold": threshold
        and estimate(threshold) | {"method": threshold.method, "settled": threshold.settled},
    }
