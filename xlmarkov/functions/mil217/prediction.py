"""Rating each row of a parts list, and adding them up."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from xlmarkov.cells.values import shown
from xlmarkov.errors import InputError, counted
from xlmarkov.functions.mil217.designators import count_designators, designators_in
from xlmarkov.functions.mil217.layout import DESCRIBING, Item
from xlmarkov.functions.mil217.part_parameters import with_size
from xlmarkov.functions.mil217.parts_lists import PartsList
from xlmarkov.functions.mil217.quantities import parse_quantity
from xlmarkov.functions.mil217.total_rows import is_handbook_part
from xlmarkov.mil217 import (
    Environment,
    Part,
    Worksheet,
    find_part,
    handbook,
    part_stress,
    parts_count,
)
from xlmarkov.mil217.guessing import Guess, guess_part, unknown_part
from xlmarkov.mil217.handbook import Value
from xlmarkov.mil217.methods import survey
from xlmarkov.mil217.worksheet import own_quality_factor, quantity_text

GUESSED = "Guessed: review the part"
_MOST_UNKNOWN = 4
# Any list may have these, so they alone do not ask for the stress method.
_NOT_STRESSES = {"quality", "gates", "transistors", "bits", "package", "years"}
_PLASTIC_PACKAGE = re.compile(
    r"so\b|soic|sop|sot|qf[np]|dfn|bga|plcc|pdip|to-?(92|2\d\d)|plastic", re.I
)


@dataclass(slots=True)
class Rating:
    item: Item
    part: str = ""
    # None when the row cannot be rated.
    each: float | None = None
    method: str = ""
    status: str = "OK"
    problem: str = ""
    sheet: Worksheet | None = None
    guess: Guess | None = None
    # What the figure rests on: a Worksheet's `source`, or the user's own figure.
    source: str = "own figures"
    is_left_out: bool = False

    @property
    def total(self) -> float | None:
        return None if self.each is None else self.each * self.item.quantity


def assumptions(sheet: Worksheet) -> str:
    return ", ".join(
        f"{name} {quantity_text(name, value)}" for name, value in sheet.assumed.items()
    )


def rate_item(
    item: Item, environment: Environment, temperature: float | None, guess: bool = False
) -> Rating:
    rating = Rating(item, item.texts.get("Part", ""))
    notes = list(item.notes)
    try:
        if item.problem:
            raise InputError(item.problem)
        if not item.is_fitted:
            rating.each, rating.status = 0.0, "Not fitted"
            return rating
        if item.own_rate is not None:
            rating.each, rating.method = item.own_rate, "given"
        elif item.spare_rate is not None and not is_handbook_part(item):
            rating.each, rating.method = item.spare_rate, "given"
        else:
            notes += ["not used: MTBF"] if item.spare_rate is not None else []
            if not (rating.part or item.left_out):
                rating.guess = _guessed(item, environment, guess)
            if why := item.left_out or (
                rating.guess and not rating.guess.part and rating.guess.what
            ):
                rating.each, rating.status, rating.is_left_out = 0.0, f"Left out: {why}", True
                return rating
            notes += _rate_by_handbook(rating, environment, temperature)
            notes = [GUESSED, *notes] if item.is_guess or rating.guess else notes
    except InputError as error:
        rating.problem, rating.status = str(error), f"Error: {error}"
        return rating
    if notes:
        rating.status = "; ".join(notes if notes[0] == GUESSED else ["OK", *notes])
    return rating


def guess_text(guess: Guess) -> str:
    """How sure a guess is, and why it was made."""
    low = f"; may be too low: {guess.may_be_low}" if guess.may_be_low else ""
    return f"{guess.what} ({guess.sure} certainty): {guess.reason}{low}"


def _guessed(item: Item, environment: Environment, may_guess: bool) -> Guess:
    if not may_guess:
        raise InputError("Part is blank; name a part, or give your own Rate or FIT")
    texts = [item.texts[name] for name in DESCRIBING[:-1] if name in item.texts]
    reference = item.texts.get("Reference", "")
    guess = guess_part(reference, texts, environment, item.footprint)
    is_open = guess is None or guess.may_be_low
    # In place of a reference there may be a name or a description.
    if reference and is_open and not (count_designators(reference) and designators_in(reference)):
        guess = guess_part(reference, [*texts, reference], environment, item.footprint)
        if guess and guess.part and item.label and not guess.may_be_low:
            guess = guess._replace(sure="low", may_be_low="only its name says what it is")
    if guess:
        return guess
    # Many processors in place of what may be no part at all would swamp the total.
    if reference.strip(" ,-") or (item.label and item.quantity <= _MOST_UNKNOWN):
        return unknown_part(environment)
    what = f" for {shown(item.label)}" if item.label else ""
    raise InputError(f"no part could be guessed{what}; name a part, or give your own Rate or FIT")


def _rate_by_handbook(
    rating: Rating, environment: Environment, temperature: float | None
) -> list[str]:
    """Completes the rating, and returns the notes for its status."""
    item, guess = rating.item, rating.guess
    part = find_part(guess.part if guess else rating.part)
    given = with_size(part, dict(item.given))
    if guess and guess.size:
        given.setdefault(part.size, guess.size)
    notes = [guess_text(guess)] if guess else []
    rating.method, sheet = _rated(part, item, given, environment, temperature)
    if "quality" in sheet.asked and (own := own_quality_factor(given.get("quality"))):
        notes.append(f"quality read as πQ = {own:g}")
    notes += [f"assumed {assumptions(sheet)}"] if sheet.assumed else []
    notes += [f"not used: {', '.join(unused)}"] if (unused := sheet.unused) else []
    rating.part, rating.each, rating.sheet, rating.source = (
        part.name,
        sheet.rate,
        sheet,
        sheet.source,
    )
    return notes


def _rated(
    part: Part,
    item: Item,
    given: dict[str, Value],
    environment: Environment,
    temperature: float | None,
) -> tuple[str, Worksheet]:
    asked = survey(part).asked
    method = (
        item.texts.get("Method", "").casefold().removeprefix("parts").removeprefix("part").strip()
    )
    if not method:
        has_stress = part.model and not _NOT_STRESSES.issuperset(given)
        method = "stress" if has_stress or part.name not in handbook.count_rows() else "count"
    if method == "count":
        given.pop("package", None)
        return method, parts_count(part, environment, given)
    if method != "stress":
        raise InputError(
            f'Method is "{item.texts["Method"]}"; give count or stress, or leave it blank'
        )
    _add_what_the_list_implies(given, item, part)
    if temperature is not None and "temperature" in asked and "junction_temperature" not in given:
        given.setdefault("temperature", temperature)
    return method, part_stress(part, environment, given)


def _add_what_the_list_implies(given: dict[str, Value], item: Item, part: Part) -> None:
    """A design tool's list has 100n under Value, and SOIC-8 or 0603 under Package."""
    asked = survey(part).asked
    if "package" not in asked:
        given.pop("package", None)
    elif part.section.startswith("5") and _PLASTIC_PACKAGE.search(str(given.get("package", ""))):
        given["package"] = "nonhermetic"
    name = {"10.1": "capacitance", "19.1": "frequency"}.get(part.section)
    if name and name not in given:
        words = re.split(r"[\s/_;]+", re.sub(r"(?<=\d) (?=\D)", "", item.texts.get("Value", "")))
        unit = handbook.parameters()[name].unit
        if value := next(filter(None, (parse_quantity(word, unit) for word in words)), None):
            given[name] = value


