"""xlmarkov diagram and xlmarkov table"""

from functools import partial
from pathlib import Path

from xlmarkov.cells.numbers import COUNT, POSITIVE
from xlmarkov.cli import options
from xlmarkov.cli.model_options import (
    FAILED,
    INITIAL,
    MODEL_FILE,
    PLACES,
    SOURCE,
    TARGET,
    TOP,
    read_time,
)
from xlmarkov.cli.output import (
    ENCODING,
    RANGE,
    SHEET,
    check_workbook_name,
    print_table,
    printable,
    reading_rows,
)
from xlmarkov.errors import InputError
from xlmarkov.io.access import replace_files


@options.command
@options.argument(
    "model", "MODEL", "A model's table (CSV or workbook), or a fault tree's own file.", type=Path
)
@options.path("--out", "FILE", "An .svg, .png or .pdf file.", required=True)
@options.text(
    "--kind",
    "KIND",
    "markov, semi-markov, petri, system, network or directed-network. Default: told from "
    "the table.",
)
@FAILED
@INITIAL
@TOP
@SOURCE
@TARGET
@PLACES
@SHEET
@RANGE
@ENCODING
def diagram(
    model: Path,
    out: Path,
    kind: str | None,
    failed: list[str] | None,
    initial: str | None,
    top: str | None,
    source: str | None,
    target: str | None,
    places: Path | None,
    sheet: str | None,
    cells: str | None,
    encoding: str | None,
) -> None:
    """Draw a state diagram, fault tree, block diagram, network or Petri net."""
    from xlmarkov.cells.choices import Choice
    from xlmarkov.functions.any_table import drawn_reading
    from xlmarkov.functions.model_kinds import KINDS, Marks
    from xlmarkov.io.any_model import read_any_model
    from xlmarkov.io.models import Source
    from xlmarkov.io.trees import Tree, is_tree_file
    from xlmarkov.pictures import tables
    from xlmarkov.pictures.canvas import picture_kind

    form, where = picture_kind(out), Source(model, sheet, cells, encoding)
    kind = Choice(KINDS)(kind, "--kind") if kind else None
    if is_tree_file(model):
        system = Tree(where, top, None).table.system
        replace_files({out: tables.system_picture(system, form)}, [model])
        print(printable(f"Wrote {out}"))
        return
    read = read_any_model(where, kind, Marks(failed, initial, top, source, target, places))
    rows, argument = read.found.rows, str(model)
    replace_files(
        {out: tables.picture_of(rows, form, read.kind, read.marks, argument)}, read.inputs
    )
    print_table(
        reading_rows(drawn_reading(rows, argument, read.kind, read.marks), read.found.file.origin)
    )
    is_guessed = not kind and read.kind in ("network", "semi-markov")
    print(printable(f"Wrote {out}" + f", taking it for --kind {read.kind}" * is_guessed))


@options.command
@MODEL_FILE
@options.text("--dt", "DT", "The time step.", required=True)
@options.text("--steps", "N", "How many steps to take.", required=True)
@options.path("--out", "FILE", "An .xlsx file.", required=True)
@FAILED
@INITIAL
@SHEET
@RANGE
@ENCODING
def table(
    model: Path,
    dt: str,
    steps: str,
    out: Path,
    failed: list[str] | None,
    initial: str | None,
    sheet: str | None,
    cells: str | None,
    encoding: str | None,
) -> None:
    """Write a model as a Δt worksheet in plain cell arithmetic, to audit without the add-in."""
    from xlmarkov.io.models import Source, read_question
    from xlmarkov.templates import build, delta_t

    check_workbook_name(out)
    count = int(COUNT(steps, "--steps"))
    asked = read_question(Source(model, sheet, cells, encoding), failed, initial)
    step = read_time(dt, "--dt", asked.model.account.unit, POSITIVE)
    if not asked.model.pairs:
        raise InputError(f"{model} has no transition between two states; add one")
    write = partial(
        delta_t.write,
        model=asked.model,
        failed=asked.failed,
        start=asked.start,
        dt=step,
        steps=count,
    )
    replace_files({out: build("delta_t", write)}, asked.inputs)
    print_table(reading_rows(asked.verdict, asked.origin))
    print(printable(f"Wrote {out}"))
