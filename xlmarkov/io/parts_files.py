"""Finding a parts list in a file, as design tools and people save it."""

import re
from contextlib import suppress
from copy import copy
from functools import partial

from xlmarkov.cells.values import SheetRange, is_error
from xlmarkov.errors import InputError
from xlmarkov.functions.mil217.designators import designators_in
from xlmarkov.functions.mil217.parts_lists import MAX_ROWS, PartsList, read_parts_list
from xlmarkov.io.access import read_bytes
from xlmarkov.io.aligned_text import read_aligned_text
from xlmarkov.io.decoding import UnknownCodePageError, decoded
from xlmarkov.io.models import Found, Source, find_table
from xlmarkov.io.table_files import Table, TableFile


def read_parts_file(source: Source, as_exported: bool = False) -> tuple[PartsList, Found]:
    """A parts list. See `read_parts_list` for `as_exported`."""
    try:
        return _read(source, as_exported)
    except UnknownCodePageError as refusal:
        if as_exported:
            with suppress(InputError):
                return _read_without_code_page(source)
        raise refusal from None


def _read(
    source: Source, as_exported: bool, content: bytes | None = None
) -> tuple[PartsList, Found]:
    read = partial(_tools_list if as_exported else read_parts_list, argument=str(source.path))
    choose = _whole_board if as_exported else None
    try:
        found = find_table(source, ["parts"], read, choose, most_rows=MAX_ROWS, content=content)
        return read(found.rows), found
    except InputError as refusal:
        if as_exported and not (source.sheet or source.cells):
            with suppress(InputError):
                text = decoded(content or read_bytes(source.path), source.path, source.encoding, "")
                rows = read_aligned_text(text)
                if rows and _has_each_part_once(parts := read(rows), text):
                    return parts, Found(rows, TableFile(source.path, content=b" "), False)
        raise refusal from None


def _tools_list(rows: Table, argument: str = "parts") -> PartsList:
    """An error in a column that is not read, such as that of the prices, does no harm."""
    try:
        return read_parts_list(rows, argument, as_exported=True)
    except InputError as refusal:
        if faulty := {at for row in rows for at, cell in enumerate(row) if is_error(cell)}:
            blanked = copy(rows) if isinstance(rows, SheetRange) else list(rows)
            blanked[:] = [[None if is_error(cell) else cell for cell in row] for row in rows]
            with suppress(InputError):
                parts = read_parts_list(blanked, argument, as_exported=True)
                layout = parts.layout
                read = {*layout.columns.values(), *(at for at, _, _ in layout.parameters)}
                if parts.is_tools and "Reference" in layout.columns and not faulty & read:
                    return parts
        raise refusal from None


def _read_without_code_page(source: Source) -> tuple[PartsList, Found]:
    """References and part numbers are the same in every code page, and the rest only refines."""
    content = re.sub(rb"[\x80-\xff]", b"?", read_bytes(source.path))
    parts, found = _read(source, True, content)
    if not (parts.is_tools and "Reference" in parts.layout.columns):
        raise InputError("the words are needed")
    parts.account.warnings.append(
        "the file's code page is not known, so only its plain Latin letters were read; to have "
        "the rest read, name it with --encoding (cp1251, gbk, cp932, …)"
    )
    return parts, found


def _references(parts: PartsList) -> list[str]:
    return [
        name for item in parts.items for name in designators_in(item.texts.get("Reference", ""))
    ]


def _has_each_part_once(parts: PartsList, text: str) -> bool:
    """Columns that were told by their gaps are trusted only if no reference was lost."""
    names = _references(parts)
    written = set(re.findall(r"(?<![^\s,;])[RCLDQUJ][1-9]\d{0,2}(?![^\s,;])", text))
    return bool(names) and len(set(names)) == len(names) and written <= set(names)


def _whole_board(tables: dict[str, Table]) -> str | None:
    """The sheet with the most references, unless another sheet seems to hold the rest of them."""
    lists = {name: _tools_list(rows) for name, rows in tables.items()}
    names = {name: set(_references(parts)) for name, parts in lists.items()}
    most = max(names, key=lambda name: (len(names[name]), len(lists[name].layout.columns)))
    is_whole = all(2 * len(each & names[most]) >= len(each) for each in names.values())
    are_tools = all(parts.is_tools for parts in lists.values())
    return most if names[most] and is_whole and are_tools else None
