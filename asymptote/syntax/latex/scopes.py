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
from asymptote.syntax.language import FUNCTIONS
from asymptote.syntax.latex import averages, calls, operators
from asymptote.syntax.latex.choices import Chooser
from asymptote.syntax.latex.commands import TRIGONOMETRIC
from asymptote.syntax.latex.grammar import Node, kind, lone, place, tokens_of
from asymptote.syntax.latex.source import ClaimError, fault
from asymptote.syntax.latex.statements import Vocabulary
from asymptote.syntax.size_limits import checked_power

_STOPS = ("TIMES", "SLASH", "big", "DIFFERENTIAL", "DERIVATIVE", "bar")
_LONGEST_PRODUCT = 12


class Scope(Protocol):
    """Reads single nodes, where some names are bound."""

    chooser: Chooser
    vocabulary: Vocabulary

    def __call__(self, node: Node) -> Expr: ...

    def knows(self, name: str) -> bool: ...

    def variable(self, name: str) -> Symbol: ...

    def binding(self, name: str, differential: Node | None) -> "Scope": ...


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
            elif self.kind(i) == "bar":
                first = -1 if factors[-1].has(operators.diff) else 0
                factors[first:] = [self.evaluated(sp.Mul(*factors[first:]), self.items[i])]
                i += 1
            else:
                factor, i = self.factor(i)
                factors.append(factor)
        return sp.Mul(*factors)

    def evaluated(self, expr: Expr, bar: Any) -> Expr:
        _, *sides = bar.children[1].children
        if len(sides) == 1 and isinstance(expr, operators.diff):
            value, dependent = self.meaning(sides[0]), self.meaning.vocabulary.dependent
            is_state = str(value) in dependent and not str(value).endswith("_c")
            is_held = is_state and str(expr.args[1]) not in dependent
            return operators.at(expr, value if is_held else expr.args[1], value)
        if len(sides) != 3 or sides[1] != "=" or kind(lone(sides[0])) != "NAME":
            raise fault(place(bar), "say where this is taken, as in |_{x=0}")
        variable = self.meaning.binding(name := str(lone(sides[0])), None).variable(name)
        return operators.at(expr, variable, self.meaning(sides[2]))

    def derivative(self, i: int) -> tuple[Expr, int]:
        """It acts on a bracket that follows it, and otherwise on the rest of the product."""
        name = str(self.items[i])
        inner = Product(self.meaning.binding(name, None), self.items)
        if self.kind(i + 1) in ("DERIVATIVE", "bracket"):
            operand, end = inner.factor(i + 1)
        else:
            end = next(j for j in range(i, len(self.items) + 1) if self.kind(j) in ("bar", "end"))
            if end == i + 1:
                raise InputError("this derivative acts on nothing")
            operand = Product(inner.meaning, self.items[i + 1 : end]).value()
        is_partial = place(self.items[i]).kind == "partial" and name != operators.TIME.name
        operator = operators.partial_diff if is_partial else operators.diff
        return operator(operand, inner.meaning.variable(name)), end

    def divide(self, factors: list[Expr], start: int, slash: int) -> int:
        if self.kind(slash + 1) in ("DIFFERENTIAL", "end"):
            raise fault(place(self.items[slash]), "write this derivative as a fraction")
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
            if self.kind(i) == "DERIVATIVE":
                return self.derivative(i)
            if self.kind(i) == "bar":
                raise InputError("this bar follows nothing")
        if len(self.items) > 1:
            check_group(item)
        if self.kind(i) == "NUMBER":
            self.check_number(i)
        if self.kind(i) == "NAME" and self.kind(i + 1) == "bracket":
            return self.name_and_bracket(i)
        if kind(item) == "power" and self.kind(i + 1) == "bracket":
            self.check_call(item.children[0], self.items[i + 1])
        return self.meaning(item), i + 1

    def check_call(self, name: Any, bracket: Any) -> None:
        """An unknown name before a bracket may be a function, and is no factor then."""
        if kind(name) != "NAME" or self.meaning.knows(name):
            return
        if all(kind(lone(node)) != "sum" for node in bracket.children[1:]):
            raise fault(place(name), f"'{name}' is not declared; define it")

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
        value = meaning(name)
        self.check_call(name, bracket)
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
                value = self.applied(i, checked_power(base, exponent))
            else:
                value = checked_power(self.applied(i, base), exponent)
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
        value = checked_power(value, exponent)
        if exponent == -1 and "a" + name in FUNCTIONS:
            if not self.chooser.choose("inverse", place(head), 2):
                value = calls.built_in("a" + name, [argument])
            self.chooser.note(self.items[i : i + 2], value)
        return value

    def variable(self, i: int) -> tuple[str, int | None]:
        """The variable of the integral or sum at item i, and the item with its differential."""
        head, lower, _ = self.items[i].children
        if head != r"\int":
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
            if self.kind(j) == "bar":
                return j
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
        is_sum = head != r"\int"
        named = lower is not None and len(lower.children) > 2
        if named and lone(lower.children[1]) != name:
            raise InputError(f"the lower limit is not that of {name}; write it as a plain value")
        low = lower.children[-1] if named or lower and not is_sum else None
        inner = self.meaning.binding(name, differential)
        body, index = Product(inner, self.items[i + 1 : end]).value(), inner.variable(name)
        ends = None
        if low is not None or upper is not None:
            if low is None or upper is None and not is_sum:
                raise InputError("a limit is missing; give both, as in _{0}^{\\infty}")
            if upper is None and lower.children[2] == "=" and not body.has(operators.P):
                raise InputError("the upper limit is missing; add ^{\\infty}")
            high = S.Infinity if upper is None else self.meaning(upper.children[1])
            ends = self.meaning(low), high
        if head == r"\prod":
            return _product(body, index, ends), end
        total = sp.Sum if is_sum else sp.Integral
        return averages.total(total, body, index, ends, self.meaning.vocabulary), end


def _product(factor: Expr, index: Symbol, ends: tuple[Expr, Expr] | None) -> Expr:
    if ends is None:
        raise InputError("a limit is missing; give both, as in _{1}^{k}")
    low, count = ends[0], ends[1] - ends[0] + 1
    if not factor.has(index):
        return checked_power(factor, count)
    if count.is_Integer and 0 <= count <= _LONGEST_PRODUCT:
        return sp.Mul(*[calls.substituted(factor, {index: low + n}) for n in range(count)])
    return sp.exp(sp.Sum(sp.log(factor), (index, *ends)))
