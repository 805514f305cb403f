"""The grammar of one side.

A product is left as a flat list. How far a slash, a logarithm or an integral reaches into it is
not a matter of syntax, and is settled in `scopes`.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedToken
from lark.lexer import Lexer

from asymptote.syntax.latex.source import Lexeme, excerpt, fault

_GRAMMAR = """
sum: SIGN* product (SIGN+ product)*
product: _item (_item | (TIMES | SLASH) (_item | negated))*
negated: SIGN+ _factor
_item: _factor | operator | big | bar | DIFFERENTIAL | DERIVATIVE
bar: BAR lower
operator: OPERATOR [lower] [upper]
big: BIG [lower] [upper]
_factor: _atom | power | factorial
power: (_atom | factorial) upper
factorial: (_atom | power) BANG
_atom: NUMBER | NAME | CONSTANT | DOTS | bracket | group | fence | fraction | root | call
call: (CALL | OWN_CALL) [lower] [upper] bracket
bracket: OPEN sum (_COMMA sum)* _CLOSE
group: GROUP sum _CLOSE
fence: FENCE sum _CLOSE
fraction: FRACTION _PART sum _CLOSE _PART sum _CLOSE _END
root: ROOT _PART sum _CLOSE (_PART sum _CLOSE)? _END
upper: RAISE sum _CLOSE
lower: LOWER sum (FROM sum)? _CLOSE
%declare SIGN TIMES SLASH DIFFERENTIAL OPERATOR BIG BANG NUMBER NAME CONSTANT DOTS CALL OWN_CALL
%declare BAR DERIVATIVE OPEN GROUP FENCE FRACTION ROOT RAISE LOWER FROM _COMMA _CLOSE _PART _END
"""
_CAUSES = {
    "_CLOSE": "something is missing here; an exponent such as -1 needs braces",
    "RAISE": "this superscript has nothing to stand on, or is a second one; add brackets",
    "LOWER": "this subscript belongs to no declared name; declare it in [notation]",
    "BANG": "unexpected '!'; double factorials are not read",
}

Node = Tree | Token


class _Resolved(Lexer):
    """The tokens are made beforehand, because they depend on the vocabulary."""

    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, tokens: Any) -> Iterator[Token]:  # type: ignore[override]
        return iter(tokens)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="sum", parser="lalr", lexer=_Resolved)


def parse(tokens: list[Token]) -> Tree:
    try:
        return _parser().parse(tokens)
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise fault(tokens[-1].value, "the formula ends too early, after this") from None
        at = error.token.value
        cause = f"unexpected '{excerpt([at])[:30]}'; an operand or a bracket is missing"
        raise fault(at, _CAUSES.get(error.token.type, cause)) from None


def kind(node: Node) -> str:
    return node.type if isinstance(node, Token) else str(node.data)


def tokens_of(node: Node) -> list[Token]:
    return [node] if isinstance(node, Token) else list(node.scan_values(lambda t: t is not None))


def place(node: Node) -> Lexeme:
    while isinstance(node, Tree):
        node = node.children[0]
    return node.value


def lone(node: Node) -> Node:
    """The only factor of a sum, or else the sum itself."""
    while isinstance(node, Tree) and node.data in ("sum", "product") and len(node.children) == 1:
        if node.data == "sum" and len(node.children[0].children) > 1:
            break
        node = node.children[0]
    return node
