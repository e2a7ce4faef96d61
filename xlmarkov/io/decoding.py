"""Text files in any common encoding."""

import codecs
import re
from pathlib import Path

from xlmarkov.errors import InputError

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class UnknownCodePageError(InputError):
    """The text is in a code page that must be named."""


def decoded(content: bytes, path: Path, encoding: str | None, formats: str) -> str:
    """`formats` is what to save it as, if it is not text at all."""
    is_packed = content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF"))
    text = "" if is_packed else _decoded(content, path, encoding).rstrip("\x1a")
    if is_packed or "\0" in text:
        raise InputError(f"{path} is not a text file; save it as {formats}")
    return text


def _decoded(content: bytes, path: Path, encoding: str | None) -> str:
    marked = next((name for mark, name in _MARKED_ENCODINGS if content.startswith(mark)), None)
    if not (marked or encoding) and content[:200].count(0) > len(content[:200]) // 4:
        marked = "utf-16-le" if content[0] else "utf-16-be"
    try:
        return content.decode(marked or encoding or "utf-8")
    except LookupError:
        raise InputError(f"--encoding {encoding} is unknown; try cp1252 or utf-8") from None
    except UnicodeError:
        if marked or encoding:
            raise InputError(
                f"{path} is not valid {marked or encoding}; save it again in UTF-8"
            ) from None
    return _legacy_text(content, path)


def _legacy_text(content: bytes, path: Path) -> str:
    """A code page is only guessed where names in Latin letters make it the Western one."""
    as_utf8 = content.decode(errors="replace")
    damaged = as_utf8.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) > 3 * damaged:
        line = as_utf8.count("\n", 0, as_utf8.index("\ufffd")) + 1
        raise UnknownCodePageError(
            f"{path}, line {line}: a character is not valid UTF-8; type it again"
        )
    text = content.decode("cp1252", errors="replace")
    foreign = re.search(r"[^\x00-\x7f]{3}|[\ufffd\x00]|\w[¹³£¥]\w", text)
    if foreign:
        line = text.count("\n", 0, foreign.start()) + 1
        raise UnknownCodePageError(
            f"{path}, line {line}: the text is not UTF-8 or Western European; save the file in "
            "UTF-8, or name its code page with --encoding (cp1251, cp932, …)"
        )
    return text
