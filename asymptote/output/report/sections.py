"""The sections of a report on one model. What an earlier regime has is not said again."""

import re
from collections.abc import Iterator, Mapping

from sympy import Gt, expand, factor, radsimp

from asymptote.critical.results import Derivation, Regime
from asymptote.model.links import Classes
from asymptote.model.model import Model
from asymptote.output.document import tree as t
from asymptote.output.document.common import refusals
from asymptote.output.document.derivation import summary
from asymptote.output.document.model import statement
from asymptote.output.document.naming import Naming
from asymptote.output.document.regime import Shown, regime_blocks, regime_heading
from asymptote.output.places import places_of
from asymptote.output.printers.escape import words
from asymptote.output.printers.latex import as_latex
from asymptote.output.printers.mathematics import numeral
from asymptote.output.values import Symbols, value_of
from asymptote.syntax.names import of_class
from asymptote.verification.results import Verification

_DEED = re.compile("Read|Took|Dropped|Ignored|Found|Skipped")
_MARKED = (
    ("A law marked ", t.Sign("†", r"\dagger"), " could not be confirmed numerically, "),
    ("and one marked ", t.Sign("‡", r"\ddagger"), " failed its check."),
)


def stated(model: Model) -> Iterator[t.Block]:
    for note in model.notes:
        fact = re.sub("; --.*", ".", note)  # without the advice
        yield t.Paragraph(f"We {fact[0].lower()}{fact[1:]}" if _DEED.match(fact) else fact)
    granted = Gt(model.control, 0, evaluate=False)
    yield from statement(model, [c for c in model.conditions if c != granted])


def headings(derivation: Derivation) -> Iterator[tuple[int, Regime, t.Words]]:
    symbols, several = Symbols.of(derivation.model), len(derivation.regimes) > 1
    for number, regime in enumerate(derivation.regimes, 1):
        yield number, regime, regime_heading(regime, symbols, number if several else None)


def results(verification: Verification, of_model: str, naming: Naming) -> Iterator[t.Block]:
    derivation, model = verification.derivation, verification.derivation.model
    shown = []
    for regime in derivation.regimes:
        own = [place.regime for place in places_of(regime)]
        names = {name for each in own for name in each.all_laws}
        names |= {
            f"{kind} of {x}" for each in own for kind, laws in each.responses.items() for x in laws
        }
        verdicts = {name: verification.verdict_on(regime, name) for name in names}
        shown.append(Shown(regime, Symbols.of(model), model.degrees, verdicts))
    told, parts = dict[str, int](), []
    for number, regime, heading in headings(derivation):
        blocks = list(regime_blocks(shown[number - 1]))
        first = told.setdefault(as_latex(t.Document(blocks, model)), number)
        if regime.laws and first < number:
            blocks = [t.Paragraph(f"The results are those of {numeral(first)}.")]
        parts.append(t.Section(heading, naming(blocks, t.Label(number))))
    if len(shown) > 1:
        yield from naming.ahead(summary(shown, f"The regimes{of_model}."))
    if verification.verdict != "pass":
        yield t.Paragraph(_MARKED)
    yield from parts
    yield from refusals(derivation.refused)


def class_comparison(derivations: Mapping[str, Derivation]) -> list[list[str]]:
    """The threshold, the classes' amplitudes and their ratio, for models on the same classes."""
    rows: list[list[str]] = []
    for label, derivation in derivations.items():
        model, show = derivation.model, derivation.model.latex_printer()
        if not isinstance(model.network, Classes) or model.parameters or not derivation.regimes:
            continue
        (regime,), symbols = derivation.regimes, Symbols.of(model)
        assert regime.spectrum is not None and regime.threshold is not None
        laws = {
            of_class(name, row.name): law
            for row in regime.spectrum.classes
            for name, law in row.laws.items()
            if name != symbols.order.name
        }
        heading = ["", f"${show(symbols.threshold)}$"]
        for name, law in laws.items():
            heading.append(f"${show.name(name)}/{show.flat(law.shape(symbols.distance))}$")
        first, last = list(laws)[0], list(laws)[-1]
        heading.append(f"${show.name(last)}/{show.name(first)}$")
        ratio = expand(radsimp(laws[last].amplitude / laws[first].amplitude))
        row = [words(label)]
        for x in [regime.threshold, *(law.amplitude for law in laws.values()), factor(ratio)]:
            value = "" if x.is_Integer or x.is_Float else f" = {value_of(x, 4)}"
            row.append(f"${show.flat(x)}{value}$")
        rows = rows or [heading]
        if heading == rows[0]:
            rows.append(row)
    return rows if len(rows) > 2 else []
