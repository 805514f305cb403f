"""Every way to write a derivative, reduced to one: an operator before what it acts on.

    \\frac{df}{dx}   \\frac{\\partial}{\\partial x} f   df/dx   \\partial_x f   \\dot f

The operator holds its variable as its `inner` part, and a second derivative is two operators.
"""

from collections.abc import Sequence

from asymptote.syntax.latex.commands import DERIVATIVE, OPERATORS, ROUND
from asymptote.syntax.latex.source import Lexeme, Row, text_of

_MARKS = ("d", r"\partial")
_DOTS = {r"\dot": 1, r"\ddot": 2}


def _opened(row: Sequence[Lexeme]) -> Row:
    """With an upright `dt` as two letters, and without the braces of `{d}` or `d{t}`."""
    result: Row = []
    for x in row:
        if x.text == "{" and len(x.inner) == 1:
            result += _opened(x.inner)
        elif len(x.text) == 2 and x.text[0] == "d":
            result += [x.becomes("d"), x.becomes(x.text[1])]
        else:
            result.append(x)
    return result


def _order(row: Row) -> tuple[int, Row]:
    """The power that the row starts with, and what follows it."""
    if row and row[0].text == "^" and text_of(row[0].inner) in ("2", "3", "4"):
        return int(text_of(row[0].inner)), row[1:]
    return 1, row


def _operator(mark: Lexeme, variable: Sequence[Lexeme]) -> Lexeme:
    return mark.becomes(DERIVATIVE, variable, "partial" if mark.text == r"\partial" else "")


def _quotient(above: Row, below: Row) -> Row | None:
    if not above or len(below) < 2 or above[0].text not in _MARKS or below[0].text not in _MARKS:
        return None
    order, operand = _order(above[1:])
    variable = below[1:-1] if order > 1 else below[1:]
    if order > 1 and _order(below[-1:])[0] != order or not variable:
        return None
    if any(x.text in (*OPERATORS, *_MARKS) for x in (*operand, *variable)):
        return None
    operators = [_operator(above[0], variable)] * order
    return [*operators, above[0].becomes("(", operand)] if operand else operators


def _name_end(row: Row, start: int) -> int:
    """The end of a letter with its subscript and its arguments."""
    end = start + 1
    while end < len(row) and row[end].text == "_":
        end += 1
    is_called = end < len(row) and row[end].text == "("
    return end + 1 if is_called and not OPERATORS & {x.text for x in row[end].inner} else end


def _with_slash(row: Row, i: int) -> tuple[Row, int] | None:
    slash = i + 2 if i + 1 < len(row) and row[i + 1].text in ROUND else _name_end(row, i + 1)
    if [x.text for x in row[slash : slash + 2]] != ["/", row[i].text] or slash + 2 >= len(row):
        return None
    found = _quotient(row[i:slash], row[slash + 1 : slash + 3])
    return (found, slash + 3) if found else None


def with_operators(lexemes: Sequence[Lexeme]) -> Row:
    row, result, i = list(lexemes), [], 0
    while i < len(row):
        first, found, end = row[i], None, i + 1
        if first.text == r"\frac":
            found = _quotient(*(_opened(part.inner) for part in first.inner))
        elif first.text in _DOTS:
            end = _name_end(row, i)
            operator = first.becomes(DERIVATIVE, [first.becomes("t")])
            found = [operator] * _DOTS[first.text]
            found.append(first.becomes("(", [*first.inner, *row[i + 1 : end]]))
        elif first.text == r"\partial" and text_of(row[i + 1 : i + 2]) == "_":
            order, rest = _order(row[i + 2 :])
            found, end = [_operator(first, row[i + 1].inner)] * order, len(row) - len(rest)
        elif first.text in _MARKS and (slashed := _with_slash(row, i)):
            found, end = slashed
        result += found or [first]
        i = end if found else i + 1
    return result
