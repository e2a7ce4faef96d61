"""Rows with their indexes. They can be millions, so a pair is made only when it is looked at."""

from collections.abc import Container, Iterable, Iterator, Sequence
from typing import overload

from xlmarkov.cells.headings import Row
from xlmarkov.cells.values import Rows


class NumberedRows(Sequence[Row]):
    """Each item is a row's index and its cells."""

    def __init__(self, indexes: Sequence[int], cells: Rows) -> None:
        self.indexes, self.cells = indexes, cells

    def __len__(self) -> int:
        return len(self.indexes)

    def __iter__(self) -> Iterator[Row]:
        return zip(self.indexes, self.cells, strict=True)

    @overload
    def __getitem__(self, at: int) -> Row: ...
    @overload
    def __getitem__(self, at: slice) -> "NumberedRows": ...
    def __getitem__(self, at: int | slice) -> "Row | NumberedRows":
        if isinstance(at, slice):
            return NumberedRows(self.indexes[at], self.cells[at])
        return self.indexes[at], self.cells[at]

    def insert(self, at: int, row: Row) -> None:
        """Puts a row before the one at this position."""
        self.indexes, self.cells = apart([*self[:at], row, *self[at:]])

    def leave_out(self, indexes: Container[int]) -> None:
        """Drops the rows that have these indexes."""
        self.indexes, self.cells = apart(row for row in self if row[0] not in indexes)


def apart(rows: Iterable[Row]) -> tuple[Sequence[int], Rows]:
    """The indexes of these rows, and their cells."""
    if isinstance(rows, NumberedRows):
        return rows.indexes, rows.cells
    pairs = list(rows)
    return [index for index, _ in pairs], [cells for _, cells in pairs]
