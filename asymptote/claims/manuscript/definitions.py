"""The author's own names. A new one alone beside = or ≡ is defined by the other side."""

from collections.abc import Container
from dataclasses import replace

import sympy as sp
from sympy import Expr, Symbol

from asymptote.algebra.polynomials import normal
from asymptote.claims.calculus import with_density
from asymptote.claims.manuscript.synonyms import with_names
from asymptote.claims.regime_facts import RegimeFacts
from asymptote.claims.setting import Setting
from asymptote.critical.derivation import domains_of
from asymptote.errors import AsymptoteError, Refusal
from asymptote.parameters.cases import explore
from asymptote.syntax.language import DEGREE
from asymptote.syntax.latex.averages import holds_degree
from asymptote.syntax.latex.choices import Chooser
from asymptote.syntax.latex.documents.chains import Chain, head_of
from asymptote.syntax.latex.operators import TIME, P, diff
from asymptote.syntax.latex.source import text_of
from asymptote.syntax.latex.statements import BigO

_DEPARTURES = {"epsilon", "varepsilon", "delta", "eta", "Delta"}


def undeclared(setting: Setting, expr: Expr) -> set[Symbol]:
    return {s for s in expr.free_symbols if s.name not in setting.vocabulary.names}


def _has_a_fold(setting: Setting) -> bool:
    """Without one, ρ_f may be the author's name for a final value."""
    at_fold = replace(setting.charted, is_at_fold=True)
    cases = explore(domains_of(setting.model)[1], lambda domain: RegimeFacts(at_fold, domain).site)
    return any(not isinstance(case.outcome, Refusal) for case in cases)


def is_new(setting: Setting, head: Expr) -> bool:
    """The variable of a function, and a name that is only on offer, may be given a meaning."""
    vocabulary = setting.vocabulary
    if head.name in vocabulary.functions or head.name in ("p_k", "P_k", *vocabulary.cutoffs):
        return False
    if Symbol(head.name) in setting.fold_names:
        return not _has_a_fold(setting)
    is_free = Symbol(head.name) in setting.free_variables
    return is_free or head.name not in vocabulary.names


def meaning_of(setting: Setting, head: Expr, written: Expr) -> Expr:
    """A function of the order parameter depends on it through the stationary state too."""
    meanings = {s: x for s, x in setting.meanings.items() if s not in head.args}
    value = replace(setting, meanings=meanings).written_out(written)
    is_of_order = not set(head.args).isdisjoint(setting.model.self_consistency)
    return setting.stationary(value) if is_of_order else value


def _value(setting: Setting, chain: Chain, side: int, head: Expr, by_cases: bool) -> Expr | None:
    """None if the side is no meaning for the head, as in f(Θ) = Θ, or u = G(u)."""
    chooser, bound = Chooser({}), frozenset(x.name for x in head.args)
    try:
        written = setting.reader.side(chain.sides[side], chooser, bound).expr
        value = meaning_of(setting, head, written)
    except AsymptoteError:
        return None
    if value.has(BigO, diff, Symbol(head.name)) or written in head.args:
        return None
    if value.is_number and not by_cases:
        return None
    strange = undeclared(setting, value) - set(head.args)
    if head.name == TIME.name and (setting.model.rates or not value.has(setting.threshold)):
        return None  # only the reduced temperature takes the name of the time
    if head.is_Symbol:
        return None if strange else value
    is_idle = value.free_symbols.isdisjoint(head.args) and DEGREE not in head.args
    return None if is_idle and strange or len(strange) > 2 else value


def with_definition(setting: Setting, head: Expr, value: Expr) -> Setting:
    vocabulary, name = setting.vocabulary, head.name
    names, functions = dict(vocabulary.names), dict(vocabulary.functions)
    meanings = dict(setting.meanings)
    provisional, dependent = vocabulary.provisional - {name}, vocabulary.dependent
    variables = [x for x in head.args if x not in setting.model.assumptions.symbols or value.has(x)]
    if variables:
        functions[name] = sp.Lambda(tuple(head.args), value)
        names.pop(name, None)
        own = {x for x in head.args if x.name not in names or x in meanings}
        names |= {x.name: x for x in own}
        meanings = {s: x for s, x in meanings.items() if s not in own}
        provisional |= {x.name for x in own}
    elif name.endswith("_k") and holds_degree(value, vocabulary) or value.has(P):
        names[name], dependent = value, dependent | {name}
    else:
        names[name], meanings[Symbol(name)] = Symbol(name), value
        if value.has(*setting.quantities) or head.args:
            dependent |= {name}
    return replace(setting, meanings=meanings).with_vocabulary(
        names=names, functions=functions, provisional=provisional, dependent=dependent
    )


