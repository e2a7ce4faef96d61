"""The rows of a design tool's list that are not one part each: rulers, footers and repeats."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from xlmarkov.cells.numbers import as_number
from xlmarkov.cells.values import Cell, is_blank
from xlmarkov.functions.mil217.designators import count_designators, designators_in
from xlmarkov.functions.mil217.layout import DESCRIBING, NO_QUANTITY, OWN_RATES, Item, Layout
from xlmarkov.functions.mil217.not_fitted import NOT_FITTED, has_tools_mark, marked_references
from xlmarkov.mil217 import find_environment
from xlmarkov.mil217.guessing import guess_part, says_something

_PLAIN = re.compile(r'(?<![^\s,;"])(?:[RCLDQUJY]|IC|SW|LED)[1-9]\d{0,2}(?![^\s,;"])')
_TOTAL = re.compile(r"(?i)\W*(grand )?total\b")
_FOOTER = re.compile(r"(?i)\b(price|cost|total|sum|count|quantity|boards|date|approved|notes?)\b")


def tools_items(
    layout: Layout, rows: Mapping[int, Sequence[Cell]], repeats: Sequence[int]
) -> tuple[list[Item], dict[str, list[int]]]:
    """The parts, and by reason the indexes of other rows. `repeats` are those of the header."""
    left: dict[str, list[int]] = defaultdict(list)
    items: list[Item] = []
    under_mark = under_total = False
    for index, cells in _unwrapped(layout, rows, left).items():
        filled = [str(cell) for cell in cells if not is_blank(cell)]
        if len(filled) == 1 and not count_designators(re.sub(r"^\D+$", "", filled[0])):
            # A heading such as "Do not fit:" holds until the next one.
            under_mark = bool(NOT_FITTED.search(filled[0])) and not re.search(
                r"(?i)means|^\W*(\w+ ?=|note)", filled[0]
            )
            if not _is_named_part(filled[0]) or under_mark:
                continue
        item = layout.item(index, cells)
        if item and "Reference" in item.texts:
            under_total = False
        elif item and under_total and not _is_recognised(item):  # such as the costs of assembly
            continue
        elif items and "Reference" in items[-1].texts:
            under_total = under_total or any(_TOTAL.match(text) for text in filled)
        if item is None or _is_no_part(item, filled, "Reference" in layout.columns):
            continue
        if items and _is_second_source(item, items[-1]):
            left["a second source of the row above"].append(index)
            continue
        if item.problem.startswith("Quantity is") and as_number(item.texts["Quantity"]) is None:
            _count_despite_words(item)
        if item.problem == NO_QUANTITY:
            _count_names(item, "Quantity" in layout.columns)
        if under_mark or has_tools_mark(item.texts):
            item.is_fitted, item.quantity, item.problem, item.notes = False, 0.0, "", []
        elif item.is_fitted:
            _take_off_marked(item, cells)
        items.append(item)
    if repeats and _is_listed_again(items, repeats[-1]):
        left["the same parts again"] = [item.index for item in items if item.index > repeats[-1]]
        items = [item for item in items if item.index < repeats[-1]]
    return items, left


def lost_references(items: Sequence[Item], unread: Iterable[Sequence[Cell]]) -> list[str]:
    """Those that stand in rows that were not read, and in no row that was."""
    named = [name for cells in unread for cell in cells for name in _PLAIN.findall(str(cell))]
    if not named:
        return []
    listed = {name for item in items for name in _PLAIN.findall(item.texts.get("Reference", ""))}
    listed.update(
        name for item in items for name in designators_in(item.texts.get("Reference", ""))
    )
    return [name for name in dict.fromkeys(named) if name not in listed]


def spilt_references(
    layout: Layout, items: Sequence[Item], rows: Mapping[int, Sequence[Cell]]
) -> list[Sequence[Cell]]:
    """The ends of the rows in which R1,R2 without quotes ran on into the next columns."""
    if (at := layout.columns.get("Reference")) is None:
        return []
    ends = (rows[item.index][at:] for item in items)
    return [
        cells
        for cells in ends
        if cells[1:] and _PLAIN.match(str(cells[1])) and str(cells[0])[:1] == str(cells[1])[:1]
    ]


def _unwrapped(
    layout: Layout, rows: Mapping[int, Sequence[Cell]], left: dict[str, list[int]]
) -> dict[int, Sequence[Cell]]:
    """OrCAD goes on with a long list of references in the rows below."""
    at = layout.columns.get("Reference")
    joined: dict[int, Sequence[Cell]] = {}
    above: list[Cell] = []
    for index, cells in rows.items():
        is_alone = at is not None and sum(not is_blank(cell) for cell in cells) == 1
        if (
            at is not None
            and is_alone
            and cells[at]
            and above
            and str(above[at]).rstrip().endswith(",")
        ):
            above[at] = f"{above[at]}{cells[at]}"
            left["more references of the row above"].append(index)
        else:
            joined[index] = above = list(cells)
    return joined


def _is_named_part(text: str) -> bool:
    """A short text that stands alone may be a part whose quantity was forgotten."""
    guess = len(text.split()) < 3 and guess_part("", [text], find_environment("GB"))
    return bool(guess and guess.part and not re.search(r"s\W*$|:", text, re.IGNORECASE))


def _is_recognised(item: Item) -> bool:
    has_rate = not item.texts.keys().isdisjoint(OWN_RATES)
    return has_rate or any(says_something(item.texts.get(name, "")) for name in DESCRIBING)


def _is_no_part(item: Item, filled: Sequence[str], has_references: bool) -> bool:
    """A second source under a part, or a line of the footer."""
    texts = item.texts
    if not texts.keys().isdisjoint(OWN_RATES):
        return False
    if texts.get("Reference", "").endswith(":"):
        return True
    if not item.label and re.fullmatch("[, ]+", texts.get("Reference", "")):
        return True  # KiCad lists drawings and vias, which have no names, like this
    if not item.label and _FOOTER.search(texts.get("Reference", "")):
        return True
    if texts.keys() == {"Quantity"} and item.problem:  # the second line of its heading
        return True
    if "Quantity" in texts or count_designators(texts.get("Reference", "")):
        return False
    if designators_in(texts.get("Reference", "")):
        return False
    described = [texts.get(name, "") for name in ("Value", "Description", "Device", "Comment")]
    guess = guess_part(texts.get("Reference", ""), described, find_environment("GB"))
    is_footer = any(text.strip().endswith(":") for text in filled)
    if guess:
        return is_footer or not guess.part
    is_named = "Reference" in texts and as_number(texts["Reference"]) is None
    # Among rows that have references, words alone are a remark or a second line of the header.
    is_remark = has_references and not is_named and not re.search(r"\d", "".join(described))
    return is_footer or is_remark or not any(described)


def _is_second_source(item: Item, above: Item) -> bool:
    """It has no quantity or reference, and its description begins like the one above."""
    if not item.texts.keys().isdisjoint(("Quantity", "Reference", *OWN_RATES)):
        return False
    first, second = (each.texts.get("Description", each.label).casefold() for each in (above, item))
    return bool(second) and (first == second or (len(second) > 20 and first[:20] == second[:20]))


def _count_despite_words(item: Item) -> None:
    """A quantity such as "1 pack" is what is bought. The references tell what is fitted."""
    words = item.texts["Quantity"]
    if named := count_designators(item.texts.get("Reference", "")):
        item.quantity, item.problem = named, ""
        item.notes.append(f'the quantity is "{words}", so its references were counted')


def _count_names(item: Item, has_quantities: bool) -> None:
    """A part may have a name for its reference, as RESET has, or none in a list without counts."""
    names = re.findall(r"[^\s,;]+", item.texts.get("Reference", ""))
    # A range that could not be read may stand for many.
    if any(re.search(r"\d\W*[-–~….]|[*×]\d|^[-–~….]+$", name) for name in names):
        return
    if names or not has_quantities:
        item.quantity, item.problem = len(names) or 1, ""
        item.notes.append(f"no quantity is given, so {item.quantity} is taken")


def _take_off_marked(item: Item, cells: Sequence[Cell]) -> None:
    if not (marked := {name for cell in cells for name in marked_references(cell)}):
        return
    names = designators_in(re.sub(r"[(\[]\w+[)\]]", "", item.texts.get("Reference", "")))
    kept = [name for name in names if name not in marked]
    # A quantity that is smaller already leaves them out.
    if len(kept) < len(names) and ("Quantity" not in item.texts or item.quantity == len(names)):
        item.quantity, item.is_fitted, item.problem = len(kept), bool(kept), ""
        item.unfitted = [name for name in names if name in marked] if kept else []
        item.texts["Reference"] = ", ".join(kept or names)


def _is_listed_again(items: Sequence[Item], header: int) -> bool:
    """One of KiCad's scripts lists each part, and then the same parts by value."""
    above: set[str] = set()
    below: set[str] = set()
    for item in items:
        (above if item.index < header else below).update(
            designators_in(item.texts.get("Reference", ""))
        )
    is_single = all("Quantity" not in item.texts for item in items if item.index < header)
    return bool(below) and is_single and below <= above
