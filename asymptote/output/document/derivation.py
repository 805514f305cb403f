"""A derivation: a summary of its regimes, and then each of them."""

from collections.abc import Iterator, Sequence

from sympy import S, Symbol

from asymptote.critical.results import Derivation, Regime
from asymptote.output.document import tree as t
from asymptote.output.document.common import refusals, step_equations, titled
from asymptote.output.document.naming import naming_for
from asymptote.output.document.regime import TENDS, Shown, regime_blocks, regime_heading
from asymptote.output.places import Departure, briefest, difference, places_of, shared
from asymptote.output.values import Symbols, kind_of

DASH = t.Variant(typeset="–")


def quantities_with_laws(regimes: Sequence[Regime]) -> list[str]:
    return list(dict.fromkeys(name for regime in regimes for name in regime.laws))


def _departure(shown: Shown, name: str) -> Departure | None:
    law = shown.regime.laws.get(name)
    return Departure.of(law.replaced(shown.names)).named(f"{name}_c") if law else None


def _column(regimes: Sequence[Shown], name: str) -> list[t.Words]:
    """The heading and the entries. An entry names its own left side if the heading cannot."""
    found = [_departure(shown, name) for shown in regimes]
    origin = shared([(own.limit, own.sign) for own in found if own])
    column: list[t.Words] = [t.Math([difference(Symbol(name), *origin), t.LIKE])]
    for shown, own in zip(regimes, found, strict=True):
        if own is None:
            column.append(DASH)
            continue
        order = S.Zero if own.law.amplitude == 0 else own.law.shape(shown.variable)
        parts = [shown.marked(order, name)]
        if (own.limit, own.sign) != origin:
            parts = [difference(Symbol(name), own.limit, own.sign), t.LIKE, *parts]
        column.append(t.Math(parts, True))
    return column


def summary(regimes: Sequence[Shown], caption: t.Words = "") -> t.Table:
    symbols, names = regimes[0].symbols, quantities_with_laws([x.regime for x in regimes])
    is_limit = any(shown.regime.transition == "limit" for shown in regimes)
    columns = [_column(regimes, name) for name in names] or [["transition", *[""] * len(regimes)]]
    heading: list[t.Words] = ["regime", symbols.threshold, *(own[0] for own in columns)]
    if is_limit:
        heading[1] = t.Math([symbols.control, TENDS])
    rows = []
    for i, shown in enumerate(regimes, 1):
        regime = briefest(shown.regime)
        threshold = shown.names.get(regime.threshold, regime.threshold)
        row = [t.Conditions(regime.conditions), DASH if threshold is None else threshold]
        row += [own[i] for own in columns]
        if not regime.laws:
            row[2] = kind_of(regime)
        rows.append([*row, ", ".join(p.tag for p in places_of(regime) if p.tag != "threshold")])
    if not any(row[-1] for row in rows):
        return t.Table(heading, [row[:-1] for row in rows], caption, summary=True)
    return t.Table([*heading, "also"], rows, caption, summary=True)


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
    blocks: list[t.Block] = []
    naming = naming_for(model, regimes, steps)
    if any(
        regime.laws and regime.threshold != 0 and symbols.is_usual(regime) for regime in regimes
    ):
        blocks.append(t.Paragraph((t.Variant(typeset="Here "), distance(symbols))))
    for number, regime in enumerate(regimes, 1):
        own = list(regime_blocks(shown[number - 1]))
        if steps and regime.steps:
            own += _steps(regime)
        heading = regime_heading(regime, symbols, number if several else None)
        blocks += [t.Gap(), t.Section(heading, naming(own, t.Label(number)))]
    if several:
        blocks = [*naming.ahead(summary(shown)), t.Gap(), *blocks]
    return titled(model, [*blocks, *refusals(derivation.refused)])
