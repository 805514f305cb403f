"""The equations of a document, each with the macros in force where it stands."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from asymptote.errors import InputError
from asymptote.syntax.encodings import read_text
from asymptote.syntax.latex import commands as tex
from asymptote.syntax.latex.documents.parts import (
    HEADINGS,
    Directive,
    Display,
    Heading,
    Part,
    as_latex,
    is_markdown,
)
from asymptote.syntax.latex.documents.rows import labelled
from asymptote.syntax.latex.macros import DEFINERS, ENDLESS, Macros
from asymptote.syntax.latex.reader import read_lexemes
from asymptote.syntax.latex.source import DIRECTIVE, Lexeme, Source, Stream, fault, lex, text_of
from asymptote.syntax.latex.statements import Statement, Vocabulary
from asymptote.syntax.plain import suggestion

MOST_FILES = 500
LONGEST_STRUCTURE = 500_000
_INPUTS = {r"\input", r"\include", r"\subfile"}
_STRUCTURE = {r"\begin", r"\end", r"\label", r"\[", r"\]", *_INPUTS}
_PACKAGES = {r"\usepackage", r"\RequirePackage"}
_NEW_PARAGRAPH = re.compile(r"\s*?\n[ \t]*\n\s*((?:[^\W\d_]{2,},? ){3})?")
_END_OF_FILE = "end of file"
_NOT_CONDITIONALS = {r"\iff", r"\ifthenelse"}


@dataclass
class _Label:
    at: Lexeme
    equations: list[Display]
    whole: bool = False


def _with_argument(command: Lexeme, word: str) -> list[Lexeme]:
    return [command, *map(command.becomes, f"{{{word}}}")]


class Manuscript:
    def __init__(self, path: Path) -> None:
        self.path = path
        scanner = _Scanner(path)
        scanner.run()
        self.macros, self.parts = scanner.macros, scanner.parts
        self._labels, self._troubles = scanner.labels, scanner.troubles
        self.missing = scanner.missing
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

    def __init__(self, path: Path) -> None:
        self.root, text = path, read_text(path)
        text = as_latex(text) if is_markdown(path, text) else text
        self.stream = Stream(lex(Source(str(path), text), with_directives=True))
        self.parts: list[Part] = []
        self.prose: list[str] = []
        self.in_text: Display | None = None
        self.open_files = [path.resolve()]
        self.macros = Macros()
        self.outer: list[Macros] = []
        self.labels: dict[str, list[_Label]] = {}
        self.troubles: list[InputError] = []
        self.missing: list[str] = []  # the files that could not be read
        self.equation: Display | None = None
        self.family: list[Display] | None = None
        self.in_preamble = self.inline = False
        self.files = self.work = 0

    def run(self) -> None:
        while self.stream:
            lexeme = self.stream.pop()
            if lexeme.text in _INPUTS:
                self.include(lexeme)
            elif lexeme.text == " ":
                self.space(lexeme)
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
            return
        self.prose += [lexeme.text for lexeme in lexemes]
        if self.in_text is not None:
            self.in_text.body += lexemes

    def space(self, lexeme: Lexeme) -> None:
        """A dollar sign that is left open does not reach past its paragraph."""
        if not lexeme.macro and (found := _NEW_PARAGRAPH.match(lexeme.source.text, lexeme.start)):
            self.inline, self.in_text = False, None
            if found[1] and self.equation is not None and not self.equation.environment:
                self.equation = None
        self.keep([lexeme])

    def dollar(self, lexeme: Lexeme) -> None:
        self.inline = not self.inline
        if self.in_text is not None and not self.in_preamble:
            self.parts.append(self.in_text)
        self.in_text = None
        self.keep([lexeme])
        if self.inline and self.equation is None:
            self.in_text = Display(lexeme, "", self.macros, is_inline=True, closed=True)

    def directive(self, comment: Lexeme) -> None:
        words = comment.source.text[comment.start : comment.end].partition(":")[2].split(None, 1)
        verb, argument, *_ = *words, "", ""
        place = len(self.parts) if self.equation is None else len(self.parts) - 1
        self.parts.insert(place, Directive(comment, verb, argument.strip(), self.macros))
        if verb == "skip":
            self.prose.clear()

    def packages(self, command: Lexeme) -> None:
        """Of a package beside the manuscript, the definitions that use nothing of TeX's insides."""
        self.stream.optional()
        for name in self.stream.word(command).split(","):
            if (path := self.root.parent / f"{name.strip()}.sty").is_file():
                stream = Stream(lex(Source(str(path), read_text(path))))
                while stream:
                    with suppress(InputError):
                        if (lexeme := stream.pop()).text in DEFINERS:
                            new = self.macros.definition(lexeme, stream)
                            new = {n: m for n, m in new.items() if "@" not in text_of(m.body)}
                            self.macros |= new

    def step(self, lexeme: Lexeme) -> None:
        text, stream = lexeme.text, self.stream
        if text == _END_OF_FILE:
            self.open_files.pop()
        elif text == DIRECTIVE:
            self.directive(lexeme)
        elif text in _PACKAGES:
            self.packages(lexeme)
        elif text in HEADINGS:
            self.parts.append(Heading(HEADINGS.index(text), stream.ahead(150).partition("}")[0]))
            self.prose.clear()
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
        elif text in (r"\(", r"\)") or text == "$" and (self.inline or stream.peek() != "$"):
            self.dollar(lexeme)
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
                self.outer = [outer | new for outer in self.outer]
            elif self.equation is not None:
                return
            self.macros |= new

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
            elif begins and name in tex.DISPLAYS and self.equation.environment:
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
        self.equation = Display(begin, environment, self.macros, "".join(self.prose))
        self.inline, self.in_text = False, None
        self.prose.clear()
        if not self.in_preamble:
            self.parts.append(self.equation)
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
                raise fault(command, f"the file '{name}' is missing, and was not read")
            text = read_text(path)
        except (InputError, OSError) as error:
            self.troubles.append(InputError(str(error)))
            self.missing.append(str(error).partition("\n")[0])
            self.keep([command])
            return
        self.files += 1
        if path.resolve() in self.open_files:
            raise fault(command, f"{path} includes itself; remove this {command.text}")
        if self.files > MOST_FILES:
            raise fault(command, f"the document includes more than {MOST_FILES} files")
        self.open_files.append(path.resolve())
        self.stream.push([*lex(Source(str(path), text), True), command.becomes(_END_OF_FILE)])

    def file_name(self, command: Lexeme) -> str:
        if self.stream.upcoming() == "{":
            name = self.macros.expand(self.stream.argument(command))
        else:
            name = []
            while len(self.stream.peek()) == 1 and self.stream.peek() not in " }":
                name.append(self.stream.pop())
        return text_of(name).strip().strip('"')
