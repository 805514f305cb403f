"""What each state is to a process, read from its transitions alone.

Something spreads into nodes at `rest`, from nodes in the `spreading` states. The `carriers` are
these and the states that turn into them unaided, as a latent one does. With no carrier left, the
process is extinct. It can last only if a carrier lies on a cycle of states that has no way out.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from asymptote.model.process import Transition, states_of


@dataclass(frozen=True)
class Roles:
    states: tuple[str, ...]
    rest: str
    spreading: tuple[str, ...]
    carriers: tuple[str, ...]
    lasting: tuple[str, ...]  # the states of such cycles
    comes_to_rest: bool  # once the carriers are gone
    rest_is_still: bool

    @property
    def lasts(self) -> bool:
        return not set(self.lasting).isdisjoint(self.carriers)


def _reached(state: str, transitions: Collection[Transition]) -> set[str]:
    """In one step or more."""
    found: set[str] = set()
    while new := {t.target for t in transitions if t.source in {state, *found}} - found:
        found |= new
    return found


def roles_of(process: Iterable[Transition], idle: Collection[Transition] = ()) -> Roles:
    """The `idle` transitions have the rate zero."""
    listed = list(process)
    states, live = states_of(listed), [t for t in listed if t not in idle]
    spontaneous = [t for t in live if t.by is None]
    unaided = {state: {state} | _reached(state, spontaneous) for state in states}
    reached = {state: _reached(state, live) for state in states}
    lasting = [s for s in states if reached[s] and all(s in reached[x] for x in reached[s])]
    contagions = [t for t in listed if t.by != t.source and t.by in unaided[t.target]]

    def unrest(state: str) -> tuple[bool, ...]:
        return (
            state not in lasting,
            any(t.by == state for t in listed),
            any(t.source == state for t in spontaneous),
            any(t.target == state for t in listed),
        )

    sources = contagions or [t for t in listed if t.by] or listed
    rest = min((t.source for t in sources), key=unrest)
    leaving = [t for t in sources if t.source == rest]
    spreading = dict.fromkeys(t.target if t.by in (None, rest) else str(t.by) for t in leaving)
    carriers = tuple(state for state in states if unaided[state] & set(spreading))
    others = [t for t in live if not {t.source, t.target, t.by} & set(carriers)]
    return Roles(
        tuple(states),
        rest,
        tuple(spreading),
        carriers,
        tuple(lasting),
        comes_to_rest=not any(state in _reached(state, others) for state in states),
        rest_is_still=not any(rest == (t.by or t.source) for t in live),
    )
