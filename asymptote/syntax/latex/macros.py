"""A document's own commands: their definitions, and their expansion within a bound."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from asymptote.syntax.latex.commands import FONTS, SYNONYMS
from asymptote.syntax.latex.source import Lexeme, Source, Stream, fault, lex, text_of

LONGEST_EXPANSION = 100_000
ENDLESS = "this macro expands without end; is it defined by itself?"
_PRIMITIVE = "primitive"
_LATEX = {r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand"}
_TEX = {r"\def", r"\gdef", r"\edef", r"\xdef"}
_XPARSE = {rf"\{verb}DocumentCommand" for verb in ("New", "Renew", "Declare")}
_ENVIRONMENTS = {r"\newenvironment", r"\renewenvironment"}
_OPERATOR, _PAIR = r"\DeclareMathOperator", r"\DeclarePairedDelimiter"
DEFINERS = {*_LATEX, *_TEX, *_XPARSE, *_ENVIRONMENTS, _OPERATOR, _PAIR, r"\let"}


@dataclass(frozen=True)
class Macro:
    """`endings` holds, for each argument, the lexeme that delimits it, or "" for none."""

    body: Sequence[Lexeme]
    endings: tuple[str, ...] = ()
    default: Sequence[Lexeme] | None = None
    opening: str = ""
    sized: bool = False
    readable: bool = True

    def applied(self, call: Lexeme, stream: Stream) -> list[Lexeme]:
        """The body, placed at the call so that its faults point into the formula."""
        if not self.readable:
            raise fault(call, f"the definition of {call.text} is too intricate; use \\newcommand")
        if self.opening and not stream.accept(self.opening):
            raise fault(call, f"{call.text} must be followed by '{self.opening}'")
        if self.sized and not stream.accept("*"):
            stream.optional()
        here = call._replace(macro=call.macro or call.text)
        arguments = []
        if self.default is not None:
            given = stream.optional() if self.endings else None
            fallback = [here.becomes(x.text) for x in self.default]
            arguments.append(fallback if given is None else given)
        for ending in self.endings[len(arguments) :]:
            arguments.append(stream.until(ending, call) if ending else stream.argument(call))
        if arguments:
            here = here._replace(end=max(call.end, stream.end))
        result: list[Lexeme] = []
        body = Stream(self.body)
        while body and len(result) <= LONGEST_EXPANSION:
            lexeme = body.pop()
            if lexeme.text != "#" or body.peek() == "#":
                result.append(here.becomes(lexeme.text, kind=lexeme.kind))
                if lexeme.text == "#":
                    body.pop()
            elif body.peek() in [str(n + 1) for n in range(len(arguments))]:
                result += arguments[int(body.pop().text) - 1]
            else:
                raise fault(call, f"the definition of {call.text} uses an argument that it lacks")
        return result


@dataclass(frozen=True)
class Macros:
    """The definitions in force at one point of a document."""

    table: Mapping[str, Macro] = field(default_factory=dict)

    def meaning(self, lexeme: Lexeme) -> Macro | None:
        if lexeme.kind == _PRIMITIVE:
            return None
        return self.table.get(lexeme.text) or _OF_IOP.get(lexeme.text)

    def __or__(self, new: Mapping[str, Macro]) -> "Macros":
        return Macros({**self.table, **new})

    def definition(self, definer: Lexeme, stream: Stream) -> dict[str, Macro]:
        """The macros whose definition follows in the stream."""
        stream.accept("*")
        name, command = stream.word(definer), definer.text
        if command == r"\let":
            stream.accept("=")
            target = stream.argument(definer)[:1]
            known = self.meaning(target[0]) if target else None
            return {name: known or Macro([x._replace(kind=_PRIMITIVE) for x in target])}
        if command in _TEX:
            return {name: _tex_definition(definer, stream)}
        if command == _OPERATOR:
            return {name: Macro([*_typed(r"\mathrm{"), *stream.argument(definer), *_typed("}")])}
        if command == _PAIR:
            left, right = stream.argument(definer), stream.argument(definer)
            body = [*_typed(r"\left"), *left, *_typed(r"#1\right"), *right]
            return {name: Macro(body, ("",), sized=True)}
        if command in _XPARSE:
            signature = stream.word(definer).replace(" ", "")
            body = stream.argument(definer)
            return {name: Macro(body, ("",) * len(signature), readable=set(signature) <= {"m"})}
        count = text_of(stream.optional() or ()).strip() or "0"
        default = stream.optional()
        readable = count in list("0123456789")
        endings = ("",) * int(count) if readable else ()
        macro = Macro(stream.argument(definer), endings, default, readable=readable)
        if command in _ENVIRONMENTS:
            return {
                rf"\begin{{{name}}}": macro,
                rf"\end{{{name}}}": Macro(stream.argument(definer)),
            }
        return {} if command == r"\providecommand" and name in self.table else {name: macro}

    def expand(self, lexemes: Sequence[Lexeme]) -> list[Lexeme]:
        stream, macros, work = Stream(lexemes), self, 0
        result = []
        while stream:
            lexeme = stream.pop()
            if (macro := macros.meaning(lexeme)) is not None:
                body = macro.applied(lexeme, stream)
                work += len(body) + 1
                if work > LONGEST_EXPANSION:
                    raise fault(lexeme, ENDLESS)
                stream.push(body)
            elif lexeme.text in DEFINERS:
                macros |= macros.definition(lexeme, stream)
            else:
                result.append(lexeme._replace(kind="") if lexeme.kind == _PRIMITIVE else lexeme)
                if macros.table:
                    macros._brace_arguments(lexeme, stream)
        return result

    def _brace_arguments(self, command: Lexeme, stream: Stream) -> None:
        """`\\frac\\a\\b` takes each macro whole, before it is expanded."""
        name = SYNONYMS.get(command.text, command.text)
        count = 2 if name in (r"\frac", r"\binom") else int(name in FONTS or name == r"\sqrt")
        taken: list[Lexeme] = []
        for _ in range(count):
            if stream.upcoming() in ("", "}"):
                break
            first = stream.pop()
            if first.text == "{":
                taken += [first, *stream.until("}", first)]
                taken.append(first.becomes("}")._replace(end=stream.end))
            elif (macro := self.meaning(first)) is not None and not macro.endings:
                taken += [first.becomes("{"), first, first.becomes("}")]
            else:
                taken.append(first)
        stream.push(taken)


def _typed(text: str) -> list[Lexeme]:
    return lex(Source("", text))


_OF_IOP = {  # the class iopart
    r"\rmd": Macro(_typed(r"\mathrm{d}")),
    r"\rme": Macro(_typed(r"\mathrm{e}")),
    r"\Or": Macro(_typed(r"\mathrm{O}")),
    r"\fl": Macro([]),
    r"\eqalign": Macro(_typed(r"\begin{aligned}#1\end{aligned}"), ("",)),
    r"\cases": Macro(_typed(r"\begin{cases}#1\end{cases}"), ("",)),
}


def _tex_definition(definer: Lexeme, stream: Stream) -> Macro:
    stream.upcoming()
    pieces: list[list[str]] = [[]]
    while stream.peek() not in ("{", "}", ""):
        text = stream.pop().text
        if text == "#":
            pieces.append([])
        elif text != " ":
            pieces[-1].append(text)
    opening, *endings = [pieces[0], *[piece[1:] for piece in pieces[1:]]]
    readable = all(len(piece) <= 1 for piece in (opening, *endings))
    body = stream.argument(definer)
    return Macro(body, tuple(map("".join, endings)), opening="".join(opening), readable=readable)
