"""Every formula, declared once. Hosts, help and the reference page are all made from `FORMULAS`."""

from xlmarkov.functions import about, markov, redundancy
from xlmarkov.functions.declaration import Argument, Family, Formula

FAMILIES: list[Family] = [redundancy.FAMILY, markov.FAMILY]
FAMILIES.append(about.family(FAMILIES))
FORMULAS = {formula.name: formula for family in FAMILIES for formula in family.formulas}

__all__ = ["FAMILIES", "FORMULAS", "Argument", "Formula"]
