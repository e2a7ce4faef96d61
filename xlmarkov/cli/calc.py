"""xlmarkov calc"""

from pathlib import Path

from xlmarkov.cli import options
from xlmarkov.cli.output import (
    DECIMAL_COMMA,
    SEMICOLON,
    check_copy_name,
    print_table,
    printable,
    report,
)
from xlmarkov.errors import InputError, counted, located
from xlmarkov.io.access import read_bytes, replace_files
from xlmarkov.io.csv_writing import CsvStyle, csv_bytes, csv_file_names


@options.command
@options.argument("book", "BOOK", "An .xlsx or .xlsm workbook.", type=Path)
@options.path("--csv", "DIR", "Write each sheet as DIR/<sheet>.csv.")
@options.texts("--sheet", "NAME", "Write, print and check only this sheet. Repeatable.")
@options.texts(
    "--set", "NAME=VALUE", "Change a named cell or Sheet!A1. Repeatable.", name="settings"
)
@options.path("--out", "COPY.xlsx", "Save a copy with the new values.")
@SEMICOLON
@DECIMAL_COMMA
def calc(
    book: Path,
    csv: Path | None,
    sheet: list[str] | None,
    settings: list[str] | None,
    out: Path | None,
    semicolon: bool,
    decimal_comma: bool,
) -> None:
    """Recalculate a workbook, and print it, export it to CSV or save a copy.

    Exits with 0 when clean, 1 when cells hold errors, and 2 when nothing could be done.
    """
    from xlmarkov.io.calculation import recalculate, set_value
    from xlmarkov.io.xlsx.reading import read_workbook

    workbook = read_workbook(read_bytes(book), book)
    if out:
        check_copy_name(book, out)
    chosen = list({s.name: s for s in map(workbook.sheet, sheet or ())}.values()) or workbook.sheets
    for setting in settings or ():
        target, equals, text = setting.partition("=")
        with located(f"--set {setting}"):
            if not equals:
                raise InputError("write it as NAME=VALUE or Sheet!A1=VALUE")
            set_value(workbook, target, text)
    results = recalculate(workbook)

    files = {out: results.saved_copy()} if out else {}
    if csv:
        names = csv_file_names(each.name for each in workbook.sheets)
        style = CsvStyle(semicolon, decimal_comma)
        files |= {csv / names[each.name]: csv_bytes(results.rows(each), style) for each in chosen}
    replace_files(files, inputs=[book])
    for path in files:
        print(printable(f"Wrote {path}"))
    for each in () if files else chosen:
        print(printable(f"== {each.name} =="))
        print_table(results.rows(each))

    for line in (line for each in chosen for line in results.warnings(each)):
        report(f"Warning: {line}")
    if not settings:
        _report_differences([line for each in chosen for line in results.differences(each)])
    errors = [line for each in chosen for line in results.errors(each)]
    for line in errors:
        report(line)
    if errors:
        raise SystemExit(1)


def _report_differences(lines: list[str]) -> None:
    for line in lines:
        report(line)
    if lines:
        report(
            f"Warning: the saved value differs in {counted(len(lines), 'cell')}. Either the file "
            "was saved without recalculating, or calc and your spreadsheet disagree. Recalculate "
            "it in the spreadsheet and compare before you use these results."
        )
