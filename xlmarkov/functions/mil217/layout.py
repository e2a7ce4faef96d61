"""The header of a parts list, and what one row under it says."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from xlmarkov.cells.conversion import number_in, scaled, typed_amount
from xlmarkov.cells.headings import (
    Column,
    all_words,
    fitting_headings,
    heading_words,
    is_remark,
    refuse_rival_headings,
)
from xlmarkov.cells.numbers import POSITIVE, RATE, Domain
from xlmarkov.cells.table_units import checked_unit
from xlmarkov.cells.tables import PLACEHOLDERS
from xlmarkov.cells.units import FIT, FPMH, HOUR, Unit, parse_unit
from xlmarkov.cells.values import Cell, is_blank, shown, trimmed
from xlmarkov.cells.vocabulary import flag_in
from xlmarkov.errors import InputError
from xlmarkov.functions.mil217.designators import count_designators
from xlmarkov.functions.mil217.not_fitted import is_fitted, is_mark
from xlmarkov.functions.mil217.part_parameters import (
    SIZE,
    mistyped_parameter,
    named_parameter,
    read_settings,
    settings_in_text,
)
from xlmarkov.functions.mil217.quantities import read_parameter
from xlmarkov.mil217.handbook import Parameter, Value

_QUANTITY = Domain("it must be from 0 to 1e9", low=0, high=1e9)
_OF_ROW = r"\b(total|sum|extended|ext|line|gesamt)\b|\b(qty|n|quantity) (x )?(fit|λ|lambda|rate)\b"
_RESULT = (
    rf"{_OF_ROW}|^rate each$|\b(predicted|calc\w*|result|217\w*|base|generic|λ[bg]|old|previous"
    r"|target|allocat\w*|budget)\b"
)
_A_RATE = r"\b(fits?|fpmh|failure rate|ausfallrate|lambda|λp?|failures per)\b"
_NO_RATE = (
    r"\b(source|ref\w*|basis|units$|(rate|fit) unit|mode|origin|comment|share|percent|to fit"
    r"|do not|not|no)\b"
)
COLUMNS = (
    Column("Part", ("parttype", "mil217part", "mil217"), ("style",)),
    Column(
        "Quantity",
        ("qty", "qnty", "count", "menge", "anzahl"),
        ("pcs", "amount", "stück", "stk", "numberoff", "nooff", "numberused", "noused"),
        pattern=(
            r"\b(qty|qnty|quantity|quantite|qte|cantidad|quantidade|quantita|aantal|数量"
            r"|количество|кол во)\b|^(number|no|nr) of (parts|units|items|components|pieces)$"
        ),
        unless=r"\b(order\w*|stock|min\w*|moq|pack\w*|reel|spares?|avail\w*|buy|purchas\w*|price|cost|pins?|fit|rate|λ)\b",
    ),
    Column(
        "Reference",
        ("ref", "designator", "refdes", "referencedesignator", "refde"),
        (
            "parts",
            "partreference",
            "partref",
            "schematicreference",
            "schematicref",
            "designatorlist",
            "referenz",
            "位号",
            "元件位号",
            "обозначение",
            "позобозначение",
        ),
    ),
    Column(
        "Rate",
        ("failurerate", "lambda", "λ", "fpmh", "ownrate"),
        pattern=rf"{_A_RATE}|^rate \w",
        unless=f"{_RESULT}|{_NO_RATE}",
    ),
    Column("FIT", ("ownfit",)),
    Column("Method"),
    Column("Assembly", ("subassembly",), ("board", "module", "block", "sheet"), unless=r"s per "),
    Column("Parameters", ("otherparameter", "other")),
    Column("Value", ("val",), ("designation", "wert", "valeur", "valor", "номинал", "值", "参数")),
    Column(
        "Description",
        ("desc", "partdescription"),
        ("beschreibung", "descripcion", "descripción", "描述", "规格", "наименование"),
    ),
    Column(
        "Footprint", ("pattern", "pcbfootprint"), ("footprintname", "pcbdecal", "封装", "корпус")
    ),
    Column("Comment"),
    Column(
        "Device",
        ("libref", "libpart", "cmpname", "libraryref", "libraryreference"),
        ("name", "partname", "component", "名称"),
    ),
    Column(
        "Part number",
        ("mpn", "mfpn", "manf", "型号"),
        ("pn", "partno", "ordernumber"),
        pattern=r"^(manufactur\w*|manf|mf[gr]?)( s)? (part|p ?n|no|number)( n\w*)?( 1)?$",
    ),
    Column(
        "DNP",
        ("donotpopulate", "donotplace", "dnf", "dni", "notfitted"),
        pattern=(
            r"^(do not|not|no|nicht|un) ?(fit|populate|pop|place|install|mount|stuff|load"
            r"|bestuck)\w*$|^exclude\w*( from (board|bom))?$|^omit\w*$"
        ),
    ),
    Column(
        "Fitted",
        ("populate", "populated", "mount", "mounted"),
        pattern=(
            r"^(installed|install|stuff|stuffed|placed|place|assembled|assemble|loaded|bestuck\w*"
            r"|includ\w*|in bom|monte)$"
        ),
    ),
    Column("Guessed"),
    Column(
        "MTBF",
        ("mttf",),
        pattern=r"^((vendor|own|supplier|unit|datasheet) )?mt[bt]f\b",
        unless=_NO_RATE,
    ),
    Column(
        "Rate of the row", pattern=rf"^(?=.*({_OF_ROW})).*({_A_RATE}|\brate\b)", unless=_NO_RATE
    ),
)
NO_QUANTITY = "the quantity is missing; give one, or references such as R1-R4, R7"
OWN_RATES = ("Rate", "FIT", "MTBF", "Rate of the row")
# The columns that only say what a part is, for a guess.
DESCRIBING = ("Value", "Part number", "Comment", "Device", "Description", "Footprint")


@dataclass(slots=True)
class Item:
    """One row of a list, as read. If `problem` is set, the rest may be incomplete."""

    index: int
    texts: dict[str, str]
    quantity: float = 0.0
    # Per million hours, as is the next.
    own_rate: float | None = None
    # From an MTBF or a row's total. It serves only if the handbook does not know the part.
    spare_rate: float | None = None
    given: dict[str, Cell | Value] = field(default_factory=dict)
    is_fitted: bool = True
    notes: list[str] = field(default_factory=list)
    problem: str = ""
    # References that the list marks as not fitted, while the rest of the row is.
    unfitted: list[str] = field(default_factory=list)
    # Why the user wants it left out.
    left_out: str = ""

    @property
    def footprint(self) -> str:
        """Its footprint, or else its package."""
        return self.texts.get("Footprint") or self.texts.get("Package", "")

    @property
    def label(self) -> str:
        """What the list calls the part."""
        texts = (self.texts.get(name, "") for name in (*DESCRIBING, "Package"))
        return next((text for text in texts if text and "://" not in text), "")

    @property
    def is_guess(self) -> bool:
        """Whether its Part was proposed by --guess and has not been reviewed."""
        return flag_in(self.texts.get("Guessed")) is not False


@dataclass(frozen=True)
class Layout:
    """Where a list's columns are."""

    columns: dict[str, int]
    parameters: list[tuple[int, Parameter, float]]
    # Of the columns of own rates, where the heading states it.
    units: dict[str, Unit]
    # The columns in which a cell may give a rate's unit, or say that a part is not fitted.
    unit_columns: Sequence[int]
    mark_columns: Sequence[int]

    def item(self, index: int, cells: Sequence[Cell]) -> Item | None:
        """None for a row that holds no part: a blank, or the heading of a section."""
        texts = {
            name: text
            for name, at in self.columns.items()
            if (cell := cells[at]) is not None
            and (text := _text(cell))
            and not (name in OWN_RATES and text.casefold() in PLACEHOLDERS)
        }
        filled = [entry for entry in self.parameters if not is_blank(cells[entry[0]])]
        if not filled and texts.keys() <= {"Assembly", "Method", "Comment"}:
            return None
        for at, parameter, _ in filled:
            if parameter.name == "package":
                texts["Package"] = _text(cells[at])
        item = Item(index, texts)
        try:
            item.is_fitted = is_fitted(texts) and not any(
                is_mark(cells[at]) for at in self.mark_columns
            )
            if item.is_fitted:
                self._read_quantity(item, cells)
                self._read_own_rate(item, cells)
            if item.is_fitted and item.own_rate is None:
                for at, parameter, size in filled:
                    is_size = parameter is SIZE
                    item.given[parameter.name] = (
                        cells[at] if is_size else read_parameter(cells[at], parameter, size)
                    )
                read_settings(settings_in_text(texts.get("Parameters", "")), item.given)
        except InputError as error:
            item.problem = str(error)
        return item

    def _read_quantity(self, item: Item, cells: Sequence[Cell]) -> None:
        texts = item.texts
        named = count_designators(texts["Reference"]) if "Reference" in texts else None
        if "Quantity" in texts:
            pieces = re.fullmatch(r"(\d+) ?(pcs?|ea|x|off)\.?", texts["Quantity"], re.IGNORECASE)
            item.quantity = _QUANTITY(
                pieces[1] if pieces else cells[self.columns["Quantity"]], "Quantity"
            )
            item.is_fitted = item.quantity > 0
            if named and named > 1 and item.quantity not in (0, named):
                item.notes.append(
                    f"the quantity is {item.quantity:g} but {named} references are listed"
                )
        elif named:
            item.quantity = named
        else:
            raise InputError(NO_QUANTITY)

    def _read_own_rate(self, item: Item, cells: Sequence[Cell]) -> None:
        rates = [
            self._per_million_hours(name, cells) for name in ("Rate", "FIT") if name in item.texts
        ]
        if rates[1:] and abs(rates[0] - rates[1]) > 0.01 * max(rates):
            raise InputError("Rate and FIT are both given; keep one")
        if rates:
            item.own_rate = rates[0]
        elif "MTBF" in item.texts and number_in(cells[self.columns["MTBF"]]):
            item.spare_rate = self._per_million_hours("MTBF", cells)
        elif (
            "Rate of the row" in item.texts
            and item.quantity
            and number_in(cells[self.columns["Rate of the row"]])
        ):
            item.spare_rate = self._per_million_hours("Rate of the row", cells) / item.quantity

    def _per_million_hours(self, name: str, cells: Sequence[Cell]) -> float:
        cell, is_time = cells[self.columns[name]], name == "MTBF"
        stated = [
            unit
            for at in self.unit_columns
            if (unit := unit_of_rate(cells[at])) and unit.is_rate != is_time
        ]
        typed = typed_amount(cell)
        unit = typed[1] if typed else stated[0] if stated else self.units.get(name)
        if stated and not typed and self.units.get(name, unit) != unit:
            raise InputError(
                f"its heading has the rate {self.units[name]}, but the row {unit}; correct one"
            )
        if (
            unit is None
            and not is_time
            and any(
                isinstance(cells[at], str) and parse_unit(str(cells[at]))
                for at in self.unit_columns
            )
        ):
            raise InputError(f"the unit of {name} is not a unit of rate; give FIT, fpmh or 1/h")
        unit = unit or (Unit(False, HOUR) if is_time else FPMH)
        if unit.base is None or unit.base.measure != "time" or unit.is_rate == is_time:
            raise InputError(
                f"{name} is {unit}; give a rate per million hours or in FIT, or an MTBF in hours"
            )
        if is_time:
            return 1e6 / scaled(POSITIVE(typed[0] if typed else cell, name), unit.base.size)
        return scaled(
            RATE(typed[0] if typed else cell, name), unit.scale / unit.base.size / FPMH.scale
        )


