r"""A document as LaTeX for a report, whose preamble defines \regime."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise

from asymptote.output.document import tree as t
from asymptote.output.printers import escape
from asymptote.output.printers.line_breaks import runs, width
from asymptote.output.printers.mathematics import Typesetter, display, inline, numeral
from asymptote.syntax.latex_printer import LatexPrinter

LINE = 41.0  # ems, with room for an equation's number
_TABLE_LINE, _BETWEEN_COLUMNS = 49.0, 1.3  # in small type
_LONG_CONDITION, _LONG_THRESHOLD = 14.0, 15.4
_LEADS_ON = " of", " where", " matrix", ","  # a paragraph that ends so runs on into its display
_ROWS, _TALL_ROWS = 40, 18  # to a page


def _width(rows: Sequence[Sequence[str]]) -> float:
    columns = zip(*rows, strict=True)
    return sum(_BETWEEN_COLUMNS + max(width(x.replace("$", "")) for x in own) for own in columns)


def _tabular(rows: Sequence[Sequence[str]], align: str, gap: str) -> str:
    groups = []
    for first, group in groupby(rows[1:], lambda row: row[0]):
        groups.append(first + "\n".join(" & ".join(["", *row[1:]]) + r" \\" for row in group))
    lines = [
        rf"\begin{{tabular}}{{{align}}}",
        r"\toprule",
        " & ".join(rows[0]) + r" \\",
        r"\midrule",
        f"\n\\addlinespace[{gap}]\n".join(groups),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines)


def captioned(
    caption: str, rows: Sequence[Sequence[str]], align: str = "", gap: str = "0.6ex"
) -> str:
    """A table, whose first row is its heading. Rows that start alike stand together.

    The columns that do not fit go on below, beside the first one again.
    """

    def part(row: Sequence[str], run: range) -> list[str]:
        return [row[0], *(row[1 + j] for j in run)]

    def fits(run: range) -> bool:
        return _width([part(row, run) for row in rows]) <= _TABLE_LINE

    lines = []
    for run in runs(len(rows[0]) - 1, fits):
        shape = "".join(part(align or "l" * len(rows[0]), run))
        lines += [
            r"\par\medskip\noindent\begin{minipage}{\textwidth}",
            r"\centering\small",
            *([] if run.start else [rf"\captionof{{table}}{{{caption}}}"]),
            _tabular([part(row, run) for row in rows], shape, gap),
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
        yield from (r"\begin{equation}", displays[0], r"\end{equation}")
    else:
        yield r"\begin{align}"
        yield " \\\\\n".join(f"&{shown}" for shown in displays)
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
