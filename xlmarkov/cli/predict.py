"""xlmarkov predict"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from xlmarkov.cells.numbers import DURATION
from xlmarkov.cells.units import HOUR
from xlmarkov.cells.values import Cell
from xlmarkov.cli import options
from xlmarkov.cli.model_options import read_time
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
    report,
)
from xlmarkov.errors import InputError
from xlmarkov.io.access import read_bytes, replace_files
from xlmarkov.io.csv_writing import CsvStyle, csv_bytes

if TYPE_CHECKING:
    from xlmarkov.functions.mil217.corrections import Corrections
    from xlmarkov.functions.mil217.prediction import Rating

MAX_WORKBOOK_ROWS = 10_000


@options.command
@options.argument("bom", "BOM", "A parts list: CSV or a workbook.", type=Path)
@options.text("--environment", "CODE", "GB, GF, GM, NS … or its name.")
@options.text("--temperature", "C", "Ambient °C for stress rows. Default: the environment's.")
@options.text("--mission", "H", "Hours, for the mission reliability.")
@options.path("--csv", "FILE", "Write each row's result.")
@options.path("--xlsx", "FILE", "Write the filled template.")
@options.flag("--guess", "Propose a part for each row that names none.")
@options.path("--corrections", "FILE", "Take your corrections, and add rows for new parts.")
@SHEET
@RANGE
@ENCODING
@SEMICOLON
@DECIMAL_COMMA
def predict(
    bom: Path,
    environment: str | None,
    temperature: str | None,
    mission: str | None,
    csv: Path | None,
    xlsx: Path | None,
    guess: bool,
    corrections: Path | None,
    sheet: str | None,
    cells: str | None,
    encoding: str | None,
    semicolon: bool,
    decimal_comma: bool,
) -> None:
    """Predict a parts list's failure rate and MTBF by MIL-HDBK-217F Notice 2."""
    from xlmarkov.cli import prediction_report as report_on
    from xlmarkov.functions.mil217 import formulas as mil217
    from xlmarkov.functions.mil217 import prediction
    from xlmarkov.io.models import Source
    from xlmarkov.io.parts_files import read_parts_file

    check_distinct(csv, xlsx, corrections)
    if xlsx:
        check_workbook_name(xlsx)
    parts, found = read_parts_file(Source(bom, sheet, cells, encoding), guess or bool(corrections))

    def setting(option: str | None, name: str) -> Cell:
        """A filled template has its own settings."""
        return found.value(name) if option is None else option

    if (code := setting(environment, "environment")) is None:
        raise InputError("--environment is missing; give one such as GB, GF, GM, NS or AIC")
    place = mil217.read_environment(code, "--environment")
    heat, time = setting(temperature, "temperature"), setting(mission, "mission_time")
    celsius = None if heat is None else mil217.read_temperature(heat, "--temperature")
    hours = None if time is None else read_time(time, "--mission", HOUR, DURATION)

    if not any(item.is_fitted for item in parts.items):
        raise InputError(f"{bom} has no fitted part; add rows under the header")
    if xlsx and len(parts.items) > MAX_WORKBOOK_ROWS:
        raise InputError(f"--xlsx takes up to {MAX_WORKBOOK_ROWS:,} rows; use --csv for {bom}")
    style = CsvStyle(semicolon, decimal_comma)
    kept, kept_style = _read_corrections(corrections, encoding) if corrections else (None, None)
    corrected = kept.apply(parts.items) if kept else 0
    ratings = prediction.rate_list(parts, place, celsius, guess)
    total = mil217.total_if_any(ratings)

    files = {}
    if corrections and kept and (kept.add_rows_for(ratings) or not kept_style):
        files[corrections] = csv_bytes(kept.rows, kept_style or style)
    if csv:
        files[csv] = csv_bytes(_result_rows(ratings, total), style)
    if xlsx:
        from xlmarkov.templates.filling import filled_template
        from xlmarkov.templates.parts_sheets import Job

        job = Job((), place.code, celsius, Job.mission if hours is None else hours)
        files[xlsx] = filled_template(job, parts, ratings)
    replace_files(files, [bom])

    reading = reading_rows(mil217.list_verdict(parts, with_rows=False), found.file.origin, "List")
    if kept:
        reading.append(["Corrections", report_on.corrections_text(kept, corrected)])
    usual = f"{place.ambient:g} °C, the environment's"
    ambient = usual if celsius is None else f"{celsius:g} °C for rows rated by stress"
    conditions = [["Environment", f"{place.code}, {place.name}"], ["Temperature", ambient]]
    print_table([*reading, *conditions, *report_on.summary(ratings, total, hours)])
    if total is not None:
        report_on.print_offenders(ratings)
    report_on.print_guesses(ratings, may_correct=not corrections)
    for rating in [rating for rating in ratings if rating.item.notes][
        : report_on.MOST_ROWS_PRINTED
    ]:
        report(f"Warning: {prediction.row_name(rating)}: {'; '.join(rating.item.notes)}")
    for path in files:
        print(printable(f"Wrote {path}"))
    if total is None:
        names_parts = any(rating.method in ("count", "stress") for rating in ratings)
        report_on.report_unrated(bom, ratings, may_guess=not (guess or names_parts))
        raise SystemExit(1)


def _result_rows(ratings: Sequence["Rating"], total: float | None) -> list[list[Cell]]:
    from xlmarkov.functions.mil217.formulas import RESULT_COLUMNS, result_row

    rows: list[list[Cell]] = [
        ["Reference", "Part", "Quantity", "Assembly", *RESULT_COLUMNS, "Source", "Value"]
    ]
    for rating in ratings:
        texts, quantity = rating.item.texts, rating.item.quantity
        listed: list[Cell] = [texts.get("Reference"), rating.part, quantity, texts.get("Assembly")]
        rows.append(
            [
                *listed,
                *result_row(rating, total),
                rating.source if rating.method else None,
                rating.item.label,
            ]
        )
    return rows


def _read_corrections(path: Path, encoding: str | None) -> tuple["Corrections", CsvStyle | None]:
    """With the style of the file, if it exists."""
    from xlmarkov.functions.mil217.corrections import Corrections
    from xlmarkov.io.csv_reading import read_csv
    from xlmarkov.io.decoding import decoded

    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: give a name that ends in .csv for the corrections")
    if not path.exists():
        return Corrections([], str(path)), None
    content = read_bytes(path)
    heading = decoded(content, path, encoding, "CSV").partition("\n")[0]
    style = CsvStyle(semicolon=heading.count(";") > heading.count(","))
    return Corrections(read_csv(content, path, encoding), str(path)), style
