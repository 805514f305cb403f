"""The commands that write files for a manuscript."""

from pathlib import Path
from typing import Annotated, Any

import typer

import asymptote
from asymptote.cli import options as o
from asymptote.cli import simulating
from asymptote.cli.supervision import supervised

Models = Annotated[
    list[str], typer.Argument(metavar="MODEL...", help="Model files, or names of shipped models.")
]


def _option(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help)


@o.for_laws
def table(
    models: Models,
    given: dict[str, Any],
    output: Annotated[
        Path | None, _option("FILE", "Where to write; else it is printed.", "--output", "-o")
    ] = None,
    columns: Annotated[
        str,
        _option(
            "LIST",
            "Such as threshold,exponent:Theta,amplitude,law:rho,transition,limit,isotherm; or "
            "exponents, for all of them. In a sweep of the control, the quantities.",
        ),
    ] = "",
    form: Annotated[
        str | None,
        _option("latex|cases|macros|markdown|csv", "By default, as the file's name suggests."),
    ] = None,
    caption: Annotated[str, _option("TEXT", "Printed as typed, but for $mathematics$.")] = "",
    label: Annotated[str, _option("NAME", "For \\ref.")] = "",
    names: Annotated[str, _option("LIST", "What to call the models; else as their files.")] = "",
    sweep: Annotated[
        str | None, _option("NAME=FIRST:LAST:COUNT", "A numerical table along a parameter.")
    ] = None,
    digits: Annotated[
        int | None, _option("N", "Give values to this many digits; 6 in a sweep.")
    ] = None,
    values: o.Set = None,
    assume: o.Assume = None,
    force: o.Force = False,
    jobs: o.Jobs = 0,
    timeout: o.Timeout = o.TIMEOUT,
) -> None:
    """A table, a cases equation or macros to \\input."""
    with supervised(timeout, jobs):
        found = asymptote.table(
            models,
            output,
            columns=columns,
            form=form,
            caption=caption,
            label=label,
            names=names,
            sweep=sweep,
            digits=digits,
            set=o.assignments(values),
            assume=assume or (),
            force=force,
            **given,
        )
    problems = []
    if found.verdict != "pass":
        problems.append("some entries are missing or not confirmed; the table marks them")
    o.finish(str(output or found.text.rstrip("\n")), found.verdict, problems)


@o.for_laws
def plot(
    models: Models,
    given: dict[str, Any],
    output: Annotated[Path, _option("FILE", "A .pdf, .svg or .png file.", "--output", "-o")] = Path(
        "plot.pdf"
    ),
    kind: Annotated[
        str,
        _option(
            "KIND",
            "branch, approach, exponent, phases, susceptibility, isotherm, decay or relaxation.",
        ),
    ] = "branch",
    quantity: Annotated[str, _option("NAME", "The first observable by default.")] = "",
    span: Annotated[
        str | None,
        _option("LOW:HIGH", "Of the horizontal axis.", "--range"),
    ] = None,
    vary: Annotated[
        str | None, _option("NAME=A,B,C", "A curve for each value of a parameter.")
    ] = None,
    axis: Annotated[
        list[str] | None, _option("NAME[=LOW:HIGH]", "Twice, for a phase diagram.")
    ] = None,
    csv: Annotated[Path | None, _option("FILE", "Write the data too.")] = None,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Add points that are simulated on the --network.")
    ] = False,
    lattice: simulating.Lattice = None,
    size: simulating.Size = None,
    sweep: o.Sweep = None,
    seed: simulating.Seed = 0,
    effort: simulating.Effort = 1,
    start: simulating.Start = None,
    values: o.Set = None,
    assume: o.Assume = None,
    force: o.Force = False,
    jobs: o.Jobs = 0,
    timeout: o.Timeout = o.TIMEOUT,
) -> None:
    """A figure sized for a journal's column."""
    with supervised(timeout, jobs):
        found = asymptote.plot(
            models,
            output,
            kind=kind,
            quantity=quantity,
            range=span,
            vary=vary,
            axes=axis or (),
            csv=csv,
            simulate=simulate,
            lattice=lattice,
            size=size,
            sweep=sweep,
            seed=seed,
            effort=effort,
            start=o.assignments(start, "--start", "I=10"),
            set=o.assignments(values),
            assume=assume or (),
            force=force,
            **given,
        )
    for mismatch in {run.mismatch for run in found.simulations} - {None}:
        o.complain(mismatch)
    doubts = [doubt for run in found.simulations for doubt in run.doubts]
    o.finish("\n".join(str(path) for path in (output, csv) if path), problems=doubts)
