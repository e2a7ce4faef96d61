"""The zip container of a workbook, and the XML parts in it."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias
from urllib.parse import unquote

from lxml import etree

from xlmarkov.errors import InputError
from xlmarkov.io.access import MAX_FILE_BYTES
from xlmarkov.io.formats import is_office_file, is_xls

Element: TypeAlias = Any

_SAVE_AS = "save it as .xlsx from Excel or Calc"
_SAFE_PARSING = {"resolve_entities": False, "no_network": True, "load_dtd": False}
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class Relation(NamedTuple):
    id: str
    kind: str
    part: str


def unescaped(text: str) -> str:
    """Undoes the _x000D_ escapes in which a workbook keeps characters that XML cannot."""
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def serialised(root: Element) -> bytes:
    return bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True))


def zipped(parts: Mapping[str, bytes | str], compress: bool = True) -> bytes:
    """The same parts always give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED if compress else None)
    return buffer.getvalue()


class Package:
    def __init__(self, content: bytes, path: Path) -> None:
        self.path = path
        if is_xls(content):
            raise InputError(f"{path} is an old .xls file or has a password; {_SAVE_AS}, with none")
        if not is_office_file(content):
            raise InputError(f"{path} is not a workbook; {_SAVE_AS}")
        with self.reading():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
        # zipfile never unpacks more than an entry declares, so the declared sizes can be trusted.
        unpacked = sum(entry.file_size for entry in self._archive.infolist())
        if unpacked > MAX_FILE_BYTES:
            raise InputError(
                f"{path} unpacks to {unpacked // 10**6:,} MB and the limit is "
                f"{MAX_FILE_BYTES // 10**6} MB; move the sheets that you need to a smaller workbook"
            )
        self._spelling = {name.casefold(): name for name in self._archive.namelist()}
        with self.reading():
            main = self.related("", "officeDocument")
        if not main or not main[0].endswith(".xml"):
            raise InputError(f"{path} is not an .xlsx or .xlsm workbook; {_SAVE_AS}")
        self.main_part = main[0]

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Turns whatever a damaged file makes a reader raise into one clear refusal."""
        try:
            yield
        except InputError:
            raise
        except (
            *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
            *(etree.LxmlError, LookupError, ValueError, TypeError),
        ) as error:
            detail = " ".join(str(error).split())[:100]
            raise InputError(
                f"{self.path} is damaged or incomplete ({detail}); open it and {_SAVE_AS}"
            ) from None

    @property
    def parts(self) -> list[str]:
        return list(self._spelling.values())

    def read(self, part: str) -> bytes:
        with self._archive.open(part) as file:
            # Asking for the declared size keeps an entry that understates it from filling memory.
            return file.read(self._archive.getinfo(part).file_size + 1)

    def xml(self, part: str) -> Element:
        with self._archive.open(part) as file:
            root = etree.parse(file, etree.XMLParser(**_SAFE_PARSING)).getroot()
        _refuse_doctype(root)
        return root

    def stream(self, part: str, *tags: str) -> Iterator[Element]:
        """Each element with one of these tags, dropped from memory once it has been seen."""
        with self._archive.open(part) as file:
            wanted = [f"{{*}}{tag}" for tag in tags]
            for count, (_, element) in enumerate(
                etree.iterparse(file, tag=wanted, **_SAFE_PARSING)
            ):
                if not count:
                    _refuse_doctype(element)
                yield element
                element.clear()
                while element.getprevious() is not None:
                    del element.getparent()[0]

    def most_filled_rows(self) -> int:
        """Of any one sheet. It only scans the bytes, so it is quick where parsing is not."""
        most = 0
        for relation in self.relations(self.main_part):
            if relation.kind != "worksheet":
                continue
            count, rest = 0, b""
            with self._archive.open(relation.part) as file:
                while chunk := file.read(2**22):
                    *rows, rest = (rest[-(2**16) :] + chunk).split(b"row>")
                    count += sum(b"v>" in row or b"is>" in row for row in rows)
            most = max(most, count)
        return most

    def relations(self, part: str) -> list[Relation]:
        """The parts in this package that `part` points to."""
        listing = self._spelling.get(relations_part(part).casefold())
        found = []
        for link in self.xml(listing).iterfind("{*}Relationship") if listing else ():
            target = posixpath.join("/", posixpath.dirname(part), unquote(link.attrib["Target"]))
            name = posixpath.normpath(target).lstrip("/")
            if link.get("TargetMode") != "External":
                kind = link.attrib["Type"].rpartition("/")[2]
                found.append(
                    Relation(link.get("Id"), kind, self._spelling.get(name.casefold(), name))
                )
        return found

    def related(self, part: str, kind: str) -> list[str]:
        return [relation.part for relation in self.relations(part) if relation.kind == kind]


def relations_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _refuse_doctype(element: Element) -> None:
    if element.getroottree().docinfo.doctype:
        raise ValueError("it declares XML entities")
