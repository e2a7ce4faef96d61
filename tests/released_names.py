"""Everything that a workbook, a script or a program can have been written against.

To add new names to the list: python tests/released_names.py
"""

import inspect
import json
from importlib import import_module
from pathlib import Path

import click

from xlmarkov.cli import app
from xlmarkov.functions import FORMULAS

LIST = Path(__file__).parent / "released/signatures.json"
_PACKAGES = "udfs markov redundancy mil217 lifetime systems semimarkov petri sharpe safety"


def public_modules():
    return [f"xlmarkov.{name}" for name in _PACKAGES.split()]


def command_flags():
    context = click.Context(app)
    commands = {name: app.get_command(context, name) for name in app.list_commands(context)}
    return {
        name: [o for each in command.params for o in each.opts]
        for name, command in commands.items()
    }


def _parameters(function):
    if not callable(function):
        return []
    found = inspect.signature(function).parameters.values()
    return [p.name if p.default is p.empty else f"[{p.name}]" for p in found if p.name != "self"]


def signatures():
    """Each name with its arguments in order. An optional one is in brackets."""
    found = {name: [a.usage for a in formula.arguments] for name, formula in FORMULAS.items()}
    for command, flags in command_flags().items():
        found[f"xlmarkov {command}"] = []
        found |= {f"xlmarkov {command} {flag}": [] for flag in flags if flag.startswith("-")}
    for module in map(import_module, public_modules()[1:]):
        for name in module.__all__:
            thing = getattr(module, name)
            is_ours = getattr(thing, "__module__", "").startswith("xlmarkov")
            found[f"{module.__name__}.{name}"] = _parameters(thing) if is_ours else []
            for member, value in vars(thing).items() if is_ours and inspect.isclass(thing) else ():
                if not member.startswith("_"):
                    found[f"{module.__name__}.{name}.{member}"] = _parameters(value)
    return found


if __name__ == "__main__":
    released = json.loads(LIST.read_text("utf-8"))
    longest = {
        name: max(now, released.get(name, []), key=len) for name, now in signatures().items()
    }
    lines = [
        f"{json.dumps(name)}: {json.dumps(each, ensure_ascii=False)}"
        for name, each in sorted((released | longest).items())
    ]
    LIST.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
