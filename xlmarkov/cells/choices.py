"""Arguments that take one of a few words."""

from dataclasses import dataclass

from xlmarkov.cells.numbers import as_number
from xlmarkov.cells.values import Cell, Cells, refuse_error, shown, single_cell, trimmed
from xlmarkov.errors import InputError

_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


def read_flag(cell: Cell, place: str) -> bool:
    refuse_error(cell, place)
    if (number := as_number(cell)) in (0, 1):
        return bool(number)
    word = trimmed(str(cell)).casefold()
    if word not in _FLAGS:
        raise InputError(f"{place} is {shown(cell)}; give TRUE or FALSE")
    return _FLAGS[word]


@dataclass(frozen=True)
class Choice:
    words: tuple[str, ...]

    def __call__(self, cells: Cells, place: str) -> str:
        cell = single_cell(cells, place)
        word = trimmed(str(cell)).casefold()
        if word not in self.words:
            raise InputError(
                f"{place} is {shown(cell)}; give {' or '.join(map(shown, self.words))}"
            )
        return word
