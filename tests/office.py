"""A private LibreOffice, whose profile and extensions leave the machine's own alone."""

import json
import os
import secrets
import signal
import subprocess
import threading
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from xlmarkov.hosts.libreoffice.setup import find_office

CALL_SECONDS = 120


def private_settings(folder):
    """Environment variables that both soffice and unopkg obey."""
    return {
        "HOME": str(folder),
        "UserInstallation": (folder / "profile").as_uri(),
        "UNO_SHARED_PACKAGES_CACHE": (folder / "shared").as_uri(),
    }


def plain_environment():
    return {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")}


@cache
def uno_python():
    office = find_office()
    if office is None or os.name == "nt":
        return None
    for python in (office.with_name("python"), Path("/usr/bin/python3")):
        command = [python, "-E", "-c", "import uno"]
        if python.exists() and not subprocess.run(command, capture_output=True).returncode:
            return python
    return None


class Calc:
    """Has the methods of calc_driver.Driver."""

    def __init__(self, office, driver):
        self._office, self._driver = office, driver

    def __getattr__(self, method):
        def call(*arguments):
            watchdog = threading.Timer(CALL_SECONDS, self._driver.kill)
            watchdog.start()
            try:
                print(json.dumps([method, *arguments]), file=self._driver.stdin, flush=True)
                reply = json.loads(self._driver.stdout.readline())
            finally:
                watchdog.cancel()
            assert "error" not in reply, reply
            return reply["result"]

        return call

    def workers(self):
        """The process ids of this Calc's workers."""
        listing = subprocess.check_output(["ps", "-Aww", "-o", "pid=,pgid=,args="], text=True)
        rows = [
            line.split(None, 2) for line in listing.splitlines() if "libreoffice.worker" in line
        ]
        return [int(pid) for pid, group, _ in rows if int(group) == self._office.pid]


@contextmanager
def running_calc(headless=True):
    pipe = f"xlmarkov{secrets.token_hex(4)}"
    command = [find_office(), "--norestore", "--nologo", f"--accept=pipe,name={pipe};urp;"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    office = subprocess.Popen(
        command + ["--headless"] * headless,
        env=plain_environment(),
        start_new_session=True,
        **quiet,
    )
    script = [uno_python(), "-E", "-B", Path(__file__).with_name("calc_driver.py"), pipe]
    with subprocess.Popen(
        script, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as driver:
        calc = Calc(office, driver)
        try:
            yield calc
        finally:
            with suppress(Exception):
                calc.quit()
                office.wait(20)
            driver.kill()
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(office.pid, signal.SIGKILL)
            office.wait()
