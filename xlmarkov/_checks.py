"""Checks on what a Python caller passes to the mathematics. Each refusal names its argument."""

import math
import re
import reprlib
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from decimal import Decimal
from itertools import combinations
from numbers import Real
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

import numpy as np

from xlmarkov._numerics.arrays import Floats
from xlmarkov._numerics.rounding import snapped_to_whole
from xlmarkov._numerics.sampling import FEWEST_SAMPLES, MOST_SAMPLES
from xlmarkov.errors import InputError, suggestion

# One name, or any collection of names.
Names: TypeAlias = str | Iterable[str]

_Kind = TypeVar("_Kind")
_LARGEST = float(np.finfo(float).max)
# Headings of times, of probabilities, and of rates that are scaled.
_NOT_A_RATE = re.compile(
    r"(?i)(?<![a-z])(mt[bt][fr]|mdt|fits?|fpmh|[mb]illion|prob[a-z]*)(?![a-z])|%|\de-?\d|10\^"
    r"|^(?!.*(rate|per|/|lambda|λ)).*(time|duration|hours|days|years)"
)


def refusal(name: str, value: object, cure: str) -> InputError:
    shown = reprlib.repr(value.item() if isinstance(value, np.number | np.bool_) else value)
    return InputError(f"{name} is {shown}; {cure}")


class Bounds(NamedTuple):
    """The numbers that an argument allows. Text, booleans and durations are not numbers."""

    rule: str
    low: float = -_LARGEST
    high: float = _LARGEST
    whole: bool = False

    def one(self, value: Any, name: str) -> Any:
        """As a float, or as an int if it must be whole."""
        number = value if type(value) is float else _as_float(value, name)
        number = snapped_to_whole(number) if self.whole else number
        if not self.low <= number <= self.high or (self.whole and not number.is_integer()):
            raise refusal(name, value, self.rule)
        return int(number) if self.whole else number

    def array(self, values: Any, name: str) -> Floats:
        """Of any shape."""
        if type(values) is not np.ndarray or values.dtype != float:
            values = _as_floats(values, name)
        if values.size == 1 and self.low <= values.item() <= self.high:
            return np.asarray(values)
        if values.size and not (self.low <= values.min() and values.max() <= self.high):
            outside = ~((values >= self.low) & (values <= self.high))
            raise refusal(name, values[outside][0], self.rule)
        return np.asarray(values)

    def many(self, values: Any, name: str) -> list[float]:
        """One number or a flat list of them, not empty."""
        if type(values) is list and values and all(map(self._is_plain, values)):
            return list(values)
        found = self.array(values, name)
        if found.ndim > 1 or not found.size:
            raise refusal(name, values, "give a flat list of one or more numbers")
        return list(found.ravel().tolist())

    def _is_plain(self, value: Any) -> bool:
        return type(value) is float and self.low <= value <= self.high


FINITE = Bounds("give a finite number")
TIME = Bounds("times cannot be negative, and math.inf is the long run", 0, math.inf)
NOT_NEGATIVE = Bounds("give a finite number that is not negative", 0)
POSITIVE = Bounds("give a finite number above 0", 5e-324)
PROBABILITY = Bounds("a probability is from 0 to 1 (90% is 0.9)", 0, 1)
CONFIDENCE = Bounds("it must be between 0 and 1 (90% is 0.9)", 5e-324, 1 - 2**-53)
WHOLE = Bounds("give a whole number that is not negative", 0, whole=True)
COUNT = Bounds("give a whole number from 1 to 1,000,000", 1, 1e6, whole=True)
ERROR_FACTOR = Bounds("an error factor is from 1 to 1,000", 1, 1000)
SAMPLE_COUNT = Bounds(
    f"give a whole number from {FEWEST_SAMPLES} to {MOST_SAMPLES:,}",
    FEWEST_SAMPLES,
    MOST_SAMPLES,
    whole=True,
)


def _as_float(value: Any, name: str) -> float:
    if type(value) is int and abs(value) < 2**53:
        return float(value)
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real | Decimal):
        raise refusal(name, value, "give a number")
    try:
        return float(value)
    except (OverflowError, ValueError):
        raise refusal(name, value, "give a finite number") from None


def _as_floats(values: Any, name: str) -> Floats:
    if type(values) is float:
        return np.array(values)
    if isinstance(values, Iterable) and not hasattr(values, "__getitem__"):
        values = ordered(values, name)
    if hasattr(values, "filled") and np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries; fill them in, or leave them out")
    try:
        # NumPy would read a True among numbers as 1, and "5" as 5.
        found = np.asarray(values, None if hasattr(values, "__array__") else object)
    except ValueError:
        raise refusal(name, values, "give numbers in rows of one length") from None
    if found.dtype.kind in "fiu":
        return found.astype(float)
    each = [x if type(x) is float else _as_float(x, name) for x in found.flat]
    return np.array(each, float).reshape(found.shape)


def check_fields(record: object, **bounds: Bounds) -> None:
    """Of a frozen dataclass. They become plain floats."""
    for field, allowed in bounds.items():
        value = allowed.one(getattr(record, field), f"{type(record).__name__}: {field}")
        object.__setattr__(record, field, value)


def broadcast(**arrays: Floats) -> Sequence[Floats]:
    try:
        return np.broadcast_arrays(*arrays.values())
    except ValueError:
        shapes = ", ".join(f"{name} is {x.shape}" for name, x in arrays.items() if x.ndim)
        raise InputError(f"the shapes do not line up ({shapes}); give arrays of one size") from None


