"""Holds the kind of transition against the stability of the trivial solution, and all others."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from flint import arb, ctx
from sympy import Expr, Rational, S

from asymptote.critical.results import Law
from asymptote.numeric.balls import NumericalFailure, bits_for, log2, sign
from asymptote.numeric.roots import ROUGH, crossings, sample, with_extrema
from asymptote.parameters.assumptions import holds, substitute
from asymptote.solving.branches import Branches
from asymptote.solving.equation import Equation
from asymptote.verification.convergence import TOO_SLOW, error_of
from asymptote.verification.descent import BranchSample, Descent
from asymptote.verification.results import Check

_NAME = "transition"
_DEPTH = 400
_BITS = 24


def side_check(equation: Equation, threshold: arb, side: int, depth: float) -> Check | None:
    """A failure, if the trivial solution is not unstable on the ordered side and stable opposite.

    `depth` is a ln(1/Θ) at which the branch is known to be within 2^−20 of the threshold.
    """
    for direction in (side, -side):
        control = (threshold * (1 + direction * arb(2) ** -16)).mid()
        growth = equation.residual(arb(-depth), control, 64)
        if sign(growth) == (-1 if direction == side else 1):
            state = "stable on the ordered" if direction == side else "unstable on the disordered"
            return Check(_NAME, "fail", note=f"the trivial solution is {state} side")
    return None


def _controls(equation: Equation) -> list[Expr]:
    """Rising values over many scales, and close to each number that bounds the control."""
    model = equation.model
    bounds = {
        n for c in model.conditions if c.has(model.control) for n in c.atoms(Rational) if n > 0
    }
    values = {Rational(3) ** n for n in range(-14, 15)}
    values |= {n * (1 + Rational(s, 4**j)) for n in bounds for j in range(1, 6) for s in (1, -1)}
    widths = [width for width in model.widths if not width.has(S.Infinity)]
    return [
        c
        for c in sorted(values)
        if model.allows({model.control: c})
        and all(holds(substitute(width, {model.control: c}), ">") for width in widths)
    ]


def _changes(equation: Equation, controls: Sequence[arb], depth: int) -> tuple[list[arb], int]:
    """ln of each control at which F/Θ − 1 changes its sign, at one small Θ; and its last sign."""

    def growth(v: arb, bits: int, trust: bool) -> arb:
        return equation.residual(arb(-depth), v.exp(), bits, trust)

    state = equation.state(arb(-depth), controls[0], 64)
    del state[equation.control.name]
    narrow = equation.evaluator.features(
        equation.residual_formula, equation.control, list(controls), state
    )
    samples = []
    for control in sorted([*controls, *narrow]):
        try:
            samples.append(sample(growth, control.log().mid(), ROUGH, 128, True))
        except NumericalFailure:
            continue
    samples = with_extrema(growth, samples, 64)
    return [v for v, _ in crossings(growth, samples, 12)], sign(samples[-1][1]) if samples else 0


def _solutions(equation: Equation, control: arb) -> list[tuple[arb, bool]] | None:
    try:
        return Branches(equation, control, 96).solutions(_BITS)
    except NumericalFailure:
        return None


def _threshold(equation: Equation, controls: list[arb], trivial: str | None) -> str:
    """What shows that the trivial solution is not as it was said to be, if anything does."""
    name, order = equation.control, equation.order
    depth = _DEPTH + min(2 * equation.hidden_bits, 20_000)  # below any tiny term
    deep, last = _changes(equation, controls, depth)
    for v in deep:
        if any(
            abs(v - other) < 0.01 for other in _changes(equation, controls, depth - _DEPTH // 2)[0]
        ):
            return f"{order} = 0 changes its stability at {name} = {float(v.exp()):.3g}"
    if not deep and last == {"stable": 1, "unstable": -1}.get(trivial or ""):
        return f"{order} = 0 is not {trivial}"
    return ""


def _fault(equation: Equation, controls: list[arb], trivial: str | None) -> tuple[str, int]:
    """What shows a transition, and at how many controls all the solutions were found."""
    name, order = equation.control, equation.order
    chosen = dict.fromkeys([*controls[:: max(len(controls) // 9, 1)], controls[-1]])
    found = {c: roots for c in chosen if (roots := _solutions(equation, c)) is not None}
    for control, roots in found.items():
        if len(roots) > 1 or (roots and (trivial == "stable" or not roots[0][1])):
            return f"a second solution exists at {name} = {float(control):.3g}", 0
    first = [roots[0][0] for roots in found.values() if roots][:3]
    if controls[0] < 1e-5 and len(first) == 3:
        falls = [after - before for before, after in pairwise(first)]
        if first[0] < -8 and falls[0] > 0.1 and falls[0] > 0.98 * falls[1] > 0:
            return f"{order} vanishes with {name}", 0
    return "", len(found)


def _has_value(equation: Equation, control: arb) -> bool:
    try:
        equation.residual(arb(-_DEPTH), control, ROUGH, True)
    except NumericalFailure:
        return False
    return True


def absence_check(equation: Equation, trivial: str | None, at_all: bool) -> Check:
    """That there is no threshold, or no transition `at_all`. `trivial` is that solution's state."""
    controls = [equation.evaluator.number(c, 64).mid() for c in _controls(equation)]
    balls = [control for control in controls if _has_value(equation, control)]
    if not balls:
        return Check(_NAME, "inconclusive", note=f"no value of {equation.control} was found")
    fault, count = _threshold(equation, balls, trivial), len(balls)
    if at_all and not fault:
        fault, count = _fault(equation, balls, trivial)
    if fault:
        return Check(_NAME, "fail", note=fault)
    if count < 3:
        return Check(_NAME, "inconclusive", note="the solutions are found at too few controls")
    span = f"from {float(balls[0]):.2g} to {float(balls[-1]):.2g}"
    return Check(
        _NAME, "pass", note=f"{'none' if at_all else 'no threshold'} at {count} controls {span}"
    )


