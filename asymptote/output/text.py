"""Results as text for a person."""

from collections.abc import Iterable
from itertools import groupby
from typing import TYPE_CHECKING

from sympy import Expr, Symbol, oo

from asymptote.model.model import Model
from asymptote.numeric.balls import decimal
from asymptote.output import values
from asymptote.output.terminal import TABLE_WIDTH, Page
from asymptote.syntax.text_printer import TextPrinter

if TYPE_CHECKING:
    from asymptote.critical.results import Derivation, Law, Regime, Spectrum
    from asymptote.solving.solutions import Point, Solutions
    from asymptote.verification.results import Check, Trial, Verification
    from asymptote.verification.scaling import Scaling
    from asymptote.verification.series_trial import CheckedSeries

_DIGITS = 12


def _heading(model: Model, unicode: bool, width: int | None) -> Page:
    page = Page(model.text_printer(unicode), width)
    page.say(model.title + _assigned(page, model.assumptions.values.items(), ", at "))
    for note in model.notes:
        page.say(note, 0, 0)
    page.say()
    return page


def _assigned(page: Page, pairs: Iterable[tuple[Symbol, Expr]], opening: str = "") -> str:
    listed = ", ".join(f"{page.print(name)} = {page.print(value)}" for name, value in pairs)
    return listed and opening + listed


def _with_value(page: Page, model: Model, expr: Expr) -> str:
    value = (
        None if expr.is_Integer or expr.is_Float else values.value_of(expr, _DIGITS, model.degrees)
    )
    return page.print(expr) + (f" = {value}" if value else "")


def _summary(page: Page, derivation: "Derivation") -> None:
    """One row a regime. What is too long for a cell is left to the text below."""
    model, regimes = derivation.model, derivation.regimes
    names = list(dict.fromkeys(name for regime in regimes for name in regime.laws))
    rows = [
        [
            "regime",
            page.print(values.threshold_symbol(model)),
            *(f"{page.print.name(n)} ~" for n in names),
        ]
    ]
    for regime in regimes:
        x = values.variable(model, regime)
        shapes = [page.compact(regime.laws[n].shape(x)) if n in regime.laws else "" for n in names]
        threshold = "" if regime.threshold is None else page.compact(regime.threshold)
        row = [
            page.where(regime.conditions).replace(" - ", "-").replace(" + ", "+"),
            threshold,
            *shapes,
        ]
        if regime.transition != "continuous":
            row[min(2, len(row) - 1)] = values.kind_of(regime)
        rows.append(row)
    while page.width_of(rows) > (page.width or TABLE_WIDTH):
        _, i, j = max((len(cell), i, j) for i, row in enumerate(rows) for j, cell in enumerate(row))
        if len(rows[i][j]) <= 14:
            rows = [row[:-1] for row in rows]
        else:
            rows[i][j] = f"({i}) below"
    page.table(rows)


def _law(page: Page, model: Model, name: str, law: "Law", x: Symbol) -> None:
    amplitude, terms = values.shown_amplitude(law), values.correction_terms(law, x)
    shape = law.shape(x)
    factors = (
        page.print.signed_terms([amplitude])
        if shape != 1 or len(terms) > 1
        else [page.print(amplitude)]
    )
    factors = factors * (amplitude != 1 or shape == 1) + [page.print(shape)] * (
        shape != 1 and amplitude != 0
    )
    factors += [f"({page.sum(terms, (), [x])})"] * (len(terms) > 1)
    page.say(f"{page.print.name(name)} {page.near} {' * '.join(factors)}", 2)
    numbers = [law.amplitude, *(c.coefficient for c in law.corrections)]
    if not all(n.is_Integer or n.is_Float for n in numbers):
        shown = [values.value_of(n, _DIGITS, model.degrees) for n in numbers]
        label = "amplitude {}" + "; corrections {}" * (len(shown) > 1)
        if None not in shown:
            page.say(label.format(shown[0], ", ".join(map(str, shown[1:]))), 6)


