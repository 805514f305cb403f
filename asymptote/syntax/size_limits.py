"""Bounds on what a formula may ask for, so that `9^9^9` is refused and not computed."""

from collections.abc import Sized

from lark import Tree
from sympy import AccumBounds, Expr, Mul, S

from asymptote.errors import InputError
from asymptote.functions import named

LONGEST_FORMULA = 20_000
DEEPEST_NESTING = 60
LARGEST_NUMBER_BITS = 100_000
LARGEST_INDEX = 5_000
MOST_TERMS = 40
MOST_DIGITS = 1_000
LONGEST_SWEEP = 100_000


def within(name: str, count: int, most: int) -> int:
    if not 1 <= count <= most or count != int(count):
        raise InputError(f"{name} must be a whole number from 1 to {most}, not {count}")
    return int(count)


def check_length(formula: Sized) -> None:
    if len(formula) > LONGEST_FORMULA:
        raise InputError(f"the formula is longer than {LONGEST_FORMULA} characters")


def check_real(value: Expr) -> Expr:
    if value.has(S.ComplexInfinity, S.NaN, AccumBounds):
        raise InputError("this is undefined, as a division by zero is")
    if value.has(S.ImaginaryUnit):
        raise InputError("this is not a real number")
    return value


def check_nesting(tree: Tree) -> None:
    level = [tree]
    for _ in range(DEEPEST_NESTING):
        level = [child for node in level for child in node.children if isinstance(child, Tree)]
    if level:
        raise InputError(f"the formula is nested more than {DEEPEST_NESTING} deep")


def checked_power(base: Expr, exponent: Expr) -> Expr:
    if exponent.is_Rational:
        for factor in Mul.make_args(base):
            root, inner = factor.as_base_exp()
            if root.is_Rational and inner.is_Rational and root != -1:
                bits = max(abs(root.p), root.q).bit_length() - 1
                if bits > 1000 and not (inner * exponent).is_Integer:
                    raise InputError("a root is taken only of a number with up to 300 digits")
                if bits * abs(inner * exponent) > LARGEST_NUMBER_BITS:
                    raise InputError("this number has more than 30000 digits")
    if base.is_Rational and base < 0 and exponent.is_Rational and not exponent.is_Integer:
        raise InputError("this is not a real number")
    return base**exponent


def check_count(name: str, given: int, fewest: int, most: int) -> None:
    if not fewest <= given <= most:
        count = str(fewest) if fewest == most else f"{fewest} to {most}"
        raise InputError(f"{name} takes {count} argument(s), not {given}")


def check_call(name: str, arguments: list[Expr]) -> None:
    """SymPy writes out these functions at whole numbers, however large."""
    if name == "sqrt":
        checked_power(arguments[0], S.Half)
    record = named(name, len(arguments))
    indices = arguments[record.exact_arguments] if record else []
    indices = arguments if name in ("Gamma", "Beta") else indices
    if any(a.is_Rational and abs(a) > LARGEST_INDEX for a in indices):
        raise InputError(f"{name} takes numbers up to {LARGEST_INDEX}")
