"""From models and an author's choices to one figure, with its data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from sympy import Symbol

from asymptote.critical.derivation import derive_model
from asymptote.errors import InputError, Refusal
from asymptote.model.model import Model
from asymptote.output.document.tree import assigned, joined
from asymptote.output.figures.diagrams import diagram, natural_plane
from asymptote.output.figures.drawing import FORMATS, draw
from asymptote.output.figures.line_charts import Request, assignment, charts, span_of, with_values
from asymptote.output.figures.panels import Diagram, Kind, LineChart
from asymptote.output.files import check_replaceable, write_files
from asymptote.output.printers.terminal import text_of
from asymptote.output.tables.columns import RESPONSES, checked_quantity, lack
from asymptote.output.tables.spreadsheet import Readable, as_csv
from asymptote.output.values import Symbols
from asymptote.parameters.assumptions import exact
from asymptote.syntax.language import avg
from asymptote.syntax.names import canonical
from asymptote.syntax.text_printer import text
from asymptote.work import in_turn

if TYPE_CHECKING:
    from asymptote.output.figures.simulated import Overlay
    from asymptote.simulation.results import Simulation

KINDS = (*get_args(Kind), "phases")
Rows = list[list[object]]


@dataclass(frozen=True)
class Plot:
    """A figure. `data` has what is drawn, under a row of titles."""

    data: Rows
    _panel: LineChart | Diagram
    simulations: Sequence["Simulation"] = ()

    @in_turn
    def _repr_svg_(self) -> str:
        return draw([self._panel], "svg").decode()


def _chart(
    models: Sequence[Model],
    kind: Any,
    quantity: str,
    span: Any,
    vary: Mapping[str, Sequence[Any]],
    overlay: "Overlay | None",
) -> Plot:
    vary = {name: xs.split(",") if isinstance(xs, str) else xs for name, xs in vary.items()}
    if len(vary) > 1:
        raise InputError("one parameter can be varied at a time")
    choices = [{Symbol(canonical(str(n))): exact(x, {})} for n, xs in vary.items() for x in xs]
    lines, names = [], {}
    for model, choice in product(models, choices or [{}]):
        narrowed = model.narrow(choice) if overlay else with_values(model.narrow(choice))
        name = model.name if len(models) > 1 else ""
        label = ", ".join(filter(None, [name.replace("$", r"\$"), assignment(model, choice)]))
        names[label] = text_of(joined([name, assigned(choice)]), text)
        lines.append((label, narrowed))
    span = span and span_of(span)
    if span and (span[0] < 0 or (span[0] == 0 and kind != "branch")):
        raise InputError("the range must be positive; only that of a branch may start at 0")
    request = Request(kind, quantity, lines, span)
    chart, simulations = overlay.chart(request) if overlay else (charts([request])[0], [])
    xs = [s.x for line in chart.lines for s in line.samples] if chart else []
    if chart is None or (span and (max(xs) < span[0] or min(xs) > span[1])):
        if kind == "decay":
            raise Refusal("the rates could not be integrated to three digits in this range")
        raise Refusal("no solution but the trivial one was found in this range")
    symbols = Symbols.of(models[0])
    x = {"branch": symbols.control, "isotherm": symbols.field, "decay": symbols.time}
    y = kind if kind in ("exponent", "susceptibility", "relaxation") else quantity or "value"
    rows: Rows = [["line", str(x.get(kind, "distance")), y, "law", "stable"]]
    for line in chart.lines:
        for detail, samples in ((line.detail, line.samples), ("fold", line.folds)):
            name = ", ".join(filter(None, [names[line.label], detail]))
            for s in samples:
                law = None if s.law is None else float(f"{s.law:.6g}")
                rows.append([name, float(f"{s.x:.10g}"), float(f"{s.value:.6g}"), law, s.stable])
    if overlay:
        rows = [[*rows[0], "error"], *([*row, None] for row in rows[1:])]
        for line in chart.lines:
            name = ", ".join(filter(None, [names[line.label], "simulation"]))
            for s in line.simulated:
                rows.append(
                    [name, s.x, float(f"{s.value:.6g}"), None, None, float(f"{s.error:.2g}")]
                )
    return Plot(rows, chart, simulations)


def _phases(models: Sequence[Model], quantity: str, axes: Sequence[str]) -> Plot:
    derivations = {model.name.replace("$", r"\$"): derive_model(model) for model in models}
    if models[0].limit is not None and (axes or len(models[0].parameters) < 2):
        named = {canonical(axis.partition("=")[0].strip()) for axis in axes}
        if not axes or models[0].control.name in named:
            raise InputError("with --limit, the axes must be two other free parameters")
    first, parts = next(iter(derivations.values())), [axis.partition("=") for axis in axes]
    chosen = [Symbol(canonical(name.strip())) for name, _, _ in parts]
    free = [*first.model.parameters, first.model.control]
    if not chosen and len(free) == 2:
        chosen = free
    if chosen and (len(set(chosen)) != 2 or len(chosen) > 2 or not set(chosen) <= set(free)):
        raise InputError(f"the axes must be two of the free symbols: {', '.join(map(str, free))}")
    if (found := natural_plane(first, chosen)) is None:
        raise InputError("the regimes do not depend on two parameters; name the two with --axis")
    plane, fixed = found
    for key, (name, _, span) in zip(("x_range", "y_range"), parts, strict=False):
        ranges: dict[str, Any] = {key: span_of(span, f"the range of {name}")} if span else {}
        plane = replace(plane, **ranges)
    used = set().union(*(c.free_symbols for regime in first.regimes for c in regime.conditions))
    if first.model.control in chosen:
        thresholds = [r.threshold for r in first.regimes if r.threshold is not None]
        if len(models) > 1 or any(x.has(avg) for x in thresholds):
            raise Refusal(
                "the control is an axis only for one model, with a formula for its degrees"
            )
        used = used.union(*(x.free_symbols for x in thresholds))
    if loose := [p.name for p in fixed if p in used]:
        raise InputError(f"the regimes also depend on {', '.join(loose)}; set a value")
    show = first.model.text_printer()
    rows: Rows = [["regime", "transition", "threshold", "exponent"]]
    for regime in first.regimes:
        law = regime.laws.get(quantity)
        law = law and (law.departure or law)
        formulas = [regime.threshold, law.exponent if law and law.is_power else None]
        shown = ["" if x is None else Readable(show(x)) for x in formulas]
        rows.append(
            [Readable(", ".join(show.conditions(regime.conditions))), regime.transition, *shown]
        )
    return Plot(rows, diagram(derivations, quantity, plane, fixed))


def make_plot(
    models: Sequence[Model],
    kind: str,
    quantity: str,
    span: Any,
    vary: Mapping[str, Sequence[Any]],
    axes: Sequence[str],
    paths: tuple[Path | None, Path | None],
    force: bool,
    overlay: "Overlay | None" = None,
) -> Plot:
    """`paths` are those of the figure and of its data."""
    output, data = paths
    if kind not in KINDS:
        raise InputError(f"the kind is one of {', '.join(KINDS)}, not '{kind}'")
    if (span or vary) if kind == "phases" else axes:
        raise InputError("--axis is for a phase diagram, and --range and --vary are for the others")
    if overlay and kind != "branch":
        raise InputError("simulated points are laid over a branch only")
    suffix = output.suffix.lower()[1:] if output else FORMATS[0]
    if suffix not in FORMATS or (output and output == data):
        raise InputError(
            f"{output}: a figure's name ends in .pdf, .svg or .png, and is not its data's"
        )
    for path in filter(None, paths):
        check_replaceable(path, force)
    for model in models:
        if kind in RESPONSES and (reason := lack(model, kind)):
            raise InputError(reason)
    own = [checked_quantity(model, quantity, list(model.class_quantities)) for model in models]
    quantity = own[0] if len(set(own)) == 1 or kind == "phases" else ""
    found = (
        _phases(models, quantity, axes)
        if kind == "phases"
        else _chart(models, kind, quantity, span, vary, overlay)
    )
    files: dict[Path, str | bytes] = {output: draw([found._panel], suffix)} if output else {}
    write_files(files | ({data: as_csv(found.data) + "\n"} if data else {}), force)
    return found
