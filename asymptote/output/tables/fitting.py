"""The widths that a fragment keeps within, in ems, and its definitions broken to fit them."""

from asymptote.output.document.tree import EQUALS, Equation
from asymptote.output.printers import mathematics
from asymptote.output.tables.cells import Cells
from asymptote.output.tables.naming import Definitions

COLUMN, PAGE = 24.5, 36.0  # a column of revtex4-2, and the line of article


def defined(cells: Cells, definitions: Definitions, limit: float) -> list[str]:
    """Each name with its meaning, as the end of one sentence."""
    ends = [","] * (len(definitions) - 1) + ["."]
    return [
        mathematics.display(Equation(name, EQUALS, value), cells.print, limit, end)
        for (name, value), end in zip(definitions.items(), ends, strict=False)
    ]
