"""A table as it was found: the columns that are used, the others, and the account of both."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import filterfalse
from typing import NoReturn, TypeVar

from xlmarkov.cells.account import Account, rows_named
from xlmarkov.cells.conversion import Conversion, number_in
from xlmarkov.cells.headings import Column, Row, all_words
from xlmarkov.cells.long_columns import distinct, has_truth_values, maybe_blank, translated
from xlmarkov.cells.numbers import Dimension
from xlmarkov.cells.units import Unit
from xlmarkov.cells.values import Cell, is_blank, shown
from xlmarkov.errors import InputError

PLACEHOLDERS = frozenset(("-", "--", "–", "—", "n/a", "na", "n.a.", "none"))
_Value = TypeVar("_Value")


@dataclass(eq=False)
class Field:
    """One column of the user's table."""

    heading: str
    # As a message names it: its heading in quotes, or its place if it has none.
    label: str
    position: int
    cells: list[Cell]
    column: Column | None = None
    # What it was taken for, if the column's name does not say it all.
    meaning: str = ""
    # From its heading or the row under it.
    unit: Unit | None = None
    # From a column of units.
    row_units: list[Unit | None] | None = None

    @cached_property
    def filled(self) -> list[Cell]:
        """Its distinct values that are not blank, in order of first mention."""
        blanks = set(filter(is_blank, maybe_blank(self.cells)))
        return list(filterfalse(blanks.__contains__, distinct(self.cells)))

    @cached_property
    def numbers(self) -> list[float | None] | None:
        """A number or None for each row, if it holds mostly numbers."""
        read = {cell: number_in(cell) for cell in self.filled}
        texts = [cell for cell, number in read.items() if number is None and len(str(cell)) > 3]
        if all(number is None for number in read.values()) or 2 * len(texts) >= len(read):
            return None
        return list(map(read.get, self.cells))

    @property
    def words(self) -> str:
        """Its heading, as patterns are matched against it."""
        return all_words(self.heading)

    def replace(self, cells: list[Cell]) -> None:
        """Gives it other cells."""
        self.cells = cells
        for cached in ("filled", "numbers"):
            vars(self).pop(cached, None)

    def unit_at(self, at: int) -> Unit | None:
        """The unit that the table states for one of its cells."""
        return (self.row_units and self.row_units[at]) or self.unit


