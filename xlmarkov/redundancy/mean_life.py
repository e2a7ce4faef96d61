"""Mean times to failure of groups of unlike units.

The textbook's alternating sum cancels, so a positive integral or a chain is used instead. For
the integral's rule: Trefethen and Weideman, The exponentially convergent trapezoidal rule, SIAM
Review 56 (2014) 385-458.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import cycle

import numpy as np

from xlmarkov.errors import InputError
from xlmarkov.markov import Chain
from xlmarkov.redundancy.kofn import check_k

MAX_REPAIR_STATES = 8_192
_NEVER_FAILS = "so the system never fails and its mean life is infinite; give rates above 0"


def mtbf_series(rates: Sequence[float]) -> float:
    """The mean time until the first unit fails. It is in the rates' unit of time.

    Raises `InputError` for an argument out of range, and if the mean is infinite.
    """
    if not any(rates):
        raise InputError(f"every rate is 0, {_NEVER_FAILS}")
    return 1 / math.fsum(rates)


def mtbf_parallel(rates: Sequence[float]) -> float:
    """The mean time until all units have failed, without repair. It is in the rates' unit of time.

    Raises `InputError` for an argument out of range, and if the mean is infinite.
    """
    return mtbf_repairable(rates, [0.0] * len(rates))


def effective_mtbf(t: float, reliability: float) -> float:
    """The MTBF, in the unit of `t`, of one constant-rate unit that is as reliable at `t`.

    Raises `InputError` for an argument out of range, such as a reliability of 0 or 1.
    """
    if not 0 < reliability < 1:
        raise InputError(
            f"reliability is {reliability:g}, for which −t / ln R is "
            f"{'infinite' if reliability else 'undefined'}; it must be between 0 and 1"
        )
    return -t / math.log(reliability)


def _units(rates: Sequence[float], repair_rates: Sequence[float]) -> list[tuple[float, float]]:
    if len(repair_rates) not in (1, len(rates)):
        raise InputError(
            f"rates has {len(rates)} numbers and repair_rates has {len(repair_rates)}; "
            "give a repair rate for each unit, or one for all"
        )
    return list(zip(rates, cycle(repair_rates)))


def mtbf_toolkit(rates: Sequence[float], repair_rates: Sequence[float]) -> float:
    """The Reliability Toolkit's approximation to the mean life of a repaired pair, of which one
    must work. It is in the rates' unit of time.

    Raises `InputError` for an argument out of range, such as a rate of 0.
    """
    if len(rates) != 2:
        raise InputError(f"rates has {len(rates)} numbers, and the toolkit method is for two units")
    (rate_a, repair_a), (rate_b, repair_b) = _units(rates, repair_rates)
    if not (rate_a and rate_b):
        raise InputError(f"a rate is 0, {_NEVER_FAILS}")
    failing, repairing = rate_a + rate_b, repair_a + repair_b
    if not repairing:
        raise InputError('repair_rates are 0 and the toolkit method assumes repair; use "exact"')
    return (repair_a * repair_b + repairing * failing) / (repairing + failing) / rate_a / rate_b


def mtbf_repairable(rates: Sequence[float], repair_rates: Sequence[float], k: int = 1) -> float:
    """The mean time from all working to fewer than k, each unit with its own repair. It is in the
    rates' unit of time. One repair rate may serve all units.

    Raises `InputError` for an argument out of range, and if the mean is infinite.
    """
    check_k(k, len(rates))
    kinds = Counter(unit for unit in _units(rates, repair_rates) if unit[0])
    fatal_count = len(rates) - k + 1
    if kinds.total() < fatal_count:
        raise InputError(f"a rate is 0, {_NEVER_FAILS}")
    if kinds.total() == fatal_count:
        return _until_all_are_down(kinds)
    return _by_chain(kinds, fatal_count)


def _until_all_are_down(kinds: Counter[tuple[float, float]]) -> float:
    """∫ Π(1 + (μ/λ)e^−st) − Π(1 − e^−st) dt, with s = λ + μ for each unit.

    That is the renewal identity ∫(P[down at t | down] − P[down at t | up]) dt / P[down]; without
    repair it is ∫R dt. The integrand is smooth in ln t, where the trapezoid rule is exact to
    rounding, and it has none of the cancellation of the textbook's alternating sum.
    """
    speeds = [rate + repair for rate, repair in kinds]
    earliest = math.log(1e-18 / kinds.total()) - math.log(max(speeds))
    latest = math.log(800) - math.log(min(speeds))
    if latest > 709:
        return math.inf
    step = 1 / 8 if kinds.total() < 4 else 1 / 32  # more units fail at a sharper time
    times = np.exp(np.arange(earliest // step, latest // step) * step)
    log_from_down, log_from_up = np.zeros((2, len(times)))
    with np.errstate(all="ignore"):
        for (rate, repair), count in kinds.items():
            memory = np.exp(-(rate + repair) * times)
            if repair:
                log_from_down += count * np.log1p(repair / rate * memory)
            log_from_up += count * np.log1p(-memory)
        return float((np.expm1(log_from_down) - np.expm1(log_from_up)) @ times) * step


def _by_chain(kinds: Counter[tuple[float, float]], fatal_count: int) -> float:
    """A state lists the kinds of the units that are down, so like units cost few states."""
    units = list(kinds.items())
    states: list[tuple[int, ...]] = [()]
    seen = set(states)
    transitions = []
    for down in states:
        counts = Counter(down)
        if len(down) + 1 == fatal_count:
            working = (rate * (n - counts[kind]) for kind, ((rate, _), n) in enumerate(units))
            transitions.append((str(down), "failed", math.fsum(working)))
            continue
        for kind, ((rate, repair), n) in enumerate(units):
            if counts[kind] == n:
                continue
            worse = tuple(sorted((*down, kind)))
            transitions.append((str(down), str(worse), (n - counts[kind]) * rate))
            transitions.append((str(worse), str(down), (counts[kind] + 1) * repair))
            if worse not in seen:
                seen.add(worse)
                states.append(worse)
        if len(states) > MAX_REPAIR_STATES:
            raise InputError(
                f"rates: these units have over {MAX_REPAIR_STATES:,} working combinations, which "
                "is the limit; give like units the same rates, or split the group"
            )
    return Chain.from_transitions(transitions).mean_time_to(["failed"])
