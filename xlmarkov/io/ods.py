"""OpenDocument spreadsheets. The libraries for them turn an error cell into a blank or a 0."""

import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

from lxml import etree

from xlmarkov.cells.values import Cell, ErrorValue, is_error
from xlmarkov.errors import InputError
from xlmarkov.io.access import MAX_FILE_BYTES
from xlmarkov.io.stored_sheets import StoredBook, StoredSheet

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_MOST_CELLS = 10_000_000
_DURATION = re.compile(r"(-?)PT(\d+)H(\d+)M([\d.]+)S")


def read_ods(content: bytes, path: Path) -> StoredBook:
    """The values that were saved in the file."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if archive.getinfo("content.xml").file_size > MAX_FILE_BYTES:
                raise InputError(f"{path} is too large; move the sheet to a smaller workbook")
            parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
            root = etree.fromstring(archive.read("content.xml"), parser)
        struck = {
            style.get(f"{_STYLE}name")
            for style in root.iter(f"{_STYLE}style")
            for text in style.iter(f"{_STYLE}text-properties")
            if text.get(f"{_STYLE}text-line-through-style", "none") != "none"
        }
        sheets = [_sheet(table, struck, path) for table in root.iter(f"{_TABLE}table")]
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        etree.XMLSyntaxError,
        KeyError,
        ValueError,
        RuntimeError,
        EOFError,
    ):
        raise InputError(
            f"{path} has a password or is damaged; save it again from Calc, with no password"
        ) from None
    return StoredBook(sheets, dict(map(_named_range, root.iter(f"{_TABLE}named-range"))))


def _named_range(element: Any) -> tuple[str, str]:
    first, _, last = element.get(f"{_TABLE}cell-range-address", "").replace("$", "").rpartition(":")
    sheet, _, corner = (first or last).rpartition(".")
    cells = f"{corner}:{last.rpartition('.')[2]}"
    return element.get(f"{_TABLE}name", "").casefold(), f"{sheet}!{cells}"


def _sheet(table: Any, struck: set[str], path: Path) -> StoredSheet:
    sheet, top = StoredSheet(table.get(f"{_TABLE}name", "")), 1
    for row in table.iter(f"{_TABLE}table-row"):
        height, left = int(row.get(f"{_TABLE}number-rows-repeated", 1)), 1
        for cell in row:
            width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if (value := _value(cell)) is not None:
                if len(sheet.cells) + height * width > _MOST_CELLS:
                    raise InputError(
                        f"{path} has over {_MOST_CELLS:,} filled cells, which is the limit"
                    )
                positions = [(top + r, left + c) for r in range(height) for c in range(width)]
                sheet.cells.update(dict.fromkeys(positions, value))
                if cell.get(f"{_TABLE}style-name") in struck:
                    sheet.struck.update(positions)
                if row.get(f"{_TABLE}visibility", "visible") != "visible":
                    sheet.hidden_rows.update(range(top, top + height))
            left += width
        top += height
    return sheet


def _value(cell: Any) -> Cell:
    kind, text = cell.get(f"{_OFFICE}value-type"), "\n".join(map(_text, cell.findall(f"{_TEXT}p")))
    is_formula = cell.get(f"{_TABLE}formula") is not None
    if cell.get(f"{_CALC}value-type") == "error" or (is_formula and is_error(text)):
        return ErrorValue(text if is_error(text) else "#VALUE!")
    if kind in ("float", "percentage", "currency"):
        return float(cell.get(f"{_OFFICE}value", ""))
    if kind == "boolean":
        return bool(cell.get(f"{_OFFICE}boolean-value") == "true")
    if kind == "date":
        return str(cell.get(f"{_OFFICE}date-value")).replace("T", " ")
    if kind == "time" and (parts := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        hours, minutes, seconds = map(float, parts.groups()[1:])
        return (-1 if parts[1] else 1) * (hours + minutes / 60 + seconds / 3600) / 24
    if is_formula and kind is None and cell.find(f"{_TEXT}p") is None:
        return ErrorValue("#N/A")  # saved by a program that does not calculate
    return text or None


def _text(element: Any) -> str:
    spaces = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
    inner = (spaces.get(child.tag) or _text(child) for child in element)
    tails = (child.tail or "" for child in element)
    return (element.text or "") + "".join(a + b for a, b in zip(inner, tails, strict=True))
