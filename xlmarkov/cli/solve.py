"""xlmarkov solve"""

import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from xlmarkov.cells.numbers import TIME
from xlmarkov.cells.values import Cell, Cells, check_result_size, is_all_blank
from xlmarkov.cli.output import DecimalComma, Encoding, Semicolon, print_table, printable
from xlmarkov.errors import InputError, listed
from xlmarkov.files.access import replace_files
from xlmarkov.files.csv_writing import CsvStyle, csv_bytes

if TYPE_CHECKING:
    from xlmarkov.markov import Chain, Start

_MOST_STATES_PRINTED = 50


def solve(
    model: Annotated[
        Path,
        typer.Argument(
            metavar="MODEL", help="A CSV file or workbook: From, To, Rate, or a matrix."
        ),
    ],
    failed: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STATES",
            help="Failed states with commas between, or a file that lists them. "
            "Default: those with no way out.",
        ),
    ] = None,
    initial: Annotated[
        str | None,
        typer.Option(
            metavar="STATE", help="The start: a state, or A=0.9,B=0.1. Default: the first."
        ),
    ] = None,
    time: Annotated[
        list[str] | None,
        typer.Option(
            metavar="T", help="Times with commas between; inf is the long run. Repeatable."
        ),
    ] = None,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the results, a row for each time.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The model's sheet.")] = None,
    cells: Annotated[
        str | None,
        typer.Option("--range", metavar="RANGE", help="The model's cells, name or table."),
    ] = None,
    encoding: Encoding = None,
    semicolon: Semicolon = False,
    decimal_comma: DecimalComma = False,
) -> None:
    """Solve a table of transitions: MTTF, reliability, availability and state probabilities."""
    from xlmarkov.cells.models import read_model
    from xlmarkov.cli.model_files import TableFile
    from xlmarkov.functions.model_check import verdict

    times = _times(time or ["inf"])
    source = TableFile(model, encoding)
    own = None if sheet or cells else source.named("model")
    parsed = read_model(own or source.table(sheet, cells, read_model), str(model))

    inputs = [model]
    failed_cells: Cells = [failed] if failed else own and source.named("failed")
    if failed and len(failed) == 1 and failed[0].lower().endswith((".csv", ".txt")):
        inputs.append(Path(failed[0]))
        failed_cells = TableFile(inputs[-1], encoding).table(None, None, len)
    chain = parsed.chain
    named_none = not failed and is_all_blank(failed_cells)
    failed_states = (
        chain.absorbing_states if named_none else parsed.states(failed_cells, "--failed")
    )
    start_cells: Cells = initial or (own and source.named("initial"))
    if initial and "=" in initial and not parsed.names.matches(initial):
        start_cells = [share.rsplit("=", 1) for share in re.split("[,;]", initial)]
    start = parsed.start(None if is_all_blank(start_cells) else start_cells)

    summary: list[list[Cell]] = [
        ["Model", verdict(parsed, failed_states, start)],
        ["Start", _described(start, chain)],
        ["Failed", listed(failed_states) or "none; name the failed states with --failed"],
    ]
    mean = _mean_time(chain, failed_states, start)
    table = _over_time(chain, failed_states, start, times)
    if csv:
        rows = [[*row, mean if at else "MTTF"] for at, row in enumerate(table)]
        replace_files({csv: csv_bytes(rows, CsvStyle(semicolon, decimal_comma))}, inputs)
    print_table([*summary, ["MTTF", mean]])
    hidden = len(chain.states) if len(chain.states) > _MOST_STATES_PRINTED else 0
    shown = [row[: len(row) - hidden] for row in table]
    print()
    print_table(zip(*shown, strict=True) if len(times) <= 4 else shown)
    if csv:
        print(printable(f"\nWrote {csv}"))
    elif hidden:
        print("\nUse --csv for the probability of each state.")


def _times(options: list[str]) -> list[float]:
    times = []
    for option in options:
        # 1,000 and 0,5 are likelier one number than two times.
        if re.search(r",0\d|^0,\d$", option):
            raise InputError(f"--time {option}: write one time as 1000.5, and several as 0, 10, 20")
        times += [TIME(part, "--time") for part in re.split(r"[,;\s]+", option.strip(", ;"))]
    return times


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
    chain: "Chain", failed: list[str], start: "Start", times: list[float]
) -> list[list[Cell]]:
    check_result_size(len(times), len(chain.states), "--time")
    measures = {
        "Reliability": chain.reliability,
        "Unreliability": chain.unreliability,
        "Availability": chain.probability_outside,
        "Unavailability": chain.probability_in,
    }
    columns: list[list[Cell]] = [["t", *("inf" if t == math.inf else t for t in times)]]
    for name, measure in measures.items() if failed else ():
        columns.append([name, *measure(failed, times, start).tolist()])
    for state, column in zip(
        chain.states, chain.distribution(times, start).T.tolist(), strict=True
    ):
        columns.append([f"P({state})", *column])
    return [list(row) for row in zip(*columns, strict=True)]
