"""The rows of an alignment that make up one labelled statement.

They are chosen before anything is parsed, so that a neighbour which cannot be read does no harm.

A label names the row whose number TeX gives it. In `align` and `eqnarray`, one on a row without a
number goes to the next row that has one. In `gather` it goes to none.
"""

import re
from collections.abc import Sequence
from itertools import accumulate, pairwise

from asymptote.syntax.latex import commands as tex
from asymptote.syntax.latex.source import Lexeme, Stream, fault, text_of

_CLOSERS = {")", "]", r"\}"}
_JOINTS = tex.JOINTS | {":"}
_SKIPPED = {*tex.INVISIBLE, *tex.SIZES, *tex.TRANSPARENT, *tex.FONTS, *tex.FONT_SWITCHES}
_ASIDE = r"(?:[ .,]|\\(?:label|tag)\{[^{}]*\})*"
_WRAPPED = re.compile(
    _ASIDE + r"\\begin ?\{((?:align|aligned|split|gather|gathered|eqnarray)\*?)\}(?!\[)(.*)"
    r"\\end ?\{\1\}" + _ASIDE,
    re.DOTALL,
)


def _rows(body: Sequence[Lexeme]) -> list[list[Lexeme]]:
    rows: list[list[Lexeme]] = [[]]
    depth = 0
    for lexeme in body:
        depth += {"{": 1, r"\begin": 1, "}": -1, r"\end": -1}.get(lexeme.text, 0)
        if lexeme.text == tex.ROW and not depth:
            rows.append([])
        rows[-1].append(lexeme)
    return rows


def _outline(row: Sequence[Lexeme]) -> tuple[list[str], list[str]]:
    """The marks that a row prints, scripts left out, and its labels."""
    stream = Stream(row)
    marks, labels = [], []
    if stream.accept(tex.ROW):
        if stream.peek() == "*":
            stream.pop()
        if stream.peek() == "[":
            stream.optional()
    while stream:
        lexeme = stream.pop()
        if lexeme.text == r"\label":
            labels.append(stream.word(lexeme))
        elif lexeme.text in (*tex.HIDDEN_ARGUMENT, *tex.PROSE, r"\hspace", "_", "^"):
            if lexeme.text not in "_^":
                stream.accept("*")
            stream.argument(lexeme)
        elif lexeme.text not in _SKIPPED and lexeme.text not in "{}.~":
            marks.append(tex.SYNONYMS.get(lexeme.text, lexeme.text))
    return marks, labels


def _starts_statement(marks: list[str]) -> bool:
    printed = [mark for mark in marks if mark not in ("&", tex.GAP)]
    spelled = "".join(printed).lower()
    if not printed or spelled.startswith(("and", *tex.CONDITION_WORDS - {"as", "at"})):
        return False
    if printed[0] == tex.IMPLIES:
        return True
    aligned_at = next((b for a, b in pairwise(marks) if a == "&"), "")
    if printed[0] in _JOINTS and not (marks[0] == "-" and aligned_at in (*tex.CLAIMS, ":")):
        return False
    depth = 0
    for mark in printed:
        if mark in tex.ROUND:
            depth += 1
        if mark in _CLOSERS:
            depth -= 1
        if mark in tex.RELATIONS and depth <= 0:
            return mark in tex.CLAIMS and depth == 0
    return False


def _is_numbered(row: Sequence[Lexeme], starred: bool) -> bool:
    texts = {lexeme.text for lexeme in row}
    return r"\tag" in texts or not (starred or texts & {r"\nonumber", r"\notag"})


def _named_row(rows: list[list[Lexeme]], own: int, environment: str, label: Lexeme) -> int:
    """The row that a label in the row `own` refers to."""
    starred = environment.endswith("*")
    last = own if environment.startswith("gather") else len(rows) - 1
    for index in range(own, last + 1):
        if _is_numbered(rows[index], starred):
            return index
    if starred:
        return own
    raise fault(label, "this label's row has no number, and no later row takes it; move it")


def labelled(body: Sequence[Lexeme], environment: str, name: str, label: Lexeme) -> list[Lexeme]:
    """`environment` is as it was written, with its star."""
    rows = _rows(body)
    outlines = [_outline(row) for row in rows]
    own = next((i for i, (_, labels) in enumerate(outlines) if name in labels), None)
    if own is None:
        return list(body)
    named = _named_row(rows, own, environment, label)
    group = next(group for group in _groups(rows) if named in group)
    return [lexeme for index in group for lexeme in rows[index]]


def _groups(rows: list[list[Lexeme]]) -> list[list[int]]:
    """The rows of each statement, by their numbers."""
    groups: list[list[int]] = []
    last = ""
    for index, row in enumerate(rows):
        marks = _outline(row)[0]
        if not groups or _starts_statement(marks) and last not in _JOINTS:
            groups.append([])
        groups[-1].append(index)
        last = next((mark for mark in reversed(marks) if mark not in ("&", tex.GAP)), last)
    return groups


def statement_rows(body: Sequence[Lexeme]) -> list[list[list[Lexeme]]]:
    """The same for any display, also where its rows stand in one environment such as `aligned`."""
    text = text_of(body)
    if (found := _WRAPPED.fullmatch(text)) and text.count(f"{{{found[1]}}}") == 2:
        ends = list(accumulate(len(lexeme.text) for lexeme in body))
        body = [
            x for x, end in zip(body, ends, strict=True) if found.start(2) < end <= found.end(2)
        ]
    rows = _rows(body)
    return [[rows[index] for index in group] for group in _groups(rows)]
