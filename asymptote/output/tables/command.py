"""The command line that does what a call of the API did."""

import shlex
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any


def command_line(verb: str, sources: Sequence[Any], options: Mapping[str, Any]) -> str | None:
    """None if the call was given a model or data that no file holds."""
    read = [*sources, options.get("degrees"), options.get("network")]
    if not all(isinstance(x, str | PathLike | None) for x in read):
        return None
    words = ["asymptote", verb, *map(str, sources)]
    for name, value in options.items():
        if value is True:
            words.append(f"--{name}")
        elif value is False:
            words += ["--no-header"] if name == "header" else []
        elif isinstance(value, list):
            words += [word for x in value for word in (f"--{name}", str(x))]
        elif isinstance(value, Mapping):
            words += [word for n, x in value.items() for word in (f"--{name}", f"{n}={x}")]
        elif isinstance(value, tuple):
            words += [f"--{name}", ",".join(map(str, value))]
        elif value is not None and value != "":
            words += [f"--{name}", str(value)]
    return " ".join(shlex.join(words).splitlines())
