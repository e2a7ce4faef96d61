"""A number for each distinct marking: a hash table that takes whole arrays of them at once.

Open addressing with linear probing: Knuth, The Art of Computer Programming 3, section 6.4.
"""

import random

import numpy as np

from xlmarkov._numerics.arrays import Indices
from xlmarkov.petri.packing import Tokens

_random = random.Random(0)
_SCRAMBLE = np.array([_random.getrandbits(64) | 1 for _ in range(1024)], np.uint64)
_HALF = np.uint64(32)
_WORDS_AT_ONCE = 200_000


class Numbering:
    """Markings count from 0, in the order in which they are first given."""

    def __init__(self, first: Tokens) -> None:
        self.size, self._rows = 1, first.repeat(64, 0)
        self._rebuild(256)

    @property
    def markings(self) -> Tokens:
        """A view, which must not be kept over a call of `add`."""
        return self._rows[: self.size]

    def add(self, markings: Tokens) -> tuple[Indices, Indices]:
        """The number of each, and the positions of those that are new."""
        size, end = self.size, self.size + len(markings)
        if markings.itemsize > self._rows.itemsize:
            self._rows = self.markings.astype(markings.dtype)
            self._rebuild(end)
        elif 3 * end > len(self._table):
            self._rebuild(end)
        if end > len(self._rows):
            rows, self._rows = (
                self.markings,
                np.empty((2 * end, markings.shape[1]), self._rows.dtype),
            )
            self._rows[:size] = rows
        # Each stands behind the known ones at first, under a number of its own.
        self._rows[size:end] = markings
        own = np.arange(size, end)
        slots = self._settled(size, end)
        new = (self._table[slots] == own).nonzero()[0]
        self.size += len(new)
        self._table[slots[new]] = own[: len(new)]
        self._rows[size : self.size] = markings.take(new, 0)
        return self._table[slots].astype(np.intp), new

    def _rebuild(self, size: int) -> None:
        bits = (9 * size).bit_length()
        self._table, self._shift = np.full(1 << bits, -1, np.int32), np.uint64(64 - bits)
        step = _WORDS_AT_ONCE // self._rows.shape[1]
        for first in range(0, self.size, step):
            self._settled(first, min(first + step, self.size))

    def _settled(self, first: int, end: int) -> Indices:
        """The slot of each of these rows: that of an equal row, or a free one that it takes."""
        table, known = self._table, self._rows.view(np.uint32)
        words, own = known[first:end], np.arange(first, end)
        mixed = words @ _SCRAMBLE[: words.shape[1]]
        mixed ^= mixed >> _HALF
        slots: Indices = (mixed * _SCRAMBLE[-1] >> self._shift).astype(np.intp)
        found = slots
        while True:
            # Backwards, so that the first of equal rows is written last.
            free = (table[slots] < 0).nonzero()[0][::-1]
            table[slots[free]] = own[free]
            unlike = (known.take(table[slots], 0) != words).ravel().nonzero()[0]
            if not len(unlike):
                return found
            is_waiting = np.zeros(len(own), bool)
            is_waiting[unlike // words.shape[1]] = True
            waiting = is_waiting.nonzero()[0]
            own, words = own[waiting], words.take(waiting, 0)
            found[own - first] = slots = (slots[waiting] + 1) & (len(table) - 1)
