"""The expansion of a threshold in the size of the network."""

from collections.abc import Iterator

from sympy import oo

from asymptote.output.document import tree as t
from asymptote.output.document.common import titled
from asymptote.output.document.series import expansions
from asymptote.output.values import Symbols
from asymptote.syntax.language import DEGREE
from asymptote.verification.scaling import Scaling


def scaling_blocks(found: Scaling, lead: t.Words = "") -> Iterator[t.Block]:
    threshold = Symbols.of(found.model).threshold
    high = found.model.degrees.high if found.model.degrees else oo
    cutoff = "" if high is oo else (", with ", t.Math([DEGREE, t.AT_MOST, high]))
    tail = cutoff, ". For large ", found.size, ":"
    yield t.Equation(threshold, t.EQUALS, found.threshold, lead, tail)
    yield from expansions(found, threshold, found.size, list(found.model.taken), False)


def scaling_document(found: Scaling) -> t.Document:
    return titled(found.model, scaling_blocks(found))
