"""Displayed equations, broken at operators to fit a line.

Widths are estimates, in ems. A document wraps each display in a macro that shrinks it if it is
still too wide, so a poor estimate costs looks and never an overfull line.
"""

import re
from collections.abc import Sequence

from sympy import Expr, Mul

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
    pieces = sum_pieces(printer, terms, limit - 1, last)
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
        if top or bottom:
            groups.append([printer.quotient(top, bottom)])
            continue
        base, exponent = (above.pop(0) if above else 1 / below.pop(0)).as_base_exp()
        raised = "" if exponent == 1 else f"^{{{printer.flat(exponent)}}}"
        if base.is_Add or base.is_Mul:
            groups.append(
                bracket_pieces(
                    printer, printer.terms(base) if base.is_Add else [base], limit, raised
                )
            )
        else:
            groups.append([printer(Mul(base**exponent))])
    return joined_product(groups)


def _take(printer: LatexPrinter, factors: list[Expr], limit: float) -> list[Expr]:
    """Remove and return as many of the first factors as fit."""
    taken: list[Expr] = []
    while factors and width(printer.quotient([*taken, factors[0]], [])) <= limit - 1:
        taken.append(factors.pop(0))
    return taken


def aligned(left: str, relation: str, pieces: Sequence[str], limit: float, end: str = "") -> str:
    """left relation pieces, on as many lines as it takes."""
    if width(" ".join([left, relation, *pieces])) <= limit:
        return " ".join([left, relation, *pieces]).replace(r" \times ", r"\,") + end
    alone = width(left) + max(map(width, pieces)) + 2.5 > limit and width(left) > 4
    room = limit - 2.5 - (1 if alone else width(left))
    lines = [[pieces[0]]]
    for piece in pieces[1:]:
        if width(" ".join([*lines[-1], piece])) <= room:
            lines[-1].append(re.sub(r"^\\times ", r"\\,", piece))
        else:
            lines.append([piece])
    first, *rest = (" ".join(line) for line in lines)
    rows = [f"&{left}", rf"&\quad {relation} {first}"] if alone else [f"{left} &{relation} {first}"]
    rows += [(r"&\qquad " if alone else r"&\quad ") + "{}" + line for line in rest]
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + end + "\n\\end{aligned}"
