"""xlmarkov fit"""

import math
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xlmarkov.cli import options
from xlmarkov.cli.model_options import read_times
from xlmarkov.cli.output import (
    DECIMAL_COMMA,
    ENCODING,
    RANGE,
    SEMICOLON,
    SHEET,
    check_distinct,
    check_workbook_name,
    print_table,
    printable,
    reading_rows,
)
from xlmarkov.errors import InputError
from xlmarkov.io.access import replace_files
from xlmarkov.io.csv_writing import CsvStyle, csv_bytes

if TYPE_CHECKING:
    from xlmarkov.lifetime import FittedLife

_METHOD_NAMES = {
    "mle": "maximum likelihood",
    "rrx": "rank regression on X",
    "rry": "rank regression on Y",
}


@options.command
@options.argument("file", "FILE", "Life data (CSV or workbook): Time, Status, Count.", type=Path)
@options.text(
    "--kind", "KIND", "weibull, weibull3, exp, normal, lognormal or gamma.", default="weibull"
)
@options.text("--shape", "B", "The Weibull shape, if it is known.")
@options.text("--method", "NAME", "mle (the default), or rrx or rry for rank regression.")
@options.text("--confidence", "C", "Two-sided. Default: 0.9.")
@options.texts("--time", "T", "Give the reliability at these times, with its bounds.")
@options.path("--csv", "FILE", "Write the results.")
@options.path("--plot", "FILE", "Draw Weibull paper: .svg, .png or .pdf.")
@options.path("--xlsx", "FILE", "Write the filled life_data template.")
@SHEET
@RANGE
@ENCODING
@SEMICOLON
@DECIMAL_COMMA
def fit(
    file: Path,
    kind: str,
    shape: str | None,
    method: str | None,
    confidence: str | None,
    time: list[str] | None,
    csv: Path | None,
    plot: Path | None,
    xlsx: Path | None,
    sheet: str | None,
    cells: str | None,
    encoding: str | None,
    semicolon: bool,
    decimal_comma: bool,
) -> None:
    """Fit a life to failures and suspensions: parameters, bounds, B-lives and the best kind."""
    from xlmarkov.functions.lifetimes import fits
    from xlmarkov.functions.lifetimes.life_data import read_sample
    from xlmarkov.io.models import Source, find_table

    check_distinct(csv, plot, xlsx)
    if xlsx:
        check_workbook_name(xlsx)
    source = Source(file, sheet, cells, encoding)
    found = find_table(source, ["data"], lambda rows: read_sample(rows, str(file)))
    sample, account = read_sample(found.rows, str(file))
    kind, how = fits.KIND.read_cell(kind, "--kind"), fits.METHOD.read_cell(method, "--method")
    level = fits.CONFIDENCE.read_cell(confidence or found.value("confidence"), "--confidence")
    own_shape = found.value("known_shape") if kind == "weibull" else None
    known = fits.SHAPE.read_cell(shape or own_shape, "--shape")
    times = read_times(time or [], account.unit)
    if math.inf in times:
        raise InputError("--time is the long run, by which every unit has failed; give a number")

    life = fits.fitted(sample, kind, known, how)
    tables = [fits.fit_table(sample, kind, level, known, how)]
    tables += [fits.reliability_table(life, times, level)] if times else []
    if sample.is_failure.any():
        tables += [_b_lives(life), fits.comparison_table(sample)]
    files = {}
    if csv:
        rows = [row for table in tables for row in [*table, []]][:-1]
        files[csv] = csv_bytes(rows, CsvStyle(semicolon, decimal_comma))
    if plot:
        from xlmarkov.pictures.canvas import picture_kind
        from xlmarkov.pictures.weibull_paper import weibull_paper

        label = f"Time ({account.unit.plural})" if account.unit else "Time"
        files[plot] = weibull_paper(
            sample, life, _legend(kind, how, life), level, label, picture_kind(plot)
        )
    if xlsx:
        from xlmarkov.templates import build, life_data

        job = life_data.job_for(sample, level, known, times[-1] if times else None)
        files[xlsx] = build("life_data", partial(life_data.write, job=job))
    replace_files(files, [file])

    verdict = fits.check_life_data(found.rows, str(file), known)
    bounds = f", with {level * 100:g}% two-sided bounds" if how == "mle" else ""
    heading = ["Fit", f"{kind} by {_METHOD_NAMES[how]}{bounds}"]
    print_table([*reading_rows(verdict, found.file.origin, "Data"), heading])
    for table in tables:
        print()
        print_table(
            [float(f"{x:.7g}") if isinstance(x, float) else x for x in row] for row in table
        )
    for path in files:
        print(printable(f"Wrote {path}"))


def _b_lives(life: "FittedLife") -> list[list[Any]]:
    lives = ([f"B{share}", float(life.quantile(share / 100))] for share in (1, 10, 50))
    return [["Life", "Time"], *lives]


def _legend(kind: str, method: str, life: "FittedLife") -> str:
    values = (f"{name} {each.value:.4g}" for name, each in life.parameters().items())
    return f"{kind} by {_METHOD_NAMES[method]}: {', '.join(values)}"
