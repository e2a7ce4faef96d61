"""The kinds of argument and option that the commands declare, on Click."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import click

Declaration: TypeAlias = Callable[[Callable[..., None]], Callable[..., None]]


class _Argument(click.Argument):
    def __init__(self, *names: Any, meaning: str, **settings: Any) -> None:
        super().__init__(*names, **settings)
        self.meaning = meaning


class _Command(click.Command):
    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Click itself has no help for arguments."""
        super().format_help_text(ctx, formatter)
        if arguments := [each for each in self.params if isinstance(each, _Argument)]:
            with formatter.section("Arguments"):
                formatter.write_dl([(str(each.metavar), each.meaning) for each in arguments])


def command(function: Callable[..., None]) -> click.Command:
    """A command with the function's name. Its docstring is the help."""
    return click.command(function.__name__.replace("_", "-"), cls=_Command)(function)


def argument(name: str, shown: str, meaning: str, required: bool = True, **how: Any) -> Declaration:
    """A value that is known by its place."""
    return click.argument(
        name, cls=_Argument, metavar=shown, meaning=meaning, required=required, **how
    )


def flag(option: str, meaning: str) -> Declaration:
    """An option with no value."""
    return click.option(option, is_flag=True, help=meaning)


def text(option: str, shown: str, meaning: str, name: str = "", **how: Any) -> Declaration:
    """An option with a value. `name` is its parameter's, where that differs."""
    return click.option(*filter(None, (option, name)), metavar=shown, help=meaning, **how)


def texts(option: str, shown: str, meaning: str, name: str = "") -> Declaration:
    """An option that can be repeated. It gives a list, or None."""
    return text(option, shown, meaning, name, multiple=True, callback=_as_list)


def path(option: str, shown: str, meaning: str, **how: Any) -> Declaration:
    """An option that names a file or a folder."""
    return text(option, shown, meaning, type=Path, **how)


def _as_list(_context: click.Context, _option: click.Parameter, given: Any) -> list[str] | None:
    return list(given) or None
