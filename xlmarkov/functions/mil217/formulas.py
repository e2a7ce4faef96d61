"""The formulas for MIL-HDBK-217F."""

from dataclasses import replace
from typing import Any

from xlmarkov import mil217
from xlmarkov.cells.account import rows_named
from xlmarkov.cells.cache import cached_by_cells
from xlmarkov.cells.choices import Choice
from xlmarkov.cells.names import read_name
from xlmarkov.cells.numbers import COUNT, DURATION
from xlmarkov.cells.units import HOUR
from xlmarkov.cells.values import (
    REFUSED,
    Cell,
    Cells,
    Result,
    as_rows,
    check_result_size,
    filled_rows,
    refuse_error,
)
from xlmarkov.errors import InputError, counted, listed
from xlmarkov.functions import methods
from xlmarkov.functions.checks import CHECK_SUMMARY, Verdict, answering, unread
from xlmarkov.functions.declaration import Argument, Example, Family, Takes
from xlmarkov.functions.mil217 import prediction
from xlmarkov.functions.mil217.catalog import catalog
from xlmarkov.functions.mil217.layout import read_layout
from xlmarkov.functions.mil217.part_parameters import read_parameters, with_size
from xlmarkov.functions.mil217.parts_lists import PartsList, read_parts_list
from xlmarkov.functions.mil217.quantities import read_parameter
from xlmarkov.functions.mil217.total_rows import is_labelled_total
from xlmarkov.mil217 import Environment, Part, Worksheet, handbook
from xlmarkov.mil217.models.rotating import COLDEST_MOTOR, HOTTEST_MOTOR
from xlmarkov.mil217.worksheet import quantity_text

FAMILY = Family(
    "MIL-HDBK-217F",
    "Rates are failures per million hours, by Notice 2: see [Parts prediction](mil217.md).",
    methods.HANDBOOK,
)
RESULT_COLUMNS = ("Rate each", "Rate total", "Share", "Method", "Status")
_FACTOR_COLUMNS = ("Factor", "Value", "Basis")
_WHOLE_COLUMN = 1_000_000


def _named(cell: Cell, place: str) -> str:
    refuse_error(cell, place)
    return read_name(cell, place)


def read_environment(cell: Cell, place: str) -> Environment:
    return mil217.find_environment(_named(cell, place))


def read_temperature(cell: Cell, place: str) -> float:
    refuse_error(cell, place)
    parameter = handbook.parameters()["temperature"]
    celsius = float(read_parameter(cell, parameter))
    if not parameter.low <= celsius <= parameter.high:
        raise InputError(f"{place} is {celsius:g}; give {parameter.low:g} to {parameter.high:g} °C")
    return celsius


def _unless_error(cell: Cell, place: str) -> Cell:
    refuse_error(cell, place)
    return cell


_PART = Argument(
    "part",
    'As family/type, such as "resistor/RM", or a style alone. MIL217_CATALOG lists them.',
    lambda cell, place: mil217.find_part(_named(cell, place)),
)
_ENVIRONMENT = Argument(
    "environment",
    "GB, GF, GM, NS, NU, AIC, AIF, AUC, AUF, ARW, SF, MF, ML or CL, or its name.",
    read_environment,
)
_PARAMETERS = Argument(
    "parameters",
    'A range of Name, Value, or text such as "power=0.1; quality=M". What is left out is assumed, '
    "and MIL217_FACTORS shows it.",
    read_parameters,
    Takes.WHOLE,
)
_PARTS = Argument(
    "parts",
    "A list with a header: Part, Quantity, and optionally Reference, Quality, Method, Assembly, a "
    "column for any parameter, and Rate or FIT for your own figure.",
    takes=Takes.WHOLE,
)
_TEMPERATURE = Argument(
    "temperature",
    "The ambient temperature in °C for stress rows that give none. Default: the environment's.",
    read_temperature,
    optional=True,
)
_ONE_ENVIRONMENT, _ONE_TEMPERATURE = (
    replace(a, takes=Takes.ONE) for a in (_ENVIRONMENT, _TEMPERATURE)
)
_RESISTOR = [["temperature", 55], ["power", 0.1], ["rated_power", 0.25], ["quality", "M"]]
_LIST = [["Part", "Quantity", "Quality"], ["RLR", 10, "M"], ["fuse", 1, "lower"]]


