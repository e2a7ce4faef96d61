"""State probabilities over time for chains too large for a dense matrix.

The chain is watched at the ticks of a Poisson clock that is faster than any state's exit. The cost
is one sparse product for each tick, so it grows with the fastest rate times the time.

The result is a sum of distributions with positive Poisson weights, so nothing cancels.

Stewart, Introduction to the Numerical Solution of Markov Chains, Princeton, 1994. For the weights:
Fox and Glynn, Computing Poisson probabilities, Comm. ACM 31 (1988) 440-445.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from xlmarkov import progress
from xlmarkov._numerics.arrays import Floats, Indices
from xlmarkov._numerics.probabilities import weights_about_peak
from xlmarkov._numerics.threads import for_each
from xlmarkov.markov.kernels import add_product, halves
from xlmarkov.markov.rates import Rates, exit_rates, restricted

# With this margin no state loses over 98% in a tick, so what stays is never lost in rounding.
_CLOCK_MARGIN = 1.02
_TOLERANCE = 1e-13
# Standard deviations past which a Poisson probability is below the smallest double, and usually
# negligible.
_WHOLE_TAIL, _USUAL_TAIL = 39, 8
_BLOCK_ENTRIES = 2**16
_NEIGHBOURS = 4096


class Stepped(NamedTuple):
    """A row for each time, and for each row a bound on the sum of what was cut off."""

    rows: Floats
    cut: Floats

    def serves(self, focus: Floats | None) -> bool:
        """Whether what was cut off is negligible in rows @ focus, or else in every entry."""
        if focus is None:
            return not self.cut.any()
        return bool((self.cut * focus.max() <= _TOLERANCE * (self.rows @ focus)).all())


def ticks_needed(fastest_rate: float, time: float, is_focused: bool = False) -> float:
    mean = _CLOCK_MARGIN * fastest_rate * time
    return mean + (_USUAL_TAIL if is_focused else _WHOLE_TAIL) * (math.sqrt(mean) + 5)


class _Window:
    """The weight of the distribution after each number of ticks, for one time."""

    def __init__(self, mean: float, summed: bool, unit: float) -> None:
        spread = _WHOLE_TAIL * math.sqrt(mean)
        self.first = int(max(mean - spread, 0))
        counts = np.arange(self.first + 1.0, mean + spread + 200)
        weights = weights_about_peak(np.full_like(counts, mean), counts)  # Poisson
        weights /= weights.sum()
        # The time spent between two ticks goes as the chance that the second one comes.
        self._weights = _later(weights) * unit if summed else weights
        self._later, self._early = _later(self._weights), unit * summed

    def weights(self, ticks: Indices) -> Floats:
        at = ticks - self.first
        return np.where(
            at < 0, self._early, self._weights.take(at, mode="clip") * (at < len(self._later))
        )

    def after(self, tick: int) -> float:
        """The sum of the later weights."""
        at = tick - self.first
        return float(self._later.take(at, mode="clip")) if at >= 0 else math.inf


def _later(weights: Floats) -> Floats:
    return np.append(np.cumsum(weights[:0:-1])[::-1], 0.0)


class _Ticking:
    """The distribution after each tick, a block of ticks at a time.

    Only states with a way out are stepped. In a reliability model most are failed ones, whose
    probability follows from the time spent in the others. So a weighted sum of distributions is
    kept as three parts: of those stepped, of their running totals, and of the weights.
    """

    def __init__(self, rates: Rates, start: Floats) -> None:
        from scipy.sparse import diags_array

        exits = exit_rates(rates)
        self.clock, live = _CLOCK_MARGIN * float(exits.max()), np.flatnonzero(exits)
        inflow = (rates.T / self.clock).tocsr()
        # Rows of equal length side by side halve the time of a product.
        lengths = np.diff(inflow.indptr)[live]
        self._live = live = live[np.lexsort((lengths, np.arange(len(live)) // _NEIGHBOURS))]
        self._ends = np.flatnonzero(exits == 0)
        leaving = diags_array(exits[live] / self.clock, format="csr")
        self._change = restricted(inflow, live) - leaving
        self._halves = halves(self._change)
        self._absorbing, self._start = inflow[self._ends][:, live], start
        self._block = np.zeros((min(max(_BLOCK_ENTRIES // len(live), 8), 64), len(live)))
        self._next, self._passed = start[live], np.zeros(len(live))
        self._steps = list(zip(self._block, (*self._block[1:], self._next), strict=True))
        self.ticks = np.arange(-len(self._block), 0)

    def advance(self) -> None:
        for_each(self._begin_block, self._halves)
        for before, after in self._steps:
            for_each(partial(self._tick, before, after), self._halves)
        self.ticks = self.ticks + len(self.ticks)

    def _begin_block(self, states: slice) -> None:
        self._passed[states] += self._block[:, states].sum(axis=0)
        self._block[0, states] = self._next[states]

    def _tick(self, before: Floats, after: Floats, states: slice) -> None:
        after[states] = before[states]
        add_product(self._change, before, after, states)

    def nothing(self) -> Floats:
        return np.zeros(2 * len(self._live) + 1)

    def add(self, weights: Floats, parts: Floats) -> None:
        """Adds the block's distributions to a sum."""
        if total := weights.sum():
            both, sums = np.array([weights, _later(weights)]), parts[:-1].reshape(2, -1)

            def add_part(states: slice) -> None:
                sums[:, states] += both @ self._block[:, states]
                sums[1, states] += total * self._passed[states]

            for_each(add_part, self._halves)
            parts[-1] += total

    def absorbed(self, focus: Floats) -> tuple[Floats, float] | None:
        """The next distribution and what still moves in it, if that cannot change its sum."""
        if (moving := float(self._next.sum())) > _TOLERANCE:
            return None
        row = self.whole(np.concatenate([self._next, self._passed + self._block.sum(axis=0), [1]]))
        return (row, moving) if 2 * moving * focus.max() <= _TOLERANCE * (row @ focus) else None

    def whole(self, parts: Floats) -> Floats:
        """A sum, with an entry for each state."""
        row: Floats = self._start * parts[-1]
        row[self._live], passed = parts[:-1].reshape(2, -1)
        row[self._ends] += self._absorbing @ passed
        return row


