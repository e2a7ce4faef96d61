"""A net as its author wrote it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from xlmarkov import _checks
from xlmarkov._notebook import Drawn
from xlmarkov.errors import InputError, counted, described, located
from xlmarkov.petri.conditions import ALWAYS, Expression, Vocabulary
from xlmarkov.petri.firing import Rule
from xlmarkov.petri.packing import Packing
from xlmarkov.petri.space import Space

MAX_PLACES, MAX_TRANSITIONS = 300, 1_000
_AS_TEXT = 'give text in the places\' names, such as "Up = 0"'


class Transition(NamedTuple):
    """It moves tokens from `inputs` to `outputs`, each a dict of place: tokens, or names.

    `rate` is per unit of time, or for an immediate transition its weight. It is multiplied by the
    expression `times`, and counts only where the expression `guard` holds. Among immediate
    transitions the highest `priority` fires. `Net` checks the values.
    """

    name: str
    rate: float
    inputs: Mapping[str, int]
    outputs: Mapping[str, int]
    times: str = ""
    guard: str = ""
    is_immediate: bool = False
    priority: float = 0


def _tokens(counts: Any, name: str) -> dict[str, int]:
    """Each mention of a name, alone or in a list, is one token."""
    if isinstance(counts, str):
        counts = [counts]
    if isinstance(counts, list | tuple) and all(isinstance(each, str) for each in counts):
        counts = Counter(counts)
    return {
        _checks.instance(place, f"{name}: a place", str, "give text"): _checks.WHOLE.one(
            count, f"{name}: {place}"
        )
        for place, count in _checks.mapping(counts, name, "give a dict of place: tokens").items()
    }


def _checked(each: Any) -> Transition:
    name = f"transition {_checks.instance(each, 'a transition', Transition).name}"
    is_immediate = _checks.flag(each.is_immediate, f"{name}: is_immediate")
    priority = _checks.FINITE.one(each.priority, f"{name}: priority")
    return Transition(
        str(each.name),
        _checks.NOT_NEGATIVE.one(each.rate, f"{name}: rate"),
        _tokens(each.inputs, f"{name}: inputs"),
        _tokens(each.outputs, f"{name}: outputs"),
        each.times,
        each.guard,
        is_immediate,
        priority,
    )


class Net(Drawn):
    """A stochastic reward net, from each place's first tokens and the transitions.

    Raises `InputError` for a negative rate or count, an unknown place, or a faulty expression.
    """

    def __init__(self, places: Mapping[str, int], transitions: Sequence[Transition]) -> None:
        places = _tokens(
            _checks.mapping(places, "places", "give a dict of place: tokens"), "places"
        )
        transitions = list(
            map(_checked, _checks.one_or_many(transitions, "transitions", (Transition,)))
        )
        if len(places) > MAX_PLACES or len(transitions) > MAX_TRANSITIONS:
            raise InputError(
                f"the net has {len(places):,} places and {len(transitions):,} transitions; the "
                f"limits are {MAX_PLACES} and {MAX_TRANSITIONS:,}. Merge like ones"
            )
        self.places, self.transitions = dict(places), list(transitions)
        self._packing = Packing(self.places)
        self._vocabulary = Vocabulary(self._packing)
        self._rules = list(map(self._rule, transitions))
        self._kept_spaces = lru_cache(2)(self._until)

    def __repr__(self) -> str:
        transitions = counted(len(self.transitions), "transition")
        return f"<Net of {described(list(self.places), 'place')}; {transitions}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.places, self.transitions)

    def expression(self, text: str, argument: str = "expression") -> Expression:
        """Text in the places' names, compiled. An `InputError` about it begins with `argument`."""
        _checks.instance(text, argument, str, _AS_TEXT)
        with located(argument):
            return self._vocabulary.compile(text)

    @cached_property
    def space(self) -> Space:
        """All markings that the net reaches. Raises `InputError` if they are too many."""
        return Space(self._packing, self._rules, net=self)

    def until(self, failed: str) -> Space:
        """The markings up to the first in which the condition `failed` holds, such as "Up = 0".

        The whole net may be unbounded. Raises `InputError` if these markings are too many.
        """
        return self._kept_spaces(_checks.instance(failed, "failed", str, _AS_TEXT))

    def _until(self, failed: str) -> Space:
        return Space(self._packing, self._rules, self.expression(failed, "failed"), self, failed)

    def _rule(self, each: Transition) -> Rule:
        times, guard = (
            ALWAYS
            if text in ("", None)
            else self.expression(text, f"transition {each.name}: {column}")
            for column, text in (("Times", each.times), ("Guard", each.guard))
        )
        needs, gives = (
            {self._packing.position(place): count for place, count in arcs.items()}
            for arcs in (each.inputs, each.outputs)
        )
        priority = each.priority if each.is_immediate else None
        is_lenient = priority is None and not guard.places <= {*needs, *times.places}
        return Rule(each.name, each.rate, needs, gives, times, guard, priority, None, is_lenient)
