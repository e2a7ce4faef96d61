"""Sections 9 to 11: resistors, capacitors, transformers and coils."""

import math

from xlmarkov.mil217.worksheet import BOLTZMANN, Worksheet, arrhenius

_HOTTEST = 150


def _temperature_factor(sheet: Worksheet) -> None:
    kelvin = sheet.figures.get("activation_energy", 0) / BOLTZMANN
    sheet.factor("πT", arrhenius(kelvin, sheet.temperature(_HOTTEST)), "temperature")


def resistor(sheet: Worksheet) -> None:
    sheet.base_rate()
    _temperature_factor(sheet)
    if sheet.has("rated_power") and not sheet.has("power"):
        sheet.given["power"] = sheet.number("rated_power") * sheet.number("power_stress")
    # At no power at all the equation would make a resistor immortal.
    sheet.factor("πP", sheet.number("power", low=1e-9) ** 0.39, "power dissipated")
    if "stress_scale" in sheet.figures:
        growth = math.exp(sheet.figures["stress_slope"] * sheet.number("power_stress"))
        sheet.factor("πS", sheet.figures["stress_scale"] * growth, "power stress")
    else:
        sheet.factor("πS", 1.0, "does not apply to this style")
    sheet.product()


def _capacitor_factors(sheet: Worksheet) -> None:
    figures = sheet.figures
    sheet.base_rate()
    _temperature_factor(sheet)
    sheet.factor(
        "πC", sheet.number("capacitance") ** figures["capacitance_exponent"], "capacitance"
    )
    stress = sheet.number("voltage_stress") / figures["voltage_knee"]
    sheet.factor("πV", stress ** figures["voltage_exponent"] + 1, "voltage stress")


def capacitor(sheet: Worksheet) -> None:
    _capacitor_factors(sheet)
    sheet.product()


def tantalum(sheet: Worksheet) -> None:
    _capacitor_factors(sheet)
    sheet.factor(
        "πSR", sheet.banded("circuit_resistance", "circuit-resistance"), "series resistance"
    )
    sheet.product()


def inductive(sheet: Worksheet) -> None:
    sheet.base_rate()
    # Section 11.3: the hot spot rises a tenth more than the winding does on average.
    hot_spot = sheet.heated(190, 1.1 * sheet.number("temperature_rise"))
    sheet.factor("πT", arrhenius(0.11 / BOLTZMANN, hot_spot), "hot spot temperature")
    sheet.product()


MODELS = (resistor, capacitor, tantalum, inductive)
