"""Mangled input gives a result or our own error. FUZZ_ROUNDS=20000 runs it for longer."""

import os
import random
import re
from contextlib import suppress

import networkx as nx
import pytest
import sympy as sp

import asymptote
from asymptote.model.paper import find_paper
from asymptote.model.shipped import shipped_models
from asymptote.networks import read_degrees, read_network
from asymptote.syntax.latex.documents.manuscript import Manuscript
from asymptote.syntax.latex.reader import read_claim
from asymptote.syntax.latex.statements import Vocabulary
from asymptote.syntax.plain import parse_conditions, parse_formula

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 150))
SCRAPS = [*"0129.,;:+-*/^_=<>()[]{}|&%#$\\\"' \t\n\0\u00a0−λ²≃é", "oo", "1e999", "0/0", "99999"]
SCRAPS += [
    r"\left",
    r"\right",
    r"\frac",
    r"\over",
    r"\\",
    r"\begin{cases}",
    r"\def",
    "avg(",
    "true",
]
NAMES = "gamma omega m lambda lambda_c Theta rho k beta alpha epsilon eta p"
VOCABULARY = Vocabulary({name: sp.Symbol(name) for name in NAMES.split()}, {})
FORMULAS = [
    "-rho_k + lambda*(1 - rho_k)*(1 - (1 - Theta)^k)",
    "integral(besseli(1, x)*exp(-x)/x^2.5, x, eps, oo) + sum(zeta(2, n)/factorial(n), n, 1, 9)",
    "avg(min(k, 3)^2)/polylog(2, 1/2) + LambertW(-x, -1)*Gamma(1/3)*log(2)",
    "1 < gamma - omega <= 5/2",
]
MANUSCRIPT = r"""\newcommand{\lc}{\lambda_{\rm c}} \def\av#1{\langle #1 \rangle}
\begin{document} % eq:a
\begin{align} \lc &= \frac{\av{k}}{\av{k^2}} \label{eq:a} \\ \rho &\sim \begin{cases}
e^{-1/m\lambda} & \text{for } \gamma = 3, \\ (\lambda - \lc)^{1 \over \gamma-3} & 3<\gamma<4
\end{cases} \label{eq:b} \end{align} \end{document}"""
PAPER = """title = "Ours"
[models]
SIS = "sis"
[[claims]]
where = "eq. 7"
model = "SIS"
assume = ["gamma > 3"]
set = { m = 2 }
formula = 'beta = 1'
"""
SMALL = nx.wheel_graph(6)
NETWORKS = [
    "# nodes\nsource,target,weight\n" + "".join(f"{a},{b},0.5\n" for a, b in SMALL.edges),
    "".join(f'"n {a}"\t"n {b}"\n' for a, b in SMALL.edges),
    "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.0\n3 1 2\n",
    *(
        "\n".join(write(SMALL))
        for write in (nx.generate_edgelist, nx.generate_gml, nx.generate_graphml)
    ),
]
DEGREES = ["3\n3.0e+00\n0\n5\n", "k;P(k)\n1;0,25\n2;0,75\n", "node,degree\na,2\nb,1\nc,1\n"]


def mangled(text, dice):
    parts = re.findall(r"\\?[A-Za-z]+|\d+|.", text, re.DOTALL)
    for _ in range(dice.choice([1, 1, 2, 4])):
        i, j = dice.randrange(len(parts) + 1), dice.randrange(len(parts) + 1)
        new = dice.choice([[], [dice.choice(SCRAPS)], parts[j : j + 1], parts[j : j + 6]])
        parts[i : i + dice.choice([0, 1, 1, 3])] = new
    return "".join(parts)


def claims():
    papers = map(find_paper, ("dias-hase-2021", "joo-lebowitz-2004"))
    return [claim.formula for paper in papers for claim in paper.claims]


def texts(paths):
    return [path.read_text("utf-8") for path in paths]


def labelled(path):
    return [Manuscript(path).statements(x, VOCABULARY) for x in ("eq:a", "eq:b")]


READERS = {
    "formula": (lambda: FORMULAS, lambda path: parse_formula(path.read_text("utf-8"))),
    "condition": (lambda: FORMULAS[3:], lambda path: parse_conditions(path.read_text("utf-8"))),
    "claim": (claims, lambda path: read_claim(path.read_text("utf-8"), VOCABULARY)),
    "manuscript": (lambda: [MANUSCRIPT], labelled),
    "model": (lambda: texts(shipped_models().values()), asymptote.load),
    "paper": (lambda: [PAPER], find_paper),
    "network": (lambda: NETWORKS, read_network),
    "degrees": (lambda: DEGREES, read_degrees),
}


@pytest.mark.parametrize("kind", READERS)
def test_mangled_input(tmp_path, kind):
    seeds, read = READERS[kind][0](), READERS[kind][1]
    dice, path, faults, results = random.Random(kind), tmp_path / "input.toml", {}, 0
    for _ in range(ROUNDS):
        text = mangled(dice.choice(seeds), dice)
        path.write_text(text, "utf-8")
        try:
            with suppress(asymptote.AsymptoteError):
                results += bool(read(path))
        except Exception as fault:
            faults.setdefault(repr(fault)[:70], text)
    assert faults == {}
    assert 0 < results < ROUNDS
