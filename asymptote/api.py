"""The verbs of the command line, as functions that take and return SymPy expressions.

Those with independent jobs send them to their `executor`, if they are given one.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Expr, Symbol

from asymptote.display import Displayed
from asymptote.errors import InputError
from asymptote.model.library import load_model, shared_out
from asymptote.model.limit_option import with_control, with_limit
from asymptote.model.model import Model
from asymptote.model.sweeps import sweep_values
from asymptote.parameters.assumptions import Values, as_texts, declared, exact
from asymptote.syntax.language import avg
from asymptote.syntax.names import canonical
from asymptote.syntax.size_limits import MOST_DIGITS, MOST_TERMS, within
from asymptote.work import in_turn

if TYPE_CHECKING:
    from asymptote.claims.results import Audit
    from asymptote.critical.results import Derivation
    from asymptote.output.figures.writing import Plot
    from asymptote.output.report.writing import Report
    from asymptote.output.tables.writing import Table
    from asymptote.simulation.results import Simulation
    from asymptote.solving.solutions import Solutions
    from asymptote.verification.results import Verification
    from asymptote.verification.scaling import Scaling
    from asymptote.verification.series_trial import CheckedSeries

Source = str | PathLike[str] | Model
Conditions = Any  # text or a SymPy relation, or several of them


def markdown(result: Displayed) -> str:
    """What a notebook shows for a result."""
    from asymptote.output import notebook

    return notebook.markdown(result)


@in_turn
def load(
    model: Source,
    *,
    set: Values | None = None,
    assume: Conditions = (),
    limit: str | Values | None = None,
    dynamics: bool = False,
    degrees: Any = None,
    network: Any = None,
    level: str | None = None,
    header: bool | None = None,
    ends: tuple[int, int] | None = None,
    layout: str | None = None,
    undirected: bool = False,
    weight: int | None = None,
    edges: str | None = None,
    nodes: int | None = None,
    decimal: str | None = None,
) -> Model:
    """The model in a file, or a shipped one, with values set and assumptions added.

    With a `limit`, such as "lambda=oo", its laws are those as that parameter tends to that value.
    With `dynamics`, they include the decay at the threshold and the relaxation time.
    `degrees` (a file, a sequence or a histogram) or a `network` (a file, a NetworkX graph or a
    sparse matrix) at a `level` replaces its degrees. The others settle an ambiguous source.
    """
    found = load_model(model)
    reading = {
        "header": header,
        "ends": ends,
        "layout": layout,
        "undirected": undirected or None,
        "weight": weight,
        "edges": edges,
        "nodes": nodes,
        "decimal": decimal,
    }
    if any(x is not None for x in (degrees, network, level, *reading.values())):
        from asymptote.model.levels import placed

        whole = found
        found = placed(whole, degrees, network, level, **reading)
        dropped = {s.name for s in whole.assumptions.symbols if s not in found.assumptions.symbols}
        set = {n: v for n, v in (set or {}).items() if canonical(str(n)) not in dropped}
    if dynamics:
        if limit is not None or not found.rates:
            raise InputError("--dynamics needs a model with [rates], and no --limit")
        found = replace(found, dynamics=True)
    if limit is None:
        return found.narrow(set, assume)
    return with_limit(with_control(found, limit).narrow(set, assume), limit)


@in_turn
def derive(
    model: Source,
    *,
    set: Values | None = None,
    assume: Conditions = (),
    terms: int = 1,
    **data: Any,
) -> "Derivation":
    """Every regime of the model, with `terms` terms in each law.

    Where nothing can be derived, the result's `refused` says why, and `complete` is false.
    `data` are the arguments of `load` that give measured degrees or a network.
    """
    from asymptote.critical.derivation import derive_model

    return derive_model(
        load(model, set=set, assume=assume, **data), within("terms", terms, MOST_TERMS)
    )


@in_turn
def verify(
    model: "Source | Derivation",
    *,
    set: Values | None = None,
    assume: Conditions = (),
    terms: int | None = None,
    digits: int = 10,
    executor: Executor | None = None,
    **data: Any,
) -> "Verification":
    """Hold the laws of a model, or of a derivation already made, against quadrature."""
    from asymptote.critical.derivation import derive_model
    from asymptote.critical.results import Derivation
    from asymptote.verification.plan import verify_all

    within("digits", digits, MOST_DIGITS)
    if not isinstance(model, Derivation):
        loaded = load(model, set=set, assume=assume, **data)
        model = derive_model(loaded, within("terms", 1 if terms is None else terms, MOST_TERMS))
    elif set or as_texts(assume) or data or terms not in (None, model.terms):
        raise InputError("a derivation cannot be narrowed or extended; pass the model instead")
    return verify_all([model], digits)[0]


@in_turn
def solve(
    model: Source,
    *,
    set: Values | None = None,
    assume: Conditions = (),
    sweep: str | Sequence[Any] | None = None,
    digits: int = 15,
    executor: Executor | None = None,
    **data: Any,
) -> "Solutions":
    """The stationary solutions at the control given in `set`, or along `sweep`.

    A sweep is a list of values of the control, or text such as "lambda=1/2:1:51".
    """
    from asymptote.solving.dispatch import solved

    loaded = load_model(model)
    values, controls = _controls(loaded.control, set, sweep)
    loaded = load(loaded, set=values, assume=assume, **data)
    return solved(loaded, controls, within("digits", digits, MOST_DIGITS))


def _controls(
    control: Symbol, set: Values | None, sweep: Any, needed: bool = True
) -> tuple[Values, list[Any]]:
    """The values of the parameters, and those of the control."""
    values = {canonical(str(name)): value for name, value in (set or {}).items()}
    given = values.pop(control.name, None)
    if given is None and sweep is None and not needed:
        return values, []
    if (given is None) == (sweep is None):
        raise InputError(f"give the control either one value, {control}=…, or a sweep")
    return values, [given] if sweep is None else sweep_values(sweep, control)


@in_turn
def simulate(
    model: Source,
    *,
    lattice: str | None = None,
    size: int | None = None,
    set: Values | None = None,
    sweep: str | Sequence[Any] | None = None,
    threshold: bool = False,
    seed: int = 0,
    effort: float = 1,
    start: Values | None = None,
    executor: Executor | None = None,
    **data: Any,
) -> "Simulation":
    """Run the model's `[process]` at the control given in `set`, or along `sweep`.

    It runs on a `network`, on a `lattice` of side `size`, or on `size` nodes drawn from the
    degrees. `start` gives states their first numbers of nodes, or shares below 1.
    """
    from asymptote.simulation.request import Setup, simulation_of

    setup, loaded = Setup(lattice, size, seed, effort, start), load_model(model)
    values, controls = _controls(loaded.control, set, sweep, not threshold)
    data["level"] = None if data.get("network") is None else "nodes"
    loaded = load(loaded, set=values, **data)
    return simulation_of(loaded, setup.graph(loaded), setup, controls, threshold)


@in_turn
def scaling(
    model: Source,
    *,
    size: str | Symbol | None = None,
    cutoff: str | Expr | None = None,
    set: Values | None = None,
    assume: Conditions = (),
    terms: int = 1,
) -> "Scaling":
    """How the threshold tends to its limit as the parameter `size` grows.

    `cutoff` is the largest degree, as a formula in the size. With neither, it is the size itself.
    """
    from asymptote.critical.finite_size import sized
    from asymptote.verification.scaling import scaling_of

    loaded, grows = sized(load(model, set=set, assume=assume), size and str(size), cutoff)
    return scaling_of(loaded, grows, within("terms", terms, MOST_TERMS))


@in_turn
def expand(
    integral: str | Expr,
    small: str | Symbol,
    *,
    set: Values | None = None,
    assume: Conditions = (),
    terms: int = 2,
) -> "CheckedSeries":
    """Expand an integral, or a formula that holds some, as `small` tends to zero from above."""
    from asymptote.integrals.expansion import expand_integral
    from asymptote.verification.series_trial import checked

    x = Symbol(canonical(str(small)))
    assumptions = declared(set or {}, assume)
    names = {s.name: s for s in (*assumptions.symbols, x)}
    expr = exact(integral, names)
    if strangers := expr.free_symbols - {*names.values()}:
        raise InputError(
            f"'{min(map(str, strangers))}' is not declared; it must appear in `assume`"
        )
    if x not in expr.free_symbols or x in assumptions.values:
        raise InputError(f"the small quantity, {x}, must appear in the formula and have no value")
    if expr.has(avg, sp.Derivative, sp.Piecewise):
        raise InputError(
            "write integral(…) or sum(…): there is no degree distribution to average over"
        )
    return checked(expand_integral(expr, x, assumptions, within("terms", terms, MOST_TERMS)))


@in_turn
def check(
    source: Source,
    claims: str | Sequence[str] = (),
    *,
    manuscript: str | PathLike[str] | None = None,
    labels: str | Sequence[str] = (),
    define: str | Sequence[str] = (),
    small: str | Symbol | None = None,
    set: Values | None = None,
    assume: Conditions = (),
    executor: Executor | None = None,
) -> "Audit":
    """Judge formulas against a model, or all the stated formulas of a paper.

    Claims are LaTeX or plain text; `labels` pick equations from the `manuscript`. With neither,
    all its displayed equations are judged.
    """
    from asymptote.claims.audit import Request, audit, requests_of
    from asymptote.model.paper import find_paper

    claims, labels, define = (
        [x] if isinstance(x, str) else list(x) for x in (claims, labels, define)
    )
    if (paper := find_paper(source)) is not None:
        if claims or manuscript or labels or define or small or set or as_texts(assume):
            raise InputError(
                f"{source} is a paper, which lists its own claims; name a model to add to them"
            )
        if not paper.claims:
            raise InputError(f"{source} has no [[claims]]")
        return audit(requests_of(paper))
    if labels and manuscript is None:
        raise InputError("labels need the manuscript that they are in")
    path = None if manuscript is None else Path(manuscript)
    x = None if small is None else str(small)
    request = Request(load_model(source), claims, path, labels, define, set or {}, assume, x)
    if path is None or claims or labels:
        return audit([request])
    from asymptote.claims.manuscript.referee import referee

    return referee(request)


@in_turn
def report(
    source: Source,
    output: str | PathLike[str] | None = None,
    *,
    set: Values | None = None,
    assume: Conditions = (),
    terms: int = 1,
    manuscript: str | PathLike[str] | None = None,
    pdf: bool = False,
    force: bool = False,
    executor: Executor | None = None,
    **data: Any,
) -> "Report":
    """Write report.tex and its figures into the folder `output`, for a model or for a paper.

    With a `manuscript`, the report ends with the verdict on each of its equations.
    """
    from asymptote.model.paper import find_paper, paper_of
    from asymptote.output.report.writing import write_report

    paper = find_paper(source)
    if paper is not None and (set or as_texts(assume) or data or manuscript):
        raise InputError("a paper's report takes no values, data or manuscript; name a model")
    refereed = check(source, manuscript=manuscript, set=set, assume=assume) if manuscript else None
    paper = paper or paper_of(load(source, set=set, assume=assume, **data))
    folder = Path("reports", paper.name) if output is None else Path(output)
    return write_report(paper, folder, within("terms", terms, MOST_TERMS), pdf, force, refereed)


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _several(sources: Any, set: Values | None, assume: Conditions, **data: Any) -> list[Model]:
    shares = shared_out([load_model(x) for x in _listed(sources)], set or {}, assume)
    return [load(model, set=values, assume=own, **data) for model, values, own in shares]


@in_turn
def table(
    models: Source | Sequence[Source],
    output: str | PathLike[str] | None = None,
    *,
    columns: str | Sequence[str] = (),
    form: str | None = None,
    caption: str = "",
    label: str = "",
    names: str | Sequence[str] = (),
    sweep: str | None = None,
    digits: int | None = None,
    set: Values | None = None,
    assume: Conditions = (),
    force: bool = False,
    executor: Executor | None = None,
    **data: Any,
) -> "Table":
    """A table of the models' regimes, or along a sweep. It is written if there is an `output`."""
    from asymptote.output.files import check_replaceable, write_files
    from asymptote.output.tables.command import command_line
    from asymptote.output.tables.writing import form_of, make_table

    path = None if output is None else Path(output)
    wanted = [c for c in (columns.split(",") if isinstance(columns, str) else columns) if c.strip()]
    assume = as_texts(assume)
    options = {"set": [f"{n}={x}" for n, x in (set or {}).items()], "assume": assume, **data}
    options |= {"columns": ",".join(wanted), "form": form, "sweep": sweep}
    options |= {"digits": digits, "caption": caption, "label": label}
    titles = [x.strip() for x in (names.split(",") if isinstance(names, str) else names) if x]
    options["names"] = ",".join(titles)
    form, loaded = form_of(form, path), _several(models, set, assume, **data)
    if titles and len(titles) != len(loaded):
        raise InputError(f"give one name for each of the {len(loaded)} models")
    loaded = [replace(m, name=n) for m, n in zip(loaded, titles, strict=False)] or loaded
    if path is not None:
        check_replaceable(path, force)
    command = command_line("table", _listed(models), options | {"output": path})
    digits = digits if digits is None else within("digits", digits, MOST_DIGITS)
    found = make_table(loaded, wanted, form, sweep, digits, caption, label, command)
    write_files({path: found.text} if path else {}, force)
    return found


