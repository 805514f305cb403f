"""Coupled equations y = F(y) on a face, where some unknowns are zero and the others keep a sign.

A face counts if F leaves its zeros at zero, as it does for a strain that is absent. On it the
unknowns are s = ln |y|, and the equations ln(F/y) = 0. A solution is stable if every eigenvalue
of ∂F/∂y has a real part below 1: those within the face, and those of an invasion from outside it.
"""

from collections.abc import Iterable, Mapping, Sequence

from flint import arb, arb_mat, ctx
from sympy import Expr, Integral, S, Sum, Symbol

from asymptote.model.model import Model
from asymptote.numeric.balls import Undefined, log2, sign
from asymptote.solving.followers import State, midpoints, with_errors
from asymptote.solving.newton import Vector, jacobian
from asymptote.solving.origins import Origins

Support = frozenset[str]  # the unknowns that are not zero
MOST_FACES = 32


def _fastest_growth(matrix: arb_mat) -> arb:
    return max(rate.real.mid() for rate in matrix.eig(algorithm="approx"))


def _exp(s: arb) -> arb:
    """It is not rounded to 1, where the equations may end."""
    with ctx.workprec(ctx.prec + int(min(max(-log2(s), 0), 4 * ctx.prec))):
        return s.exp()


class System:
    """The equations of a model, for the departures from its trivial solution."""

    def __init__(
        self, model: Model, controls: Sequence[Expr], origin: tuple[Expr, int] | None = None
    ) -> None:
        """One unknown may be given its `origin` and a direction, such as the end of its range."""
        self.origins = Origins(model, controls)
        place = next(iter(self.origins.found), dict.fromkeys(model.self_consistency, S.Zero))
        if origin is not None:
            place = {model.order_parameter: origin[0]}
        self.equation, self.listed = self.origins.seen_from(place, origin[1] if origin else -1)
        sides = self.equation.model.self_consistency
        self.sides = {x.name: self.equation.formula(f) for x, f in sides.items()}
        self.is_costly = any(side.has(Integral, Sum) for side in self.sides.values())
        self.at_one = {x.name for x in sides if x not in place}
        # Solutions with one of these negative are not listed.
        self.unsigned = [x for x in place if x == model.order_parameter or place[x] != 0]
        self._closures: dict[Support, Support] = {}

    def side(self, name: str, state: State, bits: int, trust: bool = True) -> arb:
        return with_errors(self.equation.evaluator, self.sides[name], bits, state, trust, True)

    def value(self, name: str, state: State, bits: int) -> arb:
        """Of one of the quantities that are `listed`."""
        return with_errors(self.equation.evaluator, self.listed[name], bits, state, False, True)

    def may_be_negative(self, name: str) -> bool:
        return name != self.equation.order.name and name not in self.at_one

    def closure(self, names: Iterable[str]) -> Support:
        """These unknowns, and all that they keep from being zero."""
        support = frozenset(names)
        if support not in self._closures:
            zeros = {Symbol(name): S.Zero for name in self.sides if name not in support}
            others = {name: arb(0.31 / 1.13**i) for i, name in enumerate(sorted(support))}
            fed = {
                x.name
                for x in zeros
                if not self.origins.vanishes(self.sides[x.name], zeros, others)
            }
            self._closures[support] = self.closure(support | fed) if fed else support
        return self._closures[support]

    def supports(self) -> list[Support]:
        """Those of the faces, smallest first; one more than the most, if there are too many."""
        found = [self.closure(())]
        for support in found:
            wider = [self.closure(support | {name}) for name in self.sides]
            found += [s for s in dict.fromkeys(wider) if s not in found]
            if len(found) > MOST_FACES:
                return list(dict.fromkeys([*found[: MOST_FACES + 1], frozenset(self.sides)]))
        return sorted(found, key=len)

    def face(self, sizes: Mapping[str, arb], control: arb) -> "Face":
        """An unknown after the first is negative if the others, at these sizes, make it so."""
        names = [name for name in self.sides if name in sizes]
        state = dict.fromkeys(self.sides, arb(0)) | midpoints(sizes)
        state[self.equation.control.name] = control
        signs = dict.fromkeys(names, 1)
        for name in names:
            if self.may_be_negative(name):
                try:
                    signs[name] = -1 if self.side(name, state | {name: arb(0)}, 32) < 0 else 1
                except Undefined:
                    continue
                state[name] *= signs[name]
        return Face(self, signs)


class Face:
    def __init__(self, system: System, signs: Mapping[str, int]) -> None:
        self.system, self.signs = system, dict(signs)
        self.absent = [name for name in system.sides if name not in signs]

    def state(self, place: Vector, control: arb) -> State:
        pairs = zip(self.signs.items(), place, strict=True)
        state = dict.fromkeys(self.absent, arb(0)) | {
            n: _exp(s) if side > 0 else -_exp(s) for (n, side), s in pairs
        }
        return state | {self.system.equation.control.name: control.mid()}

    def gaps(self, place: Vector, control: arb, bits: int, trust: bool) -> Vector:
        with ctx.workprec(bits + 80):
            state = midpoints(self.state(place, control))
            found = [(self.system.side(n, state, bits, trust) / state[n]).log() for n in self.signs]
        if not all(gap.is_finite() for gap in found):
            raise Undefined("an order parameter does not keep its sign")
        return found

    def invasion(self, place: Vector, control: arb, depth: float, bits: int) -> arb:
        """The fastest growth of the absent unknowns, when they are as small as e^(−depth)."""
        if not self.absent:
            return arb(-1)
        with ctx.workprec(bits + 80):
            state, small = midpoints(self.state(place, control)), arb(-depth).exp().mid()
            rows = [
                [self.system.side(i, state | {j: small}, bits).mid() / small for j in self.absent]
                for i in self.absent
            ]
            return _fastest_growth(arb_mat(rows).mid()) - 1

    def _resists(self, place: Vector, control: arb, most_bits: int) -> bool | None:
        """The invaders are made ever fewer, until their growth settles or is seen not to."""
        rates: list[arb] = []
        least = 16 + self.system.equation.span + max((-float(s) for s in place), default=0)
        for depth in (least * 2**n for n in range(9)):
            bits = min(48 - 2 * int(min(log2(rates[-1]), 0)), most_bits) if rates else 48
            rate = self.invasion(place, control, depth, bits)
            if log2(rate) < 8 - bits:
                rate = self.invasion(place, control, depth, most_bits)
                if log2(rate) < 8 - most_bits:
                    return None
            rates.append(rate)
            if len(rates) > 1 and abs(rate - rates[-2]) < abs(rate) / 2**10:
                break
            if len(rates) > 2 and (rise := rate - rates[-2]) / (rates[-2] - rates[-3]) > 0.99:
                return bool(rise < 0)  # the hubs make the rate diverge
        return bool(rates[-1] < 0)

    def is_stable(self, place: Vector, control: arb, most_bits: int) -> bool | None:
        """None if the leading eigenvalue cannot be told from the border by `most_bits`."""
        place, bits, growth = [s.mid() for s in place], 48, arb(-1)

        def f(place: Vector, trust: bool) -> Vector:
            return self.gaps(place, control, bits, trust)

        while place:
            with ctx.workprec(bits + 80):
                growth = _fastest_growth(jacobian(f, place, f(place, False), bits))
            if log2(growth) > 8 - bits / 2:
                break
            if bits >= 2 * most_bits:
                return False if self._resists(place, control, most_bits) is False else None
            bits = 2 * min(bits, most_bits)
        return sign(growth) < 0 and self._resists(place, control, most_bits)
