"""Algebra with a time limit, in a second Python process.

SymPy cannot be stopped safely: an exception inside one of its lazy imports leaves it broken. A process can simply be
ended. One is kept between calls, and it exits when this one does. It runs this file as a script.
"""

import atexit
import contextlib
import faulthandler
import os
import pickle
import subprocess
import sys
import threading
import time
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
_idle: dict[int, list[subprocess.Popen[bytes]]] = {}  # by owner, because a forked child must not share our pipes


def call_within(seconds: float, function: Callable[..., T], *arguments: Any) -> T:
    """Return `function(*arguments)`, or raise `TimeoutError` once it has used that much processor time."""
    request = pickle.dumps((seconds, pickle.dumps((function, arguments))))
    process, replies = _acquire(), []

    def exchange() -> None:
        assert process.stdin and process.stdout
        with contextlib.suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
            process.stdin.write(request)
            process.stdin.flush()
            replies.append(pickle.load(process.stdout))

    thread = threading.Thread(target=exchange, daemon=True)
    try:
        thread.start()
        while thread.is_alive():  # short waits, so that the stop button works on every system
            thread.join(0.05)
    except BaseException:
        _end(process)
        raise
    if not replies:
        _end(process)
        raise TimeoutError(f"SymPy did not finish within {seconds:g} seconds.")
    _idle[os.getpid()].append(process)
    result, error = pickle.loads(replies[0])
    if error is not None:
        raise error
    return result


def _acquire() -> subprocess.Popen[bytes]:
    idle = _idle.setdefault(os.getpid(), [])
    with contextlib.suppress(IndexError):
        while (process := idle.pop()).poll() is not None:
            _end(process)
        return process
    return subprocess.Popen(
        [sys.executable, "-P", __file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(str(folder) for folder in sys.path if folder)},
    )


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    with contextlib.suppress(OSError), process:  # leaving it closes the pipes and waits
        pass


@atexit.register
def _end_idle() -> None:
    for process in _idle.pop(os.getpid(), []):
        _end(process)


def _serve() -> None:
    # An empty package stands in for ecochaos, whose own import would spend seconds on numba and SciPy.
    sys.modules["ecochaos"] = package = types.ModuleType("ecochaos")
    package.__path__ = [str(Path(__file__).parents[2])]
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    deadline = float("inf")

    def watch() -> None:
        while time.process_time() < deadline:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    while True:
        seconds, request = pickle.load(sys.stdin.buffer)
        faulthandler.dump_traceback_later(10 + 5 * seconds, exit=True)  # one huge integer can shut out `watch`
        try:
            function, arguments = pickle.loads(request)
            deadline = time.process_time() + seconds
            reply: tuple[Any, Exception | None] = (function(*arguments), None)
        except Exception as error:
            reply = (None, error)
        deadline = float("inf")
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(pickle.dumps(reply), replies)
        replies.flush()


if __name__ == "__main__":
    _serve()