@in_turn
def plot(
    models: Source | Sequence[Source],
    output: str | PathLike[str] | None = None,
    *,
    kind: str = "branch",
    quantity: str = "",
    range: str | Sequence[Any] | None = None,
    vary: str | Mapping[str, Sequence[Any]] | None = None,
    axes: Sequence[str] | Mapping[str, Sequence[Any]] = (),
    csv: str | PathLike[str] | None = None,
    simulate: bool = False,
    lattice: str | None = None,
    size: int | None = None,
    sweep: str | Sequence[Any] | None = None,
    seed: int = 0,
    effort: float = 1,
    start: Values | None = None,
    set: Values | None = None,
    assume: Conditions = (),
    force: bool = False,
    executor: Executor | None = None,
    **data: Any,
) -> "Plot":
    """Draw a "branch", its "approach" to the threshold, its effective "exponent", or "phases".

    The other kinds are "susceptibility" and "isotherm" for a model with a field, and "decay" and
    "relaxation" with `dynamics`.
    A `lattice`, a `size`, or `simulate` with a `network` lays simulated points over a branch.
    """
    from asymptote.output.figures.writing import make_plot

    figure, numbers = (None if x is None else Path(x) for x in (output, csv))
    overlay = None
    if simulate or lattice is not None or size is not None:
        from asymptote.output.figures.simulated import Overlay
        from asymptote.simulation.request import Setup

        overlay = Overlay(Setup(lattice, size, seed, effort, start), sweep, data.get("level"))
        data["level"] = None if data.get("network") is None else "nodes"
    elif sweep is not None or start or (seed, effort) != (0, 1):
        raise InputError("--sweep, --seed, --effort and --start are for a plot with --simulate")
    loaded = _several(models, set, assume, **data)
    if isinstance(vary, str):
        name, equals, choices = vary.partition("=")
        if not (name and equals and choices):
            raise InputError(f"--vary {vary}: write NAME=A,B,C, as in gamma=5/2,3,4")
        vary = {name.strip(): choices}
    if isinstance(axes, Mapping):
        axes = [f"{name}={':'.join(map(str, _listed(span)))}" for name, span in axes.items()]
    return make_plot(
        loaded, kind, quantity, range, vary or {}, axes, (figure, numbers), force, overlay
    )
