"""The command that runs the process, and the options that `plot` shares with it."""

from typing import Annotated, Any

import typer

import asymptote
from asymptote.cli import options as o
from asymptote.cli.supervision import supervised

Lattice = Annotated[
    str | None,
    typer.Option(metavar="ring|square|moore|face-centred", help="Simulate on a periodic lattice."),
]
Size = Annotated[
    int | None,
    typer.Option(metavar="N", help="The lattice's side, or else the nodes of a random network."),
]
Seed = Annotated[int, typer.Option(metavar="N", help="Of the random numbers.")]
Effort = Annotated[float, typer.Option(metavar="X", help="Run X times as long.")]
Start = Annotated[
    list[str] | None,
    typer.Option(metavar="STATE=N", help="The nodes, or their share, that begin in a state."),
]


@o.on_graph
def simulate(
    model: o.Model,
    given: dict[str, Any],
    lattice: Lattice = None,
    size: Size = None,
    values: o.Set = None,
    sweep: o.Sweep = None,
    threshold: Annotated[bool, typer.Option("--threshold", help="Estimate the threshold.")] = False,
    seed: Seed = 0,
    effort: Effort = 1,
    start: Start = None,
    as_json: o.Json = False,
    jobs: o.Jobs = 0,
    timeout: o.Timeout = o.TIMEOUT,
) -> None:
    """Run the model's [process] on a network or a lattice."""
    with supervised(timeout, jobs):
        from asymptote.output import json_format
        from asymptote.output.document.simulation import simulation_document
        from asymptote.output.printers.terminal import as_text

        found = asymptote.simulate(
            model,
            lattice=lattice,
            size=size,
            set=o.assignments(values),
            sweep=sweep,
            threshold=threshold,
            seed=seed,
            effort=effort,
            start=o.assignments(start, "--start", "I=10"),
            **given,
        )
        output = o.formatted(
            as_json,
            lambda: json_format.simulation_json(found),
            lambda u, w: as_text(simulation_document(found), u, w),
        )
    if as_json and found.mismatch:
        o.complain(found.mismatch)
    o.finish(output, problems=found.doubts)
