"""What the commands that take a Markov model share: their options."""

import re
from pathlib import Path

from xlmarkov.cells.conversion import Conversion
from xlmarkov.cells.numbers import TIME, Domain
from xlmarkov.cells.units import TimeUnit
from xlmarkov.cells.values import Cell
from xlmarkov.cli import options
from xlmarkov.cli.output import report
from xlmarkov.errors import InputError

MODEL_FILE = options.argument(
    "model", "MODEL", "A CSV file or workbook: From, To, Rate, or a matrix.", type=Path
)
FAILED = options.texts(
    "--failed",
    "STATES",
    "Failed states with commas between, or a file that lists them. Default: those with no way out.",
)
INITIAL = options.text(
    "--initial", "STATE", "The start: a state, or A=0.9,B=0.1. Default: the first."
)


TOP = options.text("--top", "NAME", "The top. Default: the one that nothing uses.")


SOURCE = options.text("--source", "NODE", "A network's source.")
TARGET = options.text("--target", "NODE", "A network's target.")
PLACES = options.path("--places", "FILE", "A Petri net's Place, Tokens.")
MODELS = options.path("--models", "FILE", "For markov rows: Model, From, To, Rate.")


def read_time(cell: Cell, option: str, unit: TimeUnit | None, domain: Domain = TIME) -> float:
    """A time in the model's unit. It may be typed with a unit of its own, as in 2y or "90 d"."""
    cells, conversion = [cell], Conversion()
    conversion.add(cells, "time", lambda _: option)
    conversion.finish_in(unit, "the model")
    return domain(cells[0], option)


def read_times(given: list[str], unit: TimeUnit | None) -> list[float]:
    """The times of every --time, each with commas or spaces between."""
    times = []
    for option in given:
        # 1,000 and 0,5 are likelier one number than two times.
        if re.search(r",0\d|^0,\d$", option):
            raise InputError(f"--time {option}: write one time as 1000.5, and several as 0, 10, 20")
        if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", option.strip()):
            report(
                f"Warning: --time {option} is read as {option.count(',') + 1} times; for one "
                f"time write {option.replace(',', '')}"
            )
        times += [
            read_time(part, "--time", unit)
            for part in re.split(r"\s*[,;][,;\s]*|\s+(?=[\d.+∞-]|inf|steady)", option.strip(", ;"))
        ]
    return times
