"""Why an equation that fails for the model may still not be refuted."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.linear import RELATIONS
from asymptote.claims.manuscript.assertion import Assertion
from asymptote.claims.manuscript.prose import (
    FINITE,
    HEAVY_TAIL,
    MEASURED,
    POISSON,
    REGULAR,
    RESCALING,
)
from asymptote.claims.results import Claim
from asymptote.claims.setting import Setting
from asymptote.critical.derivation import domains_of
from asymptote.model.degrees import Degrees
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.latex.averages import holds_degree
from asymptote.syntax.latex.operators import P, diff
from asymptote.syntax.latex.statements import Rounded, StatedLimit
from asymptote.syntax.text_printer import text

_MEAN = Symbol("_mean")


def _form(weight: Expr) -> tuple[set[type], set[Symbol]]:
    """The functions of k in it, and the parameters in its powers of k."""
    kinds = {type(x) for x in weight.atoms(sp.Function, sp.Add) if x.has(DEGREE)} - {avg, P}
    powers = [p for p in weight.atoms(sp.Pow) if p.base == DEGREE or p.exp.has(DEGREE)]
    return kinds, {s for power in powers for s in power.exp.free_symbols}


def _is_an_example(assertion: Assertion, claim: Claim) -> bool:
    """A number, for what depends on parameters that have no values."""
    setting, relation = assertion.setting, assertion.relation
    left, right = relation.sides
    if not right.is_number or relation.limits or relation.operator == "~":
        return False
    if left in setting.exponents or left == setting.threshold and right == 0:
        return False
    derived = [f.derived.sides[-1] for f in claim.findings if f.derived]
    varies = not derived or any(value.free_symbols or value.has(avg) for value in derived)
    return varies and (
        left.is_Symbol or not relation.symbols or relation.right.printed.has(Rounded)
    )


def _of_a_special_case(assertion: Assertion, claim: Claim) -> Symbol | None:
    """A parameter that the formula lacks, where the text has just set it or taken a limit."""
    prose, model = assertion.prose, assertion.setting.model
    derived = sp.Tuple(*(x for f in claim.findings if f.derived for x in f.derived.sides))
    errors = sp.Tuple(*(f.error for f in claim.findings if f.error is not None)) or derived
    lacking = errors.free_symbols & set(model.parameters) - assertion.relation.symbols
    is_probability = domains_of(model)[1].bounds(model.control).high == 1
    if is_probability and assertion.relation.is_exact and derived.has(model.control):
        lacking |= {model.control} - assertion.relation.symbols
    if assertion.relation.sides.has(avg) and model.degrees:
        lacking -= sp.Tuple(*model.degrees.formulas).free_symbols
    if not prose.specialises:
        values = [c for hint in prose.nearby for c in hint if c.rel_op == "=="]
        lacking &= {s for c in values if assertion.again(c) is None for s in c.free_symbols}
    return min(lacking, key=str, default=None)


def _other_meaning(assertion: Assertion, claim: Claim) -> str | None:
    """An equation that is no identity may set something, or be one to solve."""
    setting, relation = assertion.setting, assertion.relation
    (left, right), degrees = relation.sides, setting.model.degrees
    if {left, right} & {*setting.model.parameters, DEGREE}:
        return "It may be meant to set a parameter."
    if str(relation.as_written) == "beta" and left not in setting.exponents and not right.is_number:
        return "Its β may be a critical exponent."
    raised = [power.base for power in relation.sides.atoms(sp.Pow) if power.exp.is_Symbol]
    lone = left.base if left.is_Pow and not left.exp.is_number else None
    if lone in {*setting.quantities, setting.threshold} - {None} or setting.threshold in raised:
        return "Its superscript may be a label."
    is_solved = right.is_number or {left, right} & setting.free_variables
    if relation.symbols & setting.free_variables and relation.is_exact and is_solved:
        return "It may be an equation to be solved."
    if right.is_number and any(f.is_approximate for f in claim.findings):
        return "It holds at the threshold, and may be a condition."
    if isinstance(left, P) and degrees is not None and _form(right) != _form(degrees.weight):
        return "It may be another distribution."
    exponents = _form(degrees.weight)[1] if degrees else set()
    is_general = relation.sides.has(diff, *setting.model.rates, *exponents)
    if assertion.prose.has_other_degrees and not is_general and not isinstance(left, P):
        return "The text has given another distribution of degrees."
    if DEGREE in right.free_symbols and not holds_degree(left, setting.vocabulary):
        return "Its k may be the degree of a regular network."
    if relation.operator in RELATIONS and not relation.sides.has(avg, *setting.critical_names):
        return "It may be a bound, and not the threshold."
    if _is_an_example(assertion, claim):
        return "It may be an example, or a condition; give the parameters values to judge it."
    if relation.printed.has(Rounded) and MEASURED.search(assertion.prose.section):
        return "It may be a measurement."
    if degrees and degrees.high.is_infinite and FINITE.search(assertion.prose.last):
        return "The text may mean a finite network."
    is_general = setting.model.network or degrees or relation.sides.has(avg, *setting.model.rates)
    if not is_general and HEAVY_TAIL.search(assertion.prose.section):
        return "The text may mean degrees whose moments diverge."
    if setting.model.network and relation.is_exact and assertion.prose.approximates:
        return "It may be an approximation."
    is_by_a_factor = any(f.error is not None and not f.error.is_number for f in claim.findings)
    if is_by_a_factor and RESCALING.search(assertion.prose.section):
        return "The text may have rescaled one of its names."
    if parameter := _of_a_special_case(assertion, claim):
        return f"It lacks {text(parameter)}, and the text may mean a special case."
    return None


def _other_networks(assertion: Assertion) -> Iterator[tuple[str, Setting]]:
    """The model on those that the text has spoken of, and with sums for integrals."""
    setting, model, sides = assertion.setting, assertion.setting.model, assertion.relation.sides
    degrees = model.degrees
    if model.network or degrees and (degrees.others or degrees.table):
        return
    own = sp.Tuple(*degrees.formulas if degrees else ()).free_symbols - {DEGREE}
    poisson = Degrees(_MEAN**DEGREE / sp.factorial(DEGREE), S.Zero, integer=True)
    for words, where, others in [
        (REGULAR, "if all degrees are equal", Degrees(S.One, _MEAN, _MEAN)),
        (POISSON, "for Poisson degrees", poisson),
    ]:
        if words.search(assertion.prose.whole) and not sides.free_symbols & own:
            other = replace(model, degrees=others).with_parameters([_MEAN], sp.Gt(_MEAN, 1))
            yield where, setting.variant(where, other)
    if degrees is None or degrees.weight.has(sp.factorial):
        return
    if sides.has(sp.zeta, sp.Sum) or degrees.integer and sides.free_symbols & own:
        other = replace(model, degrees=replace(degrees, integer=not degrees.integer))
        where = "in the continuum approximation" if degrees.integer else "for whole degrees"
        yield where, setting.variant(where, other)
        if not sides.has(degrees.low) and degrees.low.is_Symbol and not degrees.integer:
            other = other.substituted({degrees.low: S.One})
            yield f"{where} from 1", setting.variant("from 1", other)


def _may_approximate(assertion: Assertion) -> bool:
    """Whether, with ≃ for its =, it might hold far from the threshold."""
    relation, setting = assertion.relation, assertion.setting
    if not relation.is_exact or relation.left.expr not in setting.quantities:
        return False
    if relation.right.expr.has(*setting.on_solution):
        return False
    claim = replace(assertion, branch=replace(assertion.branch, relations=("≃",))).again()
    return claim is not None and any(f.verdict == "undecided" for f in claim.findings)


def _holds_at_the_end(assertion: Assertion) -> bool:
    """Whether it holds where the control, a probability, is 1."""
    relation, model = assertion.relation, assertion.setting.model
    is_of_state = relation.is_exact and relation.symbols & assertion.setting.quantities
    if not is_of_state or model.control in relation.symbols or model.network or relation.limits:
        return False
    if domains_of(model)[1].bounds(model.control).high != 1:
        return False
    there = replace(assertion.branch, relations=("≃",), limits=(StatedLimit(model.control, S.One),))
    claim = replace(assertion, branch=there).again()
    return claim is not None and claim.verdict == "confirmed"


def doubt_about(assertion: Assertion, claim: Claim) -> str | None:
    if doubt := assertion.doubt or _other_meaning(assertion, claim):
        return doubt
    if subject := assertion.prose.other_subject(assertion.setting.model):
        return f"The text seems to treat {subject} here; `% asymptote: model` can say which."
    if assertion.prose.is_far and _may_approximate(assertion):
        return "It may be an approximation far from the threshold."
    if _holds_at_the_end(assertion):
        return f"It holds at {text(assertion.setting.model.control)} = 1."
    others = (where for where, other in _other_networks(assertion) if assertion.right_under(other))
    return next((f"It holds {where}." for where in others), None)
