"""Balance equations in flows, with a ladder of ever coarser copies that holds their slow modes.

Gauss-Seidel evens out neighbouring states quickly, but takes very long to move probability between
groups that seldom exchange it. So states that exchange most are merged, and the groups are
balanced as a smaller chain, and so on down.

Horton and Leutenegger, A multi-level solution algorithm for steady-state Markov chains, ACM
SIGMETRICS 1994, 191-200.
"""

from functools import cached_property

import numpy as np

from xlmarkov._numerics.arrays import Floats, Indices
from xlmarkov.markov.kernels import Sweep, row_numbers, with_entries
from xlmarkov.markov.rates import Rates, exit_rates, rate_matrix

_INVERTED_STATES = 100
# Making the groups costs as much as 30 sweeps.
_RESCALING_SWEEPS = 16


class Level:
    """Solves x = moves @ x + source, where x is each state's flow as a multiple of `scale`.

    `jumps[i, j]` is the chance that the jump from j leads to i, and `leak` that it leads nowhere.
    `like` is a sweep of `jumps`, if there is one already.
    """

    def __init__(
        self, jumps: Rates, leak: Floats, scale: Floats, like: Sweep | None = None
    ) -> None:
        self.scale, self._jumps, self._leak = scale, jumps, leak
        shares = scale.take(jumps.indices)
        shares /= np.repeat(scale, np.diff(jumps.indptr))
        shares *= jumps.data
        self.moves = with_entries(jumps, shares)
        self.sweep = like.with_values(shares) if like else Sweep(self.moves)

    def lack(self, values: Floats, source: Floats | float) -> Floats:
        """The residual of each equation."""
        return np.asarray(self.moves @ values - values + source)

    def cycle(self, values: Floats, source: Floats | float) -> Floats:
        """Like a sweep, it is linear and leaves the solution as it is."""
        if len(values) <= _INVERTED_STATES:
            return np.asarray(self._visits @ (source * self.scale) / self.scale)
        groups, shares, coarse = self._coarser
        values = self.sweep(values, source)
        lack = _sums(groups, self.lack(values, source) * shares)
        change = coarse.cycle(np.zeros(len(lack)), lack)
        if 3 * coarse.moves.nnz < self.moves.nnz and len(lack) > _INVERTED_STATES:
            change = coarse.cycle(change, lack)
        return self.sweep(values + change.take(groups), source)

    def rescaled(self, source: Floats) -> Floats:
        """A better solution than 1. It only multiplies and adds, so it can mend any scale."""
        if len(source) <= _INVERTED_STATES:
            return self.cycle(source, source)
        groups, shares, coarse = self._coarser
        inflow = _sums(groups, source * shares)
        values = np.ones(len(inflow))
        for _ in range(_RESCALING_SWEEPS):
            values = coarse.sweep(values, inflow)
        finer = Level(coarse._jumps, coarse._leak, coarse.scale * values, coarse.sweep)
        values = (values * finer.rescaled(inflow / values)).take(groups)
        for _ in range(_RESCALING_SWEEPS):
            values = self.sweep(values, source)
        return values

    @cached_property
    def _visits(self) -> Floats:
        """The inverse of 1 − jumps. Each pivot is a sum of ways out, so nothing is subtracted."""
        size = len(self.scale)
        work = np.block([[self._jumps.toarray(), np.eye(size)], [self._leak, np.zeros(size)]])
        for state in range(size):
            row = work[state, state + 1 :] / work[state + 1 :, state].sum()
            work[:, state + 1 :] += work[:, state, None] * row
            work[state, state + 1 :] = row
        return work[:size, size:]

    @cached_property
    def _coarser(self) -> tuple[Indices, Floats, "Level"]:
        """Each state's group, its flow over all that leaves the group, and the chain of groups."""
        jumps = self._jumps
        flows = with_entries(jumps, jumps.data * self.scale.take(jumps.indices))
        groups = _groups(flows)
        count = int(groups.max()) + 1
        ends = groups.take(row_numbers(flows)), groups.take(flows.indices)
        between = rate_matrix(count, *ends, flows.data)
        leak = _sums(groups, self._leak * self.scale)
        exits = exit_rates(between.T) + leak
        between.data /= exits.take(between.indices)
        return groups, self.scale / exits[groups], Level(between, leak / exits, exits)


def _sums(groups: Indices, values: Floats) -> Floats:
    return np.asarray(np.bincount(groups, values), float)


def _groups(flows: Rates) -> Indices:
    """Each state picks the neighbour with which it exchanges most. That makes trees, and they are
    cut into groups of a state and those that picked it. States with no neighbour form one group.
    """
    size = flows.shape[0]
    states, picked = np.arange(size), np.zeros(size, np.intp)
    rows, columns, most = row_numbers(flows), flows.indices, np.zeros(size)
    # Noise breaks ties, which could close a loop of picks.
    strength = flows.data * np.random.default_rng(0).uniform(1, 1.01, flows.nnz)
    for end in (rows, columns):
        np.maximum.at(most, end, strength)
    picked[:] = most.argmin()
    for end, other in ((rows, columns), (columns, rows)):
        best = np.flatnonzero(strength == most.take(end))
        picked[end[best]] = other[best]
    is_root = (picked[picked] == states) & (states <= picked)
    parent = above = np.where(is_root, states, picked)
    is_odd = ~is_root
    for _ in range(size.bit_length()):
        if is_root[above].all():
            break
        is_odd, above = is_odd ^ is_odd[above], above[above]
    leader = np.where(is_odd, parent, states)
    leader = np.where(np.bincount(leader, minlength=size)[leader] > 1, leader, leader[parent])
    return np.asarray((np.cumsum(np.bincount(leader) > 0) - 1)[leader])
