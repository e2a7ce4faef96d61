"""Expressions in the places' names: guards, multipliers and rewards.

Each is worked out for a batch of markings at once. So both sides of `if`, `and` and `or` are worked
out everywhere, and a division by 0 is carried along, to count only on the side that is taken.
"""

import operator
import re
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from xlmarkov._numerics.arrays import Floats, no_float_warnings
from xlmarkov.errors import InputError, suggestion
from xlmarkov.expressions import NUMBER, Compiled, Operator, Parser, constant
from xlmarkov.petri.packing import Batch, Fault, Packing

MAX_LENGTH = 32_767

# The values, and whether each has divided by 0. Either is an array, or one for all markings.
Outcome: TypeAlias = tuple[Any, Any]


def _number(value: float) -> Compiled:
    return constant((np.float64(value), False))


def _unary(apply: Callable[[Any], Any]) -> Callable[[Outcome], Outcome]:
    return lambda inner: (apply(inner[0]), inner[1])


def _binary(apply: Callable[[Any, Any], Any]) -> Callable[[Outcome, Outcome], Outcome]:
    return lambda left, right: (apply(left[0], right[0]), left[1] | right[1])


def _comparison(compare: Callable[[Any, Any], Any]) -> Operator:
    """To 15 digits, as a spreadsheet compares: 0.1 * 3 is 0.3."""

    def apply(left: Any, right: Any) -> Any:
        is_level = abs(left - right) < 1e-15 * abs(left)
        return compare(left, np.where(is_level, left, right)).astype(float)

    return Operator(4, _binary(apply), chains=False)


def _quotient(left: Outcome, right: Outcome) -> Outcome:
    return left[0] / right[0], left[1] | right[1] | (right[0] == 0)


def _and(left: Outcome, right: Outcome) -> Outcome:
    holds = left[0] != 0
    return (holds & (right[0] != 0)).astype(float), left[1] | (
        right[1] is not False and holds & right[1]
    )


def _or(left: Outcome, right: Outcome) -> Outcome:
    holds = left[0] != 0
    return (holds | (right[0] != 0)).astype(float), left[1] | (
        right[1] is not False and ~holds & right[1]
    )


def _if(condition: Outcome, then: Outcome, otherwise: Outcome) -> Outcome:
    holds = condition[0] != 0
    divides_by_0 = condition[1] | np.where(holds, then[1], otherwise[1])
    return np.where(holds, then[0], otherwise[0]), divides_by_0


_COMPARISONS = {
    "= ==": operator.eq,
    "<> != ≠": operator.ne,
    "<": operator.lt,
    "<= ≤": operator.le,
    ">": operator.gt,
    ">= ≥": operator.ge,
}
# How each takes in one more argument, and what stands before the first.
_GATHERING: dict[str, tuple[Callable[[Outcome, Outcome], Outcome], list[Compiled]]] = {
    "min": (_binary(lambda least, x: np.where(x < least, x, least)), []),
    "max": (_binary(lambda most, x: np.where(x > most, x, most)), []),
    "and": (_and, [_number(1)]),
    "or": (_or, [_number(0)]),
}


class Expression(NamedTuple):
    """`compute` only looks at the tokens of `places`."""

    compute: Callable[[Batch], Outcome]
    places: frozenset[int]

    @no_float_warnings
    def values(self, batch: Batch, what: str = "") -> Floats:
        """Raises `Fault`. With `what`, its message begins with that and the tokens."""
        try:
            values, divides_by_0 = self.compute(batch)
            found: Floats = values if values.ndim else np.full(len(batch.rows), values)
            is_sound = np.isfinite(found)
            if divides_by_0 is not False:
                is_sound &= ~divides_by_0
            if np.count_nonzero(is_sound) == len(found):
                return found
            at = is_sound.argmin()
            if np.broadcast_to(divides_by_0, len(found))[at]:
                raise Fault("it divides by 0; use if to leave that case out", batch.rows[at])
            raise Fault("it is too large for a number; check its exponents", batch.rows[at])
        except Fault as fault:
            raise batch.named(fault, what, self.places) if what else fault from None


