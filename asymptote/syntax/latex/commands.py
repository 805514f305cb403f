"""The LaTeX that the reader knows, and the one spelling to which each synonym is reduced."""

from asymptote.syntax.names import LETTER_OF_NAME, VARIANTS


def _commands(names: str) -> set[str]:
    return {"\\" + name for name in names.split()}


def _table(synonyms: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in synonyms.items() for word in words.split()}


ROW, GAP, DOTS = "\\\\", r"\quad", r"\dots"
IMPLIES, GIVEN, DERIVATIVE, BAR = r"\implies", r"\mid", "derivative by", "evaluated at"
SYNONYMS = _table(
    {
        "-": "− – ‐ ‑",
        "*": r"\cdot \times \ast \cdotp · × ⋅ ∗ ∙",
        "/": r"\slash ∕ ⁄",
        "≃": r"\simeq \approx \cong \approxeq \thickapprox ≈ ≅",
        "~": r"\sim \propto \thicksim \varpropto \asymp ∼ ∝",
        ":=": r"\equiv \doteq \eqqcolon \coloneqq \coloneq \triangleq ≡ ≔ ≜",
        "<": r"\lt",
        ">": r"\gt",
        "<=": r"\le \leq \leqslant \leqq ≤ ⩽",
        ">=": r"\ge \geq \geqslant \geqq ≥ ⩾",
        "!=": r"\ne \neq ≠ \gtrless \lessgtr ≷ ≶",
        r"\to": r"\rightarrow \longrightarrow → ⟶",
        IMPLIES: r"\Rightarrow \Longrightarrow \Leftrightarrow \Longleftrightarrow \iff "
        r"\leftrightarrow \longleftrightarrow \therefore \leadsto \rightsquigarrow ⇒ ⟹ ⇔ ⟺ ∴",
        r"\pm": "±",
        r"\mp": "∓",
        r"\gtrsim": r"\gtrapprox ≳",
        r"\lesssim": r"\lessapprox ≲",
        r"\prod": "∏",
        r"\dv": r"\derivative \odv",
        r"\pdv": r"\partialderivative \pderivative",
        r"\downarrow": r"\searrow ↓",
        r"\uparrow": r"\nearrow ↑",
        r"\ll": "≪",
        r"\gg": "≫",
        r"\in": "∈",
        "(": r"\lparen",
        ")": r"\rparen",
        "[": r"\lbrack",
        "]": r"\rbrack",
        r"\{": r"\lbrace",
        r"\}": r"\rbrace",
        "|": r"\vert",
        r"\langle": "⟨ \u2329 \u3008",
        r"\rangle": "⟩ \u232a \u3009",
        "'": r"\prime ′",
        ":": r"\colon",
        r"\infty": "∞",
        r"\int": r"\intop ∫",
        r"\sum": "∑",
        r"\sqrt": "√",
        r"\partial": "∂",
        r"\ell": "ℓ",
        r"\frac": r"\dfrac \tfrac \cfrac \nicefrac \sfrac \flatfrac",
        r"\binom": r"\dbinom \tbinom",
        r"\bar": r"\overline",
        r"\hat": r"\widehat",
        r"\tilde": r"\widetilde",
        r"\expval": r"\ev \braket \expectationvalue",
        r"\Gamma": r"\varGamma",
        r"\Theta": r"\varTheta",
        r"\pi": r"\uppi",
        DOTS: r"\ldots \cdots \dotsb \dotsc … ⋯",
        GAP: r"\qquad \hfill",
        ROW: r"\cr \newline",
    }
)
SYMBOLS = {"\\" + name for name in (*LETTER_OF_NAME, *VARIANTS)}
CLAIMS = ("=", "≃", "~", ":=")
ORDERS = ("<", "<=", ">", ">=", "!=")
APPROACHES = (r"\to", r"\downarrow", r"\uparrow", r"\ll", r"\gg", r"\gtrsim", r"\lesssim")
RELATIONS = {*CLAIMS, *ORDERS, *APPROACHES, r"\in"}
OPERATORS = {"+", "-", "*", "/", r"\pm", r"\mp"}
JOINTS = OPERATORS | RELATIONS
CONDITION_WORDS = {"for", "if", "when", "whenever", "provided", "as", "at", "iff"}
OTHERWISE = {"otherwise", "else", "elsewhere"}
WORDS = {*CONDITION_WORDS, *OTHERWISE, "and", "with", "where", "or"}
SEPARATORS = {",", ";", ".", "&", GAP, ROW}

