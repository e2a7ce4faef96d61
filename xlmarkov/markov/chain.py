"""A continuous-time Markov chain with named states, and the measures asked of it."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from xlmarkov import _checks
from xlmarkov._checks import Names
from xlmarkov._notebook import Drawn
from xlmarkov._numerics.arrays import Floats, Indices, Mask
from xlmarkov.errors import InputError, counted, described, listed, suggestion
from xlmarkov.markov.evolution import Evolution
from xlmarkov.markov.matrices import (
    LARGEST_RATE,
    SMALLEST_RATE,
    checked_rates,
    leading_states,
    state_index,
    unusable_rate,
)
from xlmarkov.markov.rates import (
    HeldRates,
    Rates,
    as_sparse,
    exit_rates,
    held_rates,
    reachable,
    with_exits_closed,
)

# A state, or a probability for each of several; None is the first state.
Start: TypeAlias = str | Mapping[str, float] | None
# A number for each state in order, or by name for those that have one.
Weights: TypeAlias = ArrayLike | Mapping[str, float]

MAX_STATES = 1_000_000
_KEPT_EVOLUTIONS = 4


class Chain(Drawn):
    """A continuous-time Markov chain, from its states' names and a matrix of rates.

    `rates` is dense, sparse or a DataFrame, and leads from row to column. Its diagonal is 0, or
    that of a generator matrix. Rates are per unit of time, and times are in that same unit.

    Methods that take `times` return an array of its shape; `math.inf` is the long run. States are
    given as one name or many. `start` is a name or a probability for each of several, by default
    the first state. An unknown name, a negative rate or time, and a model past the solvers' limits
    raise `InputError`.
    """

    def __init__(self, states: Sequence[str], rates: Rates) -> None:
        self.states: tuple[str, ...] = tuple(_checks.ordered(states, "states"))
        self.default_start: Start = None  # a net's chain has its own
        self._index = state_index(self.states)
        self._looked_up: tuple[list[str], Indices] = [], np.empty(0, np.intp)
        # For the solvers. Callers use `rates`, which has one form at every size.
        self.held = matrix = checked_rates(self.states, rates)
        self._evolve = lru_cache(_KEPT_EVOLUTIONS)(
            lambda start, stops: _evolve(matrix, dict(start), stops)
        )

    def __repr__(self) -> str:
        return (
            f"<Chain of {described(self.states, 'state')}; {counted(self.rates.nnz, 'transition')}>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.states, self.held), {"default_start": self.default_start}

    @classmethod
    def from_transitions(
        cls, transitions: Iterable[tuple[str, str, float]], states: Names = ()
    ) -> Self:
        """From rows of (from, to, rate), or a DataFrame of those columns.

        States are `states`, then the others in order of first mention. Rates between the same two
        states add up. Raises `InputError` unless each rate is 0 or from 1e-250 to 1e250.
        """
        index = {state: position for position, state in enumerate(leading_states(states))}
        sources, targets, rates = [], [], []
        for source, target, rate in _checks.triples(transitions, "transitions", "rate"):
            if type(rate) is not float:
                rate = _checks.FINITE.one(rate, f"model: the rate from {source} to {target}")
            if rate and not SMALLEST_RATE <= rate <= LARGEST_RATE:
                raise unusable_rate(source, target, rate)
            if type(source) is not str or type(target) is not str:
                source, target = (_checks.one_name(end, "a state") for end in (source, target))
            sources.append(index.setdefault(source, len(index)))
            targets.append(index.setdefault(target, len(index)))
            rates.append(rate)
        if not 0 < len(index) <= MAX_STATES:
            raise InputError(f"model has {len(index):,} states; it needs from 1 to {MAX_STATES:,}")
        return cls(list(index), held_rates(len(index), sources, targets, rates))

    @cached_property
    def rates(self) -> Rates:
        """The rates from row to column, as a `scipy.sparse.csr_array`."""
        return as_sparse(self.held)

    @cached_property
    def absorbing_states(self) -> list[str]:
        """The states with no way out."""
        return self._named(exit_rates(self.held) == 0)

    def distribution(self, times: ArrayLike, start: Start = None) -> Floats:
        """The probability of each state, along a new last axis."""
        return self._for_each_state(Evolution.at, times, start)

    def time_in(self, times: ArrayLike, start: Start = None) -> Floats:
        """The expected time spent in each state, along a new last axis. It may be infinite."""
        return self._for_each_state(Evolution.time_in, times, start)

    def reward(
        self,
        weights: Weights,
        times: ArrayLike,
        start: Start = None,
        stops: Names = (),
        summed: bool = False,
    ) -> Floats:
        """The expected weight of the state at each time, or with `summed` its integral from 0.

        The chain stays in any of `stops` once it is there. `weights` is as for `Chain.weights`.
        """
        summed = _checks.flag(summed, "summed")
        evolution, grid = self.evolution(start, stops), checked_times(times)
        with np.errstate(invalid="ignore"):
            found = _weighted(evolution, self.weights(weights), grid, summed)
        if summed and np.isnan(found[np.isinf(grid)]).any():
            raise InputError(
                "t is inf, by when gains and losses are both infinite; give a finite t"
            )
        return found

    def rate(self, source: str, target: str) -> float:
        """The rate from one state to another, per unit of time, or 0. Raises `InputError` for an
        unknown name.
        """
        return float(self.rates[self.position(source), self.position(target)])

    def start_vector(self, start: Start = None) -> Floats:
        """The probability of each state at time 0. Raises `InputError` unless they add up to 1."""
        evolution, vector = self.evolution(start), np.zeros(len(self.states))
        vector[evolution.reached] = evolution.start
        return vector

    def probability_in(self, states: Names, times: ArrayLike, start: Start = None) -> Floats:
        """The probability of being in one of `states`. For failed ones, the unavailability."""
        return _total(self.evolution(start), self.mask(states), times)

    def probability_outside(self, states: Names, times: ArrayLike, start: Start = None) -> Floats:
        """The probability of being in none of `states`. For failed ones, the availability."""
        return _total(self.evolution(start), ~self.mask(states), times)

    def unreliability(self, failed: Names, times: ArrayLike, start: Start = None) -> Floats:
        """The probability that a failed state has been entered."""
        down = self.mask(failed)
        return _total(self._stopped(start, down), down, times)

    def reliability(self, failed: Names, times: ArrayLike, start: Start = None) -> Floats:
        """The probability that no failed state has been entered."""
        down = self.mask(failed)
        return _total(self._stopped(start, down), ~down, times)

    def mean_time_to(self, failed: Names, start: Start = None) -> float:
        """The mean time to the first entry into a failed state (MTTF), in the rates' unit of time.

        Raises `InputError` if it is infinite.
        """
        down = self.mask(failed)
        if safe := self._never_failing(down, start):
            raise InputError(
                f"no failed state can be reached from {listed(safe)}, so the mean time to failure "
                "is infinite; add the missing transition or name other failed states"
            )
        mean = self._stopped(start, down).mean_time_to_absorption
        if mean == math.inf:
            raise InputError("the mean time to failure is above 1e300; check the rates")
        return mean

    def unreachable_states(self, start: Start = None) -> list[str]:
        """The states that no path leads to from `start`."""
        unreached = np.ones(len(self.states), bool)
        unreached[self.evolution(start).reached] = False
        return self._named(unreached)

    def never_failing_states(self, failed: Names, start: Start = None) -> list[str]:
        """States that can be entered before a failure, and from which none can follow."""
        return self._never_failing(self.mask(failed), start)

    def _never_failing(self, down: Mask, start: Start) -> list[str]:
        evolution = self._stopped(start, down)
        if down[evolution.reached[evolution.classes >= 0]].all():
            return []
        can_fail = reachable(evolution.held.T, down[evolution.reached])
        return [self.states[index] for index in evolution.reached[~can_fail]]

    def evolution(self, start: Start = None, stops: Names = ()) -> Evolution:
        """The chain from `start`, with the ways out of `stops` closed."""
        return self._stopped(start, self.mask(stops))

    def _stopped(self, start: Start, stops: Mask) -> Evolution:
        start = self._shares(self.default_start if start is None else start)
        total = math.fsum(start.values())
        if not abs(total - 1) <= 1e-9 or min(start.values()) < 0:
            raise InputError(
                f"initial: the probabilities add up to {total:.12g}; "
                "they must add up to 1, and none can be negative"
            )
        shares = tuple((self.position(state), share / total) for state, share in start.items())
        return self._evolve(shares, stops.tobytes())

    def _shares(self, start: Any) -> dict[str, float]:
        if start is None or _checks.is_name(start):
            return {self.states[0] if start is None else start: 1.0}
        if isinstance(start, list) and len(start) == 1 and isinstance(start[0], str):
            return {start[0]: 1.0}
        shares = _checks.mapping(start, "start", "give a state, or a dict of state: probability")
        return {
            state: share if type(share) is float else _checks.FINITE.one(share, f"start: {state}")
            for state, share in shares.items()
        }

    def position(self, state: str) -> int:
        """The state's index in `states`. Raises `InputError` for an unknown name."""
        if _checks.one_name(state, "the state") not in self._index:
            by_text = {str(each): each for each in self.states}
            cure = suggestion(str(state), list(by_text))
            if str(state) in by_text:
                cure = f"give it as {by_text[str(state)]!r}, not as {state!r}"
            raise InputError(f"the model has no state {state}; {cure}")
        return self._index[state]

    def names(self, states: Any) -> list[str]:
        """One name or many, as a list. Raises `InputError` for one that is no state."""
        is_one = _checks.is_name(states) and states in self._index
        found: list[Any] = [states] if is_one else _checks.one_or_many(states, "states")
        if set(map(type, found)) != {str} or not all(map(self._index.__contains__, found)):
            for state in found:
                self.position(state)
        return found

    def mask(self, states: Names) -> Mask:
        """For each state, whether it is among `states`. Raises `InputError` for an unknown name."""
        mask = np.zeros(len(self.states), bool)
        if type(states) is list and type(self.states[0]) is str:
            with suppress(KeyError, TypeError, ValueError):
                # Each measure names the same failed states, and there may be a million of them.
                names, places = self._looked_up
                if states != names:
                    places = np.fromiter(map(self._index.__getitem__, states), np.intp)
                    self._looked_up = states.copy(), places
                mask[places] = True
                return mask
        mask[list(map(self._index.__getitem__, self.names(states)))] = True
        return mask

    def weights(self, weights: Weights) -> Floats:
        """A number for each state, from a list in their order or from a dict or Series by name.

        A state that is not named gets 0. Raises `InputError` for a list of the wrong length.
        """
        if hasattr(weights, "items"):
            named = _checks.mapping(weights, "weights", "give a dict of state: number")
            is_numbered = not isinstance(weights, Mapping) and list(named) == [*range(len(named))]
            if not is_numbered or named.keys() <= self._index.keys():
                found = np.zeros(len(self.states))
                values = _checks.FINITE.array(list(named.values()), "weights").reshape(-1)
                if len(values) != len(named):
                    raise InputError("weights: give one number for each name")
                found[list(map(self.position, named))] = values
                return found
        is_mask = isinstance(weights, np.ndarray) and weights.dtype == bool
        found = _checks.FINITE.array(np.asarray(weights, float) if is_mask else weights, "weights")
        if found.shape != (len(self.states),):
            raise InputError(
                f"weights has the shape {found.shape}; give one number for each of the "
                f"{len(self.states):,} states, or a dict by name"
            )
        return found

    def _for_each_state(
        self, measure: Callable[[Evolution, Floats], Floats], times: ArrayLike, start: Start
    ) -> Floats:
        evolution, grid = self.evolution(start), checked_times(times)
        found = measure(evolution, grid.ravel())
        result = np.zeros((grid.size, len(self.states)))
        result[:, evolution.reached] = found
        return result.reshape(*grid.shape, len(self.states))

    def _named(self, mask: Mask) -> list[str]:
        return [self.states[index] for index in np.flatnonzero(mask)]


def _evolve(rates: HeldRates, shares: dict[int, float], stops: bytes) -> Evolution:
    start = np.zeros(rates.shape[0])
    start[list(shares)] = list(shares.values())
    return Evolution(with_exits_closed(rates, np.frombuffer(stops, bool)), start)


def checked_times(times: ArrayLike) -> Floats:
    return _checks.TIME.array(times, "t")


def _weighted(
    evolution: Evolution, weights: Floats, times: ArrayLike, summed: bool = False
) -> Floats:
    grid, focus = checked_times(times), weights[evolution.reached]
    rows = (evolution.time_in if summed else evolution.at)(grid.ravel(), focus)
    return np.asarray((rows[:, focus != 0] @ focus[focus != 0]).reshape(grid.shape))


def _total(evolution: Evolution, states: Mask, times: ArrayLike) -> Floats:
    return np.asarray(np.minimum(_weighted(evolution, states.astype(float), times), 1.0))
