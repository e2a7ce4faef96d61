"""Models in the Open-PSA Model Exchange Format. What is not read is refused, never skipped."""

from pathlib import Path

from xlmarkov.io.open_psa.model import Model
from xlmarkov.io.open_psa.writing import open_psa_bytes
from xlmarkov.systems import System

__all__ = ["Model", "open_psa_bytes", "read_open_psa"]


def read_open_psa(content: bytes, path: Path, top: str | None = None) -> System:
    """The fault tree of one file, with the files that it includes."""
    return Model({path: content}).system(top)
