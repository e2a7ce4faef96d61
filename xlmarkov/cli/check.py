"""xlmarkov check"""

from pathlib import Path

from xlmarkov.cli import options
from xlmarkov.cli.model_options import FAILED, INITIAL, MODELS, PLACES, SOURCE, TARGET, TOP
from xlmarkov.cli.output import ENCODING, RANGE, SHEET, print_table, reading_rows


@options.command
@options.argument("file", "FILE", "Any table: CSV or a workbook.", type=Path)
@options.text(
    "--kind",
    "KIND",
    "markov, dtmc, phased, semi-markov, petri, system, network, directed-network, "
    "life-data, lives, parts, inspections, phases, rewards or places. Default: told from "
    "the table.",
)
@FAILED
@INITIAL
@TOP
@SOURCE
@TARGET
@PLACES
@MODELS
@SHEET
@RANGE
@ENCODING
def check(
    file: Path,
    kind: str | None,
    failed: list[str] | None,
    initial: str | None,
    top: str | None,
    source: str | None,
    target: str | None,
    places: Path | None,
    models: Path | None,
    sheet: str | None,
    cells: str | None,
    encoding: str | None,
) -> None:
    """Show how a table is read: each heading, the units, what is left out, and what looks wrong."""
    from xlmarkov.cells.choices import Choice
    from xlmarkov.functions.any_table import KINDS, kind_of_table, table_verdict
    from xlmarkov.functions.model_kinds import Marks
    from xlmarkov.functions.systems.check import system_verdict
    from xlmarkov.io.any_model import ALL_TABLES, read_any_model
    from xlmarkov.io.models import Source
    from xlmarkov.io.trees import Tree, is_tree_file

    where, kind = Source(file, sheet, cells, encoding), kind and Choice(KINDS)(kind, "--kind")
    if is_tree_file(file):
        print_table(
            [
                ["Kind", "system"],
                *reading_rows(system_verdict(Tree(where, top, None).table)),
            ]
        )
        return
    typed = Marks(failed, initial, top, source, target, places, models)
    read = read_any_model(
        where,
        kind,
        typed,
        ALL_TABLES,
        kind_of_table,
        lambda rows, name: table_verdict(rows, name, kind),
    )
    verdict = table_verdict(read.found.rows, str(file), read.kind, read.marks)
    print_table([["Kind", read.kind], *reading_rows(verdict, read.found.file.origin)])
