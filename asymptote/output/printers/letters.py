r"""Accented and special Latin letters, as pdfLaTeX sets them with no package or font encoding.

A letter is taken apart into its base and its marks. TeX's own accents set the first mark above
and most of those below; the others are put in place over the letter.
"""

import re
import unicodedata


def _in_t1(latex: str) -> str:
    """The default encoding lacks it, but every LaTeX knows this one."""
    return rf"{{\fontencoding{{T1}}\selectfont{latex}}}"


def _turned(latex: str) -> str:
    return rf"\protect\rotatebox[origin=c]{{180}}{{{latex}}}"


def _overlaid(base: str, mark: str, height: float) -> str:
    """The mark, centred on the letter and raised by so many ex."""
    raised = rf"\raisebox{{{height:.2f}ex}}{{{mark}}}"
    return rf"\mbox{{\protect\ooalign{{{base}\crcr\protect\hidewidth{raised}\protect\hidewidth}}}}"


def _commands(letters: str, names: str) -> dict[str, str]:
    return {c: rf"\{name}{{}}" for c, name in zip(letters, names.split(), strict=True)}


_BASES = _commands("ıȷßẞæÆœŒøØłŁ", "i j ss SS ae AE oe OE o O l L")
_BASES |= {c: _in_t1(x) for c, x in _commands("đĐðÐþÞŋŊ", "dj DJ dh DH th TH ng NG").items()}
_BASES |= {
    "ə": _turned("e"),
    "Ə": rf"\protect\scalebox{{1.5}}{{{_turned('e')}}}",
    "Ǝ": _turned("E"),
    "ɔ": _turned("c"),
    "Ɔ": _turned("C"),
    "ɛ": r"\ensuremath{\varepsilon}",
    "Ɛ": r"\ensuremath{\mathcal{E}}",
    "ĸ": r"\textsc{k}",
    "ƒ": r"\textit{f}",
}
_ABOVE = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c",
        "`'^~=u.\"rHv",
        strict=True,
    )
)
_BELOW = {"\u0323": "d", "\u0326": "textcommabelow", "\u0327": "c", "\u0328": "k", "\u0331": "b"}
_LOWERED = {"\u0324": '"', "\u0325": "r", "\u032d": "^", "\u032e": "u", "\u0330": "~"}
_DRAWN_ABOVE = {
    "\u0309": r"\raisebox{0.65ex}{\ensuremath{\scriptstyle\rhook}}",
    "\u030f": r"\textgravedbl",
    "\u0311": r"\raisebox{1.2ex}{\ensuremath{\scriptscriptstyle\frown}}",
}
_HORN = "\u031b"


def _base(letter: str) -> str | None:
    if letter.isascii() or letter in _BASES:
        return _BASES.get(letter, letter)
    name = unicodedata.name(letter, "")
    found = re.fullmatch(r"LATIN (\w+) LETTER (TURNED )?([A-Z])( WITH STROKE| BAR)?", name)
    if found is None:
        return None
    plain = found[3].lower() if found[1] == "SMALL" else found[3]
    if found[2]:
        return _turned(plain)
    return _overlaid(plain, "-", 0.7 if plain in "bhH" else 0.1)


def latin_letter(letter: str) -> str | None:
    """`letter` is one character and the marks that follow it. None if it cannot be set."""
    first, *marks = list(unicodedata.normalize("NFD", letter))
    above = [mark for mark in marks if mark in _ABOVE or mark in _DRAWN_ABOVE]
    latex = _base({"i": "ı", "j": "ȷ"}.get(first, first) if above else first)
    if latex is None or not first.isalpha():
        return None
    height = 0.6 if first.isupper() or first in "bdfhklt" else 0.0
    if above and above[0] in _ABOVE and (first.isascii() or first in "æÆøØ"):
        latex = rf"\{_ABOVE[above.pop(0)]}{{{latex.removesuffix('{}')}}}"
        height += 0.5
    if first in "dtlL" and "\u030c" in marks:  # where the caron is an apostrophe
        latex = _in_t1(latex)
    for mark in marks:
        if mark in _BELOW:
            latex = rf"\{_BELOW[mark]}{{{latex}}}"
            latex = _in_t1(latex) if _BELOW[mark] == "k" else latex
        elif mark in _LOWERED:
            latex = _overlaid(latex, rf"\{_LOWERED[mark]}{{}}", -1.8)
        elif mark not in _ABOVE and mark not in _DRAWN_ABOVE and mark != _HORN:
            return None
    for mark in above:
        latex = _overlaid(latex, _DRAWN_ABOVE.get(mark) or rf"\{_ABOVE[mark]}{{}}", height)
        height += 0.5
    if _HORN in marks:
        latex += (
            rf"\kern-0.17em\raisebox{{{0.3 if first.isupper() else -0.25}ex}}{{'}}\kern-0.07em{{}}"
        )
    return latex
