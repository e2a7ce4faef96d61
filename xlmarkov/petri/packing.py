"""Markings as rows of an array of small integers, and their names."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlmarkov import progress
from xlmarkov._numerics.arrays import Indices, Mask
from xlmarkov.errors import InputError, suggestion

# A row for each marking and a column for each place.
Tokens: TypeAlias = NDArray[np.signedinteger[Any]]

MOST_TOKENS = 2**63 - 1
_TYPES = [(2 ** (bits - 1), np.dtype(f"int{bits}")) for bits in (8, 16, 32, 64)]
# No text in UTF-8 has this byte.
_GAP = 255
_BYTES_AT_ONCE = 500_000


def type_for(tokens: int) -> np.dtype[Any]:
    """The narrowest that holds them."""
    for limit, kind in _TYPES:
        if tokens < limit:
            return kind
    raise InputError(f"the net counts over {MOST_TOKENS:.0e} tokens in a place; use fewer tokens")


class Fault(InputError):
    """An expression fails in the marking in `row`. Earlier ones may have other faults."""

    def __init__(self, message: str, row: int = 0) -> None:
        super().__init__(message)
        self.row = row


class Batch(NamedTuple):
    """Some `rows` of an array of markings, for which an expression is worked out at once."""

    names: Sequence[str]
    markings: Tokens
    rows: Indices

    def tokens(self, place: int) -> Tokens:
        return self.markings[:, place][self.rows]

    def where(self, is_kept: Mask) -> Batch:
        return Batch(self.names, self.markings, self.rows[is_kept])

    def named(self, fault: Fault, what: str, places: Collection[int]) -> Fault:
        """The fault, with what failed and the tokens that it depends on."""
        where = "".join(
            f" {self.names[at]}={self.markings[fault.row, at]}" for at in sorted(places)
        )
        return Fault(f"{what}{', where' * bool(where)}{where}: {fault}", fault.row)


class Packing:
    def __init__(self, places: Mapping[str, int]) -> None:
        self.names, self.first = list(places), dict(enumerate(places.values()))
        # Empty columns fill a row up to whole words of four bytes.
        self.width = max(len(places) + -len(places) % 4, 4)

    def position(self, place: str) -> int:
        if place not in self.names:
            raise InputError(f"the net has no place {place}; {suggestion(place, self.names)}")
        return self.names.index(place)

    def packed(self, markings: Sequence[Mapping[int, int]]) -> Tokens:
        """From the tokens by place."""
        most = max((tokens for each in markings for tokens in each.values()), default=0)
        found = np.zeros((len(markings), self.width), type_for(most))
        for row, each in enumerate(markings):
            for place, tokens in each.items():
                found[row, place] = tokens
        return found

    def batch(self, markings: Tokens) -> Batch:
        return Batch(self.names, markings, np.arange(len(markings)))

    def labels(self, markings: Tokens) -> list[str]:
        """The places that have tokens, as in Up=2 Down=1. A list of states can hold that.

        All are written as one text with fixed columns, which is then closed up and split.
        """
        letters = set("".join(self.names))
        mark = next(x for x in map(chr, count()) if x not in letters and x not in " =0123456789")
        heads = [_bytes(f" {name}=") for name in self.names]
        step = max(_BYTES_AT_ONCE // (sum(map(len, heads)) + 10), 500)
        found: list[str] = []
        for first in range(0, len(markings), step):
            progress.checkpoint()
            places = np.ascontiguousarray(markings[first : first + step].T)
            parts = [_bytes(mark).repeat(places.shape[1], 1)]
            for head, tokens, most in zip(heads, places, places.max(1).tolist(), strict=False):
                if most:
                    parts += [head | _gaps(tokens), *_digits(tokens, len(str(most)))]
            if not (has_tokens := places.any(0)).all():
                parts.append(_bytes(" no tokens") | _gaps(~has_tokens))
            text = np.concatenate(parts).T.tobytes().translate(None, bytes([_GAP]))
            found += text.decode(errors="surrogatepass").split(f"{mark} ")[1:]
        return found


def _bytes(text: str) -> NDArray[np.uint8]:
    return np.frombuffer(text.encode(errors="surrogatepass"), np.uint8)[:, None]


def _gaps(values: Any) -> NDArray[np.uint8]:
    return np.asarray(values == 0).view(np.uint8)[None] * np.uint8(_GAP)


def _digits(numbers: Tokens, length: int) -> list[NDArray[np.uint8]]:
    """With gaps for leading zeros, and so for all of 0."""
    found = []
    for _ in range(length):
        tens = numbers // 10
        found.append((numbers - 10 * tens + ord("0")).astype(np.uint8) | _gaps(numbers))
        numbers = tens
    return found[::-1]
