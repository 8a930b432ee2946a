"""Sweeps of flows, against closed forms."""

import json
import math
import time

import numpy as np
import pytest
from matplotlib.figure import Figure

import ecochaos as ec
from ecochaos import Regime, models, views
from ecochaos.dynamics.sweeps import schedule
from ecochaos.models import gilpin, rosenzweig_macarthur

ENRICHED = {"K": np.linspace(0.2, 4.2, 9), "m": [0.2, 1 / 3, 0.45], "r": 1, "alpha": 1, "h": 1, "eta": 1, "time": 2000}
FIELDS = "exponent", "regime", "period", "alive", "final", "stalled"


def assert_identical(one, other):
    for name in FIELDS:
        np.testing.assert_array_equal(getattr(one, name), getattr(other, name))


def test_the_paradox_of_enrichment_in_two_parameters():
    atlas = ec.sweep(rosenzweig_macarthur, **ENRICHED)
    capacity, m = np.meshgrid(*atlas.axes.values(), indexing="ij")
    prey = m / (1 - m)
    fed, cycling = capacity > prey, capacity > 1 + 2 * prey
    assert (atlas.regime == np.where(cycling, Regime.PERIODIC, Regime.FIXED)).all()
    assert ((atlas.period > 0) == cycling).all() and np.abs(atlas.exponent[cycling]).max() < 2e-3
    assert atlas.alive[..., 0].all() and (atlas.alive[..., 1] == fed).all()
    assert atlas.final[~cycling, 0] == pytest.approx(np.minimum(prey, capacity)[~cycling], rel=1e-5)
    assert atlas.exponent[~fed] == pytest.approx((capacity / (1 + capacity) - m)[~fed], abs=1e-6)
    for show in ("regime", "survivors", "period", "exponent", "y"):
        assert views.atlas(atlas, Figure().subplots(), show=show).has_data()


def test_basins_of_two_competitors():
    model = ec.Flow({"x": "x*(1 - x - 2*y)", "y": "y*(1 - y - 2*x)"}, floor=0)
    x, y = np.linspace(0, 1, 6), np.linspace(0.1, 0.9, 5)
    atlas = ec.sweep(model, start=(x, y), time=40, second=True)
    wins = x[:, None] > y
    assert (atlas.alive == np.dstack([wins, ~wins])).all() and (atlas.regime == Regime.FIXED).all()
    assert atlas.final[..., 0] == pytest.approx(wins.astype(float), abs=1e-6)
    assert (atlas.second[0] == -math.inf).all() and (atlas.exponent + atlas.second)[1:] == pytest.approx(-2, abs=1e-3)


def test_extinction_blow_up_and_chaos():
    atlas = ec.sweep(models.grouping, a=1, b=1, start=[0.5, 1, 2], time=50)
    assert atlas.regime.tolist() == [Regime.EXTINCT, Regime.FIXED, Regime.DIVERGED]
    assert atlas.final[:, 0] == pytest.approx([0, 1, math.nan], nan_ok=True)
    atlas = ec.sweep(gilpin, k=[0.98, 1], time=10**5)
    assert atlas.regime.tolist() == [Regime.PERIODIC, Regime.CHAOTIC] and atlas.alive.all()
    assert atlas.period == pytest.approx([79.0962, 0]) and atlas.exponent == pytest.approx([0, 0.0066], abs=1e-3)


def test_a_cycle_in_step_with_the_samples_is_no_trend():
    for laps in (0.99, 0.995, 1.005, 1.01):
        atlas = ec.sweep(gilpin, k=[0.98], time=40 * 79.0962 * laps)
        assert atlas.alive.all() and abs(atlas.exponent[0]) < 1e-3


def test_volterras_principle_gives_the_mean():
    values = {"a": [1, 2], "b": 1, "c": 1, "k": 1, "time": 5000}
    assert ec.sweep(models.lotka_volterra, mean="N", **values).mean == pytest.approx([1, 2], abs=2e-3)


def test_a_flows_atlas_saves_and_resumes(tmp_path, monkeypatch):
    path, real, computed = tmp_path / "atlas.npz", schedule.compute_flow_tile, []

    def fail_once(*task):
        if len(computed) == 8:
            computed.append(0)
            raise KeyboardInterrupt
        computed.append(len(task[1]))
        return real(*task)

    monkeypatch.setattr(schedule, "compute_flow_tile", fail_once)
    options = ENRICHED | {"max_step": 2, "checkpoint": path, "threads": 1}
    with pytest.raises(KeyboardInterrupt):
        ec.sweep(rosenzweig_macarthur, **options)
    resumed = ec.sweep(rosenzweig_macarthur, **options)
    assert sum(computed) < 27 + 8
    assert_identical(resumed, ec.sweep(rosenzweig_macarthur, **ENRICHED, max_step=2))
    with pytest.raises(ValueError, match="differs in max_step"):
        ec.sweep(rosenzweig_macarthur, **options | {"max_step": 1})
    resumed.save(path)
    assert_identical(resumed, loaded := ec.Atlas.load(path))
    assert repr(loaded) == repr(resumed) and loaded.time == 2000
    with np.load(path) as archive:
        assert json.loads(archive["header"].item())["version"] == 2


def test_a_cluster_gives_the_identical_atlas_and_stops_when_interrupted(monkeypatch):
    from distributed import Client, LocalCluster

    def interrupt(*_, **__):
        while not client.call_stack():
            time.sleep(0.05)
        raise KeyboardInterrupt

    alone = ec.sweep(rosenzweig_macarthur, **ENRICHED)
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        assert_identical(ec.sweep(rosenzweig_macarthur, **ENRICHED, client=client), alone)
        monkeypatch.setattr(schedule, "wait", interrupt)
        endless = [(gilpin, {"k": [1], "time": 1e11}), (models.logistic, {"r": [3.9], "steps": 10**14})]
        for model, values in endless:
            with pytest.raises(KeyboardInterrupt):
                ec.sweep(model, **values, client=client)
            assert client.submit(abs, -1, pure=False).result(timeout=120) == 1  # the only thread is free again


def test_the_explorer_takes_a_flow():
    atlas = ec.sweep(rosenzweig_macarthur, **ENRICHED | {"time": 200})
    explorer = views.atlas_explorer(atlas)
    explorer._boxes[0].value, explorer._boxes[1].value = 4, 1 / 3
    assert "Exponents here" in explorer._notice.value and "period" in explorer._notice.value
    explorer._boxes[0].value = 1
    explorer._zoom_in.click()
    assert explorer._limits()[:, 0] == pytest.approx([0.5, 1.5]) and explorer._trail[-1].time == 200


@pytest.mark.parametrize("time", [200, 500, 3000])
def test_a_species_that_is_levelling_off_is_alive(time):
    """Levins's metapopulation settles at 0.5 - D, if that is positive."""
    levins = ec.Flow({"p": "0.2*p*(1 - D - p) - 0.1*p"}, start=0.1, floor=0)
    atlas = ec.sweep(levins, D=[0.45, 0.48, 0.49, 0.495, 0.5, 0.505, 0.52], time=time)
    assert atlas.alive.ravel().tolist() == [True] * 4 + [False] * 3
