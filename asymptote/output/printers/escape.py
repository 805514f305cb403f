"""A user's words, made safe to stand in LaTeX or Markdown as they were typed."""

import re
import unicodedata
from collections.abc import Callable

from asymptote.errors import InputError
from asymptote.output.printers.letters import latin_letter
from asymptote.syntax.names import NAME_OF_LETTER
from asymptote.syntax.notation import check_mathematics

_SPECIAL = {c: "\\" + c for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "`": r"\textasciigrave{}",
    '"': "''",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "…": r"\dots{}",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≃": r"$\simeq$",
    "→": r"$\to$",
    "∞": r"$\infty$",
    "×": r"$\times$",
    "⟨": r"$\langle$",
    "⟩": r"$\rangle$",
    "°": r"$^\circ$",
    "±": r"$\pm$",
    "·": r"$\cdot$",
    "≈": r"$\approx$",
    "∼": r"$\sim$",
    "∝": r"$\propto$",
    "≠": r"$\ne$",
    "§": r"\S{}",
    "‰": r"\textperthousand{}",
    "€": r"\texteuro{}",
    "£": r"\pounds{}",
    "ʻ": "`",
    "ʼ": "'",
}
_SPECIAL |= {letter: f"$\\{name}$" for letter, name in NAME_OF_LETTER.items()}
_CHARACTER = re.compile(".[\u0300-\u036f]*", re.DOTALL)  # with its accents
_MATHEMATICS = re.compile(r"(\$(?!\s)[^$]+(?<!\s)\$(?!\d))")


def _character(c: str) -> str:
    if c in _SPECIAL or (c.isascii() and c.isprintable()):
        return _SPECIAL.get(c, c)
    if c.isspace() or unicodedata.category(c[0]).startswith("C"):
        return " "
    if (letter := latin_letter(c)) is not None:
        return letter
    plain = unicodedata.normalize("NFKC", c)
    if (form := unicodedata.decomposition(c[0]).partition(" ")[0]) in ("<super>", "<sub>"):
        return rf"\text{form[1:-1]}script{{{words(plain)}}}"
    if plain != c:
        return words(plain)
    return "".join(map(_character, c)) if len(c) > 1 else f"(U+{ord(c):04X})"


def words(text: str) -> str:
    """Empty groups keep TeX from joining two characters into a third, as -- into a dash."""
    text = re.sub(r'(?<![^\s(])"(?=\S)', "“", unicodedata.normalize("NFC", text))
    runs = re.split(r"(?<=-)(?=-)|(?<=,)(?=,)|(?<=')(?=')", text)
    return "{}".join(_CHARACTER.sub(lambda c: _character(c[0]), run) for run in runs)


def in_ascii(latex: str) -> str:
    """Names keep their own letters in formulas, for notebooks and figures. pdfLaTeX needs these."""
    return _CHARACTER.sub(lambda c: c[0] if c[0].isascii() else _character(c[0]), latex)


def in_markdown(text: str) -> str:
    return re.sub(r"[\\`*_{}\[\]<>#|$&~!]", r"\\\g<0>", " ".join(text.splitlines()))


def words_and_mathematics(
    text: str, own_macros: bool = False, escape: Callable[[str], str] = words
) -> str:
    """What stands between dollar signs is mathematics, if it is sound. The rest is escaped."""
    pieces = _MATHEMATICS.split(text)
    for i, piece in enumerate(pieces):
        try:
            pieces[i] = f"${check_mathematics(piece, own_macros)}$" if i % 2 else escape(piece)
        except InputError:
            pieces[i] = escape(piece)
    return "".join(pieces)
