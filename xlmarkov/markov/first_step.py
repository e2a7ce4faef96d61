"""The mean time to absorption of a large chain that is soon absorbed, by first-step analysis.

A state's mean time is its holding time plus the mean time of the next state. Times the exit rate,
each equation has 1 on its right side, so the largest residual bounds every relative error. Rounding
adds to the residual with each jump that the chain makes, so a long life is left to `longrun`.

Norris, Markov Chains, Cambridge, 1997, section 3.3.
"""

import numpy as np

from xlmarkov._numerics.arrays import Floats
from xlmarkov.markov.bicgstab import bicgstab
from xlmarkov.markov.factors import Unsolved
from xlmarkov.markov.kernels import Sweep, backwards
from xlmarkov.markov.rates import Rates, exit_rates

_ROUNDING = 2e-15
# A chain is soon absorbed if the last of so many sweeps leaves at most this share of what was left.
_TRIAL_SWEEPS, _MOST_LEFT = 4, 0.97
_MOST_STEPS = 40


def mean_times(rates: Rates, tolerance: float) -> Floats:
    """From each state. Raises `Unsolved`, as a rule after a few sweeps, for any other chain."""
    # Tables list the states about in the order of a life, and the times are known from its end.
    jumps, exits = backwards(rates), exit_rates(rates)[::-1]
    is_live = exits > 0
    holding = np.divide(1, exits, out=np.zeros(len(exits)), where=is_live)
    jumps.data *= np.repeat(holding, np.diff(jumps.indptr))
    sweep, left = Sweep(jumps), is_live.astype(float)
    for _ in range(_TRIAL_SWEEPS):
        before, left = left, sweep(left, 0.0)
    if not left.sum() <= _MOST_LEFT * before.sum():
        raise Unsolved
    times = bicgstab(
        lambda values: values - sweep(values, 0.0),
        sweep(0 * holding, holding),
        tolerance / 10 / exits.max(),
        _MOST_STEPS,
    )
    errors = (abs(jumps @ times + holding - times) + _ROUNDING * abs(times)) * exits
    if not errors.max() <= tolerance:
        raise Unsolved
    return times[::-1]
