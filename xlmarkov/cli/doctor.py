"""xlmarkov doctor"""

import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

from xlmarkov.cli import options
from xlmarkov.cli.add_ins import Host, present_hosts
from xlmarkov.cli.output import printable
from xlmarkov.errors import InputError
from xlmarkov.functions.faults import log_path

if TYPE_CHECKING:
    from xlmarkov.hosts.checks import Finding


@options.command
@options.flag("--excel", "Also run every example in a real Excel.")
def doctor(excel: bool) -> None:
    """Check each link from Python to the add-ins, and say how to mend it. Exits 1 on a fault."""
    faults = 0
    for finding in _findings(excel):
        print(
            printable(f"{'FAULT' if finding.cure else 'ok   '} {finding.subject}: {finding.detail}")
        )
        if finding.cure:
            print(f"      To mend it: {finding.cure}")
            faults += 1
    if faults:
        raise SystemExit(1)


def _findings(drive_excel: bool) -> Iterator["Finding"]:
    from xlmarkov.hosts.checks import Finding, check_interpreter

    hosts = present_hosts()
    if drive_excel and Host.EXCEL not in hosts:
        raise InputError(f"--excel: {Host.EXCEL.setup.ABSENT}")
    yield check_interpreter("Python", sys.executable)
    for host in Host:
        if host not in hosts:
            yield Finding(host.setup.TITLE, "not on this machine, so not checked")
            continue
        try:
            yield from host.setup.diagnose()
        except InputError as problem:
            yield Finding(host.setup.TITLE, str(problem), "then run xlmarkov install")
    if (log := log_path()).exists():
        yield Finding("Log of xlmarkov's own faults", f"{log.resolve()}; send it with a report")
    if drive_excel:
        yield Host.EXCEL.setup.run_examples()
