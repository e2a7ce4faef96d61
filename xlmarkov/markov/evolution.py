"""One chain from one start: picks the method for each question and keeps what it has worked out."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial

import numpy as np

from xlmarkov._numerics.arrays import Floats, Indices
from xlmarkov._numerics.threads import solver_threads
from xlmarkov.errors import InputError
from xlmarkov.markov import krylov, longrun
from xlmarkov.markov.factors import Unsolved
from xlmarkov.markov.rates import (
    HeldRates,
    Rates,
    as_sparse,
    closed_classes,
    exit_rates,
    reachable,
    restricted,
)
from xlmarkov.markov.shapes import Shape, shape_of
from xlmarkov.markov.squaring import Squaring
from xlmarkov.markov.uniformisation import Stepped, ticks_needed, uniformised

MAX_SQUARED_STATES = 4_000
MAX_PROBABILITIES = 50_000_000
# What underflows in one step is lost in each of them, so their number bounds the smallest result.
MAX_RATE_TIMES_TIME = 1e50
_ALWAYS_SQUARED = 200
# Rough costs in nanoseconds; every method is right, so they need be no better.
_LONGEST_STEPPING = 3e11
_KRYLOV_FOR_EACH_ENTRY, _KRYLOV_AT_LEAST, _USUAL_KRYLOV_STEPS = 700, 1e7, 60
_KEPT_PROBABILITIES = 1_000_000


class Evolution:
    """Results have a column for each of `self.reached`, the states that the start can lead to."""

    def __init__(self, rates: HeldRates, start: Floats) -> None:
        self.reached = np.flatnonzero(reachable(rates, start > 0))
        self.held = restricted(rates, self.reached)
        self.start = start[self.reached]
        self.fastest_rate = float(exit_rates(self.held).max())
        self._latest: dict[tuple[bytes, bool], Stepped] = {}

    @cached_property
    def rates(self) -> Rates:
        return as_sparse(self.held)

    @cached_property
    def classes(self) -> Indices:
        """As `closed_classes` numbers them."""
        return closed_classes(self.held)

    @cached_property
    def limit(self) -> Floats:
        return longrun.limit(self.held, self.start, self.classes)

    @cached_property
    def mean_time_to_absorption(self) -> float:
        return longrun.mean_time_to_absorption(self.held, self.start, self.classes)

    def at(self, times: Floats, focus: Floats | None = None) -> Floats:
        """A row of probabilities for each time, which may be infinite.

        Given weights as `focus`, only the rows' weighted sums need be accurate, which is faster.
        """
        return self._rows(times, False, focus)

    def time_in(self, times: Floats, focus: Floats | None = None) -> Floats:
        """A row of the expected times spent in each state."""
        return self._rows(times, True, focus)

    def _rows(self, times: Floats, summed: bool, focus: Floats | None) -> Floats:
        size = len(self.start)
        if len(times) * size > MAX_PROBABILITIES:
            raise InputError(
                f"t: {len(times):,} times on {size:,} states is past the limit of "
                f"{MAX_PROBABILITIES:,} probabilities; ask for fewer times"
            )
        finite = times < math.inf
        rows = np.empty((len(times), size))
        if not finite.all():
            rows[~finite] = (
                longrun.time_in(self.held, self.start, self.classes)
                if summed
                else self._limit(focus)
            )
        if finite.any():
            rows[finite] = self._at_finite(times[finite], summed, focus)
        return rows

    def _limit(self, focus: Floats | None) -> Floats:
        """A chain that falls apart may have very many classes, few of which matter."""
        if focus is None or len(self.start) <= _ALWAYS_SQUARED or not self.classes.max():
            return self.limit
        return longrun.limit(self.rates, self.start, self.classes, focus)

    @cached_property
    def _shape(self) -> Shape:
        return shape_of(self.rates, int(self.start.argmax()))

    @cached_property
    def _stepped_entries(self) -> int:
        """The work of one tick, which leaves out the states with no way out."""
        is_live = np.diff(self.rates.indptr) > 0
        return int(np.count_nonzero(is_live.take(self.rates.indices)) + 2 * is_live.sum())

    @cached_property
    def _squaring(self) -> Squaring:
        return Squaring(self.held, self.start)

    def _at_finite(self, times: Floats, summed: bool, focus: Floats | None) -> Floats:
        size = len(self.start)
        if not self.fastest_rate:
            return np.outer(times, self.start) if summed else self.start
        if self.fastest_rate * float(times.max()) > MAX_RATE_TIMES_TIME:
            raise InputError(
                f"t is {times.max():g}; t times the fastest rate can be at most "
                f'{MAX_RATE_TIMES_TIME:g}. Use "inf" for the long run'
            )
        if size <= _ALWAYS_SQUARED:
            return self._squared(times, summed)
        sizes = None if focus is None else np.abs(focus)
        # Several measures at the same times are sums of the same rows.
        if (kept := self._latest.get((times.tobytes(), summed))) and kept.serves(sizes):
            return kept.rows
        rows, cut = np.full((len(times), size), np.nan), np.zeros(len(times))
        if self._affordable_krylov_steps(times, sizes) > 1:
            rows[:] = self._by_krylov(krylov.single_step, times, summed, sizes)
        left = np.isnan(rows[:, 0])
        steps = self._affordable_krylov_steps(times[left], sizes) if left.any() else 0
        if steps > _USUAL_KRYLOV_STEPS:
            in_steps = partial(krylov.time_stepping, affordable=steps)
            rows[left] = self._by_krylov(in_steps, times[left], summed, sizes)
            left = np.isnan(rows[:, 0])
        if left.any():
            rows[left], cut[left] = self._safely(times[left], summed, sizes)
        if (left[times > 0].all() or focus is None) and rows.size <= _KEPT_PROBABILITIES:
            self._latest = {(times.tobytes(), summed): Stepped(rows, cut)}
        return rows

    def _by_krylov(
        self, method: Callable[..., Floats], times: Floats, summed: bool, focus: Floats | None
    ) -> Floats | float:
        """NaN where it cannot promise its accuracy."""
        with solver_threads(), suppress(Unsolved):
            return method(self.rates, self._shape, self.start, times, summed, focus)
        return math.nan

    def _squared(self, times: Floats, summed: bool) -> Floats:
        return self._squaring.time_in(times) if summed else self._squaring.at(times)

    def _affordable_krylov_steps(self, times: Floats, focus: Floats | None) -> float:
        """How many cost as much as the cheaper of the safe methods."""
        safe = min(self._safe_costs(times, focus))
        least: float = _KRYLOV_AT_LEAST + _KRYLOV_FOR_EACH_ENTRY * (
            self.rates.nnz + 2 * len(self.start)
        )
        if safe <= least:
            return 0.0
        factoring, iterating = self._shape.costs(krylov.USUAL_SOLVES)
        return safe / min(least + factoring, max(least, iterating))

    def _safe_costs(self, times: Floats, focus: Floats | None) -> tuple[float, float]:
        """Of stepping and of squaring."""
        size = len(self.start)
        ticks = ticks_needed(self.fastest_rate, float(times.max()), focus is not None)
        weighted = len(times) * min(ticks, 50 * math.sqrt(ticks))
        stepping = ticks * (4_000 + self._stepped_entries) + weighted * (1_000 + size / 2)
        squaring = math.log2(ticks) * size**3 / 25 + 500 * size**2
        return (
            stepping if stepping < _LONGEST_STEPPING else math.inf,
            squaring if size <= MAX_SQUARED_STATES else math.inf,
        )

    def _safely(self, times: Floats, summed: bool, focus: Floats | None) -> Stepped:
        stepping, squaring = self._safe_costs(times, focus)
        if stepping < squaring:
            with solver_threads():
                return uniformised(self.rates, self.start, times, summed, focus)
        if squaring < math.inf:
            return Stepped(self._squared(times, summed), np.zeros(len(times)))
        raise InputError(
            f"t: no method can follow these {len(self.start):,} states to {times.max():g} within "
            '1e-9; ask for a shorter time, for named states only, or for "inf", the long run'
        )
