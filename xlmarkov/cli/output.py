"""What the commands share: printing, and the options for files."""

import re
import sys
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

from xlmarkov.cells.values import Cell, shown
from xlmarkov.cli import options
from xlmarkov.errors import InputError
from xlmarkov.io.csv_writing import cell_text

if TYPE_CHECKING:
    from xlmarkov.functions.checks import Verdict

SEMICOLON = options.flag("--semicolon", "Separate CSV fields with ; .")
DECIMAL_COMMA = options.flag("--decimal-comma", "Write 0,5 in CSV. Implies --semicolon.")
SHEET = options.text("--sheet", "NAME", "The table's sheet.")
RANGE = options.text("--range", "RANGE", "The table's cells, name or table.", name="cells")
ENCODING = options.text("--encoding", "NAME", "The text file's code page, such as cp1251.")

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_WIDEST_COLUMN = 40


def printable(text: str) -> str:
    """On one line, and with nothing in it that a terminal would obey."""
    return _CONTROL.sub(" ", text)


def check_workbook_name(path: Path) -> None:
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: give a name that ends in .xlsx")


def check_copy_name(book: Path, out: Path) -> None:
    """Excel will not open a file whose ending does not match what is in it."""
    ending = book.suffix.lower()
    if ending.startswith(".xl") and out.suffix.lower() != ending:
        raise InputError(f"--out {out}: a copy of this workbook must end in {ending}")


def check_distinct(*outputs: Path | None) -> None:
    named = [path.resolve() for path in outputs if path]
    if len(set(named)) < len(named):
        raise InputError("two outputs have the same name; give each its own")


def report(line: str) -> None:
    print(printable(line), file=sys.stderr)


def reading_rows(verdict: "Verdict", origin: str = "", label: str = "Model") -> list[list[Cell]]:
    """What a check found, and how each table was read."""
    rows: list[list[Cell]] = [[label, verdict.findings()]]
    rows += [["Sheet", origin]] if origin else []
    for at, account in enumerate(verdict.accounts):
        rows += [
            [what, f"{account.argument}: {text}" if at else text] for what, text in account.rows()
        ]
    return rows


def print_table(rows: Iterable[Sequence[Cell]]) -> None:
    """As on a sheet: numbers have 15 digits, and a row's last text runs on past its column."""
    table: list[list[str]] = []
    for row in rows:
        texts = [
            shown(cell) if isinstance(cell, float) else printable(cell_text(cell)) for cell in row
        ]
        while texts and not texts[-1]:
            texts.pop()
        if texts or (table and table[-1]):
            table.append(texts)
    columns = zip_longest(*(texts[:-1] for texts in table), fillvalue="")
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in columns]
    for texts in table:
        padded = (text.ljust(width) for text, width in zip(texts, [*widths, 0], strict=False))
        print("  ".join(padded).rstrip())
