"""Balance equations by iteration, with a proven bound on the relative error of each entry.

Each state's flow is measured in a rough estimate of itself, so that unlikely states count as much
as likely ones. The equations' inverse has no negative entry. So once a solution y is known for a
source of at least 1 in every state, any other solution is within y × its largest imbalance.

Van der Vorst, Bi-CGSTAB, SIAM J. Sci. Stat. Comput. 13 (1992) 631-644. For the bound: Berman and
Plemmons, Nonnegative Matrices in the Mathematical Sciences, SIAM, 1994, chapter 6.
"""

from collections.abc import Callable

import numpy as np

from xlmarkov import progress
from xlmarkov._numerics.arrays import Floats
from xlmarkov.markov.aggregation import Level
from xlmarkov.markov.factors import SeldomVisited, Unsolved, imbalance
from xlmarkov.markov.kernels import Sweep, with_entries
from xlmarkov.markov.rates import Rates, exit_rates

# Every state is given this much of the largest source. So no flow underflows, and a likely region
# behind very unlikely states still shows. Flows that it could change are given as 0.
_TRICKLE, _SMALLEST_FLOW = 1e-285, 1e-260
_ROUNDING = 4e-16
_ROUGH_SWEEPS, _PLAIN_STEPS, _CYCLE_STEPS = 60, 120, 150
_MOST_RESCALINGS = 40


class Iteration:
    """`error` bounds the relative error of each entry of the latest solution."""

    # For a source of up to 1, the flow through a state at which `SeldomVisited` is raised.
    most_flow = np.inf

    def __init__(self, rates: Rates, leak: Floats) -> None:
        self._rates, self._leak, self._exits = rates, leak, exit_rates(rates) + leak
        inflow = rates.T.tocsr()
        self._jumps = with_entries(inflow, inflow.data / self._exits.take(inflow.indices))
        self._sweep = Sweep(self._jumps)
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
        for count in range(_ROUGH_SWEEPS):
            progress.checkpoint()
            before, flows = flows, self._sweep(flows, source)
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
            self._level = level = Level(self._jumps, self._leak / self._exits, flows)
            inflow = source / flows
            if self._is_slow:
                values = level.rescaled(inflow)
                if not (values.min() > 0.1 and values.max() < 10):
                    flows = flows * values
                    continue
            bound = self._error_bound() if is_bounded else np.ones(1)
            values = np.ones(len(flows))
            lack = level.moves @ values - values + inflow
            values += self._change(lack, 1e-2 / bound.max())
            if values.min() > 1e-2 and values.max() < 1e3:
                self._gain = float((bound / values).max())
                return values
            flows = self._sweep(flows * np.maximum(values, 1e-3), source)
        raise Unsolved

    def _error_bound(self) -> Floats:
        """The most by which an imbalance of 1 in every state can move each one."""
        bound = np.zeros(len(self._exits))
        for _ in range(4):
            lack = self._level.moves @ bound - bound + 1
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
            lack = self._level.moves @ values - values + source
            largest, rounding = float(abs(lack).max()), _ROUNDING * float(abs(values).max())
            self.error = self._gain * (largest + rounding)
            if self.error <= tolerance or largest <= 3 * rounding:
                return values
            left = max(tolerance / self._gain / 3, rounding / 2, largest * 1e-13)
            values = values + self._change(lack, left)
        raise Unsolved

    def _change(self, lack: Floats, left: float) -> Floats:
        level = self._level
        step, most = (level.cycle, _CYCLE_STEPS) if self._is_slow else (level.sweep, _PLAIN_STEPS)
        first = step(np.zeros(len(lack)), lack)
        # What is watched is the residual after a step, which can be far from that before it.
        size = float(abs(first).max())
        growth = size / float(abs(lack).max())
        left = min(left * min(growth, growth**0.5), size / 20)

        def lack_after_step(values: Floats) -> Floats:
            stepped = step(values, 0.0)
            return np.subtract(values, stepped, out=stepped)

        return _bicgstab(lack_after_step, first, left, most)


def _bicgstab(apply: Callable[[Floats], Floats], rest: Floats, left: float, most: int) -> Floats:
    """Solves apply(x) = rest, until no entry of the residual is above `left`."""
    from scipy.linalg.blas import daxpy, idamax

    result, direction = np.zeros(len(rest)), rest.copy()
    shadow = np.random.default_rng(0).random(len(rest))
    overlap = shadow @ rest
    for _ in range(most):
        progress.checkpoint()
        if (size := abs(rest[idamax(rest)])) <= left:
            return result
        if not size < np.inf:
            break
        moved = apply(direction)
        length = overlap / (shadow @ moved)
        daxpy(direction, result, a=length)
        daxpy(moved, rest, a=-length)
        if abs(rest[idamax(rest)]) <= left:
            continue
        turned = apply(rest)
        along, square = turned @ rest, turned @ turned
        # A step that is nearly 0 would stall the next ones (Sleijpen and van der Vorst, 1995).
        weight = np.copysign(max(abs(along), 0.7 * np.sqrt(square * (rest @ rest))), along) / square
        daxpy(rest, result, a=weight)
        daxpy(turned, rest, a=-weight)
        before, overlap = overlap, shadow @ rest
        daxpy(moved, direction, a=-weight)
        direction *= overlap / before * length / weight
        direction += rest
    raise Unsolved
