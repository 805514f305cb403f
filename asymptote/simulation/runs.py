"""Independent runs of a process at one value of the control, and how long they go on.

A stationary run has stages, each twice as long as the one before, and only the last is measured.
It has settled when neighbouring blocks of a stage are only weakly correlated and its halves agree:
the stage, and those before it, then span some ten correlation times. Length is counted in steps,
never in seconds, and each run has a random stream of its own. So the seed alone fixes the result.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from sympy import Expr

from asymptote.model.model import Model
from asymptote.numeric.arrays import Array
from asymptote.parameters.assumptions import substitute
from asymptote.simulation import kernel
from asymptote.simulation.graphs import Substrate
from asymptote.simulation.layout import Chain, History, Rules, laid_out
from asymptote.simulation.results import Estimate, resampled
from asymptote.simulation.roles import Roles
from asymptote.syntax.text_printer import text
from asymptote.work import run_all

_BLOCKS = 8
_PRECISION = 0.002  # relative, on the number of carriers
_ENOUGH = 2**25  # steps of a stage, in all runs, after which precision is no longer sought
_MOST = 2**28  # and after which settling is not waited for
_CALL = 2**23  # steps between two chances to interrupt


class Sums(NamedTuple):
    """What the runs have added up, each in its own row."""

    states: Array  # by degree class and state
    moments: Array  # the powers 0, 1 and 2 of the number of carriers, or of an outbreak's size
    events: int
    restarts: int = 0
    settled: bool = True


def _generator(key: Sequence[int]) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(key[0], spawn_key=key[1:])))


def _chain(rules: Rules, states: Array) -> Chain:
    chain = Chain.empty(rules)
    kernel.assign(rules, chain, states)
    return chain


def _in_calls(call: Callable[[int], None], chain: Chain, steps: int) -> None:
    end = int(chain.work[0]) + steps
    call(min(steps, _CALL))
    while chain.work[0] < end:
        call(min(end - int(chain.work[0]), _CALL))


def _stage(rules: Rules, states: Array, steps: int, key: Sequence[int]) -> tuple[Array, ...]:
    """Two blocks to leave the start behind, and then those that are measured."""
    chain, history, random = _chain(rules, states), History.empty(len(states)), _generator(key)
    areas, squares = [], []
    for block in range(-2, _BLOCKS):
        if block == -1:
            history = History.empty(len(states))
        if block == 0:
            chain.work[2] = 0
        run = partial(kernel.persist, rules, chain, history, random, block == -2)
        _in_calls(run, chain, steps // _BLOCKS)
        cells = rules.degree_class * np.int64(len(chain.nodes_in)) + chain.state
        counts = np.bincount(cells, minlength=chain.area.size).reshape(chain.area.shape)
        areas.append(np.maximum(chain.area + counts * chain.clock[0], 0))
        squares.append(chain.clock[1])
        history.due[0] -= chain.clock[0]
        chain.area[:] = chain.clock[:] = 0
    blocks = np.array(areas[2:])
    return chain.state, blocks.sum(axis=0), blocks.sum(axis=1), sum(squares[2:]), chain.work


def _has_settled(blocks: Array, restarts: Array) -> bool:
    """From the areas by run, block and state.

    Frequent restarts correlate the blocks through the memory of a run, however long they are.
    """
    most = 0.8 if restarts.min() > 16 * _BLOCKS else 0.5
    shares = blocks / blocks.sum(axis=2, keepdims=True)
    swings = shares - shares.mean(axis=(0, 1))
    variance = (swings**2).mean(axis=(0, 1))
    correlated = (swings[:, 1:] * swings[:, :-1]).mean(axis=(0, 1)) > most * variance
    drifts = swings[:, _BLOCKS // 2 :].mean(axis=1) - swings[:, : _BLOCKS // 2].mean(axis=1)
    drifting = abs(drifts.mean(axis=0)) > 4 * drifts.std(axis=0) / (len(blocks) - 1) ** 0.5
    return not ((correlated | drifting) & (variance > 1e-24)).any()


def _outbreaks(
    rules: Rules, needed: Array, seeds: Array, times: Array, steps: int, key: Sequence[int]
) -> tuple[Array, ...]:
    chain = _chain(rules, np.full(len(rules.degree_class), rules.rest, np.int16))
    tally, moments = np.zeros((len(times), *chain.area.shape)), np.zeros(3)
    given = rules, chain, _generator(key), needed, seeds, times, tally, moments
    _in_calls(partial(kernel.outbreaks, *given), chain, steps)
    return tally, moments, chain.work


@dataclass(frozen=True)
class Experiment:
    """`start` has the number of nodes that begin in each state; the others are at rest."""

    model: Model
    roles: Roles
    graph: Substrate
    seed: int
    effort: float
    start: Mapping[str, int]
    stream: tuple[int, ...] = ()

    @property
    def runs(self) -> int:
        return 16 if self.graph.nodes <= 200_000 else 8

    def apart(self, *stream: int) -> "Experiment":
        """With random numbers of its own."""
        return replace(self, stream=(*self.stream, *stream))

    def rules(self, control: Expr) -> Rules:
        at = {self.model.control: control}
        rates = {t: substitute(rate, at) for t, rate in self.model.process.items()}
        return laid_out(rates, self.roles, self.graph)

    def _all(self, control: Expr, stage: int, jobs: Sequence[Callable[..., Any]]) -> list[Array]:
        """Each part of the results, as one array over the runs."""
        keyed = [partial(job, (self.seed, *self.stream, stage, i)) for i, job in enumerate(jobs)]
        task = f"Simulating at {self.model.control} = {text(control.evalf(5))}, stage {stage + 1}:"
        return [np.array(part) for part in zip(*run_all(task, keyed), strict=True)]

    def _seeds(self, start: Mapping[str, int]) -> Array:
        return np.array([start.get(state, 0) for state in self.roles.states])

    def _first_states(self, rules: Rules, run: int) -> Array:
        random, nodes = _generator((self.seed, *self.stream, run)), self.graph.nodes
        states, seeds = np.arange(len(self.roles.states), dtype=np.int16), self._seeds(self.start)
        if self.start:
            seeds[rules.rest] += nodes - seeds.sum()
            return random.permutation(np.repeat(states, seeds))
        found = random.choice(states[np.isin(self.roles.states, self.roles.lasting)], nodes)
        found[random.choice(nodes, 2, replace=False)] = (
            rules.rest,
            self.roles.states.index(self.roles.spreading[0]),
        )
        return found

    def stationary(self, control: Expr, haste: int = 1) -> Sums:
        """`haste` divides the steps that are spent on precision, but not those on settling."""
        rules, nodes = self.rules(control), self.graph.nodes
        states = [self._first_states(rules, run) for run in range(self.runs)]
        _stage(rules, states[0], 0, [0])  # compiles the kernel, before any worker is forked
        steps, events = max(2**15, 4 * nodes), 0
        for stage in count():
            jobs = [partial(_stage, rules, own, steps) for own in states]
            states, areas, blocks, squares, work = self._all(control, stage, jobs)
            events += int(work[:, 1].sum())
            totals = blocks.sum(axis=1)
            moments = np.column_stack(
                [totals.sum(axis=1) / nodes, totals @ rules.carriers, squares]
            )
            settled, spent = _has_settled(blocks, work[:, 2]), steps * self.runs / self.effort
            is_exhausted = spent >= max(_MOST, 400 * nodes)
            if is_exhausted or (settled and self._is_precise(totals, spent * haste)):
                break
            steps *= 2
        return Sums(areas, moments, events, int(work[:, 2].sum()), settled)

    def _is_precise(self, totals: Array, spent: float) -> bool:
        """Even a precise result is given an eighth of the steps, which cost little."""
        sums = resampled(totals)
        share = Estimate.of(
            sums @ self._seeds(dict.fromkeys(self.roles.spreading, 1)) / sums.sum(1)
        )
        precise = share.error <= share.mean * _PRECISION / self.effort**0.5
        return spent >= (_ENOUGH / 8 if precise else _ENOUGH)

    def outbreaks(
        self, control: Expr, start: Mapping[str, int], steps: int, times: Sequence[float] = ()
    ) -> Sums:
        """The states at the end, or at `times` in units of a carrier's pace if they are given."""
        rules = self.rules(control)
        to_rest = self.roles.comes_to_rest and not times
        needed = np.ones_like(rules.carriers) if to_rest else rules.carriers
        moments = np.array(times or [np.inf], dtype=float) * rules.time_unit
        job = partial(_outbreaks, rules, needed, self._seeds(start), moments)
        job(0, [0])  # compiles the kernel, before any worker is forked
        each = int(steps * self.effort / self.runs) + 1
        tally, powers, work = self._all(control, 0, [partial(job, each)] * self.runs)
        everyone = powers[:, 0, None, None] * self.graph.sizes
        tally[..., rules.rest] = everyone - tally.sum(axis=3)
        return Sums(tally if times else tally[:, 0], powers, int(work[:, 1].sum()))
