"""The JSON of `verify`."""

from asymptote.output.json_format import FORMAT, Json
from asymptote.output.json_format.writer import Writer
from asymptote.verification.results import Verification


def verification_json(verification: Verification) -> Json:
    model = verification.derivation.model
    writer = Writer.of(model)
    return {
        "format": FORMAT,
        "verdict": verification.verdict,
        "read": list(model.notes),
        "checks": writer.checks(verification.trials),
        "windows": writer.windows(verification.trials),
        "refused": writer.refused(verification.derivation.refused),
    }
