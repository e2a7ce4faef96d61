"""The stationary distribution of an irreducible chain, by elimination without subtraction.

Removing a state reroutes what flowed into it along its exits. Its total exit rate is taken as the
sum of those exits, never from a diagonal, so only positive numbers are added and every result has
a small relative error whatever the stiffness.

Grassmann, Taksar and Heyman, Regenerative analysis and steady state distributions for Markov
chains, Operations Research 33 (1985) 1107-1116.
"""

import numpy as np

from xlmarkov import progress
from xlmarkov._numerics.arrays import Floats, Mask
from xlmarkov.errors import InputError
from xlmarkov.markov.rates import HeldRates, Rates, as_dense, bypassed, exit_rates, restricted

MAX_DENSE_STATES = 6_000
_ALWAYS_DENSE = 200
_SPARSE_FILL = 0.05
_PANEL = 64
_SMALLEST_EXIT = 1e-290


class _NeverLeft(ArithmeticError):
    """A state's exit rate underflowed: it outweighs the states after it beyond a double's range."""

    def __init__(self, state: int) -> None:
        self.state = state


def stationary(rates: HeldRates) -> Floats:
    size = rates.shape[0]
    if size == 1:
        return np.ones(1)
    if size > _ALWAYS_DENSE and rates.nnz < _SPARSE_FILL * size**2:
        removed = _unlinked_states(rates)
        if removed.sum() > size // 100:
            return _by_sparse_round(rates, removed)
    if size > MAX_DENSE_STATES:
        raise InputError(
            f"model: its states are linked too densely; {size:,} must be solved together and the "
            f"limit is {MAX_DENSE_STATES:,}. Merge like states or split the model"
        )
    # The first state is usually the likeliest, which makes it the safest one to keep to the end.
    order = np.arange(size)[::-1]
    for _ in range(2):
        try:
            return _by_dense_panels(as_dense(restricted(rates, order)))[np.argsort(order)]
        except _NeverLeft as stuck:
            order = np.append(np.delete(order, stuck.state), order[stuck.state])
    raise InputError(
        "model: moving between its parts is less likely than 1e-290, which numbers cannot hold; "
        "check the exponents of the rates"
    )


def _unlinked_states(rates: Rates) -> Mask:
    """States that add few new transitions when removed, no two of them neighbours."""
    links = (rates + rates.T).tocsr()
    fill = np.diff(rates.indptr).astype(float) * np.diff(rates.tocsc().indptr)
    free = (fill <= np.median(fill)) & (exit_rates(rates) > _SMALLEST_EXIT)
    chosen = np.zeros(len(free), bool)
    for state in np.argsort(fill, kind="stable"):
        if free[state]:
            chosen[state] = True
            free[links.indices[links.indptr[state] : links.indptr[state + 1]]] = False
    return chosen


def _by_sparse_round(rates: Rates, removed: Mask) -> Floats:
    progress.checkpoint()
    gone, kept = np.flatnonzero(removed), np.flatnonzero(~removed)
    inward, outward = rates[kept][:, gone], rates[gone][:, kept]
    exits = exit_rates(outward)
    weights = np.empty(len(removed))
    weights[kept] = stationary(bypassed(rates, kept, inward, outward, exits))
    weights[gone] = weights[kept] @ inward / exits
    return weights / float(weights.sum())


def _by_dense_panels(rates: Floats) -> Floats:
    """Overwrites `rates`: below the diagonal with inflows, above it with exit probabilities."""
    size = len(rates)
    exits = np.empty(size)
    for first in range(0, size - 1, _PANEL):
        progress.checkpoint()
        end = min(first + _PANEL, size - 1)
        for state in range(first, end):
            done, rest = slice(first, state), slice(state + 1, None)
            rates[state, rest] += rates[state, done] @ rates[done, rest]
            rates[rest, state] += rates[rest, done] @ rates[done, state]
            exits[state] = rates[state, rest].sum()
            if exits[state] < _SMALLEST_EXIT:
                raise _NeverLeft(state)
            rates[state, rest] /= exits[state]
        rates[end:, end:] += rates[end:, first:end] @ rates[first:end, end:]
    return _back_substituted(rates, exits)


def _back_substituted(inflows: Floats, exits: Floats) -> Floats:
    """Weights are held as fraction·2^exponent: on the way they can span more than a double does."""
    fractions, exponents = np.ones(len(exits)), np.zeros(len(exits), np.int32)
    for state in range(len(exits) - 2, -1, -1):
        sources = state + 1 + np.flatnonzero(inflows[state + 1 :, state])
        if not len(sources):
            fractions[state], exponents[state] = 0.0, -(2**30)
            continue
        flows, powers = np.frexp(fractions[sources] * inflows[sources, state])
        powers += exponents[sources]
        largest = powers.max()
        fractions[state], carry = np.frexp(np.ldexp(flows, powers - largest).sum() / exits[state])
        exponents[state] = largest + carry
    weights: Floats = np.ldexp(fractions, exponents - exponents.max())
    return weights / float(weights.sum())
