"""Keeps a learner's code quiet, finite, and away from the routine that it is meant to replace."""

import contextlib
import ctypes
import os
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from types import FrameType
from typing import Any

import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from ecochaos.checking.verdicts import Wrong

# Seconds of work. By the clock they may take six times as long, so that a busy machine fails no right answer.
TIME_LIMIT = 10.0


class OutOfTime(BaseException):
    """Not an `Exception`, so that the learner's own `except Exception` lets it pass."""

    at: Any = None
    """The inputs of the call that was running, if any."""


@contextlib.contextmanager
def quiet() -> Iterator[None]:
    """Discard output and warnings. nbgrader gives no marks to a test that writes anything to stderr."""
    with (
        open(os.devnull, "w", encoding="utf-8") as sink,
        contextlib.redirect_stdout(sink),
        contextlib.redirect_stderr(sink),
        warnings.catch_warnings(action="ignore"),
        np.errstate(all="ignore"),
    ):
        yield


@contextlib.contextmanager
def time_limit() -> Iterator[None]:
    """Stop Python code that runs too long. It uses no signal, so it works in any thread and on any system."""
    thread, finished = ctypes.c_ulong(threading.get_ident()), threading.Event()

    def watch() -> None:
        work = elapsed = 0.0
        while True:
            wall, cpu = time.monotonic(), time.process_time()
            if finished.wait(TIME_LIMIT / 100):
                return
            wall, cpu = time.monotonic() - wall, time.process_time() - cpu
            work, elapsed = work + min(wall, cpu), elapsed + wall
            # Wait for any compiling, and do not count it. An exception inside LLVM's bindings can bring Python down.
            with global_compiler_lock:
                if (work > TIME_LIMIT or elapsed > 6 * TIME_LIMIT) and not finished.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(OutOfTime))

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        try:
            yield
        finally:
            finished.set()
            watcher.join()
    except OutOfTime as stop:
        finished.set()
        message = f"Your answer was still running after {TIME_LIMIT:g} seconds. Is there a loop that never ends?"
        raise Wrong(message, "too-slow", at=stop.at) from None


def refuse_shortcuts(call: Callable[[], Any], forbidden: Sequence[Callable[..., Any]]) -> None:
    """Run `call`, and fail if it reaches one of the `forbidden` Python functions, under whatever name."""
    names = {function.__code__: function.__name__ for function in forbidden if hasattr(function, "__code__")}
    used: list[str] = []

    def watch(frame: FrameType, event: str, _: Any) -> None:
        if event == "call" and frame.f_code in names:
            used.append(names[frame.f_code])
            sys.setprofile(None)

    previous = sys.getprofile()
    sys.setprofile(watch)
    try:
        call()
    finally:
        sys.setprofile(previous)
    if used:
        raise shortcut(used[0])


def shortcut(name: str) -> Wrong:
    """Return the verdict on an answer that hands its job to the library."""
    return Wrong(f"Your answer calls `{name}`, which does the job that you are asked to write yourself.", "shortcut")
