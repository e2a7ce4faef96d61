"""Section 6: discrete semiconductors and optoelectronics."""

import math

from xlmarkov.mil217 import handbook
from xlmarkov.mil217.worksheet import Worksheet, arrhenius


def _temperature_factor(sheet: Worksheet) -> None:
    junction = sheet.junction_temperature(sheet.figures["hottest_junction"])
    sheet.factor(
        "πT", arrhenius(sheet.figures["activation_kelvin"], junction), "junction temperature"
    )


def junction(sheet: Worksheet) -> None:
    """Ends every model here, after the factors that are its own."""
    if not sheet.factors or sheet.factors[0].symbol != "λb":
        sheet.base_rate()
        sheet.factors.insert(0, sheet.factors.pop())
    _temperature_factor(sheet)
    sheet.product()


def regulator(sheet: Worksheet) -> None:
    sheet.factor("πC", sheet.choice("contact", "diode-contact"), "contact construction")
    junction(sheet)


def diode(sheet: Worksheet) -> None:
    stress = sheet.number("voltage_stress")
    sheet.factor("πS", 0.054 if stress <= 0.3 else stress**2.43, "reverse voltage stress")
    regulator(sheet)


def diode_stack(sheet: Worksheet) -> None:
    sheet.factor("λb", sheet.figures["base_rate"] * sheet.number("junctions"), "for each junction")
    diode(sheet)


def pin_diode(sheet: Worksheet) -> None:
    rating = sheet.number("rated_power", high=3000)
    sheet.factor("πR", max(0.326 * math.log(rating) - 0.25, 0.5), "power rating")
    junction(sheet)


def varactor(sheet: Worksheet) -> None:
    sheet.factor("πA", sheet.choice("application", "varactor-application"), "application")
    junction(sheet)


def _rating_and_voltage(sheet: Worksheet, highest_rating: float) -> None:
    rating = sheet.number("rated_power", high=highest_rating)
    sheet.factor("πR", 0.43 if rating <= 0.1 else rating**0.37, "power rating")
    sheet.factor("πS", 0.045 * math.exp(3.1 * sheet.number("voltage_stress")), "voltage stress")
    junction(sheet)


def bipolar(sheet: Worksheet) -> None:
    sheet.factor("πA", sheet.choice("application", "transistor-application"), "application")
    _rating_and_voltage(sheet, 500)


def low_noise(sheet: Worksheet) -> None:
    _rating_and_voltage(sheet, 1)


def fet(sheet: Worksheet) -> None:
    """From 2 W a FET that is not linear is a power FET, and its rating sets πA."""
    use = sheet.word("application", ("linear", "switching", "power"))
    is_rated = sheet.has("rated_power") and sheet.number("rated_power") >= 2
    if use == "power" or (use == "switching" and is_rated):
        value = handbook.in_band("power-fet", sheet.number("rated_power", low=2))
        sheet.factor("πA", value, "power FET, by its rating")
    else:
        sheet.factor("πA", handbook.choices()["transistor-application"][use], "small-signal use")
    junction(sheet)


def _matching(sheet: Worksheet) -> None:
    sheet.factor("πM", sheet.choice("matching", "matching"), "matching network")


def rf_power(sheet: Worksheet) -> None:
    gigahertz = sheet.number("frequency", 200, 5000) / 1000
    growth = math.exp(0.354 * gigahertz + 0.00558 * sheet.number("output_power", 1, 600))
    sheet.factor("λb", sheet.figures["base_rate"] * growth, "frequency and output power")
    stress = sheet.number("voltage_stress", high=0.55)
    flat, slope, kelvin = (
        sheet.choice("construction", f"metallization-{column}")
        for column in ("flat", "slope", "kelvin")
    )
    heat = arrhenius(kelvin, sheet.junction_temperature(sheet.figures["hottest_junction"]), 373)
    scale = flat if stress <= 0.4 else slope * (stress - 0.35)
    sheet.factor("πT", scale * heat, "junction temperature, metallization and voltage stress")
    continuous = sheet.choice("application", "rf-power-application")
    use = continuous or 6 * max(sheet.number("duty_cycle", high=0.3), 0.01) + 0.4
    sheet.factor("πA", use, "application")
    _matching(sheet)
    sheet.product()


def gaas_fet(sheet: Worksheet) -> None:
    _matching(sheet)
    junction(sheet)


def gaas_power_fet(sheet: Worksheet) -> None:
    gigahertz = sheet.number("frequency", 4000, 10_000) / 1000
    growth = math.exp(0.429 * gigahertz + 0.486 * sheet.number("output_power", 0.1, 6))
    sheet.factor("λb", sheet.figures["base_rate"] * growth, "frequency and output power")
    sheet.factor("πA", sheet.choice("application", "gaas-fet-application"), "application")
    gaas_fet(sheet)


def thyristor(sheet: Worksheet) -> None:
    sheet.factor("πR", sheet.number("rated_current", 0.05, 175) ** 0.4, "current rating")
    stress = sheet.number("voltage_stress")
    sheet.factor("πS", 0.1 if stress <= 0.3 else stress**1.9, "blocking voltage stress")
    junction(sheet)


def display(sheet: Worksheet) -> None:
    characters = sheet.figures["base_rate"] * sheet.number("characters")
    fixed = sheet.figures.get("fixed_rate", 0) + sheet.choice("logic_chip", "display-logic")
    sheet.factor("λb", characters + fixed, "characters and logic chip")
    junction(sheet)


def laser_diode(sheet: Worksheet) -> None:
    sheet.factor("πI", sheet.number("current", 0.05, 25) ** 0.68, "peak forward current")
    continuous = sheet.choice("application", "laser-application")
    sheet.factor("πA", continuous or sheet.number("duty_cycle", low=0.01) ** 0.5, "application")
    stress = sheet.number("power_stress", high=0.95)
    sheet.factor("πP", 1 / (2 * (1 - stress)), "required / rated optical power")
    junction(sheet)


MODELS = (
    *(junction, regulator, diode, diode_stack, pin_diode, varactor, bipolar, low_noise, fet),
    *(rf_power, gaas_fet, gaas_power_fet, thyristor, display, laser_diode),
)
