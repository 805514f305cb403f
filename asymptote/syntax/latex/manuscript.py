"""The labelled equations of a LaTeX document, each with the macros in force where it stands."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from asymptote.errors import InputError
from asymptote.syntax.latex import commands as tex
from asymptote.syntax.latex.macros import DEFINERS, ENDLESS, Macros
from asymptote.syntax.latex.reader import read_lexemes
from asymptote.syntax.latex.rows import labelled
from asymptote.syntax.latex.source import Lexeme, Source, Stream, fault, lex, text_of
from asymptote.syntax.latex.statements import Statement, Vocabulary
from asymptote.syntax.plain import suggestion

MOST_FILES = 500
LONGEST_STRUCTURE = 500_000
_INPUTS = {r"\input", r"\include", r"\subfile"}
_STRUCTURE = {r"\begin", r"\end", r"\label", r"\[", r"\]", *_INPUTS}
_END_OF_FILE = "end of file"
_NOT_CONDITIONALS = {r"\iff", r"\ifthenelse"}


@dataclass
class _Equation:
    begin: Lexeme
    environment: str
    macros: Macros
    body: list[Lexeme] = field(default_factory=list)
    closed: bool = False


@dataclass
class _Label:
    at: Lexeme
    equations: list[_Equation]
    whole: bool = False


def _with_argument(command: Lexeme, word: str) -> list[Lexeme]:
    return [command, *map(command.becomes, f"{{{word}}}")]


class Manuscript:
    def __init__(self, path: Path, read: Callable[[Path], str]) -> None:
        self.path = path
        scanner = _Scanner(path, read)
        scanner.run()
        self.macros = scanner.macros
        self._labels, self._troubles = scanner.labels, scanner.troubles
        self.labels = [
            name for name, found in self._labels.items() if any(x.equations for x in found)
        ]

    def statements(self, label: str, vocabulary: Vocabulary) -> list[Statement]:
        if label not in self._labels:
            hint = suggestion(label, self.labels) or "; check the \\label of the equation"
            notes = "".join(f"\n{trouble}" for trouble in self._troubles[:3])
            raise InputError(f"{self.path}: there is no label '{label}'{hint}{notes}")
        found, *others = self._labels[label]
        if others:
            raise fault(others[0].at, f"'{label}' is also a label at {found.at.place}; rename one")
        if not found.equations:
            raise fault(found.at, f"'{label}' labels no equation; move it into one")
        statements = []
        for equation in found.equations:
            if not equation.closed:
                raise fault(equation.begin, "this equation is never ended; add its \\end")
            body = equation.macros.expand(equation.body)
            if equation.environment.rstrip("*") in tex.ALIGNED and not found.whole:
                body = labelled(body, equation.environment, label, found.at)
            statements += read_lexemes(body, vocabulary, equation.begin)
        return statements


class _Scanner:
    """Runs through the document once, expanding only the macros that hide its structure."""

    def __init__(self, path: Path, read: Callable[[Path], str]) -> None:
        self.root, self.read = path, read
        self.stream = Stream(lex(Source(str(path), read(path))))
        self.open_files = [path.resolve()]
        self.macros = Macros()
        self.outer: list[Macros] = []
        self.labels: dict[str, list[_Label]] = {}
        self.troubles: list[InputError] = []
        self.equation: _Equation | None = None
        self.family: list[_Equation] | None = None
        self.in_preamble = self.inline = False
        self.files = self.work = 0

    def run(self) -> None:
        while self.stream:
            lexeme = self.stream.pop()
            if lexeme.text in _INPUTS:
                self.include(lexeme)
            elif len(lexeme.text) == 1 and lexeme.text not in "{}$":
                self.keep([lexeme])
            else:
                try:
                    self.step(lexeme)
                except InputError as error:
                    self.troubles.append(error)
                    self.keep([lexeme])
                    if len(self.troubles) > MOST_FILES:
                        raise

    def keep(self, lexemes: list[Lexeme]) -> None:
        if self.equation is not None:
            self.equation.body += lexemes

    def step(self, lexeme: Lexeme) -> None:
        text, stream = lexeme.text, self.stream
        if text == _END_OF_FILE:
            self.open_files.pop()
        elif text == r"\endinput":
            while stream and stream.peek() != _END_OF_FILE:
                stream.pop()
        elif text == r"\iffalse":
            self.skip_false()
        elif text in (r"\fi", r"\documentclass"):
            self.in_preamble |= text == r"\documentclass"
        elif text in DEFINERS:
            self.define(lexeme)
        elif text in (r"\begin", r"\end"):
            self.environment(lexeme, stream.word(lexeme))
        elif text == r"\label":
            self.label(lexeme, stream.word(lexeme))
        elif text == "$" and (self.inline or stream.peek() != "$"):
            self.inline = not self.inline
            self.keep([lexeme])
        elif text in (r"\[", r"\]", "$"):
            if text == "$":
                stream.pop()
            if self.equation is None and text != r"\]":
                self.open(lexeme, "")
            elif self.equation is not None and not self.equation.environment:
                self.close()
        elif self.macros.meaning(lexeme) and self.hides_structure(text):
            self.expand(lexeme, text)
        else:
            self.keep([lexeme])
            if text in ("{", "}", r"\begingroup", r"\endgroup"):
                self.group(opens=text in ("{", r"\begingroup"))

    def group(self, opens: bool) -> None:
        if self.in_preamble or self.equation is not None:
            return
        if opens:
            self.outer.append(self.macros)
        elif self.outer:
            self.macros = self.outer.pop()

    def define(self, definer: Lexeme) -> None:
        before = self.stream.rest[-2000:] if self.equation is not None else []
        left = len(self.stream.rest)
        with suppress(InputError):
            new = self.macros.definition(definer, self.stream)
            if self.equation is not None:
                self.keep([definer, *before[::-1][: left - len(self.stream.rest)]])
            if definer.text in (r"\gdef", r"\xdef"):
                self.outer = [Macros({**outer.table, **new}) for outer in self.outer]
            elif self.equation is not None:
                return
            self.macros = Macros({**self.macros.table, **new})

    def hides_structure(self, name: str) -> bool:
        waiting = [name]
        seen: set[str] = set()
        while waiting:
            macro = self.macros.table.get(waiting.pop())
            texts = {x.text for x in macro.body} - seen if macro else set()
            if texts & _STRUCTURE or macro and text_of(macro.body) == "$$":
                return True
            seen |= texts
            waiting += texts
        return False

    def expand(self, call: Lexeme, name: str) -> None:
        if self.work > LONGEST_STRUCTURE:
            raise fault(call, ENDLESS)
        body = self.macros.table[name].applied(call, self.stream)
        self.work += len(body) + 10
        self.stream.push(body)

    def skip_false(self) -> None:
        depth = 1
        while depth and self.stream and self.stream.peek() != _END_OF_FILE:
            text = self.stream.pop().text
            if text.startswith(r"\if") and text not in _NOT_CONDITIONALS:
                depth += 1
            elif text == r"\fi" or text == r"\else" and depth == 1:
                depth -= 1

    def environment(self, command: Lexeme, written: str) -> None:
        name, begins = written.rstrip("*"), command.text == r"\begin"
        own = f"{command.text}{{{written}}}"
        if own in self.macros.table and name not in tex.ENVIRONMENTS:
            self.expand(command, own)
        elif self.equation is not None:
            if not begins and name == self.equation.environment.rstrip("*"):
                self.close()
            elif begins and name in tex.DISPLAYS:
                self.open(command, written)
            else:
                self.keep(_with_argument(command, written))
        elif name == "document":
            self.in_preamble = False
            if not begins and len(self.open_files) == 1:
                self.stream.rest.clear()
        elif begins and name in tex.DISPLAYS:
            if name in tex.WITH_COLUMNS:
                self.stream.argument(command)
            self.open(command, written)
        else:
            self.group(opens=begins)
            if name == "subequations":
                self.family = [] if begins else None

    def open(self, begin: Lexeme, environment: str) -> None:
        self.equation = _Equation(begin, environment, self.macros)
        if self.family is not None:
            self.family.append(self.equation)

    def close(self) -> None:
        assert self.equation is not None
        self.equation.closed, self.equation = True, None

    def label(self, command: Lexeme, name: str) -> None:
        if self.equation is not None:
            self.keep(_with_argument(command, name))
            label = _Label(command, [self.equation])
        else:
            label = _Label(command, [] if self.family is None else self.family, whole=True)
        self.labels.setdefault(name, []).append(label)

    def include(self, command: Lexeme) -> None:
        """A file that cannot be read matters only if a label is then missing."""
        try:
            name = self.file_name(command)
            folders = (self.root.parent, Path(command.source.name).parent)
            paths = [folder / n for folder in folders for n in (name + ".tex", name)]
            path = next((p for p in paths if p.is_file()), None)
            if path is None:
                raise fault(command, f"the file '{name}' is missing; the label may be in it")
            text = self.read(path)
        except (InputError, OSError) as error:
            self.troubles.append(InputError(str(error)))
            self.keep([command])
            return
        self.files += 1
        if path.resolve() in self.open_files:
            raise fault(command, f"{path} includes itself; remove this {command.text}")
        if self.files > MOST_FILES:
            raise fault(command, f"the document includes more than {MOST_FILES} files")
        self.open_files.append(path.resolve())
        self.stream.push([*lex(Source(str(path), text)), command.becomes(_END_OF_FILE)])

    def file_name(self, command: Lexeme) -> str:
        if self.stream.upcoming() == "{":
            name = self.macros.expand(self.stream.argument(command))
        else:
            name = []
            while len(self.stream.peek()) == 1 and self.stream.peek() not in " }":
                name.append(self.stream.pop())
        return text_of(name).strip().strip('"')
