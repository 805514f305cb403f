"""Laws with a logarithm or an essential singularity, carried to where they hold.

Their errors fall only as 1/L, with L = ln(1/Θ), so no quadrature reaches ten digits directly.
But their implicit forms hold up to powers of Θ:

    logarithmic   δ = Θ^(1/β) · P(L), and each quantity is Θ^f · Q(L), for polynomials P and Q;
    essential     each quantity is its leading form times a power series in δ.

At a zero threshold P holds ln δ too. There the variable is the measured ℓ in δ = Θ^(1/β) ℓ^n, which
is of order L: each quantity is Θ^f · Q(ℓ), and L is linear in ℓ and ln ℓ.

A logarithm that divides the weight makes P and Q series in 1/L, which takes more nodes.
These are fitted to real solutions, with every coefficient free, and then evaluated at a huge L.
Two fits on different nodes must agree, which also tests the exponents in the form.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from flint import arb, arb_mat, ctx
from sympy import Expr, Pow
from sympy import log as logarithm

from asymptote.critical.results import Law
from asymptote.numeric.balls import NumericalFailure, log2, sign
from asymptote.verification.descent import BranchSample, Descent, Shape

Basis = Callable[[arb], list[arb]]
_STARTS = (50, 150, 450, 1200)
_LAST_START = 6000


def _fit(basis: Basis, xs: Sequence[arb], ys: Sequence[arb]) -> Callable[[arb], arb]:
    matrix = arb_mat([[b.mid() for b in basis(x)[: len(xs)]] for x in xs])
    weights = matrix.solve(arb_mat([[y.mid()] for y in ys]), algorithm="approx").entries()
    return lambda x: sum(w * b for w, b in zip(weights, basis(x), strict=False))


def _fit_inverse(basis: Basis, xs: Sequence[arb], ys: Sequence[arb]) -> Callable[[arb], arb]:
    """For a quantity that diverges, as the inverse of a stiffness does."""
    inverse = _fit(basis, xs, [1 / y for y in ys])
    return lambda x: 1 / inverse(x)


def _with_logarithm(x: arb) -> list[arb]:
    return [arb(1), x * x.log(), *(x**n for n in range(1, 11))]


def _has_slow_logarithm(expr: Expr) -> bool:
    powers = (p for p in expr.atoms(Pow) if not (p.exp.is_Integer and p.exp > 0))
    return any(f.free_symbols for power in powers for f in power.base.atoms(logarithm))


class Extrapolation:
    """Gives samples at any depth. `forms` are the laws whose exponents set the fitted forms."""

    def __init__(self, descent: Descent, forms: Mapping[str, Law], bits: int) -> None:
        self.descent, self.order = descent, descent.equation.order.name
        self.shape = Shape(descent, forms[self.order])
        self.essential = bool(self.shape.barrier)
        self.at_zero = not self.essential and descent.threshold == 0 and bool(self.shape.logs)
        self.bits, self.precision = bits, 4 * bits + 300
        self.exponents = {
            name: [descent.number(f, self.precision) for f in law.formulas[1:5]]
            for name, law in forms.items()
        }
        corrections = [c for law in forms.values() for c in law.corrections]
        steps = [Fraction(float(descent.number(c.exponent, 60))) for c in corrections]
        self.step = min((s.limit_denominator(12) for s in steps if 0 < s < 1), default=Fraction(1))
        self.with_logs = any(c.log_exponent != 0 for c in corrections)
        self.fits: dict[str, Callable[[arb], arb]] = {}
        self.noise = self.start = self.reached = 0.0
        with ctx.workprec(self.precision):
            if self.essential:
                self._settle((3 + bits // 7) * (2 if self.with_logs else 1), 6, _STARTS)
            elif _has_slow_logarithm(descent.equation.residual_formula):
                self._settle(10, 3, _STARTS[1:])
            else:
                stretch = max(self.shape.exponent / 3, 1)  # the forms hold only where δ is small
                self._settle(4, 1.4, sorted({min(s * stretch, _LAST_START) for s in _STARTS}))

    @property
    def is_premature(self) -> bool:
        """Whether the fits disagree where powers of δ still matter. That refutes nothing."""
        return not self.essential and self.noise > -self.bits and self.shape.ell(self.start) < 20

    def _basis(self, x: arb) -> list[arb]:
        if not self.essential:
            return [x**n for n in range(12)]
        z = x.root(self.step.denominator)
        logs = range(40) if self.with_logs else [0]
        return [z**n * x.log() ** j for n in range(40) for j in logs if j <= n][:60]

    def _logarithm(self, sample: BranchSample) -> arb:
        """L, or ℓ at a zero threshold."""
        beta, logs, _, _ = self.exponents[self.order]
        if not self.at_zero:
            return arb(sample.depth)
        return (-(sample.distance.log() * beta + sample.depth) / logs).exp()

    def _form(self, name: str, depth: arb, distance: arb, log: arb) -> arb:
        """The part of a quantity, or of δ for the name "", that is not fitted."""
        beta, logs, _, _ = self.exponents[self.order]
        if self.essential:
            exponent, logs, barrier, speed = self.exponents[name]
            return (
                distance**exponent * (-distance.log()) ** logs * (-barrier / distance**speed).exp()
            )
        exponent, own_logs = self.exponents[name][:2] if name else (arb(1), arb(0))
        return (-depth * exponent / beta).exp() * log ** (own_logs - logs * exponent / beta)

    def _settle(self, count: int, spread: float, starts: Sequence[float]) -> None:
        best = float("inf")
        for start in starts:
            depths = [start * spread ** (i / (count - 1)) for i in range(count)]
            bits = self.bits + 30 + (8 * count if self.essential or count > 4 else 0)
            samples = [
                self.descent.sample(d, bits, self.shape.ell(d), 0.1, self.exponents) for d in depths
            ]
            if any(sign(r.distance) <= 0 for r in samples):
                raise NumericalFailure("the solutions lie on the other side of the threshold")
            xs = [r.distance if self.essential else 1 / self._logarithm(r) for r in samples]
            fits, noise = {}, -float(self.bits + 16)
            for name in [*self.exponents] + ([] if self.essential else [""]):
                found = [r.values[name] if name else r.distance for r in samples]
                ys = [
                    v / self._form(name, arb(r.depth), r.distance, 1 / x)
                    for v, r, x in zip(found, samples, xs, strict=True)
                ]
                basis = self._basis
                if self.at_zero and not name:  # L/ℓ takes the place of δ, which defines ℓ
                    ys = [r.depth * x for r, x in zip(samples, xs, strict=True)]
                    basis = _with_logarithm
                fit = _fit_inverse if name and self.exponents[name][0] < 0 else _fit
                fits[name] = fit(basis, xs[1:], ys[1:])
                other, far = fit(basis, xs[:-1], ys[:-1]), arb(2) ** -200
                if sign(found[0]):
                    noise = max(noise, log2(other(far) / fits[name](far) - 1))
            if noise < best:
                self.fits, self.noise, self.start, self.reached = fits, noise, start, depths[-1]
            if noise < -self.bits or noise > best - 0.5:
                return
            best = noise

    def sample(self, ell: float) -> BranchSample:
        """The fitted solution near ln(1/δ) = ell."""
        with ctx.workprec(self.precision):
            depth = arb(self.shape.depth(ell))
            if self.essential:
                x = distance = arb(-ell).exp().mid()
            elif self.at_zero:
                x = self.fits[""](arb(2) ** -200) / depth
                depth = self.fits[""](x) / x
                distance = self._form("", depth, x, 1 / x).mid()
            else:
                x = 1 / depth
                distance = (self._form("", depth, x, depth) * self.fits[""](x)).mid()
            values = {
                n: self._form(n, depth, distance, 1 / x) * self.fits[n](x) for n in self.exponents
            }
        return BranchSample(self.reached, distance, values, -self.noise)
