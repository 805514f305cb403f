"""The plain-text grammar of formulas and conditions."""

import difflib
import re
from collections.abc import Mapping
from fractions import Fraction
from functools import cache

import sympy as sp
from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken
from sympy import Expr, S, Symbol
from sympy.core.relational import Relational

from asymptote.errors import InputError
from asymptote.syntax.language import BINDERS, BOUND, CONSTANTS, DEGREE, FUNCTIONS
from asymptote.syntax.names import canonical
from asymptote.syntax.size_limits import (
    check_call,
    check_count,
    check_length,
    check_nesting,
    check_real,
    checked_power,
)

_GRAMMAR = r"""
chain: sum (RELATION sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed)*
?signed: power | SIGN signed
?power: atom | atom POWER signed
?atom: NUMBER | NAME | call | "(" sum ")"
call: NAME "(" sum ("," sum)* ")"
RELATION: /<=|>=|==|!=|[<>=≤≥≠⩽⩾]/
SIGN: /[-+−–]/
POWER.2: /\^|\*\*/
TIMES: /[*\/·×⋅]/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−]?[0-9]+)?/
NAME: /[^\W\d_²³¹⁰-⁹](?:[^\W²³¹⁰-⁹]|[\u0300-\u036f])*|∞/
%ignore /[\s\u200b\ufeff]+/
"""
_RELATIONS = {"=": "==", "≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!="}
_HINTS = {
    "[]{}": "use round brackets",
    "“”‘’\"'": "remove the quotation mark",
    "²³¹⁰⁴⁵⁶⁷⁸⁹⁻": "write powers with ^",
    "!": "write factorial(n)",
    "\\": "this is plain text, not LaTeX: write lambda, not \\lambda",
    "⟨⟩": "write avg(…)",
    "|": "write abs(…)",
    "√": "write sqrt(…)",
}


class FormulaError(InputError):
    """A fault at a known offset in a formula, shown with a caret under it."""

    def __init__(self, cause: str, text: str, offset: int) -> None:
        super().__init__(cause, text, offset)
        self.cause, self.text, self.offset = cause, text, offset

    def __str__(self) -> str:
        start = max(0, self.offset - 50)
        shown = re.sub(r"\s", " ", self.text[start : self.offset + 25])
        return f"{self.cause}\n    {shown}\n    {' ' * (self.offset - start)}^"


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="chain", parser="lalr", lexer="basic")


def _explain(error: UnexpectedToken, text: str) -> FormulaError:
    token = error.token
    offset = token.start_pos or 0
    if token.type == "$END":
        unclosed = text.count("(") > text.count(")")
        cause = "a bracket is not closed" if unclosed else "the formula ends too early"
        return FormulaError(cause if text.strip() else "the formula is empty", text, len(text))
    if token.type in ("NAME", "NUMBER", "LPAR"):
        cause = f"an operator is missing before '{token}'; write products with *, as in 2*k"
    elif re.match(r"\d,\d", text[max(offset - 1, 0) :]):
        cause = "unexpected ','; write decimals with a point"
    else:
        cause = f"unexpected '{token}'"
    return FormulaError(cause, text, offset)


def _tree(text: str) -> Tree:
    check_length(text)
    try:
        tree = _parser().parse(text)
    except UnexpectedCharacters as error:
        hint = next((f"; {h}" for marks, h in _HINTS.items() if error.char in marks), "")
        cause = f"unexpected character {error.char!r}{hint}"
        raise FormulaError(cause, text, error.pos_in_stream or 0) from None
    except UnexpectedToken as error:
        raise _explain(error, text) from None
    check_nesting(tree)
    return tree


def suggestion(name: str, known: list[str]) -> str:
    """'; did you mean …?' for the nearest known name, or nothing."""
    near = [k for k in known if k.lower() == name.lower()]
    near = near or difflib.get_close_matches(name, known, 1, 0.66)
    return f"; did you mean '{near[0]}'?" if near else ""


def number(text: str) -> sp.Rational:
    """A decimal, exactly."""
    mantissa, _, exponent = text.lower().replace("−", "-").partition("e")
    if len(mantissa) > 4000 or len(exponent) > 9:
        raise InputError("the number has too many digits")
    return S(Fraction(mantissa)) * checked_power(S(10), S(int(exponent or 0)))


