"""Sections 17 to 22, and any part whose rate is λb·πQ·πE."""

from xlmarkov.mil217.worksheet import Worksheet


def plain(sheet: Worksheet) -> None:
    sheet.base_rate()
    sheet.product()


def panel_meter(sheet: Worksheet) -> None:
    sheet.base_rate()
    sheet.factor("πA", sheet.figures["current_factor"], "AC or DC")
    sheet.factor("πF", sheet.choice("application", "meter-function"), "function")
    sheet.product()


def crystal(sheet: Worksheet) -> None:
    growth = sheet.number("frequency", high=105) ** 0.23
    sheet.factor("λb", sheet.figures["base_rate"] * growth, "frequency")
    sheet.product()


def lamp(sheet: Worksheet) -> None:
    growth = sheet.number("rated_voltage", high=37.5) ** 1.29
    sheet.factor("λb", sheet.figures["base_rate"] * growth, "rated voltage")
    sheet.factor("πU", sheet.banded("duty_cycle", "lamp-use"), "share of the time that it is lit")
    sheet.factor("πA", sheet.figures["current_factor"], "AC or DC")
    sheet.product()


MODELS = (plain, panel_meter, crystal, lamp)
