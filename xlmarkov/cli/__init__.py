"""The xlmarkov command."""

import atexit
import errno
import gc
import io
import os
import sys
from importlib import import_module
from typing import TextIO

import click

from xlmarkov.cli.output import report
from xlmarkov.cli.waiting import showing_progress
from xlmarkov.errors import InputError, suggestion
from xlmarkov.functions import faults
from xlmarkov.version import __version__

_INTERRUPTED = 130  # what a shell gives on Ctrl-C
# Each command with its module, in the order of the help.
_COMMANDS = {
    **{name: name for name in ("calc", "check", "solve", "tree", "sharpe")},
    **dict.fromkeys(("diagram", "table"), "model_views"),
    **{name: name for name in ("predict", "fit", "portable")},
    "report": "workbook_report",
    "new": "new",
    **dict.fromkeys(("install", "uninstall", "build"), "add_ins"),
    "doctor": "doctor",
    "time-limit": "time_limit",
    "verify": "verify",
}


class _Commands(click.Group):
    """Only the command that runs is loaded."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            ctx.fail(f'there is no command "{cmd_name}"; {suggestion(cmd_name, list(_COMMANDS))}')
        module = import_module(f"{__name__}.{_COMMANDS[cmd_name]}")
        command: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """With the whole first paragraph of each. Click would cut it to fit one line."""
        commands = filter(None, (self.get_command(ctx, name) for name in _COMMANDS))
        with formatter.section("Commands"):
            formatter.write_dl([(str(c.name), str(c.help).split("\n\n")[0]) for c in commands])


@click.group(
    cls=_Commands,
    context_settings={"max_content_width": 100, "help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, message="xlmarkov %(version)s", help="Show the version.")
def app() -> None:
    """Reliability and Markov formulas for spreadsheets."""


def _prepare_streams() -> None:
    """A pipe or a file gets UTF-8: Windows would use a code page, which has no λ or Δ."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="replace")


def _prepare_process() -> None:
    # A workbook is very many small objects that all stay; scanning them often only costs time,
    # and so does scanning them as the program ends.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # Idle BLAS threads would spin for 2^26 cycles, on a core that we could use.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")


def _is_closed_pipe(error: Exception) -> bool:
    """Windows says "invalid argument" for a write to a pipe that its reader has closed."""
    return isinstance(error, BrokenPipeError) or (
        sys.platform == "win32"
        and isinstance(error, OSError)
        and (error.errno, error.filename) == (errno.EINVAL, None)
    )


def _run(arguments: list[str] | None) -> None:
    try:
        with showing_progress():
            app.main(arguments, "xlmarkov", standalone_mode=False)
        sys.exit(0)
    except click.ClickException as misuse:
        misuse.show()
        sys.exit(misuse.exit_code)
    except (click.Abort, KeyboardInterrupt):
        report("xlmarkov: stopped; no file was left half written")
        sys.exit(_INTERRUPTED)
    except InputError as error:
        report(f"xlmarkov: {error}")
        sys.exit(2)
    finally:
        if sys.stdout:
            sys.stdout.flush()  # here, where a failure can still be handled


def _discard(*streams: TextIO) -> None:
    """Python flushes them again as it ends, and would complain."""
    for stream in streams:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def main(arguments: list[str] | None = None) -> None:
    """Runs a command, and exits with its code."""
    _prepare_streams()
    _prepare_process()
    try:
        _run(arguments)
    except Exception as error:
        if _is_closed_pipe(error):
            _discard(sys.stdout, sys.stderr)
            sys.exit(1)
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            _discard(sys.stdout)
            report("xlmarkov: the disk is full; make room, or send the output elsewhere")
        else:
            given = sys.argv[1:] if arguments is None else arguments
            report(f"xlmarkov: {faults.report('the command line', error, given)}")
        sys.exit(2)
