"""A gspn or srn model as the chain of its markings, which `xlmarkov.petri` finds."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from decimal import Decimal
from functools import lru_cache
from itertools import repeat
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from xlmarkov import progress
from xlmarkov._numerics.arrays import Floats
from xlmarkov.errors import InputError, suggestion
from xlmarkov.expressions import Compiled, constant
from xlmarkov.petri import Space
from xlmarkov.petri.conditions import Expression
from xlmarkov.petri.firing import Rule
from xlmarkov.petri.net import MAX_PLACES, MAX_TRANSITIONS
from xlmarkov.petri.packing import Batch, Fault, Packing, Tokens
from xlmarkov.sharpe.chains import StateModel
from xlmarkov.sharpe.series import Value, as_float
from xlmarkov.sharpe.session import Scope, Session, at_line

MAX_TOKENS = 1_000_000
# Enough for the markings of a leap, which are tried and then expanded.
_KEPT_PATTERNS = 5_000
# For all the expressions of one net, a pattern taking 20 more than it has places.
_KEPT_WORDS = 10_000_000

# The tokens by place. A place that is left out has none.
Marking: TypeAlias = Mapping[int, int]


class Formula(NamedTuple):
    """An expression that may depend on the marking, with the values that held at its line."""

    number: str
    value: Compiled
    mentions: Collection[str]
    arguments: dict[str, Value]
    values: Mapping[str, Decimal]


class Transition(NamedTuple):
    """Its rate is multiplied by the tokens in the place `times`, if it names one."""

    name: str
    rate: Formula
    times: str
    guard: Formula | None
    is_immediate: bool
    priority: float


class Arc(NamedTuple):
    kind: str
    place: str
    transition: str
    tokens: Formula


def _whole(value: float, least: int = 0) -> int:
    if not (least <= value <= MAX_TOKENS and abs(value - round(value)) < 1e-9):
        raise InputError(
            f"the number of tokens is {value:g}; give a whole number from {least} to {MAX_TOKENS:,}"
        )
    return round(value)


class _Table:
    """A function of the marking, worked out once for each pattern of tokens in `places`."""

    def __init__(
        self, compute: Callable[[Marking], Any], places: Iterable[int], share: int
    ) -> None:
        self.places = order = sorted(set(places))

        @lru_cache(min(_KEPT_PATTERNS, _KEPT_WORDS // share // (len(order) + 20)))
        def value(*pattern: int) -> Any:
            progress.checkpoint()
            return compute(dict(zip(order, pattern, strict=True)))

        self._value = value

    def __call__(self, marking: Marking) -> Any:
        return self._value(*map(marking.get, self.places, repeat(0)))

    def each(self, batch: Batch) -> Iterator[Any]:
        if not self.places:
            return (self._value() for _ in range(len(batch.rows)))
        return map(self._value, *(batch.tokens(at).tolist() for at in self.places))

    def array(self, batch: Batch, kind: type = float) -> Any:
        found: list[Any] = []
        try:
            for value in self.each(batch):
                found.append(value)
        except InputError as error:
            raise Fault(str(error), batch.rows[len(found)]) from None
        return np.array(found, kind)

    def expression(self) -> Expression:
        return Expression(lambda batch: (self.array(batch), False), frozenset(self.places))


def _places(tables: Iterable[_Table]) -> set[int]:
    return {place for each in tables for place in each.places}


def _fixed(arcs: Mapping[int, _Table]) -> dict[int, int]:
    """The tokens of those that do not depend on the marking. A fault waits until it counts."""
    with suppress(InputError):
        return {at: count({}) for at, count in arcs.items() if not count.places}
    return {}


class NetModel(StateModel):
    def __init__(
        self,
        session: Session,
        places: Sequence[tuple[str, str, Decimal]],
        transitions: Sequence[Transition],
        arcs: Sequence[Arc],
    ) -> None:
        if len(places) > MAX_PLACES or len(transitions) > MAX_TRANSITIONS:
            raise InputError(
                f"the net has over {MAX_PLACES} places or {MAX_TRANSITIONS:,} transitions; merge "
                "like ones"
            )
        self._session, first = session, dict[str, int]()
        for number, name, tokens in places:
            with at_line(number):
                _refuse_second(name, first)
                first[name] = _whole(as_float(tokens))
        self._packing = Packing(first)
        self._share = len(transitions) + 1
        self._transitions: dict[str, Transition] = {}
        for each in transitions:
            with at_line(each.rate.number):
                _refuse_second(each.name, self._transitions)
                self._transitions[each.name] = each
        self._arcs: dict[tuple[str, str], dict[int, _Table]] = defaultdict(dict)
        for arc in arcs:
            with at_line(arc.tokens.number):
                self._add(arc)
        self._conditions = {each.name: self._condition(each) for each in transitions}
        self._rules = {each.name: self._rule(each) for each in transitions}
        self._rates = {name: self._rate_table(rule) for name, rule in self._rules.items()}
        space = Space(self._packing, list(self._rules.values()))
        self._batch = space.batch
        super().__init__(space.chain, space.start)

    def tokens(self, place: str, marking: Marking) -> int:
        return marking.get(self._packing.position(place), 0)

    def rate(self, transition: str, marking: Marking) -> float:
        """0 where it is not enabled."""
        return float(self._rates[self.transition(transition).name](marking))

    def transition(self, name: str) -> Transition:
        if name not in self._transitions:
            cure = suggestion(name, list(self._transitions))
            raise InputError(f"the net has no transition {name}; {cure}")
        return self._transitions[name]

    def tokens_in_each(self, place: str) -> Floats:
        return self._batch.tokens(self._packing.position(place)).astype(float)

    def rate_in_each(self, transition: str) -> Floats:
        return self._rules[self.transition(transition).name].rates(self._batch)

    def weights(self, formula: Formula) -> Floats:
        return np.fromiter(self._expression(formula).each(self._batch), float)

    def _rate_table(self, rule: Rule) -> _Table:
        packing = self._packing
        return _Table(
            lambda marking: rule.rates(packing.batch(packing.packed([marking])))[0],
            {*rule.needs, *rule.times.places, *rule.guard.places},
            self._share,
        )

    def _expression(self, formula: Formula, check: Callable[[float], float] = float) -> _Table:
        session, names = self._session, self._packing.names
        used = session.meanings(formula.mentions)
        places = (at for at, x in enumerate(names) if "#" in used or f"#{x}" in used)

        def compute(marking: Marking) -> float:
            with ExitStack() as stack:
                for name, value in formula.values.items():
                    if session.values.get(name) is not value:
                        stack.enter_context(session.varying(name))(value)
                scope = Scope(session, dict(formula.arguments))
                stack.enter_context(at_line(formula.number))
                return check(as_float(session.in_marking(self, marking, formula.value, scope)))

        return _Table(compute, places, self._share)

    def _add(self, arc: Arc) -> None:
        own = self._arcs[arc.kind, self.transition(arc.transition).name]
        if (place := self._packing.position(arc.place)) in own:
            raise InputError("this arc is listed twice; keep one, with the number of tokens")
        least = int(arc.kind == "inhibitor")
        own[place] = self._expression(arc.tokens, lambda value: _whole(value, least))

    def _condition(self, each: Transition) -> _Table:
        """Whether its guard and its arcs let it fire."""
        guard = self._expression(each.guard) if each.guard else _Table(constant(1), (), 1)
        inputs, inhibitors = (self._arcs[kind, each.name] for kind in ("input", "inhibitor"))

        def holds(marking: Marking) -> bool:
            return bool(
                all(marking[at] >= count(marking) for at, count in fixed.items())
                and guard(marking)
                and all(marking[at] >= count(marking) for at, count in inputs.items())
                and all(marking[at] < count(marking) for at, count in inhibitors.items())
            )

        # A guard may rely on the tokens of a fixed arc, and a varying arc on the guard.
        fixed = {at: count for at, count in inputs.items() if not count.places}
        used = _places([guard, *inputs.values(), *inhibitors.values()])
        return _Table(holds, {*used, *inputs, *inhibitors}, self._share)

    def _rule(self, each: Transition) -> Rule:
        packing, rate, own = self._packing, self._expression(each.rate), self._conditions[each.name]
        with at_line(each.rate.number):
            times = [packing.position(each.times)] if each.times else []
        # The net's solver ranks immediate transitions only.
        higher = [
            self._conditions[other.name]
            for other in self._transitions.values()
            if not (each.is_immediate or other.is_immediate) and other.priority > each.priority
        ]
        inputs, outputs = (self._arcs[kind, each.name] for kind in ("input", "output"))
        needs, gives = _fixed(inputs), _fixed(outputs)
        is_fixed = len(needs) == len(inputs) and len(gives) == len(outputs)
        changed = dict.fromkeys([*outputs, *inputs], 0)

        def change(marking: Marking) -> list[int]:
            given, taken = ({at: n(marking) for at, n in x.items()} for x in (outputs, inputs))
            return [given.get(at, 0) - taken.get(at, 0) for at in changed]

        changes = _Table(change, _places([*inputs.values(), *outputs.values()]), self._share)

        def varying(batch: Batch) -> Tokens:
            try:
                return np.asarray(changes.array(batch, np.int64))
            except Fault as fault:
                raise batch.named(fault, each.name, changes.places) from None

        def factor(batch: Batch) -> tuple[Floats, bool]:
            return rate.array(batch) * (batch.tokens(times[0]) if times else 1), False

        def is_free(marking: Marking) -> bool:
            return bool(own(marking) and not any(other(marking) for other in higher))

        allows = _Table(is_free, _places([own, *higher]), self._share) if higher else own
        return Rule(
            each.name,
            1.0,
            needs,
            gives if is_fixed else changed,
            Expression(factor, frozenset([*rate.places, *times])),
            allows.expression(),
            each.priority if each.is_immediate else None,
            None if is_fixed else varying,
        )


def _refuse_second(name: str, known: Collection[str]) -> None:
    if name in known:
        raise InputError(f"{name} is listed twice; rename one")
