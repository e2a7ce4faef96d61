"""The formulas for Markov models."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from xlmarkov.cells.grids import Grid, unwrapped
from xlmarkov.cells.models import Model, read_model
from xlmarkov.cells.numbers import POSITIVE, STEPS, TIME
from xlmarkov.cells.values import Cells, Result, check_result_size
from xlmarkov.functions.declaration import Argument, Example, Family, Takes
from xlmarkov.functions.model_check import check_model
from xlmarkov.markov import Chain, euler_steps
from xlmarkov.markov.rates import Floats

FAMILY = Family(
    "Markov models",
    "A model is a list of transitions or a matrix: see [Models and inputs](inputs.md).",
)

_MODEL = Argument(
    "model",
    "A range of From, To, Rate, or a square matrix of rates with the states' names.",
    read_model,
    Takes.WHOLE,
)
_T = Argument("t", 'A time or a range of times; "inf" for the long run.', TIME, Takes.GRID)
_STATE = Argument(
    "state",
    "A state's name, names with commas between, or a range of names. Leave it out for a table of "
    "every state.",
    takes=Takes.WHOLE,
    optional=True,
)
_FAILED = replace(
    _STATE,
    name="failed",
    help="The failed states: a name, names with commas between, or a range of names. Default: "
    "the states with no way out.",
)
_INITIAL = replace(
    _STATE,
    name="initial",
    help="The state at time 0, or a range of State, Probability. Default: the first state.",
)
_STANDBY = [["A", "B", 0.3], ["B", "Failed", 0.4]]
_SPEAKERS = [[2, 1, 0.002], [1, 0, 0.001], [1, 2, 0.1], [0, 1, 0.2]]


def _transient(model: Model, times: Grid, state: Cells, initial: Cells) -> Result:
    chain, start = model.chain, model.start(initial)
    if state is not None:
        return _shaped(chain.probability_in(model.states(state, "state"), times, start))
    column = [time for row in times for time in row]
    check_result_size(len(column) + 1, len(chain.states) + 1, "t")
    rows = zip(column, chain.distribution(column, start).tolist(), strict=True)
    return [["t", *chain.states], *(["inf" if t == np.inf else t, *row] for t, row in rows)]


def _steady(model: Model, state: Cells, initial: Cells) -> Result:
    if state is not None:
        return _transient(model, [[np.inf]], state, initial)
    limit = model.chain.distribution(np.inf, model.start(initial)).tolist()
    rows = zip(model.chain.states, limit, strict=True)
    return [["State", "Probability"], *([name, share] for name, share in rows)]


def _over_time(
    measure: Callable[..., Floats], model: Model, times: Grid, failed: Cells, initial: Cells
) -> Result:
    return _shaped(measure(model.chain, model.failed_states(failed), times, model.start(initial)))


def _shaped(values: Floats) -> Result:
    result: Result = unwrapped(values.tolist())
    return result


def _mttf(model: Model, failed: Cells, initial: Cells) -> float:
    return model.chain.mean_time_to(model.failed_states(failed), model.start(initial))


def _euler(model: Model, dt: float, steps: int, initial: Cells) -> Result:
    check_result_size(steps + 2, len(model.chain.states) + 2, "steps")
    table = euler_steps(model.chain, dt, steps, model.start(initial))
    # Rounded as Excel would show it, so that a look-up of t = 0.3 finds the third step of 0.1.
    times = [float(f"{step * dt:.15g}") for step in range(steps + 1)]
    rows = np.column_stack([times, table, table.sum(axis=1)]).tolist()
    return [["t", *model.chain.states, "Check"], *rows]


FAMILY.add(
    "MARKOV_TRANSIENT",
    "The probability of being in a state at t. Without state, a table: t, then a column for each "
    "state.",
    [_MODEL, _T, _STATE, _INITIAL],
    _transient,
    Example((_STANDBY, 2, "B"), 0.298448015930415),
)
FAMILY.add(
    "MARKOV_STEADY",
    "The long-run probability of a state, also where the chain absorbs or falls apart. Without "
    "state, a table of State, Probability.",
    [_MODEL, _STATE, _INITIAL],
    _steady,
    Example(
        ([["Up", "Down", 0.01], ["Down", "Up", 0.99]],),
        [["State", "Probability"], ["Up", 0.99], ["Down", 0.01]],
    ),
)
FAMILY.add(
    "MARKOV_PF",
    "Unreliability: the probability that a failed state has been entered by t. Repairs out of a "
    "failed state do not count.",
    [_MODEL, _T, _FAILED, _INITIAL],
    partial(_over_time, Chain.unreliability),
    Example((_STANDBY, 5), 0.513485209116119),
)
FAMILY.add(
    "MARKOV_REL",
    "Reliability: the probability that no failed state has been entered by t.",
    [_MODEL, _T, _FAILED, _INITIAL],
    partial(_over_time, Chain.reliability),
    Example((_STANDBY, 5), 0.486514790883881),
)
FAMILY.add(
    "MARKOV_UNAVAIL",
    "Unavailability: the probability of being in a failed state at t. Repairs count.",
    [_MODEL, _T, _FAILED, _INITIAL],
    partial(_over_time, Chain.probability_in),
    Example((_SPEAKERS, "inf", 0), 9.80296049406921e-05),
)
FAMILY.add(
    "MARKOV_AVAIL",
    "Availability: the probability of being in a working state at t. Repairs count.",
    [_MODEL, _T, _FAILED, _INITIAL],
    partial(_over_time, Chain.probability_outside),
    Example((_SPEAKERS, "inf", 0), 0.999901970395059),
)
FAMILY.add(
    "MARKOV_MTTF",
    "The mean time until a failed state is first entered.",
    [_MODEL, _FAILED, _INITIAL],
    _mttf,
    Example((_SPEAKERS, 0), 51500),
)
FAMILY.add(
    "MARKOV_EULER",
    "The Δt table, P ← P + PQ·dt: t, a column for each state, and Check, the row's sum. It is the "
    "hand method's approximation; MARKOV_TRANSIENT is exact.",
    [
        _MODEL,
        Argument(
            "dt", "The time step: at most 1 / a state's total exit rate.", POSITIVE, Takes.ONE
        ),
        Argument("steps", "How many steps to take after time 0.", STEPS, Takes.ONE),
        _INITIAL,
    ],
    _euler,
    Example(
        (_STANDBY, 0.5, 2),
        [
            ["t", "A", "B", "Failed", "Check"],
            [0, 1, 0, 0, 1],
            [0.5, 0.85, 0.15, 0, 1],
            [1, 0.7225, 0.2475, 0.03, 1],
        ],
    ),
)
FAMILY.add(
    "MARKOV_CHECK",
    "Text that says OK with the model's size and any warnings, or what is wrong with it. It never "
    "gives an error value.",
    [Argument("model", _MODEL.help, takes=Takes.WHOLE), _FAILED, _INITIAL],
    check_model,
    Example((_SPEAKERS, 0), "OK: 3 states, 4 transitions"),
)
