"""Cold standby: the sum of independent lifetimes, by convolution.

One unit is added at a time. The sum so far is kept as Chebyshev pieces of its log-odds of failure
against log time. That is nearly straight in both tails, and an absolute error in it is a relative
error in the failure and the survival alike.

On Chebyshev interpolation: Trefethen, Approximation Theory and Approximation Practice, SIAM,
2013.
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from xlmarkov import _checks, progress
from xlmarkov._numerics.arrays import Floats, Indices, no_float_warnings
from xlmarkov._numerics.quadrature import integrals
from xlmarkov.errors import InputError
from xlmarkov.lifetime.kinds import Exponential, Fixed
from xlmarkov.lifetime.life import MILESTONES, Life
from xlmarkov.markov import Chain
from xlmarkov.markov.rates import as_dense

MAX_UNITS = 50
_MOST_DIRECT_TIMES = 300
_EDGE = 39.0  # a share of e^−39 of a time is lost in its rounding
_EXTREME_ODDS = 620.0
_TOLERANCE = 1e-9
_POINTS = chebyshev.chebpts2(15)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_POINTS, len(_POINTS) - 1))
_MOST_PIECES = 2_000
# A sum with more is of so many lives that it is smooth enough at each.
_MOST_CORNERS = 64

_Spread: TypeAlias = "Life | _Table"


class Standby:
    """Cold standby: each unit starts when the one before it fails, and does not age before that.

    Raises `InputError` unless there are 1 to 50 lives.
    """

    def __init__(self, lives: Sequence[Life]) -> None:
        lives = [_checks.instance(each, "a unit", Life) for each in _checks.ordered(lives, "lives")]
        if not 0 < len(lives) <= MAX_UNITS:
            raise InputError(f"standby takes 1 to {MAX_UNITS} units, not {len(lives):,}")
        self.lives = tuple(lives)
        self._delay = math.fsum(life.span[0] for life in lives)
        spread = [life.from_earliest() for life in lives if not isinstance(life, Fixed)]
        self._spread = tuple(sorted(spread, key=repr))

    def __repr__(self) -> str:
        return f"Standby({list(self.lives)})"

    def __str__(self) -> str:
        return f"standby of {len(self.lives)}"

    @no_float_warnings
    def chances(self, t: ArrayLike) -> tuple[Floats, Floats]:
        """The probabilities that all have failed by `t`, and that one still works.

        Raises `InputError` for a negative time, and for lives too extreme to add to 1e-7.
        """
        times = _checks.TIME.array(t, "t")
        after = np.maximum(times - self._delay, 0)
        if any(life.mean() == math.inf and isinstance(life, Exponential) for life in self._spread):
            return np.zeros(times.shape), np.ones(times.shape)
        if not self._spread:
            return Fixed(self._delay).chances(times)
        if len(self._spread) == 1:
            return self._spread[0].chances(after)
        if self._chain:
            found = self._chain.distribution(after)
            return found[..., -1], np.minimum(found[..., :-1].sum(axis=-1), 1.0)
        if times.size > _MOST_DIRECT_TIMES:
            return _tabulated(self._spread).chances(after)
        odds = _Sum(_tabulated(self._spread[:-1]), self._spread[-1]).odds(after.ravel())
        return _chances(odds.reshape(times.shape))

    @no_float_warnings
    def density(self, t: ArrayLike) -> Floats:
        """The probability density of the last unit's failure at `t`, per unit of time."""
        times = _checks.TIME.array(t, "t")
        after = np.maximum(times - self._delay, 0)
        if any(life.mean() == math.inf and isinstance(life, Exponential) for life in self._spread):
            return np.zeros(times.shape)
        if not self._spread:
            return Fixed(self._delay).density(times)
        if self._chain:
            found = self._chain.reward(as_dense(self._chain.held)[:, -1], after)
        else:
            found = _tabulated(self._spread).density(after)
        return np.where(times < self._delay, 0.0, found)

    def landmarks(self) -> Floats:
        """Times between which the sum changes smoothly, for a quadrature to start from."""
        if len(self._spread) < 2 or self._chain:
            ends = np.concatenate([[0], *(life.landmarks() for life in self._spread)])
            return np.asarray(np.append(ends, ends.max() * len(self.lives)) + self._delay)
        return np.asarray(np.append(0, _tabulated(self._spread).landmarks()) + self._delay)

    @cached_property
    def _chain(self) -> Chain | None:
        rates = [life.rate for life in self._spread if isinstance(life, Exponential)]
        stages = ((str(at), str(at + 1), rate) for at, rate in enumerate(rates))
        return Chain.from_transitions(stages) if len(rates) == len(self._spread) else None


