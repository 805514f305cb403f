"""What is assumed of the parameters, and the values given to them."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import sympy as sp
from sympy import Expr, S, Symbol
from sympy.core.relational import Relational

from asymptote.algebra.linear import RELATIONS, consequences, feasible, is_linear, rows
from asymptote.algebra.polynomials import symbols_of
from asymptote.errors import InputError, Refusal
from asymptote.numeric.balls import Undefined, sign
from asymptote.numeric.evaluator import evaluate
from asymptote.syntax.names import canonical
from asymptote.syntax.plain import names_in, parse_conditions, parse_formula, suggestion
from asymptote.syntax.size_limits import checked_power
from asymptote.syntax.text_printer import text

Values = Mapping[Any, Any]  # names or symbols, to numbers or their text


def _has_lost(extreme: Expr, option: Expr, values: Mapping[Symbol, Expr]) -> bool:
    """Whether an argument of a min is +∞, or one of a max −∞, as a power of a symbol vanishes."""
    top, bottom = sp.fraction(option)
    base = bottom.as_independent(*values, as_Add=False)[1].as_base_exp()[0]
    is_infinite = values.get(base) == 0 and not substitute(top, values).is_zero
    return is_infinite and top.could_extract_minus_sign() == isinstance(extreme, sp.Max)


def substitute(expr: Expr, values: Mapping[Symbol, Expr]) -> Expr:
    """Replace free symbols; one that an integral or an average binds is left alone."""
    if expr in values:
        return values[expr]
    symbols = symbols_of(expr)
    present = {s: v for s, v in values.items() if s in symbols}
    if not present:
        return expr
    if isinstance(expr, sp.Integral | sp.Sum):
        inner = {s: v for s, v in present.items() if s not in expr.variables}
        limits = [(x, *(substitute(e, present) for e in ends)) for x, *ends in expr.limits]
        body = substitute(expr.function, inner)
        return body if body == 0 else expr.func(body, *limits)
    arguments = [substitute(arg, present) for arg in expr.args]
    if isinstance(expr, sp.Min | sp.Max):
        # min(1, 5/k) is 1 at k = 0, which is met from above.
        pairs = zip(expr.args, arguments, strict=True)
        arguments = [new for old, new in pairs if not _has_lost(expr, old, present)]
        if not arguments or any(a.has(S.ComplexInfinity, S.NaN) for a in arguments):
            where = ", ".join(f"{s} = {text(v)}" for s, v in present.items())
            raise Refusal(f"{text(expr)} is not defined at {where}")
    return checked_power(*arguments) if expr.is_Pow else expr.func(*arguments)


def exact(value: Any, names: Mapping[str, Expr] | None = None) -> Expr:
    """A value from Python or from text as a SymPy expression; 0.1 is 1/10."""
    if isinstance(value, sp.Basic) and not value.is_Float:
        floats = {f: parse_formula(str(f)) for f in value.atoms(sp.Float)}
        return value.xreplace(floats | {s: Symbol(s.name) for s in value.free_symbols})
    if isinstance(value, Fraction):
        return sp.Rational(value.numerator, value.denominator)
    return parse_formula(str(value), names)


def as_texts(conditions: Any) -> list[str]:
    """One condition or several, each as text or as a SymPy relation."""
    listed = [conditions] if isinstance(conditions, str | sp.Basic) else conditions
    parts = [c for x in listed for c in (x.args if isinstance(x, sp.And) else [x])]
    return [text(c) if isinstance(c, Relational) else str(c) for c in parts]


def holds(form: Expr, operator: str) -> bool:
    if form.is_Rational:
        return (form.p > 0) - (form.p < 0) in RELATIONS[operator]
    if form.is_infinite:
        return bool(form.is_extended_real and sp.sign(form) in RELATIONS[operator])
    try:
        return sign(evaluate(form, 3)) in RELATIONS[operator]
    except Undefined:
        return False


@dataclass(frozen=True)
class Assumptions:
    """Conditions on symbols. `added` are those of them that came after the file's own."""

    symbols: tuple[Symbol, ...]
    stated: tuple[Relational, ...]
    added: tuple[Relational, ...] = ()
    values: Mapping[Symbol, Expr] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for condition in self.stated + self.added:
            form = substitute(condition.lhs - condition.rhs, self.values)
            if not form.free_symbols and not holds(form, condition.rel_op):
                given = self._given([condition])
                raise InputError(
                    f"{given} is outside the assumption {text(condition)}"
                    if given
                    else f"the assumption {text(condition)} is false"
                )
        conflict = [c for c in self.stated + self.added if self._current(c)]
        if not self._consistent(conflict):
            for condition in list(conflict):
                others = [c for c in conflict if c is not condition]
                conflict = conflict if self._consistent(others) else others
            given = self._given(conflict)
            raise InputError(
                "the assumptions contradict each other: "
                + " and ".join(map(text, conflict))
                + (f", with {given}" if given else "")
            )

    def _given(self, conditions: list[Relational]) -> str:
        used = set().union(*(c.free_symbols for c in conditions))
        return ", ".join(f"{s} = {text(v)}" for s, v in self.values.items() if s in used)

    def _consistent(self, conditions: list[Relational]) -> bool:
        current = [now for c in conditions for now in self._current(c)]
        return feasible(r for c in current for r in rows(c.lhs - c.rhs, RELATIONS[c.rel_op]))

    def _current(self, condition: Relational) -> list[Relational]:
        """The condition with the values put in, unless nothing is left of it."""
        left, right = (substitute(side, self.values) for side in condition.args)
        if not (left - right).free_symbols or left.is_infinite or right.is_infinite:
            return []
        return [Relational(left, right, condition.rel_op, evaluate=False)]

    @property
    def free(self) -> tuple[Symbol, ...]:
        return tuple(s for s in self.symbols if s not in self.values)

    @property
    def conditions(self) -> tuple[Relational, ...]:
        return tuple(now for c in self.stated + self.added for now in self._current(c))

    @property
    def added_conditions(self) -> tuple[Relational, ...]:
        return tuple(now for c in self.added for now in self._current(c))

    def narrow(self, values: Values, conditions: Iterable[object]) -> "Assumptions":
        names = {s.name: s for s in self.symbols}
        fixed = dict(self.values)
        added = list(self.added)
        for key, given in values.items():
            name = canonical(str(key))
            if name not in names:
                hint = suggestion(name, list(names)) or f"; there are {', '.join(names) or 'none'}"
                raise InputError(f"cannot set '{name}': it is not a parameter{hint}")
            try:
                value = exact(given, names)
            except InputError as error:
                raise InputError(f"the value of {name}: {error}") from None
            if value.is_infinite:
                raise InputError(f"the value of {name} must be finite")
            if value.free_symbols or names[name] in fixed:
                added.append(sp.Eq(names[name], value, evaluate=False))
            else:
                fixed[names[name]] = value
        for written in as_texts(conditions):
            try:
                added += parse_conditions(written, names)
            except InputError as error:
                raise InputError(f"the assumption '{written}': {error}") from None
        while pinned := self._pinned(self.stated + tuple(added), fixed):
            fixed |= pinned
        return Assumptions(self.symbols, self.stated, tuple(added), fixed)

    def restricted(self, used: Set[Symbol]) -> "Assumptions":
        """To some of the symbols, with the linear conditions on them that the others imply."""
        gone = [s for s in self.symbols if s not in used]
        stated, added = (
            [c for c in conditions if c.free_symbols <= used]
            for conditions in (self.stated, self.added)
        )
        links = [c for c in self.stated if c not in stated and is_linear(c.lhs - c.rhs)]
        system = [row for c in links for row in rows(c.lhs - c.rhs, RELATIONS[c.rel_op])]
        for form, strict in consequences(system, gone):
            constant, rest = form.as_coeff_Add()
            stated.append((sp.Gt if strict else sp.Ge)(rest, -constant, evaluate=False))
        kept = tuple(s for s in self.symbols if s in used or s in self.values)
        return Assumptions(kept, tuple(stated), tuple(added), self.values)

    @staticmethod
    def _pinned(
        conditions: tuple[Relational, ...], fixed: Mapping[Symbol, Expr]
    ) -> dict[Symbol, Expr]:
        """A parameter whose value follows from an equality and the values so far."""
        for condition in (c for c in conditions if c.rel_op == "=="):
            form = substitute(condition.lhs - condition.rhs, fixed)
            if len(form.free_symbols) == 1:
                (symbol,) = form.free_symbols
                if (slope := form.diff(symbol)).is_number and slope != 0:
                    return {symbol: -form.xreplace({symbol: S.Zero}) / slope}
        return {}


def declared(values: Values, conditions: Iterable[object]) -> Assumptions:
    """Assumptions with no file behind them: each name that they mention is a parameter."""
    written = as_texts(conditions)
    names = [*(n for w in written for n in names_in(w)), *(canonical(str(key)) for key in values)]
    return Assumptions(tuple(map(Symbol, dict.fromkeys(names))), ()).narrow(values, written)
