"""What a manuscript holds, in the order of reading: formulas, headings, and comments to us."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from asymptote.syntax.latex.macros import Macros
from asymptote.syntax.latex.source import Lexeme

HEADINGS = [rf"\{name}" for name in ("chapter", "section", "subsection", "subsubsection")]
_MARKDOWN = {".md", ".markdown", ".mdx", ".qmd", ".rmd", ".txt"}
_FENCE = re.compile(r"^ *(```+|~~~+)[ {]*(\w*)[^\n]*\n(.*?)^ *\1[^\n]*$", re.DOTALL | re.MULTILINE)
_COMMENT = re.compile(r"<!--(.*?)-->", re.DOTALL)
_CODE = re.compile(r"(?<![$`])`[^`\n]+`(?![$`])")
_PRICE = re.compile(r"(?<!\S)\$(?=[0-9][0-9.,]* [a-z]{2})")
_PER_CENT = re.compile(r"(\$\$.*?\$\$|^ *% *asymptote *:)|(?<!\\)%", re.DOTALL | re.MULTILINE)


@dataclass
class Display:
    """A displayed formula, or one in the running text. `prose` leads to it from the one before."""

    begin: Lexeme
    environment: str
    macros: Macros
    prose: str = ""
    is_inline: bool = False
    body: list[Lexeme] = field(default_factory=list)
    closed: bool = False


@dataclass(frozen=True)
class Heading:
    level: int
    title: str


@dataclass(frozen=True)
class Directive:
    """A comment such as `% asymptote: assume gamma > 3`."""

    at: Lexeme
    verb: str
    argument: str
    macros: Macros


Part = Display | Heading | Directive


def is_markdown(path: Path, text: str) -> bool:
    return path.suffix.lower() in _MARKDOWN and r"\begin{document}" not in text


def _line_ends(text: str) -> str:
    return "\n" * text.count("\n")


def as_latex(markdown: str) -> str:
    """With the same lines, and without the code, the comments and the escapes."""

    def fence(found: re.Match[str]) -> str:
        return f"$$\n{found[3]}$$" if found[2] == "math" else _line_ends(found[0])

    def comment(found: re.Match[str]) -> str:
        if found[1].strip().startswith("asymptote"):
            return f"% {' '.join(found[1].split())}" + _line_ends(found[0])
        return _line_ends(found[0])

    text = _CODE.sub(" ", _COMMENT.sub(comment, _FENCE.sub(fence, markdown)))
    text = _PRICE.sub(" ", _PER_CENT.sub(lambda found: found[1] or " ", text))
    text = re.sub(r"^ *>[> ]*", "", text.replace("$`", "$").replace("`$", "$"), flags=re.MULTILINE)
    text = re.sub(r"(?<!\\)\\([_*])", r"\1", text).replace("&lt;", "<").replace("&gt;", ">")

    def heading(found: re.Match[str]) -> str:
        return f"{HEADINGS[min(len(found[1]), len(HEADINGS)) - 1]}{{{found[2]}}}"

    return re.sub(r"^(#+) +([^\n{]*)", heading, text.replace("&amp;", "&"), flags=re.MULTILINE)
