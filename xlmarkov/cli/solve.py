"""xlmarkov solve"""

import math
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from xlmarkov.cells.values import Cell, check_result_size
from xlmarkov.cli import options
from xlmarkov.cli.model_options import FAILED, INITIAL, MODEL_FILE, read_times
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
)
from xlmarkov.errors import InputError, listed
from xlmarkov.io.access import replace_files
from xlmarkov.io.csv_writing import CsvStyle, csv_bytes

if TYPE_CHECKING:
    from xlmarkov.io.models import Question
    from xlmarkov.markov import Chain, Start

_MOST_STATES_PRINTED = 50


@options.command
@MODEL_FILE
@FAILED
@INITIAL
@options.texts("--time", "T", "Times with commas between; inf is the long run. Repeatable.")
@options.path("--csv", "FILE", "Write the results, a row for each time.")
@options.path("--plot", "FILE", "Draw the curves up to the last time: .svg, .png or .pdf.")
@options.path("--xlsx", "FILE", "Write the filled markov_model template.")
@SHEET
@RANGE
@ENCODING
@SEMICOLON
@DECIMAL_COMMA
def solve(
    model: Path,
    failed: list[str] | None,
    initial: str | None,
    time: list[str] | None,
    csv: Path | None,
    plot: Path | None,
    xlsx: Path | None,
    sheet: str | None,
    cells: str | None,
    encoding: str | None,
    semicolon: bool,
    decimal_comma: bool,
) -> None:
    """Solve a table of transitions: MTTF, reliability, availability and state probabilities."""
    from xlmarkov.cli.other_kinds import expecting
    from xlmarkov.io.models import Source, read_question

    check_distinct(csv, plot, xlsx)
    with expecting("markov", source := Source(model, sheet, cells, encoding)):
        asked = read_question(source, failed, initial)
    chain, failed_states, start = asked.model.chain, asked.failed, asked.start
    times = read_times(time or ["inf"], asked.model.account.unit)
    last = max((each for each in times if each < math.inf), default=0.0)
    if (plot or xlsx) and not failed_states:
        raise InputError("--plot and --xlsx need failed states; name them with --failed")
    files = {plot: _plot(asked, last, plot)} if plot else {}
    if xlsx:
        files[xlsx] = _workbook(asked, last, xlsx)

    summary: list[list[Cell]] = [
        *reading_rows(asked.verdict, asked.origin),
        ["Start", _described(start, chain)],
        ["Failed", listed(failed_states) or "none; name the failed states with --failed"],
    ]
    mean = _mean_time(chain, failed_states, start)
    is_large = len(chain.states) > _MOST_STATES_PRINTED
    table = _over_time(chain, failed_states, start, times, bool(csv) or not is_large)
    if csv:
        rows = [[*row, mean if at else "MTTF"] for at, row in enumerate(table)]
        files[csv] = csv_bytes(rows, CsvStyle(semicolon, decimal_comma))
    replace_files(files, asked.inputs)
    print_table([*summary, ["MTTF", mean], *_long_run(asked)])
    hidden = len(chain.states) if is_large and csv else 0
    shown = [row[: len(row) - hidden] for row in table]
    print()
    print_table(zip(*shown, strict=True) if len(times) <= 4 else shown)
    if is_large and not csv:
        print("\nUse --csv for the probability of each state.")
    for path in files:
        print(printable(f"Wrote {path}"))


def _long_run(asked: "Question") -> list[list[Cell]]:
    from xlmarkov.markov.measures import steady_measures

    if not asked.failed:
        return []
    try:
        found = steady_measures(asked.model.chain, asked.failed, asked.start)
    except InputError as too_large:  # the answers over time still stand
        return [["Long run", f"not worked out: {too_large}"]]
    return [[name, "n/a" if value is None else value] for name, value in found.items()]


def _plot(asked: "Question", end: float, path: Path) -> bytes:
    from xlmarkov.pictures.canvas import picture_kind
    from xlmarkov.pictures.curves import curves

    if not end:
        raise InputError("--plot needs to know where the curves end; give a --time above 0")
    return curves(asked.model.chain, asked.failed, asked.start, end, picture_kind(path))


def _workbook(asked: "Question", mission: float, path: Path) -> bytes:
    from xlmarkov.templates import build, markov_model

    check_workbook_name(path)
    job = markov_model.job_for(asked.model, asked.failed, asked.start, mission)
    return build("markov_model", partial(markov_model.write, job=job))


def _described(start: "Start", chain: "Chain") -> str:
    if start is None or isinstance(start, str):
        return start or chain.states[0]
    return listed([f"{state}={share:.15g}" for state, share in start.items()])


def _mean_time(chain: "Chain", failed: list[str], start: "Start") -> float | str:
    if not failed:
        return "n/a"
    return (
        "infinite"
        if chain.never_failing_states(failed, start)
        else chain.mean_time_to(failed, start)
    )


def _over_time(
    chain: "Chain", failed: list[str], start: "Start", times: list[float], each_state: bool
) -> list[list[Cell]]:
    check_result_size(len(times), len(chain.states) if each_state else 5, "--time")
    measures = {
        "Reliability": chain.reliability,
        "Unreliability": chain.unreliability,
        "Availability": chain.probability_outside,
        "Unavailability": chain.probability_in,
    }
    columns: list[list[Cell]] = [["t", *("inf" if t == math.inf else t for t in times)]]
    for name, measure in measures.items() if failed else ():
        columns.append([name, *measure(failed, times, start).tolist()])
    if each_state:
        found = zip(chain.states, chain.distribution(times, start).T.tolist(), strict=True)
        columns += ([f"P({state})", *column] for state, column in found)
    return [list(row) for row in zip(*columns, strict=True)]