def _chances(odds: Floats) -> tuple[Floats, Floats]:
    return 1 / (1 + np.exp(-odds)), 1 / (1 + np.exp(odds))


@lru_cache(64)
def _tabulated(lives: tuple[Life, ...]) -> _Spread:
    if len(lives) == 1:
        return lives[0]
    earlier = _tabulated(lives[:-1])
    progress.report(f"adding standby unit {len(lives)}")
    return _Table(_Sum(earlier, lives[-1]))


def _corners(spread: _Spread) -> Floats:
    """The times at which the density, or one of its derivatives, jumps."""
    if isinstance(spread, _Table):
        return spread.corners
    return np.array([end for end in spread.span if end < math.inf])


class _Sum:
    def __init__(self, earlier: _Spread, life: Life) -> None:
        self._earlier, self._life = earlier, life
        self.latest = earlier.span[1] + life.span[1]
        self.marks = earlier.landmarks(), life.landmarks()
        # A corner just inside a panel escapes the points of a quadrature, and so its check.
        sums = np.unique(np.add.outer(_corners(earlier), _corners(life)))
        sums = sums[np.diff(sums, prepend=-1.0) > 1e-12 * sums]
        self.corners = sums if len(sums) <= _MOST_CORNERS else sums[:0]
        self.middle = float(earlier.quantile(0.5) + life.quantile(0.5))

    def odds(self, times: Floats) -> Floats:
        """ln(F / R), from whichever of the two is smaller."""
        odds = np.where(times > 0, np.inf, -np.inf)
        is_inside = (times > 0) & (times < self.latest)
        for is_late in (False, True):
            due = is_inside & ((times > self.middle) == is_late)
            if due.any():
                chance = self._chance(times[due], is_late)
                odds[due] = (np.log(chance) - np.log1p(-chance)) * (-1 if is_late else 1)
        return odds

    def _chance(self, times: Floats, of_working: bool) -> Floats:
        """The last unit lasts the share 1 / (1 + e^−s) of a time, and the integral is over s."""

        def integrand(s: Floats, owner: Indices) -> Floats:
            share, rest = _chances(s)
            own, others = times[owner, None] * share, times[owner, None] * rest
            weight = np.exp(self._life.log_density(own) + np.log(own)) * rest
            return np.asarray(
                np.where(own > 0, weight, 0) * self._earlier.chances(others)[of_working]
            )

        theirs, own = (np.log(m) - np.log(np.maximum(times[:, None] - m, 0)) for m in self.marks)
        fixed = np.tile([-_EDGE, -20, -8, -2, 2, 8, 20, _EDGE], (len(times), 1))
        edges = np.sort(np.hstack([fixed, own, -theirs]).clip(-_EDGE, _EDGE))
        at_once = self._life.failure(times * math.exp(-_EDGE))
        ends = at_once * self._earlier.chances(times)[of_working]
        return integrals(integrand, edges) + ends + of_working * self._life.survival(times)


