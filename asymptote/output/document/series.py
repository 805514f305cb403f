"""The expansion of an integral, regime by regime."""

from collections.abc import Iterator

from sympy import Symbol

from asymptote.output.document import tree as t
from asymptote.output.document.common import refusals, step_equations, unproved
from asymptote.output.document.naming import Naming
from asymptote.syntax.latex_printer import LatexPrinter
from asymptote.verification.scaling import Scaling
from asymptote.verification.series_trial import CheckedSeries


def expansions(
    found: CheckedSeries | Scaling, left: t.Part, x: Symbol, taken: list[str], steps: bool
) -> Iterator[t.Block]:
    formulas = [term for regime in found.regimes for term in regime.terms]
    formulas += [step.left for regime in found.regimes if steps for step in regime.steps]
    names = {x.name, *(s.name for formula in formulas for s in formula.atoms(Symbol))}
    for regime, trial in zip(found.regimes, found.trials, strict=True):
        if regime.remainder is not None:
            remainder, tail = [regime.remainder], ""
        elif regime.exact:
            remainder, tail = [], ", exactly"
        else:
            relative = ", relative to these" if regime.factor != 1 else ""
            remainder, tail = [], f", up to terms below every power{relative}"
        (check,) = trial.checks
        detail = check.note or f"the last term agrees with quadrature to {check.digits} digits"
        opening = t.Variant(typeset="Numerical check, ")
        blocks: list[t.Block] = [
            t.Equation(left, t.EQUALS, t.Sum(regime.terms, remainder, [x]), tail=tail),
            t.Paragraph((opening, f"{check.verdict}: {detail}", t.assigned(trial.point, ", at "))),
            *unproved(regime.unproved),
        ]
        if steps:
            blocks += [t.Gap(), *step_equations(regime.steps)]
        yield t.Gap()
        yield t.Section(t.Conditions(regime.conditions), Naming([*names, *taken])(blocks))
    yield from refusals(found.refused)


def series_document(found: CheckedSeries, steps: bool = False) -> t.Document:
    limit = t.Math([found.small, t.Sign(" → ", r" \to ", " -> "), "0"])
    opening = t.Paragraph((found.integral, ", as ", limit))
    left = t.Sign("", LatexPrinter()(found.integral))  # a terminal does not repeat it
    taken = [s.name for s in found.integral.atoms(Symbol)]
    return t.Document([opening, *expansions(found, left, found.small, taken, steps)])
