"""Reads a workbook's constants, formulas, names and tables.

openpyxl cannot serve here: it turns numbers with a date format into rounded dates, and does not
tell a spill formula from a fixed array.
"""

import math
import re
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from pathlib import Path

from xlmarkov.cells.values import Cell, ErrorValue
from xlmarkov.errors import InputError
from xlmarkov.io.xlsx.addresses import (
    LAST_COLUMN,
    Area,
    Position,
    cell_name,
    parse_area,
    parse_position,
)
from xlmarkov.io.xlsx.package import Element, Package, unescaped
from xlmarkov.io.xlsx.workbook import CellFormula, DefinedName, Entry, Sheet, Table, Workbook

MAX_ARRAY_CELLS = 2_000_000
_BUILT_IN_DATE_FORMATS = {"14", "15", "16", "17", "22"}
# As far as they round.
_BUILT_IN_FORMATS = {
    **dict.fromkeys(("1", "3", "5", "6", "37", "38", "41", "42"), "0"),
    **dict.fromkeys(("2", "4", "7", "8", "39", "40", "43", "44"), "0.00"),
    "9": "0%",
    "10": "0.00%",
    "11": "0.00E+00",
}
_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_MAX_ITERATIONS = 32_767
_TRUE = ("1", "true")


def day_zero(counts_from_1904: bool) -> datetime:
    return datetime(1904, 1, 1) if counts_from_1904 else datetime(1899, 12, 30)


def read_workbook(content: bytes, path: Path) -> Workbook:
    package = Package(content, path)
    with package.reading():
        root = package.xml(package.main_part)
        listed = root.findall("{*}sheets/{*}sheet")
        sheet_names = [unescaped(sheet.attrib["name"]) for sheet in listed]
        relations = {relation.id: relation for relation in package.relations(package.main_part)}
        from_1904 = any(e.get("date1904") in _TRUE for e in root.iterfind("{*}workbookPr"))
        options = dict(item for e in root.iterfind("{*}calcPr") for item in e.items())
        rounds_as_shown = options.get("fullPrecision", "1") not in _TRUE
        reader = _SheetReader(package, day_zero(from_1904), rounds_as_shown)
        sheets = []
        for name, element in zip(sheet_names, listed, strict=True):
            link = next((v for k, v in element.items() if k.endswith("}id")), None)
            if link and relations[link].kind == "worksheet":
                sheets.append(reader.read(name, relations[link].part))
        if not sheets:
            raise InputError(f"{path} has no worksheet; give an Excel workbook with cells in it")
        names = {}
        for element in root.iterfind("{*}definedNames/{*}definedName"):
            owner = element.get("localSheetId")
            defined = DefinedName(
                element.attrib["name"], element.text or "", owner and sheet_names[int(owner)]
            )
            names[defined.sheet, defined.name.casefold()] = defined
        tables = {t.name.casefold(): t for sheet in sheets for t in _tables(package, sheet)}

        rounds = min(int(options.get("iterateCount", 100)), _MAX_ITERATIONS)
        iteration = rounds, float(options.get("iterateDelta", 0.001))
    return Workbook(
        *(package, sheets, names, tables, from_1904),
        iteration=iteration if options.get("iterate") in _TRUE else None,
        sheet_order=sheet_names,
        written_by_program=not options or options.get("fullCalcOnLoad") in _TRUE,
    )


def numbered_rows(rows: Iterator[Element]) -> Iterator[tuple[int, Element]]:
    """A row or cell need not give its address; it then follows the one before."""
    number = 0
    for row in rows:
        number = int(row.get("r", number + 1))
        yield number, row


def positioned_cells(number: int, row: Element) -> Iterator[tuple[Position, Element]]:
    position = (number, 0)
    for cell in row[:]:  # a slice is made in a fraction of the time that an iterator takes
        if _local_name(cell.tag) != "c":
            continue
        address = cell.get("r")
        position = parse_position(address) if address else (number, position[1] + 1)
        yield position, cell


@lru_cache(64)
def _local_name(tag: object) -> str:
    return str(tag).rpartition("}")[2]


def _area(element: Element) -> Area:
    if area := parse_area(element.attrib["ref"]):
        return area
    raise ValueError(f"{element.get('ref')} is not a range")


