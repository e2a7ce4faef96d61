"""Finding every marking that a net can reach.

Each round fires all transitions in a batch of waiting markings. When few are waiting, a leap finds
more. In the end the markings are put in breadth-first order, and a refusal is the one that comes
first in that order.

On the reachability graph: Ajmone Marsan, Balbo, Conte, Donatelli and Franceschinis, Modelling
with Generalized Stochastic Petri Nets, Wiley, 1995.
"""

from __future__ import annotations

import random
from array import array
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from xlmarkov import progress
from xlmarkov._numerics.arrays import Indices, Mask
from xlmarkov.errors import InputError, listed
from xlmarkov.markov.chain import MAX_STATES
from xlmarkov.markov.rates import Rates, rate_matrix
from xlmarkov.petri import leaps
from xlmarkov.petri.conditions import Expression
from xlmarkov.petri.firing import Firing, Rule
from xlmarkov.petri.numbering import Numbering
from xlmarkov.petri.packing import Packing, Tokens

MAX_VANISHING = 500_000
MAX_FIRINGS = 10_000_000
# With fewer markings than this, much of a round's time is that of NumPy's calls.
_FEW = 1_024
_FIRST_LEAP = 8
# Past a limit, the search goes on this far to fill in what the leaps have passed by.
_OVERRUN = 1.2
_MOST_PLAIN_ROUNDS = 10_000


class Graph(NamedTuple):
    """Marking 0 is the first. The rows of vanishing markings hold weights."""

    markings: Tokens
    rates: Rates
    is_vanishing: Mask


def explored(packing: Packing, rules: Sequence[Rule], stop: Expression | None) -> Graph:
    """Nothing fires from a tangible marking for which `stop` holds."""
    found = _Search(packing, rules, stop).run()
    if isinstance(found, Graph):
        return found
    # The leaps have used up the limit in some directions only, and so may blame the wrong places.
    # Such a net is wide, and seldom needs many rounds without them.
    _Search(packing, rules, stop).run(most_plain_rounds=_MOST_PLAIN_ROUNDS)
    raise InputError(found)


