"""CSV in which a spreadsheet finds nothing to run.

A cell that starts with = + - or @ is taken for a formula, unless it is a plain number.
"""

import csv
import io
import re
from collections.abc import Sequence

from asymptote.output.files import MARK

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII)


class Readable(str):
    """A formula, or conditions, that must still read back in the grammar of a model file."""


def _harmless(cell: object) -> str:
    """Words get a leading apostrophe, and mathematics brackets: (-2) < a < -1."""
    text = "" if cell is None else str(cell)
    if not text.lstrip().startswith(("=", "+", "-", "@")) or _NUMBER.fullmatch(text):
        return text
    if isinstance(cell, Readable):
        return re.sub(r"^.*?(?= [<>=!]|$)", r"(\g<0>)", text)
    return "'" + text


def as_csv(rows: Sequence[Sequence[object]]) -> str:
    """The first row is the heading. CSV has no comments, so a last column marks it as ours."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    for i, row in enumerate(rows):
        writer.writerow([*map(_harmless, row), {0: "source", 1: MARK}.get(i, "")])
    return stream.getvalue().removesuffix("\n")
