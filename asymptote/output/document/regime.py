"""One regime: its threshold, its laws, and what else is known of it.

A new kind of law is a field of `Regime`, and an entry in `LAWS` that writes its equations. The
entry puts it in the terminal's text, the notebook, the report and the JSON.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import ROUND_FLOOR, Context, Decimal

from sympy import Expr, Float, S, Symbol

from asymptote.algebra.placeholders import positive
from asymptote.algebra.polynomials import size
from asymptote.critical.results import TIME, Fold, InMoments, Law, Regime, Spectrum, as_written
from asymptote.model.degrees import Degrees
from asymptote.output.document import tree as t
from asymptote.output.document.common import unproved
from asymptote.output.document.naming import naming_for
from asymptote.output.places import Departure, difference
from asymptote.output.values import MARKS, Symbols, kind_of, names_of, shown_amplitude, value_of
from asymptote.series.growth import Growth
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.language import DEGREE
from asymptote.syntax.names import fresh

_DIGITS = 12
_MOST_CLASSES = 20
_WIDEST_ROW = 60  # nodes; a longer entry of a matrix is written under it
_EIGENVALUE = t.Sign("Λ_max", r"\Lambda_{\max}", "Lambda_max")
TENDS = t.Sign(" → ", r" \to ", " -> ")
_PARTIAL = t.Sign("∂", r"\partial ", "d")
_SLOPE = t.Sign("dG/d", r"\mathrm{d} G/\mathrm{d} ")
_NEIGHBOUR_DEGREE = t.Sign("k_nn", r"\bar k_{\mathrm{nn}}")


@dataclass(frozen=True)
class Shown:
    """A regime, with what it takes to show it. `verdicts` are those on its laws, if it has any."""

    regime: Regime
    symbols: Symbols
    degrees: Degrees | None = None
    verdicts: Mapping[str, str] = field(default_factory=dict)
    at_fold: Fold | None = None

    @property
    def names(self) -> dict[Expr, Symbol]:
        """What to write for a number that has no closed form."""
        return names_of(self.regime, self.symbols)

    @property
    def variable(self) -> Symbol:
        return self.symbols.distance if self.at_fold else self.symbols.variable(self.regime)

    def marked(self, formula: Expr, quantity: str) -> t.Part:
        """With a dagger, if the quantity's law did not pass."""
        mark = MARKS[self.verdicts.get(quantity, "pass")]
        return t.Math([formula, t.Sign("", f"{{}}^{{{mark}}}")]) if mark else formula

    def exactly(self, left: t.Part, expr: Expr, lead: t.Words = "") -> t.Equation:
        value = None if _is_plain(expr) else value_of(expr, _DIGITS, self.degrees)
        return t.Equation(left, t.EQUALS, expr, lead, value=value)

    def law(self, left: t.Part, law: Law, x: Symbol) -> t.Equation:
        short = law.replaced(self.names)
        corrections = [c.at(x) for c in short.corrections if c.coefficient != 0]
        product = t.Product(shown_amplitude(short), short.shape(x), corrections, x)
        return t.Equation(left, t.NEAR, product, numbers=self._numbers(self._in_full(law)))

    def _in_full(self, law: Law) -> Law:
        fold = self.at_fold
        return law.replaced(fold.meanings).replaced(fold.numbers) if fold else law

    def _with_departure(self, name: str, law: Law, x: Symbol) -> Iterator[t.Block]:
        """1 − u where u tends to 1 from below; and else S → S_c, and then S − S_c."""
        quantity = self.marked(Symbol(name), name)
        is_named = self.at_fold is not None and bool(self.at_fold.meanings)  # of unknown signs
        own = Departure.of(law, signed=is_named)
        own = replace(own, limit=as_written(own.limit, self.names))
        if not own.is_plain:
            yield self.law(quantity, replace(law, corrections=()), x)
            own = own.named(f"{name}_{'f' if self.at_fold else 'c'}")
            yield t.Paragraph(("Call that ", own.limit, "."))
        yield self.law(difference(quantity, own.limit, own.sign), own.law, x)
        if law.no_departure:
            yield t.Paragraph(("Its departure is not derived: ", law.no_departure))

    def laws(self, laws: Mapping[str, Law], small: Expr | None = None) -> list[t.Block]:
        x = self.variable if small is None else small
        return [block for n, law in laws.items() for block in self._with_departure(n, law, x)]

    def _numbers(self, law: Law) -> t.Words:
        formulas = [law.amplitude, *(c.coefficient for c in law.corrections)]
        if all(map(_is_plain, formulas)) and not law.exponent.has(Implicit):
            return ""
        found = [t.number(x) for f in formulas if (x := value_of(f, _DIGITS, self.degrees))]
        if len(found) < len(formulas):
            return ""
        corrections = ("; corrections ", t.joined(found[1:])) if law.corrections else ""
        exponent = value_of(law.exponent, _DIGITS) if law.exponent.has(Implicit) else None
        label = "value " if law.growth == Growth() else "amplitude "
        return label, found[0], corrections, ("; exponent ", t.number(exponent)) if exponent else ""


