"""The names and the matrix that a caller gives a chain, checked and put in the solvers' form."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from xlmarkov import _checks
from xlmarkov._numerics.arrays import Floats, Indices
from xlmarkov.errors import InputError
from xlmarkov.markov.rates import HeldRates, exit_rates, held_rates, transitions_of

SMALLEST_RATE, LARGEST_RATE = 1e-250, 1e250
# A generator's diagonal is not used, so it may have been rounded for print.
_DIAGONAL_TOLERANCE = 1e-3


def state_index(states: Sequence[Any]) -> dict[str, int]:
    if not states:
        raise InputError("model has 0 states; it needs at least one")
    texts = states
    if set(map(type, states)) != {str}:
        texts = [str(_checks.one_name(state, "a state")) for state in states]
    index = dict(zip(states, range(len(states)), strict=True))
    if len(index) < len(states) or (texts is not states and len(set(texts)) < len(states)):
        last = {text: at for at, text in enumerate(texts)}
        twice = (x for at, x in enumerate(states) if at != index[x] or at != last[texts[at]])
        raise InputError(f"two states are called {next(twice)}; give each its own name")
    return index


def leading_states(states: Any) -> list[str]:
    """Those that a caller wants first, each once. There may be none."""
    given = _checks.ordered(list(states) if isinstance(states, Iterator) else states, "states")
    return list(
        dict.fromkeys(x if type(x) is str else _checks.one_name(x, "a state") for x in given)
    )


def unusable_rate(source: object, target: object, rate: float) -> InputError:
    return InputError(
        f"model: the rate from {source} to {target} is {rate:g}; a rate must be 0 or "
        f"from {SMALLEST_RATE:g} to {LARGEST_RATE:g}"
    )


def listed_rates(
    states: Sequence[Any], sources: Indices, targets: Indices, rates: Floats
) -> HeldRates:
    """From a list of transitions between numbered states."""
    is_usable = (rates == 0) | ((rates >= SMALLEST_RATE) & (rates <= LARGEST_RATE))
    for at in np.flatnonzero(~is_usable)[:1]:
        raise unusable_rate(states[sources[at]], states[targets[at]], rates[at])
    return held_rates(len(states), sources, targets, rates)


def checked_rates(states: Sequence[Any], given: Any) -> HeldRates:
    """From a dense or sparse matrix of rates, whose diagonal may be a generator's."""
    size, is_sparse = len(states), hasattr(given, "tocoo")
    matrix = given if is_sparse else _checks.FINITE.array(_aligned(states, given), "rates")
    if matrix.shape != (size, size):
        raise InputError(f"rates has the shape {matrix.shape}; {size:,} states need {size, size}")
    if is_sparse and _is_ready(matrix):
        return matrix
    rows, columns, values = transitions_of(matrix)
    values = _checks.FINITE.array(values, "rates")
    is_usable = (values >= SMALLEST_RATE) & (values <= LARGEST_RATE)
    for at in np.flatnonzero(~is_usable & (values != 0) & (rows != columns))[:1]:
        raise unusable_rate(states[rows[at]], states[columns[at]], values[at])
    rates = held_rates(size, rows, columns, values)
    diagonal, exits = matrix.diagonal(), exit_rates(rates)
    if (diagonal > 0).any() and (abs(diagonal + exits - 1) <= _DIAGONAL_TOLERANCE).all():
        raise InputError(
            "rates: each row adds up to 1, so these are probabilities and not rates; "
            "use udfs.DTMC_STEPS for a chain that moves in whole steps"
        )
    is_off = (diagonal < 0) & (abs(diagonal + exits) > _DIAGONAL_TOLERANCE * exits)
    for at in np.flatnonzero(is_off)[:1]:
        raise InputError(
            f"rates: the diagonal entry of {states[at]} is {diagonal[at]:g}, but the rest of its "
            f"row adds up to {exits[at]:g}; rates lead from row to column, so correct the row or "
            "transpose the matrix"
        )
    return rates


def _is_ready(matrix: Any) -> bool:
    from scipy.sparse import csr_array

    return bool(
        isinstance(matrix, csr_array)
        and matrix.dtype == float
        and matrix.has_canonical_format
        and 0 < matrix.data.min(initial=1) <= matrix.data.max(initial=1) < np.inf
        and not matrix.diagonal().any()
    )


def _aligned(states: Sequence[Any], matrix: Any) -> Any:
    """A DataFrame's rows and columns go by their labels, unless those only count from 0."""
    if not hasattr(matrix, "itertuples") or matrix.shape != (len(states),) * 2:
        return matrix
    orders, unlabelled = [], list(range(len(states)))
    for axis in matrix.axes:
        place = {str(label): at for at, label in enumerate(axis)}
        if place.keys() == set(map(str, states)):
            orders.append([place[str(state)] for state in states])
        elif list(axis) != unlabelled:
            raise InputError("rates: its labels are not the states; rename them, or give an array")
    # Where only one axis is labelled, the other has the same order.
    return matrix.iloc[orders[0], orders[-1]] if orders else matrix