def _stress(part: Part, environment: Environment, given: dict[str, Any]) -> float:
    return mil217.part_stress(part, environment, with_size(part, dict(given))).rate


def _factors(part: Part, environment: Environment, given: dict[str, Any]) -> Result:
    return _working(mil217.part_stress(part, environment, with_size(part, dict(given))))


def _working(sheet: Worksheet) -> Result:
    section = "Appendix A" if sheet.equation.startswith("λg") else f"section {sheet.part.section}"
    rows: list[list[Any]] = [list(_FACTOR_COLUMNS)]
    rows += [[symbol, value, f"{section}: {basis}"] for symbol, value, basis in sheet.factors]
    rows.append(["λp", sheet.rate, f"{sheet.equation}, per million hours"])
    for name, value in (sheet.given | sheet.assumed).items():
        rows.append([name, value, f"{_origin(name, sheet)}: {quantity_text(name, value)}"])
    return rows


def _origin(name: str, sheet: Worksheet) -> str:
    if name in sheet.unused:
        return "given, but not used for this part"
    if name in sheet.assumed:
        return "assumed"
    return "given" if name in sheet.stated else "worked out"


def _count(part: Part, environment: Environment, quality: Cell, size: Cell) -> float:
    given = with_size(part, {"size": size})
    if quality is not None and str(quality).strip():
        given["quality"] = read_parameter(quality, handbook.parameters()["quality"])
    sheet = mil217.parts_count(part, environment, given)
    # A single number has nowhere to show an assumption.
    if "quality" in sheet.assumed:
        levels = ", ".join(handbook.quality_factors()[part.quality_table])
        raise InputError(f"quality is blank; for {part.name} use {levels}")
    if sheet.assumed:
        raise InputError(f"size is missing; give the number of {part.size} of {part.name}")
    return sheet.rate


def result_row(rating: prediction.Rating, total: float | None) -> list[Any]:
    if rating.each is None or rating.total is None:
        return [REFUSED, REFUSED, REFUSED, rating.method, rating.status]
    share = REFUSED if total is None else rating.total / (total or 1)
    return [rating.each, rating.total, share, rating.method, rating.status]


def total_if_any(ratings: list[prediction.Rating]) -> float | None:
    try:
        return prediction.total_rate(ratings)
    except InputError:
        return None


def _parts(cells: Cells, environment: Environment, temperature: float | None) -> Result:
    parts = read_parts_list(cells)
    last = parts.position(parts.items[-1].index if parts.items else parts.header_index)
    height = len(parts.grid) if len(parts.grid) < _WHOLE_COLUMN else last + 1
    check_result_size(height, len(RESULT_COLUMNS), "parts")
    ratings = prediction.rate_list(parts, environment, temperature)
    total = total_if_any(ratings)
    rows: list[list[Any]] = [[""] * len(RESULT_COLUMNS) for _ in range(height)]
    rows[parts.position(parts.header_index)] = list(RESULT_COLUMNS)
    for rating in ratings:
        rows[parts.position(rating.item.index)] = result_row(rating, total)
    return rows


_read_list = cached_by_cells(4)(read_parts_list)


@cached_by_cells(4)
def _rated_list(cells: Cells, code: str, temperature: float | None) -> list[prediction.Rating]:
    return prediction.rate_list(_read_list(cells), mil217.find_environment(code), temperature)


def _ratings(
    cells: Cells, environment: Environment, temperature: float | None
) -> list[prediction.Rating]:
    """A ranking that is read cell by cell asks for the same list many times."""
    return _rated_list(cells, environment.code, temperature)


def list_verdict(parts: PartsList, with_rows: bool = True) -> Verdict:
    """The verdict on how a parts list was read. A caller may report on the parts itself."""
    fitted = [item for item in parts.items if item.is_fitted]
    size = f"{sum(item.quantity for item in fitted):,.15g} parts in {counted(len(fitted), 'row')}"
    size = size if with_rows else counted(len(parts.items), "row")
    doubts = [f"row {item.index + 1}: {item.problem}" for item in parts.items if item.problem]
    warnings = [f"row {item.index + 1}: {note}" for item in parts.items for note in item.notes]
    left_off = [item.index for item in parts.items if not item.is_fitted]
    notes = [f"{rows_named(left_off)}: not fitted"] if left_off else []
    unfitted = [name for item in parts.items for name in item.unfitted]
    notes += [f"{listed(unfitted)}: not fitted"] if unfitted else []
    return Verdict(
        size, [parts.account], doubts[: 5 if with_rows else 1], warnings[: 5 * with_rows], notes
    )


