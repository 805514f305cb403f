"""The JSON of `expand`."""

from sympy import Symbol

from asymptote.output.json_format import FORMAT, Json
from asymptote.output.json_format.writer import Writer
from asymptote.syntax.latex_printer import LatexPrinter
from asymptote.syntax.text_printer import TextPrinter
from asymptote.verification.scaling import Scaling
from asymptote.verification.series_trial import CheckedSeries


def expansions(found: CheckedSeries | Scaling, x: Symbol, writer: Writer, steps: bool) -> Json:
    regimes = [
        writer.part(regime)
        | {"series": writer.series(regime.terms, x)}
        | writer.fields(regime, "terms", "remainder", "exact")
        | {"unproved": writer.sentences(regime.unproved)}
        | ({"steps": [writer.step(s) for s in regime.steps]} if steps else {})
        for regime in found.regimes
    ]
    return {
        "regimes": regimes,
        "refused": writer.refused(found.refused),
        "verdict": found.verdict,
        "checks": writer.checks(found.trials),
    }


def series_json(found: CheckedSeries, steps: bool = False) -> Json:
    writer = Writer(TextPrinter(), LatexPrinter())
    heading = {"format": FORMAT, "small": found.small.name}
    return heading | expansions(found, found.small, writer, steps)