def _active_filters(filters: Iterable[Element]) -> list[Area]:
    return [_area(each) for each in filters if len(each) and each.get("ref")]


def _text(rich: Element) -> str:
    """The runs of a text, without its phonetic guide."""
    runs = rich.iterchildren("{*}t", "{*}r")
    pieces = ((run.findtext("{*}t") if len(run) else run.text) or "" for run in runs)
    return unescaped("".join(pieces))


def _is_struck(font: Element) -> bool:
    return any(mark.get("val", "1") in _TRUE for mark in font.iterchildren("{*}strike"))


def _struck_runs(rich: Element) -> frozenset[bool | None]:
    """Whether each visible run is struck through; None for a run in the cell's own font."""
    fonts = (
        run.find("{*}rPr") for run in rich.iterchildren("{*}r") if run.findtext("{*}t", "").strip()
    )
    return frozenset(None if font is None else _is_struck(font) for font in fonts)


def _tables(package: Package, sheet: Sheet) -> Iterator[Table]:
    for root in map(package.xml, package.related(sheet.part, "table")):
        sheet.filtered += _active_filters(root.iterfind("{*}autoFilter"))
        yield Table(
            root.get("displayName") or root.attrib["name"],
            sheet.name,
            _area(root),
            [unescaped(c.attrib["name"]) for c in root.iterfind("{*}tableColumns/{*}tableColumn")],
            int(root.get("headerRowCount", 1)),
            int(root.get("totalsRowCount", 0)),
        )


def _date_styles(package: Package) -> set[str]:
    styles = set()
    for root in map(package.xml, package.related(package.main_part, "styles")):
        formats = _BUILT_IN_DATE_FORMATS | {
            element.get("numFmtId")
            for element in root.iterfind("{*}numFmts/{*}numFmt")
            if re.search("[dDyY]", _LITERAL_IN_FORMAT.sub("", element.get("formatCode", "")))
        }
        for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
            if style.get("numFmtId") in formats:
                styles.add(str(index))
    return styles


def _number_formats(package: Package) -> dict[str, str]:
    """By the number of the style."""
    styles = {}
    for root in map(package.xml, package.related(package.main_part, "styles")):
        own = root.iterfind("{*}numFmts/{*}numFmt")
        formats = _BUILT_IN_FORMATS | {e.get("numFmtId"): e.get("formatCode", "") for e in own}
        for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
            styles[str(index)] = formats.get(style.get("numFmtId"), "")
    return styles


def _struck_styles(package: Package) -> set[str]:
    styles = set()
    for root in map(package.xml, package.related(package.main_part, "styles")):
        fonts = {str(n) for n, f in enumerate(root.iterfind("{*}fonts/{*}font")) if _is_struck(f)}
        for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
            if style.get("fontId") in fonts:
                styles.add(str(index))
    return styles