def _total(cells: Cells, environment: Environment, temperature: float | None) -> float:
    return prediction.total_rate(_ratings(cells, environment, temperature))


def rated_row(
    header: Cells, row: Cells, environment: Environment, temperature: float | None
) -> prediction.Rating | None:
    """What MIL217_ROW reports on, or None for a row that holds no part."""
    headings, cells = as_rows(header), as_rows(row)
    filled = [list(filled_rows(headings, "header")), list(filled_rows(cells, "row"))]
    if len(headings) > 1 or len(cells) > 1 or len(headings[0]) != len(cells[0]):
        raise InputError("header and row must each be one row, of the same columns")
    layout = read_layout(0, tuple(headings[0]), "header")
    if layout is None:
        raise InputError("header must name the columns Part and Quantity")
    if not (item := filled[1] and layout.item(0, cells[0])) or is_labelled_total(item, cells[0]):
        return None
    return prediction.rate_item(item, environment, temperature)


def _row(
    header: Cells, row: Cells, environment: Environment, temperature: float | None, what: str
) -> Result:
    rating = rated_row(header, row, environment, temperature)
    if rating is None:
        return ""
    if what in ("method", "status"):
        return rating.method if what == "method" else rating.status
    if rating.each is None:
        raise InputError(rating.problem)
    if what == "factors":
        own: list[Any] = ["λp", rating.each, rating.method or rating.status]
        return _working(rating.sheet) if rating.sheet else [list(_FACTOR_COLUMNS), own]
    return rating.each * (rating.item.quantity if what == "total" else 1)


def _ranking(
    cells: Cells, environment: Environment, temperature: float | None, by: str, count: float | None
) -> Result:
    ratings = _ratings(cells, environment, temperature)
    rows: list[list[Any]] = [list(row) for row in prediction.ranking(ratings, by, int(count or 0))]
    check_result_size(len(rows) + 1, 4, "parts")
    padding = [[""] * 4 for _ in range(len(rows), int(count or 0))]
    return [["Name", "Rate", "Share", "Cumulative"], *rows, *padding]


def _motor_hazard(t: float, celsius: float) -> float:
    if not COLDEST_MOTOR <= celsius <= HOTTEST_MOTOR:
        limits = f"{COLDEST_MOTOR} to {HOTTEST_MOTOR} °C"
        raise InputError(f"temperature is {celsius:g}; the handbook covers {limits}")
    return mil217.motor_hazard(t, celsius)


