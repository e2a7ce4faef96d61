"""State probabilities of a large stiff chain, by shift-and-invert Arnoldi.

The cost does not grow with the stiffness. Arnoldi's error is absolute, so each state is first
scaled by a rough, positive estimate of its probability, which makes that error relative. A result
is accepted when more basis vectors no longer change it.

The scaling is this project's. The shift-and-invert method follows van den Eshof and Hochbruck,
Preconditioning Lanczos approximations to the matrix exponential, SIAM J. Sci. Comput. 27 (2006)
1438-1457. So does solving less exactly for the later vectors.
"""

import math
from typing import NamedTuple

import numpy as np

from xlmarkov import progress
from xlmarkov._numerics.arrays import Floats
from xlmarkov.markov.balance import Balance
from xlmarkov.markov.factors import Unsolved
from xlmarkov.markov.oscillation import Region, region_of, unseen_error
from xlmarkov.markov.rates import Rates, exit_rates
from xlmarkov.markov.shapes import Shape
from xlmarkov.markov.uniformisation import uniformised

USUAL_SOLVES = 30
_TOLERANCE = 2e-11
# For each solution of balance equations: as a rule, where errors add up or are magnified, and for
# the last vectors.
_USUAL, _CLOSER, _CLOSEST, _LOOSEST = 1e-12, 1e-13, 2e-14, 1e-4
_PROMISED = 1e-9
_ROUNDING = 1e-14
# States below this are near underflow, and are only held to an absolute error.
_FLOOR = 1e-280
# Following the least likely states takes the most steps, so time stepping first tries without them.
_USUAL_FLOOR, _STEPPING_FLOOR = 1e-35, 1e-115
_ROUGH_STEPS = 10
_CHECKS = (6, 9, 13, 17, 21, 25, 30, 36, 42, 50, 60, 72)
_MOST_VECTORS = _CHECKS[-1]
_FIRST_TICKS = 200
_TELLING_STEPS, _MOST_STEPS = 16, 400


class _Asked(NamedTuple):
    summed: bool
    # Only rows @ focus need be accurate; without it, each state that is above `floor`.
    focus: Floats | None = None
    floor: float = _FLOOR
    # No earlier time is wanted, for which the later vectors would count for more.
    is_only_time: bool = False


class _Span(NamedTuple):
    """What all steps of about one length share."""

    length: float
    region: Region
    balance: Balance
    tolerance: float


def _span(rates: Rates, shape: Shape, current: Floats, length: float, tolerance: float) -> _Span:
    hub = int((current * (exit_rates(rates) > 0)).argmax())
    leak, region = np.full(len(current), _ROUGH_STEPS / length), region_of(rates, length)
    balance = Balance(rates, leak, shape, hub, USUAL_SOLVES, tolerance)
    return _Span(length, region, balance, tolerance)


