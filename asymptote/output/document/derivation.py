"""A derivation: a summary of its regimes, and then each of them."""

from collections.abc import Iterator, Sequence

from sympy import Symbol

from asymptote.critical.results import Derivation, Regime
from asymptote.output.document import tree as t
from asymptote.output.document.common import refusals, step_equations, titled
from asymptote.output.document.regime import Shown, regime_blocks, regime_heading
from asymptote.output.values import Symbols, kind_of

DASH = t.Variant(typeset="–")


def quantities_with_laws(regimes: Sequence[Regime]) -> list[str]:
    return list(dict.fromkeys(name for regime in regimes for name in regime.laws))


def summary(regimes: Sequence[Shown], caption: t.Words = "") -> t.Table:
    names = quantities_with_laws([shown.regime for shown in regimes])
    heading = ["regime", regimes[0].symbols.threshold]
    heading += [t.Math([Symbol(name), t.LIKE]) for name in names]
    rows = []
    for shown in regimes:
        regime = shown.regime
        row = [
            t.Conditions(regime.conditions),
            DASH
            if regime.threshold is None
            else shown.names.get(regime.threshold, regime.threshold),
        ]
        for name in names:
            law = regime.laws.get(name)
            law = law and (law.departure or law).replaced(shown.names)
            row.append(
                t.Math([shown.marked(law.shape(shown.variable), name)], True) if law else DASH
            )
        if not regime.laws:
            row[min(2, len(row) - 1)] = kind_of(regime)
        rows.append(row)
    return t.Table(heading, rows, caption, summary=True)


def distance(symbols: Symbols) -> t.Math:
    gap = (
        t.Sign("|", r"\lvert "),
        symbols.control,
        " - ",
        symbols.threshold,
        t.Sign("|", r" \rvert"),
    )
    return t.Math([symbols.distance, t.EQUALS, *gap])


def _steps(regime: Regime) -> Iterator[t.Block]:
    yield t.Gap()
    if part := t.Conditions(regime.working.holds_where):
        yield t.Paragraph(("Steps, for ", part, "; the rest of the regime ends in the same laws:"))
    else:
        yield t.Paragraph("Steps:")
    yield from step_equations(regime.steps)


def derivation_document(derivation: Derivation, steps: bool = False) -> t.Document:
    model, regimes = derivation.model, derivation.regimes
    symbols, several = Symbols.of(model), len(regimes) > 1
    shown = [Shown(regime, symbols, model.degrees) for regime in regimes]
    blocks: list[t.Block] = [summary(shown), t.Gap()] if several else []
    if any(
        regime.laws and regime.threshold != 0 and symbols.is_usual(regime) for regime in regimes
    ):
        blocks.append(t.Paragraph((t.Variant(typeset="Here "), distance(symbols))))
    for number, regime in enumerate(regimes, 1):
        own = list(regime_blocks(shown[number - 1]))
        if steps and regime.steps:
            own += _steps(regime)
        heading = regime_heading(regime, symbols, number if several else None)
        blocks += [t.Gap(), t.Section(heading, own)]
    return titled(model, [*blocks, *refusals(derivation.refused)])
