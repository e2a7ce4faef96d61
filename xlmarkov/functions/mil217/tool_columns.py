"""The columns of a design tool's list that are known by their cells, whatever their headings."""

import re
from collections.abc import Sequence

from xlmarkov.cells.conversion import number_in
from xlmarkov.cells.headings import HEADER_WITHIN, Row, all_words, fitting_headings, is_remark
from xlmarkov.cells.numbers import as_number
from xlmarkov.cells.values import Cell, is_blank
from xlmarkov.functions.mil217.designators import count_designators, designators_in
from xlmarkov.functions.mil217.layout import COLUMNS, DESCRIBING
from xlmarkov.functions.mil217.not_fitted import is_mark
from xlmarkov.functions.mil217.part_parameters import named_parameter
from xlmarkov.mil217.guessing import designator_letters, is_designator, says_something

SAMPLED_ROWS = 500
# R0603 is a footprint, and C14663 a supplier's number.
_NO_REFERENCE = re.compile(r"\D+(0[2468]0\d|1206|1210|2512|\d{5,})")
_PACKAGE = re.compile(r"(?i)(?<!\d)(0[2468]0[1235]|1206)(?!\d)|so[tdp]|soic|qf[np]|dip|to-?\d\d")
# An Eagle library named "resistor" also holds capacitors.
_NEVER_DESCRIBES = re.compile(
    r"\b(librar\w*|lib|sheet|path|url|link|datasheet|variant|options?|version|rev\w*|build|price"
    r"|cost|status|alt\w*|substit\w*|packaging)\b"
    r"|^(manufacturer|mf[gr]|supplier|vendor|distributor)( name| \d)?$"
)


def _columns(body: Sequence[Row]) -> list[Sequence[Cell]]:
    return list(zip(*(cells for _, cells in body[:SAMPLED_ROWS]), strict=True))


def is_description(cell: Cell) -> bool:
    """Whether a cell is text, other than a number or a link."""
    is_text = isinstance(cell, str) and not is_blank(cell)
    return is_text and as_number(cell) is None and "://" not in str(cell)


def _references(cell: Cell) -> list[str]:
    """Those with the usual letters, if the cell holds nothing but references."""
    if not isinstance(cell, str) or not count_designators(cell):
        return []
    names = designators_in(cell)
    return [name for name in names if is_designator(name) and not _NO_REFERENCE.match(name)]


def _listing(cells: Sequence[Cell]) -> int:
    """How many cells list references."""
    return sum(bool(_references(cell)) for cell in cells)


def _reference_column(columns: Sequence[Sequence[Cell]]) -> int | None:
    def found(at: int) -> int:
        cells = [names for cell in columns[at] if (names := _references(cell))]
        kinds = {designator_letters(names[0]) for names in cells} & set("RCLDQUJ")
        distinct = len({names[0] for names in cells})
        filled = sum(not is_blank(cell) for cell in columns[at])
        return distinct if len(kinds) > 1 and distinct > 0.4 * filled else 0

    return max(filter(found, range(len(columns))), key=found, default=None)


def start_of_table(rows: Sequence[Row]) -> tuple[int, bool] | None:
    """Where a table with references begins, and whether that row is a header."""
    column = _reference_column(_columns(rows))
    if column is None:
        return None
    at = next(at for at, (_, cells) in enumerate(rows) if _references(cells[column]))
    usual = sum(not is_blank(cell) for cell in rows[at][1])
    while at and at < HEADER_WITHIN:
        above = rows[at - 1][1]
        filled = [str(cell).strip() for cell in above if not is_blank(cell)]
        if len(filled) < max(2, usual / 2) or filled[0].endswith(":"):
            break
        at -= 1
        is_known = any(fitting_headings(above, COLUMNS))
        if not re.search(r"\d", str(above[column])) and (
            is_known or not any(map(says_something, filled))
        ):
            return at, True
    return (at, False) if at < HEADER_WITHIN else None


def with_columns_by_cells(header: Sequence[Cell], body: Sequence[Row]) -> tuple[Cell, ...]:
    """The header, with our headings over the references, quantities and texts that it lacks."""
    new, columns = list(header), _columns(body)
    if not columns:
        return tuple(new)
    fits = {c.name: at for c, at in zip(COLUMNS, fitting_headings(header, COLUMNS), strict=True)}
    for name in DESCRIBING:
        if fits[name] and all(map(is_blank, columns[fits[name][0]])):
            new[fits[name][0]] = "Note"
            del fits[name][0]
    taken = {positions[0] for positions in fits.values() if positions}
    reference = _reference_column(
        [() if at in fits["Quantity"] else c for at, c in enumerate(columns)]
    )
    headed = fits["Reference"][0] if fits["Reference"] else None
    # In some languages a Reference is a part number.
    if reference is not None and (
        headed is None or 2 * _listing(columns[headed]) < _listing(columns[reference])
    ):
        for at in fits["Reference"]:
            new[at] = None
        fits = {name: [at for at in fit if at != reference] for name, fit in fits.items()}
        new[reference], fits["Reference"] = "Reference", [reference]
        taken = (taken - {headed}) | {reference}
    free = [
        at
        for at, heading in enumerate(new)
        if at not in taken
        and not is_remark(heading)
        and not _NEVER_DESCRIBES.search(all_words(str(heading or "")))
        and not (isinstance(heading, str) and named_parameter(heading))
    ]
    if fits["Reference"] and not fits["Quantity"]:
        references = columns[fits["Reference"][0]]
        for at in [at for at in free if _counts(columns[at], references)][:1]:
            new[at] = "Quantity"
    names = [name for name in DESCRIBING if not fits[name]]
    if fits["Comment"] and "Value" in names:  # the comment then is the value
        names.remove("Value")
    _name_texts(new, {at: columns[at] for at in free}, names)
    return tuple(new)


def _counts(cells: Sequence[Cell], references: Sequence[Cell]) -> bool:
    """Whether a column mostly agrees with the references, and never has fewer."""
    pairs = [
        (number_in(cell) or 0, count)
        for cell, names in zip(cells, references, strict=True)
        if (count := count_designators(str(names or ""))) and re.search(r"\d", str(names))
    ]
    agreeing = sum(number == count for number, count in pairs)
    return agreeing > 0.7 * len(pairs) and all(number >= count for number, count in pairs)


def _name_texts(header: list[Cell], columns: dict[int, Sequence[Cell]], names: list[str]) -> None:
    """Gives the headings that are free to the columns that say most about the parts."""
    texts = {
        at: [str(cell) for cell in cells if is_description(cell) and not is_mark(cell)]
        for at, cells in columns.items()
    }
    telling = {at: sum(map(says_something, set(cells))) for at, cells in texts.items() if cells}
    ranked = sorted(telling, key=lambda at: (-telling[at], -len(set(texts[at]))))
    chosen = [at for at in ranked if telling[at] >= max(2, 0.2 * len(set(texts[at])))]
    if not chosen and len(names) == len(DESCRIBING):  # a supplier's numbers are better than nothing
        chosen = ranked[:1]
    for at in sorted(chosen[: len({*names} - {"Comment"})]):
        cells = texts[at]
        if 2 * sum(len(cell.split()) > 2 for cell in cells) > len(cells):
            wanted = ["Description", "Device", "Part number"]
        elif 2 * sum(bool(_PACKAGE.search(cell)) for cell in cells) > len(cells):
            wanted = ["Footprint", "Device", "Part number", "Description", "Value"]
        else:
            wanted = ["Value", "Device", "Part number", "Description"]
        if name := next((name for name in wanted if name in names), None):
            header[at] = name
            names.remove(name)
