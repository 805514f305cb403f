"""Formulas as authors type them, against values written out in the plain grammar."""

import pytest
import sympy as sp
from sympy import Rational, Symbol

from asymptote.errors import InputError
from asymptote.functions.hypergeometric import hyp2f1
from asymptote.syntax.latex.reader import read_claim
from asymptote.syntax.latex.statements import BigO, Rounded, StatedLimit, Vocabulary, unrounded
from asymptote.syntax.plain import parse_conditions
from asymptote.syntax.plain import parse_formula as formula

NAMES = "lambda lambda_c Theta rho rho_k m gamma omega alpha epsilon k_max p z".split()  # noqa: SIM905
x, k = sp.symbols("x k")
WORDS = Vocabulary(
    {name: Symbol(name) for name in NAMES},
    {"Theta": r"\Theta_\omega", "rho": r"\bar{\rho}"},
    {
        "C": sp.Lambda(k, formula("k^p")),
        "A_3": sp.Lambda(x, formula("x + 7")),
        "J": sp.Lambda(x, formula("integral(x*y, y, 0, 1)")),
        "D": sp.Lambda(k, formula("k/avg(k)")),
    },
)


def branches(text, vocabulary=WORDS):
    (statement,) = read_claim(text, vocabulary)
    (reading,) = statement.readings
    return reading.branches


def values(text, vocabulary=WORDS):
    (statement,) = read_claim(text, vocabulary)
    return [reading.branches[0].sides[-1].expr for reading in statement.readings]


def table(text):
    return [tuple(map(str.strip, line.split(" :: "))) for line in text.strip().splitlines()]


EXPRESSIONS = r"""
\frac{1}{m} \left( \frac{\gamma - \omega - 2}{\gamma - \omega - 1} \right) :: (gamma-omega-2)/(gamma-omega-1)/m
m(\gamma-1) :: m*(gamma-1)
\frac12 m + \dfrac\lambda2 + {1 \over m+1} :: m/2 + lambda/2 + 1/(m+1)
\bigl[1+m\bigr]^2 \Big\{ p \Big\} :: (1+m)^2*p
\sqrt m \cdot \sqrt[3]{p} \times 2 :: 2*sqrt(m)*p^(1/3)
e^{-1/(m\lambda)} + \mathrm{e}^m + {\rm e}^{p} + \exp\left[-z\right] :: exp(-1/(m*lambda)) + exp(m) + exp(p) + exp(-z)
\ln^2\lambda + \log_{10} m + \ln\ln p :: log(lambda)^2 + log(m)/log(10) + log(log(p))
\ln m \ln p :: log(m)*log(p)
\ln(m) p :: p*log(m)
\Gamma(2-\gamma)\zeta(3, m)\psi(p)\gamma_E :: Gamma(2-gamma)*zeta(3,m)*digamma(p)*EulerGamma
B(1-\alpha, \alpha) :: Gamma(1-alpha)*Gamma(alpha)
\mathrm{Li}_{1-\gamma}(z) + W_{-1}(p) + I_0(m) :: polylog(1-gamma,z) + LambertW(p,-1) + besseli(0,m)
\frac{\langle k\rangle}{\left< k^2 \right> - \expval{k}} :: avg(k)/(avg(k^2)-avg(k))
\frac{<k>}{<k^2>} \lambda <k>^2 :: lambda*avg(k)^3/avg(k^2)
\lambda _c + \lambda_{\rm c} + \lambda_\text{c} + \lambda^2_{c} :: 3*lambda_c + lambda_c^2
k_{max} + k_{\max} + k_\mathrm{max} :: 3*k_max
\Theta_{\omega}^2 \Theta \overline\rho \langle\bar\rho_k\rangle :: Theta^3*rho*avg(rho_k)
\varepsilon^{1-\alpha} :: epsilon^(1-alpha)
\frac{z}{\langle C^2(k) \rangle} A_3(1) :: 8*z/avg(k^(2*p))
D(m) :: m/avg(k)
\int_0^1 dy\, J(y) :: integral(integral(y*y_0, y_0, 0, 1), y, 0, 1)
\int_\epsilon^\infty \frac{dx}{x^\alpha (1+x)} :: integral(1/(x^alpha*(1+x)), x, epsilon, oo)
\int_0^\infty dy\, y e^{-y} - m :: integral(y*exp(-y), y, 0, oo) - m
m\int\limits_0^1 \ln y \,{\rm d}y\, p :: m*p*integral(log(y), y, 0, 1)
\int_0^1 dx\, x / \int_0^2 dx\, x^2 :: integral(x,x,0,1)/integral(x^2,x,0,2)
\int_m^\infty \frac{dk}{k^\gamma} \frac{1}{1+k} :: integral(1/k^gamma/(1+k), k, m, oo)
\frac{1}{z}\sum_k k P(k) \rho_k :: avg(k*rho_k)/z
\sum_k k P(k) / \sum_k k^2 P(k) :: avg(k)/avg(k^2)
\sum_{n=1}^\infty \frac{z^n}{n!} + \sum_{k \ge m} k^{-\gamma} :: sum(z^n/factorial(n),n,1,oo) + sum(k^(-gamma),k,m,oo)
|\lambda - \lambda_c|^{1/2} \left|m - |p|\right| :: sqrt(abs(lambda-lambda_c))*abs(m-abs(p))
\boxed{\min\{m, p\}} \label{a} \tag{3} \nonumber. % m :: min(m,p)
\sum_{k'} k'^2 P(k') / \overline{k^3} + \bar k^2 :: avg(k^2)/avg(k^3) + avg(k)^2
\sin\pi\alpha :: sin(pi*alpha)
λc + λ^{2}_c + kmax + C^2(m) :: lambda_c + lambda_c^2 + k_max + m^(2*p)
λ²m − ⟨k²⟩/⟨k⟩ + λmΘ :: lambda^2*m - avg(k^2)/avg(k) + lambda*m*Theta
m^-gamma + m^23 + 1/2*m :: m^(-gamma) + m^23 + m/2
2m(gamma-1) + log(m)^2 + 2^3^2 + m**p :: 2*m*(gamma-1) + log(m)^2 + 512 + m^p
<k>/<k^2> + lambda^{1/2} + e^-m*1e-3 :: avg(k)/avg(k^2) + sqrt(lambda) + exp(-m)/1000
integral(u_1*C(u_1), u_1, 0, oo)*-A_3(1) :: -8*integral(u_1*u_1^p, u_1, 0, oo)
"""  # noqa: E501

