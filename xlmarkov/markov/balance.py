"""Balance equations of a large sparse chain: source + inflow = outflow + leak, in every state.

A chain that is long and narrow is factored, and a wide one is iterated. Both methods give each
entry a small relative error, and raise `Unsolved` where they cannot promise that.
"""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from xlmarkov import progress
from xlmarkov._numerics.arrays import Floats
from xlmarkov.markov.factors import Factors, SeldomVisited, Unsolved
from xlmarkov.markov.iteration import Iteration
from xlmarkov.markov.kernels import Sweep, reordered, row_numbers, with_entries
from xlmarkov.markov.rates import Rates, exit_rates
from xlmarkov.markov.shapes import Shape

_HUB_SWEEPS, _MOST_HUB_SWEEPS, _MOST_HUBS = 8, 600, 20
# A state that is visited this many times as often as the hub takes its place.
_BETTER_HUB = 1e3


class Balance:
    """One state, the hub, is solved apart and without subtraction. The rest then only has to be
    followed to its next entry into the hub, however stiff the chain is.

    Without a `hub`, the state that seems to be visited most is taken. `solves` is about how many
    solutions are wanted, and `tolerance` the relative error of each.
    """

    def __init__(
        self,
        rates: Rates,
        leak: Floats,
        shape: Shape,
        hub: int | None,
        solves: int,
        tolerance: float,
    ) -> None:
        self._order, self._tolerance = shape.order, tolerance
        self._whole = reordered(rates, shape.order), leak[shape.order]
        factoring, iterating = shape.costs(solves)
        self._ways: list[Callable[[Rates, Floats], Factors | Iteration]]
        self._ways = [partial(Iteration, depth=shape.depth), Factors]
        if factoring < iterating:
            self._ways.reverse()
        if factoring == np.inf:
            self._ways.pop()
        # The time spent in each state from one entry into the hub to the next.
        if hub is None:
            self._excursion = self._from_likeliest()
        else:
            entry = self._stop_at(int(np.argmax(shape.order == hub)))
            self._excursion = self._by_either(lambda solver: solver.solve(entry, tolerance))
        self._hub_leak = float(self._excursion @ self._whole[1])
        del self._whole  # it is only needed to change the hub, and it is large

    def _stop_at(self, hub: int) -> Floats:
        """Makes every transition into the hub a leak. Returns the source of one entry into it."""
        self._hub, (rates, leak) = hub, self._whole
        entry: Floats = np.eye(1, len(leak), hub)[0]
        self._returns = rates @ entry
        self._rates = with_entries(rates, np.where(rates.indices == hub, 0.0, rates.data))
        self._leak = leak + self._returns
        vars(self).pop("_solver", None)
        return entry

    def _from_likeliest(self) -> Floats:
        rates, has_wandered = self._whole[0], False
        guess = _long_run_guess(rates)
        for _ in range(_MOST_HUBS):
            entry = self._stop_at(int(guess.argmax()))
            try:
                if isinstance(self._solver, Iteration):
                    self._solver.most_flow = _BETTER_HUB
                return self._solver.solve(entry, self._tolerance, guess / guess.max())
            except SeldomVisited as error:
                guess = error.flows
            except Unsolved:
                if self._ways[0] is Factors and not has_wandered:
                    # Where a walk of a thousand million jumps spends them.
                    exits, has_wandered = exit_rates(rates), True
                    guess = Factors(rates, 1e-9 * exits).solve(np.ones(len(exits)), 1e-3) * exits
                elif len(self._ways) > 1:
                    del self._ways[0]
                else:
                    raise
        raise Unsolved

    @property
    def excursion(self) -> Floats:
        return self._unordered(self._excursion)

    @property
    def error(self) -> float:
        """The relative error of each entry of the latest solution, as the solver states it."""
        return self._solver.error

    def solve(self, source: Floats) -> Floats:
        """For a source with no negative entry."""
        if np.count_nonzero(source) == 1 and (entry := source[self._order[self._hub]]):
            return self._joined(lambda _: entry * self._excursion)  # as from a start in the hub
        return self._joined(lambda solver: solver.solve(source[self._order], self._tolerance))

    def estimate(self, source: Floats) -> Floats:
        """As `solve`, but only to about the right size."""
        return self._joined(lambda solver: solver.estimate(source[self._order]))

    def solve_within(self, source: Floats, largest: Floats, tolerance: float) -> Floats:
        """For a source of either sign. `tolerance` is relative to the solution for `largest`."""
        return self._joined(
            lambda solver: solver.solve_within(source[self._order], largest[self._order], tolerance)
        )

    def _joined(self, solve: Callable[[Factors | Iteration], Floats]) -> Floats:
        away = self._by_either(solve)
        return self._unordered(away + self._excursion * (away @ self._returns / self._hub_leak))

    def _unordered(self, values: Floats) -> Floats:
        result = np.empty(len(values))
        result[self._order] = values
        return result

    @cached_property
    def _solver(self) -> Factors | Iteration:
        progress.report(f"balancing {len(self._leak):,} states")
        return self._ways[0](self._rates, self._leak)

    def _by_either(self, solve: Callable[[Factors | Iteration], Floats]) -> Floats:
        while self._ways:
            progress.checkpoint()
            try:
                return solve(self._solver)
            except Unsolved:
                del self._ways[0]
                vars(self).pop("_solver", None)
        raise Unsolved


def _long_run_guess(rates: Rates) -> Floats:
    """The flow through each state of an irreducible chain, as a multiple of the largest."""
    jumps = with_entries(rates, rates.data / exit_rates(rates).take(row_numbers(rates)))
    sweep, flows = Sweep(jumps.T.tocsr()), np.eye(1, rates.shape[0])[0]
    flows = sweep(0 * flows, flows)
    peak = 0
    for count in range(1, _MOST_HUB_SWEEPS):
        progress.checkpoint()
        flows = sweep(flows, 0.0) + flows / 8  # sweeps alone can go round in a cycle
        flows /= flows.max()
        if count % _HUB_SWEEPS == 0:
            # A peak that is far from the start takes long to get there.
            if count > _HUB_SWEEPS and flows[peak] > 0.995:
                break
            peak = int(flows.argmax())
    return flows
