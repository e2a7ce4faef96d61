"""A net's tangible markings as a chain, and the measures asked of it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from xlmarkov import _checks
from xlmarkov._numerics.arrays import Floats
from xlmarkov._numerics.probabilities import stochastic
from xlmarkov.errors import InputError, counted, listed
from xlmarkov.markov import Chain, measures
from xlmarkov.markov.rates import closed_classes, rate_matrix
from xlmarkov.petri import vanishing
from xlmarkov.petri.conditions import Expression
from xlmarkov.petri.firing import Rule
from xlmarkov.petri.markings import Graph, explored
from xlmarkov.petri.packing import Fault, Packing, Tokens


class _Net(Protocol):
    @property
    def space(self) -> "Space": ...
    def until(self, failed: str) -> "Space": ...
    def expression(self, text: str, argument: str) -> Expression: ...


def _space_of(net: _Net, failed: str | None) -> "Space":
    return net.space if failed is None else net.until(failed)


class Space:
    """A net's markings in which time passes, from `Net.space` or `Net.until`.

    Times are in the rates' unit, and a negative one raises `InputError`.
    """

    def __init__(
        self,
        packing: Packing,
        rules: Sequence[Rule],
        failed: Expression | None = None,
        net: _Net | None = None,
        condition: str | None = None,
    ) -> None:
        _checks.instance(packing, "packing", Packing, "get a Space from Net.space or Net.until")
        self._net, self._condition = net, condition
        self._packing, self._rules = packing, rules
        self._failed = failed
        self._graph = graph = explored(packing, rules, failed)
        self.markings = (
            graph.markings[~graph.is_vanishing] if graph.is_vanishing.any() else graph.markings
        )
        self.batch = packing.batch(self.markings)
        self.vanishing_count = len(graph.markings) - len(self.markings)
        self.rates, self._start = graph.rates, np.ones(1)
        if self.vanishing_count:
            self._refuse_traps(graph)
            # One more marking leads to the first, and so ends up leading to where time starts.
            edges, size = graph.rates.tocoo(), len(graph.markings)
            entered = np.append(edges.row, size), np.append(edges.col, 0), np.append(edges.data, 1)
            rates = vanishing.without(
                rate_matrix(size + 1, *entered), np.append(graph.is_vanishing, False)
            )
            self.rates, self._start = rates[:-1, :-1], stochastic(rates[[-1], :-1].toarray())[0]

    def __repr__(self) -> str:
        until = f" until {self._condition}" if self._condition else ""
        return f"<Space of {counted(len(self.markings), 'marking')}{until}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _space_of, (self._net, self._condition)

    @cached_property
    def chain(self) -> Chain:
        """The `Chain` of the markings, with names such as Up=2 Down=1. It begins at `start`."""
        chain = Chain(self._packing.labels(self.markings), self.rates)
        chain.default_start = self._shares(chain)
        return chain

    @cached_property
    def start(self) -> dict[str, float]:
        """The probability of each marking once the first immediate transitions have fired."""
        return self._shares(self.chain)

    def _shares(self, chain: Chain) -> dict[str, float]:
        return {chain.states[at]: float(self._start[at]) for at in np.flatnonzero(self._start)}

    def reward(self, reward: Expression | str, times: ArrayLike, kind: str = "rate") -> Floats:
        """The expected value of an expression in the places' names: its "rate" at each time, or the
        "total" or "average" up to it.
        """
        if isinstance(reward, str) and self._net:
            reward = self._net.expression(reward, "reward")
        reward = _checks.instance(reward, "reward", Expression, "give text in the places' names")
        weights = self._values(reward, self.markings, "reward")
        return measures.reward(self.chain, weights, times, self.start, kind)

    @cached_property
    def failed_states(self) -> list[str]:
        """The markings in which the condition of `Net.until` holds."""
        if self._failed is None:
            return []
        found = np.flatnonzero(self._values(self._failed, self.markings, "failed"))
        if not len(found) and self._values(self._failed, self._graph.markings, "failed").any():
            raise InputError(
                "failed only holds in markings that an immediate transition leaves at once, "
                "which do not count; give a condition on what follows them"
            )
        return [self.chain.states[at] for at in found]

    def unreliability(self, times: ArrayLike) -> Floats:
        """The probability that the condition of `Net.until` has held by each time.

        Raises `InputError` if there is no such condition.
        """
        self._need_condition()
        return self.chain.unreliability(self.failed_states, times, self.start)

    def mean_time_to_failure(self) -> float:
        """The mean time until that condition holds. Raises `InputError` if it is infinite."""
        self._need_condition()
        if not self.failed_states:
            raise InputError(
                "failed holds in no marking that the net reaches, so the mean time to failure is "
                "infinite; check the condition"
            )
        return self.chain.mean_time_to(self.failed_states, self.start)

    def idle_transitions(self) -> list[str]:
        """The names of the transitions that no marking enables."""
        pools = {True: self.markings, False: self._graph.markings}
        return [r.name for r in self._rules if not self._is_enabled(r, pools[r.priority is None])]

    def _need_condition(self) -> None:
        if self._failed is None:
            raise InputError(
                'nothing says when the net has failed; use net.until("Up = 0") or the like'
            )

    def _values(self, expression: Expression, markings: Tokens, what: str) -> Floats:
        try:
            return expression.values(self._packing.batch(markings), what)
        except Fault as fault:
            raise InputError(str(fault)) from None

    def _is_enabled(self, rule: Rule, markings: Tokens) -> bool:
        """A fault counts only if it comes before the first marking that enables the rule."""
        try:
            return bool(rule.rates(self._packing.batch(markings)).any())
        except Fault as fault:
            if self._is_enabled(rule, markings[: fault.row]):
                return True
            raise InputError(str(fault)) from None

    def _refuse_traps(self, graph: Graph) -> None:
        classes = closed_classes(graph.rates)
        traps = np.setdiff1d(classes, np.append(classes[~graph.is_vanishing], -1))
        if not len(traps):
            return
        caught = graph.markings[np.flatnonzero(classes == traps[0])[:200]]
        firing: dict[str, None] = {}
        for marking in caught:
            immediate = (rule for rule in self._rules if rule.priority is not None)
            enabled = [rule for rule in immediate if self._is_enabled(rule, marking[None])]
            highest = max(rule.priority or 0 for rule in enabled)
            firing |= {rule.name: None for rule in enabled if rule.priority == highest}
        raise InputError(
            f"from {self._packing.labels(caught)[0]} the immediate transitions are a trap in which "
            f"no time passes: {listed(list(firing))}; add a way out, or make one of them timed"
        )
