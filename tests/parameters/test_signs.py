"""Whatever sign the prover rules out never occurs."""

import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from asymptote.parameters.domain import Domain
from asymptote.parameters.tidy import Tidier

a, b, c = sp.symbols("a b c")
REGION = Domain.assuming([a, b, c], [a > 2, a - b < 3, b <= 1, c >= 1])
LEAVES = [
    a,
    b,
    c,
    a - 2,
    3 - a + b,
    1 - b,
    c - 1,
    c**a,
    2**-a,
    sp.sqrt(c),
    sp.gamma(a - 2),
    sp.S(1),
    sp.S(-2),
]
FORMULAS = st.recursive(
    st.sampled_from(LEAVES),
    lambda inner: st.builds(
        lambda f, x, y: f(x, y), st.sampled_from([sp.Add, sp.Mul, lambda x, y: x - y]), inner, inner
    ),
    max_leaves=7,
)
POINTS = [
    {a: sp.S(x), b: sp.S(y), c: sp.S(z)}
    for x, y in (("201/100", "-49/50"), ("201/100", 1), ("399/100", 1), (3, "1/100"), ("5/2", 0))
    for z in (1, "21/20", 40)
]


@settings(max_examples=120, deadline=None, derandomize=True, database=None)
@given(FORMULAS)
def test_proved_signs_hold_and_tidying_keeps_the_value(formula):
    possible, tidied = REGION.signs(sp.expand(formula)), Tidier(REGION)(formula)
    for point in POINTS:
        value = formula.subs(point).evalf(30, chop=1e-25)
        assert sp.sign(value) in possible
        assert abs(tidied.subs(point).evalf(30) - value) < 1e-20 * (1 + abs(value))


def test_signs_that_the_derivations_need_are_proved():
    assert REGION.signs(sp.expand(c * (a - 1) * (a - 2) + (4 - a) * (c - 1))) == {1}
    assert REGION.signs(2**a - 4) == {1}
    assert REGION.signs(sp.sqrt(c + 4) - 2) == {1}
    assert REGION.signs(a * b) == {-1, 0, 1}
