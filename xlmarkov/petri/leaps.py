"""Getting ahead in a long, thin net, whose search finds only a few markings in each round.

The firings that led to a marking tend to repeat. So a leap finds where the latest of them occurred
before, and guesses that the same will follow again. All the guessed markings are tried at once,
and kept as far as each really leads to the next. A wrong guess costs only time.

The guess is the longest match of Ziv and Lempel, A universal algorithm for sequential data
compression, IEEE Transactions on Information Theory 23 (1977) 337-343.
"""

from array import array

import numpy as np

from xlmarkov._numerics.arrays import Indices
from xlmarkov.petri.firing import Firing
from xlmarkov.petri.packing import MOST_TOKENS, Tokens, type_for

SHORTEST = 32
_LONGEST_TRAIL, _LONGEST_WALK, _KEPT_TRAILS = 8_192, 128, 256


class Trails:
    """The firing by which each marking was found."""

    def __init__(self) -> None:
        self.parents, self._rules = array("i", [0]), array("i", [0])
        self._kept: dict[int, str] = {}

    def add(self, parents: Indices, rules: Indices) -> None:
        self.parents.frombytes(parents.astype(np.intc).tobytes())
        self._rules.frombytes(rules.astype(np.intc).tobytes())

    def cycle(self, marking: int) -> Indices:
        """The rules that have fired since the longest earlier match of the latest ones, if any."""
        trail, period, length = self._trail(marking), 0, 1
        while (found := trail.find(trail[:length], max(period, 1))) > 0:
            period, length = found, 2 * length
        return np.array(list(map(ord, trail[:period]))[::-1], np.intp)

    def extend(self, start: int, rules: Indices, end: int) -> None:
        """Notes a leap, so that no walk back need go through it."""
        letters = rules[::-1].astype("<u2").tobytes().decode("utf-16-le")
        self._keep(end, letters + self._trail(start))

    def _trail(self, marking: int) -> str:
        """The rules that led to it, one letter each and the latest first."""
        letters, at = list[str](), marking
        while at and at not in self._kept and len(letters) < _LONGEST_WALK:
            letters.append(chr(self._rules[at]))
            at = self.parents[at]
        return self._keep(marking, "".join(letters) + self._kept.get(at, ""))

    def _keep(self, marking: int, trail: str) -> str:
        if len(self._kept) > _KEPT_TRAILS:
            del self._kept[next(iter(self._kept))]
        self._kept[marking] = trail = trail[:_LONGEST_TRAIL]
        return trail


def leap(firing: Firing, start: Tokens, rules: Indices) -> Tokens:
    """The markings after each of `rules` in turn, for as long as they can fire."""
    guesses = np.concatenate([start[None], firing.changes.take(rules, 0)]).cumsum(0)
    is_possible = (guesses >= 0) & (guesses <= MOST_TOKENS // 2)
    if not is_possible.all():
        guesses = guesses[: is_possible.argmin() // len(start)]
    guesses = guesses.astype(type_for(int(guesses.max(initial=0))))
    fired, _ = firing.until_fault(guesses[:-1])
    planned = (fired.rules == rules[fired.sources]).nonzero()[0]
    sources = fired.sources[planned]
    is_followed = np.zeros(len(rules) + 1, bool)
    is_followed[sources] = True
    unlike = fired.targets.take(planned, 0) != guesses.take(sources + 1, 0)
    is_followed[sources[unlike.ravel().nonzero()[0] // len(start)]] = False
    return guesses[1 : is_followed.argmin() + 1]
