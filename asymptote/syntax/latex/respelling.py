"""Lexemes with one spelling for each synonym, and without the sizes of brackets."""

import unicodedata
from collections.abc import Sequence

from asymptote.syntax.latex import commands as tex
from asymptote.syntax.latex.commands import SYNONYMS
from asymptote.syntax.latex.source import Lexeme, Stream
from asymptote.syntax.names import NAME_OF_LETTER


def respelled(lexemes: Sequence[Lexeme]) -> list[Lexeme]:
    result: list[Lexeme] = []
    script = ""
    for lexeme in lexemes:
        text, before = lexeme.text, script
        form = unicodedata.decomposition(text) if len(text) == 1 else ""
        script = "^" if form.startswith("<super>") else "_" if form.startswith("<sub>") else ""
        if lexeme.kind:
            result.append(lexeme)
            continue
        if text == "~":
            text = " "
        if len(text) == 1 and text not in SYNONYMS:
            text = unicodedata.normalize("NFKC", text)
        text = "\\" + NAME_OF_LETTER[text] if text in NAME_OF_LETTER else SYNONYMS.get(text, text)
        lexeme = lexeme._replace(text=text)
        if script:
            if script != before:
                result += [lexeme.becomes(x) for x in script + "{}"]
            result[-1:] = [lexeme, lexeme.becomes("}")]
        elif text in tex.COMBINING and result:
            result.insert(-1, result[-1].becomes(tex.COMBINING[text]))
        else:
            result.append(lexeme)
    return _without_sizes(result)


def _without_sizes(lexemes: list[Lexeme]) -> list[Lexeme]:
    stream = Stream(lexemes)
    result: list[Lexeme] = []
    lefts: list[int | None] = []  # where each open \left. stands
    while stream:
        size = stream.pop()
        if size.text not in tex.SIZES:
            result.append(size)
            continue
        left, right = size.text.endswith(("left", "l")), size.text.endswith(("right", "r"))
        for mark in stream.argument(size):
            text = {"<": r"\langle", ">": r"\rangle"}.get(mark.text, mark.text)
            if text == "|" and (left or right):
                text = r"\lvert" if left else r"\rvert"
            if size.text == r"\left":
                lefts.append(len(result) if text == "." else None)
            start = lefts.pop() if size.text == r"\right" and lefts else None
            if start is not None and text == r"\rvert":
                result[start:] = [size.becomes("("), *result[start:], size.becomes(")")]
            if text != "." or right:
                kind = "left" if size.text.endswith("left") else ""
                mark = mark.becomes(tex.NO_BRACKET if text == "." else text, kind=kind)
                result.append(mark._replace(start=min(size.start, mark.start)))
    return result