def refuse_shuffled(given: Mapping[str, Any]) -> None:
    """Series are paired by position here, where pandas would pair them by label."""
    if "pandas" not in sys.modules:
        return
    kind = sys.modules["pandas"].Series
    labels = [(name, each.index) for name, each in given.items() if isinstance(each, kind)]
    for (name, first), (other, second) in combinations(labels, 2):
        if not first.equals(second) and set(first) == set(second):
            raise InputError(
                f"{name} and {other} have the same labels in different orders; sort both by index"
            )


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, Real | np.bool_) or value not in (0, 1):
        raise refusal(name, value, "give True or False")
    return bool(value)


def choice(value: Any, name: str, words: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in words:
        raise refusal(name, value, suggestion(str(value), words, len(words)))
    return value


def instance(value: Any, name: str, kind: Callable[..., _Kind], cure: str = "") -> _Kind:
    if not (isinstance(kind, type) and isinstance(value, kind)):
        raise refusal(name, value, cure or f"give a {kind.__name__}")
    return cast(_Kind, value)


def is_name(value: object) -> bool:
    """Text is usual, but a number or a tuple serves too. A missing value does not."""
    if isinstance(value, str):
        return True
    try:
        hash(value)
        return value is not None and not isinstance(value, bool | np.bool_) and bool(value == value)
    except TypeError:
        return False


def one_name(value: Any, name: str) -> Any:
    if not is_name(value):
        raise refusal(name, value, "give a name")
    return value


def one_or_many(values: Any, name: str, single: tuple[type, ...] = ()) -> list[Any]:
    """A list, read once. Text is one item, and so is a value of a `single` type."""
    if isinstance(values, (str, bytes, *single)) or not isinstance(values, Iterable):
        return [values]
    if hasattr(values, "to_numpy") or isinstance(values, np.ndarray):
        array = np.asarray(values, object)
        if array.ndim > 1 and min(array.shape) > 1:
            raise InputError(f"{name} is a table; give one column of it")
        return list(array.ravel().tolist())
    if isinstance(values, Mapping) and not all(values.values()):
        raise InputError(f"{name} is a dict in which some are false; give a list of those you mean")
    found = list(values)
    if not found and isinstance(values, Iterator):
        raise InputError(f"{name} is an iterator that is empty or used up; give a list")
    return found


def ordered(values: Any, name: str, single: tuple[type, ...] = ()) -> list[Any]:
    """As `one_or_many`, where the order or the repeats matter."""
    if isinstance(values, set | frozenset):
        raise InputError(f"{name} is a set, which has no order and no repeats; give a list")
    return one_or_many(values, name, single)


def mapping(values: Any, name: str, cure: str) -> dict[Any, Any]:
    """From a mapping, a Series or pairs. A name that comes twice is refused, not overwritten."""
    if isinstance(values, Mapping):
        return dict(values)
    if hasattr(values, "itertuples"):
        raise InputError(f"{name} is a DataFrame; {cure}, or use the formulas of xlmarkov.udfs")
    try:
        pairs = list(values.items() if hasattr(values, "items") else values)
        found = dict(pairs)
    except (TypeError, ValueError):
        raise refusal(name, values, cure) from None
    if any(isinstance(pair, str) for pair in pairs):
        raise refusal(name, values, cure)
    if len(found) < len(pairs):
        raise InputError(f"{name} has a name more than once; give each once")
    return found


def spreads(values: Any) -> dict[Any, float]:
    found = mapping(values, "spreads", "give a dict of error factors")
    if not found:
        raise InputError("spreads is empty; give at least one error factor")
    return {key: ERROR_FACTOR.one(factor, f"spreads: {key}") for key, factor in found.items()}


def sampling(samples: Any, seed: Any) -> tuple[int, int]:
    return SAMPLE_COUNT.one(samples, "samples"), WHOLE.one(seed, "seed")


def triples(rows: Any, name: str, third: str) -> Iterator[Sequence[Any]]:
    """Rows of (from, to, `third`). A DataFrame's columns are in that order, or have those names."""
    cure = f"give rows of (from, to, {third})"
    if hasattr(rows, "itertuples"):
        labels = [str(label).casefold() for label in rows.columns]
        for ends in ("from", "to"), ("source", "target"):
            if len(labels) == 3 and set(ends) < set(labels):
                places = [labels.index(end) for end in ends]
                rows = rows.iloc[:, [*places, 3 - sum(places)]]
        if third == "rate" and _NOT_A_RATE.search(heading := str(rows.columns[-1])):
            raise InputError(
                f'{name} has the column "{heading}" where plain rates are needed; convert it and '
                "name it Rate, or use the formulas of xlmarkov.udfs, which read units"
            )
        rows = rows.itertuples(index=False, name=None)
    if isinstance(rows, str | Mapping) or not isinstance(rows, Iterable):
        raise refusal(name, rows, cure)
    for number, row in enumerate(rows, 1):
        is_row = isinstance(row, (tuple, list, np.ndarray))
        if not is_row and isinstance(row, Iterable) and not isinstance(row, str | Set | Mapping):
            row, is_row = tuple(row), True
        if not is_row or len(row) != 3:
            raise refusal(f"{name}, row {number}", row, cure)
        yield row
