"""What the running text says. It can withhold a refutation or name a condition, but no more."""

import re
from dataclasses import dataclass, field

import sympy as sp
from sympy import Symbol
from sympy.core.relational import Relational

from asymptote.model.model import Model
from asymptote.syntax.latex.documents.parts import Heading

Hint = tuple[Relational, ...]
REGULAR = re.compile(
    r"omog[eéêè]n|omog\\.\{?e|well.mixed|fully.mixed|regular|regul[äa]r|bethe|cayley"
    r"|all.to.all|complete graph|fully.connected|globally.coupled|curie.{1,2}weiss",
    re.I,
)
POISSON = re.compile(r"poisson|\berd(ős|ös|os|\\|\{)|\bER\b|random graph", re.I)
_OTHER_THEORY = re.compile(
    r"(?<!un)(?<!non-)(?<!no )correlat|quenched|individual.based|pair.?(wise|approx)|immuni[sz]"
    r"|vaccin|attack|lattice|(?<!un)directed|metapop|multi(layer|plex)|temporal|exponential",
    re.I,
)
_OWN_THEORY = re.compile(r"heterog|eterog|scale.free|degree.based|uncorrelated|power.law", re.I)
_FAMILIES = (
    re.compile(r"(?<![A-Za-z])(SI|SIS|SIR|SIRS|SEIR|SEIS|SEIRS)(?![A-Za-z])"),
    re.compile(r"\b(site|bond)\b(?= percolation)", re.I),
    re.compile(r"\b(Ising|XY|Heisenberg|Potts|Kuramoto)\b", re.I),
)
_APPROXIMATION = re.compile(
    r"expan[ds]|leading|lowest|(first|second).order|lineari|small|near|close to|app?rox|neglect"
    r"|taylor|\\ll|\\to\b|\\rightarrow|vicinity|early",
    re.I,
)
_SPECIAL_CASE = re.compile(
    r"absen[ct]|without|recover(s|ed)?\b|retriev|reduc(es?|ing) to|(special|particular) case|limit"
    r"|usual|standard|classical|ordinary|original|known"
    r"|\b(pure|when|if|for an?|instead)\b|\\(to|rightarrow|gg|ll)(?![a-z])",
    re.I,
)
_FAR = re.compile(
    r"\b(far|deep|well|low|high|large|strong|limit)|\\(to|rightarrow|gg|ll)(?![a-z])", re.I
)
HEAVY_TAIL = re.compile(r"power.law|scale.free|barab|\bBA\b|(heavy|fat).tail|diverg", re.I)
MEASURED = re.compile(r"simulat|monte.carlo|measure[dm]|\bfit(s|ted|ting)?\b|experiment", re.I)
FINITE = re.compile(r"(?<!in)finite[ -](size|network|system|graph|\$?N)|cut.?off", re.I)
RESCALING = re.compile(r"re-?scal|redefin|in units of|absorb(ed|ing the)", re.I)
RESPONSE = re.compile(r"susceptibilit|relax", re.I)
_EXPONENT = re.compile(r"e[sx]pon[eo]?a?nt|exposant|\^\{?\\beta", re.I)


@dataclass
class Prose:
    """`last` leads to the present display. The `hints` are conditions in the text, the latest for
    each set of parameters; `nearby` are those in `last`. `units` are names that it sets to 1."""

    whole: str = ""
    section: str = ""
    last: str = ""
    headings: list[Heading] = field(default_factory=list)
    chapter: int = 0
    sections: int = 0
    displays: int = 0
    hints: dict[frozenset[Symbol], Hint] = field(default_factory=dict)
    nearby: list[Hint] = field(default_factory=list)
    units: set[str] = field(default_factory=set)
    has_other_degrees: bool = False

    def begin(self, heading: Heading) -> None:
        self.headings = [*(h for h in self.headings if h.level < heading.level), heading]
        if heading.level < 2:
            self.chapter += 1
        self.sections += 1
        self.section, self.nearby, self.has_other_degrees = "", [], False
        self.read(heading.title)

    def read(self, words: str) -> None:
        self.whole += " " + words
        self.section += " " + words
        self.last = words

    def hint(self, conditions: Hint) -> None:
        self.hints[frozenset().union(*(c.free_symbols for c in conditions))] = conditions
        self.nearby.append(conditions)

    @property
    def values(self) -> list[Hint]:
        """Each value that the text has given to a parameter, and then all of them."""
        given = [hint for hint in self.hints.values() if all(c.rel_op == "==" for c in hint)]
        return [*given, sum(given, ())] if len(given) > 1 else given

    @property
    def approximates(self) -> bool:
        return bool(_APPROXIMATION.search(self.last))

    @property
    def specialises(self) -> bool:
        return bool(_SPECIAL_CASE.search(self.last))

    @property
    def is_far(self) -> bool:
        return bool(_FAR.search(self.last))

    @property
    def has_exponents(self) -> bool:
        return bool(_EXPONENT.search(self.whole))

    def other_subject(self, model: Model) -> str | None:
        """The word by which the section seems to treat another model, if it does."""
        title = f"{model.title} {model.name.upper()}"
        for family in _FAMILIES:
            own = {word.lower() for word in family.findall(title)}
            for text in (self.section, *(heading.title for heading in reversed(self.headings))):
                if own and (named := family.findall(text)):
                    if named[-1].lower() not in own:
                        return named[-1]
                    break
        degrees = model.degrees
        is_varied = degrees and degrees.low != degrees.high and not degrees.weight.has(sp.factorial)
        others = (_OTHER_THEORY, REGULAR, POISSON) if is_varied else (_OTHER_THEORY,)
        for heading in reversed(self.headings):
            if _OWN_THEORY.search(heading.title):
                break
            for words in others:
                found = words.search(heading.title)
                if found and found[0].lower() not in title.lower():
                    return f"“{heading.title.strip()}”"
        return None
