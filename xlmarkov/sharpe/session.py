"""What a running listing knows: its names, its models, its output and how much it has done."""

import decimal
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

from xlmarkov.errors import InputError, counted, suggestion
from xlmarkov.expressions import Compiled
from xlmarkov.sharpe.series import Series, Value, as_float

MAX_STEPS = 1_000_000
MAX_CALLS = 200_000
MAX_DEPTH = 50
MAX_OUTPUT = 499_999
# So that 1 - pinf(…) keeps the digits of a tiny unavailability.
ARITHMETIC = decimal.Context(prec=100, Emax=308, Emin=-400)
_KEPT_MODELS = 2_000

_Built = TypeVar("_Built")


class Line(NamedTuple):
    """A line of a listing's output. `digits` is what its format asks for in print."""

    expression: str
    value: float | str
    digits: int


class Definition(NamedTuple):
    """`mentions` are the names that its text uses: x for a value, #x for a place, else x()."""

    line: str
    parameters: Sequence[str]
    body: Compiled
    mentions: frozenset[str]


class Scope(NamedTuple):
    session: "Session"
    arguments: dict[str, Value]


class _AtLine(InputError):
    pass


@contextmanager
def at_line(number: str) -> Iterator[None]:
    """The innermost line is the one that a refusal names."""
    try:
        yield
    except _AtLine:
        raise
    except InputError as error:
        raise _AtLine(f"line {number}: {error}") from None
    except ZeroDivisionError:
        raise _AtLine(f"line {number}: it divides by 0; check the values") from None
    except ArithmeticError:
        raise _AtLine(
            f"line {number}: a result is undefined or too large; check the values"
        ) from None
    except RecursionError:
        raise _AtLine(
            f"line {number}: the recursion is too deep; write it in simpler parts"
        ) from None


