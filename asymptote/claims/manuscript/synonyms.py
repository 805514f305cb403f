"""The author's own spellings of the model's names.

A mark of the stationary state, as in ρ* or ρ_∞, is sure to change nothing. Any other spelling is a
guess, until an equation of the model bears it out.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import permutations

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.claims.manuscript.prose import RESPONSE, Prose
from asymptote.claims.setting import Setting
from asymptote.errors import AsymptoteError
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.latex.choices import Chooser
from asymptote.syntax.latex.documents.chains import Chain
from asymptote.syntax.latex.operators import TIME
from asymptote.syntax.latex.source import Lexeme, walk

Spelled = Mapping[str, Expr]
CUTOFFS = frozenset({"k_c", "k_max", "k_cut", "k_M", "k_maxi"})
CUTOFF, SIZE = Symbol("k_c"), Symbol("N")
ON_OFFER = frozenset({"beta", "delta", "tau", "chi", TIME.name})
_INDEX = re.compile(r"(k'+|[jlq]|ell)([-+][0-9])?|k[-+][0-9]")
_STATIONARY = re.compile(r"[\^_](\*|infty|st|ss|eq|stat)(?![a-z])")
_OWN_THEORY = re.compile(r"\^(H?MF|DBMF|nc|unc)|_(H?MF|DBMF)")
_CRITICAL = re.compile(r"(.+?)(\^\*|_\*|_c|_C|_cr|_crit|_th|_thr)")
_X = Symbol("_z")
_GENERATING = {"0": avg(_X**DEGREE), "1": avg(DEGREE * _X ** (DEGREE - 1)) / avg(DEGREE)}
_MOST_UNKNOWN = 3


def unknown(setting: Setting, names: Iterable[str]) -> list[str]:
    """Those that are neither declared, nor an index. ρ_l counts as ρ_k."""
    vocabulary, found = setting.vocabulary, set()
    for name in names:
        stem, mark, index = name.rpartition("_")
        if mark and _INDEX.fullmatch(index):
            name = f"{stem}_k"
        if not _INDEX.fullmatch(name) and name not in (TIME.name, "P_k", "p_k"):
            found.add(name)
    return sorted(found - {*vocabulary.names, *vocabulary.functions})


def _undecorated(name: str) -> str:
    return _STATIONARY.sub("", re.sub(r"\\bar\{(\w+)\}", r"\1", name))


def _sure(setting: Setting, name: str) -> Expr | None:
    vocabulary, model = setting.vocabulary, setting.model
    plain = _OWN_THEORY.sub("", name).replace(f"^{model.name.upper()}", "")
    critical = _CRITICAL.fullmatch(plain)
    if critical and vocabulary.names.get(critical[1]) == model.control:
        return setting.threshold
    if (plain := _undecorated(plain)) in vocabulary.dependent:
        return vocabulary.names.get(plain)
    if vocabulary.degrees and name == "k_min" and vocabulary.degrees[0].is_Symbol:
        return vocabulary.degrees[0]
    if vocabulary.degrees and name in CUTOFFS and vocabulary.degrees[1].is_Symbol:
        return vocabulary.degrees[1]
    return None


def sure(setting: Setting, names: Iterable[str]) -> Spelled:
    found = {name: _sure(setting, name) for name in unknown(setting, names)}
    return {name: value for name, value in found.items() if value is not None}


def at_threshold(setting: Setting, names: Iterable[str]) -> Spelled:
    """λ_c, where the author's λ is a function of the model's control."""
    if setting.threshold is None:
        return {}
    found, control = {}, setting.model.control
    for name in unknown(setting, names):
        critical = _CRITICAL.fullmatch(_OWN_THEORY.sub("", name))
        meaning = setting.meanings.get(Symbol(critical[1])) if critical else None
        if meaning is not None and meaning.has(control) and not meaning.has(*setting.quantities):
            found[name] = setting.at_threshold(meaning)
    return found


def _guess(setting: Setting, name: str, units: set[str]) -> Expr | None:
    vocabulary, model = setting.vocabulary, setting.model
    plain = re.sub(r"\^[^_]*|\\\w+\{|\}", "", _undecorated(name))
    stem, _, index = plain.partition("_")
    bare = stem.removeprefix("var")
    spellings = [plain, *(x + plain[len(stem) :] for x in (bare, bare.title(), bare.lower()))]
    if index in ("k", *map(str, model.parameters)) and stem == model.order_parameter.name:
        spellings.append(stem)
    if found := [x for x in spellings if x in vocabulary.dependent and x in vocabulary.names]:
        return vocabulary.names[found[0]]
    if name in ("k_min", "k_0", "k_m", "m") and vocabulary.degrees:
        return vocabulary.degrees[0]
    if stem in ("G", "g") and index in _GENERATING and name == plain:
        return sp.Lambda(_X, _GENERATING[index])
    if name == "delta" and setting.threshold is not None:
        return model.control - setting.threshold
    return S.One if name in units else avg(DEGREE) if name == "z" else None


def guessed(setting: Setting, names: Iterable[str], units: set[str]) -> Spelled:
    found = {name: _guess(setting, name, units) for name in unknown(setting, names)}
    return {name: value for name, value in found.items() if value is not None}


def like_quantities(setting: Setting, names: Iterable[str]) -> dict[str, Expr]:
    return {n: x for n, x in guessed(setting, names, set()).items() if x in setting.quantities}


def matches(setting: Setting, names: Iterable[str], used: set[Symbol]) -> Iterator[Spelled]:
    """Each way to take the unknown names for like ones, or for those that the text never uses."""
    model, per_degree = setting.model, setting.vocabulary.per_degree
    alike = like_quantities(setting, names)
    others = [name for name in unknown(setting, names) if name not in alike]
    free = sorted({*setting.quantities, model.control} - used - {*alike.values()}, key=str)
    if len(others) > _MOST_UNKNOWN:
        return
    for chosen in permutations(free, len(others)):
        pairs = dict(zip(others, chosen, strict=True))
        is_like = all(n.endswith("_k") == (x.name in per_degree) for n, x in pairs.items())
        if is_like and (alike or pairs):
            yield alike | pairs


def _may_diverge(setting: Setting, value: Expr) -> bool:
    """At a threshold, as a response does, and a reduced temperature or a unit of time does not."""
    below = (p.base for p in value.atoms(sp.Pow) if not p.exp.is_positive)
    return any(x.has(setting.model.control) for base in below for x in base.atoms(sp.Add))


def _responses(setting: Setting, chain: Chain) -> set[str]:
    """χ and τ where they stand alone, unless the author has made something else of them."""
    model, meanings = setting.model, setting.meanings
    own = {name for name, has in (("tau", model.rates), ("chi", model.field)) if has}
    alone = own & {_lone(side) for side in chain.sides}
    defined = {x.name for x, value in meanings.items() if _may_diverge(setting, value)}
    return {*unknown(setting, alone), *alone & defined}


def _gives_a_response(setting: Setting, chain: Chain) -> bool:
    """Whether its = gives a formula in the control that may diverge, and defines nothing."""
    if chain.signs[0].text == "=" and not chain.is_defining(0):
        with suppress(AsymptoteError):
            value = setting.written_out(setting.reader.side(chain.sides[1], Chooser({})).expr)
            is_known = not unknown(setting, map(str, value.free_symbols))
            return is_known and _may_diverge(setting, value) and not value.has(*setting.quantities)
    return False


def offered(setting: Setting, chain: Chain, names: set[str], prose: Prose) -> Spelled:
    """β where it stands as a critical exponent; τ or χ where a law is stated of it."""
    alone = {_lone(side) for side in chain.sides}
    is_law = chain.signs[0].text in ("~", "≃")
    meant = [setting.meanings.get(x, x) for n in names if (x := setting.vocabulary.names.get(n))]
    has_threshold = any(setting.threshold in x.free_symbols for x in meant)
    is_critical = is_law and has_threshold
    is_raised = any(x.text == "^" and _lone(x.inner) == "beta" for x in walk(chain.row) if x.inner)
    is_by_regime = bool(chain.conditions) and names <= {"beta", *map(str, setting.model.parameters)}
    is_stated = (
        "beta" in alone and (prose.has_exponents or is_by_regime) and not chain.is_defining(0)
    )
    is_stated = is_stated and setting.model.control.name not in names
    exponents = {"beta", "beta_MF", "beta_HMF", f"beta_{setting.model.name.upper()}"}
    found = {}
    if is_stated or is_raised and is_critical:
        found = dict.fromkeys(names & exponents, Symbol("beta"))
    is_of_time = not any(x.text in ("e", r"\exp") for x in walk(chain.row))
    if is_law and TIME.name in names and is_of_time and setting.model.rates:
        found[TIME.name] = TIME
    responses = _responses(setting, chain)
    if responses and (is_critical or has_threshold and _gives_a_response(setting, chain)):
        found |= {name: Symbol(name) for name in responses}
    return {name: x for name, x in found.items() if x.name not in setting.model.names}


def doubts_about(setting: Setting, chain: Chain, spelled: Spelled, prose: Prose) -> dict[str, str]:
    """The names on offer that may be the author's own after all."""
    is_unannounced = chain.signs[0].text == "=" and not RESPONSE.search(prose.section)
    own = [n for n in spelled if n in ("chi", "tau")]
    own = [n for n in own if is_unannounced or Symbol(n) in setting.meanings]
    if "beta" in spelled and chain.signs[0].text == "=" and not prose.has_exponents:
        own.append("beta")
    return {name: f"{name} may have a meaning of the author's." for name in own}


def _lone(side: Sequence[Lexeme]) -> str:
    """The letter of a side that has no other."""
    is_lone = all(x.text in ("_", "(") for x in side[1:])
    return side[0].text.lstrip("\\") if is_lone else TIME.name


def with_offered(setting: Setting, spelled: Spelled) -> Setting:
    own = {str(x): x for x in spelled.values()}
    setting = setting.with_vocabulary(provisional=setting.vocabulary.provisional | {*own})
    meanings = {s: x for s, x in setting.meanings.items() if s.name not in own}
    return with_names(replace(setting, meanings=meanings), {**spelled, **own})


def with_names(setting: Setting, spelled: Spelled) -> Setting:
    vocabulary = setting.vocabulary
    functions = {name: x for name, x in spelled.items() if isinstance(x, sp.Lambda)}
    names = {name: x for name, x in spelled.items() if name not in functions}
    dependent = {name for name, x in names.items() if str(x) in vocabulary.dependent}
    return setting.with_vocabulary(
        names={**vocabulary.names, **names},
        functions={**vocabulary.functions, **functions},
        dependent=vocabulary.dependent | dependent,
    )
