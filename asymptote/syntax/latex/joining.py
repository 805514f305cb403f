"""Neighbours in a row that mean one thing: <=, ₂F₁, <k> and {a \\over b}."""

from asymptote.syntax.latex import commands as tex
from asymptote.syntax.latex.source import Lexeme

_PAIRS = {
    (":", "="): ":=",
    ("=", ":"): ":=",
    ("=", ">"): tex.IMPLIES,
    ("<", "="): "<=",
    (">", "="): ">=",
    ("<", "<"): r"\ll",
    (">", ">"): r"\gg",
    (r"\not", "="): "!=",
}


def with_over(row: list[Lexeme]) -> list[Lexeme]:
    bars = [i for i, x in enumerate(row) if x.text in (r"\over", r"\choose")]
    if len(bars) != 1:
        return row
    bar = row[bars[0]]
    parts = [bar.becomes("{", row[: bars[0]]), bar.becomes("{", row[bars[0] + 1 :])]
    return [bar.becomes(r"\frac" if bar.text == r"\over" else r"\binom", parts)]


def _is_digit_index(lexeme: Lexeme) -> bool:
    return lexeme.text == "_" and len(lexeme.inner) == 1 and lexeme.inner[0].text in list("01234")


def joined(row: list[Lexeme]) -> list[Lexeme]:
    result: list[Lexeme] = []
    for lexeme in _with_averages(_with_hypergeometrics(row)):
        before = result[-1] if result else None
        if lexeme.text == "{" and not lexeme.inner:
            continue
        if lexeme.text == "{" and any(x.text in (*tex.RELATIONS, "cases") for x in lexeme.inner):
            result += lexeme.inner
        elif before and (before.text, lexeme.text) in _PAIRS:
            result[-1] = before._replace(text=_PAIRS[before.text, lexeme.text], end=lexeme.end)
        elif before and before.text in tex.CLAIMS and lexeme.text == "_" and not before.inner:
            result[-1] = before._replace(inner=lexeme.inner, end=lexeme.end)
        elif before and before.text in ("^", "'") and lexeme.text == "_":
            result.insert(-2 if [x.text for x in result[-2:]] == ["'", "'"] else -1, lexeme)
        else:
            result.append(lexeme)
    return result


def _with_hypergeometrics(row: list[Lexeme]) -> list[Lexeme]:
    """The first index of ₂F₁ must not be taken for a subscript of what precedes it."""
    result: list[Lexeme] = []
    for lexeme in row:
        if lexeme.text == "{" and [x.text for x in lexeme.inner] in (["_"], ["pFq"]):
            result += [lexeme.becomes("{"), *lexeme.inner]
            continue
        result.append(lexeme)
        if len(result) >= 3 and result[-2].text == "F":
            p, _, q = result[-3:]
            if _is_digit_index(p) and _is_digit_index(q):
                orders = p.inner[0].text + q.inner[0].text
                if orders == "21" or len(result) == 3 or result[-4].text == "{":
                    result[-3:] = [p.becomes("pFq", kind=orders)._replace(end=q.end)]
    return result


def _with_averages(row: list[Lexeme]) -> list[Lexeme]:
    """`<k>` is an average, because a < k > b is no chain of inequalities."""
    result: list[Lexeme] = []
    opened: list[int] = []
    for lexeme in row:
        if lexeme.text == ">" and opened:
            start = opened.pop()
            mean = result[start].becomes(r"\langle", result[start + 1 :])
            result[start:] = [mean._replace(end=lexeme.end, inner=tuple(joined(list(mean.inner))))]
            continue
        if lexeme.text == "<":
            opened.append(len(result))
        elif lexeme.text in tex.RELATIONS | tex.SEPARATORS or is_word(lexeme):
            opened.clear()
        result.append(lexeme)
    return result


def is_word(lexeme: Lexeme) -> bool:
    return lexeme.kind in ("text", "rm") and lexeme.text.lower() in tex.WORDS
