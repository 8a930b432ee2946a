"""The calls that take a map or a flow alike. An option left as None has the default for that kind of model."""

from typing import Any, overload

from ecochaos.dynamics import exponents, orbits, sweeps
from ecochaos.dynamics.flows import diagrams
from ecochaos.dynamics.flows import exponents as flow_exponents
from ecochaos.dynamics.flows import orbits as flow_orbits
from ecochaos.dynamics.systems import Flow, Map, Point


@overload
def orbit(model: Flow, /, **arguments: Any) -> flow_orbits.Trajectory: ...
@overload
def orbit(model: Map, /, **arguments: Any) -> orbits.Orbit: ...
def orbit(
    model: Any,
    /,
    *,
    steps: int | None = None,
    time: float | None = None,
    transient: float = 0,
    start: Point | None = None,
    progress: bool = True,
    **parameters: Any,
) -> orbits.Orbit:
    """Follow one starting state, and keep what comes after the first `transient` steps or units of time.

    A map gives `steps + 1` states (100 steps by default). A flow is followed for `time`, and gives the state at each of
    the solver's own steps, or at `samples=` evenly spaced times, both ends included. It also takes SciPy's
    `method="LSODA"` and a relative `tolerance=1e-10`, and its orbit has `peaks(variable)` and `troughs(variable)`.
    The solver stops at every switch in the equations, and `max_step=` limits its steps, in every call on a flow.
    """
    options = _given(steps=steps, time=time, transient=transient, start=start, progress=progress) | parameters
    return flow_orbits.orbit(model, **options) if isinstance(model, Flow) else orbits.orbit(model, **options)


def lyapunov(
    model: Map | Flow,
    /,
    *,
    steps: int | None = None,
    time: float | None = None,
    transient: float | None = None,
    start: Point | None = None,
    progress: bool = True,
    **parameters: Any,
) -> exponents.Spectrum:
    """Return every Lyapunov exponent of an orbit, with its error and its history, and the orbit's regime.

    A map's are averaged over `steps` (100,000) after a `transient` (10,000). A flow's are averaged over `time`, after a
    transient that is by default a tenth as long; it also takes a relative `tolerance=1e-9`.
    """
    options = _given(steps=steps, time=time, transient=transient, start=start, progress=progress) | parameters
    return (
        flow_exponents.lyapunov(model, **options) if isinstance(model, Flow) else exponents.lyapunov(model, **options)
    )


@overload
def bifurcation(model: Flow, /, **arguments: Any) -> diagrams.Diagram: ...
@overload
def bifurcation(model: Map, /, **arguments: Any) -> sweeps.Atlas: ...
def bifurcation(
    model: Any, /, *, keep: int = 200, steps: int | None = None, time: float | None = None, **arguments: Any
) -> sweeps.Atlas | diagrams.Diagram:
    """Vary one parameter or starting value, given as an array, for `views.bifurcation` to draw.

    For a map it is a `sweep` of 10,000 `steps` that keeps the next `keep` states. For a flow it keeps each variable's
    last `keep` peaks during `time`, after a `transient` that is by default as long; it also takes `tolerance=1e-9`.
    """
    options = _given(keep=keep, steps=steps, time=time) | arguments
    return diagrams.bifurcation(model, **options) if isinstance(model, Flow) else sweeps.bifurcation(model, **options)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}
