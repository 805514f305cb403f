"""One side of a statement as tokens of the grammar, resolved against the vocabulary."""

import re
from collections.abc import Sequence

from lark import Token

from asymptote.syntax.latex import commands as tex
from asymptote.syntax.latex.arguments import arguments_in, says_nothing
from asymptote.syntax.latex.derivatives import with_operators
from asymptote.syntax.latex.layout import unbroken
from asymptote.syntax.latex.source import UNREAD, Lexeme, fault, text_of, walk
from asymptote.syntax.latex.spellings import Spellings, is_label, key, undeclared
from asymptote.syntax.latex.statements import Vocabulary
from asymptote.syntax.plain import suggestion

_MARKS = {
    "+": "SIGN",
    "-": "SIGN",
    r"\pm": "SIGN",
    r"\mp": "SIGN",
    "*": "TIMES",
    "/": "SLASH",
    "!": "BANG",
    ",": "_COMMA",
    ";": "_COMMA",
    "=": "FROM",
    ">=": "FROM",
    tex.DOTS: "DOTS",
    r"\int": "BIG",
    r"\sum": "BIG",
    r"\prod": "BIG",
    tex.BAR: "BAR",
}
_NESTED = {
    **dict.fromkeys(tex.ROUND, "OPEN"),
    **dict.fromkeys((r"\langle", "|", r"\lfloor"), "FENCE"),
    "{": "GROUP",
    "^": "RAISE",
    "_": "LOWER",
}
_CONSTANTS = {r"\pi": "pi", r"\infty": "oo", "e": "e"}
_CALLS = {
    r"\Gamma": "Gamma",
    r"\zeta": "zeta",
    r"\psi": "digamma",
    "B": "Beta",
    "O": "O",
    "o": "o",
    "W": "LambertW",
    **{mark + name: name for name in ("min", "max") for mark in ("", "\\")},
}
_KNOWN = [*tex.SYMBOLS, *tex.SYNONYMS, *tex.FONTS, r"\frac", r"\sqrt", r"\langle", r"\rangle"]


def _bracket_at(row: Sequence[Lexeme], i: int) -> bool:
    """Whether a call's bracket comes next, perhaps after a power."""
    texts = [lexeme.text for lexeme in row[i : i + 2]] + ["", ""]
    return (texts[1] if texts[0] == "^" else texts[0]) in tex.ROUND


def _ungrouped(row: Sequence[Lexeme]) -> list[Lexeme]:
    """Without the braces around one bracket or one operator, and with `dx` as two letters."""
    result: list[Lexeme] = []
    for lexeme in unbroken(row):
        inner = lexeme.inner
        if lexeme.text == "{" and len(inner) == 1:
            only = inner[0]
            head = only.text.lstrip("\\") in (*tex.PREFIX_FUNCTIONS, "Li", "Gamma", "d", "O")
            lexeme = only if head or only.text in (*tex.ROUND, *_MARKS) else lexeme
        result.append(lexeme)
    return result


