"""Tells a file's format from how it begins, without loading any reader."""

import re
from pathlib import Path


def is_xls(content: bytes) -> bool:
    """Whether a file is in the old Office format. A workbook with a password is too."""
    return content.startswith(b"\xd0\xcf\x11\xe0")


def is_office_file(content: bytes) -> bool:
    """Whether a file is packed as a workbook is, in the old way or the new."""
    return content.startswith(b"PK\x03\x04") or is_xls(content)


def is_ods(content: bytes) -> bool:
    """Such a file begins with its type. Some programs leave that out, and begin with the cells."""
    opening = content[:200]
    has_type = b"opendocument.spreadsheet" in opening or opening[30:].startswith(b"content.xml")
    return content.startswith(b"PK") and has_type


def is_xml(content: bytes) -> bool:
    """Whether a file begins as XML does."""
    return content[:1000].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"<")


def is_galileo(content: bytes, path: Path) -> bool:
    """By its name, or by how it begins."""
    start = content[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return path.suffix.lower() == ".dft" or bool(
        re.match(rb"(\s|//.*\n)*toplevel\s+[^\s,]+\s*;", start)
    )
