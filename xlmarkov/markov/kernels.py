"""The inner loops of the large solvers, on SciPy's compiled product of a matrix and a vector."""

from collections.abc import Callable
from copy import copy
from functools import cache
from typing import Any, Self

import numpy as np

from xlmarkov._numerics.arrays import Floats, Indices
from xlmarkov.markov.rates import Rates

# With fewer entries, handing half of them to a second thread costs what it saves.
_FEWEST_SHARED = 2_000_000


@cache
def _row_by_row() -> Callable[..., None] | None:
    """SciPy's loop that adds a product into a given vector. It is private, so it is tried first.

    Where the two vectors overlap, each row sees the results of those before it.
    """
    try:
        from scipy.sparse._sparsetools import csr_matvec

        values = np.array([1.0, 1.0, 0.0])
        csr_matvec(2, 3, np.arange(3), np.arange(2), np.array([2.0, 5.0]), values, values[1:])
    except (ImportError, TypeError, ValueError):
        return None
    return csr_matvec if values.tolist() == [1, 3, 15] else None


def halves(matrix: Rates) -> list[slice]:
    """Its rows in two parts of equal work, or in one if a second core would not pay."""
    size = matrix.shape[0]
    if matrix.nnz < _FEWEST_SHARED:
        return [slice(0, size)]
    middle = int(np.searchsorted(matrix.indptr, matrix.nnz // 2))
    return [slice(0, middle), slice(middle, size)]


def add_product(matrix: Rates, vector: Floats, total: Floats, rows: slice) -> None:
    """Adds matrix @ vector to `total`, in these rows only."""
    if loop := _row_by_row():
        starts, count = matrix.indptr[rows.start :], rows.stop - rows.start
        loop(count, len(vector), starts, matrix.indices, matrix.data, vector, total[rows])
    else:
        total[rows] += (matrix @ vector)[rows]


def row_numbers(matrix: Rates) -> Indices:
    """The row of each stored entry."""
    return np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))


def with_entries(matrix: Rates, values: Floats, columns: Any = None, width: int = 0) -> Rates:
    """The same rows, with other values and perhaps in other columns."""
    from scipy.sparse import csr_array

    columns = matrix.indices if columns is None else columns
    return csr_array((values, columns, matrix.indptr), (matrix.shape[0], width or matrix.shape[1]))


def reordered(matrix: Rates, order: Indices) -> Rates:
    """Row and column `order[i]` become row and column i. A row's entries are left unsorted."""
    place = np.empty(len(order), np.int32)
    place[order] = np.arange(len(order))
    rows = matrix[order]
    return with_entries(rows, rows.data, place.take(rows.indices))


def backwards(matrix: Rates) -> Rates:
    """A copy whose rows and columns are in reverse order."""
    from scipy.sparse import csr_array

    columns, starts = matrix.shape[1] - 1 - matrix.indices[::-1], matrix.nnz - matrix.indptr[::-1]
    return csr_array((matrix.data[::-1].copy(), columns, starts), matrix.shape)


class Sweep:
    """One Gauss-Seidel sweep of x = matrix @ x + source, at the cost of one product.

    It keeps to one core: two halves that took each other's old values would need a quarter more.
    """

    def __init__(self, matrix: Rates) -> None:
        self._size = size = matrix.shape[0]
        # The old values stand before the new, and entries below the diagonal point at the new.
        columns = matrix.indices + (matrix.indices < row_numbers(matrix)) * np.int32(size)
        self._wide = with_entries(matrix, matrix.data, columns, 2 * size)

    def with_values(self, values: Floats) -> Self:
        """For a matrix that has other values in the same places."""
        other = copy(self)
        other._wide = with_entries(self._wide, values)
        return other

    def __call__(self, values: Floats, source: Floats | float) -> Floats:
        size, both = self._size, np.empty(2 * self._size)
        both[:size], both[size:] = values, source
        if _row_by_row():
            add_product(self._wide, both, both[size:], slice(0, size))
            return both[size:]
        from scipy.sparse.linalg import spsolve_triangular

        known = self._wide[:, :size] @ values + source
        return np.asarray(spsolve_triangular(-self._wide[:, size:], known, unit_diagonal=True))


class SweepBothWays(Sweep):
    """A sweep from the last row to the first, and then one from the first to the last."""

    def __init__(self, matrix: Rates) -> None:
        super().__init__(matrix)
        self._back = Sweep(backwards(matrix))

    def with_values(self, values: Floats) -> Self:
        other = super().with_values(values)
        other._back = self._back.with_values(values[::-1].copy())
        return other

    def __call__(self, values: Floats, source: Floats | float) -> Floats:
        back = self._back(values[::-1], source if isinstance(source, float) else source[::-1])
        return super().__call__(back[::-1], source)
