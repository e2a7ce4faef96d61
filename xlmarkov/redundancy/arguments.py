"""Gives a closed form its public face: checked arguments, and arrays that broadcast."""

import math
from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Any

import numpy as np

from xlmarkov import _checks
from xlmarkov._checks import COUNT, FINITE, NOT_NEGATIVE, POSITIVE, PROBABILITY, TIME, Bounds
from xlmarkov.errors import InputError

# An argument's name means the same in every closed form.
NUMBERS = {
    "t": TIME,
    **dict.fromkeys(("k", "n", "crews"), COUNT),
    **dict.fromkeys(("p", "q", "reliability", "switch_prob"), PROBABILITY),
    **dict.fromkeys(("mean", "location"), FINITE),
    **dict.fromkeys(("sd", "shape", "scale"), POSITIVE),
    **dict.fromkeys(("rate", "rate_a", "rate_b", "rate_a_alone", "rate_b_alone"), NOT_NEGATIVE),
    **dict.fromkeys(("repair_rate", "dormant_rate", "recovery_rate", "hours_logged"), NOT_NEGATIVE),
}
LISTS = {
    **dict.fromkeys(("rates", "repair_rates"), NOT_NEGATIVE),
    **dict.fromkeys(("pfs", "ps", "qs"), PROBABILITY),
}


def checked(form: Callable[..., Any], results: int = 1, **own: Bounds) -> Callable[..., Any]:
    """`form` gives so many numbers, or with 0 a table, for which nothing broadcasts.

    `own` has the bounds of arguments that are narrower here.
    """
    declared, numbers = signature(form), NUMBERS | own
    names = list(declared.parameters)

    @wraps(form)
    def call(*given: Any, **named: Any) -> Any:
        by_place = not named and len(given) <= len(names)
        values = (
            dict(zip(names, given, strict=False))
            if by_place
            else declared.bind(*given, **named).arguments
        )
        _checks.refuse_shuffled(values)
        arrays = {}
        for name, value in values.items():
            if type(value) is float and name in numbers:
                values[name] = numbers[name].one(value, name)
            elif name in LISTS:
                values[name] = LISTS[name].many(value, name)
            elif name not in numbers:
                values[name] = _checks.flag(value, name)
            elif value is None and declared.parameters[name].default is None:
                continue
            elif results and hasattr(value, "__iter__"):
                arrays[name] = numbers[name].array(value, name)
            else:
                values[name] = numbers[name].one(value, name)
        if not arrays:
            return _result(form, values)
        grids = _checks.broadcast(**arrays)
        found = []
        for row in zip(*(grid.ravel().tolist() for grid in grids), strict=True):
            each = {name: numbers[name].one(x, name) for name, x in zip(arrays, row, strict=True)}
            found.append(_result(form, values | each))
        columns = np.array(found, float).reshape(-1, results).T.reshape(results, *grids[0].shape)
        return columns[0] if results == 1 else tuple(columns)

    call.__module__ = "xlmarkov.redundancy"  # where pickle finds it
    return call


def _result(form: Callable[..., Any], values: dict[str, Any]) -> Any:
    try:
        found = form(**values)
    except ArithmeticError:
        found = math.nan
    if isinstance(found, float) and not math.isfinite(found):
        raise InputError(
            "the result is too large for a number, so it counts as infinite; "
            "check the exponents and units of the inputs"
        )
    return found
