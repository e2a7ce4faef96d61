"""xlmarkov tree"""

import math
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xlmarkov.cells.numbers import COUNT, POSITIVE_TIME
from xlmarkov.cli import options
from xlmarkov.cli.model_options import MODELS, TOP, read_time, read_times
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
    from xlmarkov.io.trees import Tree

_MOST_ROWS_PRINTED = 25


@options.command
@options.argument(
    "file",
    "FILE…",
    "A system table (CSV or workbook), a Galileo file, or a model's Open-PSA files.",
    type=Path,
    nargs=-1,
)
@options.texts("--time", "T", "Times with commas between. Not needed for fixed probabilities.")
@options.flag("--cutsets", "List the minimal cut sets.")
@options.flag("--importance", "Rank the parts.")
@options.text("--max-order", "N", "List cut sets of at most N parts.")
@options.flag("--average", "Add the mean from 0 to each time.")
@options.flag("--frequency", "Add how often the top fails.")
@options.text("--flight", "T", "Give the probability per flight hour, for flights of this length.")
@options.text("--life", "T", "The flying time to average over.")
@options.flag("--uncertainty", "Give the spread, from an Open-PSA model's deviates.")
@options.path("--spreads", "FILE", "Give the spread, from this table of Name, Error factor.")
@options.text("--samples", "N", "The number of samples. Default: 10,000.")
@options.text("--seed", "N", "Chooses the samples. Default: 1.")
@options.path("--csv", "FILE", "Write the results in full.")
@options.path("--xlsx", "FILE", "Write the filled fault_tree template.")
@options.path("--open-psa", "FILE", "Write the tree as Open-PSA XML.")
@options.path("--galileo", "FILE", "Write the tree as a Galileo file.")
@TOP
@MODELS
@SHEET
@RANGE
@ENCODING
@SEMICOLON
@DECIMAL_COMMA
def tree(
    file: tuple[Path, ...],
    time: list[str] | None,
    cutsets: bool,
    importance: bool,
    max_order: str | None,
    average: bool,
    frequency: bool,
    flight: str | None,
    life: str | None,
    uncertainty: bool,
    spreads: Path | None,
    samples: str | None,
    seed: str | None,
    csv: Path | None,
    xlsx: Path | None,
    open_psa: Path | None,
    galileo: Path | None,
    top: str | None,
    models: Path | None,
    sheet: str | None,
    cells: str | None,
    encoding: str | None,
    semicolon: bool,
    decimal_comma: bool,
) -> None:
    """Solve a fault tree or block diagram exactly: top probability, cut sets and importance."""
    from xlmarkov.cli import tree_results
    from xlmarkov.cli.other_kinds import expecting
    from xlmarkov.functions.systems.formulas import cut_set_table, importance_table
    from xlmarkov.io.models import Source
    from xlmarkov.io.trees import Tree

    check_distinct(csv, xlsx, open_psa, galileo)
    if xlsx:
        check_workbook_name(xlsx)
    if life and not flight:
        raise InputError("--life is for the probability per flight hour; give --flight too")
    if flight and max_order:
        raise InputError("--max-order is not for the cut sets of --flight; give --cutsets alone")
    if (samples or seed) and not (uncertainty or spreads):
        raise InputError(
            "--samples and --seed are for uncertainty; give --spreads or --uncertainty"
        )
    order = COUNT(max_order, "--max-order") if max_order else math.inf
    with expecting("system", source := Source(file[0], sheet, cells, encoding)):
        read = Tree(source, top, models, file[1:])
    times = read_times(time or [], read.unit) or [
        read_time(t, "mission_time", read.unit) for t in [read.mission_time] if t is not None
    ]
    last = times[-1] if times else 0.0
    # With flights the cut sets are per flight hour, and need no time.
    sets_in_time = max_order or (cutsets and not flight)
    needs_time = any([sets_in_time, importance, average, frequency, uncertainty, spreads])
    sequences = read.model and read.model.has_event_trees and not top
    has_top = any([needs_time, flight, xlsx, open_psa, galileo, not sequences]) or read.has_one_top
    results: list[tree_results.Table] = []
    lists: list[tree_results.Table] = []
    in_flight: list[tree_results.Table] = []
    if has_top:
        analysis = read.table.system.analysis
        if times or analysis.is_timeless:
            results.append(tree_results.over_time(analysis, times, average, frequency))
        elif needs_time or not (flight or open_psa or galileo):
            raise InputError(
                f"{file[0]} has parts that fail over time; give the mission time with --time"
                + ". Only --cutsets is per flight hour; the other lists are at one time"
                * bool(flight)
            )
    if read.model and sequences:
        results.append(tree_results.sequences(read.model, times))
    if flight:
        result, *in_flight = _per_flight_hour(read, flight, life, cutsets)
        results.append(result)
    if sets_in_time:
        lists.append(cut_set_table(analysis, last, order))
    if importance:
        lists.append(importance_table(analysis, last))
    if uncertainty or spreads:
        lists.append(_uncertainty(read, last, spreads, samples, seed, encoding))

    files: dict[Path, bytes] = {}
    notes: list[str] = []
    if csv:
        rows = [row for table in (*results, *in_flight, *lists) for row in [*table, []]][:-1]
        files[csv] = csv_bytes(rows, CsvStyle(semicolon, decimal_comma))
    if xlsx:
        files[xlsx] = _workbook(read, times)
    if open_psa:
        files[open_psa], notes = _open_psa(read, times)
    if galileo:
        from xlmarkov.io.galileo_writing import galileo_bytes

        files[galileo] = galileo_bytes(read.table.system)
    replace_files(files, [*read.inputs, *filter(None, [spreads])])
    if has_top:
        _print_reading(read, bool(flight and not times))
    for at, table in enumerate(results):
        print(end="\n" * bool(at or has_top))
        print_table(table)
    for table in in_flight:
        print()
        _print_start(table)
    at_last = f"t = {'inf' if last == math.inf else last}"
    for table in lists:
        if (uncertainty or spreads) and table is lists[-1]:
            when = f" at {at_last}" * bool(times) + ", not per flight hour" * bool(flight)
            print(f"\nUncertainty of the top probability{when}:")
        else:
            print(f"\nAt {at_last}:" if times[1:] else "")
        _print_start(table)
    for line in (*(f"Wrote {path}" for path in files), *notes):
        print(printable(line))