def _equation_of(name: Symbol, number: Expr, shown: Shown) -> Iterator[t.Block]:
    """A root, as the equation that it solves."""
    ((x, low, high),), f = number.ranges, number.args[0]
    between = t.Math([low.xreplace(shown.names), " < ", name, " < ", high.xreplace(shown.names)])
    lead = (name, " is the root, with ", between, ", of")
    yield t.Paragraph(lead)
    yield t.Equation(f.xreplace({x: name}), t.EQUALS, S.Zero)
    if value := value_of(number, _DIGITS, shown.degrees):
        yield t.Equation(name, t.EQUALS, Float(value, _DIGITS))


def _fold(shown: Shown, fold: Fold) -> Iterator[t.Block]:
    symbols, regime = shown.symbols, shown.regime
    shown = replace(shown, at_fold=fold)
    place = list(fold.numbers)[-1] if fold.numbers else Symbol(f"{symbols.control}_f")
    order = (symbols.control, place) if fold.side == "above" else (place, symbols.control)
    distance = t.Math([symbols.distance, t.EQUALS, order[0], " - ", order[1]])
    yield t.Paragraph(("Fold: two solutions meet at ", place, ", and the order jumps."), hang=0)
    if fold.numbers:
        at = t.Math(
            t.between([*fold.equations, t.Math([_SLOPE, fold.control.args[1]]), S.Zero], t.EQUALS)
        )
        along = " (the derivative is taken along H = 0)" if len(fold.equations) > 1 else ""
        yield t.Paragraph((t.joined(fold.numbers, " and "), " solve ", at, along, ", where"))
        if fold.chart.moves_order:
            departure = fold.chart.departure(fold.chart.pivot or symbols.order)
            yield t.Equation(fold.control.args[1], t.EQUALS, departure)
        yield from (t.Equation(name, t.EQUALS, f) for name, f in fold.equations.items())
        for name, number in fold.numbers.items():
            if value := value_of(number, _DIGITS, shown.degrees):
                yield t.Equation(name, t.EQUALS, Float(value, _DIGITS))
    else:
        yield shown.exactly(place, fold.control)
    yield t.Paragraph(("On the stable branch, with ", distance, ":"))
    yield from shown.laws(fold.written)
    if fold.meanings:
        yield t.Paragraph("Here an index stands for a derivative, and all are taken at the fold:")
    for name, meaning in fold.meanings.items():
        value = value_of(meaning.xreplace(fold.numbers), _DIGITS, shown.degrees)
        yield t.Equation(name, t.EQUALS, meaning, value=value)
    if regime.transition == "discontinuous" and regime.side == fold.side and len(regime.folds) == 1:
        ends = (place, symbols.threshold) if fold.side == "above" else (symbols.threshold, place)
        span = t.Math([ends[0], " < ", symbols.control, " < ", ends[1]])
        yield t.Paragraph(("There is hysteresis for ", span, "."), hang=0)


