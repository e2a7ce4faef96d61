"""Failure rates by MIL-HDBK-217F Notice 2, in failures per million hours.

The figures are in `data/`, and the equations in `models/`.
"""

from xlmarkov.mil217.handbook import Environment, Part, find_environment, find_part
from xlmarkov.mil217.methods import part_stress, parts_count
from xlmarkov.mil217.models.rotating import motor_hazard
from xlmarkov.mil217.worksheet import Worksheet

__all__ = [
    "Environment",
    "Part",
    "Worksheet",
    "find_environment",
    "find_part",
    "motor_hazard",
    "part_stress",
    "parts_count",
]
