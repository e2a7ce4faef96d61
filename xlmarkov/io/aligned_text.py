"""A table as plain text, whose columns are lined up with spaces."""

import re
from bisect import bisect_right
from collections import Counter

from xlmarkov.cells.values import Cell

_PIECE = re.compile(r"\S+(?: \S+)*")


def read_aligned_text(text: str) -> list[list[Cell]]:
    """A row for each line. A column begins where many lines go on after a gap."""
    lines = [list(_PIECE.finditer(line.expandtabs())) for line in text.splitlines()]
    rows = [pieces for pieces in lines if len(pieces) > 1]
    counts = Counter(piece.start() for pieces in rows for piece in pieces[1:])
    starts = sorted(start for start, count in counts.items() if count > 0.3 * len(rows))
    table: list[list[Cell]] = []
    for pieces in lines:
        cells = [""] * (len(starts) + 1)
        for piece in pieces:
            at = bisect_right(starts, piece.start() + 1)
            cells[at] = f"{cells[at]} {piece[0]}".strip()
        table.append([*cells])
    return table
