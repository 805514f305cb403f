"""How far a slash, a function without brackets, an integral or a sum reaches in a product.

Juxtaposition binds tighter than a slash or a logarithm, as in the physics journals: 1/mλ is
1/(mλ) and ln λm is ln(λm). Every shorter reach is offered as another reading.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Protocol

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.errors import InputError
from asymptote.syntax.functions import DEGREE, FUNCTIONS, avg
from asymptote.syntax.latex import calls
from asymptote.syntax.latex.choices import Chooser
from asymptote.syntax.latex.commands import TRIGONOMETRIC
from asymptote.syntax.latex.grammar import Node, kind, lone, place, tokens_of
from asymptote.syntax.latex.source import ClaimError, fault

_STOPS = ("TIMES", "SLASH", "big", "DIFFERENTIAL")
WEIGHT = sp.Dummy("P")


class Scope(Protocol):
    """Reads single nodes, where some names are bound."""

    chooser: Chooser
    averaged: str | None

    def __call__(self, node: Node) -> Expr: ...

    def knows(self, name: str) -> bool: ...

    def variable(self, name: str) -> Symbol: ...

    def binding(self, name: str, differential: Node | None, unlimited: bool) -> "Scope": ...


@contextmanager
def at(node: Node) -> Iterator[None]:
    """Gives the node's place to an error that has none yet."""
    try:
        yield
    except ClaimError:
        raise
    except (InputError, ValueError, TypeError, OverflowError) as error:
        raise fault(place(node), str(error).strip()) from None


def _differential(item: Any) -> Any:
    """The differential that the item is, or that multiplies its numerator."""
    if kind(item) == "DIFFERENTIAL":
        return item
    if kind(item) == "group" or kind(item) == "fraction" and item.children[0] == r"\frac":
        terms = item.children[1].children
        products = [term for term in terms if kind(term) == "product"]
        factors = products[0].children if len(products) == 1 else []
        if not any(kind(factor) in ("big", "SLASH") for factor in factors):
            return next((d for d in map(_differential, factors) if d is not None), None)
    return None


def _mentions(items: Sequence[Node], name: str) -> bool:
    names = [str(t) for item in items for t in tokens_of(item) if t.type == "NAME"]
    return any(name == n or n.endswith("_" + name) for n in names)


def _is_integer(node: Node) -> bool:
    return kind(lone(node)) == "NUMBER" and str(lone(node)).isdigit()


def check_group(group: Any, raised: bool = False) -> None:
    """{a+b}c prints as a+bc, so what is meant and what is published may differ."""
    terms = group.children[1].children if kind(group) == "group" else []
    if len(terms) > 1 or raised and terms and len(terms[0].children) > 1:
        raise fault(place(group), "braces do not print; use round brackets, or remove them")


