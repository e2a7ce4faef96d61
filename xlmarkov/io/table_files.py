"""A table from a CSV file or a workbook, for the commands that work without a spreadsheet."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Protocol, TypeAlias

from xlmarkov.cells.headings import HEADER_WITHIN
from xlmarkov.cells.values import Cell, Rows, SheetRange, is_blank
from xlmarkov.errors import InputError, listed, suggestion
from xlmarkov.io.access import read_bytes
from xlmarkov.io.csv_reading import RowTest, read_csv
from xlmarkov.io.formats import is_ods, is_office_file, is_xls
from xlmarkov.io.stored_sheets import StoredBook
from xlmarkov.io.xls import read_xls
from xlmarkov.io.xlsx.addresses import Area, Position, parse_area

Table: TypeAlias = Rows
# Names one of several sheets that all read as the table, or none.
Choice: TypeAlias = Callable[[dict[str, Table]], str | None]
_MOST_CELLS = 50_000_000


class _Book(Protocol):
    @property
    def sheet_names(self) -> list[str]: ...
    def has_name(self, name: str) -> bool: ...
    def sheet(self, name: str) -> Table: ...
    def cells(self, text: str, sheet: str | None) -> Table: ...


class TableFile:
    """An .xlsx workbook is recalculated first. An .xls or .ods one gives the values saved in it."""

    def __init__(
        self,
        path: Path,
        encoding: str | None = None,
        most_rows: int = 0,
        ragged: RowTest | None = None,
        content: bytes | None = None,
    ) -> None:
        self.path = path
        content = content or read_bytes(path)
        self._book: _Book | None = None
        self._csv: Table = []
        # Where the last table came from, if the file has more than that.
        self.origin = ""
        if is_xls(content) or is_ods(content):
            from xlmarkov.io.ods import read_ods

            self._book = _Stored((read_xls if is_xls(content) else read_ods)(content, path), path)
        elif is_office_file(content) or path.suffix.lower() in (".xlsx", ".xlsm", ".xlsb"):
            if most_rows:
                _refuse_long_sheets(content, path, most_rows)
            self._book = _Calculated(content, path)
        else:
            self._csv = read_csv(content, path, encoding, ragged)

    def named(self, name: str) -> Table | None:
        """The cells under a defined name, if the file is a workbook that has it."""
        return self._book.cells(name, None) if self._book and self._book.has_name(name) else None

    def table(
        self,
        sheet: str | None,
        cells: str | None,
        check: Callable[[Table], object],
        choose: Choice | None = None,
    ) -> Table:
        """The range or sheet that is asked for, or else the one sheet that passes `check`."""
        book = self._book
        if book is None:
            if sheet or cells:
                raise InputError(f"{self.path} is not a workbook; leave out --sheet and --range")
            return self._csv
        if cells:
            only = book.sheet_names[0] if len(book.sheet_names) == 1 else None
            return book.cells(cells, sheet or only)
        if sheet:
            return book.sheet(sheet)
        tables = {name: rows for name in book.sheet_names if (rows := book.sheet(name))}
        if len(tables) <= 1:
            return next(iter(tables.values()), [])
        fitting = [name for name, rows in tables.items() if _passes(check, rows)]
        if choose and fitting[1:] and (chosen := choose({name: tables[name] for name in fitting})):
            others = [name for name in tables if name != chosen]
            self.origin = (
                f"{chosen}, the fullest list; not read: {listed(others)}; --sheet takes another"
            )
            return tables[chosen]
        if len(fitting) == 1:
            others = [name for name in tables if name != fitting[0]]
            self.origin = f"{fitting[0]}; not read: {listed(others)}"
            return tables[fitting[0]]
        raise InputError(
            f"{self.path}: {'more than one' if fitting else 'no'} sheet reads as the table; "
            f"choose with --sheet or --range from {listed(fitting or list(tables))}"
            + ("" if fitting else ", to see what is wrong with it")
        )


def _on_sheet(
    rows: Iterable[list[Cell]],
    corner: Position,
    struck: Iterable[Position],
    hidden_rows: Iterable[int],
) -> Table:
    found = SheetRange(rows, *corner)
    columns = range(found.left, found.left + (len(found[0]) if found else 0))
    found.struck_rows = frozenset(row for row, column in struck if column in columns)
    found.hidden_rows = frozenset(hidden_rows)
    return found


class _Calculated:
    def __init__(self, content: bytes, path: Path) -> None:
        from xlmarkov.io.calculation import recalculate
        from xlmarkov.io.xlsx.reading import read_workbook

        self._results = recalculate(read_workbook(content, path))
        self._book = self._results.book

    @property
    def sheet_names(self) -> list[str]:
        return [sheet.name for sheet in self._book.sheets]

    def has_name(self, name: str) -> bool:
        return self._book.find_name(name, None) is not None

    def sheet(self, name: str, area: Area | None = None) -> Table:
        sheet = self._book.sheet(name)
        rows = self._results.rows(sheet, area)
        return _on_sheet(rows, area.corner if area else (1, 1), sheet.struck, sheet.hidden_rows)

    def cells(self, text: str, sheet: str | None) -> Table:
        from xlmarkov.io.calculation.edits import locate
        from xlmarkov.io.xlsx.workbook import DefinedName

        if table := self._book.tables.get(text.casefold()):
            return self.sheet(
                table.sheet, table.area._replace(bottom=table.area.bottom - table.total_rows)
            )
        place = locate(self._book, f"{sheet}!{text}" if sheet and "!" not in text else text)
        if isinstance(place, DefinedName):
            raise InputError(f"the name {text} is not a plain range; give Sheet!A1:C9 instead")
        return self.sheet(place[0].name, place[1])


class _Stored:
    def __init__(self, book: StoredBook, path: Path) -> None:
        self._book, self._path = book, path

    @property
    def sheet_names(self) -> list[str]:
        return [sheet.name for sheet in self._book.sheets]

    def has_name(self, name: str) -> bool:
        return name.casefold() in self._book.names

    def sheet(self, name: str, area: Area | None = None) -> Table:
        found = [sheet for sheet in self._book.sheets if sheet.name.casefold() == name.casefold()]
        if not found:
            raise InputError(
                f'{self._path} has no sheet "{name}"; {suggestion(name, self.sheet_names)}'
            )
        cells, (top, left) = found[0].cells, area.corner if area else (1, 1)
        filled = [
            at for at in cells if (area is None or area.holds(at)) and not is_blank(cells[at])
        ]
        bottom, right = map(max, zip(*filled, strict=True)) if filled else (0, 0)
        if bottom * right > _MOST_CELLS:
            raise InputError(f"{self._path} has stray cells far from the rest; delete them")
        rows = ([cells.get((r, c)) for c in range(left, right + 1)] for r in range(top, bottom + 1))
        return _on_sheet(rows, (top, left), found[0].struck, found[0].hidden_rows)

    def cells(self, text: str, sheet: str | None) -> Table:
        owner, _, address = self._book.names.get(text.casefold(), text).rpartition("!")
        area, owner = parse_area(address), owner.strip("'").replace("''", "'") or sheet or ""
        if area is None or not owner:
            raise InputError(f"{self._path} has no range {text}; give one such as Sheet1!A1:C9")
        return self.sheet(owner, area)


def _refuse_long_sheets(content: bytes, path: Path, most_rows: int) -> None:
    from xlmarkov.io.xlsx.package import Package

    package = Package(content, path)
    with package.reading():
        if package.most_filled_rows() > most_rows + HEADER_WITHIN:
            raise InputError(
                f"{package.path} has over {most_rows:,} rows, which is the limit; split the list"
            )


def _passes(check: Callable[[Table], object], rows: Table) -> bool:
    try:
        check(rows)
    except InputError:
        return False
    return True
