"""One chain from one start: picks the method for each question and keeps what it has worked out."""

import math
from functools import cached_property

import numpy as np

from xlmarkov.errors import InputError
from xlmarkov.markov import longrun
from xlmarkov.markov.rates import Floats, Rates, exit_rates, reachable, restricted
from xlmarkov.markov.squaring import Squaring
from xlmarkov.markov.uniformisation import ticks_needed, uniformised

MAX_SQUARED_STATES = 4_000
MAX_TICKS = 300_000
MAX_PROBABILITIES = 50_000_000
# What underflows in one step is lost in each of them, so their number bounds the smallest result.
MAX_RATE_TIMES_TIME = 1e50
_ALWAYS_SQUARED = 200
_KEPT_PROBABILITIES = 1_000_000


class Evolution:
    """Results have a column for each of `self.reached`, the states that the start can lead to."""

    def __init__(self, rates: Rates, start: Floats) -> None:
        self.reached = np.flatnonzero(reachable(rates, start > 0))
        self.rates = restricted(rates, self.reached)
        self.start = start[self.reached]
        self.fastest_rate = float(exit_rates(self.rates).max())
        self._latest: tuple[Floats, Floats] = np.empty(0), np.empty((0, len(self.start)))

    @cached_property
    def limit(self) -> Floats:
        return longrun.limit(self.rates, self.start)

    @cached_property
    def mean_time_to_absorption(self) -> float:
        return longrun.mean_time_to_absorption(self.rates, self.start)

    def at(self, times: Floats) -> Floats:
        """A row of probabilities for each time, which may be infinite."""
        asked, rows = self._latest
        if not np.array_equal(asked, times):
            rows = self._rows(times, summed=False)
            # Several measures at the same times are sums of the same rows.
            if len(self.start) > _ALWAYS_SQUARED and rows.size <= _KEPT_PROBABILITIES:
                rows.flags.writeable = False
                self._latest = times.copy(), rows
        return rows

    def time_in(self, times: Floats) -> Floats:
        """A row of the expected times spent in each state."""
        return self._rows(times, summed=True)

    def _rows(self, times: Floats, summed: bool) -> Floats:
        size = len(self.start)
        if len(times) * size > MAX_PROBABILITIES:
            raise InputError(
                f"t: {len(times):,} times on {size:,} states is past the limit of "
                f"{MAX_PROBABILITIES:,} probabilities; ask for fewer times"
            )
        finite = times < math.inf
        rows = np.empty((len(times), size))
        if not finite.all():
            rows[~finite] = longrun.time_in(self.rates, self.start) if summed else self.limit
        if finite.any():
            rows[finite] = self._at_finite(times[finite], summed)
        return rows

    @cached_property
    def _squaring(self) -> Squaring:
        return Squaring(self.rates, self.start)

    def _at_finite(self, times: Floats, summed: bool) -> Floats:
        size = len(self.start)
        if not self.fastest_rate:
            return np.outer(times, self.start) if summed else self.start
        if self.fastest_rate * float(times.max()) > MAX_RATE_TIMES_TIME:
            raise InputError(
                f"t is {times.max():g}; t times the fastest rate can be at most "
                f'{MAX_RATE_TIMES_TIME:g}. Use "inf" for the long run'
            )
        if size <= _ALWAYS_SQUARED:
            return self._squaring.time_in(times) if summed else self._squaring.at(times)
        spans = np.diff(np.sort(times), prepend=0.0).tolist()
        ticks = sum(ticks_needed(self.fastest_rate, span) for span in spans)
        # Rough costs in nanoseconds; either method is right, so they need be no better.
        stepping = ticks * (15_000 + 2 * self.rates.nnz + 4 * size)
        squaring = math.log2(ticks) * size**3 / 25 + 500 * size**2
        if ticks <= MAX_TICKS and (stepping < squaring or size > MAX_SQUARED_STATES):
            return uniformised(self.rates, self.start, times, summed)
        if size <= MAX_SQUARED_STATES:
            return self._squaring.time_in(times) if summed else self._squaring.at(times)
        raise InputError(
            f"t: a model of over {MAX_SQUARED_STATES:,} states is followed for at most "
            f"{MAX_TICKS:,} steps, and this needs {ticks:.3g}; ask for fewer or shorter times, "
            'or "inf" for the long run'
        )
