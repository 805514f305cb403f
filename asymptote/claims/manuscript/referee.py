"""The walk through a manuscript."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Symbol

from asymptote.claims.audit import Request
from asymptote.claims.manuscript import synonyms
from asymptote.claims.manuscript.author_notation import AuthorNotation
from asymptote.claims.manuscript.chain_judge import ChainJudge, by_row, unjudged
from asymptote.claims.manuscript.directives import Directives
from asymptote.claims.manuscript.inherited_errors import Slip
from asymptote.claims.manuscript.prose import Prose
from asymptote.claims.manuscript.scopes import conditions_of
from asymptote.claims.results import Audit, Claim
from asymptote.errors import InputError, Refusal
from asymptote.series.steps import say
from asymptote.syntax.latex.documents.chains import Chain, Unread, chains_of, names_in
from asymptote.syntax.latex.documents.manuscript import Manuscript
from asymptote.syntax.latex.documents.parts import Directive, Display, Heading, Part
from asymptote.syntax.latex.operators import diff
from asymptote.syntax.latex.source import text_of

_LOOK_BACK = 2  # displays, for a name that is used before it is defined
_WORD = re.compile(r"\w\w")
_DISTRIBUTION = re.compile(r"[Pp](\(k\)|_\{?k\}?)")
_SETS = re.compile(r"[=<>]|\\(equiv|le|ge|sim|coloneq)")


@dataclass
class _Entry:
    display: int
    chain: Chain | None
    claims: list[Claim]


def _skipped(parts: Sequence[Part]) -> set[int]:
    """`skip` right before a display skips that one, and elsewhere up to a comment or heading."""
    found: set[int] = set()
    own: list[Display] | None = None
    has_heading = False
    for i, part in enumerate(parts):
        if isinstance(part, Directive):
            own, has_heading = [] if part.verb == "skip" else None, False
        elif isinstance(part, Heading):
            own, has_heading = None if own else own, True
        elif own is not None:
            found.add(i)
            if not part.is_inline:
                is_alone = not (own or has_heading or _WORD.search(part.prose))
                own = None if is_alone else [*own, part]
    return found


class _Referee:
    def __init__(self, request: Request) -> None:
        self.prose = Prose()
        self.directives = Directives(request, self.prose)
        self.entries: list[_Entry] = []
        self.slips: list[Slip] = []

    @property
    def notation(self) -> AuthorNotation:
        return self.directives.notation

    def claims(self, chain: Chain) -> list[Claim]:
        """A chain is judged only where its names are defined."""
        notation, written = self.notation, self.notation.spell(chain)
        try:
            lacking = notation.enter(chain, written)
        except Refusal as refusal:
            source = chain.source(0, len(chain.signs))
            return [unjudged(notation.setting, chain.starts[0], source, "undecided", str(refusal))]
        if not lacking:
            return self._claims(chain, written, {})
        where = tuple(conditions_of(notation.setting, lacking))
        doubts = {"": "It is judged only where its names are defined."}
        found = self._claims(replace(chain, conditions=chain.conditions + lacking), written, doubts)
        return [
            replace(c, verdict="conditional", holds_for=(where,)) if c.verdict == "confirmed" else c
            for c in found
        ]

    def _claims(self, chain: Chain, written: set[str], doubts: dict[str, str]) -> list[Claim]:
        notation, prose = self.notation, self.prose
        if (what := notation.set_by(chain)) is not None:
            source = chain.source(0, len(chain.signs))
            return [unjudged(notation.setting, chain.starts[0], source, "definition", what)]
        notes = notation.match(chain, written)
        offered = synonyms.offered(notation.setting, chain, written, prose)
        restated = None if offered else notation.restated(chain)
        doubts |= synonyms.doubts_about(notation.setting, chain, offered, prose)
        if "beta" in offered:
            prose.whole += " exponent"
        defined = {} if offered else notation.define(chain)
        setting = synonyms.with_offered(notation.setting, offered)
        guesses = synonyms.guessed(setting, written, prose.units)
        if chain.source(0, 0) == r"\delta":  # it is given a value, and may be an exponent
            guesses = {name: x for name, x in guesses.items() if name != "delta"}
        setting = synonyms.with_names(setting, guesses)
        doubts |= notation.doubts | {name: f"{name} may mean something else." for name in guesses}
        is_anew = restated and (
            chain.is_defining(0) or notation.defined_in[restated][0] != prose.sections
        )
        if restated and is_anew:
            doubts[restated] = f"{restated} may have a new meaning here."
        readable = chain.with_readable_conditions(setting.reader)
        if readable != chain:
            doubts[""] = "One of its conditions is not read."
        judge = ChainJudge(setting, readable, prose, doubts, notation.size, self.slips)
        found = list(judge.claims(defined))
        is_other = found[0].verdict == "undecided" and (is_anew or found[0].notes)
        if restated and is_other and notation.defines_anew(chain, restated):
            return self.anew(chain, restated)
        if _DISTRIBUTION.fullmatch(chain.source(0, 0).replace(" ", "")) and setting.model.degrees:
            is_formula = "^" in chain.source(0, 1)
            prose.has_other_degrees = is_formula and found[0].verdict in ("undecided", "unread")
        if any(
            c.verdict == "undecided" and c.read_as and c.read_as.sides[0].has(diff) for c in found
        ):
            prose.whole += " homogeneous"  # as a closed rate equation is, most often
        values = {name: x for name, x in guesses.items() if not isinstance(x, sp.Lambda)}
        notes += [say("{} is read as {}.", Symbol(name), x) for name, x in values.items()]
        return [
            replace(c, notes=(*c.notes, *notes)) if c.read_as else c for c in by_row(chain, found)
        ]

    def anew(self, chain: Chain, name: str) -> list[Claim]:
        """A name of the author's, set equal to something else, has been defined again."""
        self.notation.forget(name)
        first, *rest = self.claims(chain)
        note = say("It differs from the earlier meaning of {}.", Symbol(name))
        return [replace(first, notes=(*first.notes, note)), *rest]

    def with_conditions(self, parts: Iterator[Chain | Unread]) -> list[Chain | Unread]:
        """`γ = 3` after a formula says where it holds."""
        found: list[Chain | Unread] = []
        for part in parts:
            last = found[-1] if found else None
            if (
                isinstance(part, Chain)
                and isinstance(last, Chain)
                and self.notation.is_condition(part)
                and not self.notation.hint(last)
            ):
                own = [*last.conditions, part.row, *part.conditions]
                found[-1] = replace(last, conditions=own, shared=[])
            else:
                found.append(part)
        return found

    def display(self, display: Display) -> None:
        prose = self.prose
        prose.displays += 1
        prose.read(display.prose if _WORD.search(display.prose) else prose.last)
        for part in self.with_conditions(chains_of(display)):
            if isinstance(part, Unread):
                claim = unjudged(self.notation.setting, part.at, part.source, "unread", part.why)
                self.entries.append(_Entry(prose.displays, None, [claim]))
            else:
                prose.section += " " + part.words
                self.entries.append(_Entry(prose.displays, part, self.claims(part)))
        prose.nearby = []

    def look_back(self, new: set[str]) -> None:
        """The words "where f is" may follow the equation that has f."""
        for entry in self.entries:
            verdicts = {claim.verdict for claim in entry.claims}
            is_doubted = verdicts == {"undecided"} and all(claim.notes for claim in entry.claims)
            is_open = verdicts - {"confirmed"} == {"unread"} or is_doubted
            is_recent = is_open and entry.display >= self.prose.displays - _LOOK_BACK
            if (
                is_recent
                and entry.chain
                and names_in(entry.chain.row, self.notation.setting.reader) & new
            ):
                entry.claims = self.claims(entry.chain)

    def read(self, part: Part) -> None:
        if isinstance(part, Directive):
            self.directives.follow(part)
            self.slips = [] if part.verb == "model" else self.slips
            return
        if isinstance(part, Heading):
            self.prose.begin(part)
            return
        before, old = self.notation.setting.vocabulary, set(self.notation.defined_in)
        if not part.is_inline:
            self.display(part)
        elif _SETS.search(text_of(part.body)):
            for chain in (c for c in chains_of(part) if isinstance(c, Chain)):
                self.notation.from_text(chain)
        after = self.notation.setting.vocabulary
        known = {*before.names, *before.functions} - before.provisional
        new = {*after.names, *after.functions} - after.provisional - known
        if new - old:
            self.look_back(new - old)


def referee(request: Request) -> Audit:
    assert request.manuscript is not None
    manuscript = Manuscript(request.manuscript)
    parts, skipped = manuscript.parts, _skipped(manuscript.parts)
    displays = {i for i, x in enumerate(parts) if isinstance(x, Display) and not x.is_inline}
    if not displays:
        raise InputError(f"{request.manuscript}: there is no displayed equation to check")
    walker = _Referee(request)
    for written in request.define:
        walker.directives.define(written, manuscript.macros)
    for i, part in enumerate(parts):
        if i not in skipped:
            walker.read(part)
    notes = [*manuscript.missing]
    if count := len(displays & skipped):
        notes.append(f"Displays skipped by a comment: {count}")
    claims = tuple(claim for entry in walker.entries for claim in entry.claims)
    return Audit(claims, request.manuscript, tuple(notes))
