"""xlmarkov install, uninstall and build"""

from enum import StrEnum
from importlib import import_module
from pathlib import Path
from types import ModuleType

import click

from xlmarkov.cli import options
from xlmarkov.cli.output import printable
from xlmarkov.errors import InputError
from xlmarkov.io.access import replace_files


class Host(StrEnum):
    EXCEL = "excel"
    LIBREOFFICE = "libreoffice"

    @property
    def setup(self) -> ModuleType:
        return import_module(f"xlmarkov.hosts.{self}.setup")


_HOSTS = click.Choice(Host, case_sensitive=False)
_ANY_HOST = options.argument(
    "host",
    "[HOST]",
    "excel or libreoffice. Default: whichever is there.",
    type=_HOSTS,
    required=False,
)


def present_hosts() -> list[Host]:
    return [host for host in Host if host.setup.is_present()]


def _chosen(host: Host | None) -> list[Host]:
    if hosts := [host] if host else present_hosts():
        return hosts
    raise InputError(
        "neither Excel for Windows nor LibreOffice was found; install one, or use xlmarkov calc"
    )


def _for_each(host: Host | None, action: str) -> None:
    """A failure in one spreadsheet does not keep the other from its turn."""
    problems = []
    for each in _chosen(host):
        try:
            print(printable(getattr(each.setup, action)()))
        except InputError as problem:
            problems.append(str(problem))
    if problems:
        raise InputError(". Also, ".join(problems))


@options.command
@_ANY_HOST
def install(host: Host | None) -> None:
    """Add the formulas to Excel or LibreOffice Calc. Run it again after an upgrade."""
    _for_each(host, "install")


@options.command
@_ANY_HOST
def uninstall(host: Host | None) -> None:
    """Take the formulas out of Excel or LibreOffice Calc."""
    _for_each(host, "uninstall")


@options.command
@options.argument("host", "HOST", "excel or libreoffice.", type=_HOSTS)
@options.argument("file", "FILE", "The .xlam or .oxt to write.", type=Path)
def build(host: Host, file: Path) -> None:
    """Write the add-in alone, pointed at this Python."""
    if file.suffix.lower() != host.setup.SUFFIX:
        raise InputError(
            f"{file}: the add-in for {host.setup.TITLE} must end in {host.setup.SUFFIX}"
        )
    replace_files({file: host.setup.build()})
    print(printable(f"Wrote {file}"))