class _Step:
    """Follows `start` for up to the length of `span`."""

    def __init__(self, span: _Span, start: Floats, asked: _Asked) -> None:
        self._step, self._asked, balance = span.length / _ROUGH_STEPS, asked, span.balance
        self._region, self._tolerance = span.region, span.tolerance
        first = rough = balance.solve(start / self._step)
        self._scale = np.maximum(first, asked.floor)
        for _ in range(_ROUGH_STEPS - 1):
            rough = balance.estimate(rough / self._step)
            np.maximum(self._scale, rough, out=self._scale)
        if asked.focus is not None and asked.focus.any():
            # A state far less likely than the answer cannot change it.
            least = self._scale @ asked.focus / asked.focus.sum() / 100
            np.maximum(self._scale, least, out=self._scale)
        self._length = float(np.linalg.norm(first / self._scale))
        self._basis = np.empty((_MOST_VECTORS + 1, len(start)))
        self._basis[0] = first / self._scale / self._length
        self._projected = np.zeros((_MOST_VECTORS + 1, _MOST_VECTORS))
        # How far each vector's image may be off, as a share of the scale.
        self._slack = np.zeros(_MOST_VECTORS)
        self._forms: list[tuple[Floats, Floats, Floats]] = []
        self._extend(balance, span.length)

    def _extend(self, balance: Balance, span: float) -> None:
        from scipy.linalg import schur, solve_triangular

        largest, tolerance = self._scale / self._step, self._tolerance
        for size in range(1, _MOST_VECTORS + 1):
            known = self._basis[:size]
            new = balance.solve_within(known[-1] * largest, largest, tolerance) / self._scale
            self._slack[size - 1] = balance.error * abs(known[-1]).max()
            for _ in range(2):
                overlaps = known @ new
                new -= overlaps @ known
                self._projected[:size, size - 1] += overlaps
            self._projected[size, size - 1] = length = np.linalg.norm(new)
            if not np.isfinite(length):
                raise Unsolved
            is_complete = length < 1e-15
            self._basis[size] = 0 if is_complete else new / length
            if is_complete or size in _CHECKS:
                # In triangular form the exponential keeps slow rates apart from very fast ones.
                triangle, vectors = schur(self._projected[:size, :size], "complex")
                if not triangle.diagonal().all():
                    raise Unsolved
                inverse = solve_triangular(triangle, np.eye(size))
                form = np.eye(size) - inverse, inverse @ vectors[0].conj(), vectors
                self._forms = [form] * 2 if is_complete else [*self._forms[-1:], form]
                if len(self._forms) == 2:
                    _, change, rounding, _ = self.at(span)
                    if is_complete or change <= max(_TOLERANCE / 5, rounding) < np.inf:
                        return
                    if self._asked.is_only_time:
                        tolerance = self._relaxed(span, rounding)

    def _relaxed(self, span: float, rounding: float) -> float:
        """The tolerance for the next vectors, which count for less than the last ones."""
        weights = self._weights(self._forms[-1], _ROUGH_STEPS, self._asked.summed)
        last = abs(weights[-2:]).max() * abs(self._basis[len(weights) - 1]).max()
        share = last / (span if self._asked.summed else 1) * rounding / _ROUNDING
        return float(np.clip(np.nan_to_num(_USUAL / share), self._tolerance, _LOOSEST))

    def at(self, time: float, summed: bool = False) -> tuple[Floats, float, float, float]:
        """The row and three relative errors: what more vectors could change, the rounding, and
        what the solutions of balance equations add.
        """
        summed, focus = summed or self._asked.summed, self._asked.focus
        weights = [self._weights(form, time / self._step, summed) for form in self._forms]
        earlier, row = (each @ self._basis[: len(each)] * self._scale for each in weights)
        if not np.isfinite(row - earlier).all():
            return row, np.inf, np.inf, np.inf
        unit = time if summed else 1.0
        # Errors that cancel in the sum would stay once the negative entries are taken as 0.
        parts = np.array([row, abs(row - earlier), _ROUNDING * unit * self._scale])
        value, change, rounding = parts if focus is None else parts @ focus
        value = np.maximum(value, self._asked.floor * unit)
        if (change > value + rounding).any():
            return row, np.inf, np.inf, np.inf
        change, rounding = (float((part / value).max()) for part in (change, rounding))
        # From a share of the scale to a share of the answer.
        gain = rounding / _ROUNDING / unit
        change = max(change, gain * self._unseen(weights[-1], time, summed) / 5)
        slack = gain * float(abs(weights[-1]) @ self._slack[: len(weights[-1])])
        return np.maximum(row, 0), change, rounding, slack

    def _unseen(self, weights: Floats, time: float, summed: bool) -> float:
        """The error that an oscillation could cause, as a share of the scale."""
        found = np.asarray(self._forms[-1][0].diagonal() / self._step, complex)
        eigenvalues = self._region.edge(time, found)
        if not len(eigenvalues) or not (largest := float(abs(self._basis[len(weights)]).max())):
            return 0.0
        exact = np.exp(eigenvalues * time)
        exact = (exact - 1) / eigenvalues if summed else exact
        points = 1 / (1 - eigenvalues * self._step)
        exact *= self._length / points  # the first vector is already one image of the start
        return largest * unseen_error(self._projected, weights, points, exact)

    def _weights(self, form: tuple[Floats, Floats, Floats], steps: float, summed: bool) -> Floats:
        generator, start, vectors = form
        if summed:
            bordered = np.zeros((len(start) + 1,) * 2, complex)
            bordered[:-1, :-1], bordered[:-1, -1] = generator, start
            moved = _exponential(bordered * steps)[:-1, -1] * self._step
        else:
            moved = _exponential(generator * steps) @ start
        return np.asarray((vectors @ moved).real * self._length)


def _exponential(triangle: Floats) -> Floats:
    """Scaling and squaring, with the diagonal kept exact (Al-Mohy and Higham, SIAM J. Matrix Anal.
    Appl. 31 (2009) 970-989).

    SciPy's squaring also sets the next diagonal, from a difference that loses half of its digits
    where two eigenvalues are close. In a reliable system two are close to 0.
    """
    from scipy.linalg import expm

    halvings = max(math.frexp(abs(triangle).sum(axis=0).max())[1], 0)
    power: Floats = expm(triangle * 0.5**halvings)
    for left in reversed(range(halvings)):
        power = power @ power
        np.fill_diagonal(power, np.exp(triangle.diagonal() * 0.5**left))
    return power


