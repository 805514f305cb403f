"""Stationary solutions, with their thresholds, folds and peaks."""

from collections.abc import Iterable, Iterator

from sympy import Expr, Symbol

from asymptote.numeric.balls import decimal
from asymptote.output.document import tree as t
from asymptote.output.document.common import titled
from asymptote.output.values import value_of
from asymptote.solving.solutions import Solutions


def _quantity(name: str) -> t.Math:
    """A name, or a departure such as 1 - u."""
    first, *rest = (t.number(x) if x[0].isdigit() else Symbol(x) for x in name.split(" - "))
    return t.Math([first, *(part for x in rest for part in (t.Sign(" - ", " - "), x))])


def _listing(heading: t.Words, values: Iterable[tuple[str, str]]) -> t.Section:
    lines = [t.Math([_quantity(name), t.EQUALS, t.number(x)]) for name, x in values if x]
    return t.Section(heading, [t.Paragraph(line, hang=None) for line in lines])


def _blocks(found: Solutions) -> Iterator[t.Block]:
    def digits(x: Expr | None) -> str:
        return "" if x is None else decimal(x, found.digits, pad=True)

    def control(value: str) -> t.Math:
        return t.Math([found.model.control, t.EQUALS, t.number(value)])

    names = list(dict.fromkeys(n for p in found.points for s in p.solutions for n in s.values))
    rows = []
    for point in found.points:
        at = value_of(point.control, max(found.digits, 15)) or ""
        for solution in point.solutions:
            numbers = [digits(solution.values.get(name)) for name in names]
            rows.append([at, *numbers, "stable" if solution.stable else "unstable"])
        if not point.solutions:
            rows.append([at, *("" for _ in names), "failed" if point.failure else "none above 0"])
    listed = [
        _listing((control(at), f": {kind}"), zip(names, numbers, strict=True))
        for at, *numbers, kind in rows
    ]
    heading = [found.model.control, *map(_quantity, names), "solution"]
    yield t.Table(heading, rows, narrow=listed, piped_whole=True)
    for threshold in found.thresholds:
        growing = [w for name in threshold.vanishing for w in (", ", _quantity(name))][1:]
        yield t.Gap()
        yield t.Section(
            ("Threshold at ", control(digits(threshold.control))),
            [t.Paragraph((f"Continuous; growing from 0 {threshold.side} it: ", *growing))],
        )
    landmarks = {"Branch point": found.branch_points, "Fold": found.folds, "Peak": found.peaks}
    for kind, points in landmarks.items():
        for point in points:
            values = [(name, digits(x)) for name, x in point.solutions[0].values.items()]
            yield t.Gap()
            yield _listing((f"{kind} at ", control(digits(point.control))), values)
    yield t.Gap()
    if found.model.network is not None:
        yield t.Paragraph("On a network, only the solution that full order relaxes to is sought.")
    yield from map(t.Paragraph, found.unproved)


def solutions_document(found: Solutions) -> t.Document:
    return titled(found.model, _blocks(found))
