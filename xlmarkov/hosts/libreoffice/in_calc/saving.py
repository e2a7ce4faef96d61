"""Keeps a saved .xlsx file portable.

Calc 7.4 writes our functions under their inner names, which Excel does not know. No event says
where a copy was saved, so this stands in front of Calc's own filter, lets it do all the work, and
takes the prefix out of what it wrote.
"""

from __future__ import annotations

import io
import zipfile
from typing import Any

import uno
import unohelper
from com.sun.star.document import XExporter, XFilter, XImporter

from .settings import PREFIX

_CALC_FILTER = "com.sun.star.comp.oox.xls.ExcelFilter"


def portable(content: bytes) -> bytes | None:
    """The workbook with plain names, or None if it needs no change."""
    if not content.startswith(b"PK"):  # it has a password
        return None
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    changed = {
        name: part.replace(PREFIX.encode(), b"")
        for name, part in parts.items()
        if name.endswith(".xml") and "sharedStrings" not in name and PREFIX.encode() in part
    }
    if not changed:
        return None
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in {**parts, **changed}.items():
            archive.writestr(name, part)
    return buffer.getvalue()


class PortableFilter(unohelper.Base, XFilter, XImporter, XExporter):
    def __init__(self, context: Any, *_arguments: Any) -> None:
        self._filter = context.ServiceManager.createInstanceWithContext(_CALC_FILTER, context)
        self._is_saving = False

    def setTargetDocument(self, document: Any) -> None:
        self._filter.setTargetDocument(document)

    def setSourceDocument(self, document: Any) -> None:
        self._is_saving = True
        self._filter.setSourceDocument(document)

    def cancel(self) -> None:
        self._filter.cancel()

    def filter(self, descriptor: Any) -> bool:
        done = bool(self._filter.filter(descriptor))
        if done and self._is_saving:
            for stream in (each.Value for each in descriptor if each.Name == "StreamForOutput"):
                _make_portable(stream)
        return done


def _make_portable(stream: Any) -> None:
    """`stream` is Calc's temporary file, which it moves into place afterwards."""
    stream.seek(0)
    _, content = stream.getInputStream().readBytes(None, stream.getLength())
    if changed := portable(content.value):
        stream.truncate()
        stream.getOutputStream().writeBytes(uno.ByteSequence(changed))
        stream.getOutputStream().flush()
