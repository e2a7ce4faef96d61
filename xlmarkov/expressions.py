"""The one grammar of arithmetic. Text is compiled once, to nested functions, and never evaluated.

It is written by hand, because what a word is depends on where it stands: the names of places have
spaces, and in a listing 01 is a number here and a state there.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple, NoReturn, TypeAlias

from xlmarkov.errors import InputError

MAX_NESTING = 100
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?![\w.])"

# A function of whatever gives the names their values.
Compiled: TypeAlias = Callable[[Any], Any]

_SPACE = re.compile(r"\s*")
_NEXT = re.compile(r"\w{1,40}|\S")


class Operator(NamedTuple):
    """A higher level binds tighter."""

    level: int
    apply: Callable[..., Any]
    chains: bool = True


class Unexpected(InputError):
    def __init__(self, message: str, at: int) -> None:
        super().__init__(message)
        self.at = at


class Parser(ABC):
    """A language gives its operators, a pattern that finds them, and how it reads an operand."""

    infix: Mapping[str, Operator]
    prefix: Mapping[str, Operator]
    operator: re.Pattern[str]

    def __init__(self, text: str) -> None:
        self.text, self.at, self.depth = text, 0, 0

    @abstractmethod
    def operand(self) -> Compiled: ...

    def peek(self, pattern: str | re.Pattern[str]) -> re.Match[str] | None:
        space = _SPACE.match(self.text, self.at)
        return re.compile(pattern).match(self.text, space.end() if space else self.at)

    def take(self, pattern: str | re.Pattern[str]) -> str:
        """What matches next, or nothing."""
        if not (found := self.peek(pattern)):
            return ""
        self.at = found.end()
        return found[0]

    def expect(self, pattern: str, what: str) -> str:
        return self.take(pattern) or self.fail(what)

    def fail(self, expected: str) -> NoReturn:
        if found := self.peek(_NEXT):
            raise Unexpected(f'expected {expected}, but found "{found[0]}"', found.start())
        raise Unexpected(f"expected {expected}, but found nothing more", len(self.text))

    @property
    def is_done(self) -> bool:
        return not self.peek(_NEXT)

    @contextmanager
    def nested(self) -> Iterator[None]:
        too_deep = InputError(f"it is nested over {MAX_NESTING} deep; write it in simpler parts")
        if self.depth >= MAX_NESTING:
            raise too_deep
        self.depth += 1
        try:
            yield
        except RecursionError:
            raise too_deep from None
        finally:
            self.depth -= 1

    def expression(self, lowest: int = 0) -> Compiled:
        if prefix := self._operator(self.prefix, 0):
            with self.nested():
                first = _applied(prefix.apply, self.expression(max(prefix.level, lowest)))
        elif self.take(r"\("):
            with self.nested():
                first = self.expression()
            self.expect(r"\)", "an operator or )")
        else:
            first = self.operand()
        steps: list[tuple[Operator, Compiled]] = []
        while not self.stops_here() and (infix := self._operator(self.infix, lowest)):
            if steps and not infix.chains and steps[-1][0].level == infix.level:
                raise InputError("comparisons cannot follow one another; join them with and")
            steps.append((infix, self.expression(infix.level + 1)))
        return _folded(first, steps) if steps else first

    def expressions(self, separator: str = ",") -> list[Compiled]:
        found = [self.expression()]
        while self.take(separator):
            found.append(self.expression())
        return found

    def stops_here(self) -> bool:
        """Whether a complete expression ends, though an operator may follow."""
        return False

    def _operator(self, known: Mapping[str, Operator], lowest: int) -> Operator | None:
        found = self.peek(self.operator)
        operator = known.get(found[0].casefold()) if found else None
        if not (found and operator and operator.level >= lowest):
            return None
        self.at = found.end()
        return operator


def constant(value: Any) -> Compiled:
    return lambda _: value


def _applied(function: Callable[[Any], Any], inner: Compiled) -> Compiled:
    return lambda scope: function(inner(scope))


def _folded(first: Compiled, steps: list[tuple[Operator, Compiled]]) -> Compiled:
    """In a loop, so that a long sum is not a deep one."""

    def value(scope: Any) -> Any:
        found = first(scope)
        for operator, right in steps:
            found = operator.apply(found, right(scope))
        return found

    return value
