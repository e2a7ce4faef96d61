"""The part-stress equations, a file for each family. Each fills in a `Worksheet`."""

from collections.abc import Callable

from xlmarkov.mil217.models import (
    contacts,
    interconnections,
    microcircuits,
    passives,
    rotating,
    semiconductors,
    sundries,
)
from xlmarkov.mil217.worksheet import Worksheet

# By the name in the model column of data/parts_*.csv.
MODELS: dict[str, Callable[[Worksheet], None]] = {
    model.__name__: model
    for family in (
        *(contacts, interconnections, microcircuits, passives),
        *(rotating, semiconductors, sundries),
    )
    for model in family.MODELS
}
