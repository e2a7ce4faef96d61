"""Where a chain ends up, and how long it takes, each as one stationary distribution.

An absorbed chain is started again, which makes it irreducible. Mean times and chances of ending
are then ratios of stationary probabilities, which `elimination` and `balance` find with small
relative errors.

Grassmann, Taksar and Heyman, Regenerative analysis and steady state distributions for Markov
chains, Operations Research 33 (1985) 1107-1116.
"""

from contextlib import suppress

import numpy as np

from xlmarkov import progress
from xlmarkov._numerics.arrays import Floats, Indices
from xlmarkov._numerics.threads import solver_threads
from xlmarkov.markov import elimination, first_step
from xlmarkov.markov.balance import Balance
from xlmarkov.markov.factors import Unsolved
from xlmarkov.markov.rates import HeldRates, held_rates, restricted, transitions_of
from xlmarkov.markov.shapes import shape_of

_ALWAYS_ELIMINATED = 200
# An answer is a ratio of two sums, so its error can be twice this.
_TOLERANCE = 5e-11


def stationary(rates: HeldRates, origin: int = 0) -> Floats:
    """Of an irreducible chain that starts in `origin`."""
    if rates.shape[0] > _ALWAYS_ELIMINATED:
        with solver_threads(), np.errstate(all="ignore"), suppress(Unsolved):
            no_leak, shape = np.zeros(rates.shape[0]), shape_of(rates, origin)
            times = Balance(rates, no_leak, shape, None, 1, _TOLERANCE).excursion
            if 0 < (total := float(times.sum())) < np.inf:
                return np.asarray(np.maximum(times, 0) / total)
    return elimination.stationary(rates)


def limit(rates: HeldRates, start: Floats, classes: Indices, focus: Floats | None = None) -> Floats:
    """The distribution as t → ∞. Every state must be reachable from `start`.

    `classes` is from `closed_classes`. With `focus`, probability may be put on any other
    state that has the same weight.
    """
    closed = np.flatnonzero(classes >= 0)
    if focus is not None and not np.ptp(focus[closed]):
        return np.where(np.arange(len(start)) == closed[0], 1.0, 0.0)
    shares = _restarted(rates, start, classes)[1] if classes.max() else np.ones(1)
    result = np.where(classes < 0, 0.0, shares[classes] / shares.sum())
    for label in np.flatnonzero(np.bincount(classes[closed]) > 1):
        progress.checkpoint()
        states = np.flatnonzero(classes == label)
        is_even = focus is not None and not np.ptp(focus[states])
        result[states] *= 1 / len(states) if is_even else stationary(restricted(rates, states))
    return result


def mean_time_to_absorption(rates: HeldRates, start: Floats, classes: Indices) -> float:
    """Every state must be reachable from `start`. Infinite when the mean overflows."""
    if len(start) > _ALWAYS_ELIMINATED:
        with solver_threads(), np.errstate(all="ignore"), suppress(Unsolved):
            return float(start @ first_step.mean_times(rates, _TOLERANCE))
    passing, (absorbed,) = _restarted(rates, start, np.minimum(classes, 0))
    return float(passing.sum() / absorbed) if absorbed > 1e-305 else np.inf


def time_in(rates: HeldRates, start: Floats, classes: Indices) -> Floats:
    """The expected time in each state over all time, which is infinite in a closed class."""
    classes = np.minimum(classes, 0)
    result = np.full(len(start), np.inf)
    if classes.min() < 0:
        passing, (absorbed,) = _restarted(rates, start, classes)
        result[classes < 0] = passing / absorbed if absorbed > 1e-305 else np.inf
    return result


def _restarted(rates: HeldRates, start: Floats, classes: Indices) -> tuple[Floats, Floats]:
    """Long-run shares of the passing states, and of the closed classes, when a class once entered
    is held for one unit of time and the chain then starts again.

    A class's share is proportional to the chance of ending in it, and a passing state's share to
    the mean time spent there.
    """
    count, node = int(classes.max()) + 1, classes.astype(np.int32)
    passing = np.flatnonzero(classes < 0)
    node[passing] = count + np.arange(len(passing))
    hub = count + len(passing)
    sources, targets, values = transitions_of(rates)
    first = np.flatnonzero(start)
    closed, hubs = np.arange(count, dtype=np.int32), np.full(count + len(first), hub, np.int32)
    sources = np.concatenate([node.take(sources), closed, hubs[count:]])
    targets = np.concatenate([node.take(targets), hubs[:count], node[first]])
    values = np.concatenate([values, np.ones(count), start[first]])
    shares = stationary(held_rates(hub + 1, sources, targets, values), int(node[start.argmax()]))
    return shares[count:hub], shares[:count]
