"""A bill of materials, as design tools and people save it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from xlmarkov.cells.account import Account, rows_named
from xlmarkov.cells.conversion import number_in, typed_amount
from xlmarkov.cells.headings import HEADER_WITHIN, Column, is_remark
from xlmarkov.cells.other_columns import (
    Suspects,
    counts_assemblies,
    flags_in,
    is_helper,
    judge_other_columns,
)
from xlmarkov.cells.reader import Filled, close_account, is_row_of_units, table_under
from xlmarkov.cells.table_units import refuse_unit_in_title
from xlmarkov.cells.tables import Table
from xlmarkov.cells.values import Cell, Cells, as_rows, first_index, is_blank, shown
from xlmarkov.cells.vocabulary import COUNT_WORDS, USE_WORDS, names_a_label
from xlmarkov.errors import InputError, listed
from xlmarkov.functions.mil217.layout import (
    OWN_RATES,
    Item,
    Layout,
    read_layout,
    unit_of_rate,
)
from xlmarkov.functions.mil217.not_fitted import is_mark
from xlmarkov.functions.mil217.tool_columns import start_of_table, with_columns_by_cells
from xlmarkov.functions.mil217.tool_headings import tools_header
from xlmarkov.functions.mil217.tool_rows import lost_references, spilt_references, tools_items
from xlmarkov.functions.mil217.total_rows import without_totals

MAX_ROWS = 500_000
_SUSPECTS = Suspects(
    counts="head it Quantity if it counts the parts",
    count="Quantity",
    harmless=r"\b(pins?|pads?|value|stock|order)\b",
)
# A hundredth of a FIT. Smaller figures are as a rule per hour.
_SMALLEST_LIKELY_RATE = 1e-5
# A title or a remark may name a few references.
_MOST_LOST = 5


@dataclass(frozen=True)
class PartsList:
    """The rows of a list that hold parts. Indexes count from `first_index`."""

    grid: Sequence[Sequence[Cell]]
    header_index: int
    layout: Layout
    items: list[Item]
    account: Account
    # Whether it was read as design tools write it.
    is_tools: bool

    def position(self, index: int) -> int:
        """Where a row stands in the range."""
        return index - first_index(self.grid)


def read_parts_list(cells: Cells, argument: str = "parts", as_exported: bool = False) -> PartsList:
    """A row that cannot be read is an item with a problem. A column that is in doubt is refused.

    With `as_exported`, a list that names no handbook parts is read as design tools write it.
    """
    grid = as_rows(cells)
    width = len(grid[0])
    if len(grid) > MAX_ROWS and sum(row.count(None) < width for row in grid) > MAX_ROWS + 1:
        raise InputError(
            f"{argument} has over {MAX_ROWS:,} rows, which is the limit; split the list"
        )
    rows = Filled(grid, argument)
    at, layout, is_tools = _find_layout(rows, as_exported)
    positions: dict[Column, int | None] = {
        Column(name, holds="rate" if name in ("Rate", "FIT") else ""): position
        for name, position in layout.columns.items()
    }
    positions |= {
        Column(each.name.replace("_", " ")): position for position, each, _ in layout.parameters
    }
    table = table_under(rows, at, positions)
    cells_of = dict(rows)
    left: dict[str, list[int]] = {}
    if is_tools:
        items, left = tools_items(layout, {i: cells_of[i] for i in table.indexes}, table.repeats)
    else:
        read = (layout.item(index, cells_of[index]) for index in table.indexes)
        items = [item for item in read if item]
    items = [item for item in items if not _is_remark_row(item, cells_of[item.index])]
    items, left["a total"] = without_totals(items, cells_of)
    kept = {item.index for item in items}
    left["no part"] = list(set(table.indexes).difference(kept, *left.values()))
    table.account.left += [f"{rows_named(found)} ({why})" for why, found in left.items() if found]
    if is_tools:
        unread = [*(cells for _, cells in rows[:at]), *map(cells_of.__getitem__, left["no part"])]
        unread += spilt_references(layout, items, cells_of)
        _point_out_lost(table, items, lost_references(items, unread))
    table.keep([position for position, index in enumerate(table.indexes) if index in kept])
    _judge_columns(table, layout, items, is_tools)
    close_account(table, rows)
    return PartsList(grid, rows[at][0], layout, items, table.account, is_tools)


def _point_out_lost(table: Table, items: Sequence[Item], lost: Sequence[str]) -> None:
    """Many references outside the rows that were read show that the columns were misread."""
    if len(lost) > max(_MOST_LOST, sum(item.quantity for item in items) / 5):
        raise InputError(
            f"{table.argument}: the rows that name {listed(lost)} cannot be read as parts; save "
            "the list with one header, and the same columns in each row"
        )
    if lost:
        table.account.warnings.append(
            f"the total may be too low, because these are named but not counted: {listed(lost)}"
        )


def _find_layout(rows: Filled, as_exported: bool) -> tuple[int, Layout, bool]:
    """The header's position and layout, and whether it is a design tool's."""
    try:
        return _layout_by_headings(rows, as_exported)
    except InputError:
        if as_exported and (found := _layout_by_cells(rows)):
            return *found, True
        raise


def _layout_by_headings(rows: Filled, as_exported: bool) -> tuple[int, Layout, bool]:
    for at, (index, header) in enumerate(rows[:HEADER_WITHIN]):
        tools = tools_header(header, rows[at + 1 :]) if as_exported else None
        header = tools or header
        if layout := read_layout(index, tuple(header), rows.argument):
            if tools and layout.columns.keys().isdisjoint(OWN_RATES):
                header = with_columns_by_cells(tools, rows[at + 1 :])
                layout = read_layout(index, header, rows.argument) or layout
            under = rows[at + 1][1] if at + 1 < len(rows) else ()
            used = [*layout.columns.values(), *(position for position, _, _ in layout.parameters)]
            if under and is_row_of_units(under, used):
                joined = (
                    h if is_blank(u) or u == "-" else f"{h} ({str(u).strip(' ()[]')})"
                    for h, u in zip(header, under, strict=True)
                )
                layout = read_layout(index, tuple(joined), rows.argument) or layout
            return at, layout, bool(tools)
    raise InputError(
        f"{rows.argument} has no header; its first row must name the columns Part and Quantity"
    )


def _layout_by_cells(rows: Filled) -> tuple[int, Layout] | None:
    """A list that has no header is given one."""
    if not (start := start_of_table(rows)):
        return None
    at, has_header = start
    if not has_header:
        labels: list[Cell] = [rows.column_label(p) for p in range(len(rows[at][1]))]
        rows.insert(at, (rows[at][0] - 1, labels))
    (index, header), body = rows[at], rows[at + 1 :]
    if tools := tools_header(header, body):
        tools = tools_header(with_columns_by_cells(tools, body), body)
    layout = read_layout(index, tools, rows.argument) if tools else None
    return (at, layout) if layout else None


def _is_remark_row(item: Item, cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells if not is_blank(cell)]
    return len(filled) == 1 and is_remark(filled[0]) and bool(item.problem)


def _judge_columns(table: Table, layout: Layout, items: Sequence[Item], is_tools: bool) -> None:
    has_own = not table.fields.keys().isdisjoint(OWN_RATES)
    has_units = False
    if (assembly := table.fields.get("Assembly")) and counts_assemblies(assembly):
        cure = "multiply the Quantity by it, or head it Assembly if it holds names"
        table.refuse(assembly, "looks like a second count", cure)
    for other in table.others[:]:
        if any(map(is_mark, other.filled)):
            if other.position not in layout.mark_columns:
                table.refuse(
                    other,
                    "marks parts as not fitted, perhaps in one variant only",
                    "head it Fitted if it applies",
                )
            table.take(other, Column(f"marks of parts that are not fitted, {other.position}"))
            other.meaning = "marks of parts that are not fitted"
        elif has_own and any(
            unit.is_rate or "MTBF" in table.fields
            for c in other.filled
            if (unit := unit_of_rate(c))
        ):
            if other.position not in layout.unit_columns:
                continue
            if odd := [
                c
                for c in other.filled
                if not unit_of_rate(c)
                and len(str(c)) > 1
                and _has_rate(table, other.cells.index(c))
            ]:
                table.refuse(
                    other,
                    f"holds units, but {shown(odd[0])} is none that is known",
                    "write it as FIT, fpmh or 1/h",
                )
            table.take(other, Column(f"unit {other.position}"))
            other.meaning, has_units = "the unit of the own rates", True
            _refuse_missing_units(table, layout, other.cells)
        elif (
            other.numbers
            and "Quantity" not in table.fields
            and list(other.numbers)
            == [item.quantity or n for item, n in zip(items, other.numbers, strict=True)]
        ):
            table.leave(other, "it agrees with the references")
        elif (
            other.numbers
            and has_own
            and re.search(
                r"\b(duty|usage|utili[sz]ation|factor|multiplier|derating|pi|π\w*)\b", other.words
            )
        ) and not (
            names_a_label(other.heading)
            or set(other.numbers) <= {1.0, None}
            or is_helper(table, other, table.others)
        ):
            table.refuse(other, "could be a factor on the rates", "work it into them")
    if (rate := table.fields.get("Rate")) and "Rate" not in layout.units and not has_units:
        _refuse_other_unit(table, rate.cells)
    if fitted := table.fields.get("Fitted"):
        flags = flags_in(fitted)
        if flags and len(fitted.filled) == 1 and len(set(flags)) > 1:
            table.account.warnings.append(f"a blank under {fitted.label} counts as fitted")
    for name, unit in layout.units.items():
        table.fields[name].unit = unit if name != "FIT" else None
    if is_tools and not has_own:
        _leave_library_fields(table)
    judge_other_columns(table, _SUSPECTS)


def _leave_library_fields(table: Table) -> None:
    """A tool exports any field of its library. Where references count the parts, none adds one."""
    for other in table.others[:]:
        is_flag = len(set(flags_in(other) or ())) > 1
        if is_flag and re.search(USE_WORDS, other.words):
            table.account.warnings.append(
                f"{other.label} may switch rows off, but all were counted; head it Fitted or DNP "
                "if it does"
            )
        if not other.numbers or (
            (is_flag or not re.search(COUNT_WORDS, other.words)) and "Reference" in table.fields
        ):
            table.leave(other)


def _has_rate(table: Table, at: int) -> bool:
    return any(number_in(table.cells(name)[at]) for name in OWN_RATES if name in table.fields)


def _refuse_missing_units(table: Table, layout: Layout, units: Sequence[Cell]) -> None:
    if "Rate" not in layout.units:
        for at, (rate, unit) in enumerate(zip(table.cells("Rate"), units, strict=True)):
            if is_blank(unit) and number_in(rate) and not typed_amount(rate):
                raise InputError(
                    f"{table.place(at)}: the rate has no unit, while others have; enter it"
                )


def _refuse_other_unit(table: Table, rates: Sequence[Cell]) -> None:
    """A bare Rate is per million hours, unless the title or its size says otherwise."""
    titles = [
        (i, [c for c in cells if not re.search(r"(?i)million|fpmh|10\W?6|1e\W?0?6|10⁶", str(c))])
        for i, cells in table.texts
    ]
    refuse_unit_in_title(titles, rates, table.argument)
    bare = [number for cell in set(rates) if not typed_amount(cell) and (number := number_in(cell))]
    if bare and max(bare) < _SMALLEST_LIKELY_RATE:
        raise InputError(
            f"{table.argument}: the rates are too small to be per million hours, as Rate is; head "
            'them "Rate (1/h)" or "Rate (fpmh)"'
        )
