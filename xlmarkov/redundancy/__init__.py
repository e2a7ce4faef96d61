"""Redundancy in closed form.

Functions take plain numbers that are already in range; `xlmarkov.udfs` checks them. A time may be
`math.inf`. An infinite or undefined result raises `InputError`.
"""

from xlmarkov.redundancy.kofn import (
    binomial_terms,
    kofn_mixed_pf,
    kofn_mixed_rel,
    kofn_mttf,
    kofn_pf,
    kofn_rel,
    kofn_unavail,
    parallel_pf,
    series_pf,
)
from xlmarkov.redundancy.mean_life import (
    effective_mtbf,
    mtbf_parallel,
    mtbf_repairable,
    mtbf_series,
    mtbf_toolkit,
)
from xlmarkov.redundancy.sequence import loadshare_pf, order_factor, order_pf, standby_pf
from xlmarkov.redundancy.unit import (
    coverage,
    exp_pf,
    exp_rel,
    repairable_avail,
    repairable_unavail,
)
from xlmarkov.redundancy.wearout import normal_pf, weibull_from_normal, weibull_pf

__all__ = [
    "binomial_terms",
    "coverage",
    "effective_mtbf",
    "exp_pf",
    "exp_rel",
    "kofn_mixed_pf",
    "kofn_mixed_rel",
    "kofn_mttf",
    "kofn_pf",
    "kofn_rel",
    "kofn_unavail",
    "loadshare_pf",
    "mtbf_parallel",
    "mtbf_repairable",
    "mtbf_series",
    "mtbf_toolkit",
    "normal_pf",
    "order_factor",
    "order_pf",
    "parallel_pf",
    "repairable_avail",
    "repairable_unavail",
    "series_pf",
    "standby_pf",
    "weibull_from_normal",
    "weibull_pf",
]
