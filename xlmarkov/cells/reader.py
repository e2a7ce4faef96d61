"""The table reader. Each filled cell is used, refused by name, or left and named."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from xlmarkov.cells.account import Account, rows_named
from xlmarkov.cells.conversion import number_in
from xlmarkov.cells.headings import (
    Column,
    Row,
    all_words,
    find_header,
    fitting_headings,
    is_remark,
    missing_columns,
)
from xlmarkov.cells.long_columns import LongTable, distinct, maybe_blank
from xlmarkov.cells.names import read_name
from xlmarkov.cells.numbered_rows import NumberedRows, apart
from xlmarkov.cells.numbers import as_number
from xlmarkov.cells.other_columns import Suspects, judge_other_columns
from xlmarkov.cells.table_units import read_heading_units, read_unit_columns
from xlmarkov.cells.tables import Field, Table
from xlmarkov.cells.totals import Hint, is_sum, total_hint
from xlmarkov.cells.units import parse_unit
from xlmarkov.cells.values import (
    Cell,
    Cells,
    Rows,
    SheetRange,
    as_rows,
    column_letters,
    filled_rows,
    first_index,
    is_blank,
    is_comment,
    is_error,
    shown,
    trimmed,
)
from xlmarkov.errors import InputError

_UNIT_ALONE = re.compile(r"-|[(\[]?((1 ?)?/ ?|per )[^\W\d]+[)\]]?|[(\[]([^\W\d]+|-)[)\]]")
_LONG_TABLE = 1000


@dataclass(frozen=True)
class Schema:
    """A kind of table: its columns, and what else in it could change the answer."""

    columns: Sequence[Column]
    suspects: Suspects
    # Without a header, a row may go on past the last column.
    is_ragged: bool = False
    # Refuses, with the cure, a layout that is known but not read. It is for rows with no header.
    refuse_layout: Callable[["Filled"], None] | None = None

    @property
    def names(self) -> str:
        """The columns of a table without a header."""
        return ", ".join(column.name for column in self.columns if not column.named)


class Filled(NumberedRows):
    """The rows of a range that are not blank."""

    def __init__(self, cells: Cells, argument: str) -> None:
        self.grid, self.argument = as_rows(cells), argument
        self._long = long = self._long_table()
        if long:
            is_blank_row = long.rows_of_only(filter(is_blank, long.odd))
            first = first_index(self.grid)
            super().__init__(range(first, first + len(self.grid)), self.grid)
            if is_blank_row.any():
                super().__init__(*apart(compress(self, (~is_blank_row).tolist())))
        else:
            super().__init__(*apart(filled_rows(self.grid, argument)))
        has_none = long and not any(map(is_comment, long.odd))
        # Lines such as "# measured in May".
        self.comments = [
            row
            for row in (() if has_none else self)
            if is_comment(row[1][0]) and all(map(is_blank, row[1][1:]))
        ]
        if self.comments:
            skipped = {index for index, _ in self.comments}
            self.leave_out(skipped)

    def _long_table(self) -> LongTable | None:
        """None for a short table, or for one that must be searched for its error cell."""
        if len(self.grid) <= _LONG_TABLE:
            return None
        try:
            table = LongTable(self.grid)
            return None if any(map(is_error, table.odd)) else table
        except TypeError:
            return None

    def columns_of(self, indexes: Sequence[int], rows: Rows) -> list[list[Cell]]:
        """Some of the rows, which have these indexes, column by column."""
        first = first_index(self.grid)
        if self._long and rows:
            is_run = indexes[-1] - indexes[0] < len(indexes)
            run = slice(indexes[0] - first, indexes[-1] - first + 1)
            chosen = run if is_run else np.array(indexes) - first
            return [self._long.column(at, chosen, rows) for at in range(len(self.grid[0]))]
        if not rows:
            return [[] for _ in self.grid[0]]
        return list(map(list, zip(*rows, strict=True)))

    def has_below(self, at: int, position: int) -> bool:
        """Whether the cell at this position of `self[at]` may come again in its column."""
        if not self._long:
            return True
        codes = self._long.codes[self[at][0] - first_index(self.grid) :, position]
        return bool((codes[1:] == codes[0]).any())

    def column_label(self, position: int) -> str:
        """A column without a heading, as a message names it."""
        if isinstance(self.grid, SheetRange):
            return f"column {column_letters(self.grid.left + position)}"
        return f"column {position + 1}"

    def point_out_marks(self, indexes: Sequence[int], account: Account) -> None:
        """Names the comments, and rows that count although they are struck out or hidden."""
        if self.comments:
            account.left.append(f"{rows_named(index for index, _ in self.comments)} (a comment)")
        if not isinstance(self.grid, SheetRange):
            return
        for marked, how, found in (
            (self.grid.struck_rows, "struck out", account.doubts),
            (self.grid.hidden_rows, "hidden", account.warnings),
        ):
            if read := marked and [index for index in indexes if index + 1 in marked]:
                found.append(
                    f"{rows_named(read)} of {account.argument} {'are' if read[1:] else 'is'} {how} "
                    "but still read; delete any that should not count"
                )


def read_table(rows: Filled, schema: Schema) -> Table:
    """The data rows under an optional title and header, with the account of all else."""
    table = find_table(rows, schema)
    finish_table(table, rows, schema.suspects)
    return table


def finish_table(table: Table, rows: Filled, suspects: Suspects) -> None:
    """The second step of `read_table`. Before it, a family may settle what only it can judge."""
    read_unit_columns(table)
    judge_other_columns(table, suspects)
    close_account(table, rows)


def find_table(rows: Filled, schema: Schema) -> Table:
    """The first step of `read_table`: the other columns are not judged yet."""
    header = find_header(rows, schema.columns, rows.argument)
    if header is None:
        if rows and schema.refuse_layout:
            schema.refuse_layout(rows)
        return _without_header(rows, schema)
    at, positions = header
    above = rows[:at]
    for index, cells in above:
        if _is_record([_cell(cells, p) for p in positions], schema.columns):
            raise InputError(
                f"{rows.argument}, row {index + 1} looks like data but is above the header in row "
                f"{rows[at][0] + 1}; move the header to the top, or leave that row out of the range"
            )
    table = table_under(rows, at, dict(zip(schema.columns, positions, strict=True)))
    _drop_rows_without_data(table, schema.columns)
    return table


def table_under(rows: Filled, at: int, positions: dict[Column, int | None]) -> Table:
    """The table whose header is `rows[at]`."""
    headings = rows[at][1]
    body: Sequence[Row] = rows[at + 1 :]
    used = [p for p in positions.values() if p is not None]
    units: Sequence[Cell] = ()
    if body and is_row_of_units(body[0][1], used):
        units, body = body[0][1], body[1:]
    wanted, key = [headings[p] for p in used], used[0]
    repeats = [
        i
        for i, cells in (body if rows.has_below(at, key) else ())
        if cells[key] == wanted[0] and [cells[p] for p in used] == wanted
    ]
    if repeats:
        skipped = {*repeats, *(i for i, cells in body if units and cells == units)}
        body = [row for row in body if row[0] not in skipped]
    table = _table(rows, body, headings, positions)
    table.texts, table.repeats = [*rows[:at], *rows.comments], repeats
    if at:
        table.account.left.append(f"{rows_named(i for i, _ in rows[:at])} (above the header)")
    if repeats:
        table.account.left.append(f"{rows_named(repeats)} (the header again)")
    read_heading_units(table, units)
    for other in [other for other in table.others if is_remark(other.heading)]:
        stated = {parse_unit(cell) for cell in other.filled[:50] if isinstance(cell, str)}
        if len([unit for unit in stated if unit and unit.is_rate]) > 1:
            table.account.doubts.append(
                f"{other.label} holds different units, but a note is never read; head it Unit"
            )
        table.notes.append(other)
        table.leave(other)
    return table


def _table(
    rows: Filled, body: Sequence[Row], headings: Sequence[Cell], positions: dict[Column, int | None]
) -> Table:
    width, (indexes, records) = len(rows.grid[0]), apart(body)
    fields = []
    for position, cells in enumerate(rows.columns_of(indexes, records)):
        cell = _cell(headings, position)
        heading = "" if is_blank(cell) else trimmed(cell) if isinstance(cell, str) else shown(cell)
        label = shown(heading) if heading else rows.column_label(position)
        fields.append(Field(heading, label, position, cells))
    account = Account(rows.argument)
    table = Table(rows.argument, indexes, {}, fields[:], account, bool(headings))
    for column, at in positions.items():
        if at is not None and at < width:
            table.take(fields[at], column)
    table.others = [other for other in table.others if other.filled]
    return table


def _cell(cells: Sequence[Cell], position: int | None) -> Cell:
    return None if position is None or position >= len(cells) else cells[position]


def is_row_of_units(cells: Sequence[Cell], used: Sequence[int]) -> bool:
    """As under the header: blank, (1/h), per hour or FIT."""
    filled = [cells[p] for p in used if not is_blank(cells[p])]
    return bool(filled) and all(
        isinstance(cell, str)
        and (
            _UNIT_ALONE.fullmatch(cell.strip())
            or (parse_unit(cell) and number_in(cell) in (None, 1))
        )
        and as_number(cell) is None
        for cell in filled
    )


def _is_record(cells: Sequence[Cell], columns: Sequence[Column]) -> bool:
    given = {
        column.stands_for or column.name
        for cell, column in zip(cells, columns, strict=True)
        if (number_in(cell) is not None if column.numeric else not is_blank(cell))
    }
    return all(c.optional or c.named or c.name in given for c in columns)


def _drop_rows_without_data(table: Table, columns: Sequence[Column]) -> None:
    """Remarks, rows that have nothing in the columns that are read, and labelled totals."""
    needed = [
        f for f in table.fields.values() if f.column and not (f.column.optional or f.column.named)
    ]
    odd = set[int]()
    for each in needed or table.fields.values():
        assert each.column
        if each.column.numeric:
            values = {c for c in distinct(each.cells) if number_in(c) is None}
        else:
            values = set(filter(is_blank, maybe_blank(each.cells)))
        odd.update(at for at, cell in enumerate(each.cells) if cell in values) if values else None
    every = sorted([*table.fields.values(), *table.others], key=lambda each: each.position)
    dropped: dict[str, list[int]] = {}
    for at in sorted(odd):
        record = [
            table.fields[c.name].cells[at] if c.name in table.fields else None for c in columns
        ]
        row = [each.cells[at] for each in every if not is_blank(each.cells[at])]
        if _is_record(record, columns):
            continue
        if all(map(is_blank, record)) or is_remark(row[0]) or _is_footnote(table, at, row):
            table.texts.append((table.indexes[at], row))
            dropped.setdefault("a remark" if row else "", []).append(table.indexes[at])
        elif _is_total(table, at, row):
            dropped.setdefault("a total", []).append(table.indexes[at])
    for why, indexes in dropped.items():
        chosen = set(indexes)
        table.drop([at for at, index in enumerate(table.indexes) if index in chosen], why)


def _is_footnote(table: Table, at: int, row: Sequence[Cell]) -> bool:
    """A sentence that stands alone under a blank row, and is no name that is used above."""
    if len(row) > 1 or len(str(row[0]).split()) < 5 or at < len(table) - 1 or not at:
        return False
    mentions = sum(each.cells.count(row[0]) for each in table.fields.values())
    return table.indexes[at] > table.indexes[at - 1] + 1 and mentions == 1


def _is_total(table: Table, at: int, row: Sequence[Cell]) -> bool:
    """An unfinished row with the label of a total, whose numbers are the sums of those above."""
    sums = [
        is_sum(each.numbers[at], [number or 0.0 for number in each.numbers[:at]], rounded=True)
        for each in table.fields.values()
        if each.numbers and each.numbers[at] is not None
    ]
    return total_hint(row) is Hint.WHOLE and bool(sums) and all(sums)


def close_account(table: Table, rows: Filled) -> None:
    """Says what each heading was taken for, and points out rows that are struck out or hidden."""
    taken = []
    for each in sorted(table.fields.values(), key=lambda each: each.position):
        assert each.column
        meaning = (each.meaning or each.column.name) + (f" {each.unit}" if each.unit else "")
        is_plain = not table.has_header or each.words == all_words(meaning)
        taken.append((each.label, meaning, is_plain))
    table.account.taken[:0] = taken
    rows.point_out_marks(table.indexes, table.account)


def without_title(rows: Sequence[Row]) -> Sequence[Row]:
    """Drops leading rows that hold one piece of text, unless it is a name used below.

    Such a name is more likely a row that was left unfinished.
    """
    titles = []
    for _, cells in rows[:-1]:
        filled = [cell for cell in cells if not is_blank(cell)]
        if len(filled) > 1 or not isinstance(filled[0], str) or number_in(filled[0]) is not None:
            break
        titles.append(read_name(filled[0], "").casefold())
    body = rows[len(titles) :]
    used = (trimmed(c).casefold() for _, cells in body for c in cells if isinstance(c, str))
    return rows if titles and not set(titles).isdisjoint(used) else body


def used_columns(rows: Sequence[Row]) -> list[int]:
    """The positions of the columns that are not blank."""
    width = len(rows[0][1]) if rows else 0
    return [p for p in range(width) if not all(is_blank(cells[p]) for _, cells in rows)]


def _without_header(rows: Filled, schema: Schema) -> Table:
    body = without_title(rows)
    columns = [column for column in schema.columns if not column.named]
    positions = _plain_positions(body, schema, rows.argument) if body else []
    table = _table(rows, body, (), dict(zip(columns, positions, strict=False)))
    titles = rows[: len(rows) - len(body)]
    table.texts = [*titles, *rows.comments]
    if titles:
        table.account.left.append(f"{rows_named(index for index, _ in titles)} (a title)")
    return table


def _plain_positions(body: Sequence[Row], schema: Schema, argument: str) -> list[int]:
    columns = [column for column in schema.columns if not column.named]
    needed = [column for column in columns if not column.optional]
    positions, (first_row, first) = used_columns(body), body[0]
    if all(number_in(cell) is None for cell in first):
        missing = missing_columns(needed, fitting_headings(first, needed))
        # Where rows are all text, as gates are, one that fits a single heading is likelier data.
        is_header = any(column.numeric for column in needed) and len(positions) > 1
        is_header = is_header and (needed[0].numeric or len(missing) == len(needed) < len(body))
        if is_header or len(needed) - len(missing) > (len(needed) < len(columns)):
            raise InputError(
                f"{argument}, row {first_row + 1} has no {' or '.join(missing).lower()}; "
                f"as a header it must name the columns {schema.names}. If a column holds "
                "exactly that under another heading, rename it"
            )
    if len(positions) > len(columns) and not schema.is_ragged:
        raise InputError(
            f"{argument} has {len(positions)} columns and no header that names {schema.names}; "
            "add that header, or give just those columns"
        )
    if len(positions) >= len(columns):
        return positions
    gapless = list(range(positions[0], positions[0] + len(columns)))
    if gapless[len(needed) - 1] >= len(first):
        raise InputError(f"{argument} needs {len(needed)} columns: {schema.names}; widen the range")
    if positions[-1] > gapless[-1]:
        raise InputError(f"{argument} has a blank column among {schema.names}; add that header")
    return gapless
