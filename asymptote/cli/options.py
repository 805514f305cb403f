"""The options that commands share. Each has the name of the argument in the API that it sets."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import click

from asymptote.errors import InputError


class Argument(NamedTuple):
    """It is optional if its `metavar` is in brackets, and repeated if that ends in dots."""

    name: str
    metavar: str
    help: str
    read: Callable[[Any], Any] = lambda typed: typed

    @property
    def parameter(self) -> click.Parameter:
        return click.Argument(
            [self.name],
            required=not self.metavar.startswith("["),
            help=self.help,
            metavar=self.metavar,
            nargs=-1 if self.metavar.endswith("...") else 1,
        )


class Option(NamedTuple):
    """Without `flags`, it is spelt as its name. `read` turns what is typed into the argument."""

    name: str
    kind: Any
    metavar: str | None
    help: str
    default: Any = None
    flags: str = ""
    read: Callable[[Any], Any] = lambda typed: typed
    is_required: bool = False

    @property
    def parameter(self) -> click.Parameter:
        value: Any = {"required": True} if self.is_required else {"default": self.default}
        return click.Option(
            [*(self.flags.split() or [f"--{self.name}"]), self.name],
            type=str if self.kind is list else self.kind,
            is_flag=self.kind is bool,
            multiple=self.kind is list,
            show_default=self.kind is not bool,
            metavar=self.metavar,
            help=self.help,
            **value,
        )


def switch(name: str, help: str, flags: str = "") -> Option:
    return Option(name, bool, None, help, flags=flags)


def repeatable(name: str, metavar: str, help: str, flags: str = "") -> Option:
    return Option(name, list, metavar, f"{help} May be repeated.", flags=flags, read=list)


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

    return Option(name, list, metavar, help, read=read)


def _two_columns(typed: str) -> tuple[int, int]:
    if (pair := re.fullmatch(r" *([0-9]{1,6}) *, *([0-9]{1,6}) *", typed)) is None:
        raise InputError(f"--ends {typed}: write two numbers, as in 1,2")
    return int(pair[1]), int(pair[2])


MODEL = Argument("model", "MODEL", "A model file, or the name of a shipped model.")
MODELS = Argument("models", "MODEL...", "Model files, or names of shipped models.", list)
JSON = switch("as_json", "Print JSON.", "--json")
STEPS = switch("steps", "Show the derivation, step by step.")
SET = _assignments("set", "NAME=VALUE", "Give a parameter a value. May be repeated.", "gamma=5/2")
ASSUME = repeatable("assume", "CONDITION", "Add a condition, such as 'gamma < 3'.")
SWEEP = Option(
    "sweep", str, "NAME=FIRST:LAST:COUNT", "Values of the control; add :log for equal ratios."
)
TERMS = Option("terms", int, "N", "How many terms to give.", 1)
FORCE = switch("force", "Replace files that Asymptote did not write.")
JOBS = Option("jobs", click.IntRange(0), "N", "How many cores to use; 0 for all.", 0)
TIMEOUT = Option(
    "timeout", click.FloatRange(0), "SECONDS", "Give up after this long; 0 for never.", 600.0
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