class Session:
    def __init__(self) -> None:
        self.values: dict[str, Value | Definition] = {}
        self.defined: dict[str, dict[str, Definition]] = {
            "function": {},
            "distribution": {},
            "model": {},
        }
        self.loops: dict[str, Decimal] = {}
        self.remarks: dict[str, None] = {}
        # How an input was understood, to be said once, beside the next result.
        self.readings: dict[str, bool] = {}
        self.output: list[Line] = []
        self.digits = 15
        # The net and the marking that #(place) speaks of.
        self.marking: tuple[Any, Mapping[int, int]] | None = None
        self.is_at_once = False
        self.solved_at_once: dict[Hashable, Value] = {}
        self._bound_at_once: Collection[str] = ()
        self._steps = self._depth = self._call_count = self._bindings = 0
        # The calls within one outermost call, since a name last changed its value.
        self._calls: dict[Hashable, Any] = {}
        self._enclosing = 1
        self._built: dict[Hashable, Any] = {}

    def bind(self, name: str, value: Value) -> None:
        if self.is_at_once and name not in self._bound_at_once:
            raise TypeError("the next step may need this value")
        self.values[name] = value
        self._bindings += 1
        self._calls.clear()

    @contextmanager
    def varying(self, name: str) -> Iterator[Callable[[Value], None]]:
        """Gives the means to set a loop's variable, which has its old value again afterwards."""
        outer, calls, bindings = self.values.get(name), self._calls, self._bindings

        def assign(value: Value) -> None:
            self.values[name], self._calls = value, {}

        try:
            yield assign
        finally:
            self._calls = calls if bindings == self._bindings else {}
            self.values.pop(name, None)
            if outer is not None:
                self.values[name] = outer

    @contextmanager
    def at_once(self, names: Collection[str]) -> Iterator[None]:
        """For many steps of a loop that binds `names`. They end with the last step's values.

        They begin unbound, so that a step which needs a value of the step before fails.
        """
        before = {name: self.values.pop(name) for name in names if name in self.values}
        readings, self.is_at_once, self._bound_at_once = dict(self.readings), True, names
        try:
            yield
        except BaseException:
            self.readings = readings
            raise
        else:
            for name in self.values.keys() & names:
                value = self.values[name]
                before[name] = value.values[-1] if isinstance(value, Series) else value
        finally:
            self.is_at_once = False
            self.solved_at_once.clear()
            for name in names:
                self.values.pop(name, None)
            self.values.update(before)

    def in_marking(self, net: Any, marking: Mapping[int, int], work: Compiled, scope: Scope) -> Any:
        """Each marking has the whole allowance of calls and steps."""
        outer = self.marking, self._calls, self._call_count, self._steps
        self.marking, self._calls, bindings = (net, marking), {}, self._bindings
        try:
            return work(scope)
        finally:
            self.marking, self._calls, self._call_count, self._steps = outer
            if bindings != self._bindings:
                self._calls.clear()

    def meanings(self, names: Collection[str]) -> dict[str, tuple[Any, ...]]:
        """What the names stand for now, and likewise all that their definitions mention."""
        found: dict[str, tuple[Any, ...]] = {}
        pending = sorted(names)
        while pending:
            if (name := pending.pop()) not in found:
                others = (known.get(name[:-2]) for known in self.defined.values())
                found[name] = tuple(others) if name.endswith("()") else (self.values.get(name),)
                for each in found[name]:
                    pending += sorted(each.mentions) if isinstance(each, Definition) else []
        return found

    def value(self, name: str) -> Value:
        if (found := self.values.get(name)) is None:
            cure = f"; {suggestion(name, list(self.values))}" if self.values else ""
            raise InputError(f"{name} is not bound; give it a value with bind{cure}")
        result: Value = self._call(name, found, ()) if isinstance(found, Definition) else found
        return result

    def call(self, kind: str, name: str, arguments: Sequence[Value]) -> Any:
        if name not in (known := self.defined[kind]):
            cure = suggestion(name, list(known)) if known else "define it above this line"
            raise InputError(f"the {kind} {name} is not defined or not supported; {cure}")
        return self._call(name, known[name], arguments)

    def _call(self, name: str, definition: Definition, arguments: Sequence[Value]) -> Any:
        if len(arguments) != len(definition.parameters):
            wanted = counted(len(definition.parameters), "argument")
            raise InputError(f"{name} takes {wanted}, but has {len(arguments)}")
        if not self._depth:
            self._calls, self._call_count = {}, 0
        if (key := (definition.body, *arguments)) in self._calls:
            return self._calls[key]
        if self._depth >= MAX_DEPTH or self._call_count > MAX_CALLS:
            raise InputError(
                f"runaway recursion at {name}: calls are over {MAX_DEPTH} deep, or over "
                f"{MAX_CALLS:,} in one; see that it does not use itself"
            )
        self._depth += 1
        self._call_count += 1
        bindings = self._bindings
        try:
            scope = Scope(self, dict(zip(definition.parameters, arguments, strict=True)))
            with at_line(definition.line):
                found = definition.body(scope)
        finally:
            self._depth -= 1
        if bindings == self._bindings:
            self._calls[key] = found
        return found

    def built(self, make: Callable[..., _Built], *parts: Hashable) -> _Built:
        """What has not changed is not built again. What has lain unused longest is dropped."""
        key = make, *parts
        found: _Built = self._built.pop(key, None) or make(*parts)
        self._built[key] = found
        if len(self._built) > _KEPT_MODELS:
            del self._built[next(iter(self._built))]
        return found

    def count_steps(self, count: int) -> None:
        self._steps += count
        if max(self._steps, count * self._enclosing) > MAX_STEPS:
            raise InputError(
                f"the loops would take over {MAX_STEPS:,} steps; use a longer step, and see that "
                "each loop ends"
            )

    def steps(self, first: Decimal, last: Decimal, step: Decimal) -> Iterator[Decimal]:
        """A step such as 1/3 reaches its end too."""
        if not step:
            raise InputError("the step is 0, so the loop would never end; give another")
        count = max(((last - first) / step + Decimal("1e-9")).__floor__() + 1, 0)
        self.count_steps(count)
        enclosing = self._enclosing
        self._enclosing *= count
        try:
            for done in range(count):
                yield first + done * step
        finally:
            self._enclosing = enclosing

    def write(self, expression: str, value: Decimal | str, remarks: Sequence[str]) -> None:
        if len(self.output) >= MAX_OUTPUT:
            raise InputError(f"the output is over {MAX_OUTPUT:,} lines; use a longer step")
        notes = [f"{name} = {float(x):.12g}" for name, x in self.loops.items()] + list(remarks)
        if value != "":
            notes += [text for text, is_said in self.readings.items() if not is_said]
            self.readings = dict.fromkeys(self.readings, True)
        label = f"{expression} [{', '.join(notes)}]" if notes and value != "" else expression
        self.output.append(
            Line(label, value if isinstance(value, str) else as_float(value), self.digits)
        )
