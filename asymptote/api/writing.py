"""The verbs that typeset or draw a result."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from asymptote.api.computing import check
from asymptote.api.loading import Conditions, Source, load
from asymptote.display import Displayed
from asymptote.errors import InputError
from asymptote.model.library import load_model, shared_out
from asymptote.model.model import Model
from asymptote.parameters.assumptions import Values, as_texts
from asymptote.syntax.size_limits import MOST_DIGITS, MOST_TERMS, within
from asymptote.work import in_turn

if TYPE_CHECKING:
    from asymptote.output.figures.writing import Plot
    from asymptote.output.report.writing import Report
    from asymptote.output.tables.writing import Table


def markdown(result: Displayed) -> str:
    """What a notebook shows for a result."""
    from asymptote.output import notebook

    return notebook.markdown(result)


@in_turn
def report(
    source: Source,
    output: str | PathLike[str] | None = None,
    *,
    set: Values | None = None,
    assume: Conditions = (),
    terms: int = 1,
    manuscript: str | PathLike[str] | None = None,
    steps: bool = False,
    pdf: bool = False,
    force: bool = False,
    executor: Executor | None = None,
    **data: Any,
) -> "Report":
    """Write report.tex and its figures into the folder `output`, for a model or for a paper.

    With a `manuscript`, the report ends with the verdict on each of its equations. With
    `steps`, its appendix has every step of every regime, and not only why each term wins.
    """
    from asymptote.model.paper import find_paper, paper_of
    from asymptote.output.report.writing import write_report

    paper = find_paper(source)
    if paper is not None and (set or as_texts(assume) or data or manuscript):
        raise InputError("a paper's report takes no values, data or manuscript; name a model")
    refereed = check(source, manuscript=manuscript, set=set, assume=assume) if manuscript else None
    paper = paper or paper_of(load(source, set=set, assume=assume, **data))
    folder = Path("reports", paper.name) if output is None else Path(output)
    terms = within("terms", terms, MOST_TERMS)
    return write_report(paper, folder, terms, pdf, force, steps, refereed)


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
