"""Sections 15 and 16: connectors, sockets and boards."""

import math

from xlmarkov.errors import InputError
from xlmarkov.mil217 import handbook
from xlmarkov.mil217.worksheet import BOLTZMANN, Worksheet, arrhenius


def connector(sheet: Worksheet) -> None:
    share = sheet.choice("construction", "connector-halves")
    sheet.factor(
        "λb", sheet.figures["base_rate"] * share, "base rate of a mated pair, or half of it"
    )
    rise = None
    sheet.asked["gauge"] = handbook.choices()["contact-gauge"]
    if sheet.has("current") and not sheet.has("temperature_rise"):
        rise = sheet.choice("gauge", "contact-gauge") * sheet.number("current", high=40) ** 1.85
    sheet.factor("πT", arrhenius(0.14 / BOLTZMANN, sheet.heated(250, rise)), "insert temperature")
    sheet.factor("πK", sheet.banded("matings", "matings"), "mating cycles")
    sheet.product()


def socket(sheet: Worksheet) -> None:
    sheet.base_rate()
    sheet.factor("πP", math.exp(((sheet.number("pins", high=180) - 1) / 10) ** 0.39), "active pins")
    sheet.product()


def plated_board(sheet: Worksheet) -> None:
    base = sheet.base_rate()
    layers = sheet.number("layers", high=2 if sheet.part.name == "board/discrete-wiring" else 18)
    complexity = sheet.factor("πC", 0.65 * layers**0.63 if layers > 2 else 1.0, "circuit planes")
    by_machine = sheet.factor("N1", sheet.number("holes"), "machine-soldered holes")
    by_hand = sheet.factor("N2", sheet.number("hand_holes"), "hand-soldered holes")
    holes = by_machine * complexity + by_hand * (complexity + 13)
    sheet.rate = base * holes * sheet.quality() * sheet.environment_factor()
    sheet.equation = "λb·(N1·πC + N2·(πC + 13))·πQ·πE"


def surface_mount(sheet: Worksheet) -> None:
    swing = sheet.number("temperature_swing", default=sheet.environment.temperature_swing)
    rise = None
    if sheet.has("power") | sheet.has("thermal_resistance") and not sheet.has("temperature_rise"):
        rise = sheet.number("power") * sheet.number("thermal_resistance")
    package_swing = swing + (sheet.number("temperature_rise") if rise is None else rise)
    board = sheet.factor("αS", sheet.choice("substrate", "substrate"), "expansion in ppm/°C")
    package = sheet.factor(
        "αCC", sheet.choice("package", "package-expansion"), "expansion in ppm/°C"
    )
    mismatch = abs(board * swing - package * package_swing) * 1e-6
    if not mismatch:
        raise InputError(
            "board and package expand exactly alike, which gives no finite life; "
            "check temperature_rise and temperature_swing"
        )
    strain = sheet.number("joint_distance") / (0.65 * sheet.number("joint_height")) * mismatch
    leads = sheet.factor("πLC", sheet.choice("lead", "lead"), "lead shape")
    cycles = sheet.factor("Nf", 3.5 * strain**-2.26 * leads, "thermal cycles to failure")
    life = sheet.factor("αSMT", cycles / sheet.number("cycle_rate", low=1e-6), "Nf / cycle_rate")
    used = handbook.in_band("life-used", sheet.number("life_cycle") / life)
    sheet.rate = sheet.factor("ECF", used, "life_cycle / αSMT") / life * 1e6
    sheet.equation = "ECF/αSMT·10⁶"


MODELS = (connector, socket, plated_board, surface_mount)
