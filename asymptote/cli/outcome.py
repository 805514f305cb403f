"""What a command prints, and the status that it ends with."""

import json
import shutil
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple, NoReturn

DONE, FAILED, BAD_INPUT, UNDECIDED, INTERNAL_ERROR = range(5)


class Outcome(NamedTuple):
    """`problems` and `remarks` go to the standard error; only a problem changes the status."""

    output: str
    verdict: str = "pass"
    problems: Sequence[str] = ()
    remarks: Sequence[str] = ()


def formatted(kind: str, as_json: bool, *result: Any) -> str:
    """JSON, or text in Greek letters if the output can carry them, wrapped on a terminal.

    The `kind` of result names its writers, and only the one that is needed is loaded.
    """
    if as_json:
        to_json = getattr(import_module(f"asymptote.output.json_format.{kind}"), f"{kind}_json")
        return json.dumps(to_json(*result), indent=2)
    from asymptote.output.printers.terminal import as_text

    to_document = getattr(import_module(f"asymptote.output.document.{kind}"), f"{kind}_document")
    unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    width = max(shutil.get_terminal_size().columns, 40) if sys.stdout.isatty() else None
    return as_text(to_document(*result), unicode, width)


def complain(message: object) -> None:
    print(f"asymptote: {message}", file=sys.stderr)


def finish(outcome: Outcome) -> NoReturn:
    """Print the outcome, and exit with the status that it deserves."""
    for remark in outcome.remarks:
        complain(remark)
    with suppress(BrokenPipeError):  # the reader has seen enough
        print(outcome.output, flush=True)
    for problem in outcome.problems:
        complain(problem)
    if outcome.verdict == "fail":
        sys.exit(FAILED)
    sys.exit(UNDECIDED if outcome.problems or outcome.verdict != "pass" else DONE)
