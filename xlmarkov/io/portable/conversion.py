"""Makes the copy: a call of ours becomes a LAMBDA where that gives the same, and else is frozen."""

import re
from collections.abc import Iterator
from itertools import count
from textwrap import wrap
from typing import NamedTuple

from xlmarkov import progress
from xlmarkov.errors import InputError, listed
from xlmarkov.functions import FORMULAS
from xlmarkov.io.calculation import Results, recalculate
from xlmarkov.io.calculation.compiler import function_name
from xlmarkov.io.calculation.results import agree
from xlmarkov.io.portable.lambdas import Definition, definitions, needed_by
from xlmarkov.io.portable.reach import Reach, Reaches
from xlmarkov.io.portable.trial import Trial
from xlmarkov.io.portable.watch import Watch, kept
from xlmarkov.io.xlsx.additions import Additions, Formula, Row
from xlmarkov.io.xlsx.addresses import Area, Position, cell_name, quoted_sheet
from xlmarkov.io.xlsx.package import Package
from xlmarkov.io.xlsx.reading import read_workbook
from xlmarkov.io.xlsx.syntax import Call, Expression, parse, written
from xlmarkov.io.xlsx.workbook import Sheet, Workbook
from xlmarkov.version import __version__

_FROZEN_FILL = "CFE2F3"
_CURRENT = "up to date"
_ABOUT_FROZEN = (
    f"These cells were frozen by xlmarkov {__version__}. They are light blue on their sheets.",
    "A frozen cell keeps its saved value. If one of its inputs changes, it shows #N/A.",
    "To get its value back, undo the change. To get a new value, change the original workbook.",
)
_ABOUT_SOURCE = (
    f"These are the formulas of xlmarkov {__version__} as LAMBDA names. They need Excel 365.",
    "This sheet is a copy for reading. The names themselves are under Formulas > Name Manager.",
    "Bad input gives an error value. A Markov model is a table of From, To and Rate, with up to "
    "100 states.",
)
_SOURCE_SHEET = "LAMBDA source"


class Frozen(NamedTuple):
    """A cell that keeps its value."""

    sheet: Sheet
    position: Position
    formula: str
    why: str
    reach: Reach

    @property
    def place(self) -> str:
        """As messages name it."""
        return cell_name(self.sheet.name, self.position)


class PortableCopy(NamedTuple):
    """The new file, what became of the cells that call our formulas, and the cells in error."""

    content: bytes
    live: int
    frozen: list[Frozen]
    list_sheet: str
    errors: list[str]


def portable_copy(book: Workbook, values_only: bool = False) -> PortableCopy:
    """Changes `book`. Raises `InputError` if the copy would not give the same values."""
    if _SOURCE_SHEET in book.sheet_order and (None, "xlm_each") in book.names:
        raise InputError(f"{book.package.path} is a portable copy already; give the original")
    progress.report("calculating")
    results = recalculate(book, keeps_calls=True)
    errors = [line for sheet in book.sheets for line in results.errors(sheet)]
    progress.report("trying the LAMBDAs")
    usable = set() if values_only else _usable_formulas(book)
    reaches = Reaches(results)
    live, frozen = _sorted_cells(results, reaches, usable, values_only)
    list_name, watch_name, source_name = (
        _free_name(book, name) for name in ("Frozen cells", "Frozen inputs", _SOURCE_SHEET)
    )
    watch = Watch(watch_name, results, (each.reach for each in frozen))
    first_row = len(_ABOUT_FROZEN) + 3
    listing = [
        _freeze(each, results, watch, f"{quoted_sheet(list_name)}!${{}}${row}")
        for row, each in enumerate(frozen, first_row)
    ]
    _rewrite_names(book, reaches, usable)

    progress.report("writing the copy")
    additions = Additions(Package(results.saved_copy(), book.package.path))
    bold = additions.font_style("Calibri", True)
    # A long line that did not wrap would shrink the whole printed page.
    code = additions.font_style("Consolas", wraps=True)
    for sheet in {each.sheet: None for each in frozen}:
        areas = (_area(results, sheet, each.position) for each in frozen if each.sheet is sheet)
        additions.fill(sheet.part, {at for area in areas for at in area.positions()}, _FROZEN_FILL)
    if frozen:
        header = Row(["Cell", "Saved value", "Now", "Why it is frozen", "Its formula was"], bold)
        rows = [*(Row([line]) for line in _ABOUT_FROZEN), Row([]), header, *listing]
        additions.add_sheet(list_name, (20, 18, 14, 50, 60), rows)
        additions.add_sheet(watch_name, (40, 18, 10), watch.rows, hidden=True)
    if lambdas := [each.apart_from(_own_names(book)) for each in needed_by(usable)]:
        for each in lambdas:
            additions.define(each.name, each.stored, each.comment)
        additions.add_sheet(source_name, (125,), _source_rows(lambdas, bold, code))
    additions.drop_links_to("xlmarkov")
    additions.calculate_on_opening()
    copy = recalculate(read_workbook(additions.content(), book.package.path))
    _refuse_differences(results, copy)
    return PortableCopy(copy.saved_copy(), live, frozen, list_name, errors)


