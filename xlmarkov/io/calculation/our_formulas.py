"""Calls xlmarkov's own formulas from a workbook."""

from xlmarkov.cells.values import REFUSED, Cells, ErrorValue, SheetRange
from xlmarkov.errors import InputError
from xlmarkov.functions import Formula, find_formula
from xlmarkov.functions.about import refusal_table
from xlmarkov.io.calculation.built_in.declaration import BuiltIn
from xlmarkov.io.calculation.frame import Code, Frame, Lambda
from xlmarkov.io.calculation.ranges import Range, Union, as_array
from xlmarkov.io.calculation.schedule import FormulaCall, Standing
from xlmarkov.io.calculation.values import VALUE, Array, Value, as_value
from xlmarkov.io.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, cell_name


def call_of(formula: Formula, arguments: list[Code]) -> Code:
    """A refusal gives #VALUE!, as in a spreadsheet, and its message is kept for the report."""

    def call(frame: Frame) -> Value:
        job = frame.job
        job.standing = job.standing or Standing.CHANGEABLE
        if formula.name == "XLMARKOV_ERRORS":
            frame.around.lists_refusals = True
            return as_value(refusal_table(frame.around.refusals))
        given: list[Cells] = []
        values: list[Value] = []
        for argument in arguments:
            value = argument(frame)
            if type(value) is Union and formula.repeats:
                given += map(_as_given, value.ranges)
                values += value.ranges
            else:
                given.append(value if type(value) is float else _as_given(value))
                values.append(value)
        result, message = None, ""
        try:
            result = formula(*given, cell=cell_name(job.sheet.name, job.position))
        except InputError as refusal:
            message = str(refusal)
            return frame.broken(VALUE, f"{formula.name}: {refusal}")
        except (ArithmeticError, ValueError) as fault:
            # A built-in function that reads this cell would take these for its own #NUM!.
            raise RuntimeError(f"{formula.name} failed") from fault
        finally:
            if frame.around.keeps_calls:
                places = tuple(map(_place_of, values))
                job.calls += (FormulaCall(formula.name, given, result, message, places),)
        if isinstance(result, list) and any(REFUSED is x for row in result for x in row):
            frame.broken(REFUSED, f"{formula.name}: a row is refused; its Status says why")
        # Unlike a built-in function, ours keep numbers below 2.2E-308.
        return result if type(result) is float else as_value(result)

    return call


def size_of(function: BuiltIn, argument: Code) -> Code:
    """ROWS or COLUMNS. A refusal of ours counts as one cell, with a warning.

    Workbooks saved by earlier releases hold that value, and must open without errors.
    """

    def size(frame: Frame) -> Value:
        job, before = frame.job, frame.job.cause
        value = argument(frame)
        if (
            type(value) is ErrorValue
            and job.cause != before
            and find_formula(job.cause.split(":")[0])
        ):
            job.warning = (
                f"{function.name} counts 1, where a spreadsheet shows an error. {job.cause}"
            )
            return 1.0
        return function.bound(function.parameters, [lambda _frame: value])(frame)

    return size


def _place_of(value: Value) -> tuple[str, Area] | None:
    if type(value) is not Range:
        return None
    cells, area = value
    return cells.sheet.name, area


def _as_given(value: Value) -> Cells:
    if type(value) is not Range:
        if type(value) is Array:
            return value.rows()
        return VALUE if type(value) in (Union, Lambda) else value
    cells, area = value
    if area[:2] == area[2:]:
        return cells.value(area[:2])
    height, width = area.shape
    if height == LAST_ROW:
        value = value.part(0, 0, value.filled_shape()[0], width)
    if width == LAST_COLUMN:
        value = value.part(0, 0, value.shape[0], value.filled_shape()[1])
    return SheetRange(as_array(value).remembered(Array.rows), area.top, area.left)
