"""A user's words, made safe to stand in LaTeX, Markdown or CSV as they were typed."""

import re
import unicodedata

from asymptote.errors import InputError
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
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "æ": r"\ae{}",
    "œ": r"\oe{}",
}
_SPECIAL |= {letter: f"$\\{name}$" for letter, name in NAME_OF_LETTER.items()}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def _character(c: str) -> str:
    if c in _SPECIAL or " " <= c <= "~":
        return _SPECIAL.get(c, c)
    if c.isspace() or unicodedata.category(c).startswith("C"):
        return " "
    if (form := unicodedata.decomposition(c).partition(" ")[0]) in ("<super>", "<sub>"):
        return rf"\text{form[1:-1]}script{{{words(unicodedata.normalize('NFKD', c))}}}"
    base, *marks = list(unicodedata.normalize("NFKD", c))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return (
        "".join(map(_character, base + "".join(marks)))
        if base != c and not set(marks) & set(_ACCENTS)
        else f"(U+{ord(c):04X})"
    )


def words(text: str) -> str:
    """Empty groups keep TeX from joining two characters into a third, as -- into a dash."""
    text = re.sub(r'(?<![^\s(])"(?=\S)', "“", unicodedata.normalize("NFC", text))
    pairs = zip(text, text[1:] + " ", strict=False)
    return "".join(_character(a) + "{}" * (a == b and a in "-,'") for a, b in pairs)


def words_and_mathematics(text: str, own_macros: bool = False) -> str:
    """Like `words`, but what stands between dollar signs is mathematics, if it is sound."""
    pieces = re.split(r"(\$(?!\s)[^$]+(?<!\s)\$(?!\d))", text)
    for i, piece in enumerate(pieces):
        try:
            pieces[i] = f"${check_mathematics(piece, own_macros)}$" if i % 2 else words(piece)
        except InputError:
            pieces[i] = words(piece)
    return "".join(pieces)


def in_markdown(text: str, mathematics: bool = False) -> str:
    pieces = re.split(r"(\$[^$|<\n]+\$)", text) if mathematics else [text]
    for i in range(0, len(pieces), 2):
        pieces[i] = re.sub(r"[\\`*_{}\[\]<>#|$&~!]", r"\\\g<0>", " ".join(pieces[i].splitlines()))
    return "".join(pieces)


def in_csv(text: str) -> str:
    """A spreadsheet runs a cell that starts with one of these signs."""
    return "'" * text.startswith(("=", "+", "-", "@")) + text
