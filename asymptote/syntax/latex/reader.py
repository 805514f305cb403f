"""From the text of a claim to its statements."""

import re
from collections.abc import Sequence
from functools import partial

from lark import Tree
from sympy import Expr, Function, S, Symbol
from sympy.core.relational import Relational

from asymptote.errors import InputError
from asymptote.syntax.latex import layout
from asymptote.syntax.latex.choices import Chooser, readings
from asymptote.syntax.latex.commands import APPROACHES, CLAIMS, ORDERS, RELATIONS
from asymptote.syntax.latex.grammar import parse
from asymptote.syntax.latex.layout import Clause, Draft
from asymptote.syntax.latex.macros import Macros
from asymptote.syntax.latex.meaning import Meaning
from asymptote.syntax.latex.nesting import nest
from asymptote.syntax.latex.plain_text import lex_plain
from asymptote.syntax.latex.source import Lexeme, Row, Source, excerpt, fault, lex, text_of
from asymptote.syntax.latex.statements import (
    Branch,
    Side,
    StatedLimit,
    Statement,
    Vocabulary,
    unrounded,
)
from asymptote.syntax.latex.tokens import Tokenizer
from asymptote.syntax.plain import number
from asymptote.syntax.size_limits import LONGEST_FORMULA

_FROM = {r"\downarrow": "+", r"\gtrsim": "+", r"\uparrow": "-", r"\lesssim": "-"}


def _check_length(formula: Sequence[object], start: Lexeme) -> None:
    if len(formula) > LONGEST_FORMULA:
        raise fault(start, f"the formula is longer than {LONGEST_FORMULA} characters")


def read_claim(
    text: str, vocabulary: Vocabulary, place: str = "claim", macros: Macros | None = None
) -> list[Statement]:
    """The statements in a text, which is LaTeX if it has a backslash and plain otherwise."""
    source = Source(place, text)
    start = Lexeme("", source, 0, 0)
    _check_length(text, start)
    if "\\" in text:
        return read_lexemes((macros or Macros()).expand(lex(source)), vocabulary, start, place)
    return read_lexemes(lex_plain(source, vocabulary), vocabulary, start, place, plain=True)


def read_lexemes(
    lexemes: Sequence[Lexeme],
    vocabulary: Vocabulary,
    start: Lexeme,
    place: str | None = None,
    plain: bool = False,
) -> list[Statement]:
    _check_length(lexemes, start)
    statements = []
    try:
        for draft in layout.statements(nest(lexemes, plain)):
            statements.append(Reader(vocabulary).statement(draft, place))
            vocabulary = vocabulary.extended(statements[-1])
    except RecursionError:
        raise fault(start, "the formula is nested too deep; define a name for a part") from None
    if not statements:
        raise fault(start, "the formula is empty")
    return statements


def split(row: Sequence[Lexeme], marks: set[str]) -> tuple[list[Row], Row]:
    sides: list[Row] = [[]]
    signs: Row = []
    for lexeme in row:
        if lexeme.text in marks:
            signs.append(lexeme)
            sides.append([])
        else:
            sides[-1].append(lexeme)
    for i, side in enumerate(sides):
        if not side and signs:
            where = "before" if i < len(signs) else "after"
            raise fault(signs[min(i, len(signs) - 1)], f"a formula is missing {where} this")
    return sides, signs


def defines(sign: Lexeme) -> bool:
    return sign.text == "=" and text_of(sign.inner).rstrip(".") == "def"


