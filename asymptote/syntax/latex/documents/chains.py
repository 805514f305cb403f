"""A display as chains of sides, any two of which can be read whatever the others hold.

It is cut at the rows that start a statement, and at each arrow that means "therefore". Words that
stand apart from the formula are taken out.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise

from sympy import Expr, Function, Symbol
from sympy.core.relational import Relational

from asymptote.errors import InputError
from asymptote.syntax.latex import commands as tex
from asymptote.syntax.latex import layout
from asymptote.syntax.latex.choices import Chooser
from asymptote.syntax.latex.documents.parts import Display
from asymptote.syntax.latex.documents.rows import statement_rows
from asymptote.syntax.latex.joining import is_word
from asymptote.syntax.latex.layout import Clause, Draft
from asymptote.syntax.latex.meaning import Meaning
from asymptote.syntax.latex.nesting import nest
from asymptote.syntax.latex.reader import Reader, defines, split
from asymptote.syntax.latex.source import UNREAD, Lexeme, Row, excerpt, fault, text_of, walk
from asymptote.syntax.latex.statements import StatedLimit, Statement
from asymptote.syntax.size_limits import check_length

_APART = {*tex.SEPARATORS, ":", tex.IMPLIES} - {"&"}
_HEAD = re.compile(r"(NAME|OWN_CALL|CALL)( OPEN NAME( _COMMA NAME)* _CLOSE)?")


@dataclass(frozen=True)
class Chain:
    """`starts` has, for each sign, the first lexeme of its row. `rivals` are the conditions of the
    other cases, if this one is "otherwise". `shared` conditions may be meant for another chain."""

    sides: list[Row]
    signs: Row
    starts: Row
    conditions: list[Row] = field(default_factory=list)
    shared: list[Row] = field(default_factory=list)
    rivals: list[list[Row]] = field(default_factory=list)
    is_case: bool = False
    words: str = ""
    is_consequence: bool = False  # it follows an arrow

    def source(self, first: int, last: int) -> str:
        """Side by side, since rows and cases may stand between them."""
        rows = self.sides[first : last + 1]
        signs = ["", *(f" {excerpt([sign])} " for sign in self.signs[first:last])]
        return "".join(sign + excerpt(row) for sign, row in zip(signs, rows, strict=True))

    def is_defining(self, link: int) -> bool:
        return self.signs[link].text == ":=" or defines(self.signs[link])

    def link(self, reader: Reader, first: int, last: int) -> Statement:
        """Two of the sides, with the weakest sign between them. Its last branch is its own."""
        signs = self.signs[first:last]
        others = {sign.text for sign in signs} - {"=", ":="}
        if len(others - {"≃"}) > 1 or len(others) > 1 and "~" not in others:
            raise fault(signs[0], "what stands between these sides is not read")
        sign = max(signs, key=lambda x: (x.text == "~", x.text in others))
        sign = sign.becomes("=") if sign.text == ":=" or defines(sign) else sign
        row = [*self.sides[first], sign, *self.sides[last]]
        clauses = [Clause(row, conditions) for conditions in self.rivals]
        clauses.append(Clause(row, self.conditions, bool(self.rivals)))
        start = self.starts[last - 1]
        found = reader.statement(Draft(clauses, row, self.shared))
        return replace(found, source=self.source(first, last), place=start.place, line=start.line)

    def with_readable_conditions(self, reader: Reader) -> "Chain":
        def readable(rows: list[Row]) -> list[Row]:
            return [row for row in rows if conditions_in(row, reader) is not None]

        return replace(self, conditions=readable(self.conditions), shared=readable(self.shared))

    @property
    def row(self) -> Row:
        pairs = zip(self.signs, self.sides[1:], strict=True)
        return self.sides[0] + [x for sign, side in pairs for x in (sign, *side)]


@dataclass(frozen=True)
class Unread:
    at: Lexeme
    source: str
    why: str


def conditions_in(row: Row, reader: Reader) -> list[Relational | StatedLimit] | None:
    try:
        return reader.condition(row, Chooser({}))
    except InputError:
        return None


def names_in(row: Row, reader: Reader) -> set[str]:
    """As they are written, whether or not they are declared."""
    try:
        tokens = [t for side in split(row, tex.RELATIONS)[0] for t in reader.tokenizer(side)]
    except InputError:
        return set()
    kinds = ("NAME", "OWN_CALL", "DERIVATIVE")
    return {str(token).rstrip("'") for token in tokens if token.type in kinds}


def head_of(side: Row, reader: Reader) -> Expr | None:
    """A name that stands alone, or with names as its arguments."""
    try:
        first, *rest = tokens = reader.tokenizer(side)
    except (InputError, ValueError):
        return None
    name = side[0].text.lstrip("\\") if first.type == "CALL" else str(first)
    is_built_in = first.type == "CALL" and (str(first) in ("P", "P|", "O", "o") or rest == [])
    if not _HEAD.fullmatch(" ".join(t.type for t in tokens)) or "'" in name or is_built_in:
        return None
    written = [str(t) for t in rest[1:-1:2] if str(t) != "t"]
    arguments = [Meaning(reader.vocabulary, Chooser({})).variable(x) for x in written]
    return Function(name)(*arguments) if arguments else Symbol(name)


def cause(error: Exception) -> str:
    """The message without its place."""
    return re.sub(r"^.*?:\d+:\d+: ", "", str(error).partition("\n")[0])


def _is_prose(lexeme: Lexeme) -> bool:
    if lexeme.text in (*tex.ROUND, "{") and lexeme.inner:
        return all(_is_prose(x) or x.text in ",.-" for x in lexeme.inner)
    is_text = lexeme.kind == "text" or lexeme.kind == "rm" and is_word(lexeme)
    return is_text and lexeme.text.lower() not in tex.PREFIX_FUNCTIONS


def _without_words(row: Row) -> tuple[Row, str]:
    """Words set off from the formula become a comma, or the word for a condition among them."""
    runs = [list(run) for _, run in groupby(row, _is_prose)]
    kept: Row = []
    said: list[str] = []
    for i, run in enumerate(runs):
        before = next((x.text for x in reversed(kept) if x.text != "&"), tex.ROW)
        following = (x.text for later in runs[i + 1 :] for x in later if x.text != "&")
        after = next(following, tex.ROW)
        words = [x.text for x in walk(run) if x.text.isalpha()]
        is_sentence = len(words) > 1 or bool({before, after} & _APART) and len("".join(words)) > 1
        is_operand = before in tex.JOINTS or after in {*tex.JOINTS, "^", "_"}
        if not _is_prose(run[0]) or is_operand or not (is_sentence or is_word(run[0])):
            kept += run
            continue
        said += words
        own = [x for x in run if is_word(x)]
        if any(x.text.lower() == "or" for x in own):
            kept.append(run[0].becomes(tex.IMPLIES))
        elif own and (after not in _APART - {tex.GAP} or own[-1].text.lower() in tex.OTHERWISE):
            kept += own
        else:
            kept.append(run[0].becomes(","))
    return [x.becomes(",") if x.text == ":" else x for x in kept], " ".join(said)


def _mark(lexeme: Lexeme) -> str:
    """One character for its kind."""
    if lexeme.text in (",", "=", tex.DOTS):
        return lexeme.text.replace(tex.DOTS, ".")
    if lexeme.text in _APART or lexeme.text == "&":
        return " "
    return "f" if is_word(lexeme) else "r" if lexeme.text in tex.RELATIONS else "x"


def _without_lists(row: Row) -> Row:
    """Without `k = 1, …, N` and `for all k`, which say nothing of the model."""
    marks = "".join(map(_mark, row))
    idle = r"f*x=(x+,)+\.(,?x+)?(?=[ ,]|$)|f+x(,x)?(?=[ ,]*$)"
    gone = {i for found in re.finditer(idle, marks) for i in range(*found.span())}
    return [x for i, x in enumerate(row) if i not in gone]


def _with_plain_arguments(row: Row) -> Row:
    """f(x = 0) as f(0), where a sign follows. Otherwise the bracket is a condition."""
    found = list(row)
    for i, (before, bracket, after) in enumerate(zip(row, row[1:], row[2:], strict=False), 1):
        marks = "".join(map(_mark, bracket.inner))
        is_call = bracket.text == "(" and _mark(before) == "x" and before.text not in tex.JOINTS
        if is_call and re.fullmatch("x+=x+", marks) and after.text in {*tex.JOINTS, "&"}:
            found[i] = bracket._replace(inner=bracket.inner[marks.index("=") + 1 :])
    return found


def _has_relation(row: Sequence[Lexeme]) -> bool:
    return any(x.text in (*tex.CLAIMS, *tex.ORDERS) for x in row)


def _is_therefore(row: Row, i: int) -> bool:
    """An arrow between two statements, or before one. Otherwise it is a limit."""
    if row[i].text != r"\to":
        return row[i].text == tex.IMPLIES

    def nearest(lexemes: Sequence[Lexeme]) -> Row:
        runs = groupby(lexemes, lambda x: x.text in _APART or is_word(x))
        return next((list(run) for apart, run in runs if not apart), [])

    is_first = all(x.text in _APART | {"&"} for x in row[max(i - 1, 0) : i])
    return _has_relation(nearest(row[i + 1 :])) and (
        is_first or _has_relation(nearest(row[:i][::-1]))
    )


def _pieces(row: Row) -> Iterator[Row]:
    cuts = [-1, *(i for i in range(len(row)) if _is_therefore(row, i)), len(row)]
    for start, end in pairwise(cuts):
        if any(x.text not in _APART | {"&"} for x in row[start + 1 : end]):
            yield row[start + 1 : end]


def _chains(piece: Row, words: str) -> Iterator[Chain]:
    starts: dict[int, Lexeme] = {}
    first = None
    for lexeme in piece:
        if lexeme.text == tex.ROW:
            first = None
        elif first is None and _mark(lexeme) not in " ,":
            first = lexeme
        starts[id(lexeme)] = first or lexeme
    for draft in layout.statements(piece):
        for clause in draft.clauses:
            sides, signs = split(clause.chain, tex.RELATIONS)
            if not signs:
                raise fault(clause.chain[0], "it asserts nothing")
            own = clause.start or draft.extent[0]
            rows = [max(starts.get(id(x), own), own, key=lambda y: y.start) for x in signs]
            rivals = [c.conditions for c in draft.clauses if clause.otherwise and c.conditions]
            is_case = len(draft.clauses) > 1
            yield Chain(sides, signs, rows, clause.conditions, draft.shared, rivals, is_case, words)


def _nested(rows: list[Row]) -> Row:
    """If the rows cannot be read together, one that goes on with a sign is tried by itself."""
    try:
        return nest([x for row in rows for x in row])
    except InputError as error:
        if len(rows) == 1:
            printed = [x for x in rows[0] if x.text not in (" ", "&", tex.ROW)]
            if not printed or printed[0].text != "=":
                raise
            return [rows[0][0], printed[0], printed[-1].becomes(UNREAD, printed[1:], cause(error))]
        return [x for row in rows for x in _nested([row])]


def _unread(row: Sequence[Lexeme], error: Exception) -> Unread:
    shown = [x for x in row if x.text not in (" ", "&", *_APART)] or list(row)
    is_label = shown[0].text == r"\label" and "}" in text_of(shown[:-1])
    shown = shown[[x.text for x in shown].index("}") + 1 :] if is_label else shown
    return Unread(shown[0], excerpt(shown), cause(error))


def chains_of(display: Display) -> Iterator[Chain | Unread]:
    try:
        if not display.closed:
            raise InputError("this equation is never ended")
        check_length(body := display.macros.expand(display.body))
        groups = statement_rows(body)
    except (InputError, RecursionError) as error:
        yield _unread(display.body[:200] or [display.begin], error)
        return
    for rows in groups:
        try:
            row, words = _without_words(_nested(rows))
        except (InputError, RecursionError) as error:
            yield _unread([x for row in rows for x in row], error)
            continue
        for i, piece in enumerate(_pieces(_with_plain_arguments(_without_lists(row)))):
            try:
                yield from [replace(c, is_consequence=i > 0) for c in _chains(piece, words)]
            except InputError as error:
                yield _unread(piece, error)
