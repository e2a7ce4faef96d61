"""CSV that a spreadsheet opens properly: full precision, and text that stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from xlmarkov.cells.values import Cell

_STARTS_A_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
_NOT_IN_FILE_NAMES = re.compile(r'[<>:"/\\|?*\x00-\x1f]|^[. ]|[. ]$')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)


@dataclass(frozen=True)
class CsvStyle:
    """Where the comma is the decimal mark, the semicolon separates."""

    semicolon: bool = False
    decimal_comma: bool = False


def cell_text(cell: Cell) -> str:
    """A number in the fewest digits that read back as the same number."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, bool):
        return str(cell).upper()
    return repr(float(cell) + 0.0).removesuffix(".0").upper()


def csv_bytes(rows: Iterable[Sequence[Cell]], style: CsvStyle) -> bytes:
    def field(cell: Cell) -> str:
        if isinstance(cell, str):
            return f"'{cell}" if _STARTS_A_FORMULA.match(cell) else cell
        return cell_text(cell).replace(".", ",") if style.decimal_comma else cell_text(cell)

    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if style.semicolon or style.decimal_comma else ",")
    writer.writerows(["" if cell is None else field(cell) for cell in row] for row in rows)
    # Without the byte-order mark Excel reads the file in the local code page.
    return text.getvalue().encode("utf-8-sig", errors="replace")


def csv_file_names(sheet_names: Iterable[str]) -> dict[str, str]:
    """A file name for each sheet that is legal and distinct on every system, and holds no path."""
    names: dict[str, str] = {}
    taken: set[str] = set()
    for sheet in sheet_names:
        stem = _NOT_IN_FILE_NAMES.sub("_", sheet[:60]) or "_"
        name = stem = f"_{stem}" if _WINDOWS_DEVICE.match(stem) else stem
        copies = 1
        while name.casefold() in taken:
            copies += 1
            name = f"{stem} ({copies})"
        taken.add(name.casefold())
        names[sheet] = f"{name}.csv"
    return names
