"""Compiled code. A kernel is one of the loops in this folder, with a model's generated functions put in front of it.

`generate*.py` write those functions, `generated.pyi` describes them, and `cache.py` compiles the whole and keeps it.
A map's step is a `tape.py`, which `lowering.py` turns into vector instructions.
A map's loops work on *rows*: flat arrays that begin with a state and go on with the parameters.
"""

from functools import lru_cache
from pathlib import Path
from types import ModuleType
from weakref import WeakKeyDictionary

from ecochaos.dynamics.kernels.cache import compiled
from ecochaos.dynamics.kernels.constants import DIVERGED, ESCAPE, EXTINCT, LANES, RUNNING
from ecochaos.dynamics.kernels.generate import model_source
from ecochaos.dynamics.kernels.generate_flows import flow_source
from ecochaos.dynamics.systems import Map, System

__all__ = ["DIVERGED", "ESCAPE", "EXTINCT", "LANES", "RUNNING", "load", "load_flow"]

_sources: WeakKeyDictionary[System, str] = WeakKeyDictionary()


def load(model: Map, *loops: str, extra: str = "") -> ModuleType:
    """Return some modules of this folder compiled as one for `model`, with any `extra` generated source."""
    if model not in _sources:
        _sources[model] = model_source(model) + _read("stepping")
    parts = [_read("constants"), _read("arithmetic"), _sources[model], extra, *map(_read, loops)]
    return compiled("\n\n".join(parts))


@lru_cache(maxsize=256)
def load_flow(model: System, integrator: bool = False, mean: str | None = None) -> ModuleType:
    """Return a flow's right-hand side and switches, compiled, and on request its `integrator`."""
    if integrator:  # it builds on the rest, which is then compiled only once
        names = f"vars(sys.modules[{load_flow(model, False, mean).__name__!r}])"
        heading = f"import sys\nglobals().update({names} | globals())"
        return compiled("\n\n".join([heading, _read("locating"), _read("dop853")]))
    source = flow_source(model, mean)
    loops = ["switches", "fields", "frames"] + ["margins", "crossings"] * ("\nSWITCHES = 0\n" not in source)
    return compiled("\n\n".join([_read("constants"), _read("arithmetic"), source, *map(_read, loops)]))


@lru_cache
def _read(name: str) -> str:
    return Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8")
