"""Balance equations by iteration, with a proven bound on the relative error of each entry.

Each state's flow is measured in a rough estimate of itself, so that unlikely states count as much
as likely ones. The equations' inverse has no negative entry. So once a solution y is known for a
source of at least 1 in every state, any other solution is within y × its largest imbalance.

Berman and Plemmons, Nonnegative Matrices in the Mathematical Sciences, SIAM, 1994, chapter 6.
"""

from collections.abc import Callable

import numpy as np

from xlmarkov import progress
from xlmarkov._numerics.arrays import Floats
from xlmarkov.markov.aggregation import Level
from xlmarkov.markov.bicgstab import bicgstab
from xlmarkov.markov.factors import SeldomVisited, Unsolved, imbalance
from xlmarkov.markov.kernels import Sweep, SweepBothWays, with_entries
from xlmarkov.markov.rates import Rates, exit_rates

# Every state is given this much of the largest source. So no flow underflows, and a likely region
# behind very unlikely states still shows. Flows that it could change are given as 0.
_TRICKLE, _SMALLEST_FLOW = 1e-285, 1e-260
_ROUNDING = 4e-16
# An imbalance at which a solution has, as a rule, about its right size in every state.
_BALANCED = 1e-7
_ROUGH_SWEEPS, _PLAIN_STEPS, _CYCLE_STEPS = 60, 120, 150
_MOST_RESCALINGS, _MOST_DEPTH = 40, 600