def _spectrum(page: Page, model: Model, spectrum: "Spectrum") -> None:
    top = page.print.name("Lambda_max")
    page.say(f"{top} = {_with_value(page, model, spectrum.eigenvalue)}", 2)
    for bound, source in zip(spectrum.bounds, ("matrix", "square of the matrix"), strict=True):
        shown = page.print(values.lower_bound(bound))
        page.say(f"{top} >= {shown}, from the row sums of the {source}", 2)
    rows, delta = values.some_classes(spectrum), values.distance_symbol(model)
    heading = ["class", "k", "k_nn"]
    heading += [page.print(Symbol(n) / law.shape(delta)) for n, law in spectrum.quantities.items()]
    cells = [[row.name, *values.class_entries(spectrum, row, page.compact)] for row in rows]
    first = int(all(row[0] == row[1] for row in cells))
    page.say()
    if page.width_of([heading, *cells]) <= (page.width or TABLE_WIDTH):
        page.table([row[first:] for row in [heading, *cells]], 2)
    else:
        for row in cells:
            page.say(f"class {row[0]}", 2)
            for title, cell in zip(heading[1:], row[1:], strict=True):
                page.say(f"{title} = {cell}", 4)
    if any("?" in row[1:] for row in cells):
        page.say("An amplitude shown as ? is lost in the rounding of floating point.", 2)
    if len(rows) < len(spectrum.classes):
        page.say(f"These are {len(rows)} of {len(spectrum.classes)} degrees; --json has all.", 2)


def _regime(page: Page, model: Model, regime: "Regime", number: str, steps: bool) -> None:
    page.say()
    control, critical = page.print(model.control), page.print(values.threshold_symbol(model))
    side = f", ordered for {control} < {critical}"
    kind = values.kind_of(regime) + (side if regime.side == "below" else "")
    page.say(number + ": ".join(filter(None, [page.where(regime.conditions), kind])))
    if regime.threshold is not None:
        page.say(f"{critical} = {_with_value(page, model, regime.threshold)}", 2)
    laws = regime.all_laws
    for name, law in laws.items():
        _law(page, model, name, law, values.variable(model, regime))
    for symbol in list(regime.abbreviations)[1:]:
        if any(values.shown_amplitude(law).has(symbol) for law in laws.values()):
            page.say(
                f"{page.print(symbol)} is the amplitude of {page.print(model.order_parameter)}.", 2
            )
    for integral, closed in regime.integrals:
        page.say(f"Hubs: {page.print(integral)} = {page.print(closed)}", 2)
    if regime.spectrum is not None:
        _spectrum(page, model, regime.spectrum)
    elif regime.transition == "discontinuous":
        page.say(
            "The trivial solution loses stability there; `solve` finds the branches and the fold.",
            2,
            0,
        )
    for note in regime.notes:
        page.say(page.prose(note), 2, 0)
    for name, reason in regime.unknown.items():
        missing = "is cut short" if name in regime.laws else "is not derived"
        page.say(f"{page.print.name(name)} {missing}: {reason}", 2)
    for sentence in regime.unproved:
        page.say(f"Not proved: {page.prose(sentence)}", 2)
    if steps and regime.steps:
        part = page.where(regime.working.holds_where)
        page.say()
        page.say(
            f"Steps, for {part}; the rest of the regime ends in the same laws:"
            if part
            else "Steps:",
            2,
        )
        page.steps(regime.steps)


def derivation_text(
    derivation: "Derivation", unicode: bool = True, width: int | None = None, steps: bool = False
) -> str:
    model, regimes = derivation.model, derivation.regimes
    page = _heading(model, unicode, width)
    if len(regimes) > 1:
        _summary(page, derivation)
        page.say()
    if any(regime.laws and regime.threshold != 0 for regime in regimes):
        delta, critical = values.distance_symbol(model), values.threshold_symbol(model)
        page.say(f"{page.print(delta)} = |{page.print(model.control)} - {page.print(critical)}|")
    for number, regime in enumerate(regimes, 1):
        _regime(page, model, regime, f"({number}) " * (len(regimes) > 1), steps)
    page.refused(derivation.refused)
    return str(page)


def _check_row(page: Page, check: "Check") -> list[str]:
    name = page.print.name(check.quantity) + (f", {check.terms} terms" if check.terms > 1 else "")
    rate = "" if check.rate is None else f"{check.rate:.3g} ({check.predicted_rate:.3g})"
    depth = "" if check.depth is None else decimal(check.depth, 1)
    digits = "" if check.digits is None else f"{check.digits:.1f}"
    return [
        name,
        digits,
        depth,
        rate or (check.note if len(check.note) < 16 else ""),
        check.verdict,
    ]


def window_text(distance: Expr | None) -> str:
    return "all" if distance is None else decimal(distance, 2 if distance > 1e-30 else 1)


def _trial(page: Page, model: Model, trial: "Trial") -> None:
    page.say()
    if trial.point:
        page.say(_assigned(page, trial.point.items(), "at "), 2)
    order, delta = page.print(model.order_parameter), page.print(values.distance_symbol(model))
    heading = ["", "digits", f"down to {order}", "rate (predicted)", "verdict"]
    page.table([heading, *(_check_row(page, check) for check in trial.checks)], 2)
    for check in trial.checks:
        if len(check.note) >= 16:
            page.say(f"{page.print.name(check.quantity)}: {check.note}", 2)
    for window in trial.windows:
        spans = [
            f"{level} "
            + (
                "as far as the branch was followed"
                if end is None
                else f"for {delta} < {window_text(end)}"
            )
            for level, end in (("1%", window.one_percent), ("10%", window.ten_percent))
        ]
        page.say(f"{page.print.name(window.quantity)} is within {spans[0]}, and {spans[1]}", 2)


