"""The blocks that several kinds of result have."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from asymptote.model.model import Model
from asymptote.output.document import tree as t

if TYPE_CHECKING:  # `solve` need not load the derivation
    from asymptote.parameters.cases import Refused
    from asymptote.series.steps import Prose, Step

_FINITE_PART = t.Sign("f.p. ", r"\operatorname{f.p.}")


def titled(model: Model, blocks: Iterable[t.Block]) -> t.Document:
    """The blocks under the model's title, and what was noted in reading it."""
    title = t.Section((model.title, t.assigned(model.assumptions.values, ", at ")))
    notes = [t.Paragraph(note, hang=0) for note in model.notes]
    return t.Document([title, *notes, t.Gap(), *blocks], model)


def refusals(refused: Iterable["Refused"]) -> Iterator[t.Block]:
    for part in refused:
        heading = t.joined([t.Conditions(part.conditions), "not derived"], ": ")
        yield t.Gap()
        yield t.Section(heading, [t.Paragraph(part.reason, hang=0)])


def unproved(sentences: Iterable["Prose"]) -> list[t.Paragraph]:
    return [t.Paragraph(("Not proved: ", sentence)) for sentence in sentences]


def step_equations(steps: Sequence["Step"]) -> Iterator[t.Equation]:
    for number, step in enumerate(steps, 1):
        runs_on = number < len(steps) and steps[number].says[0] in ("and", "where")
        yield t.Equation(
            t.Math([_FINITE_PART, step.left]) if step.kind == "finite part" else step.left,
            t.NEAR if step.kind == "asymptotic" else t.EQUALS,
            t.Sum(step.right, step.remainder, step.variables),
            lead=step.says,
            tail=t.Variant(typeset="," if runs_on else ""),
            step=number,
        )
