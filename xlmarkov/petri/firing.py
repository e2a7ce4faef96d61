"""Which transitions fire in each of a batch of markings, at what rate, and with what result."""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby, zip_longest
from typing import NamedTuple

import numpy as np

from xlmarkov._numerics.arrays import Floats, Indices, Mask, no_float_warnings
from xlmarkov.markov.matrices import LARGEST_RATE, SMALLEST_RATE
from xlmarkov.petri.conditions import ALWAYS, Expression
from xlmarkov.petri.packing import Batch, Fault, Packing, Tokens, type_for

_FIRINGS_AT_ONCE = 250_000
_MARKINGS_AT_ONCE = 4_096


class Rule(NamedTuple):
    name: str
    rate: float
    needs: Mapping[int, int]
    gives: Mapping[int, int]
    times: Expression
    guard: Expression
    # None for a timed transition.
    priority: float | None
    # For arcs whose tokens depend on the marking: all that a firing adds to the places in `gives`.
    varying: Callable[[Batch], Tokens] | None = None
    # Whether the guard may fail in a marking where Times is 0.
    is_lenient: bool = False

    @no_float_warnings
    def rates(self, batch: Batch) -> Floats:
        """In each row of the batch's array: 0 where the transition is not enabled."""
        found = np.zeros(len(batch.markings))
        for place, tokens in self.needs.items():
            batch = batch.where(batch.tokens(place) >= tokens)
        if self.rate and len(batch.rows):
            rows, rates = _allowed(self, batch)
            found[rows] = rates
        return found


def _allowed(rule: Rule, batch: Batch) -> tuple[Indices, Floats]:
    """Of markings that have the tokens that it needs, those that its guard allows, with rates."""
    try:
        if rule.guard is not ALWAYS:
            batch = batch.where(rule.guard.values(batch, "Guard") != 0)
        factors, divides_by_0 = rule.times.compute(batch)
        rates = rule.rate * factors
        is_unusable = ((rates >= SMALLEST_RATE) & (rates <= LARGEST_RATE)) != (factors != 0)
        if len(batch.rows) and np.count_nonzero(is_unusable | divides_by_0):
            factors = rule.times.values(batch)
            at = np.argmax(is_unusable)
            raise Fault(
                f"its rate is {rule.rate * factors[at]:g}, but must be 0 or from "
                f"{SMALLEST_RATE:g} to {LARGEST_RATE:g}; correct Times, or add a Guard",
                batch.rows[at],
            )
    except Fault as fault:
        places = {*rule.needs, *rule.times.places, *rule.guard.places}
        raise batch.named(fault, f"transition {rule.name}", places) from None
    return batch.rows, rates


def _leniently_allowed(rule: Rule, batch: Batch) -> tuple[Indices, Floats]:
    try:
        return _allowed(rule, batch)
    except Fault:
        if not rule.is_lenient:
            raise
    factors, divides_by_0 = rule.times.compute(batch)
    return _allowed(
        rule, batch.where(np.broadcast_to((factors != 0) | divides_by_0, len(batch.rows)))
    )


class Fired(NamedTuple):
    """The firings from some markings, in the order of the markings and then of the rules."""

    sources: Indices
    rules: Indices
    rates: Floats
    targets: Tokens
    is_vanishing: Mask


