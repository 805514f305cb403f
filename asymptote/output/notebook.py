"""Results as Markdown with mathematics, for Jupyter."""

from collections.abc import Iterator, Mapping, Sequence
from functools import singledispatch
from typing import Any

from sympy import Expr, Symbol

from asymptote.claims.results import Audit
from asymptote.critical.results import Derivation, Regime
from asymptote.display import Steps
from asymptote.model.model import Model
from asymptote.numeric.balls import decimal
from asymptote.output import equations, values
from asymptote.output.audits import formula_latex
from asymptote.output.escape import in_markdown
from asymptote.output.sections import law_pieces
from asymptote.output.tables.plain import grid
from asymptote.parameters.cases import Refused
from asymptote.series.steps import Prose
from asymptote.solving.solutions import Solutions
from asymptote.syntax.functions import DEGREE
from asymptote.syntax.latex_printer import LatexPrinter
from asymptote.verification.results import Verification
from asymptote.verification.scaling import Scaling
from asymptote.verification.series_trial import CheckedSeries

_LINE = 45


def _inline(latex: str) -> str:
    return "$" + latex.replace("|", r"\vert ") + "$"


def _where(show: LatexPrinter, conditions: Sequence[Expr]) -> str:
    return ", ".join(map(_inline, equations.conditions(show, conditions)))


def _point(show: LatexPrinter, point: Mapping[Symbol, Expr]) -> str:
    return ", ".join(_inline(f"{show(p)} = {show.flat(v)}") for p, v in point.items())


def _prose(show: LatexPrinter, prose: Prose) -> str:
    return "".join(in_markdown(p) if isinstance(p, str) else _inline(show.flat(p)) for p in prose)


def _refused(show: LatexPrinter, parts: Sequence[Refused]) -> list[str]:
    return [f"**Not derived** {_where(show, p.conditions)}: {in_markdown(p.reason)}" for p in parts]


def _regime(show: LatexPrinter, regime: Regime, critical: Symbol, x: Symbol) -> Iterator[str]:
    yield f"**{values.kind_of(regime).capitalize()}** {_where(show, regime.conditions)}"
    if regime.threshold is not None:
        yield f"$${equations.equation(show, show(critical), '=', [regime.threshold], _LINE)}$$"
    for name, law in regime.all_laws.items():
        pieces = law_pieces(show, law, x, _LINE - 7, law.amplitude)
        yield "$$" + equations.aligned(show.name(name), r"\simeq", pieces, _LINE) + "$$"
    if (spectrum := regime.spectrum) is not None:
        yield rf"$$\Lambda_{{\max}} = {show(spectrum.eigenvalue)}$$"
        titles = ["k", r"\bar k_{\mathrm{nn}}"]
        titles += [show.flat(Symbol(n) / law.shape(x)) for n, law in spectrum.quantities.items()]
        rows = [
            [in_markdown(row.name), *map(_inline, values.class_entries(spectrum, row, show))]
            for row in values.some_classes(spectrum)
        ]
        yield grid([["Class", *map(_inline, titles)], *rows])
    yield from (_prose(show, note) for note in regime.notes)
    yield from (f"{_inline(show.name(n))}: {in_markdown(why)}" for n, why in regime.unknown.items())


@singledispatch
def paragraphs(result: Any) -> Iterator[str]:
    raise TypeError(type(result))


@paragraphs.register
def _(regime: Regime) -> Iterator[str]:
    critical = next(iter(regime.abbreviations), Symbol("threshold"))
    yield from _regime(LatexPrinter(), regime, critical, Symbol("delta"))


@paragraphs.register
def _(derivation: Derivation) -> Iterator[str]:
    model, show = derivation.model, derivation.model.latex_printer()
    critical = values.threshold_symbol(model)
    names = list(dict.fromkeys(name for regime in derivation.regimes for name in regime.laws))
    rows = [["Regime", _inline(show(critical)), *(_inline(show.name(n) + r" \sim") for n in names)]]
    for regime in derivation.regimes:
        x = values.variable(model, regime)
        shapes = [
            _inline(show.flat(regime.laws[n].shape(x))) if n in regime.laws else "" for n in names
        ]
        threshold = "" if regime.threshold is None else _inline(show(regime.threshold))
        rows.append([_where(show, regime.conditions), threshold, *shapes])
    yield f"**{in_markdown(model.title)}**"
    yield from map(in_markdown, model.notes)
    yield from [grid(rows)] * (len(rows) > 2)
    if any(regime.laws and regime.threshold != 0 for regime in derivation.regimes):
        delta, control = show(values.distance_symbol(model)), show(model.control)
        yield rf"Here ${delta} = \lvert {control} - {show(critical)} \rvert$."
    for regime in derivation.regimes:
        yield from _regime(show, regime, critical, values.variable(model, regime))
    yield from _refused(show, derivation.refused)


