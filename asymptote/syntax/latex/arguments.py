"""The bracket after a quantity: the idle arguments of Θ(t) and ρ(λ, γ), or a factor."""

from asymptote.syntax.latex.commands import OPERATORS, RELATIONS
from asymptote.syntax.latex.source import Lexeme, fault, text_of
from asymptote.syntax.latex.spellings import undeclared


def arguments_in(bracket: Lexeme) -> list[list[Lexeme]]:
    found: list[list[Lexeme]] = [[]]
    for lexeme in bracket.inner:
        if lexeme.text in (",", ";"):
            found.append([])
        else:
            found[-1].append(lexeme)
    return found


def _is_idle(argument: list[Lexeme]) -> bool:
    """A name, perhaps with arguments of its own or as a set; or the end of time."""
    if text_of(argument) in (r"\infty", r"t\to\infty", r"t=\infty"):
        return True
    if text_of(argument) == r"\{":
        return _is_idle(list(argument[0].inner))
    name = undeclared(argument, 0, True)
    return name is not None and text_of(argument[name[1] :]) in ("", "(")


def _is_one_value(argument: list[Lexeme]) -> bool:
    """As t_0 and λ_c are. k_c is a parameter."""
    name, end = undeclared(argument, 0, True) or ("", 0)
    return end == len(argument) and name.endswith(("_0", "_c")) and not name.startswith("k_")


def says_nothing(bracket: Lexeme) -> bool:
    """False for a factor. A value at another time, or at some one place, is an error."""
    arguments = arguments_in(bracket)
    is_special = any(_is_one_value(x) for x in arguments)
    if all(map(_is_idle, arguments)) and not is_special:
        return True
    marks = {x.text for x in bracket.inner}
    is_single = len(arguments) > 1 or len(bracket.inner) == 1 and not bracket.inner[0].inner
    if is_special or is_single or marks & RELATIONS or "t" in marks and marks & OPERATORS:
        raise fault(bracket, "a quantity is not read at one value of its argument, or a later time")
    return False
