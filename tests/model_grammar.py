"""Draws models from a grammar. A family is a function of the dice, listed in FAMILIES.

The control is r, and the order parameter h. A family leaves at most two parameters free.
"""

import random
import re
from dataclasses import dataclass
from fractions import Fraction as F

from asymptote.model.file import parse_model

# What is assumed of each free parameter, and the values at which its regimes are tried.
SIZES = [F(n, 7) * F(10) ** e for n in (2, 5, 9, 23) for e in (-9, -5, -2, -1, 0, 0, 1, 2, 5, 9)]
ROUND = [F(n, 2) for n in range(1, 9)]
PARAMETERS = {
    "a": ("a > 0", SIZES + 3 * ROUND),
    "b": ("-5 < b < 5", [F(n, 4) for n in range(-19, 20)] + [F(1, 10**9), F(-1, 10**9)]),
    "p": ("0 < p <= 1", [F(1)] * 4 + [F(1, 2)] + [size / (1 + size) for size in SIZES[::3]]),
    "s": ("0 < s < 3", [F(n, 12) for n in range(2, 36)] + 3 * ROUND[:5]),
    "g": ("g > 2", [F(n, 6) for n in range(13, 40)] + [F(3), F(4), F(5), F(23, 2)]),
}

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

# Those whose averages are quick, for the families whose interest lies elsewhere.
PLAIN_RESPONSES = ["{x}/(1 + {x})", "{x}/(1 + {x})", "1 - exp(-{x})", "{x}/(1 + {x})^2"]
FEW_DEGREES = [("k^(-3)", 1, 5, True), ("1", 3, 3, True), ("1/k", 2, 4, True), ("k", 1, 3, True)]

# Functions of a small {x} that vanish with it. Many start at a singular point.
SMOOTH = [response for response in RESPONSES if "{c}" not in response]
SPECIAL = [
    "1 - polylog({s} + 1, 1/(1 + {x}))/zeta({s} + 1)",
    "zeta({s} + 1) - polylog({s} + 1, exp(-{x}))",
    "-polylog({s}, -{x})",
    "polylog(2, {x}/(1 + {x}))",
    "hyp2f1(1, {s}, {s} + 1, -1/{x})",
    "1 - hyp2f1(1/2, {s}, 2, -{x})",
    "1 - hyp2f1(1/2, 1/2, {s} + 1, 1/(1 + {x}))/hyp2f1(1/2, 1/2, {s} + 1, 1)",
    "1/hyp2f1(1/2, 1/2, 1, 1/(1 + {x}))/(1 + 1/{x})",
    "LambertW({x})",
    "1 + LambertW(-exp(-1 - {x}))",
    "(1 + LambertW(-exp(-1)/(1 + {x})))^2",
    "-1 - LambertW(-exp(-1)/(1 + {x}), -1)",
    "1 - zeta({s} + 1, 1 + {x})/zeta({s} + 1)",
    "zeta({s} + 1, 1/{x})",
    "1/zeta({s} + 1, {x})",
    "zeta(2) - zeta(2 + {x})",
    "1 - Gamma(1 + {x})*Gamma(1 + {s})/Gamma(1 + {s} + {x})",
    "Gamma(1/{x})/Gamma(1/{x} + {s})",
    "Gamma({s} + {x})/Gamma({x})",
    "digamma(1 + {x}) + EulerGamma",
    "acos(1/(1 + {x}))",
    "acos(exp(-{x}))^2",
    "pi/2 - asin(1/(1 + {x}^2))",
    "asin({x}/(1 + {x}))",
    "pi/2 - atan(1/{x})",
    "acosh(1 + {x})",
    "exp(1/{x}^2)*erfc(1/{x})",
    "1 - besseli(1, 1/{x})/besseli(0, 1/{x})",
]
KINKS = [
    "min(1, {x})",
    "min({x}, {a})/(1 + {x})",
    "{x}/(1 + max({x}, {a}))",
    "{x}/(1 + abs({x} - {a}))",
    "min({x}, {a}*{x}^2 + {x}/2)/(1 + {x}^2)",
    "({x} + max(0, {a} - 2)*{x}^2)/(1 + {x}^2)",
    "({x} + (abs({a} - 2) - 1)*{x}^2)/(1 + {x})^2",
    "min({a}, 3)*{x}/(1 + {x})",
    "{x}/(1 + sqrt(({a} - 1)^2)*{x} + {x}^2)",
    "({x} + max(0, {x} - {a}))/(1 + {x})",
    "max({x}/(1 + {x}), {a}*{x}/(1 + 2*{x}))",
]
KINKED_CONTACTS = ["min(k, 3)", "max(k, 5/2)", "abs(k - 3)", "max(0, k - 2)", "k"]
# Each tiny coefficient, with the digits that it lies below 1.
TINY = [
    ("exp(-60)", 27),
    ("(1 - erf(9))", 37),
    ("(1 - tanh(50))", 44),
    ("(zeta(150) - 1)", 46),
    ("log(1 + exp(-100))", 44),
    ("(sqrt(1 + 10^(-40)) - 1)", 41),
    ("(pi/2 - atan(10^30))", 30),
    ("(cosh(10^(-15)) - 1)", 31),
    ("(exp(pi*sqrt(163)) - 640320^3 - 744)", 13),
]
CONTROLLED = [
    "{f}/(1 + r*{x})*2",
    "{f}*r/(1 + r)*{a}",
    "{f}*r^2 + r*{x}^2/(1 + {x})^3",
    "{f}*{a}/r",
    "{f}*3*exp(-r)",
    "{f}*{a}*r/(1 + r^2)",
    "{f}*sqrt(r) - r*{x}^2",
    "{f}*log(1 + r) + (r - {a})*{x}^2/(1 + {x}^2)",
    "{f}*{a}/(1 + r*{x})",
    "{f} + (r - {a})*{x}^2/(1 + {x})^2",
    "{f}/2 + r*{x}^2/(1 + {x}^2)",
    "{f}/2 + r*sqrt({x})/(1 + {x})",
    "{f}*(2 - r)/(1 + r*{x})",
    "{f}*{a}*tanh(r)",
]


