"""Every way to read an ambiguous formula, found by reading it again with other decisions."""

from collections.abc import Callable, Sequence

from sympy import Expr

from asymptote.errors import InputError
from asymptote.syntax.latex.grammar import Node, tokens_of
from asymptote.syntax.latex.source import Lexeme, excerpt, fault
from asymptote.syntax.latex.statements import Branch, Reading, unrounded
from asymptote.syntax.text_printer import TextPrinter

MOST_READINGS = 64
_Key = tuple[str, int, int, str]


class Chooser:
    """Decisions are tied to places, so a prefactor is read alike in every row of its cases."""

    def __init__(self, decided: dict[_Key, int]) -> None:
        self.decided = dict(decided)
        self.opened: list[tuple[_Key, int, Lexeme]] = []
        self.notes: list[str] = []

    def choose(self, topic: str, at: Lexeme, count: int) -> int:
        """One of `count` options, of which 0 is the conventional one."""
        key = (topic, at.start, count, at.source.name)
        if count > 1 and key not in self.decided:
            self.decided[key] = 0
            self.opened.append((key, count, at))
        return self.decided.get(key, 0)

    def note(self, nodes: Sequence[Node], meaning: Expr) -> None:
        tokens = [token for node in nodes for token in tokens_of(node)]
        printer = TextPrinter(list(dict.fromkeys(map(str, tokens))))
        shown = printer(unrounded(meaning))
        self.notes.append(f"{excerpt([t.value for t in tokens])} read as {shown}")


def readings(read: Callable[[Chooser], tuple[Branch, ...]]) -> tuple[Reading, ...]:
    found: dict[tuple[Branch, ...], tuple[str, ...]] = {}
    queue: list[dict[_Key, int]] = [{}]
    for decided in queue:
        chooser = Chooser(decided)
        try:
            branches = read(chooser)
            found.setdefault(branches, tuple(dict.fromkeys(chooser.notes)))
        except InputError:
            # An unconventional reading that means nothing is no rival.
            if not decided:
                raise
        settled = dict(decided)
        for key, count, at in chooser.opened:
            queue += [settled | {key: option} for option in range(1, count)]
            settled[key] = 0
            if len(queue) > MOST_READINGS:
                raise fault(at, f"this can be read in over {MOST_READINGS} ways; add brackets")
    return tuple(Reading(b, notes if len(found) > 1 else ()) for b, notes in found.items())
