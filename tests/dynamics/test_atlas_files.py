import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import ecochaos as ec
from ecochaos.dynamics.sweeps import schedule, storage
from ecochaos.models import cannibal, herbivore

GRID = {"c": np.linspace(0, 1, 40), "r": np.linspace(2.5, 3.4, 50), "p": 0.1, "steps": 20_000}


def assert_identical(a, b):
    assert repr(a) == repr(b) and repr(a.model) == repr(b.model)
    for field in a._plan.layout():
        np.testing.assert_array_equal(getattr(a, field), getattr(b, field), field, strict=True)


def small():
    options = {"second": True, "mean": "x/z", "rotation": True, "keep": 2, "steps": 1000}
    return ec.sweep(herbivore, start=([0.1, 0.4], 1), alpha=[0.5, 2, 3.75, 5], beta=0.7, p=1, **options)


def test_an_atlas_comes_back_whole(tmp_path):
    path = tmp_path / "atlas für Zoë"
    for atlas in (small(), ec.sweep(cannibal, r=2, c=1, p=0.1)):
        atlas.save(path)
        assert_identical(ec.Atlas.load(path), atlas)
    with np.load(path, allow_pickle=False) as archive:
        assert json.loads(archive["header"].item())["version"] == 1
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_of_format_one_still_opens():
    atlas = ec.Atlas.load(Path(__file__).with_name("atlas-format-1.npz"))
    assert atlas.period.tolist() == [[1, 1, 8, 1], [1, 1, 8, 1]] and not atlas.alive[0, 3, 0]
    assert atlas.exponent[0, 2] == pytest.approx(-0.392, abs=2e-3)
    assert list(atlas.axes) == ["x", "alpha"] and atlas.states.shape == (2, 4, 2, 2)


def rewritten(path, **changes):
    with np.load(path) as archive:
        arrays = dict(archive)
    header = json.loads(arrays["header"].item()) | changes.pop("header", {})
    np.savez(path, **arrays | changes | {"header": json.dumps(header)})


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:900]), "cut short"),
        (lambda path: path.write_text("r,c\n"), "not an ecochaos atlas"),
        (lambda path: np.savez(path, x=[1]), "not an ecochaos atlas"),
        (lambda path: rewritten(path, header={"version": 2}), "format version 2"),
        (lambda path: rewritten(path, period=np.zeros(3)), "period has the shape"),
        (lambda path: rewritten(path, exponent=np.full((2, 4), None)), "allow_pickle"),
        (lambda path: rewritten(path, header={"model": {"equations": {"x": "open('f')"}}}), "damaged"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, damage, message):
    path = tmp_path / "atlas.npz"
    small().save(path)
    damage(path)
    with pytest.raises(ValueError, match=message):
        ec.Atlas.load(path)


@pytest.mark.parametrize("member", [0, 1])
@pytest.mark.parametrize(("offset", "value"), [(8, 1), (10, 12), (10, 14)], ids=["encrypted", "bzip2", "lzma"])
def test_a_wrong_flag_in_the_archive_is_damage(tmp_path, member, offset, value):
    data = bytearray(Path(__file__).with_name("atlas-format-1.npz").read_bytes())
    entries = [at for at in range(len(data)) if data.startswith(b"PK\1\2", at)]
    data[entries[member] + offset] = value
    (tmp_path / "atlas.npz").write_bytes(data)
    with pytest.raises(ValueError, match="damaged"):
        ec.Atlas.load(tmp_path / "atlas.npz")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")
@pytest.mark.parametrize(("kind", "used"), [("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")])
def test_a_grid_is_refused_under_a_limit_on_the_process(kind, used):
    process, kind = psutil.Process(), getattr(psutil, kind)
    before = process.rlimit(kind)
    process.rlimit(kind, (getattr(process.memory_info(), used) + 300_000_000, before[1]))
    try:
        with pytest.raises(MemoryError, match=r"A grid of 6,000 x 6,000 .* 0\.3 GB is free"):
            ec.sweep(cannibal, c=np.linspace(0, 1, 6000), r=np.linspace(0, 1, 6000), p=0.1)
    finally:
        process.rlimit(kind, before)