@dataclass
class Table:
    """The data rows of a range, column by column. `at` is a position among those rows."""

    argument: str
    indexes: Sequence[int]
    # By the name of the reader's column.
    fields: dict[str, Field]
    # The columns that have not been accounted for yet.
    others: list[Field]
    account: Account
    has_header: bool = True
    # The rows above the header, and the remarks among the data.
    texts: list[Row] = field(default_factory=list)
    # The index of each repeat of the header.
    repeats: list[int] = field(default_factory=list)
    # The columns whose headings begin with Note.
    notes: list[Field] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.indexes)

    def cells(self, name: str) -> list[Cell]:
        """A column's cells, which are all blank if the table does not have it."""
        return self.fields[name].cells if name in self.fields else [None] * len(self)

    def place(self, at: int) -> str:
        """A row, as a message names it."""
        return f"{self.argument}, row {self.indexes[at] + 1}"

    def records(self, *names: str) -> Iterator[tuple[str, tuple[Cell, ...]]]:
        """The place of each row, and its cells in these columns."""
        rows = zip(*map(self.cells, names), strict=True)
        return ((self.place(at), cells) for at, cells in enumerate(rows))

    def read(self, name: str, read: Callable[[Cell, str], _Value], what: str = "") -> list[_Value]:
        """A column's values. Each distinct cell is read once, so that a long table is quick."""
        cells, what = self.cells(name), what or name
        try:
            # To a dictionary TRUE is 1.
            if not has_truth_values(cells):
                return translated(cells, {cell: read(cell, what) for cell in distinct(cells)})
        except InputError:
            pass
        return [read(cell, f"{self.place(at)}: {what}") for at, cell in enumerate(cells)]

    def clear_placeholders(self, name: str) -> None:
        """Makes a dash or n/a a blank, in a column that only some rows need."""
        if found := self.fields.get(name):
            blanks = {c for c in found.filled if str(c).strip().casefold() in PLACEHOLDERS}
            found.replace(
                [None if cell in blanks or is_blank(cell) else cell for cell in found.cells]
            )

    def blocks(self) -> list[range]:
        """The runs of rows between blank rows, titles and repeats of the header."""
        if not self.indexes or self.indexes[-1] - self.indexes[0] < len(self):
            return [range(len(self))]
        gaps = [at for at in range(1, len(self)) if self.indexes[at] > self.indexes[at - 1] + 1]
        return list(map(range, [0, *gaps], [*gaps, len(self)]))

    def take(self, other: Field, column: Column) -> None:
        """Uses one of the other columns."""
        self.others.remove(other)
        other.column, self.fields[column.name] = column, other

    def release(self, name: str) -> Field:
        """Puts a column back among the others, to be judged with them."""
        released = self.fields.pop(name)
        released.column = None
        self.others = sorted([*self.others, released], key=lambda each: each.position)
        return released

    def leave(self, other: Field, why: str = "") -> None:
        """Names one of the other columns as not read."""
        self.others.remove(other)
        if other.filled:
            is_own = other.heading.strip().casefold() == "note"
            named = self.account.remarks if is_own else self.account.left
            named.append(other.label + (f" ({why})" if why else ""))

    def drop(self, positions: Iterable[int], why: str) -> None:
        """Names rows as not read. Without `why`, they hold nothing but what is named already."""
        if dropped := set(positions):
            named = rows_named(self.indexes[at] for at in dropped)
            self.account.left += [f"{named} ({why})"] if why else []
            self.keep([at for at in range(len(self)) if at not in dropped])

    def keep(self, positions: Sequence[int]) -> None:
        """Cuts the table down to these rows."""
        self.indexes = [self.indexes[at] for at in positions]
        for each in (*self.fields.values(), *self.others):
            each.replace([each.cells[at] for at in positions])
            each.row_units = each.row_units and [each.row_units[at] for at in positions]

    def refuse(self, other: Field, doubt: str, cure: str) -> NoReturn:
        """Refuses a column that could change the answer."""
        heading = other.heading.strip()
        marked = shown(f"Note {heading}" if heading else "Note")
        raise InputError(
            f"{self.argument}: {'the column ' * bool(heading)}{other.label} {doubt}; {cure}, or "
            f"head it {marked} to have it left out"
        )

    def gather(
        self,
        conversion: Conversion,
        source: Field,
        dimension: Dimension,
        positions: Iterable[int] | None = None,
    ) -> None:
        """Hands a column's rates or times to a conversion, each with the unit stated for it."""
        assert source.column
        what, needs_unit = source.column.name, source.column.named
        self.account.has_times = True

        def place(at: int) -> str:
            return f"{self.place(at)}: {what}"

        if source.row_units is None:
            conversion.add(source.cells, dimension, place, source.unit, positions, needs_unit)
            return
        by_unit: dict[Unit | None, list[int]] = {}
        for at in range(len(self)) if positions is None else positions:
            unit = source.unit_at(at)
            # Where a row has both, its unit of rate does not say what its time is in.
            is_other = (
                unit and source.column.holds == "any" and unit.is_rate != (dimension == "rate")
            )
            by_unit.setdefault(None if is_other else unit, []).append(at)
        for unit, chosen in by_unit.items():
            conversion.add(source.cells, dimension, place, unit, chosen, needs_unit=True)

    def convert(self, conversion: Conversion | None = None) -> None:
        """Brings all columns of rates and times to one unit, or hands them to `conversion`."""
        gathered = conversion or Conversion()
        for each in self.fields.values():
            if each.column and each.column.holds in ("rate", "time"):
                self.gather(gathered, each, "rate" if each.column.holds == "rate" else "time")
        if conversion is None:
            self.account.unit = gathered.finish()
