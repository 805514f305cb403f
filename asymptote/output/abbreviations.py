"""Names for what a set of formulas repeats, as an author's "where I_1 = …".

If an integral or a sum occurs twice, all of them are named. So is a bracket, if that saves enough.
A long polynomial is collected in one of its symbols, with its coefficients factored.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count

import sympy as sp
from sympy import Add, Expr, Mul, Symbol

from asymptote.algebra.polynomials import base_and_exponent, collect, factors, size
from asymptote.critical.results import as_written
from asymptote.errors import Refusal
from asymptote.parameters.published import held_product
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.language import avg
from asymptote.syntax.printer import is_negative

Definitions = dict[Symbol, Expr]

_TOTALS = sp.Integral, sp.Sum
_BINDERS = *_TOTALS, Implicit, avg, sp.Derivative, sp.Subs
# Sizes, in nodes.
_LEAST_SAVING = 24
_SHORT_BRACKET, _SHORT_POLYNOMIAL = 8, 24
_FEWEST_TERMS, _MOST_TERMS = 6, 400  # of a polynomial that is collected


def _nodes(expr: Expr) -> Iterator[Expr]:
    """Numerators first, and without what stands under a sign that binds a variable."""
    yield expr
    if not isinstance(expr, _BINDERS):
        for argument in sorted(expr.args, key=lambda x: x.is_Pow and is_negative(x.exp)):
            yield from _nodes(argument)


def _rebuilt(expr: Expr, rewrite: Callable[[Expr], Expr]) -> Expr:
    """With each argument rewritten. SymPy is not to regroup what was tidied."""
    if isinstance(expr, _BINDERS):
        return expr
    arguments = tuple(map(rewrite, expr.args))
    if arguments == expr.args:
        return expr
    if expr.is_Mul:
        return held_product(*arguments)
    if expr.is_Pow or expr.is_Function or expr.is_Relational:
        return expr.func(*arguments, evaluate=False)
    return expr.func(*arguments)


def _in_factors(expr: Expr) -> Expr:
    constant, parts = factors(expr)
    return held_product(constant, *(base**n for base, n in parts.items()))


def _groupings(total: Expr) -> Iterator[Expr]:
    """The sum, collected in each symbol or function that it is a polynomial in."""
    powers = (base_and_exponent(f) for term in total.args for f in Mul.make_args(term))
    atoms = {b for b, n in powers if n.is_Integer and (b.is_Symbol or b.is_Function)}
    for atom in sorted(atoms, key=sp.default_sort_key)[:8]:
        parts = collect(total, atom, strict=False) or {}
        if 1 < len(parts) < len(total.args):
            yield Add(*(held_product(atom**n, _in_factors(c)) for n, c in parts.items()))


def collected(expr: Expr) -> Expr:
    """With each long polynomial in the shortest of its groupings, if that is clearly shorter."""
    if expr.is_Add and _FEWEST_TERMS <= len(expr.args) <= _MOST_TERMS and expr.free_symbols:
        try:
            best = min(_groupings(expr), key=size, default=expr)
        except Refusal:  # it is too large to factor
            best = expr
        best = _rebuilt(best, collected)
        return best if size(best) < 0.75 * size(expr) else expr
    return _rebuilt(expr, collected)


def _saving(node: Expr, times: int) -> int:
    """By a name for a bracket. A short one is read faster than its name is looked up."""
    if not node.is_Add:
        return 0
    is_plain = not any(part.is_Function for part in _nodes(node))
    is_short = size(node) <= (_SHORT_POLYNOMIAL if is_plain else _SHORT_BRACKET)
    return 0 if is_short else (times - 1) * size(node)


class Abbreviations:
    """The names of one document. None starts with the letter of a name that is `taken`."""

    def __init__(self, taken: Iterable[str]) -> None:
        used = {name.split("_")[0].rstrip("0123456789") for name in taken}
        letters = (x * n for n in count(1) for x in "IJYZWVUX" if x * n not in used)
        self.for_totals = next(letters)
        self.for_brackets = next((x for x in "QRM" if x not in used), None) or next(letters)
        self.names: dict[Expr, Symbol] = {}

    def __call__(self, expr: Expr) -> Expr:
        """In the names that have been given."""
        inside = _rebuilt(expr, self)
        return self.names.get(inside, inside)

    def in_brackets(self, expr: Expr) -> Expr:
        """In the names of brackets, also under an integral or a sum that does not bind them."""
        bound = {x for total in expr.atoms(*_TOTALS) for x in total.variables}
        for meaning, name in self.names.items():
            if meaning.is_Add and not meaning.has(*bound) and not expr.has(avg, Implicit):
                expr = as_written(expr, {meaning: name})
        return expr

    def _name(self, node: Expr, letter: str) -> None:
        number = 1 + sum(name.name.startswith(f"{letter}_") for name in self.names.values())
        self.names[node] = Symbol(f"{letter}_{number}")

    def _counted(self, formulas: Sequence[Expr]) -> Counter[Expr]:
        return Counter(node for formula in formulas for node in _nodes(self(formula)))

    def learn(self, formulas: Sequence[Expr]) -> dict[Expr, Expr]:
        """Names what the formulas repeat, and returns each of them in its short form."""
        totals = {x: n for x, n in self._counted(formulas).items() if isinstance(x, _TOTALS)}
        if any(times > 1 for times in totals.values()):
            for total in totals:
                self._name(total, self.for_totals)
        grouped = {formula: collected(self(formula)) for formula in set(formulas)}
        while True:
            repeats = self._counted([grouped[formula] for formula in formulas])
            worthy = [x for x, times in repeats.items() if _saving(x, times) >= _LEAST_SAVING]
            # A bracket inside another waits, unless it also stands elsewhere.
            ready = [
                x
                for x in worthy
                if not any(x != y and repeats[y] == repeats[x] and x in _nodes(y) for y in worthy)
            ]
            if not ready:
                return {formula: self(short) for formula, short in grouped.items()}
            innermost = (x for x in ready if not any(y != x and y in ready for y in _nodes(x)))
            self._name(next(innermost), self.for_brackets)

    def meanings(self, formulas: Iterable[Expr]) -> Definitions:
        """Of the names in short formulas, and of the names in those meanings."""
        wanted = {symbol for formula in formulas for symbol in formula.free_symbols}
        for meaning, name in reversed(self.names.items()):
            if name in wanted:
                wanted.update(_nodes(meaning))
        return {name: meaning for meaning, name in self.names.items() if name in wanted}
