"""Every formula, declared once. Hosts, help and the reference page are all made from `FORMULAS`.

The families are loaded when they are first asked for, so that a command starts quickly.
"""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from xlmarkov.functions.declaration import Argument, Family, Formula

    FAMILIES: list[Family]
    FORMULAS: dict[str, Formula]

# In the order of the reference page. Each has a `FAMILY`.
_FAMILY_MODULES = (
    "redundancy",
    *("markov.formulas", "markov.measures", "markov.uncertainty", "markov.text"),
    "discrete.formulas",
    *("lifetimes.formulas", "lifetimes.fits"),
    *("systems.formulas", "systems.measures", "systems.dynamic"),
    "safety.formulas",
    "semi_markov.formulas",
    "petri.formulas",
    "sharpe",
    "mil217.formulas",
)


def _family(module: str) -> "Family":
    family: Family = import_module(f"{__name__}.{module}").FAMILY
    return family


@cache
def _families() -> "list[Family]":
    from xlmarkov.functions import about

    families = list(map(_family, _FAMILY_MODULES))
    families.append(about.family(families))
    return families


@cache
def _formulas() -> "dict[str, Formula]":
    return {formula.name: formula for family in _families() for formula in family.formulas}


def find_formula(name: str) -> "Formula | None":
    """As `FORMULAS.get`, but it loads no family that comes after the formula's own."""
    declared = (each for module in _FAMILY_MODULES for each in _family(module).formulas)
    return next((each for each in declared if each.name == name), None) or _formulas().get(name)


def __getattr__(name: str) -> Any:
    if name in ("Argument", "Family", "Formula"):
        return getattr(import_module(f"{__name__}.declaration"), name)
    if name in ("FAMILIES", "FORMULAS"):
        return _families() if name == "FAMILIES" else _formulas()
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__all__ = ["FAMILIES", "FORMULAS", "Argument", "Formula", "find_formula"]
