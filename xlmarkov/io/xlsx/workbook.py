"""What a workbook holds, as far as calculation goes."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from xlmarkov.cells.values import Cell
from xlmarkov.errors import InputError, suggestion
from xlmarkov.io.xlsx.addresses import Area, Position
from xlmarkov.io.xlsx.package import Package


class Entry(Enum):
    """How a formula was entered."""

    PLAIN = auto()
    ARRAY = auto()  # with Ctrl+Shift+Enter, over a fixed area
    SPILL = auto()
    DATA_TABLE = auto()


class CellFormula(NamedTuple):
    text: str
    entry: Entry
    # The cells that it filled when the file was saved.
    area: Area
    # Filled-down formulas share one text; this is the way from the cell that it was written for.
    offset: tuple[int, int] = (0, 0)


@dataclass(eq=False)
class Sheet:
    name: str
    part: str
    constants: dict[Position, Cell] = field(default_factory=dict)
    formulas: dict[Position, CellFormula] = field(default_factory=dict)
    # What the file holds as the value of each cell that a formula fills.
    saved: dict[Position, Cell] = field(default_factory=dict)
    # The number format of each cell, where the workbook has "Set precision as displayed".
    rounding_formats: dict[Position, str] = field(default_factory=dict)
    dates: set[Position] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    # Filled cells that are struck through as a whole.
    struck: set[Position] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    # Ranges with a filter at work.
    filtered: list[Area] = field(default_factory=list)
    # Cells that were given a new constant since the file was read.
    edited: set[Position] = field(default_factory=set)
    # Cells that were given a new formula.
    rewritten: set[Position] = field(default_factory=set)


@dataclass(frozen=True)
class Table:
    name: str
    sheet: str
    area: Area
    columns: list[str]
    header_rows: int
    total_rows: int


@dataclass
class DefinedName:
    name: str
    text: str
    # The sheet that it belongs to, or None for the whole workbook.
    sheet: str | None


@dataclass
class Workbook:
    package: Package
    sheets: list[Sheet]
    # By the owning sheet's name and the name in lower case.
    names: dict[tuple[str | None, str], DefinedName]
    tables: dict[str, Table]
    counts_from_1904: bool
    # Where circular references are allowed: the most rounds, and the change at which they stop.
    iteration: tuple[int, float] | None
    # The names of all sheets, those that hold only a chart included.
    sheet_order: list[str]
    # It asks to be calculated on opening, as files do that no spreadsheet has saved.
    written_by_program: bool = False

    def find_sheet(self, name: str) -> Sheet | None:
        wanted = name.casefold()
        return next((sheet for sheet in self.sheets if sheet.name.casefold() == wanted), None)

    def sheet(self, name: str) -> Sheet:
        if found := self.find_sheet(name):
            return found
        cure = suggestion(name, [sheet.name for sheet in self.sheets])
        raise InputError(f'{self.package.path} has no sheet "{name}"; {cure}')

    def find_name(self, name: str, sheet: str | None) -> DefinedName | None:
        """The name as a formula on `sheet` sees it."""
        return self.names.get((sheet, name.casefold())) or self.names.get((None, name.casefold()))