class Firing:
    """Nothing fires from a tangible marking for which `stop` holds."""

    def __init__(self, packing: Packing, rules: Sequence[Rule], stop: Expression | None) -> None:
        immediate = sorted(
            (r for r in rules if r.rate and r.priority is not None),
            key=lambda r: -(r.priority or 0),
        )
        self._rules = rules = immediate + [r for r in rules if r.rate and r.priority is None]
        self._packing, self._stop = packing, stop
        self._timed = slice(len(immediate), len(rules))
        self._levels: list[slice] = []
        for _, alike in groupby(range(len(immediate)), lambda at: rules[at].priority):
            level = list(alike)
            self._levels.append(slice(level[0], level[-1] + 1))
        self._has_expression = np.array(list(map(_has_expression, rules)), bool)
        self._plain_rates = np.where(self._has_expression, 0.0, [r.rate for r in rules])[:, None]
        needs, gives = (
            packing.packed([r.needs for r in rules]),
            packing.packed([r.gives for r in rules]),
        )
        # The first input arcs of all rules, then the second, and so on: rules, places and tokens.
        self._inputs = []
        for arcs in zip_longest(*([(at, x) for x in rule.needs] for at, rule in enumerate(rules))):
            owners, places = np.array(list(filter(None, arcs))).T
            self._inputs.append((owners, places, needs[owners, places][:, None]))
        # What each rule adds to a marking. With varying arcs, what it added last.
        self.changes = gives.astype(np.int64) - needs
        self._gain = int(self.changes.max(initial=0))
        self.batch_size = min(_FIRINGS_AT_ONCE // max(len(rules), 1), _MARKINGS_AT_ONCE)

    def until_fault(self, markings: Tokens) -> tuple[Fired, Fault | None]:
        """The firings from those before the first in which an expression fails, and that fault."""
        first = None
        while True:
            try:
                return self._fired(markings), first
            except Fault as fault:
                first, markings = fault, markings[: fault.row]

    @no_float_warnings
    def _fired(self, markings: Tokens) -> Fired:
        size, by_place = len(markings), np.ascontiguousarray(markings.T)
        batch = self._packing.batch(by_place.T)
        is_enabled = np.ones((len(self._rules), size), bool)
        for owners, places, tokens in self._inputs:
            is_enabled[owners] &= by_place[places] >= tokens
        rates, varied = self._plain_rates.repeat(size, 1), dict[int, Tokens]()
        is_vanishing = np.zeros(size, bool)
        for level in self._levels:
            is_enabled[level] &= ~is_vanishing
            self._work_out(level, batch, is_enabled, rates, varied)
            is_vanishing |= is_enabled[level].any(0)
        is_timed = ~is_vanishing
        if self._stop is not None:
            is_timed[~is_vanishing] = self._stop.values(batch.where(is_timed), "failed") == 0
        is_enabled[self._timed] &= is_timed
        self._work_out(self._timed, batch, is_enabled, rates, varied)

        firings = is_enabled.T.ravel().nonzero()[0]
        sources = firings // max(len(self._rules), 1)
        rules = firings - sources * len(self._rules)
        gain = max([self._gain, *(int(each.max(initial=0)) for each in varied.values())])
        kind = np.promote_types(markings.dtype, type_for(int(markings.max(initial=0)) + gain))
        changes = self.changes.astype(kind).take(rules, 0)
        for at, added in varied.items():
            places = list(self._rules[at].gives)
            changes[(rules == at).nonzero()[0][:, None], places] = added
            self.changes[at, places] = added[-1]
        changes += markings.take(sources, 0)
        return Fired(sources, rules, rates.take(rules * size + sources), changes, is_vanishing)

    def _work_out(
        self, level: slice, batch: Batch, is_enabled: Mask, rates: Floats, varied: dict[int, Tokens]
    ) -> None:
        """Fills in the rates and varying arcs of some rules, and narrows where they are enabled."""
        due = (self._has_expression[level] & is_enabled[level].any(1)).nonzero()[0] + level.start
        for at in due.tolist():
            rule = self._rules[at]
            rows, found = _leniently_allowed(rule, batch.where(is_enabled[at]))
            rates[at][rows] = found
            if rule.varying and rates[at].any():
                varied[at] = rule.varying(batch.where(rates[at] != 0))
        is_enabled[level] &= rates[level] != 0


def _has_expression(rule: Rule) -> bool:
    """Or a rate that must be refused where the transition is enabled."""
    is_plain = rule.times is ALWAYS and rule.guard is ALWAYS and rule.varying is None
    return not (is_plain and SMALLEST_RATE <= rule.rate <= LARGEST_RATE)
