"""The parts of a report as LaTeX, ready for the template to arrange."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, starmap

import sympy as sp
from sympy import Expr, Symbol

from asymptote.critical.results import Derivation, Law, Regime
from asymptote.output import equations, values
from asymptote.output.equations import listed
from asymptote.output.escape import words
from asymptote.output.network_sections import about_network, spectrum_passages
from asymptote.output.text import window_text
from asymptote.series.steps import Step
from asymptote.syntax.functions import DEGREE
from asymptote.syntax.latex_printer import LatexPrinter, scientific
from asymptote.verification.results import Trial, Verification

LINE = 41.0  # ems, with room for an equation's number


@dataclass(frozen=True)
class Passage:
    """Words, and the displayed equations that follow them."""

    words: str
    displays: Sequence[str] = ()


def numeral(number: int) -> str:
    """A regime's label, in roman so that it is not taken for an equation's number."""
    units = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
    return f"({'x' * (number // 10)}{units[number % 10]})" if number < 40 else f"[{number}]"


def _senses(steps: Sequence[Step]) -> dict[Step, tuple[Step, ...]]:
    """Each step, with the definitions that its names rest on."""
    meanings: dict[Expr, tuple[Step, ...]] = {}
    senses = {}
    for step in steps:
        used = [step.value] if step.kind == "definition" else [step.left, step.value]
        senses[step] = (
            step,
            *(d for name, own in meanings.items() if any(e.has(name) for e in used) for d in own),
        )
        if step.kind == "definition":
            meanings[step.left] = senses[step]
    return senses


def law_pieces(
    printer: LatexPrinter, law: Law, x: Symbol, limit: float, amplitude: Expr | None = None
) -> list[str]:
    """The amplitude, then the dependence on x, then the bracket of corrections."""
    amplitude = values.shown_amplitude(law) if amplitude is None else amplitude
    shape, terms = law.shape(x), values.correction_terms(law, x)
    groups = [equations.sum_pieces(printer, [amplitude], limit)] * (amplitude != 1 or shape == 1)
    if amplitude.is_Add and shape != 1:
        groups = [equations.bracket_pieces(printer, printer.terms(amplitude), limit)]
    groups += [[printer(shape)]] * (shape != 1 and amplitude != 0)
    groups += [equations.bracket_pieces(printer, terms, limit, last=[x])] if len(terms) > 1 else []
    return equations.joined_product(groups)


class ModelSections:
    def __init__(self, label: str, verification: Verification) -> None:
        self.label, self.verification = words(label), verification
        self.derivation: Derivation = verification.derivation
        self.model = self.derivation.model
        self.print = self.model.latex_printer()
        self.title = words(self.model.title)
        self.critical = self.print(values.threshold_symbol(self.model))
        self.distance = self.print(values.distance_symbol(self.model))
        self.control, self.order = (
            self.print(self.model.control),
            self.print(self.model.order_parameter),
        )
        self.quantities = list(
            dict.fromkeys(name for r in self.derivation.regimes for name in r.laws)
        )

    def where(self, conditions: Sequence[Expr]) -> str:
        return listed([f"${c}$" for c in equations.conditions(self.print, conditions)])

    def _display(self, left: str, value: Expr, end: str = "") -> str:
        return equations.equation(self.print, left, "=", [value], LINE, end=end)

    def _block(self, opening: str, pairs: Sequence[tuple[str, Expr]]) -> Iterator[Passage]:
        ends = [","] * (len(pairs) - 1) + ["."]
        if pairs:
            yield Passage(
                opening, [self._display(*pair, end) for pair, end in zip(pairs, ends, strict=True)]
            )

    def statement(self) -> Iterator[Passage]:
        model, show, degrees = self.model, self.print, self.model.degrees
        k = show(DEGREE)
        if degrees is None:
            about = "The degree distribution is left general."
        elif degrees.table:
            about = ""
        elif degrees.low == degrees.high:
            about = f"Every node has the degree ${show.flat(degrees.low)}$."
        else:
            span = (
                f"{k} \\ge {show.flat(degrees.low)}"
                if degrees.high is sp.oo
                else f"{show.flat(degrees.low)} \\le {k} \\le {show.flat(degrees.high)}"
            )
            kind = "are integers" if degrees.integer else "are continuous"
            weight = show.flat(degrees.weight)
            about = f"The degrees {kind}, with $P({k}) \\propto {weight}$ for ${span}$."
            if degrees.weight == 1 and degrees.integer:
                about = f"Averages run evenly over the whole numbers ${span}$."
        about = f"{about} {about_network(model)}".strip()
        stated = [c for c in model.conditions if c != sp.Gt(model.control, 0, evaluate=False)]
        stated += [sp.Eq(p, v, evaluate=False) for p, v in model.assumptions.values.items()]
        about += f" The control is ${self.control}$" + (
            f", and we take {self.where(stated)}." if stated else "."
        )
        blocks = [
            *self._block("Define", [(show(n), model.written[n]) for n in model.definitions]),
            *self._block(
                f"The class ${k}$ evolves by",
                [(r"\partial_t " + show(n), model.written[n]) for n in model.rates],
            ),
            *self._block(
                "The order parameter is fixed by",
                [(show(n), model.written[n]) for n in model.self_consistency],
            ),
            *self._block(
                "We also follow", [(show(n), model.written[n]) for n in model.observables]
            ),
        ]
        yield replace(blocks[0], words=f"{about} {blocks[0].words}")
        yield from blocks[1:]

    def _mark(self, regime: Regime, name: str) -> str:
        """A dagger on whatever did not pass."""
        mark = equations.MARKS[self.verification.verdict_on(regime, name)]
        return mark and f"^{{{mark}}}"

    @property
    def has_marks(self) -> bool:
        return self.verification.verdict != "pass"

    def summary(self) -> list[list[str]]:
        rows = [
            [
                "Regime",
                f"${self.critical}$",
                *(f"${self.print.name(q)} \\sim$" for q in self.quantities),
            ]
        ]
        for number, regime in enumerate(self.derivation.regimes, 1):
            x = values.variable(self.model, regime)
            threshold = (
                "--"
                if regime.threshold is None
                else rf"$\displaystyle {self.print(regime.threshold)}$"
            )
            if equations.width(threshold) > 16:
                threshold = f"see {numeral(number)}"
            shapes = [
                f"${{{self.print.flat(regime.laws[q].shape(x))}}}{self._mark(regime, q)}$"
                if q in regime.laws
                else "--"
                for q in self.quantities
            ]
            if not regime.laws:
                shapes = [
                    rf"\multicolumn{{{len(shapes)}}}{{l}}{{{values.kind_of(regime)}}}"
                ] * bool(shapes)
            parts = [f"${c}$" for c in equations.conditions(self.print, regime.conditions)]
            where = ", ".join(part if equations.width(part) < 14 else r"\dots" for part in parts)
            rows.append([f"{numeral(number)} {where}", threshold, *shapes])
        return rows

    def _results(self, regime: Regime) -> Iterator[Passage]:
        show, x = self.print, values.variable(self.model, regime)
        laws = regime.all_laws
        if regime.threshold is not None:
            kind = f"The transition is {values.kind_of(regime)}"
            kind += f", with order for ${self.control} < {self.critical}$" * (
                regime.side == "below"
            )
            lines = (
                []
                if regime.threshold == 0
                else [
                    (self.critical, "=", equations.sum_pieces(show, [regime.threshold], LINE - 6))
                ]
            )
            lines += [
                (
                    f"{{{show.name(n)}}}{self._mark(regime, n)}",
                    r"\simeq",
                    law_pieces(show, law, x, LINE - 7),
                )
                for n, law in laws.items()
            ]
            ends = [","] * (len(lines) - 1) + ["."]
            displays = [
                equations.aligned(*line, LINE, end) for line, end in zip(lines, ends, strict=False)
            ]
            opening = (
                ", and the threshold is zero:"
                if regime.threshold == 0
                else ":"
                if laws
                else ". The trivial solution loses stability at"
            )
            yield Passage(kind + opening, displays)
        said = [
            f"Here ${show(symbol)}$ is the amplitude of ${self.order}$."
            for symbol in list(regime.abbreviations)[1:]
            if any(values.shown_amplitude(law).has(symbol) for law in laws.values())
        ]
        numbers = {
            n: values.value_of(law.amplitude, 10, self.model.degrees)
            for n, law in regime.laws.items()
            if not law.amplitude.is_Integer and not law.amplitude.is_Float
        }
        if found := [f"${scientific(v)}$ for ${show.name(n)}$" for n, v in numbers.items() if v]:
            said.append(f"Numerically, the amplitude is {listed(found)}.")
        said += [equations.prose(show, note) for note in regime.notes]
        said += [
            f"{'No further term' if n in regime.laws else 'No law'} was derived for "
            f"${show.name(n)}$: {words(why)}."
            for n, why in regime.unknown.items()
        ]
        if said:
            yield Passage(" ".join(said))
        if regime.spectrum is not None:
            yield from starmap(Passage, spectrum_passages(self.model, regime.spectrum, LINE))

    def _heading(self, number: int, regime: Regime) -> str:
        return (
            f"{numeral(number)} {self.where(regime.conditions)}".strip()
            if len(self.derivation.regimes) > 1
            else self.where(regime.conditions)
        )

    def results(self) -> list[tuple[str, list[Passage]]]:
        found = []
        told: dict[str, int] = {}
        for number, regime in enumerate(self.derivation.regimes, 1):
            passages = list(self._results(regime))
            if regime.laws and (first := told.setdefault(repr(passages), number)) != number:
                passages = [Passage(f"The results are those of {numeral(first)}.")]
            found.append((self._heading(number, regime), passages))
        return found + [
            (self.where(part.conditions), [Passage(f"Nothing was derived: {words(part.reason)}.")])
            for part in self.derivation.refused
        ]

    def steps(self) -> list[tuple[str, list[Passage]]]:
        """Each regime's steps, without those that an earlier regime has in the same sense."""
        told: dict[tuple[Step, ...], int] = {}
        found = []
        for number, regime in enumerate(self.derivation.regimes, 1):
            earlier = [r.steps for r in self.derivation.regimes[:number]].index(regime.steps) + 1
            if regime.steps and earlier < number:
                same = Passage(f"The steps are those of {numeral(earlier)}.")
                found.append((self._heading(number, regime), [same]))
                continue
            senses = _senses(regime.steps)
            known = [s for s in regime.steps if senses[s] in told and s.kind != "asymptotic"]
            known = [s for s in known if self.print(s.left) != self.critical] * (len(known) > 1)
            said = []
            if where := self.where(regime.working.holds_where):
                said.append(
                    f"The steps are for {where}; the rest of the regime ends in the same laws."
                )
            if known:
                sources = listed([numeral(n) for n in sorted({told[senses[s]] for s in known})])
                said.append(f"Steps that are the same as in {sources} are not repeated.")
            passages = [Passage(sentence) for sentence in said]
            new = [s for s in regime.steps if s not in known]
            for step, after in zip(new, [*new[1:], None], strict=False):
                runs_on = after is not None and after.says[0] == "and"
                display = equations.step(self.print, step, LINE, "," if runs_on else ".")
                passages.append(Passage(equations.prose(self.print, step.says), [display]))
            told = {senses[step]: number for step in new} | told
            found += [(self._heading(number, regime), passages)] * bool(new)
        return found

    def _point(self, trial: Trial) -> str:
        shown = (
            self.print.flat(v) if v.is_Rational else values.value_of(v, 4)
            for v in trial.point.values()
        )
        return (
            "$"
            + r",\ ".join(scientific(v or "") if "e" in (v or "") else v or "" for v in shown)
            + "$"
            if trial.point
            else ""
        )

    def evidence(self) -> list[list[list[str]]]:
        """The heading, and then a group of rows for each regime."""
        names = [
            *self.quantities,
            *dict.fromkeys(n for r in self.derivation.regimes for n in r.degree_laws),
        ]
        parameters = (
            "$" + r",\ ".join(map(self.print, self.model.parameters)) + "$"
            if self.model.parameters
            else ""
        )
        groups = [
            [
                [
                    "",
                    parameters,
                    f"Least ${self.order}$",
                    f"${self.critical}$",
                    *(f"${self.print.name(n)}$" for n in names),
                    "Verdict",
                ]
            ]
        ]
        for number, (_, trials) in enumerate(
            groupby(self.verification.trials, lambda t: t.conditions), 1
        ):
            rows: list[list[str]] = []
            for trial in trials:
                leading = {c.quantity: c for c in trial.checks if c.terms == 1}
                digits = [
                    "--"
                    if (c := leading.get(n)) is None or c.digits is None
                    else f"{c.digits:.1f}" + r"\rlap{$^*$}" * (c.note == "extrapolated")
                    for n in ["threshold", *names]
                ]
                depths = [c.depth for c in trial.checks if c.depth is not None]
                depth = (
                    f"$10^{{{int(sp.floor(sp.log(min(depths), 10).evalf()))}}}$" if depths else "--"
                )
                rows.append(
                    [
                        "" if rows else f"{numeral(number)}",
                        self._point(trial),
                        depth,
                        *digits,
                        trial.verdict,
                    ]
                )
            groups.append(rows)
        return groups

    def windows(self) -> list[list[str]]:
        heading = [
            "",
            self.evidence()[0][0][1],
            *(f"${self.print.name(q)}$, {p}\\%" for q in self.quantities for p in (1, 10)),
        ]
        rows = []
        for number, (_, trials) in enumerate(
            groupby(self.verification.trials, lambda t: t.conditions), 1
        ):
            for trial in (t for t in trials if t.windows):
                ends = {w.quantity: (w.one_percent, w.ten_percent) for w in trial.windows}
                cells = [
                    "--"
                    if q not in ends
                    else "all"
                    if ends[q][i] is None
                    else f"${scientific(window_text(ends[q][i]))}$"
                    for q in self.quantities
                    for i in (0, 1)
                ]
                rows.append([f"{numeral(number)}", self._point(trial), *cells])
        return [heading, *rows] if rows else []
