"""The JSON of `scaling`."""

from asymptote.output.json_format import FORMAT, Json
from asymptote.output.json_format.series import expansions
from asymptote.output.json_format.writer import Writer
from asymptote.verification.scaling import Scaling


def scaling_json(found: Scaling) -> Json:
    writer = Writer.of(found.model)
    heading = {"format": FORMAT, "size": found.size.name} | writer.fields(found, "threshold")
    return heading | expansions(found, found.size, writer, False)
