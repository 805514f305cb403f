"""Sweeps: NAME=first:last:count, with `:log` for equal ratios."""

from collections.abc import Sequence
from typing import Any

from sympy import Expr, Rational, Symbol

from asymptote.errors import InputError
from asymptote.parameters.assumptions import exact
from asymptote.syntax.names import canonical
from asymptote.syntax.size_limits import LONGEST_SWEEP, within


def parse_sweep(written: str) -> tuple[Symbol, list[Expr]]:
    if not isinstance(written, str):
        raise InputError("this sweep is text, NAME=first:last:count, as in gamma=3:4:11")
    name, _, span = written.partition("=")
    parts = [part.strip() for part in span.split(":")]
    geometric = parts[-1] == "log"
    try:
        if len(parts) - geometric != 3 or not (parts[2].isascii() and parts[2].isdigit()):
            raise InputError("write NAME=first:last:count, as in lambda=1/2:1:51")
        first, last = (exact(part, {}) for part in parts[:2])
        count = within("count", int(parts[2][:12]), LONGEST_SWEEP)
        if not (first.is_finite and last.is_finite) or (geometric and not first * last > 0):
            raise InputError("its ends must be finite, and of one sign if it is logarithmic")
    except InputError as error:
        raise InputError(f"the sweep '{written}': {error}") from None
    shares = [Rational(i, max(count - 1, 1)) for i in range(count)]
    if geometric:
        inner = [
            exact((first.evalf(30) * (last / first).evalf(30) ** t).evalf(12)) for t in shares[1:-1]
        ]
        return Symbol(canonical(name.strip())), [first, *inner, last][:count]
    return Symbol(canonical(name.strip())), [first + (last - first) * t for t in shares]


def sweep_values(sweep: str | Sequence[Any], control: Symbol) -> list[Any]:
    if not isinstance(sweep, str):
        return list(sweep)
    name, values = parse_sweep(sweep)
    if name != control:
        raise InputError(f"the sweep '{sweep}': it must be over the control, {control}")
    return values
