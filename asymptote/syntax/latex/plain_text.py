"""Lexemes of a claim typed without backslashes, where `lambda_c` is one name and not seven."""

import re

from asymptote.syntax.language import CONSTANTS, FUNCTIONS
from asymptote.syntax.latex.commands import DOTS, PREFIX_FUNCTIONS, ROW, WORDS
from asymptote.syntax.latex.source import Lexeme, Source
from asymptote.syntax.latex.statements import Vocabulary
from asymptote.syntax.names import LETTER_OF_NAME, VARIANTS, canonical

_LEXEME = re.compile(
    r"(?P<number>([0-9]+\.[0-9]+|[0-9]+\.(?=[*/)^+-]|[eE][-+]?[0-9])|\.[0-9]+|[0-9]+)"
    r"([eE][-+−]?[0-9]+)?)"
    r"|(?P<name>[^\W\d_²³¹⁰-⁹₀-₉](?:_?[^\W_²³¹⁰-⁹])*)"
    r"|[\s\u200b\ufeff]+|\*\*|~=|==|!=|->|\.\.\.|.",
    re.DOTALL,
)
_PIECE = re.compile(r"_[^\W_]+|[A-Za-z]+|.")
_MORE_OF_NAME = re.compile(r"[\u0302-\u0305]|(\^\{[^{}]*\}|\^[0-9])? *_")
_RESERVED = {*WORDS, *PREFIX_FUNCTIONS, *CONSTANTS, *LETTER_OF_NAME, "Li"}
_SIGNS = {"**": "^", "~=": "≃", "==": "=", "~": r"\sim", "->": r"\to", "...": DOTS}


def lex_plain(source: Source, vocabulary: Vocabulary) -> list[Lexeme]:
    declared = {*vocabulary.names, *vocabulary.functions}
    lexemes: list[Lexeme] = []
    for match in _LEXEME.finditer(source.text):
        text, after = match[0], source.text[match.end() :].lstrip()[:1]
        lexeme = Lexeme(text, source, match.start(), match.end())
        if match["number"]:
            lexemes.append(lexeme._replace(kind="number"))
        elif not match["name"]:
            blank = not text.strip().strip("\u200b\ufeff")
            space = ROW if "\n" in text else " "
            lexemes.append(lexeme.becomes(space if blank else _SIGNS.get(text, text)))
        elif (name := canonical(text)) in FUNCTIONS and after == "(" and text.isascii():
            own = name in vocabulary.functions
            lexemes.append(lexeme.becomes(name, kind="name" if own else "call"))
        elif name in declared and not _MORE_OF_NAME.match(source.text, match.end()):
            lexemes.append(lexeme.becomes(name, kind="name"))
        elif (indexed := _indexed(text, declared)) is not None:
            lexemes.append(lexeme.becomes(indexed, kind="name"))
        else:
            lexemes += _pieces(lexeme, declared)
    return lexemes


def _indexed(word: str, declared: set[str]) -> str | None:
    """`λc` is lambda_c and `R0` is R_0, unless they can be products."""
    name, index = canonical(f"{word[0]}_{word[1:]}"), canonical(word[1:])
    is_product = index in {*declared, "k", "e"} or set(index) <= declared
    return name if name in declared and not is_product and word not in _RESERVED else None


def _pieces(word: Lexeme, declared: set[str]) -> list[Lexeme]:
    """An undeclared word as LaTeX would have it: `λmΘ`, `Li_s`, `ln`, or a bound name."""
    result: list[Lexeme] = []
    for match in _PIECE.finditer(word.text):
        text = match[0]
        piece = word._replace(start=word.start + match.start(), end=word.start + match.end())
        if text.startswith("_"):
            index = _pieces(piece._replace(text=text[1:], start=piece.start + 1), set())
            if len(result) > 3 and result[-1].text == "}":
                result[-1:] = [piece.becomes(","), *index, piece.becomes("}")]
            else:
                result += [piece.becomes("_"), piece.becomes("{"), *index, piece.becomes("}")]
        elif text.isdigit() and text.isascii() and match.start() and word.text[0].isalpha():
            # `k2` is a mistyped name or a power sooner than it is twice k.
            return [word.becomes(canonical(word.text), kind="name")]
        elif text in CONSTANTS:
            result.append(piece.becomes(text, kind="constant"))
        elif text in LETTER_OF_NAME or text in VARIANTS:
            result.append(piece.becomes("\\" + text))
        elif text in WORDS and text not in declared:
            result.append(piece.becomes(text, kind="text"))
        elif text in PREFIX_FUNCTIONS or text == "Li" or not set(text) <= {*declared, "k"}:
            result.append(piece.becomes(text, kind="it" if len(text) > 1 else ""))
        else:
            result += [
                piece.becomes(letter)._replace(start=piece.start + i, end=piece.start + i + 1)
                for i, letter in enumerate(text)
            ]
    return result
