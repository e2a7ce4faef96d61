"""Turns a formula's tree into Python closures. No text of the workbook is ever run as Python."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

from xlmarkov import functions
from xlmarkov.errors import nearest
from xlmarkov.io.calculation import branches, built_in, our_formulas
from xlmarkov.io.calculation.built_in.declaration import EMPTY, BuiltIn, Gives, Takes
from xlmarkov.io.calculation.frame import Code, Frame, Lambda, Omitted
from xlmarkov.io.calculation.operators import LAST_OPERATORS, OPERATORS, Operator
from xlmarkov.io.calculation.ranges import Range, Union, contents
from xlmarkov.io.calculation.references import Ends, combined, in_line, refused, resolve
from xlmarkov.io.calculation.tree import Call, Chain, Constant, Node, Unary, parse
from xlmarkov.io.calculation.values import (
    NAME,
    VALUE,
    Array,
    Uncalculable,
    Value,
    item_by_item,
)
from xlmarkov.io.xlsx.addresses import Position, corners_of, split_sheet
from xlmarkov.io.xlsx.syntax import Reference
from xlmarkov.io.xlsx.workbook import DefinedName, Sheet, Workbook

_PREFIXES = re.compile(r"^(_XLFN\.|_XLWS\.|_XLUDF\.|_XLL\.|ORG\.XLMARKOV\.FUNCTIONS\.)+")
_UNFINISHED = object()
_UNREADABLE = "the formula cannot be read; check it"
# The functions that decide for themselves which arguments to calculate.
SPECIAL_FORMS = frozenset((*branches.BRANCHES, "INDIRECT", "ISOMITTED", "LAMBDA", "LET", "SINGLE"))


class Mode(Enum):
    """What a range means at a place that takes one value."""

    SINGLE = auto()  # in a plain formula: the cell in line with the formula
    IN_RANGE_ARGUMENT = auto()  # the same, as in SUM(A1:A3*2) not entered as an array
    IN_ARRAY_ARGUMENT = auto()  # all its cells, as in SUMPRODUCT, except in the test of an IF
    ARRAY = auto()  # all its cells

    @property
    def is_array(self) -> bool:
        return self in (Mode.ARRAY, Mode.IN_ARRAY_ARGUMENT)


class MeantAsArray(Exception):
    """A program wrote a formula such as SUM(A1:A3*2), and no cell of the range is in line."""


class Scope(NamedTuple):
    mode: Mode
    variables: frozenset[str] = frozenset()


@dataclass
class Compiler:
    """Of one formula, as it was written for the cell `origin`."""

    book: Workbook
    sheet: Sheet
    origin: Position
    # The defined names that were compiled for this sheet.
    names: dict[tuple[str | None, str], Code]
    ranges_as_arrays: bool = False
    # How many corners its references have.
    corners: int = 0
    _has_spilling_call: bool = False
    _gives_first_value: bool = False

    @property
    def spills(self) -> bool:
        """Whether an array spills although the formula was not entered as one."""
        return self._has_spilling_call and not self._gives_first_value

    def formula(self, text: str, mode: Mode) -> Code:
        """Code that gives the value or array for the formula's cells."""
        try:
            node, scope = parse(text), Scope(mode)
            if isinstance(node, Chain) and node.rest[-1][0] in ("+", "-"):
                return self._chain(node, scope, LAST_OPERATORS[node.rest[-1][0]])
            return self._single(node, scope)
        except (ValueError, RecursionError):
            return refused(_UNREADABLE, NAME)

    def reference(self, text: str) -> Code:
        """Code that gives the cells, or else the value, that a reference or a name stands for."""
        return self._reference(text, Scope(Mode.ARRAY))

    def _single(self, node: Node | None, scope: Scope) -> Code:
        """For a place that takes one value. An array there is worked through item by item."""
        code, mode = self._whole(node, scope), scope.mode
        if node is None or isinstance(node, Constant):
            return code
        if mode.is_array:
            return lambda frame: contents(code(frame))
        lenient = mode is Mode.IN_RANGE_ARGUMENT and self.book.written_by_program

        def single(frame: Frame) -> Value:
            value = code(frame)
            if type(value) is not Range:
                return VALUE if type(value) is Union else value
            cells, area = value
            if area[:2] == area[2:]:
                return cells.value(area[:2])
            return contents(_intersected(frame, value, lenient))

        return single

    def _whole(self, node: Node | None, scope: Scope) -> Code:
        """Code that may give a reference."""
        if node is None:
            return lambda _frame: None
        if isinstance(node, Constant):
            value = node.value
            self._gives_first_value |= scope.mode is Mode.SINGLE and type(value) is Array
            return lambda _frame: value
        if isinstance(node, Reference):
            return self._reference(node.text, scope)
        if isinstance(node, Call):
            return self._call(node, scope)
        return self._unary(node, scope) if isinstance(node, Unary) else self._chain(node, scope)

    def _unary(self, node: Unary, scope: Scope) -> Code:
        if node.operator == "+":
            return (self._single if scope.mode.is_array else self._whole)(node.operand, scope)
        if node.operator == "@":
            return self._call(Call("SINGLE", (node.operand,)), scope)
        step = ("*", Constant(-1.0)) if node.operator == "-" else ("/", Constant(100.0))
        return self._chain(Chain(node.operand, (step,)), scope)

    def _chain(self, node: Chain, scope: Scope, last: Operator | None = None) -> Code:
        if node.rest[0][0] in (":", " "):
            return self._range_chain(node, scope)
        first = self._single(node.first, scope)
        steps = [(OPERATORS[sign], self._single(operand, scope)) for sign, operand in node.rest]
        steps[-1] = last or steps[-1][0], steps[-1][1]

        def chain(frame: Frame) -> Value:
            left = first(frame)
            for operator, operand in steps:
                right = operand(frame)
                if type(left) is Array or type(right) is Array:
                    left = item_by_item(operator, (left, right))
                else:
                    left = operator(left, right)
            return left

        return chain

    def _range_chain(self, node: Chain, scope: Scope) -> Code:
        first = self._whole(node.first, scope)
        steps = [(sign, self._whole(operand, scope)) for sign, operand in node.rest]

        def chain(frame: Frame) -> Value:
            left = first(frame)
            for sign, operand in steps:
                left = combined(sign, left, operand(frame))
            return left

        return chain

    def _reference(self, text: str, scope: Scope) -> Code:
        if (variable := _variable(text)) in scope.variables:
            return lambda frame: None if (x := frame.variables[variable]) is Omitted else x
        found = resolve(self.book, self.sheet, self.origin, text)
        if isinstance(found, Ends):
            ends = Chain(Reference(found.first), ((":", Reference(found.last)),))
            return self._range_chain(ends, scope)
        self.corners += len(corners_of(split_sheet(text)[1]) or ())
        return self._defined(found) if isinstance(found, DefinedName) else found

    def _defined(self, defined: DefinedName) -> Code:
        key = defined.sheet, defined.name
        self._has_spilling_call |= "(" in defined.text and "LAMBDA" in defined.text.upper()

        def value_of_name(frame: Frame) -> Value:
            if key not in frame.names:
                if key not in self.names:
                    self.names[key] = self._name_code(defined)
                frame.names[key] = _UNFINISHED
                frame.names[key] = self.names[key](frame)
            if frame.names[key] is _UNFINISHED:
                raise Uncalculable(f"the name {defined.name} refers to itself", NAME)
            return frame.names[key]

        return value_of_name

    def _name_code(self, defined: DefinedName) -> Code:
        # A name's relative references are stored as seen from A1.
        compiler = replace(self, origin=(1, 1))
        try:
            return compiler._whole(parse(defined.text.removeprefix("=")), Scope(Mode.ARRAY))
        except ValueError:
            return refused(f"the name {defined.name} cannot be read; check it", NAME)

    def _call(self, call: Call, scope: Scope) -> Code:
        name = function_name(call.name)
        arguments, as_arrays = call.arguments, scope._replace(mode=Mode.ARRAY)
        if not name:
            return _union([self._whole(each, scope) for each in arguments])
        if formula := _our_formula(name):
            self._has_spilling_call = True
            return our_formulas.call_of(formula, self._wholes(arguments, as_arrays))
        if _variable(call.name) not in scope.variables:
            if name in SPECIAL_FORMS:
                return self._special(name, arguments, scope)
            if function := built_in.find(name):
                code = self._built_in(function, arguments, scope)
                is_spill = name == "XLOOKUP" and self.book.written_by_program
                return self._spilling(code, scope) if is_spill else code
            defined = self.book.find_name(name, self.sheet.name)
            if defined is None or "LAMBDA(" not in defined.text.upper():
                close = nearest(name, functions.FORMULAS)
                cure = (
                    f"did you mean {close[0]}?" if close else "check its spelling, or use another"
                )
                return refused(f"{name} is not a function that calc knows; {cure}", NAME)
        callee = self._reference(call.name, scope)
        given = [self._whole(a, as_arrays) if a else lambda _frame: Omitted for a in arguments]

        def call_lambda(frame: Frame) -> Value:
            function = callee(frame)
            return function(*[code(frame) for code in given]) if type(function) is Lambda else VALUE

        return call_lambda

    def _spilling(self, code: Code, scope: Scope) -> Code:
        """A range that the code gives is spilled, not cut to the cell in line."""
        self._has_spilling_call = True

        def spilled(frame: Frame) -> Value:
            value = code(frame)
            return contents(value) if type(value) is Range and value.area.size > 1 else value

        return spilled if scope.mode is Mode.SINGLE else code

    def _wholes(self, arguments: Sequence[Node | None], scope: Scope) -> list[Code]:
        return [self._whole(each, scope) for each in arguments]

    def _for_ranges(self, scope: Scope, takes: Takes) -> Scope:
        if scope.mode is Mode.ARRAY or self.ranges_as_arrays:
            return scope._replace(mode=Mode.ARRAY)
        forced = takes is Takes.ARRAY or scope.mode is Mode.IN_ARRAY_ARGUMENT
        return scope._replace(mode=Mode.IN_ARRAY_ARGUMENT if forced else Mode.IN_RANGE_ARGUMENT)

    def _built_in(self, function: BuiltIn, arguments: Sequence[Node | None], scope: Scope) -> Code:
        parameters = function.parameters_for(len(arguments))
        if parameters is None:
            return _wrong_count(function.name)
        if function.gives is Gives.SPILL:
            self._has_spilling_call, scope = True, scope._replace(mode=Mode.ARRAY)
        if function.name in ("ROWS", "COLUMNS"):
            return our_formulas.size_of(
                function, self._whole(arguments[0], scope._replace(mode=Mode.ARRAY))
            )
        self._gives_first_value |= function.gives is Gives.ARRAY and scope.mode is Mode.SINGLE
        codes: list[Code] = []
        for node, parameter in zip(arguments, parameters, strict=True):
            if node is None:
                codes.append(lambda _frame: EMPTY)
            elif parameter.is_strict and scope.mode.is_array:
                codes.append(_not_a_range(function.name, self._whole(node, scope)))
            elif parameter.takes is Takes.VALUE:
                codes.append(self._single(node, scope))
            else:
                codes.append(self._whole(node, self._for_ranges(scope, parameter.takes)))
        call = function.bound(parameters, codes)
        if function.name not in ("ROW", "COLUMN") or scope.mode.is_array:
            return call
        lenient = scope.mode is Mode.IN_RANGE_ARGUMENT and self.book.written_by_program

        def first_line(frame: Frame) -> Value:
            lines = call(frame)
            if type(lines) is Array and lenient:
                raise MeantAsArray
            return lines.items[0] if type(lines) is Array else lines

        return first_line

    def _special(self, name: str, arguments: Sequence[Node | None], scope: Scope) -> Code:
        count = len(arguments)
        if name in branches.BRANCHES:
            counts, make = branches.BRANCHES[name]
            if count not in counts:
                return _wrong_count(name)
            if name == "IF" and scope.mode is Mode.IN_ARRAY_ARGUMENT:
                test = self._single(arguments[0], scope._replace(mode=Mode.IN_RANGE_ARGUMENT))
            else:
                test = self._single(arguments[0], scope)
            rest = self._whole if name in ("IF", "CHOOSE", "IFS", "SWITCH") else self._single
            return make(test, [rest(a or Constant(0.0), scope) for a in arguments[1:]])
        if name in ("LET", "LAMBDA") and count and (name == "LAMBDA" or count % 2):
            declare = self._let if name == "LET" else self._lambda
            return self._spilling(declare(arguments, scope._replace(mode=Mode.ARRAY)), scope)
        if name == "INDIRECT" and count in (1, 2):
            style = self._single(arguments[1] if count > 1 else Constant(True), scope)
            return branches.indirect(self._single(arguments[0], scope), style, self._named_cells)
        if name == "SINGLE" and count == 1:
            code = self._whole(arguments[0], scope._replace(mode=Mode.ARRAY))
            return lambda frame: _intersected(frame, code(frame))
        if name == "ISOMITTED" and count == 1:
            variable = _variable(arguments[0].text) if isinstance(arguments[0], Reference) else ""
            return lambda frame: frame.variables.get(variable) is Omitted
        return _wrong_count(name)

    def _named_cells(self, frame: Frame, text: str) -> Value:
        return replace(self, origin=frame.job.position).reference(text)(frame)

    def _let(self, arguments: Sequence[Node | None], scope: Scope) -> Code:
        steps = []
        for target, node in zip(arguments[:-1:2], arguments[1::2], strict=True):
            steps.append((_declared(target), self._whole(node, scope)))
            scope = scope._replace(variables=scope.variables | {steps[-1][0]})
        body = self._whole(arguments[-1], scope)

        def let(frame: Frame) -> Value:
            for variable, code in steps:
                frame = frame.with_variables({variable: code(frame)})
            return body(frame)

        return let

    def _lambda(self, arguments: Sequence[Node | None], scope: Scope) -> Code:
        names = tuple(map(_declared, arguments[:-1]))
        optional = [
            node
            for node in arguments[:-1]
            if isinstance(node, Reference) and node.text.lower().startswith(("[", "_xlop."))
        ]
        body = self._whole(arguments[-1], scope._replace(variables=scope.variables | set(names)))
        return lambda frame: Lambda(names, len(names) - len(optional), body, frame)