def uniformised(
    rates: Rates, start: Floats, times: Floats, summed: bool = False, focus: Floats | None = None
) -> Stepped:
    """Probabilities at finite times, or with `summed` their integrals from 0.

    Given weights as `focus`, it stops once the rows' weighted sums are accurate.
    """
    chain = _Ticking(rates, start)
    clock, spent = chain.clock, chain.nothing()
    rows, cut = np.zeros((len(times), len(start))), np.zeros(len(times))
    waiting, last = np.argsort(-times).tolist(), clock * float(times.max()) + 1
    running: dict[int, tuple[_Window, Floats]] = {}
    while waiting or running:
        chain.advance()
        tick = int(chain.ticks[-1])
        # Until a time's weights begin, each tick counts fully in its integral.
        while waiting and _begins(mean := clock * float(times[waiting[-1]]), tick):
            running[waiting.pop()] = _Window(mean, summed, 1 / clock), spent.copy()
        if summed and waiting:
            chain.add(np.full(len(chain.ticks), 1 / clock), spent)
        for row, (window, parts) in list(running.items()):
            chain.add(window.weights(chain.ticks), parts)
            cut[row] = window.after(tick)
            if cut[row] < _TOLERANCE * (times[row] if summed else 1) + 1e-300:
                rows[row] = chain.whole(parts)
                if Stepped(rows[row : row + 1], cut[row : row + 1]).serves(focus):
                    del running[row]
        if focus is not None and (final := chain.absorbed(focus)):
            settled, moving = final
            unfinished = [(row, spent, math.inf) for row in waiting]
            unfinished += [(row, sums, each.after(tick)) for row, (each, sums) in running.items()]
            for row, parts, rest in unfinished:
                if rest == math.inf:  # its weights have not begun
                    rest = (times[row] if summed else 1) - parts[-1]
                rows[row], cut[row] = chain.whole(parts) + rest * settled, 2 * rest * moving
            break
        progress.report("stepping", min(tick / last, 1))
    # Rounding lets the total drift.
    totals = rows.sum(axis=1)
    rows *= ((times if summed else 1) / np.where(totals > 0, totals, 1))[:, None]
    return Stepped(rows, cut)


def _begins(mean: float, tick: int) -> bool:
    return mean - _WHOLE_TAIL * math.sqrt(mean) < tick + 1
