"""Displayed equations, broken at operators to fit a line.

Widths are estimates, in ems, which err on the wide side. Nothing is ever scaled to fit.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from copy import copy

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.syntax.language import call_of
from asymptote.syntax.latex_printer import LatexPrinter
from asymptote.syntax.printer import is_negative, unsigned

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_WIDTHS = {
    r"\int": 1.1,
    r"\sum": 1.5,
    r"\,": 0.17,
    r"\!": -0.17,
    r"\quad": 1.0,
    r"\qquad": 2.0,
    r"\sqrt": 0.9,
    r"\exp": 1.7,
    "m": 0.88,
    "/": 0.5,
}
_WIDTHS |= dict.fromkeys((r"\left", r"\right", r"\bigl", r"\bigr"), 0.15)
_WIDTHS |= dict.fromkeys((r"\mathrm", r"\operatorname", r"\mathit", r"\mathcal"), 0.0)
_WIDTHS |= dict.fromkeys((r"\text", r"\textit", r"\textrm"), 0.0)
_WIDTHS |= dict.fromkeys("()[],.!1", 0.42) | dict.fromkeys(
    (r"\sin", r"\cos", r"\min", r"\max", r"\ln"), 1.3
)
_WIDTHS |= dict.fromkeys((r"\tanh", r"\cosh", r"\sinh", r"\coth", r"\arctan"), 2.2)
_OPERATORS = {"+", "-", "=", "<", ">", r"\simeq", r"\le", r"\ge", r"\times", r"\cdot", r"\sim"}
_HOLE, _IN_HOLE = Symbol("@"), r"\sum" + "@" * 40  # tall and long, as what it stands for is


def width(latex: str) -> float:
    tokens = iter(_TOKEN.findall(latex))

    def item(token: str, small: bool) -> float:
        if token == "{":
            return row(small)
        if token in (r"\frac", r"\dfrac"):
            return max(item(next(tokens), small), item(next(tokens), small)) + 0.3
        if token in ("^", "_"):
            return 0.75 * item(next(tokens), True) + 0.05
        return (0.8 if small else 1.25) if token in _OPERATORS else _WIDTHS.get(token, 0.6)

    def row(small: bool) -> float:
        total = 0.0
        while (token := next(tokens, "}")) != "}":
            total += item(token, small)
        return total

    return row(False)


def widest_line(latex: str) -> float:
    """The width of a display that `aligned` may have broken."""
    rows = [
        row.partition("&") for row in re.sub(r"\\(begin|end)\{aligned\}", "", latex).split("\\\\")
    ]
    return sum(max(width(row[i]) for row in rows) for i in (0, 2))


def wrapped(latex: str, limit: float) -> str:
    """Mathematics on one line, or in a box in which TeX breaks it at its operators."""
    if width(latex) <= limit:
        return f"${latex}$"
    return rf"\parbox{{{limit:g}em}}{{\raggedright ${latex}$}}"


def runs(count: int, fits: Callable[[range], bool]) -> Iterator[range]:
    """So many columns, rows or lines, in as few runs as fit."""
    start = 0
    for end in range(1, count):
        if not fits(range(start, end + 1)):
            yield range(start, end)
            start = end
    yield range(start, count)


def sum_pieces(
    printer: LatexPrinter, terms: Sequence[Expr], limit: float, last: Sequence[Expr] = ()
) -> list[str]:
    """Runs of LaTeX between which a line may break. All but the first start with an operator."""
    pieces = []
    for i, term in enumerate(terms):
        if term.is_Add:
            own = sum_pieces(printer, printer.terms(term), limit, last)
            sign = "+ " if i and not own[0].startswith("-") else ""
            pieces += [sign + own[0], *own[1:]]
            continue
        first, *rest = product_pieces(printer, unsigned(term), limit, last)
        pieces += [("- " if is_negative(term) else "+ " if i else "") + first, *rest]
    return pieces


def bracket_pieces(
    printer: LatexPrinter,
    terms: Sequence[Expr],
    limit: float,
    exponent: str = "",
    last: Sequence[Expr] = (),
) -> list[str]:
    whole = printer.brackets(" ".join(printer.signed_terms(terms, last))) + exponent
    if width(whole) <= limit:
        return [whole]
    pieces = sum_pieces(printer, terms, limit - 1 - width(exponent), last)
    pieces[0] = r"\biggl[ " + pieces[0]
    pieces[-1] += r" \biggr]" + exponent
    return pieces


def joined_product(groups: Sequence[list[str]]) -> list[str]:
    return [
        ("" if i == 0 or j else r"\times ") + piece
        for i, group in enumerate(groups)
        for j, piece in enumerate(group)
    ]


def product_pieces(
    printer: LatexPrinter, expr: Expr, limit: float, last: Sequence[Expr] = ()
) -> list[str]:
    whole = printer.term(expr, last)
    if width(whole) <= limit:
        return [whole]
    above, below = printer.fraction(expr)
    groups: list[list[str]] = []
    while above or below:
        top, bottom = _take(printer, above, limit), _take(printer, below, limit)
        while top and bottom and width(printer.quotient(top, bottom)) > limit:
            above.insert(0, top.pop())  # a tall factor stands beside the fraction
        if top or bottom:
            groups.append([printer.quotient(top, bottom)])
            continue
        factor, sign = (above.pop(0), 1) if above else (below.pop(0), -1)
        base, exponent = factor.args if factor.is_Pow else (factor, S.One)
        exponent *= sign
        raised = "" if exponent == 1 else f"^{{{printer.flat(exponent)}}}"
        is_call = base.is_Function or isinstance(base, sp.Integral | sp.Sum)
        if is_call and not raised and not (above and isinstance(base, sp.Sum)):
            groups.append(_call_pieces(printer, base, limit))
        elif base.is_Add or base.is_Mul or is_call or (raised and not base.is_Atom):
            terms = printer.terms(base) if base.is_Add else [base]
            groups.append(bracket_pieces(printer, terms, limit, raised))
        else:
            groups.append([printer(factor**sign)])
    return joined_product(groups)


def _call_pieces(printer: LatexPrinter, call: Expr, limit: float) -> list[str]:
    """A function, an average, an integral or a sum, broken inside its widest argument."""
    name, arguments = call_of(call)
    inside = max(arguments, key=lambda argument: width(printer(argument)), default=_HOLE)
    holed = copy(printer)
    holed.notation = {**printer.notation, _HOLE.name: _IN_HOLE}
    frame = holed.call(name, tuple(_HOLE if x is inside else x for x in arguments))[0]
    before, *rest = re.sub(r"\\(l)eft\b|\\(r)ight\b", r"\\bigg\1\2", frame).split(_IN_HOLE)
    if len(rest) != 1 or before.count("{") != before.count("}"):
        return [printer(call)]
    limit -= max(width(before), width(rest[0]))
    terms = printer.terms(inside) if inside.is_Add else [inside]
    is_bare = name in ("integral", "sum", "diff") and (inside.is_Add or is_negative(inside))
    pieces = (bracket_pieces if is_bare else sum_pieces)(printer, terms, limit)
    pieces[0] = f"{before} {pieces[0]}"
    pieces[-1] += f" {rest[0]}"
    return pieces


def _take(printer: LatexPrinter, factors: list[Expr], limit: float) -> list[Expr]:
    """Remove and return as many of the first factors as fit."""
    taken: list[Expr] = []
    while factors and width(printer.quotient([*taken, factors[0]], [])) <= limit - 1:
        taken.append(factors.pop(0))
    return taken


def _filled(pieces: Sequence[str], room: float) -> list[str]:
    lines = [[pieces[0]]]
    for piece in pieces[1:]:
        if width(" ".join([*lines[-1], piece])) <= room:
            lines[-1].append(re.sub(r"^\\times ", r"\\,", piece))
        else:
            lines.append([piece])
    return [" ".join(line) for line in lines]


def aligned(
    left: Sequence[str], relation: str, pieces: Sequence[str], limit: float, end: str = ""
) -> str:
    """left relation pieces, on as many lines as it takes."""
    if width(" ".join([*left, relation, *pieces])) <= limit:
        return " ".join([*left, relation, *pieces]).replace(r" \times ", r"\,") + end
    opening, *more = _filled(left, limit - 1)
    taken = width(opening)
    alone = bool(more) or (taken + max(map(width, pieces)) + 2.5 > limit and taken > 4)
    first, *rest = _filled(pieces, limit - 2.5 - (1 if alone else taken))
    rows = [f"{opening} &{relation} {first}"]
    if alone:
        rows = [f"&{opening}", *(r"&\quad {}" + x for x in more), rf"&\quad {relation} {first}"]
    rows += [(r"&\qquad " if alone else r"&\quad ") + "{}" + line for line in rest]
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + end + "\n\\end{aligned}"
