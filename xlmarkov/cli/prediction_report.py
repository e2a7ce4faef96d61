"""What `xlmarkov predict` prints."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from xlmarkov.cells.account import rows_named
from xlmarkov.cli.output import print_table, report
from xlmarkov.errors import counted, listed
from xlmarkov.functions.mil217.corrections import Corrections
from xlmarkov.functions.mil217.prediction import GUESSED, Rating, partial_sum, ranking, row_name
from xlmarkov.mil217.guessing import SURENESS

MOST_ROWS_PRINTED = 50
_MOST_OFFENDERS = 10
_WIDEST = 40
_WAYS = {"count": "by parts count", "stress": "by stress", "given": "by your own figures"}


def _share(ratings: Iterable[Rating], whole: float) -> str:
    return f"{partial_sum(list(ratings)) / (whole or 1):.1%}"


def summary(ratings: Sequence[Rating], total: float | None, hours: float | None) -> list[list[str]]:
    """The total and what it rests on. Without a total, the partial sum."""
    methods = Counter(
        "not rated"
        if each.problem
        else "left out"
        if each.is_left_out
        else _WAYS.get(each.method, "not fitted")
        for each in ratings
    )
    ways = ", ".join(f"{count:,} {method}" for method, count in methods.items())
    quantity = math.fsum(each.item.quantity for each in ratings if not each.is_left_out)
    rows = [["Parts", f"{quantity:,.15g}"], ["Rows", ways]]
    whole = partial_sum(ratings)
    rate = f"{whole:.6g} failures per million hours ({whole * 1000:.6g} FIT)"
    if total is not None:
        rows += [
            ["Total rate", rate],
            ["MTBF", f"{1e6 / total:.7g} hours" if total else "infinite"],
        ]
    elif whole:
        unrated = counted(methods["not rated"], "row")
        rows.append(
            ["Partial sum", f"{rate}, without {unrated} that cannot be rated; it is too low"]
        )
    if hours is not None and total is not None:
        exponent = -total * hours / 1e6
        chances = f"{math.exp(exponent):.9g} (failure {0 - math.expm1(exponent):.6g})"
        rows.append(["Reliability", f"{chances} over {hours:g} hours"])
    if methods[_WAYS["count"]]:
        recalled, derived = ([r for r in ratings if r.source == s] for s in ("recalled", "derived"))
        text = (
            f"{_share(recalled + derived, whole)} of this rests on parts-count rows that are not "
            f"transcribed: {_share(recalled, whole)} recalled, {_share(derived, whole)} derived"
        )
        rows.append(["Sources", text])
    if noted := sum(rating.status.startswith("OK;") for rating in ratings):
        where = "see Status in --csv or --xlsx"
        rows.append(
            ["Notes", f"values were assumed or not used in {counted(noted, 'row')}; {where}"]
        )
    return rows + _on_guesses(ratings, whole)


def _on_guesses(ratings: Sequence[Rating], whole: float) -> list[list[str]]:
    rows = []
    guessed = [(each, each.guess) for each in ratings if each.guess and each.method]
    if guessed:
        shares = (
            f"{_share((r for r, guess in guessed if guess.sure == sure), whole)} with {sure}"
            for sure in reversed(SURENESS)
        )
        rows.append(
            [
                "Guessed",
                f"{', '.join(shares)} certainty. A part with no quality has its worst level",
            ]
        )
        if not any(each.part.startswith("board/") for each in ratings):
            rows.append(
                ["Not counted", "the board and its solder joints; add board/pth or board/smt"]
            )
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for each in ratings:
        name = each.item.texts.get("Reference", "").strip(" ,") or row_name(each)
        if each.is_left_out:
            groups["Left out", each.status.partition(": ")[2]].append(name)
        elif each.guess and each.guess.may_be_low:
            groups["May be too low", each.guess.may_be_low].append(name)
    return rows + [
        [label, f"{listed(names, MOST_ROWS_PRINTED)}: {why}"]
        for (label, why), names in sorted(groups.items())
    ]


def corrections_text(corrections: Corrections, changed: int) -> str:
    text = f"applied to {counted(changed, 'row')} of the list"
    if unused := corrections.unused:
        text += f"; no use was found for {rows_named(unused)} of the corrections"
    return text + (f"; not read: {listed(corrections.not_read)}" if corrections.not_read else "")


def _shortened(name: str) -> str:
    """A long list of references gives way to the part that follows it."""
    references, _, part = name.rpartition(" ")
    return name if len(name) <= _WIDEST else f"{references[: _WIDEST - len(part) - 2]}… {part}"


def print_offenders(ratings: Sequence[Rating]) -> None:
    print()
    rows = [
        [_shortened(name), f"{rate:.6g}", f"{share:.1%}", f"{so_far:.1%}"]
        for name, rate, share, so_far in ranking(ratings, "row", _MOST_OFFENDERS + 1)
    ]
    print_table([["Top contributors", "Rate", "Share", "Cumulative"], *rows])


def print_guesses(ratings: Sequence[Rating], may_correct: bool) -> None:
    """The least sure first, and among those the largest."""
    guesses = [rating for rating in ratings if rating.status.startswith(GUESSED)]
    if not guesses:
        return
    guesses.sort(key=lambda r: (SURENESS.index(r.guess.sure) if r.guess else 0, -(r.total or 0)))
    print(f"\nGuessed, so review before you rely on the total: {counted(len(guesses), 'row')}")
    rows = [["Row", "Value", "Part", "Certainty", "Reason"]]
    for each in guesses[:MOST_ROWS_PRINTED]:
        why = [each.guess.sure, f"{each.guess.what}: {each.guess.reason}"] if each.guess else []
        rows.append([row_name(each)[:_WIDEST], each.item.label[:_WIDEST], each.part, *why])
    print_table(rows)
    if more := len(guesses[MOST_ROWS_PRINTED:]):
        print(f"and {more:,} more; --csv or --xlsx has them all")
    if may_correct:
        print("To correct them, add --corrections FILE.csv and fill in the file that it writes.")


def report_unrated(bom: Path, ratings: Sequence[Rating], may_guess: bool) -> None:
    unrated = [rating for rating in ratings if rating.problem]
    for rating in unrated[:MOST_ROWS_PRINTED]:
        report(f"{bom}, {row_name(rating)}: {rating.problem}")
    cure = "; the list names no handbook part, so name them or try --guess" if may_guess else ""
    report(f"xlmarkov: no total, because {counted(len(unrated), 'row')} cannot be rated{cure}")
