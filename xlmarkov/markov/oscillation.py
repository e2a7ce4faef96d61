"""How long an oscillation of a chain can last, and how far it could put Arnoldi's result off.

A long cycle of stages, such as a test interval drawn as an Erlang distribution, keeps its rhythm
for many rounds. Shift-and-invert Arnoldi takes a quick rhythm for a quick decay, and its result
then settles on a wrong value. So the error is also bounded on the edge of the region in which
the chain can have eigenvalues.

For the error: Saad, Analysis of some Krylov subspace approximations to the matrix exponential
operator, SIAM J. Numer. Anal. 29 (1992) 209-228. For the region: Kellogg and Stephens, Complex
eigenvalues of a non-negative matrix with a specified graph, Linear Algebra Appl. 20 (1978) 179-187.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlmarkov._numerics.arrays import Floats
from xlmarkov.markov.kernels import row_numbers
from xlmarkov.markov.rates import Rates, exit_rates, hops

Complexes = NDArray[np.complex128]

# A stage of a quick cycle is passed at least so often in the time.
_FEWEST_PASSES = 20
# Times t: a frequency below which Arnoldi sees an oscillation, and a decay that leaves nothing.
_SEEN, _GONE = 40, 32
# Of frequency to decay. Up to this, an oscillation is either seen or gone.
_HARMLESS_RATIO = 4


class Cycles(NamedTuple):
    """The stages of the longest cycle, and the least and the most rate on any.

    A cycle of k stages at the rate r has an eigenvalue −decay + i × frequency, with the decay
    r (1 − cos(2π / k)) and the frequency r sin(2π / k). A short cut may hide half of the stages.
    """

    stages: float
    slowest: float
    fastest: float

    @property
    def most_ratio(self) -> float:
        """Of frequency to decay."""
        return 2 * self.stages / math.pi

    @property
    def least_decay(self) -> float:
        return self.slowest * (1 - math.cos(math.pi / self.stages))

    def quickest(self, time: float) -> float:
        """The highest frequency that is not gone by then, from Gershgorin's circle."""
        return math.sqrt(2 * self.fastest * _GONE / time)


class Region(NamedTuple):
    """Where a chain's eigenvalues can be: as its graph shows, and whatever its graph is."""

    shown: Cycles
    possible: Cycles

    def edge(self, time: float, found: Complexes) -> Complexes:
        """Points that still count at `time`. `found` are eigenvalues that Arnoldi has found."""
        cycles, sizes = self.shown, abs(found.imag)
        is_quick = (sizes * time > _SEEN) & (sizes < 2 * self.possible.quickest(time))
        if (sizes > max(cycles.most_ratio, _HARMLESS_RATIO) * abs(found.real))[is_quick].any():
            cycles = self.possible
        ratio, decay = cycles.most_ratio, cycles.least_decay
        highest = min(ratio * _GONE / time, cycles.quickest(time))
        if ratio <= _HARMLESS_RATIO or decay * time > _GONE or highest * time <= _SEEN:
            return np.empty(0, complex)
        frequencies = np.geomspace(_SEEN / time, highest, 40)
        decays = np.maximum(frequencies / ratio, frequencies**2 / (2 * cycles.fastest))
        return np.asarray(1j * frequencies - np.maximum(decays, decay))


def region_of(rates: Rates, span: float) -> Region:
    """From the cycles that the chain can go round many times within `span`."""
    possible = Cycles(math.inf, 0.0, float(exit_rates(rates).max()))
    # Stages that can also be gone back through show in the excess of the faster direction.
    net, plain = (_cycles(each, _FEWEST_PASSES / span) for each in (rates - rates.T, rates.copy()))
    is_hidden = plain.stages > 2 * net.stages
    return Region(possible._replace(stages=plain.stages) if is_hidden else net, possible)


def _cycles(rates: Rates, least_rate: float) -> Cycles:
    """Detours do not count as stages. It changes `rates`."""
    from scipy.sparse.csgraph import connected_components

    rates.data[rates.data < least_rate] = 0
    rates.eliminate_zeros()
    groups = connected_components(rates, connection="strong")[1]
    rates.data[groups.take(row_numbers(rates)) != groups.take(rates.indices)] = 0
    rates.eliminate_zeros()
    if not rates.nnz:
        return Cycles(1, 0.0, 0.0)
    is_first = np.zeros(len(groups), bool)
    is_first[np.unique(groups, return_index=True)[1]] = True
    layers = hops(rates, is_first).astype(np.int32)
    # A transition that leads back by k − 1 layers closes a cycle of k stages.
    stages = 1 + (layers.take(row_numbers(rates)) - layers.take(rates.indices)).max()
    return Cycles(int(stages), float(rates.data.min()), float(exit_rates(rates).max()))


def unseen_error(projected: Floats, weights: Floats, points: Complexes, exact: Complexes) -> float:
    """The largest multiple of the next basis vector by which the result can be off.

    Each basis vector is a polynomial in the operator, applied to the first. `exact` is what the
    sum of the polynomials, with these weights, should be at the operator's eigenvalues `points`.
    """
    size = len(weights)
    values = np.ones((size + 1, len(points)), complex)
    for at in range(size):
        known = projected[: at + 1, at] @ values[: at + 1]
        values[at + 1] = (points * values[at] - known) / projected[at + 1, at]
    errors = abs((weights @ values[:size] - exact) / values[size])
    return float(np.nanmax(errors, initial=0))  # a polynomial that overflows allows no error
