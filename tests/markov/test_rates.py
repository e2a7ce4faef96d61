"""A small chain's plain array gives what SciPy gives for the sparse matrix."""

import math

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from xlmarkov.markov import Chain
from xlmarkov.markov.rates import closed_classes, held_rates, hops, rate_matrix, reachable


def transitions(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 65))
    count = int(size * random.uniform(0.5, 2.5))
    sources, targets = random.integers(size, size=(2, count))
    if seed % 3 == 0:  # one long path
        sources, targets = np.arange(count) % (size - 1), np.arange(count) % (size - 1) + 1
    return size, sources, targets, 10 ** random.uniform(-9, 2, count)


def groups(labels):
    return {frozenset(np.flatnonzero(labels == k)) for k in range(labels.max() + 1)}


@pytest.mark.parametrize("seed", range(60))
def test_graph(seed):
    plain, sparse = held_rates(*transitions(seed)), rate_matrix(*transitions(seed))
    assert isinstance(plain, np.ndarray)
    assert groups(closed_classes(plain)) == groups(closed_classes(sparse))
    for count in (0, 1, 2):
        sources = np.arange(len(plain)) < count
        assert reachable(plain, sources).tolist() == reachable(sparse, sources).tolist()
    first = np.arange(len(plain)) == 0
    assert hops(sparse, first).tolist() == dijkstra(sparse, indices=0, unweighted=True).tolist()


@pytest.mark.parametrize("seed", range(30))
def test_measures(seed):
    sparse = rate_matrix(*transitions(seed))
    states = [f"s{at}" for at in range(sparse.shape[0])]
    plain, same = Chain(states, sparse.toarray()), Chain(states, sparse)
    assert (plain.rates != same.rates).nnz == 0
    for measure in (Chain.distribution, Chain.time_in):
        found, expected = (measure(chain, [0.1, 1e5, math.inf]) for chain in (plain, same))
        assert found == pytest.approx(expected, rel=1e-12, abs=1e-300)
