"""A chain of a manuscript, link by link. A side that cannot be read is passed over."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import sympy as sp
from sympy import Expr, Symbol

from asymptote.claims.judge import is_identity, judged_row
from asymptote.claims.manuscript.assertion import Assertion
from asymptote.claims.manuscript.definitions import undeclared
from asymptote.claims.manuscript.inherited_errors import Slip, origin_of, slip_of
from asymptote.claims.manuscript.phase_words import phase_in
from asymptote.claims.manuscript.prose import Prose
from asymptote.claims.manuscript.synonyms import CUTOFFS
from asymptote.claims.manuscript.time_limit import SECONDS, OutOfTime, time_limit
from asymptote.claims.manuscript.unstated import ENDLESS, Meant, as_meant
from asymptote.claims.manuscript.verdicts import settled
from asymptote.claims.results import RIGHT, Claim, Finding, Formula, Verdict
from asymptote.claims.setting import Setting
from asymptote.errors import InputError, Refusal
from asymptote.series.steps import say
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.latex.choices import Chooser
from asymptote.syntax.latex.documents.chains import Chain, Row, cause, head_of, names_in
from asymptote.syntax.latex.operators import TIME, diff
from asymptote.syntax.latex.source import Lexeme, text_of, walk
from asymptote.syntax.latex.statements import Branch

_STEPS = (r"\Theta", r"\theta")
_GRAVEST: list[Verdict] = ["refuted", "undecided", "conditional", "confirmed", "definition"]


def unjudged(setting: Setting, at: Lexeme, source: str, verdict: Verdict, why: str = "") -> Claim:
    findings = (Finding.because(verdict, why),) if why else ()
    return Claim(setting.model, "", source, None, verdict, None, findings, place=at.place)


def _not_declared(strange: Iterable[Symbol]) -> str:
    listed = sorted("'" + s.name.replace("_prime", "'") + "'" for s in strange)
    return f"{', '.join(listed)} {'are' if len(listed) > 1 else 'is'} not declared"


def _may_hold_for_any(meant: Meant) -> bool:
    """Whether a claim may be right whatever its undeclared names stand for."""
    setting, sides = meant.setting, meant.sides
    if meant.branch.relations[0] not in ("=", "≃"):
        return False
    is_of_totals = sides.has(avg, sp.Integral, sp.Sum) and len(meant.strange - {TIME}) == 1
    is_constant = not sides.has(TIME, *setting.on_solution, *setting.near_threshold)
    return is_of_totals and is_constant or is_identity(setting, meant.branch)


@dataclass(frozen=True)
class ChainJudge:
    """`doubts` says, for some names or for "" the whole chain, why a claim may not be refuted.
    `size` is N as a power of the cut-off. The `slips` so far are added to."""

    setting: Setting
    chain: Chain
    prose: Prose
    doubts: dict[str, str]
    size: Expr | None
    slips: list[Slip]

    def _doubt(self, meant: Meant, pair: tuple[int, int]) -> str | None:
        setting, symbols, rows = self.setting, meant.sides.free_symbols, self.chain.sides
        written = {name for i in pair for name in names_in(rows[i], setting.reader)}
        if meant.strange:
            return _not_declared(meant.strange)
        if doubts := [self.doubts[name] for name in ["", *sorted(written)] if name in self.doubts]:
            return doubts[0]
        if meant.lost_a_condition:
            return "One of its conditions is not understood."
        if meant.large is not None and meant.large.name not in CUTOFFS:
            return "Another limit may be meant."
        if symbols & setting.on_solution and (free := symbols & setting.free_variables):
            return f"It is not said how {min(map(str, free))} is related to the solution."
        if any(self._has_step(rows[i]) for i in pair):
            return "Its Θ(…) may be a step function, or an order of magnitude."
        has_totals = any(x.text in (r"\sum", r"\int") for i in pair for x in walk(rows[i]))
        if pair[0] == 0 and written == {DEGREE.name} and not symbols and not has_totals:
            return "It may be a condition on the degrees."
        return None

    def _has_step(self, row: Row) -> bool:
        """As in Θ(λ − λ_c)."""
        setting = self.setting
        brackets = [b for a, b in pairwise(row) if a.text in _STEPS and b.text == "("]
        return any(str(setting.threshold) in names_in([b], setting.reader) for b in brackets)

    def _is_one_state(self) -> bool:
        """In ρ = Θ = 0, or dS/dt = dI/dt = 0, the first two are equal only there."""
        *others, last = self.chain.sides
        is_equal = all(sign.text in ("=", "≃") for sign in self.chain.signs)
        if len(others) < 2 or not is_equal or text_of(last) not in ("0", "1"):
            return False
        named = (head_of(row, self.setting.reader) is not None for row in others)
        return all(is_named or self._is_in_time(i) for i, is_named in enumerate(named))

    def _judged(self, pair: tuple[int, int]) -> Claim:
        statement = self.chain.link(self.setting.reader, *pair)
        if (phase := phase_in(self.chain.words, self.setting, statement)) is not None:
            statement = statement.where(phase)
        meant = as_meant(self.setting, statement, self.size)
        if meant.strange and not _may_hold_for_any(meant):
            raise InputError(_not_declared(meant.strange))
        doubt, assertions = self._doubt(meant, pair), []
        if phase is not None:
            doubt = doubt or "Its phase is taken from the words beside it."

        def settle(claim: Claim, branch: Branch) -> Claim:
            assertions.append(Assertion(meant.setting, self.prose, meant.statement, branch, doubt))
            return settled(assertions[-1], claim)

        if (claim := judged_row(meant.setting, meant.statement, -1, settle)) is None:
            raise Refusal("its conditions contradict what is assumed")
        if meant.strange and claim.verdict not in RIGHT:
            raise InputError(_not_declared(meant.strange))
        if meant.large is not None:
            note = say("{} is taken to be large.", meant.large)
            claim = replace(claim, notes=(*claim.notes, note))
        if claim.verdict == "refuted":
            claim = replace(claim, inherits=origin_of(assertions[0], claim, self.slips))
            self.slips.append(slip_of(assertions[0], claim))
        return claim

    def _link(self, first: int, last: int) -> Claim:
        verdict: Verdict = "undecided"
        try:
            with time_limit():
                return self._judged((first, last))
        except InputError as error:
            verdict, why = "unread", cause(error)
        except Refusal as refusal:
            why = str(refusal)
        except OutOfTime:
            self.setting.memory.clear()
            why = f"it was not settled in {SECONDS} s; try it alone, with --claim"
        except Exception as error:  # a fault of ours in one equation must not cost the others
            why = f"an internal error ({type(error).__name__}: {error}) prevents a verdict"
        at, source = self.chain.starts[last - 1], self.chain.source(first, last)
        return unjudged(self.setting, at, source, verdict, why)

    def _strange(self, side: int) -> set[Symbol]:
        row = self.chain.sides[side]
        row = row[2:] if row[0].text == r"\lim" and row[2:] else row
        expr = self.setting.reader.side(row, Chooser({})).expr
        return undeclared(self.setting, expr) - ENDLESS

    def _why_unread(self, side: int, previous: int | None) -> str | None:
        """A side with an unknown name is passed over if that leaves two known ones to compare."""
        try:
            strange = self._strange(side)
        except InputError as error:
            return cause(error)
        if not strange or previous is None or side + 1 == len(self.chain.sides):
            return None
        return None if self._strange(previous) else _not_declared(strange)

    def _after_a_slip(self, claim: Claim, sound: int, side: int, slip: str | None) -> Claim:
        """The side is also held against the last one that was right."""
        again = replace(self, slips=[])._link(sound, side)
        if again.verdict == "refuted" and claim.verdict != "refuted":
            return replace(again, inherits=slip)
        if again.verdict in RIGHT:
            return replace(again, notes=((f"It is right again, after the misprint at {slip}.",),))
        return claim

    def _is_in_time(self, side: int) -> bool:
        with suppress(InputError):
            expr = self.setting.reader.side(self.chain.sides[side], Chooser({})).expr
            return any(node.args[1] == TIME for node in expr.atoms(diff))
        return False

    def _of_a_rate(self, rate: int, previous: int, side: int, slip: str | None) -> Claim:
        """What follows a derivative in time is not about the stationary state, but about that."""
        claim = self._link(rate, side)
        if claim.verdict == "confirmed" or previous == rate:
            return claim
        with suppress(InputError):
            step = self.chain.link(self.setting.reader, previous, side)
            if is_identity(self.setting, step.first_branch):
                is_inherited = claim.verdict == "refuted"
                return replace(claim, inherits=slip) if is_inherited else self._link(previous, side)
        return claim

    def claims(self, defined: dict[int, tuple[Expr, Expr]]) -> Iterator[Claim]:
        """`defined` has the head and the value of each link that is a definition."""
        if not defined and self._is_one_state():
            last = len(self.chain.signs)
            yield from (self._link(side, last) for side in range(last))
            return
        chain, previous, sound, slip, rate = self.chain, None, None, None, None
        for side in range(len(chain.sides)):
            link = max(side - 1, 0)
            at, source = chain.starts[link], chain.source(link, link + 1)
            if side - 1 in defined:
                claim = unjudged(self.setting, at, source, "definition")
                yield replace(claim, read_as=Formula(defined[link], (":=",)))
            elif side not in defined and (why := self._why_unread(side, previous)):
                yield unjudged(self.setting, at, source, "unread", why)
                continue
            elif previous is not None and rate is not None:
                claim = self._of_a_rate(rate, previous, side, slip)
                slip = (claim.inherits or claim.place) if claim.verdict == "refuted" else None
                yield claim
            elif previous is not None:
                claim = self._link(previous, side)
                if sound is not None and claim.verdict != "unread":
                    claim = self._after_a_slip(claim, sound, side, slip)
                    sound = sound if claim.verdict in ("refuted", "undecided") else None
                elif claim.verdict == "refuted":
                    sound, slip = previous, claim.inherits or claim.place
                yield claim
            previous = side
            rate = side if rate is None and self._is_in_time(side) else rate


def by_row(chain: Chain, claims: Iterable[Claim]) -> Iterator[Claim]:
    """The links of one row as one claim, with the gravest verdict; what is unread stays apart."""
    for place, row in groupby(claims, lambda claim: claim.place):
        own = list(row)
        yield from [claim for claim in own if claim.verdict == "unread"][:1]
        if read := [claim for claim in own if claim.verdict != "unread"]:
            links = [i for i, start in enumerate(chain.starts) if start.place == place]
            claim = min(read, key=lambda claim: _GRAVEST.index(claim.verdict))
            if len(read) == len(own):
                claim = replace(claim, source=chain.source(links[0], links[-1] + 1))
            yield claim
