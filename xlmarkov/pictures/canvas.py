"""Turning a drawing into a file's content."""

import io
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from xlmarkov.errors import InputError

NAVY, RED, GREY = "#1F3864", "#C00000", "#595959"
_KINDS = ("svg", "png", "pdf")
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "font.size": 10,
}


def picture_kind(path: Path) -> str:
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _KINDS:
        raise InputError(f"{path}: give a name that ends in .svg, .png or .pdf")
    return kind


def drawable(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]", " ", text)


def rendered(draw: Callable[[Figure], None], kind: str) -> bytes:
    content = io.BytesIO()
    with rc_context(_STYLE), warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        figure = Figure()
        draw(figure)
        figure.savefig(content, format=kind, dpi=150, bbox_inches="tight", pad_inches=0.15)
    # An SVG is drawn with the reader's fonts; the others would show empty boxes.
    if kind != "svg" and any("missing from" in str(warning.message) for warning in raised):
        raise InputError("a state's name has letters that the font lacks; ask for an .svg file")
    return content.getvalue()
