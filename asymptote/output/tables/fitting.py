"""Keeps a fragment within a journal's line.

Widths are estimates, in ems. What comes near the limit is put in a box that shrinks if it must,
so that a poor estimate costs looks and never an overfull line.
"""

from asymptote.output.document.tree import EQUALS, Equation
from asymptote.output.printers import mathematics
from asymptote.output.tables.cells import Cells
from asymptote.output.tables.naming import Definitions

COLUMN, PAGE = 24.5, 36.0  # a column of revtex4-2, and the line of article
_SAFE = 0.88


def fitted(box: str, width: float, limit: float, room: str = r"\linewidth") -> str:
    if width < _SAFE * limit:
        return box
    return rf"\resizebox{{\ifdim\width>{room}{room}\else\width\fi}}{{!}}{{%" + f"\n{box}}}"


def defined(cells: Cells, definitions: Definitions, limit: float) -> list[str]:
    """Each name with its meaning, as the end of one sentence."""
    ends = [","] * (len(definitions) - 1) + ["."]
    return [
        mathematics.display(Equation(name, EQUALS, value), cells.print, limit, end)
        for (name, value), end in zip(definitions.items(), ends, strict=False)
    ]
