"""Finding labelled equations in LaTeX documents."""

import pytest
from sympy import Symbol

from asymptote.errors import InputError
from asymptote.syntax.latex.documents.manuscript import Manuscript
from asymptote.syntax.latex.reader import read_claim
from asymptote.syntax.latex.statements import Vocabulary
from asymptote.syntax.plain import parse_formula as formula

WORDS = Vocabulary({name: Symbol(name) for name in ("lambda", "lambda_c", "rho", "m", "p")})
MACROS = r"""
\newcommand{\av}[1]{\left\langle #1 \right\rangle}
\newcommand\mom[1][2]{\av{k^{#1}}}
\def\lc{\lambda_{\rm c}} \def\be{\begin{equation}} \def\ee{\end{equation}}
\providecommand{\lc}{m} \def\top{m+1} \def\bad{m + \oops}
\DeclareMathOperator{\Li}{Li} \DeclarePairedDelimiter\size{\lvert}{\rvert}
\let\oldsqrt\sqrt \renewcommand{\sqrt}[1]{\oldsqrt{#1}\,}
\def\odd#1..#2\stop{} \def\loop{\loop} \newcommand{\wrong}[x]{#3}
\expandafter\def\csname a\endcsname{}
\newenvironment{eq}{\begin{equation}}{\end{equation}}
"""
PAPER = r"""\documentclass{article}
\input{parts/macros}
\begin{document}\section{A} $m$$p$ \label{sec}
\be \lc = \frac{\mom[1]}{\mom} \label{threshold} \ee
% \begin{equation} m = 1 \label{comment} \end{equation}
\begin{verbatim} \begin{equation} m = 1 \label{verbatim} \end{equation} \end{verbatim}
\iffalse \begin{equation} m = 1 \label{threshold} \end{equation} \fi
\begin{align}
  \partial_t \rho &= \unknown \label{rate} \\
  \rho &= m \nonumber \\[1ex]
       &\quad + p \label{middle} \\
       &\simeq \frac\top2 \\
  -p &= \sqrt{m} \Li_2(p) \size*{m} \label{last}
\end{align}
{\renewcommand{\top}{p} \[ \rho = \top \label{local} \] }
\begin{eq} \rho = \top \label{after} \end{eq}
\renewcommand{\top}{7}
\begin{subequations}\label{both}\begin{gather} m = \top \\ p = 2 \end{gather}\end{subequations}
\begin{equation}
  \rho = \bad \label{fault}
\end{equation}
\input{absent}
\end{document}
\begin{equation} m = 1 \label{beyond} \end{equation}
"""


@pytest.fixture
def paper(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/macros.tex").write_text(MACROS)
    (tmp_path / "paper.tex").write_text(PAPER)
    return Manuscript(tmp_path / "paper.tex")


def sides(statements):
    return [[side.expr for side in s.readings[0].branches[0].sides] for s in statements]


def test_labels(paper):
    assert paper.labels == [
        "threshold",
        "rate",
        "middle",
        "last",
        "local",
        "after",
        "both",
        "fault",
    ]


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("threshold", [["lambda_c", "avg(k)/avg(k^2)"]]),
        ("middle", [["rho", "m + p", "(m+1)/2"]]),
        ("last", [["-p", "sqrt(m)*polylog(2,p)*abs(m)"]]),
        ("local", [["rho", "p"]]),
        ("after", [["rho", "m + 1"]]),
        ("both", [["m", "7"], ["p", "2"]]),
    ],
)
def test_statements(paper, label, expected):
    assert sides(paper.statements(label, WORDS)) == [list(map(formula, e)) for e in expected]


def test_place_and_source(paper):
    (statement,) = paper.statements("threshold", WORDS)
    assert statement.place.endswith("paper.tex:4")
    assert statement.source == r"\lc = \frac{\mom[1]}{\mom}"


def test_macros_serve_other_claims(paper):
    assert sides(read_claim(r"\mom[3]", WORDS, macros=paper.macros)) == [[formula("avg(k^3)")]]


@pytest.mark.parametrize(
    ("label", "message"),
    [
        ("fault", r"paper.tex:20:10: unknown command \\oops.*expansion of \\bad"),
        ("treshold", "did you mean 'threshold'"),
        ("elsewhere", "'absent' is missing"),
        ("sec", "labels no equation"),
    ],
)
def test_faults(paper, label, message):
    with pytest.raises(InputError, match=message):
        paper.statements(label, WORDS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (r"\input{paper}", "includes itself"),
        (r"\[ m=1 \label{a} \] \[ m=2 \label{a} \]", "also a label"),
        (r"\begin{equation} m=1 \label{a}", "never ended"),
        (r"\def\x{\x m} \[ m=\x \label{a} \]", "without end"),
    ],
)
def test_broken_documents(tmp_path, text, message):
    (tmp_path / "paper.tex").write_text(text)
    with pytest.raises(InputError, match=message):
        Manuscript(tmp_path / "paper.tex").statements("a", WORDS)


def labelled_sides(folder, environment, body):
    (folder / "paper.tex").write_text(rf"\begin{{{environment}}} {body} \end{{{environment}}}")
    return sides(Manuscript(folder / "paper.tex").statements("a", WORDS))


# The row is the one whose number pdflatex writes to the .aux file.
@pytest.mark.parametrize(
    ("environment", "body", "value"),
    [
        ("align", r"m &= 1 \label{a} \nonumber \\ m &= 2 \\ m &= 3", 2),
        ("align", r"m &= 1 \notag \label{a} \\ m &= 2 \notag \\ m &= 3 \\ m &= 4", 3),
        ("align", r"m &= 1 \label{a} \nonumber \tag{x} \\ m &= 2", 1),
        ("align", r"m &= 1 \nonumber \\ \label{a} m &= 2 \\ m &= 3", 2),
        ("align", r"m &= 1 \label{a} \nonumber \\ &+ 4 \\ m &= 3", 5),
        ("align", r"\begin{split} m &= 1 \label{a} \notag \\ &+ 4 \end{split} \\ m &= 2", 2),
        ("align", r"\begin{split} m &= 1 \label{a} \\ &+ 4 \end{split} \\ m &= 2", 5),
        ("align*", r"m &= 1 \label{a} \\ m &= 2 \tag*{x}", 2),
        ("align*", r"m &= 1 \label{a} \\ m &= 2", 1),
        ("flalign", r"m &= 1 \label{a} \nonumber \\ m &= 2", 2),
        ("eqnarray", r"m &=& 1 \label{a} \nonumber \\ m &=& 2", 2),
        ("multline", r"m = 1 \label{a} \\ + 4", 5),
        ("subequations", r"\begin{align} m &= 1 \label{a} \notag \\ m &= 2 \end{align}", 2),
    ],
)
def test_a_label_names_the_row_that_gives_it_a_number(tmp_path, environment, body, value):
    assert labelled_sides(tmp_path, environment, body) == [[Symbol("m"), value]]


@pytest.mark.parametrize(
    ("environment", "body"),
    [
        ("align", r"m &= 1 \\ m &= 2 \label{a} \nonumber"),
        ("eqnarray", r"m &=& 1 \\ m &=& 2 \label{a} \nonumber"),
        ("gather", r"m = 1 \label{a} \nonumber \\ m = 2"),
    ],
)
def test_a_label_that_gets_no_number_of_its_display_is_refused(tmp_path, environment, body):
    with pytest.raises(InputError, match="has no number"):
        labelled_sides(tmp_path, environment, body)
