"""Proposes a handbook part from a designator and the words that describe it."""

import csv
import re
from functools import cache
from pathlib import Path


@cache
def _rules() -> list[tuple[set[str], re.Pattern[str], str]]:
    with (Path(__file__).parent / "data/guesses.csv").open(encoding="utf-8", newline="") as file:
        return [
            (set(row["designators"].split()), re.compile(row["words"], re.IGNORECASE), row["part"])
            for row in csv.DictReader(file)
        ]


def guess_part(reference: str, description: str) -> str | None:
    """The first rule that fits. Without a designator, only one that has words can."""
    letters = re.match(r"[A-Za-z]*", reference.strip())
    prefix = letters[0].upper() if letters else ""
    words = description.replace("_", " ")
    for designators, pattern, part in _rules():
        if (prefix in designators if prefix else pattern.pattern) and pattern.search(words):
            return part
    return None