FAMILY.add(
    "MIL217_STRESS",
    "A part's failure rate per million hours, by the part stress method of MIL-HDBK-217F Notice 2.",
    [_PART, _ENVIRONMENT, _PARAMETERS],
    _stress,
    Example(("resistor/RM", "GF", _RESISTOR), 0.00883813878843737),
)
FAMILY.add(
    "MIL217_FACTORS",
    "A table of Factor, Value, Basis behind MIL217_STRESS: λb, each π with its handbook section, "
    "the rate λp, and every parameter that was given or assumed.",
    [replace(_PART, takes=Takes.ONE), _ONE_ENVIRONMENT, _PARAMETERS],
    _factors,
    Example(
        ("filter/lc", "GF", [["quality", "lower"]]),
        [
            ["Factor", "Value", "Basis"],
            ["λb", 0.12, "section 21.1: base rate"],
            ["πQ", 2.9, "section 21.1: quality"],
            ["πE", 2, "section 21.1: environment"],
            ["λp", 0.696, "λb·πQ·πE, per million hours"],
            ["quality", "lower", "given: lower"],
        ],
    ),
)
FAMILY.add(
    "MIL217_COUNT",
    "A part's failure rate per million hours by the parts count method, λg·πQ, of Appendix A.",
    [
        _PART,
        _ENVIRONMENT,
        Argument(
            "quality",
            'The quality level, such as "M", "JANTX" or "commercial", or πQ as a number.',
            _unless_error,
        ),
        Argument(
            "size",
            "For a microcircuit: its gates, transistors or bits, which pick the row.",
            _unless_error,
            optional=True,
        ),
    ],
    _count,
    Example(("ic/bipolar-digital", "GM", "B", 80), 0.024),
)
FAMILY.add(
    "MIL217_PARTS",
    "A result for each row of a parts list, in the same rows as the list: Rate each, Rate total, "
    "Share, Method and Status. A row that cannot be rated has errors, and its Status says why.",
    [_PARTS, _ONE_ENVIRONMENT, _ONE_TEMPERATURE],
    _parts,
    Example((_LIST[:2], "GF"), [list(RESULT_COLUMNS), [0.016, 0.16, 1, "count", "OK"]]),
)
FAMILY.add(
    "MIL217_TOTAL",
    "The failure rate of a whole parts list per million hours. It is refused while any row cannot "
    "be rated.",
    [_PARTS, _ENVIRONMENT, _TEMPERATURE],
    _total,
    Example((_LIST, "GF"), 0.18),
)
FAMILY.add(
    "MIL217_CHECK",
    CHECK_SUMMARY.format("parts list"),
    [unread(_PARTS)],
    answering(lambda cells: list_verdict(read_parts_list(cells))),
    Example((_LIST,), "OK: 11 parts in 2 rows"),
    notes="It checks how the list is read. `MIL217_PARTS` says whether each row can be rated.",
)
FAMILY.add(
    "MIL217_ROW",
    "One result of MIL217_PARTS for one row. Filled down beside a list, it lets the list be sorted "
    "and have rows inserted, which an array formula does not.",
    [
        Argument("header", "The list's header row.", takes=Takes.WHOLE),
        Argument("row", "One row of the list.", takes=Takes.WHOLE),
        _ONE_ENVIRONMENT,
        _ONE_TEMPERATURE,
        Argument(
            "what",
            '"total" for the row\'s rate (the default), "each", "method", "status", or '
            '"factors" for its table as in MIL217_FACTORS.',
            Choice(("total", "each", "method", "status", "factors")),
            Takes.WHOLE,
            optional=True,
            default="total",
        ),
    ],
    _row,
    Example((_LIST[:1], _LIST[1:2], "GF"), 0.16),
    notes=(
        "It sees one row only, so it cannot judge the other columns of the list. Put "
        "`MIL217_CHECK` beside the list for that."
    ),
)
FAMILY.add(
    "MIL217_RANKING",
    "A table of Name, Rate, Share, Cumulative for a parts list, with the highest failure rate "
    "first.",
    [
        _PARTS,
        _ONE_ENVIRONMENT,
        _ONE_TEMPERATURE,
        Argument(
            "by",
            '"row" (the default), "part", "assembly" for subtotals by the Assembly column, or '
            '"source" for how much rests on transcribed, recalled and derived figures.',
            Choice(("row", "part", "assembly", "source")),
            Takes.WHOLE,
            optional=True,
            default="row",
        ),
        Argument(
            "count",
            "How many rows to give under the header. The last row has the sum of all the rest.",
            COUNT,
            Takes.ONE,
            optional=True,
        ),
    ],
    _ranking,
    Example(
        (_LIST, "GF", 40, "part"),
        [
            ["Name", "Rate", "Share", "Cumulative"],
            ["resistor/RLR", 0.16, 8 / 9, 8 / 9],
            ["fuse/general", 0.02, 1 / 9, 1],
        ],
    ),
)
FAMILY.add(
    "MIL217_CATALOG",
    "A table of the parts, with their quality levels and their parameters' units, ranges and "
    "[defaults].",
    [
        Argument(
            "search",
            "A part, or words to look for. Leave it out to list them all.",
            _unless_error,
            Takes.ONE,
            optional=True,
        )
    ],
    catalog,
    Example(
        ("fuse",),
        [
            ["Part", "Description", "Section", "Methods", "Quality levels", "Parameters"],
            ["fuse/general", "Fuse", "22.1", "stress, count", "", ""],
        ],
    ),
    method=methods.TEXT,
)
FAMILY.add(
    "MIL217_MOTOR_HAZARD",
    "A motor's failure rate per million hours after t hours, by the model that Notice 2 replaced: "
    "(t²/αB³ + 1/αW)·10⁶.",
    [
        Argument("t", "The hours that it has run.", DURATION, time_unit=lambda _: HOUR),
        Argument("temperature", "The ambient temperature in °C.", read_temperature),
    ],
    _motor_hazard,
    Example((20000, 55), 9.15281467388889),
)
