"""LaTeX mathematics that a user supplies, in `[notation]` or in a caption.

It is copied into our output, so it may hold only commands that set symbols.
"""

import re
import unicodedata

from asymptote.errors import InputError
from asymptote.syntax.names import LETTER_OF_NAME, NAME_OF_LETTER, VARIANTS

_COMMANDS = """
mathrm mathbf mathit mathcal mathsf mathtt mathbb mathfrak boldsymbol rm cal bf it
text textrm textit
operatorname bar overline underline hat widehat tilde widetilde dot ddot vec check breve
ast star dagger prime infty partial nabla hbar langle rangle left right big bigl bigr lvert rvert
frac tfrac dfrac sqrt ln log exp sin cos tan tanh min max lim sum prod int cdot times pm mp circ
le leq ge geq ne neq ll gg sim simeq approx propto equiv to rightarrow downarrow uparrow in
perp parallel dots ldots cdots quad varsigma varpi varkappa lesssim gtrsim
"""
_POWERFUL = re.compile(
    "input|include|import|file|open|read|write|immediate|special|shell|lua|pdf|csname|code|case|"
    "scan|def|^let$|command|environment|package|^begin|^end|makeat|expl|verb|^par$|^if|^fi$|^else$"
)
_ACCENTED = re.compile("[À-ÖØ-öø-ʯḀ-ỿ][\u0300-\u036f]*")  # Latin letters beyond ASCII
_ALLOWED = {*_COMMANDS.split(), *LETTER_OF_NAME, *VARIANTS, *",;:! {}|%"}


def _is_harmless(command: str) -> bool:
    return command.isalpha() and not _POWERFUL.search(command.lower())


def check_mathematics(source: str, own_macros: bool = False) -> str:
    """`source` with Greek letters as commands, or an error that says what is not allowed.

    With `own_macros`, an unknown command is taken to be one that the manuscript defines.
    """
    source = unicodedata.normalize("NFC", source)
    source = "".join(f"\\{NAME_OF_LETTER[c]} " if c in NAME_OF_LETTER else c for c in source)
    source = re.sub(r"\\bm\b", r"\\boldsymbol", source.replace("−", "-").strip(" "))
    if source.startswith("$") and source.endswith("$"):
        source = source[1:-1].strip()
    for command in re.findall(r"\\([A-Za-z]+|.|$)", source, re.DOTALL):
        if command not in _ALLOWED and not (own_macros and _is_harmless(command)):
            raise InputError(
                f"\\{command} is not one of the commands of amsmath or amssymb that set a symbol; "
                "write out a macro of your own"
            )
    bare = _ACCENTED.sub("x", re.sub(r"\\([A-Za-z]+|.)", "x", source))
    if stray := re.search(r"[^ -~]|[$%#&]|\^\^", bare):
        hint = "; put LaTeX in single quotes" if stray[0] < " " else ""
        raise InputError(f"{stray[0]!r} cannot stand in LaTeX mathematics{hint}")
    depth = 0
    for character in bare:
        depth += {"{": 1, "}": -1}.get(character, 0)
        if depth < 0:
            break
    if depth or not source or bare.endswith(("_", "^")):
        raise InputError("the LaTeX is empty, cut short, or its braces do not match")
    return _ACCENTED.sub(r"{\\text{\g<0>}}", source)