def _folds(shown: Shown) -> list[t.Block]:
    return [block for fold in shown.regime.folds for block in _fold(shown, fold)]


def _susceptibility(shown: Shown) -> Iterator[t.Block]:
    sides, field = shown.regime.susceptibility, shown.symbols.field
    for side, laws in sides.items():
        yield t.Paragraph(f"Susceptibility, on the {side} side:", hang=0)
        for name, law in laws.items():
            marked = shown.marked(Symbol(name), f"{side} susceptibility of {name}")
            yield shown.law(t.Math([_PARTIAL, marked, "/", _PARTIAL, field]), law, shown.variable)
    ratios = shown.regime.susceptibility_ratio
    for name, ratio in list(ratios.items())[: 1 if len(set(ratios.values())) == 1 else None]:
        of = (" for ", Symbol(name)) if len(set(ratios.values())) > 1 else ""
        yield t.Paragraph(
            ("The ratio of the amplitudes", of, ", disordered to ordered, is ", ratio, ".")
        )


def _at_threshold(shown: Shown, kind: str, opening: t.Words, small: Expr) -> Iterator[t.Block]:
    laws = getattr(shown.regime, kind)
    if laws:
        yield t.Paragraph(opening, hang=0)
    verdicts = {name: shown.verdicts.get(f"{kind} of {name}", "pass") for name in laws}
    yield from replace(shown, verdicts=verdicts).laws(laws, small)


def _isotherm(shown: Shown) -> Iterator[t.Block]:
    field = shown.symbols.field
    opening = "Critical isotherm, as ", t.Math([field, TENDS, S.Zero]), ":"
    return _at_threshold(shown, "isotherm", opening, field)


def _decay(shown: Shown) -> Iterator[t.Block]:
    time = shown.symbols.time
    opening = "Decay at the threshold, as ", t.Math([time, TENDS, S.Infinity]), ":"
    return _at_threshold(shown, "decay", opening, 1 / positive(time))


def _relaxation(shown: Shown) -> Iterator[t.Block]:
    for side, law in shown.regime.relaxation.items():
        yield t.Paragraph(f"Relaxation time, on the {side} side:", hang=0)
        marked = shown.marked(shown.symbols.relaxation, f"{side} relaxation of {TIME}")
        yield shown.law(marked, law, shown.variable)


def _matrix(shown: Shown) -> Iterator[t.Block]:
    if not (matrix := shown.regime.matrix):
        return
    name, long = (
        Symbol(
            fresh(
                ["J", "L"],
                {s.name for x in shown.regime.formulas for s in x.free_symbols}
                | {*shown.regime.all_laws},
            )
        ),
        dict[Expr, Symbol](),
    )
    for i, row in enumerate(matrix, 1):
        for j, entry in enumerate(row, 1):
            if size(entry) * len(row) > _WIDEST_ROW:
                long.setdefault(entry, Symbol(f"{name}_{i}_{j}"))
    rows = [
        t.Math(t.between([long.get(x, x) for x in row], t.Sign(", ", " & ")), flat=True)
        for row in matrix
    ]
    ends = t.Sign("[[", r"\begin{pmatrix}"), t.Sign("]]", r"\end{pmatrix}")
    whole = t.Math([ends[0], *t.between(rows, t.Sign("], [", r" \\ ")), ends[1]], flat=True)
    yield t.Paragraph("Linearised at the trivial solution, the right sides have the matrix", hang=0)
    yield t.Equation(name, t.EQUALS, whole)
    yield from (t.Equation(short, t.EQUALS, entry) for entry, short in long.items())


LAWS: dict[str, Callable[[Shown], Iterable[t.Block]]] = {
    "laws": lambda shown: shown.laws(shown.regime.laws),
    "degree_laws": lambda shown: shown.laws(shown.regime.degree_laws),
    "matrix": _matrix,
    "folds": _folds,
    "susceptibility": _susceptibility,
    "isotherm": _isotherm,
    "decay": _decay,
    "relaxation": _relaxation,
}