def single_step(
    rates: Rates, shape: Shape, start: Floats, times: Floats, summed: bool, focus: Floats | None
) -> Floats:
    """A row for each time, each in one step from 0. It is NaN where that is not accurate."""
    rows = np.full((len(times), len(start)), np.nan)
    rows[times == 0] = 0 if summed else start
    step, reach = None, 0.0
    asked = _Asked(summed, focus, is_only_time=np.count_nonzero(times) == 1)
    with np.errstate(all="ignore"):
        for at in np.argsort(-times)[: np.count_nonzero(times)]:
            time = float(times[at])
            row, *errors = step.at(time) if step and time > reach / 100 else (start, np.inf)
            if sum(errors) > 5 * _TOLERANCE:
                progress.report("solving over time", 1 - float(np.isnan(rows[:, 0]).mean()))
                for tolerance in (_USUAL, _CLOSEST):
                    step = None  # its memory is needed
                    step = _Step(_span(rates, shape, start, time, tolerance), start, asked)
                    (row, *errors), reach = step.at(time), time
                    # An answer far below its scale magnifies the error of the solutions.
                    if not sum(errors[:2]) <= 5 * _TOLERANCE < sum(errors):
                        break
            if sum(errors) > 5 * _TOLERANCE:
                break
            rows[at] = row
    return rows


def time_stepping(
    rates: Rates,
    shape: Shape,
    start: Floats,
    times: Floats,
    summed: bool,
    focus: Floats | None,
    affordable: float = math.inf,
) -> Floats:
    """A row for each time above 0, in steps short enough to keep every state that matters accurate.

    Probabilities are positive, so the relative errors of the steps at worst add up. It gives up
    once it seems to need over `affordable` steps.
    """
    with np.errstate(all="ignore"):
        if focus is not None:
            rows = _time_stepping(rates, shape, start, times, summed, _USUAL_FLOOR, affordable)
            least = _USUAL_FLOOR * len(start) * focus.max() * (times if summed else 1)
            if (rows @ focus >= least).all():
                return rows
        rows = _time_stepping(rates, shape, start, times, summed, _STEPPING_FLOOR, affordable)
    return np.where(rows < _STEPPING_FLOOR * (times[:, None] if summed else 1), 0.0, rows)


def _steps_left(reached: list[float], end: float) -> float:
    """If the time reached goes on growing as a power of the number of steps. At first it is 0.

    A wave of probability that travels along a long chain allows only short steps.
    """
    if len(reached) < _TELLING_STEPS:
        return 0.0
    growth = max(reached[-1] / reached[len(reached) // 2], 2.0)
    return len(reached) * (math.pow(end / reached[-1], 1 / math.log2(growth)) - 1)


def _time_stepping(
    rates: Rates,
    shape: Shape,
    start: Floats,
    times: Floats,
    summed: bool,
    floor: float,
    affordable: float,
) -> Floats:
    now = span = min(_FIRST_TICKS / float(exit_rates(rates).max()), float(times.min()))
    current, spent = (
        uniformised(rates, start, np.array([now]), each).rows[0] for each in (False, True)
    )
    rows, pending = np.empty((len(times), len(start))), np.argsort(-times).tolist()
    shared, total_error = None, 0.0
    reached: list[float] = []
    while len(reached) < _MOST_STEPS + len(times) and total_error <= _PROMISED:
        while pending and times[pending[-1]] <= now:
            rows[pending.pop()] = spent if summed else current
        if not pending:
            return rows
        progress.report("solving over time", now / float(times.max()))
        end = min(now + span, float(times[pending[-1]]))
        reached.append(now)
        if _steps_left(reached, float(times.max())) > affordable:
            break
        if shared is None or not 0.7 < (end - now) / shared.length < 1.1:
            shared = _span(rates, shape, current, end - now, _CLOSER)
        step = _Step(shared, current, _Asked(False, None, floor))
        row, change, rounding, _ = step.at(end - now)
        during, *errors = step.at(end - now, summed=True)[:3] if summed else (row, 0.0)
        if max((change + rounding) / 2, sum(errors) / 5) > _TOLERANCE:
            span = (end - now) / 3
            continue
        # The rounding error says how far the states have moved from their scale.
        growth = 5 / max(math.log(rounding / _ROUNDING), 1)
        span = (end - now) * growth if end == now + span or growth < 1 else span
        now, current, spent, total_error = end, row, spent + during, total_error + change + rounding
    raise Unsolved
