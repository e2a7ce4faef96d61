"""Reading formulas out of a document."""

from __future__ import annotations

from typing import Any, Iterator

_FORMULAS = 16  # com.sun.star.sheet.CellFlags.FORMULA


def formula_cells(sheet: Any) -> Iterator[tuple[int, int, str]]:
    """The row, column and text of each formula, counted from 0. An array's is in braces."""
    for block in sheet.queryContentCells(_FORMULAS).RangeAddresses:
        cells = sheet.getCellRangeByPosition(
            block.StartColumn, block.StartRow, block.EndColumn, block.EndRow
        )
        for row, texts in enumerate(cells.getFormulaArray(), block.StartRow):
            for column, text in enumerate(texts, block.StartColumn):
                yield row, column, text