class _Reader:
    def __init__(self, text: str, names: Mapping[str, Expr] | None) -> None:
        self.text, self.names = text, names

    def fail(self, cause: str, token: Token) -> FormulaError:
        return FormulaError(cause, self.text, token.start_pos or 0)

    def read(self, node: Tree | Token, bound: frozenset[str] = frozenset()) -> Expr:
        first = node if isinstance(node, Token) else next(node.scan_values(lambda _: True))
        try:
            return check_real(self._read(node, bound))
        except FormulaError:
            raise
        except (InputError, ValueError, TypeError) as error:
            raise self.fail(str(error), first) from None

    def _read(self, node: Tree | Token, bound: frozenset[str]) -> Expr:
        if isinstance(node, Token):
            return number(node) if node.type == "NUMBER" else self._name(node, bound)
        if node.data == "call":
            return self._call(node, bound)
        if node.data == "signed":
            sign, operand = node.children
            return self.read(operand, bound) * (1 if sign == "+" else -1)
        first, *operands = [self.read(child, bound) for child in node.children[::2]]
        pairs = list(zip(node.children[1::2], operands, strict=True))
        if node.data == "power":
            return checked_power(first, operands[0])
        if node.data == "sum":
            return sp.Add(first, *[x if sign == "+" else -x for sign, x in pairs])
        return sp.Mul(first, *[1 / x if sign == "/" else x for sign, x in pairs])

    def _name(self, token: Token, bound: frozenset[str]) -> Expr:
        name = "oo" if token == "∞" else canonical(token)
        if name in CONSTANTS:
            return CONSTANTS[name]
        if self.names is None or name in bound:
            return Symbol(name)
        if name in self.names:
            return self.names[name]
        hint = suggestion(name, list(self.names))
        if name in ("e", "E"):
            hint = "; write exp(x) for the exponential"
        elif name == DEGREE.name:
            raise self.fail("the degree k has no meaning here, outside avg(…)", token)
        raise self.fail(
            f"'{name}' is not declared{hint or '; a parameter must appear in `assume`'}", token
        )

    def _call(self, node: Tree, bound: frozenset[str]) -> Expr:
        token, *arguments = node.children
        assert isinstance(token, Token)
        name = canonical(token)
        if name not in FUNCTIONS:
            is_symbol = self.names is not None and name in self.names
            hint = f"; for a product write {name}*(…)" if is_symbol else ""
            hint = hint or suggestion(name, list(FUNCTIONS))
            raise self.fail(f"'{name}' is not a function{hint}", token)
        build, fewest, most = FUNCTIONS[name]
        check_count(name, len(arguments), fewest, most)
        inner = bound | {DEGREE.name} if name == "avg" else bound
        places = BOUND.get(name, ())
        for variable in (arguments[i] for i in places):
            if not isinstance(variable, Token) or self._is_constant(variable):
                more = ", y, c, d" if len(places) > 1 else ""
                raise self.fail(f"write {name}(f, x, a, b{more}), where x is a name", token)
            inner |= {canonical(variable)}
        values = [
            self.read(a, inner if i in (0, *places) else bound) for i, a in enumerate(arguments)
        ]
        check_call(name, values)
        return build(*values)

    @staticmethod
    def _is_constant(token: Token) -> bool:
        return token.type != "NAME" or canonical(token) in CONSTANTS


def parse_formula(text: str, names: Mapping[str, Expr] | None = None) -> Expr:
    """Read a formula. `names` gives each name's meaning; None makes every name a symbol."""
    reader = _Reader(text, names)
    formula, *rest = _tree(text).children
    if rest:
        assert isinstance(rest[0], Token)
        raise reader.fail(f"unexpected '{rest[0]}': a formula is wanted, not a relation", rest[0])
    return reader.read(formula)


def parse_conditions(text: str, names: Mapping[str, Expr] | None = None) -> list[Relational]:
    """Read a condition; the chain `a < b <= c` gives two."""
    children = _tree(text).children
    if len(children) == 1:
        raise FormulaError("a condition needs one of <, <=, =, >=, >, !=", text, len(text))
    sides = [_Reader(text, names).read(child) for child in children[::2]]
    return [
        Relational(left, right, _RELATIONS.get(str(sign), str(sign)), evaluate=False)
        for left, sign, right in zip(sides, children[1::2], sides[1:], strict=False)
    ]


def names_in(text: str) -> list[str]:
    """The names that a formula or a condition mentions, in order, functions left out."""
    tree = _tree(text)
    called = {id(call.children[0]) for call in tree.find_data("call")}
    leaves = tree.scan_values(lambda t: isinstance(t, Token) and t.type == "NAME")
    tokens = [t for t in leaves if id(t) not in called and t != "∞"]
    return [name for name in dict.fromkeys(map(canonical, tokens)) if name not in CONSTANTS]


def bound_in(text: str) -> set[str]:
    """The variables of a formula's integrals and sums."""
    calls = [call.children for call in _tree(text).find_data("call")]
    variables = [call[2] for call in calls if call[0] in BINDERS and len(call) > 2]
    return {canonical(x) for x in variables if isinstance(x, Token) and x.type == "NAME"}
