"""Which declared name a run of lexemes spells."""

import re
from collections.abc import Sequence
from functools import lru_cache

from asymptote.syntax.latex.commands import ACCENTS, SYMBOLS
from asymptote.syntax.latex.nesting import nest
from asymptote.syntax.latex.source import Lexeme, Source, fault, lex
from asymptote.syntax.latex.statements import Vocabulary
from asymptote.syntax.names import latex_name

_FONTS = ("rm", "bf", "cal", "bb", "frak")
_LONGEST_SPELLING = 12
_LABEL = re.compile(r"\*|infty|st|ss|eq|nc|unc|stat|[A-Z]{2,}|[A-Z]_\{[A-Z0-9]+\}|\(\{\w+\}")


def key(lexeme: Lexeme, exact: bool = False, index: bool = False) -> str:
    """The spelling without braces; unless `exact`, also without fonts and letter variants."""
    text = lexeme.text
    inner = "".join(key(x, exact, index or text in ("_", "^")) for x in lexeme.inner)
    if text == "{":
        return inner
    if text in ACCENTS:
        return f"{text} {inner}"
    if lexeme.inner:
        return f"{text}{{{inner}}}"
    if not exact and text.startswith(r"\var"):
        text = "\\" + text[4:]
    if index:
        return text.lstrip("\\").replace(r"\star", "*")
    font = lexeme.kind if exact and lexeme.kind in _FONTS and not text[1:].isalpha() else ""
    font = font or (lexeme.kind if exact and lexeme.kind == "bf" else "")
    return f"{font}:{text} "


def is_label(lexeme: Lexeme) -> bool:
    """Whether it is a superscript such as *, ∞, (0), HMF or an upright word, and so no power."""
    text = "".join(key(x, index=True) for x in lexeme.inner)
    is_word = all(x.kind in ("rm", "text") for x in lexeme.inner) and text.isalpha()
    return lexeme.text == "^" and bool(is_word or _LABEL.fullmatch(text))


def undeclared(row: Sequence[Lexeme], i: int, with_label: bool) -> tuple[str, int] | None:
    """A name that no notation spells, and where it ends. Its label comes before its index."""
    if i >= len(row):
        return None
    first, end = row[i], i + 1
    if first.text in ACCENTS and (inner := undeclared(first.inner, 0, with_label)):
        if inner[1] < len(first.inner):
            return None
        stem, mark, index = inner[0].partition("_")
        stem, index = f"{first.text}{{{stem}}}", mark + index
    elif first.text in SYMBOLS or first.text.isalpha() and not first.inner:
        stem, index = first.text.lstrip("\\"), ""
    else:
        return None
    while end < len(row) and (row[end].text in ("_", "'") or with_label and is_label(row[end])):
        script = "".join(key(x, index=True) for x in row[end].inner).replace(",", "_")
        if row[end].text == "^":
            stem += "^" + re.sub("[{}]", "", script)
        else:
            index += row[end].text + script
        end += 1
    return stem + index, end


@lru_cache(maxsize=1024)
def _lexemes(latex: str, name: str) -> tuple[Lexeme, ...]:
    return tuple(nest(lex(Source(f"the notation of {name}", latex.strip().strip("$")))))


class Spellings:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.declared = {*vocabulary.names, *vocabulary.functions}
        notation = {n: s for n, s in vocabulary.notation.items() if n in self.declared}
        defaults = {name: latex_name(name) for name in self.declared if name.isidentifier()}
        letters = {
            name: spelled.replace(r"\mathit", "", 1)
            for name, spelled in defaults.items()
            if spelled.startswith(r"\mathit") and not set(name.split("_")[0]) <= self.declared
        }
        inherited = {
            name: f"{{{notation[stem]}}}{defaults[name].removeprefix(latex_name(stem))}"
            for name in defaults.keys() - set(notation)
            if (stem := name.partition("_")[0]) in notation and "_" not in notation[stem]
        }
        self.tables: dict[bool, dict[str, list[str]]] = {True: {}, False: {}}
        for exact, table in self.tables.items():
            for layer in (letters, inherited, defaults, notation):
                found: dict[str, list[str]] = {}
                for name, latex in sorted(layer.items()):
                    spelled = "".join(key(x, exact) for x in _lexemes(latex, name))
                    found.setdefault(spelled, []).append(name)
                table.update(found)

    def match(self, row: Sequence[Lexeme], start: int) -> tuple[str, int, bool] | None:
        """The longest name at `start`, where it ends, and whether its fonts agree too."""
        best = None
        spelled = {True: "", False: ""}
        for end in range(start + 1, min(len(row), start + _LONGEST_SPELLING) + 1):
            for exact in spelled:
                spelled[exact] += key(row[end - 1], exact)
            if end < len(row) and row[end].text in ("_", "'"):
                continue
            for exact in (False, True):
                if names := self.tables[exact].get(spelled[exact]):
                    best = names, end, exact
        if best is None:
            return None
        names, end, exact = best
        if len(names) > 1:
            both = " and ".join(names)
            raise fault(row[start], f"{both} are written alike; tell them apart in [notation]")
        return names[0], end, exact
