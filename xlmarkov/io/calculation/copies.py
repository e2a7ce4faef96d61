"""Recognises the copies of a formula, so that one compilation serves a filled-down column."""

import re
from functools import lru_cache

from xlmarkov.io.xlsx.addresses import Position, column_number

_COLUMN, _ROW = r"\$?[A-W]?[A-Z]{1,2}", r"\$?[1-9][0-9]{0,5}"
_QUOTED_OR_REFERENCE = re.compile(
    r""""[^"]*"|'[^']*'|\[(?:[^\[\]]|\[[^\]]*\])*\]|\b\w+:\w+!"""
    rf"|(?<![\w.$\\?])(?:({_COLUMN})({_ROW})|({_COLUMN}):({_COLUMN})|({_ROW}):({_ROW}))"
    r"(?![\w.(!\[\\?$])"
)
# Stands for each corner of a reference. No formula can hold it.
CORNER = "\0"


@lru_cache(4096)
def relative_form(text: str, origin: Position) -> str:
    """The formula with its references counted from `origin`.

    It is quick because it does not parse, so it can miss a reference. Count the corners to tell.
    """

    def row(part: str) -> str | int:
        return part if part[0] == "$" else int(part) - origin[0]

    def column(part: str) -> str | int:
        return part if part[0] == "$" else column_number(part) - origin[1]

    def relative(found: re.Match[str]) -> str:
        if found[1]:
            return f"{CORNER}R{row(found[2])}C{column(found[1])}"
        if found[3]:
            return f"{CORNER}C{column(found[3])}{CORNER}C{column(found[4])}"
        return f"{CORNER}R{row(found[5])}{CORNER}R{row(found[6])}" if found[5] else found[0]

    return _QUOTED_OR_REFERENCE.sub(relative, text)