class Reader:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary, self.tokenizer = vocabulary, Tokenizer(vocabulary)
        self.trees: dict[tuple[Lexeme, ...], Tree] = {}

    def statement(self, draft: Draft, place: str | None = None) -> Statement:
        found, first = readings(partial(self.branches, draft)), draft.extent[0]
        line = None if place else first.line
        return Statement(found, excerpt(draft.extent), place or first.place, line)

    def side(self, row: Row, chooser: Chooser, bound: frozenset[str] = frozenset()) -> Side:
        if (key := tuple(row)) not in self.trees:
            self.trees[key] = parse(self.tokenizer(row))
        printed = Meaning(self.vocabulary, chooser, bound)(self.trees[key])
        try:
            exact = unrounded(printed)
        except InputError as error:
            raise fault(row[0], str(error)) from None
        if exact.has(S.ComplexInfinity, S.NaN, S.ImaginaryUnit):
            raise fault(row[0], "this is undefined, or not a real number")
        again = Meaning(self.vocabulary, Chooser(chooser.decided), bound, keeps_groups=True)
        try:
            return Side(exact, printed, again(self.trees[key]))
        except InputError:  # the weight of an average is not seen through a group
            return Side(exact, printed, printed)

    def expression(self, row: Row, chooser: Chooser) -> Expr:
        return self.side(row, chooser).expr

    def head(self, row: Row, sign: Lexeme) -> Expr | None:
        """The new name, or the function with its arguments, that a definition starts with."""
        vocabulary = self.vocabulary
        if not (sign.text == ":=" or defines(sign) or (vocabulary.defining and sign.text == "=")):
            return None
        name, *rest = self.tokenizer(row)
        taken = {*vocabulary.names, *vocabulary.functions} - vocabulary.provisional
        if name.type not in ("NAME", "CALL") or name in taken:
            return None
        if not rest:
            return Symbol(str(name))
        kinds = " ".join(token.type for token in rest)
        if not re.fullmatch(r"OPEN (NAME|NUMBER)( _COMMA (NAME|NUMBER))* _CLOSE", kinds):
            return None
        arguments = [Symbol(str(t)) if t.type == "NAME" else number(t) for t in rest[1:-1:2]]
        return Function(str(name) if name.type == "NAME" else row[0].text.lstrip("\\"))(*arguments)

    def branches(self, draft: Draft, chooser: Chooser) -> tuple[Branch, ...]:
        shared = draft.shared
        if shared:
            alone = chooser.choose("condition", shared[0][0], 2)
            reach = "the last statement of its line only" if alone else "its whole line"
            chooser.notes.append(f"{excerpt(sum(shared, []))} read as a condition on {reach}")
            shared = [] if alone else shared
        return tuple(self.branch(clause, shared, chooser) for clause in draft.clauses)

    def branch(self, clause: Clause, shared: list[Row], chooser: Chooser) -> Branch:
        rows, signs = split(clause.chain, RELATIONS)
        for sign in signs:
            if sign.text not in (*CLAIMS, *ORDERS, r"\to"):
                raise fault(sign, "this is read only as a condition, after a comma or 'for'")
        relations = [":=" if defines(x) else x.text.replace(r"\to", "→") for x in signs]
        notes = [list(sign.inner) for sign in signs if sign.inner and not defines(sign)]
        for i, row in enumerate(rows):
            if [x.text for x in row[:2]] == [r"\lim", "_"] and row[2:]:
                rows[i] = row[2:]
                notes.append(list(row[1].inner))
                for j in {i - 1, i} & set(range(len(signs))):
                    relations[j] = "→" if relations[j] in ("=", ":=") else relations[j]
        head = self.head(rows[0], signs[0]) if signs else None
        bound = (
            frozenset(a.name for a in head.args if a.is_Symbol) if head is not None else frozenset()
        )
        first = self.side(rows[0], chooser) if head is None else Side(head, head, head)
        sides = (first, *(self.side(row, chooser, bound) for row in rows[1:]))
        conditions = notes + clause.conditions + shared
        found = list(dict.fromkeys(c for row in conditions for c in self.condition(row, chooser)))
        return Branch(
            sides,
            tuple(relations),
            tuple(c for c in found if not isinstance(c, StatedLimit)),
            clause.otherwise,
            tuple(c for c in found if isinstance(c, StatedLimit)),
            head is not None,
        )

    def condition(self, row: Row, chooser: Chooser) -> list[Relational | StatedLimit]:
        sides, signs = split(row, RELATIONS)
        if not signs:
            raise fault(row[0], "a condition needs one of <, \\le, =, \\ge, >, \\ne")
        value = partial(self.expression, chooser=chooser)
        found: list[Relational | StatedLimit] = []
        for left, sign, right in zip(sides, signs, sides[1:], strict=False):
            if sign.text in (*ORDERS, "="):
                operator = "==" if sign.text == "=" else sign.text
                found.append(Relational(value(left), value(right), operator, evaluate=False))
            elif sign.text in (r"\ll", r"\gg"):
                small, large = (left, right) if sign.text == r"\ll" else (right, left)
                if value(large) == 0:
                    raise fault(sign, "nothing is much smaller than 0; write a limit with \\to")
                found.append(StatedLimit(value(small) / value(large), S.Zero))
            elif sign.text in APPROACHES:
                side = _FROM.get(sign.text, "")
                raised = text_of(right[-1].inner)
                if len(right) > 1 and right[-1].text == "^" and raised in ("+", "-"):
                    side, right = raised, right[:-1]
                elif len(right) > 1 and right[-1].text in ("+", "-"):
                    side, right = right[-1].text, right[:-1]
                elif len(right) > 1 and right[-1].text == "^" and raised in (r"\pm", r"\mp"):
                    right = right[:-1]
                    found.append(Relational(value(left), value(right), "!=", evaluate=False))
                found.append(StatedLimit(value(left), value(right), side))
            elif sign.text == r"\in" and [x.text for x in right] == ["interval"]:
                ends, _ = split(right[0].inner[:-1], {",", ";"})
                if len(ends) != 2:
                    raise fault(right[0], "an interval needs two ends")
                below = "<" if right[0].kind == "(" else "<="
                above = "<" if right[0].inner[-1].text == ")" else "<="
                found.append(Relational(value(ends[0]), value(left), below, evaluate=False))
                found.append(Relational(value(left), value(ends[1]), above, evaluate=False))
            else:
                raise fault(
                    sign, "this is not read as a condition; use <, \\le, =, \\ge, > or \\to"
                )
        return found