class _SheetReader:
    def __init__(self, package: Package, day_zero: datetime, rounds_as_shown: bool) -> None:
        self._rounding_formats = _number_formats(package) if rounds_as_shown else {}
        self._package = package
        self._day_zero = day_zero
        self._date_styles = _date_styles(package)
        self._struck_styles = _struck_styles(package)
        self._strings: list[str] = []
        self._runs: dict[int, frozenset[bool | None]] = {}
        for part in package.related(package.main_part, "sharedStrings"):
            for item in package.stream(part, "si"):
                if runs := _struck_runs(item):
                    self._runs[len(self._strings)] = runs
                self._strings.append(_text(item))

    def read(self, name: str, part: str) -> Sheet:
        sheet = Sheet(name, part)
        shared: dict[str, tuple[str, Position]] = {}
        may_be_struck = bool(self._struck_styles or self._runs)
        for number, row in numbered_rows(self._rows(sheet)):
            if row.get("hidden") in _TRUE:
                sheet.hidden_rows.add(number)
            for position, cell in positioned_cells(number, row):
                if self._date_styles and cell.get("s") in self._date_styles:
                    sheet.dates.add(position)
                if self._rounding_formats and cell.get("s") in self._rounding_formats:
                    sheet.rounding_formats[position] = self._rounding_formats[cell.get("s")]
                children = {_local_name(child.tag): child for child in cell[:]}
                if "f" in children and (found := _formula(cell, children["f"], position, shared)):
                    sheet.formulas[position] = found
                    if "v" in children:
                        self._keep_saved(sheet, position, cell.get("t"), children)
                elif (value := self._value(cell.get("t"), children)) is not None:
                    sheet.constants[position] = value
                else:
                    continue
                if (may_be_struck or "is" in children) and self._is_struck(cell, children):
                    sheet.struck.add(position)
        self._drop_cached_arrays(sheet)
        return sheet

    def _keep_saved(
        self, sheet: Sheet, position: Position, kind: str | None, children: dict[str, Element]
    ) -> None:
        # A formula's value is calculated anew, so one that cannot be read is no reason to refuse.
        try:
            value = self._value(kind, children)
        except (ValueError, LookupError):
            return
        if value is not None:
            sheet.saved[position] = value

    def _is_struck(self, cell: Element, children: dict[str, Element]) -> bool:
        by_font = cell.get("s", "0") in self._struck_styles
        runs = None
        if "is" in children:
            runs = _struck_runs(children["is"])
        elif self._runs and cell.get("t") == "s" and "f" not in children:
            runs = self._runs.get(int(children["v"].text))
        return all(by_font if run is None else run for run in runs) if runs else by_font

    def _rows(self, sheet: Sheet) -> Iterator[Element]:
        for element in self._package.stream(sheet.part, "row", "col", "mergeCell", "autoFilter"):
            tag = _local_name(element.tag)
            if tag == "mergeCell":
                sheet.merged.append(_area(element))
            elif tag == "col" and element.get("hidden") in _TRUE:
                first, last = int(element.get("min")), min(int(element.get("max")), LAST_COLUMN)
                sheet.hidden_columns.update(range(max(first, 1), last + 1))
            elif tag == "autoFilter":
                sheet.filtered += _active_filters([element])
            elif element.getparent().tag.endswith("sheetData"):
                yield element

    def _value(self, kind: str | None, children: dict[str, Element]) -> Cell:
        if "is" in children:
            return _text(children["is"])
        text: str | None = children["v"].text if "v" in children else None
        if not text:
            return None
        match kind:
            case "s":
                return self._strings[int(text)]
            case "str" | "inlineStr":
                return unescaped(text)
            case "b":
                return text in _TRUE
            case "e":
                return ErrorValue(text)
            case "d":
                moment = text if "-" in text else f"{self._day_zero:%Y-%m-%d}T{text.lstrip('T')}"
                since = datetime.fromisoformat(moment).replace(tzinfo=None) - self._day_zero
                return since / timedelta(days=1)
        return float(text) if math.isfinite(float(text)) else ErrorValue("#NUM!")

    def _drop_cached_arrays(self, sheet: Sheet) -> None:
        """The cells that an array formula fills are stored like constants."""
        total = 0
        for position, formula in sheet.formulas.items():
            if formula.entry is Entry.PLAIN:
                continue
            total += formula.area.size
            if total > MAX_ARRAY_CELLS:
                raise InputError(
                    f"{self._package.path}, {cell_name(sheet.name, position)}: array formulas "
                    f"fill over {MAX_ARRAY_CELLS:,} cells, the limit for a sheet; make them smaller"
                )
            for filled in formula.area.positions():
                if filled in sheet.constants:
                    sheet.saved[filled] = sheet.constants.pop(filled)


def _formula(
    cell: Element, element: Element, position: Position, shared: dict[str, tuple[str, Position]]
) -> CellFormula | None:
    text, kind = unescaped(element.text or "").removeprefix("="), element.get("t")
    if kind == "shared":
        text, origin = shared.setdefault(element.get("si"), (text, position))
        if not text:
            raise ValueError("a filled-down formula has no text")
        offset = (position[0] - origin[0], position[1] - origin[1])
        return CellFormula(text, Entry.PLAIN, Area.at(position), offset)
    if kind in ("array", "dataTable"):
        entry = Entry.SPILL if cell.get("cm") else Entry.ARRAY
        shape = _area(element).shape if element.get("ref") else (1, 1)
        return CellFormula(
            text, Entry.DATA_TABLE if kind == "dataTable" else entry, Area.at(position, *shape)
        )
    return CellFormula(text, Entry.PLAIN, Area.at(position)) if text else None
