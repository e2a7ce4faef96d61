"""Bi-CGSTAB that watches the largest entry of the residual, where SciPy's watches its length.

Van der Vorst, Bi-CGSTAB, SIAM J. Sci. Stat. Comput. 13 (1992) 631-644.
"""

from collections.abc import Callable

import numpy as np

from xlmarkov import progress
from xlmarkov._numerics.arrays import Floats
from xlmarkov.markov.factors import Unsolved


def bicgstab(apply: Callable[[Floats], Floats], rest: Floats, left: float, most: int) -> Floats:
    """Solves apply(x) = rest, until no entry of the residual is above `left`, in at most `most`
    steps. `rest` is overwritten.
    """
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
