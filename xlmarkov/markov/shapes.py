"""The shape of a large chain, and from it the cost of each way to solve its balance equations.

The cost of factors is that of nested dissection: George, Nested dissection of a regular finite
element mesh, SIAM J. Numer. Anal. 10 (1973) 345-363.
"""

from typing import NamedTuple

import numpy as np

from xlmarkov._numerics.arrays import Floats, Indices
from xlmarkov.markov.rates import Rates, exit_rates, hops

# Factors are dense over about the widest layer of states, so this bounds their memory.
_WIDEST_FACTORED = 3_500
_SHALLOW = 100


class Shape(NamedTuple):
    """The states in layers, by the fewest transitions that lead to them from the start."""

    order: Indices
    width: int
    depth: int
    entries: int
    # How many times as long as it is thick the chain is.
    length: float
    # The layers over which it wanders to and fro. They are few where it has a clear direction.
    wandering: float

    def costs(self, solves: int) -> tuple[float, float]:
        """Of factoring and of iterating, in rough nanoseconds."""
        factoring = 12.0 * self.width**3 * self.length + self.entries * (300 + solves * 20)
        first = self.entries * (200 + 3 * self.wandering + self.wandering**2 / 100)
        # Later solutions use the first one's scale and error bound again.
        iterating = 3e6 + solves * 1e6 + first * (1 + (solves - 1) / 5)
        return factoring if self.width <= _WIDEST_FACTORED else np.inf, iterating


def shape_of(rates: Rates, origin: int) -> Shape:
    size, links = rates.shape[0], np.diff(rates.indptr)
    layers = np.minimum(hops(rates, np.arange(size) == origin), size).astype(np.intp)
    widths = np.bincount(layers[links > 0], minlength=1)
    width, depth = int(widths.max()), int(np.count_nonzero(widths))
    thickness = 2 * (1 + int(np.argmax(2 * widths >= width)))
    wandering = float(depth)
    if depth > _SHALLOW:
        # One part can wander behind the drift of the others.
        wandering = min(max(_wandering(rates, layers), _SHALLOW, depth / 6), depth)
    # Rows of equal length side by side halve the time of a product.
    order = np.argsort(layers << 20 | np.bincount(rates.indices, minlength=size), kind="stable")
    return Shape(order, width, depth, rates.nnz + size, max(depth / thickness, 2), wandering)


def _wandering(rates: Rates, layers: Indices) -> float:
    """A walk that drifts by d layers in a jump shows its direction after about 1 / d² jumps."""
    exits = exit_rates(rates)
    drifts: Floats = (rates @ layers)[exits > 0] / exits[exits > 0] - layers[exits > 0]
    return 30 / max(float(np.median(abs(drifts))) ** 2, 1e-9)
