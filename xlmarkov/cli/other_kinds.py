"""Tells a user whose table is of another kind what takes that kind."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from xlmarkov.errors import InputError
from xlmarkov.io.models import Source

_CURES = {
    "markov": "a Markov model; use xlmarkov solve",
    "system": "a fault tree or block diagram; use xlmarkov tree",
    "petri": "a Petri net; use the PETRI_ formulas, as in the template petri_net",
    "semi-markov": "a semi-Markov model; use the SEMIMARKOV_ formulas",
    "network": "a network; use the NETWORK_ formulas",
}


@contextmanager
def expecting(kind: str, source: Source) -> Iterator[None]:
    """Adds to a refusal, if the file holds another kind of model than this."""
    try:
        yield
    except InputError as refusal:
        if (found := _kind_in(source)) in (kind, None):
            raise
        raise InputError(f"{refusal}. The table looks like {_CURES[str(found)]}") from None


def _kind_in(source: Source) -> str | None:
    from xlmarkov.functions.model_kinds import Marks, check_table
    from xlmarkov.io.any_model import read_any_model

    with suppress(InputError):
        model = read_any_model(source, None, Marks())
        check_table(model.found.rows, str(source.path))
        return model.kind
    return None
