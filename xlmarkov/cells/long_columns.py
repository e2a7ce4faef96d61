"""A long column repeats few values. They are found once, and each later step looks only at them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, count
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlmarkov._numerics.arrays import Indices, Mask
from xlmarkov.cells.values import Cell, Rows

_Codes: TypeAlias = NDArray[np.int32]
_ODD_START = re.compile(r"\n(?!\w)")


class Coded(NamedTuple):
    """A column's distinct values in order of first mention, and the row of each first mention."""

    values: list[Any]
    firsts: Indices
    # Each cell's place among the values.
    codes: _Codes
    # The few values that could be blank, an error, a comment or a truth value.
    odd: list[Any]


def _numbered(cells: Iterable[Cell], size: int = -1) -> tuple[list[Any], _Codes]:
    """The distinct values, and each cell's place among them."""
    seen: dict[Any, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(seen.__getitem__, cells), np.int32, size)
    return list(seen), codes


def coded(cells: Iterable[Cell]) -> Coded:
    values, codes = _numbered(cells)
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
    return Coded(values, firsts, codes, _odd(values))


class LongTable:
    """All the cells of a table, numbered in one pass. `odd` is as in `Coded`."""

    def __init__(self, rows: Rows) -> None:
        values, codes = _numbered(chain.from_iterable(rows), len(rows) * len(rows[0]))
        self.codes, self.odd = codes.reshape(len(rows), -1), _odd(values)
        self._values = np.fromiter(values, object, len(values))

    def rows_of_only(self, wanted: Iterable[Cell]) -> Mask:
        """For each row, whether all its cells are among these."""
        if not (chosen := set(wanted)):
            return np.zeros(len(self.codes), bool)
        is_chosen = np.fromiter(map(chosen.__contains__, self._values), bool)
        return np.asarray(is_chosen[self.codes].all(axis=1))

    def column(self, at: int, chosen: slice | Indices, rows: Rows) -> "LongColumn":
        """Of the rows that have the `chosen` positions."""
        codes = self.codes[chosen, at].copy()
        firsts = np.full(len(self._values), len(codes))
        np.minimum.at(firsts, codes, np.arange(len(codes)))
        firsts = np.sort(firsts[firsts < len(codes)])
        place = np.empty(len(self._values), np.int32)
        place[codes[firsts]] = np.arange(len(firsts))
        # Text that is one object in every column is quicker to look up. A number keeps its type.
        values = self._values[codes[firsts]].tolist()
        if set(map(type, values)) == {str}:
            part = LongColumn(self._values[codes].tolist())
        else:
            part = LongColumn(map(itemgetter(at), rows))
            values = list(map(part.__getitem__, firsts.tolist()))
        odd = list(filter(set(self.odd).__contains__, values)) if self.odd else []
        part.coded = Coded(values, firsts, place[codes], odd)
        return part


def _odd(values: list[Any]) -> list[Any]:
    text = "\n".join(["", *(cell for cell in values if type(cell) is str)])
    if ":" not in text and not _ODD_START.search(text):
        values = [cell for cell in values if type(cell) is not str]
    # Among distinct values, 0 and 1 also stand for FALSE and TRUE.
    return [
        cell
        for cell in values
        if not (
            cell[:1].isalnum() and ":" not in cell if type(cell) is str else type(cell) is float
        )
        or cell in (0, 1)
    ]


class LongColumn(list[Any]):
    """Cells that know their distinct values, until one of them is changed."""

    @cached_property
    def coded(self) -> Coded:
        return coded(self)

    def __setitem__(self, at: Any, cell: Any) -> None:
        vars(self).clear()
        super().__setitem__(at, cell)


def distinct(cells: Sequence[Cell]) -> list[Cell]:
    """In order of first mention. TRUE and 1 count as the same."""
    return cells.coded.values if isinstance(cells, LongColumn) else list(dict.fromkeys(cells))


def maybe_blank(cells: Sequence[Cell]) -> Iterable[Cell]:
    """Distinct values, among which are all that are blank."""
    return cells.coded.odd if isinstance(cells, LongColumn) else set(cells)


def has_truth_values(cells: Sequence[Cell]) -> bool:
    if isinstance(cells, LongColumn):
        values, _, codes, odd = cells.coded
        rows = np.isin(codes, [values.index(cell) for cell in odd if cell in (0, 1)])
        cells = list(map(cells.__getitem__, np.flatnonzero(rows).tolist()))
    return bool in set(map(type, cells))


def translated(cells: Sequence[Cell], meanings: Mapping[Any, Any]) -> list[Any]:
    """The meaning of each cell."""
    if not isinstance(cells, LongColumn):
        return list(map(meanings.__getitem__, cells))
    values = list(map(meanings.__getitem__, cells.coded.values))
    found = LongColumn(np.fromiter(values, object, len(values))[cells.coded.codes].tolist())
    if set(map(type, values)) in ({str}, {float}) and len(set(values)) == len(values):
        found.coded = cells.coded._replace(values=values, odd=_odd(values))
    return found


def as_array(cells: Sequence[Any], kind: type, meanings: Mapping[Any, Any] | None = None) -> Any:
    """The cells, or their meanings, as numbers of this kind."""
    values = cells.coded.values if isinstance(cells, LongColumn) else cells
    found: Any = np.fromiter(
        values if meanings is None else map(meanings.__getitem__, values), kind
    )
    return found[cells.coded.codes] if isinstance(cells, LongColumn) else found


def first_mentions(left: Sequence[Cell], right: Sequence[Cell]) -> list[Cell]:
    """The distinct values of two columns, as they come when read row by row."""
    if not (isinstance(left, LongColumn) and isinstance(right, LongColumn)):
        return list(dict.fromkeys(cell for row in zip(left, right, strict=True) for cell in row))
    order = np.argsort(np.concatenate([left.coded.firsts, right.coded.firsts]), kind="stable")
    return list(
        dict.fromkeys(map((left.coded.values + right.coded.values).__getitem__, order.tolist()))
    )
