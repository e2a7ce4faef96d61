"""Many integrals of positive functions at once, each to a relative tolerance.

SciPy's adaptive rules share one subdivision among all integrands, which costs too much when each
has its peak somewhere else.

Gauss-Legendre panels are halved until the halves agree with the whole. Weights and integrands
are positive, so nothing cancels. On adaptive rules: Gander and Gautschi, Adaptive quadrature -
revisited, BIT 40 (2000) 84-101.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from xlmarkov import progress
from xlmarkov._numerics.arrays import Floats, Indices
from xlmarkov.errors import InputError


@cache
def gauss_legendre(points: int) -> tuple[Floats, Floats]:
    """Nodes and weights for the interval from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    rule = np.array([(nodes + 1) / 2, weights / 2])
    rule.flags.writeable = False  # every caller gets the same arrays
    return rule[0], rule[1]


_MOST_HALVINGS = 45
_MOST_PANELS = 400_000


def integrals(
    integrand: Callable[[Floats, Indices], Floats], edges: Floats, tolerance: float = 1e-11
) -> Floats:
    """Row i of `edges` rises from integral i's lower limit, through its landmarks, to the upper.

    `integrand` gets rows of points, and for each row the number of its integral.
    """

    def rule(low: Floats, width: Floats, owner: Indices) -> Floats:
        nodes, weights = gauss_legendre(10)
        points = low[:, None] + width[:, None] * nodes
        return np.asarray(integrand(points, owner) @ weights * width)

    owner, at = np.nonzero(np.diff(edges) > 0)
    low, width = edges[owner, at], np.diff(edges)[owner, at]
    whole, done = rule(low, width, owner), np.zeros(len(edges))
    for _ in range(_MOST_HALVINGS):
        progress.checkpoint()
        total = done + np.bincount(owner, whole, len(edges))
        matters = whole > 1e-9 * tolerance * total[owner]
        if not np.isfinite(total).all() or len(low) > _MOST_PANELS:
            break
        if not matters.any():
            return total
        low, width, owner, whole = low[matters], width[matters] / 2, owner[matters], whole[matters]
        low, width, both = np.append(low, low + width), np.tile(width, 2), np.tile(owner, 2)
        halves = rule(low, width, both)
        finer = halves.reshape(2, -1).sum(axis=0)
        is_done = abs(finer - whole) <= tolerance * total[owner] + 1e-305
        done += np.bincount(owner[is_done], finer[is_done], len(edges))
        left = np.tile(~is_done, 2)
        low, width, owner, whole = low[left], width[left], both[left], halves[left]
    raise InputError(
        "the lifetimes are too extreme to integrate accurately; check their values, and give one "
        "with almost no spread as fixed"
    )
