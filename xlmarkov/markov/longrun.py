"""Where a chain ends up, and how long it takes, each as one stationary distribution."""

import numpy as np

from xlmarkov.markov.elimination import stationary
from xlmarkov.markov.rates import Floats, Indices, Rates, closed_classes, rate_matrix, restricted


def limit(rates: Rates, start: Floats) -> Floats:
    """The distribution as t → ∞. Every state must be reachable from `start`."""
    classes = closed_classes(rates)
    shares = np.ones(1) if len(classes) == 1 else _restarted(rates, start, classes)[1]
    result = np.zeros(len(start))
    for states, share in zip(classes, shares / shares.sum(), strict=True):
        within = stationary(restricted(rates, states)) if len(states) > 1 else 1.0
        result[states] = share * within
    return result


def mean_time_to_absorption(rates: Rates, start: Floats) -> float:
    """Every state must be reachable from `start`. Infinite when the mean overflows."""
    passing, absorbed = _restarted(rates, start, closed_classes(rates))
    return float(passing.sum()) / float(absorbed.sum()) if absorbed.sum() > 1e-305 else np.inf


def time_in(rates: Rates, start: Floats) -> Floats:
    """The expected time in each state over all time, which is infinite in a closed class."""
    classes = closed_classes(rates)
    result = np.zeros(len(start))
    result[np.concatenate(classes)] = np.inf
    if not result.all():
        passing, absorbed = _restarted(rates, start, classes)
        result[result == 0] = passing / absorbed.sum() if absorbed.sum() > 1e-305 else np.inf
    return result


def _restarted(rates: Rates, start: Floats, classes: list[Indices]) -> tuple[Floats, Floats]:
    """Long-run shares of the passing states, and of the closed classes, when a class once entered
    is held for one unit of time and the chain then starts again.

    A class's share is proportional to the chance of ending in it, and a passing state's share to
    the mean time spent there.
    """
    node = np.full(len(start), -1)
    for label, states in enumerate(classes):
        node[states] = label
    passing = np.flatnonzero(node < 0)
    node[passing] = len(classes) + np.arange(len(passing))
    hub = len(classes) + len(passing)
    edges = rates.tocoo()
    shares = stationary(
        rate_matrix(
            hub + 1,
            np.concatenate([node[edges.row], np.arange(len(classes)), np.full(len(start), hub)]),
            np.concatenate([node[edges.col], np.full(len(classes), hub), node]),
            np.concatenate([edges.data, np.ones(len(classes)), start]),
        )
    )
    return shares[len(classes) : hub], shares[: len(classes)]
