"""Lists of reference designators, such as R1-R4, R7."""

import re

_RUN = re.compile(r"([^\W\d]+)(\d{1,9})(?:(?:-|–|\.\.\.?|…|~)([^\W\d]*)(\d{1,9}))?")
_SINGLE = re.compile(r"[^\W\d][\w.$]*\d\w*|[^\W\d]+[?*]*")
_MOST_SPELT_OUT = 1000


def _names(text: str) -> list[str]:
    text = re.sub(
        r"\s*(-|–|\.\.\.?|…|~)\s*|\s+to\s+", lambda match: match[1] or "-", text.strip(" \t\r\n>")
    )
    if short := re.fullmatch(r"([^\W\d]+)(\d+(?:, ?\d+)+)", text):  # as R3,4,5
        return [short[1] + number.strip() for number in short[2].split(",")]
    return list(
        filter(None, re.split(r"[,;，\s]+", re.sub(r" / |(?<=\d)/(?=[A-Za-z]+\d)", ",", text)))
    )


def count_designators(text: str) -> int | None:
    """How many parts the list names, or None if it is not such a list."""
    names = _names(text)
    total = 0
    for name in names:
        run = _RUN.fullmatch(name)
        if run and run[4]:
            if run[3].casefold() not in ("", run[1].casefold()) or int(run[4]) < int(run[2]):
                return None
            total += int(run[4]) - int(run[2]) + 1
        elif run or (_SINGLE.fullmatch(name) and (len(names) == 1 or re.search(r"[\d?]", name))):
            total += 1
        else:
            return None
    return total or None


def designators_in(text: str) -> list[str]:
    """Each one that has a number. R1-R3 gives R1, R2 and R3."""
    found = []
    for name in _names(text):
        run = _RUN.fullmatch(name)
        if run and run[4] and 0 < int(run[4]) - int(run[2]) < _MOST_SPELT_OUT:
            found += [f"{run[1]}{number}" for number in range(int(run[2]), int(run[4]) + 1)]
        elif re.search(r"\d", name) and _SINGLE.fullmatch(name):
            found.append(name)
    return found
