"""Lexemes as a tree of brackets, scripts and fractions, with the typography taken out.

Afterwards every synonym has one spelling, a subscript precedes its superscript, and numbers and
upright words are single lexemes.
"""

import re
from collections.abc import Sequence

from asymptote.syntax.latex import commands as tex
from asymptote.syntax.latex.commands import BRACKETS, DOTS, GAP, ROW
from asymptote.syntax.latex.joining import joined, with_over
from asymptote.syntax.latex.respelling import respelled
from asymptote.syntax.latex.source import Lexeme, Stream, fault
from asymptote.syntax.size_limits import DEEPEST_NESTING

_WORD = re.compile(r"(for|if) ?\$")  # the second column of \cases is text
_NUMBER = re.compile(r"([0-9]+\.[0-9]+|\.[0-9]+|[0-9]+)([eE][-+]?[0-9]+)?")
_LENGTH = re.compile(r"\*?\s*\[\s*-?[0-9.]*\s*(pt|mm|cm|em|ex|in|\\[a-z]+)\s*\]|\*")
_CLOSERS = {*BRACKETS.values(), "}", r"\end"} - {"|"}


def nest(lexemes: Sequence[Lexeme], plain: bool = False) -> list[Lexeme]:
    return _Nester(respelled(lexemes), plain).sequence(None, "", "")


