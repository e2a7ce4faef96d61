"""The ways in which a list says that a part is not fitted."""

import re

from xlmarkov.cells.tables import PLACEHOLDERS
from xlmarkov.cells.values import Cell, shown
from xlmarkov.cells.vocabulary import flag_in
from xlmarkov.errors import InputError
from xlmarkov.mil217.guessing import designator_letters

NOT_FITTED = re.compile(
    r"(?<![^\W_])(dn[pfilms]|do[ _-]?n[o']?t[ _-]?(populate|place|fit|install|mount|stuff|load"
    r"|assemble|solder)|(not?|un)[ _-]?(fit|fitted|pop|populate|populated|placed?|mount|mounted"
    r"|install|installed|assembled|stuff|stuffed|load)|excluded? from (bom|board)|nicht bestückt"
    r"|unbestückt|不贴|不焊|空贴|не устанавливать)(?![^\W_])",
    re.IGNORECASE,
)
_FITTED = re.compile(
    r"fit(ted)?|populated?|placed?|mount(ed)?|install(ed)?|stuff(ed)?", re.IGNORECASE
)
# As NC, 10k/NC or NA(10k). Beside a number NF is nanofarads, and NP is not polarised.
_SHORT_MARK = re.compile(r"(?i)n\.?[cfpmub]\.?|.+\(n[cm]\)|n[cm][/_].+|n[acfms] ?\(.+\)")
# Only after a plain value: a part number may end so, as MCP3464-E/NC does.
_MARK_AFTER_VALUE = re.compile(r"(?i)\d[\w.,%/ ]{0,15}[/_ ,-]n[cm]")
# For these, NC is normally closed.
_CONTACTS = ("S", "SW", "K", "RL", "RLY", "JP", "SB", "BTN")
_LONGEST_MARK = 30


def is_mark(cell: Cell) -> bool:
    """Whether a cell says no more than that a part is not fitted."""
    return (
        isinstance(cell, str)
        and len(cell) < _LONGEST_MARK
        and bool(NOT_FITTED.fullmatch(cell.strip(" ()[]*+.!")))
    )


def is_fitted(texts: dict[str, str]) -> bool:
    """By a row's cells under the headings that are read."""
    if text := texts.get("DNP"):
        flag = flag_in(text.split(",")[0])
        if flag or NOT_FITTED.search(text) or re.match(r"(?i)yes|exclud|omit|n[fpcm]$", text):
            return False
        if flag is None and not _FITTED.fullmatch(text) and text.casefold() not in PLACEHOLDERS:
            raise InputError(
                f"DNP is {shown(text)}; give yes if the part is not fitted, or else no"
            )
    if (text := texts.get("Fitted")) and (
        flag_in(text) is False or text.casefold() in ("nf", "np", "nm")
    ):
        return False
    marked = (texts.get(name) for name in ("Fitted", "Value", "Part", "Quantity"))
    return not any(text and NOT_FITTED.search(text) for text in marked)


def has_tools_mark(texts: dict[str, str]) -> bool:
    """The looser marks of a design tool's list, which would be unsafe in one written by hand."""
    comment, description = texts.get("Comment", ""), texts.get("Description", "")
    if len(comment) < _LONGEST_MARK and NOT_FITTED.search(comment):
        return True
    if is_mark(re.split(r"[,;:)]| - ", description)[0]):
        return True
    return designator_letters(texts.get("Reference", "")) not in _CONTACTS and any(
        _SHORT_MARK.fullmatch(text[:100]) or _MARK_AFTER_VALUE.fullmatch(text)
        for text in (texts.get("Value", ""), comment, texts.get("Quantity", ""))
    )


def marked_references(cell: Cell) -> set[str]:
    """The references that a cell marks one by one, as in NF(R1 R2), DNP: R1 or R1 (DNP)."""
    if not isinstance(cell, str) or not re.search(r"(?i)dn[pfim]|nf ?\(", cell):
        return set()
    listing = re.fullmatch(r"(?i)(?:dn[pfim]|nf) ?[ (:]([\w ,;]+)\)?", cell.strip()[:2000])
    if listing:
        return set(re.findall(r"\w+", listing[1]))
    return set(re.findall(r"(?i)\b([a-z]{1,8}\d{1,9}) ?[(\[]dn[pfim][)\]]", cell))