class Tokenizer:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary, self.spellings = vocabulary, Spellings(vocabulary)
        self.tokens: list[Token] = []
        self.open_integrals = 0
        self.upright_d = False

    def __call__(self, side: Sequence[Lexeme]) -> list[Token]:
        self.tokens, self.open_integrals = [], 0
        if unread := [x for x in side if x.text == UNREAD and x.inner]:
            raise fault(unread[0], unread[0].kind)
        self.upright_d = any(x.text == "d" and x.kind in ("rm", "text") for x in walk(side))
        self.row(side)
        return self.tokens

    def emit(self, kind: str, meaning: str, first: Lexeme, last: Lexeme | None = None) -> None:
        """The token reads as its meaning, and has the place where it stands as its `value`."""
        token = Token(kind, meaning)
        token.value = first._replace(end=max(first.end, (last or first).end))
        self.tokens.append(token)

    def row(self, lexemes: Sequence[Lexeme]) -> None:
        row, i = with_operators(_ungrouped(lexemes)), 0
        while i < len(row):
            steps = self.differential, self.of_the_degrees, self.declared, self.built_in
            i = next(end for step in steps if (end := step(row, i)))

    def name_at(self, row: list[Lexeme], i: int) -> tuple[str, int] | None:
        found, other = self.spellings.match(row, i), undeclared(row, i, self.vocabulary.is_open)
        is_labelled = found and self.vocabulary.is_open and any(map(is_label, row[found[1] :][:1]))
        return found[:2] if found and not is_labelled else other

    def of_the_degrees(self, row: list[Lexeme], i: int) -> int:
        """P(k), P(k'|k) and E[k²], unless the model has these names for something else."""
        first, vocabulary = row[i], self.vocabulary
        if text_of(row[i + 1 : i + 2]) not in ("(", "[") or first.text in vocabulary.functions:
            return 0
        bracket = row[i + 1]
        is_free = bracket.text == "[" and "E" not in vocabulary.names
        if first.text == "E" and (is_free or first.kind == "bb"):
            self.enclosed("FENCE", bracket._replace(text=r"\langle"))
            return i + 2
        is_given = any(x.text == tex.GIVEN for x in bracket.inner)
        is_degree = re.fullmatch(r"k'*([-+][0-9])?|[jlq]|\\ell", text_of(bracket.inner))
        is_free = first.text == "P" and "P" not in vocabulary.names
        if first.text not in ("P", "p") or not (is_given or is_degree or is_free):
            return 0
        self.emit("CALL", "P|" if is_given else "P", first)
        inner = [x.becomes(",") if x.text == tex.GIVEN else x for x in bracket.inner]
        self.enclosed("OPEN", bracket._replace(inner=tuple(inner)))
        return i + 2

    def name(self, name: str, row: list[Lexeme], i: int, end: int) -> int:
        """A name with its primes, and without arguments such as the t of Θ(t)."""
        vocabulary, stem = self.vocabulary, name.rstrip("'")
        if stem in vocabulary.functions and _bracket_at(row, end):
            self.emit("OWN_CALL", name, row[i], row[end - 1])
            return end
        place = end + 1 if text_of(row[end : end + 1]) == "^" else end
        in_class = {name, stem, f"{name}_k", name.rpartition("_")[0] + "_k"}
        if text_of(row[place : place + 1]) == "(" and in_class & vocabulary.dependent:
            arguments = [text_of(argument) for argument in arguments_in(row[place])]
            if f"{name}_k" in vocabulary.per_degree and re.fullmatch("k'*", arguments[0]):
                name = f"{name}_{arguments[0]}"
            if name in vocabulary.dependent or name not in vocabulary.names:
                if says_nothing(row[place]):
                    del row[place]
                if i == 0 and row[end - 1].text == "'" and arguments == ["t"] and len(row) == end:
                    self.emit("DERIVATIVE", "t", row[i])
                    name = name[:-1]
        self.emit("NAME", name, row[i], row[end - 1])
        return end

    def enclosed(self, kind: str, lexeme: Lexeme) -> None:
        self.emit(kind, lexeme.text, lexeme)
        self.row(lexeme.inner)
        self.emit("_CLOSE", "", lexeme._replace(start=max(lexeme.start, lexeme.end - 1)))

    def differential(self, row: list[Lexeme], i: int) -> int:
        first = row[i]
        if not self.open_integrals or first.text in self.spellings.declared - {"d"}:
            return 0
        if len(first.text) == 2 and first.text[0] == "d":
            row[i : i + 1] = [first.becomes("d", kind="rm"), first.becomes(first.text[1])]
        upright = row[i].kind in ("rm", "text")
        if row[i].text != "d" or i + 1 == len(row):
            return 0
        if "d" in self.spellings.declared and not upright:
            later = any(x.text == "d" for x in row[i + 1 :])
            if later and self.open_integrals == 1 and not self.upright_d:
                raise fault(first, "d is a declared name; write the differential as \\mathrm{d}")
            if self.upright_d:
                return 0
        if row[i + 1].text == "{":
            row[i + 1 : i + 2] = row[i + 1].inner
        found = self.name_at(row, i + 1)
        if found is None:
            return 0
        self.open_integrals -= 1
        self.emit("DIFFERENTIAL", found[0], first, row[found[1] - 1])
        return found[1]

    def declared(self, row: list[Lexeme], i: int) -> int:
        first = row[i]
        if first.kind in ("call", "constant"):
            return 0
        if first.kind.startswith("name"):
            name, end = first.text, i + 1
            if first.kind != "name" and name in self.vocabulary.functions:
                raise fault(first, "put brackets around an exponent that is a call")
        elif (found := self.spellings.match(row, i)) is not None:
            name, end, exact = found
            special = (first.text, first.kind) in (("e", "rm"), ("e", "text"), ("O", "cal"))
            if special and not exact or first.text == "{" and end == i + 1:
                return 0
            if self.vocabulary.is_open and end < len(row) and is_label(row[end]):
                return 0
        else:
            return 0
        return self.name(name, row, i, end)

    def built_in(self, row: list[Lexeme], i: int) -> int:
        first = row[i]
        text, bare = first.text, first.text.lstrip("\\")
        index = row[i + 1] if i + 1 < len(row) and row[i + 1].text == "_" else None
        if first.kind == "number":
            self.emit("NUMBER", text, first)
        elif first.kind in ("call", "constant"):
            self.emit(first.kind.upper(), text, first)
        elif text == "pFq":
            self.emit("CALL", f"hyper{first.kind}", first)
        elif text in _MARKS:
            if text == r"\int":
                self.open_integrals += 1
            self.emit(_MARKS[text], text, first)
        elif text == tex.DERIVATIVE:
            found = self.name_at(list(first.inner), 0)
            if found is None or any(x.text != "(" for x in first.inner[found[1] :]):
                raise fault(first, "a derivative is read only by a single variable")
            self.emit("DERIVATIVE", found[0], first)
        elif text in tex.ROUND and index is not None and "=" in text_of(index.inner):
            self.enclosed("OPEN", first)
            self.emit("BAR", "", index)
        elif text == r"\langle" and (name := self._of_its_own(first)):
            return self.name(name, row, i, i + 1)
        elif text in _NESTED:
            self.enclosed(_NESTED[text], first)
        elif text in (r"\frac", r"\binom", r"\sqrt"):
            self.emit("ROOT" if text == r"\sqrt" else "FRACTION", text, first)
            for part in first.inner:
                self.enclosed("_PART", part)
            self.emit("_END", "", first)
        elif bare in tex.PREFIX_FUNCTIONS:
            self.emit("OPERATOR", tex.PREFIX_FUNCTIONS[bare], first)
        elif index is not None and text in tex.INDEXED_FUNCTIONS and _bracket_at(row, i + 2):
            self.emit("CALL", tex.INDEXED_FUNCTIONS[text], first)
        elif text in _CALLS and _bracket_at(row, i + 1):
            self.emit("CALL", _CALLS[text], first)
        elif index is not None and text == r"\gamma" and key(index) == "_{E}":
            self.emit("CONSTANT", "EulerGamma", first, index)
            return i + 2
        elif index is None and text in _CONSTANTS:
            self.emit("CONSTANT", _CONSTANTS[text], first)
        elif text == r"\bar" and index is None and any(x.text == "k" for x in first.inner):
            self.enclosed("FENCE", first._replace(text=r"\langle"))
        elif (letters := self._spelled_out(row, i)) > i:
            self.emit("OPERATOR", text_of(row[i:letters]), first, row[letters - 1])
            return letters
        elif (found := undeclared(row, i, self.vocabulary.is_open)) is not None:
            return self.name(found[0], row, i, found[1])
        else:
            raise fault(first, _unknown(first))
        return i + 1

    def _of_its_own(self, mean: Lexeme) -> str | None:
        """In a manuscript, ⟨s⟩ is no average over the degrees, but a name."""
        name, end = self.name_at(list(mean.inner), 0) or ("k", 0)
        if not self.vocabulary.is_open or end < len(mean.inner) or re.fullmatch(r"(.*_)?k'*", name):
            return None
        return None if name in self.spellings.declared else f"mean_{name}"

    @staticmethod
    def _spelled_out(row: list[Lexeme], i: int) -> int:
        """The end of `ln` or `exp` typed without its backslash."""
        for name in ("exp", "ln", "log"):
            run = row[i : i + len(name)]
            if [x.text for x in run] == list(name) and run[-1].end - run[0].start == len(name):
                return i + len(name)
        return 0


def _unknown(lexeme: Lexeme) -> str:
    text = lexeme.text
    if text in tex.HINTS:
        return f"cannot read {text}: {tex.HINTS[text]}"
    if text in tex.RELATIONS or text in tex.SEPARATORS:
        return f"unexpected '{text}' inside a formula; check the brackets around it"
    if text.startswith("\\"):
        hint = suggestion(text, _KNOWN) or "; define it with \\newcommand, or write it out"
        return f"unknown command {text}{hint}"
    return f"unexpected character {text!r}; remove it"