def with_ratio(setting: Setting, rate: Symbol, unit: Symbol) -> Setting:
    """The control is a ratio of two rates, as λ = β/μ is, and the model's time is in 1/μ."""
    model = setting.model.with_parameters([unit], sp.Gt(unit, 0))
    setting = with_names(replace(setting.with_model(model), unit_of_rate=unit), {unit.name: unit})
    if setting.threshold is not None:
        setting = with_definition(setting, Symbol(f"{rate}_c"), setting.threshold * unit)
    return with_definition(setting, rate, model.control * unit)


def without(setting: Setting, name: str) -> Setting:
    vocabulary = setting.vocabulary
    meanings = {s: x for s, x in setting.meanings.items() if s.name != name}
    return replace(setting, meanings=meanings).with_vocabulary(
        names={n: x for n, x in vocabulary.names.items() if n != name},
        functions={n: f for n, f in vocabulary.functions.items() if n != name},
        provisional=vocabulary.provisional - {name},
    )


def definitions(
    setting: Setting, chain: Chain, by_cases: Container[str] = ()
) -> tuple[Setting, dict[int, tuple[Expr, Expr]]]:
    """The setting after a chain, and the head and the value of each link that defines.

    A number is a meaning only for a name that is being defined `by_cases`.
    """
    found: dict[int, tuple[Expr, Expr]] = {}
    if chain.is_case:
        return setting, found
    equalities = [link for link, sign in enumerate(chain.signs) if sign.text in ("=", ":=")]
    for side in reversed(range(len(chain.sides))):
        row = chain.sides[side]
        is_squared = len(row) > 1 and row[-1].text == "^" and text_of(row[-1].inner) == "2"
        head = head_of(row[:-1] if is_squared else row, setting.reader)
        if head is None or not is_new(setting, head):
            continue
        for link, other in (side, side + 1), (side - 1, side - 1):
            if link in found or link not in equalities:
                continue
            is_variable = Symbol(head.name) in setting.free_variables
            if (value := _value(setting, chain, other, head, head.name in by_cases)) is None:
                continue
            if other < side and (value.is_Symbol or is_variable) and not chain.is_defining(link):
                continue
            if is_variable and value.free_symbols & setting.free_variables:
                continue
            value = sp.sqrt(value) if is_squared else value
            setting, found[link] = with_definition(setting, head, value), (head, value)
            break
    return setting, found


def departure(setting: Setting, left: Expr, right: Expr) -> tuple[Symbol, Expr] | None:
    """The ε of u = 1 − ε, or of λ = λ_c (1 + ε)."""
    new = [s for s in right.free_symbols if s.name in _DEPARTURES and is_new(setting, s)]
    if left not in {*setting.quantities, setting.model.control} or len(new) != 1:
        return None
    slope, base = right.diff(new[0]), right.xreplace({new[0]: sp.S.Zero})
    if base not in (1, setting.threshold) or slope not in (1, -1, base, -base):
        return None
    return new[0], (left - base) / slope


def normalisation(setting: Setting, left: Expr, right: Expr) -> tuple[Symbol, Expr] | None:
    """The C of P(k) = C f(k), if the model's degrees have that form."""
    density, strange = with_density(setting.model.degrees, left), undeclared(setting, right)
    if len(strange) != 1:
        return None
    (constant,) = strange
    for power in (1, -1):
        value = sp.powsimp(density * constant**power / right)
        degrees = {DEGREE, *setting.model.degree_symbols}
        if not value.has(constant) and not degrees & normal(value).free_symbols:
            return constant, value**power
    return None
