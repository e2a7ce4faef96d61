"""What a cell can hold, and ranges of cells."""

import marshal
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

from xlmarkov.errors import InputError

Cell: TypeAlias = float | str | bool | None
Rows: TypeAlias = Sequence[Sequence[Cell]]
# What a caller passes as one argument: a cell, a row or a list of rows.
Cells: TypeAlias = Any
# A number, text, or a list of rows of them.
Result: TypeAlias = float | str | list[list[Any]]

MAX_RESULT_CELLS = 1_000_000
_LONGEST_PLAIN_KEY = 10_000

_ERROR = re.compile(r"#(N/[AD]|NV|GETTING_DATA|[^\W\d_][\w/. ]*[!?])|Err:\d{3}", re.IGNORECASE)
# xlwings names the seven classic errors, and hands newer ones such as #SPILL! over as COM codes.
COM_ERRORS = range(-2146826288, -2146826188)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
# The errors that a file can hold as values. Excel stores newer ones as #VALUE! with metadata.
CLASSIC_ERRORS = frozenset(("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"))


class ErrorValue(str):
    """An error such as #DIV/0!, as distinct from text that reads the same."""

    __slots__ = ()


# What a returned table has in a cell that is refused. Each host makes it a real error value.
REFUSED = ErrorValue("#N/A")


class SheetRange(list[Sequence[Cell]]):
    """Rows of equal length whose host knows where they are, so that messages can say so.

    `top` and `left` are the sheet's numbers, from 1, of the first row and the first column.
    """

    def __init__(self, rows: Iterable[Sequence[Cell]] = (), top: int = 1, left: int = 1) -> None:
        super().__init__(rows)
        self.top, self.left = top, left
        # The sheet's numbers of the rows that a reader of the sheet would not count.
        self.struck_rows: frozenset[int] = frozenset()
        self.hidden_rows: frozenset[int] = frozenset()


def as_rows(cells: Cells) -> Rows:
    """A rectangle of at least one cell."""
    if isinstance(cells, SheetRange) and cells and cells[0]:
        return cells
    if hasattr(cells, "tolist"):
        cells = cells.tolist()
    if not isinstance(cells, list | tuple):
        return [[cells]]
    if set(map(type, cells)) <= {list, tuple} and len(widths := set(map(len, cells))) == 1:
        return cells if widths != {0} else [[None] for _ in cells]
    if not any(isinstance(row, list | tuple) for row in cells):
        return [cells or [None]]
    rows = [row if isinstance(row, list | tuple) else [row] for row in cells]
    width = max(max(map(len, rows)), 1)
    return [row if len(row) == width else [*row, *[None] * (width - len(row))] for row in rows]


def _plain(cells: Cells) -> Cells:
    if isinstance(cells, SheetRange):
        return cells.top, cells.left, sorted(cells.struck_rows), sorted(cells.hidden_rows), [*cells]
    return cells.tolist() if hasattr(cells, "tolist") else cells


def fingerprint(*ranges: Cells) -> bytes | None:
    """A key for a cache, or None if a cell is of a type that only Python callers pass."""
    try:
        # Unlike a tuple as key, this tells TRUE from 1. Version 2 ignores object identity.
        content = marshal.dumps(list(map(_plain, ranges)), 2)
    except ValueError:
        return None
    if len(content) < _LONGEST_PLAIN_KEY:
        return content
    import hashlib

    return hashlib.sha256(content).digest()


def trimmed(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE).replace("\xa0", " ")
    return text.strip()


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not trimmed(cell))


def is_comment(cell: Cell) -> bool:
    """Whether a cell begins a line of comment. "# of units" is a heading."""
    return isinstance(cell, str) and cell.startswith("# ") and not cell.startswith("# of ")


def is_all_blank(cells: Cells) -> bool:
    if isinstance(cells, list | tuple):
        return all(map(is_all_blank, cells))
    return is_all_blank(cells.tolist()) if hasattr(cells, "tolist") else is_blank(cells)


def is_error(cell: Cell) -> bool:
    """Whether a cell holds an error value, in any of the ways that hosts hand one over."""
    if isinstance(cell, str):
        return ("#" in cell or ":" in cell) and bool(_ERROR.fullmatch(cell.strip()))
    return type(cell) is int and cell in COM_ERRORS


def refuse_error(cell: Cell, place: str) -> None:
    if is_error(cell):
        what = f"the error {cell.strip()}" if isinstance(cell, str) else "an error value"
        raise InputError(f"{place} holds {what}; correct that cell first")


def shown(cell: Cell) -> str:
    """A cell as a message quotes it."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = " ".join(str(cell).split())
    text = text if len(text) <= 60 else f"{text[:60]}…"
    return f'"{text}"' if isinstance(cell, str) else text


@lru_cache(1024)
def column_letters(number: int) -> str:
    """A for column 1, AA for column 27."""
    before, last = divmod(number - 1, 26)
    return (column_letters(before) if before else "") + chr(ord("A") + last)


def place_in(argument: str, rows: Rows, row: int, column: int) -> str:
    """Names a cell by its place on the sheet if that is known, or else in the range."""
    if isinstance(rows, SheetRange) and len(rows) * len(rows[0]) > 1:
        return f"{argument}, row {rows.top + row}, column {column_letters(rows.left + column)}"
    in_row = f", row {row + 1}" if len(rows) > 1 else ""
    return argument + in_row + (f", column {column + 1}" if len(rows[0]) > 1 else "")


def first_index(rows: Rows) -> int:
    """The index of the first row: on the sheet if that is known, or else 0."""
    return rows.top - 1 if isinstance(rows, SheetRange) else 0


def filled_rows(rows: Rows, argument: str) -> Iterator[tuple[int, Sequence[Cell]]]:
    """The index (see `first_index`) and cells of each row that is not blank.

    An error cell in any row is refused.
    """
    first = first_index(rows)
    for index, row in enumerate(rows):
        if row.count(None) == len(row) or all(map(is_blank, row)):
            continue
        for column, cell in enumerate(row):
            if is_error(cell):
                refuse_error(cell, place_in(argument, rows, index, column))
        yield first + index, row


def filled_cells(cells: Cells, argument: str) -> Iterator[tuple[str, Cell]]:
    """The place and value of each cell that is not blank, row by row."""
    rows = as_rows(cells)
    for index, row in filled_rows(rows, argument):
        for column, cell in enumerate(row):
            if not is_blank(cell):
                yield place_in(argument, rows, index - first_index(rows), column), cell


def single_cell(cells: Cells, argument: str) -> Cell:
    rows = as_rows(cells)
    if len(rows) > 1 or len(rows[0]) > 1:
        raise InputError(f"{argument} is a range, but this function takes one value; give one cell")
    refuse_error(rows[0][0], argument)
    return rows[0][0]


def check_result_size(rows: int, columns: int, argument: str) -> None:
    if rows * columns > MAX_RESULT_CELLS:
        raise InputError(
            f"{argument}: the result would have {rows:,} rows and {columns:,} columns, and the "
            f"limit is {MAX_RESULT_CELLS:,} cells; ask for less"
        )
