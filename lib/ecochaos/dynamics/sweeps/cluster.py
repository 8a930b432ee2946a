"""Lets a sweep stop the tiles that a Dask cluster has begun. Cancelling a task does not stop its thread."""

import contextlib
import threading
import time
import uuid
from typing import Any

_ASK_EVERY = 0.25  # seconds


class ClusterStop(threading.Event):
    """An event that is set in the sweep's process and seen on the workers, by way of the scheduler."""

    def __init__(self, name: str | None = None, client: Any = None) -> None:
        super().__init__()
        self._name, self._client = name or f"ecochaos-stop-{uuid.uuid4().hex}", client
        self._next_look = time.monotonic() + _ASK_EVERY

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return ClusterStop, (self._name,)

    def set(self) -> None:
        from distributed import Event

        with contextlib.suppress(Exception):  # the cluster may be gone, and that must not hide why the sweep ended
            Event(self._name, self._client).set()

    def is_set(self) -> bool:
        from distributed import Event

        if time.monotonic() > self._next_look:
            self._next_look = time.monotonic() + _ASK_EVERY
            if Event(self._name).is_set():
                super().set()
        return super().is_set()
