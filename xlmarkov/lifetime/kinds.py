"""The seven kinds of lifetime, on SciPy's logarithmic and scaled special functions.

Each gives its cumulative hazard directly, so both tails keep their digits.

For the distributions: Meeker and Escobar, Statistical Methods for Reliability Data, Wiley, 1998.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlmarkov._checks import FINITE, NOT_NEGATIVE, POSITIVE, Bounds, check_fields
from xlmarkov._numerics.arrays import Floats, no_float_warnings
from xlmarkov._numerics.quadrature import gauss_legendre
from xlmarkov._numerics.rounding import snapped
from xlmarkov.errors import InputError
from xlmarkov.lifetime.life import Life

_LOG_ROOT_2PI = math.log(2 * math.pi) / 2


def _special() -> Any:
    import scipy.special

    return scipy.special


def _normal_hazard(z: Any) -> Any:
    return math.sqrt(2 / math.pi) / _special().erfcx(z / math.sqrt(2))


def _normal_score(cumulative: Any) -> Any:
    return -_special().ndtri_exp(-cumulative)


@dataclass(frozen=True)
class Exponential(Life):
    """A constant failure rate, per unit of time. Raises `InputError` if it is negative."""

    rate: float

    def __post_init__(self) -> None:
        check_fields(self, rate=NOT_NEGATIVE)

    def mean(self) -> float:
        return 1 / self.rate if self.rate else math.inf

    def _cumulative(self, t: Any) -> Any:
        return self.rate * t if self.rate else np.zeros_like(t)

    def _accumulated(self, t: Any, age: Any) -> Any:
        return self._cumulative(t)

    def _hazard(self, t: Any) -> Any:
        return np.full_like(t, self.rate)

    def _time_of(self, cumulative: Any) -> Any:
        return np.where(cumulative > 0, cumulative / self.rate, 0.0)


@dataclass(frozen=True)
class Weibull(Life):
    """R = exp(−((t − location) / scale)^shape). `scale` and `location` are times.

    Raises `InputError` unless `shape` and `scale` are above 0.
    """

    shape: float
    scale: float
    location: float = 0.0

    def __post_init__(self) -> None:
        check_fields(self, shape=POSITIVE, scale=POSITIVE, location=FINITE)

    @property
    def span(self) -> tuple[float, float]:
        return self.location, math.inf

    def from_earliest(self) -> Life:
        return Weibull(self.shape, self.scale)

    def mean(self) -> float:
        return self.location + self.scale * float(_special().gamma(1 + 1 / self.shape))

    def _cumulative(self, t: Any) -> Any:
        return (np.maximum(t - self.location, 0) / self.scale) ** self.shape

    def _accumulated(self, t: Any, age: Any) -> Any:
        worn = age - self.location
        total = (np.maximum(worn + t, 0) / self.scale) ** self.shape
        return total * np.where(worn > 0, -np.expm1(-self.shape * np.log1p(t / worn)), 1.0)

    def _hazard(self, t: Any) -> Any:
        worn = (t - self.location) / self.scale
        return np.where(worn < 0, 0.0, self.shape / self.scale * worn ** (self.shape - 1))

    @no_float_warnings
    def log_density(self, t: ArrayLike) -> Floats:
        worn = (self._times(t) - self.location) / self.scale
        power = _special().xlogy(self.shape - 1, worn) + np.log(self.shape / self.scale)
        return np.where((worn < 0) | np.isinf(worn), -np.inf, power - worn**self.shape)

    def _time_of(self, cumulative: Any) -> Any:
        return self.location + self.scale * cumulative ** (1 / self.shape)


@dataclass(frozen=True)
class UncutNormal(Life):
    """Its times may be negative, so it only serves for fitting."""

    centre: float
    sd: float

    _TIMES = Bounds("give a number", -math.inf, math.inf)

    def __post_init__(self) -> None:
        check_fields(self, centre=FINITE, sd=POSITIVE)

    def mean(self) -> float:
        return self.centre

    def _cumulative(self, t: Any) -> Any:
        return -_special().log_ndtr((self.centre - t) / self.sd)

    def _accumulated(self, t: Any, age: Any) -> Any:
        later = UncutNormal._cumulative(self, age + t)
        difference = later - UncutNormal._cumulative(self, age)
        nodes, weights = gauss_legendre(12)
        scores = ((age - self.centre)[..., None] + t[..., None] * nodes) / self.sd
        integral = _normal_hazard(scores) @ weights * t / self.sd
        return np.where(difference < 0.02 * later, integral, np.nan_to_num(difference, nan=np.inf))

    def _hazard(self, t: Any) -> Any:
        return _normal_hazard((t - self.centre) / self.sd) / self.sd

    @no_float_warnings
    def log_density(self, t: ArrayLike) -> Floats:
        z = (self._times(t) - self.centre) / self.sd
        return np.asarray(-z * z / 2 - np.log(self.sd) - _LOG_ROOT_2PI)

    def _time_of(self, cumulative: Any) -> Any:
        return self.centre + self.sd * _normal_score(cumulative)


@dataclass(frozen=True)
class Normal(UncutNormal):
    """A normal life, cut off at 0 and rescaled. `centre` and `sd` are the times before the cut.

    Raises `InputError` unless `sd` is above 0.
    """

    _TIMES = Life._TIMES

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.centre < -30 * self.sd:
            raise InputError("the mean is over 30 sd below 0, which leaves nothing; check its sign")

    def mean(self) -> float:
        return self.centre + self.sd * float(_normal_hazard(-self.centre / self.sd))

    @property
    def _cut(self) -> float:
        return float(super()._cumulative(0.0))

    def _cumulative(self, t: Any) -> Any:
        found = np.array(super()._cumulative(t) - self._cut)
        if (is_near := found < 0.03 * self._cut).any():
            found[is_near] = self._accumulated(t[is_near], np.zeros(np.count_nonzero(is_near)))
        return found

    def log_density(self, t: ArrayLike) -> Floats:
        return np.asarray(super().log_density(t) + self._cut)

    def _time_of(self, cumulative: Any) -> Any:
        time = super()._time_of(cumulative + self._cut)
        # Near the cut that has lost its digits, and Newton's method restores them.
        is_near = cumulative < self._cut
        time = np.where(cumulative < 1e-6 * self._cut, cumulative / self._hazard(0.0), time)
        for _ in range(2):
            step = (self._cumulative(time) - cumulative) / self._hazard(time)
            time = np.where(is_near, time - step, time)
        return np.where(cumulative > 0, np.maximum(time, 0), 0.0)


@dataclass(frozen=True)
class Lognormal(Life):
    """ln t is normal, with mean `mu` and standard deviation `sigma`.

    Raises `InputError` unless `sigma` is above 0.
    """

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        check_fields(self, mu=FINITE, sigma=POSITIVE)

    @no_float_warnings
    def mean(self) -> float:
        return float(np.exp(self.mu + self.sigma * self.sigma / 2))

    def _cumulative(self, t: Any) -> Any:
        return -_special().log_ndtr((self.mu - np.log(t)) / self.sigma)

    def _hazard(self, t: Any) -> Any:
        hazard = _normal_hazard((np.log(t) - self.mu) / self.sigma) / self.sigma / t
        return np.where((t > 0) & (t < np.inf), hazard, 0.0)

    @no_float_warnings
    def log_density(self, t: ArrayLike) -> Floats:
        logs = np.log(self._times(t))
        found = UncutNormal(self.mu, self.sigma).log_density(logs) - logs
        return np.where(np.isinf(logs), -np.inf, found)

    def _time_of(self, cumulative: Any) -> Any:
        return np.exp(self.mu + self.sigma * _normal_score(cumulative))


@dataclass(frozen=True)
class Gamma(Life):
    """The mean life is shape / rate, and `rate` is per unit of time.

    Raises `InputError` unless both are above 0.
    """

    shape: float
    rate: float

    def __post_init__(self) -> None:
        check_fields(self, shape=POSITIVE, rate=POSITIVE)

    def mean(self) -> float:
        return self.shape / self.rate

    @no_float_warnings
    def log_density(self, t: ArrayLike) -> Floats:
        return self._log_density(self._times(t))

    def _log_density(self, t: Any) -> Floats:
        a, x = self.shape, self.rate * t
        if a < 100:
            found = _special().xlogy(a - 1, x) - x - math.lgamma(a)
        else:  # by Stirling's series, about the peak, where the large terms would cancel
            away = (x - a) / a
            logs = np.where(abs(away) < 0.5, np.log1p(away), np.log(x / a))
            rest = (1 - (1 - 2 / (7 * a * a)) / (30 * a * a)) / (12 * a)
            found = (a - 1) * logs - a * away - math.log(a) / 2 - _LOG_ROOT_2PI - rest
        return np.where(np.isinf(x), -np.inf, found + np.log(self.rate))

    def _cumulative(self, t: Any) -> Any:
        below = _special().gammainc(self.shape, self.rate * t)
        found = np.array(-np.log1p(-below))
        if (is_late := np.asarray(below > 0.5)).any():
            found[is_late] = -np.log(_special().gammaincc(self.shape, self.rate * t[is_late]))
        if (is_far := self._is_far(t, found)).any():
            found[is_far] = np.log(self._far_hazard(t[is_far])) - self._log_density(t[is_far])
        return found

    def _hazard(self, t: Any) -> Any:
        cumulative = self._cumulative(t)
        found = np.where(np.isinf(t), self.rate, np.exp(self._log_density(t) + cumulative))
        if (is_far := self._is_far(t, cumulative)).any():
            found[is_far] = self._far_hazard(t[is_far])
        return found

    def _is_far(self, t: Any, cumulative: Any) -> Any:
        return np.asarray((cumulative > 30) & (self.rate * t > 20) & (self.rate * t < np.inf))

    def _far_hazard(self, t: Any) -> Any:
        """Legendre's continued fraction, which holds on where the survival underflows."""
        x, tail = self.rate * t, 0.0
        for n in range(40, 0, -1):
            tail = n * (self.shape - n) / (x + 2 * n + 1 - self.shape + tail)
        return self.rate * ((x + 1 - self.shape + tail) / x)

    def _time_of(self, cumulative: Any) -> Any:
        early = _special().gammaincinv(self.shape, -np.expm1(-cumulative))
        late = _special().gammainccinv(self.shape, np.exp(-cumulative))
        return np.where(cumulative < 1, early, late) / self.rate


