"""Excel 97-2003 workbooks, read with xlrd, which keeps error cells."""

import io
from contextlib import suppress
from pathlib import Path
from typing import Any

from xlmarkov.cells.values import Cell, ErrorValue, column_letters
from xlmarkov.errors import InputError
from xlmarkov.io.stored_sheets import StoredBook, StoredSheet

_FIRST_TRUE_DATE = 61


def read_xls(content: bytes, path: Path) -> StoredBook:
    """The values that were saved in the file."""
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, logfile=io.StringIO()
        )
        return StoredBook([_sheet(book, sheet) for sheet in book.sheets()], _names(book))
    except MemoryError:
        raise
    except Exception:  # xlrd meets a damaged file with any kind of exception
        raise InputError(
            f"{path} has a password, is damaged, or is no workbook; save it as .xlsx from Excel or "
            "Calc, with no password"
        ) from None


def _sheet(book: Any, source: Any) -> StoredSheet:
    sheet = StoredSheet(source.name)
    sheet.hidden_rows = {row + 1 for row, info in source.rowinfo_map.items() if info.hidden}
    for row in range(source.nrows):
        for column, cell in enumerate(source.row(row), 1):
            if cell.value != "":
                sheet.cells[row + 1, column] = _value(book, cell)
                if book.font_list[book.xf_list[cell.xf_index].font_index].struck_out:
                    sheet.struck.add((row + 1, column))
    return sheet


def _value(book: Any, cell: Any) -> Cell:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return ErrorValue(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE and cell.value >= _FIRST_TRUE_DATE:
        with suppress(OverflowError):
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return str(moment.isoformat(" ")).removesuffix(" 00:00:00")
    return cell.value if isinstance(cell.value, str) else float(cell.value)


def _names(book: Any) -> dict[str, str]:
    import xlrd

    names = {}
    for name in book.name_obj_list:
        with suppress(xlrd.XLRDError, AttributeError):
            sheet, top, bottom, left, right = name.area2d(clipped=False)
            cells = f"{column_letters(left + 1)}{top + 1}:{column_letters(right)}{bottom}"
            names[name.name.casefold()] = f"{sheet.name}!{cells}"
    return names