class _Table:
    span: tuple[float, float]
    corners: Floats

    @no_float_warnings
    def __init__(self, total: _Sum) -> None:
        self.span, self.corners = (0.0, total.latest), total.corners
        low, high = (self._end(total, side) for side in (-1, 1))
        marks = self._scaled(np.concatenate(total.marks))
        marks = np.sort(marks[(marks > low) & (marks < high)])[::6]
        edges = np.unique(np.r_[low, marks, self._scaled(self.corners), high].clip(low, high))
        pieces: list[tuple[Floats, Floats, Floats]] = []
        pending = np.column_stack([edges[:-1], edges[1:]])
        while len(pending):
            points = pending[:, :1] + np.diff(pending) * (_POINTS + 1) / 2
            odds = total.odds(self._time(points).ravel()).reshape(points.shape)
            series = odds @ _TO_SERIES.T
            extremity = abs(odds).min(axis=1)
            allowed = _TOLERANCE * np.where(extremity > 500, 1e6, 1 + extremity / 30)
            allowed += 1e-14 * np.exp(points[:, -1]) if total.latest < math.inf else 0
            fits = abs(series[:, -3:]).max(axis=1) <= allowed
            pieces += zip(points[fits], odds[fits], series[fits], strict=True)
            pending, middles = pending[~fits], pending[~fits].mean(axis=1)
            pending = np.column_stack([pending[:, 0], middles, middles, pending[:, 1]]).reshape(
                -1, 2
            )
            if len(pieces) + len(pending) > _MOST_PIECES or not np.isfinite(odds).all():
                raise InputError(
                    "standby: the lifetimes are too extreme to add to 1e-7; give one with almost "
                    "no spread as fixed"
                )
        pieces.sort(key=lambda piece: piece[0][0])
        self._points, self._odds, series = map(np.array, zip(*pieces, strict=True))
        self._series = series.T.copy()
        self._slopes = np.diff(self._odds[[0, -1]])[[0, 1], [0, -1]]
        self._slopes /= np.diff(self._points[[0, -1]])[[0, 1], [0, -1]]

    def _scaled(self, times: Any) -> Any:
        latest = self.span[1]
        return np.log(times) - (np.log(np.maximum(latest - times, 0)) if latest < math.inf else 0)

    def _time(self, scaled: Any) -> Any:
        return self.span[1] * _chances(scaled)[0] if self.span[1] < math.inf else np.exp(scaled)

    def _end(self, total: _Sum, side: int) -> float:
        """Where the odds are about to underflow, or the times to."""
        inner = float(self._scaled(np.float64(total.middle)))
        outer = -600.0 if side < 0 else 14.0 if total.latest < math.inf else 680.0
        for _ in range(20):
            points = np.linspace(inner, outer, 9)
            odds = side * total.odds(self._time(points))
            last = int(np.count_nonzero(odds < _EXTREME_ODDS)) - 1
            inner = points[last]
            if last == 8 or odds[last] > _EXTREME_ODDS - 80:
                break
            outer = points[last + 1]
        return inner

    @no_float_warnings
    def chances(self, t: ArrayLike) -> tuple[Floats, Floats]:
        scaled = self._scaled(np.asarray(t, float))
        inside = scaled.clip(self._points[0, 0], self._points[-1, -1])
        at = np.searchsorted(self._points[1:, 0], inside)
        low, high = self._points[at, 0], self._points[at, -1]
        odds = chebyshev.chebval(
            (2 * inside - low - high) / (high - low), self._series[:, at], False
        )
        beyond = scaled - inside
        return _chances(odds + beyond * np.where(beyond < 0, *self._slopes))

    @no_float_warnings
    def density(self, t: Floats) -> Floats:
        """F·R times the slope of the log-odds."""
        scaled = self._scaled(t)
        inside = scaled.clip(self._points[0, 0], self._points[-1, -1])
        at = np.searchsorted(self._points[1:, 0], inside)
        low, high = self._points[at, 0], self._points[at, -1]
        series = chebyshev.chebder(self._series)[:, at]
        slope = chebyshev.chebval((2 * inside - low - high) / (high - low), series, False)
        failed, working = self.chances(t)
        found = failed * working * slope * 2 / (high - low) * (1 / t + 1 / (self.span[1] - t))
        return np.where((t > 0) & (t < self.span[1]), found, 0.0)

    def quantile(self, p: float) -> float:
        return float(self._at_odds(math.log(p / (1 - p))))

    @no_float_warnings
    def landmarks(self) -> Floats:
        times = np.append(self._at_odds(np.log(np.expm1(MILESTONES))), self.span[1])
        return np.union1d(times[times < math.inf], self.corners[1:])

    def _at_odds(self, odds: Any) -> Any:
        return self._time(np.interp(odds, self._odds.ravel(), self._points.ravel()))
