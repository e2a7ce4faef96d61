"""Sections 13 and 14: relays, switches and circuit breakers."""

import math

from xlmarkov.mil217.worksheet import BOLTZMANN, Worksheet, arrhenius


def _load_factor(sheet: Worksheet) -> None:
    stress = sheet.number("current_stress", high=sheet.choice("load", "load-limit"))
    sheet.factor(
        "πL", math.exp((stress / sheet.choice("load", "load")) ** 2), "load and its stress"
    )


def _cycling_factor(per_hour: float, is_commercial: bool) -> float:
    if not is_commercial:
        return max(per_hour / 10, 0.1)
    return (per_hour / 100) ** 2 if per_hour > 1000 else max(per_hour / 10, 1.0)


def relay(sheet: Worksheet) -> None:
    # The handbook has a column for 85 °C and one for 125 °C; a rating between takes the first.
    rated = sheet.number("rated_temperature", low=85)
    energy = 0.17 if rated >= 125 else 0.19
    heat = arrhenius(energy / BOLTZMANN, sheet.temperature(min(rated, 125)))
    sheet.factor("λb", sheet.figures["base_rate"] * heat, "temperature and its rating")
    _load_factor(sheet)
    sheet.factor("πC", sheet.choice("contact", "relay-contact"), "contact form")
    cycling = _cycling_factor(sheet.number("cycle_rate"), sheet.quality_level() == "commercial")
    sheet.factor("πCYC", cycling, "cycles per hour")
    constructions = sheet.part.name.replace("/", "-")
    sheet.factor("πF", sheet.choice("construction", constructions), "application and construction")
    sheet.product()


def switch(sheet: Worksheet) -> None:
    sheet.base_rate()
    _load_factor(sheet)
    sheet.product()


def poled_switch(sheet: Worksheet) -> None:
    sheet.base_rate()
    _load_factor(sheet)
    sheet.factor("πC", sheet.choice("contact", "switch-contacts") ** 0.33, "contact form")
    sheet.product()


def breaker(sheet: Worksheet) -> None:
    sheet.base_rate()
    sheet.factor("πC", sheet.choice("contact", "breaker-contact"), "poles")
    sheet.factor(
        "πU", sheet.choice("application", "breaker-application"), "use as an on-off switch"
    )
    sheet.product()


MODELS = (relay, switch, poled_switch, breaker)
