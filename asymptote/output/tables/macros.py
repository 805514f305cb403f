"""A table as `\\newcommand`s, for the formulas and numbers of the running text."""

import re
import unicodedata

from asymptote.errors import InputError
from asymptote.output.printers.escape import words
from asymptote.output.tables.cells import Cells
from asymptote.output.tables.content import Content
from asymptote.syntax.latex_printer import scientific
from asymptote.syntax.names import canonical

_DIGITS = ("Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")


def _camel(name: str) -> str:
    """TeX allows only letters in the name of a command."""
    plain = unicodedata.normalize("NFKD", canonical(name)).encode("ascii", "ignore").decode()
    pieces = re.findall(r"[A-Za-z]+|[0-9]", plain)
    return "".join(_DIGITS[int(p)] if p.isdigit() else p[0].upper() + p[1:] for p in pieces)


def as_macros(content: Content) -> str:
    """\\TSisRhoExponentThree is that of ρ in the third row of t-sis; …Value is a decimal."""
    cells = Cells(content, words)
    found: dict[str, str] = {}

    def define(name: str, meaning: str) -> None:
        if found.setdefault(name, meaning) != meaning:
            raise InputError(f"two macros would be named \\{name}; rename a model or a quantity")

    for number, row in enumerate(content.rows, 1):
        suffix = _camel(str(number)) if len(content.rows) > 1 else ""
        for cell, column in zip(row.cells, content.columns, strict=True):
            owners = content.models if column.model is None else [content.models[column.model]]
            for stem in (_camel(model.name) or "Model" for model in owners):
                if where := r",\ ".join(cells.conditions(row)) or scientific(row.at):
                    define(f"{stem}{'At' if row.at else 'Regime'}{suffix}", where)
                name = stem + _camel(f"{column.quantity} {column.response} {column.kind}")
                if cell.factor is None and not cell.word:  # this law has no exponent
                    continue
                define(name + suffix, cells.alone(cell, column, longest=12))
                if cell.is_number and column.kind != "value":
                    define(f"{name}Value{suffix}", scientific(cell.number or "") + cells.mark(cell))
    rows = content.rows
    said = [cells.explanation(rows, False), *cells.caveats(rows), *cells.definitions(rows)]
    lines = [f"% {x}" for x in said if x]
    lines += [rf"\newcommand{{\{name}}}{{\ensuremath{{{x}}}}}" for name, x in found.items()]
    return "\n".join(lines)
