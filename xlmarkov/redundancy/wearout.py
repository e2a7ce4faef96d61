"""Units that wear out: normal and Weibull lives.

A normal probability is a share of one tail, from scaled complementary error functions or, for a
narrow strip, by quadrature. Two nearly equal tails are never subtracted. This is apart from
`lifetime.Normal`, which is cut off at 0 and needs SciPy for every value.

For the distributions: Meeker and Escobar, Statistical Methods for Reliability Data, Wiley, 1998.
"""

import math

from xlmarkov._numerics.quadrature import gauss_legendre
from xlmarkov.lifetime import Weibull

_STAND_IN_SHAPE = 3.456
_STAND_IN_SCALE_PER_SD = 3.481


def normal_pf(
    t: float, mean: float, sd: float, hours_logged: float = 0.0, conditional: bool = False
) -> float:
    """The normal density's integral from `hours_logged` over `t` more. If `conditional`, as a share
    of the integral from `hours_logged` on. All four numbers are times in one unit.

    Raises `InputError` for an argument out of range.
    """
    low, width = (hours_logged - mean) / sd, t / sd
    high = math.fsum([hours_logged, t, -mean]) / sd
    if low >= 0:
        share = _share_of_tail(low, width)
        return share if conditional else share * _tail(low)
    if high <= 0:
        area = _share_of_tail(-high, width) * _tail(-high)
    else:
        area = (math.erf(high / math.sqrt(2)) + math.erf(-low / math.sqrt(2))) / 2
    return min(area / _tail(low), 1.0) if conditional else area


def _tail(z: float) -> float:
    return math.erfc(z / math.sqrt(2)) / 2


def _scaled_tail(z: float) -> float:
    """2·e^(z²/2) times the tail beyond z, which does not underflow."""
    if z < 10:  # spares the usual case the wait for SciPy
        return 2 * math.exp(z * z / 2) * _tail(z)
    from scipy.special import erfcx

    return float(erfcx(z / math.sqrt(2)))


def _share_of_tail(z: float, width: float) -> float:
    """The share of the normal tail beyond z ≥ 0 that lies within `width` of z."""
    if not width:
        return 0.0
    decay = width * (z + width / 2)
    if decay > 50:
        return 1.0
    scaled_tail = _scaled_tail(z)
    if decay > 0.5:
        return 1 - math.exp(-decay) * _scaled_tail(z + width) / scaled_tail
    # The two tails are nearly equal, so the strip between them is integrated instead.
    rule = zip(*(each.tolist() for each in gauss_legendre(10)), strict=True)
    height: float = sum(w * math.exp(-x * width * (z + x * width / 2)) for x, w in rule)
    return width * height * math.sqrt(2 / math.pi) / scaled_tail


def weibull_pf(t: float, shape: float, scale: float, location: float = 0.0) -> float:
    """The probability that a Weibull life has ended by `t`. `scale` and `location` are in the unit
    of `t`.

    Raises `InputError` for an argument out of range.
    """
    return float(Weibull(shape, scale, location).failure(t))


def weibull_from_normal(
    mean: float, sd: float, hours_logged: float = 0.0
) -> tuple[float, float, float]:
    """Shape, scale and location of a Weibull life that has the normal one's median and look. All
    but the shape are times in one unit.

    Raises `InputError` for an argument out of range.
    """
    scale = _STAND_IN_SCALE_PER_SD * sd
    median_offset = scale * math.pow(math.log(2), 1 / _STAND_IN_SHAPE)
    return _STAND_IN_SHAPE, scale, mean - hours_logged - median_offset