ALWAYS = Expression(_number(1), frozenset())


class Vocabulary:
    def __init__(self, packing: Packing) -> None:
        self.packing, places = packing, packing.names
        self.index = {name.casefold(): at for at, name in enumerate(places)}
        # Other names, such as A-B, could be read as arithmetic, and must stand in brackets.
        words = [name for name in places if re.fullmatch(r"\w+( \w+)+", name)]
        longest_first = map(re.escape, sorted(words, key=len, reverse=True))
        choices = "|".join([*longest_first, r"\w+"])
        self.name = re.compile(rf"(?:{choices})(?!\w)", re.IGNORECASE)

    def compile(self, text: str) -> Expression:
        if len(text) > MAX_LENGTH:
            raise InputError(f"it has over {MAX_LENGTH:,} characters; shorten it")
        parser = _Parser(text.strip().removeprefix("=").replace("−", "-"), self)
        compute = parser.expression()
        if not parser.is_done:
            parser.fail("an operator")
        return Expression(compute, frozenset(parser.used))


class _Parser(Parser):
    infix = {  # noqa: RUF012
        "or": Operator(1, _or),
        "and": Operator(2, _and),
        **{
            sign: _comparison(test)
            for signs, test in _COMPARISONS.items()
            for sign in signs.split()
        },
        "+": Operator(5, _binary(operator.add)),
        "-": Operator(5, _binary(operator.sub)),
        "*": Operator(6, _binary(operator.mul)),
        "/": Operator(6, _quotient),
    }
    prefix = {  # noqa: RUF012
        "not": Operator(3, _unary(lambda x: (x == 0).astype(float))),
        "-": Operator(7, _unary(operator.neg)),
        "+": Operator(7, _unary(operator.pos)),
    }
    operator = re.compile(r"[<>=!]=|<>|[-+*/<>=≠≤≥]|(?:and|or|not)\b", re.IGNORECASE)

    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        super().__init__(text)
        self._vocabulary, self.used = vocabulary, set[int]()

    def expression(self, lowest: int = 0) -> Compiled:
        """A place called Not ready is not a negation."""
        found = self.peek(self._vocabulary.name)
        if found and found[0].casefold().startswith("not "):
            self.text = f"{self.text[: found.start()]}[{found[0]}]{self.text[found.end() :]}"
        return super().expression(lowest)

    def operand(self) -> Compiled:
        named = self.peek(self._vocabulary.name)
        if not (named and " " in named[0]) and (number := self.take(NUMBER)):
            return _number(float(number))
        if quoted := self.take(r"\[[^\]]+\]|'[^']+'"):
            return self._place(quoted[1:-1].strip())
        name = self.take(self._vocabulary.name) or self.fail("a number or a place")
        if self.take(r"\("):
            with self.nested():
                arguments = self.expressions("[,;]")
            self.expect(r"\)", "an operator, a comma or )")
            return _call(name, arguments)
        if name.casefold() in {"true", "false"} - self._vocabulary.index.keys():
            return _number(name.casefold() == "true")
        return self._place(name)

    def _place(self, name: str) -> Compiled:
        if (at := self._vocabulary.index.get(name.casefold())) is None:
            cure = suggestion(name, self._vocabulary.packing.names)
            raise InputError(f'there is no place "{name[:60]}"; {cure}')
        self.used.add(at)
        return lambda batch: (batch.tokens(at).astype(float), False)


def _call(name: str, arguments: list[Compiled]) -> Compiled:
    if name.casefold() in _GATHERING:
        gather, before = _GATHERING[name.casefold()]
        return lambda batch: reduce(gather, (each(batch) for each in before + arguments))
    if name.casefold() != "if":
        raise InputError(f'there is no function "{name[:60]}"; use min, max or if')
    if len(arguments) != 3:
        raise InputError("if takes a condition and two values, with commas between")
    return lambda batch: _if(*[each(batch) for each in arguments])