AMBIGUOUS = r"""
1/m\lambda :: 1/(m*lambda) :: lambda/m
e^{-1/\lambda m} :: exp(-1/(lambda*m)) :: exp(-m/lambda)
\ln \lambda m :: log(lambda*m) :: m*log(lambda)
\ln m/p :: log(m)/p :: log(m/p)
\ln(1+m)^2 :: log(1+m)^2 :: log((1+m)^2)
\sin(\gamma-1)\pi :: sin((gamma-1)*pi) :: pi*sin(gamma-1)
\tan^{-1} m :: atan(m) :: 1/tan(m)
\rho(\lambda) :: rho :: rho*lambda
1/2m :: 1/(2*m) :: m/2
"""

FAULTS = r"""
\rho = \lamda :: claim:1:8: unknown command \lamda; did you mean '\lambda'
\rho = q :: claim:1:8: 'q' is not declared
rho = lamda :: did you mean 'lambda'
\rho = k :: outside an average
\rho = \lambda_d :: 'lambda_d' is not declared
\rho = (m :: claim:1:8: '(' is not closed
\rho = (m] :: closes nothing
\rho = \lambda^23 :: braces
\rho = \lambda^-1 :: braces
\rho = \lambda^(1/2) :: braces
\rho = \lambda^2^3 :: second one
\rho = \lambda^{(1)} :: label or a derivative
\rho = {m+1}^2 :: braces do not print
\rho = 2{m+1} :: braces do not print
\rho = 0,5 :: decimals with a point
\rho = 0.0573(2) :: uncertainty
\rho = 1\,000 :: side by side
\rho = 5% :: fraction of 1
\rho = \int_0^1 m :: no differential
\rho = \sum_k k :: P(k)
\rho = 9^{9^{9^9}} :: digits
\rho = \sqrt{10^{9000}+1} :: digits
\rho = m \text{ for } p = 3 \\ + 1 :: neither a statement nor a condition
\rho = \frac{1}{0} :: undefined
\rho = \Gamma(m, p, z) :: argument(s), not 3
\rho = m \quad p :: neither a statement nor a condition
\rho = m \text{ in general} :: 'in' is not declared
\rho = m \text{ for } :: condition is missing
\rho = m \text{ for } p<1 \text{ or } p>2 :: 'or' is not read
\rho = m - \\ - p :: both sides
\rho = \left(\begin{array}{c} m \\ p \end{array}\right) :: between two factors
\rho = \begin{cases} m & p<1 \\ z \end{cases} :: no condition
\rho = :: missing after
\quad :: empty
\def\a{\a\a} \a :: without end
rho = __import__('os') :: claim:1:
"""


