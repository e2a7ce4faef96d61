"""xlmarkov portable"""

from collections import defaultdict
from pathlib import Path

from xlmarkov.cli import options
from xlmarkov.cli.output import check_copy_name, printable, report
from xlmarkov.errors import counted, listed
from xlmarkov.io.access import read_bytes, replace_files


@options.command
@options.argument("book", "BOOK", "An .xlsx or .xlsm workbook.", type=Path)
@options.path("--out", "COPY.xlsx", "The copy to write.", required=True)
@options.flag("--values", "Freeze every result, as for an archive.")
def portable(book: Path, out: Path, values: bool) -> None:
    """Write a copy of a workbook that calculates in Excel 365 without the add-in.

    Exits with 0 when clean, 1 when cells hold errors, and 2 when nothing could be done.
    """
    from xlmarkov.io.portable import portable_copy
    from xlmarkov.io.xlsx.reading import read_workbook

    workbook = read_workbook(read_bytes(book), book)
    check_copy_name(book, out)
    copy = portable_copy(workbook, values)
    replace_files({out: copy.content}, inputs=[book])
    print(printable(f"Wrote {out}"))
    print(f"Live: {counted(copy.live, 'cell')}. Frozen: {counted(len(copy.frozen), 'cell')}.")
    places = defaultdict(list)
    for each in copy.frozen:
        places[each.why].append(each.place)
    for why, cells in places.items():
        print(printable(f"  {listed(cells)}: {why}"))
    if copy.frozen:
        print(f'The sheet "{copy.list_sheet}" lists them. Each shows #N/A once its inputs change.')
    for line in copy.errors:
        report(line)
    if copy.errors:
        raise SystemExit(1)