def verification_text(
    verification: "Verification", unicode: bool = True, width: int | None = None
) -> str:
    model = verification.derivation.model
    page = _heading(model, unicode, width)
    if model.degrees is None:
        page.say(
            "The model has no degrees; the checks use P(k) ~ 1/(k + 7) for k = 2, ..., 6.", 0, 0
        )
    for conditions, trials in groupby(verification.trials, lambda trial: trial.conditions):
        page.say()
        page.say(page.where(conditions))
        for trial in trials:
            _trial(page, model, trial)
    page.refused(verification.derivation.refused)
    passed = sum(check.verdict == "pass" for check in verification.checks)
    page.say()
    page.say(f"{verification.verdict}: {passed} of {len(verification.checks)} checks pass")
    return str(page)


def solutions_text(found: "Solutions", unicode: bool = True, width: int | None = None) -> str:
    model = found.model
    page = _heading(model, unicode, width)
    control = page.print(model.control)
    names = list(dict.fromkeys(n for p in found.points for s in p.solutions for n in s.values))
    rows = [[control, *map(page.print.name, names), "solution"]]
    for point in found.points:
        at = values.value_of(point.control, max(found.digits, 15)) or ""
        rows += [
            [
                at,
                *(decimal(s[n], found.digits, pad=True) if n in s.values else "" for n in names),
                "stable" if s.stable else "unstable",
            ]
            for s in point.solutions
        ] or [[at, *[""] * len(names), "none above 0"]]
    if width is None or page.width_of(rows) <= width:
        page.table(rows)
    else:
        for at, *numbers, kind in rows[1:]:
            page.say(f"{control} = {at}: {kind}")
            page.lines += [
                f"  {name} = {n}" for name, n in zip(rows[0][1:], numbers, strict=False) if n
            ]
    turning: list[tuple[str, Point]] = [("Fold", p) for p in found.folds]
    for label, point in turning + [("Peak", p) for p in found.peaks]:
        page.say()
        page.say(f"{label} at {control} = {decimal(point.control, found.digits, pad=True)}")
        for name, value in point.solutions[0].values.items():
            page.lines.append(
                f"  {page.print.name(name)} = {decimal(value, found.digits, pad=True)}"
            )
    if model.network is not None:
        page.say()
        page.say("On a network, only the solution that full order relaxes to is sought.")
    elif len(model.self_consistency) > 1:
        page.say()
        page.say("With several order parameters, one solution is sought; others may exist.")
    return str(page)


def _expansions(
    page: Page, found: "CheckedSeries | Scaling", x: Symbol, left: str, steps: bool
) -> str:
    for regime, trial in zip(found.regimes, found.trials, strict=True):
        page.say()
        page.say(page.where(regime.conditions))
        remainder = [] if regime.remainder is None else [regime.remainder]
        ending = (
            "" if remainder else ", exactly" if regime.exact else ", up to terms below every power"
        )
        page.say(f"{left}= {page.sum(regime.terms, remainder, [x])}{ending}", 2)
        (check,) = trial.checks
        detail = check.note or f"the last term agrees with quadrature to {check.digits} digits"
        page.say(f"{check.verdict}: {detail}{_assigned(page, trial.point.items(), ', at ')}", 2)
        for sentence in regime.unproved:
            page.say(f"Not proved: {page.prose(sentence)}", 2)
        if steps:
            page.say()
            page.steps(regime.steps)
    page.refused(found.refused)
    return str(page)


def series_text(
    found: "CheckedSeries", unicode: bool = True, width: int | None = None, steps: bool = False
) -> str:
    page = Page(TextPrinter(unicode=unicode), width)
    page.say(
        f"{page.print(found.integral)}, as {page.print(found.small)} {'→' if unicode else '->'} 0"
    )
    return _expansions(page, found, found.small, "", steps)


def scaling_text(found: "Scaling", unicode: bool = True, width: int | None = None) -> str:
    model = found.model
    page = _heading(model, unicode, width)
    critical = page.print(values.threshold_symbol(model))
    high = model.degrees.high if model.degrees else oo
    cutoff = f", with k <= {page.print(high)}" * (high is not oo)
    page.say(
        f"{critical} = {page.print(found.threshold)}{cutoff}. For large {page.print(found.size)}:"
    )
    return _expansions(page, found, found.size, f"{critical} ", False)
