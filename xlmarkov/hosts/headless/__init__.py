"""Recalculates a workbook without a spreadsheet, with formualizer as the engine."""

from xlmarkov.hosts.headless.edits import set_value
from xlmarkov.hosts.headless.recalculation import recalculate
from xlmarkov.hosts.headless.results import Results

__all__ = ["Results", "recalculate", "set_value"]
