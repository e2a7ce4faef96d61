"""xlwings' own Windows code, with stand-ins for the COM modules alone, and VBA wired to it."""

import importlib
import sys
from contextlib import contextmanager
from unittest import mock

from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter._objects import VBAObject
from pyopenvba.interpreter._values import EMPTY, VBAArray, VBAErrorValue, VBAInt, error

import xlmarkov
from xlmarkov.hosts.excel.build import our_modules

MISSING = -2147352572
COM_ERROR_BASE = -2146828288
_COM_MODULES = [
    *("pythoncom", "pywintypes", "win32api", "win32con", "win32event", "win32gui", "win32process"),
    *("win32timezone", "win32com", "win32com.client", "win32com.server", "win32com.server.util"),
    *("win32com.server.dispatcher", "win32com.server.policy", "xlwings._win32patch"),
]
_RELOADED = ("xlwings", "xlmarkov.udfs", "xlmarkov.hosts.excel.desk", *_COM_MODULES)


def _forget_modules():
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.startswith(_RELOADED)}


@contextmanager
def com_server():
    """The object that the add-in's VBA gets from XLPy."""
    importlib.import_module("xlmarkov.udfs")
    importlib.import_module("xlwings")  # so that what it imports is loaded for the real platform
    real_udfs, earlier = xlmarkov.udfs, _forget_modules()
    stand_ins = {name: mock.MagicMock(name=name) for name in _COM_MODULES}
    stand_ins["pywintypes"].TimeType = type("TimeType", (), {})
    stand_ins["win32com"].server.util.unwrap.side_effect = ValueError("not a COM object")
    stand_ins["pythoncom"].__file__ = stand_ins["pywintypes"].__file__ = __file__
    sys.modules.update(stand_ins)
    try:
        with (
            mock.patch("sys.platform", "win32"),
            mock.patch.multiple(
                "ctypes", PyDLL=mock.Mock(), oledll=mock.Mock(), windll=mock.Mock(), create=True
            ),
            mock.patch("atexit.register"),
        ):
            server = importlib.import_module("xlwings.com_server")
        yield server.XLPython()
    finally:
        _forget_modules()
        sys.modules.update(earlier)
        xlmarkov.udfs = real_udfs


def to_com(value):
    """A VBA value as pywin32 presents it."""
    if isinstance(value, VBAArray):
        spans = [range(low, high + 1) for low, high in value.bounds]
        if len(spans) == 1:
            return tuple(to_com(value.get([i])) for i in spans[0])
        return tuple(tuple(to_com(value.get([i, j])) for j in spans[1]) for i in spans[0])
    if isinstance(value, VBAErrorValue):
        return COM_ERROR_BASE + value.number
    assert not isinstance(value, VBAObject), "a wrapper passed an object, not its values"
    return None if value is EMPTY else int(value) if isinstance(value, VBAInt) else value


def to_vba(value):
    if not isinstance(value, list | tuple):
        return float(value) if type(value) is int else value
    array = VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)])
    for i, row in enumerate(value):
        for j, item in enumerate(row):
            array.set([i, j], to_vba(item))
    return array


class Bridge(VBAObject):
    def __init__(self, server):
        self.server, self.is_alive = server, True

    def vba_get(self, name, args=(), named=None):
        assert name.lower() == "calludf"
        given = [to_com(argument) for argument in args]
        if not self.is_alive:
            raise error(462)
        try:
            return to_vba(self.server.CallUDF(*given))
        except xlmarkov.InputError:
            raise error(440) from None


class Excel(ExcelApplication):
    """pyOpenVBA's Excel with our modules. XLPy, which loads xlwings' DLL, is replaced."""

    def __init__(self, server):
        super().__init__()
        self.add_workbook()
        self.bridges, self.python_starts = [], True
        self._server = server
        self.interpreter.create_com = self._start_python
        self.add_module(
            'Function XLPy()\nSet XLPy = CreateObject("x")\nEnd Function', name="xlwings"
        )
        for name, source in our_modules().items():
            # The interpreter has no calling cell, and no On Error can catch that.
            self.add_module(source.replace("Application.Caller", 'Range("B7")'), name=name)
        self._macros = 0

    def _start_python(self, _name):
        self.bridges.append(Bridge(self._server))
        if not self.python_starts:
            raise error(429)
        return self.bridges[-1]

    def value_of(self, expression, before=""):
        self._macros += 1
        name = f"Test{self._macros}"
        source = f"Function {name}()\n{before}\n{name} = {expression}\nEnd Function"
        self.add_module(source, name=f"Module{name}")
        return to_com(self.interpreter.run(name, []))