class _Nester:
    def __init__(self, lexemes: list[Lexeme], plain: bool) -> None:
        self.stream, self.plain, self.depth = Stream(lexemes), plain, 0

    def node(self, first: Lexeme, text: str, inner: Sequence[Lexeme], kind: str = "") -> Lexeme:
        return first.becomes(text, inner, kind)._replace(end=max(first.end, self.stream.end))

    def sequence(self, opener: Lexeme | None, closer: str, font: str) -> list[Lexeme]:
        """Everything up to the closer, which is consumed."""
        stream = self.stream
        row: list[Lexeme] = []
        outer = font
        while text := stream.upcoming():
            awaits_operand = not row or row[-1].text in tex.OPERATORS
            if not awaits_operand and (bar := self.lone_bar(closer)):
                row.append(stream.pop().becomes(bar))
                continue
            if text == "|" == closer and not awaits_operand or text in _CLOSERS:
                interval = closer == "interval" and text in (")", "]")
                if text != closer and not interval and {text, closer} != {"|", r"\rvert"}:
                    wanted = f"; '{opener.text}' is still open" if opener else "; remove it"
                    raise fault(stream.pop(), f"'{text}' closes nothing here{wanted}")
                last = stream.pop()
                return joined(row + [last] if interval else row)
            if text == "|" and closer == r"\rvert" and not awaits_operand:
                stream.pop()
                return joined(row)
            if text in tex.FONT_SWITCHES:
                font = tex.FONT_SWITCHES[stream.pop().text]
            elif text == "$" and outer == "text":
                stream.pop()
                font = "" if font else outer
            elif text == "^" and stream.ahead(3) == "^{}":
                for _ in range(3):
                    stream.pop()
            elif text in ("f", "i") and not font and (word := _WORD.match(stream.ahead(5))):
                first, *_ = [stream.pop() for _ in word[1]]
                row.append(first.becomes("for", kind="text"))
            elif text in ("(", "[") and row and row[-1].text == r"\in":
                first = stream.pop()
                row.append(self.node(first, "interval", self.sequence(first, "interval", ""), text))
            elif text == r"\{" and (block := self.braced_rows()) is not None:
                row.append(block)
            else:
                row += self.item(font)
        if opener is not None:
            raise fault(opener, f"'{opener.text}' is not closed; add the missing '{closer}'")
        return joined(row)

    def lone_bar(self, closer: str) -> str | None:
        """A bar that opens nothing: that of f|_{x=0}, or of P(k'|k)."""
        text, ahead = self.stream.peek(), self.stream.ahead(12).replace(" ", "")
        if text not in ("|", r"\rvert") or closer in ("|", r"\rvert"):
            return None
        if ahead.startswith(text + "_"):
            return tex.BAR
        return tex.GIVEN if closer == ")" and re.match(r"\|[^|(]*\)", ahead) else None

    def braced_rows(self) -> Lexeme | None:
        """`\\left\\{ rows \\right.` is a cases block."""
        brace = self.stream.pop()
        self.stream.skip(tex.INVISIBLE)
        grouped = self.stream.ahead(2) == r"{\begin"
        if self.stream.peek() != r"\begin" and not grouped:
            self.stream.push([brace])
            return None
        rows = self.argument(brace, "")
        self.stream.skip(tex.INVISIBLE)
        if not self.stream.accept(tex.NO_BRACKET):
            self.stream.accept(r"\}")
        return self.node(brace, "cases", rows)

    def argument(self, owner: Lexeme, font: str) -> list[Lexeme]:
        text = self.stream.upcoming()
        if not text or text in _CLOSERS or text in ("^", "_", "&", ROW):
            raise fault(owner, f"{owner.text} lacks an argument; give it in braces")
        if text == "{":
            return with_over(self.item(font, bare=True))
        if text.isdigit() and not self.plain:
            digit = self.stream.pop()
            if owner.text in ("^", "_") and _NUMBER.match(self.stream.ahead(2)):
                raise fault(digit, f"only one digit follows {owner.text}; put the number in braces")
            return [digit.becomes(text, kind="number")]
        if len(text) == 1 and text.isalpha():
            lexeme = self.stream.pop()
            return [lexeme._replace(kind=lexeme.kind or font)]
        if owner.text == "^" and text == "(":
            raise fault(owner, "LaTeX raises only the bracket; write the exponent in braces")
        return self.item(font)

    def exponent(self, caret: Lexeme) -> list[Lexeme]:
        """In plain text an exponent is a signed name, number, call or bracket: k^-gamma."""
        row: list[Lexeme] = []
        while self.stream.upcoming() in ("+", "-"):
            row.append(self.stream.pop())
        if row and self.stream.upcoming() in ("", ")", ","):
            return row
        row += self.argument(caret.becomes("the power"), "")
        if row and row[-1].text.lstrip("\\").isalpha() and self.stream.peek() == "_":
            row += self.item("")
        if row and self.stream.peek() == "(" and row[-1].kind == "call":
            row += self.item("")
        elif row and self.stream.peek() == "(" and row[-1].kind == "name":
            row[-1] = row[-1]._replace(kind="name before a bracket")
        if self.stream.upcoming() == "^":
            row += self.item("")
        return list(row[0].inner) if len(row) == 1 and row[0].text == "(" else row

    def item(self, font: str, bare: bool = False) -> list[Lexeme]:
        first = self.stream.pop()
        self.depth += 1
        if self.depth > DEEPEST_NESTING:
            raise fault(first, f"the formula is nested more than {DEEPEST_NESTING} deep")
        items = self.sequence(first, "}", font) if bare else self._item(first, font)
        self.depth -= 1
        return items

    def _item(self, first: Lexeme, font: str) -> list[Lexeme]:
        stream, text = self.stream, first.text
        if text in BRACKETS:
            inner = self.sequence(first, BRACKETS[text], font)
            inner = with_over(inner) if first.kind == "left" else inner
            return [self.node(first, "|" if text == r"\lvert" else text, inner)]
        if first.kind:
            return [first]
        if text == "{":
            switched = stream.upcoming() in tex.FONT_SWITCHES
            inner = with_over(self.sequence(first, "}", font))
            return inner if switched else [self.node(first, "{", inner)]
        if text in ("^", "_"):
            raised = text == "^" and self.plain
            inner = self.exponent(first) if raised else self.argument(first, "")
            if text == "^" and inner and all(x.text == "'" for x in inner):
                return inner
            return [self.node(first, text, inner, "plain" if raised else "")]
        if text == "." and stream.ahead(2) == "..":
            stream.pop(), stream.pop()
            return [self.node(first, DOTS, ())]
        if len(text) == 1 and (digits := _NUMBER.match(text + stream.ahead(4100))):
            if digits[2] and "." not in digits[1]:
                raise fault(first, f"'{digits[0]}' is ambiguous; write \\times 10^{{…}}, or spaces")
            for _ in digits[0][1:]:
                stream.pop()
            return [self.node(first, digits[0], (), "number")]
        if text.isalpha():
            while font in ("rm", "it", "text") and stream.peek().isalpha():
                text += stream.pop().text
            return [self.node(first, text, (), font)]
        if text == "$" or text in (r"\(", r"\)", r"\[", r"\]"):
            return [first.becomes(GAP)]
        return self.command(first, font)

    def command(self, first: Lexeme, font: str) -> list[Lexeme]:
        stream, text = self.stream, first.text
        if text in tex.INVISIBLE or text == tex.NO_BRACKET:
            return []
        if text in tex.HIDDEN_ARGUMENT or text in tex.PROSE or text == r"\hspace":
            stream.accept("*")
            stream.argument(first)
            return [first.becomes(GAP)] if text == r"\hspace" else []
        if text == ROW:
            skipped = len(length[0]) if (length := _LENGTH.match(stream.ahead(20))) else 0
            while skipped > 0:
                skipped -= len(stream.pop().text)
            return [first]
        if text == r"\begin":
            return self.environment(first)
        if text in tex.FONTS:
            stream.accept("*")
            inner = self.argument(first, tex.FONTS[text])
            if len(inner) == 1:
                return [self.node(first, inner[0].text, inner[0].inner, inner[0].kind)]
            return inner
        if text in tex.TRANSPARENT:
            return self.argument(first, font)
        if text in tex.DECORATIONS:
            if text == r"\textcolor":
                stream.argument(first)
            group = self.argument(first, font)
            if text.endswith("brace") and (stream.accept("_") or stream.accept("^")):
                if stream.upcoming() == "{":
                    stream.argument(first)
                else:
                    self.argument(first, "")
            return [self.node(first, "{", group)]
        if text in (r"\frac", r"\binom"):
            parts = [self.node(first, "{", self.argument(first, font)) for _ in range(2)]
            return [self.node(first, text, parts)]
        if text == r"\sqrt":
            parts = self.item(font) if stream.upcoming() == "[" else []
            parts.insert(0, self.node(first, "{", self.argument(first, font)))
            return [self.node(first, text, parts)]
        if text in (r"\underset", r"\overset", r"\stackrel"):
            note, base = self.argument(first, font), self.argument(first, font)
            if len(base) != 1 or base[0].text not in (*tex.RELATIONS, tex.IMPLIES):
                raise fault(first, f"{text} is read only on a relation; remove it")
            return [self.node(first, base[0].text, note)]
        if text == r"\xrightarrow":
            below = self.item(font)[0].inner if stream.upcoming() == "[" else ()
            return [self.node(first, r"\to", self.argument(first, font) or below)]
        if text in (r"\dv", r"\pdv"):
            return [self.derivative(first, font)]
        if text in (r"\qq", r"\qqtext"):
            return [first.becomes(GAP), *self.argument(first, "text"), first.becomes(GAP)]
        if text in tex.ACCENTS:
            return [self.node(first, text, self.argument(first, font))]
        if text in tex.FENCING:
            stream.accept("*")
            fenced = self.node(first, tex.FENCING[text], self.argument(first, font))
            return [first.becomes("O", kind="cal"), fenced] if text == r"\order" else [fenced]
        if text in (r"\dd", r"\diff", r"\differential"):
            return [first.becomes("d", kind="rm")]
        if text == r"\qty":
            return []
        if text == r"\forall":
            return [first.becomes("for", kind="text")]
        return [first._replace(kind=font if font in ("bf", "cal") and len(text) > 2 else "")]

    def derivative(self, first: Lexeme, font: str) -> Lexeme:
        """\\dv[n]{f}{x} of the physics package, as a fraction."""
        self.stream.accept("*")
        order = self.item(font) if self.stream.upcoming() == "[" else []
        power = [first.becomes("^", x.inner) for x in order]
        parts = [self.argument(first, font)]
        parts = (
            [*parts, self.argument(first, font)] if self.stream.upcoming() == "{" else [[], *parts]
        )
        d = first.becomes("d" if first.text == r"\dv" else r"\partial")
        halves = [d, *power, *parts[0]], [d, *parts[1], *power]
        return self.node(first, r"\frac", [first.becomes("{", half) for half in halves])

    def environment(self, begin: Lexeme) -> list[Lexeme]:
        written = self.stream.word(begin)
        name = written.rstrip("*")
        if name not in tex.ENVIRONMENTS:
            raise fault(begin, f"the environment '{written}' is not read; use align or cases")
        self.stream.upcoming()
        if re.match(r"\[[tbc]\]", self.stream.ahead(3)) and name not in tex.DISPLAYS | tex.CASES:
            self.stream.optional()
        if name in tex.WITH_COLUMNS:
            self.stream.argument(begin)
        if name in tex.CASES and written != name:
            raise fault(begin, f"'{written}' is not read; use {name}, with \\text{{for}}")
        rows = self.sequence(begin.becomes(rf"\begin{{{written}}}"), r"\end", "")
        if (ended := self.stream.word(begin)) != written:
            raise fault(begin, f"\\begin{{{written}}} is ended by \\end{{{ended}}}")
        if name in tex.CASES:
            return [self.node(begin, "cases", rows)]
        return [begin.becomes(ROW), *rows, begin.becomes(ROW)] if name in tex.DISPLAYS else rows