def _is_plain(number: Expr) -> bool:
    return bool(number.is_Integer or number.is_Float or number is S.Infinity)


def _rounded_down(bound: Expr) -> Expr:
    """To six digits, if it is a long number."""
    if bound.is_Rational or bound.free_symbols or bound == 0:
        return bound
    value = Decimal(value_of(bound, 12) or 0)
    return Float(str(Context(prec=6, rounding=ROUND_FLOOR).plus(value)), 6)


def _classes(spectrum: Spectrum, delta: Symbol) -> Iterator[t.Block]:
    """All the classes, or some that are spread from the first to the last."""
    last, quantities = len(spectrum.classes) - 1, spectrum.quantities
    places = sorted({round(i * last / (_MOST_CLASSES - 1)) for i in range(_MOST_CLASSES)})
    classes = [spectrum.classes[i] for i in places]
    titles = [DEGREE, _NEIGHBOUR_DEGREE]
    titles += [t.Math([Symbol(n) / law.shape(delta)], flat=True) for n, law in quantities.items()]
    first = 1 if all(row.name == str(row.degree) for row in classes) else 0
    rows, listed = [], []
    for row in classes:
        amplitudes = [shown_amplitude(row.laws[n]) if n in row.laws else "?" for n in quantities]
        entries = [row.degree, row.neighbour_degree, *amplitudes]
        rows.append([row.name, *(t.Math([x], flat=True) for x in entries)][first:])
        equations = [t.Equation(a, t.EQUALS, b) for a, b in zip(titles, entries, strict=True)]
        listed.append(t.Section(f"class {row.name}", equations))
    caption = "The degree of each class, the mean degree of its neighbours, and its amplitudes."
    yield t.Table(["class", *titles][first:], rows, caption, narrow=listed)
    if any(n not in row.laws for row in classes for n in quantities):
        yield t.Paragraph("An amplitude shown as ? is lost in the rounding of floating point.")
    if len(classes) <= last:
        some = f"These are {len(classes)} of {last + 1} degrees"
        yield t.Paragraph((some, t.Variant("; --json has all"), "."))


def _spectrum(shown: Shown, spectrum: Spectrum) -> Iterator[t.Block]:
    lead = t.Variant(typeset="The largest eigenvalue of the connectivity matrix is")
    yield shown.exactly(_EIGENVALUE, spectrum.eigenvalue, lead)
    for bound, source in zip(spectrum.bounds, ("matrix", "square of the matrix"), strict=True):
        inequality = t.Math([_EIGENVALUE, t.AT_LEAST, _rounded_down(bound)])
        opening = t.Variant(typeset="We have ")
        yield t.Paragraph((opening, inequality, f", from the row sums of the {source}"))
    yield t.Gap()
    yield from _classes(spectrum, shown.symbols.distance)


def _kind(regime: Regime, symbols: Symbols) -> t.Words:
    if regime.side != "below" or regime.transition == "limit" or regime.threshold == S.Infinity:
        return kind_of(regime)
    return kind_of(regime), ", ordered for ", t.Math([symbols.control, " < ", symbols.threshold])


def _base_point(shown: Shown, general: InMoments | None) -> Iterator[t.Block]:
    regime, symbols = shown.regime, shown.symbols
    threshold = regime.threshold
    if threshold is None:
        there_is = f"There is {kind_of(regime)}." if not regime.folds else "There is no threshold."
        yield t.Paragraph(t.Variant(typeset=there_is))
        return
    if regime.transition == "limit":
        yield t.Paragraph(("As ", t.Math([symbols.control, TENDS, threshold]), ":"))
    else:
        ending = ":" if regime.laws else ". The trivial solution loses stability at"
        lead = t.Variant(typeset=("The transition is ", _kind(regime, symbols), ending))
        if isinstance(threshold, Implicit):
            yield t.Paragraph(lead)
            yield from _equation_of(symbols.threshold, threshold, shown)
        elif general is None:
            yield shown.exactly(symbols.threshold, threshold, lead)
        elif general.laws:
            yield t.Paragraph((lead, t.Variant("In moments:", " in the moments of the degrees,")))
            yield t.Equation(symbols.threshold, t.EQUALS, general.threshold)
            yield from replace(shown, degrees=None).laws(general.laws)
            yield t.Paragraph(t.Variant("Evaluated:", "For these degrees,"))
            yield shown.exactly(symbols.threshold, threshold)
        else:
            left = t.Math([symbols.threshold, t.EQUALS, general.threshold])
            yield shown.exactly(left, threshold, lead)
    if regime.laws and not symbols.is_usual(regime):
        yield t.Equation(symbols.distance, t.EQUALS, symbols.meaning(regime))


