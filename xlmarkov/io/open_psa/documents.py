"""The XML files of a model, with their XIncludes put in place, and refusals that name a line."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from lxml import etree

from xlmarkov.errors import InputError, located
from xlmarkov.io.access import MAX_FILE_BYTES, read_bytes

MAX_INCLUDES = 1000
# Programs that write for XFTA use the second.
ROOTS = ("opsa-mef", "open-psa")
_DEEPEST_INCLUDE = 50
_XI = {"xi": "http://www.w3.org/2001/XInclude"}
_INCLUDE = f"{{{_XI['xi']}}}include"
# The attribute under which an element keeps the file that it came from.
_FILE = "{xlmarkov}file"
_REMARKS = ("label", "attributes")
_POINTER = re.compile(r"xpointer\(((?:/(?:\*|[A-Za-z][\w-]*))+)\)")


def place_of(element: Any) -> str:
    """Its file and line."""
    file = next(x.get(_FILE) for x in (element, *element.iterancestors()) if x.get(_FILE))
    return f"{unquote(file)}: line {element.sourceline}"


def refusal(element: Any, problem: str) -> InputError:
    """With the element's place in front."""
    return InputError(f"{place_of(element)}: {problem}")


def unsupported(element: Any, known: str) -> InputError:
    """For an element that is not read."""
    return refusal(element, f"<{element.tag}> is not supported; xlmarkov reads {known}")


def content(element: Any, *counts: int) -> list[Any]:
    """Its children but for remarks. There must be one of `counts` of them, if any is given."""
    found = [child for child in element if child.tag not in _REMARKS]
    if counts and len(found) not in counts:
        name = f"{element.tag} {element.get('name', '')}".strip()
        wanted = " or ".join(map(str, counts))
        raise refusal(element, f"<{name}> holds {len(found)} elements; give it {wanted}")
    return found


def name_of(element: Any) -> str:
    """Refuses an element that has none."""
    if not (name := element.get("name")):
        raise refusal(element, f"<{element.tag}> has no name; give it one")
    return str(name)


class Documents:
    """Reads files. One may include others from its own folder and the folders below it."""

    def __init__(self) -> None:
        self.files: list[Path] = []
        self._bytes = 0

    def root(self, data: bytes, path: Path) -> Any:
        """The <opsa-mef> of a file that the user named."""
        root = self._parsed(data, path, path.resolve().parent, ())
        if root.tag not in ROOTS:
            raise InputError(
                f"{path}: it starts with <{root.tag}>, and an Open-PSA file with <opsa-mef>"
            )
        return root

    def _parsed(self, data: bytes, path: Path, folder: Path, above: tuple[Path, ...]) -> Any:
        self.files.append(path)
        self._bytes += len(data)
        parser = etree.XMLParser(
            resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
        )
        with located(str(path)):
            if self._bytes > MAX_FILE_BYTES or len(self.files) > MAX_INCLUDES:
                raise InputError(
                    f"the model has over {MAX_INCLUDES:,} files or {MAX_FILE_BYTES // 10**6} MB, "
                    "which is the limit"
                )
            try:
                root = etree.fromstring(data, parser)
            except etree.XMLSyntaxError as error:
                raise InputError(
                    f"it is not well-formed XML ({error.msg}); export it again"
                ) from None
            doctype = root.getroottree().docinfo.internalDTD
            if doctype is not None and (doctype.entities() or doctype.system_url):
                raise InputError(
                    "its DOCTYPE may declare entities, which are not expanded; remove it"
                )
        for element in root.xpath("//*[@*[. != normalize-space(.)]]"):
            element.attrib.update({key: value.strip() for key, value in element.items()})
        for element in root.iter("mission-time"):  # as XFTA names it
            element.tag = "system-mission-time"
        root.set(_FILE, quote(str(path), errors="replace"))
        if root.tag == _INCLUDE:
            raise refusal(root, "the file is only an <include>; include its target instead")
        for include in root.xpath("//xi:include[not(ancestor::xi:include)]", namespaces=_XI):
            parent = include.getparent()
            at = parent.index(include)
            parent[at : at + 1] = self._included(include, path, folder, (*above, path.resolve()))
        return root

    def _included(self, include: Any, owner: Path, folder: Path, above: tuple[Path, ...]) -> Any:
        href, pointer = unquote(include.get("href", "")), include.get("xpointer")
        path = owner.parent / href
        # Judged by its text first, since even looking up a network path would contact its host.
        is_local = href and not re.search(r"^[/\\]|[:\x00]", href)
        if not is_local or not Path(os.path.realpath(path)).is_relative_to(folder):
            raise refusal(
                include,
                f'it includes "{href}", which is not in the folder of the model; copy the file '
                "there, or name it on the command line",
            )
        if Path(os.path.realpath(path)) in above or len(above) > _DEEPEST_INCLUDE:
            raise refusal(include, f"{href} includes itself in a loop; remove one of the includes")
        steps = _POINTER.fullmatch(pointer) if pointer else None
        if include.get("parse", "xml") != "xml" or (pointer and not steps):
            raise refusal(
                include,
                "this kind of <include> is not supported; include a whole XML file, or a plain "
                "path such as xpointer(/opsa-mef/*)",
            )
        with located(place_of(include)):
            if path.exists() and not path.is_file():
                raise InputError(f"{path} is not an ordinary file; include an XML file")
            data = read_bytes(path)
        root = self._parsed(data, path, folder, above)
        found = root.getroottree().xpath(steps[1]) if steps else [root]
        if not found:
            raise refusal(include, f"{pointer} finds nothing in {href}; correct it")
        for element in found:
            element.set(_FILE, element.get(_FILE) or root.get(_FILE))
        return found
