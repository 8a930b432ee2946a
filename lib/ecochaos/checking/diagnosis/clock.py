"""Shares out the time that a diagnosis may take."""

import inspect
import sys
import time
from collections.abc import Callable
from types import FrameType
from typing import Any, TypeVar

from ecochaos.checking.cells import OWN_FILE
from ecochaos.checking.guards import is_delicate

T = TypeVar("T")


class _TimeUp(BaseException):
    """Not an `Exception`, so that no `except Exception` stops it."""


class Clock:
    """A deadline, and a way to try things that may fail or never end."""

    def __init__(self, seconds: float) -> None:
        self._end = time.perf_counter() + seconds

    @property
    def left(self) -> float:
        return self._end - time.perf_counter()

    def share(self, fraction: float) -> "Clock":
        """Return a clock for a part of the time that is left."""
        return Clock(self.left * fraction)

    def attempt(self, call: Callable[[], T], seconds: float = float("inf")) -> T | None:
        """Return what a call returns, or None if it raises an error or runs out of time."""
        now, end = time.perf_counter, min(self._end, time.perf_counter() + seconds)
        if now() > end:
            return None

        def trace(frame: FrameType, event: str, _: Any) -> Any:
            is_over = now() > end and (event == "line" or (event == "call" and not _is_tidying(frame)))
            if is_over and not is_delicate(frame, base):
                raise _TimeUp
            return trace if frame.f_code.co_filename == OWN_FILE or "ecochaos.exercises" in _module(frame) else None

        previous, base = sys.gettrace(), sys._getframe()
        sys.settrace(trace)
        try:
            return call()
        except (_TimeUp, Exception, SystemExit):
            return None
        finally:
            sys.settrace(previous)


def _module(frame: FrameType) -> str:
    return frame.f_globals.get("__name__") or ""


def _is_tidying(frame: FrameType) -> bool:
    """An exception that is raised as a finaliser begins would be lost."""
    code = frame.f_code
    return code.co_name.startswith("__") or bool(code.co_flags & inspect.CO_GENERATOR) or "weakref" in _module(frame)
