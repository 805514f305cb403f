"""Whatever the printers write is read back, in one way, to the same value."""

import random

import pytest
import sympy as sp
from sympy import Rational, Symbol

from asymptote.functions.hypergeometric import Polylog
from asymptote.syntax.language import avg
from asymptote.syntax.latex.reader import read_claim
from asymptote.syntax.latex.statements import Vocabulary
from asymptote.syntax.latex_printer import LatexPrinter
from asymptote.syntax.text_printer import text

NAMES = ["lambda", "lambda_c", "Theta", "m", "gamma", "k_max", "rate", "A_3", "a_b_c", "I", "d"]
NOTATION = {"Theta": r"\Theta_\omega", "lambda": r"\beta", "m": r"\bar{m}", "rate": "r^{*}"}
UNARY = [sp.log, sp.exp, sp.sqrt, sp.sin, sp.tanh, sp.atan, sp.erf, sp.gamma, sp.zeta, sp.Abs]
UNARY += [sp.floor, sp.factorial, sp.digamma, sp.LambertW, lambda x: sp.LambertW(x, -1)]
UNARY += [lambda x: sp.log(x) ** 2, lambda x: sp.sin(sp.pi * (x - 1)), lambda x: 1 / x]


def expression(rng, depth, bound=()):
    def symbol():
        return Symbol(rng.choice([*NAMES, *bound, *bound]))

    def part(*more):
        return expression(rng, depth - 1, (*bound, *more))

    if depth == 0:
        constant = rng.choice([2, 13, Rational(3, 4), sp.pi, sp.EulerGamma, sp.E])
        return rng.choice([symbol(), symbol() + constant, constant * symbol()])
    y = f"y_{depth}"
    return rng.choice(
        [
            lambda: part() + part(),
            lambda: part() - part(),
            lambda: part() * part(),
            lambda: part() / part(),
            lambda: part() ** rng.choice([2, -3, Rational(2, 3), symbol(), 1 / (symbol() - 2)]),
            lambda: 2 ** part(),
            lambda: rng.choice(UNARY)(part()),
            lambda: rng.choice(UNARY)(part()) * part(),
            lambda: rng.choice([Polylog, sp.besseli, sp.zeta])(symbol(), part()),
            lambda: sp.Min(symbol(), symbol() + 1) * part(),
            lambda: avg(Symbol("k") * part("k")),
            lambda: sp.Integral(Symbol(y) * part(y), (Symbol(y), symbol(), sp.oo)),
            lambda: sp.Sum(part(y) / Symbol(y), (Symbol(y), symbol(), sp.oo)),
        ]
    )()


def fingerprint(expr):
    """A number that does not change when a constant factor enters a bracket or a sum."""
    if expr.is_Symbol:
        return complex(random.Random(expr.name).uniform(0.5, 1.5), 0.1)
    if expr.is_Atom:
        return complex(expr) if expr.is_finite else 7
    if isinstance(expr, sp.Integral | sp.Sum):
        value = fingerprint(expr.function)
        for x, low, high in expr.limits:
            value *= fingerprint(x) + 2 * fingerprint(low) + fingerprint(high)
        return value
    parts = [fingerprint(argument) for argument in expr.args]
    if expr.is_Add:
        return sum(parts)
    if expr.is_Mul:
        return complex(sp.prod(parts))
    if expr.is_Pow:
        return parts[0] ** parts[1]
    if isinstance(expr, sp.exp):
        return sp.E.__float__() ** parts[0]
    salt = random.Random(type(expr).__name__).uniform(1, 2)
    return salt + sum(p / (3 + i + abs(p)) for i, p in enumerate(parts))


@pytest.mark.parametrize("seed", range(80))
def test_read_back(seed):
    rng = random.Random(seed)
    expr = expression(rng, rng.choice([1, 2, 2, 3]))
    notation = NOTATION if seed % 2 else {}
    vocabulary = Vocabulary({name: Symbol(name) for name in NAMES}, notation)
    printer = LatexPrinter(NAMES, notation)
    for printed in (printer(expr), printer.flat(expr), text(expr)):
        (statement,) = read_claim(printed, vocabulary)
        assert len(statement.readings) == 1, printed
        found = statement.readings[0].branches[0].sides[0].expr
        assert found == expr or fingerprint(found) == pytest.approx(fingerprint(expr)), printed
