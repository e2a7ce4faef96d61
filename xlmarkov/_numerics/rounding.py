"""Undoing the rounding in a user's numbers, so that what should coincide does.

A column of times that is filled down by adding a step is off by up to n·2⁻⁵⁴ of its value after n
steps. Where a result jumps at an instant, that error would decide on which side a time falls.

Higham, The accuracy of floating point summation, SIAM J. Sci. Comput. 14 (1993) 783-799.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from xlmarkov._numerics.arrays import Floats

# Relative. It covers the worst rounding of 180,000 steps, and is 0.3 ms in a year.
SAME_INSTANT = 1e-11
# After very many repeats of an event, that would be a real share of the time between two.
_SHARE_OF_SPACING = 1e-5
_ONE_ROUNDING = 1e-15


def rationalised(number: float) -> Fraction:
    """The simple fraction or the 15-digit decimal that a double stands for: 1/720, or 0.3."""
    simple = Fraction(number).limit_denominator(10**6)
    is_close = abs(simple - Fraction(number)) <= _ONE_ROUNDING * abs(number)
    return simple if is_close else Fraction(f"{number:.15g}")


def time_tolerance(time: float, spacing: float = math.inf) -> float:
    """How far `time` may be from an event, of those `spacing` apart, and still fall on it."""
    return min(SAME_INSTANT * time, _SHARE_OF_SPACING * spacing)


def time_tolerances(times: Floats, spacing: ArrayLike) -> Floats:
    """`time_tolerance` for arrays."""
    return np.asarray(np.minimum(SAME_INSTANT * times, np.multiply(_SHARE_OF_SPACING, spacing)))


def in_cycle(
    time: float,
    period: Fraction,
    events: Sequence[Fraction] = (),
    spacing: float | None = None,
    shift: Fraction = Fraction(0),
) -> tuple[int, Fraction]:
    """The cycles that were over before `time`, and the time since then, up to a whole period.

    A time just after the end of a cycle, or after one of the rising `events` within it, is put back
    on it. The events are usually `spacing` apart. At time 0 the first cycle is `shift` old.
    """
    exact = rationalised(time) + shift
    earliest = exact - Fraction(time_tolerance(time, spacing or float(period)))
    count = max(math.ceil(earliest / period) - 1, 0)
    at = bisect_left(events, earliest - count * period)
    return count, min(exact - count * period, *events[at : at + 1], period)


def snapped(times: Floats, instants: ArrayLike) -> Floats:
    """Each time that is within rounding of one of the rising `instants` is put on the nearest."""
    padded = np.concatenate([[-math.inf], np.ravel(instants), [math.inf]])
    at = np.searchsorted(padded, times).clip(1, len(padded) - 1)
    with np.errstate(invalid="ignore"):
        nearest = padded[at - (times - padded[at - 1] < padded[at] - times)]
        return np.where(abs(nearest - times) < SAME_INSTANT * times, nearest, times)


def snapped_to_whole(number: float) -> float:
    """The whole number that `number` is within rounding of, or else `number`."""
    if not math.isfinite(number):
        return number
    whole = float(round(number))
    return (
        whole
        if whole == number or abs(number - whole) <= time_tolerance(max(abs(whole), 1), 1)
        else number
    )
