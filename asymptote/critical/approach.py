"""What a balance finds: a base point, and the path on which a solution leaves it."""

from dataclasses import dataclass, field

from sympy import Expr, Heaviside, S, Symbol, default_sort_key

from asymptote.algebra.placeholders import Positive, replaced
from asymptote.algebra.polynomials import collect, factored, normal, symbols_of
from asymptote.critical.implicit_zeros import shortened
from asymptote.critical.problem import Problem
from asymptote.critical.stretches import held
from asymptote.errors import Refusal
from asymptote.functions.derivatives import derivative
from asymptote.numeric.evaluator import evaluate
from asymptote.series.arithmetic import Series
from asymptote.series.expander import Known
from asymptote.series.growth import Growth
from asymptote.series.lazy import LazySeries
from asymptote.syntax.implicit import Implicit

AMPLITUDE = Symbol("_A", positive=True)


@dataclass(frozen=True)
class Absent:
    """Nothing branches from Θ = 0, because it is `stable` or `unstable` throughout, or `missing`.

    `persistent` is unstable even where the control is zero. `unknown` is an end of the control's
    range at which it is not known whether Θ vanishes, and why.
    """

    trivial: str
    unknown: tuple[Expr, str] | None = None


@dataclass(frozen=True)
class Onset:
    """The threshold, and the side (+1 above) on which the trivial solution is unstable.

    `last` is the index of the last term of F/Θ − 1 that was used, and `slope` the derivative
    of the leading coefficient at the threshold.
    """

    threshold: Expr
    side: int
    last: int = 0
    slope: Expr = S.Zero
    tricritical: bool = False
    equation: Expr | None = None  # what vanishes there, if the threshold has no closed form

    @staticmethod
    def at(root: Expr, coefficient: Expr, problem: Problem) -> "Onset":
        control, threshold = problem.control, held(factored(root))
        slope = _off_kinks(derivative(coefficient, control), threshold, problem)
        # For c = Mλ − c₀ the slope is c₀/λ_c, which keeps the moment M out of the amplitude.
        offset = normal(control * slope - coefficient)
        slope = factored(offset / control if control not in symbols_of(offset) else slope)
        value = factored(replaced(slope, {control: threshold}))
        side = 0 if value.has(S.ComplexInfinity, S.NaN) else sign_at(slope, value, problem)
        if not side:
            raise Refusal(f"the leading coefficient has no finite slope in {control} at its zero")
        equation = replaced(coefficient, {control: threshold}) if root.has(Implicit) else None
        return Onset(threshold, side, slope=value, equation=equation)

    def shortened(self, expr: Expr) -> Expr:
        return expr if self.equation is None else shortened(expr, self.equation)

    @property
    def value(self) -> Expr:
        """The threshold without its wrapper."""
        return self.threshold.args[0] if isinstance(self.threshold, Positive) else self.threshold

    @property
    def path(self) -> Series:
        terms = {S.Zero: self.threshold, S.One: S(self.side)}
        return Series({e: c for e, c in terms.items() if c != 0})


def _off_kinks(slope: Expr, threshold: Expr, problem: Problem) -> Expr:
    """The slope, if no kink lies at the threshold. There it would differ from side to side."""
    control, domain, degrees = problem.control, problem.domain, problem.model.degrees
    for step in sorted(slope.atoms(Heaviside), key=default_sort_key):
        form = replaced(step.args[0], {control: threshold})
        bound = symbols_of(form) - set(domain.parameters)
        if not bound:
            places = [form]
        elif degrees and degrees.table:
            places = [replaced(form, dict.fromkeys(bound, k)) for k, _ in degrees.table]
        elif degrees and not degrees.integer:
            continue
        else:
            places = [replaced(form, {k: n}) for k in bound for n in _nearest_whole(form, k)]
            if not places:
                domain.doubt("{} vanishes at no degree.", form)
        for place in places:
            if domain.is_zero(place):
                raise Refusal(f"the equation has a kink in {control} just at its threshold")
            if symbols_of(place):
                domain.doubt("{} does not vanish.", place)
            elif not bound:
                slope = slope.xreplace({step: S(int(domain.sign(place) > 0))})
    return slope


def _nearest_whole(form: Expr, k: Symbol) -> list[Expr]:
    """To the zero of a form that is linear in k, with numbers as its coefficients."""
    line = collect(form, k)
    if not line or set(line) != {0, 1} or symbols_of(form) != {k}:
        return []
    return [S(round(float(evaluate(-line[0] / line[1], 15))))]


def sign_at(general: Expr, value: Expr, problem: Problem) -> int:
    """The sign at a threshold, which is often easier to prove for every control."""
    signs = problem.domain.signs(general) if value.has(Implicit) else ()
    return min(signs) if len(signs) == 1 else problem.domain.sign(value)


@dataclass(frozen=True)
class Approach:
    """`path` gives the moving symbols in δ, the distance from the base point, with an unknown A.

    On the path `equation` = 0 determines A, which tends to `amplitude` times the logarithm in
    `growth`, the order of what A multiplies. Its orders below `cancelled` vanish by construction.

    Away from a zero threshold, an average's series in Θ `is_uniform` in the control. In a double
    limit it is not, and the average is expanded afresh on the path.
    """

    onset: Onset
    growth: Growth
    amplitude: Expr
    path: Known
    equation: Expr
    is_uniform: bool
    cancelled: Expr | None = None
    shown: dict[str, LazySeries] = field(default_factory=dict)  # expansions that the steps quote

    @property
    def slowing(self) -> Expr:
        """The power of 1/ln(1/δ) in A, where δ is not enough to expand it in."""
        return -self.growth.logs if self.growth.barrier == 0 else S.Zero