@dataclass(frozen=True)
class Draft:
    """The side of h = …, and the degrees as (weight, least, largest, whether whole).

    `hidden` is the number of digits by which its coefficients differ in size. `small` names
    what vanishes at the threshold, and `second` is the side of a second unknown, z.
    """

    side: str
    degrees: tuple | None = None
    observable: str = "h/(1 + h)"
    hidden: int = 0
    small: str = "h"
    second: str = ""

    @property
    def parameters(self):
        words = re.findall(r"\w+", f"{self.side} {self.second} {self.degrees} {self.observable}")
        return [name for name in PARAMETERS if name in words]

    @property
    def text(self):
        lines = ['control = "r"', f"assume = {[PARAMETERS[p][0] for p in self.parameters]}"]
        if self.degrees:
            weight, least, largest, whole = self.degrees
            lines += ["[degrees]", f'weight = "{weight}"', f'min = "{least}"', f'max = "{largest}"']
            lines += [f"integer = {str(whole).lower()}"]
        lines += ["[self_consistency]", f'h = "{self.side}"']
        if self.second:
            lines.append(f'z = "{self.second}"')
        return "\n".join([*lines, "[observables]", f'y = "{self.observable}"'])

    @property
    def model(self):
        return parse_model(self.text)


def _free_or_fixed(dice, name, chance=0.5):
    return name if dice.random() < chance else f"({dice.choice(PARAMETERS[name][1])})"


def _power_law(dice):
    return f"k^(-{dice.choice(GAMMAS)})", dice.choice([1, 2]), "oo", False


