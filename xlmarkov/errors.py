"""The one exception that bad input raises, and help with wording it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

_OPPOSITES = ("un", "in", "non", "non-", "no ", "not ", "log", "log-", "dis")


class InputError(ValueError):
    """A refusal. The message names the argument, the row and the cure."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Puts the place in front of a refusal that is raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def listed(names: Sequence[object], most: int = 8) -> str:
    shown = ", ".join(map(str, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def described(names: Sequence[object], noun: str) -> str:
    """Their number and the first few, as in "2 states: Up, Down"."""
    return f"{counted(len(names), noun)}: {listed(names, 5)}" if names else counted(0, noun)


def nearest(wanted: str, names: Iterable[str]) -> list[str]:
    """The names that `wanted` may be a mistyping of."""
    import difflib

    by_key = {name.casefold(): name for name in names}
    return [by_key[key] for key in difflib.get_close_matches(wanted.casefold()[:100], by_key)]


def _may_be_slip(wanted: str, name: str) -> bool:
    """A letter more in front often makes another word: pand and nand are not "and"."""
    short, long = sorted((wanted.casefold(), name.casefold()), key=len)
    if len(long) <= 4 and short[:1] != long[:1] and long.isalpha():
        return False
    return not any(long == prefix + short for prefix in _OPPOSITES)


def suggestion(wanted: str, names: Sequence[str], most: int = 8) -> str:
    """The cure for an unknown name."""
    if close := [name for name in nearest(wanted, names) if _may_be_slip(wanted, name)]:
        return f"did you mean {' or '.join(close)}?"
    return f"choose from {listed(names, most)}"