class Iteration:
    """`error` bounds the relative error of each entry of the latest solution.

    `depth` is the number of layers of states. A change travels back about one layer in a sweep.
    """

    # For a source of up to 1, the flow through a state at which `SeldomVisited` is raised.
    most_flow = np.inf

    def __init__(self, rates: Rates, leak: Floats, depth: int) -> None:
        self._rates, self._leak, self._exits = rates, leak, exit_rates(rates) + leak
        inflow = rates.T.tocsr()
        self._jumps = with_entries(inflow, inflow.data / self._exits.take(inflow.indices))
        self._sweep, self._depth = Sweep(self._jumps), min(depth, _MOST_DEPTH)
        self._is_slow, self._source, self.error = False, 0 * leak, np.inf
        self._estimated: tuple[Floats, Floats] | None = None

    def solve(self, source: Floats, tolerance: float, guess: Floats | None = None) -> Floats:
        """For a source with no negative entry. `guess` is of the flows, for a source up to 1."""
        if not (unit := float(source.max())):
            return source
        self._source, source = source, source / unit + _TRICKLE
        flows = self._roughly(source, source if guess is None else guess)
        return unit * self._by_either(
            lambda: self._refined(source, self._scaled(source, flows), tolerance)
        )

    def estimate(self, source: Floats) -> Floats:
        """A positive solution with no bound on its error. Like sources in a row are quickest."""
        if not (unit := float(source.max())):
            return source
        source = source / unit + _TRICKLE
        # The latest solution, for a source that has moved on, is a better start than none.
        before = self._estimated
        flows = self._roughly(
            source, source if before is None else before[1] * (source / before[0]) ** 0.5
        )

        def solve() -> Floats:
            values = self._scaled(source, flows, is_bounded=False)
            self._estimated = source, values * self._level.scale
            return self._estimated[1] / self._exits

        self._source = 0 * source
        return unit * self._by_either(solve)

    def solve_within(self, source: Floats, largest: Floats, tolerance: float) -> Floats:
        """For a source of either sign. The error is relative to the solution for `largest`."""
        if not np.array_equal(largest, self._source):
            self.solve(largest, 0.01)
        unit = float(largest.max() * abs(source / largest).max())
        return unit * self._by_either(lambda: self._refined(source / unit, 0 * source, tolerance))

    def _by_either(self, solve: Callable[[], Floats]) -> Floats:
        """By sweeps while they serve, and from then on by cycles through the coarser chains."""
        try:
            found = solve()
        except Unsolved as error:
            if self._is_slow or isinstance(error, SeldomVisited):
                raise
            self._is_slow = True
            found = solve()
        return np.where(self._level.scale > _SMALLEST_FLOW, found, 0.0)

    def _roughly(self, source: Floats, flows: Floats) -> Floats:
        for count in range(max(_ROUGH_SWEEPS, self._depth)):
            progress.checkpoint()
            before, flows = flows, self._sweep(flows, source)
            # Where little but the trickle flows, it flows back towards the start.
            if count == 2 and type(self._sweep) is Sweep and (flows < _SMALLEST_FLOW).mean() > 0.1:
                self._sweep = SweepBothWays(self._jumps)
            if count % 4 == 3 and (ratios := flows / before).max() < 1.1 and ratios.min() > 0.9:
                break
        else:
            self._is_slow |= ratios.max() > 1.5
        return flows

    def _scaled(self, source: Floats, flows: Floats, is_bounded: bool = True) -> Floats:
        """Finds a scale that is near the solution, and returns the solution so far."""
        for _ in range(_MOST_RESCALINGS):
            progress.report(f"balancing {len(flows):,} states")
            if not 0 < flows.min() <= flows.max() < np.inf:
                break
            if flows.max() > self.most_flow:
                raise SeldomVisited(flows)
            self._level = level = Level(self._jumps, self._leak / self._exits, flows, self._sweep)
            inflow = source / flows
            if self._is_slow:
                values = level.rescaled(inflow)
                if not (values.min() > 0.1 and values.max() < 10):
                    flows = flows * values
                    continue
            values = self._within(inflow, np.ones(len(flows)), _BALANCED if is_bounded else 1e-2)
            # On a poor scale the bound would cost as much as the solution, and be of no use.
            if is_bounded and _is_near(values):
                bound = self._error_bound()
                values = self._within(inflow, values, 1e-2 / bound.max())
                self._gain = float((bound / values).max())
            if _is_near(values):
                return values
            flows = self._sweep(flows * np.maximum(values, 1e-3), source)
        raise Unsolved

    def _within(self, source: Floats, values: Floats, left: float) -> Floats:
        lack = self._level.lack(values, source)
        is_done = abs(lack).max() <= min(left, _BALANCED)
        return values if is_done else values + self._change(lack, left)

    def _error_bound(self) -> Floats:
        """The most by which an imbalance of 1 in every state can move each one."""
        bound = np.zeros(len(self._exits))
        for _ in range(4):
            lack = self._level.lack(bound, 1.0)
            if (least := 1 - float((lack + 4 * _ROUNDING * abs(bound)).max())) > 0.4:
                return bound / least
            bound += self._change(lack, 0.4)
        raise Unsolved

    def _refined(self, source: Floats, values: Floats, tolerance: float) -> Floats:
        level, unit, self.error = self._level, self._level.scale / self._exits, np.inf
        if self._gain * _ROUNDING * max(values.max(), 1) < tolerance / 3:
            values = self._solved(source / level.scale, values, tolerance)
        held = values * unit
        for _ in range(6):
            if self.error <= tolerance:
                return held
            lack = imbalance(self._rates, self._leak, source, held) / level.scale
            held = held + self._solved(lack, 0 * values, tolerance) * unit
        raise Unsolved

    def _solved(self, source: Floats, values: Floats, tolerance: float) -> Floats:
        """Until the error is within `tolerance`, or is mostly rounding."""
        for _ in range(5):
            lack = self._level.lack(values, source)
            largest, rounding = float(abs(lack).max()), _ROUNDING * float(abs(values).max())
            self.error = self._gain * (largest + rounding)
            if self.error <= tolerance or largest <= 3 * rounding:
                return values
            left = max(tolerance / self._gain / 3, rounding / 2, largest * 1e-15)
            values = values + self._change(lack, left)
        raise Unsolved

    def _change(self, lack: Floats, left: float) -> Floats:
        level, plain_steps = self._level, max(_PLAIN_STEPS, self._depth)
        step, most = (level.cycle, _CYCLE_STEPS) if self._is_slow else (level.sweep, plain_steps)
        first = step(np.zeros(len(lack)), lack)
        # What is watched is the residual after a step, which can be far from that before it.
        size = float(abs(first).max())
        growth = size / float(abs(lack).max())
        left = min(left * min(growth, growth**0.5), size / 20)

        def lack_after_step(values: Floats) -> Floats:
            stepped = step(values, 0.0)
            return np.subtract(values, stepped, out=stepped)

        return bicgstab(lack_after_step, first, left, most)


def _is_near(values: Floats) -> bool:
    """Whether a solution is near enough to the scale that it is measured in."""
    return bool(values.min() > 1e-2 and values.max() < 1e3)
