"""A document as Markdown with mathematics, for Jupyter."""

import re
from collections.abc import Iterable, Iterator, Sequence

from asymptote.output.document import tree as t
from asymptote.output.printers.escape import in_markdown
from asymptote.output.printers.mathematics import Typesetter, display
from asymptote.syntax.latex_printer import LatexPrinter

_LINE = 45  # ems


def _without_bars(cell: str) -> str:
    """A bar in a formula would end its cell."""
    pieces = re.split(r"(?<!\\)\$", cell)
    pieces[1::2] = [x.replace(r"\|", r"\Vert ").replace("|", r"\vert ") for x in pieces[1::2]]
    return "$".join(pieces)


def grid(rows: Sequence[Sequence[str]]) -> str:
    """A Markdown table. The first row is its heading."""
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "\n".join(f"| {' | '.join(map(_without_bars, line))} |" for line in lines)


def _paragraphs(blocks: Iterable[t.Block], setter: Typesetter) -> Iterator[str]:
    for block in blocks:
        match block:
            case t.Paragraph(words):
                yield setter.words(words)
            case t.Equation():
                yield setter.words(block.lead)
                yield f"$${display(block, setter.show, _LINE)}$$"
                yield setter.tail(block)[1]
                yield setter.numerically([block])
            case t.Table(heading, rows, caption):
                yield setter.words(caption)
                lines = [map(t.capitalised, heading), *rows]
                yield grid([[setter.cell(cell) for cell in line] for line in lines])
            case t.Section(heading, own):
                if title := setter.words(heading):
                    yield f"**{title}**"
                yield from _paragraphs(own, setter)
            case t.Document(own, notation):
                inner = Typesetter(notation.latex_printer(), in_markdown) if notation else setter
                yield from _paragraphs(own, inner)


def as_markdown(document: t.Document) -> str:
    paragraphs = _paragraphs([document], Typesetter(LatexPrinter(), in_markdown))
    return "\n\n".join(filter(None, paragraphs))
