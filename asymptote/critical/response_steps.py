"""The steps that lead to the laws in a field and in time, in the names of the regime's steps."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from sympy import Expr, Symbol

from asymptote.algebra.placeholders import positive
from asymptote.critical import field
from asymptote.critical.approach import Approach
from asymptote.critical.dynamics import SlowMode
from asymptote.critical.laws import Laws, on_trivial_side
from asymptote.critical.results import Law, Regime
from asymptote.critical.transitions import Branching
from asymptote.errors import Refusal
from asymptote.model.model import Model
from asymptote.parameters.domain import Split
from asymptote.parameters.published import held_product, published
from asymptote.parameters.tidy import Tidier
from asymptote.series.steps import Prose, Step, say, step
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.names import fresh


class _Teller:
    def __init__(self, model: Model, branching: Branching, regime: Regime) -> None:
        self.model, self.regime, self.onset = model, regime, branching.onset
        self.problem, self.outcome = branching.problem, branching.outcome
        self.order, self.side = self.problem.order, self.name("F", "G")
        self.stiffness, self.inertia = self.name("kappa", "kappa_s"), self.name("tau_0", "t_0")
        critical = Symbol(fresh([f"{model.control}_c"], model.names))
        self.names = {x: critical for x in [regime.threshold] if isinstance(x, Implicit)}
        self.distance = published(self.problem.control)
        if self.onset.threshold != 0:
            self.distance = self.onset.side * (self.distance - critical)

    def name(self, *wanted: str) -> Symbol:
        return Symbol(fresh(wanted, self.problem.model.taken))

    def laws(self, says: Prose, laws: Mapping[Expr, Law], small: Expr) -> Iterator[Step]:
        for left, law in laws.items():
            law = law.replaced(self.names)
            if law.departure is not None:
                left, law = left - law.amplitude, law.departure
            right = held_product(law.amplitude, published(law.shape(small)))
            yield Step(
                "asymptotic",
                says,
                published(left),
                (right,),
                (),
                tuple(sorted(published(small).free_symbols, key=str)),
            )
            says = say("and")

    def beside(self, side: str) -> Iterator[Step]:
        """The stiffness on one side, and the two responses that go as its inverse."""
        regime, problem, h = self.regime, self.problem, self.model.field
        if side not in regime.susceptibility and side not in regime.relaxation:
            return
        if side == "ordered" and isinstance(self.outcome, Approach):
            laws = Laws(problem.with_terms(1), self.outcome, names_amplitude=False)
            stiffness, small = -laws.slope(problem.gain), self.distance
        else:
            laws, stiffness = on_trivial_side(problem.with_terms(1), self.onset)
            small = -self.distance
        says = say(
            f"On the {side} side, the stiffness is 1 less the derivative of {{}} in {{}}:",
            self.side,
            self.order,
        )
        yield from self.laws(says, {self.stiffness: laws.without_departure(stiffness)}, small)
        if own := regime.susceptibility.get(side):
            push, drive = field.by_field(problem), self.name(f"{self.side}_{h}")
            says = say(
                "Let {} be the derivative of {} in the field, at zero field:", drive, self.side
            )
            if side == "ordered":
                yield from self.laws(says, {drive: laws.without_departure(push.drive)}, small)
            else:
                yield step(
                    "definition", says, drive, Tidier(problem.domain)(field.drive_at_rest(push))
                )
            says = say(
                "A small field moves {} by {}. So the derivative of each quantity in {} is",
                self.order,
                drive * h / self.stiffness,
                h,
            )
            yield from self.laws(says, {self.name(f"chi_{n}"): x for n, x in own.items()}, small)
        if law := regime.relaxation.get(side):
            says = say("A small disturbance relaxes in the time {}:", self.inertia / self.stiffness)
            yield from self.laws(says, {self.name("tau", "tau_r", "t_r"): law}, small)

    def isotherm(self) -> Iterator[Step]:
        if laws := self.regime.isotherm:
            says = say(
                "At the threshold the linear term of {} vanishes, so the field balances the next "
                "term, as the distance from the threshold did:",
                self.side - self.order,
            )
            own = {Symbol(name): law for name, law in laws.items()}
            yield from self.laws(says, own, self.model.field)

    def time_scale(self) -> Iterator[Step]:
        if self.regime.relaxation or self.regime.decay:
            mode = SlowMode(self.problem, self.onset)
            inertia = mode.critical_inertia if self.onset.threshold != 0 else mode.inertia
            says = say(
                "The classes lag behind {}, which therefore changes at the rate {}. The linearised "
                "rates give",
                self.order,
                (self.side - self.order) / self.inertia,
            )
            value = Tidier(self.problem.domain)(inertia).xreplace(self.names)
            yield step("definition", says, self.inertia, value)

    def decay(self) -> Iterator[Step]:
        if laws := self.regime.decay:
            time = self.name("t", "s")
            says = say(
                "At the threshold only the nonlinear term of {} is left. Integrate it in the "
                "time {}:",
                self.side - self.order,
                time,
            )
            yield from self.laws(says, {Symbol(n): x for n, x in laws.items()}, 1 / positive(time))


def response_steps(model: Model, branching: Branching, regime: Regime) -> tuple[Step, ...]:
    """A part is left out if it would need a distinction that the laws themselves did not."""
    teller, steps = _Teller(model, branching, regime), list[Step]()
    sides = teller.beside("ordered"), teller.beside("disordered")
    for part in (teller.time_scale(), *sides, teller.isotherm(), teller.decay()):
        with suppress(Refusal, Split):
            steps += list(part)
    return tuple(steps)
