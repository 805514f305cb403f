"""The parts of a report on degree classes, graphs and finite size."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from asymptote.critical.results import Derivation, Spectrum
from asymptote.model.links import Affinity, Classes, Measured
from asymptote.model.model import Model
from asymptote.output import equations, values
from asymptote.output.escape import words
from asymptote.syntax.functions import DEGREE
from asymptote.syntax.names import of_class

if TYPE_CHECKING:
    from asymptote.verification.scaling import Scaling

_DEED = re.compile("Read|Took|Dropped|Ignored|Found|Skipped")


def array(rows: Sequence[Sequence[str]]) -> str:
    """A small table as one display. The first row is its heading."""
    head, *body = (" & ".join(row) + r" \\" for row in rows)
    columns = "l" * len(rows[0])
    return "\n".join(
        [
            rf"\begin{{array}}{{{columns}}}\toprule",
            head + r"\midrule",
            *body,
            r"\bottomrule\end{array}",
        ]
    )


def about_network(model: Model) -> str:
    """What is known of the links, beyond a weight for the degrees."""
    show, network = model.latex_printer(), model.network
    notes = (re.sub("; --.*", ".", note) for note in model.notes)  # without the advice
    said = [
        words(f"We {note[0].lower()}{note[1:]}" if _DEED.match(note) else note) for note in notes
    ]
    if isinstance(network, Classes):
        rows = r" \\ ".join(" & ".join(map(show.flat, row)) for row in network.conditional)
        degrees, shares = (
            r",\ ".join(map(show.flat, x)) for x in (network.degrees, network.shares)
        )
        said.append(
            f"The classes {words(', '.join(network.names))} have the degrees ${degrees}$ and the "
            f"shares ${shares}$ of the nodes."
        )
        if len(network.names) <= 6:
            matrix = rf"\left(\begin{{smallmatrix}}{rows}\end{{smallmatrix}}\right)"
            said.append(rf"Row by row, their links are shared out as $P(k' \mid k) = {matrix}$.")
    elif isinstance(network, Affinity):
        said.append(
            f"Degrees $k$ and $l$ are linked with the affinity ${show.flat(network.kernel)}$."
        )
    elif network is None and model.degrees and model.degrees.table:
        said.append("The degrees are given by a table, and taken as uncorrelated.")
    if network is not None:
        unit = "node" if isinstance(network, Measured) and network.level == "nodes" else "class"
        order = show(model.order_parameter)
        said.append(
            f"Each {unit} has its own ${order}$, for which "
            r"$\langle f \rangle/\langle k \rangle$ is the mean of $f/k$ over its neighbours. "
            f"Alone, ${order}$ is the mean over the links."
        )
    return " ".join(said)


def spectrum_passages(
    model: Model, spectrum: Spectrum, limit: float
) -> Iterator[tuple[str, list[str]]]:
    show, delta = model.latex_printer(), values.distance_symbol(model)
    rows = values.some_classes(spectrum)
    bounds = [show.flat(values.lower_bound(bound)) for bound in spectrum.bounds]
    named = isinstance(model.network, Classes)
    heading = [r"\text{Class}"] * named + [show(DEGREE), r"\bar k_{\mathrm{nn}}"]
    heading += [
        f"{show.name(n)}/{show.flat(law.shape(delta))}" if law.exponent != 0 else show.name(n)
        for n, law in spectrum.quantities.items()
    ]
    titles = dict(zip(spectrum.quantities, heading[named + 2 :], strict=True))
    cells = [
        [rf"\text{{{words(row.name)}}}"] * named + values.class_entries(spectrum, row, show.flat)
        for row in rows
    ]
    some = f" These are {len(rows)} of the {len(spectrum.classes)} degrees." * (
        len(rows) < len(spectrum.classes)
    )
    displays = [array([heading, *cells])]
    if sum(max(map(equations.width, column)) for column in zip(*cells, strict=True)) > limit:
        displays = [
            equations.equation(
                show, rf"{title}\big|_{{\text{{{words(row.name)}}}}}", "=", [x], limit
            )
            for row in rows
            for title, x in [
                (heading[named + 1], row.neighbour_degree),
                *((titles[n], values.shown_amplitude(law)) for n, law in row.laws.items()),
            ]
        ]
    top = show.flat(spectrum.eigenvalue)
    yield (
        rf"The connectivity matrix has $\Lambda_{{\max}} = {top}$. Its row sums bound that from "
        f"below by ${bounds[0]}$, and those of its square by ${bounds[1]}$.{some} "
        "The mean degree of the neighbours, and the amplitudes, are",
        displays,
    )


def class_comparison(derivations: Mapping[str, Derivation]) -> list[list[str]]:
    """The threshold and each class's amplitude, a row for each model on the same named classes."""
    rows: list[list[str]] = []
    for label, derivation in derivations.items():
        model, show = derivation.model, derivation.model.latex_printer()
        if not isinstance(model.network, Classes) or model.parameters or not derivation.regimes:
            continue
        (regime,) = derivation.regimes
        assert regime.spectrum is not None
        delta = values.distance_symbol(model)
        laws = {
            of_class(name, row.name): law
            for row in regime.spectrum.classes
            for name, law in row.laws.items()
            if name != model.order_parameter.name
        }
        heading = ["", f"${show(values.threshold_symbol(model))}$"]
        heading += [f"${show.name(n)}/{show.flat(law.shape(delta))}$" for n, law in laws.items()]
        numbers: list[Expr] = [regime.threshold, *(law.amplitude for law in laws.values())]
        cells = [
            show.flat(x) + f" = {values.value_of(x, 4)}" * (not x.is_Integer and not x.is_Float)
            for x in numbers
        ]
        if rows[:1] in ([], [heading]):
            rows = [*(rows or [heading]), [words(label), *(f"${cell}$" for cell in cells)]]
    return rows if len(rows) > 2 else []


def scaling_passages(
    scaling: "Scaling", label: str, limit: float
) -> Iterator[tuple[str, list[str]]]:
    model, show = scaling.model, scaling.model.latex_printer()
    critical, size = show(values.threshold_symbol(model)), show(scaling.size)
    high = model.degrees.high if model.degrees else sp.oo
    yield (
        f"For {words(label)} with ${show(DEGREE)} \\le {show.flat(high)}$, the threshold is",
        [equations.equation(show, critical, "=", [scaling.threshold], limit, end=".")],
    )
    for index, (regime, trial) in enumerate(zip(scaling.regimes, scaling.trials, strict=True)):
        where = ", ".join(f"${c}$" for c in equations.conditions(show, regime.conditions))
        opening = (
            f"As ${size}$ grows" + f", for {where}" * bool(where) if index == 0 else f"For {where}"
        )
        doubt = {"pass": "", "fail": " (this failed its check)"}.get(
            trial.verdict, " (not confirmed)"
        )
        orders = [] if regime.remainder is None else [regime.remainder]
        display = equations.equation(
            show, critical, "=", regime.terms, limit, orders, ".", [scaling.size]
        )
        yield f"{opening}{doubt},", [display]
