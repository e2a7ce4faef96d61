"""Reliability and Markov formulas for spreadsheets.

`xlmarkov.udfs` has the formulas as a spreadsheet calls them. `xlmarkov.markov` and
`xlmarkov.redundancy` are the mathematics behind them.
"""

from xlmarkov.errors import InputError
from xlmarkov.version import __version__

__all__ = ["InputError", "__version__"]
