"""The rate matrix that every solver takes, and questions about its graph."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from xlmarkov._numerics.arrays import Floats, Indices, Mask

# A scipy.sparse.csr_array of positive rates, from row to column, with nothing on its diagonal.
Rates: TypeAlias = Any
# The same, or for a small chain a plain array. Loading SciPy takes far longer than solving that.
HeldRates: TypeAlias = Any

_MOST_PLAIN_STATES = 64


def rate_matrix(size: int, sources: ArrayLike, targets: ArrayLike, values: ArrayLike) -> Rates:
    """Repeated pairs add up; zero rates and loops on a state, which change nothing, are dropped."""
    from scipy.sparse import csr_array

    rows, columns = np.asarray(sources, np.int32), np.asarray(targets, np.int32)
    rates = np.asarray(values, float)
    if not (kept := (rows != columns) & (rates > 0)).all():
        rows, columns, rates = rows[kept], columns[kept], rates[kept]
    return csr_array((rates, (rows, columns)), shape=(size, size))


def held_rates(size: int, sources: ArrayLike, targets: ArrayLike, values: ArrayLike) -> HeldRates:
    """As `rate_matrix`, but a plain array where that is small."""
    if size > _MOST_PLAIN_STATES:
        return rate_matrix(size, sources, targets, values)
    rates = np.zeros((size, size))
    with np.errstate(over="ignore"):
        np.add.at(rates, (np.asarray(sources, int), np.asarray(targets, int)), np.fmax(values, 0))
    np.fill_diagonal(rates, 0)
    return rates


def as_sparse(rates: HeldRates) -> Rates:
    return rate_matrix(len(rates), *transitions_of(rates)) if _is_plain(rates) else rates


def as_dense(rates: HeldRates) -> Floats:
    """A new array."""
    return np.asarray(rates.copy() if _is_plain(rates) else rates.toarray())


def _is_plain(rates: HeldRates) -> bool:
    return isinstance(rates, np.ndarray)


def transitions_of(rates: HeldRates) -> tuple[Indices, Indices, Floats]:
    """Their sources, targets and rates."""
    if _is_plain(rates):
        sources, targets = np.nonzero(rates)
        return sources, targets, rates[sources, targets]
    entries = rates.tocoo()
    return entries.row, entries.col, entries.data


def with_exits_closed(rates: HeldRates, stops: Mask) -> HeldRates:
    if not stops.any():
        return rates
    if _is_plain(rates):
        return rates * ~stops[:, None]
    rates = rates.copy()
    rates.data *= np.repeat(~stops, np.diff(rates.indptr))
    rates.eliminate_zeros()
    return rates


def exit_rates(rates: HeldRates) -> Floats:
    return np.asarray(rates @ np.ones(rates.shape[1]))


def restricted(rates: HeldRates, states: Indices) -> HeldRates:
    is_whole = np.array_equal(states, np.arange(rates.shape[0]))
    return rates if is_whole else rates[states][:, states]


def bypassed(rates: Rates, kept: Indices, inward: Rates, outward: Rates, exits: Floats) -> Rates:
    """The rates among `kept`, with what flowed into the others passed on along their exits.

    `inward` leads to those others and `outward` from them. No two of them may be neighbours.
    """
    joined = (restricted(rates, kept) + inward @ outward.multiply(1 / exits[:, None])).tocoo()
    return rate_matrix(len(kept), joined.row, joined.col, joined.data)


def hops(rates: Rates, sources: Mask) -> Floats:
    """The fewest transitions that lead to each state, which may be infinite."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    if np.count_nonzero(sources) != 1:
        # From one more state, which leads to them all.
        rates, size = rates.tocsr(), len(sources)
        ends = np.concatenate([rates.indices, np.flatnonzero(sources).astype(np.int32)])
        starts = np.append(rates.indptr, np.int32(len(ends)))
        wider = csr_array((np.ones(len(ends)), ends, starts), (size + 1, size + 1))
        return hops(wider, np.arange(size + 1) == size)[:size] - 1
    before = breadth_first_order(rates, sources.argmax())[1]
    found = np.where(before < 0, np.where(sources, 0, np.inf), 1)
    before = np.where(before < 0, np.arange(len(before)), before)
    # Each round doubles how far back `before` points, until it is the source.
    while not np.array_equal(earlier := before[before], before):
        found, before = found + found[before], earlier
    return np.asarray(found)


def _paths(rates: Floats) -> Mask:
    """Whether a path leads from each state to each other one. Each squaring doubles its length."""
    paths = (rates > 0) + np.eye(len(rates))
    for _ in range((len(rates) - 1).bit_length()):
        paths = np.sign(paths @ paths)
    return np.asarray(paths > 0)


def reachable(rates: HeldRates, sources: Mask) -> Mask:
    if _is_plain(rates):
        return np.asarray(_paths(rates)[sources].any(axis=0))
    from scipy.sparse.csgraph import breadth_first_order

    if np.count_nonzero(sources) != 1:
        return np.isfinite(hops(rates, sources)) if sources.any() else sources
    found = np.zeros(len(sources), bool)
    found[breadth_first_order(rates, sources.argmax(), return_predecessors=False)] = True
    return found


def closed_classes(rates: HeldRates) -> Indices:
    """Numbers the groups of states that reach one another and are never left. Others get -1."""
    if _is_plain(rates):
        paths = _paths(rates)
        leaders = np.where((paths <= paths.T).all(axis=1), paths.argmax(axis=1), -1)
        numbers = np.cumsum(leaders == np.arange(len(leaders))) - 1
        return np.where(leaders < 0, -1, numbers[leaders])
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(rates, connection="strong")
    sources = np.repeat(labels, np.diff(rates.indptr))
    is_closed = np.ones(count, bool)
    is_closed[sources[sources != labels[rates.indices]]] = False
    return np.asarray(np.where(is_closed, np.cumsum(is_closed) - 1, -1)[labels])
