"""The formulas as Python functions of cell values. This is the module that xlwings imports.

>>> round(KOFN_REL(2, 4, 0.9), 12)
0.9963
"""

import sys
from collections.abc import Callable
from inspect import Parameter, Signature
from typing import TYPE_CHECKING, Any

from xlmarkov.functions import FORMULAS, Argument, Formula


def _parameter(argument: Argument) -> Parameter:
    if argument.repeats:
        return Parameter(argument.name, Parameter.VAR_POSITIONAL)
    default = None if argument.optional else Parameter.empty
    return Parameter(argument.name, Parameter.POSITIONAL_OR_KEYWORD, default=default)


def _python_function(formula: Formula) -> Callable[..., Any]:
    signature = Signature([_parameter(argument) for argument in formula.arguments])

    def function(*cells: Any, **named: Any) -> Any:
        if named:
            bound = signature.bind(*cells, **named)
            bound.apply_defaults()
            cells = bound.args
        return formula(*cells)

    function.__name__ = function.__qualname__ = formula.name
    function.__doc__ = formula.summary
    function.__annotations__ = {}  # xlwings would turn type hints into converters
    function.__signature__ = signature  # type: ignore[attr-defined]
    return function


def _for_xlwings(function: Callable[..., Any], formula: Formula) -> Callable[..., Any]:
    import xlwings

    for argument in formula.arguments:
        # Without these options an error cell arrives as a blank, and a one-row range flat.
        function = xlwings.arg(argument.name, ndim=2, err_to_str=True, doc=argument.help)(function)
    # Last, because each xlwings.arg puts the category and volatility back to their defaults.
    decorated: Callable[..., Any] = xlwings.func(category="xlmarkov", volatile=formula.volatile)(
        function
    )
    return decorated


for _formula in FORMULAS.values():
    _function = _python_function(_formula)
    # Under Excel, xlwings is what imports this module. Other callers need not wait for it to load.
    if "xlwings" in sys.modules:
        _function = _for_xlwings(_function, _formula)
    globals()[_formula.name] = _function

__all__ = list(FORMULAS)

if TYPE_CHECKING:

    def __getattr__(name: str) -> Callable[..., Any]: ...
