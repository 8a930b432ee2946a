"""Sweeps: the long-run behaviour of a map or a flow at every point of a grid.

`plan.py` reads the request, `schedule.py` shares its cells among workers, `tiles.py` or `flow_tiles.py` computes one
worker's share, and `atlas.py` holds the result, which `storage.py` saves.
"""

import os
import warnings
from typing import Any

from ecochaos.dynamics.arguments import RESERVED, count
from ecochaos.dynamics.sweeps.atlas import Atlas
from ecochaos.dynamics.sweeps.plan import FlowPlan, Plan
from ecochaos.dynamics.sweeps.schedule import compute
from ecochaos.dynamics.systems import Flow, Map


def sweep(
    model: Map | Flow,
    /,
    *,
    steps: int | None = None,
    time: float | None = None,
    transient: float | None = None,
    second: bool = False,
    mean: Any = None,
    rotation: bool = False,
    keep: int = 0,
    threads: int | None = None,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = True,
    **parameters: Any,
) -> Atlas:
    """Classify the orbit at every combination of some parameters or starting values.

    Each parameter, and each entry of `start=`, is a number or a one-dimensional array. The result has an axis for each
    array, in the order given. On request it also holds the `second` exponent, the orbit's `mean` of an expression such
    as "y/(x + y)", the `rotation` number, and `keep` states from the end of each orbit.

    A map is followed for `steps` (100,000) after a `transient` (10,000). A flow is followed for `time`, after a
    transient that is by default as long. It takes `tolerance=1e-9` and `max_step=`, and its atlas has each orbit's
    `final` state in place of `rotation` and `keep`.

    The work is shared among `threads`, by default all cores, or among the workers of a Dask `client`; the result is
    the same either way. With a `checkpoint` file, the same call carries on from where an interrupted one stopped.
    """
    plan: Plan | FlowPlan
    if isinstance(model, Flow):
        if rotation or keep:
            raise TypeError("rotation and keep are for maps. For a flow's peaks, use ecochaos.bifurcation.")
        tolerance = parameters.pop("tolerance", 1e-9)
        parameters |= {} if steps is None else {"steps": steps}
        plan = FlowPlan.read(model, parameters, time, transient, second, mean, tolerance)
    else:
        parameters |= {} if time is None else {"time": time}
        counts: tuple[Any, Any] = 100_000 if steps is None else steps, 10_000 if transient is None else transient
        plan = Plan.read(model, parameters, *counts, second, mean, rotation, keep)
    fields = compute(plan, threads, client, checkpoint, progress)
    if "stalled" in fields and (stalls := fields["stalled"].sum()):
        advice = "The atlas marks them as `stalled`, and ecochaos.orbit on one of them says why."
        warnings.warn(
            f"{stalls:,} of these orbits stalled, and count as diverged. {advice}", RuntimeWarning, stacklevel=2
        )
    return Atlas(plan, fields)


def bifurcation(model: Map, /, *, keep: int = 200, steps: int = 10_000, **arguments: Any) -> Atlas:
    """Sweep along one array, and keep `keep` states of each orbit for a bifurcation diagram. See `sweep`."""
    request = {name: value for name, value in arguments.items() if name == "start" or name not in RESERVED}
    if len(axes := Plan.read(model, request, steps, 0).axes) != 1:
        raise ValueError(f"A bifurcation diagram needs exactly one array of values, but this call has {len(axes)}.")
    return sweep(model, keep=count("keep", keep, 1), steps=steps, **arguments)
