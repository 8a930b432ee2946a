"""Shares out the time that a diagnosis may take."""

import inspect
import sys
import time
from collections.abc import Callable
from types import FrameType
from typing import Any, TypeVar

from ecochaos.checking.cells import OWN_FILE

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
            if event in ("call", "line") and now() > end and _can_stop(frame, event):
                raise _TimeUp
            return trace if frame.f_code.co_filename == OWN_FILE or "ecochaos.exercises" in _module(frame) else None

        previous = sys.gettrace()
        sys.settrace(trace)
        try:
            return call()
        except (_TimeUp, Exception, SystemExit):
            return None
        finally:
            sys.settrace(previous)


def _module(frame: FrameType) -> str:
    return frame.f_globals.get("__name__") or ""


def _can_stop(frame: FrameType, event: str) -> bool:
    """An exception is lost in a finaliser, and leaves a half-done import or compilation broken for good."""
    is_tidying = frame.f_code.co_name.startswith("__") or frame.f_code.co_flags & inspect.CO_GENERATOR
    if event == "call" and is_tidying:
        return False
    caller: FrameType | None = frame
    while caller is not None and caller.f_code is not Clock.attempt.__code__:
        if _module(caller).lstrip("_").startswith(("importlib", "frozen_importlib", "numba", "llvmlite", "weakref")):
            return False
        caller = caller.f_back
    return True
