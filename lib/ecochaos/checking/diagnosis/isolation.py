"""Copies what a learner's code uses, so that running it again changes nothing. It guards against accidents only."""

import builtins
import contextlib
import copy
import dis
import functools
import os
import re
import sys
import threading
from collections.abc import Iterator, Mapping
from types import CellType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numba
import numpy as np
import sympy as sp
from numba.extending import is_jitted

from ecochaos.checking.cells import OWN_FILE
from ecochaos.dynamics.systems import System

_HARMLESS = re.compile(
    r"(builtins|_?(c?math|collections|copy|decimal|fractions|functools|itertools|operator|statistics|typing)"
    r"|mpmath|numpy|scipy|sympy|ecochaos\.(census|dynamics|models))(\..*)?|ecochaos"
)
_HAS_EFFECT = re.compile(
    r"save\w*|dump|tofile|write\w*|\w*memmap|random|rvs|ctypes\w*|set(err|_printoptions)|init_\w+|views|plot\w*|preview"
    r"|__(dict|globals|builtins|self|setattr|import)__"
)
_WITHHELD = {"open", "input", "exec", "eval", "compile", "globals", "vars", "getattr", "setattr", "delattr", "help"}
_WITHHELD |= {"breakpoint", "exit", "quit", "get_ipython"}
_OF_AN_EVENT = ("direction", "terminal")  # which `solve_ivp` has people set on a function
_CHANGES_THE_MACHINE = re.compile(r"os\.(?!listdir|scandir|walk|kill)|shutil\.|subprocess\.|socket\.")
_SEALED: set[int] = set()  # the threads that may change no file


class NotIsolated(Exception):
    """The code may do more than compute, so it is not run again."""


def _undecorated(function: Any = None, *_: Any, **__: Any) -> Any:
    return function if isinstance(function, FunctionType) else _undecorated


_PLAIN_NUMBA = SimpleNamespace(njit=_undecorated, jit=_undecorated, prange=range)


def _import(name: str, *arguments: Any) -> Any:
    if name == "numba":
        return _PLAIN_NUMBA
    if not _HARMLESS.fullmatch(name):
        raise NotIsolated(name)
    return __import__(name, *arguments)


_BUILTINS = {name: value for name, value in vars(builtins).items() if name not in _WITHHELD}
_BUILTINS |= {"__import__": _import} | dict.fromkeys(["print", "display"], lambda *_, **__: None)


@functools.lru_cache(maxsize=256)
def globals_of(code: CodeType) -> frozenset[str]:
    """Return the global names that some code reads, or raise `NotIsolated` if it plainly has an effect."""
    names = set()
    for step in dis.get_instructions(code):
        is_attribute = step.opname in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM")
        is_stored = step.opname in ("STORE_ATTR", "DELETE_ATTR") and step.argval not in _OF_AN_EVENT
        if is_stored or (is_attribute and _HAS_EFFECT.fullmatch(step.argval)):
            raise NotIsolated(step.argval)
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            names.add(step.argval)
    if names & _WITHHELD or "BaseException" in names or _has_bare_except(code):
        raise NotIsolated(code.co_name)
    return frozenset(names.union(*(globals_of(inner) for inner in code.co_consts if isinstance(inner, CodeType))))


def _has_bare_except(code: CodeType) -> bool:
    """Such a handler would swallow the signal that time is up."""
    steps = [step.opname for step in dis.get_instructions(code)]
    return ("PUSH_EXC_INFO", "POP_TOP") in zip(steps, steps[1:], strict=False)


class Copier:
    """Makes private copies of values. Functions get copies of their globals, and are no longer compiled."""

    def __init__(self) -> None:
        self._made: dict[int, Any] = {id(numba): _PLAIN_NUMBA, id(numba.prange): range}
        self._made |= dict.fromkeys([id(numba.njit), id(numba.jit)], _undecorated)

    def namespace(self, names: frozenset[str], original: Mapping[str, Any]) -> dict[str, Any]:
        copies = {name: self.copy(original[name]) for name in names if name in original and name != "display"}
        return {"__name__": "__main__", "__builtins__": _BUILTINS, **copies}

    def copy(self, value: Any) -> Any:
        if id(value) in self._made:
            return self._made[id(value)]
        if value is None or isinstance(value, int | float | complex | str | range | np.number | sp.Basic | System):
            return value
        if type(value) in (list, tuple, set):
            return type(value)(map(self.copy, value))
        if type(value) is dict:
            return {key: self.copy(item) for key, item in value.items()}
        if isinstance(value, ModuleType):
            return _import(value.__name__) and value
        if is_jitted(value):
            return self.copy(value.py_func)
        if isinstance(value, functools.partial):
            return functools.partial(self.copy(value.func), *self.copy(value.args), **self.copy(value.keywords))
        if isinstance(value, np.vectorize):
            return np.vectorize(self.copy(value.pyfunc), value.otypes)
        if isinstance(value, np.ufunc) or getattr(value, "__name__", "") == "_lambdifygenerated":
            return value
        is_routine = callable(value) and hasattr(value, "__name__")
        if not _HARMLESS.fullmatch(str(getattr(value if is_routine else type(value), "__module__", None))):
            if not isinstance(value, FunctionType):
                raise NotIsolated(type(value).__name__)
            return self._copy_function(value)
        if not is_routine:
            return copy.deepcopy(value)
        if isinstance(value, MethodType) or _HAS_EFFECT.fullmatch(value.__name__) or value.__name__ in _WITHHELD:
            raise NotIsolated(value.__name__)
        return value

    def _copy_function(self, function: FunctionType) -> FunctionType:
        names: dict[str, Any] = {"__builtins__": _BUILTINS}
        cells = tuple(CellType() for _ in function.__closure__ or ())
        made = self._made[id(function)] = FunctionType(_relabelled(function.__code__), names, closure=cells)
        names |= self.namespace(globals_of(function.__code__), function.__globals__)
        vars(made).update({name: value for name, value in vars(function).items() if name in _OF_AN_EVENT})
        made.__defaults__, made.__kwdefaults__ = self.copy(function.__defaults__), self.copy(function.__kwdefaults__)
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = self.copy(original.cell_contents)
        return made


@functools.lru_cache(maxsize=256)
def _relabelled(code: CodeType) -> CodeType:
    """The clock watches the loops of code that bears this name."""
    inner = tuple(_relabelled(item) if isinstance(item, CodeType) else item for item in code.co_consts)
    return code.replace(co_filename=OWN_FILE, co_consts=inner)


@contextlib.contextmanager
def sealed() -> Iterator[None]:
    """Refuse to write files, as a library routine might be asked to, and discard what compiled solvers print."""
    _guard_files()
    with contextlib.ExitStack() as stack, open(os.devnull, "wb") as sink:
        for stream in (1, 2):
            with contextlib.suppress(OSError):  # a program with no console has neither
                stack.callback(os.close, saved := os.dup(stream))
                stack.callback(os.dup2, saved, stream)
                os.dup2(sink.fileno(), stream)
        _SEALED.add(threading.get_ident())
        try:
            yield
        finally:
            _SEALED.discard(threading.get_ident())


@functools.cache
def _guard_files() -> None:
    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if _SEALED and threading.get_ident() in _SEALED:
            is_writing = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
            if is_writing or _CHANGES_THE_MACHINE.match(event):
                raise PermissionError(f"A diagnosis may not use {event}.")

    sys.addaudithook(hook)
