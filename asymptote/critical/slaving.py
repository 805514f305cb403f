"""Several unknowns, reduced to one (Lyapunov and Schmidt).

The first unknown Θ is kept. On any path of Θ and the control, each other one is solved from its own
equation y = F(Θ, y) as a series, so the hubs' non-analytic terms stay in it. What is left is one
equation in Θ, whose linear coefficient is the Schur complement −det(1 − J)/det(1 − J_yy).

Unknowns that feed back on themselves are put as y = y₀ + B x^b. The leading order fixes b and B,
and each pass through the equation then gives a further order of B.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from itertools import product

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.blocks import blocks
from asymptote.algebra.placeholders import LOG, FinitePart, Positive
from asymptote.algebra.polynomials import factored, normal, symbols_of
from asymptote.critical.amplitudes import falling_root
from asymptote.errors import Refusal
from asymptote.functions import switches
from asymptote.integrals.integrator import Integrator
from asymptote.model.charts import ORIGINS
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain
from asymptote.series.arithmetic import Series, Shallow, Term, monomial, top_in_log
from asymptote.series.expander import Expander, Known
from asymptote.series.lazy import LazySeries

Sides = Mapping[Symbol, Expr]


def amplitude_of(unknown: Symbol) -> Symbol:
    return Symbol(f"_B_{unknown.name}", positive=True)


def is_explicit(block: list[Symbol], sides: Sides) -> bool:
    return len(block) == 1 and block[0] not in symbols_of(sides[block[0]])


class Slaving(Integrator):
    """An integrator that knows the series of the other unknowns on every path."""

    def __init__(self, domain: Domain, terms: int, moment: Callable[[Expr], Expr] | None) -> None:
        super().__init__(domain, terms, moment)
        self.sides: dict[Symbol, Expr] = {}
        self.paths: list[tuple[Known, Callable[[int], Known]]] = []

    def completed(self, known: Known, depth: int) -> Known:
        """The path, with the series of the other unknowns."""
        if not self.sides:
            return known
        path = next((path for own, path in self.paths if own is known), None)
        if path is None:
            path = partial(_as_given, known)
            for block in blocks(self.sides):
                path = _Block(self, path, block).at
            self.paths.append((known, path))
        return path(depth)

    def expansion(self, expr: Expr, known: Known, depth: int = 2) -> LazySeries:
        if symbols_of(expr) & self.sides.keys() <= known.keys():
            return super().expansion(expr, known, depth)
        return LazySeries(
            self, lambda d: self.expander(self.completed(known, d), d).of(expr), depth
        )

    def total(self, expr: Expr, expander: Expander) -> Series:
        """The regions are found with one power for each unknown; the rest of it is put in after."""
        powers, amplitudes = {}, {}
        for y in symbols_of(expr) & self.sides.keys() & expander.known.keys():
            series, amplitude = expander.known[y], amplitude_of(y)
            if series.is_zero or any(c.has(amplitude) for c in series.terms.values()):
                continue
            lead, rest = expander.factor_out(series)
            if lead.exponent == 0 and _is_hidden(rest, expander):
                powers[y] = Series(dict([lead]), series.remainder)
            elif lead.exponent != 0 and not series.exponential:
                sign = S(self.domain.sign(top_in_log(lead.coefficient)[1]))
                powers[y] = monomial(sign * amplitude, lead.exponent)
                whole = expander.add([monomial(S.One), rest])
                amplitudes[amplitude] = whole.scaled(sign * lead.coefficient)
        if not powers:
            return super().total(expr, expander)
        series = super().total(expr, expander.varied({**expander.known, **powers}))
        return self.put_in(series, amplitudes, expander.depth)

    def put_in(self, series: Series, amplitudes: Known, depth: int) -> Series:
        """Each amplitude is cut where the remainder of the series would hide it."""
        parts, ring = [replace(series, terms={})], self.expander({}, depth)
        for exponent, c in series.terms.items():
            waiting = [part for part in c.atoms(FinitePart) if symbols_of(part) & amplitudes.keys()]
            c = c.xreplace({part: self.resolve(part) for part in waiting})
            reach = tuple(normal(r - exponent) for r in series.remainder)
            hidden = Series({}, tuple(r for r in reach if self.domain.below(S.Zero, r)))
            cut = {b: ring.add([own, hidden]) for b, own in amplitudes.items()}
            parts.append(
                replace(
                    self.expander(cut, depth).of(c).scaled(S.One, exponent),
                    exponential=series.exponential,
                )
            )
        return ring.add(parts)


def _is_hidden(series: Series, expander: Expander) -> bool:
    """Whether all its terms cancel, as far as they go."""
    try:
        return next(expander.ordered(series, exact=False), None) is None
    except Shallow:
        return True


def _as_given(known: Known, depth: int) -> Known:
    return known


class _Block:
    """`before` gives the series of all that these unknowns need, at any depth."""

    def __init__(
        self, slaving: Slaving, before: Callable[[int], Known], block: list[Symbol]
    ) -> None:
        self.slaving, self.domain, self.before, self.block = slaving, slaving.domain, before, block
        self.sides = {y: slaving.sides[y] for y in block}
        self.made: dict[int, Known] = {}

    def at(self, depth: int) -> Known:
        if depth not in self.made:
            known = self.before(depth)
            own: Known
            if is_explicit(self.block, self.sides):
                own = {y: self.slaving.expander(known, depth).of(f) for y, f in self.sides.items()}
            else:
                own = self._solved(depth)
            self.made[depth] = {**known, **own}
        return self.made[depth]

    def _lazy(self, expr: Expr, own: Known) -> LazySeries:
        expander = self.slaving.expander
        return LazySeries(
            self.slaving, lambda d: expander({**self.before(d), **own}, d).of(expr), 1
        )

    def _sources(self, origins: Sides) -> dict[Symbol, Term] | None:
        """The first term that drives each unknown from its origin; none for one that stays."""
        found: dict[Symbol, Term] = {}
        for y in self.block * len(self.block):
            resting = {z: origin for z, origin in origins.items() if z not in found}
            side = substitute(self.sides[y], resting) - origins[y]
            if side.has(S.NaN, S.ComplexInfinity):
                return None
            if y not in found and (lead := self._lazy(side, self._powers(origins, found)).term(0)):
                sign = self.domain.sign(top_in_log(lead.coefficient)[1])
                found[y] = Term(lead.exponent, sign * amplitude_of(y))
        return found

    def _powers(self, origins: Sides, terms: Mapping[Symbol, Term]) -> Known:
        add = self.slaving.expander({}, 1).add
        return {y: add([monomial(origins[y]), monomial(c, e)]) for y, (e, c) in terms.items()}

    @cached_property
    def start(self) -> tuple[Sides, dict[Symbol, Term]]:
        """The origins that the unknowns tend to, or else zero, and the powers they leave by."""
        options = []
        for values in product(ORIGINS, repeat=len(self.block)):
            origins = dict(zip(self.block, values, strict=True))
            try:
                terms = self._sources(origins)
            except Refusal:
                if not any(values):
                    raise
                continue
            if terms is not None:
                options.append((origins, terms))
                if all(self.domain.sign(term.exponent) > 0 for term in terms.values()):
                    return options[-1]
        if not options:
            raise Refusal(f"the equation of {self.block[0]} has no value where it vanishes")
        return options[0]

    @cached_property
    def scaled(self) -> tuple[dict[Symbol, Term], dict[Symbol, LazySeries]]:
        """The powers that balance, and the series of each F − y₀ with them."""
        origins, terms = self.start
        resting = {z: origin for z, origin in origins.items() if z not in terms}
        for _ in range(2 + len(terms)):
            own = self._powers(origins, terms)
            sides = {
                y: self._lazy(substitute(self.sides[y], resting) - origins[y], own) for y in terms
            }
            leads = {y: series.term(0) or terms[y] for y, series in sides.items()}
            if all(
                self.domain.sign(normal(leads[y].exponent - terms[y].exponent)) == 0 for y in terms
            ):
                return terms, sides
            terms = {y: Term(leads[y].exponent, terms[y].coefficient) for y in terms}
        raise Refusal(f"{self.block[0]} keeps itself up, and does not follow the other unknowns")

    @cached_property
    def leading(self) -> tuple[list[Expr], sp.Matrix, list[Expr]]:
        """The amplitudes, the inverse of 1 − J there, and the equations of the leading order."""
        terms, sides = self.scaled
        amplitudes = [amplitude_of(y) for y in terms]
        equations = [
            sides[y].found[0].coefficient * b / terms[y].coefficient - b
            for y, b in zip(terms, amplitudes, strict=True)
        ]
        if any(switch.has(*amplitudes) for switch in switches(sp.Tuple(*equations))):
            raise Refusal(f"the equation of {self.block[0]} has a kink where it sets in")
        matrix = -sp.Matrix(equations).jacobian(amplitudes).applyfunc(factored)
        if matrix.has(LOG):
            raise Refusal(f"{self.block[0]} keeps itself up through its hubs")
        if not matrix.has(*amplitudes):
            determinant = factored(matrix.det("berkowitz"))
            if self.domain.signs(determinant) <= {0, -1}:
                raise Refusal(f"{self.block[0]} grows by itself")
            held = (
                determinant if len(self.domain.signs(determinant)) == 1 else Positive(determinant)
            )
            inverse = matrix.adjugate("berkowitz") / held
            sources = sp.Matrix(equations).xreplace(
                dict.fromkeys(amplitudes, S.One)
            ) + matrix * sp.ones(len(terms), 1)
            return list(inverse * sources.applyfunc(factored)), inverse, []
        found = falling_root(equations[0], amplitudes[0], self.slaving) if len(terms) == 1 else None
        if found is None or found[1] != 0:
            raise Refusal(
                f"at the leading order the equation of {self.block[0]} is not linear in it, and "
                "has no solution in closed form; `solve` still works"
            )
        slope = factored(matrix[0].xreplace({amplitudes[0]: Positive(found[0])}))
        return [Positive(found[0])], sp.Matrix([1 / slope]), equations

    def _solved(self, depth: int) -> Known:
        origins, (terms, sides) = self.start[0], self.scaled
        found = {y: monomial(origin) for y, origin in origins.items()}
        if not terms:
            return found
        ring, names = self.slaving.expander({}, depth), [amplitude_of(y) for y in terms]
        first, inverse, curved = self.leading
        later = []
        for (y, (power, signed)), name in zip(terms.items(), names, strict=True):
            series = sides[y].at(max(depth, sides[y].depth)).scaled(name / signed, -power)
            rest = {e: c for e, c in series.terms.items() if self.domain.below(S.Zero, e)}
            later.append(replace(series, terms=rest))
        gaps = self.domain.minimal(e for series in later for e in ring.lows(series))
        shifts = [Series({}, gaps) for _ in names]
        for _ in range(depth):
            known = {
                b: ring.add([monomial(x), s]) for b, x, s in zip(names, first, shifts, strict=True)
            }
            drives = [self.slaving.put_in(series, known, depth) for series in later]
            for equation in curved:
                bends = [equation.diff(names[0], n) / sp.factorial(n) for n in range(depth + 1)]
                bends = [S.Zero, S.Zero, *(c.xreplace({names[0]: first[0]}) for c in bends[2:])]
                exact = replace(shifts[0], remainder=())
                error = ring.multiply(Series({}, shifts[0].remainder), Series({}, gaps))
                drives[0] = ring.add([drives[0], ring.compose(bends.__getitem__, exact), error])
            shifts = [
                ring.add([drive.scaled(inverse[i, j]) for j, drive in enumerate(drives)])
                for i in range(len(names))
            ]
        for (y, (power, signed)), name, x, shift in zip(
            terms.items(), names, first, shifts, strict=True
        ):
            departure = ring.add([monomial(x), shift]).scaled(signed / name, power)
            found[y] = ring.add([found[y], departure])
        return found
