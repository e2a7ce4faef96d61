"""Proposes a handbook part from a designator and the words that describe it.

`designators.csv` has the kinds of part that each designator stands for. `guesses.csv` has the
evidence for each part: a family of part numbers, words, a maker's prefix that other kinds of part
share, or a mere hint such as a package. Its first row that fits counts, so the specific stands
above the general. Where the evidence leaves a choice, the part with the higher rate is taken.

A guess that could still be too low says so: where the designator alone leaves the kind open, where
other evidence names a part with a higher rate, and in the cases of `doubts.csv`.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple

from xlmarkov.errors import InputError
from xlmarkov.mil217 import handbook
from xlmarkov.mil217.handbook import Environment
from xlmarkov.mil217.methods import part_stress, parts_count

SURENESS = ("low", "medium", "high")
_LONGEST_TEXT = 200
_QUOTED = 45
_NAMED_BY_PURPOSE = {"connector", "switch", "artwork", "relay"}
_UNKNOWN = {"what": "a part of unknown kind", "may_be_low": "nothing says what kind of part it is"}


class Guess(NamedTuple):
    """A proposed part. `part` is empty for what has no failure rate, such as a fiducial."""

    part: str
    what: str
    # One of SURENESS.
    sure: str
    reason: str
    # Gates or bits, where the family tells.
    size: float | None = None
    # Why the true rate may be higher, if that is known.
    may_be_low: str = ""


class _Rule(NamedTuple):
    kind: str
    evidence: str
    pattern: re.Pattern[str]
    row: dict[str, str]


class _Text(NamedTuple):
    """A row's cells, joined by bars. A character has the same place in both forms."""

    written: str
    plain: str


@cache
def _rules() -> list[_Rule]:
    # Artwork must begin a cell: "Header with mounting holes" is no hole.
    starts = {"artwork": r"(?:^|(?<=\| )|(?<=:))"}
    return [
        _Rule(
            row["kind"],
            row["evidence"],
            re.compile(
                starts.get(row["kind"], r"(?:(?<![a-z\d])|(?=[一-鿿]))") + f"(?:{row['pattern']})"
            ),
            row,
        )
        for row in handbook.data_rows("guesses.csv")
    ]


@cache
def _designators() -> dict[str, dict[str, str]]:
    rows = handbook.data_rows("designators.csv")
    return {letters: row for row in rows for letters in row["designators"].split()}


@cache
def _doubts() -> list[tuple[tuple[str, ...], re.Pattern[str], re.Pattern[str], str]]:
    return [
        (
            tuple(row["parts"].split()),
            re.compile(row["if"]),
            re.compile(row["unless"] or "(?!)"),
            row["may_be_low"],
        )
        for row in handbook.data_rows("doubts.csv")
    ]


@cache
def _kinds() -> tuple[str, ...]:
    """Of parts that have a rate."""
    kinds = dict.fromkeys(rule.kind for rule in _rules())
    return tuple(kind for kind in kinds if kind not in ("artwork", "hardware"))


def _text(cells: Iterable[str]) -> _Text:
    tidy = (
        re.sub(r"[\s_|]+", lambda gap: "_" if gap[0] == "_" else " ", cell[:_LONGEST_TEXT]).strip()
        for cell in cells
        if "://" not in cell
    )
    written = " | ".join(filter(None, tidy))
    return _Text(written, written.lower().replace("_", " "))


@lru_cache(4096)
def says_something(cell: str) -> bool:
    """Whether a text holds any evidence of a kind of part."""
    plain = _text([cell]).plain
    return any(rule.pattern.search(plain) for rule in _rules())


def is_designator(reference: str) -> bool:
    """Whether a reference begins with letters that stand for a kind of part."""
    return designator_letters(reference) in _designators()


