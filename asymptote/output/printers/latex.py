r"""A document as LaTeX for a report, whose preamble defines \fit, \fittable and \regime."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise

from asymptote.output.document import tree as t
from asymptote.output.printers import escape
from asymptote.output.printers.line_breaks import width
from asymptote.output.printers.mathematics import Typesetter, display, inline, numeral
from asymptote.syntax.latex_printer import LatexPrinter

LINE = 41.0  # ems, with room for an equation's number
_LONG_CONDITION, _LONG_THRESHOLD = 14.0, 15.4
_LEADS_ON = " of", " where", " matrix"  # a paragraph that ends so runs on into its display
_ROWS, _TALL_ROWS = 40, 18  # to a page


def captioned(
    caption: str, rows: Sequence[Sequence[str]], align: str = "", gap: str = "0.6ex"
) -> str:
    """A table, whose first row is its heading. Rows that start alike stand together."""
    groups = []
    for first, group in groupby(rows[1:], lambda row: row[0]):
        groups.append(first + "\n".join(" & ".join(["", *row[1:]]) + r" \\" for row in group))
    lines = [
        r"\par\medskip\noindent\begin{minipage}{\textwidth}",
        r"\centering\small",
        rf"\captionof{{table}}{{{caption}}}",
        rf"\fittable{{\begin{{tabular}}{{{align or 'l' * len(rows[0])}}}",
        r"\toprule",
        " & ".join(rows[0]) + r" \\",
        r"\midrule",
        f"\n\\addlinespace[{gap}]\n".join(groups),
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{minipage}\par\bigskip",
    ]
    return "\n".join(lines)


def _summary_row(number: int, row: Sequence[str]) -> list[str]:
    """A long condition or threshold is left to the regime's own section."""
    where, threshold, *laws = row
    parts = [x if width(x) < _LONG_CONDITION else r"\dots" for x in re.findall(r"\$.*?\$", where)]
    if threshold.startswith("$"):
        is_long = width(threshold) > _LONG_THRESHOLD
        threshold = f"see {numeral(number)}" if is_long else inline(threshold.strip("$"))
    return [f"{numeral(number)} {', '.join(parts)}", threshold, *laws]


def _tables(table: t.Table, setter: Typesetter) -> Iterator[str]:
    heading = [setter.cell(t.capitalised(cell)) for cell in table.heading]
    rows = [[setter.cell(cell) for cell in row] for row in table.rows]
    if table.narrow and sum(max(map(width, column)) for column in zip(*rows, strict=True)) > LINE:
        yield setter.words(table.caption)
        yield from _lines(table.narrow, setter)
        return
    if table.summary:
        rows = [_summary_row(number, row) for number, row in enumerate(rows, 1)]
    count, gap = (_TALL_ROWS, "1.2ex") if table.summary else (_ROWS, "0.6ex")
    for start in range(0, len(rows), count):
        caption = setter.words((table.caption, " (Continued.)" if start else ""))
        yield captioned(caption, [heading, *rows[start : start + count]], table.align, gap)


def _equations(run: Sequence[t.Equation], setter: Typesetter) -> Iterator[str]:
    """Equations with no words between them, as one sentence."""
    end, tail = setter.tail(run[-1])
    displays = [display(equation, setter.show, LINE, ",") for equation in run[:-1]]
    displays.append(display(run[-1], setter.show, LINE, end or "."))
    yield setter.words(run[0].lead)
    if len(run) == 1:
        yield from (r"\begin{equation}", rf"\fit{{{displays[0]}}}", r"\end{equation}")
    else:
        yield r"\begin{align}"
        yield " \\\\\n".join(rf"&\fit{{{shown}}}" for shown in displays)
        yield r"\end{align}"
    yield tail
    yield setter.numerically(run)


def _lines(blocks: Iterable[t.Block], setter: Typesetter) -> Iterator[str]:
    run: list[t.Equation] = []
    for block, after in pairwise([*blocks, t.Gap(), t.Gap()]):
        goes_on = isinstance(block, t.Equation) and not setter.words(block.lead)
        if run and (not goes_on or run[-1].tail):
            yield from _equations(run, setter)
            if isinstance(block, t.Paragraph) and block.hang == 0 and setter.words(block.words):
                yield r"\par\smallskip\noindent"  # it opens a new matter
            run = []
        match block:
            case t.Equation():
                run.append(block)
            case t.Paragraph(words):
                text = setter.words(words)
                runs_on = isinstance(after, t.Equation) and text.endswith(_LEADS_ON)
                yield text if runs_on else setter.sentence(words)
            case t.Table():
                yield from _tables(block, setter)
            case t.Section(heading, own):
                if title := setter.words(heading):
                    yield rf"\regime{{{title[0].upper()}{title[1:]}}}"
                yield from _lines(own, setter)
            case t.Document(own, notation):
                inner = Typesetter(notation.latex_printer(), escape.words) if notation else setter
                yield from _lines(own, inner)


def as_latex(document: t.Document) -> str:
    return "\n".join(filter(None, _lines([document], Typesetter(LatexPrinter(), escape.words))))