def test_no_other_file_is_ever_overwritten(tmp_path):
    notes, other = tmp_path / "notes.txt", tmp_path / "other.npz"
    notes.write_text("my notes")
    ec.sweep(cannibal, **GRID | {"p": 0.2}, checkpoint=other)
    before = other.read_bytes()
    with pytest.raises(FileExistsError):
        small().save(notes)
    with pytest.raises(ValueError, match="not an ecochaos atlas"):
        ec.sweep(cannibal, **GRID, checkpoint=notes)
    with pytest.raises(ValueError, match="differs in p"):
        ec.sweep(cannibal, **GRID, checkpoint=other)
    with pytest.raises(FileNotFoundError, match="no folder"):
        ec.sweep(cannibal, **GRID, checkpoint=tmp_path / "missing" / "atlas.npz")
    assert notes.read_text() == "my notes" and other.read_bytes() == before


def test_an_interrupted_sweep_resumes_without_repeating_a_cell(tmp_path, monkeypatch):
    path, computed, real = tmp_path / "atlas.npz", [], schedule.compute_tile

    def interrupted(plan, cells, watch):
        computed.append(len(cells))
        if len(computed) > 6:
            raise KeyboardInterrupt
        return real(plan, cells, watch)

    monkeypatch.setattr(schedule, "compute_tile", interrupted)
    with pytest.raises(KeyboardInterrupt):
        ec.sweep(cannibal, **GRID, checkpoint=path, threads=1)
    with pytest.raises(ValueError, match="unfinished"):
        ec.Atlas.load(path)

    left, computed = np.sum(storage.read(path)[1]["regime"] < 0), []
    monkeypatch.setattr(schedule, "compute_tile", lambda *task: computed.append(len(task[1])) or real(*task))
    resumed = ec.sweep(cannibal, **GRID, checkpoint=path, threads=2)
    assert sum(computed) == left < 2000
    assert_identical(resumed, ec.sweep(cannibal, **GRID))
    assert_identical(resumed, ec.Atlas.load(path))


def test_a_killed_process_leaves_a_checkpoint_that_resumes(tmp_path):
    path = tmp_path / "atlas.npz"
    call = "ec.sweep(cannibal, r=np.linspace(3.29, 3.3, 1024), c=0.2, p=0.1, steps=10**6, checkpoint=path, threads=1)"
    program = f"import numpy as np, ecochaos as ec; from ecochaos.models import cannibal; path = {str(path)!r}; {call}"
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (path.exists() and np.any(storage.read(path)[1]["regime"] >= 0)):
            time.sleep(0.02)
        process.kill()
    assert np.any(storage.read(path)[1]["regime"] < 0)
    assert_identical(eval(call), eval(call.replace("checkpoint=path", "checkpoint=None")))


def test_a_cluster_that_loses_a_worker_gives_the_identical_atlas():
    from distributed import Client, LocalCluster

    class KillsAWorker:
        """Passes for a client. It kills a worker that has tiles in hand, once several have come back."""

        submitted = 0

        def __init__(self, client):
            self.client, self.nthreads = client, client.nthreads

        def get_executor(self, **options):
            self.executor = self.client.get_executor(**options)
            self.shutdown = self.executor.shutdown
            return self

        def submit(self, *task):
            self.submitted += 1
            if self.submitted == 12:
                psutil.Process(cluster.workers[0].pid).kill()
            return self.executor.submit(*task)

    grid = GRID | {"steps": 10**6}
    alone = ec.sweep(cannibal, **grid)
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        original = set(client.nthreads())
        assert_identical(ec.sweep(cannibal, **grid, client=KillsAWorker(client)), alone)
        assert original - set(client.nthreads())
        assert_identical(ec.sweep(cannibal, **grid, client=client), alone)
