"""Measures that combine probabilities, times and rates.

Each is a weighted sum of probabilities, or a ratio of two such sums. None is taken as 1 less
another.

On the measures: Rausand and Høyland, System Reliability Theory, 2nd edition, Wiley, 2004.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from xlmarkov import _checks
from xlmarkov._numerics.arrays import Floats, Mask
from xlmarkov.errors import InputError, listed
from xlmarkov.markov.chain import Chain, Start, checked_times

_SMALLEST_DIVISOR = 1e-290


def weights_of(chain: Chain, rewards: Mapping[str, float]) -> Floats:
    return chain.weights(rewards)


def total_reward(chain: Chain, weights: Floats, times: ArrayLike, start: Start = None) -> Floats:
    if np.isinf(times).any():
        endless = np.flatnonzero(np.isinf(chain.time_in(math.inf, start)) & (weights != 0))
        if len(endless):
            raise InputError(
                f"t is inf, and the time in {listed([chain.states[at] for at in endless])} is "
                "infinite because the chain stays or keeps coming back; give a finite t"
            )
    return chain.reward(weights, times, start, summed=True)


def average_reward(chain: Chain, weights: Floats, times: ArrayLike, start: Start = None) -> Floats:
    """At 0 and in the long run the average is the value at that time."""
    grid = np.asarray(times, float)
    inside = (grid > 0) & (grid < math.inf)
    result = np.empty(grid.shape)
    result[inside] = total_reward(chain, weights, grid[inside], start) / grid[inside]
    result[~inside] = chain.reward(weights, grid[~inside], start)
    return result


def reward(chain: Chain, weights: Floats, times: ArrayLike, start: Start, kind: str) -> Floats:
    """`kind` is the rate at each time, or the total or average up to it."""
    if _checks.choice(kind, "kind", ("rate", "total", "average")) == "rate":
        return chain.reward(weights, times, start)
    times = checked_times(times)
    measure = total_reward if kind == "total" else average_reward
    with np.errstate(over="ignore", invalid="ignore"):
        return measure(chain, weights, times, start)


def _ratio(top: float, bottom: float) -> float | None:
    return top / bottom if bottom > _SMALLEST_DIVISOR else None


def _failing_rates(chain: Chain, down: Mask) -> Floats:
    return np.asarray(chain.held @ down.astype(float) * ~down)


def steady_measures(
    chain: Chain, failed: Sequence[str], start: Start = None
) -> dict[str, float | None]:
    down, limit = chain.mask(failed), chain.distribution(math.inf, start)
    up, not_up = (min(float(limit @ states), 1.0) for states in (~down, down))
    frequency = float(limit @ _failing_rates(chain, down))
    return {
        "Steady availability": up,
        "Steady unavailability": not_up,
        "Failure frequency": frequency,
        "MTBF": _ratio(1, frequency),
        "MUT": _ratio(up, frequency),
        "MDT": _ratio(not_up, frequency),
    }


def summary(
    chain: Chain, failed: Sequence[str], time: float | None = None, start: Start = None
) -> dict[str, float | None]:
    """None for a measure that is infinite or undefined."""
    down = chain.mask(failed)
    failing = _failing_rates(chain, down)
    must_fail = not chain.never_failing_states(failed, start)
    measures = {
        "MTTF": chain.mean_time_to(failed, start) if must_fail else None,
        **steady_measures(chain, failed, start),
    }
    if time is None:
        return measures
    density = float(chain.reward(failing, time, start, stops=failed))
    reliability = float(chain.reliability(failed, time, start))
    mean = average_reward(chain, down.astype(float), [time], start)
    is_endless = time == math.inf and measures["Failure frequency"]
    return measures | {
        "Reliability": reliability,
        "Unreliability": float(chain.unreliability(failed, time, start)),
        "Availability": float(chain.probability_outside(failed, time, start)),
        "Unavailability": float(chain.probability_in(failed, time, start)),
        "Mean unavailability": min(float(mean[0]), 1.0),
        "Failure rate": _ratio(density, reliability),
        "Expected failures": None
        if is_endless
        else float(total_reward(chain, failing, time, start)),
    }