def designator_letters(reference: str) -> str:
    """The letters of the first reference: R for R12, and C for PSU_C3."""
    first = re.split(r"[,;\s/]", reference.strip().lstrip("@#*> ").upper(), maxsplit=1)[0]
    if first.startswith(("U$", "E$")):  # Eagle's name for a part that has no letters of its own
        return ""
    runs = re.findall(r"(?:^|_)([^\W\d_]+)", first)
    numbered = re.findall(r"(?:^|_)([^\W\d_]+)\d", first)
    return next((run for run in (*numbered, *runs) if run in _designators()), "".join(runs[:1]))


def guess_part(
    reference: str, texts: Iterable[str], environment: Environment, footprint: str = ""
) -> Guess | None:
    """None if nothing is known of it. `texts` are its value, part number, description and so on."""
    # KiCad's libraries have telling names, but a project's own may be named after its processor.
    footprint = re.sub(r"^[^:\d]*\d[^:]*:", "", footprint[:_LONGEST_TEXT])
    text = _text([*texts, footprint])
    letters = designator_letters(reference)
    guess = _guess(letters, text, environment)
    if guess is None:
        return None
    # A tool joins parts with the same value in one row, as in "R1, RV1".
    names = re.findall(r"(?<![^\s,;])([A-Z]+)\d+(?![^\s,;])", reference[:_LONGEST_TEXT].upper())
    for each in sorted((set(names) & _designators().keys()) - {letters}):
        rival = _guess(each, text, environment)
        guess = _doubting(guess, rival, environment) if guess.part else rival or guess
    return guess


def unknown_part(environment: Environment) -> Guess:
    """What stands in for a part of which nothing is known."""
    return _proposed(_designators()["U"] | _UNKNOWN, "no text is recognised", environment)


@lru_cache(4096)
def _guess(letters: str, text: _Text, environment: Environment) -> Guess | None:
    row = _designators().get(letters)
    if row is None:
        guess = _by_text(letters, text, environment)
    else:
        guess = _by_designator(letters, row, text, environment)
    if guess is None or guess.may_be_low:
        return guess
    for parts, sign, exception, why in _doubts():
        plain = text.plain
        if guess.part.startswith(parts) and sign.search(plain) and not exception.search(plain):
            return _at_most(guess._replace(may_be_low=why), "medium")
    return guess


def _by_text(letters: str, text: _Text, environment: Environment) -> Guess | None:
    """For a row whose designator is missing or unusual."""
    found = partial(_found, text, environment)
    guess = (
        found(["artwork"], "words")
        or found(_kinds(), "number", "words")
        or found(_kinds(), "prefix")
        or found(["hardware"], "words")
    )
    if guess is None:
        hint = _first(_kinds(), "words", _text([letters]), environment) or found(_kinds(), "hint")
        why = "little says what kind of part it is"
        return hint and hint._replace(sure="low", may_be_low=hint.may_be_low or why)
    for kind in _kinds() if guess.part else ():
        guess = _doubting(guess, found([kind], "number", "words", "prefix"), environment)
    return _at_most(guess, "medium")


def _by_designator(
    letters: str, row: dict[str, str], text: _Text, environment: Environment
) -> Guess | None:
    found = partial(_found, text, environment)
    kinds = row["kinds"].split()
    by_number = found(_kinds(), "number")
    if own := found(kinds, "number", "words") or found(kinds, "prefix"):
        return _doubting(own, by_number, environment) if own.part else own
    if artwork := found(["artwork"], "words"):
        return artwork
    hint = found(kinds, "hint")
    usual = _proposed(row, f"only the designator {letters} is known", environment)
    # A resistance does not make a potentiometer a plain resistor.
    if hint and not (hint.part.startswith("resistor/") and usual.part != hint.part):
        usual = hint
    # A connector or a switch has its purpose as its value: FAN is then no fan.
    other = by_number or (None if kinds[0] in _NAMED_BY_PURPOSE else found(_kinds(), "words"))
    if other is None:
        # X also stands for anything at all.
        if letters == "X" and not (hint or re.search(r"\d", text.plain)):
            return None
        return _doubting(usual, found(_kinds(), "prefix"), environment) if usual.part else usual
    # An array of suppressors comes in a microcircuit's package.
    if row["loose"] and (not hint or (by_number and other.part.startswith("diode/"))):
        return _at_most(_doubting(other, usual, environment), "medium")
    return _highest([usual, other], environment)