def _per_flight_hour(
    read: "Tree", flight: str, life: str | None, cutsets: bool
) -> list[list[list[Any]]]:
    from xlmarkov.functions.systems.measures import flight_cut_set_table, per_flight_hour

    length = read_time(flight, "--flight", read.unit, POSITIVE_TIME)
    span = read_time(life, "--life", read.unit, POSITIVE_TIME) if life else None
    result = ["Per flight hour", per_flight_hour(read.table, length, span)]
    sets = [flight_cut_set_table(read.table, length, span)] if cutsets else []
    return [[["Measure", "Value"], result], *sets]


def _uncertainty(
    read: "Tree",
    time: float,
    path: Path | None,
    samples: str | None,
    seed: str | None,
    encoding: str | None,
) -> list[list[Any]]:
    from xlmarkov._numerics.sampling import SAMPLES
    from xlmarkov.functions import spreads
    from xlmarkov.functions.systems.measures import sampled
    from xlmarkov.io.models import whole_file

    count = spreads.SAMPLES.read_cell(samples, "--samples") or SAMPLES
    system, choice = read.table.system, spreads.SEED.read_cell(seed, "--seed")
    if path:
        found = sampled(system, time, whole_file(path, encoding), count, choice, str(path))
    elif read.model:
        found = read.model.uncertainty(system, time, count, choice)
    else:
        raise InputError("a system table has no spreads; give Name, Error factor with --spreads")
    return spreads.uncertainty_table(found)


def _workbook(read: "Tree", times: list[float]) -> bytes:
    from xlmarkov.templates import build, fault_tree

    mission = max((t for t in times if t < math.inf), default=0.0)
    job = fault_tree.job_for(read.table.system, mission, read.unit)
    return build("fault_tree", partial(fault_tree.write, job=job))


def _open_psa(read: "Tree", times: list[float]) -> tuple[bytes, list[str]]:
    """The file, and what its reader must know."""
    from xlmarkov.io.open_psa import open_psa_bytes

    content, fixed = open_psa_bytes(read.table.system, times[0] if len(times) == 1 else None)
    notes = []
    if fixed:
        notes.append(
            f"Open-PSA has no law for {listed(fixed)}, so the file holds only at t = {times[0]:g}"
        )
    if read.unit and read.unit.name != "hour":
        notes.append(f"Its times are in {read.unit.plural}, so give the mission time in those")
    if read.model and read.model.has_deviates:
        notes.append("It has the means of the random deviates, and not their spreads")
    return content, notes


def _print_reading(read: "Tree", is_per_flight: bool) -> None:
    from xlmarkov.functions.systems.check import system_verdict

    verdict = system_verdict(
        read.table, None if is_per_flight else ("Reliability", "Top probability")
    )
    (_, findings), *reading = reading_rows(verdict, read.origin)
    print_table([[findings]])
    print_table(reading)


def _print_start(table: list[list[Any]]) -> None:
    print_table(table[: _MOST_ROWS_PRINTED + 1])
    if len(table) > _MOST_ROWS_PRINTED + 1:
        ending = f". {table[-1][0]}" if table[-1][1] == "" else ""
        print(f"… the first {_MOST_ROWS_PRINTED}; --csv writes the whole list{ending}")