def _cases(shown: Shown) -> Iterator[t.Block]:
    """The closed forms of a regime whose own formulas hold integrals."""
    whole = shown.regime
    if (generic := whole.generic_case) is None:
        yield from _formulas(shown, whole.in_moments)
        return
    yield from _formulas(replace(shown, regime=generic), whole.in_moments)
    equalities = (c for case in whole.cases for c in case.conditions if c.rel_op == "==")
    if where := [t.Conditions([c]) for c in dict.fromkeys(equalities) if c not in whole.conditions]:
        opening = "The closed forms are to be taken as limits where "
        yield t.Paragraph((opening, t.joined(where, " or "), "."), hang=0)


def regime_blocks(shown: Shown) -> Iterator[t.Block]:
    yield from _cases(shown)
    yield from unproved(shown.regime.unproved)


def _formulas(shown: Shown, general: InMoments | None) -> Iterator[t.Block]:
    regime, symbols = shown.regime, shown.symbols
    yield from _base_point(shown, general)
    for equations in LAWS.values():
        yield from equations(shown)
    laws = [x for law in regime.all_laws.values() for x in (law, law.departure) if x]
    for name in list(regime.abbreviations)[1:]:
        if any(shown_amplitude(law).has(name) for law in laws):
            here, order = t.Variant(typeset="Here "), regime.chart.pivot or symbols.order
            role = "limit" if regime.laws[order.name].growth == Growth() else "amplitude"
            yield t.Paragraph((here, name, f" is the {role} of ", order, "."))
    for integral, closed in regime.integrals:
        yield t.Paragraph(t.Variant(("Hubs: ", t.Math([integral, t.EQUALS, closed]))))
    if regime.spectrum is not None:
        yield from _spectrum(shown, regime.spectrum)
    elif regime.transition == "discontinuous" and not regime.folds:
        hint = (
            "The trivial solution loses stability there; `solve` finds the branches and the fold."
        )
        yield t.Paragraph(t.Variant(hint), hang=0)
    for note in regime.notes:
        yield t.Paragraph(note, hang=0)
    for quantity, reason in regime.unknown.items():
        missing = "is cut short" if quantity in regime.laws else "is not derived"
        subject = (
            quantity[0].upper() + quantity[1:] if quantity.startswith("the ") else Symbol(quantity)
        )
        yield t.Paragraph((subject, f" {missing}: {reason}"))
    for other in regime.other_thresholds:
        heading = "At a larger ", symbols.control, t.Variant((": ", _kind(other, symbols)))
        yield t.Section(heading, list(regime_blocks(replace(shown, regime=other))))


def regime_heading(regime: Regime, symbols: Symbols, number: int | None = None) -> t.Words:
    """Where it is typeset, the kind of transition is told in a sentence."""
    where = t.Conditions(regime.conditions)
    kind = t.Variant((": " if where else "", _kind(regime, symbols)))
    return (t.Label(number), " ") if number else "", where, kind


def regime_document(regime: Regime) -> t.Document:
    model = regime.model
    assert model is not None
    shown = Shown(regime, Symbols.of(model), model.degrees)
    blocks = naming_for(model, [regime])(regime_blocks(shown))
    return t.Document([t.Section(regime_heading(regime, Symbols.of(model)), blocks)], model)