@pytest.mark.parametrize(("text", "expected"), table(EXPRESSIONS))
def test_expression(text, expected):
    assert values(text) == [formula(expected)]


@pytest.mark.parametrize(("text", "usual", "other"), table(AMBIGUOUS))
def test_both_readings_are_given(text, usual, other):
    assert values(text) == [formula(usual), formula(other)]


@pytest.mark.parametrize(("text", "message"), table(FAULTS))
def test_fault(text, message):
    with pytest.raises(InputError) as caught:
        read_claim(text, WORDS)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    "text", ["(" * 500 + "m" + ")" * 500, r"\ln" * 3000 + " m", "1/m p+" * 9 + "1"]
)
def test_work_is_bounded(text):
    with pytest.raises(InputError):
        read_claim(text, WORDS)


def test_choices_are_described():
    (statement,) = read_claim(r"\rho = 1/m\lambda.", WORDS, "--claim")
    assert [reading.choices for reading in statement.readings] == [
        (r"1/m\lambda read as 1/(m*lambda)",),
        (r"1/m\lambda read as lambda/m",),
    ]
    assert (statement.source, statement.place) == (r"\rho = 1/m\lambda", "--claim")


@pytest.mark.parametrize("tail", [r"\left[1, p, p + 1, -z\right]", "(1, p; p+1; -z)"])
@pytest.mark.parametrize("head", ["{}_2F_1", r"\,_{2}F_{1}", "{_2F_1}", "₂F₁"])
def test_hypergeometric(head, tail):
    m, p, z = sp.symbols("m p z")
    assert values(rf"\rho = m {head}{tail}") == [m * hyp2f1(1, p, p + 1, -z)]


@pytest.mark.parametrize(
    "text", [r"\rho := m = p \approx z \propto 1", "rho := m = p ~= z ~ 1", "ρ ≡ m = p ≃ z ∼ 1"]
)
def test_chain(text):
    (branch,) = branches(text)
    assert branch.relations == (":=", "=", "≃", "~")
    assert [side.expr for side in branch.sides] == [*sp.symbols("rho m p z"), 1]


@pytest.mark.parametrize(
    ("text", "value", "half_unit"),
    [
        ("0.0573", "573/10000", Rational(1, 20000)),
        (r"5.73\times10^{-2}", "573/10000", Rational(1, 20000)),
        ("5.73e-2", "573/10000", Rational(1, 20000)),
        ("-0.50.", "-1/2", Rational(1, 200)),
        ("0.00", "0", Rational(1, 200)),
        ("3", "3", None),
        ("0.5 m", "m/2", Rational(1, 20)),
    ],
)
def test_decimals(text, value, half_unit):
    side = branches("λ_c = " + text)[0].sides[1]
    widest = unrounded(side.printed, dict.fromkeys(side.printed.atoms(Rounded), 1))
    assert side.expr == formula(value)
    assert abs((widest - side.expr).subs("m", 1)) == (half_unit or 0)


CONDITIONS = r"""
\rho = m, \quad (0<\alpha<1). \quad (31) :: 0 < alpha < 1
\rho = m \quad (\alpha = 1) :: alpha = 1
\rho = m, \text{for } \gamma>3 \text{ and } p = 1 :: gamma > 3; p = 1
\rho = m \qquad \mbox{if $\gamma \geq 3$, $p \neq 1$} :: gamma >= 3; p != 1
\rho = m \quad {\rm for}\ \gamma\in(2,3] :: 2 < gamma <= 3
\rho = m \quad -1 < \omega :: -1 < omega
rho = m for gamma >= 3 and p < 1, z > 0 :: gamma >= 3; p < 1; z > 0
"""