@dataclass(frozen=True)
class Uniform(Life):
    """Failure is equally likely at any time from `low` to `high`.

    Raises `InputError` unless 0 ≤ low < high.
    """

    low: float
    high: float

    def __post_init__(self) -> None:
        check_fields(self, low=NOT_NEGATIVE, high=NOT_NEGATIVE)
        if self.high <= self.low:
            raise InputError("high must be above low; for one time use the type fixed")

    @property
    def span(self) -> tuple[float, float]:
        return self.low, self.high

    def from_earliest(self) -> Life:
        return Uniform(0.0, self.high - self.low)

    def mean(self) -> float:
        return (self.low + self.high) / 2

    def _cumulative(self, t: Any) -> Any:
        return self._accumulated(t, 0.0)

    def _accumulated(self, t: Any, age: Any) -> Any:
        passed = np.maximum(t - np.maximum(self.low - age, 0), 0)
        return np.log1p(passed / np.maximum(self.high - age - t, 0))

    def _hazard(self, t: Any) -> Any:
        return np.where(t < self.low, 0.0, 1 / np.maximum(self.high - t, 0))

    def log_density(self, t: ArrayLike) -> Floats:
        times = self._times(t)
        is_inside = (times >= self.low) & (times <= self.high)
        return np.where(is_inside, -math.log(self.high - self.low), -np.inf)

    def _time_of(self, cumulative: Any) -> Any:
        return self.low - (self.high - self.low) * np.expm1(-cumulative)


@dataclass(frozen=True)
class Fixed(Life):
    """It has failed from `time` on. Raises `InputError` if that is negative."""

    time: float

    def __post_init__(self) -> None:
        check_fields(self, time=NOT_NEGATIVE)

    @property
    def span(self) -> tuple[float, float]:
        return self.time, self.time

    def mean(self) -> float:
        return self.time

    def _cumulative(self, t: Any) -> Any:
        return np.where(snapped(t, self.time) < self.time, 0.0, np.inf)

    def _accumulated(self, t: Any, age: Any) -> Any:
        return self._cumulative(age + t)

    def _hazard(self, t: Any) -> Any:
        return self._cumulative(t)

    def log_density(self, t: ArrayLike) -> Floats:
        return np.where(snapped(self._times(t), self.time) == self.time, np.inf, -np.inf)

    def _time_of(self, cumulative: Any) -> Any:
        return np.full_like(cumulative, self.time)
