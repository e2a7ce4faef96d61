"""Chains under a schedule that repeats: periodic inspections, and phased missions.

One cycle is a product of non-negative matrices from `convolution`, and whole cycles are passed
by squaring it, so nothing cancels. Times are exact fractions, so checks that should coincide do.

On proof tests: Rausand and Høyland, System Reliability Theory, 2nd edition, Wiley, 2004.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from xlmarkov import progress
from xlmarkov._numerics.arrays import Floats, Mask
from xlmarkov._numerics.probabilities import stochastic
from xlmarkov._numerics.rounding import in_cycle, rationalised, snapped_to_whole
from xlmarkov.errors import InputError
from xlmarkov.markov.chain import Chain, Start
from xlmarkov.markov.convolution import convolved
from xlmarkov.markov.evolution import Evolution
from xlmarkov.markov.rates import as_dense, rate_matrix

MAX_STATES = 1_000
MAX_EVENTS = 200_000
# In multiplications: about a minute.
_MAX_WORK = 1e12


class Inspection(NamedTuple):
    interval: float
    source: str
    target: str
    probability: float = 1.0


@dataclass(frozen=True)
class Stretch:
    """From each state at its start: where the chain ends up, and how long it is down on the way."""

    moves: Floats
    downtime: Floats

    @classmethod
    def at_once(cls, moves: Floats) -> Self:
        return cls(moves, np.zeros(len(moves)))

    def then(self, later: "Stretch") -> "Stretch":
        downtime = self.downtime + self.moves @ later.downtime
        return Stretch(stochastic(self.moves @ later.moves), downtime)

    def then_repeated(self, cycle: "Stretch", count: int) -> "Stretch":
        result = self
        while count:
            progress.checkpoint()
            result = result.then(cycle) if count & 1 else result
            count >>= 1
            cycle = cycle.then(cycle) if count else cycle
        return result


class _Leg(NamedTuple):
    """A part of the cycle: up to `end` under one chain's rates, and then perhaps a jump."""

    end: Fraction
    chain: Chain
    jump: Stretch | None = None


def _follow(
    legs: Sequence[_Leg],
    period: Fraction,
    spacing: float,
    start: Floats,
    down: Mask,
    times: Sequence[float],
) -> tuple[list[Stretch], Stretch]:
    """The stretch from the start to just before each time, and that over all the legs."""
    size = len(start)

    @cache
    def passing(chain: Chain, span: Fraction) -> Stretch:
        moves, integral = convolved(as_dense(chain.held), np.diag(down * 1.0), float(span))
        return Stretch(moves, integral.sum(axis=1))

    ends = [leg.end for leg in legs]
    places = [in_cycle(time, period, ends, spacing) for time in times]
    offsets, begins = [offset for _, offset in places], [Fraction(0), *ends]
    spans = len({leg.end - begin for leg, begin in zip(legs, begins, strict=False)} | set(offsets))
    if (len(legs) + 100 * spans) * max(size**3, 10**6) > _MAX_WORK:
        raise InputError("the schedule is too long for this model; use rounder or fewer intervals")
    waiting, partial = sorted(set(offsets), reverse=True), {}
    so_far = Stretch.at_once(np.eye(size))
    for leg, begin in zip(legs, begins, strict=False):
        progress.checkpoint()
        while waiting and waiting[-1] <= leg.end:
            offset = waiting.pop()
            partial[offset] = so_far.then(passing(leg.chain, offset - begin))
        so_far = so_far.then(passing(leg.chain, leg.end - begin))
        so_far = so_far.then(leg.jump) if leg.jump else so_far
    first = Stretch.at_once(start[None, :])
    found = [first.then_repeated(so_far, count).then(partial[offset]) for count, offset in places]
    return found, so_far


def _check_size(chain: Chain) -> None:
    if len(chain.states) > MAX_STATES:
        raise InputError(
            f"model has {len(chain.states):,} states; with a schedule the limit is {MAX_STATES:,}"
        )


def phased_distribution(
    phases: Sequence[tuple[Chain, float]], times: Sequence[float], start: Start = None
) -> Floats:
    """A row for each finite time. Each phase is a chain over the same states, and a duration."""
    chain = phases[0][0]
    _check_size(chain)
    legs, end = [], Fraction(0)
    for rates, duration in phases:
        end += rationalised(duration)
        legs.append(_Leg(end, rates))
    shortest = min(duration for _, duration in phases if duration)
    found, _ = _follow(legs, end, shortest, chain.start_vector(start), chain.mask([]), times)
    return np.array([stretch.moves[0] for stretch in found])


def _checks(
    chain: Chain, inspections: Sequence[Inspection], intervals: Sequence[Fraction], until: Fraction
) -> Iterator[_Leg]:
    @cache
    def jump(due: tuple[int, ...]) -> Stretch:
        moves = np.eye(len(chain.states))
        for _, source, target, probability in (inspections[row] for row in due):
            found = moves[:, chain.position(source)] * probability
            moves[:, chain.position(source)] *= 1 - probability
            moves[:, chain.position(target)] += found
        return Stretch.at_once(moves)

    if sum(until // interval for interval in set(intervals)) > MAX_EVENTS:
        raise InputError(
            f"inspections: there are over {MAX_EVENTS:,} checks before their pattern repeats; "
            "make the longer intervals multiples of the shorter"
        )
    moments = {n * each for each in set(intervals) for n in range(1, until // each + 1)}
    for moment in sorted(moments | {until}):
        due = tuple(row for row, interval in enumerate(intervals) if not moment % interval)
        yield _Leg(moment, chain, jump(due))


def _exact_intervals(intervals: Sequence[float]) -> list[Fraction]:
    """One that is within rounding of a multiple of a shorter one is that multiple."""
    exact: dict[float, Fraction] = {}
    for interval in sorted(set(intervals)):
        ratios = ((snapped_to_whole(interval / each), unit) for each, unit in exact.items())
        multiples = (int(ratio) * unit for ratio, unit in ratios if ratio.is_integer())
        exact[interval] = next(multiples, rationalised(interval))
    return [exact[interval] for interval in intervals]


def inspected_unavailability(
    chain: Chain,
    failed: Sequence[str],
    inspections: Sequence[Inspection],
    times: Sequence[float],
    average: bool = False,
    start: Start = None,
) -> list[float]:
    """Just before any check that is due at each time, or averaged up to it."""
    _check_size(chain)
    finite = [time for time in times if time < math.inf]
    if len(finite) < len(times) and not average:
        raise InputError('t is inf, but the value rises and falls for ever; use kind "average"')
    intervals = _exact_intervals([inspection.interval for inspection in inspections])
    period = Fraction(
        math.lcm(*(each.numerator for each in intervals)),
        math.gcd(*(each.denominator for each in intervals)),
    )
    until = period if math.inf in times else min(period, rationalised(max(times)))
    down, first = chain.mask(failed), chain.start_vector(start)
    legs = list(_checks(chain, inspections, intervals, until))
    found, cycle = _follow(legs, period, float(min(intervals)), first, down, finite)
    values = {
        time: stretch.downtime[0] / time if average and time else stretch.moves[0] @ down
        for time, stretch in zip(finite, found, strict=True)
    }
    if math.inf in times:
        sources, targets = np.nonzero(cycle.moves)
        cycles = Evolution(
            rate_matrix(len(down), sources, targets, cycle.moves[sources, targets]), first
        )
        values[math.inf] = cycles.limit @ cycle.downtime[cycles.reached] / float(period)
    return [min(float(values[time]), 1.0) for time in times]
