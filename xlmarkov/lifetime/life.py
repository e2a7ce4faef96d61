"""What every lifetime offers. It all follows from the cumulative hazard, −ln R, which neither
underflows in the far tail nor rounds to nothing in the near one."""

import math
from abc import ABC, abstractmethod
from dataclasses import astuple, dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from xlmarkov import _checks
from xlmarkov._numerics.arrays import Floats, no_float_warnings
from xlmarkov._numerics.quadrature import gauss_legendre
from xlmarkov._numerics.rounding import snapped
from xlmarkov.errors import InputError

# The cumulative hazards at which a life's landmarks stand.
MILESTONES = np.array(
    [1e-290, 1e-150, 1e-70, 1e-30, 1e-14, 1e-6, 2e-3, 0.1, 0.7, 2.5, 7, 16, 35, 75, 160, 340, 670]
)


@dataclass(frozen=True)
class Life(ABC):
    """The distribution of a time to failure.

    Methods take a time or an array of them, and give an array of that shape. Times are in the unit
    of the parameters. A negative time, or an age that no unit reaches, raises `InputError`.
    """

    _TIMES: ClassVar[_checks.Bounds] = _checks.TIME

    @abstractmethod
    def mean(self) -> float:
        """The mean time to failure, which may be infinite."""

    @abstractmethod
    def _cumulative(self, t: Any) -> Any:
        """−ln R(t)"""

    @abstractmethod
    def _hazard(self, t: Any) -> Any: ...

    @abstractmethod
    def _time_of(self, cumulative: Any) -> Any:
        """The inverse of `_cumulative`."""

    @property
    def span(self) -> tuple[float, float]:
        """The earliest and latest time of failure."""
        return 0.0, math.inf

    def from_earliest(self) -> "Life":
        """The same life, timed from its earliest failure."""
        return self

    def __str__(self) -> str:
        values = [f"{value:.4g}" for value in astuple(self)]
        kind = type(self).__name__.lower().removesuffix("onential")
        return f"{kind} {', '.join(values[:2] if values[2:] == ['0'] else values)}"

    @no_float_warnings
    def cumulative_hazard(self, t: ArrayLike, age: ArrayLike = 0.0) -> Floats:
        """−ln R over `t` more, for a unit that works at `age`."""
        if type(age) is float and not age:
            return np.asarray(self._cumulative(self._times(t)))
        t, age = _checks.broadcast(t=self._times(t), age=_checks.NOT_NEGATIVE.array(age, "age"))
        if not age.any():
            return np.asarray(self._cumulative(t))
        if (snapped(age, self.span[1]) >= self.span[1]).any():
            raise InputError(f"age: no unit lives to {age.max():g}; give a lower age")
        return np.where(t > 0, self._accumulated(t, age), 0.0)

    def failure(self, t: ArrayLike, age: ArrayLike = 0.0) -> Floats:
        """The probability of failing within `t` more, for a unit that works at `age`."""
        return np.asarray(-np.expm1(-self.cumulative_hazard(t, age)))

    def survival(self, t: ArrayLike, age: ArrayLike = 0.0) -> Floats:
        """The probability of lasting `t` more, for a unit that works at `age`."""
        return np.asarray(np.exp(-self.cumulative_hazard(t, age)))

    @no_float_warnings
    def failure_between(self, age: ArrayLike, t: ArrayLike) -> Floats:
        """As `failure`, for any age at all: an uncut normal may fail before 0."""
        t, age = _checks.broadcast(t=self._times(t), age=self._TIMES.array(age, "age"))
        return np.asarray(-np.expm1(-self._accumulated(t, age)))

    def chances(self, t: ArrayLike) -> tuple[Floats, Floats]:
        """The probabilities of having failed, and of working."""
        cumulative = self.cumulative_hazard(t)
        return -np.expm1(-cumulative), np.exp(-cumulative)

    @no_float_warnings
    def hazard(self, t: ArrayLike) -> Floats:
        """The failure rate at `t` of a unit that still works, per unit of time."""
        times = self._times(t)
        earliest = self.span[0]  # where the hazard may jump
        return np.asarray(self._hazard(snapped(times, earliest) if earliest else times))

    @no_float_warnings
    def log_density(self, t: ArrayLike) -> Floats:
        """The natural logarithm of `density`, which does not underflow."""
        cumulative = self.cumulative_hazard(t)
        return np.where(np.isinf(cumulative), -np.inf, np.log(self.hazard(t)) - cumulative)

    @no_float_warnings
    def density(self, t: ArrayLike) -> Floats:
        """The probability density of failing at `t`, per unit of time."""
        return np.asarray(np.exp(self.log_density(snapped(self._times(t), self.span))))

    @no_float_warnings
    def quantile(self, p: ArrayLike) -> Floats:
        """The time by which the share `p` has failed. Raises `InputError` unless 0 ≤ p ≤ 1."""
        return np.asarray(self._time_of(-np.log1p(-_checks.PROBABILITY.array(p, "p"))))

    @no_float_warnings
    def landmarks(self) -> Floats:
        """Times between which the life changes smoothly, for a quadrature to start from."""
        times = np.append(self._time_of(MILESTONES), self.span)
        return np.unique(times[(times > 0) & (times < 1e300)])

    def _times(self, t: ArrayLike) -> Floats:
        return self._TIMES.array(t, "t")

    def _accumulated(self, t: Any, age: Any) -> Any:
        """Where the difference would cancel, the hazard hardly varies and is integrated instead."""
        later = self._cumulative(age + t)
        difference = later - self._cumulative(age)
        width, (nodes, weights) = np.log1p(t / age)[..., None], gauss_legendre(12)
        times = age[..., None] * np.exp(width * nodes)
        integral = (self._hazard(times) * times * width) @ weights
        return np.where(difference < 0.02 * later, integral, np.nan_to_num(difference, nan=np.inf))