def _text(cell: Cell) -> str:
    return trimmed(cell) if isinstance(cell, str) else shown(cell)


def unit_of_rate(cell: Cell) -> Unit | None:
    """The unit that a cell names."""
    unit = parse_unit(cell) if isinstance(cell, str) else None
    return unit if unit and unit.base else None


@lru_cache(64)
def read_layout(index: int, header: tuple[Cell, ...], argument: str) -> Layout | None:
    """None if this row is not a parts list's header."""
    fits = fitting_headings(header, COLUMNS)
    columns = {column.name: found[0] for column, found in zip(COLUMNS, fits, strict=True) if found}
    notes = [
        at for at, cell in enumerate(header) if str(cell).strip().casefold() in ("note", "notes")
    ]
    if "Value" not in columns and "Comment" in columns:  # Altium and EasyEDA have it there
        columns["Value"] = columns.pop("Comment")
    says_what = columns.keys() & {"Part", *DESCRIBING, *OWN_RATES}
    if notes and says_what <= {"Footprint"}:
        columns["Description"], says_what = notes[0], {"Description"}
    if not (says_what and columns.keys() & {"Quantity", "Reference", "Part"} and len(columns) > 1):
        return None
    refuse_rival_headings((index, header), COLUMNS[:6], fits[:6], argument)
    place = f"{argument}, row {index + 1}"
    if "Rate of the row" in columns and not columns.keys().isdisjoint(("Part", "Rate", "FIT")):
        del columns["Rate of the row"]  # worked out from those
    units = {
        name: unit
        for name in OWN_RATES
        if name in columns
        and (
            unit := checked_unit(
                str(header[columns[name]]),
                "time" if name == "MTBF" else "rate",
                f"{place}: the heading",
            )
        )
    }
    # "Rate (1e-6)" is per hour.
    units = {
        name: Unit(unit.is_rate, unit.base or HOUR, unit.scale)
        if unit.base
        else Unit(True, HOUR, unit.scale)
        for name, unit in units.items()
    }
    if "FIT" in columns:
        units.setdefault("FIT", FIT)
    parameters = _parameters(header, columns, place)
    read = {*columns.values(), *(at for at, _, _ in parameters)}
    others = [at for at, cell in enumerate(header) if at not in read and not is_remark(cell)]
    words = {at: all_words(str(header[at] or "")) for at in others}
    # Beside another rate, a unit is that one's.
    unit_columns = [
        at
        for at in others
        if not re.search(rf"{_A_RATE}|\b(rate|time|life|value)\b", words.get(at - 1, ""))
        and not re.search(r"popul|config|status|variant|lead|deliver|warrant", words[at])
    ]
    marks = [
        at for at in others if not re.search(r"variant|\boptions?\b|version|\brev|build", words[at])
    ]
    marks += [columns[name] for name in DESCRIBING[1:4] if name in columns]
    return Layout(columns, parameters, units, unit_columns, marks)


def _parameters(
    header: Sequence[Cell], columns: dict[str, int], place: str
) -> list[tuple[int, Parameter, float]]:
    parameters: dict[str, tuple[int, Parameter, float]] = {}
    for at, heading in enumerate(header):
        if not isinstance(heading, str) or at in columns.values() or is_remark(heading):
            continue
        if found := named_parameter(heading):
            if found[0].name in parameters:
                raise InputError(f"{place}: two columns give {found[0].name}; keep one")
            parameters[found[0].name] = (at, *found)
        elif heading_words(heading) and (meant := mistyped_parameter(heading)):
            raise InputError(
                f"{place}: there is no parameter {shown(heading)}; did you mean {meant}?"
            )
    return list(parameters.values())