def limit_checks(descent: Descent, laws: Mapping[str, Law], digits: int) -> Iterator[Check]:
    """Where the order parameter has no departure to follow, fix the control and solve for it."""
    bits = bits_for(digits) + 24
    distance = arb(2) ** -(2 * bits)
    roots = Branches(descent.equation, distance, 2 * bits).solutions(bits)
    stable = [u for u, is_stable in roots if is_stable]
    if bool(stable) != bool(laws):
        yield Check(_NAME, "fail", note=f"there is {'a' if stable else 'no'} stable solution")
        return
    if not laws:
        yield Check(_NAME, "pass", note="no solution but the trivial one")
    for name, law in laws.items():
        found = descent.value(name, stable[-1], distance, bits)
        error = error_of(descent, name, law, 0, BranchSample(0, distance, {name: found}, bits))
        agreed = round(min(-log2(error), bits) * math.log10(2), 1)
        yield Check(
            name, "pass" if agreed >= digits else "fail" if agreed < 6 else "inconclusive", agreed
        )


def trivial_side_check(descent: Descent, name: str, law: Law, depth: float, digits: int) -> Check:
    """At two distances from the threshold, and a Θ so small that the equation is linear."""
    bits, errors = bits_for(digits) + 12, []
    for nearness in (bits // 2, bits + 8):
        with ctx.workprec(4 * bits):
            threshold = descent.threshold_to(3 * bits)
            distance = (threshold.min(arb(1)) * arb(2) ** -nearness).mid()
            found = descent.value(
                name, arb(-depth), (threshold - descent.side * distance).mid(), bits
            )
        errors.append(
            error_of(descent, name, law, 0, BranchSample(depth, distance, {name: found}, bits))
        )
    before, now = (min(-log2(error), bits) * math.log10(2) for error in errors)
    if now >= digits:
        return Check(name, "pass", round(now, 1))
    if now > before + 0.3:
        return Check(name, "inconclusive", round(max(now, 0), 1), TOO_SLOW)
    return Check(
        name,
        "fail",
        round(max(now, 0), 1),
        f"numbers/law − 1 stays at {errors[1].str(2, radius=False)}",
    )
