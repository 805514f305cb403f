"""From the text of a claim to its statements."""

from collections.abc import Sequence
from functools import partial

from lark import Tree
from sympy import Expr, Rational, S
from sympy.core.relational import Relational

from asymptote.syntax.claims import layout
from asymptote.syntax.claims.choices import Chooser, readings
from asymptote.syntax.claims.commands import APPROACHES, CLAIMS, ORDERS, RELATIONS
from asymptote.syntax.claims.grammar import parse
from asymptote.syntax.claims.layout import Clause, Draft, Row
from asymptote.syntax.claims.macros import Macros
from asymptote.syntax.claims.meaning import Meaning
from asymptote.syntax.claims.nesting import nest
from asymptote.syntax.claims.plain_text import lex_plain
from asymptote.syntax.claims.source import Lexeme, Source, excerpt, fault, lex
from asymptote.syntax.claims.statements import Approach, Branch, Side, Statement, Vocabulary
from asymptote.syntax.claims.tokens import Tokenizer
from asymptote.syntax.limits import LONGEST_FORMULA


def read_claim(
    text: str, vocabulary: Vocabulary, place: str = "claim", macros: Macros | None = None
) -> list[Statement]:
    """The statements in a text, which is LaTeX if it has a backslash and plain otherwise."""
    source = Source(place, text)
    start = Lexeme("", source, 0, 0)
    if len(text) > LONGEST_FORMULA:
        raise fault(start, f"the formula is longer than {LONGEST_FORMULA} characters")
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
    if len(lexemes) > LONGEST_FORMULA:
        raise fault(start, f"the formula is longer than {LONGEST_FORMULA} characters")
    reader = _Reader(vocabulary)
    try:
        statements = [
            Statement(
                readings(partial(reader.branches, draft)),
                excerpt(draft.extent),
                place or draft.extent[0].place,
            )
            for draft in layout.statements(nest(lexemes, plain))
        ]
    except RecursionError:
        raise fault(start, "the formula is nested too deep; define a name for a part") from None
    if not statements:
        raise fault(start, "the formula is empty")
    return statements


def _split(row: Sequence[Lexeme], marks: set[str]) -> tuple[list[Row], Row]:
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


def _defines(sign: Lexeme) -> bool:
    return sign.text == "=" and "".join(x.text for x in sign.inner).rstrip(".") == "def"


def _half_unit(side: Row, value: Expr) -> Rational | None:
    while len(side) == 1 and side[0].text == "{":
        side = list(side[0].inner)
    first, *rest = side[1:] if side[0].text in ("+", "-") else side
    scaled = [x.text for x in rest] == ["*", "10", "^"]
    if first.kind != "number" or not value.is_Rational or rest and not scaled:
        return None
    if first.text.isdigit() and not scaled:
        return None
    whole, _, decimals = first.text.lower().partition("e")[0].partition(".")
    if digits := int(whole + decimals):
        return abs(value) / digits / 2
    return None if scaled or "e" in first.text.lower() else Rational(1, 2 * 10 ** len(decimals))


class _Reader:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary, self.tokenizer = vocabulary, Tokenizer(vocabulary)
        self.trees: dict[tuple[Lexeme, ...], Tree] = {}

    def expression(self, side: Row, chooser: Chooser) -> Expr:
        if (key := tuple(side)) not in self.trees:
            self.trees[key] = parse(self.tokenizer(side))
        return Meaning(self.vocabulary, chooser)(self.trees[key])

    def branches(self, draft: Draft, chooser: Chooser) -> tuple[Branch, ...]:
        shared = draft.shared
        if shared:
            alone = chooser.choose("condition", shared[0][0], 2)
            reach = "the last statement of its line only" if alone else "its whole line"
            chooser.notes.append(f"{excerpt(sum(shared, []))} read as a condition on {reach}")
            shared = [] if alone else shared
        return tuple(self.branch(clause, shared, chooser) for clause in draft.clauses)

    def branch(self, clause: Clause, shared: list[Row], chooser: Chooser) -> Branch:
        rows, signs = _split(clause.chain, RELATIONS)
        for sign in signs:
            if sign.text not in CLAIMS:
                raise fault(sign, "a condition must be set off by a comma, \\quad or 'for'")
        values = [self.expression(row, chooser) for row in rows]
        sides = tuple(Side(v, _half_unit(row, v)) for row, v in zip(rows, values, strict=True))
        notes = [list(sign.inner) for sign in signs if sign.inner and not _defines(sign)]
        conditions = notes + clause.conditions + shared
        found = [c for row in conditions for c in self.condition(row, chooser)]
        return Branch(
            sides,
            tuple(":=" if _defines(sign) else sign.text for sign in signs),
            tuple(c for c in found if not isinstance(c, Approach)),
            clause.otherwise,
            tuple(c for c in found if isinstance(c, Approach)),
        )

    def condition(self, row: Row, chooser: Chooser) -> list[Relational | Approach]:
        sides, signs = _split(row, RELATIONS)
        if not signs:
            raise fault(row[0], "a condition needs one of <, \\le, =, \\ge, >, \\ne")
        value = partial(self.expression, chooser=chooser)
        found: list[Relational | Approach] = []
        for left, sign, right in zip(sides, signs, sides[1:], strict=False):
            if sign.text in (*ORDERS, "="):
                operator = "==" if sign.text == "=" else sign.text
                found.append(Relational(value(left), value(right), operator, evaluate=False))
            elif sign.text in (r"\ll", r"\gg"):
                small, large = (left, right) if sign.text == r"\ll" else (right, left)
                if value(large) == 0:
                    raise fault(sign, "nothing is much smaller than 0; write a limit with \\to")
                found.append(Approach(value(small) / value(large), S.Zero))
            elif sign.text in APPROACHES:
                side = {r"\downarrow": "+", r"\uparrow": "-"}.get(sign.text, "")
                raised = "".join(x.text for x in right[-1].inner)
                if len(right) > 1 and right[-1].text == "^" and raised in ("+", "-"):
                    side, right = raised, right[:-1]
                found.append(Approach(value(left), value(right), side))
            elif sign.text == r"\in" and [x.text for x in right] == ["interval"]:
                ends, _ = _split(right[0].inner[:-1], {",", ";"})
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