def fixed_numbers(dice):
    """Response × weights × distribution."""
    contacts = dice.choice(CONTACTS)
    state = dice.choice(RESPONSES).format(x=f"(r*{contacts}*h)", c=contacts)
    weight = dice.choice(WEIGHTS).format(c=contacts)
    shape, top, whole = dice.choice(DISTRIBUTIONS)
    least = dice.choice([1, 2, 3])
    largest = {"": "oo", "single": least}.get(top, top)
    degrees = shape.format(g=f"({dice.choice(GAMMAS)})"), least, largest, whole
    return Draft(f"avg({weight}*({state}))/avg({weight})", degrees, f"avg({state})")


def free_exponents(dice):
    if dice.random() < 0.1:
        state = dice.choice(PLAIN_RESPONSES).format(x="(r*k*h)")
        weight = dice.choice(["k", "1", "sqrt(k)"])
        return Draft(f"avg({weight}*({state}))/avg({weight})", ("k^(-g)", 1, "oo", False))
    f = dice.choice(SMOOTH).format(x="(r*h)")
    b = _free_or_fixed(dice, "b", 0.2)
    shapes = [
        f"{f} - h^(1 + s)",
        f"({f})/(1 + h^s)",
        f"({f})^s/(1 + h)",
        f"{f} + {b}*h^(1 + s)/(1 + h)^4",
        f"r*h^s/(1 + h^s) + {b}*h/6",
        "r*h/(1 + h^s*log(1 + 1/h))",
    ]
    return Draft(dice.choice(shapes), observable=dice.choice(["h^s", "h + h^s", "r*h"]))


def free_coefficients(dice):
    x = "(r*k*h)"
    f, other = (dice.choice(SMOOTH).format(x=x) for _ in range(2))
    shapes = [
        f"{f} + b*{x}^2/(1 + {x})^3",
        f"({f})/(1 + a*h)",
        f"p*({f}) + (1 - p)*{x}^2/(1 + {x}^2)",
        f"({f})*(1 + a*({other}))",
        f"({f})*(1 + (k - a)*h/(1 + h)^2)",
        f"({x} + a*{x}^2)/(1 + {x} + a*{x}^2)",
    ]
    return Draft(f"avg({dice.choice(shapes)})", dice.choice(FEW_DEGREES))


def general_moments(dice):
    state = dice.choice(SMOOTH).format(x=f"(r*{dice.choice(CONTACTS[:6])}*h)")
    extra = dice.choice(["", "", " - a*h^2", " - avg(k - 3)*h^2 - h^3", "/(1 + a*h)"])
    return Draft(f"avg(k*({state}))/avg(k){extra}", observable=f"avg({state})")


def kinks(dice):
    shape, a = dice.choice(KINKS), _free_or_fixed(dice, "a")
    if dice.random() < 0.6:
        return Draft(shape.format(x="(r*h)", a=a))
    x = f"(r*{dice.choice(KINKED_CONTACTS)}*h)"
    if dice.random() < 0.5:
        return Draft(f"avg({shape.format(x=x, a=a)})", dice.choice(FEW_DEGREES))
    state = dice.choice(PLAIN_RESPONSES + KINKS[:3]).format(x=x, a=2)
    return Draft(f"avg(k*({state}))/avg(k)", _power_law(dice))


def special_functions(dice):
    shape, s = dice.choice(SPECIAL), f"({dice.choice(PARAMETERS['s'][1])})"
    s = "s" if dice.random() < 0.15 else s
    outer = dice.choice(["r*({f})", "r*({f})/(1 + h)", "r*h/(1 + ({f}))", "r*h*(1 + ({f}) - h)"])
    return Draft(outer.format(f=shape.format(x=dice.choice(["h", "h", "(2*h)", "(h^2)"]), s=s)))


