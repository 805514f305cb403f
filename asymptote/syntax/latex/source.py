"""TeX's lexemes, each of which remembers where the author typed it."""

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from asymptote.errors import InputError

DIRECTIVE, UNREAD = "a comment to us", "unread"
_LEXEME = re.compile(
    r"(?P<directive>%+[ \t]*asymptote[ \t]*:[^\n]*)"
    r"|(?P<skip>(?<![0-9])%[^\n]*\n?[ \t]*|%[^\n]*\n[ \t]*"
    r"|\\begin\s*\{(?P<env>[vV]erbatim\*?|lstlisting|minted|comment|alltt)\}"
    r".*?(?:\\end\s*\{(?P=env)\}|\Z)"
    r"|\\(?:verb\*?|lstinline)(?P<mark>[^A-Za-z\s{\[])[^\n]*?(?P=mark)"
    r"|\\(?:url|href)\{[^{}\n]*\})"
    r"|(?P<space>[\s\u200b\ufeff]+)|\\[A-Za-z@]+|\\.|.",
    re.DOTALL,
)


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    text: str


class Lexeme(NamedTuple):
    """A character or a command; once nested, also a bracket or a script with its `inner` part.

    `kind` is a font, or says that plain text has already settled what the lexeme is.
    """

    text: str
    source: Source
    start: int
    end: int
    kind: str = ""
    inner: tuple["Lexeme", ...] = ()
    macro: str = ""

    def becomes(self, text: str, inner: Iterable["Lexeme"] = (), kind: str = "") -> "Lexeme":
        return self._replace(text=text, inner=tuple(inner), kind=kind)

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def place(self) -> str:
        return f"{self.source.name}:{self.line}"


Row = list[Lexeme]


class ClaimError(InputError):
    """An error whose message already has its place."""


def fault(at: Lexeme, cause: str) -> ClaimError:
    """The error with its file, line and column, and a caret under the place."""
    text = at.source.text
    first = text.rfind("\n", 0, at.start) + 1
    left = max(first, at.start - 50)
    shown = re.sub(r"\s", " ", text[left : at.start + 30].partition("\n")[0])
    through = f" (in the expansion of {at.macro})" if at.macro else ""
    caret = " " * (at.start - left) + "^"
    return ClaimError(
        f"{at.place}:{at.start - first + 1}: {cause}{through}\n    {shown}\n    {caret}"
    )


def lex(source: Source, with_directives: bool = False) -> list[Lexeme]:
    """Comments and verbatim text are left out, but not the per cent sign of a final `5%`."""
    found = []
    for match in _LEXEME.finditer(source.text):
        if not match["skip"] and (with_directives or not match["directive"]):
            text = DIRECTIVE if match["directive"] else " " if match["space"] else match[0]
            found.append(Lexeme(text, source, match.start(), match.end()))
    return found


def walk(lexemes: Iterable[Lexeme]) -> Iterator[Lexeme]:
    for lexeme in lexemes:
        yield lexeme
        yield from walk(lexeme.inner)


def text_of(lexemes: Iterable[Lexeme]) -> str:
    return "".join(lexeme.text for lexeme in lexemes)


def excerpt(lexemes: Sequence[Lexeme]) -> str:
    """The author's own text from the first of the lexemes to the last."""
    source = lexemes[0].source
    here = [x for x in walk(lexemes) if x.source is source]
    text = source.text[min(x.start for x in here) : max(x.end for x in here)]
    return " ".join(re.sub(r"(?<!\\)%.*", "", text).split())


class Stream:
    """Lexemes still to be read, with TeX's ways of taking an argument."""

    def __init__(self, lexemes: Sequence[Lexeme]) -> None:
        self.rest = list(reversed(lexemes))
        self.end = 0

    def __bool__(self) -> bool:
        return bool(self.rest)

    def push(self, lexemes: Sequence[Lexeme]) -> None:
        self.rest.extend(reversed(lexemes))

    def pop(self) -> Lexeme:
        self.end = self.rest[-1].end
        return self.rest.pop()

    def peek(self) -> str:
        return self.rest[-1].text if self.rest else ""

    def ahead(self, count: int) -> str:
        return text_of(self.rest[: -count - 1 : -1])

    def upcoming(self) -> str:
        """The next lexeme's text, once spaces are skipped."""
        while self.peek() == " ":
            self.rest.pop()
        return self.peek()

    def skip(self, texts: Container[str]) -> None:
        while self.upcoming() in texts:
            self.pop()

    def accept(self, text: str) -> bool:
        found = self.upcoming() == text
        if found:
            self.pop()
        return found

    def until(self, closer: str, opener: Lexeme) -> list[Lexeme]:
        """Everything before the next `closer` outside braces. On failure nothing is taken."""
        taken: list[Lexeme] = []
        depth = 0
        while self.rest and depth >= 0:
            lexeme = self.pop()
            if lexeme.text == closer and not depth:
                return taken
            depth += {"{": 1, "}": -1}.get(lexeme.text, 0)
            taken.append(lexeme)
        self.push(taken)
        raise fault(opener, f"'{opener.text}' is not closed; add the missing '{closer}'")

    def argument(self, owner: Lexeme) -> list[Lexeme]:
        if self.upcoming() in ("", "}"):
            raise fault(owner, f"{owner.text} lacks an argument; give it in braces")
        first = self.pop()
        return self.until("}", first) if first.text == "{" else [first]

    def optional(self) -> list[Lexeme] | None:
        return self.until("]", self.pop()) if self.upcoming() == "[" else None

    def word(self, owner: Lexeme) -> str:
        return text_of(self.argument(owner)).strip()