BRACKETS = {
    "(": ")",
    "[": "]",
    r"\{": r"\}",
    r"\langle": r"\rangle",
    r"\lvert": r"\rvert",
    r"\lfloor": r"\rfloor",
    "|": "|",
}
NO_BRACKET = r"\right."
ROUND = ("(", "[", r"\{")
SIZES = _commands("left right mleft mright middle mathopen mathclose") | {
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
}
INVISIBLE = {" ", "\\ ", "\\\n", "\\\t"} | _commands(
    ", ; : ! > / thinspace medspace thickspace enspace enskip negthinspace displaystyle textstyle "
    "scriptstyle limits nolimits nonumber notag relax xspace protect allowbreak displaybreak "
    "strut mathstrut qedhere small footnotesize normalsize large nobreak Large "
    "scriptsize centering nolinebreak"
)
HIDDEN_ARGUMENT = _commands("label tag phantom hphantom vphantom vspace color noalign")
PROSE = _commands("intertext shortintertext")
TRANSPARENT = _commands("ensuremath lefteqn mathop mathrel mathbin mathord shoveleft shoveright")
DECORATIONS = _commands("boxed smash mathclap underbrace overbrace textcolor")
ACCENTS = _commands("bar hat tilde dot ddot vec check breve underline")
COMBINING = {"\u0304": r"\bar", "\u0305": r"\bar", "\u0302": r"\hat", "\u0303": r"\tilde"}
FONTS = _table(
    {
        "text": r"\text \textrm \textit \textup \textnormal \textbf \mbox \hbox",
        "rm": r"\mathrm \operatorname \mathsf \mathtt \mathup",
        "it": r"\mathit \mathnormal",
        "bf": r"\mathbf \boldsymbol \bm",
        "cal": r"\mathcal \mathscr",
        "bb": r"\mathbb",
        "frak": r"\mathfrak",
    }
)
FONT_SWITCHES = {r"\rm": "rm", r"\sf": "rm", r"\it": "it", r"\bf": "bf", r"\cal": "cal"}
FENCING = {r"\expval": r"\langle", r"\abs": "|", r"\order": "("}

CASES = {"cases", "dcases", "rcases"}
ALIGNED = {"align", "eqnarray", "gather", "flalign", "alignat", "IEEEeqnarray"}
DISPLAYS = ALIGNED | {"equation", "multline", "displaymath", "math", "dmath"}
ENVIRONMENTS = (
    CASES | DISPLAYS | {"aligned", "alignedat", "split", "gathered", "multlined", "array", "matrix"}
)
WITH_COLUMNS = {"array", "alignat", "alignedat", "IEEEeqnarray"}

TRIGONOMETRIC = {"sin", "cos", "tan", "cot", "sec", "csc"}
# These may take their argument without brackets.
PREFIX_FUNCTIONS = {
    name: name
    for name in (
        *TRIGONOMETRIC,
        *"exp ln log sinh cosh tanh coth sech csch erf erfc".split(),  # noqa: SIM905
    )
} | {
    prefix + name: "a" + name
    for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
    for prefix in ("a", "ar", "arc")
}
# These take their order as a subscript.
INDEXED_FUNCTIONS = {
    "Li": "polylog",
    r"\Li": "polylog",
    "I": "besseli",
    "K": "besselk",
    "E": "expint",
    "W": "LambertW",
}

HINTS = {
    r"\lim": "a limit is read only at the start of a side",
    r"\partial": "write a derivative as \\frac{\\partial f}{\\partial x} or \\partial_x f",
    r"\nabla": "gradients are not read",
    "'": "a prime is read only on a function that has been defined",
    IMPLIES: "give one statement at a time",
    GIVEN: "the only conditional probability that is read is P(k'|k)",
    r"\max": "give its arguments in brackets, as in \\max(a, b)",
    r"\min": "give its arguments in brackets, as in \\min(a, b)",
    r"\over": "put braces around the fraction, as in {a \\over b}",
    "%": "write the number as a fraction of 1",
    r"\%": "write the number as a fraction of 1",
}