def _own_names(book: Workbook) -> set[str]:
    return {name for _, name in book.names} | set(book.tables)


def _usable_formulas(book: Workbook) -> set[str]:
    """Those with a LAMBDA, unless the workbook has one of its names for something else."""
    taken = _own_names(book)
    return {
        name
        for name in definitions().keys() & FORMULAS.keys()
        if taken.isdisjoint(each.name.casefold() for each in needed_by([name]))
    }


def _sorted_cells(
    results: Results, reaches: Reaches, usable: set[str], values_only: bool
) -> tuple[int, list[Frozen]]:
    """How many cells stay live, and those that do not."""
    live, frozen, trial = 0, [], Trial(results.book)
    for sheet in results.book.sheets:
        for position, formula in sorted(sheet.formulas.items()):
            origin = position[0] - formula.offset[0], position[1] - formula.offset[1]
            reach = reaches.of(formula.text, sheet, position, origin)
            if not reach.formulas:
                continue
            text = written(_plain(parse(formula.text)), formula.offset)
            calls = results.calls.get((sheet.name, position), ())
            if values_only:
                why = "All results were frozen."
            elif lacking := sorted(reach.formulas - definitions().keys()):
                why = f"There is no LAMBDA for {listed(lacking)}."
            elif taken := sorted(reach.formulas - usable):
                why = f"The workbook has a name of its own that {taken[0]} needs."
            elif odd := next((call for call in calls if not trial.agrees(call)), None):
                why = f"The LAMBDA for {odd.name} cannot read these inputs."
            else:
                live += 1
                if text != written(parse(formula.text), formula.offset):
                    _rewrite(sheet, position, text)
                continue
            frozen.append(Frozen(sheet, position, text, why, reach))
    return live, frozen


def _plain(nodes: Expression) -> Expression:
    """Without the add-in's path before our formulas."""

    def call(node: Call) -> Call:
        name = function_name(node.name)
        return Call(name if name in FORMULAS else node.name, tuple(map(_plain, node.arguments)))

    return tuple(call(node) if isinstance(node, Call) else node for node in nodes)


def _rewrite(sheet: Sheet, position: Position, text: str) -> None:
    sheet.formulas[position] = sheet.formulas[position]._replace(text=text, offset=(0, 0))
    sheet.rewritten.add(position)


def _rewrite_names(book: Workbook, reaches: Reaches, usable: set[str]) -> None:
    """Every cell that uses a name which cannot stay live has been frozen."""
    calls = {
        key: reaches.of(name.text, book.sheets[0], (1, 1), (1, 1)).formulas
        for key, name in book.names.items()
    }
    for key, name in book.names.items():
        if calls[key]:
            text = written(_plain(parse(name.text.removeprefix("="))))
            name.text = text if calls[key] <= usable else "NA()"


def _area(results: Results, sheet: Sheet, position: Position) -> Area:
    return results.values[sheet.name].arrays.get(position, Area.at(position))


def _freeze(cell: Frozen, results: Results, watch: Watch, in_list: str) -> Row:
    """Gives the cell's row of the list. `in_list` is that row's address, without the column."""
    area, values = _area(results, cell.sheet, cell.position), results.values[cell.sheet.name].cells
    saved, shown = in_list.replace("{}", "B"), kept(values[cell.position])
    if area.size > 1:
        columns = range(area.left, area.right + 1)
        rows = ([values.get((r, c)) for c in columns] for r in range(area.top, area.bottom + 1))
        saved, shown = watch.saved_block(rows), "a table"
    state = Formula(f'IF(IFERROR({watch.changes(cell.reach)},1)=0,"{_CURRENT}","OUT OF DATE")')
    _rewrite(
        cell.sheet, cell.position, f'IF({in_list.replace("{}", "C")}="{_CURRENT}",{saved},NA())'
    )
    formula = re.sub(r"_xl(fn|ws|pm|op)\.", "", cell.formula)
    return Row([cell.place, shown, state, cell.why, formula])


def _free_name(book: Workbook, name: str) -> str:
    taken = {each.casefold() for each in book.sheet_order}
    names = (f"{name} {n}" if n > 1 else name for n in count(1))
    return next(each for each in names if each.casefold() not in taken)


def _source_rows(lambdas: list[Definition], bold: int, code: int) -> Iterator[Row]:
    yield from (Row([line]) for line in _ABOUT_SOURCE)
    for each in lambdas:
        yield from (Row([]), Row([each.name], bold))
        yield from (Row([line]) for line in wrap(each.comment, 130))
        yield from (Row([line], code) for line in each.source.splitlines())


def _refuse_differences(original: Results, copy: Results) -> None:
    for name, values in original.values.items():
        for position in {at for sheet, at in original.calls if sheet == name}:
            if not agree(values.cells[position], copy.values[name].cells[position]):
                raise InputError(
                    f"{original.book.package.path}, {cell_name(name, position)}: the copy would "
                    "give another value; if random numbers, the clock or a circular reference "
                    "feed this cell, replace them by values"
                )