@paragraphs.register
def _(steps: Steps) -> Iterator[str]:
    show = LatexPrinter()
    for step in steps:
        yield _prose(show, step.says)
        yield f"$${equations.step(show, step, _LINE)}$$"


@paragraphs.register
def _(verification: Verification) -> Iterator[str]:
    show = verification.derivation.model.latex_printer()
    rows = [["Regime", "At", "Quantity", "Terms", "Digits", "Verdict"]]
    for trial in verification.trials:
        point = _point(show, trial.point)
        for check in trial.checks:
            digits = "" if check.digits is None else f"{check.digits:.1f}"
            verdict = ": ".join(filter(None, [check.verdict, in_markdown(check.note)]))
            rows.append(
                [
                    _where(show, trial.conditions),
                    point,
                    _inline(show.name(check.quantity))
                    if check.quantity in verification.derivation.model.names
                    else in_markdown(check.quantity),
                    str(check.terms),
                    digits,
                    verdict,
                ]
            )
    yield from (f"**{verification.verdict}**", grid(rows))
    yield from _refused(show, verification.derivation.refused)


@paragraphs.register
def _(found: Solutions) -> Iterator[str]:
    show = found.model.latex_printer()
    names = list(dict.fromkeys(n for p in found.points for s in p.solutions for n in s.values))
    rows = [[*(_inline(show.name(n)) for n in (found.model.control.name, *names)), "Solution"]]
    for kind, points in (("", found.points), ("fold", found.folds), ("peak", found.peaks)):
        for point in points:
            at = values.value_of(point.control, found.digits) or ""
            rows += [
                [
                    at,
                    *(decimal(s[n], found.digits) if n in s.values else "" for n in names),
                    kind or ("stable" if s.stable else "unstable"),
                ]
                for s in point.solutions
            ] or [[at, *[""] * len(names), "none above 0"]]
    yield grid(rows)


@paragraphs.register
def _(found: CheckedSeries | Scaling) -> Iterator[str]:
    if isinstance(found, Scaling):
        show, x = found.model.latex_printer(), found.size
        left = show(values.threshold_symbol(found.model))
    else:
        show, x = LatexPrinter(), found.small
        left = show(found.integral)
    for regime, trial in zip(found.regimes, found.trials, strict=True):
        orders = [] if regime.remainder is None else [regime.remainder]
        yield f"{_where(show, regime.conditions)} (numerical check: {trial.verdict})"
        yield f"$${equations.equation(show, left, '=', regime.terms, _LINE, orders, '', [x])}$$"
    yield from _refused(show, found.refused)


@paragraphs.register
def _(audit: Audit) -> Iterator[str]:
    for claim in audit.claims:
        show, label = claim.model.latex_printer(), in_markdown(claim.label)
        yield f"{label} **{claim.verdict}** {claim.method or ''}".strip()
        yield f"Read as {_inline(formula_latex(show, claim.read_as))}."
        yield from (_prose(show, note) for note in claim.notes)
        for other in claim.readings:
            yield f"As {_inline(formula_latex(show, other.read_as))} it is {other.verdict}."
        for finding in claim.findings:
            said = [_where(show, finding.conditions), _prose(show, finding.says)]
            if finding.constant is not None:
                said.append(f"The constant is {_inline(show.flat(finding.constant))}.")
            yield from [": ".join(filter(None, said))] * any(said[1:])
            if finding.derived is not None:
                yield f"$${formula_latex(show, finding.derived)}$$"
            if finding.witness is not None:
                at = _point(show, finding.witness.point)
                yield ": ".join(filter(None, [at, _prose(show, finding.witness.shows)]))


@paragraphs.register
def _(model: Model) -> Iterator[str]:
    show = model.latex_printer()
    yield f"**{in_markdown(model.title)}** {_where(show, model.conditions)}"
    yield from map(in_markdown, model.notes)
    if model.degrees is not None and not model.degrees.table:
        k, (low, high) = show(DEGREE), map(show.flat, (model.degrees.low, model.degrees.high))
        yield rf"$$P({k}) \propto {show(model.degrees.weight)}, \quad {k} \in [{low}, {high}]$$"
    for table in (model.definitions, model.rates, model.self_consistency, model.observables):
        rate = r"\partial_t " * (table is model.rates)
        yield from (f"$${rate}{show(name)} = {show(model.written[name])}$$" for name in table)


def markdown(result: Any) -> str:
    return "\n\n".join(paragraphs(result))
