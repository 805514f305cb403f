"""The derivation in a report: what the regimes share, and then a few lines for each.

A regime is `generic` if no other has fewer equalities among its parameters. The others lie between
those, so a definition that all the generic ones have is told once, for every regime.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

import sympy as sp
from sympy import Add, Expr, Symbol

from asymptote.critical.results import Derivation, Regime
from asymptote.output.document import tree as t
from asymptote.output.document.common import step_equations
from asymptote.output.document.naming import Naming
from asymptote.output.printers.mathematics import listed, numeral
from asymptote.output.report.sections import headings
from asymptote.output.values import Symbols
from asymptote.parameters.agreement import agree_in
from asymptote.parameters.published import held_product
from asymptote.series.steps import Step
from asymptote.syntax.names import fresh


def _generic(regimes: Sequence[Regime]) -> list[Regime]:
    told = [regime for regime in regimes if any(s.role == "setting" for s in regime.steps)]
    fewest = min((len(regime.eliminated) for regime in told), default=0)
    return [regime for regime in told if len(regime.eliminated) == fewest]


def _in_role(regime: Regime, role: str) -> list[Step]:
    return [step for step in regime.steps if step.role == role]


def _is_same(first: Expr, second: Expr) -> bool:
    """Each regime tidies a formula by the signs that it knows."""
    return bool(first == second or sp.expand_mul(first - second) == 0)


def _begins(whole: Sequence[Step], part: Sequence[Step]) -> bool:
    pairs = zip(whole, part, strict=False)
    return all(a.left == b.left and _is_same(a.value, b.value) for a, b in pairs)


def _equations(steps: Sequence[Step]) -> Iterator[t.Equation]:
    """Those that only an "and" parts stand in one display."""
    equations = list(step_equations(steps))
    joins = [equation.lead == ("and",) for equation in equations]
    for equation, is_joined, goes_on in zip(equations, joins, [*joins[1:], False], strict=False):
        lead, tail = "" if is_joined else equation.lead, "" if goes_on else equation.tail
        yield replace(equation, lead=lead, tail=tail)


def _longest(steps: Sequence[Step]) -> Step | None:
    """The expansion that goes furthest, if the others are its first terms."""
    longest = max(steps, key=lambda step: len(step.right))
    pairs = (pair for step in steps for pair in zip(step.right, longest.right, strict=False))
    return longest if all(_is_same(*pair) for pair in pairs) else None


def _by_order(gain: Step) -> dict[Expr, Expr]:
    """The coefficient of each order of the series."""
    parts: dict[Expr, list[Expr]] = {}
    for term in gain.right:
        factors = sp.Mul.make_args(term)
        order = sp.Mul(*(f for f in factors if f.has(*gain.variables)))
        free = (f for f in factors if not f.has(*gain.variables))
        parts.setdefault(order, []).append(held_product(*free))
    return {order: Add(*own) for order, own in parts.items()}


class _Shared:
    """The setting, the expansions of its integrands, and names for the terms that they give."""

    def __init__(self, derivation: Derivation) -> None:
        self.generic = _generic(derivation.regimes)
        self.setting: list[Step] = []
        self.regions: dict[tuple[object, ...], Step] = {}
        self.terms: dict[Expr, tuple[Symbol, Expr, str]] = {}  # by order
        settings = [_in_role(regime, "setting") for regime in self.generic]
        fullest = max(settings, key=len, default=[])
        # A regime that ends early, as at a jump, has only the first of the definitions.
        if all(_begins(fullest, own) for own in settings):
            self.setting = fullest
            self._share_regions()
            if len(self.generic) > 1:
                self._name_terms(list(derivation.model.taken))

    def _share_regions(self) -> None:
        versions: dict[tuple[object, ...], list[Step]] = {}
        for step in (s for regime in self.generic for s in _in_role(regime, "region")):
            versions.setdefault((step.left, step.says), []).append(step)
        longest = {key: _longest(own) for key, own in versions.items()}
        self.regions = {key: step for key, step in longest.items() if step}

    def _name_terms(self, taken: list[str]) -> None:
        """Those whose coefficient is one closed form in every generic regime that has it."""
        versions: dict[Expr, list[tuple[Regime, Expr, str]]] = {}
        for regime in self.generic:
            taken += [step.left.name for step in regime.steps if step.left.is_Symbol]
            for gain in _in_role(regime, "equation"):
                for order, coefficient in _by_order(gain).items():
                    source = dict(gain.sources).get(order, "")
                    versions.setdefault(order, []).append((regime, coefficient, source))
        for order, ((_, first, source), *others) in versions.items():
            is_closed = source and not first.is_Atom and not first.has(sp.Integral, sp.Sum)
            if is_closed and all(
                own == source and agree_in([replace(regime.domain, doubts={})], [first], [c])
                for regime, c, own in others
            ):
                numbered = (f"{source[0]}_{n}" for n in range(1, len(versions) + 1))
                taken.append(fresh(numbered, taken))
                self.terms[order] = Symbol(taken[-1]), first, source

    def _with_regions(self, first: int, last: int) -> Iterator[Step]:
        """Some of the definitions, each with the expansions that followed it in its regime."""
        place: dict[tuple[object, ...], int] = {}
        for regime in self.generic:
            count = 0
            for step in regime.steps:
                if step.role == "setting":
                    count += 1
                place.setdefault((step.left, step.says), count)
        for count, definition in enumerate(self.setting[first:last], first + 1):
            yield definition
            yield from (step for key, step in self.regions.items() if place[key] == count)

    def blocks(self) -> Iterator[t.Block]:
        """The equation and its terms, and then the observables."""
        count = len(self.setting)
        for regime in self.generic:
            before = takewhile(lambda step: step.role != "equation", regime.steps)
            count = min(count, sum(step.role == "setting" for step in before)) if self.terms else 0
        yield from _equations(list(self._with_regions(0, count)))
        if self.terms:
            yield from self._named_terms()
        yield from _equations(list(self._with_regions(count, len(self.setting))))

    def _named_terms(self) -> Iterator[t.Equation]:
        gain = next(s for regime in self.generic for s in _in_role(regime, "equation"))
        gifts = []
        for source, verb in (("bulk", "gives"), ("hubs", "give")):
            own = [name * order for order, (name, _, x) in self.terms.items() if x == source]
            terms = t.joined((t.Sum([term], (), gain.variables) for term in own), " and ")
            gifts.append((f"the {source} {verb} ", terms) if own else "")
        lead: t.Words = (
            ("Integrate term by term, taking finite parts, and divide out the trivial root. In "),
            (gain.left, " ", t.joined(gifts, ", and "), ", with"),
        )
        for name, coefficient, _ in sorted(self.terms.values(), key=lambda term: term[2]):
            yield t.Equation(name, t.EQUALS, coefficient, lead)
            lead = ""

    def own_steps(self, regime: Regime) -> Iterator[Step]:
        """What is left to tell of a regime."""
        is_generic = any(regime is other for other in self.generic)
        names = [step.left for step in _in_role(regime, "setting")]
        is_shared = self.setting and names == [step.left for step in self.setting[: len(names)]]
        short: dict[Expr, Symbol] = {}
        for step in regime.steps:
            is_told = step.role == "setting" or (
                step.role == "region" and (not is_generic or (step.left, step.says) in self.regions)
            )
            if step.role == "equation" and is_generic and self.terms:
                short = {c: self.terms[x][0] for x, c in _by_order(step).items() if x in self.terms}
                yield replace(step, right=tuple(self._in_names(step)))
            elif step.role != "work" and not (is_shared and is_told):
                same = (name for c, name in short.items() if _is_same(c, step.left))
                yield replace(step, left=next(same, step.left))

    def _in_names(self, gain: Step) -> Iterator[Expr]:
        for order, coefficient in _by_order(gain).items():
            name = self.terms[order][0] if order in self.terms else coefficient
            yield held_product(name, order)


def _senses(steps: Sequence[Step]) -> dict[Step, tuple[Step, ...]]:
    """Each step, with the definitions that its names rest on."""
    meanings: dict[Expr, tuple[Step, ...]] = {}
    senses = {}
    for step in steps:
        used = [step.value] if step.kind == "definition" else [step.left, step.value]
        senses[step] = (
            step,
            *(d for name, own in meanings.items() if any(e.has(name) for e in used) for d in own),
        )
        if step.kind == "definition":
            meanings[step.left] = senses[step]
    return senses


def appendix(derivation: Derivation, naming: Naming, in_full: bool) -> Iterator[t.Block]:
    """`in_full` has every step of each regime, but those that an earlier one has in that sense."""
    regimes, threshold = derivation.regimes, Symbols.of(derivation.model).threshold
    naming.defined = dict.fromkeys(naming.defined, "Section 2")
    chains = [list(regime.steps) for regime in regimes]
    if not in_full:
        shared = _Shared(derivation)
        chains = [list(shared.own_steps(regime)) for regime in regimes]
        yield from naming(shared.blocks(), "above")
    told: dict[tuple[Step, ...], int] = {}
    for (number, regime, heading), chain in zip(headings(derivation), chains, strict=True):
        first = chains.index(chain) + 1
        if chain and first < number:
            yield t.Section(heading, [t.Paragraph(f"The steps are those of {numeral(first)}.")])
            continue
        senses = _senses(chain)
        known = [s for s in chain if senses[s] in told and s.kind != "asymptotic"]
        known = [s for s in known if in_full or s.role in ("setting", "region")]
        known = [s for s in known if s.left != threshold] if len(known) > 1 else []
        said: list[t.Words] = []
        if part := t.Conditions(regime.working.holds_where):
            said.append(
                ("The steps are for ", part, "; the rest of the regime ends in the same laws.")
            )
        if known:
            sources = listed([numeral(n) for n in sorted({told[senses[s]] for s in known})])
            said.append(f"Steps that are the same as in {sources} are not repeated.")
        if new := [step for step in chain if step not in known]:
            told = {senses[step]: number for step in new} | told
            blocks: list[t.Block] = [*map(t.Paragraph, said), *_equations(new)]
            yield t.Section(heading, naming(blocks, t.Label(number)))
