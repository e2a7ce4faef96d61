"""One unit with constant rates."""

import math

from xlmarkov.errors import InputError


def exposure(t: float, rate: float) -> float:
    """rate·t, where a unit that never fails has none even in the long run."""
    return rate * t if rate else 0.0


def exp_pf(t: float, rate: float) -> float:
    return -math.expm1(-exposure(t, rate))


def exp_rel(t: float, rate: float) -> float:
    return math.exp(-exposure(t, rate))


def repairable_unavail(t: float, rate: float, repair_rate: float) -> float:
    both = rate + repair_rate
    return rate / both * exp_pf(t, both) if both else 0.0


def repairable_avail(t: float, rate: float, repair_rate: float) -> float:
    both = rate + repair_rate
    return min(repair_rate / both + rate / both * exp_rel(t, both), 1.0) if both else 1.0


def coverage(n: int, rate: float, recovery_rate: float) -> float:
    """The chance that recovery ends before one of the other n − 1 units fails."""
    race = recovery_rate + (n - 1) * rate
    if not race:
        raise InputError(
            "recovery_rate is 0 and no second fault can come, so coverage is undefined; "
            "give a recovery rate above 0"
        )
    return recovery_rate / race
