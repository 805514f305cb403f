"""The rows of an alignment that make up one labelled statement.

They are chosen before anything is parsed, so that a neighbour which cannot be read does no harm.
"""

from collections.abc import Sequence
from itertools import pairwise

from asymptote.syntax.latex import commands as tex
from asymptote.syntax.latex.source import Lexeme, Stream

_OPENERS = {"(", "[", r"\{"}
_CLOSERS = {")", "]", r"\}"}
_JOINTS = tex.OPERATORS | tex.RELATIONS | {":"}
_SKIPPED = {*tex.INVISIBLE, *tex.SIZES, *tex.TRANSPARENT, *tex.FONTS, *tex.FONT_SWITCHES}


def _rows(body: Sequence[Lexeme]) -> list[list[Lexeme]]:
    rows: list[list[Lexeme]] = [[]]
    depth = 0
    for lexeme in body:
        depth += (lexeme.text in ("{", r"\begin")) - (lexeme.text in ("}", r"\end"))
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
    aligned_at = next((b for a, b in pairwise(marks) if a == "&"), "")
    if printed[0] in _JOINTS and not (marks[0] == "-" and aligned_at in (*tex.CLAIMS, ":")):
        return False
    depth = 0
    for mark in printed:
        depth += (mark in _OPENERS) - (mark in _CLOSERS)
        if mark in tex.RELATIONS and depth <= 0:
            return mark in tex.CLAIMS and depth == 0
    return False


def labelled(body: Sequence[Lexeme], label: str) -> list[Lexeme]:
    group: list[Lexeme] = []
    found, last = False, ""
    for row in _rows(body):
        marks, labels = _outline(row)
        if _starts_statement(marks) and last not in _JOINTS:
            if found:
                break
            group = []
        group += row
        found = found or label in labels
        last = next((mark for mark in reversed(marks) if mark not in ("&", tex.GAP)), last)
    return group if found else list(body)
