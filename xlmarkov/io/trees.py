"""Finding a fault tree or block diagram in a file, whichever format it has."""

from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from xlmarkov.cells.units import HOUR, TimeUnit
from xlmarkov.cells.values import Cell
from xlmarkov.errors import InputError
from xlmarkov.functions.systems.reader import SystemTable, has_type, read_outline, read_system
from xlmarkov.io.access import read_bytes
from xlmarkov.io.formats import is_galileo, is_xml
from xlmarkov.io.models import Source, find_table, whole_file

if TYPE_CHECKING:
    from xlmarkov.io.open_psa import Model


def is_tree_file(path: Path) -> bool:
    """Whether a file is in an exchange format for fault trees, and so holds no table."""
    content = read_bytes(path)
    return is_xml(content) or is_galileo(content, path)


class Tree:
    """A system table, a Galileo file, or an Open-PSA `model`, which may go on in `more` files."""

    def __init__(
        self, source: Source, top: str | None, models: Path | None, more: Sequence[Path] = ()
    ) -> None:
        contents = {path: read_bytes(path) for path in (source.path, *more)}
        self._top, self.inputs = top, [*contents, *filter(None, [models])]
        self.model: Model | None = None
        self.unit: TimeUnit | None = HOUR
        self.mission_time: Cell = None
        self.origin = ""
        tables = [path for path, content in contents.items() if not is_xml(content)]
        if not tables:
            from xlmarkov.io import open_psa

            self.model = open_psa.Model(contents)
            self.inputs += self.model.files
            return
        if more:
            raise InputError(
                f"{tables[0]} is no Open-PSA file, and only such a model can be in several files; "
                "give one file"
            )
        argument, content = str(source.path), contents[source.path]
        if is_galileo(content, source.path):
            from xlmarkov.io.galileo import read_galileo

            system = read_galileo(content, source.path, top, source.encoding)
            self.table, self.unit = SystemTable(system, []), None
            return
        check = partial(read_outline, top=top, argument=argument)
        found = find_table(source, ["system"], check, ragged=has_type, content=content)
        sections = whole_file(models, source.encoding) if models else found.file.named("models")
        self.table = read_system(found.rows, top or found.setting("top_event"), sections, argument)
        self.unit, self.origin = self.table.accounts[0].unit, found.file.origin
        self.mission_time = found.value("mission_time")

    @cached_property
    def table(self) -> SystemTable:
        """The system. A model with event trees may have none, so it is made on demand."""
        assert self.model
        return SystemTable(self.model.system(self._top), [])

    @property
    def has_one_top(self) -> bool:
        """Whether there is a system without naming its top."""
        return not self.model or len(self.model.tops) == 1
