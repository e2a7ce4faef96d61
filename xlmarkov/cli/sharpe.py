"""xlmarkov sharpe"""

import os
from pathlib import Path, PureWindowsPath

from xlmarkov.cli import options
from xlmarkov.cli.output import DECIMAL_COMMA, ENCODING, SEMICOLON, print_table, printable
from xlmarkov.errors import InputError, located
from xlmarkov.io.access import read_bytes, replace_files, reporting
from xlmarkov.io.csv_writing import CsvStyle, csv_bytes
from xlmarkov.io.decoding import decoded


def _beside(listing: Path, name: str) -> Path:
    """A listing from someone else must not read, and then quote, any file of this machine."""
    written, folder = PureWindowsPath(name), listing.parent
    path = folder.joinpath(*written.parts)
    # The name is judged first, since merely looking at a network path contacts its server.
    if not (written.anchor or ".." in written.parts or "\0" in name):
        with reporting(path, "read"):
            is_inside = Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))
            if is_inside and (path.is_file() or not path.exists()):
                return path
    raise InputError(
        f"{name} is not a file in the listing's folder or below it; copy it there, and include it "
        "by its name"
    )


@options.command
@options.argument("file", "FILE", "A listing, as plain text.", type=Path)
@options.path("--csv", "FILE", "Write the results with all their digits.")
@ENCODING
@SEMICOLON
@DECIMAL_COMMA
def sharpe(
    file: Path, csv: Path | None, encoding: str | None, semicolon: bool, decimal_comma: bool
) -> None:
    """Run a listing in the language of SHARPE."""
    from xlmarkov.sharpe import run

    text, read = decoded(read_bytes(file), file, encoding, "plain text"), [file]

    def include(name: str) -> str:
        read.append(path := _beside(file, name))
        return decoded(read_bytes(path), path, encoding, "plain text")

    with located(str(file)):
        if not (lines := run(text, include)):
            raise InputError("the listing asks for nothing; add an expr, eval or cdf statement")
    if csv:
        rows = [("Expression", "Value"), *(line[:2] for line in lines)]
        replace_files({csv: csv_bytes(rows, CsvStyle(semicolon, decimal_comma))}, read)
    print_table(
        (text, value if isinstance(value, str) else f"{value:.{digits}g}")
        for text, value, digits in lines
    )
    if csv:
        print(printable(f"Wrote {csv}"))
