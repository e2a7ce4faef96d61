"""Finding a model in a file. A filled template supplies its own table and settings."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from xlmarkov import progress
from xlmarkov.cells.values import Cell, Cells, is_all_blank, is_blank
from xlmarkov.functions.checks import Verdict
from xlmarkov.functions.markov.check import verdict
from xlmarkov.functions.markov.reader import Model, read_model
from xlmarkov.io.table_files import Choice, Table, TableFile
from xlmarkov.markov import Start


class Source(NamedTuple):
    """A file, and where in it to look."""

    path: Path
    sheet: str | None = None
    cells: str | None = None
    encoding: str | None = None


class Found(NamedTuple):
    """A table, its file, and whether it is a template's own."""

    rows: Table
    file: TableFile
    is_own: bool

    def setting(self, name: str) -> Cells:
        """The cells of one of a template's settings, or None."""
        cells = self.file.named(name) if self.is_own else None
        return None if is_all_blank(cells) else cells

    def value(self, name: str) -> Cell:
        """The first cell of a setting, or None."""
        cell: Cell = (self.setting(name) or [[None]])[0][0]
        return None if is_blank(cell) else cell


def find_table(
    source: Source,
    names: Sequence[str],
    check: Callable[[Table], object],
    choose: Choice | None = None,
    **options: Cells,
) -> Found:
    """The table that is asked for, or else one under `names`, or the one that passes `check`."""
    file = TableFile(source.path, source.encoding, **options)
    if source.cells:
        names = [source.cells] if source.cells.casefold() in names else []
    own = None if source.sheet else next(filter(None, map(file.named, names)), None)
    return Found(own or file.table(source.sheet, source.cells, check, choose), file, bool(own))


def whole_file(path: Path, encoding: str | None) -> Table:
    """A file that holds one table and nothing else."""
    return TableFile(path, encoding).table(None, None, len)


class Question(NamedTuple):
    """A Markov model with its failed states and its start, and the files that gave them."""

    model: Model
    failed: list[str]
    start: Start
    inputs: list[Path]
    verdict: Verdict
    origin: str


def read_question(source: Source, failed: list[str] | None, initial: str | None) -> Question:
    """`failed` and `initial` are as typed on the command line."""
    progress.report("reading the model")
    found = find_table(source, ["model"], read_model)
    model = read_model(found.rows, str(source.path))
    failed_cells, start_cells, listing = read_marks(
        found, failed, initial, source.encoding, model.names.matches
    )
    named_none = not failed and failed_cells is None
    states = model.chain.absorbing_states if named_none else model.states(failed_cells, "--failed")
    start, accounts = model.read_start(start_cells)
    progress.report("solving")
    checked = verdict(model, states, start, accounts)
    return Question(model, states, start, [source.path, *listing], checked, found.file.origin)


def read_marks(
    found: Found,
    failed: list[str] | None,
    initial: str | None,
    encoding: str | None,
    is_state: Callable[[str], object],
) -> tuple[Cells, Cells, list[Path]]:
    """The cells of the failed states and the start, and the file that lists the first, if any."""
    start: Cells = initial or found.setting("initial")
    if initial and "=" in initial and not is_state(initial):
        start = [share.rsplit("=", 1) for share in re.split("[,;]", initial)]
    if failed and len(failed) == 1 and failed[0].lower().endswith((".csv", ".txt")):
        return whole_file(Path(failed[0]), encoding), start, [Path(failed[0])]
    return [failed] if failed else found.setting("failed"), start, []
