"""Puts names into a document for what its equations repeat, each defined after its first use."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from asymptote.critical.results import Regime
from asymptote.model.model import Model
from asymptote.output.abbreviations import Abbreviations, Definitions
from asymptote.output.document import tree as t

# Where the formulas are that may be written in names.
_HOLDERS: dict[type, tuple[str, ...]] = {
    t.Equation: ("right",),
    t.Math: ("parts",),
    t.Sum: ("terms",),
    t.Product: ("amplitude", "corrections"),
    t.Section: ("blocks",),
}


def _mapped(held: Any, rewrite: Callable[[Expr], Expr], whole: bool = False) -> Any:
    """With `whole`, also the left sides and the definitions of totals."""
    if isinstance(held, Expr):
        return rewrite(held)
    if isinstance(held, list | tuple):
        return tuple(_mapped(own, rewrite, whole) for own in held)
    if type(held) not in _HOLDERS or (_defines_a_total(held) and not whole):
        return held
    places = ("left", "right") if whole and isinstance(held, t.Equation) else _HOLDERS[type(held)]
    return replace(held, **{x: _mapped(getattr(held, x), rewrite, whole) for x in places})


def _formulas(held: Any, whole: bool = False) -> list[Expr]:
    found: list[Expr] = []

    def note(formula: Expr) -> Expr:
        found.append(formula)
        return formula

    _mapped(held, note, whole)
    return found


def _defines_a_total(block: t.Block) -> bool:
    if not isinstance(block, t.Equation) or block.relation != t.EQUALS:
        return False
    terms = block.right.terms if isinstance(block.right, t.Sum) else [block.right]
    return len(terms) == 1 and isinstance(terms[0], sp.Integral | sp.Sum)


def _runs(blocks: Iterable[t.Block]) -> Iterator[list[t.Block]]:
    """Equations with no words between them stay together, and any other block is alone."""
    run: list[t.Block] = []
    for block in blocks:
        goes_on = isinstance(block, t.Equation) and not block.lead
        if run and not (goes_on and isinstance(run[-1], t.Equation)):
            yield run
            run = []
        run.append(block)
    if run:
        yield run


def _with_definitions(run: Sequence[t.Equation], definitions: Definitions) -> Iterator[t.Block]:
    *first, last = run
    is_closed = last.tail not in ("", t.Variant()) or any(x.value or x.numbers for x in run)
    yield from first
    yield last if is_closed else replace(last, tail=t.Variant(typeset=","))
    lead = t.Variant("where", "Here" if is_closed else "where")
    for name, meaning in definitions.items():
        yield t.Equation(name, t.EQUALS, meaning, lead)
        lead = t.Variant("and")


class Naming:
    """Serves the parts of one document in turn, so that a name has one meaning throughout."""

    def __init__(self, taken: Iterable[str]) -> None:
        self.short = Abbreviations(taken)
        self.defined: dict[Symbol, t.Words] = {}

    def __call__(self, blocks: Iterable[t.Block], place: t.Words = "") -> list[t.Block]:
        """`place` is what a later part calls this one."""
        blocks = list(blocks)
        blocks = _mapped(blocks, self.short.learn(_formulas(blocks)).__getitem__)
        return list(self._defining(_mapped(blocks, self.short.in_brackets, True), place, set()))

    def _defining(
        self, blocks: Iterable[t.Block], place: t.Words, seen: set[Symbol]
    ) -> Iterator[t.Block]:
        for run in _runs(blocks):
            if isinstance(section := run[0], t.Section):
                yield replace(section, blocks=list(self._defining(section.blocks, place, seen)))
                continue
            used = {
                n: x for n, x in self.short.meanings(_formulas(run, True)).items() if n not in seen
            }
            new = {name: x for name, x in used.items() if name not in self.defined}
            equations = [block for block in run if isinstance(block, t.Equation)]
            yield from _with_definitions(equations, new) if new else run
            for where, names in groupby((n for n in used if n not in new), self.defined.get):
                yield t.Paragraph(("See ", where or "above", " for ", t.joined(names), "."))
            self.defined |= dict.fromkeys(new, place)
            seen.update(used)

    def ahead(self, table: t.Table) -> list[t.Block]:
        """A table that stands before the parts, in their names."""
        rows = _mapped(table.rows, self.short)
        if names := self.short.meanings(_formulas(rows)):
            return [
                replace(table, rows=rows),
                t.Paragraph(("See below for ", t.joined(names), ".")),
            ]
        return [table]


def naming_for(model: Model, regimes: Iterable[Regime], with_steps: bool = False) -> Naming:
    """Clear of the model's names, and of those of the steps if they are shown too."""
    steps = (step for regime in regimes for step in regime.steps) if with_steps else ()
    return Naming([*model.taken, *(step.left.name for step in steps if step.left.is_Symbol)])
