"""The names of parts' parameters, and tables of them."""

import difflib
import re
from collections.abc import Iterable
from functools import cache, lru_cache

from xlmarkov.cells.headings import Column, heading_words
from xlmarkov.cells.other_columns import Suspects
from xlmarkov.cells.reader import Filled, Schema, find_table, finish_table
from xlmarkov.cells.values import Cell, Cells, is_blank, shown
from xlmarkov.errors import InputError, located, suggestion
from xlmarkov.functions.mil217.quantities import read_parameter, unit_size
from xlmarkov.mil217 import handbook
from xlmarkov.mil217.handbook import Parameter, Value

# Stands for gates, transistors or bits, whichever the part is measured in.
SIZE = Parameter("size", "bit", 1, 1e12, "")
_SYNONYMS = {
    "quality": ("qualitylevel", "screening", "qualityfactor", "piq", "πq"),
    "temperature": ("temp", "ambient", "ambienttemperature", "casetemperature", "ta"),
    "junction_temperature": ("tj", "junctiontemp"),
    "thermal_resistance": ("theta", "thetaja", "thetajc", "rth"),
    "power": ("powerdissipated", "powerdissipation", "dissipation"),
    "rated_power": ("powerrating",),
    "rated_voltage": ("voltagerating",),
    "rated_current": ("currentrating",),
    "years": ("yearsproduction",),
}
_SETTINGS = Schema(
    (Column("Name", ("parameter",)), Column("Value", ("setting",)), Column("Unit", named=True)),
    Suspects(),
)
_BRACKETED = re.compile(r"[(\[](.+)[)\]]|\bin (\S+)$|(%)")


@cache
def _by_heading() -> dict[str, Parameter]:
    return {
        heading: parameter
        for name, parameter in {**handbook.parameters(), "size": SIZE}.items()
        for heading in (name.replace("_", ""), *_SYNONYMS.get(name, ()))
    }


@lru_cache(1024)
def named_parameter(heading: str) -> tuple[Parameter, float] | None:
    """The parameter that a heading names, and the size of the unit that it gives bare numbers."""
    parameter = _by_heading().get("".join(heading_words(heading)))
    if parameter is None:
        return None
    bracketed = _BRACKETED.search(heading.strip())
    stated = next(filter(None, bracketed.groups())) if bracketed else ""
    size = unit_size(stated, parameter.unit) if stated and parameter.unit else 1.0
    if size is None and len(stated) <= 3:  # anything longer is a remark, not a unit
        raise InputError(f"{shown(heading)}: {parameter.name} must be in {parameter.unit}")
    return parameter, size or 1.0


@lru_cache(1024)
def mistyped_parameter(heading: str) -> str | None:
    """The parameter that a heading is a slip of the keys away from."""
    close = difflib.get_close_matches("".join(heading_words(heading)), _by_heading(), 1, 0.9)
    return _by_heading()[close[0]].name if close else None


def read_settings(pairs: Iterable[tuple[Cell, Cell]], given: dict[str, Cell | Value]) -> None:
    """Adds to `given`. A size stays a cell, because its unit depends on the part."""
    for name, cell in pairs:
        found = named_parameter(name) if isinstance(name, str) else None
        if found is None:
            cure = suggestion(str(name).strip(), list(handbook.parameters()))
            raise InputError(f"there is no parameter {shown(name)}; {cure}")
        parameter, size = found
        if is_blank(cell):
            continue
        if parameter.name in given:
            raise InputError(f"{parameter.name} is given twice; keep one")
        given[parameter.name] = cell if parameter is SIZE else read_parameter(cell, parameter, size)


def settings_in_text(text: str) -> list[tuple[Cell, Cell]]:
    """From name=value; name=value."""
    pairs: list[tuple[Cell, Cell]] = []
    for setting in filter(str.strip, re.split(r"[;\n]|,\s*(?=[^\W\d][\w ]*=)", text)):
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"{shown(setting)} is not a setting; write name=value; name=value")
        pairs.append((name.strip(), value))
    return pairs


def with_size(part: handbook.Part, given: dict[str, Cell | Value]) -> dict[str, Value]:
    """`given`, with its size under the name of what this part is measured in."""
    size = given.pop("size", None)
    if size is not None and part.size:
        if part.size in given:
            raise InputError(f"size and {part.size} are both given; keep one")
        given[part.size] = read_parameter(size, handbook.parameters()[part.size])
    return {name: value for name, value in given.items() if value is not None}


def read_parameters(cells: Cells, argument: str) -> dict[str, Cell | Value]:
    """Rows of Name, Value, or one cell of name=value settings."""
    given: dict[str, Cell | Value] = {}
    rows = Filled(cells, argument)
    if rows and len(rows.grid) == len(rows.grid[0]) == 1:
        read_settings(settings_in_text(str(rows.grid[0][0])), given)
        return given
    if rows and all(map(is_blank, rows[0][1][1:])):
        # The reader would take a first name that has no value for a title.
        rows.leave_out([rows.indexes[0]])
    table = find_table(rows, _SETTINGS)
    finish_table(table, rows, _SETTINGS.suspects)
    for place, (name, value, unit) in table.records("Name", "Value", "Unit"):
        with located(place):
            has_unit = not is_blank(unit) and str(unit).strip() != "-"
            read_settings([(f"{name} ({unit})" if has_unit else name, value)], given)
    return given