def unequal_sizes(dice):
    def coefficient():
        exponent = dice.randint(-12, 12)
        return dice.choice(TINY) if dice.random() < 0.3 else (f"10^({exponent})", abs(exponent))

    (first, m), (second, n) = coefficient(), coefficient()
    f, sign = dice.choice(SMOOTH).format(x="(r*h)"), dice.choice("+-")
    shapes = [
        f"r*h {sign} {first}*h^2 - {second}*h^3",
        f"{f} {sign} {first}*h^(3/2)/(1 + h)^2",
        f"({f})*{first}^2/(1 + {second}^2*h)",
        f"r*tanh(h) {sign} {first}*h^2/(1 + h^2)",
        f"{f} + {first}^2*sqrt(h)/(1 + h)",
        f"r*h + ({first} {sign} {second})*h^2 - h^4",
    ]
    return Draft(dice.choice(shapes), hidden=2 * (m + n))


def control_elsewhere(dice):
    degrees = dice.choice(FEW_DEGREES) if dice.random() < 0.3 else None
    x = "(k*h)" if degrees else "h"
    f = f"({dice.choice(SMOOTH).format(x=x)})"
    side = dice.choice(CONTROLLED).format(f=f, x=x, a=_free_or_fixed(dice, "a"))
    return Draft(f"avg({side})" if degrees else side, degrees)


def generating_functions(dice):
    """The trivial solution is h = 1."""
    kept = dice.choice(["r/(1 + r)", "1 - exp(-r)", "r^2/(2 + r^2)"])
    if dice.random() < 0.4:
        degrees = dice.choice([*FEW_DEGREES[:3], (f"k^(-{dice.choice(GAMMAS)})", 2, "oo", True)])
        side = f"1 - ({kept})*(1 - avg(k*h^(k - 1))/avg(k))"
        return Draft(side, degrees, "1 - avg(h^k)", small="y")
    a = f"(1 + {_free_or_fixed(dice, 'a', 0.3)})"
    shapes = [f"exp({a}*(h - 1))", f"1/(1 + {a}*(1 - h))", f"(1 + {a}*(1 - h))^(-2)", "h^3"]
    return Draft(f"1 - ({kept})*(1 - {dice.choice(shapes)})", observable="1 - h", small="y")


def implicit_thresholds(dice):
    gain = dice.choice(["r + log(1 + r)", "r*exp(r)/2", "r + atan(r)", "3*r*exp(-r/2)", "r^3 + r"])
    f = dice.choice(SMOOTH).format(x="h")
    return Draft(f"({gain})*({f})*{dice.choice([1, 2, 3])}")


def folds(dice):
    f, other = (dice.choice(SMOOTH[:16]).format(x="h") for _ in range(2))
    n, a = dice.choice([2, 3, "3/2"]), dice.choice([2, 3, 5])
    shapes = [f"r*({f})^({n})", f"r*({f})*({other})", f"r*({f})*(1 + {a}*({other}))"]
    return Draft(dice.choice(shapes))


def coupled(dice):
    f, g = (dice.choice(PLAIN_RESPONSES[1:3] + ["tanh({x})"]) for _ in range(2))
    degrees = dice.choice([None, None, dice.choice(FEW_DEGREES), _power_law(dice)])
    own, cross, back = (dice.choice(ROUND[:5]) for _ in range(3))
    k = "k*" if degrees else ""
    drives = [f"{cross}*z", f"{own}*h + {cross}*z", f"{own}*h + {cross}*z^2"]
    side = f.format(x=f"(r*{k}({dice.choice(drives)}))")
    second = g.format(x=dice.choice([f"({back}*h)", f"(r*{back}*h)", f"(r*(h + {back}*z))"]))
    return Draft(f"avg(k*({side}))/avg(k)" if degrees else side, degrees, "h + z", second=second)


FAMILIES = [
    fixed_numbers,
    free_exponents,
    free_coefficients,
    general_moments,
    kinks,
    special_functions,
    unequal_sizes,
    control_elsewhere,
    generating_functions,
    implicit_thresholds,
    folds,
    coupled,
]


def family_of(seed):
    return FAMILIES[seed % len(FAMILIES)]


def draw(seed):
    return family_of(seed)(random.Random(seed))
