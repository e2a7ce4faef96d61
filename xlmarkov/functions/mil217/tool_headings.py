"""The header of a design tool's list, where a heading's meaning must be told from its cells.

Part holds the references in Eagle's list of parts, and the value in OrCAD's.
"""

import re
from collections.abc import Sequence

from xlmarkov.cells.conversion import number_in
from xlmarkov.cells.headings import Row, all_words, fitting_headings, is_remark
from xlmarkov.cells.values import Cell, is_blank
from xlmarkov.errors import InputError
from xlmarkov.functions.mil217.designators import count_designators
from xlmarkov.functions.mil217.layout import COLUMNS, OWN_RATES
from xlmarkov.functions.mil217.part_parameters import SIZE, mistyped_parameter, named_parameter
from xlmarkov.functions.mil217.quantities import read_parameter
from xlmarkov.functions.mil217.tool_columns import SAMPLED_ROWS, is_description
from xlmarkov.mil217 import find_part

_DESCRIBES = re.compile(
    r"(component |item )?(type|kind|category)|item( name)?|article|product|bezeichnung|bauteil"
)
_REFERENCES = re.compile(r"(?i)(\w+_)?[a-z$]{1,5}\d{1,4}[a-z]?(\s*[,; /-]|$)")


def tools_header(header: Sequence[Cell], body: Sequence[Row]) -> tuple[Cell, ...] | None:
    """The header with our own headings where needed, or None if the list names handbook parts."""
    if sum(isinstance(cell, str) and not is_blank(cell) for cell in header) < 2:
        return None
    cells = [row for _, row in body[:SAMPLED_ROWS]]
    filled = [[row[at] for row in cells if not is_blank(row[at])] for at in range(len(header))]
    fits = {c.name: at for c, at in zip(COLUMNS, fitting_headings(header, COLUMNS), strict=True)}
    if any(_names_handbook_parts(filled[at]) for at in fits["Part"]):
        return None
    new = list(header)
    rivals = fits["Reference"] or [
        at
        for at, heading in enumerate(header)
        if re.fullmatch(
            r"(?i)\W*(parts?|name|id|item|components?|location|pos\w*)\W*", str(heading)
        )
        and _share_of_references(filled[at]) > 0.5
        and len(set(filled[at])) > 0.8 * len(filled[at])
    ]
    reference = max(rivals, key=lambda at: _share_of_references(filled[at]), default=None)
    _keep_one(new, rivals, reference, "Reference")
    for at in fits["Part"]:
        if at != reference:
            new[at] = "Device" if fits["Value"] or new.count("Value") else "Value"
    if reference is not None and fits["Quantity"][1:]:
        counts = [count_designators(str(row[reference] or "")) for row in cells]

        def agreeing(at: int) -> int:
            return sum(
                bool(n) and number_in(row[at]) == n for n, row in zip(counts, cells, strict=True)
            )

        _keep_one(new, fits["Quantity"], max(fits["Quantity"], key=agreeing), "Quantity")
    if not any(fits[name] for name in OWN_RATES):
        taken = {at for positions in fits.values() for at in positions} | {reference}
        _leave_catalogue_data(new, filled, taken)
    free = [name for name in ("Description", "Device") if not fits[name] and name not in new]
    for at, heading in enumerate(new):
        is_vague = at != reference and _DESCRIBES.fullmatch(all_words(str(heading)))
        if free and is_vague and 2 * sum(map(is_description, filled[at])) > len(filled[at]):
            new[at] = free.pop(0)
    return tuple(new)


def _names_handbook_parts(cells: Sequence[Cell]) -> bool:
    """A tool's values too may be FUSE or LED, but not most of them, and never as family/type."""
    known = []
    for cell in cells:
        try:
            part = find_part(str(cell))
        except InputError:
            continue
        if str(cell).strip().casefold() == part.name.casefold():
            return True
        known.append(cell)
    return 2 * len(known) > len(cells)


def _share_of_references(cells: Sequence[Cell]) -> float:
    return sum(bool(_REFERENCES.match(str(cell).strip())) for cell in cells) / (len(cells) or 1)


def _keep_one(header: list[Cell], rivals: Sequence[int], kept: int | None, name: str) -> None:
    for at in rivals:
        header[at] = name if at == kept else "Note"


def _leave_catalogue_data(
    header: list[Cell], filled: Sequence[Sequence[Cell]], taken: set[int | None]
) -> None:
    """A library's fields, such as Temperature with "-55 to 125", are no stresses."""
    seen = set()
    for at, heading in enumerate(header):
        if at in taken or not isinstance(heading, str) or is_remark(heading):
            continue
        try:
            found = named_parameter(heading)
            if found is None:
                is_usable = not mistyped_parameter(heading)
            elif found[0] is SIZE and any(
                re.match(r"\D*(0[2468]0\d|12\d\d)\b", str(c)) for c in filled[at]
            ):
                header[at], is_usable = "Package", "package" not in seen
                seen.add("package")
            else:
                for cell in filled[at]:
                    read_parameter(cell, *found)
                is_usable = bool(filled[at]) and found[0].name not in seen
                seen.add(found[0].name)
        except InputError:
            is_usable = False
        if not is_usable:
            header[at] = "Note"