def rate_list(
    parts: PartsList, environment: Environment, temperature: float | None, guess: bool = False
) -> list[Rating]:
    ratings = []
    for item in parts.items:
        ratings.append(rate_item(item, environment, temperature, guess))
        ratings[-1].sheet = None  # they would be most of a long list's memory
    return ratings


def row_name(rating: Rating) -> str:
    reference = rating.item.texts.get("Reference")
    if reference and len(reference) > 30:
        reference = re.sub(r"(?<=[,; ])[^,; ]*$", "", reference[:30]) + "…"
    return f"row {rating.item.index + 1}" + (f" ({reference})" if reference else "")


def total_rate(ratings: Sequence[Rating]) -> float:
    """Refused while any row cannot be rated, because the sum of the others would be too low."""
    if failed := [rating for rating in ratings if rating.problem]:
        more = f". {counted(len(failed) - 1, 'more row')} cannot be rated" if failed[1:] else ""
        raise InputError(f"parts, {row_name(failed[0])}: {failed[0].problem}{more}")
    if not any(rating.item.is_fitted for rating in ratings):
        raise InputError("parts has no fitted part; add rows under the header")
    return partial_sum(ratings)


def partial_sum(ratings: Sequence[Rating]) -> float:
    """Of the rows that can be rated."""
    return math.fsum(rating.total or 0.0 for rating in ratings)


def ranking(
    ratings: Sequence[Rating], by: str, most: int | None = None
) -> list[tuple[str, float, float, float]]:
    """Name, rate, share and cumulative share of each group of rows, the largest first."""
    total = total_rate(ratings)
    groups: dict[object, tuple[str, list[float]]] = {}
    for rating in (
        rating for rating in ratings if rating.item.is_fitted and not rating.is_left_out
    ):
        texts = rating.item.texts
        if by == "row":
            name = f"{texts.get('Reference', row_name(rating))[:30]} {rating.part}".strip()
        elif by == "source":
            name = rating.source
        else:
            name = (
                (rating.part or "own figures") if by == "part" else texts.get("Assembly", "(none)")
            )
        group = rating.item.index if by == "row" else name.casefold()
        groups.setdefault(group, (name, []))[1].append(rating.total or 0.0)
    sums = sorted(
        ((name, math.fsum(rates)) for name, rates in groups.values()), key=lambda x: -x[1]
    )
    if most and len(sums) > most:
        rest = sums[most - 1 :]
        sums[most - 1 :] = [(f"{len(rest):,} others", math.fsum(rate for _, rate in rest))]
    rows, so_far = [], 0.0
    for name, rate in sums:
        so_far += rate
        rows.append((name, rate, rate / (total or 1), min(so_far / (total or 1), 1.0)))
    return rows
