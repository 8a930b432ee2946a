"""Keeps a learner's code quiet, finite, and away from the routine that it is meant to replace."""

import contextlib
import ctypes
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from types import FrameType
from typing import Any

import numpy as np

from ecochaos.checking.verdicts import Wrong

try:
    from numba.core.compiler_lock import global_compiler_lock
except ImportError:  # it is private to numba; `is_delicate` sees a compilation too, though with a small race
    global_compiler_lock = threading.RLock()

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
    """Stop Python code that runs too long, in any thread and on any system. A sleep ends only where `_waker` works."""
    thread, finished, base = threading.get_ident(), threading.Event(), sys._getframe(2)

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
                is_over = work > TIME_LIMIT or elapsed > 6 * TIME_LIMIT
                if is_over and not finished.is_set() and not is_delicate(sys._current_frames()[thread], base):
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(OutOfTime))
                    wake()

    watcher = threading.Thread(target=watch, daemon=True)
    try:
        with _waker() as wake:
            watcher.start()
            try:
                yield
            finally:
                finished.set()
                watcher.join()
    except OutOfTime as stop:
        finished.set()
        causes = "Is there a loop that never ends, or a wrong equation on which a solver crawls?"
        message = f"Your answer was still running after {TIME_LIMIT:g} seconds. {causes}"
        raise Wrong(message, "too-slow", at=stop.at) from None


@contextlib.contextmanager
def _waker() -> Iterator[Callable[[], None]]:
    """Yield a way to rouse this thread from a sleep. Only the main thread takes signals, and Windows lacks this one."""
    if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
        yield lambda: None
        return
    thread, previous = threading.get_ident(), signal.signal(signal.SIGURG, lambda *_: None)
    try:
        yield lambda: signal.pthread_kill(thread, signal.SIGURG)
    finally:
        signal.signal(signal.SIGURG, previous or signal.SIG_DFL)


def is_delicate(frame: FrameType | None, base: FrameType) -> bool:
    """Has `base` called something that an exception would leave broken for good, such as an import or a compilation?"""
    while frame is not None and frame is not base:
        module = (frame.f_globals.get("__name__") or "").lstrip("_")
        if module.startswith(("importlib", "frozen_importlib", "numba.", "llvmlite.")):
            return True
        frame = frame.f_back
    return False


def refuse_shortcuts(call: Callable[[], Any], forbidden: Sequence[Callable[..., Any]]) -> None:
    """Run `call`, and fail if it reaches one of the `forbidden` Python functions, under whatever name."""
    names = {function.__code__: function.__name__ for function in forbidden if hasattr(function, "__code__")}
    used: list[str] = []

    def watch(frame: FrameType, *_: Any) -> None:
        if frame.f_code in names:
            used.append(names[frame.f_code])
            sys.settrace(None)

    previous = sys.gettrace()  # and not the profiler's hook, which cannot be put back as it was
    sys.settrace(watch)
    try:
        call()
    finally:
        sys.settrace(previous)
    if used:
        raise shortcut(used[0])


def shortcut(name: str) -> Wrong:
    """Return the verdict on an answer that hands its job to the library."""
    return Wrong(f"Your answer calls `{name}`, which does the job that you are asked to write yourself.", "shortcut")
