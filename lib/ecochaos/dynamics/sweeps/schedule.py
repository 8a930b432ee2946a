"""Shares a sweep's cells among threads or a cluster, and keeps its checkpoint up to date."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ecochaos.dynamics.arguments import cores
from ecochaos.dynamics.kernels import LANES
from ecochaos.dynamics.progress import Progress
from ecochaos.dynamics.sweeps import storage
from ecochaos.dynamics.sweeps.cluster import ClusterStop
from ecochaos.dynamics.sweeps.flow_tiles import compute_flow_tile, load_flow_kernel
from ecochaos.dynamics.sweeps.plan import PENDING, Fields, FlowPlan, Plan
from ecochaos.dynamics.sweeps.tiles import Watch, compute_tile, load_kernel

_TILE_CELLS = 16_384  # enough to keep the lanes full when most cells retire early
_TILE_STEPS = 2e10  # at most some 20 s of work is lost with a tile
_TILE_STATES = 2**22
_FLOW_TILE_CELLS = 256
_SAVE_EVERY = 2.0  # seconds, or longer if saving would take more than a twentieth of the time


def compute(
    plan: Plan | FlowPlan, threads: int | None, client: Any, checkpoint: str | os.PathLike[str] | None, progress: bool
) -> Fields:
    """Return all of a plan's fields."""
    if client is not None and not hasattr(client, "get_executor"):
        raise TypeError(f"client must be a dask.distributed.Client, not {client!r}.")
    if client is not None and threads is not None:
        raise ValueError("Give either threads or a client: a cluster's workers have their own thread counts.")
    workers = cores(threads)
    plan.require_room()
    path = None if checkpoint is None else Path(checkpoint).expanduser()
    fields = plan.blank(plan.cells) if path is None else storage.resume(path, plan)
    todo = np.flatnonzero(fields["regime"] == PENDING)
    if not len(todo):
        return fields

    executor: Executor
    if client is None:
        # In this thread, where the stop button can reach the compiler.
        load_flow_kernel(plan) if isinstance(plan, FlowPlan) else load_kernel(plan)
        executor = ThreadPoolExecutor(workers, thread_name_prefix="ecochaos")
    else:
        executor, workers = client.get_executor(pure=False), max(sum(client.nthreads().values()), 1)
    tiles = _tiles(plan, todo, workers, fine=client is not None or path is not None)

    task: Callable[..., Fields] = compute_flow_tile if isinstance(plan, FlowPlan) else compute_tile
    stop, next_save, unsaved = threading.Event() if client is None else ClusterStop(client=client), 0.0, False
    active: dict[Future[Fields], tuple[np.ndarray, Watch]] = {}
    done = plan.cells - len(todo)
    try:
        with Progress(plan.cells, "cell", progress, done) as bar:
            while True:
                for cells in islice(tiles, 2 * workers - len(active)):
                    watch = Watch(stop)
                    active[executor.submit(task, plan, cells, watch)] = cells, watch
                if not active:
                    return fields
                for future in wait(active, timeout=0.1, return_when=FIRST_COMPLETED).done:
                    cells, tile = active.pop(future)[0], future.result()
                    for name in sorted(tile, key=lambda name: name == "regime"):  # last, since it marks a cell as done
                        fields[name][cells] = tile[name]
                    done, unsaved = done + len(cells), True
                bar.update(max(done + int(sum(len(c) * w.share_done for c, w in active.values())) - bar.done, 0))
                if path and unsaved and (began := time.monotonic()) > next_save:
                    storage.write(path, plan, fields)
                    next_save, unsaved = began + max(_SAVE_EVERY, 20 * (time.monotonic() - began)), False
    finally:
        if done < plan.cells:
            stop.set()
        for future in active:
            future.cancel()
        executor.shutdown(wait=client is None)
        if path and unsaved:
            storage.write(path, plan, fields)


def _tiles(plan: Plan | FlowPlan, todo: np.ndarray, workers: int, fine: bool) -> Iterator[np.ndarray]:
    """Deal the cells out like cards, so that every tile has its share of the slow ones and takes about as long.

    Tiles are `fine` where one may be lost, and otherwise as large as they can be.
    """
    if isinstance(plan, FlowPlan):
        number = min(max(math.ceil(len(todo) / _FLOW_TILE_CELLS), 16 * workers), len(todo))
        return (todo[first::number].copy() for first in range(number))
    largest = min(_TILE_CELLS, _TILE_STEPS / (plan.transient + plan.steps), _TILE_STATES / max(plan.keep, 1))
    each = max(math.ceil(len(todo) / max(largest, LANES) / workers), 16 if fine else 1)
    number = min(each * workers, math.ceil(len(todo) / LANES))
    return (todo[first::number].copy() for first in range(number))
