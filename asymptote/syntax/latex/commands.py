"""The LaTeX that the reader knows, and the one spelling to which each synonym is reduced."""


def _commands(names: str) -> set[str]:
    return {"\\" + name for name in names.split()}


def _table(synonyms: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in synonyms.items() for word in words.split()}


ROW, GAP, DOTS = "\\\\", r"\quad", r"\dots"
SYNONYMS = _table(
    {
        "-": "− – ‐ ‑",
        "*": r"\cdot \times \ast \cdotp · × ⋅ ∗ ∙",
        "/": r"\slash ∕ ⁄",
        "≃": r"\simeq \approx \cong \approxeq \thickapprox ≈ ≅",
        "~": r"\sim \propto \thicksim \varpropto \asymp ∼ ∝",
        ":=": r"\equiv \coloneqq \coloneq \triangleq ≡ ≔ ≜",
        "<": r"\lt",
        ">": r"\gt",
        "<=": r"\le \leq \leqslant \leqq ≤ ⩽",
        ">=": r"\ge \geq \geqslant \geqq ≥ ⩾",
        "!=": r"\ne \neq ≠",
        r"\to": r"\rightarrow \longrightarrow → ⟶",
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
CLAIMS = ("=", "≃", "~", ":=")
ORDERS = ("<", "<=", ">", ">=", "!=")
APPROACHES = (r"\to", r"\downarrow", r"\uparrow", r"\ll", r"\gg")
RELATIONS = {*CLAIMS, *ORDERS, *APPROACHES, r"\in"}
OPERATORS = {"+", "-", "*", "/"}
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
ROUND = ("(", "[", r"\{")
SIZES = _commands("left right mleft mright middle mathopen mathclose") | {
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
}
INVISIBLE = {" ", "\\ ", "\\\n", "\\\t"} | _commands(
    ", ; : ! > / thinspace medspace thickspace enspace enskip negthinspace displaystyle textstyle "
    "scriptstyle limits nolimits nonumber notag relax xspace protect allowbreak displaybreak "
    "strut mathstrut qedhere small footnotesize normalsize large nobreak"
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

_DERIVATIVE = "derivatives are not read; state the result of differentiating"
HINTS = {
    r"\lim": "limits are not read; state the law itself, with \\simeq",
    r"\partial": _DERIVATIVE,
    r"\nabla": _DERIVATIVE,
    r"\dot": _DERIVATIVE,
    r"\dv": _DERIVATIVE,
    r"\pdv": _DERIVATIVE,
    "'": _DERIVATIVE,
    r"\pm": "state each sign as a formula of its own",
    r"\mp": "state each sign as a formula of its own",
    r"\max": "give its arguments in brackets, as in \\max(a, b)",
    r"\min": "give its arguments in brackets, as in \\min(a, b)",
    r"\prod": "products over an index are not read",
    r"\over": "put braces around the fraction, as in {a \\over b}",
    r"\gtrsim": "write > for a range, or \\to for a limit",
    r"\lesssim": "write < for a range, or \\to for a limit",
    "%": "write the number as a fraction of 1",
    r"\%": "write the number as a fraction of 1",
}