def _doubting(guess: Guess, rival: Guess | None, environment: Environment) -> Guess:
    """The guess, marked if a rival has a higher rate."""
    if guess.may_be_low or rival is None:
        return guess
    if _rate(rival.part, rival.size, environment) <= _rate(guess.part, guess.size, environment):
        return guess
    why = f"it could also be {rival.what}, which has a higher rate"
    return _at_most(guess._replace(may_be_low=why), "medium")


def _found(
    text: _Text, environment: Environment, kinds: Collection[str], *evidence: str
) -> Guess | None:
    guesses = [_first(kinds, each, text, environment) for each in evidence]
    return _highest([guess for guess in guesses if guess], environment)


def _first(
    kinds: Collection[str], evidence: str, text: _Text, environment: Environment
) -> Guess | None:
    for rule in _rules():
        if (
            rule.evidence == evidence
            and rule.kind in kinds
            and (match := rule.pattern.search(text.plain))
        ):
            return _proposed(rule.row, _reason(evidence, text.written, *match.span()), environment)
    return None


def _reason(evidence: str, written: str, start: int, end: int) -> str:
    """Quotes the evidence as the list has it, with the cell in which it stands."""
    before, after = written[:start].rpartition("| ")[2], written[start:].partition(" |")[0]
    found = after[: end - start].strip()
    if evidence in ("number", "prefix"):
        number = re.split(r"[\s,;]", after[len(found) :], maxsplit=1)[0]
        known = "of a known family" if evidence == "number" else "known by its first letters"
        return f'the part number "{(found + number)[:_QUOTED]}" is {known}'
    if found[-1:].isalpha():  # the rest of the word
        found += re.split(r"[^a-z]", after[len(found) :], maxsplit=1)[0]
    if found == before + after:
        return f'the list says "{found[:_QUOTED]}"'
    if len(before + after) > _QUOTED:
        before = f"…{before[-15:]}" if before[16:] else before
        room = _QUOTED - len(before)
        after = f"{after[:room]}…" if after[room + 1 :] else after
    return f'"{before}{after}" has "{found[:_QUOTED]}"'


def _proposed(row: dict[str, str], reason: str, environment: Environment) -> Guess:
    size, parts = float(row["size"]) if row.get("size") else None, row["parts"].split()
    part = max(parts, key=lambda name: _rate(name, size, environment), default="")
    is_named = row.get("evidence") in ("number", "words")
    sure = "high" if is_named and not row["may_be_low"] else "medium"
    if not is_named and (parts[1:] or "unknown kind" in row["what"]):
        sure, reason = "low", f"{reason}, so the likely part with the higher rate is taken"
    return Guess(part, row["what"], sure, reason, size, row["may_be_low"])


def _highest(guesses: Sequence[Guess], environment: Environment) -> Guess | None:
    if len({guess.part for guess in guesses}) < 2:
        return max(guesses, key=lambda guess: bool(guess.may_be_low), default=None)
    lower, higher = sorted(guesses, key=lambda guess: _rate(guess.part, guess.size, environment))
    reason = f"{higher.reason}; it could also be {lower.what}, which has a lower rate"
    return _at_most(higher._replace(reason=reason), "medium")


def _at_most(guess: Guess, sure: str) -> Guess:
    return guess._replace(sure=min(guess.sure, sure, key=SURENESS.index))


@lru_cache(1024)
def _rate(name: str, size: float | None, environment: Environment) -> float:
    """At the worst quality. It is 0 for what is left out, or is not rated in this environment."""
    if not name:
        return 0.0
    part = handbook.find_part(name)
    method = parts_count if name in handbook.count_rows() else part_stress
    try:
        return method(part, environment, {part.size: size} if size else {}).rate
    except InputError:
        return 0.0
