"""xlmarkov diagram and xlmarkov table"""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from xlmarkov.cells.numbers import COUNT, POSITIVE
from xlmarkov.cli.model_options import Failed, Initial, ModelFile, read_question
from xlmarkov.cli.output import Encoding, Range, Sheet, check_workbook_name, printable
from xlmarkov.errors import InputError
from xlmarkov.files.access import replace_files


def diagram(
    model: ModelFile,
    out: Annotated[Path, typer.Option(metavar="FILE", help="An .svg, .png or .pdf file.")],
    failed: Failed = None,
    initial: Initial = None,
    sheet: Sheet = None,
    cells: Range = None,
    encoding: Encoding = None,
) -> None:
    """Draw a model's state diagram."""
    from xlmarkov.pictures.canvas import picture_kind
    from xlmarkov.pictures.diagram import diagram as drawn

    kind = picture_kind(out)
    asked = read_question(model, failed, initial, sheet, cells, encoding)
    replace_files({out: drawn(asked.model.chain, asked.failed, asked.start, kind)}, asked.inputs)
    print(printable(f"Wrote {out}"))


def table(
    model: ModelFile,
    dt: Annotated[str, typer.Option("--dt", metavar="DT", help="The time step.")],
    steps: Annotated[str, typer.Option(metavar="N", help="How many steps to take.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="An .xlsx file.")],
    failed: Failed = None,
    initial: Initial = None,
    sheet: Sheet = None,
    cells: Range = None,
    encoding: Encoding = None,
) -> None:
    """Write a model as a Δt worksheet in plain cell arithmetic, to audit without the add-in."""
    from xlmarkov.templates import build, delta_t

    check_workbook_name(out)
    step, count = POSITIVE(dt, "--dt"), int(COUNT(steps, "--steps"))
    asked = read_question(model, failed, initial, sheet, cells, encoding)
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
    print(printable(f"Wrote {out}"))
