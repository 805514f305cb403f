"""The JSON of `derive`."""

from asymptote.critical.results import Derivation
from asymptote.output.json_format import FORMAT, Json
from asymptote.output.json_format.writer import Writer


def derivation_json(derivation: Derivation, steps: bool = False) -> Json:
    model = derivation.model
    writer = Writer.of(model, model.degrees)
    return {
        "format": FORMAT,
        "control": model.control.name,
        "read": list(model.notes),
        "regimes": [writer.regime(regime, steps) for regime in derivation.regimes],
        "refused": writer.refused(derivation.refused),
    }
