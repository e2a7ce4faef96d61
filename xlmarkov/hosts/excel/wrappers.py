"""The VBA that is generated from the declarations: a wrapper and a description for each formula."""

import itertools
from collections.abc import Iterator

from xlmarkov.functions import FORMULAS, Argument, Formula

# Argument names that VBA keeps for itself get an underscore.
_RESERVED = {"scale", "name", "type", "step", "date", "time", "string", "to", "in", "end"}


def vba_text(text: str) -> str:
    """A string expression in ASCII, because a module is stored in the machine's code page."""
    pieces: list[str] = []
    for is_plain, run in itertools.groupby(text, lambda letter: " " <= letter <= "~"):
        letters = "".join(run)
        if is_plain:
            pieces.append('"' + letters.replace('"', '""') + '"')
        else:
            units = memoryview(letters.encode("utf-16-le")).cast("H")
            pieces += [f"ChrW({unit})" for unit in units]
    return " & ".join(pieces) or '""'


def _variable(argument: Argument) -> str:
    return argument.name + "_" * (argument.name in _RESERVED)


def _parameter(argument: Argument) -> str:
    if argument.repeats:
        return f"ParamArray {_variable(argument)}() As Variant"
    return f"{'Optional ' * argument.optional}{_variable(argument)} As Variant"


def _wrapper(formula: Formula) -> Iterator[str]:
    name, arguments = formula.name, formula.arguments
    yield f"Public Function {name}({', '.join(map(_parameter, arguments))}) As Variant"
    values = f"Array({', '.join(f'XlmValue({_variable(a)})' for a in arguments if not a.repeats)})"
    if formula.volatile:
        yield "    Application.Volatile"
    if formula.repeats:
        rest = _variable(arguments[-1])
        yield "    Dim xlmValues As Variant, xlmIndex As Long"
        yield f"    xlmValues = {values}"
        yield f"    For xlmIndex = LBound({rest}) To UBound({rest})"
        yield f"        XlmAppend xlmValues, {rest}(xlmIndex)"
        yield "    Next xlmIndex"
        values = "xlmValues"
    yield f'    {name} = XlmCall("{name}", {values})'
    yield "End Function\n"


def functions_module() -> str:
    lines = (line for formula in FORMULAS.values() for line in _wrapper(formula))
    return "\n".join(["Option Explicit\n", *lines])


def descriptions_module() -> str:
    """A procedure for each formula, because VBA limits the size of one."""
    lines = ["Option Explicit", "Option Private Module\n", "Public Sub XlmDescribeAll()"]
    lines += [*(f"    Describe_{name}" for name in FORMULAS), "End Sub\n"]
    for name, formula in FORMULAS.items():
        helps = ",".join(f" _\n        {vba_text(argument.help)}" for argument in formula.arguments)
        lines += [
            f"Private Sub Describe_{name}()",
            f'    XlmDescribe "{name}", {vba_text(formula.summary)}, Array({helps})',
            "End Sub\n",
        ]
    return "\n".join(lines)