@pytest.mark.parametrize(("text", "expected"), table(CONDITIONS))
def test_conditions(text, expected):
    (branch,) = branches(text)
    assert branch.sides[1].expr == Symbol("m")
    assert list(branch.conditions) == [c for e in expected.split(";") for c in parse_conditions(e)]


def test_annotated_relations():
    (branch,) = branches(r"\rho \stackrel{\rm def}{=} m \underset{p\to0}{\sim} z \simeq_{z>1} 1")
    assert branch.relations == (":=", "~", "≃")
    assert branch.limits == (StatedLimit(Symbol("p"), sp.S.Zero),)
    assert list(branch.conditions) == parse_conditions("z > 1")


def test_limits_and_dots_are_kept():
    (branch,) = branches(r"\rho = m + \dots \quad (\lambda \to \lambda_c^+, \epsilon \ll 1)")
    assert branch.sides[1].expr == Symbol("m") + BigO()
    assert branch.limits == (
        StatedLimit(Symbol("lambda"), Symbol("lambda_c"), "+"),
        StatedLimit(Symbol("epsilon"), sp.S.Zero),
    )


@pytest.mark.parametrize(
    "block",
    [
        r"\begin{cases} m + 1 & , 0<p<1 \\ -z, & \text{if } p = 1 \\[2mm] -m & \text{otherwise}"
        r" \end{cases}",
        r"\left\{\begin{array}{ll} m + 1 & (0<p<1), \\ -z & p = 1, \\ -m & \mbox{else.} \\"
        r" \end{array}\right.",
    ],
)
def test_cases(block):
    rows = branches(rf"\rho \simeq \lambda {block} + \mathcal{{O}}(\epsilon, z^2)")
    remainder = BigO(Symbol("epsilon"), Symbol("z") ** 2)
    assert [row.sides[1].expr - remainder for row in rows] == [
        formula("lambda*(m+1)"),
        formula("-lambda*z"),
        formula("-lambda*m"),
    ]
    assert [list(row.conditions) for row in rows] == [
        parse_conditions("0<p<1"),
        parse_conditions("p=1"),
        [],
    ]
    assert [row.otherwise for row in rows] == [False, False, True]


def test_a_signed_row_does_not_continue_the_condition_above():
    rows = branches(r"\rho = \begin{cases} m \quad p = 3 \\ -z \quad p = 4 \end{cases}")
    assert [(row.sides[1].expr, *row.conditions) for row in rows] == [
        (formula("m"), *parse_conditions("p = 3")),
        (formula("-z"), *parse_conditions("p = 4")),
    ]


def test_rows_and_statements():
    text = r"""\begin{align} \rho &= 2\left[ m + \right. \\ &\quad \left. + p \right] \\
        &\simeq z \\ &\quad - 1, \qquad p = 3 \\ -z &= 4 & m &= 5 \end{align}"""
    found = [s.readings[0].branches[0].sides for s in read_claim(text, WORDS)]
    expected = [["rho", "2*(m+p)", "z-1"], ["p", "3"], ["-z", "4"], ["m", "5"]]
    assert [[s.expr for s in sides] for sides in found] == [list(map(formula, e)) for e in expected]


def test_a_closing_condition_may_cover_the_line():
    first, second = read_claim(r"\rho = m, \quad z = 1 \quad (p > 1)", WORDS)
    condition = tuple(parse_conditions("p > 1"))
    assert [r.branches[0].conditions for r in first.readings] == [condition, ()]
    assert [r.branches[0].conditions for r in second.readings] == [condition]


def test_declared_names_win():
    names = ("lambda", "lambda_c", "beta", "e", "Gamma", "N", "M", "m")
    notation = {"lambda": r"\beta", "beta": "b", "M": r"\mathcal{N}"}
    words = Vocabulary({name: Symbol(name) for name in names}, notation)
    found = values(r"\beta \beta_c b^2 e^m \mathrm{e}^m \Gamma(m+1) N \mathcal N^2", words)
    assert found == [formula("lambda*lambda_c*beta^2*e^m*exp(m)*Gamma*(m+1)*N*M^2")]
