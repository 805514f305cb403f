"""Draws models from a grammar: response × weights × distribution × parameters."""

import random
from fractions import Fraction as F

from asymptote.model.file import parse_model

# The state of a class as a function of the force x, or of the field h and the contacts c.
RESPONSES = [
    "{x}/(1 + {x})",
    "{x}/(1 + {x})^2",
    "{x}*(2 + {x})/(2*(1 + {x})^2)",
    "{x}/(1 + {x} + {x}^2)",
    "({x} + 3*{x}^2)/(1 + {x} + 3*{x}^2)",
    "1 - exp(-{x})",
    "{x}*exp(-{x})",
    "1 - (1 - exp(-{x}))/{x}",
    "1 - (1 + {x})^(-3/2)",
    "{x}/sqrt(1 + {x}^2)",
    "(sqrt(1 + 4*{x}) - 1)/(sqrt(1 + 4*{x}) + 1)",
    "tanh({x})",
    "coth({x}) - 1/{x}",
    "2*sinh({x})/(1 + 2*cosh({x}))",
    "atan({x})",
    "erf({x})",
    "1 - log(1 + {x})/{x}",
    "log(1 + {x})/(1 + {x})",
    "besseli(1, {x})/besseli(0, {x})",
    "min(1, {x}/(1 + {x}/2))",
    "r*(1 - (1 - h)^{c})/(1 + r*(1 - (1 - h)^{c}))",
    "1 - exp(-{c}*(r*h + h^2/2))",
    "1 - (1 + r*h)^(-{c})",
]
CONTACTS = ["k", "k", "k", "k^(3/4)", "k^(1/2)", "(k + 1)", "min(k, 12)", "(20*k/(20 + k))"]
WEIGHTS = ["k", "k", "k^(1/2)", "1", "(k + 2)", "{c}"]
# On every half and whole number some model above has a marginal case.
GAMMAS = [F(n, 4) for n in range(9, 25)] + [F(n, 2) for n in range(5, 11)] + [F(22, 10), F(17, 5)]
DISTRIBUTIONS = [
    ("k^(-{g})", "", False),
    ("k^(-{g})", "", False),
    ("k^(-{g})", "", True),
    ("(k + 3/2)^(-{g})", "", False),
    ("(k + 2)^(-{g})", "", True),
    ("1/(1 + k^{g})", "", False),
    ("k^(-{g}) + 2*k^(-{g} - 1/2)", "", False),
    ("k^(-{g})*exp(-k/15)", "", False),
    ("k^(-{g})*exp(-k/15)", "", True),
    ("k^(-{g})", "80", False),
    ("k^(-{g})", "200", True),
    ("{g}^k/factorial(k)", "", True),
    ("exp(-k/{g})", "", False),
    ("(1 - 1/{g})^k", "", True),
    ("1", "single", True),
]


def draw(seed):
    """The text of a model file with no free parameter."""
    dice = random.Random(seed)
    contacts = dice.choice(CONTACTS)
    state = dice.choice(RESPONSES).format(x=f"(r*{contacts}*h)", c=contacts)
    weight = dice.choice(WEIGHTS).format(c=contacts)
    shape, top, integer = dice.choice(DISTRIBUTIONS)
    least = dice.choice([1, 2, 3])
    largest = {"": "oo", "single": least}.get(top, top)
    return f"""
control = "r"
[degrees]
weight = "{shape.format(g=f"({dice.choice(GAMMAS)})")}"
min = "{least}"
max = "{largest}"
integer = {str(integer).lower()}
[define]
s_k = "{state}"
[self_consistency]
h = "avg({weight}*s_k)/avg({weight})"
[observables]
s = "avg(s_k)"
"""


def model(seed):
    return parse_model(draw(seed), f"seed {seed}")
