"""The tables that `xlmarkov tree` prints."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from xlmarkov._numerics.arrays import Floats
from xlmarkov.functions.markov.arguments import NOT_APPLICABLE
from xlmarkov.systems import Analysis, behaviour

if TYPE_CHECKING:
    from xlmarkov.io.open_psa import Model

Table = list[list[Any]]


def _shown(time: float) -> str | float:
    return "inf" if time == math.inf else time


def over_time(analysis: Analysis, times: Sequence[float], average: bool, frequency: bool) -> Table:
    """A row for each time. With none, the parts must be fixed probabilities."""
    at = np.array(times or [0.0])
    # Tested parts have averages in the long run, but no value there.
    is_periodic = any(map(behaviour.cycle, analysis.logic.parts.values()))
    has_value = at < math.inf if is_periodic and (average or frequency) else at == at

    def momentary(measure: Callable[[Floats], Floats]) -> list[Any]:
        found = iter(measure(at[has_value]).tolist())
        return [next(found) if each else NOT_APPLICABLE for each in has_value]

    columns = {
        "t": list(map(_shown, times)) or ["any"],
        "Top probability": momentary(analysis.failure),
        "Reliability": momentary(analysis.reliability),
    }
    if average:
        columns["Average"] = analysis.average(at).tolist()
    if frequency:
        columns["Frequency"] = momentary(analysis.frequency)
        columns["Average frequency"] = analysis.average_frequency(at).tolist()
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def sequences(model: "Model", times: Sequence[float]) -> Table:
    """A row for each sequence of the event trees, and a column for each time."""
    headings = [f"Frequency at {t:.15g}" for t in times] if times[1:] else ["Frequency"]
    found = model.sequences(np.array(times) if times else None)
    return [
        ["Sequence", *headings, "Initiating event"],
        *([name, *values.tolist(), initiator] for initiator, name, values in found),
    ]
