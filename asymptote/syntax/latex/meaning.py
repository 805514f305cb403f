"""A parse tree as a SymPy expression."""

import re
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.errors import InputError
from asymptote.syntax.language import BINDERS, CONSTANTS, DEGREE, avg
from asymptote.syntax.latex import calls
from asymptote.syntax.latex.averages import at_degree, holds_degree
from asymptote.syntax.latex.choices import Chooser
from asymptote.syntax.latex.commands import INDEXED_FUNCTIONS
from asymptote.syntax.latex.grammar import Node, kind, lone, place
from asymptote.syntax.latex.operators import P
from asymptote.syntax.latex.scopes import Product, at, check_group
from asymptote.syntax.latex.source import fault
from asymptote.syntax.latex.statements import BigO, Grouped, Rounded, Vocabulary
from asymptote.syntax.plain import number, suggestion
from asymptote.syntax.size_limits import check_count, check_real, checked_power


@dataclass
class Meaning:
    """Reads nodes where the names in `bound` are variables of averages, integrals or sums."""

    vocabulary: Vocabulary
    chooser: Chooser
    bound: frozenset[str] = frozenset()
    differentials: frozenset[int] = frozenset()
    keeps_groups: bool = False

    def __call__(self, node: Any) -> Expr:
        with at(node):
            return check_real(getattr(self, "_" + kind(node).lower())(node))

    def binding(self, name: str, differential: Node | None = None) -> "Meaning":
        differentials = self.differentials | {id(differential)}
        return replace(self, bound=self.bound | {name}, differentials=differentials)

    def knows(self, name: str) -> bool:
        is_declared = name in self.bound or name in self.vocabulary.names
        return is_declared or self._indexed(name) is not None

    def variable(self, name: str) -> Symbol:
        declared = self.vocabulary.names.get(name)
        if isinstance(declared, Symbol) and (declared.name == name or self._is_other_name(name)):
            return declared
        return Symbol(name.replace("'", "_prime"))

    def _is_other_name(self, name: str) -> bool:
        return name in self.vocabulary.dependent and name not in self.vocabulary.per_degree

    def _indexed(self, name: str) -> Expr | None:
        """ρ_l, or p_{k+1}: a quantity of the class k, for a degree that is bound or shifted."""
        vocabulary, (stem, _, index) = self.vocabulary, name.rpartition("_")
        found = re.fullmatch(r"([^-+]+)([-+][0-9])?", index)
        named = vocabulary.named_degrees if stem in ("P", "p") else ()
        if found is None or found[1] not in (*self.bound, *named, *vocabulary.names.keys() & {"k"}):
            return None
        degree = self.variable(found[1]) + int(found[2] or 0)
        if (value := vocabulary.names.get(f"{stem}_k")) is not None:
            return (
                at_degree(value, degree, vocabulary) if holds_degree(value, vocabulary) else value
            )
        return P(degree) if stem in ("P", "p") else None

    def _number(self, token: Any) -> Expr:
        mantissa, _, exponent = str(token).lower().replace("−", "-").partition("e")
        if "." not in mantissa:
            return number(token)
        last = int(exponent or 0) - len(mantissa.partition(".")[2])
        return Rounded(number(token), number(f"5e{last - 1}"))

    def _constant(self, token: Any) -> Expr:
        if token == "e":
            return self.variable("e") if "e" in self.bound else S.Exp1
        return CONSTANTS[str(token)]

    def _name(self, token: Any) -> Expr:
        name, vocabulary = str(token), self.vocabulary
        if name in self.bound:
            return self.variable(name)
        if name in vocabulary.names:
            return vocabulary.names[name]
        if (indexed := self._indexed(name)) is not None:
            return indexed
        if (function := vocabulary.functions.get(name)) is not None:
            if not vocabulary.is_open or not all(self.knows(x.name) for x in function.variables):
                raise InputError(f"{name} is a function; give its argument in brackets")
            return function.expr
        if vocabulary.is_open and name != "d":
            return self.variable(name)
        if name == DEGREE.name:
            raise InputError("the degree k has no meaning here, outside an average")
        hint = suggestion(name, [*vocabulary.names, *vocabulary.functions])
        hint = hint or "; define it, or say in [notation] which name it stands for"
        raise InputError(f"'{name}' is not declared{hint}")

    def _differential(self, token: Any) -> Expr:
        if id(token) not in self.differentials:
            raise InputError("this differential belongs to no integral; bracket the integrand")
        return S.One

    def _dots(self, token: Any) -> Expr:
        raise InputError("dots are read only as the last term of a sum; write the terms out")

    def _sum(self, node: Any) -> Expr:
        terms: list[Expr] = []
        sign = 1
        for child in node.children:
            if kind(child) == "SIGN":
                sign *= self._sign(child)
                continue
            if terms and child is node.children[-1] and kind(lone(child)) == "DOTS":
                terms.append(BigO())
            else:
                if sign < 0:
                    check_group(lone(child))
                term = self(child)
                if self.keeps_groups and term.is_Add and len(node.children) > 2:
                    term = Grouped(term)
                # Remainders have no sign, and must not cancel.
                terms.append(term if isinstance(term, BigO) else sign * term)
            sign = 1
        bars = [x for x in node.children if x == r"\pm"]
        if bars and len(terms) == 2 and terms[1].has(Rounded) and not sp.Add(*terms).free_symbols:
            raise fault(place(bars[0]), "this is an uncertainty, and measurements are not judged")
        return sp.Add(*terms)

    def _sign(self, token: Any) -> int:
        """All the upper signs of ± and ∓ go together, and are one reading."""
        if token in ("+", "-"):
            return -1 if token == "-" else 1
        is_lower = self.chooser.choose("sign", place(token)._replace(start=0), 2)
        self.chooser.notes.append(f"± read with the {'lower' if is_lower else 'upper'} sign")
        return -1 if bool(is_lower) == (token == r"\pm") else 1

    def _product(self, node: Any) -> Expr:
        return Product(self, node.children).value()

    def _negated(self, node: Any) -> Expr:
        return sp.Mul(*map(self._sign, node.children[:-1])) * self(node.children[-1])

    def _bracket(self, node: Any) -> Expr:
        if len(node.children) > 2:
            raise InputError("a list in brackets follows no known function; declare the function")
        return self(node.children[1])

    _group = _bracket

    def _lower(self, node: Any) -> Expr:
        if len(node.children) > 2:
            raise InputError("a relation cannot stand in this subscript")
        return self(node.children[1])

    def _upper(self, node: Any) -> Expr:
        inside: Any = lone(node.children[1])
        if kind(inside) == "bracket" and place(node).kind != "plain":
            order = lone(inside.children[1])
            if kind(order) == "NUMBER" and str(order).isdigit():
                raise InputError("this is a label or a derivative; declare the name in [notation]")
        return self(node.children[1])

    def _fence(self, node: Any) -> Expr:
        mark, inside = node.children
        if mark == r"\langle":
            return avg(self.binding(DEGREE.name)(inside))
        return (sp.Abs if mark == "|" else sp.floor)(self(inside))

    def _fraction(self, node: Any) -> Expr:
        above, below = map(self, node.children[1:])
        if node.children[0] == r"\binom":
            return calls.built_in("binomial", [above, below])
        return above / below

    def _root(self, node: Any) -> Expr:
        radicand, *index = map(self, node.children[1:])
        return checked_power(radicand, 1 / index[0] if index else S.Half)

    def _power(self, node: Any) -> Expr:
        base, exponent = node.children
        check_group(base, raised=True)
        return checked_power(self(base), self(exponent))

    def _factorial(self, node: Any) -> Expr:
        check_group(node.children[0], raised=True)
        return calls.built_in("factorial", [self(node.children[0])])

    def _call(self, node: Any) -> Expr:
        head, index, power, bracket = node.children
        name, nodes = str(head), bracket.children[1:]
        if head.type == "CALL" and name == "avg" and len(nodes) == 1:
            return avg(self.binding(DEGREE.name)(nodes[0]))
        if head.type == "CALL" and name in BINDERS:
            if len(nodes) != 4 or kind(lone(nodes[1])) != "NAME":
                raise InputError(f"write {name}(f, x, a, b), where x is a name")
            inner = self.binding(str(lone(nodes[1])))
            return calls.built_in(name, [*map(inner, nodes[:2]), *map(self, nodes[2:])])
        arguments = [self(argument) for argument in nodes]
        if index is not None:
            if name not in INDEXED_FUNCTIONS.values():
                raise InputError(f"{name} takes no subscript")
            arguments.insert(len(arguments) if name == "LambertW" else 0, self(index))
        if name in ("P", "P|") and head.type == "CALL":
            if name == "P|" and self.vocabulary.is_correlated:
                raise InputError("P(k'|k) is read only on an uncorrelated network")
            if name == "P|" and self.vocabulary.named_degrees:
                raise InputError("P(k'|k) is read only where k is the one degree")
            check_count("P", len(arguments), len(name), len(name))
            value = P(arguments[0]) * (arguments[0] / avg(DEGREE) if name == "P|" else 1)
        elif head.type == "CALL":
            value = calls.built_in(name, arguments)
        elif (function := self.vocabulary.functions[name.rstrip("'")]).variables == (DEGREE,):
            check_count(name, len(arguments), 1, 1)
            value = at_degree(calls.own(name, function, [DEGREE]), arguments[0], self.vocabulary)
        else:
            value = calls.own(name, function, arguments)
        if power is None:
            return value
        if self(power) == -1 and name not in ("Gamma", "zeta"):
            raise InputError("this may be an inverse function; write a reciprocal as a fraction")
        return checked_power(value, self(power))