class Product:
    def __init__(self, meaning: Scope, items: Sequence[Any]) -> None:
        self.meaning, self.chooser, self.items = meaning, meaning.chooser, list(items)

    def kind(self, i: int) -> str:
        return kind(self.items[i]) if i < len(self.items) else "end"

    def value(self) -> Expr:
        factors: list[Expr] = []
        i = start = 0
        while i < len(self.items):
            if self.kind(i) == "TIMES":
                i += 1
            elif self.kind(i) == "SLASH":
                i = self.divide(factors, start, i)
                start = i
            else:
                factor, i = self.factor(i)
                factors.append(factor)
        return sp.Mul(*factors)

    def divide(self, factors: list[Expr], start: int, slash: int) -> int:
        if self.kind(slash + 1) in ("DIFFERENTIAL", "end"):
            raise fault(place(self.items[slash]), "derivatives are not read")
        run = [self.factor(slash + 1)]
        while self.kind(run[-1][1]) not in (*_STOPS, "end"):
            run.append(self.factor(run[-1][1]))
        option = self.chooser.choose("slash", place(self.items[slash]), len(run))
        values = [value for value, _ in run]
        cut = option or len(run)
        quotient = sp.Mul(*values[cut:]) / sp.Mul(*values[:cut])
        if len(run) > 1:
            shown = sp.Mul(*factors) * quotient if start == 0 else quotient
            self.chooser.note(self.items[slash if start else 0 : run[-1][1]], shown)
        factors.append(quotient)
        return run[-1][1]

    def factor(self, i: int) -> tuple[Expr, int]:
        """The factor that starts at item i, and where it ends."""
        item = self.items[i]
        with at(item):
            if self.kind(i) == "operator":
                return self.function(i)
            if self.kind(i) == "big":
                return self.big(i)
        if len(self.items) > 1:
            check_group(item)
        if self.kind(i) == "NUMBER":
            self.check_number(i)
        if self.kind(i) == "NAME" and self.kind(i + 1) == "bracket":
            return self.name_and_bracket(i)
        return self.meaning(item), i + 1

    def check_number(self, i: int) -> None:
        after = self.items[i + 1] if i + 1 < len(self.items) else None
        if after is None:
            return
        if tokens_of(after)[0].type == "NUMBER":
            raise fault(place(after), "two numbers stand side by side; join them, or add \\cdot")
        parts = after.children[1:] if kind(after) in ("fraction", "bracket") else []
        whole = _is_integer(self.items[i])
        if parts and all(map(_is_integer, parts)) and whole == (kind(after) == "fraction"):
            what = "a mixed number" if whole else "an uncertainty"
            raise fault(place(after), f"this may be {what}; for a product add \\cdot")

    def name_and_bracket(self, i: int) -> tuple[Expr, int]:
        """Nobody brackets a lone symbol to multiply by it, so ρ(λ) may be just ρ."""
        name, bracket = self.items[i : i + 2]
        meaning, inside = self.meaning, [lone(node) for node in bracket.children[1:]]
        is_weight = name in ("P", "p") and inside == [meaning.averaged]
        if is_weight and (name == "P" or not meaning.knows("p")):
            return WEIGHT, i + 2
        value = meaning(name)
        if any(kind(node) != "NAME" for node in inside) or place(bracket).text != "(":
            return value, i + 1
        arguments = [meaning(node) for node in inside]
        alone = len(self.items) == 2
        if len(inside) == 1 and bool(self.chooser.choose("argument", place(name), 2)) == alone:
            value *= arguments[0]
        self.chooser.note([name, bracket], value)
        return value, i + 2

    def function(self, i: int) -> tuple[Expr, int]:
        head = self.items[i].children[0]
        if self.kind(i + 1) in (*_STOPS[:2], "DIFFERENTIAL", "end"):
            raise InputError(f"{head} lacks an argument; give it in brackets")
        first = self.items[i + 1]
        if self.kind(i + 1) in ("operator", "big"):
            argument, end = self.factor(i + 1)
            return self.applied(i, argument), end
        if self.kind(i + 1) == "power" and kind(first.children[0]) in ("bracket", "group"):
            base, exponent = map(self.meaning, first.children)
            if self.chooser.choose("power", place(head), 2):
                value = self.applied(i, calls.power(base, exponent))
            else:
                value = calls.power(self.applied(i, base), exponent)
            self.chooser.note(self.items[i : i + 2], value)
            return value, i + 2
        if self.kind(i + 1) in ("bracket", "group"):
            times_pi = self.kind(i + 2) == "CONSTANT" and self.items[i + 2] == "pi"
            if not (times_pi and head in TRIGONOMETRIC):
                return self.applied(i, self.meaning(first)), i + 2
        ends = self.reaches(i + 1)
        if head in TRIGONOMETRIC and self.kind(i + 1) == "CONSTANT" and first == "pi":
            # Nobody writes sin π for zero.
            ends = [end for end in ends if end > i + 2] or ends
        end = ends[self.chooser.choose("reach", place(head), len(ends))]
        value = self.applied(i, Product(self.meaning, self.items[i + 1 : end]).value())
        if len(ends) > 1:
            self.chooser.note(self.items[i:end], value)
        return value, end

    def reaches(self, start: int) -> list[int]:
        """Where an argument without brackets may end, the conventional place first."""
        stops = (*_STOPS, "operator", "end")
        end = start + 1
        while self.kind(end) not in stops:
            end += 1
        ends = [end, *range(start + 1, end)]
        if self.kind(end) == "SLASH":
            while self.kind(end + 1) not in stops:
                end += 1
                ends.append(end + 1)
        return ends

    def applied(self, i: int, argument: Expr) -> Expr:
        head, base, power = self.items[i].children
        name = str(head)
        if base is not None and name != "log":
            raise InputError(f"{name} takes no subscript")
        value = calls.built_in(name, [argument, *([self.meaning(base)] if base else [])])
        if power is None:
            return value
        exponent = self.meaning(power)
        value = calls.power(value, exponent)
        if exponent == -1 and "a" + name in FUNCTIONS:
            if not self.chooser.choose("inverse", place(head), 2):
                value = calls.built_in("a" + name, [argument])
            self.chooser.note(self.items[i : i + 2], value)
        return value

    def variable(self, i: int) -> tuple[str, int | None]:
        """The variable of the integral or sum at item i, and the item with its differential."""
        head, lower, _ = self.items[i].children
        if head == r"\sum":
            index = lone(lower.children[1]) if lower else None
            if index is None or kind(index) != "NAME":
                raise fault(place(head), "the sum names no index; write \\sum_{k=m}^{\\infty}")
            return str(index), None
        depth = 0
        for j in range(i + 1, len(self.items)):
            if self.kind(j) == "big" and self.items[j].children[0] == r"\int":
                depth += 1
            elif (differential := _differential(self.items[j])) is not None:
                if not depth:
                    return str(differential), j
                depth -= 1
        raise fault(place(head), "the integral has no differential; add dx, or bracket the sum")

    def extent(self, i: int, name: str, mark: int | None) -> int:
        if mark is not None and mark > i + 1 and self.kind(mark) == "DIFFERENTIAL":
            end = self.extent(mark, name, None)
            if not _mentions(self.items[mark + 1 : end], name):
                return mark + 1
            if self.meaning.knows(name):
                if not self.chooser.choose("integrand", place(self.items[i]), 2):
                    end = mark + 1
                where = "at" if end == mark + 1 else "after"
                self.chooser.notes.append(f"the integrand read as ending {where} d{name}")
            return end
        for j in range((mark or i) + 1, len(self.items)):
            if self.kind(j) != "big" or j == i + 1 and self.kind(i) == "big":
                continue
            rebinds = self.variable(j)[0] == name
            if rebinds or not _mentions(self.items[j:], name):
                return j - 1 if self.kind(j - 1) in ("TIMES", "SLASH") else j
        return len(self.items)

    def big(self, i: int) -> tuple[Expr, int]:
        head, lower, upper = self.items[i].children
        name, mark = self.variable(i)
        end = self.extent(i, name, mark)
        if end == i + 1:
            raise InputError("the sum has no terms; bracket a summand that starts with a sign")
        differential = None if mark is None else _differential(self.items[mark])
        is_sum = head == r"\sum"
        named = lower is not None and len(lower.children) > 2
        if named and lone(lower.children[1]) != name:
            raise InputError(f"the lower limit is not that of {name}; write it as a plain value")
        low = lower.children[-1] if named or lower and not is_sum else None
        unlimited = low is None and upper is None
        inner = self.meaning.binding(name, differential, unlimited)
        body = Product(inner, self.items[i + 1 : end]).value()
        if unlimited and name == DEGREE.name:
            return _average(body), end
        if unlimited and body.has(WEIGHT):
            if any(s.name == "k" or s.name.endswith("_k") for s in body.free_symbols):
                raise InputError(f"an average over {name} cannot depend on k as well")
            renamed = {inner.variable(name): inner.variable(DEGREE.name)}
            return _average(calls.substituted(body, renamed)), end
        if low is None or upper is None and not is_sum:
            raise InputError("a limit is missing; give both, as in _{0}^{\\infty}")
        if upper is None and lower.children[2] == "=":
            raise InputError("the upper limit is missing; add ^{\\infty}")
        high = S.Infinity if upper is None else self.meaning(upper.children[1])
        limits = (inner.variable(name), self.meaning(low), high)
        return (sp.Sum if is_sum else sp.Integral)(body, limits), end


def _average(body: Expr) -> Expr:
    """Σ P(k) f(k) over all degrees is ⟨f⟩."""
    summand = body.xreplace({WEIGHT: S.One})
    if sp.factor_terms(body / WEIGHT).has(WEIGHT):
        raise InputError("without limits this is read only as an average; it needs one factor P(k)")
    means = [f for f in sp.Mul.make_args(summand) if isinstance(f.as_base_exp()[0], avg)]
    outside = sp.Mul(*[f for f in means if f.as_base_exp()[1].is_number])
    return outside * avg(summand / outside)
