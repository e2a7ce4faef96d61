"""Every formula, declared once. Hosts, help and the reference page are all made from `FORMULAS`."""

from xlmarkov.functions import about, markov, mil217, redundancy
from xlmarkov.functions.declaration import Argument, Family, Formula

FAMILIES: list[Family] = [redundancy.FAMILY, markov.FAMILY, mil217.FAMILY]
FAMILIES.append(about.family(FAMILIES))
FORMULAS = {formula.name: formula for family in FAMILIES for formula in family.formulas}

__all__ = ["FAMILIES", "FORMULAS", "Argument", "Formula"]
