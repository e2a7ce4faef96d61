"""Finding a table of any kind in a file, and telling which kind it is."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from xlmarkov.cells.values import Cells
from xlmarkov.functions.model_kinds import Marks, check_table, kind_of
from xlmarkov.functions.systems.reader import has_type
from xlmarkov.io.models import Found, Source, find_table, read_marks, whole_file

# The defined names under which the templates keep their tables.
_MODEL_TABLES = ("model", "system", "edges", "transitions")
ALL_TABLES = (*_MODEL_TABLES, "parts", "data", "subsystems", "modes")


class AnyModel(NamedTuple):
    """A table of any kind, what is to be marked in it, and the other files that were read."""

    found: Found
    kind: str
    marks: Marks
    inputs: list[Path]


def read_any_model(
    source: Source,
    kind: str | None,
    typed: Marks,
    names: Sequence[str] = _MODEL_TABLES,
    tell: Callable[[Cells, str, Marks], str] = kind_of,
    check: Callable[[Cells, str], object] = check_table,
) -> AnyModel:
    """`typed` has the options of the command line; its places and models are paths."""
    argument, encoding = str(source.path), source.encoding
    found = find_table(source, names, lambda rows: check(rows, argument), ragged=has_type)
    failed, start, listing = read_marks(
        found, typed.failed, typed.initial, encoding, lambda n: any(n in row for row in found.rows)
    )
    files = [path for path in (typed.places, typed.models) if path]
    marks = Marks(
        failed,
        start,
        typed.top or found.setting("top_event"),
        typed.source or found.setting("source"),
        typed.target or found.setting("target"),
        whole_file(typed.places, encoding) if typed.places else found.setting("places"),
        whole_file(typed.models, encoding) if typed.models else found.setting("models"),
    )
    return AnyModel(
        found, kind or tell(found.rows, argument, marks), marks, [source.path, *listing, *files]
    )
