"""The options that commands share. Each has the name of the argument in the API that it sets."""

import re
from collections.abc import Callable
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from asymptote.errors import InputError

Model = Annotated[
    str, typer.Argument(metavar="MODEL", help="A model file, or the name of a shipped model.")
]
Models = Annotated[
    list[str], typer.Argument(metavar="MODEL...", help="Model files, or names of shipped models.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


class Option(NamedTuple):
    """Without `flags`, it is spelt as its name. `read` turns what is typed into the argument."""

    name: str
    kind: Any
    metavar: str | None
    help: str
    default: Any = None
    flags: str = ""
    read: Callable[[Any], Any] = lambda typed: typed
    least: int | None = None

    @property
    def parameter(self) -> Parameter:
        """As Typer reads it from a signature."""
        flags = self.flags.split() or [f"--{self.name}"]
        option = typer.Option(*flags, metavar=self.metavar, help=self.help, min=self.least)
        annotation = Annotated[self.kind | None, option]  # type: ignore[name-defined]
        return Parameter(
            self.name, Parameter.KEYWORD_ONLY, default=self.default, annotation=annotation
        )


def switch(name: str, help: str, flags: str = "") -> Option:
    return Option(name, bool, None, help, flags=flags)


def repeatable(name: str, metavar: str, help: str, flags: str = "") -> Option:
    return Option(name, list[str], metavar, f"{help} May be repeated.", flags=flags)


def _assignments(name: str, metavar: str, help: str, example: str) -> Option:
    def read(pairs: list[str]) -> dict[str, str]:
        from asymptote.syntax.names import canonical

        found: dict[str, str] = {}
        for pair in pairs:
            key, equals, value = (part.strip() for part in pair.partition("="))
            if not (key and equals and value):
                raise InputError(f"--{name} {pair}: write NAME=VALUE, as in {example}")
            if (first := found.setdefault(canonical(key), value)) != value:
                raise InputError(f"--{name} gives {key} two values, {first} and {value}")
        return found

    return Option(name, list[str], metavar, help, read=read)


def _two_columns(typed: str) -> tuple[int, int]:
    if (pair := re.fullmatch(r" *([0-9]{1,6}) *, *([0-9]{1,6}) *", typed)) is None:
        raise InputError(f"--ends {typed}: write two numbers, as in 1,2")
    return int(pair[1]), int(pair[2])


SET = _assignments("set", "NAME=VALUE", "Give a parameter a value. May be repeated.", "gamma=5/2")
ASSUME = repeatable("assume", "CONDITION", "Add a condition, such as 'gamma < 3'.")
SWEEP = Option(
    "sweep", str, "NAME=FIRST:LAST:COUNT", "Values of the control; add :log for equal ratios."
)
TERMS = Option("terms", int, "N", "How many terms to give.", 1)
FORCE = switch("force", "Replace files that Asymptote did not write.")
JOBS = Option("jobs", int, "N", "How many cores to use; 0 for all.", 0, least=0)
TIMEOUT = Option(
    "timeout", float, "SECONDS", "Give up after this long; 0 for never.", 600.0, least=0
)

DATA = (
    Option("degrees", Path, "FILE", "Measured degrees, as a list or a histogram."),
    Option("network", Path, "FILE", "A graph, in any of the usual formats."),
    Option("level", str, "uncorrelated|classes|nodes", "How much of the network to use."),
    switch("header", "Whether the file's first row holds titles.", "--header/--no-header"),
    Option("ends", str, "I,J", "The columns of an edge's two ends.", read=_two_columns),
    Option("layout", str, "NAME", "Degrees: list or histogram. A network: adjacency or matrix."),
    switch("undirected", "Ignore the directions of edges."),
    Option("weight", int, "I", "The column in which 0 means no edge."),
    Option("edges", str, "all|nonzero|positive", "Which weights make an edge."),
    Option("nodes", int, "N", "How many nodes, with isolated ones."),
    Option("decimal", str, "point|comma", "The decimal mark in a file of degrees."),
)
GRAPH = tuple(option for option in DATA if option.name != "level")  # always the nodes themselves
LAWS = (
    Option("limit", str, "NAME=VALUE", "The laws as a parameter tends to a value, or to oo."),
    switch("dynamics", "Also the decay at the threshold, and the relaxation time."),
    *DATA,
)
SIMULATING = (
    Option("lattice", str, "ring|square|moore|face-centred", "Simulate on a periodic lattice."),
    Option("size", int, "N", "The lattice's side, or else the nodes of a random network."),
    SWEEP,
    Option("seed", int, "N", "Of the random numbers.", 0),
    Option("effort", float, "X", "Run X times as long.", 1),
    _assignments("start", "STATE=N", "The nodes, or their share, that begin in a state.", "I=10"),
)
