"""Balance equations by sparse LU, for chains whose factors stay small.

Stewart, Introduction to the Numerical Solution of Markov Chains, Princeton, 1994.
"""

import numpy as np

from xlmarkov._numerics.arrays import Floats
from xlmarkov.markov.kernels import row_numbers
from xlmarkov.markov.rates import Rates, exit_rates

_ROUNDING = 1e-14
_FLOWS_AT_ONCE = 2**20


class Unsolved(ArithmeticError):
    """A fast method cannot promise its accuracy, so another must take over."""


class SeldomVisited(Unsolved):
    """The states that leak are so seldom visited that rounding would swamp the solution."""

    def __init__(self, flows: Floats) -> None:
        self.flows = flows


class Factors:
    """With pivots on the diagonal, the factors have the matrix's own signs. Only the pivots cancel,
    and refining a solution makes up for that.
    """

    def __init__(self, rates: Rates, leak: Floats) -> None:
        from scipy.sparse import diags_array
        from scipy.sparse.linalg import splu

        self._rates, self._leak = rates, leak
        links = np.diff(rates.indptr) + np.bincount(rates.indices, minlength=len(leak))
        # Minimum degree fills in least, but crawls on a state that is linked to most others.
        ordering = "MMD_AT_PLUS_A" if links.max() < 2_000 else "COLAMD"
        matrix = (diags_array(exit_rates(rates) + leak) - rates).T.tocsc()
        options = {"SymmetricMode": True, "Equil": False}
        try:
            self._factors = splu(matrix, ordering, 0.0, relax=1, panel_size=4, options=options)
        except (RuntimeError, MemoryError):
            raise Unsolved from None
        # From every state the chain leaks in the end, so these chances are 1 but for rounding.
        defect = float(np.abs(self._factors.solve(leak, "T") - 1).max())
        if not defect < 1e-4:
            raise Unsolved
        # An estimate of the relative error of the latest solution.
        self.error = self._defect = 10 * defect + _ROUNDING

    def estimate(self, source: Floats) -> Floats:
        return self.solve(source, 0.01)

    def solve_within(self, source: Floats, largest: Floats, tolerance: float) -> Floats:
        return self.solve(source, tolerance)

    def solve(self, source: Floats, tolerance: float, guess: Floats | None = None) -> Floats:
        result: Floats = self._factors.solve(source)
        self.error = self._defect
        while self.error > tolerance:
            self.error *= self._defect
            result += self._factors.solve(imbalance(self._rates, self._leak, source, result))
        self.error = max(self.error, _ROUNDING)
        return result


def imbalance(rates: Rates, leak: Floats, source: Floats, held: Floats) -> Floats:
    """Inflow less outflow. Each flow is rounded once and then summed exactly, so none is lost
    between two states.
    """
    size, sizes = len(held), abs(held)
    through = sizes @ rates + sizes * exit_rates(rates)
    grid, sources = np.ldexp(4.0, np.frexp(through)[1]), row_numbers(rates)
    whole, rest = np.zeros((2, size))
    for first in range(0, rates.nnz, _FLOWS_AT_ONCE):
        some = slice(first, first + _FLOWS_AT_ONCE)
        flows = held.take(sources[some]) * rates.data[some]
        for end, sign in ((rates.indices[some], 1), (sources[some], -1)):
            own = grid.take(end)
            coarse = (own + flows) - own
            whole += sign * np.bincount(end, coarse, size)
            rest += sign * np.bincount(end, flows - coarse, size)
    return np.asarray((whole + (source - leak * held)) + rest)
