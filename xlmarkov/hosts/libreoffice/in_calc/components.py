"""What Calc loads. It runs in Calc's own Python, which may be old and has none of our packages."""

from importlib import import_module
from typing import Any

import unohelper
from xlmarkov_calc.settings import SETTINGS


def _maker(module: str, name: str) -> Any:
    """Imports late, so that a fault in the add-in cannot keep the filter from opening files."""
    return lambda *arguments: getattr(import_module(f"xlmarkov_calc.{module}"), name)(*arguments)


g_ImplementationHelper = unohelper.ImplementationHelper()
for _module, _service in SETTINGS["services"].items():
    _make = _maker(_module, _service.rpartition(".")[2])
    g_ImplementationHelper.addImplementation(_make, _service, (_service,))
