"""A verification: every check in turn, or, for a report, the digits and windows side by side."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import sympy as sp
from sympy import Expr, Symbol

from asymptote.numeric.balls import decimal
from asymptote.output.document import tree as t
from asymptote.output.document.common import refusals, titled
from asymptote.output.document.derivation import DASH, quantities_with_laws
from asymptote.output.places import places_of
from asymptote.output.values import Symbols, value_of
from asymptote.verification.results import Check, Trial, Verification

_LONG_NOTE = 16  # characters, from which a note stands under its table
_STAR = t.Sign("*", r"\rlap{$^*$}")


def _quantity(name: str, known: Sequence[str]) -> t.Words:
    """A check is of a name of the model, perhaps "by class", or of a word such as "threshold"."""
    first, space, rest = name.partition(" ")
    return (Symbol(first), space + rest) if first in known else t.Variant(Symbol(name), name)


def _window(distance: Expr) -> t.Sign:
    return t.number(decimal(distance, 2 if distance > 1e-30 else 1))


def _check_row(check: Check, known: Sequence[str]) -> list[t.Words]:
    note = check.note if len(check.note) < _LONG_NOTE else ""
    rate: t.Words = note
    if check.rate is not None:
        rate = f"{check.rate:.3g} ({check.predicted_rate:.3g})", t.Variant(typeset=f" {note}")
    return [
        (_quantity(check.quantity, known), f", {check.terms} terms" if check.terms > 1 else ""),
        "" if check.digits is None else f"{check.digits:.1f}",
        "" if check.depth is None else t.number(decimal(check.depth, 1)),
        rate,
        check.verdict,
    ]


def _trial(trial: Trial, symbols: Symbols, known: Sequence[str]) -> Iterator[t.Block]:
    def reach(end: Expr | None) -> t.Words:
        if end is None:
            return "as far as the branch was followed"
        return "for ", t.Math([symbols.distance, " < ", _window(end)])

    yield t.Gap()
    yield t.Paragraph(t.assigned(trial.point, "at "))
    heading = ["", "digits", ("down to ", symbols.order), "rate (predicted)", "verdict"]
    yield t.Table(heading, [_check_row(check, known) for check in trial.checks])
    for check in trial.checks:
        if len(check.note) >= _LONG_NOTE:
            yield t.Paragraph((_quantity(check.quantity, known), f": {check.note}"))
    for window in trial.windows:
        spans = " is within 1% ", reach(window.one_percent), ", and 10% ", reach(window.ten_percent)
        yield t.Paragraph((Symbol(window.quantity), spans))


def _by_regime(trials: Sequence[Trial]) -> list[list[Trial]]:
    return [list(own) for _, own in groupby(trials, lambda trial: trial.conditions)]


def verification_document(verification: Verification) -> t.Document:
    model, checks = verification.derivation.model, verification.checks
    symbols = Symbols.of(model)
    blocks: list[t.Block] = []
    if model.degrees is None:
        sample = "The model has no degrees; the checks use P(k) ~ 1/(k + 7) for k = 2, ..., 6."
        blocks.append(t.Paragraph(sample, hang=0))
    for trials in _by_regime(verification.trials):
        own = [block for trial in trials for block in _trial(trial, symbols, model.names)]
        blocks += [t.Gap(), t.Section(t.Conditions(trials[0].conditions), own)]
    passed = sum(check.verdict == "pass" for check in checks)
    total = t.Section(f"{verification.verdict}: {passed} of {len(checks)} checks pass")
    return titled(model, [*blocks, *refusals(verification.derivation.refused), t.Gap(), total])


def _listed(values: Sequence[Expr]) -> t.Words:
    shown = [x if x.is_Rational or x.is_Symbol else t.number(value_of(x, 4) or "") for x in values]
    return t.Math(t.between(shown, t.COMMA), flat=True) if shown else ""


def _digits(trial: Trial, quantity: str) -> t.Words:
    own = (quantity, "fold") if quantity == "threshold" else (quantity,)
    return _shown(next((c for c in trial.checks[::-1] if c.quantity in own and c.terms == 1), None))


def _shown(check: Check | None) -> t.Words:
    if check is None or check.digits is None:
        return DASH
    return f"{check.digits:.1f}", _STAR if check.note.endswith("extrapolated") else ""


def _response(check: Check) -> t.Words:
    kind, _, name = check.quantity.partition(" of ")
    if kind.endswith("relaxation"):
        return f"{kind} time"
    return f"{kind} of ", Symbol(
        name
    ) if " " not in name and name != "transition" else f"the {name}"


def _depth(trial: Trial) -> t.Words:
    depths = [check.depth for check in trial.checks if check.depth is not None]
    return t.number(f"1e{sp.floor(sp.log(min(depths), 10).evalf())}") if depths else DASH


def _reaches(trial: Trial, quantity: str) -> list[t.Words]:
    window = {w.quantity: w for w in trial.windows}.get(quantity)
    if window is None:
        return [DASH, DASH]
    return ["all" if x is None else _window(x) for x in (window.one_percent, window.ten_percent)]


def evidence(verification: Verification, of_model: str) -> Iterator[t.Table]:
    """The digits of the leading laws, and their windows. `of_model` names it in the captions."""
    model, regimes = verification.derivation.model, verification.derivation.regimes
    symbols, parameters = Symbols.of(model), _listed(model.parameters)
    places = [place.regime for regime in regimes for place in places_of(regime)]
    quantities = quantities_with_laws(places)
    names = [*quantities, *dict.fromkeys(n for regime in regimes for n in regime.degree_laws)]
    departs = any(x.is_fold or x.chart.moves_order or x.transition == "limit" for x in places)
    located = ["threshold"] if model.limit is None else []
    digits, windows, responses = [], [], []
    for number, trials in enumerate(_by_regime(verification.trials), 1):
        for trial in trials:
            label, point = t.Label(number), _listed(list(trial.point.values()))
            own = [c for c in trial.checks if " of " in c.quantity and c.terms == 1]
            responses += [[label, point, _response(c), _shown(c), c.verdict] for c in own]
            if all(" of " in check.quantity for check in trial.checks):
                continue
            if any(check.note.startswith("at the fold") for check in trial.checks):
                point = t.joined([point, "fold"])
            found = [_digits(trial, name) for name in [*located, *names]]
            digits.append([label, point, _depth(trial), *found, trial.verdict])
            if trial.windows:
                windows.append([label, point, *(x for q in quantities for x in _reaches(trial, q))])
    checked = [*(symbols.threshold for _ in located), *map(Symbol, names)]
    yield t.Table(
        [
            "",
            parameters,
            ("Least ", "departure" if departs else symbols.order),
            *checked,
            "Verdict",
        ],
        digits,
        f"Digits to which the threshold and the leading laws{of_model} agree with the numbers, "
        "by regime. A star marks an extrapolation.",
        align="lll" + "r" * len(checked) + "l",
    )
    yield t.Table(
        ["", parameters, "Law", "Digits", "Verdict"],
        responses,
        f"Digits to which the laws{of_model} in a field and in time agree with the numbers.",
        align="lllrl",
    )
    hold = f" below which the leading laws{of_model} hold within 1% and within 10%."
    levels = [(Symbol(q), f", {percent}%") for q in quantities for percent in (1, 10)]
    yield t.Table(["", parameters, *levels], windows, ("The distances ", symbols.distance, hold))
