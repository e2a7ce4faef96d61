"""State probabilities over time, by uniformising one short step and squaring it.

Adding the fastest exit rate to the generator's diagonal makes it non-negative, so its Taylor
series and the squarings only add positive numbers. Each row is scaled back to a sum of 1 after
every squaring; otherwise rounding in an entry near 1 would double each time and swamp a slow leak.
The cost is cubic in the states and only logarithmic in the stiffness.

Xue and Ye, Computing exponentials of essentially non-negative matrices entrywise to high
relative accuracy.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from xlmarkov import progress
from xlmarkov._numerics.arrays import Floats
from xlmarkov._numerics.probabilities import stochastic
from xlmarkov.markov.rates import HeldRates, as_dense, exit_rates

_KEPT_BYTES = 24_000_000
_SPARSE_FROM = 100


class Squaring:
    def __init__(self, rates: HeldRates, start: Floats) -> None:
        exits = exit_rates(rates)
        fastest = float(exits.max())
        # The step is a power of two, so a time splits into whole steps and a rest without rounding.
        self._step_exponent = -math.frexp(fastest)[1]
        self._shifted = _with_diagonal(rates, fastest - exits) * math.ldexp(
            1.0, self._step_exponent
        )
        self._shift = math.ldexp(fastest, self._step_exponent)
        self._start_terms = np.array(list(_taylor_terms(start, self._shifted)))
        self._orders = np.arange(len(self._start_terms))
        self._kept_powers: list[Floats] = []

    def at(self, times: Floats) -> Floats:
        """A row of probabilities for each finite time."""
        steps, rests = zip(*map(self._split, times.tolist()), strict=True)
        rows = np.power.outer(rests, self._orders) @ self._start_terms
        for digit, power in zip(range(max(steps).bit_length()), self._powers(), strict=False):
            due = [row for row, count in enumerate(steps) if count >> digit & 1]
            if len(due) == len(steps):
                rows = rows @ power
            elif due:
                rows[due] = rows[due] @ power
        return stochastic(rows)

    def time_in(self, times: Floats) -> Floats:
        """A row for each finite time, of the probabilities integrated from 0."""
        steps, rests = zip(*map(self._split, times.tolist()), strict=True)
        span = math.ldexp(1.0, self._step_exponent)
        rows: Floats = self._averages(np.array(rests)) * span * np.array(rests)[:, None]
        average = self._averages(np.ones(1))
        for digit, power in zip(range(max(steps).bit_length()), self._powers(), strict=False):
            due = [row for row, count in enumerate(steps) if count >> digit & 1]
            rows[due] = average * span + rows[due] @ power
            average, span = stochastic(average + average @ power), 2 * span
        return rows

    def _averages(self, parts: Floats) -> Floats:
        """The probabilities averaged from 0 to each part of one step."""
        from scipy.special import hyp1f1

        # The mean of s^k·exp(−cs) over s from 0 to 1, but for a factor that all k share.
        means = hyp1f1(1, self._orders + 2, self._shift * parts[:, None]) / (self._orders + 1)
        return stochastic((np.power.outer(parts, self._orders) * means) @ self._start_terms)

    def _split(self, time: float) -> tuple[int, float]:
        """Whole steps, in an integer because they can outnumber any float, and a part of one."""
        top, bottom = time.as_integer_ratio()
        top <<= max(-self._step_exponent, 0)
        bottom <<= max(self._step_exponent, 0)
        steps, rest = divmod(top, bottom)
        return steps, rest / bottom

    def _powers(self) -> Iterator[Floats]:
        """The transition matrices over 1, 2, 4, … steps."""
        if not self._kept_powers:
            identity = np.eye(self._shifted.shape[0])
            self._kept_powers = [stochastic(sum(_taylor_terms(identity, self._shifted)))]
        kept = list(self._kept_powers)
        yield from kept
        power = kept[-1]
        while True:
            progress.checkpoint()
            power = stochastic(power @ power)
            if (len(kept) + 1) * power.nbytes <= _KEPT_BYTES:
                kept.append(power)
                self._kept_powers = kept
            yield power


def _with_diagonal(rates: HeldRates, diagonal: Floats) -> Any:
    if len(diagonal) <= _SPARSE_FROM:
        return as_dense(rates) + np.diag(diagonal)
    from scipy.sparse import diags_array

    return (rates + diags_array(diagonal)).tocsr()


def transition_matrices(rates: Floats, time: float) -> Floats:
    """The same method for a stack of small, dense matrices of rates, over one finite time."""
    exits, identity = rates.sum(axis=-1), np.eye(rates.shape[-1])
    fastest = exits.max(axis=-1, keepdims=True)
    squarings = max(math.frexp(float(fastest.max()) * time)[1] + 2, 0)
    shifted = (rates + identity * (fastest - exits)[..., None]) * math.ldexp(time, -squarings)
    power = stochastic(sum(_taylor_terms(np.broadcast_to(identity, rates.shape), shifted)))
    for _ in range(squarings):
        progress.checkpoint()
        power = stochastic(power @ power)
    return power


def _taylor_terms(first: Floats, matrix: Any) -> Iterator[Floats]:
    """Terms of first·exp(matrix), until each entry has converged, the farthest state's included."""
    term, total, order = first, first.copy(), 0
    while (term > 1e-18 * total).any():
        progress.checkpoint()
        yield term
        order += 1
        term = term @ matrix / order
        total += term