def function_name(written: str) -> str:
    """Without prefixes. 'C:\\…\\xlmarkov.xlam'!NAME and [1]!NAME are how Excel saves ours."""
    return _PREFIXES.sub("", written.rpartition("!")[2].upper())


def _our_formula(name: str) -> functions.Formula | None:
    """Ours and the built-in functions both take time to load, so the likelier are tried first."""
    if "_" not in name and (name in SPECIAL_FORMS or built_in.find(name)):
        return None
    return functions.find_formula(name)


def _variable(text: str) -> str:
    return text.casefold().strip("[]").removeprefix("_xlpm.").removeprefix("_xlop.")


def _declared(node: Node | None) -> str:
    if not isinstance(node, Reference):
        raise ValueError("a variable has no name")
    return _variable(node.text)


def _wrong_count(name: str) -> Code:
    return refused(f"{name} has the wrong number of arguments; check the formula", VALUE)


def _not_a_range(name: str, code: Code) -> Code:
    def one_cell(frame: Frame) -> Value:
        value = code(frame)
        if type(value) is Range and value.area.size > 1:
            cause = f"in Excel, {name} takes no range such as {value.area.a1()}; put + before it"
            raise Uncalculable(cause, VALUE)
        return contents(value)

    return one_cell


def _intersected(frame: Frame, value: Value, lenient: bool = False) -> Value:
    if type(value) is not Range:
        return value.items[0] if type(value) is Array else value
    if cell := in_line(value, frame.job.position):
        return cell
    if lenient:
        raise MeantAsArray
    cause = f"it needs one value, and {value.area.a1()} has none in line with this cell"
    return frame.broken(VALUE, f"{cause}; enter it as an array formula")


def _union(parts: list[Code]) -> Code:
    if not parts:
        raise ValueError("the brackets are empty")
    if len(parts) == 1:
        return parts[0]

    def union(frame: Frame) -> Value:
        ranges: list[Range] = []
        for value in [part(frame) for part in parts]:
            if type(value) not in (Range, Union):
                return value if type(value) is type(VALUE) else VALUE
            ranges += value.ranges if type(value) is Union else [value]
        return Union(tuple(ranges))

    return union