class _Search:
    """Markings are expanded in the order in which they are found and numbered."""

    def __init__(self, packing: Packing, rules: Sequence[Rule], stop: Expression | None) -> None:
        self._packing, self._firing = packing, Firing(packing, rules, stop)
        self._has_immediate = any(rule.priority is not None for rule in rules)
        self._known, self._trails = Numbering(packing.packed([packing.first])), leaps.Trails()
        self._faults: dict[int, str] = {}
        # Of each expanded marking, and then of each of their firings.
        self._counts, self._is_vanishing = array("i"), bytearray()
        self._targets, self._rates = array("i"), array("d")
        self._vanishing = 0
        self._has_leapt, self._reach, self._tip = False, leaps.SHORTEST, 0
        self._random = random.Random(0)

    @property
    def _waiting(self) -> int:
        return self._known.size - len(self._counts)

    def run(self, most_plain_rounds: int | None = None) -> Graph | str:
        """Raises the first refusal. Gives one back as text if it is true, but may not be the first.

        With `most_plain_rounds` there are no leaps, and after these rounds the text is empty.
        """
        rounds, next_leap, next_check = 0, most_plain_rounds or _FIRST_LEAP, 0
        while self._waiting:
            if rounds == most_plain_rounds:
                return ""
            if self._waiting < _FEW and rounds >= next_leap:
                next_leap = rounds + (1 if self._leap() else 4)
            self._expand()
            rounds += 1
            progress.report(f"expanding the net: {self._known.size:,} markings")
            if self._faults or self._is_past(1):
                is_last = self._is_past(_OVERRUN)
                if is_last or rounds >= next_check or not self._waiting:
                    next_check = rounds + rounds // 10
                    if refusal := self._refusal(is_certain=True):
                        raise InputError(refusal)
                if is_last and (refusal := self._refusal(is_certain=False)):
                    return refusal
        return self._graph()

    def _expand(self) -> None:
        first = len(self._counts)
        batch = self._known.markings[first : first + self._firing.batch_size]
        fired, fault = self._firing.until_fault(batch)
        numbers, new = self._known.add(fired.targets)
        self._trails.add(first + fired.sources[new], fired.rules[new])
        counts = np.bincount(fired.sources, minlength=len(fired.is_vanishing))
        self._counts.frombytes(counts.astype(np.intc).tobytes())
        self._is_vanishing += fired.is_vanishing.tobytes()
        self._vanishing += int(np.count_nonzero(fired.is_vanishing))
        self._targets.frombytes(numbers.astype(np.intc).tobytes())
        self._rates.frombytes(fired.rates.tobytes())
        if fault is not None:
            self._faults[len(self._counts)] = str(fault)
            self._counts.append(0)
            self._is_vanishing.append(False)

    def _leap(self) -> bool:
        """Whether it gained more than it cost. A leap that was not cut short goes on. Another
        starts from a waiting marking, chosen by chance since some are dead ends.
        """
        start = self._tip or self._random.randrange(len(self._counts), self._known.size)
        self._tip = 0
        if not len(cycle := self._trails.cycle(start)):
            return False
        rules = np.tile(cycle, self._reach // len(cycle) + 1)[: self._reach]
        numbers, new = self._known.add(leaps.leap(self._firing, self._known.markings[start], rules))
        if len(new):
            self._has_leapt = True
            self._tip = int(numbers[-1]) if len(numbers) == len(rules) else 0
            self._trails.add(np.append(start, numbers)[new], rules[new])
            self._trails.extend(start, rules[: len(numbers)], int(numbers[-1]))
        reach = max(4 * len(new), self._reach // 2, leaps.SHORTEST)
        self._reach = min(reach, self._firing.batch_size)
        return len(new) > 2

    def _is_past(self, share: float) -> bool:
        """Whether the markings so far pass that share of a limit."""
        counts = len(self._counts), self._known.size, self._vanishing, len(self._targets)
        return any(self._passed(*(count / share for count in counts)).values())

    def _refusal(self, is_certain: bool) -> str:
        """The first in breadth-first order, if any. For a certain one, no waiting marking may come
        before it.
        """
        order, parents = self._order()
        ends = np.isin(order, list(self._faults)) | ((order >= len(self._counts)) & is_certain)
        done = order[: np.append(ends, True).argmax()]
        steps = np.arange(len(done))
        sizes = 1 + np.bincount(parents[order[1:]], minlength=self._known.size)[done].cumsum()
        vanishing, firings = (
            np.pad(np.array(each), (0, self._waiting))[done].cumsum()
            for each in (self._is_vanishing, self._counts)
        )
        passed = self._passed(steps + 1, sizes, vanishing, firings)
        is_checked = (steps % 256 == 0) | (steps == sizes - 1)
        for at in np.flatnonzero(np.any(list(passed.values()), 0) & is_checked)[:1]:
            limit = next(limit for limit, is_passed in passed.items() if is_passed[at])
            return self._too_large(limit, order[: sizes[at]])
        return self._faults.get(int(order[len(done)]), "") if len(done) < len(order) else ""

    def _graph(self) -> Graph:
        size, order = self._known.size, self._order()[0]
        ranks = np.empty(size, np.int32)
        ranks[order] = np.arange(size)
        sources, targets = ranks.repeat(self._counts), ranks.take(self._targets)
        rates = rate_matrix(size, sources, targets, self._rates)
        is_vanishing = np.frombuffer(self._is_vanishing, bool)[order]
        return Graph(self._known.markings.take(order, 0), rates, is_vanishing)

    def _order(self) -> tuple[Indices, Indices]:
        """The markings in breadth-first order, and by number the one from which each is reached."""
        import scipy

        size = self._known.size
        if not self._has_leapt:
            return np.arange(size), np.array(self._trails.parents)
        ends = np.pad(self._counts, (1, self._waiting)).cumsum(dtype=np.int32)
        # Each row keeps the order of its firings, which SciPy follows.
        arcs = np.asarray(self._rates), np.asarray(self._targets), ends
        graph = scipy.sparse.csr_array(arcs, shape=(size, size))
        order, parents = scipy.sparse.csgraph.breadth_first_order(graph, 0)
        return order, parents

    def _passed(self, expanded: Any, found: Any, vanishing: Any, firings: Any) -> dict[str, Any]:
        """Each limit, and whether these numbers, or arrays of them, are past it."""
        tangible = expanded - vanishing if self._has_immediate else found
        return {
            "{0:,} markings": tangible > MAX_STATES,
            "{0:,} markings, or {1:,} that vanish": (vanishing > MAX_VANISHING)
            | (found > MAX_STATES + MAX_VANISHING),
            "{2:,} firings": firings > MAX_FIRINGS,
        }

    def _too_large(self, limit: str, found: Indices) -> str:
        sample = self._known.markings[[*found[:: len(found) // 500 + 1], found[-1]]]
        gains = (sample.max(0) - sample[0]).tolist()
        grown = Counter(dict(zip(self._packing.names, gains, strict=False)))
        most = max(grown.values(), default=0)
        names = [name for name, gain in grown.most_common() if 2 * gain > most]
        growth = f", and what grows most is {listed(names)}, by {most:,}" if names else ""
        past = limit.format(MAX_STATES, MAX_VANISHING, MAX_FIRINGS)
        return f"the net has over {past}{growth}; bound it with a Guard, or use fewer tokens"
