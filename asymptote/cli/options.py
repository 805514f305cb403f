"""The arguments that several commands share, and the writing of results."""

import json
import re
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer

from asymptote.errors import InputError

DONE, FAILED, BAD_INPUT, UNDECIDED, INTERNAL_ERROR = range(5)
TIMEOUT = 600.0

Model = Annotated[
    str, typer.Argument(metavar="MODEL", help="A model file, or the name of a shipped model.")
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Give a parameter a value. May be repeated."),
]
Assume = Annotated[
    list[str] | None,
    typer.Option(
        "--assume",
        metavar="CONDITION",
        help="Add a condition, such as 'gamma < 3'. May be repeated.",
    ),
]
Sweep = Annotated[
    str | None,
    typer.Option(
        metavar="NAME=FIRST:LAST:COUNT", help="Values of the control; add :log for equal ratios."
    ),
]
Terms = Annotated[int, typer.Option("--terms", metavar="N", help="How many terms to give.")]
Steps = Annotated[bool, typer.Option("--steps", help="Show the derivation, step by step.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Force = Annotated[bool, typer.Option("--force", help="Replace files that Asymptote did not write.")]
Jobs = Annotated[
    int, typer.Option("--jobs", metavar="N", min=0, help="How many cores to use; 0 for all.")
]
Timeout = Annotated[
    float,
    typer.Option(
        "--timeout", metavar="SECONDS", min=0, help="Give up after this long; 0 for never."
    ),
]

Degrees = Annotated[
    Path | None,
    typer.Option("--degrees", metavar="FILE", help="Measured degrees, as a list or a histogram."),
]
Network = Annotated[
    Path | None,
    typer.Option("--network", metavar="FILE", help="A graph, in any of the usual formats."),
]
Level = Annotated[
    str | None,
    typer.Option(
        "--level", metavar="uncorrelated|classes|nodes", help="How much of the network to use."
    ),
]
Header = Annotated[
    bool | None,
    typer.Option("--header/--no-header", help="Whether the file's first row holds titles."),
]
Ends = Annotated[
    str | None, typer.Option("--ends", metavar="I,J", help="The columns of an edge's two ends.")
]
Layout = Annotated[
    str | None,
    typer.Option(
        "--layout",
        metavar="NAME",
        help="Degrees: list or histogram. A network: adjacency or matrix.",
    ),
]
Undirected = Annotated[
    bool | None, typer.Option("--undirected", help="Ignore the directions of edges.")
]
Weight = Annotated[
    int | None, typer.Option("--weight", metavar="I", help="The column in which 0 means no edge.")
]
Edges = Annotated[
    str | None,
    typer.Option("--edges", metavar="all|nonzero|positive", help="Which weights make an edge."),
]
Nodes = Annotated[
    int | None, typer.Option("--nodes", metavar="N", help="How many nodes, with isolated ones.")
]
Decimal = Annotated[
    str | None,
    typer.Option("--decimal", metavar="point|comma", help="The decimal mark in a file of degrees."),
]


Limit = Annotated[
    str | None,
    typer.Option(
        "--limit", metavar="NAME=VALUE", help="The laws as a parameter tends to a value, or to oo."
    ),
]
Dynamics = Annotated[
    bool | None,
    typer.Option("--dynamics", help="Also the decay at the threshold, and the relaxation time."),
]
_DATA = {
    "degrees": Degrees,
    "network": Network,
    "level": Level,
    "header": Header,
    "ends": Ends,
    "layout": Layout,
    "undirected": Undirected,
    "weight": Weight,
    "edges": Edges,
    "nodes": Nodes,
    "decimal": Decimal,
}


def on_data(command: Callable[..., None], options: dict[str, Any] = _DATA) -> Callable[..., None]:
    """Adds the options for measured data. The command gets those that are set as `given`."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        given = {name: x for name in options if (x := arguments.pop(name)) is not None}
        if "ends" in given:
            if (pair := re.fullmatch(r" *([0-9]{1,6}) *, *([0-9]{1,6}) *", given["ends"])) is None:
                raise InputError(f"--ends {given['ends']}: write two numbers, as in 1,2")
            given["ends"] = int(pair[1]), int(pair[2])
        command(given=given, **arguments)

    own = [p for p in signature(command).parameters.values() if p.name != "given"]
    own += [Parameter(n, own[0].kind, default=None, annotation=x) for n, x in options.items()]
    vars(run)["__signature__"] = Signature(own)
    run.__annotations__ = {p.name: p.annotation for p in own}
    return run


def for_laws(command: Callable[..., None]) -> Callable[..., None]:
    """The same, --limit and --dynamics."""
    return on_data(command, {"limit": Limit, "dynamics": Dynamics, **_DATA})


def on_graph(command: Callable[..., None]) -> Callable[..., None]:
    """The same, for a command that always takes the nodes themselves."""
    return on_data(command, {name: x for name, x in _DATA.items() if name != "level"})


def assignments(
    pairs: list[str] | None, option: str = "--set", example: str = "gamma=5/2"
) -> dict[str, str]:
    from asymptote.syntax.names import canonical

    found: dict[str, str] = {}
    for pair in pairs or ():
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not (name and equals and value):
            raise InputError(f"{option} {pair}: write NAME=VALUE, as in {example}")
        if found.setdefault(canonical(name), value) != value:
            raise InputError(
                f"{option} gives {name} two values, {found[canonical(name)]} and {value}"
            )
    return found


def formatted(
    as_json: bool, to_json: Callable[[], Any], to_text: Callable[[bool, int | None], str]
) -> str:
    """JSON, or text in Greek letters if the output can carry them, wrapped on a terminal."""
    if as_json:
        return json.dumps(to_json(), indent=2)
    unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    return to_text(
        unicode, max(shutil.get_terminal_size().columns, 40) if sys.stdout.isatty() else None
    )


def complain(message: object) -> None:
    print(f"asymptote: {message}", file=sys.stderr)


def finish(output: str, verdict: str = "pass", problems: list[str] | None = None) -> None:
    """Print the result, and exit with the status that it deserves."""
    with suppress(BrokenPipeError):  # the reader has seen enough
        print(output, flush=True)
    for problem in problems or ():
        complain(problem)
    if verdict == "fail":
        raise typer.Exit(FAILED)
    raise typer.Exit(UNDECIDED if problems or verdict != "pass" else DONE)
