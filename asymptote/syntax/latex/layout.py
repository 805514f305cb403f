"""From rows and punctuation to statements, the rows of their cases, and their conditions."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from asymptote.syntax.latex import commands as tex
from asymptote.syntax.latex.commands import CLAIMS, GAP, JOINTS, OPERATORS, RELATIONS, ROW
from asymptote.syntax.latex.joining import is_word
from asymptote.syntax.latex.source import Lexeme, Row, fault, text_of, walk

_EQUATION_NUMBER = re.compile(r"[A-Z]?[0-9.]*[0-9][a-f]?")
_SPACING = {"&", GAP, ROW}


@dataclass
class Clause:
    """One chain of sides, and the conditions written for it."""

    chain: Row
    conditions: list[Row] = field(default_factory=list)
    otherwise: bool = False
    start: Lexeme | None = None  # of its row in a cases block


@dataclass
class Draft:
    """A statement. `shared` conditions close its line, but follow another statement."""

    clauses: list[Clause]
    extent: Row
    shared: list[Row] = field(default_factory=list)


@dataclass
class _Phrase:
    """What stands between separators; `before` holds those that precede it."""

    before: Row
    items: Row

    def follows(self, texts: set[str]) -> bool:
        return any(x.text.lower() in texts for x in self.before)

    def has(self, texts: Sequence[str] | set[str]) -> bool:
        return any(x.text in texts for x in self.items)

    @property
    def is_aside(self) -> bool:
        return len(self.items) == 1 and _is_aside(self.items[0])

    @property
    def is_range(self) -> bool:
        return self.is_aside or self.has(RELATIONS - set(CLAIMS))


def _is_aside(lexeme: Lexeme) -> bool:
    return lexeme.text in tex.ROUND and any(x.text in RELATIONS for x in lexeme.inner)


def _is_equation_number(phrase: _Phrase) -> bool:
    if len(phrase.items) != 1 or phrase.items[0].text != "(" or not phrase.follows({GAP}):
        return False
    return bool(_EQUATION_NUMBER.fullmatch(text_of(phrase.items[0].inner)))


def _phrases(row: Sequence[Lexeme]) -> list[_Phrase]:
    phrases = [_Phrase([], [])]
    for lexeme in row:
        separates = lexeme.text in tex.SEPARATORS or is_word(lexeme)
        if phrases[-1].items and (separates or _is_aside(lexeme) or phrases[-1].is_aside):
            phrases.append(_Phrase([], []))
        filler = lexeme.kind == "text" and lexeme.text in ("all", "that", "any")
        if separates:
            phrases[-1].before.append(lexeme)
        elif not (filler and phrases[-1].follows(tex.CONDITION_WORDS)):
            phrases[-1].items.append(lexeme)
        if separates and lexeme.text.lower() == "or":
            raise fault(lexeme, "'or' is not read; state the formula once for each range")
    return phrases


def _joined(left: Row, right: Row, across_rows: bool) -> Row:
    """Some authors repeat the sign at which they break a line."""
    if across_rows and left and right and left[-1].text in JOINTS:
        if left[-1].text == "-" and right[0].text in ("+", "-"):
            raise fault(right[0], "a sign stands on both sides of the line break; keep one")
        if left[-1].text == right[0].text or left[-1].text == "=" and right[0].text in CLAIMS:
            return left[:-1] + right
    return left + right


def unbroken(row: Sequence[Lexeme]) -> Row:
    """The inside of a bracket, which may run over several lines."""
    result: Row = []
    broken = None
    for lexeme in row:
        if lexeme.text in _SPACING:
            broken = lexeme if lexeme.text == ROW else broken
            continue
        if broken and result and not {result[-1].text, lexeme.text} & JOINTS:
            raise fault(broken, "the line breaks between two factors; add \\times")
        result[-1:] = _joined(result[-1:], [lexeme], broken is not None)
        broken = None
    return result


def _continues(last: _Phrase, phrase: _Phrase, after: _Phrase | None, in_cases: bool) -> bool:
    if not phrase.items or not last.items or any(map(is_word, phrase.before)):
        return False
    first = phrase.items[0].text
    spaced = all(x.text in _SPACING for x in phrase.before)
    if last.items[-1].text in JOINTS:
        return spaced and not _is_equation_number(phrase)
    if phrase.is_aside or last.is_aside:
        return False
    if first in RELATIONS:
        return not (last.is_range and phrase.follows({ROW})) and not (
            last.follows(tex.CONDITION_WORDS) and phrase.follows({ROW})
        )
    aligned = after is not None and not after.follows({ROW}) and after.follows({"&"})
    leads = aligned and after is not None and bool(after.items) and after.items[0].text in RELATIONS
    if not spaced or phrase.is_range or last.is_range:
        return False
    if in_cases and not phrase.follows({ROW}) or last.follows(tex.CONDITION_WORDS):
        return False
    if first == "-" and last.has(CLAIMS):
        if leads and phrase.before[-1].text == ROW:
            return False
        if phrase.has(CLAIMS) and not (phrase.follows({ROW}) and phrase.before[-1].text != ROW):
            raise fault(phrase.items[0], "does this continue the formula? If not, add a comma")
    if first in OPERATORS:
        return True
    only_aligned = all(x.text == "&" for x in phrase.before)
    return only_aligned and not leads and not (phrase.has(CLAIMS) and last.has(CLAIMS))


def _merged(row: Sequence[Lexeme], in_cases: bool = False) -> list[_Phrase]:
    phrases = _phrases(row)
    result: list[_Phrase] = []
    for phrase, after in zip_longest(phrases, phrases[1:]):
        row_is_complete = (
            in_cases and len(result) > 1 and phrase.follows({ROW}) and not result[-1].follows({ROW})
        )
        if result and not row_is_complete and _continues(result[-1], phrase, after, in_cases):
            result[-1].items = _joined(result[-1].items, phrase.items, phrase.follows({ROW}))
        elif result and _is_equation_number(phrase) and (not after or _starts_line(after)):
            continue
        elif phrase.items or phrase.follows(tex.OTHERWISE):
            result.append(phrase)
        elif phrase.follows(tex.CONDITION_WORDS):
            word = next(filter(is_word, reversed(phrase.before)))
            raise fault(word, f"a condition is missing after '{word.text}'")
    return result


def _starts_line(phrase: _Phrase) -> bool:
    return phrase.follows({ROW}) or not phrase.items


def _conditions(phrase: _Phrase) -> list[Row]:
    if not phrase.is_aside:
        return [phrase.items]
    return [inner.items for inner in _merged(phrase.items[0].inner) if inner.items]


def _asserts(phrase: _Phrase) -> bool:
    """Whether an inequality or a limit is a statement of its own: it is more than a plain range."""
    if phrase.is_aside or phrase.follows(tex.CONDITION_WORDS | {"with", "where"}):
        return False
    if phrase.has(CLAIMS):
        return True
    marks = {x.text for x in walk(phrase.items)}
    elaborate = {"'", r"\sum", r"\int", r"\partial", r"\langle", tex.BAR}
    if phrase.before and phrase.before[-1].text == ROW:
        elaborate |= {"(", r"\frac"}
    return r"\infty" not in marks and bool(marks & elaborate)


def _is_condition(phrase: _Phrase, after: _Phrase | None, in_conditions: bool) -> bool:
    if phrase.is_range and _asserts(phrase):
        return False
    if phrase.is_range or phrase.follows(tex.CONDITION_WORDS):
        return True
    if phrase.has(set(CLAIMS) - {"="}) or phrase.follows({ROW, "where", "with", ";"}):
        return False
    if after is not None and after.follows(tex.CONDITION_WORDS | tex.OTHERWISE):
        return False
    return in_conditions and (phrase.follows({"and"}) or not phrase.follows({GAP, "&"}))


def statements(row: Sequence[Lexeme]) -> list[Draft]:
    phrases = _merged(row)
    drafts: list[Draft] = []
    line: list[Draft] = []
    in_conditions = False
    for phrase, after in zip_longest(phrases, phrases[1:]):
        if drafts and phrase.follows(tex.OTHERWISE):
            drafts[-1].clauses[-1].otherwise = True
            drafts[-1].extent += [x for x in phrase.before if is_word(x)]
        if not phrase.items:
            continue
        first = phrase.items[0]
        was_in_conditions, in_conditions = in_conditions, False
        if drafts and first.text in tex.ORDERS and not was_in_conditions:
            drafts[-1].clauses[-1].chain += phrase.items
        elif not drafts and phrase.is_range and not phrase.is_aside:
            drafts.append(Draft([Clause(phrase.items)], []))
            line = [drafts[-1]]
        elif _is_condition(phrase, after, was_in_conditions):
            if not drafts:
                raise fault(first, "a claim needs =, \\simeq or \\sim before any condition")
            in_conditions = True
            drafts[-1].clauses[-1].conditions += _conditions(phrase)
            for earlier in line[:-1]:
                earlier.shared += _conditions(phrase)
        elif drafts and first.text in CLAIMS:
            _continue_after_condition(drafts[-1], phrase, after)
        elif drafts and not phrase.has((*RELATIONS, "cases")):
            hint = "write decimals with a point" if first.kind == "number" else "add an operator"
            raise fault(first, f"this is neither a statement nor a condition; {hint}")
        else:
            drafts.append(Draft([Clause(phrase.items)], []))
            line = [] if was_in_conditions or phrase.follows({ROW}) else line
            line.append(drafts[-1])
        drafts[-1].extent += phrase.items
    for draft in drafts[:-1]:
        if not any(x.text in (*RELATIONS, "cases") for x in draft.clauses[0].chain):
            raise fault(draft.extent[0], "this stands apart from the statement; add an operator")
    return [opened for draft in drafts for opened in _with_cases(draft)]


def _continue_after_condition(draft: Draft, phrase: _Phrase, after: _Phrase | None) -> None:
    """`a = b (x<1) \\\\ = c (x>1)` is a cases block without the brace."""
    chain = draft.clauses[-1].chain
    if after is None or not (_is_condition(after, None, False) or after.follows(tex.OTHERWISE)):
        chain += phrase.items
        return
    signs = [i for i, x in enumerate(chain) if x.text in CLAIMS]
    if not signs or any(chain[i].text not in ("=", ":=", phrase.items[0].text) for i in signs):
        raise fault(phrase.items[0], "it is unclear what this row continues; repeat the left side")
    draft.clauses.append(Clause(chain[: signs[0]] + phrase.items))


def _with_cases(draft: Draft) -> list[Draft]:
    clauses = []
    for clause in draft.clauses:
        blocks = [x for x in walk(clause.chain) if x.text == "cases" and not x.kind]
        if not blocks:
            clauses.append(clause)
            continue
        if len(blocks) > 1:
            raise fault(blocks[1], "one statement can hold one cases block; split it in two")
        rows = _rows_of_cases(blocks[0])
        if len(clause.chain) == 1 and not any(row.conditions or row.otherwise for row in rows):
            return [Draft([Clause(row.chain, clause.conditions)], row.chain) for row in rows]
        for row in rows:
            if not row.conditions and not row.otherwise:
                raise fault(row.chain[0], "this row has no condition; add one, or 'otherwise'")
            chain = _substituted(clause.chain, blocks[0], row.chain)
            clauses.append(
                Clause(chain, row.conditions + clause.conditions, row.otherwise, row.chain[0])
            )
    return [Draft(clauses, draft.extent, draft.shared)]


def _rows_of_cases(block: Lexeme) -> list[Clause]:
    rows: list[Clause] = []
    for phrase in _merged(block.inner, in_cases=True):
        breaks = [i for i, x in enumerate(phrase.before) if x.text == ROW]
        own = _Phrase(phrase.before[breaks[-1] :] if breaks else phrase.before, phrase.items)
        if rows and phrase.follows(tex.OTHERWISE):
            rows[-1].otherwise = True
        if not phrase.items:
            continue
        if not rows or breaks and not own.is_range and not own.follows(tex.WORDS):
            rows.append(Clause(phrase.items))
        else:
            rows[-1].conditions += _conditions(phrase)
    if not rows:
        raise fault(block, "the cases block is empty")
    return rows


def _substituted(chain: Sequence[Lexeme], block: Lexeme, value: Row) -> Row:
    result: Row = []
    for i, lexeme in enumerate(chain):
        if lexeme is not block:
            inner = _substituted(lexeme.inner, block, value)
            result.append(lexeme._replace(inner=tuple(inner)))
            continue
        before = chain[i - 1].text if i else "="
        after = chain[i + 1].text if i + 1 < len(chain) else "="
        if after in CLAIMS and (before in CLAIMS or value[0].text in CLAIMS):
            result += value
        else:
            if before not in JOINTS:
                result.append(block.becomes("*"))
            result.append(block.becomes("(", value))
    return result
