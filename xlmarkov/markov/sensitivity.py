"""How the unreliability changes with each rate.

The derivative for i → j is the integral of (the chance of being in i) × (the chance of failing in
the time left from j, less that from i). That one subtraction can cancel, so it is watched.

One block exponential gives all those integrals: Van Loan, Computing integrals involving the
matrix exponential, IEEE Trans. Automatic Control 23 (1978) 395-404.
"""

from collections.abc import Sequence

import numpy as np

from xlmarkov.errors import InputError
from xlmarkov.markov.chain import Chain, Start
from xlmarkov.markov.convolution import convolved
from xlmarkov.markov.fixed_point import Convolution
from xlmarkov.markov.rates import as_dense

MAX_STATES = 2_000
# The share of the two terms that their difference must keep in doubles, for 11 digits and for 6.
_ACCURATE, _USABLE = 1e-4, 1e-9
# Tried in turn. What cancels even in the last is a true 0, as between two equivalent states.
_DIGITS = (30, 60)
_MOST_WORK = 4e11


def unreliability_derivatives(
    chain: Chain, pairs: Sequence[tuple[str, str]], failed: Sequence[str], time: float, start: Start
) -> list[float | None]:
    """For each (from, to). None where a large model's derivative is lost in rounding."""
    size = len(chain.states)
    if size > MAX_STATES:
        raise InputError(f"model has {size:,} states; sensitivities take up to {MAX_STATES:,}")
    down = chain.mask(failed)
    rates = as_dense(chain.held) * ~down[:, None]
    # The smaller of the two outcomes cancels less.
    sign = 1 if chain.unreliability(failed, time, start) < 0.5 else -1
    between = np.outer(down if sign > 0 else ~down, chain.start_vector(start))
    edges = [(chain.position(source), chain.position(target)) for source, target in pairs]

    integral = convolved(rates, between, time)[1]
    first, second = np.array(edges, int).reshape(-1, 2).T
    losses = integral[first, first] * ~down[first]
    found = (integral[second, first] - losses) * ~down[first]
    is_open, is_lost = abs(found) < _ACCURATE * losses, abs(found) < _USABLE * losses
    for digits in _DIGITS:
        if not is_open.any():
            break
        error = max(float(losses[is_open].min()) / time * 10.0**-digits, 1e-320)
        precise = Convolution(rates, between, time, error)
        if precise.work > _MOST_WORK:
            break
        found[is_open] = precise.differences([edges[at] for at in np.flatnonzero(is_open)]) * time
        is_open &= abs(found) < 1e12 * error * time
        found[is_open], is_lost[:] = 0.0, False
    return [None if lost else float(sign * x) + 0.0 for x, lost in zip(found, is_lost, strict=True)]
